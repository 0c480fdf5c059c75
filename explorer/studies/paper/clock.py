"""The clock for the paper's timings, which are CPU times."""

import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

_FINE_TICK = 2e-5  # seconds


class Clock(NamedTuple):
    name: str
    read: Callable[[], float]


def _tick(read: Callable[[], float]) -> float:
    start = read()
    while (now := read()) == start:
        pass
    return now - start


@cache
def clock() -> Clock:
    """This thread's CPU time, which leaves out other visitors' work. Windows counts it only in steps of 16 ms, far too
    coarse for one small matrix, and so gets the wall clock."""
    cpu = getattr(time, "thread_time", None)
    if cpu and min(_tick(cpu) for _ in range(3)) < _FINE_TICK:
        return Clock("CPU time", cpu)
    return Clock("elapsed time", time.perf_counter)
