"""Integration matrices in O(n²), for any nodes.

The interval is cut into panels of equal angle, like Chebyshev points. On one panel a polynomial of degree n makes
a bounded number of waves, so its values on a fixed grid determine it to rounding, and a fixed table integrates it.
A row is the part within its point's panel, plus Taylor's formula for what is carried in from the panels before.
"""

import math
from functools import cache

import numpy as np

from explorer.core.checks import Array
from explorer.core.quadrature.barycentric import assembled, barycentric_rows
from explorer.core.quadrature.lagrange import Lagrange, Rows, alternating

GRID = 96  # points on a panel
HALF_WAVES = 36  # on a panel: then the Chebyshev coefficients past the grid's degree are below rounding
NEAR = 0.6  # nodes within this many widths of a panel are near it
FAR_GRID = 24  # points that resolve 1 / (t − x) on a panel for every other node x
ROWS_AT_ONCE = 256


def _chebyshev_grid(size: int) -> Lagrange:
    """Chebyshev points of [0, 1], ends included."""
    xi = np.ones(size)
    xi[[0, -1]] = 0.5
    return Lagrange(np.sin(np.linspace(0, math.pi / 2, size)) ** 2, alternating(xi))


_grid, _far_grid = _chebyshev_grid(GRID), _chebyshev_grid(FAR_GRID)
_from_far_grid = _far_grid.values(_grid.x)


@cache
def _tables(order: int) -> tuple[Array, Array]:
    """Two matrices that act on a polynomial's values on the grid.

    The first gives its q-fold integral up to each grid point s, divided by s^q. That is a polynomial of the same
    degree, and interpolating it keeps the relative accuracy of short integrals. The second gives its integrals of
    orders 1 to q over the whole panel.
    """
    s = _grid.x[1:]
    means = np.zeros((GRID, GRID))
    means[0, 0] = 1 / math.factorial(order)
    means[1:] = assembled(barycentric_rows(_grid, s, order), (GRID - 1, GRID)) / s[:, None] ** order
    whole = [assembled(barycentric_rows(_grid, s[-1:], q), (1, GRID)) for q in range(1, order + 1)]
    return _grid.xi[:, None] * means, np.vstack(whole)


def fast_rows(lagrange: Lagrange, lengths: Array, reach: float, order: int = 1) -> Rows:
    """The q-fold integrals of the L_i from 0 to each of the `lengths`, none of which exceeds `reach`."""
    N = len(lagrange.x)
    count = 1 if N <= GRID else math.ceil(N / HALF_WAVES)
    edges = reach * np.sin(np.arange(count + 1) * (math.pi / 2 / count)) ** 2
    ascending = np.argsort(lengths, kind="stable")
    cuts = [0, *np.searchsorted(lengths[ascending], edges[1:-1]).tolist(), len(lengths)]

    means, whole = _tables(order)
    orders = np.arange(order)
    factorials = np.array([math.factorial(k) for k in range(order)], dtype=float)
    lags = orders[:, None] - orders
    panel = (_SplitPanel if lagrange.exponent is None and count > 1 else _Panel)(lagrange, order)
    for k in range(count):
        left, width = edges[k], edges[k + 1] - edges[k]
        panel.move_to(left, width)
        for first in range(cuts[k], cuts[k + 1], ROWS_AT_ONCE):
            rows = ascending[first : min(first + ROWS_AT_ONCE, cuts[k + 1])]
            h = lengths[rows] - left
            C, d = _grid.terms(h / (width or 1))
            within = (C @ means) * (h**order / d)[:, None]
            yield rows, panel.combine(within, (h[:, None] ** orders / factorials)[:, ::-1])
        if cuts[k + 1] == len(lengths):
            break
        taylor = (lags >= 0) * (width**orders / factorials)[lags]
        panel.carried[:] = panel.combine(width ** (orders[:, None] + 1) * whole, taylor)


class _Panel:
    """The L_i on the grid of the current panel, and their integrals of orders 1 to q up to its left edge."""

    def __init__(self, lagrange: Lagrange, order: int, size: int = GRID) -> None:
        self.lagrange = lagrange
        self.stacked = np.zeros((size + order, len(lagrange.x)))  # one array, so that one product combines both
        self.values, self.carried = self.stacked[:size], self.stacked[size:]

    def move_to(self, left: float, width: float) -> None:
        self.values[:] = self.lagrange.values(left + width * _grid.x)

    def combine(self, of_values: Array, of_carried: Array) -> Array:
        """of_values @ (the L_i on the grid) + of_carried @ (the carried integrals)."""
        return np.concatenate([of_values, of_carried], axis=1) @ self.stacked


class _SplitPanel(_Panel):
    """The same in a quarter of the work, for the second barycentric form.

    For a node far from the panel, ξ_i / (t − x_i) is smooth in t, and is held on a coarser grid.
    """

    def __init__(self, lagrange: Lagrange, order: int) -> None:
        super().__init__(lagrange, order, FAR_GRID)

    def move_to(self, left: float, width: float) -> None:
        x, xi, far_terms = self.lagrange.x - left, self.lagrange.xi, self.values
        self.near = near = slice(*np.searchsorted(x, [-NEAR * width, (1 + NEAR) * width]))
        differences = width * _grid.x[:, None] - x[near]
        differences[differences == 0] = 1e-100  # a grid point on a node: that term then swamps the others
        self.near_terms = xi[near] / differences
        x[near] = np.inf
        np.subtract(width * _far_grid.x[:, None], x, out=far_terms)
        np.divide(xi, far_terms, out=far_terms)
        self.denominators = self.near_terms.sum(axis=1) + _from_far_grid @ far_terms.sum(axis=1)

    def combine(self, of_values: Array, of_carried: Array) -> Array:
        of_terms = of_values / self.denominators
        block = super().combine(of_terms @ _from_far_grid, of_carried)
        block[:, self.near] += of_terms @ self.near_terms
        return block
