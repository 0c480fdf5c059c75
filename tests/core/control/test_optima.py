import json
import pickle
from math import acos, atan, exp, pi, sinh, sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from explorer.core import AccuracyWarning, SolveError, approximate, maximize, minimize, table
from explorer.core.progress import Cancelled, observing

CASES = json.loads((Path(__file__).parents[2] / "cases" / "control.json").read_text(encoding="utf-8"))
FREE = {"domain": (0, "T"), "find": {"T": 1}}
REST = "x(0) = 0, x'(0) = 0"
GODDARD = next(case for case in CASES if case["id"] == "goddard-rocket")


def solved(case, **changes):
    case, goal = case | changes, {"minimize": minimize, "maximize": maximize}[case["goal"]]
    problem = case["cost"], case["equation"], case["conditions"], case["domain"]
    return goal(*problem, controls=case["controls"], find=case.get("find"))


def bryson_denham(bound, **options):
    ends = f"x(0) = 0, x'(0) = 1, x(1) = 0, x'(1) = -1, x <= {bound}"
    return minimize("int(u^2/2, t, 0, 1)", "x'' = u", ends, (0, 1), controls="u", **options)


def regulator(**options):
    return minimize("int((x^2 + u^2)/2, t, 0, 1)", "x' = u", "x(0) = 1", (0, 1), controls="u", **options)


def assert_cost(best, optimum):
    assert abs(best.cost - optimum) <= max(10 * best.cost_error, 1e-14 * abs(optimum)) <= 1e-10 * abs(optimum)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_classic_problems(case):
    if "refuse" in case:
        with pytest.raises(SolveError, match=case["refuse"]):
            solved(case)
        return
    best = solved(case)
    assert best.cost == pytest.approx(case["optimum"], rel=1e-11) and best.cost_error < 1e-11 * best.cost
    for wanted in case["values"]:
        assert best.evaluate(wanted["what"]) == pytest.approx(wanted["value"], rel=1e-9, abs=1e-9)
    if "switches" in case:
        assert best.switches == pytest.approx(case["switches"], abs=1e-11)
    assert best.violation < 1e-12


