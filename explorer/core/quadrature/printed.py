"""The barycentric formula as the paper's algorithms evaluate it, with its division by zero and its misprint."""

from dataclasses import dataclass

import numpy as np

from explorer.core.checks import Array, Domain
from explorer.core.errors import warn_accuracy
from explorer.core.progress import checkpoint
from explorer.core.quadrature.barycentric import barycentric_matrix
from explorer.core.quadrature.base import WARNING_DIGITS
from explorer.core.quadrature.collisions import INFEASIBLE, row_margins
from explorer.core.quadrature.lagrange import Lagrange


@dataclass(frozen=True)
class Unguarded(Lagrange):
    """Algorithm 1's L_i = μ_i / ν, with μ_i = ξ_i / (t − x_i) and ν = Σ μ_i."""

    def terms(self, t: Array) -> tuple[Array, Array]:
        checkpoint()
        C = t[:, None] - self.x
        np.reciprocal(C, out=C)
        return C, C @ self.xi


@dataclass(frozen=True, kw_only=True)
class Guarded(Lagrange):
    """Algorithm 3's, where L_i = 1 within ε of x_i. The other L_l are then 0, but with `keep_others` as printed."""

    epsilon: float
    keep_others: bool

    def terms(self, t: Array) -> tuple[Array, Array]:
        checkpoint()
        d = t[:, None] - self.x
        distances = np.abs(d)
        k = np.flatnonzero(distances.min(axis=1) <= self.epsilon)
        i = distances[k].argmin(axis=1)
        d[k, i] = np.inf
        C = np.reciprocal(d, out=d)
        nu = C @ self.xi
        if not self.keep_others:
            C[k], nu[k] = 0, 1
        C[k, i] = nu[k] / self.xi[i]
        return C, nu


def printed_rows(lagrange: Lagrange, y: Array, count: int, domain: Domain) -> Array:
    """The rows for the upper limits y of [−1, 1], by `count` Legendre points, scaled to the domain."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        P = barycentric_matrix(lagrange, y + 1, start=-1.0, count=count)
        P[y == -1] = 0
        norm = np.abs(P).sum(axis=1).max(initial=0)
        cancelled = np.isnan(norm) and row_margins(lagrange.x, y, count).min() > INFEASIBLE  # ν came out as 0
        if cancelled or norm >= 2 * 10**WARNING_DIGITS:
            warn_accuracy(
                "The nodes are so far from the ends that the barycentric denominator cancels: the paper's algorithms "
                f"lose {WARNING_DIGITS} digits or more here."
            )
        return P * ((domain[1] - domain[0]) / 2)
