"""The plots of a solved problem."""

from explorer.plots.charts import Plot
from explorer.plots.solve.solution import solution_plots
from explorer.plots.solve.spectrum import spectrum_plots
from explorer.studies.solve import SolveResult, SpectrumResult

__all__ = ["all_plots"]


def all_plots(result: SolveResult | SpectrumResult, mode: int = 1) -> dict[str, Plot]:
    """By name, the most telling first. `mode` is the number of the eigenfunction to look at closely."""
    return spectrum_plots(result, mode) if isinstance(result, SpectrumResult) else solution_plots(result)
