"""The solve page solves the problem that was typed, says how it read it, and loses none of it."""

import random

import numpy as np
import pytest

from explorer.core import InputError, SolveError
from explorer.files.problems import problem_bytes
from explorer.pages import Solve
from explorer.pages.frame import fields, links
from explorer.studies.problem import Problem
from explorer.studies.solve.form import TEXTS

# Between them they use the examples' names and conditions, each in another sense.
NEW = [
    (("y'' + y = x", "y(0) = 0\ny(1) = 0", "0, 1"), {}, lambda x: x - np.sin(x) / np.sin(1)),
    (("u'' + u = e^x", "u(0) = 0\nu(1) = 0", "0, 1"), {}, None),
    (("w' = -k*w + 0*gamma(t + 1)", "w(0) = 1", "0, 2"), {"k": 1}, lambda t: np.exp(-t)),
]


def typed(page, *texts, order=(0, 1, 2)):
    for i in order[: len(texts)]:
        setattr(page, ("equation", "conditions", "domain")[i], texts[i])
    return page


def reloaded(page):
    link = links.read(links.parse(links.write(page)))
    assert link.notices == []
    return Solve(**link.values)


def refusal(page):
    with pytest.raises((InputError, SolveError)) as raised:
        page.runner.current()
    return raised.value


@pytest.mark.parametrize(("texts", "parameters", "truth"), NEW)
def test_a_problem_typed_after_any_example_owes_it_nothing(texts, parameters, truth):
    choose, page = random.Random(0), Solve()
    wanted = Problem(texts[0], texts[1].split("\n"), texts[2], parameters=parameters)
    for name in page.param.example.settings:
        page.example = name
        typed(page, *texts, order=choose.sample(range(3), 3))
        assert (page.problem, page.assumed) == (wanted, ",".join(parameters)), name
    x = np.linspace(0, 1, 5)
    assert truth is None or page.result.solution(x) == pytest.approx(truth(x), abs=1e-12)


def test_a_variation_keeps_the_examples_settings_and_another_problem_only_sets_them_aside():
    page = Solve(example="bratu-upper")
    before = page.state
    page.equation = "u'' + c*exp(u) = x/100"
    assert (page.guess, page.assumed) == (before.guess, "")
    assert page.result.solution(0.5) > 2
    page.equation = "u'' = 2"
    assert page.guess == ""
    page.equation = before.equation
    assert page.state == before


def test_ones_own_settings_stay():
    page = Solve(example="logistic")
    page.param.update(variable="s", tol=1e-6)
    assert (typed(page, "y' = s", "y(0) = 0").variable, page.tol) == ("s", 1e-6)


def test_a_variable_from_a_file_does_not_make_x_a_parameter():
    page = Solve()
    page.upload = problem_bytes(Problem("u' = u", "u(0) = 1", (0, 1), variable="t"))
    assert typed(page, "y' = x", "y(0) = 0").result.solution(1) == pytest.approx(0.5)


def test_the_reading_is_told_and_a_value_is_marked_until_it_is_given():
    page = Solve()
    assert page.runner.current().reading == "Variable x; unknown u; parameter eps = 0.01."
    typed(page, "y'' + k*y = a*t", "y(0) = 0, y'(0) = 1", "0, 1")
    page.parameters = page.parameters | {"a": 2}
    for each in page, reloaded(page):
        outcome = each.runner.current()
        assert outcome.reading == "Variable t; unknown y; parameters k = 1 (assumed), a = 2."
        assert outcome.notes == ["You gave no value, so k = 1 is assumed. Set it with its slider."]
    page.parameters = page.parameters | {"k": 4}
    page.parameters = page.parameters | {"k": 1}
    page.equation = "y'' = 0"
    page.equation = "y'' + k*y = a"
    assert (page.parameters, page.runner.current().notes) == ({"k": 1, "a": 2}, [])


def test_an_examples_value_in_another_problem_is_marked():
    page = typed(Solve(example="logistic"), "u' = -r*u^2", "u(0) = 2")
    assert "r = 1.5 (assumed)" in page.runner.current().reading


