"""The problem on one mesh: from the vector z of all blocks to the residual and its Jacobian."""

from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.formulas.tree import EIGENVALUE, Node
from explorer.core.solvers.equations.element import Element, apply
from explorer.core.solvers.equations.integrals import Sampler, chain
from explorer.core.solvers.equations.matrix import Matrix, Numbers, next_states
from explorer.core.solvers.equations.piecewise import Piecewise, chebyshev_values, locate
from explorer.core.solvers.equations.problem import Problem
from explorer.core.solvers.equations.work import TooMuchWork


def most_pieces(problem: Problem, count: int) -> int:
    """The most pieces of `count` nodes that one matrix may have."""
    size = count * len(problem.orders) + sum(problem.orders)
    fitting = limits.SOLVE_DENSE_UNKNOWNS // size if problem.has_memory else limits.SOLVE_BAND_ENTRIES // size**2
    return min(limits.PIECES, fitting)


def positive(peaks: Array) -> Array:
    """The size of each unknown, where one that is zero takes the largest, or 1."""
    if peaks.min() > 1e-250:
        return peaks
    return np.where(peaks > 1e-250, peaks, peaks.max() if peaks.max() > 1e-250 else 1.0)


class Grid:
    """Each block holds h^d u^(d), with h its piece's half-width, so that one reference piece serves all.

    `stiffening` multiplies the highest derivatives in the equations. A step of a march is a grid of one piece, perhaps
    with descending edges; its `initial` states replace the conditions, and its integrals also see the `past`.
    """

    def __init__(
        self,
        problem: Problem,
        edges: Array,
        element: Element,
        *,
        stiffening: float = 1.0,
        initial: Array | None = None,
        past: Piecewise | None = None,
    ) -> None:
        self.problem, self.edges, self.element = problem, edges, element
        self.stiffening, self.initial, self.past = stiffening, initial, past
        self.pieces = len(edges) - 1
        self._condition_terms: list[tuple[int, Numbers]] = []
        if self.pieces > most_pieces(problem, element.count):
            raise TooMuchWork(
                f"it takes more than {most_pieces(problem, element.count)} pieces of {element.count} nodes"
            )
        self.n = self.pieces * element.size + element.states
        left, right = edges[:-1, None], edges[1:, None]
        self.h = (right - left) / 2
        self.units = self.h**element.slots.derivative  # (pieces, slots): from a derivative to its scaled form
        scaled_states = self.units[:, element.slots.states]
        self.link = np.ones_like(scaled_states)
        self.link[:-1] = scaled_states[:-1] / scaled_states[1:]

        # No node may round onto an edge, where a formula may be undefined or already have jumped.
        offsets = self.h * (1 + element.nodes)
        inner = np.nextafter(left, right), np.nextafter(right, left)
        low, high = inner if edges[0] < edges[-1] else inner[::-1]
        self.x = np.minimum(np.maximum(left + offsets, low), high)
        # On a piece far narrower than its distance from 0, the rounding of x would be noise. There the equations are
        # interpolated between the two floats on either side of the true node, or extrapolated to a node on an edge.
        self.neighbours = None
        if (np.abs(left) > 200 * np.abs(self.h)).any():
            missed = offsets - (self.x - left)
            beside = np.nextafter(self.x, np.copysign(np.inf, missed))
            beside = np.where((beside < low) | (beside > high), np.nextafter(self.x, left + self.h), beside)
            self.neighbours = beside, np.where(beside == self.x, 0, missed / (beside - self.x))

    def blocks(self, z: Numbers) -> Numbers:
        """z, or each row of it, as (…, pieces, size)."""
        return z[..., : self.pieces * self.element.size].reshape(*z.shape[:-1], self.pieces, -1)

    def values(self, z: Numbers) -> Numbers:
        """Every slot at the nodes: (…, pieces, slots, nodes)."""
        return apply(self.element.at_nodes, self.blocks(z)) / self.units[:, :, None]

    def tails(self, z: Numbers) -> Array:
        return np.abs(apply(self.element.to_tails, self.blocks(z))).max(axis=-1) / np.abs(self.units)

    def piecewise(self, z: Numbers) -> Piecewise:
        coefficients = apply(self.element.to_chebyshev, self.blocks(z)) / self.units[:, :, None]
        if self.edges[0] > self.edges[-1]:
            return Piecewise(self.edges[::-1], coefficients * (-1.0) ** np.arange(self.element.terms))
        return Piecewise(self.edges, coefficients)

    def vector(self, function: Piecewise) -> Array:
        """The z that stands for a function given on any mesh."""
        slots = self.element.slots
        states = function.at(self.edges, slots.states).T
        tops = function.at(self.x, slots.tops).swapaxes(0, 1).reshape(self.pieces, -1)
        blocks = np.hstack([states[:-1], tops]) * self.units[:, self.element.slot_of_column]
        return np.concatenate([blocks.ravel(), states[-1] * self.units[-1, slots.states]])

    def scales(self, peaks: Array) -> Array:
        """What each slot is measured against: its peak, and for a derivative at least peak(u) / length^d."""
        slots = self.element.slots
        return np.maximum(peaks, peaks[..., slots.values[slots.unknown]] / self.problem.length**slots.derivative)

    def column_sizes(self, sizes: Array | None) -> Array:
        """The size expected of each entry of z, from that of each slot on each piece where that is known."""
        slots = self.element.slots
        expected = 1 / self.problem.length**slots.derivative
        if sizes is not None:
            expected = np.maximum(sizes, positive(sizes[:, slots.values].max(axis=0))[slots.unknown] * expected)
        scaled = expected * np.abs(self.units)
        return np.concatenate([scaled[:, self.element.slot_of_column].ravel(), scaled[-1, slots.states]])

    def barrier_signs(self, z: Array) -> Array:
        """The sign of each of the problem's barriers at each node."""
        problem = self.problem
        assert problem.barriers
        return np.sign(problem.barriers(problem.at_x(self.x, self.values(z).swapaxes(0, 1)))[0])

    def residual(self, z: Array) -> Array:
        return self._evaluate(z, 0.0, False)[0]

    def linearise(self, z: Array, eigenvalue: complex = 0.0) -> tuple[Numbers, Matrix]:
        """The residual and its Jacobian. `partials` keeps ∂equation/∂slot, as (pieces, nodes, equations, slots)."""
        residual, matrix = self._evaluate(z, eigenvalue, True)
        self.problem.work.spend(matrix.cost)
        return residual, matrix

    def _evaluate(self, z: Array, eigenvalue: complex, jacobian: bool) -> tuple[Numbers, Any]:
        problem, element, slots = self.problem, self.element, self.element.slots
        form, dtype, nodal = problem.equations, type(eigenvalue), element.size - element.states
        problem.work.spend(80 + self.n * 0.2 + form.cost(self.x.size))
        values, weights = self.values(z), 1 / self.units
        if self.stiffening != 1:
            values[:, slots.tops] *= self.stiffening
            weights[:, slots.tops] *= self.stiffening
        known: dict[Node, Any] = {problem.x: self.x, EIGENVALUE: eigenvalue}
        sampler = self._sampler(z, jacobian) if problem.kernels or problem.distant else None
        distant = {leaf: sampler.leaf(leaf, known) for leaf in problem.distant} if sampler else {}
        known.update(problem.at_x(self.x, values.swapaxes(0, 1)))
        known.update({leaf: pair[0] for leaf, pair in distant.items()})
        equations, partials = form(known)
        if self.neighbours:
            beside, share = self.neighbours
            equations, partials = (
                [here if here is there else here + share * (there - here) for here, there in zip(*pair, strict=True)]
                for pair in zip((equations, partials), form({**known, problem.x: beside}), strict=True)
            )

        residual = np.empty(self.n, dtype)
        residual[: element.states], condition_rows = self._conditions(z, eigenvalue, sampler, jacobian)
        rows = residual[element.states :].reshape(self.pieces, -1)
        for e, equation in enumerate(equations):
            rows[:, e : nodal : len(equations)] = equation
        following = z[next_states(self.pieces, element.size, element.states)]
        rows[:, nodal:] = self.blocks(z) @ element.outflow.T - self.link * following
        if not jacobian:
            return residual, None

        self.partials = np.zeros((self.pieces, element.count, len(equations), len(slots.pairs)), dtype)
        memory = np.zeros((self.x.size, len(equations), self.n), dtype) if problem.has_memory else None
        for (e, leaf), partial in zip(form.entries, partials, strict=True):
            if leaf in problem.local:
                self.partials[:, :, e, problem.local[leaf]] = partial
            elif memory is not None:
                value, derivative = distant[leaf]
                factors = np.broadcast_to(partial, self.x.shape).reshape(-1, 1)
                memory[:, e] += chain(factors, np.arange(self.x.size), self.x.size, (value.reshape(-1, 1), derivative))
        blocks = np.empty((self.pieces, element.size, element.size), dtype)
        blocks[:, :nodal] = ((self.partials * weights[:, None, None]) @ element.by_node).reshape(self.pieces, nodal, -1)
        blocks[:, nodal:] = element.outflow
        memory = None if memory is None else memory.reshape(self.pieces, nodal, -1)
        return residual, Matrix(condition_rows, blocks, self.link, memory)

    def term_sizes(self, matrix: Matrix, size: Array) -> Array:
        """|A| size for the last Jacobian, as it was before terms cancelled in its entries, as in u(0) − u(1)."""
        element, terms = self.element, matrix.term_sizes(size)
        for row, term in self._condition_terms:
            terms[row] = max(terms[row], np.abs(term) @ size)
        slots = apply(element.magnitudes, self.blocks(size)) / np.abs(self.units[:, :, None])
        rows = terms[element.states :].reshape(self.pieces, -1)[:, : element.size - element.states]
        np.maximum(rows, np.einsum("pnes,psn->pne", np.abs(self.partials), slots).reshape(rows.shape), out=rows)
        return terms

    def conditions(self, z: Array) -> tuple[Any, Numbers]:
        """The residuals of the conditions alone, and their Jacobian."""
        return self._conditions(z, 0.0, self._sampler(z, True) if self.problem.kernels else None, True)

    def _conditions(self, z: Array, eigenvalue: complex, sampler: Sampler | None, jacobian: bool) -> tuple[Any, Any]:
        states = self.element.states
        if self.initial is not None:
            return z[:states] - self.initial * self.units[0, self.element.slots.states], np.eye(states, self.n)
        form = self.problem.conditions
        known: dict[Node, Any] = {EIGENVALUE: eigenvalue}
        gradients: dict[Node, Any] = dict(self._point_rows)
        for leaf in form.leaves:
            if leaf in gradients:
                known[leaf] = gradients[leaf] @ z
            elif sampler:
                known[leaf], gradients[leaf] = sampler.leaf(leaf, known, "conditions")
        residuals, partials = form(known)
        rows = np.zeros((states, self.n), type(eigenvalue))
        if jacobian:
            entries = zip(form.entries, partials, strict=True)
            self._condition_terms = [(row, partial * gradients[leaf].ravel()) for (row, leaf), partial in entries]
            for row, term in self._condition_terms:
                rows[row] += term
        return residuals, rows

    def _sampler(self, z: Array, jacobian: bool) -> Sampler:
        trial = self.piecewise(z)
        if self.past is not None:
            edges = np.concatenate([self.past.edges, trial.edges[1:]])
            trial = Piecewise(edges, np.concatenate([self.past.coefficients, trial.coefficients]))
        return Sampler(self.problem, trial, self.element if jacobian else None, self.pieces)

    @cached_property
    def _point_rows(self) -> dict[Node, Array]:
        """For each point value in the conditions, the row that takes it from z."""
        element, rows = self.element, dict[Node, Array]()
        for leaf, (slot, place) in self.problem.points.items():
            if place == self.edges[0]:
                piece, row = 0, element.at_ends[slot, 0]
            elif place == self.edges[-1]:
                piece, row = self.pieces - 1, element.at_ends[slot, 1]
            else:
                (piece,), t = locate(self.edges, np.array([place]))
                row = chebyshev_values(t, element.terms)[0] @ element.to_chebyshev[slot]
            rows[leaf] = np.zeros(self.n)
            rows[leaf][piece * element.size : (piece + 1) * element.size] = row / self.units[piece, slot]
        return rows


