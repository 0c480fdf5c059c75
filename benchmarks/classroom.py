"""Classes on loopback.

30 visitors move sliders while one more runs the heaviest jobs. 200 come and go. And 100, shared between two processes,
solve partial differential equations.
"""

import asyncio
import itertools
import random
import statistics
import time
from collections.abc import Awaitable, Iterator, Sequence
from contextlib import ExitStack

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
CLASS, PROCESSES = 100, 2
EQUATIONS = {"heat": ("D", 0.05), "burgers": ("nu", 0.01), "torsion": ("a", 1.5)}  # of the gallery, with a parameter
ECHO = 333_000  # makes a number that nothing else on a page holds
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


async def _timed(work: Awaitable[object], after: float) -> float:
    await asyncio.sleep(after)
    start = time.perf_counter()
    await work
    return time.perf_counter() - start


async def _solve(tab: Tab, name: str, value: float) -> None:
    """The page's one output repeats the parameter, so that the answer to this very value can be told."""
    tab.enter(name, f"{value:.5f}")
    await tab.hear(str(ECHO + round(1e5 * value)))


async def _integrate(tab: Tab, n: int) -> None:
    tab.slide("Degree n", n)
    await tab.hear(f"with {n + 1} nodes")


async def _measured(servers: Sequence[Server], scene: str, moves: list[Awaitable[object]], seconds: float) -> list[Row]:
    """Each move is made at a random moment within so many seconds."""
    choose, processes = random.Random(scene), [psutil.Process(server.process.pid) for server in servers]

    def spent() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    before = spent()
    waits = await asyncio.gather(*(_timed(move, choose.uniform(0, seconds)) for move in moves))
    work = f"{len(moves)} visitors {scene} within {seconds:g} s"
    figures = {
        "median wait": statistics.median(waits),
        "longest wait": max(waits),
        "processor time each": (spent() - before) / len(moves),
    }
    return [Row(f"{work}: {name}", "one second", value, 1) for name, value in figures.items()]


async def lecture_hall(*servers: Server, size: int = CLASS) -> list[Row]:
    """The visitors open the same three examples. After that no two pose the same problem, so no cache helps."""
    tabs, minute = [Tab() for _ in range(size)], 60 * size / CLASS
    seats = list(zip(tabs, itertools.cycle(servers), itertools.cycle(EQUATIONS)))
    nudges = (k * 1e-5 for k in itertools.count(1))

    async def arrive(tab: Tab, server: Server, example: str) -> None:
        await tab.open(server, page="solve", example=example, outputs=f"{ECHO} + 1e5*{EQUATIONS[example][0]}")

    def solves() -> list[Awaitable[object]]:
        return [_solve(tab, EQUATIONS[name][0], EQUATIONS[name][1] + next(nudges)) for tab, _, name in seats]

    def megabytes() -> float:
        return sum(psutil.Process(server.process.pid).memory_info().rss for server in servers) / 1e6

    for server, example in itertools.product(servers, EQUATIONS):  # as the lecturer does before the class
        await arrive(Tab(), server, example)
    idle = megabytes()
    rows = await _measured(servers, "open a PDE", [arrive(*seat) for seat in seats], 3 * minute)
    rows += await _measured(servers, "solve a new PDE", solves(), minute)
    rows += await _measured(servers, "solve a new PDE", solves(), 1)
    memory = Row(
        f"Memory of {len(servers)} processes with {size} visitors", "before them", megabytes(), idle, unit="MB"
    )
    for k, tab in enumerate(tabs):
        tab.go(page="accuracy", f=f"exp(x)+{k}", n=1)
        await tab.hear("with 2 nodes")
    rows += await _measured(
        servers, "move a slider", [_integrate(tab, 2 + k % 38) for k, tab in enumerate(tabs)], minute / 10
    )
    return [*rows, memory]


def rows() -> Iterator[Row]:
    for scene, processes in (_lesson, 1), (_visits, 1), (lecture_hall, PROCESSES):
        with ExitStack() as stack:
            servers = [stack.enter_context(served()) for _ in range(processes)]
            yield from asyncio.run(scene(*servers))
            assert (log := "".join(server.take_log() for server in servers)) == "", log