def test_a_refusal_tells_of_an_assumed_value():
    page = typed(Solve(), "y'' + k*y = 0", "y(0) = 0, y(pi) = 1", "0, pi")
    assert "k = 1 is assumed" in str(refusal(page))


@pytest.mark.parametrize(
    ("texts", "truth"),
    [
        (("x' = -lambda*x", "x(0) = 1", "0, 1"), np.exp(-2)),
        (("x' = -lambdax", "x(0) = 1", "0, 1"), np.exp(-2)),
        (("u'' + lambda*u = 2", "u(0) = u'(0) = 0", "0, 1"), 1 - np.cos(2**0.5)),
        (("u = 1 + lambda*int(s^3*u(s), s, 0, 1)", "", "0, 1"), 2),
    ],
)
def test_lambda_gets_a_slider_where_it_cannot_be_an_eigenvalue(texts, truth):
    page = typed(Solve(), *texts)
    assert (page.parameters, page.assumed) == ({"lambda": 1}, "lambda")
    page.parameters = {"lambda": 2}
    assert reloaded(page).result.solution(1) == pytest.approx(truth, rel=1e-12)
    typed(page, "-y'' = lambda*y", "y(0) = y(pi) = 0", "0, pi")
    assert page.result.spectrum.values[:2] == pytest.approx([1, 4])


def test_lambda_can_be_given_a_value_in_an_eigenproblem():
    page = Solve(example="string")
    assert "valued" in page.controls()
    assert "valued" not in Solve().controls()
    page.valued = True
    page.domain = "0, pi + 0"
    assert (page.parameters, "count" in page.controls()) == ({"lambda": 1}, False)
    assert reloaded(page).state == page.state
    page.valued = False
    assert page.result.spectrum.values[0] == pytest.approx(1)


def test_a_condition_with_a_parameter_of_zero_is_homogeneous():
    page = Solve(equation="-u'' = lambda*u", conditions="u(0) = 0, u(pi) = b", domain="0, pi", parameters={"b": 0})
    assert page.result.spectrum.values[0] == pytest.approx(1)


def test_conditions_left_from_the_example_are_blamed_and_not_the_new_name():
    error = refusal(typed(Solve(), "y'' + k*y = 0"))
    assert error.argument == "conditions"
    assert "(y)" in str(error)
    assert "parameters" not in str(error)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"equation": "y = 2", "conditions": ""}, "Unknowns, under More settings"),
        ({"equation": "x' = t\nt' = x", "conditions": "x(0) = t(0) = 1"}, "Variable, under More settings"),
        ({"equation": "y' = lambda*y", "conditions": "y(0) = 0"}, "only y = 0"),
        ({"equation": "y'' = y", "conditions": "y(0) = 1"}, "as y'(0) = 0"),
        ({"equation": "y' = k*y", "conditions": "y(0)"}, "as in y(0) = 1"),
        ({"equation": "y'' = lambda*y", "conditions": "y(0) = y(1) = 1", "valued": False}, "Give λ a value"),
        ({"equation": "y'' = lambda*y^2", "conditions": "y(0) = y(1) = 0", "valued": False}, "Give λ a value"),
        ({"equation": "lambda*y = int(y(s), s, 0, 1)"}, "“Eigenvalues near”"),
        ({"equation": "y' = y", "conditions": "y(7) = 1"}, "interval"),
    ],
)
def test_a_message_speaks_of_the_pages_fields_and_the_visitors_names(values, words):
    assert words in str(refusal(Solve(domain="0, 1", **values)))


def test_a_warning_speaks_of_the_pages_fields():
    (note,) = Solve(example="helmholtz", tol=1e-16).runner.current().notes
    assert "Tolerance" in note
    assert "tol " not in note


