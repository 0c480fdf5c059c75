"""The feasibility map, against SciPy computing only the nodes that it needs."""

from collections.abc import Iterator

import numpy as np
from scipy.special import roots_gegenbauer

from benchmarks.timing import Row, race
from explorer.core import feasibility_map


def rows() -> Iterator[Row]:
    ns, alphas = range(1, 101), np.arange(-20, 101) / 50
    ours, theirs = race(
        lambda: feasibility_map(ns, alphas),
        lambda: [roots_gegenbauer(n + 1, alpha) for n in ns for alpha in alphas],
        rounds=2,
    )
    yield Row("Feasibility map, 100 × 121", "SciPy computing only the nodes", ours, theirs, at_least=2)
