"""Elliptic problems against finite elements and dense Chebyshev collocation, as error against time.

The peers get NumPy functions, are told their mesh and degree, and estimate no error. scikit-fem takes its highest
triangles and its hierarchical quadrilaterals, and the best run of either counts. Our time runs from the text to the
values, estimate included. Errors are relative to the largest value, at points that close in on a corner.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np
import skfem
from scipy.interpolate import BarycentricInterpolator
from skfem.helpers import dot, grad

from benchmarks.chebyshev import collocation
from benchmarks.timing import Row, peak_bytes, race
from benchmarks.tradeoff import Curve, chart, curve, duel, least_error
from explorer.core import solve
from explorer.core.checks import Array
from explorer.plots.charts import Chart

Field = Callable[[Array, Array], Array]

OURS, ELEMENTS, DENSE, LEVEL = "solve", "scikit-fem", "dense Chebyshev", 1e-8
PLACES = np.array([0.002, 0.01, 0.02, 0.05, 0.13, 0.31, 0.5, 0.77])


class Case(NamedTuple):
    """∇·(k∇u) = f on a square, with the exact solution's values on the boundary."""

    equation: str
    boundary: str
    side: float
    k: Field
    f: Field
    exact: Field
    given: Field
    elements: list[tuple[int, int]]  # degree, and cells a side. The degree 0 stands for quartic triangles
    grading: float  # the power by which their cells crowd toward the sides
    degrees: list[int]  # of the dense peer
    targets: dict[str, float]


def _torsion(x: Array, y: Array) -> Array:
    k = np.pi * np.arange(1, 8000, 2)[:, None, None]
    decay = (np.exp(-k * y) + np.exp(-k * (1 - y))) / (1 + np.exp(-k))
    return x * (1 - x) / 2 - (4 / k**3 * np.sin(k * x) * decay).sum(axis=0)


def _harmonic(x: Array, y: Array) -> Array:
    return np.exp(x) * np.sin(y)


def _sines(x: Array, y: Array) -> Array:
    return np.sin(np.pi * x) * np.sin(2 * np.pi * y)


def _constant(value: float) -> Field:
    return lambda x, y: value + 0 * x * y


CASES = {
    "torsion": Case(
        "u_xx + u_yy = -1",
        "0",
        1,
        _constant(1),
        _constant(-1),
        _torsion,
        _constant(0),
        [(0, 8), (0, 16), (0, 24), (0, 32), (0, 40), (4, 8)],
        2,
        [16, 24, 32, 48, 64],
        {ELEMENTS: 10, DENSE: 10},
    ),
    "varying conductivity": Case(
        "((1 + x*y)*u_x)_x + ((1 + x*y)*u_y)_y = exp(x)*(y*sin(y) + x*cos(y))",
        "exp(x)*sin(y)",
        2,
        lambda x, y: 1 + x * y,
        lambda x, y: np.exp(x) * (y * np.sin(y) + x * np.cos(y)),
        _harmonic,
        _harmonic,
        [(0, 4), (0, 8), (0, 12), (0, 14), (0, 16), (4, 8), (5, 4)],
        1,
        [6, 8, 10, 12, 16],
        {ELEMENTS: 5},
    ),
    "a sine": Case(
        "u_xx + u_yy = -5*pi^2*sin(pi*x)*sin(2*pi*y)",
        "0",
        1,
        _constant(1),
        lambda x, y: -5 * np.pi**2 * _sines(x, y),
        _sines,
        _constant(0),
        [(0, 8), (0, 16), (0, 32), (0, 40), (4, 8)],
        1,
        [8, 12, 14, 16, 20],
        {},
    ),
}
_CALLS = count()


def ours(case: Case, tol: float, name: str = "") -> Array:
    """Unless it is given one, the unknown has a new name in each call, so that nothing is remembered."""
    name, domain = name or f"w{next(_CALLS)}", dict.fromkeys("xy", (0, case.side))
    found = solve(case.equation.replace("u", name), f"{name} = {case.boundary} on boundary", domain, tol=tol)
    return found.grid(case.side * PLACES, case.side * PLACES)


