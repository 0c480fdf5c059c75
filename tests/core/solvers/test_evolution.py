import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from explorer.core import AccuracyWarning, InputError, SolveError, solve
from explorer.core.progress import Cancelled, observing
from tests.core.solvers.evolution_truth import gaps, solved

CASES = json.loads((Path(__file__).parents[2] / "cases" / "pdes.json").read_text(encoding="utf-8"))
CASES = [case for case in CASES if case["class"] == "evolution"]
UNIT = {"x": (0, 1), "t": (0, 1)}
COLD = "u(0,t) = 0, u(1,t) = 0"
J0 = float(special.jn_zeros(0, 1)[0])


def having(key):
    return pytest.mark.parametrize(
        "case", [case for case in CASES if key in case and case["level"] != "rough"], ids=lambda case: case["id"]
    )


@having("exact")
def test_closed_forms(case):
    solved(case["equation"], case["conditions"], case["domain"], case["exact"])


@having("values")
def test_values_from_series_and_integrals(case):
    u = solve(case["equation"], case["conditions"], case["domain"])
    for known in case["values"]:
        assert u(*json.loads(f"[{known['what'][2:-1]}]")) == pytest.approx(known["value"], abs=1e-10)


@having("refuse")
def test_refusals(case):
    with pytest.raises((SolveError, InputError), match=case["refuse"]):
        solve(case["equation"], case["conditions"], case["domain"], tol=1e-4)


