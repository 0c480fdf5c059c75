"""Caputo derivatives and weakly singular kernels, against closed forms."""

import numpy as np
import pytest
from numpy import pi, sqrt
from scipy.integrate import quad
from scipy.special import erfcx, gamma, k0

from explorer.core import AccuracyWarning, InputError, SolveError, eigenvalues, solve

PLACES = np.r_[np.linspace(0, 1, 101), np.logspace(-40, -1, 80), 1 - np.logspace(-12, -1, 12)]
DIETHELM = (
    "caputo(u, 1/2) = 40320/gamma(8.5)*x^7.5 - 3*gamma(5.25)/gamma(4.75)*x^3.75 + 9/4*gamma(1.5)"
    " + (1.5*x^0.25 - x^4)^3 - u^1.5"
)


def mittag_leffler(a, z):
    k = np.arange(300)[:, None]
    return (z**k / gamma(a * k + 1)).sum(axis=0)


@pytest.mark.parametrize(
    ("equation", "conditions", "end", "exact"),
    [
        ("caputo(u, 0.5) = -u", "u(0) = 1", 10, lambda x: erfcx(sqrt(x))),
        ("caputo(u, 0.999) = -u", "u(0) = 1", 2, lambda x: mittag_leffler(0.999, -(x**0.999))),
        ("caputo(y(t), 1.8) + y(t) = 0", "y(0) = 1, y'(0) = 0", 3, lambda t: mittag_leffler(1.8, -(t**1.8))),
        ("caputo(u, 0.5) = i*u", "u(0) = 1", 1, lambda x: erfcx(-1j * sqrt(x))),
        (DIETHELM, "u(0) = 0", 1, lambda x: x**8 - 3 * x**4.25 + 9 / 4 * sqrt(x)),
        ("u'' + caputo(u, 1.5) + u = 2 + 4*sqrt(x/pi) + x^2", "u(0) = u'(0) = 0", 2, np.square),
        ("caputo(u', 0.7) = caputo(x^3, 1.7)", "u(0) = u'(0) = 0", 1, lambda x: x**3),
        ("caputo(u, 1.1) = 1", "u(0) = u(1) = 0", 1, lambda x: (x**1.1 - x) / gamma(2.1)),
        ("u + int(u(s)/sqrt(x - s), s, 0, x) = 1", [], 1, lambda x: erfcx(sqrt(pi * x))),
        ("int(u(s)/sqrt(x - s), s, 0, x) = x", [], 1, lambda x: 2 * sqrt(x) / pi),
        ("int(v'(s)/sqrt(x - s), s, 0, x) = 1", "v(0) = 0", 1, lambda x: 2 * sqrt(x) / pi),
        ("int(u(s)/sqrt(x^2 - s^2), s, 0, x) = x", [], 1, lambda x: x),
        ("int(u(s)/sqrt(s*(x - s)), s, 0, x) = pi", [], 1, np.ones_like),
        ("int(u(s)*sin(s)/sqrt(cos(s) - cos(x)), s, 0, x) = 2*sqrt(2)*sin(x/2)", [], 2, np.ones_like),
        ("u + int(u(s)^2*(1 + (x - s)^(-1/3)), s, 0, x) = 1 + x + 1.5*x^(2/3)", [], 1, np.ones_like),
        ("u - int(log(abs(x - s))*u(s), s, 0, 1) = 2 - x*log(x) - (1 - x)*log(1 - x)", [], 1, np.ones_like),
        ("u + int(u(s)/sqrt(abs(x - s)), s, 0, 1) = 1 + 2*sqrt(x) + 2*sqrt(1 - x)", [], 1, np.ones_like),
        ("u = x + int(u(s)/sqrt(1 - s^2), s, 0, 1)", [], 1, lambda x: x + 1 / (1 - pi / 2)),
    ],
)
def test_closed_forms(equation, conditions, end, exact):
    u, x = solve(equation, conditions, (0, end)), end * PLACES
    error = np.abs(u(x) - exact(x)).max()
    assert error < 2e-12
    assert error < 10 * u.error_estimate


def test_a_kernel_with_a_logarithm_inside_a_function():
    u = solve("u + int(besselk(0, 3*abs(x - s))*u(s), s, 0, 1) = exp(x)", [], (0, 1), tol=1e-10)
    parts = [quad(lambda s: k0(3 * abs(0.3 - s)) * u(s), *ends, epsabs=1e-12)[0] for ends in [(0, 0.3), (0.3, 1)]]
    assert u(0.3) + sum(parts) == pytest.approx(np.exp(0.3), abs=1e-9)


def test_a_logarithmic_equation_of_the_first_kind():
    u = solve("int(log(abs(x - s))*u(s)/sqrt(1 - s^2), s, -1, 1) = -pi*x", [], (-1, 1), tol=1e-9)
    assert u(PLACES) == pytest.approx(PLACES, abs=1e-9)


def test_a_system_with_two_orders():
    equations = ["caputo(u, 0.7) = v*gamma(2.7) + u - x^1.7", "v' = 1 + v^2 - x^2"]
    assert solve(equations, "u(0) = v(0) = 0", (0, 1))(0.5) == pytest.approx([0.5**1.7, 0.5], abs=1e-12)


