"""Is this matrix safe for time stepping? The collocation method on a rule's nodes, applied to u' = λu.

One step multiplies u by R(z) = N(z) / Q(z), with z = λh. The eigenvalues of the matrix are too ill-conditioned to
decide stability in floating point. But the coefficients of N and Q are rational in α, so it is decided exactly.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, gauss_rule, limits
from explorer.core.checks import Array
from explorer.core.errors import collect_warnings, warn_accuracy
from explorer.core.progress import checkpoint
from explorer.studies import exact_polynomials as exact
from explorer.studies.cache import remembered
from explorer.studies.exact_polynomials import Complex, Polynomial

DECIMALS = 12  # α is read as a decimal fraction with this many places
MAP_ALPHAS = np.arange(-9, 61) / 20


class Verdict(IntEnum):
    A_STABLE = 0
    GROWS_ON_AXIS = 1  # the poles are on the right, but |R(iy)| > 1 for some y
    POLE_ON_LEFT = 2  # or on the imaginary axis: a step can then be singular


@dataclass(frozen=True, eq=False)
class Amplification:
    """R by its zeros and poles, and what it does on the axes."""

    verdict: Verdict
    zeros: Complex
    poles: Complex
    at_infinity: float  # |R(∞)|
    excess: float  # the largest sampled |R(iy)| − 1, at full relative accuracy

    def modulus(self, z: NDArray[np.inexact]) -> Array:
        """|R(z)|, as a product of factors that are 1 at z = 0."""
        above, below = (np.abs(1 - z[..., None] / roots).prod(axis=-1) for roots in (self.zeros, self.poles))
        with np.errstate(divide="ignore"):
            return above / below


@dataclass(frozen=True, eq=False)
class StabilityResult:
    n: int
    alpha: float
    ends: str | None
    nodes: Array  # on [0, 1], like the weights and eigenvalues
    weights: Array
    eigenvalues: Complex
    rounded_eigenvalues: Complex  # as floating-point arithmetic finds them
    amplification: Amplification
    defect: float  # of the integration-by-parts identity
    alphas: Array
    defects: Array  # one for each α
    ns: Array
    verdicts: Array  # [α, n]

    @property
    def negative_weights(self) -> NDArray[np.bool_]:
        """Which weights are below 0 by more than rounding."""
        return self.weights < -10 * checks.EPS * np.abs(self.weights).sum()

    @property
    def integrates_by_parts(self) -> bool:
        return self.defect < 100 * checks.EPS

    @property
    def eigenvalue_error(self) -> float:
        """How far the worst rounded eigenvalue is from a true one, relative to the largest."""
        distances = np.abs(self.rounded_eigenvalues[:, None] - self.eigenvalues).min(axis=1)
        return float(distances.max() / (np.abs(self.eigenvalues).max() or 1))


def stability_study(n: int, alpha: float, ends: str | None = None) -> StabilityResult:
    """The stability of one step on [0, 1] for one rule, and a map over n and α for its choice of ends."""
    rule = gauss_rule(checks.integer("n", n, 0, limits.STABILITY_PAGE_DEGREE), alpha, domain=(0, 1), ends=ends)
    n, alpha, ends = rule.n, checks.alpha(alpha), rule.ends
    with collect_warnings() as cautions:
        P, w = rule.integration_matrix(), rule.integration_weights
    if cautions:  # the weights are one more row of the matrix, so one warning serves both
        warn_accuracy(cautions[0])
    R = amplification(n, alpha, ends)
    eigenvalues = np.zeros(n + 1, complex)  # a node at the start gives a zero row
    eigenvalues[: len(R.poles)] = 1 / R.poles
    rounded = np.linalg.eigvals(P).astype(complex)
    defect, defects = parts_defect(P, w), _defects(n, ends)
    return StabilityResult(
        n, alpha, ends, rule.nodes, w, eigenvalues, rounded, R, defect, MAP_ALPHAS.copy(), defects, *stability_map(ends)
    )


def parts_defect(P: Array, w: Array) -> float:
    """‖WP + PᵀW − wwᵀ‖₂ / ‖wwᵀ‖₂, with W = diag(w). It is 0 if the rule can integrate by parts."""
    WP = w[:, None] * P
    return float(np.linalg.norm(WP + WP.T - np.outer(w, w), 2) / (w @ w))


@remembered
def _defects(n: int, ends: str | None) -> Array:
    rules = (gauss_rule(n, alpha, domain=(0, 1), ends=ends) for alpha in MAP_ALPHAS)
    with collect_warnings():  # they would be about rules that the visitor did not choose
        return np.array([parts_defect(rule.integration_matrix(), rule.integration_weights) for rule in rules])


def stability_polynomials(n: int, alpha: float, ends: str | None) -> tuple[Polynomial, Polynomial]:
    """N and Q, lowest power first: Σ z^k ω^(n+1−k) at the end and at the start of the step, for ω = Π (t − t_i)."""
    top, bottom = Fraction(f"{2 * round(alpha, DECIMALS):.{DECIMALS}f}").as_integer_ratio()  # of 2α

    def derivatives(k: int) -> list[int]:
        """2^j G_k^(j)(1) = Π 2 (k − i)(k + i + 2α) / (2i + 1 + 2α) over i < j, over one common denominator."""
        found = [math.prod((2 * i + 1) * bottom + top for i in range(n + 1))]
        for i in range(n + 1):
            found.append(found[i] * 2 * (k - i) * ((k + i) * bottom + top) // ((2 * i + 1) * bottom + top))
        return found

    lower, sign = {None: (n, 0), "left": (n, 1), "right": (n, -1), "both": (n - 1, -1)}[ends]  # ω ∝ G_{n+1} ± G_lower
    pairs = list(enumerate(zip(derivatives(n + 1), derivatives(lower), strict=True)))[::-1]
    at_end = [a + sign * b for _, (a, b) in pairs]
    at_start = [(-1) ** (n + 1 + j) * a + (-1) ** (lower + j) * sign * b for j, (a, b) in pairs]
    divisor = math.gcd(*at_end, *at_start)
    return [c // divisor for c in at_end], [c // divisor for c in at_start]


def _margin(N: Polynomial, Q: Polynomial) -> Polynomial:
    """|Q(iy)|² − |N(iy)|², in powers of y²."""
    return [a - b for a, b in zip(exact.squared_modulus(Q), exact.squared_modulus(N), strict=True)]


def verdict(n: int, alpha: float, ends: str | None) -> Verdict:
    """By the maximum principle, |R| ≤ 1 on the left half-plane if R has no pole there and |R(iy)| ≤ 1."""
    N, Q = stability_polynomials(n, alpha, ends)
    if not exact.all_roots_on_the_right(Q):
        return Verdict.POLE_ON_LEFT
    symmetric = ends in (None, "both")  # then N(z) = Q(−z), so |R(iy)| = 1
    return Verdict.A_STABLE if symmetric or exact.never_negative(_margin(N, Q)) else Verdict.GROWS_ON_AXIS


@remembered
def amplification(n: int, alpha: float, ends: str | None) -> Amplification:
    N, Q = stability_polynomials(n, alpha, ends)
    found, poles, excess = verdict(n, alpha, ends), exact.roots(Q), 0.0
    at_infinity = {"left": math.inf, "right": 0.0}.get(str(ends), 1.0)
    if ends == "right" and found == Verdict.GROWS_ON_AXIS:
        y = np.append(np.geomspace(0.01, 8 * (n + 1), 300), np.abs(poles.imag))
        # The largest |R(iy)|² − 1, without the cancellation.
        growth = -exact.quotient(_margin(N, Q), exact.squared_modulus(Q), (y**2).astype(complex)).real.min()
        excess = max(math.expm1(math.log1p(growth) / 2), 0.0)
    return Amplification(found, exact.roots(N), poles, at_infinity, excess)


@remembered
def stability_map(ends: str | None) -> tuple[Array, Array]:
    """The degrees n, and the verdict for each of `MAP_ALPHAS` (rows) and each n (columns)."""
    ns = range(ends == "both", limits.STABILITY_PAGE_DEGREE + 1)
    columns = []
    for n in ns:
        checkpoint((n / limits.STABILITY_PAGE_DEGREE) ** 3)
        columns.append([verdict(n, alpha, ends) for alpha in MAP_ALPHAS])
    return np.array(ns, dtype=float), np.array(columns, dtype=float).T
