"""The leaves that look beyond x itself, integrals and values such as u(0) or u(x/2), with their Jacobians."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array, Domain
from explorer.core.discretise.element import Element
from explorer.core.discretise.kernels import Kernel
from explorer.core.discretise.singularities import near_cuts
from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.tree import Integral, Node, Unknown
from explorer.core.functions.piecewise import Piecewise, chebyshev_values, clenshaw, locate
from explorer.core.model.forms import Known
from explorer.core.quadrature.rules import gauss_rule

BATCH = 2**22  # numbers in the arrays of one batch of rows
_TOWARD_LIMITS = np.r_[0.1 ** np.arange(1, 6), 1 - 0.1 ** np.arange(1, 6)]  # where u(x − s²) may meet a singular end
MISSED = "missed"  # with a variable, the key of what rounding took from its known values

Value = tuple[Any, Any]  # an array; and a matrix with a row for each of its entries, or None if that is not wanted


@lru_cache(maxsize=8)
def _legendre(count: int) -> tuple[Array, Array]:
    rule = gauss_rule(count - 1, 0.5)
    return rule.nodes, rule.weights


def inside(u: Unknown, x: Any, domain: Domain, argument: str) -> Array:
    """The points x at which u is wanted, with those that miss an end only by rounding moved onto it."""
    a, b = domain
    slack = 8 * EPS * max(abs(a), abs(b))
    within = (x >= a - slack) & (x <= b + slack)
    if not np.all(within):
        point = np.ravel(x)[np.argmin(within)]
        delay = argument == "equation" and u.variables[0] in free_variables(u)
        hint = " A delay equation that needs a history is out of scope: solve it one delay at a time." * delay
        hint += f" For a product, write {u.name}*({to_text(u.at[0])})." * (
            argument == "equation" and not u.variables[1:]
        )
        raise InputError(
            f"{to_text(u)} needs {u.name} at {point:.15g}, outside the domain [{a!r}, {b!r}].{hint}", argument=argument
        )
    return np.where(x <= a + slack * (a != 0), a, np.where(x >= b - slack * (b != 0), b, x))


@dataclass(frozen=True)
class Sampler:
    """Evaluates leaves on a trial solution.

    With an element it also differentiates them by the blocks of the last `active` pieces, those being solved for.
    """

    kernels: Mapping[Integral, Kernel]
    slot: Callable[[Unknown], int]
    domain: Domain
    trial: Piecewise
    element: Element | None
    active: int

    @property
    def columns(self) -> int:
        return self.active * self.element.size + self.element.states if self.element else 0

    @property
    def rule(self) -> tuple[Array, Array]:
        return _legendre(max(self.trial.coefficients.shape[2], 20) + 4)

    def leaf(self, node: Node, known: Known, argument: str = "equation") -> Value:
        if isinstance(node, Integral):
            return self._integral(self.kernels[node], known)
        assert isinstance(node, Unknown)
        x = np.asarray(evaluate(node.point[0], known), dtype=float)
        moved, missed = inside(node, x, self.domain, argument), known.get((MISSED, node.point[0]))
        return self._sample(self.slot(node), moved, None if missed is None else missed + (x - moved))

    def _sample(self, slot: int, x: Array, missed: Array | None) -> Value:
        """At x + missed. On a piece only some floats wide, that rest of a quadrature point counts."""
        from scipy.sparse import csr_array

        element, edges = self.element, self.trial.edges
        first = len(edges) - 1 - self.active
        spend(100 + x.size * self.trial.coefficients.shape[2] * 0.006)
        piece, t = locate(edges, x, missed)
        values = clenshaw(self.trial.coefficients[:, slot], piece, t)
        if element is None:
            return values, None
        piece, t = piece.ravel(), t.ravel()
        active = piece >= first
        piece, t = piece[active], t[active]
        spend(100 + t.size * element.size * (0.015 + element.terms * 1e-4))
        scale = ((edges[piece + 1] - edges[piece]) / 2) ** -float(element.slots.derivative[slot])
        rows = chebyshev_values(t, element.terms) @ element.to_chebyshev[slot] * scale[:, None]
        columns = ((piece - first) * element.size)[:, None] + np.arange(element.size)
        starts = np.concatenate([[0], np.cumsum(active) * element.size])
        return values, csr_array((rows.ravel(), columns.ravel(), starts), shape=(x.size, self.columns))

    def _integral(self, kernel: Kernel, known: Known) -> Value:
        """The integral for each value of its outer variables, in batches of bounded memory."""
        outer = np.broadcast_arrays(*(known[name] for name in kernel.outer))
        shape = outer[0].shape if outer else ()
        edges = np.union1d(kernel.edges, self.trial.edges) if kernel.body.leaves else kernel.edges
        if kernel.warped:  # the pieces lie elsewhere in s, so that only their usual width tells
            shares = np.unique(np.floor(np.interp(self.trial.edges, self.domain, (0, 64))), return_index=True)[1]
            edges = edges if kernel.plain else np.union1d(kernel.edges, self.trial.edges[shares])
        cuts = 2 * (
            2 + len(_TOWARD_LIMITS) * kernel.warped + sum(map(len, kernel.offsets)) + 8 * (kernel.bends is not None)
        )
        cuts += 16 * len(kernel.singularities)
        nested = any(
            not isinstance(leaf, Unknown) or leaf.point[0] is not kernel.body.variables[-1]
            for leaf in kernel.body.leaves
        )
        width = self.element.size if self.element else 1
        per_row = len(self.rule[0]) * (len(edges) * (max(self.columns, 1) if nested else 1) + cuts * width)
        batch = max(1, BATCH // per_row)
        results = []
        for start in range(0, max(int(np.prod(shape)), 1), batch):
            rows = zip(kernel.outer, (array.ravel()[start : start + batch] for array in outer), strict=True)
            results.append(self._rows(kernel, dict([*known.items(), *rows]), edges))
        values, jacobians = zip(*results, strict=True)
        return np.concatenate(values).reshape(shape), np.concatenate(jacobians) if self.element else None

    def _rows(self, kernel: Kernel, known: Known, edges: Array) -> Value:
        """Gauss quadrature on each interval of `edges`. In each row, they are cut at limits, kinks and centres."""
        t, w = self.rule
        s = kernel.body.variables[-1]
        outer = [known[name] for name in kernel.outer]
        count = len(outer[0]) if outer else 1
        lower, upper, *centres = (np.broadcast_to(place, count)[:, None] for place in kernel.places(*outer))
        singular = [np.broadcast_to(place, count)[:, None] for place in kernel.singular_places(*outer)]
        low, high, sign = np.minimum(lower, upper), np.maximum(lower, upper), np.sign(upper - lower)
        edges = np.union1d(edges, [min(low.min(), edges[0]), max(high.max(), edges[-1])])

        around = (centre + offsets for centre, offsets in zip(centres, kernel.offsets, strict=True))
        graded = [low + (high - low) * _TOWARD_LIMITS] * kernel.warped
        between = ((one + other) / 2 for one, other in combinations(singular, 2))
        cuts = np.hstack([low, high, kernel.kinks(outer, low, high, centres), *around, *graded, *singular, *between])
        cuts = np.fmin(np.fmax(cuts, low), high)
        cuts = np.hstack([cuts, *(near_cuts(place, edges, cuts) for place in singular)])
        whole, row, left, right = _intervals(edges, np.sort(np.fmax(cuts, low), axis=1), singular)

        # Each part has its rows, its points as an anchor and offsets from that, and its weights.
        parts = []
        if (used := np.flatnonzero(whole.any(axis=0))).size:
            half = (edges[used + 1] - edges[used])[:, None] / 2
            weights = ((sign * whole[:, used])[:, :, None] * (half * w)).reshape(count, -1)
            parts.append((np.arange(count), np.repeat(edges[used], len(t)), (half * (1 + t)).reshape(1, -1), weights))
        for singularity, place in zip(kernel.singularities, singular, strict=True):
            d, own = singularity.rule(len(t))
            ends = (left == place[row, 0]) | (right == place[row, 0])
            rows, width = row[ends], (right - left)[ends, None]
            parts.append(
                (rows, place[rows], np.where(left[ends, None] < place[rows], -d, d) * width, sign[rows] * width * own)
            )
            row, left, right = row[~ends], left[~ends], right[~ends]
        half = (right - left)[:, None] / 2
        parts.append((row, left[:, None], half * (1 + t), sign[row] * half * w))

        value: Any = np.zeros(count)
        jacobian: Any = np.zeros((count, self.columns))
        for rows, anchor, offsets, weights in (part for part in parts if part[0].size):
            points = anchor + offsets
            if kernel.warped:
                points = np.clip(points, low[rows], high[rows])  # beyond the limits, u(x − s²) may leave the domain
            columns: dict[Any, Any] = {name: known[name][rows, None] for name in kernel.outer}
            columns[MISSED, s] = (anchor - points) + offsets if singular else None
            for singularity, place in zip(kernel.singularities, singular, strict=True):
                columns[singularity.distance] = (anchor - place[rows]) + offsets
            value, jacobian = self._add(kernel, {**known, **columns, s: points}, rows, weights, value, jacobian)
        return value, jacobian

    def _add(
        self, kernel: Kernel, known: dict[Node, Any], rows: Any, weights: Array, value: Any, jacobian: Any
    ) -> Value:
        """Add Σ weights · body, and its Jacobian, to the given rows."""
        spend(300 + weights.size * 0.06 + kernel.body.cost(weights.size))
        leaves = {leaf: self.leaf(leaf, known, kernel.argument) for leaf in kernel.body.leaves}
        (body,), partials = kernel.body({**known, **{leaf: pair[0] for leaf, pair in leaves.items()}})
        counted = weights != 0  # the kernel may be undefined beyond the limits
        sums = np.where(counted, weights * body, 0).sum(axis=1)
        value = value.astype(np.result_type(value, sums))
        np.add.at(value, rows, sums)
        if self.element:
            for (_, leaf), partial in zip(kernel.body.entries, partials, strict=True):
                if leaves[leaf][1].size:  # which a sparse one has not, in the past of a march
                    spend(weights.size * self.element.size * 0.002)
                    jacobian = jacobian + chain(np.where(counted, weights * partial, 0), rows, len(value), leaves[leaf])
        return value, jacobian


def _intervals(edges: Array, cuts: Array, singular: list[Array]) -> tuple[Any, Any, Array, Array]:
    """Which intervals of the edges lie whole between each row's cuts; and the row and the ends of each other part.

    An interval that ends at a singular point does not count as whole.
    """
    before, after = edges.searchsorted(cuts, "right") - 1, edges.searchsorted(cuts)
    for place in singular:
        on_edge = (cuts == place) & (before == after)
        before, after = np.maximum(before - on_edge, 0), np.minimum(after + on_edge, len(edges) - 1)
    whole = (edges[:-1] >= cuts[:, :1]) & (edges[1:] <= cuts[:, -1:])
    row, k = np.nonzero(before < after)
    whole[row, before[row, k]] = whole[row, after[row, k] - 1] = False

    # Between neighbouring cuts lie the rest of the first one's interval, whole intervals, and a last part.
    rest = np.minimum(edges[after[:, :-1]], cuts[:, 1:])
    left = np.hstack([cuts[:, :-1], np.maximum(edges[before[:, 1:]], rest)])
    right = np.hstack([rest, cuts[:, 1:]])
    row, k = np.nonzero(left < right)
    return whole, row, left[row, k], right[row, k]


def chain(factors: Any, rows: Any, count: int, leaf: Value) -> Any:
    """The chain rule: a dense matrix of `count` rows, to whose row rows[i] is added Σ_j factors[i, j] ∂leaf[i, j]."""
    from scipy.sparse import csr_array, issparse

    values, jacobian = leaf
    if np.shape(values) == (1, factors.shape[1]) and np.array_equal(rows, np.arange(count)):
        return factors @ jacobian
    entries = np.broadcast_to(np.arange(np.size(values)).reshape(np.shape(values)), factors.shape)
    starts = np.searchsorted(rows, np.arange(count + 1)) * factors.shape[1]
    product = csr_array((factors.ravel(), entries.ravel(), starts), shape=(count, np.size(values))) @ jacobian
    return product.toarray() if issparse(product) else product
