import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qmat.lagrange import LagrangeApproximation
from scipy.special import eval_legendre

from explorer.core import AccuracyWarning, custom_rule, gauss_rule, integration_matrix
from explorer.core.errors import collect_warnings
from explorer.core.quadrature.basis import gegenbauer_values
from explorer.core.quadrature.rules import ENDS, METHODS
from tests.core.quadrature.truth import chebyshev_error, exact_matrix, row_error

TOLERANCE = {"fast": 1e-14, "barycentric": 2e-14, "basis": 5e-13}
ROOT3, ROOT5, ROOT6 = np.sqrt([3, 5, 6])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("alpha", [-0.499, 0, 1, 2, np.nextafter(2, 3), 20])
def test_every_chebyshev_polynomial_is_integrated(alpha, ends, method):
    for n in 1, 2, 4, 16, 23, 24, 95, 96:  # Algorithm 1 fails at α = 1, n = 4 and 16; the others meet a change of grid
        rule = gauss_rule(n, alpha, ends=ends)
        with collect_warnings():
            P = rule.integration_matrix(method=method)
        assert chebyshev_error(P, rule.nodes, rule.nodes) < TOLERANCE[method]


@pytest.mark.parametrize(
    ("n", "alpha", "ends", "method"),
    [
        (143, 0.5, None, "fast"),  # the fullest panels
        (215, 2, "left", "fast"),
        (1500, -0.499, None, "fast"),
        (600, -0.499, None, "basis"),
        (500, 3, "both", "fast"),
        (2, 0.4115427318801, None, "barycentric"),  # a collision between the points of the paper's grid
    ],
)
def test_hard_sizes(n, alpha, ends, method):
    rule = gauss_rule(n, alpha, ends=ends)
    assert chebyshev_error(rule.integration_matrix(method=method), rule.nodes, rule.nodes) < 2e-14


