"""An operator on a grid: from the vector z to the residual and its Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.factors import Factors
from explorer.core.discretise.algebra.matrix import BlockMatrix, Numbers, random_columns
from explorer.core.discretise.capacity import most_pieces
from explorer.core.discretise.element import Element, apply
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.integrals import Sampler, Value, chain
from explorer.core.discretise.joints import join
from explorer.core.discretise.operator import Operator
from explorer.core.discretise.spacing import jitter
from explorer.core.errors import Undefined
from explorer.core.formulas.shape import NONLINEAR
from explorer.core.formulas.tree import Integral, Node
from explorer.core.functions.piecewise import Piecewise

Terms = list[tuple[int, Numbers]]  # the gradient of each term of the conditions, with its row


def positive(peaks: Array) -> Array:
    """The size of each unknown, where one that is zero takes the largest, or 1."""
    if peaks.min() > 1e-250:
        return peaks
    return np.where(peaks > 1e-250, peaks, peaks.max() if peaks.max() > 1e-250 else 1.0)


def column_sizes(operator: Operator, grid: Grid, sizes: Array | None) -> Array:
    """The size expected of each entry of z, from that of each slot on each piece where that is known."""
    slots, expected = grid.slots, operator.natural_sizes
    if sizes is not None:
        expected = np.maximum(sizes, positive(sizes.max(axis=0)[slots.values])[slots.unknown] * expected)
    scaled = expected * np.abs(grid.units)
    return np.concatenate([scaled.take(grid.element.slot_of_column, axis=1).ravel(), scaled[-1, slots.states]])


def memory_rows(operator: Operator, grid: Grid, partials: list[Any], distant: dict[Node, Value]) -> Array | None:
    """The `BlockMatrix.memory`, from the equations' partial derivatives and their distant leaves' Jacobians."""
    structure, x = operator.structure, grid.x
    if not structure.has_memory:
        return None
    memory = np.zeros((x.size, len(structure.equations.trees), grid.n), operator.dtype)
    for (e, leaf), partial in zip(structure.equations.entries, partials, strict=True):
        if leaf in distant:
            value, derivative = distant[leaf]
            factors = np.broadcast_to(partial, x.shape).reshape(-1, 1)
            memory[:, e] += chain(factors, np.arange(x.size), x.size, (value.reshape(-1, 1), derivative))
    return memory.reshape(grid.pieces, -1, grid.n)


class Collocation:
    """The conditions, the equations at every node, and the continuity of the states."""

    def __init__(self, operator: Operator, edges: Array, element: Element) -> None:
        if len(edges) - 1 > (most := most_pieces(operator, element.count)):
            raise TooMuchWork(f"it takes more than {most} pieces of {element.count} nodes")
        self.operator, self.grid = operator, Grid(edges, element)
        self.n, self.unknowns, self.controlled = self.grid.n, element.slots.values, element.slots.controlled
        self.joints = operator.joints if len(edges) > 2 else {}  # a single piece is a step, or only a start

    def values(self, z: Numbers) -> Numbers:
        return self.grid.values(z)

    def tails(self, z: Numbers) -> Array:
        """A fractional equation's u' may be as rough as x^0.1, but an error on a narrow piece fades further on."""
        operator, grid, tails = self.operator, self.grid, self.grid.tails(z)
        if not operator.branch_power or operator.structure.second_kind:
            return tails
        fading = np.abs(2 * grid.h / operator.length) ** min(1 + operator.kernel_power, 1)
        return tails * np.where(grid.slots.derivative > 0, fading, 1)

    def function(self, z: Numbers) -> Piecewise:
        return self.grid.piecewise(z)

    def scales(self, peaks: Array) -> Array:
        return self.operator.scales(peaks)

    def residual(self, z: Array) -> Array:
        sampler = self._sampler(z, False)
        equations = self._evaluated(self.operator.structure.equations.values, self._known(z, sampler)[0])
        residual = self.grid.stacked(z, self._conditions(z, sampler, False)[0], equations)
        if self.joints:
            join(self.joints, self.grid, z, residual)
        return residual

    def linearise(self, z: Array, sizes: Array | None = None) -> "Linearisation":
        """At z. `sizes` has what is expected of each slot on each piece, by which the rows are scaled."""
        grid, form = self.grid, self.operator.structure.equations
        sampler, count = self._sampler(z, True), len(form.trees)
        known, distant = self._known(z, sampler)
        outputs = self._evaluated(form.outputs, known)
        conditions, terms = self._conditions(z, sampler, True)
        residual = self.grid.stacked(z, conditions, outputs[:count])

        partials = self.operator.local_partials(grid.x.shape, outputs[count:])
        blocks = grid.jacobian_blocks(partials.astype(z.dtype, copy=False))
        matrix = BlockMatrix(
            self._rows(terms), blocks, grid.link, memory_rows(self.operator, grid, outputs[count:], distant)
        )
        if self.joints:
            matrix = join(self.joints, grid, z, residual, matrix)
        spend(matrix.cost)
        if not np.isfinite(residual.sum() + matrix.total()):
            raise self._undefined(residual, matrix)
        return Linearisation(self, residual, matrix, partials, terms, sizes)

    def conditions(self, z: Array) -> tuple[Array, Array]:
        """The residuals of the conditions alone, and their Jacobian."""
        residuals, terms = self._conditions(z, self._sampler(z, True), True)
        return np.array(residuals, dtype=float), self._rows(terms)

    def _known(self, z: Array, sampler: Sampler | None) -> tuple[dict[Any, Any], dict[Node, Value]]:
        """What the equations take at the nodes, and their distant leaves with any Jacobians."""
        operator, grid = self.operator, self.grid
        spend(80 + self.n * 0.2 + operator.structure.equations.cost(grid.x.size))
        known = operator.known(grid.x, grid.values(z).swapaxes(0, 1))
        if sampler is None:
            return known, {}
        affine = {leaf: (at_0 + (J @ z).reshape(at_0.shape), J) for leaf, (at_0, J) in self._affine_integrals.items()}
        distant = {leaf: affine.get(leaf) or sampler.leaf(leaf, known) for leaf in operator.structure.distant}
        return known | {leaf: pair[0] for leaf, pair in distant.items()}, distant

    @cached_property
    def _affine_integrals(self) -> dict[Node, Value]:
        """The integrals that are affine in z, at z = 0. One quadrature then serves all of Newton's steps."""
        structure, sampler = self.operator.structure, self._sampler(np.zeros(self.n), True)
        leaves = [u for u in structure.distant if isinstance(u, Integral) and structure.degrees[u] < NONLINEAR]
        known: dict[Any, Any] = {**self.operator.scalars, self.operator.x: self.grid.x}
        return {leaf: sampler.leaf(leaf, known) for leaf in leaves} if sampler else {}

    def _evaluated(self, evaluate: Callable[[Any], list[Any]], known: dict[Any, Any]) -> list[Any]:
        if self.grid.neighbours is None:
            return evaluate(known)
        beside, share = self.grid.neighbours
        pairs = zip(evaluate(known), evaluate(known | {self.operator.x: beside}), strict=True)
        return [here if here is there else here + share * (there - here) for here, there in pairs]

    def _conditions(self, z: Array, sampler: Sampler | None, jacobian: bool) -> tuple[Any, Terms]:
        if not self.operator.structure.has_affine_conditions:
            return self._evaluated_conditions(z, sampler, jacobian)
        offsets, rows, terms = self._affine_conditions
        return rows @ z + offsets, terms

    @cached_property
    def _affine_conditions(self) -> tuple[Array, Array, Terms]:
        offsets, terms = self._evaluated_conditions(np.zeros(self.n), None, True)
        return np.array(offsets, self.operator.dtype), self._rows(terms), terms

    def _evaluated_conditions(self, z: Array, sampler: Sampler | None, jacobian: bool) -> tuple[Any, Terms]:
        form, known, gradients = self.operator.structure.conditions, dict[Any, Any](self.operator.scalars), {}
        for leaf in form.leaves:
            if leaf in self._point_rows:
                gradients[leaf] = row = self._point_rows[leaf]
                known[leaf] = row @ z
            elif sampler:
                known[leaf], gradients[leaf] = sampler.leaf(leaf, known, "conditions")
        if not jacobian:
            return form.values(known), []
        residuals, partials = form(known)
        entries = zip(form.entries, partials, strict=True)
        return residuals, [(row, partial * gradients[leaf].ravel()) for (row, leaf), partial in entries]

    def _rows(self, terms: Terms) -> Array:
        rows = np.zeros((self.grid.element.states, self.n), self.operator.dtype)
        for row, term in terms:
            rows[row] += term
        return rows

    def _sampler(self, z: Array, jacobian: bool) -> Sampler | None:
        if not (self.operator.kernels or self.operator.structure.distant):
            return None
        return self.operator.sampler(self._trial(z), self.grid.element if jacobian else None, self.grid.pieces)

    def _trial(self, z: Array) -> Piecewise:
        return self.grid.piecewise(z)

    @cached_property
    def _point_rows(self) -> dict[Node, Array]:
        return {leaf: self.grid.row(slot, place) for leaf, (slot, place) in self.operator.points.items()}

    def _undefined(self, residual: Array, matrix: BlockMatrix) -> Undefined:
        grid = self.grid
        rows = grid.equation_rows(residual + (matrix @ np.ones((self.n, 1)))[:, 0])
        bad = ~np.isfinite(rows.reshape(grid.x.size, -1)).all(axis=1)
        if grid.element.states and not bad.any():
            return Undefined("A condition is not a finite real number")
        return Undefined(
            f"The equation is not a finite real number at {self.operator.where(grid.x.flat[bad.argmax()])}"
        )


