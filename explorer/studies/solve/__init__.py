"""The numbers behind the solve page and the solve command."""

from explorer.studies.solve.results import SolveResult, SpectrumResult, study

__all__ = ["SolveResult", "SpectrumResult", "study"]
