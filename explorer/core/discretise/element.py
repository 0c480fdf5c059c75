"""The reference piece [−1, 1].

An unknown u of order m is carried by u, u', … u^(m−1) at the left end (its *states*) and by u^(m) at the nodes:

    u^(d)(t) = Σ_{j=d}^{m−1} u^(j)(−1) (t + 1)^(j−d) / (j − d)!  +  P^(m−d) u^(m)

with P^(q) the exact integration matrix of order q. A piece's block of numbers holds all states, then each unknown's
node values. A *slot* is one derivative of one unknown.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import collect_warnings
from explorer.core.functions.piecewise import chebyshev_transform
from explorer.core.quadrature.rules import Rule, gauss_rule

COARSE = 24  # the nodes on a piece while the mesh is sought
TAIL = 3  # the last Chebyshev coefficients, which tell whether a piece is resolved


def node_counts(alpha: float) -> tuple[int, int]:
    """Nodes a piece: for the mesh, and for the answer. With a large α, many nodes would amplify rounding."""
    return (COARSE, 32) if alpha <= 3 else (16, 20) if alpha <= 6 else (10, 12)


class Slots:
    """The numbering of the derivatives 0 … m of each unknown."""

    def __init__(self, orders: tuple[int, ...]) -> None:
        self.orders = orders
        self.pairs = [(k, d) for k, m in enumerate(orders) for d in range(m + 1)]
        self.unknown, self.derivative = np.array(self.pairs).T
        highest = self.derivative == np.array(orders)[self.unknown]
        self.values = np.flatnonzero(self.derivative == 0)
        self.value_of = self.values[self.unknown]  # for each slot, that of its unknown's value
        self.tops = np.flatnonzero(highest)
        self.states = np.flatnonzero(~highest)
        self.controlled = np.flatnonzero(~highest | (self.derivative == 0))  # those that the tolerance applies to


class Element:
    """Matrices from a block to each slot: `at_nodes`, `at_ends` and `to_chebyshev`, all with the slot first."""

    def __init__(self, orders: tuple[int, ...], count: int, alpha: float, ends: str | None) -> None:
        rule = gauss_rule(count - 1, alpha, ends=ends)
        self.slots = slots = numbering(orders)
        self.count, self.alpha, self.nodes = count, alpha, rule.nodes
        self._angles = np.arccos(np.concatenate([[-1.0], rule.nodes, [1.0]]))
        self.states = len(slots.states)
        self.size = self.states + count * len(orders)
        self.terms = count + max(orders)
        self.slot_of_column = np.concatenate([slots.states, np.repeat(slots.tops, count)])

        t, transform = chebyshev_transform(self.terms)
        with collect_warnings():  # what a large alpha costs is measured on the solution itself
            matrices = self._matrices(rule, np.concatenate([rule.nodes, [-1.0, 1.0], t]))
            self.weights = rule.integration_weights
        self.at_nodes, self.at_ends = matrices[:, :count].copy(), matrices[:, count : count + 2].copy()
        self.to_chebyshev = transform @ matrices[:, count + 2 :]
        self.magnitudes = np.abs(self.at_nodes)
        self.by_node = np.ascontiguousarray(self.at_nodes.transpose(1, 0, 2))
        self.outflow = self.at_ends[slots.states, 1]

        tails = np.zeros((len(slots.pairs), TAIL, self.size))
        for slot, (k, d) in enumerate(slots.pairs):
            terms = count + orders[k] - d
            self.to_chebyshev[slot, terms:] = 0
            tails[slot, : min(TAIL, terms)] = self.to_chebyshev[slot, max(terms - TAIL, 0) : terms]
        self.to_tails = tails

    def chebyshev_at_points(self, terms: int) -> Array:
        """T_0 … T_{terms−1}, a row each, at the left end, the nodes and the right end."""
        return np.cos(np.arange(terms)[:, None] * self._angles)

    @cached_property
    def node_tails(self) -> Array:
        """From values at the nodes to the last two Chebyshev coefficients of their interpolant, as columns."""
        return np.linalg.inv(self.chebyshev_at_points(self.count)[:, 1:-1])[:, -2:].astype(float)

    def _matrices(self, rule: Rule, t: Array) -> Array:
        orders = self.slots.orders
        P = [rule.interpolation_matrix(t)]
        P += [rule.integration_matrix(order=q, points=t) for q in range(1, max(orders) + 1)]
        matrices = np.zeros((len(self.slots.pairs), len(t), self.size))
        for slot, (k, d) in enumerate(self.slots.pairs):
            first_state, first_node = sum(orders[:k]), self.states + k * self.count
            for j in range(d, orders[k]):
                matrices[slot, :, first_state + j] = (t + 1) ** (j - d) / math.factorial(j - d)
            matrices[slot, :, first_node : first_node + self.count] = P[orders[k] - d]
        return matrices


def apply(matrices: Array, blocks: Array) -> Array:
    """Matrices of shape (slots, rows, size) applied to each block: the shape (…, slots, rows)."""
    slots, rows, size = matrices.shape
    return (blocks @ matrices.reshape(-1, size).T).reshape(*blocks.shape[:-1], slots, rows)


numbering = lru_cache(maxsize=64)(Slots)
_remembered = lru_cache(maxsize=32)(Element)


def element(orders: tuple[int, ...], count: int, alpha: float, ends: str | None = None) -> Element:
    """The reference piece with `count` nodes. Small ones are kept, at under 1 MB each."""
    small = count * (count * len(orders)) * (sum(orders) + len(orders)) <= 30_000
    return (_remembered if small else Element)(orders, count, alpha, ends)
