"""`sweep` against a loop of `solve_bvp` that starts each solve from the last, on the problems of `equations.py`."""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import solve_bvp

from benchmarks.equations import LINEAR, NONLINEAR, Case
from benchmarks.timing import Row, race
from explorer.core import sweep
from explorer.core.checks import Array

MEMBERS = 100


def values(case: Case) -> Array:
    """From three times as mild to the case's own value."""
    return np.geomspace(3 * case.c if case.c < 1 else case.c / 3, case.c, MEMBERS)


def ours(case: Case) -> Array:
    """The slope at the left end, for each value."""
    conditions = [f"u({x}) = {end!r}" for x, end in zip(case.domain, case.ends, strict=True)]
    report = {"slope": f"u'({case.domain[0]})"}
    return sweep(case.equation, conditions, case.domain, over={"c": values(case)}, report=report).table["slope"]


def theirs(case: Case) -> Array:
    x, y, slopes = np.linspace(*case.domain, 11), np.zeros((2, 11)), []
    for c in values(case):
        found = solve_bvp(
            lambda x, y, c=c: np.array([y[1], case.curvature(x, *y, c)]),
            lambda ya, yb: np.array([ya[0], yb[0]]) - case.ends,
            x,
            y,
            tol=1e-9,
            max_nodes=10**6,
        )
        x, y = found.x, found.y
        slopes.append(y[1, 0])
    return np.array(slopes)


def times(case: Case) -> list[float]:
    assert np.allclose(ours(case), theirs(case), rtol=1e-7, atol=1e-7), case.name
    return race(lambda: ours(case), lambda: theirs(case), rounds=1, seconds=0)


def rows() -> Iterator[Row]:
    against = "warm-started solve_bvp, tol = 1e-9"
    for kind, cases, target in ("linear", LINEAR, 20), ("nonlinear", NONLINEAR, 5):
        ranked = sorted(map(times, cases), key=lambda pair: pair[1] / pair[0])
        yield Row(
            f"{MEMBERS} values, median of {len(cases)} {kind} problems", against, *ranked[len(cases) // 2], target
        )
        yield Row("The same, on the least favourable", against, *ranked[0])
