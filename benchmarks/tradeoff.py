"""Error against time: each method runs at several settings, and is judged by its quickest run that is good enough."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from benchmarks.timing import race
from explorer.plots import style
from explorer.plots.charts import Chart, Line

Curve = list[tuple[float, float]]  # (seconds, largest error), the quickest first


def curve(runs: Iterable[Callable[[], object]], exact: object) -> Curve:
    """Each run gives the values that `exact` has."""
    points = []
    for run in runs:
        error = float(np.abs(np.subtract(run(), exact)).max())
        points.append((race(run, rounds=1, seconds=0.2)[0], error))
    return sorted(points)


def time_to_reach(points: Curve, level: float) -> float:
    return min((seconds for seconds, error in points if error <= level), default=np.inf)


def chart(title: str, curves: Mapping[str, Curve]) -> Chart:
    lines = [
        Line(*zip(*points, strict=True), label, color, marker="circle")
        for (label, points), color in zip(curves.items(), style.SERIES, strict=False)
    ]
    return Chart(title, "seconds", "largest error", lines, logx=True, logy=True)
