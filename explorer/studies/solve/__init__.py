"""The numbers behind the solve page and the solve command."""

from explorer.core.errors import warn_accuracy
from explorer.studies.problem import Problem
from explorer.studies.solve.control import ControlResult
from explorer.studies.solve.families import BranchResult, SpectralSweepResult, SweepResult
from explorer.studies.solve.fields.evolution import EvolutionResult
from explorer.studies.solve.fields.modes import ModesResult
from explorer.studies.solve.fields.rectangle import RectangleResult
from explorer.studies.solve.result import Result
from explorer.studies.solve.solution import SolveResult
from explorer.studies.solve.spectrum import SpectrumResult

__all__ = ["RESULTS", "Result", "result_type", "study"]

# The first that takes a problem solves it.
RESULTS: list[type[Result]] = [
    ControlResult,
    BranchResult,
    SpectralSweepResult,
    SweepResult,
    ModesResult,
    SpectrumResult,
    EvolutionResult,
    RectangleResult,
    SolveResult,
]


def result_type(problem: Problem) -> type[Result]:
    return next(kind for kind in RESULTS if kind.takes(problem))


def study(problem: Problem) -> Result:
    """Solve the problem, and compare the answer with the exact one where that is given.

    >>> study(Problem("u' = u", "u(0) = 1", (0, 1), exact="exp(x)", n=6, tol=1e-6)).digits
    9
    """
    for caution in filter(None, (table.caution for table in problem.functions.values())):
        warn_accuracy(caution)
    result = result_type(problem).of(problem)
    result.outputs  # noqa: B018, so that their work and their warnings belong to this call
    return result
