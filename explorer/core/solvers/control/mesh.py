"""A mesh of arcs between knots, and a path on it."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import collect_warnings
from explorer.core.functions.piecewise import Indices, Piecewise, chebyshev_values, merged
from explorer.core.quadrature.rules import gauss_rule


class Radau:
    """The right-Radau nodes of [0, 1], with their integration matrix P. Its last row holds the weights."""

    def __init__(self, count: int, alpha: float) -> None:
        self._rule = gauss_rule(count - 1, alpha, domain=(0, 1), ends="right")
        with collect_warnings():  # what a large alpha costs is measured on the solution itself
            self.nodes, self.P = self._rule.nodes, self._rule.integration_matrix()
        self.weights, self.points = self.P[-1], np.append(0, self.nodes)
        self.chebyshev = chebyshev_values(2 * self.points - 1, count + 1)  # at the left end and the nodes
        self.from_points = np.linalg.inv(self.chebyshev).T
        self.from_nodes = np.pad(np.linalg.inv(self.chebyshev[1:, :-1]).T, [(0, 0), (0, 1)])


radau = lru_cache(maxsize=128)(Radau)


class Knot(NamedTuple):
    """A time where arcs meet: a mark, a jump in the data, or a junction, which is free."""

    time: float
    mark: int | None = None
    is_junction: bool = False
    touches: frozenset[int] = frozenset()  # the constraints that are active here alone
    is_corner: bool = False  # whether a control jumps here that need not, since the Hamiltonian has two minima


@dataclass(frozen=True, eq=False)
class Leg:
    """The mesh of one arc."""

    cuts: Array  # from 0 to 1
    active: frozenset[int] = frozenset()
    singular: frozenset[int] = frozenset()  # the linear controls that no constraint decides


@dataclass(frozen=True, eq=False)
class ArcMesh:
    knots: tuple[Knot, ...]
    arcs: tuple[Leg, ...]
    count: int  # nodes a piece
    alpha: float = 0.5
    binding: frozenset[int] | None = None  # the rows with an active inequality. None in a survey, which imposes all
    stepwise: frozenset[int] = frozenset()  # the controls with one value a piece
    most_singular: int = 1000  # values a piece of a singular control

    @property
    def is_survey(self) -> bool:
        return self.binding is None

    @cached_property
    def times(self) -> Array:
        return np.array([knot.time for knot in self.knots])

    @cached_property
    def arc_of(self) -> Indices:
        """For each piece."""
        return np.repeat(np.arange(len(self.arcs)), [len(arc.cuts) - 1 for arc in self.arcs])

    @cached_property
    def first_piece(self) -> Indices:
        """After each knot."""
        return np.searchsorted(self.arc_of, np.arange(len(self.knots)))

    @cached_property
    def shares(self) -> Array:
        """Where each piece starts, and its width, as shares of its arc."""
        return np.hstack([[arc.cuts[:-1], np.diff(arc.cuts)] for arc in self.arcs])

    @cached_property
    def edges(self) -> Array:
        return np.append(self.times[self.arc_of] + self.shares[0] * np.diff(self.times)[self.arc_of], self.times[-1])

    @property
    def singular_count(self) -> int:
        """A singular control has half the degree, or else it would oscillate to profit from the quadrature's error."""
        return min((self.count + 1) // 2, self.most_singular)

    @property
    def rule(self) -> Radau:
        return radau(self.count, self.alpha)

    def at_times(self, times: Array) -> "ArcMesh":
        knots = (knot._replace(time=time) for knot, time in zip(self.knots, times.tolist(), strict=True))
        return replace(self, knots=tuple(knots))

    def with_edges(self, extra: Array) -> "ArcMesh":
        spans = zip(self.arcs, self.times, np.diff(self.times), strict=False)
        arcs = (replace(arc, cuts=merged(arc.cuts, (extra - start) / length)) for arc, start, length in spans)
        return replace(self, arcs=tuple(arcs))

    def split(self, parts: Indices) -> "ArcMesh":
        """With each piece in so many equal parts."""
        spans = zip(self.edges, self.edges[1:], parts, strict=False)
        return self.with_edges(np.concatenate([np.linspace(a, b, k + 1)[1:-1] for a, b, k in spans]))


def local_sizes(values: Array, edges: Array, sizes: Array) -> Array:
    """What to measure each row against on each piece: its size, unless that is a narrow peak's and lies elsewhere."""
    peaks = np.abs(values).max(axis=-1)
    typical = 30 * peaks @ np.diff(edges) / np.ptp(edges)
    is_real = peaks.max(axis=-1) > 0.3 * sizes
    return np.maximum(peaks, np.where(is_real, np.minimum(sizes, typical), sizes)[..., None])


@dataclass(frozen=True, eq=False)
class Start:
    """The states and controls as functions of time, the constants, and the scale of each of them all."""

    function: Piecewise
    constants: Array
    scales: Array


@dataclass(frozen=True, eq=False)
class Trajectory(Start):
    """A solution on a mesh. Arrays along it have the shape (inputs or outputs, pieces, nodes)."""

    mesh: ArcMesh
    inputs: Array  # those of `Bolza.pointwise`, but with a width of 1
    outputs: Array
    densities: Array  # the multiplier of each output per unit of time. Those of the rates are the costates
    cost: float
    cost_terms: float  # the sum of its parts' sizes
    cost_scale: float
    cost_rounding: float
    rows: Array  # the cost and each condition, over their scales
    multipliers: Array  # of those
    curvature: float
    touching: dict[tuple[int, int], float]  # the multiplier for each knot and constraint that it touches

    def series(self, values: Array) -> Piecewise:
        """Through values at the nodes."""
        return Piecewise(self.mesh.edges, (values @ self.mesh.rule.from_nodes).swapaxes(0, 1))

    @cached_property
    def sizes(self) -> Array:
        return np.append(np.abs(self.function.samples()).max(axis=(0, 2)), np.abs(self.constants))

    @property
    def cost_size(self) -> float:
        """What the cost's error is measured against. The cost itself may be 0."""
        return self.cost_terms if self.cost_terms > 1e-14 * self.cost_scale else 1e-4 * self.cost_scale

    def rescaled(self) -> "Trajectory":
        """With its own sizes as scales. What is all but zero shrinks only so far."""
        return replace(
            self, scales=np.maximum(self.sizes, np.where(self.sizes < 1e-8 * self.scales, 1, 0) * self.scales)
        )
