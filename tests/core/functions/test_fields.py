import pickle

import numpy as np
import pytest
from numpy import cos, exp, pi, sin
from numpy.testing import assert_allclose
from scipy.special import sici

from explorer.core import (
    AccuracyWarning,
    FieldApproximation,
    InputError,
    SolveError,
    approximate,
    eigenvalues,
    formula,
    solve,
)

BOX = {"x": (-1, 1), "y": (0, 2)}
E = exp(-2)


@pytest.fixture(scope="module")
def bar():
    """u = sin(x) exp(−2t)."""
    conditions = "u(x,0) = sin(x), u(0,t) = u(pi,t) = 0"
    return solve("u_t = k*u_xx", conditions, {"x": (0, pi), "t": (0, 1)}, parameters={"k": 2})


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("u(0.5, 1)", sin(0.5) * E),
        ("int(u(x, 1), x, 0, pi)", 2 * E),
        ("int(int(u^2, x, 0, pi), t, 0, 1)", pi / 8 * (1 - E**2)),
        ("int(int(u^2, t, 0, 1), x, 0, pi)", pi / 8 * (1 - E**2)),
        ("int(int(abs(u_x), x, 0, pi), t, 0, 1)", 1 - E),
        ("int(int(u/sin(x), x, 1, 1 + t), t, 0, 1)", (1 - 3 * E) / 4),
        ("max(u_x) - min(u(x, 1) - 1)", 2),
        ("argmax(t*u(1, t))", 0.5),
    ],
)
def test_numbers(bar, text, truth):
    assert bar.evaluate(text) == pytest.approx(truth, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "variables", "truth"),
    [
        ("-k*u_x(0, t)", "t", "-2exp(-2t)"),
        ("int(u, x, 0, pi)", "t", "2exp(-2t)"),
        ("int(u, t, 0, 1)", "x", "sin(x)*(1 - exp(-2))/2"),
        ("u(pi*t, t)", "t", "sin(pi*t)*exp(-2t)"),
        ("int(exp(2s - t)*u(1, s), s, 0, t)", "t", "sin(1)*t*exp(-t)"),
        ("u_x^2 + u^2", "x t", "exp(-4t)"),
        ("int(u(s, t), s, 0, x)", "x t", "(1 - cos(x))*exp(-2t)"),
        ("int(u(x, s), s, 0, t)", "x t", "sin(x)*(1 - exp(-2t))/2"),
        ("u/x", "x t", "sin(x)/x*exp(-2t)"),
        ("u_t - k*u_xx", "x t", "0"),
    ],
)
def test_functions(bar, text, variables, truth):
    f, exact = bar.evaluate(text), formula(truth, variables)
    points = [np.linspace(0.01, 1, 30) * bar.domain[name][1] for name in variables.split()]
    assert np.abs(f(*points) - exact(*points)).max() <= 10 * f.error_estimate < 1e-9
    slope = f.derivative("x") if points[1:] else f.derivative()
    assert_allclose(slope(*points), exact.derivative()(*points), rtol=0, atol=1e-8)


def test_the_arguments_keep_the_order_of_the_domain(bar):
    turned = solve("u_t = 2u_xx", "u(0,x) = sin(x), u(t,0) = u(t,pi) = 0", {"t": (0, 1), "x": (0, pi)})
    for u, step in (bar, 1), (turned, -1):
        assert isinstance(u, FieldApproximation)
        assert_allclose([u.max(), *u.argmax()[::step], u.min(), *u.argmin()], [1, pi / 2, 0, 0, 0, 0], atol=1e-12)
        assert_allclose(u.derivative("x").derivative("t")(*(1, 0.5)[::step]), -2 * cos(1) / np.e)
        assert_allclose(u.evaluate("x*u + int(u, t, 0, 1)")(*(2, 1)[::step]), sin(2) * (0.5 + 1.5 * E))
        assert_allclose(
            [u.integral(), u.integral("x")(1), u.integral({"t": (0, 1)})(pi / 2)], [1 - E, 2 * E, 0.5 - E / 2]
        )
        assert_allclose(u.integral({"t": (1, 0), "x": (0, "pi/2")}), (E - 1) / 2)
        assert_allclose([u.section(t=1).max(), u.section(x=1).min()], [E, sin(1) * E])


