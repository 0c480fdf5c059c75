from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erf

from explorer.core import InputError, solve
from explorer.files.gallery import example
from explorer.studies.problem import Problem
from explorer.studies.solve import study
from explorer.studies.solve.curves import thinned
from explorer.studies.solve.sampling import sample_points


@pytest.mark.parametrize("eps", [1, 1e-4, 1e-8])
def test_straight_lines_between_the_samples_show_the_layer(eps):
    samples = study(replace(example("interior-layer"), parameters={"eps": eps})).samples
    x = np.clip(np.linspace(-8, 8, 4001) * np.sqrt(eps), -1, 1)
    truth = 1 + erf(x / np.sqrt(2 * eps)) / erf(1 / np.sqrt(2 * eps))
    assert np.abs(np.interp(x, samples.x, samples.values[0]) - truth).max() < 4e-3  # half a pixel
    assert samples.x.size < 3000


def test_samples_of_one_long_polynomial_crowd_toward_its_ends():
    u = solve("1e-4*u'' = u'", "u(0) = 1, u(1) = 0", (0, 1), n=500, tol=1e-3)
    x = sample_points([u], 300, 1.5)
    assert (x[0], x[-1]) == (0, 1)
    assert np.count_nonzero(x > 1 - 3e-4) >= 8


def test_thinning_keeps_every_peak():
    x = np.linspace(0, 1, 100_001)
    y = np.sin(2000 * x)
    y[54_321] = 7
    curve = thinned(x, y, 3000)
    assert curve.x.size <= 3002
    assert (curve.x[0], curve.x[-1], curve.y.max()) == (0, 1, 7)
    assert np.count_nonzero(np.diff(np.sign(curve.y[1:]))) == 636 + 2  # the zeros of sin(2000x), and the spike's


def test_digits_are_measured_for_one_polynomial():
    result = study(replace(example("paper-example-1"), n=5))
    x = np.linspace(0, 1, 1001)
    error = np.abs(result.solution(x) - np.exp(x)).max()
    assert result.errors["u"] == pytest.approx(error, rel=0.01)
    assert result.digits == int(-np.log10(error / np.e))
    assert not result.exact_in_doubt


def test_a_wrong_exact_solution_is_doubted_and_costs_no_digits():
    result = study(Problem("u' = u", "u(0) = 1", (0, 1), exact="exp(1.000001*x)"))
    assert result.exact_in_doubt
    assert result.digits >= 12
    assert study(replace(example("string"), exact="k^2 + 0.01")).exact_in_doubt


def test_exact_solution_may_fail_at_a_point_but_not_everywhere():
    problem = Problem("x*u'' + 2*u' + x*u = 0", "u(0) = 1, u'(0) = 0", (0, 3), exact="sin(x)/x")
    assert study(problem).errors["u"] < 1e-12
    with pytest.raises(InputError) as refusal:
        study(replace(problem, exact="sqrt(-1 - x)"))
    assert refusal.value.argument == "exact"


def test_a_zero_eigenvalue_does_not_spoil_the_digits():
    result = study(Problem("-u'' = lambda*u", "u'(0) = 0, u'(pi) = 0", (0, "pi"), exact="(k - 1)^2", count=3))
    assert not result.exact_in_doubt
    assert result.digits >= 10
