import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.core import InputError, gauss_rule, limits
from explorer.core.quadrature.rules import ENDS
from explorer.studies.stability import (
    Verdict,
    amplification,
    parts_defect,
    stability_polynomials,
    stability_study,
    verdict,
)


def by_matrix(n, alpha, ends, z):
    rule = gauss_rule(n, alpha, domain=(0, 1), ends=ends)
    systems = np.eye(n + 1) - z[:, None, None] * rule.integration_matrix()
    return np.abs(1 + z * (np.linalg.solve(systems, np.ones(n + 1)) @ rule.integration_weights))


@pytest.mark.parametrize(
    ("n", "ends", "N", "Q"),
    [
        (0, "left", [1, 1], [1, 0]),
        (0, "right", [1, 0], [1, -1]),
        (1, None, [12, 6, 1], [12, -6, 1]),
        (2, "right", [60, 24, 3, 0], [60, -36, 9, -1]),
        (1, "both", [2, 1, 0], [2, -1, 0]),
    ],
)
def test_legendre_nodes_give_pade_approximants(n, ends, N, Q):
    assert stability_polynomials(n, 0.5, ends) == (N, Q)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(("n", "alpha"), [(1, 0), (3, -0.499), (5, 0.1 + 0.2), (9, 2.3), (4, 20)])
def test_r_is_that_of_the_matrix(n, alpha, ends):
    z = np.array([-0.3, -20, 5j, 2 + 1j, -4 + 11j])
    assert_allclose(amplification(n, alpha, ends).modulus(z), by_matrix(n, alpha, ends, z), rtol=1e-8)


@pytest.mark.parametrize("n", [1, 2, 3, 8, limits.STABILITY_PAGE_DEGREE])
def test_the_classical_methods(n):
    found = [verdict(n, 0.5, ends) for ends in (None, "right", "both", "left")]
    assert found == [Verdict.A_STABLE] * 3 + [Verdict.GROWS_ON_AXIS]


def test_radau_methods_can_fail_on_the_axis_alone():
    z = 1j * np.linspace(0.01, 40, 4000)
    for n, alpha in (3, 0), (4, 0), (7, 0), (7, 0.25), (2, 1), (5, 0.6), (5, 0.9), (8, 1.4):
        R, excess = amplification(n, alpha, "right"), by_matrix(n, alpha, "right", z).max() - 1
        assert R.poles.real.min() > 0
        assert R.verdict == (Verdict.GROWS_ON_AXIS if excess > 1e-13 else Verdict.A_STABLE)
        assert R.excess == pytest.approx(max(excess, 0), rel=0.02, abs=1e-13)


def test_ill_conditioned_poles_match_mpmath():
    _, Q = stability_polynomials(limits.STABILITY_PAGE_DEGREE, 20, None)
    with mp.workdps(60):
        for pole in amplification(limits.STABILITY_PAGE_DEGREE, 20, None).poles:
            value = mp.fsum(c * mp.mpc(pole) ** k for k, c in enumerate(Q))
            scaled_slope = mp.fsum(k * c * mp.mpc(pole) ** k for k, c in enumerate(Q))
            assert abs(value / scaled_slope) < 1e-15


def test_the_map_agrees_with_floating_point_where_that_can_be_trusted():
    result = stability_study(8, 2)
    assert result.verdicts[result.alphas == 2, :10].tolist() == [[Verdict.A_STABLE] * 8 + [Verdict.POLE_ON_LEFT] * 2]
    assert (result.verdicts[result.alphas <= 1.5] == Verdict.A_STABLE).all()
    for alpha, row in zip(result.alphas[::3], result.verdicts[::3], strict=True):
        for n in 0, 5, 6, 7, 12:
            on_left = np.linalg.eigvals(gauss_rule(n, alpha).integration_matrix()).real.min() < 0
            assert on_left == (row[n] == Verdict.POLE_ON_LEFT)
    assert result.eigenvalue_error < 1e-11


def test_only_gauss_legendre_nodes_integrate_by_parts():
    result = stability_study(6, 0)
    assert result.alphas[result.defects < 1e-6].tolist() == [0.5]
    assert result.defects.min() < 1e-15
    for ends in "left", "right", "both":
        rule = gauss_rule(6, 0.5, ends=ends)
        assert parts_defect(rule.integration_matrix(), rule.integration_weights) > 1e-3


def test_large_alpha_gives_negative_weights():
    assert not stability_study(10, 2).negative_weights.any()
    assert stability_study(10, 5).negative_weights.any()


@pytest.mark.parametrize("arguments", [(limits.STABILITY_PAGE_DEGREE + 1, 0), (0, 0, "both"), (3, 21), (3, 0, "none")])
def test_refusals(arguments):
    with pytest.raises(InputError):
        stability_study(*arguments)
