"""A function of one variable, sampled for drawing or for a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.progress import checkpoint
from explorer.studies.solve.sampling import evenly, outline, sample_points

SPREAD = 300  # points of a curve at least,
DENSITY = 1.5  # and this many for each coefficient of each piece,
MOST_POINTS = 3000  # but only its outline beyond this many
RESIDUAL_POINTS = 400  # each may need an integral
ENVELOPE_POINTS = 100
FILE_SPREAD = 1000  # as SPREAD and DENSITY, for the rows of a file
FILE_DENSITY = 4
FILE_NUMBERS = 10**7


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


def tabulated(functions: Sequence[Any]) -> tuple[Array, list[NDArray[Any]]]:
    """Points from end to end that crowd where the pieces do, and each function's values there, one row an unknown."""
    x = sample_points(functions, FILE_SPREAD, FILE_DENSITY)
    x = x[evenly(x.size, FILE_NUMBERS // (len(functions) * len(functions[0].unknowns) + 1))]
    return x, [np.atleast_2d(function(x)) for function in functions]
