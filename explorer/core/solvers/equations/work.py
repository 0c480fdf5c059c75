"""The bound on the work of one call."""

from explorer.core import limits
from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint


class TooMuchWork(SolveError):
    """No other strategy is worth trying after this."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The problem needs more work than one call may take: {reason}. Try a shorter interval, milder parameters"
            " or a larger tol."
        )


class Work:
    """Counts the work done, and gives a page the chance to cancel it."""

    def __init__(self) -> None:
        self.used = 0.0  # the share of the allowance

    def spend(self, amount: float) -> None:
        """Count work that is about to be done, in units of about a microsecond."""
        checkpoint()
        self.used += amount / limits.SOLVE_WORK
        if self.used > 1:
            raise TooMuchWork("the solution is still not resolved")
