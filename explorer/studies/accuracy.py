"""How well the first-order matrix integrates a function over [-1, 1]."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError, collect_warnings
from explorer.core.formulas import formula
from explorer.core.progress import checkpoint
from explorer.core.quadrature.bounds import error_bound
from explorer.core.quadrature.rules import Rule, custom_rule, gauss_rule
from explorer.studies.cache import remembered
from explorer.studies.reference import Reference, reference

FUNCTIONS = {
    "Polynomial (the paper's f₁)": "x^20",
    "Gaussian (the paper's f₂)": "exp(-x^2)",
    "Runge (the paper's f₃)": "1/(1 + 25x^2)",
    "Exponential": "exp(x)",
    "Oscillating": "sin(20x)",
    "Kinked": "|x - 0.3|",
    "Kinked third derivative": "|x - 0.3|^3",
    "Jump": "step(x - 0.3)",
    "Infinite slope at an end": "sqrt(1 + x)",
    "Singular at an end": "log(1 + x)",
}

# Upper bounds on the k-th derivative over [-1, 1]. The Gaussian's is Cramér's inequality for Hermite polynomials.
_DERIVATIVE_BOUNDS: dict[str, Callable[[int], float]] = {
    "x^20": lambda k: math.perm(20, k),
    "exp(-x^2)": lambda k: math.sqrt(2**k * math.factorial(k)),
    "1/(1 + 25x^2)": lambda k: 5**k * math.factorial(k),
    "exp(x)": lambda k: math.e,
    "sin(20x)": lambda k: 20**k,
}
_BOUND_DEGREE = 120  # past this, those bounds overflow
_TOPS = (40, 100, 250, limits.PAGE_DEGREE)  # where the sweep over n may end
EQUISPACED_DEGREE = 100  # well before this, equally spaced nodes have lost every digit


@dataclass(frozen=True)
class Errors:
    """Absolute errors, against a node, a degree or α."""

    at: Array
    error: Array


@dataclass(frozen=True)
class AccuracyResult:
    n: int
    alpha: float
    x: Array  # a fine grid, with the function and its reference integral
    function: Array
    integral: Array
    nodes: Array
    computed: Array  # the barycentric matrix's integrals at the nodes
    node_errors: dict[str, Errors]  # for "barycentric", "basis" and "equispaced"
    against_n: dict[str, Errors]  # the worst error for "barycentric", "bound" and "equispaced"
    against_alpha: Errors
    between: float  # the worst error between the nodes, if by luck or symmetry it vanishes at them; otherwise 0
    norm: float  # of the matrix
    reference: Reference

    @property
    def worst(self) -> float:
        return float(self.node_errors["barycentric"].error.max())

    @property
    def rounding(self) -> float:
        return EPS * (self.reference.size or 1)

    @property
    def reference_in_doubt(self) -> bool:
        return self.reference.doubt > max(10 * self.rounding, 0.01 * self.worst)

    @property
    def digits(self) -> int:
        """Correct digits relative to the largest value of the integral, as far as the reference can tell."""
        size = np.abs(self.integral).max() or 1
        error = self.between or self.worst
        return max(0, math.floor(-math.log10(max(error, self.reference.doubt, EPS * size) / size)))


_NONE = Errors(np.empty(0), np.empty(0))


def _equispaced(n: int) -> Rule:
    with collect_warnings():  # they are shown for what they cost
        return custom_rule(np.linspace(-1, 1, n + 1))


def _worst(exact: Reference, at: Array, rule_at: Callable[[float], Rule]) -> Errors:
    f, nodes, computed = exact.f, [], []
    with collect_warnings():  # the curve itself shows what poor nodes cost
        for value in at.tolist():
            checkpoint()
            rule = rule_at(value)
            nodes.append(rule.nodes)
            computed.append(rule.integration_matrix() @ f(rule.nodes))
    errors = np.abs(np.concatenate(computed) - exact(np.concatenate(nodes)))
    return Errors(at, np.maximum.reduceat(errors, np.cumsum([0, *map(len, nodes[:-1])])))


def _degrees(top: int) -> Array:
    """Even degrees only: the error of an even function zigzags with the parity of n."""
    return np.unique(2 * np.round(top / 2 * np.linspace(0.15, 1, 15) ** (1.5 if top <= 40 else 2)))


@remembered
def _converged_by(f: str) -> int:
    """The first of `_TOPS` at which the error on Chebyshev's nodes is down to rounding.

    If there is none, it is the last where the error is still plunging, and else the first: a power of n shows there.
    """
    exact, errors = reference(f), []
    for top in _TOPS:
        errors.append(_worst(exact, np.array([top]), lambda n: gauss_rule(int(n), 0.0)).error[0])
        if errors[-1] <= 100 * EPS * exact.size:
            return top
    return _TOPS[-1] if errors[-1] < errors[-2] / 1000 else _TOPS[0]


@remembered
def _against_n(f: str, alpha: float, ends: str | None, top: int) -> Errors:
    return _worst(reference(f), _degrees(top), lambda n: gauss_rule(int(n), alpha, ends=ends))


@remembered
def _equispaced_against_n(f: str, top: int) -> Errors:
    return _worst(reference(f), _degrees(min(top, EQUISPACED_DEGREE)), lambda n: _equispaced(int(n)))


@remembered
def _against_alpha(f: str, n: int, ends: str | None, wide: bool) -> Errors:
    alphas = np.r_[-0.4, 0:20.1:1] if wide else np.r_[-0.45, -0.25:1:0.25, 1:3.1:0.5]
    return _worst(reference(f), alphas, lambda alpha: gauss_rule(n, alpha, ends=ends))


@remembered
def _known_as(f: str) -> str:
    """The key of `_DERIVATIVE_BOUNDS` that is the same formula, however it was typed, or nothing."""
    typed = formula(f).tree
    return next((text for text in _DERIVATIVE_BOUNDS if formula(text).tree is typed), "")


@remembered
def _bound(f: str, alpha: float, top: int) -> Errors:
    """The paper's bound at x = 1, where it is largest. It is empty unless the derivatives are known."""
    derivative = _DERIVATIVE_BOUNDS.get(_known_as(f))
    if derivative is None:
        return _NONE
    degrees = [int(n) for n in _degrees(top) if n <= _BOUND_DEGREE]
    bounds = [error_bound(n, alpha, 1.0, float(derivative(n + 1))) for n in degrees]
    return Errors(np.array(degrees, dtype=float), np.ravel(bounds))


