"""Flux forms, point loads, jumps, supports, and conditions in words, against closed forms."""

import numpy as np
import pytest
from scipy import special
from scipy.optimize import brentq

from explorer.core import InputError, SolveError, eigenvalues, solve
from explorer.core.model.posing import pose
from tests.core.solvers.equation_truth import found, solved

ENDS = "u(0) = u(1) = 0"
PINNED = "w(0) = w''(0) = w(2) = w''(2) = 0"
CANTILEVER = "w(0) = w'(0) = w''(1) = w'''(1) = 0"
WALL = "where(x < 1, 100 - 80*x, 40 - 20*x)"
TWO_SPANS = "minimum(x, 2 - x)*(1 - 3*minimum(x, 2 - x)^2 + 2*minimum(x, 2 - x)^3)/48"


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("(where(x < 1, 1, 4)*T')' = 0", "T(0) = 100, T(2) = 0", (0, 2), WALL),
        ("(where(x < 1, 1, 4)*T')' = 0", "T(0) = 100, T'(0) = -80", (0, 2), WALL),
        ("u'' - (step(x)*u)' = 0", "u(-1) = 0, u'(-1) = 1", (-1, 1), "where(x < 0, 1 + x, 2*exp(x) - 1)"),
        (
            "(where(x < 0.5, 2, 1)*w'')'' = 0",
            "w(0) = w'(0) = w''(1) = 0, w'''(1) = -1",
            (0, 1),
            "where(x < 0.5, x^2/4 - x^3/12, x^2/2 - x^3/6 + 1/24 - 3*x/16)",
        ),
        (
            "(x^2*where(x < 1, 1, 2)*T')'/x^2 = -6",
            "T bounded at 0, T(2) = 0",
            (0, 2),
            "where(x < 1, 2.5 - x^2, 2 - x^2/2)",
        ),
    ],
)
def test_a_flux_is_continuous(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("-u'' = delta(x - 0.3) + 2*delta(0.6 - 2x)", ENDS, (0, 1), "2*minimum(0.7*x, 0.3*(1 - x))"),
        ("-u'' + 1e8*u = delta(x - 0.5)", ENDS, (0, 1), "exp(-1e4*abs(x - 0.5))/2e4"),
        ("u'' = delta(x - 5)", "u(0) = 0, u(1) = 1", (0, 1), "x"),
        ("u'' = 2*u^3 - 2*delta(x)", "u(±1) = 0.5", (-1, 1), "1/(1 + abs(x))"),
        ("y'' + y = delta(t - 1)", "y(0) = y'(0) = 0", (0, 20), "sin(ramp(x - 1))"),
        ("y'' + y = delta(t - 1)", "y(20) = y'(20) = 0", (0, 20), "sin(ramp(1 - x))"),
        ("y'' + y = delta(t)", "y(0) = y'(0) = 0", (0, 20), "sin(x)"),
        ("y'' + y = delta(t)", "y(0) = 0, y'(0+) = 2", (0, 20), "2*sin(x)"),
        ("y' + int(y(s), s, 0, x) = delta(x - 1)", "y(0) = 0", (0, 5), "(x >= 1)*cos(x - 1)"),
        ("w'''' = delta(x - 1)", CANTILEVER, (0, 1), "x^2*(3 - x)/6"),
        ("2*w'''' = -2*delta'(x - 0.5)", CANTILEVER, (0, 1), "where(x < 0.5, x^2/2, x/2 - 1/8)"),
        ("(where(x < 1, 1, 4)*T')' = -5*delta(x - 1)", "T(0) = T(2) = 0", (0, 2), "minimum(x, 2 - x)"),
        ("u'' + u = delta(x - 1)", "periodic", (0, 2), "cos(1 - abs(x - 1))/(2*sin(1))"),
    ],
)
def test_a_delta_makes_a_derivative_jump(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("u'' = 0", f"{ENDS}, u(0.5+) - u(0.5-) = -1", (0, 1), "x - (x >= 0.5)"),
        ("y' = -y", "y(0) = 1, y(1+) = y(1-)^2", (0, 5), "exp(-x - (x >= 1))"),
        ("T'' = 0", "T(0) = 100, T(2) = 0, T(1^-) = T(1^{+}), T'(1-) = 4*T'(1+)", (0, 2), WALL),
        (
            "(where(x < 1, 1, 4)*T')' = 0",
            "T(0) = 9, T(2) = 0, T(1+) - T(1-) = 4*T'(1+)",
            (0, 2),
            "where(x < 1, 9 - 4*x, 2 - x)",
        ),
        ("w'''' = 1", f"{PINNED}, w(1) = 0", (0, 2), TWO_SPANS),
        ("w'''' = 1", f"{PINNED}, w(1-) = w(1+) = 0", (0, 2), TWO_SPANS),
        ("w'''' = 1 + delta(x - 1)", f"{PINNED}, w(1) = 0", (0, 2), TWO_SPANS),
        ("(where(x < 3, 1, 2)*w'')'' = 1", f"{PINNED}, w(1) = 0", (0, 2), TWO_SPANS),
    ],
)
def test_jump_conditions_and_supports(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact)


def test_a_jump_in_a_layer():
    """Exponentials matched in mpmath."""
    w = solve("w''/100 + w' + w = 0", ["w(0) = 0", "w'(1) = -1", "w(0.5+) - w(0.5-) = -1"], (0, 1))
    assert w([0.25, 0.75]) == pytest.approx([3.412293147401088, 1.274301088781869], rel=1e-12)


