import numpy as np
import pytest

from explorer.studies.conditioning import conditioning


def test_integration_stays_well_conditioned():
    result = conditioning("exp(x)*sin(5x)", 256, 0.0)
    ours, theirs = result.chosen["integration"], result.chosen["differentiation"]
    assert ours.condition == pytest.approx(1 + 4 / np.pi**2, rel=0.02)  # the largest eigenvalue of I − B
    assert theirs.condition == pytest.approx(6e7, rel=0.05)
    assert ours.error < 2e-14
    assert ours.error < theirs.error < 1e-9


def test_a_large_alpha_costs_digits():
    result = conditioning("exp(x)", 80, 0.0)
    lost = dict(zip(result.against_alpha.at, result.digits_lost, strict=True))
    assert lost[1] < 0.01
    assert lost[5] == pytest.approx(3.3, abs=0.4)
    assert lost[10] == pytest.approx(7.5, abs=0.4)


@pytest.mark.parametrize(("u", "slope"), [("|x|^5", -4), ("|x|^3", -2), ("(1 + x)^2.5", -5), ("1/(1 + 400x^2)", None)])
def test_an_error_that_falls_as_a_power_of_n_has_its_slope(u, slope):
    result = conditioning(u, 8, 0.0)
    assert not result.spiked
    assert (result.power_law and result.power_law.slope) == pytest.approx(slope, abs=0.15)


@pytest.mark.parametrize(("u", "spiked"), [("|x - 0.3|", True), ("exp(x) + 1e-6 step(x)", True), ("|x + 2|", False)])
def test_only_a_kink_or_a_jump_in_the_interval_stops_convergence(u, spiked):
    result = conditioning(u, 8, 0.0)
    assert (result.spiked, result.power_law) == (spiked, None)
