"""Values and derivatives of every function, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.syntax.equations import read_system
from explorer.core.formulas.tree import EIGENVALUE, ZERO, Call, Unknown, Variable, find

SAME_NAME = (
    "exp expm1 log log1p log10 sqrt cbrt sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh "
    "atanh sign floor ceil erf erfc gamma airyai airybi"
)
TRUTH = {f"{name}(x^2 + 0.1)": lambda x, name=name: getattr(mp, name)(x**2 + 0.1) for name in SAME_NAME.split()}
TRUTH |= {f"bessel{c}(1.5, 2x)": lambda x, c=c: getattr(mp, f"bessel{c}")(1.5, 2 * x) for c in "jyik"}
TRUTH |= {
    "acosh(1 + x)": lambda x: mp.acosh(1 + x),
    "log2(x)": lambda x: mp.log(x, 2),
    "lgamma(x)": mp.loggamma,
    "polygamma(1, x)": lambda x: mp.psi(1, x),
    "mittagleffler(0.5, x)": lambda x: mp.exp(x**2) * mp.erfc(-x),
    "gegenbauerc(7, 1.3, x) + gegenbauerg(3, 0, x)": lambda x: mp.gegenbauer(7, 1.3, x) + mp.chebyt(3, x),
    "erfcx(x)": lambda x: mp.exp(x**2) * mp.erfc(x),
    "airyaiprime(x)": lambda x: mp.airyai(x, 1),
    "airybiprime(x)": lambda x: mp.airybi(x, 1),
    "sphericalj(0, -3x)": lambda x: mp.sinc(3 * x),
    "atan2(x^2, 0.5 - x)": lambda x: mp.atan2(x**2, 0.5 - x),
    "abs(x - 0.5)^3": lambda x: abs(x - 0.5) ** 3,
    "step(x - 0.5)*e^x": lambda x: (x > 0.5) * mp.exp(x),
    "where(x < 0.5, x^3, cos(x))": lambda x: x**3 if x < 0.5 else mp.cos(x),
    "max(x^3, 0.1, 0.2 - x^2) + min(e^x, 2x + 0.6)": lambda x: max(x**3, 0.1, 0.2 - x**2) + min(mp.exp(x), 2 * x + 0.6),
    "x^x + 2^x": lambda x: x**x + 2**x,
    "x*sin(x)/(1 + x)*cos(x)/e^x*3": lambda x: 3 * x * mp.sin(x) * mp.cos(x) / (1 + x) / mp.exp(x),
    "real(x^2) + imag(x) + conj(x^3)": lambda x: x**2 + x**3,
}


def test_every_function_is_checked():
    assert {node.name for text in TRUTH for node in find(Call, formula(text).tree)} == set(FUNCTIONS)


@pytest.mark.parametrize("text", TRUTH)
def test_value_and_two_derivatives(text):
    f = formula(text)
    for order in range(3):
        truth = [float(mp.diff(TRUTH[text], x, order)) for x in (0.3, 0.8)]
        np.testing.assert_allclose(f.derivative(order)([0.3, 0.8]), truth, rtol=1e-12, atol=1e-14)


def test_derivatives_of_a_whole_power_are_finite_at_zero():
    f = formula("x^n", parameters={"n": 2})
    assert [f.derivative(order)(0) for order in range(5)] == [0, 0, 2, 0, 0]


def test_the_slope_of_tanh_keeps_its_digits_in_the_tail():
    assert formula("tanh(x)").derivative()(30) == pytest.approx(4 * np.exp(-60), rel=1e-14, abs=0)


def test_the_sixteenth_derivative_of_a_composition():
    truth = float(mp.diff(lambda x: mp.exp(mp.sin(x)) / (2 + x**2), 0.5, 16))
    assert formula("exp(sin(x))/(2 + x^2)").derivative(16)(0.5) == pytest.approx(truth, rel=1e-10)


def test_derivative_by_a_second_variable():
    assert formula("x*t^3", ("x", "t")).derivative(2, "t")(5, 2) == 60


def test_a_varying_order_is_refused():
    with pytest.raises(InputError, match="order is not constant"):
        formula("besselj(x, 1)").derivative()


def test_partial_derivatives_hold_other_unknowns_and_integrals_fixed():
    tree = read_system("x*u*u'^2 + int(u(s), s, 0, 1) = lambda*u", []).equations[0].residual
    assert to_text(differentiate(tree, Unknown("u", (Variable("x"),), (1,)))) == "x*u*(2*u')"
    assert to_text(differentiate(tree, EIGENVALUE)) == "-u"
    assert differentiate(tree, Unknown("u", (Variable("x"),), (2,))) is ZERO


def test_switches():
    f = formula("|x - 1| + step(x - 2) + max(x, 3) + (x - 4)^1.5 + (x - 5)^2 + sqrt(2) + 2^x")
    assert [g.text for g in f.switches()] == ["x - 1", "x - 2", "x - 3", "x - 4"]
