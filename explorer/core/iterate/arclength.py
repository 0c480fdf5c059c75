"""Pseudo-arclength continuation: the parameter is one more unknown, and a hyperplane is one more equation.

The solutions w = (z, p) of F(z, p) = 0 form a curve. At a fold F_z is singular, but the bordered matrix

    | F_z  F_p |
    |  normal  |

is not, as long as the hyperplane lies across the curve.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Generic

import numpy as np

from explorer.core.checks import Array
from explorer.core.iterate.newton import P

DIFFERENCE = 1e-7  # the relative step in p for F_p. Its error moves a fold along the curve, and so not in p


class Bordered(Generic[P]):
    """F(z, p) = 0 and normal · (w − through) = 0, as a `Discretisation` whose last quantity is p.

    `at` gives the equations for a value of p. `unit` is a large change of p, toward values at which they exist.
    """

    def __init__(self, at: Callable[[float], P], normal: Array, through: Array, unit: float) -> None:
        self.at, self.normal, self.through, self.unit = cache(at), normal, through, unit
        self._near = near = self.at(float(through[-1]))
        last = near.values(through[:-1]).shape[-2]
        self.n, self.unknowns, self.controlled = near.n + 1, np.r_[near.unknowns, last], np.r_[near.controlled, last]

    def residual(self, w: Array) -> Array:
        return np.append(self.at(float(w[-1])).residual(w[:-1]), self.normal @ (w - self.through))

    def linearise(self, w: Array, sizes: Array | None = None) -> "BorderedJacobian":
        z, p = w[:-1], float(w[-1])
        inner = self.at(p).linearise(z, None if sizes is None else sizes[:, :-1])
        nearby = p + np.copysign(DIFFERENCE * max(abs(p), 1e-3 * abs(self.unit)), self.unit)
        rate = (self.at(float(nearby)).residual(z) - inner.residual) / (nearby - p)
        return BorderedJacobian(inner, rate, self.normal, np.append(inner.residual, self.normal @ (w - self.through)))

    def values(self, w: Array) -> Array:
        values = self._near.values(w[..., :-1])
        p = np.broadcast_to(w[..., -1, None, None, None], (*values.shape[:-2], 1, values.shape[-1]))
        return np.concatenate([values, p], axis=-2)

    def tails(self, w: Array) -> Array:
        return np.pad(self._near.tails(w[:-1]), [(0, 0), (0, 1)])

    def scales(self, peaks: Array) -> Array:
        return np.append(self._near.scales(peaks[:-1]), max(peaks[-1], 1e-3 * abs(self.unit)))

    def function(self, w: Array) -> Any:
        return self.at(float(w[-1])).function(w[:-1])


@dataclass(frozen=True, eq=False)
class BorderedJacobian:
    """Solved by block elimination, which keeps the band of F_z. One step of refinement makes that stable at a fold."""

    inner: Any  # F_z, which can also `apply` itself
    rate: Array  # F_p
    normal: Array
    residual: Array

    @cached_property
    def natural_tangent(self) -> Array:
        """dw/dp."""
        return np.append(self.inner.solve(-self.rate[:, None])[:, 0], 1.0)

    def tangent(self) -> Array:
        """The direction of the curve, with normal · tangent = 1."""
        return self.natural_tangent / (self.normal @ self.natural_tangent)

    def solve(self, r: Array) -> Array:
        """Without the last row of r, the answer is the change of z alone, on the hyperplane."""
        if len(r) == len(self.rate):
            return self.solve(np.pad(r, [(0, 1), (0, 0)]))[:-1]
        w = self._eliminated(r)
        product = np.vstack([self.inner.apply(w[:-1]) + self.rate[:, None] * w[-1], self.normal @ w])
        return w + self._eliminated(r - product)

    def rounding(self, w: Array) -> Array:
        return np.pad(self.inner.rounding(w[:-1]), [(0, 1), (0, 0)])

    def _eliminated(self, r: Array) -> Array:
        w = np.zeros_like(r)
        w[:-1] = self.inner.solve(r[:-1])
        return w + self.tangent()[:, None] * (r[-1] - self.normal @ w)
