"""Unbounded intervals: the map from a bounded one, and the way back to a function of x."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.core.checks import Array, Domain
from explorer.core.formulas.tree import ONE, Node, Number
from explorer.core.functions.fit import Rows
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, merged, spread

OCTAVES = 44  # beyond, too few floats are left between t and 1


@dataclass(frozen=True)
class Map:
    """x = origin + scale · t / (1 − t²), for t in [0, 1], [−1, 0] or [−1, 1]. Powers of 1/x stay smooth in t."""

    domain: Domain  # with one or both ends infinite
    scale: float = 1.0
    centre: float = 0.0  # the origin, if both ends are infinite

    @property
    def origin(self) -> float:
        return next((end for end in self.domain if math.isfinite(end)), self.centre)

    @property
    def interval(self) -> Domain:
        return 0.0 - math.isinf(self.domain[0]), 0.0 + math.isinf(self.domain[1])

    def tree(self, t: Node) -> Node:
        """x as a formula in t."""
        return Number(self.origin) + Number(self.scale) * t / ((ONE - t) * (ONE + t))

    def point(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.origin + self.scale * t / ((1 - t) * (1 + t))

    def place(self, x: Array) -> Array:
        """The t of each x, which may be infinite."""
        y = np.clip((x - self.origin) / self.scale, -1e150, 1e150)
        return y / (0.5 + np.hypot(0.5, y))

    def unmapped(self, rows: Rows, edges: Array, terms: int) -> Piecewise:
        """Functions of t, resolved by so many terms between the edges, as series in x on pieces that double in width.

        They reach so far that a function with a limit has settled, and need no map to be used.
        """
        steps = self.scale * 2.0 ** np.arange(-1, OCTAVES)
        ends = self.origin + steps[-1] * np.array(self.interval)
        edges = merged(merged(ends, self.point(edges)), self.origin + np.concatenate([-steps, [0], steps]))
        t, transform = chebyshev_transform(terms + 24)  # for what the map's own curvature adds over an octave
        values = rows(self.place(spread(edges[:-1], edges[1:], t)))
        return Piecewise(edges, values.swapaxes(0, 1) @ transform.T)
