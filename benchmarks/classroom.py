"""A class on loopback: 30 visitors move sliders while one more runs the heaviest jobs. Then 200 come and go."""

import asyncio
import itertools
import random
import statistics
import time
from collections.abc import Iterator

import psutil

from benchmarks.tabs import Tab
from benchmarks.timing import Row
from explorer.pages import PAGES
from tests.browsing import Server, served

VISITORS = 30
PAUSE = 2.0  # mean seconds between a reply and a visitor's next move
JOB_SECONDS = 12
VISITS = 200
EXPIRY = 30  # seconds in which the server forgets a visitor who has left
HEAVY: dict[str, dict[str, object]] = {
    "the full feasibility map": {"page": "feasibility", "step": 0.001},
    "Figure 1 with 100 runs": {"page": "paper", "figure": "figure-1", "runs": 100},
    "a long chaotic orbit": {"page": "solve", "example": "lorenz", "domain": "0, 2000"},
}


async def student(tab: Tab, k: int, degrees: Iterator[int], pause: float) -> list[float]:
    """The time of each reply. Student k integrates exp(x) + k, and must not hear of another's degree or function."""
    choose, replies = random.Random(k), []
    for n in degrees:
        await asyncio.sleep(choose.uniform(0, 2 * pause))
        start = time.perf_counter()
        tab.slide("Degree n", n)
        answer = await tab.hear("the worst error is")
        replies.append(time.perf_counter() - start)
        assert f"with {n + 1} nodes" in answer, f"student {k} chose n = {n} and heard another answer"
        assert f"%2B{k}&" in tab.address, f"student {k} was sent the link {tab.address}"
    return replies


async def seat(server: Server, count: int) -> list[Tab]:
    return [await Tab().open(server, f=f"exp(x)+{k}", n=1) for k in range(count)]


async def _lesson(server: Server) -> list[Row]:
    tabs, heavy, rows = await seat(server, VISITORS), await Tab().open(server), []
    degrees = [itertools.cycle(random.Random(k).sample(range(2, 40), 38)) for k in range(VISITORS)]
    for job, fields in {"no other work": {}, **HEAVY}.items():
        if fields:
            heavy.go(**fields)
            await heavy.hear("&lt;progress")
        end = time.perf_counter() + JOB_SECONDS
        moves = [itertools.takewhile(lambda _, end=end: time.perf_counter() < end, own) for own in degrees]
        replies = await asyncio.gather(*(student(tab, k, moves[k], PAUSE) for k, tab in enumerate(tabs)))
        median = statistics.median(itertools.chain(*replies))
        rows.append(Row(f"Median reply to {VISITORS} visitors, beside {job}", "one second", median, 1, at_most=1))
    return rows


async def _visits(server: Server) -> list[Row]:
    slugs, megabytes = itertools.cycle(PAGES), []
    for _ in range(2):
        for slug in itertools.islice(slugs, VISITS // 2):
            await (await Tab().open(server, page=slug)).close()
        await asyncio.sleep(EXPIRY)
        megabytes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    work, against = f"Server's memory after {VISITS} visits", f"after {VISITS // 2}"
    return [Row(work, against, *reversed(megabytes), at_most=1.1, unit="MB")]


def rows() -> Iterator[Row]:
    for scene in _lesson, _visits:
        with served() as server:
            yield from asyncio.run(scene(server))
            assert (log := server.take_log()) == "", log
