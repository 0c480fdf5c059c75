"""Text as people type and paste it, against NumPy's and SciPy's values of what it means."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.special as sp
from numpy import cos, e, exp, log, pi, sin, sqrt

from explorer.core.errors import InputError
from explorer.core.formulas import formula

x = np.linspace(0.1, 0.9, 7)
CASES = json.loads((Path(__file__).parents[2] / "cases" / "formulas.json").read_text(encoding="utf-8"))

PYTHON = {
    "lambda x: np.power(x, 2)*numpy.arctan(x)": x**2 * np.arctan(x),
    "f = lambda t: t**2  # square": x**2,
    "def f(x):\n    return scipy.special.jv(0, x)": sp.j0(x),
    "special.k1(x) + math.e": sp.k1(x) + e,
    "scipy.special.airy(x)[2]": sp.airy(x)[2],
    "1_000*1e-3*x": x,
    "np.heaviside(x - 0.5,1) + np.maximum(x,0.3)": np.heaviside(x - 0.5, 1) + np.maximum(x, 0.3),
    "np.where(x < 0.5, np.sqrt(0.5 - x), 2)": np.where(x < 0.5, sqrt(abs(0.5 - x)), 2),
    "np.clip(x, 0.2, 0.6) + np.ones_like(x)": np.clip(x, 0.2, 0.6) + 1,
    "np.sinc(x - 0.5)": np.sinc(x - 0.5),
    "math.log(x,3)": log(x) / log(3),
    "x**1/2": x / 2,
    "2**-x**2": 2 ** -(x**2),
    "x--x+-1": 2 * x - 1,
    "x/2/3*4": x * 2 / 3,
    "2^3^2": 512,
    '"sin(x)"': sin(x),
    "(1 +\n x)": 1 + x,
}
MATLAB = {
    "f = @(x) x.^2./(1+x); % a comment": x**2 / (1 + x),
    "(x>0.5).*x + (x<=0.5)": (x > 0.5) * x + (x <= 0.5),
    "1.e-1.*x + ...\n 2": 0.1 * x + 2,
    "nthroot(-x, 5) + mod(x, 0.25)": -(x**0.2) + x % 0.25,
    "besselj(0,5*x) + airy(2, x)": sp.j0(5 * x) + sp.airy(x)[2],
}
LATEX = {
    r"$\left| x-\frac12 \right|$": abs(x - 0.5),
    r"\[ \dfrac{\sin x}{x} \]": sin(x) / x,
    r"\begin{equation} f(x) &= x^{2}. \end{equation}": x**2,
    r"\sin x \cos x": sin(x) * cos(x),
    r"\sin^2 x - \cos^{2}x": -cos(2 * x),
    r"\sin 2\pi x": sin(2 * pi * x),
    r"\sin\frac{\pi x}{2}": sin(pi * x / 2),
    r"\sin^{2}{\left(x \right)}": sin(x) ** 2,
    r"\sin x \cdot e^x": sin(x) * exp(x),
    r"e^x\sin x": exp(x) * sin(x),
    r"\sqrt[3]{-x} + \sqrt[4]{x} + \sqrt x": -np.cbrt(x) + x**0.25 + sqrt(x),
    r"\mathrm{e}^{-x}\,\operatorname{erf}(x)": exp(-x) * sp.erf(x),
    r"{\rm e}^x \times 2 \div 4": exp(x) / 2,
    r"\log_{10} x + \log_2x + \log_3(x)": np.log10(x) + np.log2(x) + log(x) / log(3),
    r"\frac1x + \frac x2 + \frac\pi2": 1 / x + x / 2 + pi / 2,
    r"\max\{x, 0.5\} + \lfloor 4x \rfloor": np.maximum(x, 0.5) + np.floor(4 * x),
    r"\Gamma(x) J_0(x) \bigl[1 + x\bigr]": sp.gamma(x) * sp.j0(x) * (1 + x),
    r"\\sin\\left(x\\right)": sin(x),
    r"x\,2^{x}": x * 2**x,
    "x^23": x**23,
    "xe^{-x}": x * exp(-x),
}
WORD_PROCESSORS = {
    "eˣ + e⁻ˣ² + x⁻¹ + x¹⁰": exp(x) + exp(-(x**2)) + 1 / x + x**10,
    "½x + ∛x + x^¼": x / 2 + np.cbrt(x) + x**0.25,
    "y = 3x – 1 ÷ 4": 3 * x - 0.25,
    "𝑥²＋１": x**2 + 1,
    "\ufeff2\u00a0𝜋\u200b𝑥": 2 * pi * x,
    "sin\u2061〖2x〗": sin(2 * x),
    "sin²x + log₂x": sin(x) ** 2 + np.log2(x),
    "√(1−x²) + √3/2 + x√x": sqrt(1 - x**2) + sqrt(3) / 2 + x**1.5,
    "1.5×10⁻³x + 1e−3": 0.0015 * x + 0.001,
    "x ↦ x³": x**3,
}
OTHERS = {
    "Sin[x]^2 + E^x Log[2, x] + ArcTan[Pi x]": sin(x) ** 2 + exp(x) * np.log2(x) + np.arctan(pi * x),
    "=SIN(PI()*X)": sin(pi * x),
    "xsinx + sinxcosx + 2pix": x * sin(x) + sin(x) * cos(x) + 2 * pi * x,
    "x^2sin(x) + x^2(1-x) + x^2e^x": x**2 * (sin(x) + 1 - x + exp(x)),
    "2e^-x + x/(2e)": 2 * exp(-x) + x / (2 * e),
    "e^-x sin x": exp(-x) * sin(x),
    "sin x + 1": sin(x) + 1,
    "sin x/x": sin(x) / x,
    "||x|-1|": 1 - x,
    "|x|-2|x-1|": 3 * x - 2,
    "|x||x-1|": x * (1 - x),
    "|2|x|-1|": abs(2 * x - 1),
    "ln|x-1|": log(1 - x),
    "x^3/3!": x**3 / 6,
    "(0.2 < x < 0.6)": (x > 0.2) & (x < 0.6),
    "arcsech(x) + acot(x)": np.arccosh(1 / x) + np.arctan(1 / x),
    "x + 1/cosh(1000)": x,
}
MEANINGS = PYTHON | MATLAB | LATEX | WORD_PROCESSORS | OTHERS


@pytest.mark.parametrize("typed", MEANINGS)
def test_meaning(typed):
    f = formula(typed)
    np.testing.assert_allclose(f(x), MEANINGS[typed], rtol=1e-13, atol=1e-15)
    assert formula(f.text) == f


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["typed"])
def test_case(case):
    if "refuse" in case:
        with pytest.raises(InputError):
            formula(case["typed"])
    else:
        meant = eval(case["means"], {**vars(np), "x": x})
        np.testing.assert_allclose(formula(case["typed"])(x), meant, rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    ("typed", "position", "one", "other"),
    [
        ("1/2x", 3, "1/(2*x)", "(1/2)*x"),
        ("1/2 sin(x)", 4, "1/(2*sin(x))", "(1/2)*sin(x)"),
        ("x²/2π", 4, "x²/(2*π)", "(x²/2)*π"),
        ("e^2x", 3, "e^(2*x)", "(e^2)*x"),
        ("e^xsin(x)", 3, "e^(x*sin(x))", "(e^x)*sin(x)"),
        ("x^2x", 3, "x^(2*x)", "(x^2)*x"),
        ("x^1/2", 3, "x^(1/2)", "(x^1)/2"),
        ("2.^x.^2", 4, "(2^x)^", "2^(x^"),
        ("√2x", 2, "√(2*x)", "√(2)*x"),
        ("sin x^2", 5, "sin(x^2)", "sin(x)^2"),
        ("sin x/2", 5, "sin(x/2)", "sin(x)/2"),
        ("sin 2*x", 5, "sin(2*x)", "sin(2)*x"),
        ("ln 2 x", 5, "ln(2*x)", "ln(2)*x"),
        ("sin2x", 0, "sin(2*x)", "sin(x)^2"),
        ("sin⁻¹x", 3, "asin(", "1/sin("),
        ("x2", 0, "x^2", "x*2"),
        ("(x+1)2", 5, "(x+1)^2", "(x+1)*2"),
        ("ex", 0, "e^x", "e*x"),
        ("e(x)", 1, "exp(x)", "e*(x)"),
        ("2e-x", 1, "2*e ", "2*e^"),
        ("2 3", 2, "2*3", "one number"),
        ("2½", 1, "2 + ½", "2*½"),
        ("1,000", 1, "1.000", "1000"),
        ("0·5x", 1, "0.5", "0*5"),
        ("step(x-0,5)", 8, "0.5", "0 and then 5"),
        ("max(x, 0,5)", 8, "0.5", "0 and then 5"),
        ("|x|x|x|", 2, "abs(x)*x*abs(x)", "abs(x*abs(x)*x)"),
        ("sinc(x)", 0, "sin(x)/x", "sin(pi*x)/(pi*x)"),
        ("log(2, x)", 0, "log(a)/log(b)", "log(b)/log(a)"),
        ("x[0]", 1, "x*[0]", "index"),
    ],
)
def test_ambiguous_text_is_refused_with_its_position_and_both_readings(typed, position, one, other):
    with pytest.raises(InputError) as refusal:
        formula(typed, argument="f")
    assert (refusal.value.position, refusal.value.argument) == (position, "f")
    assert all(part in str(refusal.value) for part in (f"character {position + 1} ", one, other))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("sinn(x)", "Did you mean sin?"),
        ("sqr(x)", "Did you mean sqrt?"),
        ("epx(x)", "Did you mean exp?"),
        ("H(x)", "step("),
        ("t^2", "may use x"),
        ("1j*x", "imaginary"),
        ("х + 1", "cyrillic"),
        ("\frac{1}{2}", "raw string"),
        ("x % 2", "mod(a, b)"),
        ("x if x > 0 else 0", "where("),
        ("x > 0", "must be in brackets"),
        ("np.max(x, 0)", "reduces an array"),
        ("besselj(x)", "2 arguments"),
        ("x +", "missing after “+”"),
        ("* x", "missing before “*”"),
        ("(x]", "does not match"),
        ("x)", "closes nothing"),
        ("|x", "do not pair up"),
        ("sin", "needs an argument"),
        ("x\n2x", "new line"),
        ("sin(x) = x", "“=” cannot stand here"),
        ("x'", "prime"),
        ("f(x) =", "missing"),
        ("x/0", "1/0 is not a finite"),
        ("x*sqrt(-1)", "sqrt(-1) is not a finite real"),
        ("1e999", "too large"),
        ("np.inf", "infinite"),
        (" $ ", "empty"),
        (None, "must be text"),
    ],
)
def test_a_mistake_is_explained(typed, message):
    with pytest.raises(InputError) as refusal:
        formula(typed)
    assert message in str(refusal.value)


def test_parameters():
    given = {"eps": 2, "ω₀": "2*pi", "e": 3, "gamma": 5, "lambda": 7}
    assert formula("ε + omega_0 + e + gamma(1 + x) + λ", parameters=given)(1) == pytest.approx(22 + 2 * pi)


def test_a_parameter_is_never_cut_out_of_a_longer_name():
    with pytest.raises(InputError, match=r"Did you mean a\*x"):
        formula("ax", parameters={"a": 2})


@pytest.mark.parametrize("given", [{"pi": 3}, {"sin": 1}, {"x": 1}, {"a b": 1}, {1: 1}, {"a": np.nan}, {"a": "x"}, [1]])
def test_bad_parameters(given):
    with pytest.raises(InputError) as refusal:
        formula("x", parameters=given)
    assert refusal.value.argument == "parameters"


def test_a_heading_does_not_reorder_the_variables():
    assert formula("@(t, x) x - t", ("x", "t"))(5, 2) == 3
    assert formula("u(x, 0) = x²")(3) == 9
