"""The optimal integration matrix, in which every row has its own α and its own nodes."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas import as_function
from explorer.core.progress import checkpoint
from explorer.core.quadrature.base import WARNING_DIGITS
from explorer.core.quadrature.bounds import log_asymptotic_factor, log_bound_factor
from explorer.core.quadrature.eta import eta_values, optimal_alphas, scan
from explorer.core.quadrature.lagrange import blocks
from explorer.core.quadrature.nodes import Nodes, gauss_nodes, stacked_gauss_nodes
from explorer.core.quadrature.rules import gauss_rule

__all__ = ["OptimalMatrix", "eta", "eta_zeros", "optimal_matrix"]


@dataclass(frozen=True, eq=False)
class OptimalMatrix:
    """A quadrature with a row for each point: the integral up to `points[k]` is `weights[k] @ f(nodes[k])`."""

    points: Array
    alphas: Array
    nodes: Array
    weights: Array
    domain: Domain
    order: int = 1
    repeated: str = "exact"

    @property
    def m(self) -> int:
        """The degree of each row's interpolant."""
        return self.nodes.shape[1] - 1

    @property
    def evaluations(self) -> int:
        """The cost in function values: the number of different nodes, in the rows that are not zero."""
        return len(np.unique(self.nodes[self.points > self.domain[0]]))

    def integrate(self, f: Any) -> Array:
        """The `order`-fold integral of f, a text in x or a callable, from the left end to each point."""
        distinct, where = np.unique(self.nodes.ravel(), return_inverse=True)
        values = as_function("f", f)(distinct)[where].reshape(self.nodes.shape)
        with np.errstate(over="ignore", invalid="ignore"):
            integrals = (self.weights * values).sum(axis=1)
        if not np.isfinite(integrals).all():
            raise InputError("The integral of f is too large for floating point.", argument="f")
        return integrals

    def error_bound(self, derivative_bound: float) -> Array:
        """The paper's bound on each row's error in exact arithmetic, where |f^(m+1)| ≤ `derivative_bound` = A.

        On [−1, 1] it is `error_bound(m, α*_k, x_k, A)`. That is (x_k + 1) times a bound on the interpolant's error,
        so for order q the factor becomes (x_k + 1)^q / q!. No such bound holds for hadamard matrices.

        >>> optimal_matrix([0.0], 1, m_max=0).error_bound(1).round(12)
        array([0.25])
        """
        return self._bound(log_bound_factor(self.m, self.alphas), derivative_bound)

    def asymptotic_bound(self, derivative_bound: float) -> Array:
        """What `error_bound` approaches as m grows: A D (x_k + 1) (e / 2)^m m^(max(α*_k, 0) − m − 3/2), for m ≥ 1."""
        checks.integer("m", self.m, 1, limits.MATRIX_DEGREE)
        return self._bound(log_asymptotic_factor(self.m, self.alphas), derivative_bound)

    def _bound(self, log_factor: Array, derivative_bound: float) -> Array:
        A = checks.real("derivative_bound", derivative_bound, 0)
        if self.repeated == "hadamard" and self.order > 1:
            raise checks.refusal("repeated", self.repeated, "'exact' for the error bound to hold at this order")
        a, b = self.domain
        log_factor = log_factor + (self.m + 1) * math.log((b - a) / 2) - math.lgamma(self.order + 1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(log_factor + np.log(A) + self.order * np.log(self.points - a))


@dataclass(frozen=True)
class Search:
    """The paper's settings for choosing each row's α."""

    m_max: int
    r: float
    alpha_a: float
    alpha_b: float

    @classmethod
    def checked(cls, m_max: object, r: object, alpha_a: object, alpha_b: object) -> Self:
        return cls(
            checks.integer("m_max", m_max, 0, limits.MATRIX_DEGREE),
            _upper_edge(r),
            checks.alpha(alpha_a, "alpha_a"),
            checks.alpha(alpha_a if alpha_b is None else alpha_b, "alpha_b"),
        )

    def check_degree(self, name: str, m: int) -> None:
        if limits.OPTIMAL_DEGREE < m <= self.m_max:
            raise checks.refusal(name, m, f"at most {limits.OPTIMAL_DEGREE}, or else above m_max = {self.m_max}")

    def adjoint_nodes(self, y: Array, m: int) -> tuple[Array, Nodes]:
        """α* for the upper limits y in [−1, 1], and a row of nodes for each. Rows that share an α share the work."""
        alphas = np.full(len(y), self.alpha_a) if m > self.m_max else optimal_alphas(y, m, self.r, self.alpha_b)
        distinct, where = np.unique(alphas, return_inverse=True)
        return alphas, Nodes(*(part[where] for part in stacked_gauss_nodes(m, distinct)))


def optimal_matrix(
    points: ArrayLike,
    m: int,
    *,
    order: int = 1,
    domain: Any = (-1, 1),
    m_max: int = 20,
    r: float = 2,
    alpha_a: float = 0,
    alpha_b: float | None = None,
    repeated: str = "exact",
) -> OptimalMatrix:
    """The integration matrix whose row for the point x_k interpolates at the m + 1 Gauss nodes for its own α*_k.

    α*_k makes |η| least on [−0.499, r], where η is the factor in the leading error term; see `eta`. Of several zeros
    it is the one nearest 0. If the least value is on the lower edge, the row takes `alpha_b`, by default `alpha_a`.
    The two ends take ½. For m > `m_max` there is no search, and every row takes `alpha_a`. For even m, mirror points
    share one search. α* is that of the single integral, whatever the `order`.

    >>> P = optimal_matrix([-0.8, 1.0], 8)
    >>> P.alphas.round(8)
    array([-0.34343245,  0.5       ])
    >>> bool(abs(P.integrate("exp(x)")[0] - (np.exp(-0.8) - np.exp(-1))) < 1e-11)
    True
    """
    search = Search.checked(m_max, r, alpha_a, alpha_b)
    a, b = domain = checks.domain(domain)
    x, m = checked_rows(points, m, domain, search)
    order = checks.integer("order", order, 1, limits.ORDER)
    repeated = checks.choice("repeated", repeated, ["exact", "hadamard"])

    y, half = to_reference(x, domain), (b - a) / 2
    alphas, (z, _, _) = search.adjoint_nodes(y, m)
    if m > search.m_max:
        rule = gauss_rule(m, search.alpha_a, domain=domain)
        weights = rule.integration_matrix(order=order, points=x, repeated=repeated)
    else:
        lengths = (x - a) / half  # not 1 + y, which would lose the digits of a point near a
        weights = _rows(z, lengths, order if repeated == "exact" else 1)
        if repeated == "hadamard":
            weights *= (y[:, None] - z) ** (order - 1) / math.factorial(order - 1)
        with np.errstate(over="ignore", invalid="ignore"):
            weights *= np.float64(half) ** order
        if not np.isfinite(weights).all():
            raise checks.refusal("domain", domain, f"short enough for its length to the power {order} to be finite")
    return OptimalMatrix(x, alphas, a / 2 + b / 2 + half * z, weights, domain, order, repeated)


def eta(x: ArrayLike, m: int, alpha: ArrayLike) -> Array:
    """η = 2^m ∫ ω from −1 to x, where ω = Π (t − z_i) over the m + 1 Gauss nodes for α. x and α broadcast.

    The leading term of the quadrature's error at x is f^(m+1) η / (2^m (m + 1)!).

    >>> eta(1.0, 1, [0.0, 1.0]).round(12) * 3  # 2 ∫ (t² − ½) dt and 2 ∫ (t² − ¼) dt
    array([-2.,  1.])
    """
    y, alphas = checks.points("x", x, (-1.0, 1.0)), checks.reals("alpha", alpha)
    m = checks.integer("m", m, 0, limits.OPTIMAL_DEGREE)
    for extreme in (alphas.min(initial=0), alphas.max(initial=0)):
        checks.alpha(extreme)
    try:
        size = np.broadcast(y, alphas).size
    except ValueError:
        raise InputError(f"x and alpha must broadcast, not have shapes {y.shape} and {alphas.shape}.") from None
    if size > (most := min(limits.POINTS, limits.ETA_WORK // (m + 1))):
        raise InputError(f"x and alpha must make at most {most} pairs at m = {m}, not {size}.")
    return eta_values(y, m, alphas)


def eta_zeros(x: float, m: int, *, r: float = 2) -> Array:
    """The α in [−0.499, r] at which η vanishes, ascending. A double zero is listed once.

    Where η vanishes for every α (at x = −1, and at x = 1 for even m) the list is empty.

    >>> eta_zeros(-0.8, 8).round(8)
    array([-0.34343245,  0.99604236])
    """
    x, m, r = checks.real("x", x, -1, 1), checks.integer("m", m, 0, limits.OPTIMAL_DEGREE), _upper_edge(r)
    if m == 0 or x == -1 or (x == 1 and m % 2 == 0):
        return np.empty(0)
    zeros = scan(np.array([x]), m, r).zeros
    return zeros[np.isfinite(zeros)]


def checked_rows(points: ArrayLike, m: object, domain: Domain, search: Search) -> tuple[Array, int]:
    """The points as a vector, and m, if their matrix is within the limits."""
    m = checks.integer("m", m, 0, limits.MATRIX_DEGREE)
    search.check_degree("m", m)
    most = min(limits.OPTIMAL_POINTS, limits.OPTIMAL_ENTRIES // (m + 1))
    return checks.points("points", points, domain, most).ravel(), m


def to_reference(x: Array, domain: Domain) -> Array:
    """Points of the domain moved to [−1, 1], with the ends kept exact."""
    a, b = domain
    y = np.clip((x - (a / 2 + b / 2)) / ((b - a) / 2), -1, 1)
    return np.where(x == a, -1.0, np.where(x == b, 1.0, y))


def _upper_edge(r: object) -> float:
    return checks.real("r", r, -0.4, limits.ALPHA_MAX)


def _rows(z: Array, lengths: Array, order: int) -> Array:
    """Cauchy's formula ∫ (y − s)^(q−1) / (q−1)! L_i(s) ds over [−1, y], y = length − 1, for the nodes in each row of z.

    It takes the first barycentric form, L_i = ω(s) / ((s − z_i) ω'(z_i)), which is accurate at every α.
    """
    size = z.shape[1]
    t, _, w = gauss_nodes((size + order) // 2 - 1, 0.5)
    kernel = w * (1 - t) ** (order - 1) / math.factorial(order - 1)
    means = np.empty_like(z)
    for part in blocks(len(z), size**2):
        checkpoint()
        nodes, h = z[part, None, :], lengths[part, None] / 2
        slopes = (nodes.swapaxes(1, 2) - nodes + np.eye(size)).prod(axis=2)
        gaps = (h * (1 + t) - 1)[:, :, None] - nodes
        gaps[gaps == 0] = 1e-50  # a collision: this factor cancels in its own L_i, and sends the others to 0
        weighted = (kernel * gaps.prod(axis=2))[:, :, None] / gaps
        means[part] = weighted.sum(axis=1) / slopes
    growth = np.abs(means).sum(axis=1).max(initial=0, where=lengths > 0) / kernel.sum()
    if growth >= 10**WARNING_DIGITS:
        warn_accuracy(f"A row of this matrix magnifies rounding errors {growth:.0e} times. Use a smaller r or alpha_b.")
    return (lengths[:, None] / 2) ** order * means
