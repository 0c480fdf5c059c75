import math

import mpmath as mp
import numpy as np
import pytest
from numpy.polynomial import Chebyshev

from explorer.core import AccuracyWarning, InputError, error_bound, gauss_rule, optimal_matrix
from explorer.core.quadrature import eta as search
from explorer.core.quadrature.optimal import eta

AWKWARD = np.array([0.3, 1, -1, -0.8, 0.3, 0, 1e-300, -1e-17, -1 + 2e-16, -1 + 1e-9, 1 - 1e-16, 1 - 1e-9, -0.5])


@pytest.mark.parametrize("m", [0, 1, 2, 4, 9, 20, 21, 40])
@pytest.mark.parametrize("order", [1, 2, 5, 16])
@pytest.mark.parametrize("domain", [(-1, 1), (0.1, 0.7)])
def test_polynomials_are_integrated_exactly(m, order, domain):
    a, b = domain
    points = (a + b) / 2 + (b - a) / 2 * AWKWARD
    P = optimal_matrix(points, m, order=order, domain=domain)
    assert P.weights.shape == P.nodes.shape == (len(points), m + 1)
    for degree in {0, m // 2, m}:
        T = Chebyshev.basis(degree, domain)
        with mp.workdps(60):
            exact = [float(repeated_chebyshev_integral(degree, order, x, a, b)) for x in P.points]
        assert P.integrate(T) == pytest.approx(exact, rel=0, abs=1e-13 * np.abs(P.weights).sum(axis=1).max())


def repeated_chebyshev_integral(degree, order, x, a, b):
    """From the Taylor series of T_k about the left end."""
    half = (mp.mpf(b) - a) / 2
    u, derivative, total = (mp.mpf(x) - a) / half, mp.mpf(-1) ** degree, 0
    for j in range(degree + 1):
        total += derivative * u ** (j + order) / mp.factorial(j + order)
        derivative *= -mp.mpf(degree**2 - j**2) / (2 * j + 1)
    return total * half**order


@pytest.mark.parametrize(("m", "options"), [(8, {}), (30, {"m_max": 30, "alpha_b": 5}), (130, {"m_max": 200})])
def test_each_row_is_the_gauss_rule_of_its_alpha(m, options):
    P = optimal_matrix([-1 + 1e-9, -0.8, 0.1, 0.55, 1 - 1e-9, 1], m, **options)
    for x, alpha, nodes, row in zip(P.points, P.alphas, P.nodes, P.weights, strict=True):
        rule = gauss_rule(m, alpha)
        assert nodes == pytest.approx(rule.nodes, abs=1e-15)
        expected = rule.integration_matrix(points=[x])[0]
        assert row == pytest.approx(expected, rel=0, abs=1e-11 * np.abs(expected).max())


def test_a_row_near_the_left_end_keeps_its_digits():
    P = optimal_matrix([1e-200, 1e-20], 6, domain=(0, 3))
    assert P.integrate("1 + x") == pytest.approx([1e-200, 1e-20], rel=1e-13, abs=0)


def test_a_row_that_extrapolates_warns():
    with pytest.warns(AccuracyWarning, match="magnifies"):
        optimal_matrix([-1 + 1e-9], 30, m_max=30, alpha_b=20)


def test_a_legendre_point_on_a_node():
    P = optimal_matrix([1.0], 4)  # 0 is both
    assert P.weights[0] == pytest.approx(np.polynomial.legendre.leggauss(5)[1], abs=1e-15)


def test_a_zero_of_eta_gains_one_degree():
    P = optimal_matrix([-0.8], 8)
    assert P.alphas == pytest.approx([-0.34343245], abs=1e-8)
    assert P.integrate("x^9") == pytest.approx((0.8**10 - 1) / 10, abs=1e-15)
    assert 1e-12 < abs(P.integrate(np.exp)[0] - (math.exp(-0.8) - math.exp(-1))) < 1e-11


def test_eta_is_the_error_on_the_next_power():
    x = np.linspace(-1, 1, 15)
    P = optimal_matrix(x, 5)
    assert (x**7 + 1) / 7 - P.integrate("x^6") == pytest.approx(eta(x, 5, P.alphas) / 2**5, abs=1e-14)


def test_the_ends_and_the_fallbacks():
    for m in (0, 1, 8, 9):
        P = optimal_matrix([-1, 1], m)
        assert P.alphas.tolist() == [0.5, 0.5]
        assert not P.weights[0].any()
    assert optimal_matrix([-1 + 1e-9], 8, alpha_a=0.5).alphas == 0.5
    assert optimal_matrix([-1 + 1e-9], 8, alpha_a=0.5, alpha_b=-0.4).alphas == -0.4
    assert (optimal_matrix([-1, 0.2, 1], 9, m_max=8, alpha_a=0.25).alphas == 0.25).all()
    assert optimal_matrix(AWKWARD, 9, r=0.2).alphas.max() <= 0.2
    assert optimal_matrix([], 4).integrate("x").shape == (0,)
    assert optimal_matrix(0.5, 4).weights.shape == (1, 5)


def test_mirror_points_share_one_search(monkeypatch):
    searched, scan = [], search.scan
    monkeypatch.setattr(search, "scan", lambda x, m, r: searched.append(len(x)) or scan(x, m, r))
    points = np.linspace(0, 1, 22)[1:-1]  # symmetric only to rounding
    even, odd = (optimal_matrix(points, m, domain=(0, 1)) for m in (8, 9))
    assert searched == [10, 20]
    assert (even.alphas == even.alphas[::-1]).all()
    assert even.evaluations <= 10 * 9 < odd.evaluations


def test_a_row_does_not_depend_on_the_others():
    points = np.random.default_rng(1).uniform(-1, 1, 1500)
    assert (optimal_matrix(points, 9).alphas[-3:] == optimal_matrix(points[-3:], 9).alphas).all()


@pytest.mark.parametrize("m", [8, 24])
def test_hadamard_is_the_papers_formula(m):
    points, options = [0.4, 1.7, 3], {"domain": (0, 3)}
    first, third = (
        optimal_matrix(points, m, **options),
        optimal_matrix(points, m, order=3, repeated="hadamard", **options),
    )
    assert third.weights == pytest.approx((first.points[:, None] - first.nodes) ** 2 / 2 * first.weights, abs=1e-14)
    with pytest.raises(InputError, match="repeated"):
        third.error_bound(1)


@pytest.mark.parametrize("m", range(10))
def test_the_error_bounds_hold(m):
    x = np.linspace(-1, 1, 41)
    P = optimal_matrix(x, m)
    bound = P.error_bound(math.e)
    assert bound == pytest.approx([error_bound(m, alpha, y, math.e) for y, alpha in zip(x, P.alphas, strict=True)])
    assert (np.abs(P.integrate("exp(x)") - (np.exp(x) - math.exp(-1))) <= bound).all()

    P = optimal_matrix(3 * x + 3, m, order=2, domain=(0, 6))
    error = np.abs(P.integrate("cos(x)") - (1 - np.cos(P.points)))
    assert (error <= P.error_bound(1)).all()
    unit = optimal_matrix(x, m).error_bound(1)
    assert P.error_bound(1) == pytest.approx(unit * 3 ** (m + 3) * (x + 1) / 2)


def test_the_bound_approaches_its_asymptote():
    P = optimal_matrix([-1 + 1e-12, *np.linspace(-0.9, 0.9, 12)], 120, m_max=120, alpha_b=-0.3)
    assert P.alphas.min() < 0 < P.alphas.max()
    assert P.asymptotic_bound(1) / P.error_bound(1) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("points", [1.1]),
        ("points", [np.nan]),
        ("points", np.zeros(10**4 + 1)),
        ("m", -1),
        ("m", 2.5),
        ("m", 10**6),
        ("order", 10**9),
        ("domain", (1, 0)),
        ("m_max", None),
        ("r", -0.5),
        ("alpha_a", -0.5),
        ("alpha_b", "0"),
        ("repeated", "twice"),
    ],
)
def test_bad_input_names_its_argument(argument, value):
    with pytest.raises(InputError, match=argument) as caught:
        optimal_matrix(**{"points": [0.0], "m": 4, argument: value})
    assert caught.value.argument == argument


def test_work_and_range_are_limited():
    with pytest.raises(InputError, match="at most 200"):
        optimal_matrix([0], 201, m_max=500)
    with pytest.raises(InputError, match="points"):
        optimal_matrix(np.zeros(10**4), 10**4)
    with pytest.raises(InputError, match="domain"):
        optimal_matrix([1e200], 4, order=2, domain=(0, 1e200))
    with pytest.raises(InputError, match="f"):
        optimal_matrix([0.5], 4).integrate("log(x)")
