"""The error of one polynomial against its degree, in two variables. Each degree takes a whole solve."""

import math
from typing import Any

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.errors import InputError, SolveError
from explorer.core.progress import checkpoint

DEGREES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)
QUICK_WORK = 400_000  # for all the degrees that nobody has asked to wait for


class DegreeSweep:
    """It goes up the `DEGREES` until the error is down to `floor`, and keeps what it has found."""

    def __init__(self, solution: Any, alpha: float, floor: float) -> None:
        self._solution, self._alpha, self._floor = solution, alpha, floor
        self._errors: dict[int, float] = {}  # NaN where a degree has no solution
        self._quick: tuple[dict[int, float], bool] | None = None

    def errors(self, thorough: bool) -> tuple[dict[int, float], bool]:
        """The errors by degree, and whether they are all. Unless `thorough`, they stop when `QUICK_WORK` is spent."""
        if self._quick is None:
            with Budget(QUICK_WORK, inclusive=True):
                finished = self._extend(thorough=False)
            self._quick = dict(self._errors), finished
        if not thorough:
            return self._quick
        self._extend(thorough=True)
        return dict(self._errors), True

    def _extend(self, thorough: bool) -> bool:
        for n in DEGREES:
            if n not in self._errors:
                checkpoint(n / DEGREES[-1] / 1.5 if thorough else None)
                try:
                    self._errors[n] = self._solution.error_with(n, self._alpha)
                except (SolveError, InputError) as failure:
                    if isinstance(failure, TooMuchWork) and not thorough:
                        return False
                    self._errors[n] = math.nan
            if self._errors[n] <= self._floor:
                break
        return True
