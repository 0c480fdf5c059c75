import numpy as np
import pytest
from scipy.special import erf

from explorer.studies.accuracy import FUNCTIONS, accuracy


def test_errors_are_against_the_true_integral():
    result = accuracy("exp(-x^2)", 12, 0.0)
    true = np.abs(result.computed - np.sqrt(np.pi) / 2 * (erf(result.nodes) + erf(1)))
    for method in "barycentric", "basis":
        assert result.node_errors[method].error == pytest.approx(true, abs=2e-15)
    assert result.digits == 9
    for sweep, chosen in (result.against_n["barycentric"], 12), (result.against_alpha, 0):
        assert sweep.error[sweep.at == chosen] == pytest.approx([true.max()], abs=2e-15)


@pytest.mark.parametrize("alpha", [-0.4, 0.0, 1.5])
@pytest.mark.parametrize("text", list(FUNCTIONS.values())[:5])
def test_the_bound_lies_above_the_error(text, alpha):
    result = accuracy(text, 10, alpha)
    measured, bound = result.against_n["barycentric"], result.against_n["bound"]
    assert (measured.error[np.isin(measured.at, bound.at)] <= bound.error + 20 * result.rounding).all()


def test_there_is_no_bound_without_a_known_derivative_or_off_gauss_nodes():
    assert accuracy("|x|", 10, 0.0).against_n["bound"].error.size == 0
    assert accuracy("exp(x)", 10, 0.0, ends="both").against_n["bound"].error.size == 0
    assert accuracy("np.exp( x )", 10, 0.0).against_n["bound"].error.size > 0


def test_equally_spaced_nodes_diverge_on_runges_function():
    errors = accuracy("1/(1 + 25x^2)", 30, 0.0, equispaced=True).node_errors
    assert errors["barycentric"].error.max() < 1e-3
    assert errors["equispaced"].error.max() > 10


def test_no_digit_is_claimed_beyond_the_reference():
    result = accuracy("sin(1e7 x)", 4, 0.0)
    assert result.reference_in_doubt
    assert result.digits == 0


@pytest.mark.parametrize(("text", "n", "ends"), [("sin(20x)", 1, "both"), ("exp(-x^2)", 0, "left")])
def test_an_error_that_vanishes_only_at_the_nodes_earns_no_digits(text, n, ends):
    assert [accuracy(text, n, alpha, ends=ends).digits for alpha in (0.5, 5)] == [0, 0]
    assert accuracy("x^3", 3, 0.5, ends=ends).digits >= 14


@pytest.mark.parametrize(("text", "top"), [("exp(x)", 40), ("sin(20x)", 100), ("1/(1 + 25x^2)", 250)])
def test_the_error_is_followed_until_it_has_converged(text, top):
    sweep = accuracy(text, 12, 0.0).against_n["barycentric"]
    assert sweep.at[-1] == top
    assert sweep.error[-1] < 1e-14
