"""`solve` on every kind of problem, against closed forms."""

import re

import numpy as np
import pytest
from numpy import pi
from scipy.optimize import brentq

from explorer.core import AccuracyWarning, solve
from explorer.core.errors import collect_warnings
from tests.core.solvers.equation_truth import between_ends, cases, solved

KINDS = ("linear-bvp", "nonlinear-bvp", "ivp", "system", "integral", "integro-differential")


@pytest.mark.parametrize("case", cases(*KINDS), ids=lambda case: case["id"])
def test_the_catalogue(case):
    problem = case["equation"], case["conditions"], case["domain"]
    if "exact" in case:
        solved(*problem, case["exact"], 1e-12, guess=case.get("guess"))
        return
    with collect_warnings():
        solution = solve(*problem, guess=case.get("guess"))
    for wanted in case["values"]:
        name, primes, point = re.fullmatch(r"(\w)('*)\((.*)\)", wanted["what"]).groups()
        assert solution[name](float(point), derivative=len(primes)) == pytest.approx(wanted["value"], 1e-10, 1e-10)


@pytest.mark.parametrize("eps", [1e-3, 1e-10])
@pytest.mark.parametrize(
    ("equation", "domain", "exact"),
    [
        ("{e}*u'' + (x - 0.37)*u' = 0", (-1, 1), "erf((x - 0.37)/sqrt(2*{e}))"),
        ("{e}*u'' + u' - (1 + {e})*u = 0", (0, 2), "exp(x - 2) + exp(-(1 + {e})*x/{e})"),
        ("{e}*u'' = u", (-3, 0), "exp(x/sqrt({e}))"),
        ("({e} + x^2)*u'' + 4*x*u' + 2*u = 0", (-1, 1), "1/({e} + x^2)"),
        ("{e}*u'' = u^3 - u", (0, 1), "tanh(x/sqrt(2*{e}))"),
        ("u'' = u", (0, 1e12), "exp(-x)"),
    ],
)
def test_layers(equation, domain, exact, eps):
    between_ends(equation.format(e=eps), domain, exact.format(e=eps), 1e-9)


@pytest.mark.parametrize(("c", "w"), [(0.777, 1e-3), (-0.9993, 1e-5), (0, 1e-8)])
def test_no_pulse_is_missed(c, w):
    z = f"((x - ({c}))/{w})"
    bell, area = f"exp(-{z}^2)/{w}", f"sqrt(pi)/2*(1 + erf({z}))"
    between_ends(f"u'' = 1e6*cos(x) + {bell}", (-1, 1), f"{w}*({z}*{area} + exp(-{z}^2)/2) - 1e6*cos(x)")
    between_ends(f"u'' = sech({z})^2/{w}", (-1, 1), f"{w}*logaddexp({z}, -{z})")
    between_ends(f"u'' = max(0, 1 - abs({z}))/{w}", (-1, 1), f"{w}*(ramp({z}) + ramp(1 - abs({z}))^3/6)")
    solved(f"u' = {bell}", "u(-1) = 0", (-1, 1), area)
    solved(f"u' = u*{bell}", "u(1) = 1", (-1, 1), f"exp({area} - sqrt(pi))")
    solved(f"u' = exp(-u - {z}^2)/{w}", "u(-1) = 0", (-1, 1), f"log(1 + {area})")
    solved("u' = 0", f"int({bell.replace('(x', '(s')}*u(s), s, -1, 1) = 1", (-1, 1), "1/sqrt(pi)")


