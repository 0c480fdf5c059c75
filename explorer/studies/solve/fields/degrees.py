"""The error of one polynomial against its degree, in two variables. Each degree takes a whole solve."""

import math
from typing import Any

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.errors import InputError, SolveError
from explorer.core.progress import checkpoint

DEGREES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)


class DegreeSweep:
    """It tries the `DEGREES` up to the first whose error is down to `floor`, and keeps what it has found.

    Powers of two come first, outward from a `likely` degree: one that is far too low can take long to fail.
    """

    def __init__(self, solution: Any, alpha: float, floor: float, likely: float, quick_work: float) -> None:
        self._solution, self._alpha, self._floor, self._quick_work = solution, alpha, floor, quick_work
        self._order = sorted(DEGREES, key=lambda n: (n.bit_count(), abs(math.log(n / likely))))
        self._errors: dict[int, float] = {}  # NaN where a degree has no solution
        self._quick: tuple[dict[int, float], bool] | None = None

    def errors(self, thorough: bool) -> tuple[dict[int, float], bool]:
        """The errors by degree, and whether they are all. Unless `thorough`, they stop when `quick_work` is spent."""
        if thorough:
            return self._extended(thorough)
        if self._quick is None:
            with Budget(self._quick_work, inclusive=True):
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
