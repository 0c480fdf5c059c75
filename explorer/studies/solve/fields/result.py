"""What the results of `solve` in two variables share."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.formulas import CheckedFunction
from explorer.studies.problem import Problem
from explorer.studies.solve.fields.degrees import DegreeSweep
from explorer.studies.solve.fields.sheets import Sheet, Sheets
from explorer.studies.solve.measured import MeasuredResult, finite_values
from explorer.studies.solve.result import Columns

_EXCERPT_ROWS = 11


@dataclass(frozen=True, eq=False)
class FieldResult(MeasuredResult):
    """`solution` is a `FieldSolution`."""

    sheets: Sheets
    formulas: Mapping[str, CheckedFunction]  # the exact solution, for the unknowns that have one

    @classmethod
    def of(cls, problem: Problem) -> Self:
        formulas = problem.exact_solution() if problem.exact else {}
        solution = problem.solve()
        return cls(problem, solution, Sheets(solution, *cls.axes(problem)), formulas)

    @staticmethod
    def axes(problem: Problem) -> tuple[str, ...]:
        """The variable that is drawn across, and the one that is drawn up."""
        return problem.variables

    def exact(self, across: Array, up: Array) -> dict[str, NDArray[Any]]:
        """At points that broadcast, with NaN where it is not finite."""
        points = self.sheets.ordered(across, up)
        return {name: finite_values(formula, *points) for name, formula in self.formulas.items()}

    def _differences(self, sheet: Sheet) -> dict[str, Array]:
        values, trusted = dict(zip(self.solution.unknowns, sheet.values, strict=True)), self.sheets.trusted(sheet)
        exact = self.exact(sheet.across, sheet.up[:, None])
        return {name: np.where(trusted, np.abs(values[name] - z), np.nan) for name, z in exact.items()}

    @property
    def sizes(self) -> dict[str, float]:
        return self.sheets.sizes

    @cached_property
    def differences(self) -> dict[str, Array]:
        return self._differences(self.sheets.fine)

    @cached_property
    def error_map(self) -> Array:
        """On the even sheet, the largest difference of any unknown."""
        return np.max(list(self._differences(self.sheets.even).values()), axis=0)

    @property
    @abstractmethod
    def proviso(self) -> str:
        """Where the estimate holds, for a solution with exceptions."""

    @property
    def _provisos(self) -> list[str]:
        return (
            [f"That holds {self.proviso}, since the data jump or do not fit there."] if self.solution.exceptions else []
        )

    def answer(self) -> str:
        return " ".join([super().answer(), *self._provisos])

    def summary(self) -> list[str]:
        return super().summary() + self._provisos

    @property
    def quick_work(self) -> float:
        """For all the degrees that nobody has asked to wait for, in the units of a `Budget`."""
        return 400_000

    @cached_property
    def by_degree(self) -> DegreeSweep:
        """Its errors are measured against the adaptive solution, and so cannot fall below that one's."""
        floor = min(self.problem.tol, 1e-10) * max(self.sizes.values())
        if self.problem.n is None:
            floor = max(floor / 100, 3 * self.solution.error_estimate)
        pieces = len(self.sheets.crossed(self.sheets.up, self.sheets.at_share(self.sheets.up, 0.5)))
        return DegreeSweep(self.solution, self.problem.alpha, floor, min(max(7 * pieces, 16), 64), self.quick_work)

    def excerpt(self, *, saved: bool) -> dict[str, list[str]]:
        if saved:
            return {}
        sheets = self.sheets
        across = sheets.spaced(sheets.across, _EXCERPT_ROWS)
        sheet = sheets.at(across, sheets.spaced(sheets.up, 5 if len(sheets.parts) == 1 else 3))
        columns = {sheets.across: [f"{x:.10g}" for x in across]}
        for name, rows in zip(self.solution.unknowns, sheet.values, strict=True):
            decimals = -math.floor(math.log10(max(self.solution.error_estimates[name], 1e-10 * self.sizes[name])))
            for y, row in zip(sheet.up, rows.round(min(decimals, 300)), strict=True):
                point = ", ".join(sheets.ordered(sheets.across, sheets.spelled(sheets.up, y)))
                columns[f"{name}({point})"] = [f"{z:z.12g}" for z in row]
        return columns

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"Solution": lambda: self.sheets.columns(self.sheets.tabulated())}

    def arrays(self) -> dict[str, Any]:
        solution, sheet = self.solution, self.sheets.tabulated()
        boxes = np.reshape([list(box.values()) for box in solution.exceptions], (-1, 4))
        return {"error_estimate": solution.error_estimate, "exceptions": boxes, **self.sheets.arrays(sheet)}

    def snippet(self) -> str:
        return f"""
import numpy as np
from explorer.core import solve

solution = {self.problem.call().source}
points = [np.linspace(a, b, 5) for a, b in solution.domain.values()]
print(solution.grid(*points), solution.error_estimate)
"""
