"""The mesh in x: cut within a slab until it is resolved, and thinned out between slabs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.discretise.meshing.cuts import cut, divisible
from explorer.core.discretise.slab import SlabFunction
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, merged, spread
from explorer.core.solvers.evolution.track import Solved


@dataclass(frozen=True)
class SlabOnMesh:
    """`again` solves the slab on another mesh, from a guess. `tol` has the errors allowed in x and in t."""

    solved: Solved
    again: Callable[[Array, SlabFunction], Solved]
    tol: tuple[float, float]

    @property
    def operator(self) -> EvolutionOperator:
        return self.solved.equations.operator

    @property
    def edges(self) -> Array:
        return self.solved.equations.grid.edges

    @cached_property
    def allowed(self) -> Array:
        """For each unknown: a row for x, and one for t."""
        scales = self.solved.equations.scales(self.solved.peaks)
        return np.array(self.tol)[:, None] * scales + 2 * self.solved.noise + 1e-300

    @cached_property
    def in_space(self) -> Array:
        """The tail of each piece at each time, as a multiple of what is allowed."""
        tails = (self.solved.equations.tails(self.solved.z) / self.allowed[0]).max(axis=1) / 2
        return tails.reshape(-1, len(self.edges) - 1) * divisible(self.operator, self.edges)

    @cached_property
    def _time_terms(self) -> Array:
        return (self.solved.equations.time_terms(self.solved.z) / self.allowed[1]).max(axis=2)

    @cached_property
    def in_time(self) -> Array:
        """The size of each term of the series in t, likewise."""
        return self._time_terms.max(axis=1)

    def troubled(self, points: Array) -> Array:
        """Those of the points beside which the step fails most."""
        tails = self._time_terms[-2:].max(axis=0)
        beside = np.maximum(*(tails[self.edges[1:-1].searchsorted(points, side)] for side in ("left", "right")))
        return points[beside > max(1, 1e-3 * tails.max())]

    @property
    def excess(self) -> float:
        """Of the error in t. The last term alone may vanish by symmetry, or for want of a start value."""
        return float(max(self.in_time[-1], self.in_time[-2] / 8))

    def tails(self) -> Array:
        """Where the step fails by more than the mesh does, it is mended first."""
        tails = self.in_space.max(axis=0)
        return tails if tails.max() > self.excess else 0 * tails

    def refined(self, chosen: NDArray[np.bool_], depth: int) -> "SlabOnMesh | None":
        if not chosen.any():
            return None
        function, slab = self.solved.function, self.solved.equations
        worst = function.at(slab.times[[self.in_space.max(axis=1).argmax()]])
        edges = cut(self.operator, worst, chosen, depth, slab.grid.element.count)
        if (most := limits.EVOLUTION_PIECES // len(self.operator.names)) < len(edges):
            raise TooMuchWork(f"at {self.operator.when(slab.span[0])} it takes more than {most} pieces")
        return replace(self, solved=self.again(edges, function)) if len(edges) > len(self.edges) else None

    def next_mesh(self) -> Array:
        """Pieces that are about to fail are halved, and neighbours whose union is far from failing are joined."""
        edges, early, late = self.edges, self.in_space[len(self.in_space) // 2], self.in_space[-1]
        failing = late * np.clip(late / (early + 1e-300), 0, 30) ** 1.5 > 1
        if (k := self._needless(((late < early) & (late < 0.1)) | (late < 1e-3))).size:
            edges = np.delete(edges, k)
        return merged(edges, (self.edges[1:] + self.edges[:-1])[failing] / 2) if failing.any() else edges

    def _needless(self, calm: NDArray[np.bool_]) -> NDArray[np.intp]:
        edges, widths, operator = self.edges, np.diff(self.edges), self.operator
        alike = np.abs(np.log(widths[1:] / widths[:-1])) < np.log(8)  # or the narrower could hide between the points
        k = 1 + np.flatnonzero(calm[1:] & calm[:-1] & alike & ~np.isin(edges[1:-1], operator.features.edges))
        if not k.size:
            return k
        t, transform = chebyshev_transform(self.solved.equations.grid.element.count)
        state = self.solved.function.state
        values = state.at(spread(edges[k - 1], edges[k + 1], t), operator.slots.values)
        tails = (np.abs(values @ transform[-2:].T).max(axis=2) / self.allowed[0, :, None]).max(axis=0)
        chosen: list[int] = []
        for edge in k[tails < 0.1].tolist():
            if not chosen or chosen[-1] < edge - 1:
                chosen.append(edge)
        return np.array(chosen, dtype=np.intp)


def first_mesh(operator: EvolutionOperator, state: Piecewise, breaks: Array) -> Array:
    """That of the initial values, without the pieces that only close in on a singular point."""
    edges = state.edges
    wide = np.diff(edges) > 1e-9 * operator.length
    return merged(merged(operator.features.edges, breaks), edges[1:-1][wide[1:] | wide[:-1]])


def graded(operator: EvolutionOperator, edges: Array, points: Array, width: float) -> Array:
    """With pieces that grow fourfold from about this width, on both sides of each point."""
    distances = operator.length * 0.25 ** np.arange(1, 40)
    distances = distances[distances > max(width, operator.least_width(np.abs(points).max(initial=0)))]
    cuts = points[:, None] + np.concatenate([distances, -distances])
    piece = np.clip(edges.searchsorted(cuts), 1, len(edges) - 1)
    room = np.minimum(cuts - edges[piece - 1], edges[piece] - cuts)
    return merged(edges, cuts[room > 0.3 * np.abs(cuts - points[:, None])])
