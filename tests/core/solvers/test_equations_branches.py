"""Singular points inside the interval, and equations with several branches for the highest derivative."""

import re

import numpy as np
import pytest

from explorer.core import SolveError, solve


@pytest.mark.parametrize(
    ("equation", "conditions", "place"),
    [
        ("x*u' = 2.5u", "u(1) = 1", "0"),
        ("x*u' = 2u", "u(1) = 1", "0"),
        ("x*u' = u/2", "u(1) = 1", "0"),
        ("u' = 2u/x", "u(1) = 1", "0"),
        ("(x - 0.3)*u' = 3u", "u(-1) = 1", "0.3"),
        ("x^2*u' = 2x*u", "u(1) = 1", "0"),
        ("x^3*u' = u", "u(1) = 1", "0"),
        ("x*u' = 2u + u^2", "u(1) = 1", "0"),
        ("u*u' = x", "u(-1) = -1", "0"),
        ("x*u' = 2v; v' = u'", "u(1) = 1, v(1) = 1", "0"),
        ("x*u'' = 2u'", "u(-1) = 0, u(1) = 1", "0"),
        ("x*u' = 2u", "int(u(s), s, 0, 1) = 1", "0"),
        ("x*u' = 3u + int(u(s), s, -1, x)", "u(-1) = 1", "0"),
    ],
)
def test_solutions_that_part_at_a_singular_point(equation, conditions, place):
    with pytest.raises(SolveError, match=f"not determined beyond x = {place}:"):
        solve(equation, conditions, (-1, 1))


@pytest.mark.parametrize(
    ("equation", "conditions", "exact"),
    [
        ("x*u' = u", "u(1) = 1", lambda x: x),
        ("x*u' + u = cos(x)", "u(0) = 1", lambda x: np.sinc(x / np.pi)),
        ("x*u'' + 2u' = 6x", "u(-1) = 1, u'(-1) = -2", lambda x: x**2),
        ("x*u' = x*u", "u(1) = 1", lambda x: np.exp(x - 1)),
        ("x^2*u' = u", "u(1) = 1", lambda x: np.exp(1 - 1 / np.maximum(x, 1e-3))),
        ("x^2*u'' = 6u", "u(-1) = -1, u(1) = 1", lambda x: x**3),
        ("x*u'' + 2u' + x*u = 0", "u(-1) = sin(1), u(1) = sin(1)", lambda x: np.sinc(x / np.pi)),
        ("(x^2 + 1e-4)*u' = 2x*u", "u(1) = 1.0001", lambda x: x**2 + 1e-4),
    ],
)
def test_a_singular_point_that_leaves_one_solution_is_crossed(equation, conditions, exact):
    x = np.linspace(-1, 1, 41)
    assert solve(equation, conditions, (-1, 1), tol=1e-10)(x) == pytest.approx(exact(x), abs=1e-10)


@pytest.mark.parametrize("condition", ["u(1) = 0.8414709848", "u(-1) = 2"])
def test_a_pole_in_the_way_of_a_march_is_named(condition):
    with pytest.raises(SolveError, match="beyond x = 0: the equation is singular there"):
        solve("x*u' + u = cos(x)", condition, (-1, 1))


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'^2 = u", "u(0) = 1"),
        ("u'^2 = 1", "u(1) = 1"),
        ("abs(u') = 1", "u(0) = 1"),
        ("u''^2 = 1", "u(0) = 1, u'(0) = 0"),
        ("u'^2 = v; v' = 1", "u(0) = 0, v(0) = 1"),
    ],
)
def test_several_branches_need_a_guess(equation, conditions):
    with pytest.raises(SolveError, match=r"several branches.* may be -1 or 1\. Give a guess"):
        solve(equation, conditions, (0, 1))


@pytest.mark.parametrize(
    ("equation", "guess", "rate"), [("u'^2 = u^2", "1 + x", 1), ("u'^2 = u^2", "1 - x", -1), ("u'^3 = u^3", None, 1)]
)
def test_a_march_stays_on_its_branch(equation, guess, rate):
    x = np.linspace(0, 20, 41)
    exact = np.exp(rate * x)
    assert solve(equation, "u(0) = 1", (0, 20), guess=guess)(x) == pytest.approx(exact, abs=1e-11 * exact.max())


@pytest.mark.parametrize(
    ("equation", "start", "guess", "place"),
    [("u'^2 = u", 1, "1 - x", r"(2|1\.99)"), ("u'^2 + u^2 = 1", 0, "x", "1.57")],
)
def test_a_march_ends_where_branches_meet(equation, start, guess, place):
    with pytest.raises(SolveError, match=rf"beyond x = {place}\d*(\.00\d*)?[:.] "):
        solve(equation, f"u(0) = {start}", (0, 3), guess=guess)


@pytest.mark.parametrize(
    ("equation", "conditions", "values"),
    [
        ("u'^2 = u", "u(0) = 0", (0, 0.01**2 / 4)),
        ("u'^2 = 1e6u", "u(0) = 0", (0, 25)),
        ("u'^2 = -u", "u(1) = 0", (-(0.01**2) / 4, 0)),
        ("u*u' = x", "u(0) = 0", (-0.01, 0.01)),
        ("u' = x/u", "u(0) = 0", (-0.01, 0.01)),
        ("2u*u' = 1", "u(0) = 0", (-0.1, 0.1)),
        ("u*u' = u", "u(0) = 0", (0, 0.01)),
        ("u*u' = x - 0.5", "u(0.5) = 0", (-0.005, 0.005)),
        ("u*u'' = 2x^2", "u(0) = 0, u'(0) = 0", (-1e-4, 1e-4)),
        ("u*u' = v; v' = 1", "u(0) = 0, v(0) = 0", (-0.01, 0.01)),
    ],
)
def test_two_solutions_from_a_singular_start_are_both_named(equation, conditions, values):
    with pytest.raises(SolveError, match="many solutions") as caught:
        solve(equation, conditions, (0, 1))
    named = re.search(r"u may be (\S+) or (\S+)\. ", str(caught.value)).groups()
    assert sorted(map(float, named)) == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize(
    ("equation", "conditions", "guess", "exact"),
    [
        ("u*u' = x", "u(0) = 0", "-x", lambda x: -x),
        ("u*u' = x", "u(0) = 1e-4", None, lambda x: np.hypot(x, 1e-4)),
        ("u^2*u' = x^2", "u(0) = 0", None, lambda x: x),
        ("u'^3 = x", "u(0) = 0", None, lambda x: 0.75 * x ** (4 / 3)),
        ("u*u'' + u'^2 = 1", "u(0) = 0, u'(0) = 1", None, lambda x: x),
    ],
)
def test_a_singular_start_with_one_solution_or_a_guess_is_solved(equation, conditions, guess, exact):
    x = np.linspace(0, 1, 41)
    assert solve(equation, conditions, (0, 1), guess=guess)(x) == pytest.approx(exact(x), abs=1e-11)
