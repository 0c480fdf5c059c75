"""What every benchmark shares: a row of the report, and a fair clock."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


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
        ratio = self.theirs / self.ours
        return ratio >= (self.at_least or 0) and (self.at_most is None or 1 / ratio <= self.at_most)


def race(*calls: Callable[[], object], rounds: int = 5, seconds: float = 1.0) -> list[float]:
    """The best time of each call. They take turns, so that a busy moment hits all alike."""
    best = [float("inf")] * len(calls)
    done, end = 0, time.perf_counter() + seconds
    while done < rounds or time.perf_counter() < end:
        for k, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[k] = min(best[k], time.perf_counter() - start)
        done += 1
    return best


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
