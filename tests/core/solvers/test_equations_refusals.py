"""What `solve` refuses, and what it says."""

import pytest
from numpy import pi

from explorer.core import InputError, SolveError, eigenvalues, limits, solve
from explorer.core.progress import Cancelled, observing
from tests.core.solvers.equation_truth import cases

ZERO_ENDS, FREE_ENDS, PERIODIC = "u(0) = 0, u(1) = 0", "u'(0) = 0, u'(1) = 0", "u(0) = u(1), u'(0) = u'(1)"
GREEN = "int(min(x, s)*(1 - max(x, s))*u(s), s, 0, 1)"


@pytest.mark.parametrize("case", cases("no-solution", "bad-input"), ids=lambda case: case["id"])
def test_the_catalogue(case):
    call = eigenvalues if "lambda" in case["equation"] else solve
    with pytest.raises(InputError if case["class"] == "bad-input" else SolveError):
        call(case["equation"], case["conditions"], case["domain"])


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + (50*pi)^2*u = sin(50*pi*x)", ZERO_ENDS),
        ("u'' + (7*pi)^2*u = 0", "u(0) = 0, u(1) = 1e-30"),
        ("u'' = 1", FREE_ENDS),
        ("((1 + x^2)*u')' = abs(x - 0.3)", FREE_ENDS),
        ("u' = 1", "u(0) = u(1)"),
        ("u'' = x", "u(0) = 0, 1.7*u(0) = 1"),
        ("u'''' = 1", "u''(0) = u'''(0) = u''(1) = u'''(1) = 0"),
        ("u = 1 + int(u(s), s, 0, 1)", []),
        ("u'' + 3.52*exp(u) = 0", ZERO_ENDS),
        ("u = 1 + int(u(s)^2, s, 0, 1)", []),
        ("u'' = 1/(1 - x)", "u(0) = 0, u'(1) = 0"),
        ("u'' = 1/(x - 0.3)^2", ZERO_ENDS),
        ("x*u'' + u' = 0", "u(0) = 0, u(1) = 1"),
        ("x*u'' + 2*u' + x*u = 0", "u(0) = 1, u'(0) = 1"),
        ("u'^2 = -1", "u(0) = 0"),
    ],
)
def test_no_solution(equation, conditions):
    with pytest.raises(SolveError, match="no solution"):
        solve(equation, conditions, (0, 1))


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + (300*pi)^2*u = 0", ZERO_ENDS),
        ("u'' + (2*pi)^2*u = sin(3*pi*x)", ZERO_ENDS),
        ("u'' + (14*pi)^2*u = 0", PERIODIC),
        ("u'' = 0", FREE_ENDS),
        ("u''' = 0", "u(0) = 1, u''(0) = 0, u''(1) = 0"),
        ("u'' = 1", "u'(0) = 0, u'(1) = 1"),
        ("u'' = 0", "u(0) = 0, u(0.3) = 0.3*u'(1)"),
        ("u'' + 1.3*(x*u' - u) = 0", "u(0) = 0, u(1) = u'(1)"),
        ("-1e-6*u'' + (x - 0.5)^2*u = 1e-3*u", ZERO_ENDS),
        ("u' + v' = 0; 2*u' + 2*v' = 0", "u(0) = 0, v(0) = 0"),
        (f"u = (40*pi)^2*{GREEN}", []),
        ("u'' + u'^2 = 0", FREE_ENDS),
        ("x*u' = u/2", "u(0) = 0"),
        ("u' = sqrt(u)", "u(0) = 0"),
    ],
)
def test_many_solutions(equation, conditions):
    with pytest.raises(SolveError, match="many solutions"):
        solve(equation, conditions, (0, 1))


