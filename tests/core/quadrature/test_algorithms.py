import pickle

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from scipy.optimize import brentq

from explorer.core import AccuracyWarning, InputError, custom_rule, gauss_rule, optimal_matrix
from explorer.core.quadrature import algorithms as paper

FAILURES = [4, 16, 28, 40, 100]


def assert_exact(matrix, rule, points=None):
    points = rule.nodes if points is None else np.asarray(points)
    for degree in range(rule.n + 1):
        T = Chebyshev.basis(degree, rule.domain)
        assert matrix @ T(rule.nodes) == pytest.approx(T.integ(lbnd=rule.domain[0])(points), abs=1e-13)


@pytest.mark.parametrize(("n", "alpha"), [(0, 0), (1, 0.5), (4, 0), (7, -0.4), (20, 2), (61, 1)])
@pytest.mark.parametrize("domain", [(-1, 1), (2, 5)])
def test_matrices_and_rows_are_exact(n, alpha, domain):
    rule, (a, b) = gauss_rule(n, alpha, domain=domain), domain
    assert paper.algorithm_4(rule) is True
    for matrix in (paper.algorithm_1(rule), paper.algorithm_1(rule, test=False), paper.algorithm_3(rule)):
        assert_exact(matrix, rule)
    for row in (paper.algorithm_6(rule), paper.algorithm_7(rule)):
        assert_exact(row[None], rule, [b])
    points = [b - 0.1, a, a + 0.7, a + 0.7]
    assert_exact(paper.algorithm_8(rule, points), rule, points)


def test_other_nodes_serve_too():
    rule = custom_rule([-1, -0.6, 0.1, 0.7, 0.9, 1])
    assert_exact(paper.algorithm_1(rule), rule)
    assert_exact(paper.algorithm_3(rule), rule)
    with pytest.raises(InputError, match="Gauss rule"):
        paper.algorithm_6(rule)


def test_algorithm_2_integrates_text_and_callables():
    rule = gauss_rule(16, 0)
    for f in ("exp(x)", np.exp):
        assert paper.algorithm_2(rule, f) == pytest.approx(np.exp(rule.nodes) - np.exp(-1), abs=1e-14)


