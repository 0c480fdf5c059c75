"""The exercises that solve equations. Each is tried on a problem made from a known solution."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect, numbers, require


def first_order(attempt: Attempt) -> str:
    rule = gauss_rule(24, 0.5, domain=(1, 3))
    x = rule.nodes
    cases = [
        ("u′ = −u", lambda x: -1 + 0 * x, np.zeros_like, 2 * np.exp(1 - x), "Move the term in u to the left: its sign changes. The initial value belongs in every row."),
        ("u′ = cos x", np.zeros_like, np.cos, 2 + np.sin(x) - np.sin(1), "g is under the integral too, so it needs P."),
        ("u′ = u/x + x", lambda x: 1 / x, lambda x: x, x + x**2, "A constant c works, but not one that varies. Multiply by c first, then integrate: which matrix is on the right?"),
    ]
    for equation, c, g, truth, hint in cases:
        expect(attempt(rule, c, g, 2.0), truth, f"For {equation} with u(1) = 2", hint)
    return "You have a spectral solver for linear initial-value problems."


JUDGES: dict[str, Judge] = {"3.2": first_order}
