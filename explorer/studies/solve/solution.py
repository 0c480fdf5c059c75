"""The result of `solve` in one variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.core.checks import Array
from explorer.core.formulas import CheckedFunction
from explorer.core.formulas.tree import Unknown, find
from explorer.studies.problem import Problem
from explorer.studies.solve.curves import Samples, sampled, tabulated
from explorer.studies.solve.result import Columns, Result, correct_digits, disagrees, doubt, in_full, trusted
from explorer.studies.words import counted, number

_EXCERPT_ROWS = 11


@dataclass(frozen=True, eq=False)
class SolveResult(Result):
    """`solution` is what `solve` returned."""

    name = "solution"
    settings = ("guess", "find", "until")

    solution: Any
    samples: Samples
    exact: Mapping[str, Array]  # at samples.x, for the unknowns that have a formula; NaN where it is not finite
    evolves: bool  # whether all conditions are given at one point

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return True

    @classmethod
    def of(cls, problem: Problem) -> Self:
        formulas = problem.exact_solution() if problem.exact else {}
        solution = problem.solve()
        formulas = problem.exact_solution(solution.constants) if formulas and solution.constants else formulas
        samples = sampled(solution)
        exact = {name: _finite_values(formula, samples.x) for name, formula in formulas.items()}
        conditions = (condition.residual for condition in problem.system().conditions)
        return cls(problem, solution, samples, exact, len({node.at for node in find(Unknown, *conditions)}) == 1)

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
    def errors(self) -> dict[str, float]:
        """The largest difference from the exact solution."""
        return {name: float(np.nanmax(difference)) for name, difference in self.differences.items()}

    @property
    def exact_in_doubt(self) -> bool:
        estimates, sizes = self.solution.error_estimates, self.samples.sizes
        return any(disagrees(error, estimates[name], sizes[name]) for name, error in self.errors.items())

    @property
    def discretisation(self) -> str:
        """Such as "on 6 pieces of 32 nodes"."""
        pieces, nodes = len(self.solution.breaks) - 1, len(self.solution.nodes)
        each = f"{nodes // pieces} node{'s' * (nodes > 1)}"
        if self.problem.n is not None:
            return f"with one polynomial on {each}"
        return f"on {pieces} {'step' if self.solution.method == 'marching' else 'piece'}{'s' * (pieces > 1)} of {each}"

    @property
    def digits(self) -> int:
        """Of the worst unknown, against its size: measured where that is possible, and otherwise estimated."""
        errors = self.solution.error_estimates | ({} if self.exact_in_doubt else self.errors)
        return correct_digits(max(errors[name] / size for name, size in self.samples.sizes.items()))

    def answer(self) -> str:
        digits, estimate = counted(self.digits, "correct digit"), number(self.solution.error_estimate)
        if self.exact_in_doubt or len(self.exact) < len(self.solution.unknowns):
            digits, error = "about " * bool(self.digits) + digits, f"the estimated error is {estimate}"
        else:
            error = f"the error is {number(max(self.errors.values()))}, and was estimated as {estimate}"
        found = [f"{self._lead(name)} = {trusted(*pair)}. " for name, pair in self.found.items()]
        return f"{''.join(found)}{digits.capitalize()} {self.discretisation}: {error}."

    def _lead(self, name: str) -> str:
        return f"The event is at {name}" if name == self.solution.variable else name

    def doubts(self) -> list[str]:
        return [doubt(max(self.errors.values()), "solution")] if self.exact_in_doubt else []

    def summary(self) -> list[str]:
        lines = [f"Solved {self.discretisation}."]
        for name, (value, error) in self.found.items():
            lines.append(f"{self._lead(name)} = {in_full(value)}, with an error of about {error:.1e}.")
        for name, estimate in self.solution.error_estimates.items():
            measured = f"; it differs from exact by {self.errors[name]:.1e}" if name in self.errors else ""
            lines.append(f"The error of {name} is about {estimate:.1e}{measured}.")
        return lines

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


def _finite_values(exact: CheckedFunction, x: Array) -> Array:
    """A formula such as sin(x)/x may fail at single points."""
    values = exact.unchecked(x)
    finite = np.isfinite(values)
    return np.where(finite, values, np.nan) if finite.any() else exact(x)
