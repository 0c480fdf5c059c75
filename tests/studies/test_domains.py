"""A domain in two variables is the same in a call, a file, the form and a link."""

import numpy as np
import pytest

from explorer.core import InputError
from explorer.files.problems import parse_problem, problem_bytes
from explorer.studies.problem import Problem
from explorer.studies.solve.form import form_of, problem_of, typeset

HEAT = "u_t = u_xx", ["u(x, 0) = sin(2*pi*x/L)", "periodic"]
FILE = """format = 1
equation = "u_t = u_xx"
conditions = ["u(x, 0) = sin(2*pi*x/L)", "periodic"]
parameters = {L = 3}
"""


def heat(domain, **more):
    return Problem(*HEAT, domain, parameters={"L": 3}, **more)


@pytest.mark.parametrize(
    "domain",
    [
        "x = 0, L; t = 0, 2",
        "x=0,L,t=0,2",
        "x = 0, L;\nt = [0, 2];",
        "0 < x < L and 0 ≤ t <= 2",
        "x in [0, L], t ∈ (0, 2)",
        r"x \in [0, L]; 0 \le t \leq 2",
        '{"x": (0, L), "t": (0, 2)}',
        {"x": "0, L", "t": np.array([0, 2])},
    ],
)
def test_spellings(domain):
    assert heat(domain).domain == (("x", (0, "L")), ("t", (0, 2)))


@pytest.mark.parametrize(
    ("domain", "words"),
    [
        ("0 < x < 1, t > 0", "both its ends"),
        ("x = 0, 1; t = 2", "both its ends"),
        ("[0, 1] x [0, 2]", "its name"),
        ("[0, 1], [0, 2]", "its name"),
        ("0, 1; 0, 2", "its name"),
        ("0, 1; t = 0, 2", "its name"),
        ("x = 0, 1; x = 0, 2", "one interval"),
        ("x = 0, 1; y = 0, 1; t = 0, 2", "3 variables"),
        ({"x": [0, 1], "t": 2}, "interval of t must be two ends"),
        ({"x": [0, 1], "sin": [0, 2]}, "name sin"),
    ],
)
def test_mistakes_are_named(domain, words):
    with pytest.raises(InputError, match=words) as raised:
        heat(domain)
    assert raised.value.argument == "domain"


@pytest.mark.parametrize("tol", [None, 1e-12, 1e-6])
def test_a_file_and_the_form_keep_the_problem(tol):
    problem = heat({"x": (0, "L"), "t": (0, 2)}, tol=tol, exact="exp(-(2*pi/L)^2*t)*sin(2*pi*x/L)")
    assert parse_problem(problem_bytes(problem)) == problem == problem_of(form_of(problem))
    assert problem.tol == (tol or 1e-10)
    assert problem.call().keywords.get("tol") == tol
    assert problem.call().arguments[2] == {"x": (0, 3), "t": (0, 2)}
    assert problem.exact_solution()["u"](0.75, 0.0) == 1
    assert typeset(problem)[2:] == [r"\text{periodic in } x", r"x \in \left[0, L\right]", r"t \in \left[0, 2\right]"]


def test_a_setting_below_the_domains_heading_is_not_taken_for_a_variable():
    content = FILE + '[domain]\nx = [0, "L"]\nt = [0, 2]\n'
    assert parse_problem(content.encode()) == heat("x = 0, L; t = 0, 2")
    with pytest.raises(InputError, match=r"Line 8: tol .* above \[domain\]"):
        parse_problem(f"{content}tol = 1e-6".encode())


def test_one_named_interval_names_the_variable():
    problem = Problem("y' = y/s", "y(1) = 2", "1 < s < 3")
    assert (problem.tol, problem.interval, problem.solve()(3)) == (1e-12, (1, 3), pytest.approx(6))
