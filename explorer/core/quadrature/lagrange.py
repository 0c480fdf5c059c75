"""The Lagrange polynomials L_i of a set of nodes, by the barycentric formulas."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.nodes import Nodes

BLOCK_ENTRIES = 2**16  # work arrays of about this size stay in the cache


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices that cut `rows` rows into blocks that fit the cache. The work can be cancelled before each."""
    step = max(1, BLOCK_ENTRIES // columns)
    for first in range(0, rows, step):
        checkpoint()
        yield slice(first, min(first + step, rows))


def alternating(magnitudes: Array) -> Array:
    """(−1)^i times entry i, along the last axis."""
    signed = magnitudes.copy()
    signed[..., 1::2] *= -1
    return signed


def sine_weights(nodes: Nodes) -> Array:
    """The barycentric weights ξ_i = (−1)^i sin θ_i √w_i of Gauss nodes, also of stacked ones."""
    return alternating(nodes.sines * np.sqrt(nodes.weights))


def weight_formulas(nodes: Nodes) -> dict[str, Array]:
    """The barycentric weights of Gauss nodes by the paper's three formulas, each with largest magnitude 1.

    Each is evaluated as printed, from the nodes as rounded. "product" is 1 / Π (x_i − x_j), "root" is
    (−1)^i √((1 − x_i²) w_i) and "sine" is (−1)^i sin(arccos x_i) √w_i. `sine_weights` is more accurate than all
    three, since it has θ_i from before the rounding.
    """
    x, _, w = nodes
    found = {
        "product": Lagrange.through(x).xi,
        "root": alternating(np.sqrt((1 - x**2) * w)),
        "sine": alternating(np.sin(np.arccos(x)) * np.sqrt(w)),
    }
    return {name: xi / np.abs(xi).max() for name, xi in found.items()}


@dataclass(frozen=True)
class Lagrange:
    """The Lagrange polynomials of the ascending nodes x, whose barycentric weights are ξ.

    With no `exponent` they are evaluated by the second barycentric form, L_i = (ξ_i / (t − x_i)) / Σ_j ξ_j / (t − x_j).
    Its sum cancels where the L_i are large, so it suits well-placed nodes only. With |ξ_i| 2^exponent = 1 / |ω'(x_i)|
    they are evaluated by the first form, L_i = ω(t) / (ω'(x_i) (t − x_i)), which is slower and suits any nodes.
    """

    x: Array
    xi: Array
    exponent: int | None = None

    @classmethod
    def through(cls, x: Array) -> "Lagrange":
        """The first form for any distinct nodes, with weights from the product formula in O(n²)."""
        mantissas, exponents = np.empty(len(x)), np.empty(len(x), dtype=int)
        for rows in blocks(len(x), len(x)):
            differences = x[rows, None] - x
            np.fill_diagonal(differences[:, rows], 1)
            mantissas[rows], exponents[rows] = _row_products(differences)
        least = int(exponents.min())
        return cls(x, alternating(np.ldexp(1 / mantissas, least - exponents)), -least)

    def terms(self, t: Array) -> tuple[Array, Array]:
        """C and d such that L_i(t_k) = C[k, i] ξ_i / d[k].

        Row k of C is 1 / (t_k − x_i) times the distance to the nearest node. So no entry exceeds 1, and a point on
        or right beside a node needs no special case.
        """
        nearest = np.searchsorted(self.x[:-1] + (self.x[1:] - self.x[:-1]) / 2, t)
        nearest += self.x.take(nearest + 1, mode="clip") == t  # a midpoint can round onto a node
        np.minimum(nearest, len(self.x) - 1, out=nearest)
        at_nearest = np.arange(len(t)), nearest
        C = t[:, None] - self.x
        distances = C[at_nearest]
        C[at_nearest] = 1
        product = None if self.exponent is None else _row_products(C)
        np.divide(distances[:, None], C, out=C)
        C[at_nearest] = 1
        if product is None or self.exponent is None:
            return C, C @ self.xi
        mantissas, exponents = product
        return C, np.copysign(np.ldexp(1 / mantissas, -exponents - self.exponent), self.xi[nearest])

    def values(self, t: Array) -> Array:
        """L_i(t_k), one row a point."""
        L = np.empty((len(t), len(self.x)))
        for rows in blocks(*L.shape):
            C, d = self.terms(t[rows])
            C *= self.xi
            np.divide(C, d[:, None], out=L[rows])
        return L

    def derivatives(self, order: int) -> Array:
        """The q-th derivatives of the L_j at the nodes x_i.

        With r_k = 1 / (x_i − x_k), L_j(x_i + h) = (ξ_j / ξ_i) r_j h Π (1 + r_k h) over all k but i and j. The
        coefficient of h^q comes from the partial products on either side of j. (The usual recurrence in q divides the
        factor j out instead, which loses digits at high orders.)
        """
        N = len(self.x)
        D = np.empty((N, N))
        for rows in blocks(N, N * order):
            r = self.x[rows, None] - self.x
            np.fill_diagonal(r[:, rows], np.inf)
            np.reciprocal(r, out=r)
            before, after = _partial_products(r, order), _partial_products(r[:, ::-1], order)
            coefficient = np.einsum("kij,kij->ij", before, after[::-1, :, ::-1])
            D[rows] = math.factorial(order) * r * coefficient * self.xi / self.xi[rows, None]
        np.fill_diagonal(D, -D.sum(axis=1))  # so that a constant has derivative zero
        return D

    def lebesgue_constant(self, low: float, high: float) -> float:
        """The maximum of Σ |L_i| on [low, high], from the middle of every gap and a fine search of the worst gaps."""
        edges = np.concatenate([[low], self.x, [high]])
        widths = np.diff(edges)
        worst = np.argsort(self._lebesgue_function(edges[:-1] + widths / 2))[-3:]
        fine = edges[worst, None] + widths[worst, None] * np.linspace(0, 1, 65)
        return float(self._lebesgue_function(np.append(fine, [low, high])).max())

    def _lebesgue_function(self, t: Array) -> Array:
        sums = np.concatenate([np.abs(self.values(t[rows])).sum(axis=1) for rows in blocks(len(t), len(self.x))])
        return np.where(np.isnan(sums), np.inf, sums)


def _row_products(factors: Array) -> tuple[Array, NDArray[np.int_]]:
    """|Π factors| of each row as mantissa and binary exponent, since the product itself may be out of range."""
    mantissas, exponents = np.frexp(factors)
    product, exponent = np.ones(len(factors)), exponents.sum(axis=1)
    for first in range(0, factors.shape[1], 1000):  # a product of 1000 mantissas cannot underflow
        product, carried = np.frexp(product * mantissas[:, first : first + 1000].prod(axis=1))
        exponent += carried
    return np.abs(product), exponent


def _partial_products(r: Array, count: int) -> Array:
    """Entry [k, i, j] is the coefficient of h^k in the product of (1 + r[i, m] h) over m < j, for k < count."""
    coefficients = np.zeros((count, *r.shape))
    coefficients[0] = 1
    for k in range(1, count):
        np.cumsum(r[:, :-1] * coefficients[k - 1, :, :-1], axis=1, out=coefficients[k, :, 1:])
    return coefficients
