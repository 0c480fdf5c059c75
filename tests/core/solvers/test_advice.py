"""Warnings are given when they are due, and the advice in warnings and refusals works when it is followed."""

from functools import partial

import numpy as np
import pytest
from numpy import inf, pi
from scipy.special import jn_zeros

from explorer.core import AccuracyWarning, InputError, SolveError, eigenvalues, solve, solve_telegraph
from explorer.studies.problem import Problem
from tests.core.solvers.equation_truth import evaluate

WAVE = {"b1": 0, "b2": 0, "f": 0, "u0": "sin(pi x)", "v0": 0, "left": 0, "right": 0}


@pytest.mark.parametrize(
    "call",
    [
        partial(solve, "u'' = -u", "u(0) = 0, u(1) = 1", (0, 1)),
        partial(eigenvalues, "-u'' = lambda*u", "u(0) = 0, u(1) = 0", (0, 1), count=1),
        partial(solve_telegraph, **WAVE),
        lambda **settings: Problem("u' = u", "u(0) = 1", (0, 1), **settings).solve(),
    ],
)
def test_a_chosen_degree_is_held_only_to_a_tol_that_was_set(call):
    call(n=5)
    with pytest.warns(AccuracyWarning, match="short of tol = 1e-11"):
        call(n=5, tol=1e-11)


def test_a_chosen_degree_warns_if_no_digit_is_correct():
    with pytest.warns(AccuracyWarning, match="no correct digit"):
        solve("1e-4*u'' = u'", "u(0) = 1, u(1) = 0", (0, 1), n=5)


def advised(solver, problem, advice, changes):
    """The answer once the `changes` are made. Without them there must be a warning or a refusal with the advice."""
    arguments = dict(zip(["equation", "conditions", "domain"], problem, strict=False)) | dict(*problem[3:])
    with pytest.raises((AccuracyWarning, InputError, SolveError), match=advice):  # warnings are errors in tests
        solver(**arguments)
    return solver(**arguments | changes)


ENDS, UNIT, SLIP = "u(0) = 0, u(1) = 0", (0, 1), "u(0) = 1, u'(0) = -1"
BRATU = "-2*log(cosh((x - 0.5)*1.5171645990507543/2)/cosh(1.5171645990507543/4))"  # θ = √2 cosh(θ/4)
FOR_SOLVE = [
    (("u'' = u", SLIP, (0, 12)), "a larger tol", {"tol": 1e-8}, "exp(-x)"),
    (
        ("u'' = u", SLIP, (0, 60)),
        r"beyond x = 2\d.*End the interval there",
        {"domain": (0, 25), "tol": 1e-4},
        "exp(-x)",
    ),
    (
        ("u'' = u", "u(0) = 1, u(1) = e", UNIT, {"alpha": 20, "tol": 1e-13}),
        "an alpha below 2",
        {"alpha": 1.9},
        "exp(x)",
    ),
    (("u' = 9*u", "u(0) = 1", UNIT, {"n": 1}), "another n", {"n": 30}, "exp(9*x)"),
    (("u' = 9*u", "u(0) = 1", UNIT, {"n": 1}), "n=None", {"n": None}, "exp(9*x)"),
    (("u' = u^2", "u(0) = 1", (0, 2)), "near x = 1,.*End the interval before", {"domain": (0, 0.99)}, "1/(1 - x)"),
    (("u' = u", "u(0) = 1", (0, 1000)), r"near x = [67]\d\d.*End the", {"domain": (0, 600)}, "exp(x)"),
    (("u' = -1/u", "u(0) = 1", UNIT), "x = 0.5.*End the interval", {"domain": (0, 0.49)}, "sqrt(1 - 2*x)"),
    (("u' = cos(1e9*x)", "u(0) = 0", UNIT), "a shorter interval", {"domain": (0, 1e-8)}, "sin(1e9*x)/1e9"),
    (("u'^2 = 4", "u(0) = 0", UNIT), "a guess that has the derivative", {"guess": "-2*x"}, "-2*x"),
    (("u*u' = x", "u(0) = 0", UNIT), "guess", {"guess": "-x"}, "-x"),
    (
        ("x*u' = u/2", "u(0) = 0", UNIT),
        "a condition at another point",
        {"conditions": "u(1) = 1", "tol": 1e-6},
        "sqrt(x)",
    ),
    (
        ("u'' = 1", "u'(0) = 0, u'(1) = 1", UNIT),
        "a value or an integral",
        {"conditions": "u'(0) = 0, int(u, x, 0, 1) = 1/6"},
        "x^2/2",
    ),
    (
        ("u'' + u = 1", "u(0) = u(pi) = 0", (0, pi)),
        "Change a condition",
        {"conditions": "u(0) = u'(pi) = 0"},
        "1 - cos(x)",
    ),
    (
        ("0.01*u'' = u*u'", "u(-1) = 1, u(1) = -1", (-1, 1)),
        "the value at an inner point",
        {"conditions": "u(-1) = 1, u(0) = 0"},
        "-tanh(50*x)",
    ),
    (
        ("u'' + c*exp(u) = 0", ENDS, UNIT, {"parameters": {"c": 4}}),
        "milder parameters",
        {"parameters": {"c": 1}},
        BRATU,
    ),
    (
        ("u'' = log(u) - x + exp(x)", "u(0) = 1, u(1) = e", UNIT, {"guess": "-1"}),
        "Give a guess at which",
        {"guess": "1"},
        "exp(x)",
    ),
    (
        ("x*u'' + u' = 4*x", "u(0) = 5, u(1) = 1", UNIT),
        "a bounded solution meets",
        {"conditions": "u'(0) = 0, u(1) = 1"},
        "x^2",
    ),
    (("u'' + u'/x = 4", "u(1) = 1", UNIT), "u bounded at 0", {"conditions": "u(1) = 1, u bounded at 0"}, "x^2"),
    (("u'' + u'/r = 4", "u'(0) = 0, u(1) = 1", UNIT), 'variable="r"', {"variable": "r"}, "x^2"),
    (("u' = k*u", "u(0) = 1, u(1) = e", UNIT), "find=", {"find": {"k": 2}}, "exp(x)"),
    (("u' = lambda*u", "u(0) = 1", UNIT), "one in parameters", {"parameters": {"lambda": 1}}, "exp(x)"),
    (("u' = -1e9*u", "u(1e9) = 1", (1e9, 1e9 + 1)), "shift", {"conditions": "u(0) = 1", "domain": UNIT}, "exp(-1e9*x)"),
    (
        ("u'' = 2*u^3 - 2*u", "u(-inf) = -1, u(inf) = 1", (-inf, inf)),
        "Add a condition",
        {"conditions": "u(-inf) = -1, u(inf) = 1, u(0) = 0"},
        "tanh(x)",
    ),
    (("u' = u", "u(0) = 1", (0, inf)), "finite interval|End the interval", {"domain": (0, 50)}, "exp(x)"),
]


