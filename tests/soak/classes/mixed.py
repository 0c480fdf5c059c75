"""Equations of any order with any coefficients and conditions, at any scale. In terms of y, the interval is [0, 1]."""

from functools import partial

import numpy as np

from explorer.core import formula, solve
from tests.core.solvers.equation_truth import evaluate, gaps
from tests.soak.conditioning import CELLS, WORST, amplification
from tests.soak.trial import Trial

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


def mixed(rng):
    """Random coefficients often make a problem too ill-conditioned for double precision. Another is then drawn."""
    while True:
        trial, condition = _drawn(rng)
        if condition < WORST:
            return trial


def _drawn(rng):
    length, size = 10.0 ** int(rng.integers(-6, 7)), 10.0 ** int(rng.integers(-20, 21))
    a = length * float(rng.choice([0, -0.5, 3]))
    y = f"((x - ({a!r}))/{length!r})"

    def pick(options, decades):
        return f"({rng.choice(options).format(k=f'{10 ** rng.uniform(0, decades):.3g}', c=f'{rng.random():.3f}', y=y)})"

    exact = f"{size!r}*({pick(SHAPES, 2.3)} + {pick(SHAPES, 1)})"
    order, known = int(rng.choice([1, 2, 2, 2, 3, 4])), formula(exact)
    coefficients = [pick(COEFFICIENTS, 3 if d >= order - 2 else 1) for d in range(order)]
    factors = [f"{length**d / size!r}*{text}" for d, text in enumerate([*coefficients, "1"])]
    kind, bend = rng.choice(["linear", "linear", "nonlinear", "integral"]), rng.choice(NONLINEAR)

    def side(u, primes):
        terms = [f"{factor}*({primes(d)})" for d, factor in enumerate(factors)]
        return " + ".join(terms + [bend.format(v=f"{u}/{size!r}")] * (kind == "nonlinear"))

    left, right = side("u", lambda d: "u" + "'" * d), side(exact, lambda d: f"diff({exact}, x, {d})" if d else exact)
    end = rng.choice(["x", repr(a + length)]) if kind == "integral" else None
    if end:  # an integral of u', which the exact solution gives in closed form
        left += f" + cos({y})*int(u'(s), s, {a!r}, {end})/{size!r}"
        right += f" + cos({y})*({exact.replace('(x ', f'({end} ')} - ({float(known(a))!r}))/{size!r}"
    shares = [[0] * 4, [1] * 4, [0, 1, 0, 1], [1, 0, 0, 1], [0, 0.37, 1, 0.37]][rng.integers(5)][:order]
    given = [(shares[:j].count(share), share) for j, share in enumerate(shares)]
    derivatives = [known, *(known.derivative(d) for d in range(1, order + 1))]
    places = [(d, a + share * length) for d, share in given]
    conditions = ["u" + "'" * d + f"({x!r}) = {float(derivatives[d](x))!r}" for d, x in places]
    options = {"alpha": float(rng.choice([0.5, 0.5, 0, -0.4, 1.5])), "tol": float(rng.choice([1e-12, 1e-12, 1e-7]))}
    if kind == "nonlinear":
        options["guess"] = exact  # there may be other solutions
    call = partial(solve, f"{left} = {right}", conditions, (a, a + length), **options)

    middles = (np.arange(CELLS) + 0.5) / CELLS
    x = a + length * middles
    u = np.array([derivative(x) * length**d / size for d, derivative in enumerate(derivatives)])
    c = np.array([evaluate(text, x) for text in coefficients])
    if kind == "nonlinear":
        c[0] += (evaluate(bend.format(v="x"), u[0] + 1e-6) - evaluate(bend.format(v="x"), u[0] - 1e-6)) / 2e-6
    terms = (np.abs(c * u[:-1]).sum(axis=0) + np.abs(u[-1])) / np.abs(u[0]).max()
    condition = amplification(c, terms, given, np.cos(middles) * bool(end), end == "x")
    return Trial(call, partial(gaps, exact=exact), options["tol"]), condition


GENERATORS = [mixed]
