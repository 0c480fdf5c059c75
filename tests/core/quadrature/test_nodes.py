import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer.core import gauss_rule
from explorer.core.quadrature.lagrange import weight_formulas
from explorer.core.quadrature.nodes import cotangents, gauss_nodes, stacked_gauss_nodes
from explorer.core.quadrature.rules import ENDS
from tests.core.quadrature.truth import exact_node


def assert_matches_mpmath(n, alpha, ends):
    rule = gauss_rule(n, alpha, ends=ends)
    seam = 10 + int(alpha**2 / 12)  # where the end nodes meet the interior ones
    for i in {0, 1, seam - 1, seam, n // 2, n} & set(range(n + 1)):
        x, w = exact_node(n, alpha, ends, rule.nodes[i])
        assert abs(rule.nodes[i] - x) < 3e-16
        assert abs(rule.weights[i] / w - 1) < 5e-14
    assert (np.diff(rule.nodes) > 0).all()


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("alpha", [-0.499, 0, 2.3, 20])
@pytest.mark.parametrize("n", [1, 2, 9, 124])
def test_nodes_and_weights_match_mpmath(n, alpha, ends):
    assert_matches_mpmath(n, alpha, ends)


@pytest.mark.parametrize(
    ("n", "alpha", "ends"),
    [(119, 7.7, None), (120, 7.7, None), (120, 20, None), (600, -0.499, None), (500, 20, "left"), (300, 19.5, "both")],
)
def test_either_side_of_the_switch_to_asymptotics_and_far_past_it(n, alpha, ends):
    assert_matches_mpmath(n, alpha, ends)


@pytest.mark.parametrize("ends", [None, "left", "right"])
@pytest.mark.parametrize("alpha", [-0.499, 0, 20])
def test_a_single_node_carries_the_whole_weight(alpha, ends):
    rule = gauss_rule(0, alpha, ends=ends)
    assert rule.nodes.tolist() == [{None: 0, "left": -1, "right": 1}[ends]]
    assert_allclose(rule.weights, math.sqrt(math.pi) * math.gamma(alpha + 0.5) / math.gamma(alpha + 1), rtol=1e-15)
    assert_allclose(rule.integration_weights, 2, rtol=1e-15)


@pytest.mark.parametrize("alpha", [0, 1e-300, -1e-300, 5e-324, 0.1 + 0.2 - 0.3])
@pytest.mark.parametrize("n", [6, 1000])
def test_alpha_at_or_beside_zero_is_chebyshev(n, alpha):
    rule = gauss_rule(n, alpha)
    assert_allclose(rule.nodes, np.sin(np.pi * np.arange(-n, n + 1, 2) / (2 * n + 2)), rtol=0, atol=4e-16)
    assert_allclose(rule.weights, np.pi / (n + 1), rtol=2e-14)


def test_a_million_nodes_of_the_second_kind():
    n = 10**6
    rule = gauss_rule(n, 1)
    theta = np.pi * np.arange(1, n // 2 + 1) / (n + 2)
    assert_allclose(rule.nodes[: n // 2], -np.cos(theta), rtol=0, atol=5e-16)
    assert_allclose(rule.weights[: n // 2], np.pi / (n + 2) * np.sin(theta) ** 2, rtol=2e-14)


@pytest.mark.parametrize("special", [0.5, 1, 2, math.sqrt(12)])
@pytest.mark.parametrize("n", [8, 200])
def test_one_float_either_side_of_a_special_alpha(n, special):
    at = gauss_rule(n, special)
    for direction in -np.inf, np.inf:
        beside = gauss_rule(n, np.nextafter(special, direction))
        assert_allclose(beside.nodes, at.nodes, rtol=0, atol=4e-16)
        assert_allclose(beside.weights, at.weights, rtol=3e-14)
        plain = at.integration_weights  # past α = 2 the first barycentric form takes over from the second
        assert_allclose(beside.integration_weights, plain, rtol=0, atol=2e-14 * np.abs(plain).sum())


@pytest.mark.parametrize("ends", [None, "both"])
@pytest.mark.parametrize("n", [4, 5, 300, 301])
def test_mirror_symmetry_is_exact(n, ends):
    rule = gauss_rule(n, 0.3, ends=ends)
    assert_array_equal(rule.nodes, -rule.nodes[::-1])
    assert_array_equal(rule.weights, rule.weights[::-1])


@pytest.mark.parametrize("seed", range(30))
def test_random_rules_integrate_the_highest_even_power_they_should(seed):
    rng = np.random.default_rng(seed)
    n, alpha = int(10 ** rng.uniform(0.3, 4.2)), -0.499 + 20.499 * rng.random() ** 2
    for ends in ENDS:
        rule = gauss_rule(n, alpha, ends=ends)
        k = min(n - (ends == "both"), 40)
        exact = math.gamma(k + 0.5) * math.gamma(alpha + 0.5) / math.gamma(k + alpha + 1)
        assert rule.weights @ rule.nodes ** (2 * k) == pytest.approx(exact, rel=1e-13, abs=0)
        assert (np.diff(rule.nodes) > 0).all()


@pytest.mark.parametrize("n", [0, 1, 8, 119, 130])
def test_stacked_rules_are_the_single_ones(n):
    alphas = np.linspace(-0.499, 20, 20)
    stacked = stacked_gauss_nodes(n, alphas)
    for row, alpha in enumerate(alphas):
        assert_allclose(np.array(stacked)[:, row], gauss_nodes(n, alpha), rtol=1e-14)
    assert_allclose(cotangents(n + 1, alphas[:, None]), (stacked.x / stacked.sines)[:, ::-1][:, : n // 2 + 1], 1e-13)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("alpha", [-0.499, 0, 6])
@pytest.mark.parametrize("n", [1, 6, 7])
def test_barycentric_weights_are_the_reciprocal_products(n, alpha, ends):
    rule = gauss_rule(n, alpha, ends=ends)
    xi = (-1) ** n / np.prod(rule.nodes[:, None] - rule.nodes + np.eye(n + 1), axis=1)
    assert_allclose(rule.barycentric_weights, xi / np.abs(xi).max(), rtol=1e-13)


def test_the_papers_three_formulas_agree_and_do_not_overflow():
    n = 1500
    exact = (-1) ** np.arange(n + 1) * np.sin(np.pi * (np.arange(n + 1) + 0.5) / (n + 1))
    formulas = weight_formulas(gauss_nodes(n, 0))
    assert list(formulas) == ["product", "root", "sine"]
    for xi in formulas.values():
        assert_allclose(xi, exact, rtol=1e-9)
