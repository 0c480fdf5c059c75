"""A function on an infinite interval: its pieces reach so far that beyond them it is a constant, or a polynomial."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array, Domain
from explorer.core.functions.piecewise import Piecewise

SETTLED = 1e-2  # the share of its range within which a plotted function counts as at its limit


@dataclass(frozen=True)
class Asymptote:
    """The polynomial with these `derivatives` at the `cut`, which is the first edge for `side` 0 and the last for 1."""

    side: int
    cut: float
    derivatives: NDArray[Any]

    @classmethod
    def of(cls, function: Piecewise, side: int, error: float, degree: int | None = None) -> "Asymptote":
        """`function` holds u, u', …. The degree is that of the last to be steady, and more than an error."""
        cut, other = function.edges[[0, -1]][:: -1 if side else 1]
        here, inside = function.at(np.array([cut, cut + (other - cut) / 16])).T
        if degree is None:
            telling = np.abs(here) * abs(other - cut) ** np.arange(len(here)) > 100 * error
            steady = np.flatnonzero((telling & (np.abs(here - inside) < 1e-2 * np.abs(here)))[1:])
            degree = 1 + int(steady[-1]) if steady.size else 0
        return cls(side, float(cut), here[: degree + 1])

    def continued(self, values: NDArray[Any], x: Array, order: int = 0) -> NDArray[Any]:
        """A derivative's `values` at x, with those beyond the cut taken from the polynomial."""
        beyond = x > self.cut if self.side else x < self.cut
        terms = self.derivatives[order:]
        far = np.full(beyond.sum(), terms[-1] if len(terms) else 0.0)
        for k in range(len(terms) - 1, 0, -1):
            far = terms[k - 1] + far * (x[beyond] - self.cut) / k
        values = np.array(values)
        values[beyond] = far
        return values

    def reach(self, function: Piecewise) -> float | None:
        """The outermost point at which the function visibly differs from the polynomial, if there is one."""
        y = function.samples([len(self.derivatives) - 1]).ravel()
        gap = np.abs(y - self.derivatives[-1])
        x = function.sample_points().ravel()[gap > max(SETTLED * gap.max(), 1e-11 * np.abs(y).max())]
        return float(x[-self.side]) if x.size else None


def window(domain: Domain, edges: Array, reaches: list[float]) -> Domain:
    """A finite part of the domain, with round ends, that shows all up to the `reaches` and some of the calm beyond."""
    points = [*filter(math.isfinite, domain), *reaches]
    low, high = min(points, default=0), max(points, default=0)
    if low == high:
        return float(edges[0]), float(edges[-1])
    margin = (high - low) / (2 * sum(map(math.isinf, domain)))
    step = 10 ** math.floor(math.log10(margin))
    a, b = math.floor((low - margin) / step) * step, math.ceil((high + margin) / step) * step
    return max(float(f"{a:.14g}"), float(edges[0])), min(float(f"{b:.14g}"), float(edges[-1]))
