"""Natural continuation: walk a parameter from where the solution is known to where it is wanted."""

from collections.abc import Callable
from typing import Any, TypeVar

from explorer.core.errors import NoConvergence

S = TypeVar("S")

STAGES = 200
LONGEST, SHORTEST = 2.5, 2e-3  # strides


class Stalled(NoConvergence):
    """No stride is short enough, as at a fold."""

    def __init__(self, position: float, state: Any) -> None:
        super().__init__("The continuation cannot go on")
        self.position, self.state = position, state  # the last that were reached


def continued(advance: Callable[[S, float], S], state: S, position: float) -> S:
    """The state at 0, from that at a positive position. `advance` goes to a lower one, or raises `NoConvergence`."""
    stride = 1.0
    for _ in range(STAGES):
        target = max(0.0, position - stride)
        try:
            state = advance(state, target)
        except NoConvergence:
            stride = (position - target) / 3
        else:
            position, stride = target, min(1.5 * stride, LONGEST)
        if position == 0:
            return state
        if stride < SHORTEST:
            raise Stalled(position, state)
    raise NoConvergence("Newton's method did not converge")
