"""The plots of a solved problem."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from explorer.plots.charts import Plot
from explorer.plots.solve.drawing import Drawing
from explorer.plots.solve.outputs import output_plots, table_plots
from explorer.studies.solve import Result

__all__ = ["all_plots", "drawing_of"]


def drawing_of(kind: type[Result]) -> Drawing:
    return import_module(f"{__name__}.{kind.name}").DRAWING


def all_plots(result: Result, view: Mapping[str, Any] | None = None) -> Mapping[str, Plot]:
    """By name, the most telling first. `view` holds the values of dials, where they are not the default."""
    drawing = drawing_of(type(result))
    dials = {dial.name: (view or {}).get(dial.name, dial.default) for dial in drawing.dials}
    plots, k = list(drawing.plots(result, **dials).items()), drawing.lead
    outputs, tables = output_plots(result).items(), table_plots(result).items()
    return dict([*plots[:k], *outputs, *plots[k : k + 2], *tables, *plots[k + 2 :]])
