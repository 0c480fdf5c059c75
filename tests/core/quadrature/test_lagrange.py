import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer.core import AccuracyWarning, InputError, custom_rule, gauss_rule
from explorer.core.errors import collect_warnings
from tests.core.quadrature.truth import chebyshev_error, exact_matrix, row_error

RULES = [(0, 0, None), (1, -0.499, "both"), (12, 0.5, "left"), (25, 1, None), (25, 20, None), (20, 20, "right")]


@pytest.mark.parametrize(("n", "alpha", "ends"), RULES)
def test_interpolation_matches_mpmath(n, alpha, ends):
    rule = gauss_rule(n, alpha, ends=ends)
    points = [-1, 0.123, 1, np.nextafter(rule.nodes[0], 1)]
    with collect_warnings():
        assert row_error(rule.interpolation_matrix(points), exact_matrix(rule.nodes, points, 0)) < 1e-14


@pytest.mark.parametrize("rule", [gauss_rule(4, 0), gauss_rule(4, 5), custom_rule([-1, -0.3, 0, 0.2, 1])], ids=repr)
def test_interpolation_on_and_right_beside_a_node(rule):
    assert_array_equal(rule.interpolation_matrix(rule.nodes), np.eye(5))
    assert_allclose(rule.interpolation_matrix([1e-310, -5e-324, 1e-200]), np.eye(5)[[2, 2, 2]], rtol=0, atol=1e-190)


@pytest.mark.parametrize("order", [1, 2, 5, 16])
@pytest.mark.parametrize(("n", "alpha", "ends"), RULES)
def test_differentiation_matches_mpmath(n, alpha, ends, order):
    rule = gauss_rule(n, alpha, ends=ends)
    with collect_warnings():
        D = rule.differentiation_matrix(order=order)
    if order > n:
        assert_array_equal(D, np.zeros((n + 1, n + 1)))
    else:
        assert row_error(D, exact_matrix(rule.nodes, rule.nodes, -order)) < 1e-13


def test_differentiation_at_large_n_does_not_warn_of_what_any_nodes_cost():
    rule = gauss_rule(400, 0, ends="both")
    D = rule.differentiation_matrix()
    assert D[0, 0] == pytest.approx(-(2 * 400**2 + 1) / 6, rel=1e-11)
    assert_allclose(rule.differentiation_matrix(order=2) @ np.exp(rule.nodes), np.exp(rule.nodes), rtol=1e-5)


@pytest.mark.parametrize("method", [None, "fast", "barycentric"])
@pytest.mark.parametrize("domain", [(0, 1), (1e6, 1e6 + 1), (-1e-9, 3e-9)])
def test_a_custom_rule_is_exact_for_its_nodes_as_given(domain, method):
    a, b = domain
    rule = custom_rule(a + (b - a) * np.array([0.7, 0.05, 1, 0.3, 0.301, 0.9]), domain=domain)
    assert (rule.n, rule.alpha, rule.ends) == (5, None, "right")
    assert (np.diff(rule.nodes) > 0).all()
    points = rule.nodes[:-1]
    for start, origin, sign in ("left", a, 1), ("right", b, -1):
        P = rule.integration_matrix(order=3, points=points, start=start, method=method)
        assert row_error(P, sign * exact_matrix(rule.nodes, points, 3, origin)) < 1e-12
    assert row_error(rule.differentiation_matrix(order=2), exact_matrix(rule.nodes, rule.nodes, -2, a)) < 1e-14
    assert_array_equal(rule.weights, rule.integration_weights)


def test_newton_cotes_and_adams_bashforth():
    assert_allclose(custom_rule(range(5), domain=(0, 4)).weights * 45, [14, 64, 24, 64, 14], rtol=2e-15)
    to_ends = custom_rule([-2, -1, 0], domain=(-2, 1)).integration_matrix(points=[0, 1])
    assert_allclose((to_ends[1] - to_ends[0]) * 12, [5, -16, 23], rtol=2e-15)


