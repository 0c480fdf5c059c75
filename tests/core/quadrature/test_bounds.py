import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.core import InputError, error_bound, gauss_rule
from explorer.core.quadrature.bounds import asymptotic_bound, log_asymptotic_factor, log_bound_factor


def as_printed(n, alpha):
    n, a, gamma = mp.mpf(n), mp.mpf(alpha), mp.gamma
    common = 2**-n / gamma(n + a + 1)
    if a >= 0:
        return common * gamma(a + 1) * gamma(n + 2 * a + 1) / (gamma(2 * a + 1) * gamma(n + 2))
    if n % 2:
        return common / 2 * gamma(a) * mp.binomial((n - 1) / 2 + a, (n + 1) / 2)
    return common * gamma(a + 1) / mp.sqrt((n + 1) * (2 * a + n + 1)) * mp.binomial(n / 2 + a, n / 2)


@pytest.mark.parametrize("alpha", [-0.499, -0.2, 0, 0.5, 20])
@pytest.mark.parametrize("n", [0, 1, 2, 9, 200, 201])
def test_the_bound_is_the_papers(n, alpha):
    A = 1e300  # keeps the bound in range where its factor alone is not
    assert_allclose(error_bound(n, alpha, [-1, 0.5], A), [0, float(1.5 * as_printed(n, alpha) * A)], rtol=1e-12)


@pytest.mark.parametrize("alpha", [-0.499, -0.2, -1e-300, 0, 1e-300, 3])
@pytest.mark.parametrize("n", [0, 1, 4, 7])
def test_the_bound_holds_and_is_the_maximum_of_the_node_polynomial(n, alpha):
    rule, t = gauss_rule(n, alpha), np.linspace(-1, 1, 2001)
    x = rule.nodes
    assert (np.abs(rule.integration_matrix() @ np.exp(x) - np.exp(x) + 1 / np.e) < error_bound(n, alpha, x, np.e)).all()
    largest = np.abs(np.prod(t[:, None] - x, axis=1)).max() / math.factorial(n + 1)
    ratio = error_bound(n, alpha, 0, 1) / largest
    assert ratio > 1 - 1e-12
    if n % 2 or alpha >= 0:
        assert ratio < 1 + 1e-12


def test_the_rate_is_the_limit_of_the_bound():
    n, alphas = np.array([[10**6], [10**6 + 1]]), np.array([-0.499, -0.1, 0, 1, 20])
    assert_allclose(log_asymptotic_factor(n, alphas), log_bound_factor(n, alphas), rtol=0, atol=1e-3)
    assert asymptotic_bound(100, -0.3, 1, 2) == pytest.approx(error_bound(100, -0.3, 1, 2), rel=0.02, abs=0)


def test_shapes_extremes_and_refusals():
    assert error_bound(10**7, 20, np.zeros((2, 3)), 1e308).tolist() == [[0] * 3] * 2
    assert error_bound(3, 0, 0.5, 0) == 0
    for argument, arguments in ("x", (3, 0, 2, 1)), ("derivative_bound", (3, 0, 0, -1)), ("alpha", (3, -0.5, 0, 1)):
        with pytest.raises(InputError, match=f"^{argument} must"):
            error_bound(*arguments)
