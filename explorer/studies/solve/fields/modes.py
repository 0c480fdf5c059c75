"""The result of `eigenvalues` on a rectangle."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.studies.problem import Problem
from explorer.studies.solve.fields.sheets import Sheet, Sheets
from explorer.studies.solve.spectrum import SpectrumResult

_FILE_STEPS = 100  # along each side


@dataclass(frozen=True, eq=False)
class ModesResult(SpectrumResult):
    name = "modes"

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return len(problem.variables) == 2 and super().takes(problem)

    @cached_property
    def sheets(self) -> list[Sheets]:
        return [Sheets(function, *self.problem.variables) for function in self.spectrum.functions]

    @cached_property
    def _tabulated(self) -> list[Sheet]:
        first = self.sheets[0]
        points = [first.points(name, _FILE_STEPS, 3 * _FILE_STEPS // 2, 3) for name in self.problem.variables]
        return [each.at(*points) for each in self.sheets]

    def _mode_columns(self) -> tuple[list[tuple[str, Any]], list[Any]]:
        modes = [sheet.values.reshape(len(sheet.values), -1) for sheet in self._tabulated]
        return self.sheets[0].columns(self._tabulated[0])[:2], modes

    def _mode_arrays(self) -> dict[str, NDArray[Any]]:
        first = self._tabulated[0]
        return self.sheets[0].arrays(Sheet(first.across, first.up, np.stack([s.values for s in self._tabulated], -1)))
