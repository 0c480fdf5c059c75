import math

import numpy as np
import pytest

from explorer.core import InputError, gauss_rule
from explorer.studies.optimal import optimal


def test_a_large_gain_at_one_point_and_a_small_one_overall():
    result = optimal("exp(x)", -0.8, 8)
    assert result.zeros == pytest.approx([-0.34343245, 0.99604236], abs=1e-8)
    assert result.alpha == pytest.approx(result.zeros[0], abs=1e-14)
    (here, worst), (chebyshev_here, chebyshev_worst) = result.errors("optimal"), result.errors("chebyshev")
    assert 30 < chebyshev_here / here < 100
    assert 1 < chebyshev_worst / worst < 2
    assert worst == pytest.approx(result.errors("legendre")[1], rel=0.1)


def test_the_fixed_sweep_is_the_gauss_rule():
    result, rule, points = optimal("exp(x)", 0.3, 5, alpha=1.5, count=4), gauss_rule(5, 1.5), [0.3, -0.5, 0, 0.5, 1]
    errors = np.abs(rule.integration_matrix(points=points) @ np.exp(rule.nodes) - np.exp(points) + math.exp(-1))
    assert result.errors("fixed") == pytest.approx((errors[0], errors[1:].max()), rel=1e-6)


def test_the_cost_falls_back_to_one_rule_above_m_max():
    sweeps = optimal("exp(x)", -0.8, 8).sweeps
    assert sweeps["chebyshev"].evaluations.tolist() == list(range(2, 26))
    assert (sweeps["optimal"].evaluations[:20] > 5 * sweeps["chebyshev"].evaluations[:20]).all()
    assert sweeps["optimal"].evaluations[20:].tolist() == [22, 23, 24, 25]


def test_each_choice_has_one_reason():
    choices = optimal("exp(x)", -0.8, 8).choices
    reasons = {round(x, 3): pair for x, *pair in zip(choices.x, choices.zero, choices.fallback, strict=True)}
    assert (reasons[-0.8], reasons[0], reasons[-0.56]) == ([True, False], [False, False], [False, True])
    assert optimal("exp(x)", -0.8, 21).choices.fallback.all()


def test_a_function_that_is_not_real_is_refused():
    with pytest.raises(InputError) as caught:
        optimal("sqrt(x)", 0.5, 4)
    assert caught.value.argument == "f"
