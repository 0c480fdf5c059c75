"""The LU factors of a `BlockMatrix`: banded wherever that is possible."""

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import BlockMatrix, Numbers, next_states

LARGE = 48  # the size from which blocks are condensed


class Factors:
    """Solves A z = r by pivoted LU. Each row is first divided by |A| `sizes`, the size expected of its terms.

    Instead of `sizes` one may give the factors of a similar matrix, whose row sizes then serve this one too.
    """

    def __init__(self, matrix: BlockMatrix, sizes: "Array | Factors") -> None:
        self.matrix = matrix
        if isinstance(sizes, Factors):
            self.row_sizes: Array = sizes.row_sizes
        else:
            terms = matrix.term_sizes(sizes)
            self.row_sizes = np.where(terms > 1e-300, terms, 1.0)
        scaled = matrix.scaled(1 / self.row_sizes)
        self._solver: _Dense | _Banded | _Condensed | _Summed
        if matrix.memory is not None or len(matrix.blocks) == 1:
            self._solver = _Dense(scaled)
        else:
            pieces, size, _ = matrix.blocks.shape
            touched = matrix.conditions[:, : pieces * size].reshape(-1, pieces, size).any(axis=2)
            homes, distant = touched.argmax(axis=1), touched.sum(axis=1) > 1
            self._solver = _Summed(scaled, homes, distant) if distant.any() else _by_pieces(scaled, homes)

    def solve(self, r: Numbers) -> Numbers:
        """The solution for each column of r."""
        return self._solver.solve(r / self.row_sizes[:, None])

    @property
    def sign(self) -> float:
        """Of a real determinant, but for a factor that is the same for all matrices of one shape and pattern."""
        return self._solver.sign()


def _sign(diagonal: Numbers, pivots: NDArray[np.intp]) -> float:
    return (-1.0) ** (np.count_nonzero(diagonal < 0) + np.count_nonzero(pivots != np.arange(len(pivots))))


@cache
def _routines(names: str, kind: str) -> list[Any]:
    return [getattr(lapack, ("z" if kind == "c" else "d") + name) for name in names.split()]


def _mend(pivots: Numbers) -> None:
    """Replace exact zero pivots by tiny ones. A singular matrix is then recognised like a nearly singular one."""
    pivots[pivots == 0] = EPS**2 * (np.abs(pivots).max() or 1.0)


class _Dense:
    def __init__(self, matrix: BlockMatrix) -> None:
        factor, self._solve = _routines("getrf getrs", matrix.blocks.dtype.kind)
        self.lu, self.pivots, singular = factor(matrix.dense(), overwrite_a=True)
        if singular:
            _mend(np.einsum("ii->i", self.lu))

    def solve(self, r: Numbers) -> Numbers:
        return self._solve(self.lu, self.pivots, r)[0]

    def sign(self) -> float:
        return _sign(self.lu.diagonal(), self.pivots)


class _Layout(NamedTuple):
    """Where the entries of a matrix go in its band. Each condition's row moves to just before its piece, its home."""

    rows: NDArray[np.intp]  # of the matrix, in their new order
    block_rows: list[int]
    links: tuple[NDArray[np.intp], NDArray[np.intp]]
    conditions: list[tuple[int, slice]]


@lru_cache(maxsize=16)
def _layout(pieces: int, size: int, homes: tuple[int, ...]) -> _Layout:
    states = len(homes)
    rows = np.argsort(np.concatenate([np.array(homes) * size, np.arange(pieces * size)]), kind="stable")
    place, following = np.argsort(rows), next_states(pieces, size, states)
    conditions = [(int(row), slice(home * size, (home + 1) * size)) for row, home in zip(place, homes, strict=False)]
    return _Layout(rows, place[states::size].tolist(), (place[following], following), conditions)


class _Banded:
    def __init__(self, matrix: BlockMatrix, homes: NDArray[np.intp]) -> None:
        pieces, size, _ = matrix.blocks.shape
        states, n = matrix.conditions.shape
        layout = _layout(pieces, size, tuple(homes.tolist()))
        self.rows, self.below, self.above = layout.rows, size - 1 + states, max(size, 2 * states) - 1

        # LAPACK keeps A[i, j] at band[j, diagonal + i − j], which is flat[diagonal + i + j · (depth − 1)].
        diagonal = self.below + self.above
        depth = diagonal + self.below + 1
        band = np.zeros((n, depth), dtype=matrix.blocks.dtype)
        A = np.ndarray((n, n), band.dtype, band, diagonal * band.itemsize, (band.itemsize, (depth - 1) * band.itemsize))
        for p, row in enumerate(layout.block_rows):
            A[row : row + size, p * size : (p + 1) * size] = matrix.blocks[p]
        rows, columns = layout.links
        A[layout.links if matrix.link.ndim == 2 else (rows[:, :, None], columns[:, None])] = -matrix.link
        for (row, own), condition in zip(layout.conditions, matrix.conditions, strict=True):
            A[row, own] = condition[own]

        factor, self._solve = _routines("gbtrf gbtrs", band.dtype.kind)
        self.lu, self.pivots, singular = factor(band.T, self.below, self.above, overwrite_ab=True)
        if singular:
            _mend(self.lu[diagonal])

    def solve(self, r: Numbers) -> Numbers:
        return self._solve(self.lu, self.below, self.above, r.take(self.rows, axis=0), self.pivots)[0]

    def sign(self) -> float:
        return _sign(self.lu[self.below + self.above], self.pivots)


