"""What choosing α for each point gains over one fixed α, and what it costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import collect_warnings
from explorer.core.progress import checkpoint
from explorer.core.quadrature.optimal import OptimalMatrix, eta, eta_zeros, optimal_matrix
from explorer.studies.cache import remembered
from explorer.studies.reference import Reference, reference


@dataclass(frozen=True)
class ErrorCurves:
    """One way of choosing α, for each degree m."""

    at_point: Array  # the error at the chosen point
    worst: Array  # the largest error over the set of points
    evaluations: Array  # the function values that the whole set takes


@dataclass(frozen=True)
class Choices:
    """α* across the interval, and why each was taken."""

    x: Array
    alphas: Array
    zero: NDArray[np.bool_]  # η vanishes
    fallback: NDArray[np.bool_]  # the search ended on its lower edge, or there was none


@dataclass(frozen=True)
class OptimalResult:
    x: float
    m: int
    fixed_alpha: float
    row: OptimalMatrix  # for x alone
    matrix: OptimalMatrix  # for the set of points
    alphas: Array  # a fine grid, with η at x
    eta: Array
    zeros: Array
    choices: Choices
    degrees: Array
    sweeps: dict[str, ErrorCurves]  # for "optimal", "chebyshev", "legendre" and "fixed"
    reference: Reference

    @property
    def alpha(self) -> float:
        """α* at x."""
        return float(self.row.alphas[0])

    @property
    def is_gauss_legendre(self) -> bool:
        """Whether the row is that rule: Legendre's nodes, over the whole interval."""
        return self.x == 1 and abs(self.alpha - 0.5) < 1e-9

    @property
    def least_eta(self) -> float:
        return float(eta(self.x, self.m, self.alpha))

    @property
    def rounding(self) -> float:
        return EPS * (self.reference.size or 1)

    @property
    def floor(self) -> float:
        """Errors below this cannot be told apart."""
        return max(10 * self.rounding, self.reference.doubt)

    def errors(self, name: str) -> tuple[float, float]:
        """A sweep's error at x and its worst error, at the chosen m."""
        sweep = self.sweeps[name]
        return float(sweep.at_point[self.m - 1]), float(sweep.worst[self.m - 1])


def spread_points(count: int) -> Array:
    """Equally spaced upper limits in (−1, 1]."""
    return np.linspace(-1, 1, count + 1)[1:]


@remembered
def _matrices(points: tuple[float, ...], top: int, m_max: int, r: float, alpha_a: float) -> list[OptimalMatrix]:
    matrices = []
    with collect_warnings():  # the curve itself shows what a large α costs
        for m in range(1, top + 1):
            checkpoint()
            matrices.append(optimal_matrix(points, m, m_max=m_max, r=r, alpha_a=alpha_a))
    return matrices


@remembered
def _errors(f: str, points: tuple[float, ...], top: int, m_max: int, r: float, alpha_a: float) -> tuple[Array, Array]:
    """The worst error over the points, and the function values taken, for m = 1 … top."""
    exact = reference(f)
    function, integrals = exact.f, exact(np.array(points))
    matrices = _matrices(points, top, m_max, r, alpha_a)
    errors = []
    for matrix in matrices:
        checkpoint()
        errors.append(np.abs(matrix.integrate(function) - integrals).max())
    return np.array(errors), np.array([matrix.evaluations for matrix in matrices])


@remembered
def _choices(m: int, m_max: int, r: float) -> Choices:
    x = np.linspace(-1, 1, 401)[1:]
    alphas = optimal_matrix(x, m, m_max=m_max, r=r).alphas
    zero = (np.abs(eta(x, m, alphas)) < 1e-11) & (m <= m_max)
    return Choices(x, alphas, zero, ~zero & (alphas == 0))


def optimal(
    f: str, x: float, m: int, *, alpha: float = 1.0, count: int = 20, m_max: int = 20, r: float = 2.0
) -> OptimalResult:
    """The optimal quadrature of the formula `f` up to x and up to `count` spread points, against fixed values of α."""
    exact = reference(f)
    x, m, alpha = checks.real("x", x, -1, 1), checks.integer("m", m, 1, limits.OPTIMAL_PAGE_DEGREE), checks.alpha(alpha)
    points = tuple(spread_points(checks.integer("count", count, 1, limits.OPTIMAL_PAGE_POINTS)).tolist())
    m_max, r = checks.integer("m_max", m_max, 0, limits.OPTIMAL_PAGE_DEGREE), checks.real("r", r, 0.5, limits.ALPHA_MAX)
    top = 24 if max(m, m_max) <= 24 else limits.OPTIMAL_PAGE_DEGREE

    # With m_max = 0 there is no search, and every row takes α_a.
    ways = {"optimal": (m_max, r, 0.0), "chebyshev": (0, 2, 0.0), "legendre": (0, 2, 0.5), "fixed": (0, 2, alpha)}
    alphas = np.linspace(limits.ALPHA_MIN, r, 400)
    return OptimalResult(
        x,
        m,
        alpha,
        row=_matrices((x,), top, *ways["optimal"])[m - 1],
        matrix=_matrices(points, top, *ways["optimal"])[m - 1],
        alphas=alphas,
        eta=eta(x, m, alphas),
        zeros=eta_zeros(x, m, r=r),
        choices=_choices(m, m_max, r),
        degrees=np.arange(1.0, top + 1),
        sweeps={
            name: ErrorCurves(_errors(f, (x,), top, *way)[0], *_errors(f, points, top, *way))
            for name, way in ways.items()
        },
        reference=exact,
    )
