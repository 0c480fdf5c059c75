"""Radau and Lobatto rules for the Gegenbauer weight on [−1, 1], in O(n) from Gauss rules."""

from typing import NamedTuple

import numpy as np

from explorer.core.checks import Array
from explorer.core.quadrature.lagrange import alternating, sine_weights
from explorer.core.quadrature.nodes import BLOCK, gauss_nodes, total_weight

TAYLOR_TERMS = 40


class ReferenceRule(NamedTuple):
    """A rule on [−1, 1]: ascending nodes, quadrature weights and barycentric weights."""

    x: Array
    weights: Array
    xi: Array


def reference_rule(n: int, alpha: float, ends: str | None) -> ReferenceRule:
    """The n + 1 nodes of highest degree of exactness among those that include these ends."""
    if ends is None:
        nodes = gauss_nodes(n, alpha)
        return ReferenceRule(nodes.x, nodes.weights, sine_weights(nodes))
    if ends == "both":
        return _lobatto(n, alpha)
    x, weights, xi = radau = _left_radau(n, alpha)
    return radau if ends == "left" else ReferenceRule(-x[::-1], weights[::-1], (-1) ** n * xi[::-1])


def _lobatto(n: int, alpha: float) -> ReferenceRule:
    """The inner nodes are the Gauss nodes for α + 1."""
    x, weights = np.empty((2, n + 1))
    x[[0, -1]] = -1, 1
    weights[[0, -1]] = total_weight(alpha) * (alpha + 0.5) / (n * _binomial(n, 2 * alpha))
    if n > 1:
        x[1:-1], sines, inner = gauss_nodes(n - 2, alpha + 1)
        weights[1:-1] = inner / sines**2
    squares = weights.copy()
    squares[[0, -1]] *= alpha + 0.5
    return ReferenceRule(x, weights, alternating(np.sqrt(squares)))


def _left_radau(n: int, alpha: float) -> ReferenceRule:
    """The zeros of G_{n+1} + G_n. The first is −1, and each other lies within a gap to the left of a Gauss node."""
    gauss = np.array(gauss_nodes(n, alpha))
    x, to_right, weights = radau = np.empty((3, n + 1))
    radau[:, 0] = -1, 2, total_weight(alpha) * (alpha + 0.5) / ((n + alpha + 0.5) * _binomial(n, 2 * alpha))
    for first in range(1, n + 1, BLOCK):
        radau[:, first : first + BLOCK] = _step_to_radau(n + 1, alpha, *gauss[:, first : first + BLOCK])
    squares = to_right * weights
    squares[0] *= alpha + 0.5
    return ReferenceRule(x, weights, alternating(np.sqrt(squares)))


def _step_to_radau(N: int, alpha: float, x: Array, sines: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The Radau node y beside each Gauss node x, with 1 − y and its weight.

    There N G_N + (1 − y) G_N' = 0. With y = x + στ and σ = sin θ / ρ, the differential equation gives the Taylor
    series of g(τ) = G_N(y) / (σ G_N'(x)), which is close to sin τ.
    """
    rho = N + alpha
    sigma = sines / rho
    to_right = np.where(x > 0, sines**2 / (1 + np.abs(x)), 1 - x)  # 1 − x, without cancellation

    terms = min(N + 1, TAYLOR_TERMS)
    c = np.zeros((terms, len(x)))
    c[1] = 1
    slope = x / (sines * rho)
    for k in range(terms - 2):
        stiffness = (N - k) * (N + k + 2 * alpha) / (rho**2 * (k + 1))
        c[k + 2] = ((2 * k + 1 + 2 * alpha) * slope * c[k + 1] - stiffness * c[k]) / (k + 2)

    def series(tau: Array) -> tuple[Array, Array, Array]:
        g, first, half_second = c[-1], np.zeros_like(tau), np.zeros_like(tau)
        for coefficient in c[-2::-1]:
            g, first, half_second = g * tau + coefficient, first * tau + g, half_second * tau + first
        return g, first, 2 * half_second

    # Newton's method on the angles of g / g' = −(1 − y) / (σ N), which are almost linear in τ.
    # It starts at the root for g = exp(δτ) sin κτ, which solves the equation with its coefficients frozen.
    delta = (alpha + 0.5) * slope
    kappa = np.sqrt(1 - delta**2)
    tau = -np.arctan2(kappa * to_right, sines + delta * to_right) / kappa
    for _ in range(30):
        g, dg, ddg = series(tau)
        lever = (to_right / sigma - tau) / N
        rate = (dg * dg - g * ddg) / (g * g + dg * dg) - 1 / (N * (1 + lever**2))
        step = (np.arctan2(g, dg) + np.arctan(lever)) / rate
        tau, g = tau - step, g - step * dg
        if (np.abs(step) <= 1e-9 * np.abs(tau)).all():
            break

    # Both kinds of weight are values of one Christoffel function, so their ratio is known.
    to_right = to_right - sigma * tau
    return x + sigma * tau, to_right, weights * to_right * rho**2 / (N * (2 * N - 1 + 2 * alpha) * g**2)


def _binomial(n: int, a: float) -> float:
    """Π (1 + a / k) over k = 1…n. The tail's growth is taken out as a power, or its rounding errors would add up."""
    head = min(n, 200)
    k = np.arange(1.0, n + 1)
    rest = np.sum(np.log1p(a / k[head:]) - a * np.log1p(1 / k[head:]))
    return float(np.prod((k[:head] + a) / k[:head]) * ((n + 1) / (head + 1)) ** a * np.exp(rest))
