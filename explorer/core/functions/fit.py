"""The adaptive fit: pieces are halved until their Chebyshev series follow a function."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.core import limits
from explorer.core.checks import EPS, Array, Domain
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, chebyshev_values, spread
from explorer.core.progress import checkpoint

Rows = Callable[[Array], NDArray[Any]]  # several functions at once: the first axis of the values runs over them

TERMS = 24  # on a piece
PROBES = 1024
MATCH = 1e-10  # what `resolve` asks by default
DEPTH = 100  # the most halvings of one piece
_NOISE = 1000  # times the tolerance: the most that may be put down to noise in the values
_UNDERFLOW = 1e-305  # smaller numbers have lost digits


class Fit(NamedTuple):
    """The series, and for each piece and row (in that shape) its largest error and the function's mean size."""

    function: Piecewise
    misfits: Array
    sizes: Array
    rough: NDArray[np.bool_]  # the pieces that miss the tolerance for want of room or depth

    @property
    def edges(self) -> Array:
        return self.function.edges


def even_probes(domain: Domain, count: int = PROBES) -> Array:
    a, b = domain
    return a + (b - a) / count * np.arange(0.4871, count)  # off centre, to miss the round numbers where 0/0 sits


def closing_in(points: ArrayLike, domain: Domain, shares: Array) -> Array:
    """Ascending probes inside the domain, on both sides of each point at these shares of the length."""
    a, b = domain
    near = np.setdiff1d(np.reshape(points, (-1, 1)) + (b - a) * np.concatenate([shares, -shares]), points)
    return near[(near > a) & (near < b)]


def fit(
    function: Rows,
    edges: Array,
    probes: Array,
    tol: float,
    *,
    mean: bool = False,
    scale: Any = 0.0,
    terms: int = TERMS,
    most: int = limits.PIECES,
    open_edges: ArrayLike = (),
    sketch: bool = False,
    noise: Callable[[Array, Array], Array] | None = None,
) -> Fit:
    """Halve the pieces, up to `most` of them, until each series is within `tol` of the function, or within rounding.

    Its nodes may step over a pulse or a jump, so a series must also match at the ascending `probes`, and just inside
    its own ends, except at `open_edges`. The function is never called on an edge, and may be NaN.

    `tol` is relative to the largest value of any row. With `mean`, it is the error times the piece's width that counts,
    relative to ∫|f| of the same row. Either size is taken to be at least `scale`, which may have an entry a row.
    A `sketch` is judged at the probes alone, so that it stays coarse near a singular point.
    `noise` gives, from the ends of pieces, the misfit that is not worth lessening on each.
    """
    truth = function(probes)
    if not mean:
        scale = np.maximum(scale, _largest(truth))
    elif sketch:
        scale = np.maximum(scale, np.nan_to_num(np.abs(truth[:, 1:]), posinf=0) @ np.diff(probes))
    left, right, room = edges[:-1], edges[1:], most - len(edges) + 1
    kept, mass, before = [], 0.0, None
    for depth in range(DEPTH + 1):
        checkpoint()
        width, far = right - left, np.maximum(np.abs(left), np.abs(right))
        series, sizes, misfits = _interpolated(function, left, right, terms, None if sketch else open_edges)
        masses = np.where(np.isfinite(sizes), sizes, 0.0) * width[:, None]
        if not sketch:
            scale = np.maximum(scale, mass + masses.sum(axis=0) if mean else _largest(sizes))
        # Rounding x moves a value by its slope, and no series can follow that.
        blur = np.abs(series[..., 1:]).sum(axis=2) * (far / width)[:, None]
        allowed = tol * scale / (width[:, None] if mean else 1) + EPS * (120 * blur + 16 * sizes) + _UNDERFLOW

        count = probes.searchsorted(right) - probes.searchsorted(left, "right")
        slack = 1 if mean else _NOISE
        if (k := np.flatnonzero((count > sketch) & (misfits <= slack * allowed).all(axis=1))).size:
            misfits[k] = np.fmax(misfits[k], _misfits_at(probes, truth, series[k], left[k], right[k]))
        worst = misfits.max(axis=1)
        rough = (misfits > allowed).any(axis=1) & (width > (2048 if sketch else 256) * EPS * far)
        if before is not None:  # a small error that halving has lessened in neither half is noise
            noisy = (worst.reshape(2, -1) > before / 8).all(axis=0)
            rough &= ~(np.tile(noisy, 2) & (misfits <= slack * allowed).all(axis=1))
        if noise and rough.any():
            rough[rough] = ~(worst[rough] <= noise(left[rough], right[rough]))

        halved = rough & (depth < DEPTH)
        if halved.sum() > room:  # the worst go first
            halved[np.argsort(np.where(halved, -worst * width, np.inf))[max(room, 0) :]] = False
        kept.append([part[~halved] for part in (left, series, misfits, sizes, rough)])
        if not halved.any():
            break
        mass, before, room = mass + masses[~halved].sum(axis=0), worst[halved], room - halved.sum()
        middle = (left + width / 2)[halved]
        left, right = np.concatenate([left[halved], middle]), np.concatenate([middle, right[halved]])
    left, *parts = map(np.concatenate, zip(*kept, strict=True))
    series, misfits, sizes, rough = (part[np.argsort(left)] for part in parts)
    return Fit(Piecewise(np.append(np.sort(left), edges[-1]), series), misfits, sizes, rough)


