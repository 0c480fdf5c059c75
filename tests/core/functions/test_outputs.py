import numpy as np
import pytest
from numpy import cos, pi, sin
from numpy.testing import assert_allclose
from scipy.special import jn_zeros, sici

from explorer.core import AccuracyWarning, Approximation, InputError, SolveError, eigenvalues, formula, solve


@pytest.fixture(scope="module")
def wave():
    """u = sin 2t and v = cos 2t."""
    return solve(["du/dt = w*v", "v' = -w*u"], "u(0) = 0, v(0) = 1", (0, 5), parameters={"w": "2a", "a": 1})


def test_the_heat_flow_of_a_fin():
    parameters = {"m": "sqrt(400*h/k)", "h": 50, "k": 200}
    fin = solve("T'' = m^2*(T - 300)", ["T(0) = 400", "T'(0.1) = 0"], (0, 0.1), parameters=parameters)
    assert fin.evaluate("-k*T'(0)") == pytest.approx(2e5 * np.tanh(1), rel=1e-13)
    assert fin.evaluate("int(T(s) - 300, s, 0, 0.1)/10") == pytest.approx(np.tanh(1), rel=1e-13)


def test_a_solution_is_a_function():
    u = solve("x*u'' + u' + x*u = 0", ["u(0) = 1", "u'(0) = 0"], (0, 20))
    assert isinstance(u, Approximation)
    assert_allclose(u.roots(), jn_zeros(0, 6), rtol=1e-13)
    assert_allclose(u.derivative().roots(), [0, *jn_zeros(1, 6)], rtol=1e-13)
    assert_allclose([u.argmin(), u.min(), u.argmax(), u.max()], [*jn_zeros(1, 1), -0.402759395702553, 0, 1], atol=1e-12)
    assert u.derivative().integral(1, 7) == pytest.approx(u(7) - u(1), abs=1e-14)


def test_a_solution_may_touch_zero():
    u = solve("u'' + u = 1", "u(0) = 0, u'(0) = 0", (0, 20))
    assert_allclose(u.roots(), 2 * pi * np.arange(4), rtol=1e-13)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("w + a", 3),
        ("Q = u'(1)*v(pi/4 + a)", 2 * cos(2) * cos(pi / 2 + 2)),
        ("u'''(1)", -8 * cos(2)),
        ("int(u^2, t, 0, pi)", pi / 2),
        ("int(abs(u(s)), s, 0, 3pi/2)", 3),
        ("int(u(s)/s, s, 0, 5)", sici(10)[0]),
        ("int(1/sqrt(u(s/10 + 0.1)^2 + v(s/10 + 0.1)^2)/sqrt(s), s, 0, 4)", 4),
        ("int(exp(-(1e4 u(s))^2), s, 1, 2)", pi**0.5 / 2e4 * (1 + 1 / 4e8)),
        ("int(int(v(r), r, 0, s), s, 0, 1)", (1 - cos(2)) / 4),
        ("int(u'' + 4u, t, 0, 5)", 0),
        ("max(u + v) - min(v) + argmin(u)", 2**0.5 + 1 + 3 * pi / 4),
        ("v(1) + i*u(1)", np.exp(2j)),
    ],
)
def test_numbers(wave, text, truth):
    value = wave["v"].evaluate(text)
    assert type(value) in (float, complex)
    assert value == pytest.approx(truth, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("u^2 + v^2", "1"),
        ("t*du/dt - u(1)", "2t cos(2t) - sin(2)"),
        ("(u*v)'", "2cos(4t)"),
        ("max(u, v)", "max(sin(2t), cos(2t))"),
        ("int(exp(u(s))*v(s), s, 0, t)", "(exp(sin(2t)) - 1)/2"),
        ("u(t/2)", "sin(t)"),
        ("int(u(s), s, 0, t)", "sin(t)^2"),
        ("int((t - s)*v(s), s, 0, t)", "sin(t)^2/2"),
    ],
)
def test_functions(wave, text, truth):
    f, t = wave.evaluate(text), np.linspace(0, 5, 77)
    assert np.abs(f(t) - formula(truth, "t")(t)).max() <= 10 * f.error_estimate < 1e-10
    assert_allclose(f.derivative()(t[1:]), formula(truth, "t").derivative()(t[1:]), rtol=0, atol=1e-10)


def test_eigenvalues_constants_and_jumps_are_known():
    u = eigenvalues("-u'' = lambda*u", "u(0) = 0, u(pi) = 0", (0, pi), count=2).functions[1]
    assert u.evaluate("int(u'^2, x, 0, pi)/int(lambda*u^2, x, 0, pi)") == pytest.approx(1, rel=1e-12)
    u = solve("u'' = k*delta(x - 0.3)", "u(0) = 0, u'(0) = 1, u(1) = 0", (0, 1), find={"k": 1})
    assert_allclose([u.evaluate("u'(0.3+) - u'(0.3-)"), u.evaluate("k"), u.argmax()], [-1 / 0.7, -1 / 0.7, 0.3])


