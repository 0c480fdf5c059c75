import numpy as np
import pandas as pd
import pytest

from explorer.core import AccuracyWarning, InputError, solve, sweep
from explorer.core.progress import observing

ENDS = ["u(0) = 0", "u(1) = 0"]
FIN = "T'' = m^2*T", ["T(0) = 1", "T'(L) = 0"], (0, "L")


def test_a_grid_with_a_formula_and_a_length_makes_a_data_frame():
    over = {"L": [0.5, 1], "h": np.linspace(1, 300, 40)}
    fins = sweep(*FIN, over=over, parameters={"m": "sqrt(h/2)"}, report=["Q = -T'(0)", "T(L)"])
    frame = pd.DataFrame(fins.table)
    m = np.sqrt(frame.h / 2)
    assert list(frame) == ["L", "h", "Q", "T(L)", "error_estimate", "status"] and set(frame.status) == {"ok"}
    assert frame.L.tolist() == [0.5] * 40 + [1] * 40
    assert np.allclose(frame.Q, m * np.tanh(m * frame.L), rtol=1e-12, atol=0)
    assert (np.abs(frame["T(L)"] - 1 / np.cosh(m * frame.L)) <= 2 * frame.error_estimate).all()


def test_the_members_keep_to_the_branch_of_the_first():
    z = np.linspace(3, 1.25, 60)
    over = {"c": 8 * (z / np.cosh(z)) ** 2}
    upper = sweep("u'' + c*exp(u) = 0", ENDS, (0, 1), over=over, report="u(0.5)", guess="4.6*sin(pi*x)")
    assert upper.table["u(0.5)"] == pytest.approx(2 * np.log(np.cosh(z)), abs=1e-11)


def test_failing_members_are_marked_and_the_rest_are_kept():
    with pytest.warns(AccuracyWarning, match="2 of the 7 members failed. The first has k = 3.14"):
        found = sweep("u'' + k^2*u = 1/k", ENDS, (0, 1), over={"k": [1, 2, 3, np.pi, 0, 4, 5]}, report="u(0.5)")
    k = np.array([1, 2, 3, 4, 5])
    assert found.failed == [3, 4] and "resonance" in found.table["status"][3]
    assert np.delete(found.table["u(0.5)"], [3, 4]) == pytest.approx((1 - 1 / np.cos(k / 2)) / k**3, rel=1e-11)
    assert np.isnan(found.table["u(0.5)"][3:5]).all()


def test_members_that_cannot_be_posed_fail_alone():
    problem = "u'' = log(c)*u^2", ["u(0) = 0", "u(c) = 1"], (0, 1)
    with pytest.warns(AccuracyWarning, match="2 of the 7 members failed"):
        found = sweep(*problem, over={"c": [1, 0.99, 0.98, -1, 0.97, 2, 0.96]})
    assert found.failed == [3, 5] and "log(c)" in found.table["status"][3] and "outside" in found.table["status"][5]


def test_a_singular_member_with_many_solutions_does_not_pass_in_a_batch():
    with pytest.warns(AccuracyWarning, match="many solutions"):
        found = sweep("u'' + k^2*u = sin(2*pi*x)", ENDS, (0, 1), over={"k": [3, 3.05, 3.1, np.pi, 3.2, 3.3]})
    assert found.failed == [3]


def test_a_pulse_that_narrows_is_not_lost():
    over = {"w": np.geomspace(1, 1e-5, 6)}
    found = sweep("u'' = exp(-((x - 0.3)/w)^2)/w", ENDS, (0, 1), over=over, report="u'(1) - u'(0)")
    assert found.table["u'(1) - u'(0)"][2:] == pytest.approx(np.sqrt(np.pi), rel=1e-10)


def test_a_system_with_a_nonlinear_condition_agrees_with_solve():
    problem = ["u'' = a*u*v", "v' = u"], ["u(0) = 1", "u'(1) = -u(1)^4", "v(1) = a"], (0, 1)
    found, x = sweep(*problem, over={"a": np.linspace(0.5, 2, 12)}), np.linspace(0, 1, 9)
    assert found.solutions[7](x) == pytest.approx(solve(*problem, parameters={"a": found.over["a"][7]})(x), abs=1e-12)


def test_constants_events_and_eigenvalues_are_columns():
    depth = sweep("u'' = q", ["u(0) = 1", "u(L) = 0", "u'(L) = 0"], (0, "L"), find={"L": 1}, over={"q": [2, 8, 32]})
    assert depth.table["L"] == pytest.approx([1, 0.5, 0.25])
    fall = sweep("y'' = -g", ["y(0) = 1", "y'(0) = 0"], (0, 9), until="y = 0", over={"g": [2, 8]})
    assert fall.table["event"] == pytest.approx([1, 0.5])
    string = sweep("-c*u'' = lambda*u", ENDS, (0, 1), over={"c": [1, 2]}, count=2, report="u(0.25)")
    assert string.table["lambda_2"] == pytest.approx(4 * np.pi**2 * np.array([1, 2]))
    assert string.table["u(0.25), mode 1"] == pytest.approx([0.5**0.5] * 2)


def test_two_variables_and_complex_values():
    heat = "u_t = k*u_xx", ["u(x, 0) = sin(pi*x)", "u(0, t) = 0", "u(1, t) = 0"], {"x": (0, 1), "t": (0, 0.1)}
    found = sweep(*heat, over={"k": [1, 2]}, report={"middle": lambda u: u(0.5, 0.1)})
    assert found.table["middle"] == pytest.approx(np.exp(-(np.pi**2) * np.array([0.1, 0.2])))
    turns = sweep("u' = k*u", "u(0) = 1", (0, 1), over={"k": [1, 1j, 2j]}, report="u(1)")
    assert turns.table["u(1)"] == pytest.approx(np.exp([1, 1j, 2j]))


def test_a_report_without_a_value_costs_only_its_cell():
    with pytest.warns(AccuracyWarning, match="gave a warning"):
        found = sweep(*FIN, over={"L": [0.5, 1, 2]}, parameters={"m": 1}, report="T(0.75)")
    assert np.isnan(found.table["T(0.75)"]).tolist() == [True, False, False] and not found.failed


def test_reports_may_hold_extremes_and_integrals():
    table = sweep("u'' = -c", ENDS, (0, 1), over={"c": [8, 16, 24]}, report=["max(u)", "int(u, x, 0, 1)"]).table
    assert table["max(u)"] == pytest.approx([1, 2, 3]) and table["int(u, x, 0, 1)"] == pytest.approx(table["c"] / 12)


def test_progress_rises():
    seen = []
    with observing(lambda fraction, _: seen.append(fraction)):
        sweep("u' = k*u", "u(0) = 1", (0, 1), over={"k": range(4)})
    assert [fraction for fraction in seen if fraction is not None] == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"over": {}}, "over must be"),
        ({"over": {"m": 3}}, "list of numbers"),
        ({"over": {"m": [1, np.nan]}}, r"over\['m'\]"),
        ({"over": {"m": range(10**12)}}, "at most 10000"),
        ({"over": {"M": [1]}}, "“m” is not a known name"),
        ({"report": ["T"]}, "no single number"),
        ({"report": {"status": "T(0)"}}, "meaning already"),
        ({"report": 3}, "report must be"),
        ({"tol": 7}, "tol"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        sweep(*FIN, **({"over": {"m": [1, 2]}, "parameters": {"L": 1}} | changes))
