import json
import math
from pathlib import Path

import pytest

from explorer.core.errors import InputError
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.syntax.equations import free_names, read_system

CASES = json.loads((Path(__file__).parents[2] / "cases" / "problems.json").read_text(encoding="utf-8"))


def texts(relations):
    return [relation.text for relation in relations]


def test_every_case_reads_and_reads_back():
    cases = [case for case in CASES if "equation" in case]
    assert cases
    for case in cases:
        system = read_system(case["equation"], case["conditions"])
        assert system.has_eigenvalue == ("lambda" in case["equation"])
        assert read_system(texts(system.equations), texts(system.conditions)) == system


@pytest.mark.parametrize(
    "typed",
    [
        *["u''", "u’’", "u″", "u′′", 'u"', "u''(x)", "u(x)''", "(u')'", "u⁽²⁾", "u^{(2)}", "ü"],
        *["d^2u/dx^2", "d²u/dx²", "d2u/dx2", "∂²u/∂x²", "d/dx(du/dx)", "d(du/dx)/dx", "d^2/dx^2 u"],
        *[r"\frac{d^2u}{dx^2}", r"\frac{\mathrm{d}^{2} u(x)}{\mathrm{d} x^{2}}", r"u^{\prime\prime}", r"\ddot{u}"],
        *["diff(u, 2)", "diff(u,x,2)", "diff(u(x), x, x)", "diff(diff(u))", "u''[x]"],
    ],
)
def test_notations_for_a_second_derivative(typed):
    assert texts(read_system(f"{typed} = 1", []).equations) == ["u'' = 1"]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("u' = u(1 - u)", "u' = u*(1 - u)"),
        ("u' = u(1 - u)^2", "u' = u*(1 - u)^2"),
        ("u' == u(0)^2 + u²(x)", "u' = u(0)^2 + u^2"),
        ("u' + u", "u' + u = 0"),
        ("u' + u\n  = 1\n  - x", "u' + u = 1 - x"),
        ("((1 + x^2)*u')' = 0", "(2*x)*u' + (1 + x^2)*u'' = 0"),
        ("diff(u^2, x) = λu", "2*u*u' = lambda*u"),
        ("xu'' + uu' = x^2u", "x*u'' + u*u' = x^2*u"),
        (r"u(x) = \int_0^x e^{xs} u^2(s)\,ds + 1", "u = int(e^(x*s)*u(s)^2, s, 0, x) + 1"),
        ("u = ∫₀¹ u(t) dt", "u = int(u(t), t, 0, 1)"),
        ("u' = int(u, s, 0, x)", "u' = int(u(s), s, 0, x)"),
        ("u' = int(x*u(x), x, 0, x)", "u' = int(s*u(s), s, 0, x)"),
        ("u' = int(u(x)*diff(u(s), s), s, 0, 1)", "u' = int(u*u'(s), s, 0, 1)"),
        ("diff(int(x*u(s), s, 0, x)) = 1", "int(u(s), s, 0, x) + x*u = 1"),
    ],
)
def test_equation(typed, read):
    assert texts(read_system(typed, "u(0) = 1").equations) == [read]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("u(0) = u(1) = 0", ["u(0) = 0", "u(1) = 0"]),
        ("2 = u(0) = u(1)", ["u(0) = 2", "u(1) = 2"]),
        ("u(±1) = 0", ["u(-1) = 0", "u(1) = 0"]),
        ("u(0) = u(pi)", ["u(0) = u(pi)"]),
        ("du/dx(0) = diff(u, 2)(1)", ["u'(0) = u''(1)"]),
        ("int(u^2, x, 0, 1) = 1", ["int(u(s)^2, s, 0, 1) = 1"]),
        *[(f"u(0)=1{cut}u(1)=2", ["u(0) = 1", "u(1) = 2"]) for cut in (",", "; ", "\n", "\r\n", " and ", "\\\\")],
        ("u(0) = 1\n-u(1) = 2", ["u(0) = 1", "-u(1) = 2"]),
    ],
)
def test_conditions(typed, read):
    assert texts(read_system("u'' = 1", typed).conditions) == read


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "variable", "unknowns"),
    [
        ("u' = 1", [], {}, "x", ("u",)),
        ("u' = t", [], {}, "t", ("u",)),
        ("u' = t", [], {"parameters": {"t": 1}}, "x", ("u",)),
        ("u' = int(u(t), t, 0, 1)", [], {}, "x", ("u",)),
        (["y' = z", "x' = y", "z' = x"], [], {}, "t", ("y", "x", "z")),
        ("dθ/dr = r", [], {}, "r", ("theta",)),
        ("u' = v; v = u^2", "v(0) = 1", {}, "x", ("u", "v")),
        ("u' = v; v = r", [], {"unknowns": ["v", "u"], "variable": "r"}, "r", ("v", "u")),
        ("x = t + int(x(s), s, 0, 1)", [], {}, "t", ("x",)),
        ("(x*y)' = 1", "y(1) = 0", {}, "x", ("y",)),
        ("e' = -e", "e(0) = 1", {}, "x", ("e",)),
    ],
)
def test_names(equation, conditions, options, variable, unknowns):
    system = read_system(equation, conditions, **options)
    assert (system.variable.name, system.unknowns) == (variable, unknowns)