def test_there_is_a_way_back_from_an_example_or_a_file():
    page = Solve()
    page.example = "blasius"
    assert "back" not in page.controls()
    first = typed(page, "y' = k*y + (", "y(0) = 1", "0 to 1").state
    page.example = "lorenz"
    page.example = "string"
    page.domain = "0, 3"
    second = page.state
    page.upload = problem_bytes(Problem("u' = u", "u(0) = 1", (0, 1)))
    third = page.state
    for state in second, first, third, second:
        assert "back" in page.controls()
        page.param.trigger("back")
        assert page.state == state
    page.param.trigger("back")
    assert page.example == fields.OWN


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    "text", ["", "0 to 1", "u'' = (", "2 +* \\frac{", "1e999, “a”", "a\n+", "1+" * 6000], ids=range(7)
)
def test_whatever_is_typed_is_saved_and_opened_with_its_error(name, text):
    page, other = Solve(equation="u'' = n*u", parameters={"n": 3}), Solve(example="string")
    page.family = "follow" if name == "over" else "once"
    setattr(page, name, text)
    assert "save" in page.controls()
    other.upload = page.save(page).content()
    assert getattr(other, name) == text
    assert other.parameters == page.parameters
    try:
        page.runner.current()
    except InputError as error:
        assert str(refusal(other)) == str(error)


@pytest.mark.parametrize(
    ("texts", "reading", "at_end"),
    [
        (("y'' + ky = 0", "y(0) = 0, y'(0) = 1", "0, 1"), "x; unknown y; parameter k = 1 (assumed)", np.sin(1)),
        (("y'' = sin(kx)", "y(0) = 0, y'(0) = -1", "0, 1"), "x; unknown y; parameter k = 1 (assumed)", -np.sin(1)),
        (
            ("P' = rP(1 - P/K)", "P(0) = 0.5", "0, 1"),
            "x; unknown P; parameters r = 1 (assumed), K = 1 (assumed)",
            1 / (1 + np.exp(-1)),
        ),
        (
            ("x' = ax - bxy\ny' = 0", "x(0) = 1, y(0) = 3", "0, 1"),
            "t; unknowns x, y; parameters a = 1 (assumed), b = 1 (assumed)",
            np.exp(-2),
        ),
        (("r*T'' + T' = 0", "T(1) = 0, T'(1) = 1", "1, 2"), "r; unknown T; no parameters", np.log(2)),
    ],
)
@pytest.mark.parametrize("example", ["interior-layer", "logistic", "helmholtz", "predator-prey"])
def test_names_are_read_as_a_student_means_them(example, texts, reading, at_end):
    page = typed(Solve(example=example), *texts)
    opened = Solve()
    opened.upload = page.save(page).content()
    assert opened.problem == page.problem
    for each in page, reloaded(page):
        outcome = each.runner.current()
        assert outcome.reading == f"Variable {reading}."
        assert outcome.result.samples.values[0, -1] == pytest.approx(at_end, rel=1e-11)


def test_a_glued_name_keeps_the_value_that_it_was_given():
    page = typed(Solve(), "y' = cos(nx)", "y(0) = 0", "0, 1")
    page.parameters = {"n": 3}
    page.equation = "y' = 2cos(nx)"
    page.upload = page.save(page).content()
    assert (page.assumed, page.result.solution(1)) == ("", pytest.approx(2 * np.sin(3) / 3))


@pytest.mark.parametrize("fixed", [False, True])
def test_a_doubtful_reading_is_told_at_every_answer(fixed):
    page = typed(Solve(fixed=fixed), "y' = y(1-t)", "y(0) = 1", "0, 1")
    for alpha in 0, 1:
        page.alpha = alpha
        (note,) = page.runner.current().notes
        assert "y*(1" in note


@pytest.mark.parametrize(
    ("texts", "assumed", "truth"),
    [
        (("y'' + ky = 0", "y(0) = 0\ny'(0) = 1", "0, 2"), "k", np.sin),
        (("P' = rP(1 - P/K)", "P(1) = 1/2", "1, 2"), "r,K", lambda t: 1 / (1 + np.exp(1 - t))),
        (("r*T'' + T' = 0", "T(1) = 0\nT'(1) = 1", "1, 2"), "", np.log),
    ],
)
def test_glued_names_and_a_radius_are_read_as_a_student_means_them(texts, assumed, truth):
    page = typed(Solve(), *texts)
    assert page.assumed == assumed
    assert reloaded(page).problem.solve()(1.5) == pytest.approx(truth(1.5))
