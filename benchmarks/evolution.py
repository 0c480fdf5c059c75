"""Time-dependent equations against two methods of lines, as error against time.

One peer is Chebyshev collocation with LSODA or BDF and the exact Jacobian (Radau is slower). It gets NumPy functions,
is told a degree and a tolerance that suit each other, and estimates no error. The other is py-pde, with finite
differences and SciPy's LSODA, timed once its functions are compiled. Our time runs from the text to the values,
estimate included.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np
import pde
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator, CubicSpline

from benchmarks.chebyshev import collocation
from benchmarks.timing import Row, race
from benchmarks.tradeoff import Curve, chart, curve, duel, least_error
from explorer.core import solve
from explorer.core.checks import Array
from explorer.plots.charts import Chart

OURS, NU = "solve", 0.01 / np.pi


class Case(NamedTuple):
    """u_t = ν u_xx + f(u, u_x), with the exact solution's values at the start and at both ends."""

    equation: str
    conditions: str
    domain: tuple[float, float]
    time: float
    exact: Callable[[Array, Array], Array]
    ends: Callable[[float], Array]
    nu: float
    f: Callable[[Array, Array], Array] | None
    partials: Callable[[Array, Array], tuple[Array, Array]] | None  # of f
    in_py_pde: tuple[str, dict[str, object]]  # u_t, and the values at the ends
    settings: list[tuple[int, float]]  # of the Chebyshev peer: degree and tolerance
    level: float  # the error that the peer must reach
    at_most: float


def _front(x: Array, t: Array) -> Array:
    return (1 + np.exp(x / 6**0.5 - 5 * t / 6)) ** -2


def _cole_hopf(x: Array, t: Array) -> Array:
    """By the trapezoidal rule on the heat kernel, which converges geometrically."""
    s = np.linspace(-16, 16, 801)
    y = x[..., None] - np.sqrt(4 * NU * t[..., None]) * s
    exponent = -np.cos(np.pi * y) / (2 * np.pi * NU) - s**2
    weights = np.exp(exponent - exponent.max(axis=-1, keepdims=True))
    return -(np.sin(np.pi * y) * weights).sum(axis=-1) / weights.sum(axis=-1)


_FRONT = "1/(1 + exp({x}/sqrt(6) - 5*{t}/6))^2"
CASES = {
    "heat": Case(
        "u_t = u_xx",
        "u(x,0) = sin(pi*x), u(0,t) = 0, u(1,t) = 0",
        (0, 1),
        1,
        lambda x, t: np.exp(-(np.pi**2) * t) * np.sin(np.pi * x),
        lambda t: np.zeros(2),
        1,
        None,
        None,
        ("laplace(u)", {"value": 0}),
        [(6, 1e-4), (8, 1e-6), (10, 1e-8), (12, 1e-10), (12, 1e-11), (14, 1e-11), (14, 1e-12), (16, 1e-13)],
        1e-10,
        2,
    ),
    "Fisher's front": Case(
        "u_t = u_xx + u*(1 - u)",
        ", ".join(f"u({x},{t}) = {_FRONT.format(x=x, t=t)}" for x, t in [("x", 0), (-20, "t"), (40, "t")]),
        (-20, 40),
        10,
        _front,
        partial(_front, np.array([-20, 40])),
        1,
        lambda u, slope: u * (1 - u),
        lambda u, slope: (1 - 2 * u, 0 * u),
        ("laplace(u) + u*(1 - u)", {"value_expression": "(1 + exp(x/sqrt(6) - 5*t/6))**-2"}),
        [(64, 1e-6), (96, 1e-9), (128, 1e-11), (136, 1e-12), (144, 1e-12), (144, 1e-13), (160, 1e-13)],
        1e-10,
        2,
    ),
    "Burgers' shock": Case(
        "u_t + u*u_x = 0.01/pi*u_xx",
        "u(x,0) = -sin(pi*x), u(-1,t) = 0, u(1,t) = 0",
        (-1, 1),
        1,
        _cole_hopf,
        lambda t: np.zeros(2),
        NU,
        lambda u, slope: -u * slope,
        lambda u, slope: (-slope, -u),
        (f"{NU!r}*laplace(u) - u*d_dx(u)", {"value": 0}),
        [(400, 1e-4), (700, 1e-5), (1000, 1e-6)],
        1e-4,
        0.4,
    ),
}
_CALLS = count()


