"""Neighbouring members of a sweep, solved together on the mesh of the last one.

On a small mesh nearly all the time goes into setting up arrays, and that is shared here. A member is accepted only on
the evidence that `solve` asks for, and with nothing delicate in sight. All others are left to `solve`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.factors import Factors
from explorer.core.discretise.algebra.matrix import BlockMatrix, random_columns
from explorer.core.discretise.collocation import column_sizes
from explorer.core.discretise.element import apply, node_counts
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.meshing.cuts import LEAP
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence
from explorer.core.functions.features import is_gentle
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.newton import Iterate, newton, solve_linear
from explorer.core.model.settings import Settings

LARGEST = 1500  # unknowns of one member. Beyond that, setting up is a small part of the work
STRIDE = 6  # of the members that are solved first, to give the others their starts


def is_plain(operator: Operator, edges: Array) -> bool:
    """Whether this is a smooth boundary-value problem on a small mesh."""
    structure = operator.structure
    small = (len(edges) - 1) * (node_counts(0.5)[1] * len(operator.orders) + sum(operator.orders)) <= LARGEST
    special = structure.distant or structure.switches or operator.joints or operator.origin is not None
    return small and structure.is_differential and not special


def fits(operator: Operator, neighbour: Operator, edges: Array) -> bool:
    """Whether the neighbour's mesh sees all of this member's formulas."""
    if any(getattr(operator, name) != getattr(neighbour, name) for name in ("structure", "domain", "points")):
        return False
    if is_gentle(operator.structure.coefficients):
        return True
    return not operator.features.breaks.size and bool(np.isin(operator.features.edges, edges).all())


def solve_batch(operators: Sequence[Operator], start: Piecewise, settings: Settings) -> list[Answer]:
    """The answers of the first members, as far as each is certain. `start` solves the member before them."""
    first, slots = operators[0], operators[0].slots
    grid = Grid(start.edges, first.element(node_counts(settings.alpha)[1], settings.alpha))
    batch, z = Batch(operators, grid), grid.vector(start)
    try:
        if first.linear:
            iterate = solve_linear(batch, np.tile(np.abs(grid.values(z)).max(axis=-1), len(operators)))
        else:
            iterate = newton(batch, _starts(batch, z), settings.tol, iterations=8, halvings=1)
    except NoConvergence:
        return []
    peaks, noise, changes = (batch.members(each) for each in (iterate.peaks, iterate.noise, _changes(iterate)))
    errors = np.maximum(2 * (changes + noise), batch.members(batch.tails(iterate.z).max(axis=0)))
    resolved = errors < min(settings.tol, 1e-10) * first.scales(peaks)
    certain = resolved[:, slots.controlled].all(axis=1) & batch.is_mild(iterate)
    if not first.linear:
        certain &= _continues(iterate, z)
    series = iterate.function.coefficients.reshape(grid.pieces, len(operators), len(slots.pairs), -1)
    sizes, gaps, rounding = (each[:, slots.values] for each in (first.shared(peaks), changes, noise))
    return [
        Answer(Piecewise(start.edges, series[:, m].copy()), grid.x.ravel(), sizes[m], gaps[m], rounding[m])
        for m in range(np.append(certain, False).argmin())
    ]


def _starts(batch: "Batch", before: Array) -> Array:
    """A spline through a few of the members, from which one Newton step mostly suffices."""
    from scipy.interpolate import CubicSpline

    count = len(batch.operators)
    if count < 2 * STRIDE:
        return np.tile(before, count)
    chosen = np.linspace(-1, count - 1, 1 + count // STRIDE).round().astype(int)
    few = Batch([batch.operators[m] for m in chosen[1:]], batch.grid)
    solved = newton(few, np.tile(before, len(few.operators)), 1e-6, iterations=8, halvings=2).z
    return CubicSpline(chosen, np.vstack([before, few.members(solved)]))(np.arange(count)).ravel()


def _changes(iterate: Iterate["Batch"]) -> Array:
    """How far each quantity moves if the tails are errors at the nodes, and every row has a rounding error."""
    batch, jacobian = iterate.equations, iterate.jacobian
    rows = jacobian.term_sizes(batch.grid.tail_errors(batch.members(iterate.z)).ravel()) + EPS / 2 * jacobian.row_sizes
    return np.abs(batch.values(jacobian.solve(random_columns(batch.n)[:, :2] * rows[:, None]).T)).max(axis=(0, 1, 3))


def _continues(iterate: Iterate["Batch"], start: Array) -> NDArray[np.bool_]:
    """Whether one Newton step from the member before leads most of the way to each, so that they share a branch."""
    batch = iterate.equations
    before = np.concatenate([start, iterate.z[: -len(start)]])
    step = iterate.jacobian.solve(-batch.residual(before)[:, None])[:, 0]
    whole, left = np.abs(batch.values(np.array([iterate.z - before, iterate.z - before - step]))).max(axis=(1, 3))
    close = left <= 0.3 * whole + 1e-9 * batch.scales(iterate.peaks)
    return close[batch.unknowns].reshape(len(batch.operators), -1).all(axis=1)


class Batch:
    """The members side by side, as one `Discretisation`. Each has quantities, and so scales, of its own."""

    def __init__(self, operators: Sequence[Operator], grid: Grid) -> None:
        self.operators, self.grid, self.first, slots = operators, grid, operators[0], grid.slots
        self.n, offsets = len(operators) * grid.n, len(slots.pairs) * np.arange(len(operators))[:, None]
        self.unknowns, self.controlled = (offsets + slots.values).ravel(), (offsets + slots.controlled).ravel()
        self._scalars = {p: np.array([each.scalars[p] for each in operators]) for p in self.first.model.system.scalars}
        self._point_rows: dict[Any, Array] = {
            leaf: grid.row(slot, place) for leaf, (slot, place) in self.first.points.items()
        }

    def members(self, z: Array) -> Array:
        """The last axis, cut into one row a member."""
        return z.reshape(*z.shape[:-1], len(self.operators), -1)

    def values(self, z: Array) -> Array:
        values = self.grid.values(self.members(z)).swapaxes(-4, -3)
        return values.reshape(*values.shape[:-3], -1, values.shape[-1])

    def tails(self, z: Array) -> Array:
        return self.grid.tails(self.members(z)).swapaxes(0, 1).reshape(self.grid.pieces, -1)

    def scales(self, peaks: Array) -> Array:
        return self.first.scales(self.members(peaks)).ravel()

    def function(self, z: Array) -> Piecewise:
        grid = self.grid
        series = apply(grid.element.to_chebyshev, grid.blocks(self.members(z))) / grid.units[:, :, None]
        return Piecewise(grid.edges, series.swapaxes(0, 1).reshape(grid.pieces, -1, grid.element.terms))

    def residual(self, z: Array) -> Array:
        structure = self.first.structure
        equations = structure.equations.values(self._at_nodes(z))
        return self._stacked(z, structure.conditions.values(self._at_points(z)), equations)

    def linearise(self, z: Array, sizes: Array | None = None) -> "BatchJacobian":
        grid, structure, count = self.grid, self.first.structure, len(self.operators)
        equations, entries = structure.equations(self._at_nodes(z))
        conditions, slopes = structure.conditions(self._at_points(z))
        partials = self.first.local_partials((count, *grid.x.shape), entries)
        rows: Array = np.zeros((count, grid.element.states, grid.n))
        for (row, leaf), slope in zip(structure.conditions.entries, slopes, strict=True):
            rows[:, row] += np.reshape(slope, (-1, 1)) * self._point_rows[leaf]
        assert sizes is not None
        expected = [column_sizes(self.first, grid, each) for each in self.members(sizes).swapaxes(0, 1)]
        matrices = [BlockMatrix(*parts, grid.link) for parts in zip(rows, grid.jacobian_blocks(partials), strict=True)]
        spend(count * matrices[0].cost)
        return BatchJacobian(self._stacked(z, conditions, equations), list(map(Factors, matrices, expected)), partials)

    def is_mild(self, iterate: Iterate["Batch"]) -> NDArray[np.bool_]:
        """Whether each member has no singular point, and can hide no pulse between nodes."""
        count = len(self.operators)
        leading = np.linalg.det(iterate.jacobian.partials[..., self.grid.slots.tops]).reshape(count, -1)
        mild = (leading / leading[np.arange(count), np.abs(leading).argmax(axis=1), None]).min(axis=1) > 0.05
        if pulses := self.first.structure.pulse_arguments:
            for g in pulses.values(self._at_nodes(iterate.z)):
                mild &= np.abs(np.diff(g.reshape(count, -1))).max(axis=1) < LEAP / 2
        return mild

    def _at_nodes(self, z: Array) -> dict[Any, Any]:
        known = self.first.known(self.grid.x, np.moveaxis(self.grid.values(self.members(z)), 2, 0))
        return known | {p: values[:, None, None] for p, values in self._scalars.items()}

    def _at_points(self, z: Array) -> dict[Any, Any]:
        return {**self._scalars, **{leaf: self.members(z) @ row for leaf, row in self._point_rows.items()}}

    def _stacked(self, z: Array, conditions: list[Any], equations: list[Any]) -> Array:
        columns = [np.broadcast_to(each, len(self.operators)) for each in conditions]
        return self.grid.stacked(self.members(z), np.reshape(columns, (-1, len(self.operators))).T, equations).ravel()


@dataclass(frozen=True, eq=False)
class BatchJacobian:
    """The factors of each member's matrix."""

    residual: Array
    factors: list[Factors]
    partials: Array

    @property
    def row_sizes(self) -> Array:
        return np.concatenate([each.row_sizes for each in self.factors])

    def solve(self, r: Array) -> Array:
        return np.concatenate([each.solve(own) for each, own in self._members(r)])

    def apply(self, z: Array) -> Array:
        return np.concatenate([each.matrix @ own for each, own in self._members(z)])

    def term_sizes(self, size: Array) -> Array:
        return np.concatenate([each.matrix.term_sizes(own) for each, own in self._members(size)])

    def rounding(self, z: Array) -> Array:
        return random_columns(len(z))[:, :2] * self.term_sizes(np.abs(EPS / 2 * z))[:, None]

    def _members(self, z: Array) -> Iterator[tuple[Factors, Array]]:
        return zip(self.factors, z.reshape(len(self.factors), -1, *z.shape[1:]), strict=True)
