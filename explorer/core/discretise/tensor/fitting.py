"""The separable operator that is nearest to a linearised equation, and whose inverse preconditions it."""

from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.tensor.axis import SLOPE
from explorer.core.discretise.tensor.grid import MEAN, TensorGrid, Terms
from explorer.core.discretise.tensor.operator import Quantity
from explorer.core.discretise.tensor.separable import Resolvent, Separable, unsolved


def coefficient(terms: Terms, row: int, unknown: int, *orders: int) -> Array:
    """With an axis for x and one for y, each of length 1 if it does not vary."""
    return np.atleast_2d(terms.get((row, Quantity(unknown, orders)), 0.0))


class SeparableFit:
    """One unknown's own equation as s(x, y) (Lx + Ly) u, and each of its conditions as a factor times a constant row.

    Attributes:
        terms: Those of this operator.
        factors: s, and the factor of each condition, by row.
        lines: For each axis, the coefficients of u, u' and u'' in its L.
        units: For each row, the size of its terms after division by the factor, where u is of size 1.
    """

    def __init__(self, grid: TensorGrid, terms: Terms, k: int) -> None:
        self.grid, self.k, self.row = grid, k, grid.operator.equations[k]
        self.sides = [sides[k] for sides in grid.operator.sides]
        self.terms: Terms = {}
        self.factors: dict[int, Any] = {}
        self.units: dict[int, float] = {}
        self.lines = self._equation(terms)
        self.rows = [np.array([self._condition(terms, row, d) for row in self.sides[d]]) for d in (0, 1)]

    def _mean(self, values: Array, axis: int) -> Array:
        if values.shape[axis] == 1:
            return values
        return (values @ self.grid.shares[1])[:, None] if axis else (self.grid.shares[0] @ values)[None]

    def _split(self, values: Array) -> tuple[Array, Array]:
        """As nearly as can be, a function of x plus one of y."""
        of_x, of_y = self._mean(values, 1), self._mean(values, 0)
        half = self._mean(of_x, 0) / 2
        return of_x - half, of_y - half

    def _reaction(self, c: Array, diffusion: float) -> tuple[Array, Array]:
        """Away from a strong sink the nearest sum may be a source, and so resonate. Geometric means serve then."""
        of_x, of_y = self._split(c)
        top = max(c.real.max(), 0) + diffusion
        if np.iscomplexobj(c) or of_x.max() + of_y.max() <= top:
            return of_x, of_y
        of_x, of_y = ((top - np.exp(self._mean(np.log(top - c), axis))) / 2 for axis in (1, 0))
        return of_x, of_y

    def _equation(self, terms: Terms) -> list[Array]:
        row, k, axes = self.row, self.k, self.grid.axes
        a, b, c = (coefficient(terms, row, k, *orders) for orders in ((2, 0), (0, 2), (0, 0)))
        in_x, in_y = self._split(np.log(a / b))
        A, B = np.exp(in_x), np.exp(-in_y)
        s = self.factors[row] = a / A * np.sqrt(b * A / (a * B))
        C = self._reaction((c + terms.get((row, MEAN), 0.0)) / s, (4 / axes[0].length) ** 2 * np.abs(A).mean())
        drifts = (
            self._mean(coefficient(terms, row, k, 1, 0) / s, 1),
            self._mean(coefficient(terms, row, k, 0, 1) / s, 0),
        )
        fitted = {(2, 0): A, (0, 2): B, (1, 0): drifts[0], (0, 1): drifts[1], (0, 0): C[0] + C[1]}
        self.terms |= {(row, Quantity(k, orders)): s * part for orders, part in fitted.items() if part.any()}
        lines: list[Array] = [np.empty((3, axis.n), self.grid.operator.dtype) for axis in axes]
        for line, parts in zip(lines, zip(C, drifts, (A, B), strict=True), strict=True):
            line[0], line[1], line[2] = (part.ravel() for part in parts)
        self.units[row] = min(
            np.abs(line[2]) @ axis.weights / axis.length**3 for line, axis in zip(lines, axes, strict=True)
        )
        return lines

    def _condition(self, terms: Terms, row: int, d: int) -> Array:
        axis, shape = self.grid.axes[d], self.grid.shapes[row]
        own = [q for r, q in terms if r == row and q.unknown == self.k and not q.orders[1 - d]]
        entries = np.array([terms[row, q] + np.zeros(shape) for q in own]).reshape(len(own), -1)
        slopes = np.array([q.across == SLOPE for q in own])
        scaled = entries / np.where(slopes, axis.length, 1)[:, None]
        # The slopes alone, where they can, so that what is left over is of a lower order.
        leading = scaled[slopes] if scaled[slopes].any(axis=0).all() else scaled
        first = leading[(leading != 0).argmax(axis=0), np.arange(leading.shape[1])]
        factor = np.sign(first) * np.abs(leading).max(axis=0)
        self.factors[row], self.units[row] = factor.reshape(shape), 1.0
        means = (entries / factor) @ self.grid.shares[1 - d]
        self.terms |= {(row, q): mean * self.factors[row] for q, mean in zip(own, means, strict=True)}
        return means @ np.array([axis.at_stations[q.across, q.station] for q in own])

    @cached_property
    def _inverse(self) -> Separable:
        first, second = zip(self.grid.axes, self.lines, self.rows, strict=True)
        same = first[0] is second[0] and all(map(np.array_equal, first[1:], second[1:]))
        try:
            x = Resolvent(*first)
            return Separable(x, x if same else Resolvent(*second))
        except ValueError:  # a matrix is singular, or not finite
            raise unsolved() from None

    def solve(self, rows: list[Array], mismatch: Array | float) -> tuple[Array, Array]:
        x, y = (np.array([(rows[row] / self.factors[row]).ravel() for row in sides]) for sides in self.sides)
        return self._inverse.solve(rows[self.row] / self.factors[self.row], (x, y), mismatch)
