"""Quadrature rules and their matrices."""

import math
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.quadrature.nodes import gauss_nodes


class Rule:
    """Nodes on a domain, with their weights and matrices."""

    def __init__(self, nodes: Array, weights: Any, xi: Array, alpha: Any, domain: Domain, ends: Any) -> None:
        self.nodes, self.alpha, self.domain, self.ends, self.n = nodes, alpha, domain, ends, len(nodes) - 1
        self.barycentric_weights = xi / np.abs(xi).max()
        self.weights = self.integration_weights if weights is None else weights

    @property
    def integration_weights(self) -> Array:
        return self.integration_matrix(points=[self.domain[1]])[0]

    def interpolation_matrix(self, points: Any) -> Array:
        gaps = checks.points("points", points, self.domain).reshape(-1, 1) - self.nodes
        hit = np.abs(gaps) < 1e-300
        L = np.where(hit.any(axis=1, keepdims=True), hit, self.barycentric_weights / np.where(hit, 1, gaps))
        return L / L.sum(axis=1, keepdims=True)

    def differentiation_matrix(self, *, order: int = 1) -> Array:
        xi = self.barycentric_weights
        D = xi / xi[:, None] / (self.nodes[:, None] - self.nodes + np.eye(self.n + 1))
        return np.linalg.matrix_power(D - np.diag(D.sum(axis=1)), order)

    def integration_matrix(
        self, *, order: int = 1, points: Any = None, start: str = "left", method: Any = None, repeated: str = "exact"
    ) -> Array:
        y = self.nodes if points is None else checks.points("points", points, self.domain).ravel()
        end = self.domain[start == "right"]
        t, _, w = gauss_nodes((self.n + order) // 2, 0.5)
        P = np.empty((len(y), self.n + 1))
        for j, x in enumerate(y):
            s = end + (x - end) * (1 + t) / 2
            kernel = np.abs(x - s[:, None]) if repeated == "exact" else (x - self.nodes) * (-1) ** (start == "right")
            P[j] = abs(x - end) / 2 * w @ (kernel ** (order - 1) * self.interpolation_matrix(s))
        return P / math.factorial(order - 1)


def gauss_rule(n: int, alpha: float, *, domain: Any = (-1, 1), ends: str | None = None) -> Rule:
    n, alpha = checks.integer("n", n, 0, limits.RULE_DEGREE), checks.alpha(alpha)
    a, b = checks.domain(domain)
    checks.choice("ends", ends, [None])
    x, sines, w = gauss_nodes(n, alpha)
    xi = (-1.0) ** np.arange(n + 1) * sines * np.sqrt(w)
    return Rule((a + b) / 2 + (b - a) / 2 * x, w * ((b - a) / 2) ** (2 * alpha), xi, alpha, (a, b), ends)


def custom_rule(nodes: Any, *, domain: Any = (-1, 1)) -> Rule:
    a, b = checks.domain(domain)
    x = np.sort(checks.points("nodes", nodes, (a, b)))
    xi = 1 / np.prod((x[:, None] - x) * 4 / (b - a) + np.eye(len(x)), axis=1)
    return Rule(x, None, xi, None, (a, b), None)


def integration_matrix(
    n: int, alpha: float, *, domain: Any = (-1, 1), ends: str | None = None, **options: Any
) -> Array:
    return gauss_rule(n, alpha, domain=domain, ends=ends).integration_matrix(**options)
