"""Problems on which a solver can be wrong in silence, or give up for a false reason."""

import tracemalloc

import numpy as np
import pytest
from scipy.integrate import quad

from explorer.core import AccuracyWarning, SolveError, solve
from tests.core.solvers.equation_truth import solved
from tests.soak.classes.equations import far_intervals
from tests.soak.trial import RIGHT, verdict

DIP = "u = 1 - int(k*sin(s)*u(s), s, 0, x)"


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact", "within"),
    [
        ("u' = -20*sin(x)*u", "u(0) = 1", (0, 13), "exp(20*(cos(x) - 1))", 1e-11),
        ("u' = where(x < 1, -60, 60)*u", "u(0) = 1", (0, 2), "exp(60*(abs(x - 1) - 1))", 1e-11),
        (DIP.replace("k", "10"), [], (0, 13), "exp(10*(cos(x) - 1))", 1e-5),
        (DIP.replace("k", "14"), [], (0, 13), "exp(14*(cos(x) - 1))", 1e-2),
        ("u' = sign(x - 1e9 - 0.3)", "u(1e9) = 0", (1e9, 1e9 + 1), "abs(x - 1e9 - 0.3) - 0.3", 1e-6),
        ("u' = -262*u", "u(1e8) = 1", (1e8, 1e8 + 1), "exp(-262*(x - 1e8))", 1e-12),
        ("u'' = 100*sqrt(u)", "u'(0) = 0, u(1) = 1", (0, 1), "(100/12)^2*ramp(x - 1 + sqrt(0.12))^4", 1e-12),
        ("u' = 1e50/u", "u(0) = 1e6", (0, 2), "sqrt(1e12 + 2e50*x)", 1e-12),
        ("0.05*u'' = u*u'", "u(-1) = tanh(10), u(1) = -tanh(10)", (-1, 1), "-tanh(10*x)", 1e-6),
        ("x*u' + u = cos(x)", "u(-1) = sin(1)", (-1, 2), "sin(x + 1e-300)/(x + 1e-300)", 1e-12),
    ],
)
def test_the_answer_is_right_and_its_estimate_honest(equation, conditions, domain, exact, within):
    solved(equation, conditions, domain, exact, within)


def test_a_dip_below_the_rounding_of_an_integral_is_refused():
    with pytest.raises(SolveError, match="No digit"):
        solve(DIP, [], (0, 13), parameters={"k": 20})


@pytest.mark.parametrize("start", [0, 1000])
def test_a_source_that_is_only_rounding_until_it_is_switched_on(start):
    u = solve(f"u'' + u = 1 + tanh(75*(x - {start} - 0.8))", f"u({start}) = u'({start}) = 0", (start, start + 1))
    duhamel, _ = quad(lambda s: np.sin(1 - s) * (1 + np.tanh(75 * (s - 0.8))), 0, 1, points=[0.8], epsabs=1e-14)
    assert u(start + 1) == pytest.approx(duhamel, abs=1e-13)


@pytest.mark.parametrize("seed", [24, 84])
def test_rounding_on_a_far_interval_is_taken_neither_for_chaos_nor_for_a_blow_up(seed):
    assert verdict(far_intervals, seed) == (RIGHT, "")


def test_no_memory_is_spent_on_a_tolerance_that_rounding_forbids():
    tracemalloc.start()
    try:
        with pytest.warns(AccuracyWarning):
            u = solve("u'' + 1e8*u = 0", "u(0) = 0, u(1) = 1", (0, 1))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert u(0.3) == pytest.approx(np.sin(3e3) / np.sin(1e4), abs=1e-10)
    assert peak < 70 * 2**20
