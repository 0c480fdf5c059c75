"""The problem u'' − c u = f on [-1, 1], with given end values, solved by integrating and by differentiating."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError, collect_warnings
from explorer.core.formulas import as_function, formula
from explorer.core.formulas.calculus import switches
from explorer.core.progress import checkpoint
from explorer.core.quadrature.rules import gauss_rule
from explorer.studies.cache import remembered

GRID = np.linspace(-1, 1, 201)
_DEGREES = (2, 4, 6, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256)
_ASYMPTOTIC = 24  # the degree from which the error's slope is measured
_LEAST_ORDER = 0.3  # a shallower slope is no convergence
_ALPHAS = (-0.4, 0, 0.5, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20)


@dataclass(frozen=True)
class Computed:
    """One way's solution on `GRID`."""

    u: Array
    error: float
    condition: float  # in the 2-norm


@dataclass(frozen=True)
class Trend:
    at: Array
    error: Array
    condition: Array


@dataclass(frozen=True)
class PowerLaw:
    """A fit of factor · n^slope to the errors at these degrees."""

    degrees: Array
    factor: float
    slope: float


@dataclass(frozen=True)
class ConditioningResult:
    n: int
    alpha: float
    exact: Array
    chosen: dict[str, Computed]  # for "integration" and "differentiation"
    against_n: dict[str, Trend]
    against_alpha: Trend  # for integration
    digits_lost: Array  # at each α: log₁₀ of the first-order matrix's norm over its ideal, 2
    power_law: PowerLaw | None  # of the error by integration, if it falls as a power of n
    spiked: bool  # whether a kink or a jump in u keeps the error from falling

    @property
    def rounding(self) -> float:
        return EPS * (float(np.abs(self.exact).max()) or 1)


@dataclass(frozen=True)
class _Problem:
    u: str
    c: float

    def exact(self, x: Array) -> Array:
        return as_function("u", self.u)(x)

    def source(self, x: Array) -> Array:
        second = formula(self.u, argument="u").derivative(2)(x)
        if not np.isfinite(second).all():
            raise InputError(f"u'' is not finite at x = {x[~np.isfinite(second)][0]:.6g}.", argument="u")
        return second - self.c * self.exact(x)

    def line(self, x: Array) -> Array:
        """The straight line between the end values."""
        left, right = self.exact(np.array([-1.0, 1.0]))
        return (left * (1 - x) + right * (1 + x)) / 2


def _by_integration(problem: _Problem, n: int, alpha: float) -> tuple[Array, Array]:
    """With φ = u'' at the Gauss nodes, u = Bφ + line, where B integrates twice and vanishes at both ends."""
    rule = gauss_rule(n, alpha)
    x = np.r_[rule.nodes, GRID]
    twice = rule.integration_matrix(order=2, points=x)
    B = twice - np.outer((1 + x) / 2, twice[-1])
    A = np.eye(n + 1) - problem.c * B[: n + 1]
    phi = np.linalg.solve(A, problem.source(rule.nodes) + problem.c * problem.line(rule.nodes))
    return A, B[n + 1 :] @ phi + problem.line(GRID)


def _by_differentiation(problem: _Problem, n: int, alpha: float) -> tuple[Array, Array]:
    """The usual collocation on Lobatto nodes: the unknowns are u − line at the inner ones."""
    rule = gauss_rule(n, alpha, ends="both")
    x = rule.nodes[1:-1]
    A = rule.differentiation_matrix(order=2)[1:-1, 1:-1] - problem.c * np.eye(n - 1)
    inner = np.linalg.solve(A, problem.source(x) + problem.c * problem.line(x))
    return A, rule.interpolation_matrix(GRID)[:, 1:-1] @ inner + problem.line(GRID)


_WAYS: dict[str, Callable[[_Problem, int, float], tuple[Array, Array]]] = {
    "integration": _by_integration,
    "differentiation": _by_differentiation,
}


@remembered
def _attempt(problem: _Problem, way: str, n: int, alpha: float) -> Computed:
    checkpoint()
    with collect_warnings(), np.errstate(all="ignore"):  # lost digits are what this study measures
        try:
            A, u = _WAYS[way](problem, n, alpha)
            return Computed(u, float(np.abs(u - problem.exact(GRID)).max()), float(np.linalg.cond(A)))
        except np.linalg.LinAlgError:
            return Computed(np.full(GRID.size, np.nan), np.inf, np.inf)


def _sweep(at: tuple[float, ...], attempts: list[Computed]) -> Trend:
    return Trend(
        np.array(at, dtype=float), np.array([a.error for a in attempts]), np.array([a.condition for a in attempts])
    )


@remembered
def _digits_lost(n: int) -> Array:
    with collect_warnings():
        rules = (gauss_rule(n, alpha) for alpha in _ALPHAS)
        norms = [np.linalg.norm(rule.integration_matrix(points=np.r_[rule.nodes, 1]), np.inf) for rule in rules]
    return np.log10(np.maximum(np.array(norms) / 2, 1))


def _power_law(trend: Trend, floor: float) -> PowerLaw | None:
    """The power of n that the errors above the floor follow, unless they are few or fall geometrically."""
    kept = (trend.at >= _ASYMPTOTIC) & (floor < trend.error) & np.isfinite(trend.error)
    if kept.sum() < 4:
        return None
    n, logs = trend.at[kept], np.log(trend.error[kept])
    ((slope, offset), misfit, *_), (_, geometric_misfit, *_) = (
        np.polyfit(x, logs, 1, full=True) for x in (np.log(n), n)
    )
    return (
        PowerLaw(n, float(np.exp(offset)), float(slope))
        if slope < -_LEAST_ORDER and misfit < geometric_misfit
        else None
    )


def _spiked(u: str, floor: float) -> bool:
    """Whether u has a switch, and the answers agree far better with each other than with u: they have another limit.

    It is judged at α = 0 and c = 1, since a large α stalls the error too, and a large c puts off the stall.
    """
    if not switches(formula(u).tree):
        return False
    *coarse, fine = (_attempt(_Problem(u, 1.0), "integration", n, 0.0) for n in _DEGREES[-3:])
    return fine.error > max(floor, *(5 * float(np.abs(fine.u - other.u).max()) for other in coarse))


def conditioning(u: str, n: int, alpha: float, *, c: float = 1.0) -> ConditioningResult:
    """`u` is the exact solution, from which f and the end values are made."""
    problem, n = _Problem(u, checks.real("c", c, 0, 1e8)), checks.integer("n", n, 2, limits.PAGE_DEGREE)
    exact = problem.exact(GRID)
    degrees = _DEGREES if n <= _DEGREES[-1] else (*_DEGREES, 384, limits.PAGE_DEGREE)
    against_n = {way: _sweep(degrees, [_attempt(problem, way, degree, alpha) for degree in degrees]) for way in _WAYS}
    floor = 1e3 * EPS * float(np.abs(exact).max())
    spiked = _spiked(u, floor)
    return ConditioningResult(
        n,
        alpha,
        exact,
        {way: _attempt(problem, way, n, alpha) for way in _WAYS},
        against_n,
        _sweep(_ALPHAS, [_attempt(problem, "integration", n, other) for other in _ALPHAS]),
        _digits_lost(n),
        None if spiked else _power_law(against_n["integration"], floor),
        spiked,
    )
