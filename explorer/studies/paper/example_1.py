"""Example 1 and Figure 7: y' − y − ∫₀¹ e^(sx) y(s) ds = r(x) = (1 − e^(x+1)) / (x + 1), y(0) = 1, solved by e^x."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.optimal import OptimalMatrix, optimal_matrix
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.studies.paper.clock import clock
from explorer.studies.paper.grids import Grid, alpha_list
from explorer.studies.paper.quadratures import FORMS

_DOMAIN = (0, 1)


@dataclass(frozen=True)
class Example1:
    n: int
    m: int
    alphas: tuple[float, ...]
    errors: dict[str, Array]  # by form, the largest at the nodes for each α
    conditions: Array  # κ₂ of the barycentric system
    seconds: float  # the mean for one barycentric solution, with its nodes and matrices

    columns = ("n", "m", "alpha", *(f"{form}_error" for form in FORMS), "condition_number")

    @property
    def rounding(self) -> float:
        """That of the largest value, e, as the best-conditioned system may magnify it."""
        return float(EPS * np.e * self.conditions.min())

    def rows(self) -> Iterator[tuple[object, ...]]:
        for row in np.column_stack([self.alphas, *(self.errors[form] for form in FORMS), self.conditions]).tolist():
            yield self.n, self.m, *row


def example_1(n: int, m: int, alphas: Grid) -> Example1:
    """Solve on n + 1 nodes for each α. The optimal matrix of degree m integrates r."""
    n, m = checks.integer("n", n, 1, limits.PAPER_DEGREE), checks.integer("m", m, 1, limits.PAPER_DEGREE)
    alphas, read, found = alpha_list(alphas), clock().read, []
    for done, alpha in enumerate(alphas):
        checkpoint(done / len(alphas))
        start = read()
        rule = gauss_rule(n, alpha, domain=_DOMAIN)
        optimal = optimal_matrix(rule.nodes, m, domain=_DOMAIN)
        A = _system(rule, "barycentric")
        barycentric = np.linalg.solve(A, 1 + optimal.integrate(_source))
        seconds = read() - start
        basis = np.linalg.solve(_system(rule, "basis"), 1 + _in_basis_form(optimal))
        errors = np.abs([basis, barycentric] - np.exp(rule.nodes)).max(axis=1)
        found.append([*errors, np.linalg.cond(A), seconds])
    *by_form, conditions, times = np.transpose(found)
    return Example1(n, m, alphas, dict(zip(FORMS, by_form, strict=True)), conditions, float(times.mean()))


def _source(x: Array) -> Array:
    return (1 - np.exp(x + 1)) / (x + 1)


def _system(rule: Rule, form: str) -> Array:
    """The equation integrated from 0 to each node: (I − P − P K diag(p)) y = 1 + ∫ r, with p the row for x = 1."""
    x = rule.nodes
    P, p = rule.integration_matrix(method=form), rule.integration_matrix(method=form, points=1.0)
    return np.eye(len(x)) - P - P @ np.exp(np.outer(x, x)) * p


def _in_basis_form(optimal: OptimalMatrix) -> Array:
    """∫ r with the same adjoint nodes, but each row built from the basis."""
    rules = (gauss_rule(optimal.m, alpha, domain=_DOMAIN) for alpha in optimal.alphas)
    pairs = zip(rules, optimal.points, strict=True)
    return np.concatenate(
        [rule.integration_matrix(method="basis", points=x) @ _source(rule.nodes) for rule, x in pairs]
    )
