"""The paper's baseline: expand each L_i in Gegenbauer polynomials and integrate term by term, in O(n³)."""

import math

import numpy as np
from numpy.polynomial.legendre import legvander

from explorer.core.checks import Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.lagrange import Lagrange
from explorer.core.quadrature.nodes import gauss_nodes

BLOCK_ENTRIES = 2**22  # large, since each block of rows runs the whole recurrence


def gegenbauer_values(n: int, alpha: float, x: Array) -> Array:
    """G_0(x), …, G_n(x) with G_k(1) = 1, by (k + 2α) G_{k+1} = 2 (k + α) x G_k − k G_{k−1}. Entry k has x's shape.

    >>> gegenbauer_values(3, 0, np.array([0.5]))[:, 0]
    array([ 1. ,  0.5, -0.5, -1. ])
    """
    G = np.empty((n + 1, *np.shape(x)))
    G[0], G[1:2] = 1, x
    for k in range(1, n):
        product = x * G[k]
        G[k + 1] = product + k / (k + 2 * alpha) * (product - G[k - 1])  # in this form G_k(±1) is exact
    return G


def basis_matrix(x: Array, weights: Array, alpha: float, y: Array, order: int = 1) -> Array:
    """The q-fold integrals from −1 to each y of L_i = w_i Σ_k G_k(x_i) G_k / λ_k.

    The norms λ_k are taken by the rule itself. That changes only the last one on Lobatto nodes, as it must.
    """
    n = len(x) - 1
    at_nodes = gegenbauer_values(n + order, alpha, x)
    coefficients = at_nodes[: n + 1] * weights
    coefficients /= np.einsum("ki,ki->k", coefficients, at_nodes[: n + 1])[:, None]
    if alpha < -0.45:
        # The end nodes carry nearly all the weight, so their rounding spoils the orthogonality. Refine once.
        coefficients += coefficients @ (np.eye(n + 1) - at_nodes[: n + 1].T @ coefficients)
    P = np.empty((len(y), n + 1))
    step = BLOCK_ENTRIES // (n + order + 1)
    for first in range(0, len(y), step):
        checkpoint()
        rows = slice(first, first + step)
        G = at_nodes if np.array_equal(y[rows], x) else gegenbauer_values(n + order, alpha, y[rows])
        np.matmul(_integrals(G, alpha, y[rows], order).T, coefficients, out=P[rows])
    return P


def _integrals(G: Array, alpha: float, y: Array, order: int) -> Array:
    """The q-fold integrals from −1 of all but the last q of the G_k, from ∫ G_k = a_k G_{k+1} − b_k G_{k−1} + c_k."""
    k = np.arange(len(G) - 1.0)[:, None]
    a, b = np.ones_like(k), np.zeros_like(k)
    a[1:] = (k[1:] + 2 * alpha) / (2 * (k[1:] + alpha) * (k[1:] + 1))
    b[2:] = k[2:] / (2 * (k[2:] + alpha) * (k[2:] - 1 + 2 * alpha))
    c = (-1) ** k * (a - b)
    for q in range(order):
        size = len(G) - 1
        integrals = a[:size] * G[1:]
        integrals[1:] -= b[1:size] * G[:-2]
        integrals += c[:size] * ((1 + y) ** q / math.factorial(q))
        G = integrals
    G[:, y == -1] = 0
    return G


def fractional_basis_matrix(lagrange: Lagrange, lengths: Array, q: float) -> Array:
    """The integrals of any real order q from 0 to each length, for nodes in [0, 2], by way of Legendre's basis.

    That of P_k is (1 + y)^q k! / Γ(k + 1 + q) times Jacobi's P_k^(−q, q)(y), and follows from its recurrence.
    """
    t, _, w = gauss_nodes(n := len(lagrange.x) - 1, 0.5)
    coefficients = (legvander(t, n) * w[:, None] * (np.arange(n + 1) + 0.5)).T @ lagrange.values(1 + t)
    integrals = np.empty((n + 2, len(lengths)))
    integrals[0] = lengths**q / math.gamma(1 + q)
    integrals[-1] = -integrals[0]  # which starts the recurrence
    for k in range(n):
        integrals[k + 1] = ((2 * k + 1) * (lengths - 1) * integrals[k] - (k - q) * integrals[k - 1]) / (k + 1 + q)
    return integrals[:-1].T @ coefficients
