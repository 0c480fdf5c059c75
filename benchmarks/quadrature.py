"""Nodes and integration matrices against their peers. Every call starts from n and α, so the nodes are included."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev
from qmat.lagrange import LagrangeApproximation
from scipy.special import roots_gegenbauer

from benchmarks.timing import Row, peak_bytes, race
from explorer.core import gauss_rule, integration_matrix
from explorer.plots import style
from explorer.plots.charts import Chart, Line

ALPHA = 0.8  # none of the values for which a peer has a formula


def nodes_and_weights(n: int) -> tuple[np.ndarray, np.ndarray]:
    rule = gauss_rule(n, ALPHA)
    return rule.nodes, rule.weights


def by_qmat(n: int) -> np.ndarray:
    x, _ = roots_gegenbauer(n + 1, ALPHA)
    return LagrangeApproximation(x).getIntegrationMatrix([(-1, end) for end in x])


def by_vandermonde(n: int) -> np.ndarray:
    x, _ = roots_gegenbauer(n + 1, ALPHA)
    integrals = chebyshev.chebvander(x, n + 1) @ chebyshev.chebint(np.eye(n + 1), lbnd=-1)
    return np.linalg.solve(chebyshev.chebvander(x, n).T, integrals.T).T


def rows() -> Iterator[Row]:
    times = race(partial(nodes_and_weights, 10**4), partial(roots_gegenbauer, 10**4 + 1, ALPHA), rounds=3)
    yield Row("Nodes and weights, n = 10⁴", "scipy.special.roots_gegenbauer", *times, at_least=500)
    times = race(partial(nodes_and_weights, 10**6), partial(nodes_and_weights, 10**5))
    yield Row("Nodes and weights, n = 10⁶", "itself at 10⁵", *times, at_most=25)

    matrix = partial(integration_matrix, alpha=ALPHA)
    yield Row("Matrix, n = 256", "qmat", *race(partial(matrix, 256), partial(by_qmat, 256)), at_least=60)
    for n, target in (16, 1.3), (64, 1), (256, 3), (1024, 12), (2048, 30):
        times = race(partial(matrix, n), partial(by_vandermonde, n), rounds=3)
        yield Row(f"Matrix, n = {n}", "SciPy's nodes and a Vandermonde solve", *times, at_least=target)

    x = np.linspace(-1, 1, 4097)
    y = x + 1e-4
    times = race(partial(matrix, 4096), lambda: 1 / (x[:, None] - y))
    yield Row("Matrix, n = 4096", "one 1 / (x[:, None] - y)", *times, at_most=2.5)
    peak = peak_bytes(partial(matrix, 4096))
    yield Row("Memory for a matrix, n = 4096", "the result", peak / 1e6, 8 * 4097**2 / 1e6, at_most=1.5, unit="MB")

    points = np.random.default_rng(0).uniform(-1, 1, 2048)
    for work, options in ("of order 2", {"order": 2}), ("at n other points", {"points": points}):
        times = race(partial(matrix, 2048, **options), partial(matrix, 2048))
        yield Row(f"Matrix {work}, n = 2048", "order 1 at the nodes", *times, at_most=4)


def charts() -> list[Chart]:
    degrees = [16, 32, 64, 128, 256, 512, 1024, 2048]
    builders = {
        "integration_matrix": (partial(integration_matrix, alpha=ALPHA), degrees),
        "Vandermonde solve": (by_vandermonde, degrees),
        "qmat": (by_qmat, degrees[:5]),
    }
    lines = [
        Line(ns, [race(partial(build, n), rounds=2, seconds=0.1)[0] for n in ns], label, color, marker="circle")
        for (label, (build, ns)), color in zip(builders.items(), style.SERIES, strict=False)
    ]
    return [
        Chart("Building a matrix, nodes included", "degree n", "seconds", lines, logx=True, logy=True, whole_x=True)
    ]
