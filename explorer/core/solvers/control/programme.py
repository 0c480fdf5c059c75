"""A sparse nonlinear programme, whose rows are A z + B φ(C z + shift).

φ acts on many sites at once, and on each alone. So its few partial derivatives, from the trees, give the exact Jacobian
and Hessian by sums that are laid out once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from explorer.core.checks import Array
from explorer.core.formulas.tree import Node
from explorer.core.functions.piecewise import Indices
from explorer.core.model.forms import Form


class Smooth:
    """Trees of some leaves, with two derivatives. Arrays have a row a leaf or an entry, and a column a site."""

    def __init__(self, trees: Sequence[Node], leaves: Sequence[Node]) -> None:
        self.trees, self.leaves, self._first = trees, list(leaves), Form(trees)
        self.first = np.array([(o, self.leaves.index(i)) for o, i in self._first.entries], dtype=int).reshape(-1, 2)

    @cached_property
    def _second(self) -> Form:
        return Form(self._first.partials)

    @cached_property
    def second(self) -> Indices:
        """The output and the two inputs of each second derivative, as `first` has the output and the input."""
        entries = [(*self.first[entry], self.leaves.index(j)) for entry, j in self._second.entries]
        return np.array(entries, dtype=int).reshape(-1, 3)

    def derivatives(self, inputs: Array, order: int) -> Array:
        known = dict(zip(self.leaves, inputs, strict=True))
        rows = self._second(known)[1] if order == 2 else (self._second if order else self._first).values(known)
        stacked = np.empty((len(rows), *inputs.shape[1:]))
        for target, row in zip(stacked, rows, strict=True):
            target[...] = row
        return stacked

    def __call__(self, inputs: Array) -> Array:
        return self.derivatives(inputs, 0)

    def jacobian(self, inputs: Array) -> Array:
        """In full, by output and input."""
        full = np.zeros((len(self.trees), *inputs.shape))
        full[tuple(self.first.T)] = self.derivatives(inputs, 1)
        return full


class Entries(NamedTuple):
    """Of a sparse matrix, column by column. Each is a sum of weight · source."""

    rows: Indices
    columns: Indices
    target: Indices
    weights: Array
    source: Indices

    @classmethod
    def of(cls, rows: Indices, columns: Indices, weights: Array, source: Indices) -> "Entries":
        height = int(rows.max(initial=0)) + 1
        keys, target = np.unique(columns.astype(np.int64) * height + rows, return_inverse=True)
        return cls(keys % height, keys // height, target, weights, source)

    def values(self, sources: Array) -> Any:
        return np.bincount(self.target, self.weights * sources[self.source], len(self.rows))


def _outer(left: Any, left_rows: Indices, right: Any, right_rows: Indices) -> tuple[Indices, Indices, Array, Indices]:
    """The terms of Σ_e source_e · (a row of left)ᵀ (a row of right): row, column, weight and e."""
    heights, widths = np.diff(left.indptr)[left_rows], np.diff(right.indptr)[right_rows]
    counts = heights * widths
    source = np.repeat(np.arange(len(counts)), counts)
    i, j = np.divmod(np.arange(len(source)) - (np.cumsum(counts) - counts)[source], widths[source])
    i, j = i + left.indptr[left_rows][source], j + right.indptr[right_rows][source]
    return left.indices[i], right.indices[j], left.data[i] * right.data[j], source


@dataclass(frozen=True, eq=False)
class Programme:
    """Minimise row 0, with the variables and the other rows between their bounds. Equal bounds fix a variable."""

    A: Any
    B: Any
    C: Any
    shift: Array
    blocks: Sequence[tuple[Smooth, int]]  # φ, each part with its number of sites
    start: Array
    bounds: Array  # lower and upper
    scale: Array
    mass: Array  # a variable's share of the interval
    row_bounds: Array
    groups: Indices  # rows of one group share a scale
    pins: Indices  # pairs of rows: one that holds a junction's time, and one that is zero where that time is right

    def phi(self, z: Array, order: int = 0) -> Array:
        inputs, parts = self.C @ z + self.shift, []
        for function, sites in self.blocks:
            own, inputs = inputs[: len(function.leaves) * sites], inputs[len(function.leaves) * sites :]
            parts.append(function.derivatives(own.reshape(-1, sites), order).ravel())
        return np.concatenate(parts)

    def rows(self, z: Array) -> Array:
        return self.A @ z + self.B @ self.phi(z)

    def jacobian(self, z: Array) -> Array:
        """The values of `first`."""
        return self.first.values(np.append(self.phi(z, 1), 1.0))

    def hessian(self, z: Array, multipliers: Array) -> Array:
        """The values of `second`, for the sum of the rows times their multipliers."""
        return self.second.values(self.phi(z, 2) * (self._by_output @ multipliers)[self._curved[0]])

    @cached_property
    def free(self) -> Indices:
        return np.flatnonzero(self.bounds[0] < self.bounds[1])

    @cached_property
    def first(self) -> Entries:
        """The derivatives by the free variables, each over its scale."""
        outputs, inputs = self._places([function.first for function, _ in self.blocks])
        rows, columns, weights, source = _outer(self._by_output, outputs, self._by_input, inputs)
        A = self._scaled(self.A).tocoo()
        linear = A.row, A.col, A.data, np.full(A.nnz, len(outputs))
        parts: list[Any] = list(map(np.concatenate, zip((rows, columns, weights, source), linear, strict=True)))
        return Entries.of(*parts)

    @cached_property
    def second(self) -> Entries:
        outputs, i, j = self._curved
        rows, columns, weights, source = _outer(self._by_input, i, self._by_input, j)
        used = np.diff(self._by_output.indptr)[outputs][source] > 0
        return Entries.of(rows[used], columns[used], weights[used], source[used])

    @cached_property
    def row_scale(self) -> Array:
        """A row's largest slope at the start; for the cost, its change when every variable changes by its scale."""
        rows, slopes = self.first.rows, np.nan_to_num(np.abs(self.jacobian(self.start)), posinf=0)
        largest = np.zeros(self.groups.max() + 1)
        np.maximum.at(largest, self.groups[rows], slopes)
        curvature = np.abs(self.hessian(self.start, np.eye(1, len(self.groups))[0]))
        largest[0] = slopes[rows == 0].sum() + np.nan_to_num(curvature, posinf=0).sum()
        return np.where(largest > 0, largest, 1.0)[self.groups]

    @cached_property
    def live(self) -> Any:
        """Whether each row constrains a free variable."""
        live = np.bincount(self.first.rows, minlength=len(self.groups)) > 0
        return live & np.isfinite(self.row_bounds).any(axis=0)

    def moved(self, step: Array, z: Array | None = None) -> Array:
        """By a step in the free variables, over their scales."""
        z = (self.start if z is None else z).copy()
        z[self.free] += step * self.scale[self.free]
        return z

    def elastic(self, groups: Indices) -> "Programme":
        """The programme of the least violation: these groups get slack either way, whose sum is the cost."""
        rows = np.flatnonzero(np.isin(self.groups, groups))
        shape, count = (len(self.groups), len(groups)), 2 * len(groups)
        slack = sparse.csr_array((self.row_scale[rows], (rows, np.searchsorted(groups, self.groups[rows]))), shape)
        rest = sparse.diags_array(np.sign(self.groups).astype(float))
        total = sparse.csr_array((np.ones(count), (np.zeros(count, int), np.arange(count))), (shape[0], count))
        B = (rest @ self.B).tocsr()
        B.eliminate_zeros()
        return replace(
            self,
            A=sparse.hstack([rest @ self.A, sparse.hstack([slack, -slack]) + total], format="csr"),
            B=B,
            C=sparse.hstack([self.C, sparse.csr_array((self.C.shape[0], count))], format="csr"),
            start=np.append(self.start, np.full(count, 0.1)),
            bounds=np.hstack([self.bounds, np.tile([[0], [np.inf]], count)]),
            scale=np.append(self.scale, np.ones(count)),
            mass=np.append(self.mass, np.ones(count)),
        )

    @cached_property
    def _curved(self) -> Indices:
        return self._places([function.second for function, _ in self.blocks])

    @cached_property
    def _by_output(self) -> Any:
        return self.B.T.tocsr()

    @cached_property
    def _by_input(self) -> Any:
        return self._scaled(self.C)

    def _scaled(self, matrix: Any) -> Any:
        part = matrix[:, self.free]
        part.data = part.data * self.scale[self.free][part.indices]
        return part

    def _places(self, entries: list[Indices]) -> Indices:
        """For each derivative at each site: where its output stands among all, and where its inputs do."""
        places, outputs, inputs = [], 0, 0
        for (function, sites), own in zip(self.blocks, entries, strict=True):
            first = own * sites + [outputs, inputs, inputs][: own.shape[1]]
            places.append((first.T[:, :, None] + np.arange(sites)).reshape(own.shape[1], -1))
            outputs, inputs = outputs + len(function.trees) * sites, inputs + len(function.leaves) * sites
        return np.hstack(places)


class Stationary(NamedTuple):
    """Where the cost plus the rows times their multipliers is stationary. The cost's own multiplier is 1."""

    z: Array
    multipliers: Array
    curvature: float = 0.0  # along the constraints, in the direction in which it is nearest to 0