def test_the_steepest_slope_of_burgers_equation():
    """Basdevant and others (1986) give 152.00516 at πt = 1.6037."""
    conditions = ["u(x,0) = -sin(pi*x)", "u(-1,t) = 0", "u(1,t) = 0"]
    u = solve("u_t + u*u_x = nu*u_xx", conditions, {"x": (-1, 1), "t": (0, 1)}, parameters={"nu": 0.01 / pi})
    slope = u.derivative("x")
    assert slope.min() == pytest.approx(-152.00516, abs=1e-5)
    assert_allclose(slope.argmin(), (0, 1.6037 / pi), atol=2e-5)
    energy = u.evaluate("int(u^2, x, -1, 1)/2")
    assert energy(1) - energy(0) == pytest.approx(-u.evaluate("nu*u_x^2").integral(), rel=1e-9)
    assert energy.error_estimate > u.error_estimate / 2
    assert u.evaluate("int(u, t, 0, 1)")(0.3) == pytest.approx(u.section(x=0.3).integral(), rel=1e-10)


def test_rough_data_are_not_taken_for_the_solution():
    u = solve("u_t = u_xx", "u(x,0) = 1, u(0,t) = u(1,t) = 0", {"x": (0, 1), "t": (0, 0.5)}, tol=1e-6)
    k = pi * np.arange(1, 2000, 2)
    assert u.integral() == pytest.approx((8 / k**4 * (1 - exp(-(k**2) / 2))).sum(), rel=1e-6)
    assert u.evaluate("u_x(0, 0.1)") == pytest.approx(4 * exp(-(k**2) / 10).sum(), rel=1e-5)
    with pytest.warns(AccuracyWarning, match="left out 0 < t"):
        assert u.max() == pytest.approx(1, abs=1e-6)
    with pytest.warns(AccuracyWarning, match="rough data") as warned:
        u.evaluate("u_x(0, t)")
    assert len(warned) == 1


def test_the_torsion_of_a_square_bar():
    u = solve("u_xx + u_yy = -1", "u = 0 on boundary", {"x": (0, 1), "y": (0, 1)})
    k = pi * np.arange(1, 20001, 2)
    stiffness = 1 / 12 - 16 * (np.tanh(k / 2) / k**5).sum()
    assert_allclose([u.integral(), u.evaluate("int(int(u_x^2 + u_y^2, x, 0, 1), y, 0, 1)")], stiffness, rtol=1e-11)
    stress, peak = u.derivative("x"), 0.5 - 4 * (1 / k[:20] ** 2 / np.cosh(k[:20] / 2)).sum()
    assert_allclose([stress.max(), *stress.argmax(), *u.argmax()], [peak, 0, 0.5, 0.5, 0.5], rtol=0, atol=1e-9)
    with pytest.warns(AccuracyWarning, match="may be off"):  # it grows like a logarithm
        u.evaluate("u_xy(0, 0)")


def test_a_jump_in_a_corner_gives_no_overshoot():
    u = solve("u_xx + u_yy = 0", "u(0,y) = u(1,y) = 0, u(x,0) = 0, u(x,1) = 1", {"x": (0, 1), "y": (0, 1)}, tol=1e-6)
    with pytest.warns(AccuracyWarning, match="left out"):
        assert u.max() == pytest.approx(1, abs=1e-6)
    with pytest.warns(AccuracyWarning, match="rough data"):
        u.evaluate("int(u_y(x, 1), x, 0, 1)")


def test_a_pole_where_the_solution_vanishes_is_told(bar):
    with pytest.warns(AccuracyWarning, match="may be unbounded"):
        assert bar.evaluate("1/u")(1, 1) == pytest.approx(1 / sin(1) / E, rel=1e-10)


@pytest.mark.parametrize(
    ("f", "top", "place", "integral"),
    [
        ("3", 3, (-1, 0), 12),
        ("exp(-1e6*((x - 0.3)^2 + (y - 0.7)^2))", 1, (0.3, 0.7), pi / 1e6),
        ("abs(x - 0.3)*step(y - 0.7)", 1.3, (-1, 0.7), 1.417),
        ("-100(y - x^2)^2 - (0.5 - x)^2", 0, (0.5, 0.25), -349),
        ("-sqrt((x + 1)^2 + y^2)", 0, (-1, 0), -8 * (2**0.5 + np.arcsinh(1)) / 3),
        ("exp(i*pi*x)*(1 + x)*y", -4, (1, 2), 4j / pi),
        (lambda x, y: cos(9 * x * y) - (x - 0.0) ** 2 + y, 3, (0, 2), 2 * sici(18)[0] / 9 - 4 / 3 + 4),
    ],
)
def test_approximate(f, top, place, integral):
    g = approximate(f, BOX)
    assert_allclose([g.max(), *g.argmax()], [top, *place], rtol=0, atol=1e-9)
    assert g.integral() == pytest.approx(integral, rel=1e-10)


