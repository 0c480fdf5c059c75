"""Functions found on one grid: their tails, the next grid, and their distance from those on another."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.discretise.tensor import meshes
from explorer.core.discretise.tensor.grid import TensorGrid
from explorer.core.functions.piecewise import chebyshev_values
from explorer.core.iterate.refinement import Comparison
from explorer.core.solvers.rectangle.layout import Layout

_LARGE = 60_000  # nodes, from which refinement must pay, unless the tolerance is within sight


@dataclass(frozen=True)
class OnGrid:
    """What a solution and a set of modes share. The pieces of both axes are listed together, those in x first."""

    layout: Layout
    grid: TensorGrid
    vectors: Array  # one a row
    allowed: Array  # (vectors, unknowns): the largest tail
    record: tuple[float, ...]  # the worst tails on the grids before

    def on(self, layout: Layout) -> Self:
        raise NotImplementedError

    @cached_property
    def comparison(self) -> Comparison[Any]:
        raise NotImplementedError

    def compared(self) -> Comparison[Any]:
        return self.comparison

    @cached_property
    def _worst(self) -> list[Array]:
        """For each axis and piece, the series of the line with the largest tail, in units of what is allowed."""
        caution, count = self.layout.caution, self.grid.element.count
        masks = caution.repeat(count, axis=1), caution.T.repeat(count, axis=1)
        worst = [np.zeros((axis.pieces, count + 2), self.vectors.dtype) for axis in self.grid.axes]
        for z, allowed in zip(self.vectors, self.allowed + 1e-300, strict=True):
            for d, all_series in enumerate(self.grid.series(z)):
                for series, unit in zip(all_series, allowed, strict=True):
                    tails = np.abs(series[:, -2:]).max(axis=1) * masks[d] / unit
                    worse = np.flatnonzero(tails.max(axis=1) > np.abs(worst[d][:, -2:]).max(axis=1))
                    lines = tails[worse].argmax(axis=1)
                    worst[d][worse] = series[worse, :, lines] * masks[d][worse, lines, None] / unit
        return worst

    def excess(self) -> Array:
        return np.abs(np.concatenate(self._worst)[:, -2:]).max(axis=1)

    def tails(self) -> Array:
        room = [axis.widths > 4 * meshes.narrowest(axis.edges) for axis in self.grid.axes]
        return self.excess() * np.concatenate(room)

    @property
    def next_record(self) -> tuple[float, ...]:
        return *self.record, float(self.tails().max())

    @property
    def is_stuck(self) -> bool:
        """Whether a large grid gains too little by growing, as where the solution has a kink along a curve."""
        worst, record = self.tails().max(), self.record
        resolved, large = worst * self.layout.settings.tol < 1e-2, _LARGE * (3 if worst < 100 else 1)
        return self.grid.n > 2 * large and len(record) > 2 and resolved and worst > max(record[-2] / 30, 1)

    def _cut(self, chosen: NDArray[np.bool_], strictness: float = 1.0) -> list[Array]:
        excess, first = strictness * self.tails(), self.grid.axes[0].pieces
        return [
            meshes.cut(self.grid.axes[d], self._worst[d], excess[own], chosen[own], self.layout.stops[d])
            for d, own in enumerate((slice(first), slice(first, None)))
        ]

    def refined(self, chosen: NDArray[np.bool_], depth: int) -> Self | None:
        layout = None if not chosen.any() or self.is_stuck else self.layout.with_mesh(self._cut(chosen))
        return self.on(layout) if layout else None

    def halved(self, everywhere: bool) -> Self | None:
        tails, excess = self.tails(), self.comparison.error / self.layout.settings.tol
        if not tails.any() or self.is_stuck:
            return None
        strictness = 3 * min(excess, 1e3) / tails.max()
        mesh = self._cut((strictness * tails > 1) | everywhere, strictness)
        for d, (edges, stops) in enumerate(zip(self.layout.mesh, self.layout.stops, strict=True)):
            for low, high in (box[d] for box in self.layout.boxes):  # an error spreads from each jump
                jump = stops[np.abs(stops - (low + high) / 2).argmin()]
                nearest = np.sort(np.abs(edges - jump))[1]
                mesh[d] = meshes.with_edges(mesh[d], [jump - nearest / 8, jump + nearest / 8])
        layout = self.layout.with_mesh(mesh)
        return self.on(layout) if layout else None


def sampled(cells: Array, terms: int) -> Array:
    """The values of `TensorGrid.cells`, at enough points to show the largest of so many terms."""
    T = _sampling(terms)[:, : cells.shape[-1]]
    return (T @ (cells @ T.T).reshape(*cells.shape[:-2], -1)).reshape(*cells.shape[:-3], len(T), -1, len(T))


@lru_cache(maxsize=8)
def _sampling(terms: int) -> Array:
    return chebyshev_values(np.cos(np.linspace(np.pi, 0, terms + 1)), terms)


def by_cell(samples: Array) -> Array:
    """The largest magnitudes: (unknowns, pieces in x, pieces in y)."""
    return np.abs(samples).max(axis=-3).max(axis=-1)