def test_a_pulse_that_the_solution_triggers_is_not_missed():
    crossing = 2e-4 * np.sqrt(1000 / 1001) * np.arctanh(np.sqrt(1000 / 1001))  # the time that the pulse saves
    assert solve("u' = 1 + 1000*sech((u - 0.5)/1e-4)^2", "u(0) = 0", (0, 1))(1) == pytest.approx(1 + crossing, 1e-12)
    # The slope² changes by twice the pulse's area.
    u = solve("u'' = 10*exp(-((u - 0.3)/1e-4)^2)", "u(0) = 0, u(1) = 1", (0, 1))
    assert u(1, 1) ** 2 - u(0, 1) ** 2 == pytest.approx(0.002 * np.sqrt(pi), 1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("u' = -u^2", "u(0) = 1", (0, 1e15), "1/(1 + x)"),
        ("u' = u", "u(0) = 1", (0, 700), "exp(x)"),
        ("u' = u*(1 - u)", "u(0) = 1e-20", (0, 100), "1/(1 + 1e20*exp(-x))"),
        ("u' = x*u", "u(-10) = 1", (-10, 10), "exp(x^2/2 - 50)"),
        ("u' = -1e12*(u - cos(x)) - sin(x)", "u(0) = 0", (0, 10), "cos(x) - exp(-1e12*x)"),
        ("u' = 1e6*(u - cos(x)) - sin(x)", "u(10) = cos(10) + 1", (0, 10), "cos(x) + exp(1e6*(x - 10))"),
        ("u'' + u = 0", "u(3) = 1, u'(3) = 0", (0, 50), "cos(x - 3)"),
        ("u'' + u = step(5 - x)", "u(10) = 0, u'(10) = 0", (0, 10), "1 - cos(ramp(5 - x))"),
        ("u' = step(x - 5)*(1 - u^2)", "u(0) = 0", (0, 100), "tanh(ramp(x - 5))"),
        ("u'' = -u", "u(0)^3 = 1, u'(0) = u(0)^2", (0, 30), "cos(x) + sin(x)"),
        ("u' = -u", "u'(0) = 2", (0, 30), "-2*exp(-x)"),
        ("u' = abs(u) + 1", "u(0) = -1", (0, 3), "where(x < log(2), 1 - 2*exp(-x), exp(x)/2 - 1)"),
        ("u'' = -sign(u)", "u(0) = 0, u'(0) = 1", (0, 60), "(-1)^(x//2)*(x%2)*(2 - x%2)/2"),
        ("u' = floor(x)", "u(0) = 0", (0, 9.5), "floor(x)*(x - (floor(x) + 1)/2)"),
        ("u' = cos(x)", "u(1e9) = sin(1e9)", (1e9, 1e9 + 10), "sin(x)"),
        ("u'' + u^3 = 0", "u(0) = 0, u'(0) = 0", (0, 100), "0"),
        ("u' = v; v = cos(x)", "u(0) = 0", (0, 10), "sin(x)"),
    ],
)
def test_initial_values(equation, conditions, domain, exact):
    solution = solved(equation, conditions, domain, exact, 1e-11, unknowns="u, v" if ";" in equation else None)
    assert solution.method == "marching"


