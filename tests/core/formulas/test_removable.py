"""A removable singularity has its limit as its value. Poles and jumps have none."""

import mpmath as mp
import numpy as np
import pytest

from explorer.core import InputError, formula, solve
from explorer.core.formulas import as_function
from explorer.studies.reference import reference

LIMITS = [
    ("sin(x)/x", 0, 1),
    ("(e^x - 1)/x", 0, 1),
    ("x/(e^x - 1)", 0, 1),
    ("(1 - cos(x))/x^2", 0, 1 / 2),
    ("(x - sin(x))/x^3", 0, 1 / 6),
    ("(1 - cos(x))/x", 0, 0),
    ("x^2/(1 - cos(x))", 0, 2),
    ("1/x - 1/(e^x - 1)", 0, 1 / 2),
    ("log(1 + x)/x", 0, 1),
    ("(1 + x)^(1/x)", 0, np.e),
    ("x*cot(x)", 0, 1),
    ("sin(pi*x)/(x - 1)", 1, -np.pi),
    ("(x - 1)/sin(pi*x)", 1, -1 / np.pi),
    ("(x^2 - 4)/(x - 2)", 2, 4),
    ("log(x)/(x - 1)", 1, 1),
    ("(exp(1e9*x) - 1)/x", 0, 1e9),
    ("(exp(x/1e5) - 1)/x", 0, 1e-5),
    ("exp(sin(x)/x)", 0, np.e),
    ("besselj(1, x)/x", 0, 1 / 2),
    ("x^2 log|x|", 0, 0),
    ("x*log(x)", 0, 0),
    ("1 + sqrt(x)*log(x)", 0, 1),
    ("(1 - x)*log(1 - x)", 1, 0),
    ("x*sin(1/x)", 0, 0),
    ("sin(|x|)/|x|", 0, 1),
    ("(x < 1)*sin(x)/x + where(x < 1, tan(x)/x, 0)", 0, 2),
    ("(x > 0)*x^x + where(x < 0, 1/x, x)", 0, 0),
    ("sin(x)/x*(1 + exp(-1e12*x^2))", 0, 2),
]


@pytest.mark.parametrize(("typed", "x", "limit"), LIMITS)
def test_limit(typed, x, limit):
    f = formula(typed)
    assert f(x) == pytest.approx(limit, rel=1e-12, abs=1e-15)
    assert f([[x, x + 0.25]])[0, 0] == f(x)


@pytest.mark.parametrize(
    "typed",
    [
        *["1/x", "cos(x)/x", "sin(x)/x^2", "(1 - cos(x))/x^3", "(x^2 + x)/x^2", "exp(-x^2)*sin(x)/x^2", "|x|/x"],
        *["(e^x - 1)/|x|", "log|x|*sin(x)/x", "cos(x)*sin(1/x)", "(sin(x) + 1e-12)/x", "x*exp(1/x)", "sqrt(x - 1)/x"],
        *["(x + 1e-6*|x|)/x", "(x > 1)/(x > 1)", "(x - 1)^x/sin(x)"],
    ],
)
def test_poles_and_jumps_are_refused(typed):
    with pytest.raises(InputError, match="at x = 0"):
        as_function("f", typed)([0.0])


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("(e^x - 1)/x", lambda x: mp.expm1(x) / x),
        ("(1 - cos(x))/x^2", lambda x: (1 - mp.cos(x)) / x**2),
        ("(x - sin(x))/x^3", lambda x: (x - mp.sin(x)) / x**3),
        ("(sqrt(1 + x) - 1)/x", lambda x: (mp.sqrt(1 + x) - 1) / x),
    ],
)
def test_the_digits_that_cancel_beside_it_are_restored(typed, exact):
    x = np.outer([-1, 1], np.logspace(-20, -0.5, 60)).ravel()
    with mp.workdps(90):
        np.testing.assert_allclose(formula(typed)(x), [float(exact(mp.mpf(point))) for point in x], rtol=1e-12)


def test_derivatives_and_two_variables():
    assert formula("sin(x)/x").derivative(2)([0, 1e-9]) == pytest.approx(-1 / 3, rel=1e-11)
    assert formula("t*sin(pi*r)/(pi*r)", ("r", "t"))(0, [1, 2]) == pytest.approx([1, 2], rel=1e-14)
    assert formula("sin(x - t)/(x - t)", ("x", "t"))(0.5, 0.5) == pytest.approx(1, rel=1e-14)
    assert np.isnan(formula("x*y/(x^2 + y^2)", ("x", "y"))(0, 0))


@pytest.mark.parametrize(
    ("typed", "integral"),
    [
        ("sin(x)/x", 2 * mp.si(1)),
        ("(e^x-1)/x", 2 * mp.shi(1)),
        ("x^2 log|x|", -2 / 9),
        ("(1-cos(x))/x^2", 2 * (mp.si(1) + mp.cos(1) - 1)),
    ],
)
def test_pages_and_solvers_take_the_limit(typed, integral):
    assert reference(typed)(np.array([1.0])) == pytest.approx(float(integral), rel=1e-13)
    assert solve(f"u' = {typed}", "u(-1) = 0", (-1, 1))(1) == pytest.approx(float(integral), rel=1e-11)


def test_a_coefficient_is_mended_though_an_unknown_stands_within_it():
    u = solve("u' = sin(k*x)*u/x", "u(-1) = 1", (-1, 1), parameters={"k": 1}, n=20)
    assert u(1) == pytest.approx(float(mp.exp(2 * mp.si(1))), rel=1e-12)
