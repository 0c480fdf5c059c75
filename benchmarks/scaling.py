"""Time and memory of every public function at ten times its usual size."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Row, peak_bytes, race
from explorer import core
from explorer.core import algorithms, gauss_rule
from explorer.core.errors import collect_warnings


def _points(count: int) -> np.ndarray:
    return np.linspace(-0.99, 0.99, count)


def _on_rule(algorithm: Callable[..., object], *arguments: object) -> Callable[[int], object]:
    return lambda n: algorithm(gauss_rule(n, 0.8), *arguments)


def _wave(k: int) -> object:
    return core.solve("u'' + k^2*u = 0", ["u(0) = 0", "u'(1) = 1"], (0, 1), parameters={"k": k})


def _telegraph(time: int) -> object:
    data = {"f": "-sin(x) sin(t)", "u0": "sin(x)", "v0": 0, "left": 0, "right": "sin(1) cos(t)"}
    return core.solve_telegraph(b1=1, b2=0, time=time, **data)


# What is called, what its size is, the usual size, and the call.
WORK: list[tuple[str, str, int, Callable[[int], object]]] = [
    ("`gauss_rule`", "n", 10**4, lambda n: gauss_rule(n, 0.8).weights),
    ("`gauss_rule`, Radau", "n", 10**4, lambda n: gauss_rule(n, 0.8, ends="left").weights),
    ("`custom_rule`", "n", 200, lambda n: core.custom_rule(np.cos(np.linspace(0, np.pi, n + 1))).weights),
    ("`integration_matrix`", "n", 400, lambda n: core.integration_matrix(n, 0.8)),
    ("`integration_matrix`, α = 5", "n", 40, lambda n: core.integration_matrix(n, 5)),
    ("`integration_matrix`, barycentric", "n", 80, lambda n: core.integration_matrix(n, 0.8, method="barycentric")),
    ("`integration_matrix`, basis", "n", 80, lambda n: core.integration_matrix(n, 0.8, method="basis")),
    ("`interpolation_matrix`", "n and points", 200, lambda n: gauss_rule(n, 0.8).interpolation_matrix(_points(n))),
    ("`differentiation_matrix`", "n", 200, lambda n: gauss_rule(n, 0.8).differentiation_matrix()),
    ("`error_bound`", "points", 10**4, lambda k: core.error_bound(20, 0.8, _points(k), 1)),
    ("`asymptotic_bound`", "points", 10**4, lambda k: core.asymptotic_bound(20, 0.8, _points(k), 1)),
    ("`formula`", "terms", 50, lambda k: core.formula("+".join(f"sin({j}x)" for j in range(k)))(_points(1000))),
    ("`optimal_matrix`", "points", 100, lambda k: core.optimal_matrix(_points(k), 15)),
    ("`eta`", "m", 20, lambda m: core.eta(_points(1000), m, 0.8)),
    ("`eta_zeros`", "m", 20, lambda m: core.eta_zeros(-0.8, m)),
    ("`feasibility_map`", "values of α", 25, lambda k: core.feasibility_map(range(1, 101), _points(k) / 2 + 1)),
    (
        "`optimal_feasibility_map`",
        "values of α",
        5,
        lambda k: core.optimal_feasibility_map(range(1, 21), [14], _points(k) / 2 + 1),
    ),
    ("`algorithm_1`", "n", 50, _on_rule(algorithms.algorithm_1)),
    ("`algorithm_2`", "n", 50, _on_rule(algorithms.algorithm_2, "exp(x)")),
    ("`algorithm_3`", "n", 50, _on_rule(algorithms.algorithm_3)),
    ("`algorithm_4`", "n", 50, _on_rule(algorithms.algorithm_4)),
    ("`algorithm_5`, 100 points", "n", 50, _on_rule(algorithms.algorithm_5, _points(100))),
    ("`algorithm_6`", "n", 50, _on_rule(algorithms.algorithm_6)),
    ("`algorithm_7`", "n", 50, _on_rule(algorithms.algorithm_7)),
    ("`algorithm_8`, 100 points", "n", 50, _on_rule(algorithms.algorithm_8, _points(100))),
    ("`algorithm_9`", "points", 100, lambda k: algorithms.algorithm_9(_points(k), 15)),
    ("`algorithm_10`", "points", 100, lambda k: algorithms.algorithm_10(_points(k), 14)),
    ("`approach`", "n", 50, _on_rule(algorithms.approach)),
    ("`optimal_approach`", "points", 100, lambda k: algorithms.optimal_approach(_points(k), 15)),
    ("`extra_points_needed`", "n", 50, _on_rule(algorithms.extra_points_needed)),
    ("`solve`, an oscillation", "wavenumber", 100, _wave),
    (
        "`solve`, van der Pol",
        "end time",
        20,
        lambda t: core.solve("u'' - (1 - u^2)u' + u = 0", ["u(0) = 2", "u'(0) = 0"], (0, t)),
    ),
    (
        "`eigenvalues`",
        "count",
        6,
        lambda k: core.eigenvalues("-u'' + x*u = lambda*u", ["u(0) = 0", "u(1) = 0"], (0, 1), count=k),
    ),
    ("`solve_telegraph`", "end time", 10, _telegraph),
]


def rows() -> Iterator[Row]:
    for name, size, usual, call in WORK:
        with collect_warnings():
            times = race(partial(call, 10 * usual), partial(call, usual), rounds=2, seconds=0.2)
            peak = peak_bytes(partial(call, 10 * usual))
        yield Row(f"{name}: {size} {10 * usual:,}, peak {peak / 1e6:.1f} MB", f"{usual:,}", *times)
