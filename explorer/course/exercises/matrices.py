"""The exercises that build integration matrices, test them and tune them."""

import math
from itertools import pairwise

import numpy as np

from explorer.core.checks import Array
from explorer.core.quadrature.algorithms import approach
from explorer.core.quadrature.optimal import eta, eta_zeros, optimal_matrix
from explorer.core.quadrature.rules import gauss_rule
from explorer.course.feedback import Attempt, Judge, expect, numbers, require, shape_of


def repeated(attempt: Attempt) -> str:
    for n, q in (6, 1), (6, 2), (5, 2), (5, 3), (6, 4):
        rule, case = gauss_rule(n, 0.3), f"For n = {n} and q = {q}"
        truth, P = rule.integration_matrix(order=q), rule.integration_matrix()
        got = numbers(attempt(gauss_rule(n, 0.3), q), case, truth.shape)
        hadamard = rule.integration_matrix(order=q, repeated="hadamard")
        mistakes = {
            "That is the hadamard form. Evaluate the kernel at the Legendre points, not at the nodes.": hadamard,
            "That is a power of P, which interpolates again after each integral.": np.linalg.matrix_power(P, q),
            "Divide the kernel by (q − 1)!.": truth * math.factorial(q - 1),
            "The factorial is (q − 1)!, not q!.": truth / q,
            "Each row lacks the half-length h of its interval.": truth * 2 / (rule.nodes[:, None] + 1),
        }
        hint = "The kernel is (xⱼ − t) to the power q − 1, over (q − 1)!."
        if np.allclose(got.sum(axis=1), truth.sum(axis=1)):
            hint = "Constants come out right, so count the Legendre points: the kernel raises the integrand's degree."
        expect(got, truth, case, hint, mistakes)
    return "It matches the library's exact matrices of orders 1 to 4."


def piecewise(attempt: Attempt) -> str:
    def running(x: Array) -> Array:
        return ((x - 0.5) * np.abs(x - 0.5) + (x - 2) * np.abs(x - 2)) / 2

    breaks = [0.0, 0.5, 2.0, 3.0]
    x, edges = np.array([gauss_rule(3, 0.5, domain=piece).nodes for piece in pairwise(breaks)]), np.array(breaks)
    within = running(x) - running(edges[:-1, None])

    def carrying(amounts: Array) -> Array:
        return (within + np.r_[0, amounts[:-1]][:, None]).ravel()

    mistakes = {
        "Every piece starts again from 0. Add the integral over the pieces before it.": within.ravel(),
        "You carry the value at a piece's last node, which stops short of its right end.": carrying(
            within[:, -1].cumsum()
        ),
        "You carry only the previous piece. Carry the sum of them all.": carrying(np.diff(running(edges))),
    }
    result = attempt(lambda x: np.abs(x - 0.5) + np.abs(x - 2), breaks, 3)
    hint = "Give each rule its own domain, and sample f at that rule's nodes."
    expect(result, (running(x) - running(edges[0])).ravel(), "For three pieces with n = 3", hint, mistakes)
    return "Two kinks, twelve samples, and only rounding errors."


def margin(attempt: Attempt) -> str:
    for n, alpha in (5, 0.3), (6, 0.8), (9, -0.2):
        rule, case = gauss_rule(n, alpha), f"For n = {n} and α = {alpha}"
        got = numbers(attempt(n, alpha), case, ())
        require(got >= 0, f"{case}, the result is negative. Take absolute values before the minimum.")
        mistakes = {"That is the margin with one Legendre point too many.": approach(rule, extra_points=1).margin}
        hint = "Take ⌈(n + 1)/2⌉ Legendre points, and give i, j and k an axis each, so that every triple is met."
        expect(got, approach(rule).margin, case, hint, mistakes, tol=1e-8)
    return "Now try margin(4, 1), and margin(2, 0.4115427318801)."


def whole_matrix(attempt: Attempt) -> str:
    for n in 5, 6:
        rule, half = gauss_rule(n, 0.8), n // 2 + 1
        P, total = rule.integration_matrix(), rule.integration_weights
        result = attempt(P[:half].copy(), total.copy())
        require(
            shape_of(result) != (n + 2, n + 1),
            f"For n = {n} the middle row is there twice. It is its own mirror image.",
        )
        mistakes = {
            "The columns must be reversed as well as the rows.": np.r_[P[:half], P[half:, ::-1]],
            "The new rows are right, but in reverse order.": np.r_[P[:half], P[half:][::-1]],
            "The mirror image is the integral from xⱼ to 1. Subtract it from the total.": np.r_[
                P[:half], total - P[half:]
            ],
        }
        expect(result, P, f"For n = {n}", "Substitute −t for t in the integral of Lᵢ from xⱼ to 1.", mistakes)
    return "That halves the work, for odd and even n alike."


def best_alpha(attempt: Attempt) -> str:
    alphas = np.linspace(-0.45, 2, 246)
    for x, m in (-0.8, 8), (0.3, 7), (0.55, 6), (0.0, 4), (0.9, 5):
        case, zeros, values = f"For x = {x} and m = {m}", eta_zeros(x, m), eta(x, m, alphas)
        zeros, got = zeros[zeros > alphas[0]], float(numbers(attempt(x, m), case, ()))
        said = f"{case}, the result is {got:.4g}."
        if not len(zeros):
            least = alphas[np.abs(values).argmin()]
            require(abs(got - least) < 0.011, f"{said} η has no zero here, so take the α at which |η| is least.")
            continue
        nearest = zeros[np.abs(zeros - got).argmin()]
        require(
            abs(nearest - got) < 0.011,
            f"{said} η has a zero, but not there. Look for a change of sign, not for the least η.",
        )
        require(abs(nearest) == np.abs(zeros).min(), f"{said} That is a zero of η, but another lies nearer to 0.")
        require(abs(nearest - got) < 1e-8, f"{said} That is only near the zero. Refine it with a root finder.")
    return "It agrees with the library where η has several zeros, one, or none."


def integrate_rows(attempt: Attempt) -> str:
    points = np.array([-0.8, -0.1, 0.3, 0.6, 0.9])
    for m in 3, 6:
        matrix = optimal_matrix(points, m)
        mistakes = {
            "Every row has its own nodes, but you used the first row's for all.": matrix.weights
            @ np.exp(matrix.nodes[0]),
        }
        result = attempt(optimal_matrix(points, m), np.exp)
        require(shape_of(result) != (m + 1,), "You added down the columns. Each row is one integral.")
        require(
            len(shape_of(result)) < 2,
            "The result is a matrix. Row k of the weights goes only with row k of the samples.",
        )
        expect(result, matrix.integrate(np.exp), f"For m = {m}", "Sample f at matrix.nodes.", mistakes)
    return "Notice how many values of f that took: a whole matrix of them."


JUDGES: dict[str, Judge] = {
    "3.3": repeated,
    "4.4": piecewise,
    "5.2": margin,
    "5.4": whole_matrix,
    "6.2": best_alpha,
    "6.3": integrate_rows,
}
