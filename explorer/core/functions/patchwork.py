"""Functions of two variables, held as a double Chebyshev series on each cell of a mesh."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from explorer.core.checks import Array
from explorer.core.functions.piecewise import Indices, Piecewise, chebyshev_values, locate, merged
from explorer.core.progress import checkpoint


@dataclass(frozen=True)
class Patchwork:
    """Several functions of (x, y). Each strip between two ascending `edges` in y has a mesh in x of its own.

    A strip's coefficients have the shape (pieces, functions, terms in y, terms in x).
    """

    edges: Array
    meshes: tuple[Array, ...]
    strips: tuple[NDArray[Any], ...]

    @property
    def count(self) -> int:
        return self.strips[0].shape[1]

    @property
    def cells(self) -> int:
        return sum(map(len, self.strips))

    def each(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Patchwork":
        """With the coefficients of each strip changed."""
        return Patchwork(self.edges, self.meshes, tuple(map(change, self.strips)))

    def bounds(self) -> Array:
        """For each cell, strip after strip, the most that the first function can be in size."""
        return np.concatenate([np.abs(c[:, 0]).sum(axis=(1, 2)) for c in self.strips])

    def steps(self, values: ArrayLike) -> "Patchwork":
        """The function that has one of the values on each cell."""
        flat, stops = np.broadcast_to(values, self.cells), np.cumsum([len(c) for c in self.strips[:-1]], dtype=int)
        return Patchwork(self.edges, self.meshes, tuple(np.split(flat.reshape(-1, 1, 1, 1), stops)))

    def ends(self) -> tuple[Array, Array]:
        """Those of each cell in x and in y, one row a cell."""
        inner = np.concatenate([np.column_stack([mesh[:-1], mesh[1:]]) for mesh in self.meshes])
        return inner, np.column_stack([self.edges[:-1], self.edges[1:]]).repeat(list(map(len, self.strips)), 0)

    def breaks(self, axis: int, other: float | None = None) -> Array:
        """The edges that a line along x (0) or y (1) crosses. Without its `other` coordinate, of all such lines."""
        if axis or other is not None:
            return self.edges if axis else self.meshes[locate(self.edges, np.array([other]))[0][0]]
        return merged(self.meshes[0], np.unique(np.concatenate(self.meshes)))

    def mixed(self, weights: NDArray[Any]) -> "Patchwork":
        """The combinations of the functions that the rows of a matrix give."""
        return self.each(lambda c: np.einsum("gf,pfyx->pgyx", weights, c))

    def derivative(self, orders: tuple[int, ...]) -> "Patchwork":
        strips = []
        for mesh, height, c in zip(self.meshes, np.diff(self.edges), self.strips, strict=True):
            c = chebyshev.chebder(chebyshev.chebder(c, orders[0], axis=3), orders[1], 2 / height, axis=2)
            strips.append(c * ((2 / np.diff(mesh)) ** orders[0])[:, None, None, None])
        return Patchwork(self.edges, self.meshes, tuple(strips))

    def antiderivative(self, axis: int) -> Callable[[Array, Array], NDArray[Any]]:
        """The first function's integral along x (0) or y (1) from the first edge, for points that broadcast."""
        pairs = list(zip(self.meshes, (c[:, 0] for c in self.strips), strict=True))
        if axis == 0:
            strips = tuple(Piecewise(mesh, c).antiderivative().coefficients[:, None] for mesh, c in pairs)
            whole = Patchwork(self.edges, self.meshes, strips)
            return lambda x, y: whole.values(x, y)[0]
        # As series, the integrals over earlier strips would need the edges of all those strips on each later one.
        scales = np.diff(self.edges) / 2
        strips = tuple(chebyshev.chebint(c, lbnd=-1, scl=s, axis=2) for c, s in zip(self.strips, scales, strict=True))
        within = Patchwork(self.edges, self.meshes, strips)
        across = [Piecewise(mesh, c.sum(axis=2)) for mesh, c in zip(self.meshes, strips, strict=True)]

        def integral(x: Array, y: Array) -> NDArray[Any]:
            strip = locate(self.edges, y)[0]
            total, earlier = within.values(x, y)[0], np.zeros(())
            for k in range(strip.max()):
                earlier = earlier + across[k].at(x.ravel(), [0]).reshape(x.shape)
                total = total + earlier * (strip == k + 1) if (strip == k + 1).any() else total
            return total

        return integral

    def section(self, y: float) -> Piecewise:
        """The functions of x at one y."""
        (k,), place = locate(self.edges, np.array([y]))
        return Piecewise(self.meshes[k], chebyshev_values(place, self.strips[k].shape[2])[0] @ self.strips[k])

    def trace(self, x: float) -> Piecewise:
        """The functions of y at one x."""
        series = np.zeros((len(self.strips), self.count, max(c.shape[2] for c in self.strips)), self.strips[0].dtype)
        for row, mesh, c in zip(series, self.meshes, self.strips, strict=True):
            (piece,), place = locate(mesh, np.array([x]))
            row[:, : c.shape[2]] = c[piece] @ chebyshev_values(place, c.shape[3])[0]
        return Piecewise(self.edges, series)

    def grid(self, x: Array, y: Array) -> NDArray[Any]:
        """At every pair of an x and a y: (functions, len(x), len(y))."""
        values = np.empty((self.count, len(x), len(y)), self.strips[0].dtype)
        for k, columns, T in self._by_strip(y):
            values[:, :, columns] = (T @ self._at_x(k, x)).swapaxes(1, 2)
        return values

    def values(self, x: Array, y: Array) -> NDArray[Any]:
        """At points that broadcast, with a first axis for the functions."""
        shape = np.broadcast_shapes(x.shape, y.shape)
        if x.size * y.size == math.prod(shape):  # all pairs, which is far quicker
            i, j = (np.arange(each.size).reshape(each.shape) for each in (x, y))
            return self.grid(x.ravel(), y.ravel())[:, i, j]
        return self.at(*(np.broadcast_to(each, shape).ravel() for each in (x, y))).reshape(self.count, *shape)

    def at(self, x: Array, y: Array) -> NDArray[Any]:
        """At the points of two flat arrays: (functions, points)."""
        values = np.empty((self.count, len(x)), self.strips[0].dtype)
        for k, points, T in self._by_strip(y):
            values[:, points] = np.einsum("fyj,jy->fj", self._at_x(k, x[points]), T)
        return values

    def _by_strip(self, y: Array) -> Iterator[tuple[int, Indices, Array]]:
        """Each strip that holds some y, with batches of their indices and of the Chebyshev polynomials there."""
        strip, place = locate(self.edges, y)
        order = np.argsort(strip, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(strip[order])) + 1) if len(y) else ():
            for batch in np.split(group, np.arange(2**14, len(group), 2**14)):
                checkpoint()
                yield strip[batch[0]], batch, chebyshev_values(place[batch], self.strips[strip[batch[0]]].shape[2])

    def _at_x(self, k: int, x: Array) -> NDArray[Any]:
        c, (piece, place) = self.strips[k], locate(self.meshes[k], x)
        T, values = chebyshev_values(place, c.shape[3]), np.empty((*c.shape[1:3], len(x)), c.dtype)
        for p in np.unique(piece):
            values[..., piece == p] = c[p] @ T[piece == p].T
        return values
