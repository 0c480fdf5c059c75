"""The greatest or least value of a patchwork: cells are sampled, and Newton's method climbs from the best samples."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import chebyshev_values
from explorer.core.progress import checkpoint

Height = Callable[[NDArray[Any]], Array]
Region = Callable[[Array, Array], NDArray[np.bool_]]

_LENGTHS = 4.0 ** -np.arange(4)  # of the steps that are tried
_CLIMBS = 40
_STARTS = 9  # in one cell, which is too small for more peaks that matter


class Peaks(NamedTuple):
    """Points that are highest within their own cells, one row a point."""

    places: Array  # x and y
    values: NDArray[Any]
    stuck: NDArray[np.intp]  # on how many edges between cells each lies


def height_of(function: Patchwork, sign: int) -> Height:
    """Complex values are compared by their modulus."""
    return (lambda v: sign * np.abs(v)) if np.iscomplexobj(function.strips[0]) else (lambda v: sign * v)


def peaks(function: Patchwork, sign: int, slack: float, barred: Region) -> tuple[Peaks, float]:
    """Those that may be within `slack` of the highest, and the greatest height of a sample in the `barred` region."""
    height, floor, beyond, found = height_of(function, sign), -np.inf, -np.inf, []
    series = [c[:, 0] for c in function.strips]
    ceilings = [height(c[:, 0, 0]) + np.abs(c).sum(axis=(1, 2)) - np.abs(c[:, 0, 0]) for c in series]
    borders = np.array([function.meshes[0][[0, -1]], function.edges[[0, -1]]]).T
    for k in np.argsort([-ceiling.max() for ceiling in ceilings]):
        checkpoint()
        if not (cells := np.flatnonzero(ceilings[k] >= floor - slack)).size:
            break
        c, mesh = series[k][cells], function.meshes[k]
        low, high = (np.column_stack([mesh[cells + i], np.full(len(c), function.edges[k + i])]) for i in (0, 1))
        sy, sx = (np.cos(np.linspace(np.pi, 0, 2 * terms + 1)) for terms in c.shape[1:])
        heights = height(chebyshev_values(sy, c.shape[1]) @ c @ chebyshev_values(sx, c.shape[2]).T)
        # A peak rises above its nearest sample by an eighth of the second differences.
        rise = sum(np.abs(np.diff(heights, 2, axis)).max(axis=(1, 2), keepdims=True) for axis in (1, 2)) / 4
        x, y = (_placed(low[:, i, None], high[:, i, None], s) for i, s in enumerate((sx, sy)))
        is_barred = np.broadcast_to(barred(x[:, None, :], y[:, :, None]), heights.shape)
        beyond, heights = (
            max(beyond, heights.max(initial=-np.inf, where=is_barred)),
            np.where(is_barred, -np.inf, heights),
        )
        floor = max(floor, heights.max())
        starts = _summits(heights, 1) & _summits(heights, 2) & ~is_barred & (heights + rise >= floor - slack)
        cell, j, i = _best_of_each(starts, heights, slack)
        if cell.size:
            first, (c, low, high) = np.column_stack([sx[i], sy[j]]), (each[cell] for each in (c, low, high))
            s = _climbed(c, first, height, sign, slack / 10)
            # A point that has gained nothing stays in its corner of the domain, and does not wander along a ridge.
            is_corner = (_placed(low, high, first)[:, None] == borders).any(axis=1).all(axis=1)
            is_far = np.abs(s - first).max(axis=1) > 1e-3
            stays = (is_corner | is_far) & (height(_values(c, s[:, None])[:, 0]) <= heights[cell, j, i] + slack)
            stays |= barred(*_placed(low, high, s).T)
            s = np.where(stays[:, None] | (np.abs(s - first) < 1e-11), first, s)
            places, values = _placed(low, high, s), _values(c, s[:, None])[:, 0]
            stuck = ((np.abs(s) == 1) & (places[:, None] != borders).all(axis=1)).sum(axis=1)
            floor = max(floor, height(values).max())
            found.append((places, values, stuck))
    return Peaks(*map(np.concatenate, zip(*found, strict=True))), beyond


def _placed(low: Array, high: Array, s: Array) -> Array:
    return np.where(s == 1, high, low + (high - low) * ((1 + s) / 2))


def _summits(heights: Array, axis: int) -> NDArray[np.bool_]:
    """The samples that are higher than their neighbours along an axis, and those at its ends."""
    h = np.moveaxis(heights, axis, 0)
    mask = np.ones(h.shape, bool)
    mask[1:-1] = (h[1:-1] > h[:-2]) & (h[1:-1] >= h[2:])
    return np.moveaxis(mask, 0, axis)


def _best_of_each(starts: NDArray[np.bool_], heights: Array, slack: float) -> Any:
    """The indices of the starts in the corners, and of the few highest of each cell that is not as good as flat."""
    ranked = np.where(starts, heights, -np.inf).reshape(len(heights), -1)
    least = np.partition(ranked, -_STARTS, axis=1)[:, -_STARTS, None, None]
    chosen = (heights >= least) & ~(np.ptp(heights, axis=(1, 2), keepdims=True) <= slack)
    chosen[:, :: heights.shape[1] - 1, :: heights.shape[2] - 1] = True
    return np.nonzero(starts & chosen)


def _values(c: NDArray[Any], s: Array) -> NDArray[Any]:
    """Each series at its own row of points."""
    return (chebyshev_values(s[..., 1], c.shape[1]) @ c * chebyshev_values(s[..., 0], c.shape[2])).sum(axis=-1)


def _step(slopes: Array, curvatures: Array, least: Array) -> Array:
    """Newton's, but uphill even at a saddle, and no longer than the square."""
    return np.clip(slopes / np.maximum(np.abs(curvatures), least), -2, 2)


