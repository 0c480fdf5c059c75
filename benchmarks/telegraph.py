"""The telegraph solver against a method of lines, as error against time.

The peer is spectral too: Chebyshev collocation in x, then `solve_ivp`, both explicit (DOP853) and switching to a stiff
method with the exact Jacobian (LSODA). It is told a degree and a tolerance that suit each other, gets its data as NumPy
functions, and estimates no error. Our time includes parsing the text, finding the resolution, and the estimate.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator

from benchmarks.chebyshev import collocation
from benchmarks.timing import Row
from benchmarks.tradeoff import Curve, chart, curve, duel
from explorer.core import formula, solve_telegraph
from explorer.core.checks import Array
from explorer.core.errors import collect_warnings
from explorer.core.formulas import constant
from explorer.core.solvers.telegraph import modes
from explorer.plots.charts import Chart
from explorer.studies.telegraph import CASES, EXAMPLE_3, Case

OURS = "solve_telegraph"

_LONG = Case("1", "0", "-sin(x) sin(t)", "sin(x)", right="sin(1) cos(t)", time="100", exact="sin(x) cos(t)")
# For each problem: the source and the right end as the peer gets them, its (degree, rtol), and errors to compare at.
PROBLEMS: dict[str, tuple[Case, Callable, Callable, list[tuple[int, float]], list[float]]] = {
    "Example 3": (
        EXAMPLE_3,
        lambda x, t: np.exp(-t) * np.sin(np.pi * x),
        lambda t: 0.0,
        [(6, 1e-3), (8, 1e-5), (10, 1e-7), (12, 1e-9), (14, 1e-11), (16, 1e-13)],
        [1e-4, 1e-11],
    ),
    "travelling pulse": (
        CASES["Travelling pulse"],
        lambda x, t: 0.0,
        lambda t: 0.0,
        [(56, 1e-3), (72, 1e-5), (96, 1e-8), (120, 1e-11), (136, 1e-13)],
        [1e-3, 1e-10],
    ),
    "16 periods of forcing": (
        _LONG,
        lambda x, t: -np.sin(x) * np.sin(t),
        lambda t: np.sin(1) * np.cos(t),
        [(4, 1e-4), (6, 1e-7), (8, 1e-10), (10, 1e-13)],
        [1e-3, 1e-10],
    ),
    "plucked string": (
        CASES["Plucked string"],
        lambda x, t: 0.0,
        lambda t: 0.0,
        [(16, 1e-3), (32, 1e-3), (64, 1e-4), (128, 1e-4)],
        [2e-2],
    ),
}


def method_of_lines(case: Case, f: Callable, right: Callable, n: int, rtol: float, method: str) -> Callable:
    """A function from the grid (x, t) to u on it. The left end is at rest."""
    b1, b2, u0, v0 = constant("b1", case.b1), constant("b2", case.b2), formula(case.u0), formula(case.v0)

    def run(x: Array, t: Array) -> Array:
        nodes, weights, D = collocation(n, 0, x[-1])
        D2, inner, m, identity = (D @ D)[1:-1], nodes[1:-1], n - 1, np.eye(n - 1)
        A, pull = D2[:, 1:-1] - b2 * identity, D2[:, -1]
        J = np.block([[0 * identity, identity], [A, -b1 * identity]])

        def slope(time: float, y: Array) -> Array:
            return np.concatenate([y[m:], A @ y[:m] - b1 * y[m:] + pull * right(time) + f(inner, time)])

        start, options = np.append(u0(inner), v0(inner)), {"jac": lambda *_: J} if method == "LSODA" else {}
        y = solve_ivp(slope, (0, t[-1]), start, method, t, rtol=rtol, atol=rtol, **options).y
        return BarycentricInterpolator(nodes, np.vstack([0 * t, y[:m], right(t) + 0 * t]), wi=weights)(x)

    return run


def _ours(case: Case, tol: float, x: Array, t: Array) -> Array:
    modes.string_modes.cache_clear()
    with collect_warnings():
        return solve_telegraph(**case.arguments, tol=tol).grid(x, t)


@cache
def curves(problem: str) -> dict[str, Curve]:
    """The points (seconds, error) of each method on one of `PROBLEMS`."""
    case, f, right, settings, _ = PROBLEMS[problem]
    x, t = np.linspace(0, constant("length", case.length), 41), np.linspace(0, constant("time", case.time), 37)
    exact = formula(case.exact, ("x", "t"))(x[:, None], t)
    runs: dict[str, list[Callable]] = {OURS: [partial(_ours, case, tol) for tol in (0.3, 0.1, 1e-2, 1e-5, 1e-11)]}
    for method in ("DOP853", "LSODA"):
        runs[f"method of lines, {method}"] = [method_of_lines(case, f, right, *setting, method) for setting in settings]
    return {label: curve((partial(run, x, t) for run in group), exact) for label, group in runs.items()}


def charts() -> list[Chart]:
    return [chart(f"Telegraph: {problem}", curves(problem)) for problem in PROBLEMS]


def rows() -> Iterator[Row]:
    for problem, (*_, levels) in PROBLEMS.items():
        peers = dict(curves(problem))
        ours = peers.pop(OURS)
        for level in levels:
            yield Row(f"Telegraph, {problem}, to an error of {level:.0e}", *duel(ours, peers, level))
