import math

import numpy as np
import pytest
from numpy import inf, pi
from numpy.testing import assert_allclose
from scipy.special import jn_zeros

from explorer.core import AccuracyWarning, InputError, SolveError, approximate, formula


def opaque(text):
    """The formula as a callable that tells nothing of itself."""
    function = formula(text)
    return lambda x: function(x)


@pytest.mark.parametrize("given", [str, opaque])
@pytest.mark.parametrize(
    ("text", "domain"),
    [
        ("sin(100x)*exp(x)", (-1, 3)),
        ("abs(x - 0.3) + sign(x - 0.71)", (0, 1)),
        ("sqrt(x)", (0, 2)),
        ("1 + exp(-1e7 (x - 0.3)^2)", (0, 1)),
        ("1e-200/(1 + 25x^2)", (-1, 1)),
        ("tanh(x)", (-inf, inf)),
        ("exp(-(x - 116)^2) + 1/(1 + x)", (0, inf)),
    ],
)
def test_values_are_within_their_estimate(text, domain, given):
    f = approximate(given(text), domain)
    x = np.clip(np.r_[np.random.default_rng(0).uniform(-1, 3, 2000), 0.3, 115.5, 1e9, -1e30, 1e60], *domain)
    truth = formula(text)(x)
    assert np.abs(f(x) - truth).max() <= 2 * f.error_estimate <= 2e-12 * np.abs(truth).max()


