"""Typed equations against SciPy's `solve_bvp`, on Bratu's problem and second-order ones of the Cash–Mazzia set."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.integrate import solve_bvp

from benchmarks.timing import Row, race
from explorer.core import solve
from explorer.core.checks import Array


class Case(NamedTuple):
    """`curvature` gives u'' from x, u, u' and the parameter c. `ends` are the values of u there."""

    name: str
    equation: str
    curvature: Callable[[Array, Array, Array, float], Array]
    domain: tuple[float, float]
    ends: tuple[float, float]
    c: float = 0.01


def _load(x: Array, c: float) -> Array:
    return (1 + c * pi**2) * cos(pi * x)


_LOADED = "c*u'' - u = -(1 + c*pi^2)*cos(pi*x)", lambda x, u, p, c: (u - _load(x, c)) / c, (-1, 1)
LINEAR = [
    Case("1", "c*u'' - u = 0", lambda x, u, p, c: u / c, (0, 1), (1, 0)),
    Case("2", "c*u'' - u' = 0", lambda x, u, p, c: p / c, (0, 1), (1, 0)),
    Case("4", "c*u'' + u' - (1 + c)*u = 0", lambda x, u, p, c: ((1 + c) * u - p) / c, (-1, 1), (1 + math.exp(-2), 1)),
    Case(
        "5",
        "c*u'' - x*u' - u = -(1 + c*pi^2)*cos(pi*x) + pi*x*sin(pi*x)",
        lambda x, u, p, c: (x * p + u - _load(x, c) + pi * x * sin(pi * x)) / c,
        (-1, 1),
        (-1, -1),
    ),
    Case(
        "7",
        "c*u'' + x*u' - u = -(1 + c*pi^2)*cos(pi*x) - pi*x*sin(pi*x)",
        lambda x, u, p, c: (u - x * p - _load(x, c) - pi * x * sin(pi * x)) / c,
        (-1, 1),
        (-1, 1),
    ),
    Case("8", "c*u'' + u' = 0", lambda x, u, p, c: -p / c, (0, 1), (1, 2)),
    Case("10", "c*u'' + x*u' = 0", lambda x, u, p, c: -x * p / c, (-1, 1), (0, 2)),
    Case("11", *_LOADED, (-1, -1)),
    Case("13", *_LOADED, (0, -1)),
    Case("14", *_LOADED, (0, 0)),
]
NONLINEAR = [
    Case("Bratu", "u'' + c*exp(u) = 0", lambda x, u, p, c: -c * exp(u), (0, 1), (0, 0), 3),
    Case("Troesch", "u'' = c*sinh(c*u)", lambda x, u, p, c: c * np.sinh(c * u), (0, 1), (0, 1), 5),
    Case(
        "19",
        "c*u'' + exp(u)*u' = pi/2*sin(pi*x/2)*exp(2*u)",
        lambda x, u, p, c: (pi / 2 * sin(pi * x / 2) * exp(2 * u) - exp(u) * p) / c,
        (0, 1),
        (0, 0),
        0.03,
    ),
    Case("20", "c*u'' + u'^2 = 1", lambda x, u, p, c: (1 - p**2) / c, (0, 1), (1.67569, 1.18629), 0.1),
    Case(
        "21",
        "c*u'' = u + u^2 - exp(-2*x/sqrt(c))",
        lambda x, u, p, c: (u + u**2 - exp(-2 * x / c**0.5)) / c,
        (0, 1),
        (1, math.exp(-10)),
    ),
    Case("22", "c*u'' + u' + u^2 = 0", lambda x, u, p, c: -(p + u**2) / c, (0, 1), (0, 0.5)),
    Case("26", "c*u'' + u*u' - u = 0", lambda x, u, p, c: (u - u * p) / c, (0, 1), (1, -1 / 3), 0.02),
]
_CALLS = count()


def ours(case: Case, new_text: bool = False) -> Callable[[Array], Array]:
    """Every call has a value of c that no other had. With `new_text` the parameter has a new name, too."""
    k, (a, b) = next(_CALLS), case.domain
    name = f"c_{k}" if new_text else "c"
    equation = case.equation.replace("cos", "COS").replace("c", name).replace("COS", "cos")
    conditions = [f"u({a}) = {case.ends[0]!r}", f"u({b}) = {case.ends[1]!r}"]
    return solve(equation, conditions, case.domain, parameters={name: case.c * (1 + 1e-14 * k)})


def theirs(case: Case) -> Callable[[Array], Array]:
    found = solve_bvp(
        lambda x, y: np.array([y[1], case.curvature(x, *y, case.c)]),
        lambda ya, yb: np.array([ya[0], yb[0]]) - case.ends,
        np.linspace(*case.domain, 11),
        np.zeros((2, 11)),
        tol=1e-9,
        max_nodes=10**6,
    )
    return lambda x: found.sol(x)[0]


def times(case: Case, new_text: bool, calls: int = 10) -> list[float]:
    """Of one call of each, out of so many in a row, after checking that the two agree."""
    x = np.linspace(*case.domain, 1001)
    assert np.abs(ours(case)(x) - theirs(case)(x)).max() < 1e-8, case.name
    runs = (lambda: [ours(case, new_text) and 0 for _ in range(calls)], lambda: [theirs(case) for _ in range(calls)])
    return [total / calls for total in race(*runs, seconds=0.3)]


def _ranked(cases: list[Case], new_text: bool) -> list[list[float]]:
    return sorted((times(case, new_text) for case in cases), key=lambda pair: pair[1] / pair[0])


def rows() -> Iterator[Row]:
    against = "solve_bvp, tol = 1e-9"
    for kind, cases, targets in ("linear", LINEAR, (20, 10)), ("nonlinear", NONLINEAR, (5, None)):
        middle, ranked = len(cases) // 2, _ranked(cases, False)
        yield Row(
            f"A new parameter value, median of {len(cases)} {kind} problems", against, *ranked[middle], targets[0]
        )
        yield Row("The same, on the least favourable", against, *ranked[0])
        yield Row("The median from new text", against, *_ranked(cases, True)[middle], targets[1])
