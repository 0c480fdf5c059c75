"""Gauss–Gegenbauer nodes and weights on [−1, 1] in O(n), for arguments that are already checked.

Degree n means N = n + 1 nodes x = cos θ, the zeros of G_N. Only the half with x ≥ 0 is computed, largest first,
so θ is the angle from the nearer end and sin θ keeps its relative accuracy.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from explorer.core.checks import Array

FEW_NODES = 120  # up to here every node comes from the singular values
BLOCK = 4096  # interior nodes are found this many at a time, to stay in the cache


class Nodes(NamedTuple):
    """Ascending nodes x on [−1, 1], √(1 − x²) at full relative accuracy, and the quadrature weights."""

    x: Array
    sines: Array
    weights: Array


def gauss_nodes(n: int, alpha: float) -> Nodes:
    """The n + 1 zeros of G_{n+1}, with the weights for ∫ f(x) (1 − x²)^(α − ½) dx.

    >>> gauss_nodes(2, 0.5).weights * 9
    array([5., 8., 5.])
    """
    N = n + 1
    if N <= FEW_NODES:
        half = _end_nodes(N, alpha, (N + 1) // 2, N)
    else:
        count = 10 + int(alpha**2 / 12)
        ends = _end_nodes(N, alpha, count, min(N, 4 * count + 30))
        half = np.empty((3, (N + 1) // 2))
        for first in range(count - 1, half.shape[1], BLOCK):
            last = min(first + BLOCK, half.shape[1])
            half[:, first:last] = _interior_nodes(N, alpha, np.arange(first + 1.0, last + 1))
        ends[2] *= half[2, count - 1] / ends[2, -1]  # both parts hold this node, each in its own scale
        half[:, :count] = ends
    return _mirrored(half, N, total_weight(alpha))


def stacked_gauss_nodes(n: int, alphas: Array) -> Nodes:
    """`gauss_nodes` for a vector of α at once: each array has one row for each α."""
    N = n + 1
    if N > FEW_NODES:
        return Nodes(*np.array([gauss_nodes(n, alpha) for alpha in alphas]).reshape(-1, 3, N).swapaxes(0, 1))
    half = np.empty((3, len(alphas), (N + 1) // 2))
    step = 2**18 // N**2
    for first in range(0, len(alphas), step):
        half[:, first : first + step] = _end_nodes(N, alphas[first : first + step, None], (N + 1) // 2, N)
    return _mirrored(half, N, np.array([total_weight(alpha) for alpha in alphas])[:, None])


def total_weight(alpha: float) -> float:
    """∫ (1 − x²)^(α − ½) dx over [−1, 1]."""
    return math.sqrt(math.pi) * math.gamma(alpha + 0.5) / math.gamma(alpha + 1)


def _mirrored(half: Array, N: int, total: float | Array) -> Nodes:
    """All N nodes from those with x ≥ 0, with the weights scaled to their known sum."""
    whole = np.concatenate([half[..., : N // 2], half[..., ::-1]], axis=-1)
    x, sines, weights = whole
    x[..., : N // 2] *= -1
    if N % 2:
        x[..., N // 2] = 0.0
    weights *= total / weights.sum(axis=-1, keepdims=True)
    return Nodes(x, sines, weights)


def _end_nodes(N: int, alpha: float | Array, count: int, K: int) -> Array:
    """x, sin θ and unscaled weights of the `count` largest nodes. α is a number or a column.

    By the differential equation, the scaled derivatives F_k of G_N at one point obey a three-term recurrence. At a
    zero it is an eigenproblem for cot θ, and near an end its first K terms are enough.
    """
    k = np.arange(1.0, K)
    b2 = _couplings(N, alpha, k)
    c = _singular_values(np.sqrt(b2))[..., :count]
    s = 1 / np.hypot(1, c)
    x = c * s

    B = s * s * b2.T[..., None]  # B[k − 1] is B_k
    if x.ndim == 1 and count <= 16:  # so few are quicker one by one, as Python's floats
        F = np.array([_downward(*node) for node in zip(x.tolist(), B.T.tolist(), strict=True)]).T
    else:
        F = np.array(_downward(x, B))

    # The addition theorem gives the weight as a sum of positive terms.
    products = np.cumprod(B * (1 + 2 * alpha / k).T[..., None], axis=0)
    weights = (1 + (products * (F[2:] / F[1]) ** 2).sum(axis=0)) / (s * s)

    delta = (2 * alpha + 1) * F[0] / (N * (N + 2 * alpha) * s * F[1])  # one Newton step in θ
    return np.array([np.sin(np.arctan(c) - delta), s + x * delta, weights * (1 + 4 * alpha * c * delta)])


def _downward(x: Any, B: Any) -> list[Any]:
    """F_0 … F_K by the recurrence from F_K = 1, for one node or an array of them."""
    F = [x**0, x]
    for B_k in B[::-1]:
        F.append(x * F[-1] - B_k * F[-2])
    return F[::-1]


def cotangents(N: int, alphas: Array) -> Array:
    """cot θ of the nodes with x ≥ 0, largest first, for a column of α. It skips the weights and the Newton step."""
    return _singular_values(np.sqrt(_couplings(N, alphas, np.arange(1.0, N))))


def _couplings(N: int, alpha: float | Array, k: Array) -> Array:
    """b_k², the coefficients of the recurrence between derivatives."""
    return (N - k) * (N + k + 2 * alpha) / ((2 * k - 1 + 2 * alpha) * (2 * k + 1 + 2 * alpha))


def _singular_values(b: Array) -> Array:
    """Those of the upper bidiagonal matrices with diagonal b_1, b_3, … and superdiagonal b_2, b_4, …"""
    size = b.shape[-1] // 2 + 1
    flat = np.zeros((*b.shape[:-1], size * size))
    flat[..., :: size + 1][..., : (b.shape[-1] + 1) // 2] = b[..., ::2]
    flat[..., 1 :: size + 1] = b[..., 1::2]
    return np.linalg.svd(flat.reshape(*b.shape[:-1], size, size), compute_uv=False)


def _interior_nodes(N: int, alpha: float, k: Array) -> tuple[Array, Array, Array]:
    """x, sin θ and unscaled weights of the nodes numbered k from x = 1, by Stieltjes' series S for G_N."""
    rho = N + alpha
    theta0 = (k - 0.5 + alpha / 2) * (math.pi / rho)
    h = _series_coefficients(rho, alpha, math.sin(theta0[0]))
    bend = alpha * (1 - alpha) / rho**2
    d = bend / 2 / np.tan(theta0)
    for _ in range(3):
        cot = 1 / np.tan(theta0 + d)
        z = 0.5 - 0.5j * cot
        S = h[0] * z + h[1]
        for h_m in h[2:]:
            S *= z
            S += h_m
        d -= (d + np.angle(S) / rho) / np.sqrt(1 + bend * (1 + cot * cot))
    sines = np.sin(theta0 + d)
    return np.sin((N + 1 - 2 * k) * (math.pi / (2 * rho)) - d), sines, sines ** (2 * alpha) * np.abs(S) ** 2