def test_robertsons_stiff_reactions():
    rates = ["a' = -0.04*a + 1e4*b*c", "b' = 0.04*a - 1e4*b*c - 3e7*b^2", "c' = 3e7*b^2"]
    a, b, c = solve(rates, "a(0) = 1, b(0) = 0, c(0) = 0", (0, 1e11))(1e11)
    assert a + b + c == pytest.approx(1, 1e-13)
    assert a == pytest.approx(1 / (3e7 * 4e-6**2 * 1e11), 1e-4)  # late on, b = 4e-6 a and a' = −3e7 b²


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("u'' - u^3 = -cos(x) - cos(x)^3", "u(0) = u(2*pi), u'(0) = u'(2*pi)", (0, 2 * pi), "cos(x)"),
        ("u' + 1e6*(u - cos(x)) = -sin(x)", "u(0) = u(2*pi)", (0, 2 * pi), "cos(x)"),
        ("u'' + u = 0", "u(0.3) = sin(0.3), u(0.6) = sin(0.6)", (0, 40), "sin(x)"),
        ("u'' = 6*x", "u(0) = 0, u(1) = 4*u(0.5) + 0.5", (0, 1), "x^3"),
        ("1e-4*u'' = u", "u(0) = 1, int(u(s), s, 0, 1) = 0.01", (0, 1), "exp(-100*x)"),
        ("u'' = -u", "u(0) = 0, u(0.1 + 0.2) = 1", (0, 0.3), "sin(x)/sin(0.3)"),
        ("u'' = 1e-20*(u - 1)", "u'(0) = 0, u'(1) = 0", (0, 1), "1"),
        ("u'' + 300^2*u = 0", "u(0) = 0, u(1) = sin(300)", (0, 1), "sin(300*x)"),
        ("1e-6*u''' = u'", "u(0) = 1, u'(0) = -1000, u(1) = 0", (0, 1), "exp(-1000*x)"),
        ("u'''' = 6*exp(-4*u) - 12/(1 + x)^4", "u(0)=0, u(1)=ln(2), u''(0)=-1, u''(1)=-1/4", (0, 1), "log(1 + x)"),
        ("diff(u, 6) = u", "u(0) = u'(0) = u''(0) = 1, u(1) = u'(1) = u''(1) = e", (0, 1), "exp(x)"),
        ("u'' + abs(u) = 0", "u(0) = 0, u(4) = -2", (0, 4), "-2*sinh(x)/sinh(4)"),
        ("u'' = u^2", "u(0) = 0, u(1) = 0", (0, 1), "0"),
    ],
)
def test_conditions_and_orders(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact, 1e-11)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact", "within"),
    [
        ("x*u'' + u' + x*u = 0", "u'(0) = 0, u(10) = 1", (0, 10), "besselj(0, x)/besselj(0, 10)", 1e-12),
        ("x^2*u'' + x*u' + (x^2 - 1)*u = 0", "u(0) = 0, u'(0) = 0.5", (0, 10), "besselj(1, x)", 1e-12),
        ("x^2*u'' + x*u' + (x^2 - 1/9)*u = 0", "u(0)=0, u(2)=1", (0, 2), "besselj(1/3, x)/besselj(1/3, 2)", 1e-11),
        ("(1 - x^2)*u'' - 2*x*u' + 12*u = 0", "u(-1) = -1, u(1) = 1", (-1, 1), "(5*x^3 - 3*x)/2", 1e-12),
        ("u'' + 2/x*u' + u^5 = 0", "u'(0) = 0, u(1) = sqrt(3)/2", (0, 1), "1/sqrt(1 + x^2/3)", 1e-12),
        ("u'' = log(1 - x)", "u(0) = -0.75, u(1) = 0", (0, 1), "xlogy((1 - x)^2/2, 1 - x) - 0.75*(1 - x)^2", 1e-12),
        ("u' = 1/sqrt(x)", "u(0) = 0", (0, 1), "2*sqrt(x)", 1e-11),
        ("u' = 1/sqrt(x - 2)", "u(2) = 0", (2, 3), "2*sqrt(x - 2)", 1e-7),  # floats stop 4e-16 short of 2
        ("u'' = (1 - x)^-1.5", "u(0) = -4, u(1) = 0", (0, 1), "-4*sqrt(1 - x)", 1e-7),
    ],
)
def test_singular_ends(equation, conditions, domain, exact, within):
    solved(equation, conditions, domain, exact, within)


