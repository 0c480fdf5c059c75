import math
from dataclasses import replace

import numpy as np
import pytest

from explorer.core.errors import InputError
from explorer.studies.problem import Problem

PAIR = Problem(["u' = v", "v' = -u"], "u(0) = 0, v(0) = 1", (0, 1))


def test_spellings_of_one_problem_are_equal_and_hash_alike():
    one = Problem("u' = ε*u", ["u(0) = 1"], np.array([0, 1]), parameters={"ε": "2"}, guess=1, n="8")
    other = Problem(("u' = ε*u ",), "u(0) = 1", "[0, 1]", parameters={"epsilon": 2}, guess="1.0", n=8)
    assert {one, other, replace(one)} == {one}


def test_free_names_are_those_without_a_value():
    problem = Problem("u' = a*u + b", "u(0) = c", (0, "L"), guess="g*x", parameters={"b": 1})
    assert problem.free_names() == ("a", "c", "g", "L")


@pytest.mark.parametrize(
    ("equation", "conditions", "kind"),
    [
        ("u'' = x^2*u", "u(0) = u(1) = 1", "Linear"),
        ("u'' = u", "u(0) = 1, u(1)^2 = 1", "Nonlinear"),
        ("u'' = sign(u)", "u(0) = u(1) = 1", "Nonlinear"),
        ("u'' = u^2", "u(1) = u'(1) = 1", "Initial"),
        ("u = 1 + int(u(s), s, 0, x)", [], "Integral"),
        ("u' = int(u(s), s, 0, x)", "u(0) = 1", "Integro"),
        ("u'' = λu", "u(0) = u(1) = 0", "Eigen"),
    ],
)
def test_kind(equation, conditions, kind):
    assert Problem(equation, conditions, (0, 1)).kind.startswith(kind)


def test_lambda_with_a_value_is_solved_as_an_equation():
    problem = Problem("u' = lambda*u", "u(0) = 1", (0, 1), parameters={"lambda": 2})
    assert problem.solve()(1) == pytest.approx(math.e**2, rel=1e-12)


def test_the_exact_solution_of_a_system_may_be_partial_but_must_be_named():
    assert list(replace(PAIR, exact={"v": "cos(x)"}).exact_solution()) == ["v"]
    for unnamed in ("sin(x)", "max(x, 0)"):
        with pytest.raises(InputError, match="each unknown"):
            replace(PAIR, exact=unnamed).exact_solution()


@pytest.mark.parametrize("changes", [{"guess": math.sin}, {"near": "highest"}, {"count": 0}, {"title": None}])
def test_a_bad_field_is_named(changes):
    with pytest.raises(InputError) as refusal:
        replace(PAIR, **changes)
    assert refusal.value.argument in changes
