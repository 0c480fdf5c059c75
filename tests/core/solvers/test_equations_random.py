"""Random manufactured problems: the answer is right, or comes with a warning and an honest estimate, or is refused."""

from contextlib import suppress

import numpy as np
import pytest

from explorer.core import InputError, SolveError, eigenvalues, formula, limits, solve
from explorer.core.errors import collect_warnings
from tests.core.solvers.equation_truth import gaps

SHAPES = [
    "sin({k}*{y} + {c})",
    "exp(-{k}*{y})",
    "tanh({k}*({y} - {c}))",
    "exp(-({k}*({y} - {c}))^2)",
    "1/(1 + ({k}*({y} - {c}))^2)",
    "log(1/{k} + {y})",
    "({y} - {c})^3",
]
COEFFICIENTS = ["{k}", "-{k}", "{k}*({y} - {c})", "{k}*cos(5*{y})", "{k}*sign({y} - {c})", "{k}*exp(-50*({y} - {c})^2)"]
NONLINEAR = ["({v})^3", "sin({v})", "exp({v})", "({v})*abs({v})", "1/(9 + {v})"]


def manufactured(rng):
    """The arguments of `solve`, and the exact solution. In terms of y, the interval is [0, 1]."""
    length, size = 10.0 ** int(rng.integers(-6, 7)), 10.0 ** int(rng.integers(-20, 21))
    a = length * float(rng.choice([0, -0.5, 3]))
    y = f"((x - ({a!r}))/{length!r})"

    def pick(options, decades):
        return f"({rng.choice(options).format(k=f'{10 ** rng.uniform(0, decades):.3g}', c=f'{rng.random():.3f}', y=y)})"

    exact = f"{size!r}*({pick(SHAPES, 2.3)} + {pick(SHAPES, 1)})"
    order, known = int(rng.choice([1, 2, 2, 2, 3, 4])), formula(exact)
    factors = [f"{length**d / size!r}*{pick(COEFFICIENTS, 3 if d >= order - 2 else 1)}" for d in range(order)]
    factors.append(repr(length**order / size))
    kind, bend = rng.choice(["linear", "linear", "nonlinear", "integral"]), rng.choice(NONLINEAR)

    def side(u, primes):
        terms = [f"{factor}*({primes(d)})" for d, factor in enumerate(factors)]
        return " + ".join(terms + [bend.format(v=f"{u}/{size!r}")] * (kind == "nonlinear"))

    left, right = side("u", lambda d: "u" + "'" * d), side(exact, lambda d: f"diff({exact}, x, {d})" if d else exact)
    if kind == "integral":  # of u', which the exact solution gives in closed form
        end = rng.choice(["x", repr(a + length)])
        left += f" + cos({y})*int(u'(s), s, {a!r}, {end})/{size!r}"
        right += f" + cos({y})*({exact.replace('(x ', f'({end} ')} - ({float(known(a))!r}))/{size!r}"
    shares = [[0] * 4, [1] * 4, [0, 1, 0, 1], [1, 0, 0, 1], [0, 0.37, 1, 0.37]][rng.integers(5)][:order]
    conditions = []
    for j, share in enumerate(shares):
        d, x = shares[:j].count(share), a + share * length
        conditions.append("u" + "'" * d + f"({x!r}) = {float((known.derivative(d) if d else known)(x))!r}")
    options = {"alpha": float(rng.choice([0.5, 0.5, 0, -0.4, 1.5])), "tol": float(rng.choice([1e-12, 1e-12, 1e-7]))}
    if kind == "nonlinear":
        options["guess"] = exact  # there may be other solutions
    return (f"{left} = {right}", conditions, (a, a + length)), options, exact


def verdict(seed):
    arguments, options, exact = manufactured(np.random.default_rng(seed))
    try:
        with collect_warnings() as warned:
            solution = solve(*arguments, **options)
    except SolveError:
        return "refused"
    ((error, size, estimate),) = gaps(solution, exact)
    assert error <= max(100 * estimate, 1e-12 * size), seed
    assert warned or error <= 100 * options["tol"] * size, seed
    return "warned" if warned else "right"


@pytest.mark.parametrize("first", [0, 20, 40])
def test_random_problems_are_right_or_say_that_they_are_not(first):
    verdicts = [verdict(seed) for seed in range(first, first + 20)]
    assert verdicts.count("right") >= 8


TERMS = "u|u'|u''|u^2|u*u'|exp(u)|1/u|sqrt(u)|abs(u')|sign(u)|u(0)|u(x/2)|int(u(s), s, 0, x)|int(x*s*u(s)^2, s, 0, 1)|1"
FACTORS = "1|1|-1|2|0.01|50|x|(1 - x)|1/x|step(x - 0.5)|log(x)|(x - 0.5)|1e300|1e-300|(x - x)|zero"
CONDITIONS = "u(0)|u(1)|u(1)|u'(0)|u'(1)|u(0.5)|u(0) - u(1)|int(u(s), s, 0, 1)|u(0)^2"


def jumble(seed):
    """Solve a problem put together blindly, and use the answer."""
    rng = np.random.default_rng(seed)
    order, eigen = int(rng.integers(3)), rng.random() < 0.3
    terms = [term for term in TERMS.split("|") if "'" * (order + 1) not in term]
    terms = [term for term in terms if not eigen or term in ("u", "u'", "u''", "u(0)", "int(u(s), s, 0, x)")]
    chosen = ["u" + "'" * order, *rng.choice(terms, rng.integers(3)), *["lambda*u"] * eigen]
    equation = " + ".join(f"{rng.choice(FACTORS.split('|'))}*{term}" for term in chosen)
    conditions = [f"{side} = {rng.integers(2) * (not eigen)}" for side in rng.choice(CONDITIONS.split("|"), order)]
    options = {"unknowns": "u", "parameters": {"zero": 0}, "n": [None, None, None, 0, 1, 7][rng.integers(6)]}
    with suppress(InputError, SolveError), collect_warnings():
        if eigen:
            near = [0, "lowest", 2j][rng.integers(3)]
            answer = eigenvalues(equation, conditions, (0, 1), count=2, near=near, **options).functions[0]
        else:
            answer = solve(equation, conditions, (0, 1), **options)
        assert np.isfinite([*answer([0, 0.3, 1]), answer.error_estimate]).all(), seed
        assert answer.residual([0.3]).shape == (1,)
        assert "error about" in repr(answer)


def test_any_problem_gets_an_answer_or_one_of_our_errors(monkeypatch):
    monkeypatch.setattr(limits, "SOLVE_WORK", 10**5)
    for seed in range(100):
        jumble(seed)
