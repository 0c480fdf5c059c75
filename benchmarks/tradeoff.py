"""Error against time: each method runs at several settings, and is judged by its quickest run that is good enough."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from benchmarks.timing import race
from explorer.plots import style
from explorer.plots.charts import Chart, Line


class Point(NamedTuple):
    seconds: float
    error: float  # the largest
    run: Callable[[], object]


Curve = list[Point]  # the quickest first


def curve(runs: Iterable[Callable[[], object]], exact: object, size: float = 1.0) -> Curve:
    """Each run gives the values that `exact` has. Errors are relative to `size`."""
    points = []
    for run in runs:
        error = float(np.abs(np.subtract(run(), exact)).max() / size)
        points.append(Point(race(run, rounds=1, seconds=0.1)[0], error, run))
    return sorted(points, key=lambda point: point.seconds)


def least_error(*curves: Curve) -> float:
    return min(point.error for points in curves for point in points)


def quickest(curves: Mapping[str, Curve], level: float) -> tuple[str, Point]:
    """The method and the run that reach this error soonest."""
    good = [(label, point) for label, points in curves.items() for point in points if point.error <= level]
    return min(good, key=lambda pair: pair[1].seconds)


def duel(
    ours: Curve, peers: Mapping[str, Curve], level: float, theirs: float | None = None
) -> tuple[str, float, float]:
    """The best peer, our time to reach `level`, and its time to reach `theirs`. The two are timed again, in turns."""
    (_, own), (peer, rival) = quickest({"": ours}, level), quickest(peers, theirs or level)
    first, second = race(own.run, rival.run, rounds=3)
    return peer, first, second


def _front(points: Curve) -> Curve:
    """The runs that are more accurate than every quicker one."""
    return [point for k, point in enumerate(points) if all(point.error < other.error for other in points[:k])]


def chart(title: str, curves: Mapping[str, Curve]) -> Chart:
    lines = [
        Line([p.seconds for p in points], [p.error for p in points], label, color, marker="circle")
        for label, points, color in zip(curves, map(_front, curves.values()), style.SERIES, strict=False)
    ]
    return Chart(title, "seconds", "largest error", lines, logx=True, logy=True)