@pytest.mark.parametrize("seed", range(40))
def test_random_orders_points_and_starts(seed):
    rng = np.random.default_rng(seed)
    n, order = int(10 ** rng.uniform(0, 2.4)), int(rng.integers(1, 6))
    rule = gauss_rule(n, rng.uniform(-0.499, 3), ends=ENDS[seed % 4])
    start = ("left", "right")[seed // 4 % 2]
    points = rng.permutation([-1, 1, 0, 0, *rng.choice(rule.nodes, 3), *rng.uniform(-1, 1, 8)])
    for method in METHODS:
        P = rule.integration_matrix(order=order, points=points, start=start, method=method)
        assert chebyshev_error(P, rule.nodes, points, order, start) < TOLERANCE[method]
        assert not P[points == (-1 if start == "left" else 1)].any()


@pytest.mark.parametrize("order", [1, 2, 7, 16])
@pytest.mark.parametrize(("n", "alpha", "ends"), [(0, 0, None), (3, 0.5, "left"), (23, -0.499, None), (30, 6, "both")])
def test_each_row_is_accurate_relative_to_itself(n, alpha, ends, order):
    rule = gauss_rule(n, alpha, ends=ends)
    points = [-1 + 1e-12, -0.999, -0.5, 0.3, 1]
    exact = exact_matrix(rule.nodes, points, order)
    for method in "fast", "barycentric":
        assert row_error(rule.integration_matrix(order=order, points=points, method=method), exact) < 1e-12
    by_basis = rule.integration_matrix(order=order, points=points, method="basis")
    growth = math.comb(order, order // 2)  # of a rounding error made halfway through the q integrations
    assert np.abs(by_basis - exact).max() < max(5e-13, 1e-14 * growth) * np.abs(exact).sum(axis=1).max()


@pytest.mark.parametrize(("alpha", "order"), [(0, 16), (1.5, 5), (20, 16)])
def test_high_orders_do_not_cancel_at_large_n(alpha, order):
    n = 150
    rule, some = gauss_rule(n, alpha), [0, 1, 40, 75, 150]
    with collect_warnings():
        P = rule.integration_matrix(order=order)[some]
    error = np.abs(P[:, some] - exact_matrix(rule.nodes, rule.nodes[some], order, columns=some))
    assert (error.max(axis=1) < 1e-12 * np.abs(P).sum(axis=1)).all()


def test_very_short_integrals_keep_their_digits():
    rule, points = gauss_rule(5, 0.5, domain=(0, 1)), [1e-20, 1e-300]
    assert row_error(rule.integration_matrix(points=points), exact_matrix(rule.nodes, points, 1, origin=0)) < 1e-14


def test_methods_agree_at_large_alpha_and_say_what_it_costs():
    matrices = []
    for method in METHODS:
        with pytest.warns(AccuracyWarning, match="all 16 digits are lost"):
            matrices.append(integration_matrix(500, 20, method=method))
    assert np.abs(matrices[0]).sum(axis=1).max() == pytest.approx(1.76e26, rel=0.01)
    assert np.ptp(matrices, axis=0).max() < 1e-11 * np.abs(matrices[0]).max()
    with pytest.warns(AccuracyWarning, match="about 7 of the 16 digits"):
        integration_matrix(80, 10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("ends", "tableau"),
    [
        (None, [[1 / 2]]),
        (None, [[1 / 4, 1 / 4 - ROOT3 / 6], [1 / 4 + ROOT3 / 6, 1 / 4]]),
        ("right", [[1]]),
        (
            "right",
            [
                [(88 - 7 * ROOT6) / 360, (296 - 169 * ROOT6) / 1800, (-2 + 3 * ROOT6) / 225],
                [(296 + 169 * ROOT6) / 1800, (88 + 7 * ROOT6) / 360, (-2 - 3 * ROOT6) / 225],
                [(16 - ROOT6) / 36, (16 + ROOT6) / 36, 1 / 9],
            ],
        ),
        ("both", [[0, 0], [1 / 2, 1 / 2]]),
        (
            "both",
            np.array(
                [
                    [0, 0, 0, 0],
                    [11 + ROOT5, 25 - ROOT5, 25 - 13 * ROOT5, -1 + ROOT5],
                    [11 - ROOT5, 25 + 13 * ROOT5, 25 + ROOT5, -1 - ROOT5],
                    [10, 50, 50, 10],
                ]
            )
            / 120,
        ),
    ],
)
def test_butcher_tableaux_of_gauss_radau_iia_and_lobatto_iiia(ends, tableau, method):
    P = integration_matrix(len(tableau) - 1, 0.5, domain=(0, 1), ends=ends, method=method)
    assert_allclose(P, tableau, rtol=0, atol=5e-16)


@pytest.mark.parametrize("n", [2, 8, 200])
def test_clenshaw_curtis_weights(n):
    theta, k = np.pi * np.arange(n + 1) / n, np.arange(1, n // 2 + 1)
    exact = 2 / n * (1 - np.cos(2 * theta[:, None] * k) @ (np.where(2 * k == n, 1, 2) / (4 * k**2 - 1)))
    exact[[0, -1]] /= 2
    for rule in gauss_rule(n, 0, ends="both"), custom_rule(np.cos(theta)):
        assert_allclose(rule.integration_weights, exact, rtol=0, atol=1e-15)


@pytest.mark.parametrize("ends", ENDS)
def test_against_qmat(ends):
    rule = gauss_rule(12, 0.8, domain=(0, 1), ends=ends)
    peer, points = LagrangeApproximation(rule.nodes), np.linspace(0, 1, 7)
    assert_allclose(rule.integration_matrix(), peer.getIntegrationMatrix([(0, x) for x in rule.nodes]), atol=2e-15)
    from_right = peer.getIntegrationMatrix([(x, 1) for x in points])
    assert_allclose(rule.integration_matrix(points=points, start="right"), from_right, atol=2e-15)
    assert_allclose(rule.interpolation_matrix(points), peer.getInterpolationMatrix(points), atol=5e-14)


@pytest.mark.parametrize("start", ["left", "right"])
def test_hadamard_is_the_papers_formula(start):
    rule, points = gauss_rule(8, 0.3, domain=(1, 4)), np.array([3.5, 1.2, 4])
    distances = (points[:, None] - rule.nodes) * (1 if start == "left" else -1)
    first = rule.integration_matrix(points=points, start=start)
    for q in 1, 2, 4:
        P = rule.integration_matrix(order=q, points=points, start=start, repeated="hadamard")
        assert_allclose(P, distances ** (q - 1) / math.factorial(q - 1) * first, atol=1e-14)
        exact, f = rule.integration_matrix(order=q, points=points, start=start), (rule.nodes / 4) ** (9 - q)
        assert_allclose(P @ f, exact @ f, atol=1e-14)


@pytest.mark.parametrize("domain", [(1e6, 1e6 + 1), (0, 1e-9), (-7.3, -0.1), (0.1, 0.7)])
@pytest.mark.parametrize("ends", ENDS)
def test_a_domain_only_scales_the_rule(domain, ends):
    rule, reference = gauss_rule(9, 1.2, domain=domain, ends=ends), gauss_rule(9, 1.2, ends=ends)
    half = (domain[1] - domain[0]) / 2
    assert (rule.nodes[0] == domain[0], rule.nodes[-1] == domain[1]) == tuple(abs(reference.nodes[[0, -1]]) == 1)
    assert_allclose(rule.weights / half**2.4, reference.weights, rtol=1e-14)
    assert_allclose(rule.integration_weights / half, reference.integration_weights, rtol=1e-14)
    assert_allclose(rule.integration_matrix(order=3) / half**3, reference.integration_matrix(order=3), rtol=1e-14)
    assert_allclose(rule.differentiation_matrix() * half, reference.differentiation_matrix(), rtol=1e-14)
    assert_array_equal(rule.integration_matrix(points=rule.nodes), rule.integration_matrix())
    assert_array_equal(rule.interpolation_matrix(rule.nodes), np.eye(10))


def test_many_points_in_one_panel():
    rule, points = gauss_rule(120, 0), np.random.default_rng(0).uniform(0.3, 0.4, 700)
    for y in points, np.sort(points):
        assert_allclose(rule.integration_matrix(points=y) @ np.cos(rule.nodes), np.sin(y) + np.sin(1), rtol=2e-15)


def test_gegenbauer_values():
    x, k = np.linspace(-1, 1, 6).reshape(2, 3), np.arange(31)[:, None, None]
    assert_allclose(gegenbauer_values(30, 0, x), np.cos(k * np.arccos(x)), atol=1e-14)
    assert_allclose(gegenbauer_values(30, 0.5, x), eval_legendre(k, x), atol=1e-14)
    assert_array_equal(gegenbauer_values(30, -0.499, np.ones(1)), np.ones((31, 1)))
    assert_array_equal(gegenbauer_values(0, 3, x), np.ones((1, 2, 3)))
