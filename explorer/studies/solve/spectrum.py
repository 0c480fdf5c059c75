"""The result of `eigenvalues`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.core.checks import Array
from explorer.core.solvers.eigen.continuum import Continuum
from explorer.studies.problem import Problem
from explorer.studies.solve.curves import tabulated
from explorer.studies.solve.result import Columns, Result, correct_digits, disagrees, doubt, in_full, trusted
from explorer.studies.words import counted

_WITH_OUTPUTS = 8  # eigenfunctions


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
        return " ".join([self._found(), *self.summary()])

    def _found(self) -> str:
        near, values = self.problem.near, self.spectrum.values
        first, found = trusted(values[0], self.spectrum.error_estimates[0]), counted(len(values), "eigenvalue")
        worst = f"the worst with {'about ' * bool(self.digits)}{counted(self.digits, 'correct digit')}"
        if near == "lowest" or (near == 0 and not values.imag.any() and values[0] == values.min()):
            return f"{found} from λ = {first}, {worst}."
        return f"{found} nearest {near:.12g}".replace("j", "i") + f", {worst}. The nearest is λ = {first}."

    def doubts(self) -> list[str]:
        return [doubt(self.errors.max(), "eigenvalues")] if self.errors is not None and self.exact_in_doubt else []

    def subjects(self) -> dict[str, tuple[str, Any]]:
        functions = enumerate(self.spectrum.functions[:_WITH_OUTPUTS])
        return {f"mode {k + 1}": (f"spectrum.functions[{k}]", function) for k, function in functions}

    def summary(self) -> list[str]:
        continuum = Continuum(self.spectrum.continuum)
        return [f"The spectrum is continuous {continuum}."] * bool(continuum.intervals)

    def excerpt(self, *, saved: bool) -> dict[str, list[str]]:
        columns = {
            "k": [str(k + 1) for k in range(len(self.spectrum))],
            "lambda": list(map(in_full, self.spectrum.values)),
            "error estimate": [f"{error:.1e}" for error in self.spectrum.error_estimates],
        }
        return columns | ({} if self.errors is None else {"from exact": [f"{error:.1e}" for error in self.errors]})

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"Eigenfunctions": self._functions, "Eigenvalues": self._values}

    def _functions(self) -> Columns:
        """Each column's heading holds its eigenvalue, as in "u_2 (lambda = 4.0)"."""
        columns, modes = self._mode_columns()
        for k, (value, mode) in enumerate(zip(self.spectrum.values, modes, strict=True), 1):
            headings = [f"{name}_{k} (lambda = {in_full(value)})" for name in self.spectrum.functions[0].unknowns]
            columns += zip(headings, mode, strict=True)
        return columns

    def _mode_columns(self) -> tuple[list[tuple[str, Any]], list[Any]]:
        """The points under their headings, and each eigenfunction there, one row an unknown."""
        x, modes = tabulated(self.spectrum.functions)
        return [(self.spectrum.functions[0].variable, x)], modes

    def _values(self) -> Columns:
        values, errors = self.spectrum.values, self.spectrum.error_estimates
        k = np.arange(1, len(values) + 1)
        return [("k", k), ("real", values.real), ("imaginary", values.imag), ("error_estimate", errors)]

    def arrays(self) -> dict[str, Any]:
        values, errors = self.spectrum.values, self.spectrum.error_estimates
        return {"eigenvalues": values, "error_estimates": errors, **self._mode_arrays()}

    def _mode_arrays(self) -> dict[str, Any]:
        """The last index of an unknown is that of the eigenvalue."""
        points, modes = self._mode_columns()
        return dict(points) | dict(zip(self.spectrum.functions[0].unknowns, np.stack(modes, axis=-1), strict=True))

    def snippet(self) -> str:
        return f"""
from explorer.core import eigenvalues

spectrum = {self.problem.call().source}
print(spectrum.values, spectrum.error_estimates)
"""
