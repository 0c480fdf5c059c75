"""The bound on the work of one call. It stops work, and has no say in which answer is returned."""

from contextvars import ContextVar

from explorer.core import limits
from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint


class TooMuchWork(SolveError):
    """No other strategy is worth trying after this."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The problem needs more work than one call may take: {reason}. Try a shorter interval, or milder"
            " parameters."
        )


class Budget:
    """Within `with Budget():`, all that this thread spends is counted. Work is not timed, so that results repeat.

    What is spent under an inner budget counts against an outer one only if that is `inclusive`.
    """

    def __init__(self, allowance: float | None = None, *, inclusive: bool = False) -> None:
        self._left, self._inclusive = limits.SOLVE_WORK if allowance is None else allowance, inclusive

    def __enter__(self) -> None:
        self._token = _charged.set((self, *(outer for outer in _charged.get() if outer._inclusive)))

    def __exit__(self, *_: object) -> None:
        _charged.reset(self._token)


_charged: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())


def spend(amount: float) -> None:
    """Count work that is about to be done, in units of about a microsecond, and give a page the chance to cancel it."""
    checkpoint()
    for budget in _charged.get():
        budget._left -= amount
        if budget._left < 0:
            raise TooMuchWork("the solution is still not resolved")