def test_a_parameter_follows_a_constant_that_is_found():
    """The coefficient of heat transfer of a fin, from the temperature of its tip."""
    parameters = {"m": "sqrt(mm)", "mm": "400*h/k", "k": 200}
    conditions = ["T(0) = 400", "T'(0.1) = 0", "T(0.1) = 340"]
    fin = solve("T'' = m^2*(T - 300)", conditions, (0, 0.1), parameters=parameters, find={"h": 10}, guess="400 - m*x")
    m = 10 * np.arccosh(2.5)
    assert_allclose([fin.constants["h"], fin.evaluate("m (1 + 1)")], [m**2 / 2, 2 * m], rtol=1e-12)
    drop = solve("c'' = 8", "c(0) = 1, c(L) = 0, c'(L) = 0", (0, "L"), parameters={"L": "2a"}, find={"a": 1})
    assert drop.evaluate("a + int(c, x, 0, L)") == pytest.approx(1 / 4 + 1 / 6)
    assert drop.error_of("a - 1/4") >= drop.constant_errors["a"] / 2
    assert drop.error_of("int(c, x, 0, L) + c(L)") < 1e-12


def test_the_end_is_where_an_event_came():
    ball = solve("y'' = -10", "y(0) = 0, y'(0) = 5", (0, 100), until="y = 0")
    assert_allclose([ball.evaluate(text) for text in ("end", "y'(end)", "int(y, x, 0, end)")], [1, -5, 5 / 6])
    assert ball.error_of("y'(end)") < 1e-11


def test_on_an_infinite_interval():
    u = solve("u'' = u - 2exp(-x)", "u(0) = 0, u(inf) = 0", (0, np.inf))  # x exp(−x)
    found = [u.integral(), u.evaluate("int(x*u, x, 0, inf)"), u.argmax(), *u.roots(), *u.derivative().roots()]
    assert_allclose(found, [1, 2, 1, 0, 1], rtol=1e-10)
    assert u.evaluate("1 + u^2")(np.inf) == pytest.approx(1, rel=1e-13)
    assert u.evaluate("sqrt(x) + u").domain[1] < np.inf
    slow = solve("u'' = 6u^2", "u(0) = 1, u(inf) = 0", (0, np.inf))  # 1/(1 + x)²
    with pytest.warns(AccuracyWarning, match="toward x = inf"):
        assert slow.integral() == pytest.approx(1, rel=1e-8)
    with pytest.raises(SolveError, match="too slowly"):
        slow.evaluate("int(x*u, x, 0, inf)")
    blasius = solve("2f''' + f*f'' = 0", "f(0) = 0, f'(0) = 0, f'(inf) = 1", (0, np.inf))
    assert blasius.evaluate("int(1 - f', x, 0, inf)") == pytest.approx(1.7207876575205, rel=1e-10)
    assert (blasius.max(), blasius.derivative().argmax(), blasius.argmin()) == (np.inf, np.inf, 0)
    assert blasius.evaluate("x - f")(1e3) == pytest.approx(1.7207876575205, rel=1e-9)


@pytest.mark.parametrize("n", [4, 8, 12])
def test_the_error_of_an_output_covers_the_true_one(n):
    u = solve("u'' = -u", "u(-2) = -sin(2), u(2) = sin(2)", (-2, 2), n=n, tol=0.1)
    for text, truth in ("u'(0)", 1), ("int(u^2, x, -2, 2)", 2 - sin(4) / 2), ("1e6*(max(u) - 1)", 0):
        assert abs(u.evaluate(text) - truth) <= 10 * u.error_of(text) < 1e8 * u.error_estimate


def test_a_number_made_of_error_says_so(wave):
    with pytest.warns(AccuracyWarning, match="no correct digit"):
        wave.evaluate("1/u(pi)")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u(6)", r"In u\(6\), t must be in the domain"),
        ("int(u(s), s, 0, 6)", "must be in the domain"),
        ("q*u", "not a known name"),
        ("u = 1", "not an equation"),
        ("sqrt(u(2))", "not real"),
        ("1/v", "unbounded near t = 0.785"),
        ("int(1/v, t, 0, 1)", "diverges"),
        ("", "one formula"),
        (1, "must be text"),
    ],
)
def test_refusals(wave, text, cause):
    with pytest.raises((InputError, SolveError), match=cause):
        wave.evaluate(text)


def test_a_system_must_be_asked_for_one_unknown(wave):
    with pytest.raises(InputError, match=r'solution\["u"\]'):
        wave.roots()
    assert wave["u"].integral() == pytest.approx(sin(5) ** 2, rel=1e-12)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"a": "b", "b": "2a"}, "a → b → a"), ({"a": "1/b", "b": 0}, "not a finite"), ({"a": "c"}, "not a known name")],
)
def test_parameters_that_have_no_value_are_refused(parameters, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        formula("a*x", parameters=parameters)
    assert refusal.value.argument == "parameters"


@pytest.mark.parametrize(("weight", "moment"), [("x^2", 2), ("x^10", 3628800), ("exp(x/2)", 2)])
def test_moments_to_infinity(weight, moment):
    u, text = solve("u'' = u", "u(0) = 1, u(inf) = 0", (0, "inf")), f"int({weight}*u, x, 0, inf)"
    assert abs(u.evaluate(text) - moment) < min(1e-10 * moment, u.error_of(text))


def test_a_weight_that_magnifies_a_tail_does_not_pass_for_noise():
    u = solve("u'' = u", "u(0) = 1, u(inf) = 0", (0, "inf"))
    with pytest.raises(SolveError):
        u.evaluate("int(x^45*u, x, 0, inf)")
