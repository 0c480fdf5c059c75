"""The exercises on fractional integrals, which take t^p to Γ(p + 1) / Γ(p + q + 1) t^(p + q)."""

import numpy as np
from scipy.special import erfcx, gamma

from explorer.core.checks import Array
from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect


def _integral(t: Array, p: float, q: float) -> Array:
    """Of t^p. A negative q gives Caputo's derivative, for p > 0."""
    return gamma(p + 1) / gamma(p + q + 1) * t ** (p + q)


def caputo_matrix(attempt: Attempt) -> str:
    rule = gauss_rule(4, 0.5, domain=(0, 1))
    t, powers = rule.nodes, np.linalg.inv(np.vander(rule.nodes, increasing=True))

    def derivative(q: float) -> Array:
        return np.column_stack([0 * t, *(_integral(t, p, -q) for p in range(1, 5))]) @ powers

    for q in 0.5, 0.3:
        swapped = rule.differentiation_matrix() @ np.column_stack([_integral(t, p, 1 - q) for p in range(5)]) @ powers
        mistakes = {
            "Differentiate first, and then integrate: the matrix on the right acts first.": swapped,
            "One derivative is too much by 1 − q, not by q.": derivative(1 - q),
        }
        hint = "It is a product of two matrices, and it must take a constant to 0."
        expect(attempt(rule, q), derivative(q), f"For q = {q:g}", hint, mistakes, tol=1e-8)
    return "Unlike an ordinary derivative, it depends on the whole past."


def relax(attempt: Attempt) -> str:
    rule, q = gauss_rule(40, 0.5, domain=(0, 1)), 0.6
    t = rule.nodes

    def u(t: Array) -> Array:
        return 2 + _integral(t, 3, q)

    hint = "Apply the matrix of order q to all of the right side, and add the initial value."
    mistakes = {"The initial value is missing.": u(t) - 2, "That is the derivative. Integrate it to get u.": t**3}
    expect(attempt(rule, q, 0.0, lambda t: t**3, 2.0), u(t), "With k = 0", hint, mistakes, tol=1e-8)
    hint = "It is right for k = 0. The term −k u is under the integral too, and changes its sign as it moves left."
    expect(attempt(rule, q, 1.5, lambda t: t**3 + 1.5 * u(t), 2.0), u(t), "With k = 1.5", hint, tol=1e-8)
    return "A solver for fractional equations differs from lesson 3's by one matrix."


def creep(attempt: Attempt) -> str:
    k, t = 2.0, 3.0
    mistakes = {
        "That is an ordinary damper. Write caputo(u, q).": (1 - np.exp(-k * t)) / k,
        "The spring carries k u: k is missing.": 1 - erfcx(t**0.5),
        "The spring is missing.": 2 * (t / np.pi) ** 0.5,
    }
    hint = "The two shares add up to the stress, 1, and the strain starts at 0."
    truth = (1 - erfcx(k * t**0.5)) / k
    expect(attempt(0.5, k, t), truth, f"For q = ½, k = {k:g} and t = {t:g}", hint, mistakes, tol=1e-6)
    hint = "It is right for q = ½. Does the equation use q?"
    expect(attempt(0.3, 0.0, t), t**0.3 / gamma(1.3), f"For q = 0.3, k = 0 and t = {t:g}", hint, tol=1e-6)
    return "It agrees with the closed forms."


JUDGES: dict[str, Judge] = {"15.2": caputo_matrix, "15.3": relax, "15.4": creep}
