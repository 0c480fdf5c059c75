"""A march from the point of the conditions to each end of the domain."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.diagnose.breakdown import TooSensitive
from explorer.core.diagnose.singular_points import poles
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.meshing.layers import frozen, phases, survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, Singular, SolveError
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.poles import across_poles
from explorer.core.solvers.initial.estimate import estimate
from explorer.core.solvers.initial.stepping import Stepper
from explorer.core.solvers.initial.track import Track

REPEATABLE = 1500  # the most steps of a march that is tried again, strictly


def march(operator: Operator, settings: Settings, origin: float, starts: Iterable[Piecewise | None]) -> Answer:
    if operator.linear and any(operator.orders):
        x = survey_points(operator, operator.features.edges)
        phases(operator, x, frozen(operator, None)(x), limits.PIECES)
        ahead = [x for x in poles(operator) if abs(x - origin) > 1e-7 * operator.length]
        if smooth := across_poles(operator, settings, ahead):
            return smooth
    failure = None
    for start in starts:
        try:
            halves = [_one_way(operator, settings, origin, end, start) for end in operator.domain if end != origin]
        except NoConvergence as error:
            failure = failure or error
        else:
            return halves[0] if len(halves) == 1 else _joined(*halves)
    shift = f" If the solution changes within {operator.least_width(origin):.0e} of it, shift that point to 0."
    raise NoConvergence(
        f"{failure}, so no solution could be started from {operator.where(origin)}. Check that the conditions can be"
        " met there and that the equation then gives the highest derivative; if it gives several, choose one with a"
        f" guess.{shift * (origin != 0)}"
    )


def _joined(left: Answer, right: Answer) -> Answer:
    sizes, gaps, noise = (
        np.maximum(getattr(left, name), getattr(right, name)) for name in ("sizes", "gaps", "rounding")
    )
    nodes = np.concatenate([left.nodes, right.nodes])
    return Answer(left.function.joined(right.function), nodes, sizes, gaps, noise, left.history)


def _one_way(operator: Operator, settings: Settings, origin: float, end: float, start: Piecewise | None) -> Answer:
    """Errors are first measured against the whole solution. If they then grow, the march is repeated: at the usual
    tolerance if a looser one was asked for, and then with each step measured against itself, as a solution needs that
    decays and later recovers."""
    tol, alpha = settings.tol, settings.alpha
    track, again = (Track(operator, node_counts(alpha)[0], alpha, start, [origin]) for _ in range(2))
    try:
        answer = estimate(Stepper(track, end, tol, strict=False).run())
    except (TooMuchWork, NoConvergence, Singular):
        raise
    except SolveError as failure:
        if tol > settings.reference.tol and (isinstance(failure, TooSensitive) or track.has_dipped()):
            return _one_way(operator, replace(settings, tol=settings.reference.tol), origin, end, start)
        if not track.has_dipped():
            raise
        return estimate(Stepper(again, end, tol, strict=True).run())
    at_noise = (answer.errors <= np.maximum(tol * answer.sizes, 10 * answer.noise)).all()
    if answer.relative_error <= tol or (at_noise and not track.has_dipped()) or len(track.pieces) > REPEATABLE:
        return answer
    try:
        if tol > settings.reference.tol:
            second = _one_way(operator, replace(settings, tol=settings.reference.tol), origin, end, start)
        else:
            second = estimate(Stepper(again, end, tol, strict=True).run())
    except TooMuchWork:
        raise
    except SolveError:
        return answer
    return second if second.relative_error < answer.relative_error else answer
