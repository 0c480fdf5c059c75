"""What the results of `solve` share in one variable and in two: their errors, and the words for them."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.formulas import CheckedFunction
from explorer.studies.solve.result import Result, correct_digits, disagrees, doubt
from explorer.studies.words import counted, number


@dataclass(frozen=True, eq=False)
class MeasuredResult(Result):
    """`solution` is what `solve` returned. Its error is measured where there is an exact one, and else estimated."""

    solution: Any

    @property
    @abstractmethod
    def sizes(self) -> dict[str, float]:
        """The largest magnitude of each unknown. One that is zero throughout counts as 1."""

    @property
    @abstractmethod
    def differences(self) -> dict[str, Array]:
        """From the exact solution, for the unknowns that have one, with NaN at points that do not count."""

    @property
    @abstractmethod
    def discretisation(self) -> str:
        """Such as "on 6 pieces of 32 nodes"."""

    @property
    def errors(self) -> dict[str, float]:
        """The largest difference from the exact solution."""
        return {name: float(np.nanmax(difference)) for name, difference in self.differences.items()}

    @property
    def exact_in_doubt(self) -> bool:
        estimates, sizes = self.solution.error_estimates, self.sizes
        return any(disagrees(error, estimates[name], sizes[name]) for name, error in self.errors.items())

    @property
    def digits(self) -> int:
        """Of the worst unknown, against its size: measured where that is possible, and otherwise estimated."""
        errors = self.solution.error_estimates | ({} if self.exact_in_doubt else self.errors)
        return correct_digits(max(errors[name] / size for name, size in self.sizes.items()))

    def answer(self) -> str:
        digits, estimate = counted(self.digits, "correct digit"), number(self.solution.error_estimate)
        if self.exact_in_doubt or len(self.errors) < len(self.solution.unknowns):
            digits, error = "about " * bool(self.digits) + digits, f"the estimated error is {estimate}"
        else:
            error = f"the error is {number(max(self.errors.values()))}, and was estimated as {estimate}"
        return f"{digits.capitalize()} {self.discretisation}: {error}."

    def doubts(self) -> list[str]:
        return [doubt(max(self.errors.values()), "solution")] if self.exact_in_doubt else []

    def summary(self) -> list[str]:
        lines = [f"Solved {self.discretisation}."]
        for name, estimate in self.solution.error_estimates.items():
            measured = f"; it differs from exact by {self.errors[name]:.1e}" if name in self.errors else ""
            lines.append(f"The error of {name} is about {estimate:.1e}{measured}.")
        return lines


def finite_values(exact: CheckedFunction, *points: Array) -> NDArray[Any]:
    """With NaN where they are not finite: a formula such as sin(x)/x may fail at single points."""
    values = exact.unchecked(*points)
    finite = np.isfinite(values)
    return np.where(finite, values, np.nan) if finite.any() else exact(*points)
