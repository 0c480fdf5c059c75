"""One integration matrix, looked at closely: its nodes and weights, its entries, and other ways to build it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import collect_warnings
from explorer.core.quadrature.base import checked_order
from explorer.core.quadrature.lagrange import sine_weights, weight_formulas
from explorer.core.quadrature.nodes import gauss_nodes
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.studies.cache import remembered


@dataclass(frozen=True)
class MatrixChoice:
    """The arguments that name a matrix."""

    n: int
    alpha: float
    domain: Domain = (-1.0, 1.0)
    ends: str | None = None
    order: float = 1
    start: str = "left"
    method: str = "fast"
    repeated: str = "exact"

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", checked_order(self.order))

    def rule(self) -> Rule:
        n = checks.integer("n", self.n, 0, limits.MATRIX_DEGREE)
        return gauss_rule(n, self.alpha, domain=self.domain, ends=self.ends)

    def matrix(self) -> Array:
        return self.rule().integration_matrix(
            order=self.order, start=self.start, method=self.method, repeated=self.repeated
        )


@dataclass(frozen=True)
class Entry:
    """The entry [row, column] as the area under `integrand` between the start and the row's node."""

    row: int
    column: int
    x: Array
    lagrange: Array
    integrand: Array  # at `area_x`: the Lagrange polynomial, times Cauchy's kernel for an order other than 1
    area_x: Array


@dataclass(frozen=True)
class MatrixResult:
    choice: MatrixChoice
    nodes: Array
    weights: Array
    integration_weights: Array
    barycentric_weights: Array
    matrix: Array
    polynomial_error: float  # the worst error on T_0 … T_n
    other: str  # the method or form that `difference` is from
    difference: Array
    formula_errors: dict[str, Array]  # relative, for the paper's three formulas on Gauss nodes
    entry: Entry

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self.matrix, np.inf))

    @property
    def magnification(self) -> float:
        """The norm, over that of the repeated integral itself."""
        (a, b), order = self.choice.domain, self.choice.order
        return math.exp(math.log(self.norm) + math.lgamma(order + 1) - order * math.log(b - a)) if self.norm else 0.0


@remembered
def _built(choice: MatrixChoice) -> Array:
    with collect_warnings():  # the page reports the norm and the error themselves
        return choice.matrix()


@remembered
def _polynomial_error(choice: MatrixChoice) -> float:
    x = gauss_rule(choice.n, choice.alpha, ends=choice.ends).nodes
    end, half = -1 if choice.start == "left" else 1, (choice.domain[1] - choice.domain[0]) / 2
    if choice.order % 1:  # the other method on Chebyshev's nodes, where it loses nothing
        rule, other = gauss_rule(choice.n, 0), "barycentric" if choice.method == "basis" else "basis"
        P = rule.integration_matrix(order=choice.order, points=x, start=choice.start, method=other)
        exact = half**choice.order * P @ chebyshev.chebvander(rule.nodes, choice.n)
    else:
        integrals = chebyshev.chebint(np.eye(choice.n + 1), order := int(choice.order), lbnd=end, scl=-end * half)
        exact = chebyshev.chebvander(x, choice.n + order) @ integrals
    return float(np.abs(_built(choice) @ chebyshev.chebvander(x, choice.n) - exact).max())


@remembered
def _formula_errors(n: int, alpha: float) -> dict[str, Array]:
    nodes = gauss_nodes(n, alpha)
    truth = sine_weights(nodes)
    ratios = {name: xi / truth for name, xi in weight_formulas(nodes).items()}
    return {name: np.abs(ratio / np.median(ratio) - 1) for name, ratio in ratios.items()}  # a common factor is no error


def _entry(choice: MatrixChoice, rule: Rule, row: int, column: int) -> Entry:
    a, b = choice.domain
    x = np.clip(a + (b - a) * np.sin(np.linspace(0, np.pi / 2, max(301, 4 * choice.n))) ** 2, a, b)
    y = rule.nodes[row]
    x = np.union1d(x, y)
    lagrange = rule.interpolation_matrix(x)[:, column].copy()
    inside, sign = (x <= y, 1) if choice.start == "left" else (x >= y, -1)
    if choice.order < 1:  # the kernel is infinite at y
        inside &= np.abs(x - y) >= 2e-3 * np.abs(x[inside] - y).max() + 1e-300
    distance = sign * (y - (x[inside] if choice.repeated == "exact" else rule.nodes[column]))
    kernel = distance ** (choice.order - 1) / math.gamma(choice.order)
    return Entry(row, column, x, lagrange, kernel * lagrange[inside], x[inside])


def matrix_study(choice: MatrixChoice, *, other: str = "basis", row: int = 0, column: int = 0) -> MatrixResult:
    """`other` is a method, "exact" or "hadamard". A row or column past the last is taken as the last."""
    checks.integer("n", choice.n, 0, limits.PAGE_DEGREE)
    rule, matrix = choice.rule(), _built(choice)
    compared = replace(choice, repeated=other) if other in ("exact", "hadamard") else replace(choice, method=other)
    with collect_warnings():
        plain, entry = rule.integration_weights, _entry(choice, rule, min(row, choice.n), min(column, choice.n))
    return MatrixResult(
        choice,
        rule.nodes,
        rule.weights,
        plain,
        rule.barycentric_weights,
        matrix,
        _polynomial_error(choice),
        other,
        matrix - _built(compared),
        _formula_errors(choice.n, choice.alpha),
        entry,
    )
