"""Continuation for a nonlinear problem: from a large factor on its highest derivatives, back to the factor 1."""

from contextlib import suppress
from typing import Generic, Protocol, TypeVar

import numpy as np

from explorer.core.errors import NoConvergence, Undefined
from explorer.core.iterate.continuation import Stalled, continued

S = TypeVar("S")

LOOSE = 1e-7  # the tolerance on the way
NOT_ISOLATED = (
    "there are many solutions, or one that rounding errors would move, as they do a viscous shock between balanced end"
    " values. Replace a condition by one that fixes the free shift or scale, such as the value at an inner point."
)
_GUESS = (
    "That leaves open whether a solution exists. Give a guess of its shape, or the solution for a milder parameter."
)


class DeadEnd(NoConvergence):
    """The continuation has stalled, and would from any start."""


class Stages(Protocol, Generic[S]):
    """The problem solved for the logarithm of a factor."""

    def first(self, logarithm: float) -> S: ...

    def advance(self, last: S, logarithm: float) -> S: ...

    def rate(self, state: S) -> float:
        """In any unit, the largest derivative of an unknown by the logarithm."""

    def is_noisy(self, state: S) -> bool: ...


def unstiffened(stages: Stages[S]) -> S:
    for logarithm in np.log(10) * np.array([1, 2, 3, 4, 6, 8, 11, 14]):
        with suppress(NoConvergence):
            first = stages.first(logarithm)
            break
    else:
        raise NoConvergence("Newton's method did not converge")
    try:
        return continued(stages.advance, first, logarithm)
    except Stalled as stall:
        raise DeadEnd(_why_stalled(stages, stall.state, stall.position)) from None


def _why_stalled(stages: Stages[S], last: S, logarithm: float) -> str:
    """Toward a fold, the solution's rate of change with the factor grows like one over the root of the distance."""
    factor = f"the factor {np.exp(logarithm):.4g}, short of 1"
    walk = "With the highest derivative multiplied by a factor Newton's method finds a solution, but"
    if stages.is_noisy(last):
        return f"{walk} the problem becomes too ill-conditioned near {factor}. It seems that {NOT_ISOLATED}"
    with suppress(NoConvergence):
        if stages.rate(last) > 2.5 * stages.rate(stages.advance(last, logarithm + 0.1)):
            return (
                f"There seems to be no solution. {walk} it turns back at a fold near {factor}. Try milder parameters,"
                " or a guess if you expect a solution on another branch."
            )
    return f"{walk} cannot follow it beyond {factor}. {_GUESS}"


def reason(failures: list[NoConvergence]) -> NoConvergence:
    """What to say when every start has failed."""
    if all(isinstance(failure, Undefined) for failure in failures):
        return NoConvergence(f"{failures[0]} for the starting guess. Give a guess at which it is, and is smooth.")
    if stalls := [failure for failure in failures if isinstance(failure, DeadEnd)]:
        return stalls[0]
    return NoConvergence(f"Newton's method did not converge from any start, with or without continuation. {_GUESS}")