class TimeStep(Collocation):
    """One piece of a march. The `initial` states replace the conditions, and integrals also see the `past`."""

    def __init__(
        self, operator: Operator, edges: Array, element: Element, initial: Array, past: Callable[[], Piecewise]
    ) -> None:
        super().__init__(operator, edges, element)
        self.initial, self._past = initial * self.grid.units[0, element.slots.states], past

    def _conditions(self, z: Array, sampler: Sampler | None, jacobian: bool) -> tuple[Any, Terms]:
        return z[: len(self.initial)] - self.initial, []

    def _rows(self, terms: Terms) -> Array:
        return np.eye(len(self.initial), self.n)

    def _trial(self, z: Array) -> Piecewise:
        return self.past.joined(self.grid.piecewise(z))

    @cached_property
    def past(self) -> Piecewise:
        return self._past()


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The residual and the Jacobian at some z."""

    collocation: Collocation
    residual: Array
    matrix: BlockMatrix
    partials: Array  # ∂equation/∂slot, as (pieces, nodes, equations, slots)
    condition_terms: Terms
    sizes: Array | None

    @cached_property
    def factors(self) -> Factors:
        return Factors(self.matrix, column_sizes(self.collocation.operator, self.collocation.grid, self.sizes))

    def solve(self, r: Array) -> Array:
        return self.factors.solve(r)

    def apply(self, z: Array) -> Array:
        return self.matrix @ z

    def rounding(self, z: Array, shift: int = 0) -> Array:
        """Two random samples of the rounding errors in the residual at z."""
        errors = random_columns(len(z), shift)[:, :2] * self.matrix.term_sizes(np.abs(EPS / 2 * z))[:, None]
        grid = self.collocation.grid
        if (coherent := jitter(self.collocation.operator, grid, z)) is not None:
            spread = np.zeros(len(z))
            grid.equation_rows(spread)[:] = coherent
            errors += np.column_stack([spread, spread * random_columns(len(z), shift)[:, 2]])
        return errors

    def term_sizes(self, size: Array) -> Array:
        """|A| size, as it was before terms cancelled in the entries of A, as in u(0) − u(1)."""
        grid, terms = self.collocation.grid, self.matrix.term_sizes(size)
        for row, term in self.condition_terms:
            terms[row] = max(terms[row], np.abs(term) @ size)
        slots = apply(grid.element.magnitudes, grid.blocks(size)) / np.abs(grid.units[:, :, None])
        rows = grid.equation_rows(terms)
        np.maximum(rows, np.einsum("pnes,psn->pne", np.abs(self.partials), slots).reshape(rows.shape), out=rows)
        return terms