@pytest.mark.parametrize("a", [0.6, 1, 0.1 * 3 + 0.7])
def test_the_order_is_a_parameter(a):
    u = solve("caputo(u, a) = -u", "u(0) = 1", (0, 1), parameters={"a": a})
    assert u(1) == pytest.approx(mittag_leffler(a, -1.0)[0], abs=1e-12)
    assert u.evaluate("u(1)") == u(1)
    assert abs(u.residual(0.5)) < 1e-10
    assert "D^{a}" in u.latex[0]


def test_a_named_derivative_can_stand_in_a_condition():
    u, v = solve(["u'' = 2", "v = caputo(u, 0.5)"], ["u(0) = 1", "v(1) = 2/gamma(2.5)"], (0, 1), tol=1e-10)
    assert (u(0.5), v(0.25)) == pytest.approx((1.25, 2 * 0.25**1.5 / gamma(2.5)), abs=1e-10)


def test_a_constant_an_event_and_an_eigenvalue_are_found():
    u = solve("caputo(u, 0.5) = -k*u", ["u(0) = 1", f"u(1) = {erfcx(2)}"], (0, 1), find={"k": 1}, tol=1e-7)
    assert u.constants["k"] == pytest.approx(2, abs=1e-6)
    u = solve("caputo(u, 0.5) = -u", "u(0) = 1", (0, 5), until=f"u = {erfcx(1)}", tol=1e-8)
    assert u.event == pytest.approx(1, abs=1e-7)
    (value,) = eigenvalues("-caputo(u, 1.8) = lambda*u", "u'(0) = u(1) = 0", (0, 1), count=1, tol=1e-8).values
    assert abs(mittag_leffler(1.8, -value)[0]) < 1e-8


def test_a_growing_solution_keeps_its_digits():
    u = solve("caputo(u, 0.5) = u", "u(0) = 1", (0, 40), tol=1e-9)
    assert u(40) == pytest.approx(erfcx(-sqrt(40)), rel=1e-9)


@pytest.mark.parametrize("start", [0, 1])
def test_a_power_away_from_0_is_limited_by_the_floats_and_says_so(start):
    with pytest.warns(AccuracyWarning):
        u = solve("caputo(u, 0.3) = step(x - 1)", f"u({start}) = 0", (start, 2))
    x = 1 + PLACES
    errors = np.abs(u(x) - (x - 1) ** 0.3 / gamma(1.3))
    assert errors.max() < u.error_estimate < 1e-4
    assert errors[x > 1.001].max() < 1e-11


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "error", "words"),
    [
        ("caputo(u, 1.5) = -u", "u(0) = 1", {}, InputError, "needs 2 conditions"),
        ("caputo(u, -0.5) = -u", "u(0) = 1", {}, InputError, "from 0 to 8"),
        ("caputo(u) = -u", "u(0) = 1", {}, InputError, r"caputo\(u, 0.5\)"),
        ("caputo(u, x) = -u", "u(0) = 1", {}, InputError, "constant"),
        ("caputo(caputo(u, 0.5), 0.5) = -u", "u(0) = 1", {}, InputError, "needs a name"),
        ("u' = 1", "caputo(u, 0.5) = 1", {}, InputError, "needs a name"),
        ("(caputo(u, 0.5))' = -u", "u(0) = 1", {}, InputError, "of its own"),
        ("caputo(u, 0.5) = delta(x - 0.5)", "u(0) = 1", {}, InputError, "across a jump"),
        ("caputo(u, a) = -u", "u(0) = 1, u(1) = 0.4", {"find": {"a": 0.5}}, InputError, "cannot be sought"),
        ("caputo(u, 0.5) = -u", "u(0) = 1", {"domain": (0, np.inf)}, InputError, "finite domain"),
        ("caputo(u, 0.5) = 1", "u(0) = 0, u(L) = 1", {"domain": (0, "L"), "find": {"L": 1}}, InputError, "fixed"),
        (
            "u = int(u(s)/sqrt(x - s), s, 0, x)",
            "u(L) = 2",
            {"domain": (0, "L"), "find": {"L": 1}},
            InputError,
            "kernel",
        ),
        ("int(u(s)/sqrt(x - s), s, 0, x) = 1", [], {}, SolveError, "infinite at x = 0"),
        ("caputo(u, 0.5) = u^2", "u(0) = 1", {"tol": 1e-6}, SolveError, "blow up near x = 0.176"),
    ],
)
def test_refusals(equation, conditions, options, error, words):
    with pytest.raises(error, match=words):
        solve(equation, conditions, **{"domain": (0, 1), **options})


@pytest.mark.parametrize(
    ("equation", "domain"),
    [
        ("int(u(s)/sqrt(x - s), s, 1, x) = 2*sqrt(x - 1)", (1, 2)),
        ("int(u(s)/sqrt(s - x), s, x, 1) = 2*sqrt(1 - x)", (0, 1)),
    ],
)
def test_abel_of_the_first_kind_away_from_zero(equation, domain):
    u = solve(equation, [], domain, tol=1e-9)
    assert np.abs(u(np.linspace(*domain, 9)) - 1).max() < 1e-9