@pytest.mark.parametrize("n", FAILURES)
def test_algorithm_1_reports_its_collision_and_both_cures_work(n):
    rule = gauss_rule(n, 1)
    assert paper.algorithm_4(rule) is False
    with pytest.raises(paper.CollisionError, match=f"j = {n // 2}.*k = {n // 4}.*i = {n // 3}.*-0.5") as caught:
        paper.algorithm_1(rule)
    found = pickle.loads(pickle.dumps(caught.value)).collision
    assert (found.j, found.k, found.i) == (n // 2, n // 4, n // 3)
    assert (found.limit, found.point, found.node) == pytest.approx((0, -0.5, -0.5))

    assert_exact(paper.algorithm_3(rule), rule)
    assert paper.extra_points_needed(rule) == 1
    assert_exact(paper.algorithm_1(rule, extra_points=1), rule)


def test_without_the_test_a_collision_gives_nan():
    rule = custom_rule([-0.5, 0])  # the one Legendre point of [−1, 0] is exactly −½
    assert np.isnan(paper.algorithm_1(rule, test=False)).any(axis=1).tolist() == [False, True]


def test_a_collision_is_placed_in_the_domain():
    found = paper.approach(gauss_rule(4, 1, domain=(0, 8)))
    assert (found.limit, found.point, found.node) == pytest.approx((4, 2, 2))


def test_the_misprint_in_algorithm_3_counts_a_point_twice():
    rule = gauss_rule(4, 1)
    excess = paper.algorithm_3(rule, as_printed=True).sum(axis=1) - (rule.nodes + 1)
    assert excess == pytest.approx([0, 0, 4 / 9, 0, 0], abs=1e-14)  # half the middle Legendre weight


def test_the_extra_point_can_collide_too():
    with pytest.raises(paper.CollisionError):
        paper.algorithm_1(gauss_rule(10, 1), extra_points=1)

    rule = gauss_rule(2, 0)
    node = rule.nodes[1]  # upper limits that put it on the last of 2 Legendre points, and on the middle one of 3
    points = [2 * (1 + node) / (1 + t) - 1 for t in (3**-0.5, 0)]
    assert paper.extra_points_needed(rule, points) == 2
    assert_exact(paper.algorithm_8(rule, points, extra_points=2), rule, points)


def test_the_row_for_the_right_end_avoids_zero_but_not_every_collision():
    rule = gauss_rule(4, 0.3)
    assert not paper.algorithm_5(rule, [1])
    with pytest.raises(paper.CollisionError):
        paper.algorithm_8(rule, [1])
    assert_exact(paper.algorithm_6(rule)[None], rule, [1])
    with pytest.raises(paper.CollisionError):
        paper.algorithm_6(gauss_rule(2, 2.5))  # the nodes ±1/√3 are the Legendre points


def test_epsilon_is_the_threshold_of_the_tests():
    rule = gauss_rule(9, 0.3)
    margin = paper.approach(rule).margin
    assert paper.algorithm_4(rule, epsilon=0.99 * margin)
    assert not paper.algorithm_4(rule, epsilon=1.01 * margin)
    assert paper.algorithm_5(rule, [-1], epsilon=1)


@pytest.mark.parametrize("m", [0, 1, 4, 8, 9, 22])
def test_algorithms_9_and_10_give_the_optimal_matrix(m):
    uneven, symmetric = [0.9, -1, 0.05, 1, -0.3], np.linspace(-1, 1, 8)
    cases = [(paper.algorithm_9, uneven)] + [(paper.algorithm_10, symmetric)] * (m % 2 == 0)
    for algorithm, points in cases:
        P, expected = algorithm(points, m), optimal_matrix(points, m)
        assert (P.alphas == expected.alphas).all()
        assert P.weights == pytest.approx(expected.weights, abs=1e-14)
        assert not paper.optimal_approach(points, m).collides


def test_algorithm_9_collides_on_either_side_of_m_max():
    with pytest.raises(paper.CollisionError):  # the print adds its extra point only for m ≤ m_max
        paper.algorithm_9([1], 24)

    def miss(x):  # from the first node to the first of the two Legendre points of [−1, x]
        return (x - 1 - (x + 1) / 3**0.5) / 2 - optimal_matrix([x], 3).nodes[0, 0]

    x = brentq(miss, -0.2, -0.1, xtol=1e-16)
    assert paper.optimal_approach([0.3, x], 3).j == 1
    with pytest.raises(paper.CollisionError):
        paper.algorithm_9([x], 3)
    assert optimal_matrix([x], 3).integrate("x") == pytest.approx((x * x - 1) / 2)


def test_large_alpha_warns():
    with pytest.warns(AccuracyWarning, match="cancels"):
        paper.algorithm_1(gauss_rule(80, 20))


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: paper.algorithm_1(4), "rule"),
        (lambda: paper.algorithm_7(None), "rule"),
        (lambda: paper.algorithm_1(gauss_rule(2001, 0)), "n"),
        (lambda: paper.algorithm_1(gauss_rule(3, 0), extra_points=10**9), "extra_points"),
        (lambda: paper.algorithm_3(gauss_rule(3, 0), epsilon=0.1), "epsilon"),
        (lambda: paper.algorithm_8(gauss_rule(3, 0), [2]), "points"),
        (lambda: paper.algorithm_8(gauss_rule(2000, 0), np.zeros(3000)), "points"),
        (lambda: paper.approach(gauss_rule(3, 0), []), "points"),
        (lambda: paper.algorithm_10([-0.5, 0.5], 3), "m"),
        (lambda: paper.algorithm_10([-0.5, 0.6], 4), "points"),
    ],
)
def test_bad_input(call, argument):
    with pytest.raises(InputError) as caught:
        call()
    assert caught.value.argument == argument
