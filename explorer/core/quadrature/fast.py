"""Integration matrices in O(n²), for any nodes.

The interval is cut into panels of equal angle, like Chebyshev points. On one panel a polynomial of degree n makes
a bounded number of waves, so its values on a fixed grid determine it to rounding, and a fixed table integrates it.
A row is the part within its point's panel, plus Taylor's formula for what is carried in from the panels before.
"""

import math
from functools import cache

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.barycentric import barycentric_matrix
from explorer.core.quadrature.lagrange import Lagrange, alternating

GRID = 96  # points on a panel
HALF_WAVES = 36  # on a panel: then the Chebyshev coefficients past the grid's degree are below rounding
NEAR = 0.6  # nodes within this many widths of a panel are near it
COARSE_GRID = 24  # points that resolve 1 / (t − x) on a panel for every other node x; also the grid for small n
ROWS_AT_ONCE = 256


def fast_matrix(lagrange: Lagrange, lengths: Array, reach: float, order: int = 1) -> Array:
    """The q-fold integrals of the L_i from 0 to each of the `lengths`, none of which exceeds `reach`."""
    if len(lagrange.x) <= GRID and len(lengths) <= ROWS_AT_ONCE:  # one panel, into which nothing is carried
        checkpoint()
        panel = _Panel(lagrange, order)
        panel.move_to(0.0, reach)
        return panel.within(lengths[:, None]) @ panel.values
    P = np.empty((len(lengths), len(lagrange.x)))
    _fill(P, lagrange, lengths, reach, order)
    return P


def symmetric_matrix(lagrange: Lagrange) -> Array:
    """The matrix of order 1 at nodes that are symmetric in [0, 2], from P[n − j, n − i] = ∫ L_i − P[j, i]."""
    N = len(lagrange.x)
    half = N // 2
    P = np.empty((N, N))
    _fill(P[: half + 1], lagrange, np.append(lagrange.x[:half], 1.0), 2.0, 1)
    total = P[half] + P[half, ::-1]  # row `half` reaches the middle, which for an odd N is its own node
    np.subtract(total, P[:half][::-1, ::-1], out=P[N - half :])
    return P


def _fill(P: Array, lagrange: Lagrange, lengths: Array, reach: float, order: int) -> None:
    N = len(lagrange.x)
    count = 1 if N <= GRID else 2 * math.ceil(N / 2 / HALF_WAVES)
    edges = [reach * (1 + math.sin((k / count - 0.5) * math.pi)) / 2 for k in range(count + 1)]
    in_order = (lengths[:-1] <= lengths[1:]).all()
    ranks = None if in_order else np.argsort(lengths)
    cuts = [0, *lengths.searchsorted(edges[1:-1], "right", ranks).tolist(), len(lengths)]

    panel = (_SplitPanel if lagrange.exponent is None and count > 1 else _Panel)(lagrange, order)
    for k in range(count):
        panel.move_to(edges[k], edges[k + 1] - edges[k])
        for first in range(cuts[k], cuts[k + 1], ROWS_AT_ONCE):
            checkpoint()
            rows = slice(first, min(first + ROWS_AT_ONCE, cuts[k + 1]))
            if ranks is None:  # written in place, since a copy would cost as much as the arithmetic
                panel.integrals(lengths[rows], out=P[rows])
            else:
                P[ranks[rows]] = panel.integrals(lengths[ranks[rows]])
        if cuts[k + 1] == len(lengths):
            return
        panel.carry()


def _chebyshev_grid(size: int) -> Lagrange:
    """Chebyshev points of [0, 1], ends included."""
    xi = np.ones(size)
    xi[[0, -1]] = 0.5
    return Lagrange(np.sin(np.linspace(0, math.pi / 2, size)) ** 2, alternating(xi))


_grids = {size: _chebyshev_grid(size) for size in (GRID, COARSE_GRID)}
_from_coarse = _grids[COARSE_GRID].values(_grids[GRID].x)
_factorials = np.array([math.factorial(k) for k in range(limits.ORDER)], dtype=float)


