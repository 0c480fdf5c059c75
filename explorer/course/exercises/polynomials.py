"""The exercises on interpolation, orthogonal polynomials and rates of convergence."""

import math

import numpy as np
from scipy import special

from explorer.core.checks import Array
from explorer.core.quadrature.basis import gegenbauer_values
from explorer.core.quadrature.rules import custom_rule, gauss_rule
from explorer.course.feedback import Attempt, Judge, Mistake, expect, numbers, require

_UNEVEN = (-1.0, -0.7, -0.1, 0.2, 0.8, 0.9)


def interpolate(attempt: Attempt) -> str:
    rule = custom_rule(_UNEVEN)
    x, values = rule.nodes, np.exp(2 * rule.nodes)

    def both(t: Array) -> tuple[object, Array]:
        return attempt(x.copy(), values.copy(), t.copy()), rule.interpolation_matrix(t) @ values

    t = np.array([-0.9, -0.3, 0.5, 1.0])
    mistakes = {"Those are straight lines between the samples, not one polynomial.": np.interp(t, x, values)}
    hint = "Divide by the sum of the same terms without the values, one sum for each point. These nodes are uneven."
    expect(*both(t), "Between the nodes", hint, mistakes)
    expect(
        *both(np.array([0.8, 0.0, -1.0, 0.3])),
        "With some of the points on nodes",
        "At the node x[i] the answer is values[i]. The point's own index need not be i.",
        not_finite="The formula divides by zero there. Find those points, and give them their samples.",
    )
    hint = "Only an exact hit needs special care. Near a node, the formula is more accurate than the node's sample."
    expect(*both(x[1:4] + 1e-9), "At 1e-9 from a node", hint, tol=1e-12)
    return "It is accurate between the nodes, on them and just beside them."


def lebesgue(attempt: Attempt) -> str:
    t = np.linspace(-1, 1, 200)
    for x in np.linspace(-1, 1, 11), np.array(_UNEVEN):
        L = custom_rule(x).interpolation_matrix(t)
        mistakes = {
            "The Lagrange polynomials always add up to 1. Take absolute values before you add.": 1.0,
            "You added over the points t. Add over the nodes, along axis 1.": np.linalg.norm(L, 1),
            "That is the largest single |Lᵢ|. Add them up at each point first.": np.abs(L).max(),
        }
        hint = "Add the sizes of all the Lᵢ at each point, then take the largest sum."
        expect(attempt(x, t.copy()), np.linalg.norm(L, np.inf), f"For {len(x)} nodes", hint, mistakes)
    return "Try it on 61 equally spaced nodes, and compare the result with 1e16."


def weighted_integral(attempt: Attempt) -> str:
    def f(x: Array) -> Array:
        require(np.size(x) <= 4, f"With n = 3 you may take 4 values of f, not {np.size(x)}.")
        return x**7 + x**6 + 1

    for p in 1.0, 0.25, -0.75:
        alphas = np.array([p, p - 0.5, p + 0.5])
        moments = special.beta(3.5, alphas + 0.5) + special.beta(0.5, alphas + 0.5)
        rule, plain = gauss_rule(3, p + 0.5), gauss_rule(3, 0.5)
        x, y = rule.nodes, plain.nodes
        mistakes = {
            "You took α = p. The weight function's exponent is α − ½.": moments[0],
            "You took α = p − ½. Solve α − ½ = p again.": moments[1],
            "The factor (1 − x²)ᵖ is already in the weights: you have it twice.": rule.weights
            @ (f(x) * (1 - x**2) ** p),
            "integration_weights are for the plain integral of f.": rule.integration_weights @ f(x),
            "Legendre's rule samples the factor (1 − x²)ᵖ. Choose α to absorb it.": plain.weights
            @ (f(y) * (1 - y**2) ** p),
        }
        hint = "Which α makes (1 − x²)ᵖ the weight function? gauss_rule(n, α) already has n + 1 nodes."
        expect(attempt(f, p, 3), moments[2], f"For p = {p:g}", hint, mistakes)
    return "Four samples give degree 7 exactly, even where the integrand is infinite."


def coefficients(attempt: Attempt) -> str:
    series = np.array([1.0, -2.0, 0.5, 3.0, 0.25])
    for alpha in 1.0, 0.0, -0.3:
        rule = gauss_rule(4, alpha)
        G = gegenbauer_values(4, alpha, rule.nodes)
        norms = np.einsum("ki,ki,i->k", G, G, rule.weights)
        mistakes = {
            "The polynomials are orthogonal but not orthonormal. Divide by the integral of Gₖ² W.": series * norms,
            "Divide by the integral of Gₖ² W, not by its square root.": series * np.sqrt(norms),
            "Those are the samples, not the coefficients.": series @ G,
        }
        result = attempt(lambda x, alpha=alpha: np.tensordot(series, gegenbauer_values(4, alpha, x), 1), 4, alpha)
        expect(result, series, f"For n = 4 and α = {alpha:g}", "Both sums need the Gauss weights.", mistakes)
    return "This is the discrete Gegenbauer transform. Lesson 4 builds a matrix from it."


def degree_needed(attempt: Attempt) -> str:
    for pole, digits, degree in (0.2j, 12, 140), (0.5 + 0.1j, 8, 161), (1.25, 10, 34), (-1.25, 10, 34), (-0.2j, 6, 70):
        case = f"For the pole {pole} and {digits} digits"
        got = numbers(attempt(pole, digits), case, (), "Make the pole complex before you take a square root.")
        require(got > 0, f"{case}, the result is {got:g}. You have the root z inside the unit circle: ρ must exceed 1.")
        if got != degree and abs(got - degree) <= 1:
            raise Mistake(f"{case}, the result is {got:g}, which is close. Round up, to a whole number.")
        require(
            abs(got * math.log(10) - degree) > 3, f"{case}, the result is too small. Digits need logarithms to base 10."
        )
        expect(got, degree, case, "Solve (z + 1/z)/2 = pole for z. Then ρ = |z|, and a node gains log₁₀ ρ digits.")
    return "Compare a pole at 0.02j with one at 1.02, which is just as near to the interval."


JUDGES: dict[str, Judge] = {
    "1.2": interpolate,
    "1.3": lebesgue,
    "2.2": weighted_integral,
    "2.3": coefficients,
    "4.2": degree_needed,
}