@pytest.mark.parametrize(
    ("equation", "domain", "exact"),
    [
        ("u = x + int((s - x)*u(s), s, 0, x)", (0, 50), "sin(x)"),
        ("u = 1 - 1000*int(u(s), s, 0, x)", (0, 10), "exp(-1000*x)"),
        ("u = 1 + int(u(s), s, x, 1)", (0, 1), "exp(1 - x)"),
        ("u = 1 + int(int(u(t), t, 0, s), s, 0, x)", (0, 2), "cosh(x)"),
        ("int(exp(x - s)*u(s), s, 0, x) = sin(x)", (0, 1), "cos(x) - sin(x)"),
        ("u = 1 + int(u(s)*step(x - s - 1), s, 0, x)", (0, 3), "1 + ramp(x - 1) + ramp(x - 2)^2/2"),
        ("u = sin(pi*x)*(1 - 1/pi^2) + int(min(x, s)*(1 - max(x, s))*u(s), s, 0, 1)", (0, 1), "sin(pi*x)"),
        ("u + int(cos(100*x*s)*u(s), s, 0, 1) = 1 + sin(100*x)/(100*x)", (0, 1), "1"),
        ("u + 1e3*int(exp(-(1e3*(x-s))^2)*u(s), s, 0, 1) = 1 + sqrt(pi)/2*(erf(1e3*x) + erf(1e3-1e3*x))", (0, 1), "1"),
        ("u = int(u(s)*abs(sin(x - s)), s, 0, 2*pi) - 3", (0, 2 * pi), "1"),
        ("u + int(u(s)*(abs(x - s) < 0.25), s, 0, 1) = 1 + min(x + 0.25, 1) - max(x - 0.25, 0)", (0, 1), "1"),
        ("u = 1 + int(u(s)/sqrt(s), s, 0, 1)/4", (0, 1), "2"),
        ("u = 1 - int(v(s), s, 0, x); v = int(u(s), s, 0, x)", (0, 20), {"u": "cos(x)", "v": "sin(x)"}),
    ],
)
def test_integral_equations(equation, domain, exact):
    solved(equation, [], domain, exact, 1e-11)


def test_values_at_other_points():
    solved("u' = u(x/2)*exp(x/2)", "u(0) = 1", (0, 3), "exp(x)")
    solved("u' = u(1 - x)", "u(0) = 1", (0, 1), "cos(x) + sin(x)*cos(1)/(1 - sin(1))")


@pytest.mark.parametrize(("L", "A"), [(1e-12, 1e25), (1e9, 1e-30)])
def test_nothing_depends_on_units(L, A):
    solved(f"{L}^2*u'' + u = 0", f"u(0) = 0, u({L}) = {A}", (0, L), f"{A}*sin(x/{L})/sin(1)", 1e-13)
    between_ends(f"{L}^2*u'' = 1.5*u^2/{A}", (0, L), f"{A}*4/(1 + x/{L})^2", 1e-13)
    solved(f"{L}*u' = u*(1 - u/{A})", f"u(0) = {A}/100", (0, 20 * L), f"{A}/(1 + 99*exp(-x/{L}))", 1e-13)
    solved(f"u = {A} + int(u(s), s, 0, x)/{L}", [], (0, L), f"{A}*exp(x/{L})", 1e-13)


def test_each_unknown_has_its_own_scale():
    ends = "u(0) = 4e15, u(1) = 1e15, v(0) = 1e-20, v(1) = 0"
    solved(["u'' = 1.5e-15*u^2", "1e-6*v'' = v"], ends, (0, 1), {"u": "4e15/(1 + x)^2", "v": "1e-20*exp(-1000*x)"})
    solved(["u' = u*v", "v' = -v"], "u(0) = 1, v(0) = 0", (0, 5), {"u": "1", "v": "0"})


@pytest.mark.parametrize("strength", [0.3, 3.5])
@pytest.mark.parametrize("bracket", [(0, 1.19967864), (1.19967864, 20)])
def test_a_guess_picks_the_branch(strength, bracket):
    t = brentq(lambda t: t - np.sqrt(strength / 8) * np.cosh(t), *bracket, xtol=1e-16)
    guess = f"{9 * np.log(np.cosh(t))}*x*(1 - x)" if bracket[0] else None
    exact = f"2*log(cosh({t})/cosh({t}*(2*x - 1)))"
    solved(f"u'' + {strength}*exp(u) = 0", "u(0) = 0, u(1) = 0", (0, 1), exact, 1e-11, guess=guess)


def test_a_guess_may_be_a_callable_or_an_earlier_solution():
    problem = "u'' + k*exp(u) = 0", "u(0) = 0, u(1) = 0", (0, 1)
    upper = solve(*problem, parameters={"k": 1}, guess=lambda x: 4 * np.sin(pi * x))
    assert upper(0.5) == pytest.approx(2 * np.log(np.cosh(2.7346756930305267)), 1e-12)
    assert 2 < solve(*problem, parameters={"k": 2}, guess=upper)(0.5) < upper(0.5)


