"""The error factor η of a quadrature on [−1, x], and the α that makes it least. Arguments are already checked.

η(α) = 2^m ∫ ω from −1 to x, where ω is the monic polynomial whose zeros are the m + 1 Gauss nodes for α.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.limits import ALPHA_MIN
from explorer.core.progress import checkpoint

SCAN_STEP = 0.1  # η goes like cos(α (θ − π/2) + …) at x = cos θ, so it seldom turns twice within a unit of α
SLOPE_STEP = 1e-5
MOST_STEPS = 200  # of the root finder, which takes about 10, and 60 beside a double zero
BLOCK = 2**15  # values of η at a time, to stay in the cache


class Scan(NamedTuple):
    """What the search in α finds, with a row for each point."""

    zeros: Array  # ascending, with NaN between them
    least: Array  # the α of least |η|, for a row without a zero


def eta_values(x: Array | float, m: int, alpha: Array | float) -> Array:
    """η at points x and parameters α that broadcast together.

    >>> round(float(eta_values(1.0, 1, 0.0)) * 3, 12)  # 2 ∫ (x² − ½) dx
    -2.0
    """
    y = _folded(x, m)
    return (1 + y) * _mean(y, m, alpha)


def optimal_alphas(x: Array, m: int, r: float, alpha_b: float) -> Array:
    """α* for each point of a vector: the zero of η nearest 0, or else the α of least |η|, in [ALPHA_MIN, r].

    A minimum on the lower edge gives way to α_b, and so does m = 0, where α changes nothing. The ends take α = ½.
    """
    y, row = _distinct(_folded(x, m))
    alphas = np.full(len(y), alpha_b)
    step = BLOCK // len(_grid(r))
    for first in range(0, len(y) if m else 0, step):
        checkpoint()
        zeros, least = scan(y[first : first + step], m, r)
        nearest = zeros[np.arange(len(zeros)), np.nan_to_num(np.abs(zeros), nan=np.inf).argmin(axis=1)]
        best = np.where(np.isnan(nearest), least, nearest)
        alphas[first : first + step] = np.where(best > ALPHA_MIN, best, alpha_b)
    settled = np.abs(x) == 1 if r >= 0.5 else _folded(x, m) == -1
    return np.where(settled, min(0.5, r), alphas[row])


def scan(x: Array, m: int, r: float) -> Scan:
    """Every zero of η in [ALPHA_MIN, r] for each point of a vector, and where |η| is least.

    Sign changes on a grid would miss close pairs and double zeros. So the turning points of η are found first:
    between two of them it is monotone, and has one zero or none.
    """

    def mean(alpha: Array, y: Array) -> Array:
        return _mean(y, m, alpha)

    def rise(alpha: Array, y: Array) -> Array:
        return _mean(y, m, alpha + SLOPE_STEP) - _mean(y, m, alpha - SLOPE_STEP)

    y, grid = _folded(x, m), _grid(r)
    turns = _crossings(rise, y, np.tile(grid, (len(y), 1)), rise(grid, y[:, None]), 1e-10)
    turns = np.sort(turns, axis=1)[:, : np.isfinite(turns).sum(axis=1).max()]
    knots = np.column_stack([np.full(len(y), ALPHA_MIN), np.nan_to_num(turns, nan=r), np.full(len(y), r)])

    upper, lower = _antiderivative_terms(y[:, None], m, knots)
    values = upper - lower
    touches = np.abs(values) <= 2 * (m + 2) * EPS * (np.abs(upper) + np.abs(lower))  # zero, to rounding
    values[touches] = 0
    touches[:, 1:] &= np.diff(knots) > 0

    zeros = np.full((len(y), 2 * knots.shape[1] - 1), np.nan)
    zeros[:, ::2] = np.where(touches, knots, np.nan)
    zeros[:, 1::2] = _crossings(mean, y, knots, values, 4 * EPS)
    return Scan(zeros, knots[np.arange(len(y)), np.abs(values).argmin(axis=1)])


def _grid(r: float) -> Array:
    return np.linspace(ALPHA_MIN, r, 2 + math.floor((r - ALPHA_MIN) / SCAN_STEP))


def _crossings(f: Callable[[Array, Array], Array], y: Array, knots: Array, values: Array, tolerance: float) -> Array:
    """The root of f(α, y) between each two neighbouring knots where its values change sign, and NaN elsewhere.

    All are refined together by the Illinois rule: SciPy's vectorised root finder spends five times as long on its
    own bookkeeping.
    """
    roots = np.full((len(y), knots.shape[1] - 1), np.nan)
    row, gap = np.nonzero(np.sign(values[:, :-1]) * np.sign(values[:, 1:]) < 0)
    a, b, fa, fb = knots[row, gap], knots[row, gap + 1], values[row, gap], values[row, gap + 1]
    for _ in range(MOST_STEPS):
        if not len(row):
            break
        c = b - (b - a) * (fb / (fb - fa))
        fc = f(c, y[row])
        crossed = np.sign(fc) != np.sign(fb)
        a, fa, b, fb = np.where(crossed, b, a), np.where(crossed, fb, fa / 2), c, fc
        roots[row, gap] = c
        going = (fc != 0) & (np.abs(b - a) > tolerance * (1 + np.abs(b)))
        row, gap, a, b, fa, fb = (v[going] for v in (row, gap, a, b, fa, fb))
    return roots


def _folded(x: Array | float, m: int) -> Array:
    """For even m, ω is odd and η is the same at ±x. The shorter interval is the one free of cancellation."""
    return np.asarray(x) if m % 2 else -np.abs(x)


def _distinct(x: Array) -> tuple[Array, NDArray[np.intp]]:
    """The points without those that repeat another to rounding, and where each point went."""
    values, where = np.unique(x, return_inverse=True)
    new = np.diff(values, prepend=-np.inf) > 8 * EPS
    return values[new], (np.cumsum(new) - 1)[where]


def _mean(x: Array, m: int, alpha: Array | float) -> Array:
    """η / (1 + x), which keeps its relative accuracy as x nears −1."""
    upper, lower = _antiderivative_terms(x, m, alpha)
    return upper - lower


def _antiderivative_terms(x: Array, m: int, alpha: Array | float) -> tuple[Array, Array]:
    """The two terms of η / (1 + x), from ∫ ω_N = ω_{N+1} / (N + 1) − N ω_{N−1} / (4 (N + α) (N + α − 1)), N = m + 1.

    With p_k = 2^k ω_k, the recurrence also carries D_k = (p_k(x) − p_k(−1)) / (x + 1), so nothing cancels near −1.
    """
    N = m + 1
    p_before = np.ones(np.broadcast(x, alpha).shape)
    p = 2 * x * p_before
    D = [0 * p_before, 0 * p_before, 2 * p_before]  # the last three
    for k in range(1, N + 1):
        b = k * (k - 1 + 2 * alpha) / ((k + alpha) * (k - 1 + alpha)) if k > 1 else 2 / (1 + alpha)
        D = [D[1], D[2], 2 * (p - D[2]) - b * D[1]]
        p_before, p = p, 2 * x * p - b * p_before
    return D[2] / (4 * (N + 1)), D[0] * N / (4 * (N + alpha) * (m + alpha)) if m else D[0]
