"""Maps of the pairs (n, α) at which the paper's algorithms divide by zero."""

import numpy as np
from numpy.typing import ArrayLike

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.progress import checkpoint
from explorer.core.quadrature.collisions import gauss_points, legendre_count, row_margins, square_margins
from explorer.core.quadrature.nodes import FEW_NODES, cotangents, stacked_gauss_nodes
from explorer.core.quadrature.optimal import Search

__all__ = ["feasibility_map", "optimal_feasibility_map"]

COLUMNS = 256  # values of α at a time, to stay in the cache


def feasibility_map(ns: ArrayLike, alphas: ArrayLike, *, extra_points: int = 0) -> Array:
    """The margin of each pair (n, α), with a row for each n. Algorithm 1 fails where it is below 1e-13.

    The margin is the least |1 + t_k − 2 (1 + x_i) / (1 + x_j)| over the Gauss nodes x_i, x_j and the
    ⌈(n + 1)/2⌉ + `extra_points` Legendre points t_k.

    >>> feasibility_map([3, 4], [0.5, 1.0]) < 1e-13
    array([[False, False],
           [False,  True]])
    """
    n_values, alpha_values = _degrees("ns", ns), _alphas(alphas)
    extra_points = checks.integer("extra_points", extra_points, 0, limits.EXTRA_POINTS)
    _check_size(len(n_values) * len(alpha_values))
    overhead = 1000 * (n_values + 10).sum()  # of each row, however short
    _check_work(len(alpha_values) * ((n_values + 1) ** 2 + _node_work(n_values)).sum() + overhead)

    margins = np.empty((len(n_values), len(alpha_values)))
    for row, n in zip(margins, n_values.astype(int).tolist(), strict=True):
        for first in range(0, len(row), COLUMNS):
            checkpoint()
            part = slice(first, first + COLUMNS)
            row[part] = square_margins(_from_left_end(n, alpha_values[part]), legendre_count(n) + extra_points)
    return margins


def optimal_feasibility_map(
    ns: ArrayLike,
    ms: ArrayLike,
    alphas: ArrayLike,
    *,
    m_max: int = 20,
    r: float = 2,
    alpha_a: float = 0,
    alpha_b: float | None = None,
) -> Array:
    """The margins of Algorithms 9 and 10, of shape (len(ns), len(ms), len(alphas)).

    The integration points x_k are the Gauss nodes for (n, α). The margin is the least
    |t_s − (1 − x_k + 2 z_i) / (1 + x_k)| over the ⌈(m + 1)/2⌉ Legendre points t_s and the m + 1 nodes z_i of row k:
    those for α*_k if m ≤ m_max, and for α_a otherwise. The keywords are those of `optimal_matrix`.

    >>> optimal_feasibility_map([10], [14], [0.0, 0.5]) > 1e-13
    array([[[ True,  True]]])
    """
    n_values, m_values, alpha_values = _degrees("ns", ns), _degrees("ms", ms), _alphas(alphas)
    search = Search.checked(m_max, r, alpha_a, alpha_b)
    _check_size(len(n_values) * len(m_values) * len(alpha_values))
    searched = m_values[m_values <= search.m_max]
    search.check_degree("ms", int(searched.max(initial=0)))
    # The cost of one row for every m: the comparisons, and below m_max the search for α* and its nodes.
    row_work = 2 * (m_values + 1).sum() + ((searched + 5) * 50 * (search.r + 1) + _node_work(searched)).sum()
    overhead = len(n_values) * ((_node_work(m_values) + 2 * 10**4).sum() + 3 * 10**4 * (searched + 10).sum())
    _check_work(len(alpha_values) * (row_work * (n_values + 1) + _node_work(n_values)).sum() + overhead)

    margins = np.empty((len(n_values), len(m_values), len(alpha_values)))
    for plane, n in zip(margins, n_values.astype(int).tolist(), strict=True):
        step = min(COLUMNS, 2**13 // (n + 1))
        for first in range(0, len(alpha_values), step):
            y = stacked_gauss_nodes(n, alpha_values[first : first + step]).x.ravel()
            for row, m in zip(plane, m_values.astype(int).tolist(), strict=True):
                z = search.adjoint_nodes(y, m)[1].x if m <= search.m_max else gauss_points(m, search.alpha_a)
                row[first : first + step] = row_margins(z, y, legendre_count(m)).reshape(-1, n + 1).min(axis=1)
    return margins


def _from_left_end(n: int, alphas: Array) -> Array:
    """1 + x for the Gauss nodes, with a column for each α."""
    if n < FEW_NODES:
        c = cotangents(n + 1, alphas[:, None]).T
        sines = 1 / np.hypot(1, c)
        x = c * sines
    else:
        x, sines, _ = (part.T[::-1][: n // 2 + 1] for part in stacked_gauss_nodes(n, alphas))
    left = sines**2 / (1 + x)  # 1 − x, without the cancellation
    return np.ascontiguousarray(np.vstack([left[: (n + 1) // 2], 1 + x[::-1]]))


def _degrees(name: str, value: ArrayLike) -> Array:
    degrees = _vector(name, value)
    wrong = (degrees < 0) | (degrees > limits.MAP_DEGREE) | (degrees != np.round(degrees))
    if wrong.any():
        raise checks.refusal(name, degrees[wrong][0], f"whole numbers from 0 to {limits.MAP_DEGREE}")
    return degrees


def _alphas(value: ArrayLike) -> Array:
    alphas = _vector("alphas", value)
    for extreme in (alphas.min(initial=0), alphas.max(initial=0)):
        checks.alpha(extreme, "alphas")
    return alphas


def _vector(name: str, value: ArrayLike) -> Array:
    values = checks.reals(name, value, limits.MAP_PAIRS)
    if values.ndim > 1:
        raise checks.refusal(name, value, "a number or a flat list of numbers")
    return values.ravel()


def _node_work(degrees: Array) -> Array:
    """The cost of one rule among many. Large ones cannot be stacked."""
    return np.where(degrees < FEW_NODES, 100, 10**5)


def _check_size(pairs: int) -> None:
    if pairs > limits.MAP_PAIRS:
        raise InputError(f"A map must have at most {limits.MAP_PAIRS} pairs, not {pairs}. Take a coarser grid.")


def _check_work(work: float) -> None:
    if work > limits.MAP_WORK:
        raise InputError(
            f"This map takes about {work:.1e} comparisons, and the limit is {limits.MAP_WORK:.0e}. "
            "Take smaller degrees or a coarser grid, or compute it in parts."
        )
