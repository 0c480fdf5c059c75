"""`solve`: read the problem, choose the method for its kind, and judge the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.diagnose.branches import on_one_branch
from explorer.core.diagnose.breakdown import BlowUp
from explorer.core.diagnose.conditioning import refuse_if_first_kind
from explorer.core.diagnose.second_solution import refuse_if_not_unique
from explorer.core.diagnose.singular_points import interior_points, refuse_if_in_the_way, refuse_if_undetermined
from explorer.core.discretise.capacity import checked_degree
from explorer.core.discretise.meshing.far_field import ever_longer
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, Singular, SolveError, warn_accuracy
from explorer.core.iterate.answer import Answer
from explorer.core.model.coverage import require_covered
from explorer.core.model.posing import pose
from explorer.core.model.rewrites.cut_off import open_sides
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.linear import solve_boundary
from explorer.core.solvers.boundary.nonlinear import solve_nonlinear
from explorer.core.solvers.equations.extinction import in_the_limit
from explorer.core.solvers.equations.lengthening import lengthened
from explorer.core.solvers.equations.single import one_polynomial
from explorer.core.solvers.equations.solution import Solution, warn_if_short
from explorer.core.solvers.equations.starts import Guess, guessed, starts
from explorer.core.solvers.fields.driver import TOL, solve_field
from explorer.core.solvers.initial.events import Event, first_event
from explorer.core.solvers.initial.marching import march


def solve(
    equation: str | Sequence[str],
    conditions: str | Sequence[str],
    domain: Any,
    *,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    find: Mapping[str, Any] | None = None,
    until: str | Sequence[str] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Any:
    """Solve differential, integral or integro-differential equations typed as text.

    On each piece the unknown is the highest derivative u^(m) at the Gegenbauer nodes for `alpha`. The others follow
    from the integration matrices, u^(m−q) = Taylor part + P^(q) u^(m), so that nothing is differentiated.

    Args:
        equation: One equation, or a list for a system. An integral is written `int(body, s, a, b)`.
        conditions: As many as the orders add up to. They may be nonlinear, interior or integrals, or read
            "periodic" or "u bounded at 0". Jump conditions, such as "u(1+) - u(1-) = 2", come on top of those.
        domain: The interval (a, b). An end may be infinite, as for the condition `u(inf) = 0`, or a formula in the
            parameters and in what is to be found. For a partial differential equation it is a dictionary such as
            {"x": (0, 1), "t": (0, 2)}, in the order of the arguments, and the answer is a `FieldSolution`.
        guess: Where Newton's method starts: text, a number, a callable or an earlier solution; for a system, a list
            or a dict of them.
        parameters: The value of each other name in the text: a number, a formula in the others, or a function, which
            is a callable, a `table` or an earlier solution. A function is typed as k(T).
        find: A start for each constant to find, which takes one more condition. They come back in `constants`.
        until: An event such as "y = 0", or a list of them. The solution of an initial-value problem ends at the first,
            which is then an end of its `domain`. If none happens, there is an `AccuracyWarning`.
        unknowns, variable: The names, where the text leaves them open.
        n: None for adaptive pieces. A number gives u^(m) as one polynomial of degree n, through n + 1 nodes.
        alpha: The Gegenbauer parameter of the nodes.
        tol: The error wanted, relative to the size of each unknown. Missing it gives an `AccuracyWarning`. None means
            1e-12, or 1e-10 in two variables, and with a given `n` a warning only if no digit is correct.

    Raises:
        InputError: The problem is mistyped, has the wrong number of conditions, or is out of scope.
        SolveError: It seems to have no solution or many, blows up, or takes too much work.

    >>> u = solve("eps*u'' + x*u' = 0", ["u(-1) = 0", "u(1) = 2"], (-1, 1), parameters={"eps": 1e-8})
    >>> print(f"{u(1e-4):.11f}")  # 1 + erf(1/√2)
    1.68268949214
    """
    model = pose(equation, conditions, domain, parameters, unknowns, variable, find, until)
    if model.system.has_eigenvalue:
        raise InputError(
            "lambda has no value. Give it one in parameters, or call eigenvalues to find it.", argument="parameters"
        )
    if len(model.domain) > 1:
        field = solve_field(model, guess, Settings.read(alpha, tol, n, TOL))
        require_covered(model.typed, field)
        return field
    settings = Settings.read(alpha, tol, n)
    with np.errstate(all="ignore"), Budget():
        operator, given = Operator(model), guessed(model, guess)
        event = _event(operator, settings, given) if until else None
        if event:
            operator = _up_to(operator, event.place)
        degree, adaptive = (None, settings) if n is None else (checked_degree(operator, n), settings.reference)
        if open_sides(model) and not event:
            operator, answer = lengthened(model, adaptive, given, _adaptive)
        else:
            answer = _adaptive(operator, adaptive, given)
        method = "collocation" if operator.origin is None else "marching"
        if degree is not None:
            start = None if operator.linear else next(starts(operator, given))
            answer, method = one_polynomial(operator, settings, degree, answer, start), "one polynomial"
        return judged(operator, answer, method, settings, event)


def judged(operator: Operator, answer: Answer, method: str, settings: Settings, event: Event | None = None) -> Solution:
    """The solution for an answer, after the last checks."""
    solution = Solution(operator.model, answer, method, event)
    require_covered(solution._model, solution)
    warn_if_short(solution, settings, operator.scalars)
    return solution


def _event(operator: Operator, settings: Settings, guess: Guess) -> Event | None:
    origin, typed = operator.origin, operator.model.typed
    if origin is None or operator.x is not typed.system.variable:
        raise InputError(
            "until needs an initial-value problem, with all conditions at one point. For a free end of a boundary-value"
            ' problem, give the domain as (0, "L"), a start in find, and one more condition at L.',
            argument="until",
        )
    if open_sides(typed) and origin not in typed.domain[0]:
        raise InputError("On an infinite domain, until needs the conditions at its finite end.", argument="until")
    for each in ever_longer(operator):
        if event := first_event(each, settings, origin, None if each.linear else next(starts(each, guess))):
            return event
    events = " or ".join(relation.text for relation in typed.system.events)
    warn_accuracy(f"The event {events} does not happen, so the solution runs to the end of the domain.")
    return None


def _up_to(operator: Operator, place: float) -> Operator:
    a, b = operator.domain
    return Operator(replace(operator.model, domain=((place, b) if operator.origin == b else (a, place),)))


def _adaptive(operator: Operator, settings: Settings, guess: Guess) -> Answer:
    refuse_if_first_kind(operator)
    try:
        answer = _by_kind(operator, settings, guess)
    except (BlowUp, TooMuchWork):
        raise
    except SolveError as failure:
        if operator.structure.switches and not isinstance(failure, Singular):
            if limit := in_the_limit(operator, settings, next(starts(operator, guess))):
                return limit
        elif operator.linear:
            points = interior_points(operator, None)
            refuse_if_undetermined(operator, points)
            if isinstance(failure, Singular) and operator.origin is not None:
                refuse_if_in_the_way(operator, points, operator.origin)
        raise
    refuse_if_undetermined(operator, interior_points(operator, answer.function))
    if not answer.relative_error < 0.1:
        raise SolveError(
            "No digit of the solution can be trusted: the problem may be singular, or too ill-conditioned. "
            + settings.advice("check the conditions, or shorten the interval")
        )
    return answer


def _by_kind(operator: Operator, settings: Settings, guess: Guess) -> Answer:
    origin = operator.origin
    if operator.linear:
        return solve_boundary(operator, settings) if origin is None else march(operator, settings, origin, [None])
    candidates = starts(operator, guess)
    if origin is None:
        return solve_nonlinear(operator, settings, candidates)
    if any(guess.functions):  # which choose among the solutions
        return march(operator, settings, origin, candidates)
    if operator.structure.implicit:
        candidates = on_one_branch(operator, origin, candidates)
    answer = march(operator, settings, origin, candidates)
    refuse_if_not_unique(operator, origin, answer, settings.alpha, lambda: next(starts(operator, guess)))
    return answer
