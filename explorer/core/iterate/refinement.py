"""Cut pieces until the tails are small; then solve again with more nodes, and go on while the two differ."""

import math
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array

A = TypeVar("A")
A_co = TypeVar("A_co", covariant=True)

ROUNDS = 80
COMPARISONS = 12


@dataclass(frozen=True)
class Comparison(Generic[A_co]):
    """An answer, and its relative distance from a coarser one. That is infinite where it shows nothing yet."""

    answer: A_co
    error: float
    final: bool  # whether nothing better is wanted, or to be had
    missing: int = 0  # the parts of the answer, such as eigenvalues, that did not keep their place

    def improves_on(self, other: "Comparison[A_co]", factor: float) -> bool:
        return (self.missing, factor * self.error) < (other.missing, other.error)


class Refinable(Protocol):
    """A problem solved on one mesh."""

    def tails(self) -> Array:
        """Of each piece, as a multiple of what is allowed. One that cannot be cut has none."""

    def refined(self, chosen: NDArray[np.bool_], depth: int) -> Self | None:
        """With these pieces cut, up to `depth` times toward their trouble. None if the mesh stays, or is full."""


class Resolution(Protocol[A_co]):
    """A problem solved so that its tails are small."""

    def compared(self) -> Comparison[A_co]:
        """With more nodes on the same mesh."""

    def halved(self, everywhere: bool) -> Self | None:
        """On a finer mesh, although the tails were small. None if there is no room."""


R = TypeVar("R", bound=Refinable)


def refine(resolution: R, tol: float) -> R:
    """Go on until the tails are below tol, or no longer shrink."""
    record: list[tuple[float, int]] = []
    for turn in range(ROUNDS):
        tails = resolution.tails()
        worst = tails.max()
        chosen = tails > max(1, 1e-4 * worst)
        record.append((worst, count := int(chosen.sum())))
        # Noise in a formula shows as small tails that stay, on ever more pieces.
        if turn > 2 and record[-4][0] / 4 < worst < 1e-7 / tol and count > 3 * record[-4][1]:
            break
        finer = resolution.refined(chosen, 3 + 2 * turn if count <= 4 else 3)
        if finer is None:
            break
        resolution = finer
    return resolution


def confirm(resolution: Resolution[A], patience: int) -> Comparison[A]:
    """The best comparison of two resolutions. Refinement ends once it has failed so often to halve their distance."""
    best = latest = resolution.compared()
    failures = 0
    for _ in range(COMPARISONS - 1):
        finer = None if latest.final or failures == patience else resolution.halved(failures > 0)
        if finer is None:
            break
        resolution, latest = finer, finer.compared()
        blind = math.isinf(best.error) or math.isinf(latest.error)
        failures += not (blind or latest.improves_on(best, 2))
        if blind or latest.improves_on(best, 1):
            best = latest
    return best