@cache
def _tables(size: int, order: int) -> tuple[Array, Array]:
    """Two constant matrices that act on a polynomial's values on the grid.

    The first gives its q-fold integral up to each grid point s, divided by s^q and times the barycentric weight of s.
    That quotient is a polynomial of the same degree, and interpolating it keeps the relative accuracy of short
    integrals. The second gives the integrals of orders q down to 1 over the whole panel.
    """
    grid = _grids[size]
    s = grid.x[1:]
    means = np.zeros((size, size))
    means[0, 0] = 1 / math.factorial(order)
    means[1:] = barycentric_matrix(grid, s, order) / s[:, None] ** order
    whole = [barycentric_matrix(grid, s[-1:], q) for q in range(order, 0, -1)]
    return grid.xi[:, None] * means, np.vstack(whole)


def _quotients(numerators: Array | float, t: Array, x: Array) -> Array:
    """numerators / (t_k − x_i). Where a point is on a node, that term is finite and swamps the others."""
    differences = t[:, None] - x
    differences += 1e-100
    return np.divide(numerators, differences, out=differences)


class _Panel:
    """The L_i on the grid of the current panel, and their integrals of orders q down to 1 up to its left edge."""

    most_values = GRID

    def __init__(self, lagrange: Lagrange, order: int) -> None:
        N = len(lagrange.x)
        size = COARSE_GRID if N <= COARSE_GRID else GRID
        self.lagrange, self.order, self.grid = lagrange, order, _grids[size]
        self.means, self.whole = _tables(size, order)
        self.powers, self.factorials = np.arange(order), _factorials[:order]
        # The values and the carried integrals share an array, so that one product combines both.
        self.stacked = np.zeros((min(size, self.most_values) + order, N))
        self.values, self.carried = self.stacked[:-order], self.stacked[-order:]

    def move_to(self, left: float, width: float) -> None:
        self.left, self.width = left, width
        self._sample()

    def integrals(self, ends: Array, out: Array | None = None) -> Array:
        """The rows for these points of the panel."""
        h = ends[:, None] - self.left
        return self._combine(self.within(h), h**self.powers / self.factorials, out)

    def within(self, h: Array) -> Array:
        """From values on the grid to their integrals over the lengths h, a column, from the left edge."""
        C = _quotients(1.0, h[:, 0] / (self.width or 1), self.grid.x)
        return C @ self.means / (C @ self.grid.xi)[:, None] * h**self.order

    def carry(self) -> None:
        """Take the carried integrals on to the right edge."""
        lags = self.powers - self.powers[:, None]
        taylor = (lags >= 0) * (self.width**self.powers / self.factorials)[lags]
        self.carried[:] = self._combine(self.width ** (self.powers[::-1, None] + 1) * self.whole, taylor)

    def _sample(self) -> None:
        t = self.left + self.width * self.grid.x
        if self.lagrange.exponent is None:
            terms = _quotients(self.lagrange.xi, t, self.lagrange.x)
            np.divide(terms, terms.sum(axis=1, keepdims=True), out=self.values)
        else:
            self.values[:] = self.lagrange.values(t)

    def _combine(self, of_values: Array, of_carried: Array, out: Array | None = None) -> Array:
        """of_values @ (the L_i on the grid) + of_carried @ (the carried integrals)."""
        return np.matmul(np.concatenate([of_values, of_carried], axis=1), self.stacked, out=out)


class _SplitPanel(_Panel):
    """The same in a quarter of the work, for the second barycentric form.

    For a node far from the panel, ξ_i / (t − x_i) is smooth in t, and is held on a coarser grid.
    """

    most_values = COARSE_GRID

    def _sample(self) -> None:
        x, xi, far_terms = (self.lagrange.x - self.left) / self.width, self.lagrange.xi, self.values
        self.near = near = slice(*x.searchsorted([-NEAR, 1 + NEAR]))
        self.near_terms = _quotients(xi[near], self.grid.x, x[near])
        x[near] = np.inf
        np.subtract(_grids[COARSE_GRID].x[:, None], x, out=far_terms)
        np.divide(xi, far_terms, out=far_terms)
        self.denominators = self.near_terms.sum(axis=1) + _from_coarse @ far_terms.sum(axis=1)

    def _combine(self, of_values: Array, of_carried: Array, out: Array | None = None) -> Array:
        of_terms = of_values / self.denominators
        block = super()._combine(of_terms @ _from_coarse, of_carried, out)
        block[:, self.near] += of_terms @ self.near_terms
        return block