def test_the_highest_of_many_peaks_that_are_almost_equal():
    rng = np.random.default_rng(3)
    for i, j in rng.integers(1, 4, (4, 2)) / 4:
        f = approximate(f"cos(8pi*x) + cos(8pi*y) - 1e-7*((x - {i})^2 + (y - {j})^2)", BOX)
        assert_allclose(f.argmax(), (i, j), atol=1e-11)


def test_an_earlier_solution_is_a_function(bar):
    copy = approximate(bar, {"x": (1, 2), "t": (0, 1)})
    assert copy.derivative((2, 1))(1.5, 0.5) == pytest.approx(2 * sin(1.5) / np.e, rel=1e-7)
    assert approximate("t^2", {"t": (0, 3)}).integral() == pytest.approx(9)


def test_a_slanted_kink_is_followed_as_far_as_it_can_be():
    with pytest.warns(AccuracyWarning, match="short of tol"):
        f = approximate("abs(x - y)", BOX)
    x = np.linspace(0, 1, 999)
    assert np.abs(f(x, x)).max() < f.error_estimate < 1e-2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda u: u.evaluate("u(4, 1)"), "x must be in the domain"),
        (lambda u: u.evaluate("u(1)"), "a point has 2 parts"),
        (lambda u: u.evaluate("argmax(u)"), "is no number"),
        (lambda u: u.evaluate("max(u(1, 1))"), "needs a function"),
        (lambda u: u.evaluate("int(exp(s - t)*u(x, s), s, 0, t)"), "Give one of its variables a value"),
        (lambda u: u.derivative("y"), "one of 'x', 't'"),
        (lambda u: u.integral({"x": (0, 4)}), "in the domain"),
        (lambda u: u.integral(3), "over must be"),
        (lambda u: u.section(), "Fix one of x and t"),
        (lambda _: approximate("sqrt(x)", BOX), "not real, at x = -"),
        (lambda _: approximate("1/(x^2 + y^2)", BOX), "unbounded"),
        (lambda _: approximate("x", {"x": (0, 1), "y": (0, "inf")}), "two finite numbers"),
        (lambda _: approximate("x", {"x": (0, 1), "y": (0, 1), "z": (0, 1)}), "one or two variables"),
    ],
)
def test_refusals(bar, call, cause):
    with pytest.raises((InputError, SolveError), match=cause):
        call(bar)


def test_a_flux_leaves_out_the_rough_moment():
    conditions = "u(x,0) = 1, u_x(0,t) = 0, -u_x(1,t) = u(1,t)"
    u = solve("u_t = u_xx", conditions, {"x": (0, 1), "t": (0, 0.1)}, tol=1e-7)
    with pytest.warns(AccuracyWarning, match="rough data"):
        flux, face = u.evaluate("-u_x(1, t)"), u.section(x=1)
        assert_allclose([flux.min(), face.max()], [u(1, 0.1), 1], rtol=1e-5)
        assert abs(flux.max() - 1) < 10 * flux.error_estimate < 0.1


def test_answers_can_be_pickled():
    square = {"x": (0, 1), "y": (0, 1)}
    u = solve("u_xx + u_yy = 0", "u = x*y on boundary", square)
    mode = eigenvalues("-u_xx - u_yy = lambda*u", "u = 0 on boundary", square, count=1).functions[0]
    given = u, mode, u.evaluate("u^2"), u.evaluate("u(x, 1)^2"), approximate("sin(x)", (0, 1))
    again, drum, squared, line, sine = pickle.loads(pickle.dumps(given))
    assert (again.error_with(3), drum.error_with(6)) == (u.error_with(3), mode.error_with(6))
    assert_allclose([squared(0.5, 1, (1, 0)), line(0.5, 1), sine.derivative()(0)], 1)
