"""The exercises on optimal control, each against a solution that can be found by hand."""

import numpy as np

from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect


def regulator(attempt: Attempt) -> str:
    rule = gauss_rule(20, 0.5, domain=(0, 2))
    left, P = 2 - rule.nodes, rule.integration_matrix()

    def best(r: float) -> np.ndarray:
        return -np.sinh(left / r**0.5) / np.cosh(2 / r**0.5) / r**0.5

    for r in 1.0, 0.25:
        unweighted = np.linalg.solve(P.T @ P + r * np.eye(len(P)), -P.sum(axis=0))
        mistakes = {
            "That minimises plain sums. Both integrals need the weights.": unweighted,
            "That is the state x. Return the control.": 1 + P @ best(r),
            "r belongs to the effort u², once.": best(r**2),
            "r is missing.": best(1),
        }
        hint = "The gradient of xᵀWx with respect to u is 2PᵀWx. Mind the transpose."
        expect(attempt(rule, r), best(r), f"For r = {r:g}", hint, mistakes, tol=1e-8)
    return "The control fades to 0 at the end, where there is no future left to improve."


def limited(attempt: Attempt) -> str:
    def distance(c: float) -> float:
        """Full power up to the speed c, a cruise, and full brakes."""
        power, brakes = -np.log(1 - c), np.log(1 + c)
        return power - brakes + c * (2 - power - brakes)

    for limit in 0.5, 0.3:
        unlimited, unbraked = 2 * np.log(np.cosh(1)), limit - (1 - limit) * np.log(1 - limit)
        mistakes = {
            "The limit has no effect. Each row of the matrix from u to v is one inequality.": unlimited,
            "That cart is still moving at the end. Keep the equation for the final speed.": unbraked,
        }
        result = attempt(gauss_rule(40, 0.5, domain=(0, 2)), limit)
        hint = "The limit is on the speed, not on the force. And linprog minimises."
        expect(result, distance(limit), f"For the limit {limit:g}", hint, mistakes, tol=5e-3)
    return "It is right to two or three digits, which is all that one polynomial can give here."


def quickest(attempt: Attempt) -> str:
    d, limit = 6.0, 1.5
    mistakes = {
        "The speed limit is missing.": 2 * d**0.5,
        "That lift does not stop at the top.": d / limit + limit / 2,
    }
    hint = "Give both bounds of the control, and the position and the speed at both ends."
    expect(attempt(d, limit), d / limit + limit, f"For d = {d:g} and limit = {limit:g}", hint, mistakes, tol=1e-6)
    return "Plot the solution, and find its three arcs."


JUDGES: dict[str, Judge] = {"14.1": regulator, "14.3": limited, "14.4": quickest}
