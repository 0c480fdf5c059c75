"""Where the paper's algorithms divide by zero: a map of the margin, and one of its pairs in detail."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.polynomial import chebyshev

from explorer.core import checks
from explorer.core.checks import Array
from explorer.core.limits import FEASIBILITY_PAGE_DEGREE
from explorer.core.progress import checkpoint
from explorer.core.quadrature import algorithms
from explorer.core.quadrature.collisions import INFEASIBLE, Approach, gauss_points
from explorer.core.quadrature.feasibility import feasibility_map, optimal_feasibility_map
from explorer.core.quadrature.optimal import optimal_matrix
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.studies.cache import remembered

# "square" is Algorithm 1's matrix over (n, α). "optimal" is the optimal matrix over (n, α), for one m ≤ M_MAX.
# "fixed" is the optimal matrix over (n, m) for m > M_MAX, where every row takes α_a.
KINDS = ("square", "optimal", "fixed")
STEPS = (0.1, 0.02, 0.005, 0.001)  # of α; the last is the paper's
OPTIMAL_STEP = 0.02  # the finest for the "optimal" map, whose every point needs a search
M_MAX = 20


@dataclass(frozen=True)
class Cure:
    """One way to build the matrix. The error is its largest on T_0 … T_m, and None if it divides by zero."""

    name: str
    margin: float | None  # None if a collision does not stop it
    error: float | None


@dataclass(frozen=True)
class Detail:
    """The row with the closest approach, and the Lagrange polynomial L_i of the node concerned."""

    approach: Approach
    nodes: Array
    curve: tuple[Array, Array]  # x and L_i(x)
    points: tuple[Array, Array]  # the same at the mapped Legendre points
    more_points: tuple[Array, Array]  # and with one more of them
    cures: tuple[Cure, ...]


@dataclass(frozen=True)
class FeasibilityResult:
    kind: str
    ns: Array
    across: Array  # the other axis: α, or m for the "fixed" map
    rows: tuple[Array, ...]  # the margins of each n that is done
    chosen: tuple[int, float]  # on those two axes
    detail: Detail

    @cached_property
    def margins(self) -> Array:
        """A row for each n, of NaN where it is not yet done."""
        margins = np.full((len(self.ns), len(self.across)), np.nan)
        margins[: len(self.rows)] = np.reshape(self.rows, (-1, len(self.across)))
        return margins

    @property
    def failures(self) -> tuple[Array, Array]:
        """Their coordinates on the two axes."""
        rows, columns = np.nonzero(self.margins <= INFEASIBLE)
        return self.ns[rows], self.across[columns]

    @property
    def finished(self) -> bool:
        return len(self.rows) == len(self.ns)


def alpha_grid(step: float) -> Array:
    """From −0.4 to 2, as in the paper. Each value is the float nearest its decimal, so that α = 1 is hit exactly."""
    return np.arange(-400, 2001, round(1000 * step)) / 1000


@remembered
def _square_row(n: int, *, step: float, extra_points: int) -> Array:
    return feasibility_map(n, alpha_grid(step), extra_points=extra_points).ravel()


@remembered
def _optimal_row(n: int, *, step: float, m: int) -> Array:
    return optimal_feasibility_map(n, m, alpha_grid(step), m_max=M_MAX).ravel()


@remembered
def _fixed_row(n: int, *, alpha: float, alpha_a: float) -> Array:
    return optimal_feasibility_map(
        n, range(M_MAX + 1, FEASIBILITY_PAGE_DEGREE + 1), alpha, m_max=M_MAX, alpha_a=alpha_a
    ).ravel()


def _error(matrix: Array, rule: Rule, points: Array) -> float:
    exact = chebyshev.chebvander(points, rule.n + 1) @ chebyshev.chebint(np.eye(rule.n + 1), lbnd=-1)
    return float(np.abs(matrix @ chebyshev.chebvander(rule.nodes, rule.n) - exact).max())


def _cures(rule: Rule, points: Array, algorithm: str, others: dict[str, Array]) -> tuple[Cure, ...]:
    cures = []
    for extra, name in enumerate([f"{algorithm} as printed", "One more Legendre point", "Two more Legendre points"]):
        found = algorithms.approach(rule, points, extra_points=extra)
        error = (
            None if found.collides else _error(algorithms.algorithm_8(rule, points, extra_points=extra), rule, points)
        )
        cures.append(Cure(name, found.margin, error))
    return (*cures, *(Cure(name, None, _error(matrix, rule, points)) for name, matrix in others.items()))


def _detail(rule: Rule, found: Approach, cures: tuple[Cure, ...]) -> Detail:
    def sampled(x: Array) -> tuple[Array, Array]:
        return x, rule.interpolation_matrix(x)[:, found.i]

    def mapped(count: int) -> Array:
        return (found.limit + 1) / 2 * (gauss_points(count - 1, 0.5) + 1) - 1

    curve = sampled(-np.cos(np.linspace(0, np.pi, 200 + 12 * rule.n)))
    return Detail(found, rule.nodes, curve, sampled(mapped(found.count)), sampled(mapped(found.count + 1)), cures)


def _square_detail(n: int, alpha: float, extra_points: int) -> Detail:
    rule = gauss_rule(n, alpha)
    others = {
        "Algorithm 3 as printed": algorithms.algorithm_3(rule, epsilon=INFEASIBLE, as_printed=True),
        "Algorithm 3 corrected": algorithms.algorithm_3(rule, epsilon=INFEASIBLE),
    }
    found = algorithms.approach(rule, extra_points=extra_points)
    return _detail(rule, found, _cures(rule, rule.nodes, "Algorithm 1", others))


def _optimal_detail(n: int, alpha: float, m: int, alpha_a: float) -> Detail:
    """Every row has its own rule, so the cures are those of the one row."""
    found = algorithms.optimal_approach(gauss_rule(n, alpha).nodes, m, m_max=M_MAX, alpha_a=alpha_a)
    row = optimal_matrix([found.limit], m, m_max=M_MAX, alpha_a=alpha_a)
    rule = gauss_rule(m, row.alphas[0])
    return _detail(rule, found, _cures(rule, row.points, "Algorithm 9", {"optimal_matrix": row.weights}))


def feasibility(
    kind: str = "square",
    n: int = 4,
    alpha: float = 1.0,
    *,
    top: int = FEASIBILITY_PAGE_DEGREE,
    step: float = 0.02,
    extra_points: int = 0,
    m: int | None = None,
    alpha_a: float = 0.0,
) -> FeasibilityResult:
    """A map of one of the `KINDS` for n = 1 … `top`, filled one n at a time, and the detail of (n, α) or (n, m, α)."""
    kind, step = checks.choice("kind", kind, KINDS), checks.choice("step", step, STEPS)
    n, top = checks.integer("n", n, 1, FEASIBILITY_PAGE_DEGREE), checks.integer("top", top, 1, FEASIBILITY_PAGE_DEGREE)
    alpha = checks.alpha(alpha)
    row_for: Callable[[int], Array]
    if kind == "square":
        across, chosen, detail = alpha_grid(step), alpha, _square_detail(n, alpha, extra_points)
        row_for = partial(_square_row, step=step, extra_points=extra_points)
    elif kind == "optimal":
        m, step = checks.integer("m", m, 1, M_MAX), max(step, OPTIMAL_STEP)
        across, chosen, detail = alpha_grid(step), alpha, _optimal_detail(n, alpha, m, 0.0)
        row_for = partial(_optimal_row, step=step, m=m)
    else:
        m = checks.integer("m", m, M_MAX + 1, FEASIBILITY_PAGE_DEGREE)
        across, chosen, detail = (
            np.arange(M_MAX + 1.0, FEASIBILITY_PAGE_DEGREE + 1),
            m,
            _optimal_detail(n, alpha, m, alpha_a),
        )
        row_for = partial(_fixed_row, alpha=alpha, alpha_a=alpha_a)

    ns, rows = np.arange(1.0, top + 1), list[Array]()
    for degree in range(1, top + 1):
        done = ((degree - 1) / top) ** 2  # the time for a row grows about as n
        checkpoint(done, FeasibilityResult(kind, ns, across, tuple(rows), (n, chosen), detail))
        rows.append(row_for(degree))
    return FeasibilityResult(kind, ns, across, tuple(rows), (n, chosen), detail)