class _Condensed:
    """Eliminates each piece's node values first, pivoting among that piece's rows. A narrow band of states is left.

    The band of the whole matrix has three times the entries of its blocks, and so takes longer when those are large.
    """

    def __init__(self, matrix: BlockMatrix, homes: NDArray[np.intp]) -> None:
        pieces, size, _ = matrix.blocks.shape
        states, dtype = len(homes), matrix.blocks.dtype
        factor, swap, self._triangular, factor_band, self._solve_band = _routines(
            "getrf laswp trtrs gbtrf gbtrs", dtype.kind
        )
        nodal, self.reach = size - states, 2 * states - 1
        band = np.zeros((3 * self.reach + 1, (pieces + 1) * states), dtype, order="F")
        self.coupling = np.empty((pieces, nodal, 2 * states), dtype)  # of the node values to the states at both ends
        self.panels: list[tuple[NDArray[np.intp], Numbers, Numbers]] = []  # each piece's rows, its L and its U
        self._swaps: list[NDArray[np.intp]] = []
        nodes_first, homes, done = np.r_[states:size, :states, size : size + states], np.minimum(homes, pieces - 1), 0
        for p, (block, link) in enumerate(zip(matrix.blocks, matrix.links, strict=True)):
            own = np.flatnonzero(homes == p)
            panel = np.zeros((size + len(own), size + states), dtype, order="F")
            panel[:size, :nodal], panel[:size, nodal:size] = block[:, states:], block[:, :states]
            panel[nodal:size, size:], panel[size:] = -link, matrix.conditions[own[:, None], p * size + nodes_first]
            lu, pivots, singular = factor(panel, overwrite_a=True)
            upper, rows = lu[:nodal, :nodal].copy("F"), np.append(states + p * size + np.arange(size), own)
            if singular:
                _mend(np.einsum("ii->i", upper))
            self.panels.append((swap(rows[:, None], pivots).real[:, 0].astype(np.intp), lu[:, : len(rows)], upper))
            self._swaps.append(pivots)
            self.coupling[p] = lu[:nodal, nodal:]
            i, j = _upper_triangle(len(rows) - nodal, 2 * states)
            band[2 * self.reach + done + i - p * states - j, p * states + j] = lu[nodal + i, nodal + j]
            done += len(rows) - nodal
        self.lu, self.pivots, singular = factor_band(band, self.reach, self.reach, overwrite_ab=True)
        if singular:
            _mend(self.lu[2 * self.reach])

    def solve(self, r: Numbers) -> Numbers:
        pieces, nodal, _ = self.coupling.shape
        reduced = [self._triangular(lower, r[rows], lower=1, unitdiag=1)[0] for rows, lower, _ in self.panels]
        left = np.concatenate([y[nodal:] for y in reduced])
        states = self._solve_band(self.lu, self.reach, self.reach, left, self.pivots)[0].reshape(
            pieces + 1, -1, r.shape[1]
        )
        pulls = self.coupling @ np.concatenate([states[:-1], states[1:]], axis=1)
        parts = []
        for start, y, pull, (_, _, upper) in zip(states, reduced, pulls, self.panels, strict=False):
            parts += [start, self._triangular(upper, y[:nodal] - pull)[0]]
        return np.concatenate([*parts, states[-1]])

    def sign(self) -> float:
        signs = (_sign(upper.diagonal(), swaps) for (*_, upper), swaps in zip(self.panels, self._swaps, strict=True))
        return math.prod(signs) * _sign(self.lu[2 * self.reach], self.pivots)


@lru_cache(maxsize=64)
def _upper_triangle(rows: int, columns: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(rows, m=columns)


def _by_pieces(matrix: BlockMatrix, homes: NDArray[np.intp]) -> _Banded | _Condensed:
    return (_Condensed if matrix.blocks.shape[1] >= LARGE and len(homes) else _Banded)(matrix, homes)


class _Summed:
    """Keeps the band when conditions join distant pieces: each one's running sum over the pieces is a new state."""

    def __init__(self, matrix: BlockMatrix, homes: NDArray[np.intp], distant: NDArray[np.bool_]) -> None:
        pieces, size, _ = matrix.blocks.shape
        states, extra = len(homes), int(distant.sum())
        wider, n = size + extra, pieces * (size + extra) + states + extra
        kept = np.r_[:states, states + extra : wider]
        starts = np.arange(pieces)[:, None] * wider
        self.columns = np.concatenate([(starts + kept).ravel(), pieces * wider + np.arange(states)])
        self.rows = np.concatenate([np.arange(states), (states + extra + starts + np.arange(size)).ravel()])

        sums = states + np.arange(extra)
        blocks = np.zeros((pieces, wider, wider), dtype=matrix.blocks.dtype)
        blocks[:, :size, kept] = matrix.blocks
        blocks[:, size:, kept] = matrix.conditions[distant, : pieces * size].reshape(extra, pieces, size).swapaxes(0, 1)
        blocks[:, size + np.arange(extra), sums] = 1
        conditions = np.zeros((states + extra, n), dtype=blocks.dtype)
        conditions[np.flatnonzero(~distant)[:, None], self.columns] = matrix.conditions[~distant]
        conditions[np.flatnonzero(distant), pieces * wider + sums] = 1  # the whole sum is the condition
        conditions[sums, sums] = 1  # and it starts from zero
        link = np.pad(matrix.link, [(0, 0), *[(0, extra)] * (matrix.link.ndim - 1)])
        (link if link.ndim == 2 else np.einsum("pii->pi", link))[:, states:] = 1
        homes = np.concatenate([np.where(distant, pieces, homes), np.zeros(extra, dtype=np.intp)])
        self.n, self.banded = n, _by_pieces(BlockMatrix(conditions, blocks, link), homes)

    def solve(self, r: Numbers) -> Numbers:
        wider = np.zeros((self.n, r.shape[1]), dtype=r.dtype)
        wider[self.rows] = r
        return self.banded.solve(wider)[self.columns]

    def sign(self) -> float:
        return self.banded.sign()