def test_lambda_with_a_value_is_no_eigenvalue():
    assert not read_system("u'' = λ*u", [], parameters={"lambda": 2}).has_eigenvalue


def test_free_names():
    names = free_names("ε*u'' + gamma*u = e + E", "u'(0) = h(1 - u(0)), u(1) = k(1 + a)", guess="A*sin(pi*x)")
    assert names == ("epsilon", "gamma", "E", "h", "k", "a", "A")


@pytest.mark.parametrize(
    ("equation", "conditions", "message"),
    [
        ("u^(4) = u'", [], "u^4 or diff(u, 4)"),
        ("u' = int(s*u, s, 0, 1)", [], "u(s) or u(x)"),
        ("u' = u^2(1 - x)", [], "u^2*(1 - x) or u(1 - x)^2"),
        ("(p(x)*u')' = 1", [], "not a function"),
        ("u' = int(diff(step(s)*u(s), s), s, -1, x)", [], "jump has no derivative"),
        ("du/dx^2 = 1", [], "orders above and below differ"),
        ("d/dx (u)^2 = 1", [], "how far"),
        ("u' = sinn(u)", [], "Did you mean sin?"),
        ("u' = int(u(s), 0, 1)", [], "int(body, s, a, b)"),
        ("diff(u, 1e9) = 1", [], "order must be"),
        ("u" + "'" * 9 + " = 1", [], "order must be"),
        ("u' = u = 1", [], "too many equals"),
        ("u' =", [], "empty"),
        ("u' = " + "int(" * 5 + "u(s)" + ", s, 0, x)" * 5, [], "at most 4 deep"),
        ("", [], "empty"),
        ("x^2 = 2", [], "No unknown"),
        ("u_xx + u' = 0", [], "with primes"),
        ("u' = u", "u(0)=1 u(1)=2", "put a comma"),
        ("u' = u", "u(0) = 0,5", "0.5"),
        ("u' = u", "u(0), u(1) = 1", "equals sign"),
        ("u' = u", "u(0)' = 1", "u'(0)"),
        ("u' = u", "u = 1", "cannot depend on x"),
        ("u' = u", "u(0) = x", "cannot depend on x"),
        ("u' = u", "0 = 1", "none of the unknowns"),
        ("u' = u", [1], "must be text"),
        (["u' = u"] * 33, [], "at most 32"),
    ],
)
def test_refusal(equation, conditions, message):
    with pytest.raises(InputError) as refusal:
        free_names(equation, conditions)
    assert message in str(refusal.value)
    assert refusal.value.argument == ("conditions" if conditions else "equation")


@pytest.mark.parametrize(("equation", "message"), [("m*u'' + mu*u' = 0", "“mu”"), ("u'' = ux", "“ux”")])
def test_a_forgotten_parameter_is_not_read_as_a_product(equation, message):
    with pytest.raises(InputError, match=message):
        read_system(equation, [], parameters={"m": 1})


@pytest.mark.parametrize(
    ("guess", "values"),
    [
        (None, [None, None]),
        ("k*t", [6, 6]),
        (["x", 1], [2, 1]),
        ({"v": math.sqrt}, [None, math.sqrt(2)]),
        ("v = 1; u(x) = x", [2, 1]),
        ("v = 1", [None, 1]),
        ("x\nmax(x, 5)", [2, 5]),
    ],
)
def test_guess(guess, values):
    functions = read_guess(read_system("u' = v; v' = k", [], parameters=["k"]), {"k": 3}, guess)
    assert [f and f(2) for f in functions] == values


@pytest.mark.parametrize("guess", [["1"], {"w": 1}, ["v = 1", "2"], "u", "0,5", "w = 1", "u = 1; u = 2"])
def test_bad_guess(guess):
    with pytest.raises(InputError) as refusal:
        read_guess(read_system("u' = v; v' = 1", []), {}, guess)
    assert refusal.value.argument == "guess"
