"""Typed text to solution, against SciPy's `solve_bvp` on second-order layer problems of the Cash–Mazzia set."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.integrate import solve_bvp
from scipy.special import erf

from benchmarks.timing import Row, race
from explorer.core import solve
from explorer.core.checks import Array

EPS = 0.01


class Case(NamedTuple):
    """`curvature` gives u'' from x, u and u', and `exact` gives the values at the ends."""

    number: int
    equation: str
    domain: tuple[float, float]
    curvature: Callable[[Array, Array, Array], Array]
    exact: Callable[[Array], Array]


def _corner(x: Array) -> Array:
    return x * erf(x / np.sqrt(2 * EPS)) + np.sqrt(2 * EPS / pi) * exp(-(x**2) / (2 * EPS))


def _load(x: Array) -> Array:
    return (1 + EPS * pi**2) * cos(pi * x)


CASES = [
    Case(1, "eps*u'' - u = 0", (0, 1), lambda x, u, p: u / EPS, lambda x: np.sinh(10 * (1 - x)) / np.sinh(10)),
    Case(2, "eps*u'' - u' = 0", (0, 1), lambda x, u, p: p / EPS, lambda x: 1 - exp((x - 1) / EPS)),
    Case(
        4,
        "eps*u'' + u' - (1 + eps)*u = 0",
        (-1, 1),
        lambda x, u, p: ((1 + EPS) * u - p) / EPS,
        lambda x: exp(x - 1) + exp(-(1 + EPS) * (1 + x) / EPS),
    ),
    Case(
        5,
        "eps*u'' - x*u' - u = -(1 + eps*pi^2)*cos(pi*x) + pi*x*sin(pi*x)",
        (-1, 1),
        lambda x, u, p: (x * p + u - _load(x) + pi * x * sin(pi * x)) / EPS,
        lambda x: cos(pi * x),
    ),
    Case(
        7,
        "eps*u'' + x*u' - u = -(1 + eps*pi^2)*cos(pi*x) - pi*x*sin(pi*x)",
        (-1, 1),
        lambda x, u, p: (u - x * p - _load(x) - pi * x * sin(pi * x)) / EPS,
        lambda x: cos(pi * x) + x + _corner(x) / _corner(np.ones(1)),
    ),
    Case(8, "eps*u'' + u' = 0", (0, 1), lambda x, u, p: -p / EPS, lambda x: 2 - exp(-x / EPS)),
    Case(10, "eps*u'' + x*u' = 0", (-1, 1), lambda x, u, p: -x * p / EPS, lambda x: 1 + erf(x / np.sqrt(2 * EPS))),
    Case(
        11,
        "eps*u'' - u = -(1 + eps*pi^2)*cos(pi*x)",
        (-1, 1),
        lambda x, u, p: (u - _load(x)) / EPS,
        lambda x: cos(pi * x),
    ),
    Case(
        13,
        "eps*u'' - u = -(1 + eps*pi^2)*cos(pi*x)",
        (-1, 1),
        lambda x, u, p: (u - _load(x)) / EPS,
        lambda x: cos(pi * x) + np.sinh(10 * (1 - x)) / np.sinh(20),
    ),
    Case(
        14,
        "eps*u'' - u = -(1 + eps*pi^2)*cos(pi*x)",
        (-1, 1),
        lambda x, u, p: (u - _load(x)) / EPS,
        lambda x: cos(pi * x) + np.cosh(10 * x) / np.cosh(10),
    ),
    Case(
        21,
        "eps*u'' = u + u^2 - exp(-2*x/sqrt(eps))",
        (0, 1),
        lambda x, u, p: (u + u**2 - exp(-20 * x)) / EPS,
        lambda x: exp(-10 * x),
    ),
]


def times(case: Case, calls: int) -> list[float]:
    """Of one call of `solve` and of `solve_bvp`, out of so many in a row, after checking that both are right."""
    (a, b), (left, right) = case.domain, case.exact(np.array(case.domain, dtype=float)).tolist()
    conditions = [f"u({a}) = {left!r}", f"u({b}) = {right!r}"]

    def ours() -> Callable[[Array], Array]:
        return solve(case.equation, conditions, case.domain, parameters={"eps": EPS})

    def theirs() -> Callable[[Array], Array]:
        found = solve_bvp(
            lambda x, y: np.array([y[1], case.curvature(x, *y)]),
            lambda ya, yb: np.array([ya[0] - left, yb[0] - right]),
            np.linspace(a, b, 11),
            np.zeros((2, 11)),
            tol=1e-9,
            max_nodes=10**6,
        )
        return lambda x: found.sol(x)[0]

    x = np.linspace(a, b, 1001)
    for call, tolerance in (ours, 1e-13), (theirs, 1e-9):
        assert np.abs(call()(x) - case.exact(x)).max() < tolerance, case.number

    def repeated(call: Callable[[], object]) -> None:
        for _ in range(calls):
            call()  # the result is dropped, so that the next call shares no parsed tree with it

    return [total / calls for total in race(partial(repeated, ours), partial(repeated, theirs), seconds=0.3)]


def _ranked(calls: int) -> list[list[float]]:
    return sorted((times(case, calls) for case in CASES), key=lambda pair: pair[1] / pair[0])


def rows() -> Iterator[Row]:
    against, middle, ranked = "solve_bvp, tol = 1e-9", len(CASES) // 2, _ranked(10)
    yield Row(f"Typed text to solution, median of {len(CASES)} problems with ε = 0.01", against, *ranked[middle], 10)
    yield Row("The same, on the least favourable problem", against, *ranked[0])
    yield Row("The median for single calls, with the processor's caches cold", against, *_ranked(1)[middle])
