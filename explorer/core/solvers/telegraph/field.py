"""The form that both schemes give to u: the line between the end values, plus a polynomial that is zero at the ends."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import collect_warnings
from explorer.core.progress import checkpoint
from explorer.core.quadrature.rules import Rule
from explorer.core.solvers.telegraph.modes import straight_line

_BLOCK = 2**20  # nodes times points, in one step


@contextmanager
def quietly() -> Iterator[None]:
    """Overflow is checked for, and what a poor matrix costs is in the error estimate, so neither need warn."""
    with np.errstate(all="ignore"), collect_warnings():
        yield


class Field(ABC):
    """u = ψ + w, with x scaled to [0, 1]. As w_xx has the degree n of the rule, w = x (1 - x) q with q of degree n."""

    rule: Rule

    @abstractmethod
    def state(self, t: Array) -> tuple[Array, Array]:
        """w at the nodes, and the two end values, with a column a time."""

    def grid(self, x: Array, t: Array) -> Array:
        u = np.empty((len(x), len(t)))
        for columns in self._blocks(len(t)):
            w, ends = self.state(t[columns])
            for rows in self._blocks(len(x)):
                u[rows, columns] = self._basis(x[rows]) @ w + straight_line(x[rows], ends)
        return u

    def pairs(self, x: Array, t: Array) -> Array:
        u = np.empty(len(x))
        for part in self._blocks(len(x)):
            w, (left, right) = self.state(t[part])
            u[part] = np.einsum("ji,ij->j", self._basis(x[part]), w) + (1 - x[part]) * left + x[part] * right
        return u

    def _basis(self, x: Array) -> Array:
        checkpoint()
        nodes = self.rule.nodes
        return self.rule.interpolation_matrix(x) * (x * (1 - x))[:, None] / (nodes * (1 - nodes))

    def _blocks(self, count: int) -> list[slice]:
        step = _BLOCK // max(self.rule.n + 1, 128)
        return [slice(start, start + step) for start in range(0, count, step)]
