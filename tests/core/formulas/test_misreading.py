"""Texts that could be taken for another problem are read rightly, asked about, or read with a caution."""

import math

import numpy as np
import pytest
import scipy.special as sp

from explorer.core import AccuracyWarning, formula, solve, solve_telegraph
from explorer.core.errors import InputError
from explorer.core.formulas.syntax.equations import free_names, likely_variable, read_system
from explorer.pages import Accuracy
from explorer.studies.problem import Problem

x = np.array([-1.5, -0.7, -0.5, 0, 0.5, 0.7, 1, 1.5, 2.5])


def read(equation, conditions=(), **options):
    """As the Solve page reads: each free name gets a value."""
    names = free_names(equation, conditions, **options)
    system = read_system(equation, conditions, parameters=names, **options)
    return "; ".join(relation.text for relation in (*system.equations, *system.conditions)), " ".join(names)


@pytest.mark.parametrize(
    ("typed", "meant", "names"),
    [
        ("y'' + ky = 0", "y'' + k*y = 0", "k"),
        ("x' = ax - bxy; y' = cxy - dy", "x' = a*x - b*x*y; y' = c*x*y - d*y", "a b c d"),
        ("u' = sin(kx)", "u' = sin(k*x)", "k"),
        ("P' = rP(1 - P/K)", "P' = r*P*(1 - P/K)", "r K"),
        ("my'' + cy' + ky = Fcos(wt); ", "m*y'' + c*y' + k*y = F*cos(w*t)", "m c k F w"),
        ("S' = -betaSI; I' = k1I - k_2S", "S' = -beta*S*I; I' = k1*I - k_2*S", "beta k1 k_2"),
        ("du/dz = Ae^z + az", "u' = A*e^z + a*z", "A a"),
        ("u' = Nu*u + mu + Vmax*x + Re", "u' = Nu*u + mu + Vmax*x + Re", "Nu mu Vmax Re"),
        ("T' = -k(T - Ta) + Tinf + rate", "T' = -k*(T - Ta) + Tinf + rate", "k Ta Tinf rate"),
        ("c' = -r; r = k*c", "c' = -r; r = k*c", "k"),
        ("c' = -r; r + c = 1", "c' = -r; r + c = 1", ""),
        ("u''(z) + z*u(z) = 0", "u'' + z*u = 0", ""),
    ],
)
def test_names(typed, meant, names):
    conditions = "y(0) = 1" if "y''" in typed else ""
    assert read(typed, conditions) == (meant + "; y(0) = 1" * bool(conditions), names)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("T' = -a*(T - Ta)", "T*a or a new parameter, such as T_a"),
        ("y'' = mgy", "m*g*y"),
        ("u' = ux", "u*x"),
        ("u' = ex", "e*x or e^x"),
        ("m*u'' = g - mg", "m*g"),
        ("u^{(1/2)} = u'", "a derivative of order 1/2"),
        ("u⁽ⁿ⁾ = u'", "a derivative of order"),
        (r"\begin{cases} u' = 1", "never closed"),
    ],
)
def test_doubt_is_asked_about(typed, message):
    with pytest.raises(InputError) as refusal:
        free_names(typed, ())
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "variable"),
    [
        *[(text, "r") for text in ("r*T'' + T' = 0", "u'' + 2/r*u' = k", "(r*u')' = 1", "r^2*R'' + R = 0")],
        ("u'' + z*u = 0", "z"),
        *[(text, None) for text in ("P' = r*P", "y'' + r*y' = 0", "r*u'' = x", "r*d²u/dt² = 1", "r'' = 1/r")],
    ],
)
def test_the_likely_variable(typed, variable):
    assert likely_variable((typed,), (), (), None) == variable


