"""Neighbouring members of a sweep, solved together on the mesh of the last one.

On a small mesh nearly all the time goes into setting up arrays, and that is shared here. A member is accepted only on
the evidence that `solve` asks for, and with nothing delicate in sight. All others are left to `solve`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import BlockMatrix, random_columns
from explorer.core.discretise.collocation import column_sizes
from explorer.core.discretise.element import apply, node_counts
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.meshing.cuts import LEAP
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.newton import Iterate, newton, solve_linear
from explorer.core.model.settings import Settings

LARGEST = 180  # unknowns of one member. Beyond that a band is quicker than a full matrix


def is_plain(operator: Operator, edges: Array) -> bool:
    """Whether this is a smooth boundary-value problem on a small mesh."""
    structure = operator.structure
    small = (len(edges) - 1) * (node_counts(0.5)[1] * len(operator.orders) + sum(operator.orders)) <= LARGEST
    special = structure.distant or structure.switches or operator.joints or operator.origin is not None
    return small and structure.is_differential and not special


def fits(operator: Operator, neighbour: Operator, edges: Array) -> bool:
    """Whether the neighbour's mesh serves this member too."""
    if (operator.structure, operator.domain, operator.points) != (
        neighbour.structure,
        neighbour.domain,
        neighbour.points,
    ):
        return False
    features = operator.features
    return not features.breaks.size and (len(features.edges) == 2 or bool(np.isin(features.edges, edges).all()))


def solve_batch(operators: Sequence[Operator], start: Piecewise, settings: Settings) -> list[Answer]:
    """The answers of the first members, as far as each is certain. `start` solves the member before them."""
    first, (few, many) = operators[0], node_counts(settings.alpha)
    coarse, fine = (Batch(operators, Grid(start.edges, first.element(n, settings.alpha))) for n in (few, many))
    z = coarse.grid.vector(start)
    try:
        rough = coarse.solved(np.tile(z, len(operators)), settings.tol)
        guess = fine.grid.vector(rough.function).ravel()
        sharp = fine.solved(guess, settings.tol)
    except NoConvergence:
        return []
    slots = first.slots
    peaks, noise = fine.members(sharp.peaks), fine.members(sharp.noise)
    gaps = np.abs(fine.grid.values(fine.members(sharp.z - guess))).max(axis=(1, 3))
    tails = coarse.grid.tails(coarse.members(rough.z)).max(axis=1)
    resolved = np.maximum(2 * gaps + 2 * noise, tails) < settings.tol * first.scales(peaks) * (peaks > 0)
    sizes = first.shared(peaks)[:, slots.values]
    certain = resolved[:, slots.controlled].all(axis=1) & fine.is_mild(sharp)
    if not first.linear:
        certain &= _continues(rough, z)
    series = sharp.function.coefficients.reshape(fine.grid.pieces, len(operators), len(slots.pairs), -1)
    nodes, values = fine.grid.x.ravel(), slots.values
    return [
        Answer(Piecewise(start.edges, series[:, m].copy()), nodes, sizes[m], 2 * gaps[m, values], noise[m, values])
        for m in range(np.append(certain, False).argmin())
    ]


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

    def solved(self, z: Array, tol: float) -> Iterate["Batch"]:
        return solve_linear(self) if self.first.linear else newton(self, z, tol, iterations=8, halvings=1)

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
        spend(count * (20 + 1e-4 * grid.n**3))
        equations, entries = structure.equations(self._at_nodes(z))
        conditions, slopes = structure.conditions(self._at_points(z))
        partials = self.first.local_partials((count, *grid.x.shape), entries)
        blocks, states, size = grid.jacobian_blocks(partials), grid.element.states, grid.element.size
        links = BlockMatrix(np.zeros((states, grid.n)), 0 * blocks[0], grid.link).dense()
        A: Array = np.repeat(links[None], count, axis=0)
        for (row, leaf), slope in zip(structure.conditions.entries, slopes, strict=True):
            A[:, row] += np.reshape(slope, (-1, 1)) * self._point_rows[leaf]
        for p in range(grid.pieces):
            A[:, states + p * size : states + (p + 1) * size, p * size : (p + 1) * size] += blocks[:, p]
        expected = column_sizes(self.first, grid, None if sizes is None else self.members(sizes).max(axis=1))
        return BatchJacobian(self._stacked(z, conditions, equations), A, expected, partials)

    def is_mild(self, iterate: Iterate["Batch"]) -> NDArray[np.bool_]:
        """Whether each member is far from singular, has no singular point, and can hide no pulse between nodes."""
        jacobian, slots, count = iterate.jacobian, self.grid.slots, len(self.operators)
        data = random_columns(self.n)[:, :1] * jacobian.row_sizes.reshape(-1, 1)
        response = jacobian.solve(data)[:, 0]
        sizes = np.abs(self.values(np.array([response, jacobian.solve(jacobian.rounding(response))[:, 0]])))
        whole, rounding = self.members(sizes.max(axis=(1, 3))[:, self.unknowns]).max(axis=2)
        leading = np.linalg.det(jacobian.partials[..., slots.tops]).reshape(count, -1)
        mild = (rounding < 1e-11 * whole) & ((leading / leading[:, :1]).min(axis=1) > 0.05)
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
    """A full matrix for each member. Its rows are scaled by the size of their terms, as in `Factors`."""

    residual: Array
    matrices: Array
    expected: Array  # the size of each entry of a member's z
    partials: Array

    @cached_property
    def _magnitudes(self) -> Array:
        return np.abs(self.matrices)

    @cached_property
    def row_sizes(self) -> Array:
        return self._magnitudes @ self.expected + 1e-300

    @cached_property
    def _factors(self) -> list[Any]:
        return [lapack.dgetrf(A) for A in self.matrices / self.row_sizes[:, :, None]]

    def solve(self, r: Array) -> Array:
        scaled = self._members(r) / self.row_sizes[:, :, None]
        return np.concatenate([lapack.dgetrs(lu, pivots, b)[0] for (lu, pivots, _), b in zip(self._factors, scaled)])  # noqa: B905

    def apply(self, z: Array) -> Array:
        return (self.matrices @ self._members(z)).reshape(z.shape)

    def rounding(self, z: Array) -> Array:
        terms = self._magnitudes @ self._members(np.abs(EPS / 2 * z[:, None]))
        return random_columns(len(z))[:, :2] * terms.reshape(-1, 1)

    def _members(self, columns: Array) -> Array:
        return columns.reshape(*self.matrices.shape[:2], -1)