@pytest.mark.parametrize(("problem", "advice", "changes", "exact"), FOR_SOLVE, ids=[row[1] for row in FOR_SOLVE])
def test_the_advice_of_solve_works(problem, advice, changes, exact):
    u = advised(solve, problem, advice, changes)
    x = np.linspace(*np.clip(u.domain, -50, 600), 41)
    truth = evaluate(exact, x)
    assert np.abs(u(x) - truth).max() <= 10 * changes.get("tol", 1e-12) * np.abs(truth).max()


def test_a_larger_tol_ends_the_warning_of_a_chaotic_problem():
    lorenz = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z", "x(0) = y(0) = z(0) = 1", (0, 16)
    loose = advised(solve, lorenz, "a larger tol", {"tol": 1e-3})
    assert loose["x"](1) == pytest.approx(-9.378570010925, abs=1e-3)


STRING, GREEN = "-u'' = lambda*u", "int(min(x, s)*(1 - max(x, s))*u(s), s, 0, 1)"
FOR_EIGENVALUES = [
    (("u'' = lambda*u", ENDS, UNIT, {"near": "lowest"}), "Change the sign", {"equation": STRING}, pi**2),
    (("u'' = lambda*u", ENDS, UNIT, {"near": "lowest"}), "a number as `near`", {"near": 0}, -(pi**2)),
    (
        ("-u'' = lambda^2*u", ENDS, UNIT, {"near": 3}),
        "the unknown v",
        {"equation": "-u'' = lambda*v; v = lambda*u"},
        pi,
    ),
    ((f"lambda*u = {GREEN}", [], UNIT), "before the integral", {"equation": f"u = lambda*{GREEN}"}, pi**2),
    ((f"lambda*u = {GREEN}", [], UNIT), "beyond the largest", {"near": 1}, pi**-2),
    ((STRING, "u(0) = u'(0) = 0", UNIT), "at both ends", {"conditions": ENDS}, pi**2),
    ((STRING, ENDS, UNIT, {"n": 2, "tol": 1e-12}), "another n", {"n": 20}, pi**2),
    (
        ("-u'' - u/x^2 = lambda*u", ENDS, UNIT),
        "weaken the singularity",
        {"equation": "-u'' - u/(4*x^2) = lambda*u"},
        jn_zeros(0, 1)[0] ** 2,
    ),
    (
        ("-u'' - u/(4*x^2) = lambda*u", "u'(0) = u(1) = 0", UNIT),
        "the value 0 there",
        {"conditions": ENDS},
        jn_zeros(0, 1)[0] ** 2,
    ),
    (
        ("-u'' = lambda*u/x^2", ENDS, UNIT),
        "End the interval before",
        {"conditions": "u(1/e) = u(1) = 0", "domain": ("1/e", 1)},
        1 / 4 + pi**2,
    ),
    (("-u'' - 2*sech(x)^2*u = lambda*u", "u(±inf) = 0", (-inf, inf), {"near": 5}), "continuous", {"near": -2}, -1),
]


@pytest.mark.parametrize(
    ("problem", "advice", "changes", "exact"), FOR_EIGENVALUES, ids=[row[1] for row in FOR_EIGENVALUES]
)
def test_the_advice_of_eigenvalues_works(problem, advice, changes, exact):
    spectrum = advised(partial(eigenvalues, count=1), problem, advice, changes)
    assert spectrum.values == pytest.approx([exact], rel=1e-11)


def test_a_nonlinear_eigenproblem_is_solved_as_advised():
    equation = "-u'' + u*int(u(s)^2, s, 0, 1) = lambda*u"
    with pytest.raises(InputError, match=r"Call solve .* in find"):
        eigenvalues(equation, ENDS, UNIT)
    u = solve(equation, f"{ENDS}, u'(0) = pi", UNIT, find={"lambda": 10})
    assert u.constants["lambda"] == pytest.approx(pi**2 + 1 / 2)


def test_the_telegraph_equation_is_solved_as_advised():
    with pytest.warns(AccuracyWarning, match="with n=None"):
        solve_telegraph(**WAVE, time=20, n=4)
    assert solve_telegraph(**WAVE, time=20, n=None)(0.5, 20) == pytest.approx(1, abs=1e-10)
