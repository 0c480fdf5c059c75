"""How a model is to be solved."""

from dataclasses import dataclass
from typing import Any

from explorer.core import checks, limits


@dataclass(frozen=True)
class Settings:
    alpha: float
    tol: float
    n: Any = None  # the degree of one polynomial, whose range depends on the model; None for adaptive pieces

    @classmethod
    def read(cls, alpha: Any, tol: Any, n: Any) -> "Settings":
        return cls(checks.alpha(alpha), checks.real("tol", tol, limits.SOLVE_TOL_MIN, limits.SOLVE_TOL_MAX), n)

    @property
    def reference(self) -> "Settings":
        """The settings that solve a model best, by which one polynomial is judged."""
        return Settings(0.5, min(self.tol, 1e-12))

    def advice(self, otherwise: str = "ask for a larger tol") -> str:
        """What to try when an answer is short of the tolerance."""
        if self.alpha > 3:
            return f"Nodes with alpha = {self.alpha:g} amplify errors: try an alpha below 2."
        if self.n is not None:
            return "Try another n, or n=None for adaptive pieces."
        return f"The problem is sensitive to rounding, or not smooth enough: {otherwise}."
