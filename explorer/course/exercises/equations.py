"""The exercises that solve equations. Each is tried on a problem made from a known solution."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from explorer.core.checks import Array
from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect, numbers, require, shape_of


def slopes(F: Callable[[Any], Any], u: Array) -> Array:
    """The Jacobian of F at u by complex steps, which lose no digits."""
    return np.transpose([F(u + 1e-30j * step).imag for step in np.eye(len(u))]) / 1e-30


def swing(attempt: Attempt) -> str:
    for angle in 1.0, 3.0:
        k = np.sin(angle / 2)
        truth = 2 * np.arcsin(k * special.ellipj(special.ellipk(k**2) - 10, k**2)[0])
        mistakes = {
            "That is the equation for small swings. The pendulum has sin(u).": angle * np.cos(10),
            "That is the angle at the start. Evaluate the solution at 10.": angle,
        }
        result = attempt(angle)
        require(not callable(result), "That is the whole solution, which is a function. Return its value at 10.")
        hint = "From rest means that u′(0) = 0. Display the solution, to see how it was read."
        expect(result, truth, f"From the angle {angle:g}", hint, mistakes, tol=1e-7)
    return "It agrees with the closed form, also from 3 radians, where the pendulum is nearly upside down."


def first_order(attempt: Attempt) -> str:
    rule = gauss_rule(24, 0.5, domain=(1, 3))
    x = rule.nodes
    cases = [
        (
            "u′ = −u",
            lambda x: -1 + 0 * x,
            np.zeros_like,
            2 * np.exp(1 - x),
            "Move the term in u to the left: its sign changes. The initial value belongs in every row.",
        ),
        ("u′ = cos x", np.zeros_like, np.cos, 2 + np.sin(x) - np.sin(1), "g is under the integral too, so it needs P."),
        (
            "u′ = u/x + x",
            lambda x: 1 / x,
            lambda x: x,
            x + x**2,
            "A constant c works, but not one that varies. Multiply by c first, then integrate.",
        ),
    ]
    for equation, c, g, truth, hint in cases:
        expect(attempt(rule, c, g, 2.0), truth, f"For {equation} with u(1) = 2", hint)
    return "You have a spectral solver for linear initial-value problems."


def mixed(attempt: Attempt) -> str:
    rule = gauss_rule(16, 0.5, domain=(0, 1))
    x = rule.nodes

    def f(x: Array) -> Array:
        return -10 * np.sin(3 * x)

    u, case = np.sin(3 * x) - 3 * np.cos(3) * np.sinh(x) / np.cosh(1), "With u(0) = 0 and u′(1) = 0"
    mistakes = {
        "That is φ, the second derivative. Integrate it to get u.": u + f(x),
        "That has u(1) = 0. For a slope, B needs the end row of the first integral.": np.sin(3 * x)
        - np.sin(3) * np.sinh(x) / np.sinh(1),
    }
    expect(attempt(rule, f, 0.0, 0.0), u, case, "u′(0) is u′(1) less the integral of φ. Put that into u.", mistakes)
    u, psi = u + (2 * np.cosh(x - 1) - np.sinh(x)) / np.cosh(1), 2 - x
    hint = (
        "Zero conditions work, so look at the line ψ. It needs the given value and slope, and it enters the right side."
    )
    mistakes = {"That is Bφ alone. Add the line ψ.": u - psi}
    expect(attempt(rule, f, 2.0, -1.0), u, "With u(0) = 2 and u′(1) = −1", hint, mistakes)
    return "Any linear conditions can be built in like this, and no row has to be replaced."


def jacobian(attempt: Attempt) -> str:
    random, c = np.random.default_rng(7), 1.5
    u, B, p = random.uniform(0.5, 1, 4), random.normal(size=(4, 4)), random.uniform(size=4)

    truth, frozen = slopes(lambda v: v - p @ v / c * B @ v**5, u), slopes(lambda v: v - p @ u / c * B @ v**5, u)
    nonlocal_part, identity = truth - frozen, np.eye(4)
    mistakes = {
        "The factor p · u depends on u too. The product rule gives one more term.": frozen,
        "The term that comes from p · u is transposed: pᵢ belongs to column i.": frozen + nonlocal_part.T,
        "The derivative of u⁵ scales the columns of B, not its rows.": identity
        + (frozen - identity) * (u[:, None] / u) ** 4
        + nonlocal_part,
        "The first u gives the identity matrix.": truth - identity,
    }
    hint = "Differentiate row j with respect to uᵢ, once for each place where u appears."
    expect(attempt(u.copy(), B.copy(), p.copy(), c), truth, "For four unknowns", hint, mistakes, tol=1e-6)
    return "Newton's method with this matrix needs four steps where the loop took dozens."


def by_modes(attempt: Attempt) -> str:
    random = np.random.default_rng(8)
    B, M, Q, Phi = (random.normal(size=shape) for shape in [(4, 4), (5, 5), (5, 5), (4, 5)])
    R, case = B @ Phi @ M.T - Phi @ Q.T, "For 4 nodes in x and 5 in t"
    result = attempt(B.copy(), M.copy(), Q.copy(), R.copy())
    got, V = numbers(result, case, Phi.shape), np.linalg.eig(B).eigenvectors
    require(
        not np.allclose(B @ got @ M - got @ Q, R),
        f"{case}, the transposes are wrong. Written as a column, a row of Y meets M and Q themselves.",
    )
    mistakes = {"That is Y. Go back from the modes with Φ = V Y.": np.linalg.solve(V, Phi).real}
    hint = "The right sides are the rows of V⁻¹R. V is not orthogonal, so its transpose will not do."
    expect(got, Phi, case, hint, mistakes, tol=1e-8)
    return "Try it on assemble(gauss_rule(100, 0, domain=(0, 1))), which is beyond all_at_once."


def trusted(attempt: Attempt) -> str:
    cases: list[tuple[list[float], list[float], list[int], str]] = [
        (
            [1, 4, 9.5],
            [1 + 1e-7, 4 - 1e-7, 9, 16],
            [0, 1],
            "Keep a value if its distance to the nearest in coarse is small.",
        ),
        (
            [1, 2.5, 4, 9],
            [1, 4, 9, 16, 30],
            [0, 1, 2],
            "2.5 is false, and shifts the rest. Do not pair values by position.",
        ),
        ([1e-8, 1e8], [2e-8, 1e8 + 1, 3e8], [1], "The tolerance is relative: multiply it by the size of the value."),
        ([-4, 1], [-4 + 1e-7, 1, 7], [0, 1], "An eigenvalue can be negative, but its size cannot."),
    ]
    for coarse, fine, kept, hint in cases:
        result, truth = attempt(np.array(coarse, dtype=float), np.array(fine, dtype=float), 1e-6), np.array(fine)[kept]
        case = f"For coarse = {coarse}, fine = {fine} and tol = 1e-6"
        shape = shape_of(result)
        require(np.asarray(result).dtype != bool, "The result holds True and False. Use them to pick values of fine.")
        require(
            len(shape) != 1 or shape == truth.shape,
            f"{case}, you keep {np.size(result)} and should keep {len(kept)}. {hint}",
        )
        mistakes = {
            "Those come from coarse. Return the values of fine, which are the better ones.": coarse[: len(kept)]
        }
        expect(result, truth, case, hint, mistakes, tol=1e-14)
    return "Try it on string(30) and string(60)."


def heat_flow(attempt: Attempt) -> str:
    def flow(m: float, b: float) -> float:
        return m * (m * np.tanh(m) + b) / (m + b * np.tanh(m))

    for m, b in (2.0, 0.5), (0.5, 3.0), (30.0, 0.0):
        mistakes = {
            "Your tip gains heat. The flow out of it is −u′(1).": flow(m, -b),
            "The equation has m², not m.": flow(np.sqrt(m), b),
            "That is the flow at the tip. The base is at x = 0.": b * m / (m * np.cosh(m) + b * np.sinh(m)),
            "That is the temperature at the base. Ask for derivative=1.": -1.0,
        }
        hint = "Display the solution, to see how the equation and the conditions were read."
        expect(attempt(m, b), flow(m, b), f"For m = {m:g} and b = {b:g}", hint, mistakes, tol=1e-8)
    return "It agrees with the closed form, also for m = 30, where the fin has a layer."


JUDGES: dict[str, Judge] = {
    "0.3": swing,
    "3.2": first_order,
    "7.2": mixed,
    "7.3": jacobian,
    "8.1": by_modes,
    "9.2": trusted,
    "9.4": heat_flow,
}