@pytest.mark.parametrize("domain", [(-1, 1), (0, 1e-3), (0, 1e5)])
def test_a_thousand_custom_nodes_neither_overflow_nor_warn(domain):
    gauss = gauss_rule(1100, 0.5, domain=domain)
    rule = custom_rule(gauss.nodes[::-1], domain=domain)
    assert_allclose(rule.barycentric_weights, gauss.barycentric_weights, rtol=1e-9)
    assert_allclose(rule.integration_matrix(), gauss.integration_matrix(), rtol=0, atol=1e-15 * domain[1])


def test_the_fast_method_copes_with_nodes_that_leave_wide_gaps():
    x = np.random.default_rng(1).uniform(-1, 1, 130)
    with collect_warnings():
        rule = custom_rule(x)
        fast, barycentric = (rule.integration_matrix(method=method) for method in ("fast", "barycentric"))
    assert np.abs(fast - barycentric).max() < 1e-12 * np.abs(barycentric).max()
    assert chebyshev_error(fast, rule.nodes, rule.nodes) < 1e-14


def test_rows_among_clustered_nodes_are_not_spoilt_by_the_others():
    with collect_warnings():
        rule = custom_rule(np.geomspace(1e-20, 1, 8), domain=(0, 1))
        P = rule.integration_matrix()
    assert row_error(P, exact_matrix(rule.nodes, rule.nodes, 1, origin=0)) < 1e-14


def test_neighbouring_floats_are_distinct_nodes():
    with pytest.warns(AccuracyWarning, match="all 16 digits"):
        rule = custom_rule([0.5, np.nextafter(0.5, 1), np.nextafter(0.5, 0), 1])
    assert_array_equal(rule.interpolation_matrix(rule.nodes), np.eye(4))


@pytest.mark.parametrize("seed", range(20))
def test_a_custom_rule_warns_if_and_only_if_its_weights_magnify_errors(seed):
    x = np.sort(np.random.default_rng(seed).uniform(2, 5, 3 + seed // 2)) if seed else np.linspace(2, 5, 26)
    with collect_warnings() as warned:
        custom_rule(x, domain=(2, 5))
    weights = np.array(exact_matrix(x, [5], 1, origin=2), dtype=float)
    assert bool(warned) == (np.abs(weights).sum() >= 3 * 20)
    assert seed or "weights of these 26 nodes" in warned[0]


def test_equally_spaced_nodes_warn_with_the_digits_lost():
    with pytest.warns(AccuracyWarning, match="about 15 of the 16 digits") as caught:
        rule = custom_rule(np.linspace(-1, 1, 60))
    assert caught[0].filename == __file__
    for matrix in rule.integration_matrix, rule.differentiation_matrix, lambda: rule.interpolation_matrix(-0.99):
        with pytest.warns(AccuracyWarning, match="digits are lost"):
            matrix()


def test_entries_beyond_the_range_of_floats_are_refused():
    with pytest.warns(AccuracyWarning, match="over 1e"):
        rule = custom_rule(np.linspace(-1, 1, 1200))
    with pytest.raises(InputError, match="overflow"):
        rule.integration_matrix()


def test_lebesgue_constants():
    n = 50
    chebyshev = np.sum(1 / np.tan((2 * np.arange(n + 1) + 1) * np.pi / (4 * n + 4))) / (n + 1)
    assert gauss_rule(n, 0, domain=(2, 3)).lebesgue_constant == pytest.approx(chebyshev, rel=1e-12)
    assert gauss_rule(n, 1).lebesgue_constant == pytest.approx(n + 1, rel=1e-12)
    with pytest.warns(AccuracyWarning, match="544 times"):
        rule = custom_rule(np.linspace(-1, 1, 21))
    dense = np.abs(rule.interpolation_matrix(np.linspace(-1, 0, 10**4))).sum(axis=1).max()
    assert rule.lebesgue_constant == pytest.approx(dense, rel=1e-3)
