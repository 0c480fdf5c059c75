"""Integration matrices of orders that are not whole, against the integrals of powers."""

import numpy as np
import pytest
from scipy.special import gamma, poch

from explorer.core import InputError, custom_rule, gauss_rule, integration_matrix


@pytest.mark.parametrize("order", [1e-20, 1e-6, 0.1, 0.5, 0.999999, 1.5, 7.3, 15.9])
@pytest.mark.parametrize(("n", "alpha", "ends"), [(0, 0.5, None), (7, -0.4, "both"), (20, 1, "right"), (150, 0, None)])
@pytest.mark.parametrize("method", [None, "basis"])
def test_powers_are_integrated_exactly(order, n, alpha, ends, method):
    rule, k = gauss_rule(n, alpha, domain=(1, 4), ends=ends), np.arange(n + 1)
    for start, d in ("left", rule.nodes[:, None] - 1), ("right", 4 - rule.nodes[:, None]):
        P = rule.integration_matrix(order=order, start=start, method=method)
        error = np.abs(P @ (d / 3) ** k - (d / 3) ** k * d**order / poch(k + 1, order)).max()
        assert error < 4e-15 * (n + 10) * 3**order / gamma(order + 1)


def test_two_half_integrals_make_one():
    half = custom_rule([0, 0.2, 0.7, 1], domain=(0, 1)).integration_matrix(order=0.5, points=[0, 0.3])
    assert half @ np.array([0, 0.2, 0.7, 1]) == pytest.approx([0, 0.3**1.5 / gamma(2.5)], abs=1e-16)
    rule = gauss_rule(30, 0.5, domain=(0, 1))
    P, x = rule.integration_matrix(order=0.5), rule.nodes
    assert P @ P @ x**6 == pytest.approx(x**7 / 7, abs=1e-14)


def test_a_whole_order_may_be_a_float():
    assert np.array_equal(integration_matrix(9, 0, order=2.0), integration_matrix(9, 0, order=2))


@pytest.mark.parametrize(
    ("n", "options", "words"),
    [
        (5, {"order": -0.5}, "above 0"),
        (5, {"order": np.nan}, "above 0"),
        (5, {"order": 0.5, "repeated": "hadamard"}, "not whole"),
        (2001, {"order": 0.5}, "at most 2000 for order=0.5"),
    ],
)
def test_refusals(n, options, words):
    with pytest.raises(InputError, match=words):
        integration_matrix(n, 0, **options)
