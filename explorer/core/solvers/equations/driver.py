"""`solve`: read the problem, choose the method for its kind, and judge the answer."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.equations import read_system
from explorer.core.solvers.equations.boundary import Answer, at_once, checked, first_mesh, resolved
from explorer.core.solvers.equations.branches import (
    interior_points,
    on_one_branch,
    refuse_if_in_the_way,
    refuse_if_undetermined,
)
from explorer.core.solvers.equations.grid import Grid, most_pieces
from explorer.core.solvers.equations.marching import BlowUp, march
from explorer.core.solvers.equations.newton import NoConvergence, Singular
from explorer.core.solvers.equations.nonlinear import solve_nonlinear
from explorer.core.solvers.equations.problem import Problem
from explorer.core.solvers.equations.rivals import refuse_if_rivalled
from explorer.core.solvers.equations.single import one_polynomial
from explorer.core.solvers.equations.solution import Solution
from explorer.core.solvers.equations.starts import Guesses, starts
from explorer.core.solvers.equations.work import TooMuchWork


def solve(
    equation: str | Sequence[str],
    conditions: str | Sequence[str],
    domain: Any,
    *,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float = 1e-12,
) -> Solution:
    """Solve differential, integral or integro-differential equations typed as text.

    On each piece the unknown is the highest derivative u^(m) at the Gegenbauer nodes for `alpha`. The others follow
    from the integration matrices, u^(m−q) = Taylor part + P^(q) u^(m), so that nothing is differentiated.

    Args:
        equation: One equation, or a list for a system. An integral is written `int(body, s, a, b)`.
        conditions: As many as the orders add up to. They may be nonlinear, interior, periodic or integrals.
        domain: The interval (a, b).
        guess: Where Newton's method starts: text, a number, a callable or an earlier solution; for a system, a list
            or a dict of them.
        parameters: The value of each other name in the text.
        unknowns, variable: The names, where the text leaves them open.
        n: None for adaptive pieces. A number gives u^(m) as one polynomial of degree n, through n + 1 nodes.
        alpha: The Gegenbauer parameter of the nodes.
        tol: The error wanted, relative to the size of each unknown. Missing it gives an `AccuracyWarning`.

    Raises:
        InputError: The problem is mistyped, has the wrong number of conditions, or is out of scope.
        SolveError: It seems to have no solution or many, blows up, or takes too much work.

    >>> u = solve("eps*u'' + x*u' = 0", ["u(-1) = 0", "u(1) = 2"], (-1, 1), parameters={"eps": 1e-8})
    >>> print(f"{u(1e-4):.11f}")  # 1 + erf(1/√2)
    1.68268949214
    """
    system = read_system(equation, conditions, parameters=parameters, unknowns=unknowns, variable=variable)
    if system.has_eigenvalue:
        raise InputError(
            "lambda has no value. Give it one in parameters, or call eigenvalues to find it.", argument="parameters"
        )
    with np.errstate(all="ignore"):
        problem = Problem(system, domain, alpha, tol)
        guesses, edges = _read_guess(problem, guess)
        if n is None:
            answer, method = _adaptive(problem, guesses, edges), "collocation" if problem.start is None else "marching"
        else:
            grid = single_grid(problem, n)
            reference = _adaptive(reference_problem(problem), guesses, edges)
            start = None if problem.linear else next(starts(problem, guesses, edges))
            answer, method = one_polynomial(grid, reference, start), "one polynomial"
        _warn_if_short(problem, answer, fixed=n is not None)
    return Solution(problem, answer, method)


def single_grid(problem: Problem, n: Any) -> Grid:
    """The whole domain as one piece with n + 1 nodes."""
    most = limits.SOLVE_INTEGRAL_DEGREE if problem.has_memory else limits.SOLVE_DEGREE
    matrices = len(problem.orders) * len(problem.slots.pairs)
    while not most_pieces(problem, most + 1) or (most + 1) ** 2 * matrices > limits.SOLVE_ELEMENT_ENTRIES:
        most = most * 9 // 10
    return Grid(problem, np.array(problem.domain), problem.element(checks.integer("n", n, 0, most) + 1))


def reference_problem(problem: Problem) -> Problem:
    """The problem with the settings that solve it best."""
    reference = copy.copy(problem)
    reference.alpha, reference.tol = 0.5, min(problem.tol, 1e-12)
    return reference


def advice(problem: Problem, fixed: bool) -> str:
    """What to try when an answer is short of the tolerance."""
    if problem.alpha > 3:
        return f"Nodes with alpha = {problem.alpha:g} amplify errors: try an alpha below 2."
    if fixed:
        return "Try another n, or n=None for adaptive pieces."
    return "The problem is sensitive to rounding, or not smooth enough: ask for a larger tol."


def _read_guess(problem: Problem, guess: Any) -> tuple[Guesses, Array]:
    """A function or None for each unknown, and the breaks of any earlier solution among them."""
    breaks = [np.empty(0)]

    def plain(item: Any) -> Any:
        if not isinstance(item, Solution):
            return item
        breaks.append(item.breaks)
        return lambda x: item(np.clip(x, *item.domain))

    if isinstance(guess, Solution) and len(guess.unknowns) > 1:
        guess = {name: guess[name] for name in guess.unknowns}
    if isinstance(guess, Mapping):
        guess = {name: plain(item) for name, item in guess.items()}
    elif isinstance(guess, list | tuple) and len(guess) <= limits.EQUATIONS:
        guess = [plain(item) for item in guess]
    guesses = [None] * len(problem.names) if guess is None else problem.system.read_guess(plain(guess))
    return guesses, np.concatenate(breaks)


def _adaptive(problem: Problem, guesses: Guesses, edges: Array) -> Answer:
    try:
        answer = _by_kind(problem, guesses, edges)
    except SolveError as failure:
        if problem.linear and not isinstance(failure, BlowUp | TooMuchWork):
            points = interior_points(problem, None)
            refuse_if_undetermined(problem, points)
            if isinstance(failure, Singular) and problem.start is not None:
                refuse_if_in_the_way(problem, points, problem.start)
        raise
    refuse_if_undetermined(problem, interior_points(problem, answer.function))
    if not answer.relative_errors.max() < 0.1:
        raise SolveError(
            "No digit of the solution can be trusted: two resolutions disagree, so there may be no solution or many. "
            + advice(problem, fixed=False).replace(
                "ask for a larger tol", "check the conditions, or shorten the interval"
            )
        )
    return answer


def _by_kind(problem: Problem, guesses: Guesses, edges: Array) -> Answer:
    if problem.linear:
        return _linear(problem) if problem.start is None else march(problem, problem.start, [None])
    candidates = starts(problem, guesses, edges)
    if problem.start is None:
        return solve_nonlinear(problem, candidates)
    if any(guesses):  # which choose among the solutions
        return march(problem, problem.start, candidates)
    if problem.implicit:
        candidates = on_one_branch(problem, problem.start, candidates)
    answer = march(problem, problem.start, candidates)
    refuse_if_rivalled(problem, problem.start, answer)
    return answer


def _linear(problem: Problem) -> Answer:
    try:
        edges = first_mesh(problem, None)
        return at_once(problem, edges) or checked(problem, *resolved(problem, edges, None, problem.tol))
    except NoConvergence as failure:
        raise SolveError(f"{failure}. Check the formulas, or shorten the interval.") from None
    except Singular:
        # At a singular end such as Legendre's, Gauss–Legendre nodes themselves impose that the solution is bounded, and
        # leave the condition given there without effect. Any other nodes tell whether that alone was the matter.
        if problem.alpha == 0.5 and problem.work.used < 0.05:
            other = copy.copy(problem)
            other.alpha = 0.0
            with suppress(SolveError):
                if (answer := _linear(other)).relative_errors.max() < 1e-9:
                    return answer
        raise


def _warn_if_short(problem: Problem, answer: Answer, fixed: bool) -> None:
    relative = answer.relative_errors
    k = int(relative.argmax())
    if not relative[k] <= problem.tol:
        warn_accuracy(
            f"The error of {problem.names[k]} is about {answer.errors[k]:.1e}, or {relative[k]:.1e} of its size, which"
            f" is short of tol = {problem.tol:g}. {advice(problem, fixed)}"
        )
