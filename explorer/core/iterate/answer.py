"""A solution with its error, which is its distance from another resolution and the effect of rounding."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array, Domain
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import Piecewise


@dataclass(frozen=True)
class Answer:
    """For each unknown: its size, the error of its discretisation, and that which the residual's rounding causes."""

    function: Piecewise
    nodes: Array
    sizes: Array
    gaps: Array
    rounding: Array
    history: tuple[float, ...] = ()

    @cached_property
    def noise(self) -> Array:
        return self.rounding + 2 * EPS * self.sizes

    @cached_property
    def errors(self) -> Array:
        return self.gaps + self.noise

    @cached_property
    def relative_errors(self) -> Array:
        """An unknown that is zero to rounding has no size of its own, and is measured against the largest."""
        largest = self.sizes.max()
        vanishes = (self.sizes <= 30 * self.noise) & (self.errors <= 1e-11 * largest)
        return self.errors / np.maximum(np.where(vanishes, largest, self.sizes), 1e-300)

    @property
    def relative_error(self) -> float:
        return float(self.relative_errors.max())


@dataclass(frozen=True)
class FieldAnswer:
    """In two variables. The errors do not hold inside the `exceptions`: small boxes where the data are rough."""

    function: Patchwork
    sizes: Array
    errors: Array
    exceptions: tuple[tuple[Domain, Domain], ...] = ()
    obstacle: str = ""  # why the errors are not smaller, if that is known

    @property
    def relative_errors(self) -> Array:
        """An unknown that is only rounding is measured against the largest."""
        largest = self.sizes.max()
        return self.errors / np.maximum(np.where(self.sizes < 1e-13 * largest, largest, self.sizes), 1e-300)


def side_by_side(functions: Sequence[Piecewise], which: Any) -> list[NDArray[Any]]:
    """The functions `which` of each, at the same points, enough to show the largest of any: (pieces, which, points)."""
    if all(f.edges is functions[0].edges or np.array_equal(f.edges, functions[0].edges) for f in functions[1:]):
        terms = max(f.coefficients.shape[2] for f in functions)
        return [f.samples(which, terms) for f in functions]
    x = np.unique(np.concatenate([f.sample_points().ravel() for f in functions]))
    return [f.at(x, which)[None] for f in functions]


def distance(one: Piecewise, other: Piecewise, which: Any) -> Array:
    """The largest difference of each function: a row a piece if they share a mesh, and else one row."""
    first, second = side_by_side([one, other], which)
    return np.abs(first - second).max(axis=2)