def test_a_problem_takes_r_for_the_variable_and_a_call_offers_it():
    arguments = "r*T'' + T' = 0", ["T(1) = 0", "T(2) = 1"], (1, 2)
    assert Problem(*arguments).free_names() == ()
    assert Problem(*arguments).solve()(1.5) == pytest.approx(math.log2(1.5))
    with pytest.raises(InputError, match=r'value in parameters.*variable="r"'):
        solve(*arguments)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("𝑢^′′+𝑢=0", "𝑢^′ (0)=1"),
        ("(𝑑^2 𝑢)/(𝑑𝑥^2 )+𝑢=0", "├ 𝑑𝑢/𝑑𝑥┤|_(𝑥=0)=1"),
        ("𝑑^2/(𝑑𝑥^2 ) 𝑢+𝑢=0", "(du)/(dx)|_{x=0} = 1"),
        ("𝑢^((2) )+𝑢=0", r"\left.\frac{du}{dx}\right|_{x=0}=1"),
        ("D[u[x], {x, 2}] + u[x] == 0", "{u'[0] == 1}"),
        (r"\begin{cases} u'' + u = 0 \end{cases}", r"\frac{du}{dx}\Big|_{x=0} = 1"),
        (r"\left\{\begin{array}{l} u'' + u = 0 \end{array}\right.", "u' = 1 at x = 0"),
    ],
)
def test_pasted_equations(equation, conditions):
    assert read(equation, conditions) == ("u'' + u = 0; u'(0) = 1", "")


def test_pasted_systems_and_points():
    for typed in r"\begin{cases} u' = v, \\ v' &= u \end{cases}", "{█(𝑢^′=𝑣@𝑣^′=𝑢)┤", "{u'[x] == v[x], v'[x] == u[x]}":
        assert read(typed)[0] == "u' = v; v' = u"
    assert read("mu'' + ku = 0", "u(0) = 1") == ("m*u'' + k*u = 0; u(0) = 1", "m k")
    assert read("y'[t] == E^t") == ("y' = e^t", "")
    assert read("y^{iv} = ∫_0^𝑥▒〖y(s)〗 ds")[0] == "y'''' = int(y(s), s, 0, x)"
    assert read("u' = where(x == 0, 1, u)", r"\left.(x*u + u')\right|_{x=2} = 0")[0].endswith("2*u(2) + u'(2) = 0")
    assert read("u_t = u_xx", "∂u/∂x|_{x=0} = t; u = x at t = 1", variables=("x", "t"))[0].endswith(
        "u_x(0, t) = t; u(x, 1) = x"
    )


INSIDE = (x > 0) & (x < 1)
MEANINGS = {
    r"Sin[\[Pi] x] + \[ExponentialE]^x": np.sin(np.pi * x) + np.exp(x),
    "√(3&𝑥)": np.cbrt(x),
    **dict.fromkeys(
        ["np.where((x>0)&(x<1),1,0)", "(x>0 && x<1)", "(x > 0 and x < 1)", "where(0<x<1,1,0)", "If[0<x<1, 1, 0]"],
        INSIDE,
    ),
    **dict.fromkeys(["((x<=0)|(x>=1))", "(x<=0 || x>=1)", "(x<=0 or x>=1)", "(~((x>0)&(x<1)))"], ~INSIDE),
    "np.logical_and(x>0, x<1) + np.logical_or(x<0, x>1)": 1.0 * INSIDE + ((x < 0) | (x > 1)),
    "(x<0 or x>0.6 and x<1)": (x < 0) | ((x > 0.6) & (x < 1)),
    "(x == 0) + 2*(x != 1) + 4*(x ~= 0.5)": (x == 0) + 2 * (x != 1) + 4 * (x != 0.5),
    "(|x|<1)|x|~x": (abs(x) < 1) * abs(x) * x,
    r"f(x) = \begin{cases} -x, & x < 0 \\ x^2, & \text{if } x > 0. \end{cases}": np.where(x < 0, -x, x**2),
    r"2\begin{cases} 1 & x = 0 \\ x & \text{otherwise} \end{cases}": 2 * np.where(x == 0, 1, x),
    r"\left\{\begin{array}{ll} x & 0 < x \le 1 \end{array}\right.": np.where((x >= 0) & (x <= 1), x, np.nan),
    "Piecewise[{{x, x < 0}, {2, x > 1}}]": np.where(x < 0, x, 2 * (x > 1)),
    "Piecewise((x, x < 0), (2, True))": np.where(x < 0, x, 2),
    "math.remainder(x, 1)": [math.remainder(value, 1) for value in x],
    "math.remainder(x, -0.4)": [math.remainder(value, -0.4) for value in x],
    "np.remainder(x, -1)": np.remainder(x, -1),
    "Sinc[x] + sympy.sinc(x) + special.sinc(x)": 2 * np.sinc(x / np.pi) + np.sinc(x),
    "sympy.jn(2, x)": sp.spherical_jn(2, x),
    "ArcTan[x, 1]": np.arctan2(1, x),
}