def equations_at(
    problem: Problem, function: Piecewise | None, x: Array, eigenvalue: complex = 0.0, stiffening: float = 1.0
) -> tuple[Numbers, Numbers]:
    """At any points: the residuals (equations, points), and ∂equation/∂slot (points, equations, slots).

    No function stands for zero, and then integrals are left out.
    """
    form, slots = problem.equations, problem.slots
    known: dict[Node, Any] = {problem.x: x, EIGENVALUE: eigenvalue, **dict.fromkeys(form.leaves, 0.0)}
    if function is not None:
        sampler, values = Sampler(problem, function), function.at(x)
        values[slots.tops] *= stiffening
        known.update({leaf: sampler.leaf(leaf, known)[0] for leaf in problem.distant})
        known.update(problem.at_x(x, values))
    equations, entries = form(known)
    partials = np.zeros((len(x), len(equations), len(slots.pairs)), np.result_type(float, *entries))
    for (e, leaf), partial in zip(form.entries, entries, strict=True):
        if leaf in problem.local:
            partials[:, e, problem.local[leaf]] = partial
    if stiffening != 1:
        partials[:, :, slots.tops] *= stiffening
    residuals = np.empty((len(equations), len(x)), np.result_type(float, *equations))
    for row, equation in zip(residuals, equations, strict=True):
        row[:] = equation
    return residuals, partials
