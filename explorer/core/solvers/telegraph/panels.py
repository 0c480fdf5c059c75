"""Data as piecewise polynomials, on panels that are halved until they follow every pulse, kink and jump."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.nodes import gauss_nodes

Indices = NDArray[np.intp]

TERMS = 32  # Legendre polynomials, and Gauss nodes, on one panel
_NODES, _, _WEIGHTS = gauss_nodes(TERMS - 1, 0.5)
TO_SERIES = np.linalg.inv(legvander(_NODES, TERMS - 1))  # values at the nodes → Legendre coefficients
_AT_ENDS = legvander([-1.0, 1.0], TERMS - 1)
_SAMPLES = 2**22  # bounds the values that are held at once


def legendre(s: Array, terms: int = TERMS) -> Array:
    """The Legendre polynomials at the points s, one row a point: `legvander`, at a fraction of its overhead."""
    from scipy.special import legendre_p_all

    return legendre_p_all(terms - 1, s)[0].T


def panel_points(a: Array, b: Array, reference: Array = _NODES) -> Array:
    """Points of [-1, 1], by default the nodes, moved to each panel [a, b]: one row a panel."""
    return a[:, None] + (b - a)[:, None] * ((1 + reference) / 2)


def locate(edges: Array, points: Array) -> tuple[Indices, Array]:
    """The panel of each point, and its place in that panel, from -1 to 1."""
    panel = np.clip(np.searchsorted(edges, points, side="right") - 1, 0, len(edges) - 2)
    return panel, 2 * (points - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1


def thinned(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the values, evenly picked."""
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).round().astype(int)]


@dataclass(frozen=True)
class Mesh:
    """Panels, and what their polynomials miss of a function."""

    edges: Array
    mean_misfit: float = 0.0  # relative to the function's mean size
    worst_misfit: float = 0.0  # absolute, on the panels that could not be halved for want of room

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def nodes(self) -> Array:
        return panel_points(self.edges[:-1], self.edges[1:]).ravel()

    @property
    def weights(self) -> Array:
        """Quadrature weights for the mean over the whole interval."""
        return np.outer(np.diff(self.edges) / (2 * self.edges[-1]), _WEIGHTS).ravel()


def affordable(count: int) -> int:
    """How many panels `refine` can take with this many functions, or the other way round."""
    return _SAMPLES // (TERMS * count)


def refine(edges: Array, sample: Callable[[Array], Array], probes: Array, tol: float, most: int) -> Mesh:
    """Halve panels, up to `most` of them, until their polynomials match a function to `tol` times its size.

    `sample(points)` has a row a point, and a column for each of several functions. A polynomial must match at the
    ascending `probes` and just inside its own ends too: its nodes alone may step over a pulse or a jump.
    """
    seen = sample(probes)
    size, count = np.abs(seen).max(), len(edges) - 1
    most = min(most, affordable(seen.shape[1]))
    a, b = edges[:-1], edges[1:]
    starts, missed, mass, worst = [], 0.0, 0.0, 0.0
    while len(a):
        checkpoint()
        inset = np.minimum(16 * EPS * b, (b - a) / 1024)
        x = np.column_stack([a + inset, panel_points(a, b), b - inset])
        values = sample(x.ravel()).reshape(len(a), TERMS + 2, -1)
        ends, values = values[:, [0, -1]], values[:, 1:-1]
        series = TO_SERIES @ values
        size = max(size, np.abs(values).max())

        # Rounding x moves a value by its slope, and no polynomial can follow that.
        steepest = (np.abs(np.diff(values, axis=1)).max(axis=2) / np.diff(_NODES)).max(axis=1)
        allowed = tol * size + 64 * EPS * b * steepest / (b - a)
        errors = np.maximum(np.abs(series[:, -3:]).max(axis=1), np.abs(_AT_ENDS @ series - ends).max(axis=1) / 4)
        _compare(errors, np.flatnonzero(errors.max(axis=1) <= allowed), series, a, b, probes, seen)
        error = errors.max(axis=1)

        wanting = np.flatnonzero((error > allowed) & (b - a > np.maximum(256 * EPS * b, 2.0**-60 * edges[-1])))
        wanting = wanting[np.argsort(-(error * (b - a))[wanting], kind="stable")]
        halved, left_out = np.split(wanting, [max(0, most - count)])
        kept = np.ones(len(a), bool)
        kept[halved] = False
        share = (b - a)[kept] / edges[-1]
        missed += share @ errors[kept].mean(axis=1)
        mass += share @ (np.abs(values[kept]).mean(axis=(1, 2)) + errors[kept].mean(axis=1))
        worst = max(worst, error[left_out].max(initial=0))
        starts.append(a[kept])
        middle = (a[halved] + b[halved]) / 2
        a, b, count = np.append(a[halved], middle), np.append(middle, b[halved]), count + len(halved)
    return Mesh(np.sort(np.concatenate([*starts, edges[-1:]])), missed / mass if missed else 0.0, worst)


def _compare(errors: Array, panels: Indices, series: Array, a: Array, b: Array, probes: Array, seen: Array) -> None:
    """Raise the errors of these panels to their misfits at the probes."""
    first, last = np.searchsorted(probes, a[panels], side="right"), np.searchsorted(probes, b[panels])
    inside = [(k, slice(i, j)) for k, i, j in zip(panels, first, last, strict=True) if i < j]
    if inside:
        places = [2 * (probes[part] - a[k]) / (b[k] - a[k]) - 1 for k, part in inside]
        bases = np.split(legendre(np.concatenate(places)), np.cumsum([len(s) for s in places])[:-1])
        for (k, part), basis in zip(inside, bases, strict=True):
            misfit = basis @ series[k]
            misfit -= seen[part]
            errors[k] = np.maximum(errors[k], np.abs(misfit, out=misfit).max(axis=0))