def test_a_solution_at_infinity_is_none():
    with pytest.raises(SolveError):
        solve("u' = 1/(1 + u^2)", "u(0) = u(1)", (0, 1))


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "words"),
    [
        ("u' = 1 + u^2", "u(0) = 0", (0, 2), "blow up near x = 1.5708"),
        ("u' = -u^2", "u(2) = 1", (0, 2), "blow up near x = 1,"),
        ("u = 1 + int(u(s)^2, s, 0, x)", [], (0, 2), "blow up near x = 1,"),
        ("u' = -1/u", "u(0) = 1", (0, 1), "beyond x = 0.5"),
        ("u' = u", "u(0) = 1", (0, 1000), "range of floating-point numbers"),
        ("u'' = u", "u(0) = 1, u'(0) = -1", (0, 60), "No digit"),
        ("u'' = sqrt(x)", "u(-1) = 0, u(1) = 0", (-1, 1), "not a finite real number at x = -"),
    ],
)
def test_a_breakdown_says_where(equation, conditions, domain, words):
    with pytest.raises(SolveError, match=words):
        solve(equation, conditions, domain)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + 1e18*u = 0", "u(0) = 0, u(1) = 1"),
        ("u'' + 1e18*u = 0", "u(0) = 0, u'(0) = 1"),
        ("u'' + 1e18*u + u^3 = 0", "u(0) = 0, u(1) = 1"),
        ("u' = sin(1e9*x)", "u(0) = 0"),
        ("u' = floor(1e9*x)", "u(0) = 0"),
        ("u = 1 + int(cos(1e6*x*s)*u(s), s, 0, 1)", []),
    ],
)
def test_hopeless_work_is_refused_early(equation, conditions):
    with pytest.raises(SolveError, match="more work"):
        solve(equation, conditions, (0, 1))


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u' = sin(1/x)", "u(1) = 0"),
        ("u'' = floor(1000*u)", "u(0) = 0, u(1) = 1"),
        ("u'' = " + " + ".join(f"besselj({k}, 1e4*x)" for k in range(99)), ZERO_ENDS),
    ],
    ids=["marching", "newton", "long formula"],
)
def test_all_work_is_counted(equation, conditions, monkeypatch):
    monkeypatch.setattr(limits, "SOLVE_WORK", 10**5)
    with pytest.raises(SolveError, match=r"more work|did not converge"):
        solve(equation, conditions, (0, 1))


def test_work_can_be_cancelled():
    def cancel(*_):
        raise Cancelled

    with observing(cancel), pytest.raises(Cancelled):
        solve("u' = u", "u(0) = 1", (0, 1))


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "words"),
    [
        ("u'' = u", "u(0) = 1, u(inf) = 0", {}, "inf, which is outside the domain"),
        ("u = 1 + int(exp(-s)*u(s), s, 0, inf)", [], {}, "names inf, which is outside"),
        ("u = 1 + int(u(s)/(x - s), s, 0, x)", [], {}, "singular kernel"),
        ("u = 1 + int(u(s)/abs(x - s)^1.5, s, 0, 1)", [], {}, "finite parts"),
        ("u = 1 + int(u(s)/sqrt(abs(x - s^2)), s, 0, 1)", [], {}, "singular kernel"),
        ("int(exp(x*s)*u(s), s, 0, 1) = x", [], {}, "first kind"),
        ("u' = u[x - 1]", "u(0) = 1", {}, "delay"),
        ("u' = u", "int(u(s), s, 0, u(0)) = 1", {}, "free boundary"),
        ("u' = u", "int(u(s), s, 0, 2) = 1", {}, "outside the domain"),
        ("u' = u", ZERO_ENDS, {}, "needs 1 condition, not 2"),
        ("u' = u", "u''(0) = 1", {}, "order 1"),
        ("u' = v'", "u(0) = 0, v(0) = 1", {}, "one equation for each unknown"),
        ("a*u'' + u' = 1", ZERO_ENDS, {"parameters": {"a": 0}}, "u'' is multiplied by 0"),
        ("-u'' = lambda*u", ZERO_ENDS, {}, "eigenvalues"),
        ("; ".join(f"diff({u}, 8) = 1" for u in "abcfghkmn"), [], {}, "add up to 64"),
        ("u'' = u", ZERO_ENDS, {"domain": (1, 0)}, "domain"),
        ("u'' = u", ZERO_ENDS, {"domain": (0, 1e200)}, "domain"),
        ("u'' = u", ZERO_ENDS, {"n": 10**6}, "n must"),
        ("u = 1 + int(u(s), s, 0, x)", [], {"n": 1000}, "n must"),
        ("u'' = u", ZERO_ENDS, {"alpha": -0.5}, "alpha must"),
        ("u'' = u", ZERO_ENDS, {"tol": 0}, "tol must"),
        ("u'' = u^2", ZERO_ENDS, {"guess": "log(x - 2)"}, "guess"),
    ],
)
def test_bad_input_is_named(equation, conditions, options, words):
    with pytest.raises(InputError, match=words):
        solve(equation, conditions, **{"domain": (0, 1)} | options)


def test_a_solution_checks_its_arguments():
    u = solve("u' = u", "u(0) = 1", (0, pi))
    for call in (lambda: u(4), lambda: u("1"), lambda: u(1, derivative=-1), lambda: u["v"], lambda: u.residual(-1)):
        with pytest.raises(InputError):
            call()