def test_a_given_degree_has_one_polynomial_between_interfaces():
    u = solved("-u'' = delta(x - 0.3)", ENDS, (0, 1), "minimum(0.7*x, 0.3*(1 - x))", n=2)
    assert u.breaks.tolist() == [0, 0.3, 1]


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("(x*T')' = 4*T", "T bounded at 0, T(1) = 1", (0, 1), "i0(4*sqrt(x))/i0(4.0)"),
        ("x^2*u'' + x*u' + (x^2 - 1)*u = 0", "u bounded at 0, u'(0) = 0.5", (0, 5), "besselj(1, x)"),
        ("u'' + u'/x = u/(9*x^2)", "u bounded at 0, u(1) = 1", (0, 1), "x^(1/3)"),
        ("((1 - x^2)*u')' + 3*u = x", "u bounded at -1, u bounded at 1", (-1, 1), "x"),
        ("u' = v; v' = -v/x - u", "bounded at 0, u(1) = 1", (0, 1), "besselj(0, x)/besselj(0, 1)"),
        ("u'' = u^3 - cos(x) - cos(x)^3", "periodic", (0, "2*pi"), "cos(x)"),
        ("u'' = 1e9*sin(2*x)", "periodic", (0, "2*pi"), "-1e9*sin(2*x)/4"),
        ("u'' = sin(2*x)", "periodic, int(u(s), s, 0, 2*pi) = 2*pi", (0, "2*pi"), "1 - sin(2*x)/4"),
        ("u'' + (sin(x)*u)' = 0", "periodic, u(0) = e", (0, "2*pi"), "exp(cos(x))"),
    ],
)
def test_conditions_in_words(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact)


def test_eigenvalues():
    found("-((1 - x^2)*u')' = lambda*u", "u bounded at -1, u bounded at 1", (-1, 1), [2, 6, 12], near=7)
    found("-(x*u')' = lambda*u", "u bounded at 0, u(1) = 0", (0, 1), (special.jn_zeros(0, 3) / 2) ** 2)
    k = brentq(lambda k: 2 / np.tan(k) - k, 0.1, 3, xtol=1e-15)
    found("-u'' = lambda*(1 + delta(x))*u", "u(±1) = 0", (-1, 1), [k * k, np.pi**2])
    k = brentq(lambda k: np.cos(k / 2) * np.sin(k / 4) + 2 * np.sin(k / 2) * np.cos(k / 4), 3, 6, xtol=1e-15)
    found("-(where(x < 0.5, 1, 4)*u')' = lambda*u", ENDS, (0, 1), [k * k])
    found("w'''' = lambda*w", f"{PINNED}, w(1) = 0", (0, 2), [np.pi**4, 3.926602312047919**4])
    well = eigenvalues("-u'' - 100*delta(x)*u = lambda*u", "u(±1) = 0", (-1, 1), count=1, near="lowest")
    assert well.values == pytest.approx([-2500])


def test_the_answer_speaks_of_what_was_typed():
    T = solve("(where(x < 1, 1, 4)*T')' = -2", "T(0) = T(2) = 0", (0, 2))
    assert (T.unknowns, T.orders, list(T.error_estimates), len(T.latex)) == (("T",), (2,), ["T"], 3)
    assert T([0.5, 1.5], derivative=2) == pytest.approx([-2, -0.5])
    assert np.abs(T.residual([0.5, 1.5])).max() < 1e-10
    assert "flux" not in repr(T) + T._repr_latex_()


def test_new_values_reuse_the_trees():
    texts = "(where(x < 1, 1, k)*u')' = i*c*delta(x - a)", "periodic, u(0) = 0, u'(0) = 1", (0, 2)
    one, other = (pose(*texts, {"k": 1 + a, "a": a}, None, None, {"c": a}) for a in (0.3, 0.4))
    assert one.structure is other.structure


@pytest.mark.parametrize(
    ("equation", "conditions", "words"),
    [
        ("u' = -u*delta(x - 0.5)", "u(0) = 1", "depends on u, which jumps"),
        ("where(x < 0.5, 1, 4)*u'' = delta(x - 0.5)", ENDS, "jumps at 0.5, where a delta is"),
        ("u'' = delta(x - 0.5)^2", ENDS, "linearly"),
        ("u'' = delta(x^2 - 0.25)", ENDS, r"delta\(x - a\)"),
        ("u = delta(x - 0.5) + int(u(s), s, 0, 1)/2", [], "highest derivative"),
        ("(1 + x)*u'' + (step(x - 0.5)*u)' = 0", ENDS, "inside the same bracket"),
        ("u'' = delta(x - 0.5)", "u(0) = 0, u'(0.5) = 0", "must name a side"),
        ("u'' = 0", f"{ENDS}, u(2+) - u(2-) = 1", "outside the domain"),
        ("u'' = 0", f"{ENDS}, u''(0.5+) - u''(0.5-) = 1", "below the highest"),
        ("u'' = 0", f"{ENDS}, u(0.5) = 1", "needs 2 conditions, not 3"),
        ("u'' = u", "u bounded at 0, u(1) = 1", "not singular there"),
        ("u'' + u'/(2*x) = u", "u bounded at 0, u(1) = 1", "every solution is bounded"),
        ("u'' + u'/x = u", "u bounded at 0.5, u(1) = 1", "must name an end"),
    ],
)
def test_what_has_no_one_meaning_is_refused(equation, conditions, words):
    with pytest.raises(InputError, match=words):
        solve(equation, conditions, (0, 1))


def test_a_periodic_source_must_balance():
    with pytest.raises(SolveError, match="no solution"):
        solve("u'' = sin(x) + 1e-8", "periodic", (0, "2*pi"))


def test_delta_may_still_be_a_parameter_or_an_unknown():
    solved("u' = delta(x - 1)", "u(0) = 1", (0, 1), "(x - 1)^2", parameters={"delta": 2})
    solved("delta'(x) = -delta(x)", "delta(0) = 1", (0, 1), "exp(-x)")
