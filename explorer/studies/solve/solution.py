"""The result of `solve` in one variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from explorer.core.checks import Array
from explorer.core.formulas.tree import Unknown, find
from explorer.studies.problem import Problem
from explorer.studies.solve.curves import Samples, sampled, tabulated
from explorer.studies.solve.measured import MeasuredResult, finite_values
from explorer.studies.solve.result import Columns, in_full, trusted

_EXCERPT_ROWS = 11


@dataclass(frozen=True, eq=False)
class SolveResult(MeasuredResult):
    name = "solution"
    settings: ClassVar[tuple[str, ...]] = ("guess", "find", "until")

    samples: Samples
    exact: Mapping[str, Array]  # at samples.x, for the unknowns that have a formula; NaN where it is not finite
    evolves: bool  # whether all conditions are given at one point

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return True

    @classmethod
    def of(cls, problem: Problem) -> Self:
        formulas = problem.exact_solution() if problem.exact else {}
        solution = cls.solved(problem)
        formulas = problem.exact_solution(solution.constants) if formulas and solution.constants else formulas
        samples = sampled(solution)
        exact = {name: finite_values(formula, samples.x) for name, formula in formulas.items()}
        conditions = (condition.residual for condition in problem.system().conditions)
        return cls(problem, solution, samples, exact, len({node.at for node in find(Unknown, *conditions)}) == 1)

    @staticmethod
    def solved(problem: Problem) -> Any:
        return problem.solve()

    @property
    def found(self) -> dict[str, tuple[complex, float]]:
        """Each constant, and the variable at an event, with its error."""
        s = self.solution
        event = {} if s.event is None else {s.variable: (s.event, s.event_error)}
        return {name: (value, s.constant_errors[name]) for name, value in s.constants.items()} | event

    @property
    def differences(self) -> dict[str, Array]:
        values = dict(zip(self.solution.unknowns, self.samples.values, strict=True))
        return {name: np.abs(values[name] - exact) for name, exact in self.exact.items()}

    @property
    def sizes(self) -> dict[str, float]:
        return self.samples.sizes

    @property
    def discretisation(self) -> str:
        pieces, nodes = len(self.solution.breaks) - 1, len(self.solution.nodes)
        each = f"{nodes // pieces} node{'s' * (nodes > 1)}"
        if self.problem.n is not None:
            return f"with one polynomial on {each}"
        return f"on {pieces} {'step' if self.solution.method == 'marching' else 'piece'}{'s' * (pieces > 1)} of {each}"

    def answer(self) -> str:
        found = [f"{self._lead(name)} = {trusted(*pair)}. " for name, pair in self.found.items()]
        return "".join(found) + super().answer()

    def _lead(self, name: str) -> str:
        return f"The event is at {name}" if name == self.solution.variable else name

    def summary(self) -> list[str]:
        solved, *errors = super().summary()
        found = [
            f"{self._lead(name)} = {in_full(value)}, with an error of about {error:.1e}."
            for name, (value, error) in self.found.items()
        ]
        return [solved, *found, *errors]

    def excerpt(self, *, saved: bool) -> dict[str, list[str]]:
        if saved:
            return {}
        x = np.linspace(self.solution.window[0], self.solution.window[1], _EXCERPT_ROWS)
        return {name: [f"{y:.12g}" for y in column] for name, column in self._named(x, self.solution(x))}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"Solution": self._columns} | ({"Constants": self._constants} if self.found else {})

    def _constants(self) -> Columns:
        values, errors = zip(*self.found.values(), strict=True)
        return [("name", list(self.found)), ("value", values), ("error_estimate", errors)]

    def arrays(self) -> dict[str, Any]:
        event = {} if self.solution.event is None else {"event": self.solution.event}
        estimate = {"error_estimate": self.solution.error_estimate}
        return {**estimate, **event, **self.solution.constants, **dict(self._columns())}

    def _columns(self) -> list[tuple[str, Array]]:
        x, (values,) = tabulated([self.solution])
        return self._named(x, values)

    def _named(self, x: Array, values: Array) -> list[tuple[str, Array]]:
        return [(self.solution.variable, x), *zip(self.solution.unknowns, np.atleast_2d(values), strict=True)]

    def snippet(self) -> str:
        constants = "print(solution.constants, solution.constant_errors)\n" * bool(self.problem.find)
        event = "print(solution.event, solution.event_error)\n" * bool(self.problem.until)
        return f"""
import numpy as np
from explorer.core import solve

solution = {self.problem.call().source}
print(solution(np.linspace(*solution.window, 11)), solution.error_estimate)
{constants}{event}"""
