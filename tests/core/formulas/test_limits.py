"""Any text gives a value or an InputError, with bounded work; a printed tree reads back the same."""

import random
import re
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.core.formulas.syntax.equations import free_names, read_system
from explorer.core.formulas.tree import walk
from tests.core.formulas.test_reading import MEANINGS

PIECES = [
    *[
        r"x",
        r"x",
        r"e",
        r"pi",
        r"1",
        r"2",
        r"0.5",
        r"(",
        r")",
        r"[",
        r"]",
        r"{",
        r"}",
        r"+",
        r"-",
        r"*",
        r"/",
        r"^",
        r".^",
        r"|",
        r",",
        r"!",
        r"'",
        r"²",
        r"⁻¹",
        r"₀",
        r"√",
        r"½",
        r"π",
        r"<",
        r"=",
        r";",
        r":",
        r"_",
        r"\frac",
        r"\sin",
        r"log(",
        r"max(",
        r"<b>",
        r"\href",
    ]
]
EQUATION_PIECES = [
    *PIECES,
    *[
        r"u",
        r"u'",
        r"u(0)",
        r"u(s)",
        r"v'",
        r"d",
        r"du/dx",
        r"d/dx",
        r"diff(",
        r"int(",
        r",s,0,1)",
        r",2)",
        r"∫",
        r"ds",
        r"\dot",
        r"±",
        r"λ",
        r"k",
    ],
]
EQUATIONS = [
    "u'' + x*u = u(1 - u)",
    r"\frac{d^2u}{dx^2} + \frac{d}{dx}(x u') = λu",
    r"u = \int_0^x u(s) ds + int(x*u(s), s, 0, 1)",
    "diff(x*u, x, 2) = v; v' = -u",
]


@pytest.mark.parametrize(
    "text",
    [
        "(" * 4999 + "x" + ")" * 4999,
        "(" * 101 + "x" + ")" * 101,
        "x+" * 10**6,
        "9^9^9^9",
        "x^" * 4000 + "x",
        "√" * 9000 + "x",
        "ln " * 3000 + "x",
        "|" * 4000 + "x" + "|" * 4000,
        "|x" * 4999 + "|",
        "e^2" * 3000,
        "9" * 9000,
        "a" * 9000,
    ],
    ids=lambda text: text[:8],
)
def test_too_much_is_refused_in_a_short_message(text):
    with pytest.raises(InputError) as refusal:
        formula(text)
    assert len(str(refusal.value)) < 500


@pytest.mark.parametrize("opening", ["(", "sin(", "e^(-1+", "1/(1+", "√("])
def test_a_hundred_levels_work(opening):
    f = formula(opening * 100 + "x" + ")" * 100)
    assert f.derivative()(1.0) == pytest.approx((f(1 + 1e-6) - f(1 - 1e-6)) / 2e-6, abs=1e-8)
    assert f.latex


def test_the_longest_sum_and_product_work():
    total, product = formula("x+" * 4999 + "x"), formula("x*" * 4999 + "x")
    assert (total(2), total.derivative()(2), product.derivative()(1)) == (10_000, 5000, 5000)
    assert total.latex.count("x") == 5000


def test_a_long_sum_keeps_few_arrays():
    f, x = formula("+".join(f"{k}x" for k in range(1000))), np.ones(10_000)
    f(0)
    tracemalloc.start()
    values = f(x)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert values[0] == 499_500
    assert peak < 10 * x.nbytes


def test_derivatives_share_their_parts():
    third = formula("sin(x*" * 50 + "x" + ")" * 50).derivative(3)
    assert len(walk(third.tree)) < 5000
    assert "very long" in repr(third)
    with pytest.raises(InputError, match="too long to write out"):
        _ = third.latex


def test_expanding_derivatives_is_bounded():
    with pytest.raises(InputError, match="too long"):
        read_system("u' = " + "diff(" * 20 + "exp(sin(x)*tan(x))" + ", 8)" * 20, [])


def mutated(rng, text, pieces):
    for _ in range(rng.randint(1, 2)):
        i = rng.randint(0, len(text))
        text = text[:i] + rng.choice([*pieces, *" " * 10]) + text[i + rng.randint(0, 2) :]
    return text


def test_fuzzed_formulas():
    rng, accepted = random.Random(1), []
    for _ in range(4000):
        with suppress(InputError):
            accepted.append(formula(mutated(rng, rng.choice(list(MEANINGS)), PIECES)))
    assert len(accepted) > 300
    for f in accepted:
        assert formula(f.text) == f
        assert f(np.linspace(-1, 1, 3)).shape == (3,)
        assert not re.search(r"[<>&$]|href", f.latex)


def test_fuzzed_equations():
    rng, accepted = random.Random(2), []
    for _ in range(800):
        typed = mutated(rng, rng.choice(EQUATIONS), EQUATION_PIECES), rng.choice([[], "u(0) = u'(1) = 0"])
        with suppress(InputError):
            accepted.append(read_system(*typed, parameters=dict.fromkeys(free_names(*typed), 2)))
    assert len(accepted) > 50
    for system in accepted:
        names = {
            "parameters": [p.name for p in system.scalars if p.name != "lambda"],
            "unknowns": system.unknowns,
            "variable": system.variable.name,
        }
        assert read_system([equation.text for equation in system.equations], [], **names).equations == system.equations


def random_python(rng, depth):
    if depth == 0:
        return rng.choice(["x", "x", "2.0", "0.7", "pi"])
    a, b = random_python(rng, depth - 1), random_python(rng, rng.randrange(depth))
    return rng.choice([f"{a}{rng.choice(['+', '-', '*', '/', '**'])}{b}"] * 4 + [f"({a})", f"-{a}", f"cos({a})"])


def test_precedence_is_that_of_python():
    rng, compared = random.Random(3), 0
    for _ in range(500):
        text = random_python(rng, 4)
        with np.errstate(all="ignore"), suppress(ArithmeticError):
            truth = eval(text, {"x": np.float64(0.6), "pi": np.pi, "cos": np.cos})
            if np.isfinite(truth) and not np.iscomplexobj(truth) and "/(x-x)" not in text:
                assert formula(text)(0.6) == pytest.approx(truth, rel=1e-9), text
                compared += 1
    assert compared > 400
