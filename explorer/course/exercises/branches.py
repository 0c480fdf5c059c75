"""The exercises on folds. Bratu's equation has the solutions peak − 2 log cosh(θ(2x − 1)), with c = 8θ² exp(−peak)."""

import numpy as np
from scipy.optimize import minimize_scalar

from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect, require, shape_of


def heating(attempt: Attempt) -> str:
    for peak in 0.5, 1.186842, 3.0:
        case, result = f"For the peak {peak:g}", attempt(peak)
        require(not shape_of(result), f"{case}, the result is an array. Return c alone, the last of the unknowns.")
        mistakes = {"That is the peak. Return c, the last of the unknowns.": peak}
        hint = "The extra equation is u[middle] = peak. Its row in the Jacobian has a single 1."
        expect(result, 8 * np.arccosh(np.exp(peak / 2)) ** 2 * np.exp(-peak), case, hint, mistakes, tol=1e-7)
    return "It works below the fold, at it and above it."


def growth(attempt: Attempt) -> str:
    rule = gauss_rule(16, 0.5, domain=(0, 1))
    x = rule.nodes
    B = rule.integration_matrix(order=2) - np.outer(x, rule.integration_matrix(order=2, points=[1]))
    for level, c in (1.0, 2.0), (2.0, 3.0):  # for a constant u the slowest mode is sin πx
        heat, case = c * np.exp(level), f"For u = {level:g} everywhere and c = {c:g}"
        result = attempt(B.copy(), np.full(len(x), level), c)
        require(not shape_of(result), f"{case}, the result is an array. Return the largest eigenvalue alone.")
        require(
            not (isinstance(result, float) and abs(result) > 1e4),
            f"{case}, that is the mode that fades fastest. Take the largest value, not the largest size.",
        )
        mistakes = {
            "The derivative of c exp(u) is c exp(u), not c.": c - np.pi**2,
            "The heating adds to the growth: its sign is wrong.": -heat - np.pi**2,
        }
        hint = "The matrix is the second derivative, which is the inverse of B, plus a diagonal. It is not J."
        expect(result, heat - np.pi**2, case, hint, mistakes, tol=1e-8)
    return "Try it along the branch, and see where it changes sign."


def ignition(attempt: Attempt) -> str:
    def fold(b: float) -> float:
        def heating(theta: float) -> float:
            return 8 * (theta / np.cosh(theta)) ** 2 * np.exp(-4 * theta * np.tanh(theta) / b)

        return -minimize_scalar(lambda theta: -heating(theta), bounds=(0.01, 2), method="bounded").fun

    b = 3.0
    mistakes = {"That is the bare stack, whose faces are held at 0.": fold(np.inf)}
    hint = "At x = 1 the outward flow is −u′(1)."
    expect(attempt(b), fold(b), f"For b = {b:g}", hint, mistakes, tol=1e-6)
    return "It agrees with the closed form."


JUDGES: dict[str, Judge] = {"13.2": heating, "13.3": growth, "13.4": ignition}
