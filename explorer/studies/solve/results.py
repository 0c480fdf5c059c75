"""A problem's answer, with what is needed to draw it and to judge it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError
from explorer.core.formulas import CheckedFunction
from explorer.core.formulas.tree import Unknown, find
from explorer.core.progress import checkpoint
from explorer.studies.problem import Problem
from explorer.studies.solve.sampling import evenly, outline, sample_points

SPREAD = 300  # points of a curve at least,
DENSITY = 1.5  # and this many for each coefficient of each piece,
MOST_POINTS = 3000  # but only its outline beyond this many
RESIDUAL_POINTS = 400  # each may need an integral
ENVELOPE_POINTS = 100


@dataclass(frozen=True, eq=False)
class Curve:
    x: Array
    y: NDArray[Any]


def thinned(x: Array, y: NDArray[Any], most: int = MOST_POINTS) -> Curve:
    kept = outline(y, most)
    return Curve(x[kept], y[kept])


def envelope(x: Array, size: Array, most: int = ENVELOPE_POINTS) -> Curve:
    """The largest of each run of points. Rounding errors pass through zero at random, which on a log axis is a blur."""
    run = -(-size.size // most)
    runs = np.pad(np.nan_to_num(size, nan=-1), (0, -size.size % run), constant_values=-1).reshape(-1, run)
    kept = np.unique(np.r_[0, run * np.arange(len(runs)) + runs.argmax(axis=1), size.size - 1])
    return Curve(x[kept], size[kept])


def correct_digits(relative_error: float) -> int:
    return int(np.clip(np.floor(-np.log10(max(relative_error, EPS))), 0, 15)) if relative_error < 1 else 0


def _disagrees(gap: Any, estimate: Any, size: Any) -> bool:
    """Whether a gap is too large to be the solver's error, or rounding in the formula of the exact answer."""
    return bool(np.any(gap > 100 * estimate + 1e-10 * size))


def _doubt(gap: float, answer: str) -> str:
    return (
        f"The formula given as exact is {gap:.2g} away from the computed {answer}, far more than the estimated error. "
        "Check that it belongs to this problem."
    )


@dataclass(frozen=True, eq=False)
class Samples:
    """One solution or eigenfunction, made ready to draw."""

    solution: Any
    x: Array
    values: NDArray[Any]  # at x, one row an unknown
    derivatives: tuple[dict[str, Curve], ...]  # the first, the second, … up to each unknown's order
    residuals: tuple[Curve, ...]  # one an equation

    @property
    def sizes(self) -> dict[str, float]:
        """The largest magnitude of each unknown. One that is zero throughout counts as 1."""
        sizes = np.abs(self.values).max(axis=1)
        return {name: float(size) or 1.0 for name, size in zip(self.solution.unknowns, sizes, strict=True)}


def sampled(solution: Any) -> Samples:
    x = sample_points([solution], SPREAD, DENSITY)
    derivatives = []
    for k in range(1, max(1, *solution.orders) + 1):
        checkpoint()
        names = [name for name, order in zip(solution.unknowns, solution.orders, strict=True) if k <= max(order, 1)]
        derivatives.append({name: thinned(x, solution[name](x, derivative=k)) for name in names})
    # Between the samples lies no end and no break, where the equation may be singular or jump.
    between = (x[:-1] + np.diff(x) / 2)[evenly(x.size - 1, RESIDUAL_POINTS)]
    try:
        residuals = tuple(Curve(between, np.abs(row)) for row in np.atleast_2d(solution.residual(between)))
    except InputError:  # a coefficient is not finite at one of the points
        residuals = ()
    return Samples(solution, x, np.atleast_2d(solution(x)), tuple(derivatives), residuals)


@dataclass(frozen=True, eq=False)
class SolveResult:
    """`solution` is what `solve` returned."""

    problem: Problem
    solution: Any
    samples: Samples
    exact: Mapping[str, Array]  # at samples.x, for the unknowns that have a formula; NaN where it is not finite
    evolves: bool  # whether all conditions are given at one point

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
        return any(_disagrees(error, estimates[name], sizes[name]) for name, error in self.errors.items())

    @property
    def doubt(self) -> str:
        return _doubt(max(self.errors.values()), "solution")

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


@dataclass(frozen=True, eq=False)
class SpectrumResult:
    """`spectrum` is what `eigenvalues` returned."""

    problem: Problem
    spectrum: Any
    exact: Array | None  # the exact eigenvalue nearest to each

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
        return self.errors is not None and _disagrees(self.errors, self.spectrum.error_estimates, self.sizes)

    @property
    def doubt(self) -> str:
        return _doubt(0.0 if self.errors is None else self.errors.max(), "eigenvalues")

    @property
    def digits(self) -> int:
        """Of the worst eigenvalue. The nearest exact one may belong to another, so the estimate always counts."""
        errors = self.spectrum.error_estimates
        if self.errors is not None and not self.exact_in_doubt:
            errors = np.maximum(errors, self.errors)
        return correct_digits(float((errors / self.sizes).max()))


def study(problem: Problem) -> SolveResult | SpectrumResult:
    """Solve the problem, and compare the answer with the exact one where that is given.

    >>> study(Problem("u' = u", "u(0) = 1", (0, 1), exact="exp(x)", n=6, tol=1e-6)).digits
    9
    """
    system = problem.system()
    if system.has_eigenvalue:
        problem.exact_eigenvalues([])  # a mistake in it is better found before the work
        spectrum = problem.solve()
        return SpectrumResult(problem, spectrum, problem.exact_eigenvalues(spectrum.values))
    formulas = problem.exact_solution() if problem.exact else {}
    solution = problem.solve()
    samples = sampled(solution)
    exact = {name: _finite_values(formula, samples.x) for name, formula in formulas.items()}
    points = {node.at for node in find(Unknown, *(condition.residual for condition in system.conditions))}
    return SolveResult(problem, solution, samples, exact, len(points) == 1)


def _finite_values(exact: CheckedFunction, x: Array) -> Array:
    """A formula such as sin(x)/x may fail at single points."""
    values = exact.unchecked(x)
    finite = np.isfinite(values)
    return np.where(finite, values, np.nan) if finite.any() else exact(x)
