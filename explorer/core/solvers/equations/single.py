"""One polynomial of a given degree, as in the paper. Its error is measured against the adaptive solution."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import SolveError
from explorer.core.solvers.equations.boundary import Answer
from explorer.core.solvers.equations.grid import Grid
from explorer.core.solvers.equations.newton import NoConvergence, newton, solve_linear
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem


def largest_gaps(problem: Problem, function: Piecewise, reference: Piecewise) -> Array:
    """The largest difference of each unknown between two solutions on different meshes."""
    x = np.concatenate([function.sample_points().ravel(), reference.sample_points().ravel()])
    return np.abs(function.at(x, problem.slots.values) - reference.at(x, problem.slots.values)).max(axis=1)


def one_polynomial(grid: Grid, reference: Answer, start: Piecewise | None) -> Answer:
    problem, best = grid.problem, None
    # The reference is the second start, in case the first one fails or leads to another branch.
    for guess in (None,) if start is None else (start, reference.function):
        try:
            iterate = solve_linear(grid, None) if guess is None else newton(grid, grid.vector(guess), problem.tol)
        except NoConvergence:
            continue
        errors = largest_gaps(problem, iterate.piecewise, reference.function) + reference.errors
        answer = Answer(iterate.piecewise, grid.x[0], reference.sizes, errors, reference.noise, iterate.history)
        if best is None or answer.relative_errors.max() < best.relative_errors.max() / 2:
            best = answer
        if best.relative_errors.max() < 1e-3:
            break
    if best is None:
        raise SolveError(
            f"The problem has a solution, but none was found with n = {grid.element.count - 1} and alpha ="
            f" {problem.alpha:g}. Try a larger n, an alpha nearer 0.5, or n=None for adaptive pieces."
        )
    return best
