"""Functions of two variables, held as a double Chebyshev series on each cell of a mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.functions.piecewise import Indices, Piecewise, chebyshev_values, locate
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

    def mixed(self, weights: NDArray[Any]) -> "Patchwork":
        """The combinations of the functions that the rows of a matrix give."""
        return Patchwork(self.edges, self.meshes, tuple(np.einsum("gf,pfyx->pgyx", weights, c) for c in self.strips))

    def derivative(self, orders: tuple[int, int]) -> "Patchwork":
        strips = []
        for mesh, height, c in zip(self.meshes, np.diff(self.edges), self.strips, strict=True):
            c = chebyshev.chebder(chebyshev.chebder(c, orders[0], axis=3), orders[1], 2 / height, axis=2)
            strips.append(c * ((2 / np.diff(mesh)) ** orders[0])[:, None, None, None])
        return Patchwork(self.edges, self.meshes, tuple(strips))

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
            values[:, :, columns] = np.einsum("fyx,jy->fxj", self._at_x(k, x), T)
        return values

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