CLOSED_FORMS = {
    "third order": (32 ** (1 / 3), "T", "x''' = u", f"{REST}, x''(0) = x'(T) = x''(T) = 0, x(T) = 1, u^2 <= 1", FREE),
    "fuel": (3 - sqrt(5), "int(abs(u), t, 0, 3)", "x'' = u", f"{REST}, x(3) = 1, x'(3) = 0, |u| ≤ 1", (0, 3)),
    "singular": (2 / 3, "int(x^2, t, 0, 3)", "x' = u", "x(0) = x(3) = 1, -1 <= u <= 1", (0, 3)),
    "time and energy": (4 / 3 * 18**0.25, "T + int(u^2/2, t, 0, T)", "x'' = u", f"{REST}, x(T) = 1, x'(T) = 0", FREE),
    "mixed": (exp(-1) - 1, "-x(1)", "x' = u", "x(0) = 0, u + x <= 1", (0, 1)),
    "integral budget": (-2, "-x(1)", "x' = u", "x(0) = 0, int(u^2, t, 0, 1) <= 4, x(1) <= 3", (0, 1)),
    "kink at the end": (0.04, "abs(x(1)) + int(u^2, t, 0, 1)", "x' = u", "x(0) = 0.2", (0, 1)),
    "periodic": (pi / 2, "int((x - sin(t))^2 + u^2, t, 0, 2*pi)", "x' = u", "periodic", (0, "2*pi")),
    "pulse": (sqrt(pi / 8e4), "int((u - exp(-1e4*(t - 0.37)^2))^2 + u^2, t, 0, 1)", "x' = u", "x(0) = 0", (0, 1)),
    "jump in the data": (0.3, "int((u - step(t - 0.4))^2 + u^2, t, 0, 1)", "x' = u", "x(0) = 0", (0, 1)),
    "tiny units": (1.2e-17, "int(u^2, t, 0, 1e-4)", "1e-9*x'' = u", f"{REST}, x(1e-4) = 1e-6, x'(1e-4) = 0", (0, 1e-4)),
    "redundant": (1, "int(u^2, t, 0, 1)", "x' = u; y' = u", "x(0) = y(0) = 0, x(1) = y(1) = 1", (0, 1)),
    "implicit": (1, "int(u^2, t, 0, 1)", "x'^3 + x' = 2*u", "x(0) = 0, x(1) = 1", (0, 1)),
    "round an obstacle": (
        2 * sqrt(3.01) + pi - 2 * atan(0.05) - 2 * acos(4.01**-0.5),
        *("T", "x' = cos(u); y' = sin(u)", "x(0) = -2, x(T) = 2, y(0) = y(T) = 0.1, x^2 + y^2 >= 1", FREE),
    ),
    "catenoid": (2 + 2 * sinh(1), "int(y*sqrt(1 + y'^2), x, -1, 1)", None, "y(-1) = y(1) = 2*cosh(0.5)", (-1, 1)),
    "quotient": (pi**2, "int(y'^2, x, 0, 1)/int(y^2, x, 0, 1)", None, "y(0) = y(1) = 0, y(0.5) = 1", (0, 1)),
    "obstacle": (16 / 3, "int(y'^2/2 + 8*y, x, -1, 1)", None, "y(-1) = y(1) = 1, y >= 0", (-1, 1)),
    "beam": (-1 / 240, "int(w''^2/2 - w, x, 0, 1)", None, "w(0) = w(1) = 0", (0, 1)),
    "spline": (6, "int(x''^2, t, 0, 2)", None, "x(0) = 0, x(1) = 1, x(2) = 0", (0, 2)),
    "two layers": (2 / 3, "int(y'^2, x, 0, 1) + 2*int(y'^2, x, 1, 2)", None, "y(0) = 0, y(2) = 1", (0, 2)),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    optimum, cost, equation, conditions, domain = CLOSED_FORMS[name]
    where = domain if isinstance(domain, dict) else {"domain": domain}
    assert_cost(minimize(cost, equation, conditions, controls="u" if equation else None, **where), optimum)


def test_the_costate_is_the_slope_of_the_cost_and_the_hamiltonian_is_constant():
    best, t = regulator(), np.linspace(0, 1, 9)
    assert best.costates["x"](t) == pytest.approx(np.sinh(1 - t) / np.cosh(1), abs=1e-13)
    assert best.hamiltonian(t) == pytest.approx(0.5 / np.cosh(1) ** 2, abs=1e-13)
    saving = maximize("int((1 - u)*x, t, 0, 3)", "x' = u*x", "x(0) = 1, 0 <= u <= 1", (0, 3), controls="u")
    assert_cost(saving, exp(2))
    assert saving.costates["x"](0) == pytest.approx(exp(2)) and saving.switches == pytest.approx([2], abs=1e-13)


@pytest.mark.parametrize("bound", [1 / 9, 0.16, 0.2, 0.3])
def test_a_state_bound_is_followed_or_touched_or_idle(bound):
    best = bryson_denham(bound)
    assert_cost(best, 4 / (9 * bound) if bound < 1 / 6 else 2 + 6 * max(1 - 4 * bound, 0) ** 2)
    assert best["x"].max() <= bound + 1e-14
    if bound < 1 / 6:
        assert [arc.kind for arc in best.arcs] == ["free", "boundary", "free"] and not best.touches
        assert best.switches == pytest.approx([3 * bound, 1 - 3 * bound], abs=1e-11)
        assert best.costates["x"]([0.1, 0.5, 0.9]) == pytest.approx(np.array([2, 0, -2]) / (9 * bound**2), abs=1e-8)
    else:
        assert [time for time, _ in best.touches] == pytest.approx([0.5] * (bound < 0.25))


@pytest.mark.parametrize("fuel", ["m(T) = 0.6", "m >= 0.6"])
def test_goddards_singular_arc(fuel):
    best = solved(GODDARD, conditions=["h(0) = 1, v(0) = 0, m(0) = 1, 0 <= u <= 3.5", fuel])
    assert best.switches == pytest.approx([0.0235096840, 0.0726707434], abs=2e-10) and best.arcs[1].kind == "singular"
    surface = best.evaluate("m/h^2 - 310*v^2*exp(-500*(h - 1))*(1 + 2*v)")
    assert np.abs(surface(np.linspace(*best.switches, 20))).max() < 1e-8


def test_two_controls_one_of_which_has_time_to_spare():
    ends = f"{REST}, y(0) = y'(0) = x'(T) = y'(T) = 0, x(T) = 1, y(T) = 0.5, |u| <= 1, |v| <= 1"
    assert_cost(minimize("T", "x'' = u; y'' = v", ends, controls="u, v", **FREE), 2)


def test_a_lander_in_si_units():
    def height(burn):
        """Fall freely, and then burn for so long. The speed at the end decides the length of the fall."""
        mass, log = 7500 - 15 * burn, np.log(1 - 15 * burn / 7500)
        time = (-3000 * log - 45) / 1.62
        return 2400 - 45 * time - 0.81 * time**2 + 3000 * (burn + mass / 15 * log)

    dynamics, ends = "h' = v; v' = F/m - 1.62; m' = -F/3000", "h(0) = 2400, v(0) = -45, m(0) = 7500, h(T) = v(T) = 0"
    best = maximize("m(T)", dynamics, [ends, "0 <= F <= 45000", "h >= 0"], controls="F", **FREE)
    assert_cost(best, 7500 - 15 * brentq(height, 10, 30, xtol=1e-14))


def test_a_constant_and_a_table():
    gain = minimize("int(x^2 + (k*x)^2, t, 0, 30)", "x' = -k*x", "x(0) = 1", (0, 30), find={"k": 3})
    assert abs(gain.constants["k"] - 1) <= max(gain.constant_errors["k"], 1e-13)
    target = approximate("sin(x)", (0, pi))
    for f in target, table([(0, 0), (1, 2), (pi, 2)]):
        best = minimize(
            "int((u - f(t))^2 + u^2, t, 0, pi)", "x' = u", "x(0) = 0", (0, pi), controls="u", parameters={"f": f}
        )
        assert best["u"](0.7) == pytest.approx(f(0.7) / 2, abs=1e-12)


def test_a_guess_chooses_among_minima():
    problem = "int(x'^2 + (x^2 - 1)^2, t, 0, 4)", None, "x(0) = x(4) = 0", (0, 4)
    up, down = (minimize(*problem, guess=f"{sign}sin(pi*t/4)") for sign in "+-")
    assert up.cost == pytest.approx(down.cost, rel=1e-13) and up(2) == pytest.approx(-down(2)) and up(2) > 0.5


def test_newtons_nose_has_a_corner():
    """The slope jumps from 0 to 1, and then x = c (1 + u²)²/u. The height 1 decides the slope p at the rim."""
    p = brentq(lambda p: p * (0.75 * p**4 + p**2 - np.log(p) - 1.75) - (1 + p * p) ** 2, 1, 5, xtol=1e-15)
    c = p / (1 + p * p) ** 2
    drag = 8 * c * c + c * c * quad(lambda u: (1 + u * u) ** 2 * (3 * u * u - 1) / u**3, 1, p)[0]
    best = minimize("int(x/(1 + y'^2), x, 0, 1)", None, "y(0) = 0, y(1) = 1, y' >= 0", (0, 1))
    assert_cost(best, drag)
    assert best.switches == pytest.approx([4 * c], abs=1e-10)


def test_no_piece_stays_in_a_poor_well_of_the_hamiltonian():
    best = maximize("x(T)", "x' = cos(u)^2*sin(u); y' = u", "x(0) = y(0) = 0, T <= 2", controls="u", **FREE)
    assert_cost(best, 4 / sqrt(27))


def test_chattering_is_warned_of_and_the_cost_is_still_near():
    switching = sqrt((sqrt(33) - 1) / 24)  # Fuller's curve is x = −switching · x'|x'|
    speed, ratio = sqrt(2 / (1 + 2 * switching)), sqrt((1 - 2 * switching) / (1 + 2 * switching))
    first = np.polynomial.Polynomial([1, 0, -0.5]) ** 2
    later = np.polynomial.Polynomial([switching * speed**2, -speed, 0.5]) ** 2
    optimum = first.integ()(speed) + later.integ()(speed * (1 + ratio)) / (1 - ratio**5)
    with pytest.warns(AccuracyWarning, match="chatters"):
        best = minimize("int(x^2, t, 0, 5)", "x'' = u", "x(0) = 1, x'(0) = 0, |u| <= 1", (0, 5), controls="u")
    assert abs(best.cost - optimum) < min(30 * best.cost_error, 1e-7)


def test_only_one_half_converges_quickly():
    best, optimum = regulator(), np.tanh(1) / 2
    errors = {alpha: abs(best.cost_with(4, alpha) - optimum) for alpha in (0, 0.5, 2)}
    assert 1000 * errors[0.5] < min(errors[0], errors[2])
    chosen = regulator(n=4, alpha=2)
    assert chosen.cost_error == pytest.approx(errors[2], rel=1e-3) and len(chosen.nodes) == 5


def test_an_optimum_is_a_solution_that_survives_pickling():
    best = pickle.loads(pickle.dumps(bryson_denham(1 / 9)))
    assert best.evaluate("int(u^2/2, t, 0, 1)") == pytest.approx(4) and best["x"].derivative(2)(0) == pytest.approx(-6)
    assert abs(best.residual(0.2)) < 1e-12 and best.bounds_at(0.5) == {"x": [1 / 9]} and best.controls == ("u",)
    assert "local minimum" in repr(best) and r"\min" in best._repr_latex_()


def test_it_can_be_cancelled_from_inside_ipopt():
    calls = []

    def observer(*_):
        calls.append(1)
        if len(calls) > 3:
            raise Cancelled

    with pytest.raises(Cancelled), observing(observer):
        solved(GODDARD)
    assert len(calls) == 4
