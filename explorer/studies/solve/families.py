"""The results of `sweep` and `follow`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from explorer.studies.problem import Problem
from explorer.studies.solve.curves import tabulated
from explorer.studies.solve.outputs import Output, check_outputs
from explorer.studies.solve.result import Columns, Result, in_full, trusted
from explorer.studies.solve.sampling import evenly
from explorer.studies.words import counted, number

_EXCERPT_ROWS = 30
_SAVED_SOLUTIONS = 200


@dataclass(frozen=True, eq=False)
class FamilyResult(Result):
    """`family` is what `sweep` or `follow` returned. The outputs that are numbers are columns of its table."""

    family: Any

    @classmethod
    def of(cls, problem: Problem) -> Self:
        check_outputs(problem)
        return cls(problem, problem.solve())

    @cached_property
    def outputs(self) -> list[Output]:
        return []

    @property
    def accuracy(self) -> str:
        errors = self.family.table["error_estimate"]
        return "" if np.isnan(errors).all() else f" The largest estimated error is {number(np.nanmax(errors))}."

    def doubts(self) -> list[str]:
        left = [text for text in self.problem.outputs if text not in self.problem.reports]
        return [f"The output {text} is a function, so it is left out. Take it at a point." for text in left]

    def summary(self) -> list[str]:
        return [self.answer()]

    def excerpt(self, *, saved: bool) -> dict[str, list[str]]:
        rows = evenly(len(self.family), 0 if saved else _EXCERPT_ROWS)
        return {name: [shown(name, x) for x in column[rows]] for name, column in self.family.table.items() if rows.size}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        functions = {"Solutions": self._curves} if self._functions else {}
        return {"Table": lambda: [(name, column.tolist()) for name, column in self.family.table.items()]} | functions

    @property
    def _functions(self) -> dict[int, Any]:
        """The solutions in one variable, by their row in the table."""
        solutions = self.family.solutions
        return {k: solutions[k] for k in evenly(len(solutions), _SAVED_SOLUTIONS) if hasattr(solutions[k], "breaks")}

    def _curves(self) -> Columns:
        """One below the other, since their intervals may differ."""
        blocks = []
        for k, solution in self._functions.items():
            x, (values,) = tabulated([solution])
            blocks.append(np.vstack([np.full(x.size, k + 1), x, values])[:, evenly(x.size, 1001)])
        rows, x, *columns = np.hstack(blocks)
        return [
            ("row", rows.real.astype(int)),
            (solution.variable, x.real),
            *zip(solution.unknowns, columns, strict=True),
        ]

    def arrays(self) -> dict[str, Any]:
        """A column that has no plain name is numbered."""
        columns = {name: column for name, column in self.family.table.items() if column.dtype != object}
        return {name if name.isidentifier() else f"output_{k}": columns[name] for k, name in enumerate(columns)}


def shown(name: str, value: Any) -> str:
    """One cell of a family's table."""
    if isinstance(value, str | np.bool_):
        return value if isinstance(value, str) else name * bool(value)
    return "" if np.isnan(value) else f"{value:.1e}" if name == "error_estimate" else f"{value:.10g}".replace("j", "i")


@dataclass(frozen=True, eq=False)
class SweepResult(FamilyResult):
    name = "sweep"
    settings: ClassVar[tuple[str, ...]] = ("guess", "find", "until")

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return bool(problem.sweep)

    def answer(self) -> str:
        count, failed, names = len(self.family), len(self.family.failed), " and ".join(self.family.over)
        values = counted(count, "combination" if len(self.family.over) > 1 else "value")
        return f"Solved for {f'{count - failed} of the ' * bool(failed)}{values} of {names}.{self.accuracy}"

    def snippet(self) -> str:
        return f"""
from explorer.core import sweep

family = {self.problem.call().source}
for name, column in family.table.items():
    print(name, column)
"""


@dataclass(frozen=True, eq=False)
class SpectralSweepResult(SweepResult):
    """Its settings are those of an eigenproblem."""

    settings = ("count", "near")

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return bool(problem.sweep) and problem.system().has_eigenvalue


@dataclass(frozen=True, eq=False)
class BranchResult(FamilyResult):
    name = "branch"
    settings = ("guess", "find")

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return bool(problem.follow)

    def answer(self) -> str:
        branch, name = self.family, self.family.parameter
        places = [trusted(*pair) for pair in zip(branch.folds[:4], branch.fold_errors, strict=False)]
        listed = ", ".join(places) + ", …" * (len(branch.folds) > 4)
        folds = f"{counted(len(branch.folds), 'fold')}, at {name} = {listed}" if places else "no fold"
        crossings = ", ".join(f"{value:.5g}" for value in branch.bifurcations[:4])
        crossed = f" Another crosses it near {name} = {crossings}." * bool(crossings)
        return f"The branch {'is closed and ' * branch.is_closed}has {folds}.{crossed}{self.accuracy}"

    def summary(self) -> list[str]:
        folds = zip(self.family.folds, self.family.fold_errors, strict=True)
        name = self.family.parameter
        return [self.answer(), *(f"Fold: {name} = {in_full(p)}, with an error of about {e:.1e}." for p, e in folds)]

    def snippet(self) -> str:
        return f"""
from explorer.core import follow

branch = {self.problem.call().source}
print(branch.folds, branch.fold_errors)
for name, column in branch.table.items():
    print(name, column)
"""
