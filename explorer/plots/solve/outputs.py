"""What any result may have: a table of its outputs, a picture of each that is a function, and its tables of data."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.core.errors import InputError
from explorer.plots import style
from explorer.plots.answers import charts
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dots, Layer, Line, Plot, Table
from explorer.studies.solve import Result
from explorer.studies.solve.curves import thinned

_MOST_CHARTS = 8


@lru_cache(maxsize=1)  # Play asks at every step
def output_plots(result: Result) -> dict[str, Plot]:
    if not result.outputs:
        return {}
    rows = [(output.label, output.shown, output.shown_error) for output in result.outputs]
    plots: dict[str, Plot] = {"outputs": Table("Outputs", ["Formula", "Value", "Error, about"], rows, saved=True)}
    for output in [output for output in result.outputs if output.is_function][:_MOST_CHARTS]:
        with suppress(InputError):
            for chart in charts(output.value):
                plots[f"output-{len(plots)}"] = replace(chart, title=output.label)
    return plots


@lru_cache(maxsize=1)
def table_plots(result: Result) -> dict[str, Plot]:
    """Each table's rows with the function through them, to show how it was read."""
    plots: dict[str, Plot] = {}
    for name, table in list(result.problem.functions.items())[:_MOST_CHARTS]:
        x = np.union1d(np.linspace(table.x[0], table.x[-1], 400), table.breaks.clip(table.x[0], table.x[-1]))
        rows, method = thinned(table.x, table.y, 300), "fitted" if table.misfit else table.interpolation
        layers: list[Layer] = [
            Line(x, table(x), method),
            Dots(rows.x, rows.y, "rows", style.ORANGE, size=6 if len(table.x) < 60 else 3),
        ]
        across, up = table.headings
        plots[f"table-{len(plots) + 1}"] = Chart(
            f"Table {symbol(name)}", across or "argument", up or symbol(name), layers
        )
    return plots