@pytest.mark.parametrize(
    ("f", "domain", "roots"),
    [
        ("besselj(0, x)", (0, 100), jn_zeros(0, 32)),
        ("sin(x)", (0, "4pi"), pi * np.arange(5)),
        ("1 - cos(x)", (-1, 20), 2 * pi * np.arange(4)),
        ("(x - 0.3)^3", (0, 1), [0.3]),
        ("x^4 (x - 0.5)^2", (-1, 1), [0, 0.5]),
        ("(x - 0.3)(x - 0.31)(x - 0.32)", (0, 1), [0.3, 0.31, 0.32]),
        ("(x - 0.3)^2 + 1e-11", (0, 1), []),
        ("abs(x - 0.3)", (0, 1), [0.3]),
        (lambda x: abs(x - 0.3) - 0.1, (0, 1), [0.2, 0.4]),
        ("sign(x - 0.3)", (0, 1), []),
        (lambda x: np.sign(x - 0.3), (0, 1), []),
        ("(x - 2)*exp(-x)", (0, inf), [2]),
        ("exp(i*x) - 1", (1, 14), [2 * pi, 4 * pi]),
        ("sin(x - 1e6)", (1e6 + 1, 1e6 + 4), [1e6 + pi]),
    ],
)
def test_roots(f, domain, roots):
    found = approximate(f, domain, tol=1e-8 if domain[0] > 1e5 else 1e-12).roots()
    assert len(found) == len(roots)
    assert_allclose(found, roots, rtol=1e-13, atol=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_random_simple_and_touching_roots(seed):
    random = np.random.default_rng(seed)
    roots = np.linspace(-0.8, 0.8, 5) + random.uniform(-0.1, 0.1, 5)
    powers, scale = random.integers(1, 3, 5), 10 ** random.uniform(-20, 20)
    f = approximate(lambda x: scale * np.exp(x) * np.prod((x[..., None] - roots) ** powers, axis=-1), (-1, 1))
    assert_allclose(f.roots(), roots, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("text", "roots"), [("exp(-x^2)", []), ("max(x, 0)*(x - 2)", [2]), ("0", [])])
def test_no_root_is_drawn_from_noise(text, roots):
    with pytest.warns(AccuracyWarning, match="zero to within its error"):
        assert_allclose(approximate(text, (-20, 20)).roots(), roots)


@pytest.mark.parametrize(
    ("f", "domain", "least", "greatest"),
    [
        ("sin(x)", (0, 20), (1.5 * pi, -1), (pi / 2, 1)),
        ("x*exp(-x)", (0, inf), (0, 0), (1, 1 / math.e)),
        ("atan(x)", (-inf, inf), (-inf, -pi / 2), (inf, pi / 2)),
        ("-abs(x - 0.3)", (0, 1), (1, -0.7), (0.3, 0)),
        (lambda x: x if x < 0.3 else x - 1, (0, 1), (0.3, -0.7), (0.3, 0.3)),
        ("x + 2exp(-1e12 (x - 0.3)^2)", (0, 1), (0, 0), (0.3, 2.3)),
        ("2 + exp(i*x)", (1, 7), (pi, 1), (2 * pi, 3)),
        (3, (1, 2), (1, 3), (1, 3)),
    ],
)
def test_extremes(f, domain, least, greatest):
    f = approximate(f, domain, tol=1e-8 if "1e12" in str(f) else 1e-12)
    assert_allclose([f.argmin(), f.min(), f.argmax(), f.max()], [*least, *greatest], rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("given", [str, opaque])
def test_calculus(given):
    f, x = approximate(given("exp(sin(x))"), (0, 3)), np.linspace(0, 3, 50)
    slope = f.derivative()
    assert np.abs(slope(x) - np.cos(x) * np.exp(np.sin(x))).max() <= 2 * slope.error_estimate < 1e-9
    assert_allclose(slope.roots(), [pi / 2], rtol=1e-12)
    assert_allclose(slope.derivative()(x), f(x, derivative=2), rtol=0, atol=1e-9)
    assert slope.integral(2, "pi/2") == pytest.approx(math.e - math.exp(math.sin(2)), abs=1e-12)
    assert_allclose(slope.antiderivative()(x), f(x) - 1, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "total"), [("1/(1 + x^2)", pi / 2), ("(1 + x)^-1.5", 2), ("exp(-(x - 116)^2)", pi**0.5)]
)
def test_integrals_to_infinity(text, total):
    assert approximate(text, (0, inf)).integral() == pytest.approx(total, rel=1e-12)


def test_an_integral_to_infinity_may_diverge():
    for text in "1/(1 + x)", "tanh(x)":
        with pytest.raises(SolveError, match="diverges"):
            approximate(text, (0, inf)).integral()


def test_noise_is_not_chased():
    with pytest.warns(AccuracyWarning, match="near x = "):
        f = approximate(lambda x: (1 - np.cos(x)) / x**2, (0, 1))
    assert abs(f(0) - 0.5) <= f.error_estimate < 1e-7


@pytest.mark.parametrize(
    ("f", "domain", "error", "cause"),
    [
        ("1/x", (0, 1), InputError, "unbounded near x = 0"),
        (np.tan, (0, 2), InputError, "unbounded near x = 1.57"),
        ("log(x)", (0, 1), InputError, "unbounded"),
        ("sqrt(x)", (-1, 1), InputError, "not real"),
        ("x", (0, inf), InputError, "no limit"),
        ("log(1 + x)", (0, inf), InputError, "no limit"),
        ("sin(x)", (0, inf), SolveError, "oscillates"),
        ("y", (0, 1), InputError, "not a known name"),
        ("x", (1, 0), InputError, "a < b"),
        ("x", 1, InputError, "a < b"),
    ],
)
def test_refusals(f, domain, error, cause):
    with pytest.raises(error, match=cause):
        approximate(f, domain)


@pytest.mark.parametrize(
    ("f", "domain", "truth"),
    [
        ("exp(x) - 2", (0, 100), [np.log(2)]),
        ("exp(x)*sin(x)", (0, 50), np.pi * np.arange(16)),
        (lambda x: (x - 50) * np.exp(-x), (0, np.inf), [50]),
        ("exp(-x^2)", (-10, 10), []),
        ("(x - 1)^8", (0, 3), [1]),
    ],
)
def test_roots_where_the_function_is_far_below_its_largest_value(f, domain, truth):
    assert approximate(f, domain).roots() == pytest.approx(truth, rel=1e-10, abs=1e-12)


@pytest.mark.filterwarnings("ignore::explorer.core.AccuracyWarning")
@pytest.mark.parametrize(
    ("text", "roots"),
    [("cbrt(x - 1)", [1]), ("sqrt(4 - x^2)", [-2, 2]), ("sqrt(abs(x))", [0]), ("sqrt(abs(x - 1)) + 1e-4", [])],
)
def test_a_root_at_a_cusp(text, roots):
    f = approximate(text, (-2, 2))
    assert_allclose(f.roots(), roots, atol=1e-14)
    assert (np.abs(f(roots)) <= 2 * f.error_estimate).all()
