"""The special functions against mpmath, and at arguments for which SciPy alone would take hours."""

import itertools

import mpmath as mp
import numpy as np
import pytest
import scipy.special as sp

from explorer.core import InputError, formula
from explorer.core.formulas.functions import FUNCTIONS


def mittag_leffler(alpha, beta, z):
    """The series, with as many digits as it cancels."""
    radius = abs(z) ** (1 / alpha)
    with mp.workdps(30 + int(radius)):
        count = int((4 * radius + 40 + abs(beta)) / alpha)
        return complex(mp.fsum(mp.mpmathify(z) ** k * mp.rgamma(mp.mpf(alpha) * k + beta) for k in range(count)))


@pytest.mark.parametrize("alpha", [0.45, 0.8, 0.999, 1, 1.5, 2, 3.7])
def test_mittag_leffler(alpha):
    z = np.outer([-1, 1], np.array([0, 0.9, 2.3, 9, 31]) ** alpha).ravel()
    for beta in alpha, 1, 2, -3.5, 17.5:
        exact = [mittag_leffler(alpha, beta, point).real for point in z]
        np.testing.assert_allclose(formula(f"mittagleffler({alpha:.3f},{beta},x)")(z), exact, rtol=2e-12)


def test_mittag_leffler_far_out_and_off_the_axis():
    x = np.logspace(-3, 12, 200)
    np.testing.assert_allclose(formula("MittagLefflerE[1/2, -x]")(x), sp.erfcx(x), rtol=1e-13)
    np.testing.assert_allclose(formula("mlf(2, -x^2)")(x[x < 1e3]), np.cos(x[x < 1e3]), atol=1e-12)
    np.testing.assert_allclose(formula("mlf(1, 2, -x)")(x), -np.expm1(-x) / x, rtol=1e-13)
    assert formula("mlf(1/2, x)")([27, 30, 1e300]).tolist() == [np.inf] * 3
    z = 4 * np.exp(1j * np.arange(7))
    exact = [mittag_leffler(0.7, 1.2, point) for point in z]
    np.testing.assert_allclose(FUNCTIONS["mittagleffler"].compute(0.7, 1.2, z), exact, rtol=1e-12)


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("mittagleffler(2, 2, x - 1)", lambda x: mp.sinc(mp.sqrt(1 - x))),
        ("gegenbauer(1, -0.3, x) + gegenbauer(0, 0, x)", lambda x: 1 - 0.6 * x),
        ("gegenbauer(300, 2, x)", lambda x: mp.gegenbauer(300, 2, x)),
        ("gegenbauer(2.5, 0.7, x)", lambda x: mp.gegenbauer(2.5, 0.7, x)),
        ("gegenbauerg(5, -0.4, x)", lambda x: mp.gegenbauer(5, -0.4, x) / mp.gegenbauer(5, -0.4, 1)),
        ("chebyshevt(6, x) + chebyshevu(3, x)", lambda x: mp.chebyt(6, x) + mp.chebyu(3, x)),
        ("LegendreP[4, x] + legendrep(1/2, x)", lambda x: mp.legendre(4, x) + mp.legendre(0.5, x)),
        ("polygamma(1, x - 3) + polygamma(2, x - 7)", lambda x: mp.psi(1, x - 3) + mp.psi(2, x - 7)),
    ],
)
def test_values_and_two_derivatives(typed, exact):
    x, f = [-0.85, -0.3, 0.1, 0.7], formula(typed)
    assert formula(f.text) == f
    for order in range(3):
        wanted = [float(mp.diff(exact, point, order)) for point in x]
        np.testing.assert_allclose(f.derivative(order)(x), wanted, rtol=1e-11, atol=1e-14)


def test_far_arguments_and_high_orders_keep_their_values():
    assert formula("polygamma(1, -1e12 + 0.5)")(0) == pytest.approx(np.pi**2 - 1e-12, rel=1e-14)
    assert formula("polygamma(3, x)")([-1e-20, -4]) == pytest.approx([6e80, np.inf], rel=1e-14)
    assert formula("bessely(2000, x)")(2500) == pytest.approx(sp.yv(2000, 2500), rel=1e-10)


@pytest.mark.parametrize("name", [name for name, function in FUNCTIONS.items() if function.cost > 1])
def test_no_argument_makes_a_function_slow(name):
    """Each of these would not end if the work grew with an argument."""
    function, sizes = FUNCTIONS[name], [0, 1, 2.5, 2e9, 1e12 + 0.5, 1e18, 1e300, np.inf, np.nan]
    values = np.r_[sizes, -np.array(sizes[1:-1])]
    with np.errstate(all="ignore"):
        for orders in itertools.product(values, repeat=function.most - 1):
            assert function.compute(*orders, values).shape == values.shape


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("polygamma(1e9, x)", "whole order from 0 to 170"),
        ("gegenbauer(1e6, 1, x)", "degree up to 1000"),
        ("gegenbauer(40.5, 1, x)", "any degree up to 8"),
        ("mittagleffler(0, x)", "0 < alpha"),
        ("mittagleffler(x, 0.5)", "orders first"),
    ],
)
def test_an_order_past_its_limit_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        formula(typed)


def test_special_functions_count_in_the_work_of_a_call():
    with pytest.raises(InputError, match="points at a time"):
        formula(" + ".join(f"besselj({k}, x)" for k in range(400)))(np.zeros(10**5))