@remembered
def _graph(f: str) -> tuple[Array, Array, Array]:
    exact, x = reference(f), np.sin(np.linspace(-np.pi / 2, np.pi / 2, 601))
    return x, exact.f.unchecked(x), exact(x)


def _between(rule: Rule, values: Array, x: Array, integral: Array) -> float:
    """The worst error at the points x, or 0 if half the digits that rounding leaves are right."""
    matrix = rule.integration_matrix(points=x)
    worst = float(np.abs(matrix @ values - integral).max())
    return worst if worst > math.sqrt(EPS) * (np.abs(matrix) @ np.abs(values)).max() else 0.0


def accuracy(f: str, n: int, alpha: float, *, ends: str | None = None, equispaced: bool = False) -> AccuracyResult:
    """The errors of the rule (n, α) on the formula `f`, and of its neighbours in n and in α."""
    exact = reference(f)
    rule = gauss_rule(checks.integer("n", n, 0, limits.PAGE_DEGREE), alpha, ends=ends)
    top = max(next(top for top in _TOPS if n <= top), _converged_by(f))
    if exact.singular_ends and equispaced:
        raise InputError(
            f"Equally spaced nodes include x = {exact.singular_ends[0]:g}, where f is not finite.", argument="f"
        )

    x, function, integral = _graph(f)
    values, truth = exact.f(rule.nodes), exact(rule.nodes)

    def errors(matrix: Array) -> Errors:
        checkpoint()
        return Errors(rule.nodes, np.abs(matrix @ values - truth))

    with collect_warnings():  # `norm` and the errors say the same, and more exactly
        matrix = rule.integration_matrix(method="barycentric")
        node_errors = {
            "barycentric": errors(matrix),
            "basis": errors(rule.integration_matrix(method="basis")),
            "equispaced": _NONE,
        }
        if equispaced and n <= EQUISPACED_DEGREE:
            contrast = _equispaced(n)
            integrals = contrast.integration_matrix() @ exact.f(contrast.nodes)
            node_errors["equispaced"] = Errors(contrast.nodes, np.abs(integrals - exact(contrast.nodes)))
        at_rounding = node_errors["barycentric"].error.max() < 100 * EPS * exact.size
        between = _between(rule, values, x[::12], integral[::12]) if at_rounding else 0.0
    against_n = {
        "barycentric": _against_n(f, alpha, ends, top),
        "bound": _NONE if ends else _bound(f, alpha, top),
        "equispaced": _equispaced_against_n(f, top) if equispaced else _NONE,
    }
    return AccuracyResult(
        n,
        alpha,
        x,
        function,
        integral,
        nodes=rule.nodes,
        computed=matrix @ values,
        node_errors=node_errors,
        against_n=against_n,
        against_alpha=_against_alpha(f, n, ends, alpha > 3),
        between=between,
        norm=float(np.linalg.norm(matrix, np.inf)),
        reference=exact,
    )