def test_newtons_method_does_not_jump_a_pole():
    u = solve("0.01*u'' = u/(0.01 + u)", "u'(0) = 0, u(1) = 1", (0, 1))
    assert u(1, derivative=1) == pytest.approx(np.sqrt(200 * (1 - 0.01 * np.log(101))), 1e-12)  # the first integral


@pytest.mark.parametrize(("alpha", "within"), [(-0.499, 1e-12), (0, 1e-12), (2, 1e-12), (5, 1e-10), (20, 1e-8)])
def test_any_alpha(alpha, within):
    between_ends("1e-4*u'' + x*u' = 0", (-1, 1), "erf(x/sqrt(2e-4))", within, alpha=alpha)
    between_ends("u'' = 1.5*u^2", (0, 1), "4/(1 + x)^2", within, alpha=alpha)
    solved("u'' + u = 0", "u(0) = 1, u'(0) = 0", (0, 10), "cos(x)", within, alpha=alpha)


@pytest.mark.parametrize(("n", "within"), [(4, 1e-2), (10, 1e-6), (30, 1e-13)])
def test_one_polynomial(n, within):
    solution = between_ends("u'' = 1.5*u^2", (0, 1), "4/(1 + x)^2", within, n=n, alpha=0, tol=1e-12)
    assert solution.nodes == pytest.approx((1 - np.cos(pi * (np.arange(n + 1) + 0.5) / (n + 1))) / 2)
    assert list(solution.breaks) == [0, 1]


def test_a_polynomial_of_degree_zero():
    solution = solved("u = x + int(u(s), s, 0, 1)/2", [], (0, 1), "x + 0.5", 0.4, n=0)
    assert solution([0, 1]) == pytest.approx([1, 1])


def test_a_larger_tolerance_takes_fewer_steps():
    loose, tight = (solved("u' = u*cos(x)", "u(0) = 1", (0, 50), "exp(sin(x))", tol, tol=tol) for tol in (1e-5, 1e-12))
    assert len(loose.breaks) < len(tight.breaks)


def test_an_unstable_problem_warns():
    with pytest.warns(AccuracyWarning, match="short of tol"):
        u = solve("u'' = u", "u(0) = 1, u'(0) = -1", (0, 20))
    assert abs(u(20) - np.exp(-20)) < 10 * u.error_estimate < 1e-4


def test_a_solution_evaluates_itself_and_its_derivatives():
    s = solve(["u'' = v", "v' = -u'"], "u(0) = 0, u'(0) = 1, v(0) = 0", (0, 3))
    x = np.linspace(0, 3, 12).reshape(3, 4)
    u, v = s
    assert s(x) == pytest.approx(np.array([np.sin(x), -np.sin(x)]), abs=1e-14)
    assert np.array_equal(v(x), s["v"](x))
    for order in range(5):
        assert u(x, derivative=order) == pytest.approx(np.sin(x + order * pi / 2), abs=10.0 ** (2 * order - 14))
    assert (np.shape(u(1)), s(1).shape, u([]).shape) == ((), (2,), (0,))
    assert np.abs(s.residual(x)).max() < 1e-13
    assert s.error_estimate == max(u.error_estimate, v.error_estimate) < 1e-13
    assert re.fullmatch(r"<Solution u\(x\), v\(x\) of u'' = v; v' = -u' on \[0, 3\]: .* error about .*>", repr(s))
    assert s._repr_latex_().startswith("$$")


def test_the_same_call_gives_the_same_bits_whatever_was_edited():
    problem, x = ("0.01*u'' + u*u' = u", "u(0) = 1, u(1) = -1/3", (0, 1)), np.linspace(0, 1, 50)
    first = solve(*problem)
    values = first(x)
    for array in first.breaks, first.nodes, first.coefficients["u"]:
        array[:] = 0
    assert np.array_equal(first(x), values)
    assert np.array_equal(solve(*problem)(x), values)
