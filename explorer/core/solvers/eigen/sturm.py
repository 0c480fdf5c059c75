"""Sturm's theorem: as many eigenvalues lie below λ as the solution that meets the first condition has zeros.

The count takes the coefficients as constant on small cells, and so owes nothing to the collocation that it checks.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import Array
from explorer.core.discretise.operator import Operator
from explorer.core.functions.piecewise import merged, spread
from explorer.core.functions.zeros import zoom
from explorer.core.solvers.eigen.second_order import End, SecondOrder

CELLS = 48  # on a piece
_CROWD = 2.0 ** -np.arange(0, 30, 0.5)


@dataclass(frozen=True)
class ZeroCount:
    """The cells between the ascending points x."""

    equation: SecondOrder
    ends: tuple[End, End]
    x: Array

    @classmethod
    def of(cls, operator: Operator, edges: Array) -> "ZeroCount | None":
        """For a Sturm–Liouville problem, in any form, with separate conditions and a positive weight."""
        equation = SecondOrder.of(operator)
        if equation is None or equation.ends is None or not all(end.is_known for end in equation.ends):
            return None
        t = np.cos(np.linspace(np.pi, 0, CELLS + 1)[1:-1])
        count = cls(equation, equation.ends, merged(edges, spread(edges[:-1], edges[1:], t).ravel()))
        weight = count._coefficients[2]
        return count._with_wells() if (weight >= 0).all() and weight.any() else None

    def below(self, value: float) -> int:
        """The number of eigenvalues below a value."""
        (P, Q, W), h = self._coefficients, np.diff(self.x)
        spend(100 + 0.4 * len(h))
        Q, m = Q + value * W, P / 2
        k = np.sqrt(np.abs(Q - m * m)) + 1e-150 / h
        turns, angle = np.divmod(k * h * (m * m < Q), np.pi)
        C, S = np.cos(angle), np.where(m * m < Q, np.sin(angle), np.tanh(k * h)) / k
        zeros, ratio = int(min(turns.sum(), 1e18)), self.ends[0].ratio  # u'/u
        for a, b, c, d in np.column_stack([C + m * S, S, -Q * S, C - m * S]).tolist():
            u, slope = (b, d) if abs(ratio) > 1e150 else (a + b * ratio, c + d * ratio)
            zeros += u <= 0
            ratio = slope / u if u else np.inf
        return zeros + (ratio < self.ends[1].ratio < np.inf)

    def eigenvalue(self, index: int, low: float, high: float) -> float:
        """The eigenvalue that has `index` others below it, by bisection."""
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (low, middle) if self.below(middle) > index else (middle, high)
        return high

    def between(self, a: float, b: float) -> "ZeroCount":
        """With the conditions at other places, which must not be singular."""
        return ZeroCount(self.equation, self.ends, self.x[(self.x >= a) & (self.x <= b)])

    def finer(self) -> "ZeroCount":
        return self._with(spread(self.x[:-1], self.x[1:], np.array([-1, 1]) / 3).ravel())

    @cached_property
    def wells(self) -> tuple[Array, Array]:
        """The deepest minima of the potential, and the width of the cells around each."""
        x = self.x[:-1] + np.diff(self.x) / 2
        V = self.equation.potential(x)
        k = 1 + np.flatnonzero((V[1:-1] < V[:-2] - 1e-9 * np.abs(V[1:-1])) & (V[1:-1] <= V[2:]))
        k = k[np.argsort(V[k])[:16]]
        return zoom(self.equation.potential, x[k - 1], x[k + 1], 7) if k.size else x[k], x[k + 1] - x[k - 1]

    def _with_wells(self) -> "ZeroCount":
        """A steep well may lie between two cells."""
        wells, widths = self.wells
        return self._with((wells + np.concatenate([_CROWD, -_CROWD])[:, None] * widths).ravel())

    def _with(self, points: Array) -> "ZeroCount":
        return ZeroCount(self.equation, self.ends, merged(self.x, points)) if points.size else self

    @cached_property
    def _coefficients(self) -> tuple[Array, Array, Array]:
        """At the middle of each cell, for u divided by its power at each singular end, which no constant can follow."""
        x = self.x[:-1] + np.diff(self.x) / 2
        P, Q, W = self.equation.coefficients(x)
        g, slope = (sum(end.power / (x - end.place) ** n for end in self.ends) for n in (1, 2))
        terms = np.array([Q, P * g, g * g, -slope])
        Q = np.where(np.abs(terms.sum(axis=0)) > 1e-8 * np.abs(terms).max(axis=0), terms.sum(axis=0), 0.0)
        P, Q, W = np.clip(np.nan_to_num([P + 2 * g, Q, W]), -1e140, 1e140)
        return P, Q, W