def elements(case: Case, degree: int, cells: int) -> Array:
    s = np.linspace(0, 1, cells + 1)
    edges = case.side * s**case.grading / (s**case.grading + (1 - s) ** case.grading)
    mesh = (skfem.MeshQuad if degree else skfem.MeshTri).init_tensor(edges, edges)
    basis = skfem.Basis(mesh, skfem.ElementQuadP(degree) if degree else skfem.ElementTriP4())
    A = skfem.BilinearForm(lambda u, v, w: case.k(*w.x) * dot(grad(u), grad(v))).assemble(basis)
    b = skfem.LinearForm(lambda v, w: -case.f(*w.x) * v).assemble(basis)
    u = basis.zeros()
    if case.boundary != "0":
        u = basis.boundary().project(lambda x: case.given(*x)) if degree else case.given(*basis.doflocs)
    u = skfem.solve(*skfem.condense(A, b, x=u, D=basis.get_dofs()))
    points = np.array(np.meshgrid(PLACES, PLACES, indexing="ij")).reshape(2, -1) * case.side
    return (basis.probes(points) @ u).reshape(len(PLACES), -1)


def dense(case: Case, n: int) -> Array:
    x, weights, D = collocation(n, 0, case.side)
    X, Y = np.meshgrid(x, x, indexing="ij")
    k, A = case.k(X, Y), np.zeros((n + 1,) * 4)
    for j in range(n + 1):
        A[:, j, :, j] += D * k[:, j] @ D
        A[j, :, j, :] += D * k[j] @ D
    u, inner = case.given(X, Y), slice(1, -1)
    u[inner, inner] = 0
    b = case.f(X, Y)[inner, inner] - np.tensordot(A[inner, inner], u)
    u[inner, inner] = np.linalg.solve(A[inner, inner, inner, inner].reshape(b.size, -1), b.ravel()).reshape(b.shape)
    T = BarycentricInterpolator(x, np.eye(n + 1), wi=weights)(case.side * PLACES)
    return T @ u @ T.T


@cache
def curves(name: str) -> dict[str, Curve]:
    case = CASES[name]
    exact = case.exact(case.side * PLACES[:, None], case.side * PLACES[None])
    runs = {
        OURS: [partial(ours, case, tol) for tol in (1e-3, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10, 1e-12)],
        ELEMENTS: [partial(elements, case, *setting) for setting in case.elements],
        DENSE: [partial(dense, case, n) for n in case.degrees],
    }
    return {label: curve(each, exact, np.abs(exact).max()) for label, each in runs.items()}


def _one_polynomial(n: int) -> object:
    return solve(
        CASES["varying conductivity"].equation, "u = exp(x)*sin(y) on boundary", dict.fromkeys("xy", (0, 2)), n=n
    )


def rows() -> Iterator[Row]:
    for name, case in CASES.items():
        found = curves(name)
        for peer in ELEMENTS, DENSE:
            level = max(LEVEL, least_error(found[peer]))
            against = peer if level == LEVEL else f"{peer}, to {level:.0e} only"
            _, *times = duel(found[OURS], {peer: found[peer]}, LEVEL, level)
            yield Row(f"{name.capitalize()}, to an error of {LEVEL:.0e}", against, *times, case.targets.get(peer))
    case = CASES["varying conductivity"]
    times = race(partial(ours, case, 1e-3, "u"), partial(elements, case, 0, 14))
    yield Row("Varying conductivity, with the text read before, as for a slider", ELEMENTS, times[0], times[1])
    quarter, million = (peak_bytes(partial(_one_polynomial, n)) / 1e6 for n in (499, 999))
    yield Row("Memory at 10⁶ nodes", "1 GB", million, 1000, at_most=1, unit="MB")
    yield Row("Memory at 10⁶ nodes", "a quarter of the nodes", million, quarter, at_most=4.4, unit="MB")


def charts() -> list[Chart]:
    return [chart(name.capitalize(), curves(name)) for name in CASES]
