"""The outputs of any result: a table of them all, and a picture of each that is a function."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from explorer.core.errors import InputError
from explorer.plots.answers import charts
from explorer.plots.charts import Plot, Table
from explorer.studies.solve import Result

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