def _series_coefficients(rho: float, alpha: float, sine: float) -> list[complex]:
    """h_m = (α)_m (1 − α)_m / (m! (ρ + 1)_m), highest first, for as long as the terms matter at this sin θ."""
    h = [1 + 0j]
    for m in range(1, 31):
        h.append(h[-1] * (alpha + m - 1) * (m - alpha) / (m * (rho + m)))
        if abs(h[-1]) < 1e-17 * (2 * sine) ** m:
            break
    return h[::-1]


@lru_cache(maxsize=16)
def jacobi_rule(count: int, b: float) -> tuple[Array, Array]:
    """Gauss–Jacobi nodes and weights for ∫ t^b f(t) dt over (0, 1), with b > −1, by Golub and Welsch's method.

    The weights are accurate relative to their sum, which is what counts where nearly all of it lies beside 0.
    """
    from scipy.linalg import eigh_tridiagonal

    k = np.arange(1.0, count)
    m = 2 * k + b
    diagonal = np.concatenate([[(b + 1) / (b + 2)], (1 + b * b / (m * (m + 2))) / 2])
    t, vectors = eigh_tridiagonal(diagonal, k * (k + b) / (m * np.sqrt((m + 1) * (2 * k - 1 + b))))
    return np.maximum(t, 1e-30), vectors[0] ** 2 / (b + 1)
