import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

from explorer.core import InputError, feasibility_map, gauss_rule, optimal_matrix
from explorer.core.quadrature.algorithms import approach, optimal_approach
from explorer.core.quadrature.feasibility import optimal_feasibility_map


def margin_by_definition(z, y, count):
    t = leggauss(count)[0][:, None, None]
    return np.abs(t - (1 - y[:, None] + 2 * z) / (1 + y[:, None])).min()


@pytest.mark.parametrize("extra", [0, 5])
def test_the_map_is_the_least_of_all_triples(extra):
    ns, alphas = [*range(14), 37, 120, 121], [-0.499, 0, 0.5, 1, 20, *np.random.default_rng(0).uniform(-0.4, 6, 4)]
    margins = feasibility_map(ns, alphas, extra_points=extra)
    for row, n in zip(margins, ns, strict=True):
        for margin, alpha in zip(row, alphas, strict=True):
            rule = gauss_rule(n, alpha)
            assert margin == pytest.approx(margin_by_definition(rule.nodes, rule.nodes, n // 2 + 1 + extra), abs=1e-12)
            assert margin == pytest.approx(approach(rule, extra_points=extra).margin, abs=1e-12)


def test_just_the_papers_failures():
    ns, alphas = np.arange(1, 101), np.arange(-400, 2001, 50) / 1000
    margins = feasibility_map(ns, alphas)
    assert [(ns[i], alphas[j]) for i, j in np.argwhere(margins < 1e-13)] == [(n, 1) for n in range(4, 101, 12)]
    assert margins[margins >= 1e-13].min() > 1e-10


def test_the_papers_fine_grid_at_small_n():
    assert np.argwhere(feasibility_map(range(1, 17), np.linspace(-0.4, 2, 2401)) < 1e-13).tolist() == [
        [3, 1400],
        [15, 1400],
    ]


def test_the_grid_steps_over_other_failures():
    assert feasibility_map(2, 0.4115427318801) < 1e-13
    assert feasibility_map(2, [0.411, 0.412]).min() > 1e-5


def test_one_more_point_only_moves_the_failures():
    ns = np.arange(1, 41)
    assert ns[feasibility_map(ns, [1], extra_points=1)[:, 0] < 1e-13].tolist() == [10, 22, 34]


def test_the_optimal_margins_on_both_sides_of_m_max():
    ns, ms, alphas = [0, 3, 10], [0, 1, 8, 9, 12], [-0.4, 0, 1]
    margins = optimal_feasibility_map(ns, ms, alphas, m_max=8, alpha_a=0.5)
    for (i, j, k), margin in np.ndenumerate(margins):
        y = gauss_rule(ns[i], alphas[k]).nodes
        z = optimal_matrix(y, ms[j], m_max=8, alpha_a=0.5).nodes
        assert margin == pytest.approx(margin_by_definition(z, y, ms[j] // 2 + 1), abs=1e-12)
        assert margin == pytest.approx(optimal_approach(y, ms[j], m_max=8, alpha_a=0.5).margin, abs=1e-12)


def test_the_papers_examples_are_feasible():
    assert optimal_feasibility_map([10], [14], np.arange(-4, 11) / 10).min() > 1e-13
    assert optimal_feasibility_map([8], [8], [0]) > 1e-13


def test_the_optimal_matrix_can_fail_above_m_max():
    ms = np.arange(21, 45)
    assert ms[optimal_feasibility_map([2], ms, [0], alpha_a=1).ravel() < 1e-13].tolist() == [25, 28, 37, 40]


def test_empty_grids():
    assert feasibility_map([], [0, 1]).shape == (0, 2)
    assert optimal_feasibility_map([3], [4], []).shape == (1, 1, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: feasibility_map(np.ones(10**4), np.zeros(10**4)), "pairs"),
        (lambda: feasibility_map(range(10**8), [0]), "ns"),
        (lambda: feasibility_map(range(1000, 2000), np.zeros(100)), "comparisons"),
        (lambda: feasibility_map(np.full(10**6, 90), [0]), "comparisons"),
        (lambda: feasibility_map([2001], [0]), "ns"),
        (lambda: feasibility_map([1.5], [0]), "ns"),
        (lambda: feasibility_map([[1, 2]], [0]), "ns"),
        (lambda: feasibility_map([1], [0, -0.5]), "alphas"),
        (lambda: feasibility_map([1], [0], extra_points=-1), "extra_points"),
        (lambda: optimal_feasibility_map(range(100), range(20), np.zeros(400)), "comparisons"),
        (lambda: optimal_feasibility_map(np.zeros(1000), np.full(1000, 2000), [0]), "comparisons"),
        (lambda: optimal_feasibility_map([3], [300], [0], m_max=300), "ms"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
