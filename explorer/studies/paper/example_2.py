"""Example 2 and Figures 8 and 9: c u'' / ∫₀¹ u = u⁵, u(0) = 1, u(1) = √2 / 2, solved by 1 / √(1 + x)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.studies.paper.clock import clock
from explorer.studies.paper.grids import Grid, alpha_list, degree_list
from explorer.studies.telegraph import REPEATED

_C = 8 * (np.sqrt(2) - 1) / 3
_RIGHT = np.sqrt(2) / 2
_NEWTON_STEPS = 30


@dataclass(frozen=True)
class Example2:
    degrees: tuple[int, ...]
    alphas: tuple[float, ...]
    errors: dict[str, Array]  # by kind of second integral, the largest at the nodes: a row a degree
    seconds: float  # the mean for one solution, with its nodes and matrices

    columns = ("n", "alpha", "hadamard_error", "hadamard_digits", "exact_error", "exact_digits")
    rounding = EPS

    def digits(self, repeated: str) -> Array:
        """The paper's count of correct digits, −log₁₀ of the error. It stops at what a float can hold."""
        return -np.log10(np.maximum(self.errors[repeated], EPS / 2))

    def rows(self) -> Iterator[tuple[object, ...]]:
        table = np.stack(
            [part for kind in ("hadamard", "exact") for part in (self.errors[kind], self.digits(kind))], -1
        )
        for i, j in np.ndindex(table.shape[:2]):
            yield self.degrees[i], self.alphas[j], *table[i, j].tolist()


def example_2(degrees: Grid, alphas: Grid) -> Example2:
    """Solve for each pair (n, α), with the paper's second integrals and with exact ones."""
    degrees, alphas = degree_list(degrees), alpha_list(alphas)
    errors = np.empty((len(REPEATED), len(degrees), len(alphas)))
    start = clock().read()
    for done, (k, i, j) in enumerate(np.ndindex(errors.shape)):
        checkpoint(done / errors.size)
        rule = gauss_rule(degrees[i], alphas[j], domain=(0, 1))
        errors[k, i, j] = np.abs(_solve(rule, REPEATED[k]) - 1 / np.sqrt(1 + rule.nodes)).max()
    seconds = (clock().read() - start) / errors.size
    return Example2(degrees, alphas, dict(zip(REPEATED, errors, strict=True)), seconds)


def _solve(rule: Rule, repeated: str) -> Array:
    """Newton's method on the paper's system, B u⁵ − c (u − ψ) / (p · u) = 0.

    B integrates twice and vanishes at both ends, ψ is the line between the end values, and p is the row for x = 1.
    """
    x = rule.nodes
    P2 = rule.integration_matrix(order=2, points=np.append(x, 1), method="barycentric", repeated=repeated)
    p = rule.integration_matrix(points=1.0, method="barycentric")[0]
    B = P2[:-1] - np.outer(x, P2[-1])
    u = psi = 1 + (_RIGHT - 1) * x
    for _ in range(_NEWTON_STEPS):
        area = p @ u
        residual = B @ u**5 - _C * (u - psi) / area
        jacobian = 5 * B * u**4 - _C / area * (np.eye(len(x)) - np.outer(u - psi, p) / area)
        step = np.linalg.solve(jacobian, residual)
        u = u - step
        if np.abs(step).max() < 1e-9:  # convergence is quadratic, so the next step would be rounding
            return u
    raise SolveError(f"Newton's method did not converge for n = {rule.n} and α = {rule.alpha:g}.")
