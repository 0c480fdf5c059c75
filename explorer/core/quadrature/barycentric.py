"""The paper's construction: Gauss–Legendre quadrature of the barycentric formula, in O(n³)."""

import math

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.quadrature.lagrange import Lagrange, blocks
from explorer.core.quadrature.nodes import gauss_nodes, jacobi_rule


def barycentric_matrix(
    lagrange: Lagrange, lengths: Array, order: float = 1, *, start: float = 0.0, count: int | None = None
) -> Array:
    """The q-fold integrals of the L_i from `start` to y = start + length, one row a length.

    By Cauchy's formula they are ∫ (y − t)^(q−1) / (q−1)! L_i(t) dt. The default `count` of Legendre points,
    ⌈(n + q) / 2⌉, is the least that is exact. If q is not whole, Jacobi points take the kernel as their weight.
    """
    N = len(lagrange.x)
    if order % 1:
        t, w = jacobi_rule(count := count or (N + 1) // 2, max(order - 1, EPS - 1))
        fractions, kernel = 1 - t, w / w.sum() / math.gamma(order + 1)
    else:
        t, _, w = gauss_nodes((count := count or (N + int(order)) // 2) - 1, 0.5)
        fractions, kernel = (1 + t) / 2, w / 2 * ((1 - t) / 2) ** (order - 1) / math.gamma(order)
    P = np.zeros((len(lengths), N))
    for rows in blocks(len(lengths), count * N):
        for part in blocks(count, N):
            points = start + lengths[rows, None] * fractions[part]
            C, d = lagrange.terms(points.ravel())
            P[rows] += ((kernel[part] / d.reshape(points.shape))[:, None] @ C.reshape(*points.shape, N))[:, 0]
    P *= lagrange.xi
    P *= lengths[:, None] ** order
    return P