def _grid(case: Case) -> tuple[Array, Array]:
    """Points crowd about the middle, where the shock stands."""
    a, b = case.domain
    places = np.r_[np.linspace(0, 1, 41), 0.5 + np.linspace(-0.01, 0.01, 20)]
    return a + (b - a) * places, np.linspace(0, case.time, 11)


def ours(case: Case, tol: float | None) -> Array:
    """The unknown has a new name in each call, so that nothing is remembered."""
    name = f"w{next(_CALLS)}"
    equation, conditions = (text.replace("u", name) for text in (case.equation, case.conditions))
    return solve(equation, conditions, {"x": case.domain, "t": (0, case.time)}, tol=tol).grid(*_grid(case))


def chebyshev_lines(case: Case, method: str, n: int, tol: float) -> Array:
    (x, t), (nodes, weights, D) = _grid(case), collocation(n, *case.domain)
    first, second, u = D[1:-1], case.nu * (D @ D)[1:-1], np.empty(n + 1)
    advects = "u_x " in case.equation

    def whole(time: float, y: Array) -> Array:
        u[1:-1], u[::n] = y, case.ends(time)
        return u

    def slope(time: float, y: Array) -> Array:
        u = whole(time, y)
        return second @ u if case.f is None else second @ u + case.f(y, first @ u if advects else y)

    def jacobian(time: float, y: Array) -> Array:
        if case.partials is None:
            return second[:, 1:-1]
        by_value, by_slope = case.partials(y, first @ whole(time, y))
        return second[:, 1:-1] + np.diag(by_value) + (by_slope[:, None] * first[:, 1:-1] if advects else 0)

    start = case.exact(nodes[1:-1], np.zeros(1))
    y = solve_ivp(slope, (0, case.time), start, method, t, rtol=tol, atol=tol, jac=jacobian).y
    values = np.column_stack([whole(*each).copy() for each in zip(t, y.T, strict=True)])
    return BarycentricInterpolator(nodes, values, wi=weights)(x)


def py_pde(case: Case, cells: int) -> Callable[[], Array]:
    (x, t), grid = _grid(case), pde.CartesianGrid([case.domain], cells)
    rate_text, ends = case.in_py_pde
    equation = pde.PDE({"u": rate_text}, bc=ends)
    start = pde.ScalarField(grid, case.exact(grid.axes_coords[0], np.zeros(1)))
    rate, tol = equation.make_pde_rhs(start, backend="numba"), 0.1 / cells**2

    def run() -> Array:
        options = {"rtol": tol, "atol": tol * 1e-3, "lband": 1, "uband": 1}
        y = solve_ivp(lambda time, u: rate(u, time), (0, case.time), start.data, "LSODA", t, **options).y
        return CubicSpline(grid.axes_coords[0], y)(x)

    return run


@cache
def curves(name: str) -> dict[str, Curve]:
    case = CASES[name]
    x, t = _grid(case)
    exact = case.exact(x[:, None], t[None])
    runs = {OURS: [partial(ours, case, tol) for tol in (1e-2, 1e-5, 1e-8, None)]}
    for method in "LSODA", "BDF":
        runs[f"Chebyshev, {method}"] = [partial(chebyshev_lines, case, method, *each) for each in case.settings]
    runs["py-pde"] = [py_pde(case, cells) for cells in (1024, 4096, 16384)]
    return {label: curve(group, exact) for label, group in runs.items()}


def charts() -> list[Chart]:
    return [chart(name[0].upper() + name[1:], curves(name)) for name in CASES]


def _advected(time: float) -> object:
    return solve("u_t + u_x = 0", "u(x,0) = exp(sin(x)), periodic", {"x": (0, 2 * np.pi), "t": (0, time)})


def rows() -> Iterator[Row]:
    for name, case in CASES.items():
        found = curves(name)
        work, error = f"{name}, to an error of", least_error(found["py-pde"])
        lines = {label: points for label, points in found.items() if label.startswith("Chebyshev")}
        peer, *times = duel(found[OURS], lines, 1e-10, case.level)
        yield Row(f"{work} 1e-10", f"{peer}, to {case.level:.0e}", *times, at_most=case.at_most)
        default = [point for point in found[OURS] if point.run.args[1] is None]
        _, *times = duel(default, lines, 1e-10, case.level)
        yield Row(f"{work} {default[0].error:.0e}, at the default tol", "the same", *times)
        yield Row(f"{work} {error:.0e}", *duel(found[OURS], {"py-pde": found["py-pde"]}, error))
    longer = race(partial(_advected, 200), partial(_advected, 20))
    yield Row("A wave on a ring, to t = 200", "to t = 20", *longer, at_most=12)