def _climbed(c: NDArray[Any], start: Array, height: Height, sign: int, enough: float) -> Array:
    """Each point moves within its square by the best of Newton's steps: in both variables, or in one, as on an edge."""
    orders = (0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)
    jets = [chebyshev.chebder(chebyshev.chebder(c, i, axis=2), j, axis=1) for i, j in orders]
    s, moving, rounding = start.copy(), np.arange(len(c)), 8 * EPS * np.abs(c).sum(axis=(1, 2))
    for _ in range(_CLIMBS):
        here = s[moving, None]
        f, *rest = (_values(jet[moving], here)[:, 0] for jet in jets)
        gradient, hessian = np.column_stack(rest[:2]), np.column_stack(rest[2:])[:, [[0, 1], [1, 2]]]
        if np.iscomplexobj(c):  # those of |f|²/2
            hessian = (f.conj()[:, None, None] * hessian + gradient.conj()[:, :, None] * gradient[:, None]).real
            gradient = (f.conj()[:, None] * gradient).real
        least = 1e-9 * np.abs(hessian).max(axis=(1, 2))[:, None] + 1e-300
        curvatures, axes = np.linalg.eigh(hessian)
        both = np.einsum("nij,nj->ni", axes, _step(np.einsum("nkj,nk->nj", axes, gradient), curvatures, least))
        single = _step(gradient, hessian[:, [0, 1], [0, 1]], least)[:, None] * np.eye(2)
        steps = sign * np.concatenate([both[:, None], single], axis=1)[:, None] * _LENGTHS[:, None, None]
        trials = np.clip(here + steps.reshape(len(moving), -1, 2), -1, 1)
        gains = height(_values(c[moving], trials)) - height(f)[:, None]
        # Within 1e-8 of a peak the heights differ by rounding alone, and then a full step is best.
        is_inside = (np.abs(trials[:, 0]) < 1).all(axis=1)
        favour = np.zeros_like(gains)
        favour[:, 0], favour[:, 1:3] = 2 * is_inside, (trials[:, 1:3] != here).any(axis=2)
        best = (gains + favour * rounding[moving, None]).argmax(axis=1)
        rows = np.arange(len(moving))
        is_taken = gains[rows, best] > -rounding[moving]
        s[moving[is_taken]] = trials[rows, best][is_taken]
        if not (moving := moving[gains[rows, best] > rounding[moving] + enough]).size:
            break
    return s
