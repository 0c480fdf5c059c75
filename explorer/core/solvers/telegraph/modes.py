"""Space: u_xx through the integration matrix B, and B's eigenvectors, the modes of the discrete string."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.functions.piecewise import spread
from explorer.core.progress import checkpoint
from explorer.core.quadrature.nodes import gauss_nodes
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.core.solvers.telegraph.data import Profile
from explorer.core.solvers.telegraph.panels import TO_SERIES, legendre

NODE_COUNTS = (16, 24, 48, 96, 192, 384, 768, 1536)

_FINE, _, _FINE_WEIGHTS = gauss_nodes(47, 0.5)
_FINE_PHASE = 48  # the turn of nθ, in radians, that this rule integrates against a panel's polynomial


def dirichlet_matrix(rule: Rule, repeated: str = "exact") -> Array:
    """B on [0, 1]: from φ = u_xx at the nodes to the u that is zero at both ends."""
    P2 = rule.integration_matrix(order=2, repeated=repeated)
    return P2 - rule.nodes[:, None] * rule.integration_matrix(order=2, points=[1.0], repeated=repeated)


def straight_line(x: Array, ends: Array) -> Array:
    """ψ, the line between the end values: a row for each x of [0, 1], and a column a time."""
    return np.column_stack([1 - x, x]) @ ends


@dataclass(frozen=True)
class StringModes:
    """B = -V diag(1/μ) V⁻¹ on Legendre nodes, where V is orthogonal in the rule's weights: V⁻¹ = Vᵀ diag(w)."""

    rule: Rule
    mu: Array  # ascending
    V: Array

    def amplitudes(self, values: Array) -> Array:
        return self.V.T @ (self.rule.weights[:, None] * values)


@lru_cache(maxsize=len(NODE_COUNTS))
def string_modes(count: int) -> StringModes:
    """The modes on an even number of nodes of [0, 1]."""
    rule = gauss_rule(count - 1, 0.5, domain=(0, 1))
    root, half = np.sqrt(rule.weights), count // 2
    S = root[:, None] * dirichlet_matrix(rule) / root
    S = (S + S.T)[:half] / 2
    inverse, V = np.empty(count), np.empty((count, count))
    for first, mirror in enumerate((1, -1)):  # modes that are even and odd about the middle take turns
        checkpoint()
        inverse[first::2], vectors = np.linalg.eigh(S[:, :half] + mirror * S[:, : half - 1 : -1])
        V[:, first::2] = np.vstack([vectors, mirror * vectors[::-1]]) / (np.sqrt(2) * root[:, None])

    # An eigenvalue that only rounding parts from the true one takes that value, or its phase would drift in long runs.
    exact = (np.pi * np.arange(1, count + 1)) ** 2
    return StringModes(rule, np.where(np.abs(inverse + 1 / exact) < 2 * EPS, exact, -1 / inverse), V)


def project(profile: Profile, rule: Rule) -> Array:
    """The nearest polynomial in the mean square, at the rule's nodes: ∫ L_i g / ∫ L_i.

    Sampling would do for smooth data. This also keeps the full weight of a pulse that falls between the nodes.
    """
    if not profile.values.any():
        return np.zeros((rule.n + 1, profile.values.shape[1]))
    moments = np.hstack([_moments(rule, a, b) for a, b in pairwise(profile.mesh.edges / profile.mesh.edges[-1])])
    return moments @ profile.values / moments.sum(axis=1, keepdims=True)  # these sums round as the moments do


@lru_cache(maxsize=16)
def _moments(rule: Rule, a: float, b: float) -> Array:
    """The integrals over [a, b] of each L_i times each Lagrange polynomial of that panel, up to a common factor."""
    checkpoint()
    first, last = 2 * np.arcsin(np.sqrt([a, b]))  # L_i oscillates evenly in θ, where x = sin²(θ/2)
    pieces = 1 + int(rule.n * (last - first) / _FINE_PHASE)
    inner = np.sin(np.linspace(first, last, pieces + 1)[1:-1] / 2) ** 2
    cuts = np.concatenate([[-1], 2 * (inner - a) / (b - a) - 1, [1]])
    s = spread(cuts[:-1], cuts[1:], _FINE).ravel()
    weights = (b - a) * np.outer(np.diff(cuts), _FINE_WEIGHTS).reshape(-1, 1)
    return rule.interpolation_matrix(a + (b - a) * (1 + s) / 2).T @ (weights * legendre(s)) @ TO_SERIES
