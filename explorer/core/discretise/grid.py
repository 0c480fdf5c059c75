"""A mesh with one element on all its pieces: from the vector z of all blocks to values, tails and functions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import Numbers, next_states
from explorer.core.discretise.element import Element, apply
from explorer.core.functions.piecewise import Piecewise, chebyshev_values, locate


class Grid:
    """Each block holds h^d u^(d), with h its piece's half-width, so that one reference piece serves all.

    The edges of a single piece may descend.
    """

    def __init__(self, edges: Array, element: Element) -> None:
        self.edges, self.element, self.slots = edges, element, element.slots
        self.pieces = len(edges) - 1
        self.n = self.pieces * element.size + element.states
        left, right = edges[:-1, None], edges[1:, None]
        self.h = (right - left) / 2
        self.units = self.h**element.slots.derivative  # (pieces, slots): from a derivative to its scaled form
        self._column_units = self.units[:, :, None]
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
        return apply(self.element.at_nodes, self.blocks(z)) / self._column_units

    def tails(self, z: Numbers) -> Array:
        return np.abs(apply(self.element.to_tails, self.blocks(z))).max(axis=-1) / np.abs(self.units)

    def tail_errors(self, z: Array) -> Array:
        """In the shape of z: at the nodes of each highest derivative, the sum of its last coefficients."""
        element, errors = self.element, np.zeros_like(z)
        sums = np.abs(apply(element.to_tails[self.slots.tops], self.blocks(z))).sum(axis=-1)
        self.blocks(errors)[..., element.states :] = sums.repeat(element.count, axis=-1)
        return errors

    def piecewise(self, z: Numbers) -> Piecewise:
        coefficients = apply(self.element.to_chebyshev, self.blocks(z)) / self.units[:, :, None]
        if self.edges[0] > self.edges[-1]:
            return Piecewise(self.edges[::-1], coefficients * (-1.0) ** np.arange(self.element.terms))
        return Piecewise(self.edges, coefficients)

    def vector(self, function: Piecewise) -> Array:
        """The z that stands for a function given on any mesh. Several sets of slots give a row each."""
        slots = self.element.slots
        if np.array_equal(function.edges, self.edges):
            values = function.coefficients @ self.element.chebyshev_at_points(function.coefficients.shape[2])
        else:
            values = function.at(np.column_stack([self.edges[:-1], self.x, self.edges[1:]])).swapaxes(0, 1)
        values = values.reshape(self.pieces, -1, len(slots.pairs), values.shape[2]).swapaxes(0, 1) * self._column_units
        tops = values[:, :, slots.tops, 1:-1].reshape(len(values), self.pieces, -1)
        blocks = np.concatenate([values[..., 0][:, :, slots.states], tops], axis=2).reshape(len(values), -1)
        z = np.concatenate([blocks, values[:, -1, slots.states, -1]], axis=1)
        return z if len(z) > 1 else z[0]

    def row(self, slot: int, place: float) -> Array:
        """The row that takes a slot's value at one point from z."""
        element, row = self.element, np.zeros(self.n)
        if place == self.edges[0]:
            piece, entries = 0, element.at_ends[slot, 0]
        elif place == self.edges[-1]:
            piece, entries = self.pieces - 1, element.at_ends[slot, 1]
        else:
            (piece,), t = locate(self.edges, np.array([place]))
            entries = chebyshev_values(t, element.terms)[0] @ element.to_chebyshev[slot]
        row[piece * element.size : (piece + 1) * element.size] = entries / self.units[piece, slot]
        return row

    def jacobian_blocks(self, partials: Numbers) -> Numbers:
        """The `BlockMatrix.blocks` for ∂equation/∂slot, given as (…, pieces, nodes, equations, slots)."""
        element, outer = self.element, partials.shape[:-3]
        nodal, blocks = element.size - element.states, np.empty((*outer, element.size, element.size), partials.dtype)
        blocks[..., :nodal, :] = (partials / self.units[:, None, None] @ element.by_node).reshape(*outer, nodal, -1)
        blocks[..., nodal:, :] = element.outflow
        return blocks

    def stacked(self, z: Numbers, conditions: Any, equations: Sequence[Any]) -> Numbers:
        """The residual at z, or at each row of it: the conditions, then each piece's equations and continuity."""
        element, residual = self.element, np.empty_like(z)
        residual[..., : element.states] = conditions
        rows = residual[..., element.states :].reshape(*z.shape[:-1], self.pieces, -1)
        nodal = element.size - element.states
        for e, equation in enumerate(equations):
            rows[..., e : nodal : len(equations)] = equation
        following = z.take(next_states(self.pieces, element.size, element.states), axis=-1)
        rows[..., nodal:] = self.blocks(z) @ element.outflow.T - self.link * following
        return residual

    def equation_rows(self, r: Numbers) -> Numbers:
        """A view of the entries of a residual that belong to the equations, as (pieces, nodes × equations)."""
        states = self.element.states
        return r[states:].reshape(self.pieces, -1)[:, : self.element.size - states]