@pytest.mark.parametrize("typed", MEANINGS)
def test_meaning(typed):
    f = formula(typed)
    np.testing.assert_allclose(f(x), MEANINGS[typed], rtol=1e-13, atol=1e-15)
    assert formula(f.text) == f


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("square(x)", "x^2"),
        ("sp.jn(1, x)", "besselj(1, x)"),
        ("sp.yn(1, x)", "bessely(1, x)"),
        ("step(0.5, x)", "heaviside(0.5, x)"),
        ("=LOG(X)", "ln(x)"),
        ("=ATAN2(X, 1)", "arctan2(x, 1)"),
    ],
)
def test_a_name_that_two_languages_use_differently_is_read_with_a_warning(typed, meant):
    with pytest.warns(AccuracyWarning, match="was read as"):
        f = formula(typed)
    assert f == formula(meant)


def test_that_warning_is_given_at_each_solve_and_on_a_page():
    for _ in range(2):  # the text is read once, and a page's numbers come from a cache
        with pytest.warns(AccuracyWarning, match="square wave"):
            solve("u' = square(x)", "u(0) = 0", (0, 1))
        assert sum("square wave" in note for note in Accuracy(f="square(x)").runner.current().notes) == 1


@pytest.mark.parametrize(
    "typed",
    [
        *[f"{heading} = x^2" for heading in ("T_n(x)", "f_n", "v_x", "E_z", "df", "fprime", "slope", "gegenbauer(x)")],
        "torch.max(x^2, 0)",
        "piecewise = x^2",
    ],
)
def test_spellings_of_the_first_release_keep_their_meaning(typed):
    np.testing.assert_array_equal(formula(typed)(x), x**2)


def test_a_guess_may_be_headed_by_an_unknown_that_looks_like_a_derivative():
    s = solve("u_x' = flux; flux' = 0", "u_x(0) = 0; flux(0) = 2", (0, 1), guess="u_x(x) = x; flux = 1")
    assert s["u_x"](1) == pytest.approx(2)


def test_an_exponent_in_two_brackets_is_a_power_where_it_can_be_no_order():
    assert read("u'' = u^{(1 + x)} + u'^{(1/3)}")[0] == "u'' = u^(1 + x) + u'^(1/3)"


@pytest.mark.parametrize("typed", ["(x & 1)", "(x>0)&(x<1)", "~(x>0)"])
def test_logic_needs_tests_in_brackets(typed):
    with pytest.raises(InputError, match=r"joins tests|in brackets"):
        formula(typed)


@pytest.mark.parametrize(
    "heading", ["u_x", "u_x(0,t)", "ux", "u'", "du/dx", "∂u/∂x", "dudx", "flux", "q", "-k*u_x", "u_t"]
)
def test_a_heading_that_names_a_derivative_is_refused(heading):
    with pytest.raises(InputError, match="derivative or a flux") as refusal:
        solve_telegraph(b1=0, b2=0, f=0, u0="sin(pi*x)", v0=0, right=0, left=f"{heading} = 0")
    assert refusal.value.argument == "left"


def test_a_heading_that_names_the_function_is_welcome():
    for argument, heading in ("v0", "u_t(x,0)"), ("left", "u(0,t)"), ("f", "q"), ("u0", "u_0(x)"), ("f", "u_exact"):
        assert formula(f"{heading} = 2", argument=argument)(1) == 2


def test_a_bracket_that_may_be_a_factor_is_cautioned_against():
    for _ in range(2):  # the text is read once
        with pytest.warns(AccuracyWarning, match=r"y\[1-t\].*y\*\(1-t\)"):
            reflected = solve("y' = y(1-t)", "y(0) = 1", (0, 1))
    assert solve("y' = y[1-t]", "y(0) = 1", (0, 1))(1) == reflected(1)
    assert solve("y' = y*(1-t)", "y(0) = 1", (0, 1))(1) == pytest.approx(math.exp(0.5))
    for typed in "y' = Asin(t)", "y' = Bi(1 - y)", "y' = gamma(1 - y)":
        assert read_system(typed, ()).cautions
    for typed in "y' = y(t/2) + y(0)", "y' = int(y(t - s), s, 0, t)", "y' = gamma(1 + t) + Gamma(y)":
        assert not read_system(typed, "y(1 - 1) = 1").cautions
