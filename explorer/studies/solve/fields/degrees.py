"""The error of one polynomial against its degree, in two variables. Each degree takes a whole solve."""

import math
from typing import Any

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.errors import InputError, SolveError
from explorer.core.progress import checkpoint

DEGREES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)
# For all the degrees that nobody has asked to wait for: so much, and more for each cell of the solution.
QUICK_WORK, WORK_A_CELL = 800_000, 4000


class DegreeSweep:
    """It tries the `DEGREES` up to the first whose error is down to `floor`, and keeps what it has found.

    Powers of two come first, outward from a `likely` degree: one that is far too low can take long to fail.
    """

    def __init__(self, solution: Any, alpha: float, floor: float, likely: float) -> None:
        self._solution, self._alpha, self._floor = solution, alpha, floor
        self._cells = len(solution.cells[solution.variables[0]]) * len(solution.unknowns)
        self._order = sorted(DEGREES, key=lambda n: (n.bit_count(), abs(math.log(n / likely))))
        self._errors: dict[int, float] = {}  # NaN where a degree has no solution
        self._quick: tuple[dict[int, float], bool] | None = None

    def errors(self, thorough: bool) -> tuple[dict[int, float], bool]:
        """The errors by degree, and whether they are all. Unless `thorough`, they stop after a little work."""
        if thorough:
            return self._extended(thorough)
        if self._quick is None:
            with Budget(QUICK_WORK + WORK_A_CELL * min(self._cells, 500), inclusive=True):
                self._quick = self._extended(thorough)
        return self._quick

    def _extended(self, thorough: bool) -> tuple[dict[int, float], bool]:
        finished = True
        for place, n in enumerate(self._order):
            if n in self._errors or any(k < n and error <= self._floor for k, error in self._errors.items()):
                continue
            checkpoint(place / len(DEGREES) if thorough else None)
            try:
                self._errors[n] = self._solution.error_with(n, self._alpha)
            except (SolveError, InputError) as failure:
                if isinstance(failure, TooMuchWork) and not thorough:
                    finished = False
                    break
                self._errors[n] = math.nan
        return dict(sorted(self._errors.items())), finished
