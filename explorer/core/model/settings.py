"""How a model is to be solved."""

from dataclasses import dataclass
from typing import Any

from explorer.core import checks, limits

NO_DIGIT = 0.1  # the relative error from which an answer says nothing


@dataclass(frozen=True)
class Settings:
    alpha: float
    tol: float
    n: Any = None  # the degree of one polynomial, whose range depends on the model; None for adaptive pieces
    promised: bool = True  # whether the answer is held to tol. A chosen degree is not, unless tol was given too

    @classmethod
    def read(
        cls, alpha: Any, tol: Any, n: Any, default: float = 1e-12, most: float = limits.SOLVE_TOL_MAX
    ) -> "Settings":
        value = default if tol is None else checks.real("tol", tol, limits.SOLVE_TOL_MIN, most)
        return cls(checks.alpha(alpha), value, n, n is None or tol is not None)

    @property
    def reference(self) -> "Settings":
        """The settings that solve a model best, by which one polynomial is judged."""
        return Settings(0.5, min(self.tol, 1e-12))

    def shortfall(self, relative: float) -> str:
        """How an answer with this relative error falls short, to follow "which". Nothing, if it does not."""
        if self.promised:
            return "" if relative <= self.tol else f"is short of tol = {self.tol:g}"
        return "" if relative < NO_DIGIT else "leaves no correct digit"

    def advice(self, otherwise: str = "ask for a larger tol") -> str:
        """What to try when an answer is short of the tolerance."""
        if self.alpha > 3:
            return f"Nodes with alpha = {self.alpha:g} amplify errors: try an alpha below 2."
        if self.n is not None:
            return "Try another n, or n=None for adaptive pieces."
        return f"The problem is sensitive to rounding, or not smooth enough: {otherwise}."