KINDS = {
    "the axis of a cylinder": (
        "u_t = (r*u_r)_r/r",
        f"u(r,0) = besselj(0, {J0}*r), u bounded at 0, u(1,t) = 0",
        {"r": (0, 1), "t": (0, 0.3)},
        f"exp(-{J0}^2*t)*besselj(0, {J0}*r)",
    ),
    "a dynamic end": (
        "u_t = u_xx",
        "u(x,0) = sin(x), u(0,t) = 0, u_t(1,t) = -tan(1)*u_x(1,t)",
        UNIT,
        "exp(-t)*sin(x)",
    ),
    "an equation without a time derivative": (
        ["u_t = u_xx + v", "v_xx = pi^2*u"],
        f"u(x,0) = sin(pi*x), {COLD}, v(0,t) = 0, v(1,t) = 0",
        UNIT,
        {"u": "exp(-(pi^2 + 1)*t)*sin(pi*x)", "v": "-exp(-(pi^2 + 1)*t)*sin(pi*x)"},
    ),
    "an equation without a derivative in space": (
        ["u_t = u_xx", "v_t = pi^2*u"],
        f"u(x,0) = sin(pi*x), v(x,0) = 0, {COLD}",
        UNIT,
        {"v": "(1 - exp(-pi^2*t))*sin(pi*x)"},
    ),
    "an integral over space": (
        "u_t = u_xx + int(u(s,t), s, 0, 1)",
        "u(x,0) = 1 + cos(pi*x), u_x(0,t) = 0, u_x(1,t) = 0",
        UNIT,
        "exp(t) + exp(-pi^2*t)*cos(pi*x)",
    ),
    "a running integral": (
        "u_t + u_x = int(u(s,t), s, 0, x) + exp(t)*(1 + exp(x))",
        "u(x,0) = exp(x), u(0,t) = exp(t)",
        UNIT,
        "exp(x + t)",
    ),
    "a source that is switched off": (
        "u_t = u_xx + pi^2*sin(pi*x)*(t < 0.3)",
        f"u(x,0) = sin(pi*x), {COLD}",
        UNIT,
        "sin(pi*x)*exp(-pi^2*ramp(t - 0.3))",
    ),
    "a short pulse": (
        "u_t = u_xx + 1e3/sqrt(pi)*exp(-(1e3*(t - 0.6))^2)",
        "u(x,0) = 0, periodic",
        UNIT,
        "(1 + erf(1e3*(t - 0.6)))/2",
    ),
    "a solution that dips and recovers": (
        "u_t = u_xx/100 - 20*sin(t)*u",
        "u(x,0) = cos(pi*x), u_x(0,t) = 0, u_x(1,t) = 0",
        {"x": (0, 1), "t": (0, 7)},
        "exp(20*(cos(t) - 1) - pi^2*t/100)*cos(pi*x)",
    ),
    "a speed that changes its sign": (
        "u_t + x*u_x = 0",
        "u(x,0) = cos(3*x)",
        {"x": (-1, 1), "t": (0, 1)},
        "cos(3*x*exp(-t))",
    ),
    "three unknowns, whose blocks are condensed": (
        ["u_t = u_xx - v", "v_t = v_xx + u", "w_t = w_xx + u^2 + v^2 - w^2"],
        "u(x,0) = cos(30*x), v(x,0) = sin(30*x), w(x,0) = 1, periodic",
        {"x": (0, np.pi), "t": (0, 1e-3)},
        {"u": "exp(-900*t)*cos(30*x + t)", "v": "exp(-900*t)*sin(30*x + t)"},
    ),
    "fourth order and parabolic": (
        "u_t + u_xxxx + u_xx = 0",
        "u(x,0) = sin(2*x), periodic",
        {"x": (0, np.pi), "t": (0, 1)},
        "exp(-12*t)*sin(2*x)",
    ),
    "data at the last time": (
        "u_t + u_xx = 0",
        f"u(x,1) = sin(pi*x), {COLD}",
        UNIT,
        "exp(pi^2*(t - 1))*sin(pi*x)",
    ),
    "an electron in a nanometre": (
        "i*1.0546e-34*psi_t = -1.0546e-34^2/(2*9.109e-31)*psi_xx",
        "psi(x,0) = sin(pi*x/1e-9), psi(0,t) = 0, psi(1e-9,t) = 0",
        {"x": (0, 1e-9), "t": (0, 1e-14)},
        "sin(pi*x/1e-9)*exp(-1j*1.0546e-34/(2*9.109e-31)*(pi/1e-9)^2*t)",
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_of_problem(kind):
    solved(*KINDS[kind])


def test_the_time_may_come_first():
    u = solve("u_t = u_xx", "u(0,x) = sin(pi*x), u(t,0) = 0, u(t,1) = 0", {"t": (0, 0.2), "x": (0, 1)})
    assert u.grid([0.1], [0.25, 0.5]) == pytest.approx(np.exp(-(np.pi**2) / 10) * np.array([[0.5**0.5, 1]]))
    assert u(0.1, 0, derivative=(0, 1)) == pytest.approx(np.pi * np.exp(-(np.pi**2) / 10))


def test_the_mesh_follows_a_front():
    front = "(1 - tanh(50*({x} - {t}/2)))/2"
    conditions = [f"u({x},{t}) = {front.format(x=x, t=t)}" for x, t in [("x", 0), (-1, "t"), (1, "t")]]
    domain, exact = {"x": (-1, 1), "t": (0, 0.4)}, front.format(x="x", t="t")
    cells = solved("u_t + u*u_x = u_xx/200", conditions, domain, exact, 1e-6, tol=1e-6).cells
    last = cells["x"][cells["t"][:, 1] == 0.4]
    assert last[np.diff(last).argmin()].mean() == pytest.approx(0.2, abs=0.07)
    assert len(last) < 15


def test_the_estimate_is_of_the_global_error():
    """Errors grow as exp(12 t), so those of single steps say little."""
    u = solve("u_t = u_xx + 12*(u - sin(5*t)) + 5*cos(5*t)", "u(x,0) = 0, periodic", UNIT, tol=1e-5)
    [(error, _, estimate)] = gaps(u, "sin(5*t)")
    assert error <= estimate <= 1e-5


def test_a_corner_that_does_not_fit_is_named():
    u = solve("u_t = u_xx", f"u(x,0) = 1, {COLD}", UNIT, tol=1e-7)
    [box] = u.exceptions
    assert box["t"][0] == 0 < box["t"][1] <= 1e-4
    assert u(0.01, 1e-4) == pytest.approx(special.erf(0.5), abs=1e-7)
    with pytest.warns(AccuracyWarning, match="rough data"):
        u(0.001, box["t"][1] / 2)


def test_a_travelling_kink_gets_a_warning_and_an_honest_estimate():
    with pytest.warns(AccuracyWarning, match="kink"):
        u = solve("u_t + u_x = 0", "u(x,0) = abs(x - 0.3), u(0,t) = 0.3 + t", {"x": (0, 1), "t": (0, 0.1)})
    [(error, _, estimate)] = gaps(u, "abs(x - t - 0.3)")
    assert error <= min(10 * estimate, 1e-2)


def test_one_polynomial_converges_geometrically():
    problem = "u_t = u_xx", f"u(x,0) = sin(pi*x), {COLD}", UNIT
    u = solve(*problem, n=6, alpha=1)
    [(error, _, estimate)] = gaps(u, "exp(-pi^2*t)*sin(pi*x)")
    assert estimate == pytest.approx(error, rel=0.2)
    assert error == pytest.approx(solve(*problem).error_with(6, 1), rel=0.2)
    assert u.error_with(4, 1) > 100 * error > 1e4 * u.error_with(8, 1)


def test_a_shock_is_dated():
    with pytest.raises(SolveError, match="shock") as refusal:
        solve("u_t + u*u_x = 0", "u(x,0) = -sin(pi*x), periodic", {"x": (-1, 1), "t": (0, 1)}, tol=1e-5)
    assert float(re.search(r"t = ([\d.]+\d)", str(refusal.value))[1]) == pytest.approx(1 / np.pi, abs=1e-3)


def test_a_shock_in_the_slope_is_dated():
    with pytest.raises(SolveError, match=r"shock forms at about t = 1, .*curvature"):
        solve("u_t + u_x^2/2 = 0", "u(x,0) = cos(x), periodic", {"x": (0, 2 * np.pi), "t": (0, 2)})


def test_a_porous_medium_is_refused_with_advice_that_works():
    """Barenblatt's solution is 2^(−1/3) in the middle at t = 1."""

    def medium(floor):
        conditions = f"u(x,0) = {floor} + max(1 - x^2/12, 0), u_x(0,t) = 0, u_x(6,t) = 0"
        return solve("u_t = (u^2)_xx", conditions, {"x": (0, 6), "t": (0, 1)}, tol=1e-4)

    with pytest.raises(SolveError, match=r"degenerate.*adding 0.01"):
        medium(0)
    assert medium(0.01)(0, 1) == pytest.approx(2 ** (-1 / 3), abs=0.02)


def test_a_blow_up_is_dated():
    with pytest.raises(SolveError, match=r"blows up near t = 0\.(5,|49999)"):
        solve("u_t = u_xx + u^2", "u(x,0) = 2, periodic", UNIT)


@pytest.mark.parametrize(
    ("equation", "conditions", "cause"),
    [
        ("u_tt = -u_xx", f"u(x,0) = 0, u_t(x,0) = sin(pi*x), {COLD}", "ill-posed"),
        ("u_t = (0.5 - t)*u_xx", f"u(x,0) = sin(pi*x), {COLD}", "ill-posed"),
        ("u_t = u_xx", "u(x,0) = 0, u(0,t) = t, u_x(0,t) = 0", "needs 1 condition at x = 1"),
        ("u_t = u_xx", COLD, r"give u\(x, 0\)"),
        ("u_t = u_xx", "u(x,0) = 0, u(0,t) = 0", "needs 2 conditions"),
        ("u_t = u_xx", f"u(x,0) = 0, u_t(x,0) = 1, {COLD}", "follows from the equations"),
        ("u_t = u_xx", f"u(x,0.5) = 0, {COLD}", "must all be at t = 0"),
        ("u_t = u_xx - u(x, t - 1)", f"u(x,0) = 0, {COLD}", "delay"),
        ("u_ttt = u_xx", f"u(x,0) = 0, {COLD}", "order in time above 2"),
        ("u_t = u_xx", f"u(x,0) = sqrt(x - 0.5), {COLD}", "not a finite real number"),
    ],
)
def test_a_refusal_names_its_cause(equation, conditions, cause):
    with pytest.raises((InputError, SolveError), match=cause):
        solve(equation, conditions, UNIT)


def test_a_hopeless_span_is_refused_early():
    with pytest.raises(SolveError, match=r"more work.* \d{3} steps reached only"):
        solve("u_t + u_x = 0", "u(x,0) = sin(2*pi*x), periodic", {"x": (0, 1), "t": (0, 1e7)})


def test_a_march_reports_its_progress_and_can_be_stopped():
    shares = []

    def note(share, _):
        shares.append(share or 0)
        if shares[-1] > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled), observing(note):
        solve("u_t + u_x = 0", "u(x,0) = sin(2*pi*x), periodic", {"x": (0, 1), "t": (0, 10)})
    assert len(set(shares)) > 5


def test_a_condition_inside_does_not_stand_for_an_end():
    with pytest.raises(SolveError, match="needs 1 condition at x = 1"):
        solve("u_t = u_xx", "u(x,0) = sin(2*pi*x), u(0,t) = 0, u(0.5,t) = 0", {"x": (0, 1), "t": (0, 1)})
