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
