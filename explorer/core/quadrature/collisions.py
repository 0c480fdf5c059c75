"""How near the mapped Legendre points come to the nodes. Arguments are already checked.

The row for the upper limit y_j evaluates the barycentric formula at the Legendre points t_k, mapped to [−1, y_j].
One lands on the node x_i when 1 + t_k = 2 (1 + x_i) / (1 + y_j). The margin is the least difference of the two sides.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint
from explorer.core.quadrature.lagrange import blocks
from explorer.core.quadrature.nodes import gauss_nodes

INFEASIBLE = 1e-13  # a margin up to this is zero, to rounding. (Whether it falls below one ε is a matter of luck.)


@dataclass(frozen=True)
class Approach:
    """The closest approach: in row j, Legendre point k of `count` comes nearest to node i. All count from 0."""

    j: int
    k: int
    i: int
    count: int
    margin: float
    limit: float  # the upper limit of row j
    point: float  # the mapped Legendre point
    node: float

    @property
    def collides(self) -> bool:
        return self.margin <= INFEASIBLE


class CollisionError(SolveError):
    """A mapped Legendre point lands on a node, so the barycentric formula divides by zero. See `.collision`."""

    def __init__(self, collision: Approach) -> None:
        super().__init__(collision)
        self.collision = collision

    def __str__(self) -> str:
        c = self.collision
        return (
            f"In row j = {c.j}, which integrates up to {c.limit:.15g}, the Legendre point k = {c.k} lands on the node "
            f"i = {c.i} at x = {c.node:.15g}, so the barycentric formula divides by zero. "
            "algorithm_3, integration_matrix and optimal_matrix have no such failure."
        )


def legendre_count(n: int) -> int:
    """⌈(n + 1)/2⌉, the fewest Legendre points that integrate degree n exactly."""
    return n // 2 + 1


def optimal_legendre_count(m: int, y: Array) -> int:
    """The count for a set of upper limits: one more where 0 would be both a node and a Legendre point of [−1, 1]."""
    return legendre_count(m) + bool(m % 4 == 0 and (y == 1).any())


def row_margins(x: Array, y: Array, count: int) -> Array:
    """The margin of each upper limit y_j against the nodes x, which are one vector or a row for each j.

    A row that ends at −1 evaluates nothing, and its margin is infinite.
    """
    t = gauss_points(count - 1, 0.5)
    x = np.broadcast_to(x, (len(y), x.shape[-1]))
    margins = np.empty(len(y))
    for rows in blocks(*x.shape):
        checkpoint()
        margins[rows] = _misses(x[rows], y[rows, None], t)[0].min(axis=1)
    return margins


def closest_approach(x: Array, y: Array, count: int, domain: tuple[float, float] = (-1.0, 1.0)) -> Approach:
    """Where the least of `row_margins` occurs. x and y lie in [−1, 1]; the positions returned lie in `domain`."""
    j = int(row_margins(x, y, count).argmin())
    nodes = x[j] if x.ndim == 2 else x
    t = gauss_points(count - 1, 0.5)
    misses, nearest = _misses(nodes, y[j], t)
    i = int(misses.argmin())
    k = int(nearest[i])
    point = ((y[j] + 1) * t[k] + y[j] - 1) / 2
    a, b = domain
    places = (float(a / 2 + b / 2 + (b - a) / 2 * place) for place in (y[j], point, nodes[i]))
    return Approach(j, k, i, count, float(misses[i]), *places)


def square_margins(u: Array, count: int) -> Array:
    """The margins of many rules whose upper limits are their own nodes. u = 1 + x has a column for each rule.

    Only i ≤ j can matter, and i = j gives 1 − max t_k, so no margin is larger than that. It is less than half of
    any gap between Legendre points by more than a cell of the table below. So the table, which is three times as
    fast as a search, names the right point for every ratio that can be the closest.
    """
    target = 1 + gauss_points(count - 1, 0.5)
    cells = 2.0 ** np.ceil(np.log2(4 / target[0]))  # to a unit; a power of 2 scales without rounding
    edges = np.r_[0, (target[1:] + target[:-1]) / 2, 2] * cells
    nearest = np.repeat(target * cells, np.diff(edges.astype(np.intp)))
    least = np.full(u.shape[1], target[0] * cells)
    for j in range(1, len(u)):
        ratios = u[:j] * (2 * cells / u[j])
        ratios -= nearest.take(ratios.astype(np.intp), mode="clip")
        np.minimum(least, np.abs(ratios, out=ratios).min(axis=0), out=least)
    return least / cells


@lru_cache(maxsize=256)
def gauss_points(n: int, alpha: float) -> Array:
    """Gauss nodes that a map needs again and again. They are shared, and so read-only."""
    x = gauss_nodes(n, alpha).x.copy()
    x.flags.writeable = False
    return x


def _misses(x: Array, y: Array, t: Array) -> tuple[Array, np.ndarray]:
    """For each node, the least |1 + t_k − 2 (1 + x) / (1 + y)| and its k."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(y > -1, 2 * (1 + x) / (1 + y), np.inf)
    k = np.searchsorted(1 + (t[1:] + t[:-1]) / 2, ratios)
    return np.abs((1 + t)[k] - ratios), k
