"""The turning points and the roots of a real piecewise series. It is monotone between those points and its edges."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.functions.piecewise import Indices, Piecewise, clenshaw
from explorer.core.functions.zeros import bracketed
from explorer.core.progress import checkpoint


class Points(NamedTuple):
    """Ascending points, each with its piece and its place there, so that an edge has a value from either side."""

    x: Array
    piece: Indices
    t: Array  # a turning point that is just outside its piece is moved onto the edge here, but not in x
    turns: NDArray[np.bool_]

    def values(self, function: Piecewise) -> NDArray[Any]:
        return clenshaw(function.coefficients[:, 0], self.piece, self.t)


def turning_points(edges: Array, slopes: Array, chosen: NDArray[np.bool_], grid: Array) -> Points:
    """The zeros of the chosen pieces' `slopes`, by the colleague matrix, among the points `grid` of every piece.

    Rounding scatters a multiple zero over a small circle, so those near the real axis count too.
    """
    pieces, places = [np.repeat(np.arange(len(slopes)), len(grid))], [np.tile(grid, len(slopes))]
    for k in np.flatnonzero(chosen & (np.abs(slopes[:, 0]) <= 1.1 * np.abs(slopes[:, 1:]).sum(axis=1))):
        checkpoint()
        zeros = chebyshev.chebroots(chebyshev.chebtrim(slopes[k], 8 * EPS * np.abs(slopes[k]).max()))
        places.append(zeros.real[(np.abs(zeros.imag) < 0.2) & (np.abs(zeros.real) < 1.01)])
        pieces.append(np.full(len(places[-1]), k))
    piece, t = np.concatenate(pieces), np.concatenate(places)
    order = np.lexsort([t, piece])
    piece, t = piece[order], t[order]
    left, right = edges[piece], edges[piece + 1]
    x = np.where(t == 1, right, left + (right - left) * ((1 + t) / 2))
    return Points(x, piece, np.clip(t, -1, 1), order >= len(pieces[0]))


def roots(function: Piecewise, slopes: Array, errors: Array) -> tuple[Array, list[tuple[float, float]]]:
    """The roots, and the stretches on which the function is too small for its roots to be told from its errors."""
    series, edges = function.coefficients[:, 0], function.edges
    bounds = np.abs(series).sum(axis=1)
    levels = 2 * errors + 16 * EPS * bounds
    may_vanish = (2 * np.abs(series[:, 0]) <= bounds + levels) & (bounds > levels)
    points = turning_points(edges, slopes, may_vanish, np.cos(np.linspace(np.pi, 0, 33)))
    values, level = points.values(function), levels[points.piece]
    x = np.clip(points.x, edges[points.piece], edges[points.piece + 1])
    sign = np.where(np.abs(values) <= level, 0.0, np.sign(values))

    k = np.flatnonzero(sign[:-1] * sign[1:] < 0)
    at_edge = points.piece[k] != points.piece[k + 1]
    found = [x[k[at_edge & (np.abs(values[k] - values[k + 1]) < 1e3 * level[k])]]]  # a jump across 0 is no root
    brackets, vague = [(i, i + 1) for i in k[~at_edge]], []
    sizes, done = np.abs(values).tolist(), -1
    for start, stop in runs(sign == 0):
        if stop <= done:
            continue
        bound = level[start : stop + 1].max()
        first, last = _widened(sizes, start, stop, bound)
        done, wide = last, x[np.clip(np.add(_widened(sizes, first, last, 1e6 * bound), [-1, 1]), 0, len(x) - 1)]
        turns = points.x[first : last + 1][points.turns[first : last + 1]]
        if 4 * (x[last] - x[first]) > wide[1] - wide[0]:  # no power up to the tenth is so flat
            vague.append((x[first], x[last]))
        elif first == 0 or last == len(x) - 1:
            found.append(x[[0 if first == 0 else -1]])
        elif turns.size:
            found.append(turns.mean(keepdims=True))
        elif sign[first - 1] != sign[last + 1]:
            brackets.append((first - 1, last + 1))
        else:
            found.append(x[[first + np.abs(values[first : last + 1]).argmin()]])
    if brackets:
        left, right = np.array(brackets).T
        found.append(bracketed(partial(function.at, which=0), x[left], x[right], sign[left]))
    return np.unique(np.concatenate(found)), vague


def _widened(sizes: list[float], first: int, last: int, bound: float) -> tuple[int, int]:
    """The run of sizes within the bound that holds those from first to last."""
    while first > 0 and sizes[first - 1] <= bound:
        first -= 1
    while last < len(sizes) - 1 and sizes[last + 1] <= bound:
        last += 1
    return first, last


def runs(mask: NDArray[np.bool_]) -> Indices:
    """The first and the last index of each run of True, one row a run."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2) - np.arange(2)
