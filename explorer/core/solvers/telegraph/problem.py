"""The arguments of a telegraph problem, checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.formulas import constant
from explorer.core.solvers.telegraph.metered import Metered

_EXTENTS = limits.TELEGRAPH_SHORTEST, limits.TELEGRAPH_LONGEST
_COEFFICIENTS = -limits.TELEGRAPH_COEFFICIENT, limits.TELEGRAPH_COEFFICIENT


@dataclass(frozen=True)
class TelegraphProblem:
    b1: float
    b2: float
    f: Metered
    u0: Metered
    v0: Metered
    left: Metered
    right: Metered
    length: float
    time: float

    @classmethod
    def read(
        cls, b1: Any, b2: Any, f: Any, u0: Any, v0: Any, left: Any, right: Any, length: Any, time: Any
    ) -> "TelegraphProblem":
        """The problem from the arguments of `solve_telegraph`, each checked."""
        return cls(
            _number("b1", b1, _COEFFICIENTS),
            _number("b2", b2, _COEFFICIENTS),
            Metered("f", f, ("x", "t")),
            Metered("u0", u0, ("x",)),
            Metered("v0", v0, ("x",)),
            Metered("left", left, ("t",)),
            Metered("right", right, ("t",)),
            _number("length", length, _EXTENTS),
            _number("time", time, _EXTENTS),
        )

    @property
    def growth(self) -> float:
        """The rate at which the least stable mode grows, or zero."""
        c = self.b2 + (np.pi / self.length) ** 2
        root = np.sqrt(max(0, self.b1**2 / 4 - c))
        return float(root - self.b1 / 2 if self.b1 <= 0 else max(0, -c) / (root + self.b1 / 2))


def _number(name: str, value: object, within: tuple[float, float]) -> float:
    return checks.real(name, constant(name, value) if isinstance(value, str) else value, *within)
