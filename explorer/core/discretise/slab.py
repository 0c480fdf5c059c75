"""A slab of time: a boundary problem in x at each right-Radau node, joined by the integration matrix A in t.

With u − u_0 = hA u_t at the nodes, u_t = (hA)⁻¹(u − u_0), and likewise u_tt. The vector z has the blocks of each time
in turn.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.factors import Factors
from explorer.core.discretise.algebra.matrix import BlockMatrix, Numbers, random_columns
from explorer.core.discretise.collocation import column_sizes, memory_rows
from explorer.core.discretise.element import apply
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.integrals import Value
from explorer.core.errors import Undefined
from explorer.core.formulas.tree import Node
from explorer.core.functions.piecewise import Piecewise, chebyshev_values
from explorer.core.quadrature.rules import gauss_rule


class TimeRule:
    """An even number of right-Radau nodes on [0, 1], so that the eigenvalues μ of A⁻¹ come in conjugate pairs."""

    def __init__(self, count: int) -> None:
        rule = gauss_rule(count - 1, 0.5, domain=(0, 1), ends="right")
        self.count, self.nodes = count, rule.nodes
        self.inverse = np.linalg.inv(rule.integration_matrix())
        mu, vectors = np.linalg.eig(self.inverse)
        upper = mu.imag > 0
        self.mu, self.to_modes, self.from_modes = mu[upper], np.linalg.inv(vectors)[upper], 2 * vectors[:, upper]
        #: From the values at 0 and the nodes to Chebyshev coefficients; and from the nodes alone to the value at 0.
        self.to_series = np.linalg.inv(chebyshev_values(2 * np.append(0, rule.nodes) - 1, count + 1))
        self.to_start = rule.interpolation_matrix([0.0])[0]


time_rule = lru_cache(maxsize=4)(TimeRule)


class Slab:
    """`state` has, on the grid's mesh, the slots at the start and those of the time derivative if that is needed.

    `scales` gives what each unknown's error is measured against, from its size. The quantities are the unknowns alone,
    and each time counts as further pieces.
    """

    def __init__(
        self,
        operator: EvolutionOperator,
        grid: Grid,
        rule: TimeRule,
        span: tuple[float, float],
        state: Piecewise,
        scales: Callable[[Array], Array],
    ) -> None:
        self.operator, self.grid, self.rule, self.span, self.state = operator, grid, rule, span, state
        self.scales, self.n = scales, rule.count * grid.n
        self.unknowns = self.controlled = slice(None)
        start, end = span
        self.step, self.times = end - start, start + (end - start) * rule.nodes
        # Where the data jump at the end of the slab, they must not have jumped yet.
        self.times[-1] = end - np.copysign(4 * EPS * abs(end), self.step) * (end in operator.time_features.breaks)
        self._slope = rule.inverse / self.step
        element, slots = grid.element, len(grid.slots.pairs)
        self._to_values = element.at_nodes[grid.slots.values]
        self._series = state.coefficients.reshape(grid.pieces, -1, slots, element.terms).swapaxes(0, 1)
        self._start = self._series @ element.chebyshev_at_points(element.terms)[:, 1:-1]
        # The values at the points of the conditions, with or without time derivatives.
        points = [(slot % slots, place) for slot, place in operator.points.values()]
        self._rows = np.array([grid.row(*point) for point in points]).reshape(len(points), grid.n)
        self._start_at_points = np.zeros((len(self._series), len(points)))
        if any(slot >= slots for slot, _ in operator.points.values()):
            values = state.at(np.array([place for _, place in points])).reshape(-1, slots, len(points))
            self._start_at_points = values[:, [slot for slot, _ in points], np.arange(len(points))]

    def by_time(self, z: Numbers) -> Numbers:
        return z.reshape(*z.shape[:-1], self.rule.count, self.grid.n)

    def values(self, z: Array) -> Array:
        values = apply(self._to_values, self.grid.blocks(self.by_time(z)))
        return values.reshape(*z.shape[:-1], -1, *values.shape[-2:])

    def tails(self, z: Array) -> Array:
        """A rough piece passes its last terms on to all the others, in a form that vanishes at their nodes.

        So the tail is that of the interpolant through the nodes, or the whole one's excess over its neighbours'.
        """
        grid = self.grid
        whole = apply(grid.element.to_tails[grid.slots.values, -2:], grid.blocks(self.by_time(z)))
        whole = np.abs(whole).max(axis=-1)
        if grid.pieces > 1:
            padded = np.concatenate([whole[:, :1], whole, whole[:, -1:]], axis=1)
            whole = whole - np.minimum(padded[:, :-2], padded[:, 2:])
        nodal = np.abs(self.values(z) @ grid.element.node_tails).max(axis=-1)
        return np.maximum(nodal, 8 * whole.reshape(nodal.shape))

    def time_terms(self, z: Array) -> Array:
        """The largest size, over a piece's nodes, of each term of a series in t: (terms, pieces, unknowns)."""
        values = self.values(z).reshape(self.rule.count, self.grid.pieces, -1, self.grid.element.count)
        series = self._in_time(self._start[0][:, self.grid.slots.values], values, self.operator.time_orders > 0)
        return np.abs(series).max(axis=3)

    def _in_time(self, start: Array, values: Array, evolves: Any) -> Array:
        """The series in t. An unknown with no time derivative has no start value of its own."""
        flat = values.reshape(len(values), -1)
        if not evolves.all():
            start = np.where(evolves[:, None], start, (self.rule.to_start @ flat).reshape(start.shape))
        return (self.rule.to_series @ np.concatenate([start.reshape(1, -1), flat])).reshape(-1, *start.shape)

    def function(self, z: Array) -> "SlabFunction":
        grid = self.grid
        series = apply(grid.element.to_chebyshev, grid.blocks(self.by_time(z))) / grid.units[:, :, None]
        start, levels = self._series[0], [series[-1]]
        if len(self._series) > 1:
            levels.append(np.tensordot(self._slope[-1], series - start, 1))
        in_time = self._in_time(start, series, (self.operator.time_orders > 0)[grid.slots.unknown])
        return SlabFunction(self.span, in_time, Piecewise(grid.edges, np.concatenate(levels, axis=1)))

    def residual(self, z: Array) -> Array:
        Z, structure = self.by_time(z), self.operator.structure
        known, at_points = self._known(Z)
        conditions = np.empty((len(Z), self.grid.element.states))
        for row, value in enumerate(structure.conditions.values(at_points)):
            conditions[:, row] = value
        return self.grid.stacked(Z, conditions, structure.equations.values(known)).ravel()

    def linearise(self, z: Array, sizes: Array | None = None) -> "FrozenJacobian":
        """With the partial derivatives frozen at the middle of the slab."""
        operator, grid, Z, middle = self.operator, self.grid, self.by_time(z), self.rule.count // 2
        known, at_points = (
            {n: v[middle] if np.ndim(v) and n is not operator.x else v for n, v in each.items()}
            for each in self._known(Z)
        )
        structure, mu = operator.structure, self.rule.mu / self.step
        powers = mu[:, None] ** np.arange(operator.levels)
        entries = structure.equations(known)[1]
        partials = operator.local_partials(grid.x.shape, entries).reshape(
            *grid.x.shape, len(operator.names), operator.levels, -1
        )

        distant = self._distant(Z[middle], self.times[middle], True)
        rows = np.zeros((len(mu), grid.element.states, grid.n), complex)
        points = dict(zip(operator.points, self._rows, strict=True))
        for (row, leaf), partial in zip(structure.conditions.entries, structure.conditions(at_points)[1], strict=True):
            if leaf in points:
                rows[:, row] += (
                    partial * powers[:, operator.points[leaf][0] // len(grid.slots.pairs), None] * points[leaf]
                )
            else:
                rows[:, row] += partial * distant[leaf][1].ravel()
        residual, memory = self.residual(z), memory_rows(operator, grid, entries, distant)
        if not np.isfinite(residual.sum() + partials.sum() + rows.sum()):
            raise self._undefined(residual, partials)
        by_order = grid.jacobian_blocks(np.moveaxis(partials, 3, 0))
        by_order[1:, :, grid.element.size - grid.element.states :] = 0  # continuity has no time derivative
        blocks = np.tensordot(powers, by_order, 1)
        matrices = [BlockMatrix(*parts, grid.link, memory) for parts in zip(rows, blocks, strict=True)]
        spend(2 * len(mu) * matrices[0].cost)
        expected = column_sizes(operator, grid, np.abs(grid.values(Z[middle])).max(axis=-1))
        first = Factors(matrices[0], expected)
        return FrozenJacobian(self.rule, residual, partials, [first, *(Factors(each, first) for each in matrices[1:])])

    def _with_rates(self, values: Array, start: Array) -> list[Array]:
        """Values at each time, and their time derivatives."""
        levels = [values]
        for level in range(self.operator.levels - 1):
            change = levels[-1] - start[level]
            levels.append((self._slope @ change.reshape(len(change), -1)).reshape(change.shape))
        return levels

    def _known(self, Z: Array) -> tuple[dict[Any, Any], dict[Any, Any]]:
        """What the equations take at the nodes, and what the conditions take. The first axis is the time."""
        operator, grid, slots = self.operator, self.grid, len(self.grid.slots.pairs)
        spend(150 + self.n * 0.1 + operator.structure.equations.cost(self.n))
        levels = self._with_rates(grid.values(Z), self._start)
        known: dict[Any, Any] = {
            leaf: levels[slot // slots][:, :, slot % slots] for leaf, slot in operator.local.items()
        }
        known.update(operator.scalars)
        known[operator.x], known[operator.t] = grid.x, self.times[:, None, None]
        levels = self._with_rates(Z @ self._rows.T, self._start_at_points)
        at_points: dict[Any, Any] = {
            leaf: levels[slot // slots][:, k] for k, (leaf, (slot, _)) in enumerate(operator.points.items())
        }
        at_points.update(operator.scalars)
        at_points[operator.x], at_points[operator.t] = 0.0, self.times
        if self._distant_leaves:
            found = [self._distant(z, t, False) for z, t in zip(Z, self.times, strict=True)]
            for leaf in self._distant_leaves:
                values = np.array([each[leaf][0] for each in found])
                known[leaf], at_points[leaf] = values if values.ndim > 1 else values[:, None, None], values
        return known, at_points

    @cached_property
    def _distant_leaves(self) -> list[Node]:
        structure = self.operator.structure
        return [*structure.distant, *(leaf for leaf in structure.conditions.leaves if leaf not in self.operator.points)]

    def _distant(self, z: Array, t: float, jacobian: bool) -> dict[Node, Value]:
        operator, grid = self.operator, self.grid
        if not self._distant_leaves:
            return {}
        sampler = operator.sampler(grid.piecewise(z), grid.element if jacobian else None, grid.pieces)
        known: dict[Any, Any] = {**operator.scalars, operator.x: grid.x, operator.t: np.array(t)}
        return {leaf: sampler.leaf(leaf, known) for leaf in self._distant_leaves}

    def _undefined(self, residual: Array, partials: Array) -> Undefined:
        rows = self.grid.equation_rows(self.by_time(residual).sum(axis=0)).reshape(*self.grid.x.shape, -1)
        bad = ~np.isfinite(rows.sum(axis=2) + partials.sum(axis=(2, 3, 4)))
        if not bad.any():
            return Undefined("A condition is not a finite real number")
        return Undefined(
            f"The equation is not a finite real number at {self.operator.where(self.grid.x.flat[bad.argmax()])}"
        )


@dataclass(frozen=True)
class SlabFunction:
    span: tuple[float, float]
    series: Array  # (terms in t, pieces, slots, terms in x)
    state: Piecewise  # at the end

    def at(self, times: Array, terms: int | None = None) -> Piecewise:
        """All slots at each time in turn, from so many terms. The times may lie beyond the slab."""
        start, end = self.span
        T = np.polynomial.chebyshev.chebvander((2 * times - start - end) / (end - start), len(self.series) - 1)
        series = np.tensordot(T[:, :terms], self.series[:terms], 1).swapaxes(0, 1)
        return Piecewise(self.state.edges, series.reshape(len(series), -1, series.shape[3]))


@dataclass(frozen=True)
class FrozenJacobian:
    """In the eigenvectors of A⁻¹ the times part, into one complex boundary problem for each pair of eigenvalues.

    Those vectors are ill-conditioned, but they serve only the iteration, whose residual is exact.
    """

    rule: TimeRule
    residual: Array
    partials: Array  # ∂equation/∂slot, as (pieces, nodes, equations, orders in time, slots)
    factors: list[Factors]

    def solve(self, r: Array) -> Array:
        spend(len(self.factors) * (30 + r.size * 0.04))
        modes = (self.rule.to_modes @ r.reshape(self.rule.count, -1)).reshape(len(self.factors), -1, r.shape[1])
        solved = np.array([factors.solve(mode) for factors, mode in zip(self.factors, modes, strict=True)])
        return (self.rule.from_modes @ solved.reshape(len(solved), -1)).real.reshape(r.shape)

    def rounding(self, z: Array) -> Array:
        terms = self.factors[0].matrix.term_sizes(np.abs(z).reshape(self.rule.count, -1).max(axis=0))
        return 16 * EPS * random_columns(len(z))[:, :2] * np.tile(terms, self.rule.count)[:, None]
