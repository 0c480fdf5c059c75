"""What every benchmark shares: a row of the report, and a fair clock."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Row:
    """One comparison. `ours` and `theirs` are in `unit`, and smaller is better."""

    work: str
    against: str
    ours: float
    theirs: float
    at_least: float | None = None  # target for theirs / ours
    at_most: float | None = None  # target for ours / theirs
    unit: str = "s"

    @property
    def holds(self) -> bool:
        if self.unit == "cases":  # counts, which may be 0
            return self.ours <= self.theirs
        ratio = self.theirs / self.ours
        return ratio >= (self.at_least or 0) and (self.at_most is None or 1 / ratio <= self.at_most)


def medians(*measures: Callable[[], float], rounds: int = 5, seconds: float = 0.0) -> list[float]:
    """The median of each measure. They take turns, so that a busy moment hits all alike."""
    samples: list[list[float]] = []
    end = time.perf_counter() + seconds
    while len(samples) < rounds or time.perf_counter() < end:
        samples.append([measure() for measure in measures])
    return [statistics.median(column) for column in zip(*samples, strict=True)]


def race(*calls: Callable[[], object], rounds: int = 5, seconds: float = 1.0) -> list[float]:
    """The median time of each call, after a round that warms them up."""

    def duration(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    for call in calls:
        call()
    return medians(*(partial(duration, call) for call in calls), rounds=rounds, seconds=seconds)


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
