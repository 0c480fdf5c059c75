import asyncio
import threading
import time
from types import SimpleNamespace

import param
import pytest

from explorer.core import InputError
from explorer.core.progress import Cancelled, checkpoint
from explorer.pages import Accuracy
from explorer.pages.frame import runner, workers
from explorer.pages.frame.page import Page


class Gated(Page):
    """Its work waits for `gate`, and fails for a negative value."""

    slug, question, display_only = "gated", "?", ("zoom",)
    value = param.Integer(0, bounds=(-9, 99))
    zoom = param.Integer(0, bounds=(0, 9))

    def __init__(self):
        super().__init__()
        self.gate, self.begun = threading.Event(), []

    def compute(self, s):
        self.begun.append(s.value)
        while not self.gate.is_set():
            checkpoint(0.5, "half")
            time.sleep(0.001)
        if s.value < 0:
            raise InputError("negative", argument="value")
        return s.value

    def answer(self, result, s):
        return f"{result} at zoom {s.zoom}"

    def plots(self, result, s):
        return {}


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.001)


def run(scenario):
    """In a thread of its own, since Playwright may be running a loop in this one."""
    page = Gated()
    try:
        workers.WORKERS.submit(asyncio.run, scenario(page)).result()
    finally:
        page.gate.set()


def answer(page):
    return page.runner.outcome and page.runner.outcome.answer


def test_values_passed_during_a_job_are_dropped():
    async def drag(page):
        page.runner.start()
        await until(lambda: page.begun)
        for page.value in range(1, 20):
            await asyncio.sleep(0)
        page.gate.set()
        await until(lambda: answer(page) == "19 at zoom 0")
        page.zoom = 1
        await until(lambda: answer(page) == "19 at zoom 1")
        assert page.begun == [0, 19]

    run(drag)


@pytest.mark.parametrize(("pause", "shown"), [(0.01, [0, 1]), (1, [1])])
def test_an_outdated_outcome_is_shown_only_while_a_drag_goes_on(monkeypatch, pause, shown):
    clock, seen = [100.0], []
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(runner, "PATIENCE", 60)

    async def drag(page):
        page.runner.param.watch(lambda event: seen.append(event.new.result), "outcome")
        page.runner.start()
        await until(lambda: page.begun)
        page.value = 1
        clock[0] += pause
        page.gate.set()
        await until(lambda: 1 in seen)

    run(drag)
    assert seen == shown


def test_long_work_shows_progress_and_can_be_cancelled_and_resumed(monkeypatch):
    monkeypatch.setattr(runner, "PATIENCE", 0.01)

    async def wait_and_cancel(page):
        page.runner.start()
        await until(lambda: answer(page) == "half at zoom 0")
        assert (page.runner.busy, page.runner.fraction, page.runner.outcome.finished) == (True, 0.5, False)
        page.runner.cancel()
        await until(lambda: not page.runner.busy)
        assert isinstance(page.runner.problem, Cancelled)
        page.gate.set()
        page.runner.again()
        await until(lambda: answer(page) == "0 at zoom 0")

    run(wait_and_cancel)


def test_a_server_that_stops_cancels_its_jobs(monkeypatch):
    monkeypatch.setattr(runner, "STOPPING", stopping := threading.Event())

    async def stop(page):
        page.runner.start()
        await until(lambda: page.begun)
        stopping.set()
        await page.runner.settled()
        assert isinstance(page.runner.problem, Cancelled)

    run(stop)


def test_a_mistake_keeps_the_last_good_outcome():
    page = Gated()
    page.gate.set()
    assert page.result == 0
    page.value = -1
    with pytest.raises(InputError, match="negative"):
        _ = page.result
    assert answer(page) == "0 at zoom 0"


def test_pages_share_no_state_and_refuse_bad_arguments():
    first, second = Accuracy(n=5), Accuracy()
    first.example = "Kinked"
    assert (first.f, first.result.nodes.size, second.f) == ("|x - 0.3|", 6, "exp(-x^2)")
    first.f = "x"
    assert first.example == "Your own"
    with pytest.raises(InputError, match="500"):
        Accuracy(n=501)
