"""The solution that `solve_telegraph` returns."""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.solvers.telegraph.field import Field, quietly


class TelegraphSolution:
    """u(x, t) on [0, length] × [0, time].

    `error_estimate` is the estimated largest absolute error. `n` is the degree of u_xx in x, on the nodes for
    `alpha`, and `slabs` is the number of pieces in time.
    """

    def __init__(self, field: Field, length: float, time: float, alpha: float, slabs: int, error: float) -> None:
        self._field = field
        self.length, self.time, self.error_estimate = length, time, error
        self.n, self.alpha, self.slabs = field.rule.n, alpha, slabs

    def __call__(self, x: ArrayLike, t: ArrayLike) -> Array:
        """u at the points (x, t), which broadcast against each other."""
        x, t = self._points(x, t)
        try:
            shape = np.broadcast_shapes(x.shape, t.shape)
        except ValueError:
            shapes = f"{x.shape} and {t.shape}"
            raise InputError(f"x and t must broadcast, but have shapes {shapes}. For all pairs, use grid.") from None
        _limit(math.prod(shape), limits.POINTS, "points")
        (xs, i), (ts, j) = (np.unique(values, return_inverse=True) for values in (x, t))
        if len(xs) * len(ts) <= 2 * math.prod(shape):  # a mesh, or a line along x or t
            return self._grid(xs, ts)[i.reshape(x.shape), j.reshape(t.shape)]
        _limit(math.prod(shape), limits.TELEGRAPH_EVALUATION // (self.n + 1), "scattered points")
        with quietly():
            return self._field.pairs(*(values.ravel() for values in np.broadcast_arrays(x, t))).reshape(shape)

    def grid(self, x: ArrayLike, t: ArrayLike) -> Array:
        """u at every pair of an x and a t, in the shape (len(x), len(t))."""
        x, t = self._points(x, t)
        for name, values in (("x", x), ("t", t)):
            if values.ndim > 1:
                raise InputError(f"{name} must be a flat list of points, not of shape {values.shape}.", argument=name)
        _limit(x.size * t.size, limits.POINTS, "points")
        return self._grid(x.ravel(), t.ravel())

    def __repr__(self) -> str:
        return (
            f"<TelegraphSolution u(x, t) on [0, {self.length:g}] × [0, {self.time:g}]: n = {self.n}, α = {self.alpha:g}"
            f", {self.slabs} slab{'s' * (self.slabs != 1)}, error about {self.error_estimate:.1e}>"
        )

    def _points(self, x: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        return checks.points("x", x, (0.0, self.length)) / self.length, checks.points("t", t, (0.0, self.time))

    def _grid(self, x: Array, t: Array) -> Array:
        _limit(max(len(x), len(t)), limits.TELEGRAPH_EVALUATION // (self.n + 1), "values of x, or of t,")
        with quietly():
            return self._field.grid(x, t)


def _limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"x and t may give at most {most} {what} in one call, not {count}.")
