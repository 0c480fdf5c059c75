"""The eigenvalues of two resolutions, matched one to one."""

from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError


class Eigenpairs(Protocol):
    @property
    def values(self) -> NDArray[Any]: ...

    @property
    def shapes(self) -> NDArray[Any]:
        """A row for each value."""

    @property
    def shift(self) -> complex: ...

    def __getitem__(self, which: Any) -> Self: ...


P = TypeVar("P", bound=Eigenpairs)


@dataclass(frozen=True)
class Found(Generic[P]):
    """Eigenpairs in order, the `other` ones that they were checked against, and the index of each one's partner."""

    pairs: P
    other: P
    partners: NDArray[np.intp]
    errors: Array

    @property
    def scales(self) -> Array:
        """What an error is relative to: |λ|, or for an eigenvalue near zero the distance to its neighbour."""
        values, others = self.pairs.values, self.other.values
        gaps = np.abs(values[:, None] - others)
        reach = np.abs(others - self.other.shift).max()
        gaps = np.where(gaps > 1e-6 * reach + 10 * self.errors[:, None], gaps, np.inf).min(axis=1)
        return np.maximum(np.abs(values), np.minimum(gaps, reach))

    @property
    def relative_errors(self) -> Array:
        return self.errors / self.scales

    def __getitem__(self, which: NDArray[np.bool_]) -> "Found[P]":
        return Found(self.pairs[which], self.other, self.partners[which], self.errors[which])


def compare(pairs: P, other: P) -> Found[P]:
    """Pair each eigenvalue with the nearest of the others that is still free."""
    if not other.values.size:
        raise SolveError("There seem to be no eigenvalues: only u = 0 meets the conditions, whatever lambda is.")
    gaps = np.abs(pairs.values[:, None] - other.values)
    partners, errors = gaps.argmin(axis=1), np.full(len(gaps), np.inf)
    for _ in range(min(gaps.shape)):
        k, j = np.unravel_index(gaps.argmin(), gaps.shape)
        partners[k], errors[k] = j, gaps[k, j]
        gaps[k], gaps[:, j] = np.inf, np.inf
    found = Found(pairs, other, partners, errors)
    return Found(pairs, other, partners, np.maximum(errors, _splitting(found)) + 8 * EPS * found.scales)


def _splitting(found: Found[P]) -> Array:
    """Rounding splits a double eigenvalue with one eigenfunction by about √ε, and may do so alike on two meshes."""
    values, vectors = found.other.values, found.other.shapes
    gaps, splitting = np.abs(values[found.partners, None] - values), np.zeros(len(found.partners))
    for k, j in np.argwhere((gaps > 0) & (gaps < 1e-4 * found.scales[:, None])):
        one, other = vectors[found.partners[k]], vectors[j]
        if abs(np.vdot(one, other)) > (1 - 1e-6) * np.linalg.norm(one) * np.linalg.norm(other):
            splitting[k] = max(splitting[k], gaps[k, j])
    return splitting