def tail_factors(sizes: Array) -> Array:
    """The error of each series as a multiple of its misfit. Where the terms fall slowly, many more would follow."""
    return np.where(sizes[:, -3:].max(axis=1) > 0.02 * sizes[:, TERMS // 2 :].max(axis=1), TERMS, 4.0)


def resolve(function: Rows, edges: Array, probes: Array, match: float = MATCH) -> Array:
    """A mesh on which a solver's nodes see all that the probes see of the function."""
    return fit(function, edges, probes, match, mean=True, sketch=True).edges


def fits_one_piece(function: Rows, domain: Domain) -> bool:
    """A quick form of the first round of `resolve` at the even probes, which is mostly the last."""
    shares, interpolation = _one_piece()
    values = function(domain[0] + (domain[1] - domain[0]) * shares)
    gaps = np.abs(values[:, :TERMS] @ interpolation - values[:, TERMS:]).max(axis=1)
    return bool((gaps < MATCH / PROBES * np.abs(values).sum(axis=1)).all())


@cache
def _one_piece() -> tuple[Array, Array]:
    """The Chebyshev points and the even probes of [0, 1], and the matrix that interpolates from those to these."""
    (t, transform), probes = chebyshev_transform(TERMS), even_probes((0, 1))
    return np.concatenate([(1 + t) / 2, probes]), (chebyshev_values(2 * probes - 1, TERMS) @ transform).T


@cache
def _mean_weights(terms: int) -> Array:
    sines = np.sqrt(1 - chebyshev_transform(terms)[0] ** 2)
    return sines / sines.sum()


def _largest(values: NDArray[Any]) -> float:
    return float(np.abs(values).max(initial=0, where=np.isfinite(values)))


def _interpolated(
    function: Rows, left: Array, right: Array, terms: int, open_edges: ArrayLike | None
) -> tuple[NDArray[Any], Array, Array]:
    """The series, the mean sizes, and the errors that show in the last coefficients or just inside the ends.

    With None for the open edges, no errors are sought.
    """
    t, transform = chebyshev_transform(terms)
    x = spread(left, right, t)
    if open_edges is not None:
        inset = np.minimum(4 * EPS * np.maximum(np.abs(left), np.abs(right)), (right - left) / 8)
        x = np.concatenate([x, left[:, None], right[:, None]], axis=1)
        x = np.minimum(np.maximum(x, (left + inset)[:, None]), (right - inset)[:, None])
    values = function(x).swapaxes(0, 1)
    series, sizes = values[..., :terms] @ transform.T, np.abs(values[..., :terms]) @ _mean_weights(terms)
    if open_edges is None:
        return series, sizes, np.zeros_like(sizes)
    gaps = np.abs(series @ np.array([-1.0, 1.0]) ** np.arange(terms)[:, None] - values[..., terms:])
    is_open = np.isin([left, right], open_edges).T[:, None] if np.size(open_edges) else np.False_
    gaps = gaps.max(axis=2, initial=0, where=np.isfinite(gaps) & ~is_open)
    return series, sizes, np.maximum(np.abs(series[..., -3:]).max(axis=2), gaps / 4)


def _misfits_at(probes: Array, truth: NDArray[Any], series: NDArray[Any], left: Array, right: Array) -> Array:
    """The largest errors of each piece's series at the probes inside it, of which there are some."""
    first, last = probes.searchsorted(left, "right"), probes.searchsorted(right)
    counts = last - first
    starts = np.cumsum(counts) - counts
    chosen = np.arange(counts.sum()) + np.repeat(first - starts, counts)
    x, a, b = probes[chosen], np.repeat(left, counts), np.repeat(right, counts)
    basis = chebyshev_values(((x - a) - (b - x)) / (b - a), series.shape[2]).T
    spans = zip(series, starts.tolist(), counts.tolist(), strict=True)
    gaps = np.abs(np.hstack([c @ basis[:, start : start + count] for c, start, count in spans]) - truth[:, chosen])
    gaps[~np.isfinite(gaps)] = 0
    return np.maximum.reduceat(gaps, starts, axis=1).T
