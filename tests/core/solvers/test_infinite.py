"""Problems on infinite intervals, against closed forms and published numbers. The gallery has the boundary layers."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy import inf, pi
from scipy import special

from explorer.core import AccuracyWarning, InputError, SolveError, eigenvalues, solve
from explorer.files.problems import parse_problem, problem_bytes
from explorer.studies.problem import Problem
from explorer.studies.solve import study
from tests.core.solvers.equation_truth import evaluate, found

CASES = json.loads((Path(__file__).parents[2] / "cases" / "infinite.json").read_text(encoding="utf-8"))
HALF, LINE, K = (0, inf), (-inf, inf), np.arange(1, 4)
RADIAL, BOTH = "u(0) = 0, u(inf) = 0", "u(±inf) = 0"
X = np.r_[-np.logspace(-3, 15, 200), 0, np.logspace(-3, 15, 200)]
WELL = "-u'' - 6*sech(x)^2*u = lambda*u"


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("u'' + 2*x*u' = 0", "u(-∞) = -1, u(+oo) = 1", ("-Inf", "∞"), "erf(x)"),
        ("u'' = 6*u^2", r"u(0) = 1, u(\infty) = 0", (0, r"\infty"), "(1 + x)^-2.0"),
        ("u'' = 2*u^3", "u(0) = 1, u(inf) = 0", HALF, "1/(1 + x)"),
        ("u'' + 2*u'/x = 0", "u(1) = 1, u(inf) = 0", (1, inf), "1/x"),
        ("u'' = u", "u(0) = 1, u bounded at -inf", np.array([-inf, 0]), "exp(x)"),
        ("u'' = 1e-16*u", "u(0) = 1, u'(inf) = 0", HALF, "exp(-1e-8*x)"),
        ("u'' = 2e18*(u^3 - u)", "u(0) = 0, u(inf) = 1", HALF, "tanh(1e9*x)"),
        ("u'' = u - 2*u^3", "u(0) = 0.5, u(inf) = 0", HALF, "1/cosh(x + arccosh(2))"),
        ("u'' + 5/sqrt(6)*u' + u*(1 - u) = 0", "u(-inf) = 1, u(0) = 1/4", LINE, "(1 + exp(x/sqrt(6)))^-2.0"),
        ("u'' + 5/6^0.5*u' + u - u^2 = 0", "u(-inf) = 1, u(inf) = 0, u(0) = 1/4", LINE, "(1 + exp(x/sqrt(6)))^-2.0"),
        ("u' = u*(1 - u)", "u(0) = 0.5", LINE, "1/(1 + exp(-x))"),
        ("u' + u = exp(-x)/2", "int(u(s), s, 0, inf) = 1", HALF, "(1 + x)*exp(-x)/2"),
        ("u = exp(-x) + int(exp(-x - s)*u(s), s, 0, inf)", [], HALF, "2*exp(-x)"),
        ("u'' = 2*i*u", "u(0) = 1, u(inf) = 0", HALF, "exp(-(1 + 1j)*x)"),
        ("u - u'' = 2*delta(x - 30)", BOTH, LINE, "exp(-abs(x - 30))"),
        ("u' = exp(-(x - 1000)^2)", "u(0) = 0", HALF, "sqrt(pi)*(1 + erf(x - 1000))/2"),
    ],
)
def test_closed_forms(equation, conditions, domain, exact):
    u = solve(equation, conditions, domain)
    x = np.r_[X, np.linspace(*u.window, 200)]
    x = x[(x >= u.domain[0]) & (x <= u.domain[1])]
    assert np.abs(u(x) - evaluate(exact, x)).max() <= max(3 * u.error_estimate, 1e-13) <= 1e-11


def test_a_solution_goes_on_along_its_asymptote():
    u = solve("u'' = exp(-x)", "u(0) = 1, u'(inf) = 2", HALF)
    assert u([1e3, 1e12, inf]) == pytest.approx([2e3, 2e12, inf], rel=1e-13)
    assert (u(inf, derivative=1), u(inf, derivative=2)) == pytest.approx((2, 0))
    assert u.domain == HALF
    assert u.window[0] == 0 < 4 < u.window[1] < 12
    assert "on [0, inf)" in repr(u)
    assert r"u'(\infty) = 2" in u._repr_latex_()
    assert np.abs(u.residual([1, 1e9])).max() < 1e-12


def test_a_guess_picks_the_soliton():
    u = solve("u'' = u - 2*u^3", BOTH + ", u'(0) = 0", LINE, guess="exp(-x^2/2)")
    assert u(np.array([-3, 0, 1])) == pytest.approx(1 / np.cosh([-3, 0, 1]), abs=1e-12)
    townes = solve("u'' + u'/x = u - u^3", "u'(0) = 0, u(inf) = 0", HALF, guess="2*sech(x)")
    assert townes(0) == pytest.approx(2.2062008646507, abs=1e-12)


def test_a_speed_and_an_event_are_found():
    front = solve("u'' + c*u' = u*(u - 1)*(u - 0.3)", "u(-inf) = 1, u(inf) = 0, u(0) = 0.5", LINE, find={"c": 0})
    assert front.constants["c"] == pytest.approx(0.4 / np.sqrt(2), abs=1e-12)
    fall = solve("u'' = -2", "u(0) = 10000, u'(0) = 0", HALF, until="u = 0")
    assert fall.domain == pytest.approx((0, 100))


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "error", "words"),
    [
        ("u'' + u = 0", "u(0) = 1, u(inf) = 0", HALF, SolveError, "oscillates"),
        ("u'' = 0", "u(0) = 1, u(inf) = 0", HALF, SolveError, "still changes"),
        ("u'' = u + 1", "u(0) = 1, u(inf) = 0", HALF, SolveError, "no solution.*u tend to -1 there, not to 0"),
        ("u'' = u", "u(0) = 1, u'(inf) = 1", HALF, SolveError, "u' tend to 0 there, not to 1"),
        ("u'' + 3*u' + 2*u = 0", "u(0) = 1, u(inf) = 0", HALF, SolveError, "many solutions"),
        ("u'' = u^3 - u", "u(-inf) = -1, u(inf) = 1", LINE, SolveError, "every shift"),
        ("u'' = u*(u - 1)*(u - 0.3)", "u(-inf) = 0, u(inf) = 1, u(0) = 0.5", LINE, SolveError, "stands still"),
        ("u'' = u^1.5", "u(0) = -1, u(inf) = 0", HALF, SolveError, "base of a power"),
        ("u'' = u", "u(0) = 1, u(inf) = 0", (0, 5), InputError, "outside the domain"),
        ("u'' = u", "u(0) = 1, u(-inf) = 0", HALF, InputError, "names -inf"),
        ("u'' = u", "u(0) = 1, u(inf) = inf", HALF, InputError, "only be a place"),
        ("u'' = u", "periodic", LINE, InputError, "finite domain"),
        ("u'' = u", "u(0) = 1, u(inf) = 0", (inf, inf), InputError, "a < b"),
    ],
)
def test_refusals(equation, conditions, domain, error, words):
    with pytest.raises(error, match=words):
        solve(equation, conditions, domain)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_published_spectra(case):
    exact = case["eigenvalues"]
    spectrum = eigenvalues(
        case["equation"], case["conditions"], case["domain"], count=len(exact), **case.get("options", {})
    )
    assert spectrum.values == pytest.approx(exact, rel=1e-9 if case.get("level") == "hard" else 1e-12)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact", "near"),
    [
        ("-u'' + (6/x^2 - 1/x)*u = lambda*u", RADIAL, HALF, -0.25 / (K + 2) ** 2, 0),
        ("-u''/2 - u'/x - u/x = lambda*u", "u bounded at 0, u(inf) = 0", HALF, -0.5 / K**2, "lowest"),
        ("-u'' - 2*u/x = lambda*u", RADIAL, HALF, [-0.01], -0.0101),
        ("-u'' - 0.1*exp(-0.1*x)/(1 - exp(-0.1*x))*u = lambda*u", RADIAL, HALF, [-0.2025, -0.0225], "lowest"),
        ("-u'' + x*u = lambda*u", RADIAL, HALF, [2.338107410459767, 4.087949444130971], 0),
        ("-u'' + 1e40*(x - 1e-7)^2*u = lambda*u", BOTH, LINE, [1e20, 3e20], "lowest"),
        ("-u'' - 0.001001*sech(x)^2*u = lambda*u", BOTH, LINE, [-1e-6], "lowest"),
        ("-u'' - 8*exp(2*x)/(1 + exp(2*x))^2*u = lambda*u", BOTH, LINE, [-1], "lowest"),
        ("-u'' - u' - 6*sech(x)^2*u = lambda*u", BOTH, LINE, [-3.75, -0.75], "lowest"),
        ("u'' + 6*sech(x)^2*u = lambda*u", BOTH, LINE, [4, 1], 0),
        (WELL, BOTH, LINE, [-1], -0.1),
        ("-u'' - (6 + 2i)*sech(x)^2*u = lambda*u", BOTH, LINE, -((np.sqrt(6.25 + 2j) - [0.5, 1.5]) ** 2), 0),
        ("-u'' - 2*delta(x)*u = lambda*u", BOTH, LINE, [-1], "lowest"),
        ("-u'' + x^2*u + v = lambda*u; -v'' + x^2*v + u = lambda*v", BOTH + ", v(±inf) = 0", LINE, [0, 2, 2], 0),
    ],
)
def test_bound_states(equation, conditions, domain, exact, near):
    found(equation, conditions, domain, exact, near=near)


def test_nothing_comes_from_the_continuous_spectrum():
    with pytest.warns(AccuracyWarning, match="Only 2 of the 6.*continuous spectrum, which runs from 0 upward"):
        spectrum = eigenvalues(WELL, BOTH, LINE)
    assert spectrum.values == pytest.approx([-4, -1], rel=1e-13)
    assert spectrum.continuum == ((0, inf),)
    assert spectrum.functions[0]([1, inf]) == pytest.approx([1 / np.cosh(1) ** 2, 0], abs=1e-13)
    with pytest.warns(AccuracyWarning, match="3 lies in the continuous spectrum"):
        assert eigenvalues(WELL, BOTH, LINE, near=3, count=1).values == pytest.approx([-4])


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        ("-u'' + 3*u = lambda*u", "no eigenvalues.*continuous from 3 upward"),
        ("-((1 + x)^2*u')' = lambda*u", "continuous from 0.25 upward"),
        ("-u'' - x*u = lambda*u", "continuous over all real numbers"),
        ("-u'' + 2*x*u' = lambda*u", "tend to 2, 6, but their eigenfunctions do not decay"),
    ],
)
def test_no_eigenvalues(equation, words):
    with pytest.raises(SolveError, match=words):
        eigenvalues(equation, RADIAL, HALF, count=2)


@pytest.mark.parametrize("domain", [(0, inf), "[0, ∞)", "0 <= x < oo", ["0", "+Infinity"]])
def test_a_problem_keeps_its_infinite_end(domain):
    problem = Problem("u'' = x*u", ["u(0) = 1", "u(∞) = 0"], domain)
    assert parse_problem(problem_bytes(problem)) == problem
    assert (problem.interval, problem.kind, problem.free_names()) == (HALF, "Infinite intervals", ())
    result, names = study(problem), {}
    exec(result.snippet(), names)
    assert names["solution"](1) == pytest.approx(special.airy(1)[0] / special.airy(0)[0], rel=1e-12)
    assert result.samples.x[-1] < 2 * pi


def test_eigenfunctions_that_settle_algebraically():
    spectrum = eigenvalues("-(x*w')' = lambda*w/x^3", "w(1) = 0, w bounded at inf", (1, inf), count=2, near="lowest")
    np.testing.assert_allclose(spectrum.values, special.jn_zeros(0, 2) ** 2, rtol=1e-11)


def test_a_wave_is_refused_soon_after_its_pieces_run_out():
    with pytest.raises(SolveError, match=r"oscillates, and has not decayed by x = \d{4}\."):
        solve("u' = cos(x)", "u(0) = 0", (0, inf))
