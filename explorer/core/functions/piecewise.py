"""Functions held as a Chebyshev series on each piece of a mesh."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array

Indices = NDArray[np.intp]


def chebyshev_values(t: Array, count: int) -> Array:
    """T_0(t) … T_{count−1}(t), along a new last axis."""
    if t.size > 200:
        return np.asarray(chebyshev.chebvander(t, count - 1), dtype=float)
    return np.cos(np.arccos(t)[..., None] * np.arange(count))


@lru_cache(maxsize=8)
def chebyshev_transform(count: int) -> tuple[Array, Array]:
    """Ascending Chebyshev points inside (−1, 1), and the matrix from values there to coefficients."""
    odd = np.arange(2 * count - 1, 0, -2)
    # The angle is reduced as an integer, which keeps high rows as accurate as low ones.
    T = np.cos(np.pi / (2 * count) * (np.outer(np.arange(count), odd) % (4 * count))) * (2 / count)
    T[0] /= 2
    return np.sin(np.pi / (2 * count) * (count - odd)), T


def spread(left: Array, right: Array, t: Array) -> Array:
    """The points t of [−1, 1] on each interval, one row an interval."""
    return left[:, None] + (right - left)[:, None] * ((1 + t) / 2)


def locate(edges: Array, x: Array, missed: Array | None = None) -> tuple[Indices, Array]:
    """The piece that holds each point, and its place there, from −1 to 1. `missed` is what x lost in rounding."""
    below = x if missed is None else np.where(missed < 0, np.nextafter(x, -np.inf), x)
    piece = edges[1:-1].searchsorted(below, side="right")
    left, right = edges[piece], edges[piece + 1]
    offset = (x - left) - (right - x) if missed is None else (x - left) - (right - x) + 2 * missed
    return piece, np.minimum(np.maximum(offset / (right - left), -1.0), 1.0)


def merged(edges: Array, extra: Array) -> Array:
    """The edges with more inside them, less those that would leave a piece too narrow to hold distinct nodes."""
    extra = extra[(extra > edges[0]) & (extra < edges[-1])]
    if not extra.size:
        return edges
    extra = np.sort(extra)
    after = edges.searchsorted(extra)
    before = np.maximum(edges[after - 1], np.concatenate([edges[:1], extra[:-1]]))
    room = np.minimum(extra - before, edges[after] - extra)
    return np.sort(np.concatenate([edges, extra[room > 400 * EPS * np.abs(extra)]]))


def clenshaw(coefficients: NDArray[Any], piece: Indices, t: Array) -> NDArray[Any]:
    """Σ_k coefficients[piece, …, k] T_k(t). The axes of the points come last."""
    c = np.ascontiguousarray(np.swapaxes(coefficients, 0, -1))
    later = last = np.zeros(())
    twice = 2 * t
    for row in c[:0:-1]:
        later, last = last, row.take(piece, axis=-1) + twice * last - later
    return c[0].take(piece, axis=-1) + t * last - later


@dataclass(frozen=True)
class Piecewise:
    """Several functions on one ascending mesh. `coefficients` has the shape (pieces, functions, terms)."""

    edges: Array
    coefficients: NDArray[Any]

    def at(self, x: Array, which: Any = slice(None)) -> NDArray[Any]:
        """The values of the functions `which`, with the axes of x last."""
        piece, t = locate(self.edges, x)
        if x.size <= 200 and not isinstance(which, int):
            terms = self.coefficients[:, which][piece] * chebyshev_values(t, self.coefficients.shape[2])[..., None, :]
            return np.moveaxis(terms.sum(axis=-1), -1, 0)
        return clenshaw(self.coefficients[:, which], piece, t)

    def samples(self, which: Any = slice(None), terms: int | None = None) -> NDArray[Any]:
        """Values at enough points of each piece, ends included, to show the largest of a series of so many terms."""
        own = self.coefficients.shape[2]
        return self.coefficients[:, which] @ _sampling(terms or own)[:own]

    def on(self, edges: Array, terms: int) -> "Piecewise":
        """The same functions on another mesh, with so many terms."""
        if terms >= self.coefficients.shape[2] and np.array_equal(edges, self.edges):
            padding = [(0, 0), (0, 0), (0, terms - self.coefficients.shape[2])]
            return Piecewise(edges, np.pad(self.coefficients, padding)) if padding[2][1] else self
        t, transform = chebyshev_transform(terms)
        return Piecewise(edges, self.at(spread(edges[:-1], edges[1:], t)).swapaxes(0, 1) @ transform.T)

    def joined(self, following: "Piecewise") -> "Piecewise":
        """With functions that start where these end."""
        edges = np.concatenate([self.edges, following.edges[1:]])
        return Piecewise(edges, np.concatenate([self.coefficients, following.coefficients]))

    def integrals(self) -> NDArray[Any]:
        """Of each function over each piece."""
        even = np.arange(0, self.coefficients.shape[2], 2)
        return self.coefficients[:, :, ::2] @ (1 / (1 - even**2)) * np.diff(self.edges)[:, None]

    def antiderivative(self) -> "Piecewise":
        """The integrals from the first edge."""
        series = chebyshev.chebint(self.coefficients, lbnd=-1, axis=2) * (np.diff(self.edges) / 2)[:, None, None]
        # Sum the coarse bits exactly and the rest apart, or thousands of pieces would cost a digit.
        pieces = self.integrals()[:-1]
        large = 4 * np.abs(pieces).sum(axis=0)
        coarse = (pieces + large) - large
        series[1:, :, 0] += np.cumsum(coarse, axis=0) + np.cumsum(pieces - coarse, axis=0)
        return Piecewise(self.edges, series)

    def sample_points(self) -> Array:
        return spread(self.edges[:-1], self.edges[1:], np.cos(_angles(self.coefficients.shape[2])))


@lru_cache(maxsize=8)
def _angles(count: int) -> Array:
    return np.linspace(np.pi, 0, 2 * count + 1)


@lru_cache(maxsize=8)
def _sampling(count: int) -> Array:
    return np.cos(np.outer(np.arange(count), _angles(count)))


def derivative(coefficients: NDArray[Any], edges: Array) -> NDArray[Any]:
    """The coefficients of the derivative, in the same shape (pieces, terms)."""
    result = np.zeros_like(coefficients)
    if coefficients.shape[1] > 1:
        result[:, :-1] = chebyshev.chebder(coefficients, axis=1) * (2 / np.diff(edges))[:, None]
    return result
