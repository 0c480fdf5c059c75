"""The result of `eigenvalues` in one variable."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.core.checks import Array
from explorer.studies.problem import Problem
from explorer.studies.solve.curves import tabulated
from explorer.studies.solve.result import Columns, Result, correct_digits, disagrees, doubt
from explorer.studies.words import counted


def trusted(value: complex, error: float) -> str:
    """An eigenvalue down to its first uncertain digit.

    >>> trusted(4.00000123, 2e-4), trusted(2 - 0.5j, 1e-3), trusted(3e-17, 1e-14)
    ('4.0000', '2.000 − 0.500i', '0')
    """
    if abs(value) <= error < 1e-6 or value == 0:
        return "0"
    digits = min(max(correct_digits(error / abs(value) / 10), 2), 15)
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    form = f"z.{decimals}f" if 0 <= decimals <= 18 else f".{digits - 1}e"
    imaginary = f" {'+-'[bool(value.imag < 0)]} {abs(value.imag):{form}}i" if value.imag else ""
    return f"{value.real:{form}}{imaginary}".replace("-", "−")


def _in_full(value: complex) -> str:
    """An eigenvalue with the digits that Python reads back to the same bits."""
    return repr(complex(value)).strip("()") if value.imag else repr(float(value.real))


@dataclass(frozen=True, eq=False)
class SpectrumResult(Result):
    """`spectrum` is what `eigenvalues` returned."""

    name = "spectrum"
    settings = ("count", "near")

    spectrum: Any
    exact: Array | None  # the exact eigenvalue nearest to each

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return problem.system().has_eigenvalue

    @classmethod
    def of(cls, problem: Problem) -> Self:
        problem.exact_eigenvalues([])  # a mistake in it is better found before the work
        spectrum = problem.solve()
        return cls(problem, spectrum, problem.exact_eigenvalues(spectrum.values))

    @property
    def sizes(self) -> Array:
        """What an error is measured against: the eigenvalue or, if it is zero within its error, the next in size."""
        sizes = np.abs(self.spectrum.values)
        zero = sizes <= 10 * self.spectrum.error_estimates
        return np.where(zero, sizes[~zero].min() if not zero.all() else sizes.max() or 1.0, sizes)

    @property
    def errors(self) -> Array | None:
        return None if self.exact is None else np.abs(self.spectrum.values - self.exact)

    @property
    def exact_in_doubt(self) -> bool:
        return self.errors is not None and disagrees(self.errors, self.spectrum.error_estimates, self.sizes)

    @property
    def digits(self) -> int:
        """Of the worst eigenvalue. The nearest exact one may belong to another, so the estimate always counts."""
        errors = self.spectrum.error_estimates
        if self.errors is not None and not self.exact_in_doubt:
            errors = np.maximum(errors, self.errors)
        return correct_digits(float((errors / self.sizes).max()))

    def answer(self) -> str:
        near, values = self.problem.near, self.spectrum.values
        first, found = trusted(values[0], self.spectrum.error_estimates[0]), counted(len(values), "eigenvalue")
        worst = f"the worst with {'about ' * bool(self.digits)}{counted(self.digits, 'correct digit')}"
        if near == "lowest" or (near == 0 and not values.imag.any() and values[0] == values.min()):
            return f"{found} from λ = {first}, {worst}."
        return f"{found} nearest {near:.12g}".replace("j", "i") + f", {worst}. The nearest is λ = {first}."

    def doubts(self) -> list[str]:
        return [doubt(self.errors.max(), "eigenvalues")] if self.errors is not None and self.exact_in_doubt else []

    def summary(self) -> list[str]:
        return []

    def excerpt(self, *, saved: bool) -> dict[str, list[str]]:
        columns = {
            "k": [str(k + 1) for k in range(len(self.spectrum))],
            "lambda": list(map(_in_full, self.spectrum.values)),
            "error estimate": [f"{error:.1e}" for error in self.spectrum.error_estimates],
        }
        return columns | ({} if self.errors is None else {"from exact": [f"{error:.1e}" for error in self.errors]})

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"Eigenfunctions": self._functions, "Eigenvalues": self._values}

    def _functions(self) -> Columns:
        """Each column's heading holds its eigenvalue, as in "u_2 (lambda = 4.0)"."""
        first, (x, modes) = self.spectrum.functions[0], tabulated(self.spectrum.functions)
        columns = [(first.variable, x)]
        for k, (value, mode) in enumerate(zip(self.spectrum.values, modes, strict=True), 1):
            headings = [f"{name}_{k} (lambda = {_in_full(value)})" for name in first.unknowns]
            columns += zip(headings, mode, strict=True)
        return columns

    def _values(self) -> Columns:
        values, errors = self.spectrum.values, self.spectrum.error_estimates
        k = np.arange(1, len(values) + 1)
        return [("k", k), ("real", values.real), ("imaginary", values.imag), ("error_estimate", errors)]

    def arrays(self) -> dict[str, Any]:
        """An unknown has one column for each eigenvalue."""
        first, (x, modes) = self.spectrum.functions[0], tabulated(self.spectrum.functions)
        functions = {first.variable: x, **dict(zip(first.unknowns, np.stack(modes, axis=-1), strict=True))}
        return {"eigenvalues": self.spectrum.values, "error_estimates": self.spectrum.error_estimates, **functions}

    def snippet(self) -> str:
        return f"""
from explorer.core import eigenvalues

spectrum = {self.problem.call().source}
print(spectrum.values, spectrum.error_estimates)
"""
