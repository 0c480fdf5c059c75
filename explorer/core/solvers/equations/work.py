"""The bound on the work of one call."""

from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint

ALLOWANCE = 3e7  # in units of about a microsecond; counted, not timed, so that the same call gives the same result
BAND_ENTRIES = 12 * 10**6  # in the pieces' blocks of a banded matrix
DENSE_UNKNOWNS = 3600  # where integrals join every piece to every other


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
        self.spent = 0.0

    def spend(self, amount: float) -> None:
        checkpoint()
        self.spent += amount
        if self.spent > ALLOWANCE:
            raise TooMuchWork("the solution is still not resolved")
