"""The matrix of a linearised problem."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array

Numbers = NDArray[Any]  # real, or complex in an eigenproblem
_RANDOM = np.random.default_rng(1603).standard_normal((4099, 3))


def random_columns(n: int, shift: int = 0) -> Array:
    """Three columns of standard normal numbers, the same in every run."""
    if shift + n <= len(_RANDOM):
        return _RANDOM[shift : shift + n]
    return _RANDOM.take(np.arange(shift, shift + n), axis=0, mode="wrap")


@lru_cache(maxsize=8)
def next_states(pieces: int, size: int, states: int) -> NDArray[np.intp]:
    """The columns that `link` multiplies."""
    return np.arange(size, size * pieces + 1, size)[:, None] + np.arange(states)


@dataclass(frozen=True)
class BlockMatrix:
    """Columns: each piece's block, then the states at the far end. Rows: the conditions, then each piece's block.

    A block's rows are the equations at each node, then one for each state: its value at the piece's far end, less
    `link` times the next piece's. Only `memory`, from integrals, and the conditions join distant pieces.
    """

    conditions: Numbers  # (states, columns)
    blocks: Numbers  # (pieces, size, size)
    link: Numbers  # (pieces, states); or with interfaces, a matrix for each piece
    memory: Numbers | None = None  # (pieces, size − states, columns)

    @property
    def parts(self) -> tuple[Numbers, ...]:
        return (self.conditions, self.blocks, self.link, *(() if self.memory is None else (self.memory,)))

    @property
    def links(self) -> Numbers:
        """`link`, as a matrix for each piece."""
        return self.link if self.link.ndim == 3 else self.link[:, :, None] * np.eye(self.link.shape[1])

    def total(self) -> Any:
        """The sum of the entries, which is finite only if all are."""
        return self.conditions.sum() + self.blocks.sum() + (0 if self.memory is None else self.memory.sum())

    @cached_property
    def magnitude(self) -> "BlockMatrix":
        """The matrix |A|."""
        return BlockMatrix(
            np.abs(self.conditions), np.abs(self.blocks), -np.abs(self.link), *map(np.abs, self.parts[3:])
        )

    @property
    def next_states(self) -> NDArray[np.intp]:
        return next_states(*self.blocks.shape[:2], self.link.shape[1])

    def __matmul__(self, z: Numbers) -> Numbers:
        """The product with a matrix of columns."""
        pieces, size, _ = self.blocks.shape
        nodal = size - self.link.shape[1]
        rows = self.blocks @ z[: pieces * size].reshape(pieces, size, -1)
        following = z.take(self.next_states, axis=0)
        rows[:, nodal:] -= self.link[:, :, None] * following if self.link.ndim == 2 else self.link @ following
        if self.memory is not None:
            rows[:, :nodal] += (self.memory.reshape(pieces * nodal, -1) @ z).reshape(pieces, nodal, -1)
        return np.concatenate([self.conditions @ z, rows.reshape(pieces * size, -1)])

    def term_sizes(self, size: Array) -> Array:
        """|A| size."""
        return (self.magnitude @ size[:, None])[:, 0]

    def plus(self, factor: complex, other: "BlockMatrix") -> "BlockMatrix":
        return BlockMatrix(*(a + factor * b for a, b in zip_longest(self.parts, other.parts, fillvalue=np.zeros(()))))

    def without_continuity(self, interfaces: Iterable[int] = ()) -> "BlockMatrix":
        """With zeros in the rows of the states, but for those of the pieces that end at an interface."""
        blocks, link, plain = self.blocks.copy(), self.link.copy(), np.ones(len(self.link), dtype=bool)
        plain[list(interfaces)] = False
        blocks[plain, blocks.shape[1] - link.shape[1] :], link[plain] = 0, 0
        return BlockMatrix(self.conditions, blocks, link, self.memory)

    def scaled(self, rows: Array) -> "BlockMatrix":
        pieces, states = self.link.shape[:2]
        by_block = rows[states:].reshape(pieces, -1, 1)
        nodal = by_block.shape[1] - states
        memory = None if self.memory is None else self.memory * by_block[:, :nodal]
        link = self.link * (by_block[:, nodal:, 0] if self.link.ndim == 2 else by_block[:, nodal:])
        return BlockMatrix(self.conditions * rows[:states, None], self.blocks * by_block, link, memory)

    def dense(self) -> Numbers:
        pieces, size, _ = self.blocks.shape
        states, n = self.conditions.shape
        A = np.zeros((n, n), dtype=self.blocks.dtype)
        A[:states] = self.conditions
        rows = A[states:].reshape(pieces, size, n)
        if self.memory is not None:
            rows[:, : size - states] = self.memory
        for p in range(pieces):
            rows[p, :, p * size : (p + 1) * size] += self.blocks[p]
        A[self.next_states[:, :, None], self.next_states[:, None]] = -self.links
        return A

    @property
    def cost(self) -> float:
        """Of building and factoring it, in the units of `Budget`."""
        n, size = self.conditions.shape[1], self.blocks.shape[1]
        return 250 + n * size * (0.05 + size * 4e-4) + (0 if self.memory is None else n * n * (0.03 + n * 2e-5))
