"""From rows to polynomial pieces. Each row is an edge of every mesh, so a long table is fitted on fewer."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, spread

INTERPOLATIONS = ("monotone", "spline", "linear")
DEGREE = 5  # of a fit


def through(x: Array, y: Array, interpolation: str) -> tuple[Piecewise, float]:
    """The function for ascending x, and its largest distance from a row."""
    from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

    shift, h, slopes = x - x[0], np.diff(x), np.diff(y) / np.diff(x)
    if interpolation == "linear":
        function = PPoly(np.array([slopes, y[:-1]]), shift)
    else:
        function = (CubicSpline if interpolation == "spline" else PchipInterpolator)(shift, y)
    # A row is no edge where the function runs straight through it and its neighbours.
    straight = np.abs(np.diff(slopes)) * np.minimum(h[1:], h[:-1]) <= 4 * EPS * np.abs(y).max()
    if interpolation != "linear":
        straight = np.convolve(np.pad(~straight, 1, constant_values=True), [1, 1, 1])[2:-2] == 0
    for edges in x[np.concatenate([[True], ~straight, [True]])], x:
        if len(edges) <= limits.TABLE_PIECES + 1:
            series = _series(function, edges, x[0], len(function.c))
            if len(edges) == len(x) or _follows(series, function, x):
                return series, 0.0
    return _fitted(x, y)


def _follows(series: Piecewise, function: Any, x: Array) -> bool:
    """Rows may lie so close that each three are straight to rounding, and yet bend in all."""
    middles = x[:-1] + np.diff(x) / 2
    values = function(middles - x[0])
    return bool(np.abs(series.at(middles, 0) - values).max() <= 1e-13 * np.abs(values).max())


def _series(function: Callable[[Array], Array], edges: Array, origin: float, terms: int) -> Piecewise:
    t, transform = chebyshev_transform(terms)
    return Piecewise(edges, (function(spread(edges[:-1] - origin, edges[1:] - origin, t)) @ transform.T)[:, None])


def _fitted(x: Array, y: Array) -> tuple[Piecewise, float]:
    """A least-squares spline. Its worst pieces are halved until it fits, or meets the noise, or has no more."""
    from scipy.interpolate import make_lsq_spline

    shift, size, edges, before = x - x[0], np.ptp(y), np.array([0, len(x) - 1]), np.inf
    weights = np.sqrt(np.gradient(shift) / shift[-1])  # so that it is the integral of the error that is small
    while True:
        knots = np.concatenate([[0.0] * DEGREE, shift[edges], [shift[-1]] * DEGREE])
        spline = make_lsq_spline(shift, y, knots, DEGREE, weights)
        misfits = np.maximum.reduceat(np.abs(spline(shift) - y), edges[:-1])
        worst, middles = float(misfits.max()), (edges[:-1] + edges[1:]) // 2
        wanted = (misfits > worst / 8) & (middles > edges[:-1]) & (middles > DEGREE) & (middles < len(x) - 1 - DEGREE)
        chosen = np.argsort(-misfits * wanted)[: min(wanted.sum(), limits.TABLE_PIECES + 1 - len(edges))]
        close = worst <= 1e-12 * size + 16 * EPS * np.abs(y).max() or before / 1.5 < worst < 1e-5 * size
        if close or not chosen.size:
            return _series(spline, x[edges], x[0], DEGREE + 1), worst
        edges, before = np.union1d(edges, middles[chosen]), worst
