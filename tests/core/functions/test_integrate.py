import math

import numpy as np
import pytest
from numpy import inf, pi, sqrt

from explorer.core import AccuracyWarning, InputError, SolveError, formula, integrate
from explorer.core.errors import collect_warnings

HARD = [
    ("x^-0.99", 0, 1, 100),
    ("(1 - x)^-0.9", 0, 1, 10),
    ("log(1 - x)^2/sqrt(1 - x)", 0, 1, 16),
    ("sqrt(tan(x))", 0, "pi/2", pi / sqrt(2)),
    ("1/sqrt(abs(x - 0.3))", 0, 1, 2 * sqrt(0.3) + 2 * sqrt(0.7)),
    ("abs(x)^-0.9", -1, 2, 10 + 10 * 2**0.1),
    ("(x + 1e-20)^-0.9", 0, 1, 9.9),
    ("exp(-(x - 116)^2)", 0, inf, sqrt(pi)),
    ("exp(-x^2)", -1e9, 1e9, sqrt(pi)),
    ("exp(-x^2)", "inf", "-∞", -sqrt(pi)),
    ("x^-1.01", 1, inf, 100),
    ("1/(sqrt(x)*(1 + x))", 0, inf, pi),
    ("x^3/(exp(x) - 1)", 0, inf, pi**4 / 15),
    ("exp(x)/(1 + exp(x))^2", -inf, inf, 1),
    ("exp(-x/1e23)", 0, inf, 1e23),
    ("exp(-1e12 x)", 0, inf, 1e-12),
    ("exp(-x)*abs(sin(x))", 0, inf, 0.5 / np.tanh(pi / 2)),
    ("floor(x)", 0, 100, 4950),
]


@pytest.mark.parametrize("as_text", [True, False])
@pytest.mark.parametrize(("text", "a", "b", "truth"), HARD)
def test_hard_integrals_are_right_without_a_warning(text, a, b, truth, as_text):
    f = formula(text)
    assert integrate(text if as_text else lambda x: f(x), a, b) == pytest.approx(truth, rel=1e-12, abs=0)


def test_arguments():
    assert integrate("exp(i*k*t)", 0, "pi/k", variable="t", parameters={"k": 2}) == pytest.approx(1j, rel=1e-15)
    assert type(integrate(math.exp, -inf, 0)) is float
    assert (integrate(2, 1, 4), integrate("1/x", 0, 0)) == (pytest.approx(6, rel=1e-15), 0)


@pytest.mark.parametrize("seed", range(12))
def test_a_typed_peak_is_found_anywhere(seed):
    random = np.random.default_rng(seed)
    centre = 10 ** random.uniform(-6, 12)
    width = centre * 10 ** random.uniform(-7, -1)
    with collect_warnings():
        found = integrate("exp(-((x - c)/w)^2)/w + exp(-x)", 0, inf, parameters={"c": centre, "w": width})
    assert found == pytest.approx(1 + sqrt(pi), rel=1e-8)


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("sin(1/x)", 0, 1, 0.5040670619069284),
        ("1/(x log(x)^2)", 2, inf, 1 / np.log(2)),
        ("(1 - x + 1e-13)^-0.5", 0, 1, 2 - 2 * sqrt(1e-13)),
    ],
)
def test_a_doubtful_integral_says_how_far_it_may_be_off(f, a, b, truth):
    with pytest.warns(AccuracyWarning, match="may be off by") as caught:
        found = integrate(f, a, b)
    assert abs(found - truth) <= float(str(caught[0].message).split("by ")[1].split(",")[0])


def test_noise_beside_a_removable_singularity_is_not_chased():
    with collect_warnings():
        assert integrate(lambda x: (1 - np.cos(x)) / x**2, 0, 1) == pytest.approx(0.48638537623532274, rel=1e-11)


def test_a_callable_that_shows_nothing_is_not_taken_for_zero():
    with pytest.warns(AccuracyWarning, match="wherever it was sampled"):
        integrate(lambda x: np.exp(-((x - 1e9) ** 2)), 0, inf)


@pytest.mark.parametrize(
    ("f", "a", "b", "error", "cause"),
    [
        ("1/x", -1, 2, SolveError, "diverges near x = 0"),
        (np.tan, 0, 2, SolveError, "diverges near x = 1.57"),
        ("1/(x log(x))", 2, inf, SolveError, "diverges toward x = inf"),
        ("x^9/(1 + x^10)", 0, inf, SolveError, "diverges"),
        ("x", -inf, inf, SolveError, "diverges"),
        ("sin(x)", 0, inf, SolveError, "oscillates"),
        ("sqrt(x)", -1, 1, InputError, "not real"),
        ("x", 0, np.nan, InputError, "b must be"),
        (None, 0, 1, InputError, "f must be"),
    ],
)
def test_refusals(f, a, b, error, cause):
    with pytest.raises(error, match=cause):
        integrate(f, a, b)


@pytest.mark.parametrize(
    ("f", "a", "truth"),
    [
        ("sin(x)/x", 0, np.pi / 2),
        ("sin(x^2)", 0, (np.pi / 8) ** 0.5),
        ("besselj(0, x)", 0, 1),
        ("sin(x)^2/x^2", 0, np.pi / 2),
        ("exp(i*x)/(1 + x^2)", -np.inf, np.pi / np.e),
        (lambda x: np.cos(x / 1e3) / np.sqrt(x), 0, (500 * np.pi) ** 0.5),
    ],
)
def test_waves_without_end(f, a, truth):
    assert integrate(f, a, np.inf) == pytest.approx(truth, rel=1e-10)


@pytest.mark.parametrize("f", ["sin(x)*(1 + 1/x)", "sin(x)^2/x", "sin(x)/x + 1e-8*exp(-((x - 1e7)/1e6)^2)"])
def test_waves_are_not_summed_where_they_diverge_or_hide_a_peak(f):
    with pytest.raises(SolveError):
        integrate(f, 1, np.inf)
