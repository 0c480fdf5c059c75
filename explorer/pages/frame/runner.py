"""Keeping a page's outcome up to date: one job at a time, in a thread, always for the newest values."""

import asyncio
import logging
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace as State
from typing import Any

import param
from bokeh.document import Document

from explorer.core import limits
from explorer.core.errors import InputError, SolveError, collect_warnings
from explorer.core.progress import Cancelled, observing
from explorer.pages.frame import fields
from explorer.pages.frame.definition import PageDefinition
from explorer.pages.frame.session import browser_ready, in_session, served_document
from explorer.pages.frame.workers import STOPPING, in_worker
from explorer.plots.charts import Chart, Plot
from explorer.plots.interactive import pattern

PATIENCE = 0.5  # seconds before a job shows its progress, or gives way to a newer one
BEAT = 0.1  # seconds; the least time between outdated outcomes, and the longest pause in a drag
REST = 0.05  # seconds between an outcome and the next job, in which the browser paints and newer values arrive


@dataclass(frozen=True)
class Outcome:
    """All that a page shows for one state."""

    state: State
    result: Any
    answer: str
    plots: Mapping[str, Plot]
    notes: Sequence[str]
    warnings: Sequence[str]
    finished: bool = True
    reading: str = ""


class Job:
    """The work for one state. The worker thread writes its attributes and the event loop reads them."""

    def __init__(self, page: PageDefinition, state: State, previous: Outcome | None, *, shown: bool = False) -> None:
        self.page, self.state, self.previous, self._shown = page, state, previous, shown
        self.cancelled = False
        self.fraction: float | None = None
        self.partial: object = None
        self.typeset: Sequence[str] | None = None

    def run(self) -> Outcome:
        self._check_lengths()
        with observing(self._observe), collect_warnings() as warnings:
            self.typeset = self.page.typeset(self.state)
            if self.previous and self._same_result(self.previous):
                return self.present(self.previous.result, self.previous.warnings)
            return self.present(self.page.compute(self.state), warnings)

    def present(self, result: Any, warnings: Sequence[str] = (), finished: bool = True) -> Outcome:
        page, s = self.page, self.state
        notes = list(dict.fromkeys([*page.notes(result, s), *warnings]))
        answer, plots, reading = page.answer(result, s), page.plots(result, s), page.reading(result, s)
        for plot in plots.values():
            if self._shown and isinstance(plot, Chart):
                pattern(plot)
        return Outcome(s, result, answer, plots, notes, tuple(warnings), finished, reading)

    def _check_lengths(self) -> None:
        for name, value in vars(self.state).items():
            if isinstance(value, str) and len(value) > limits.FORMULA_LENGTH:
                message = f"The text has {len(value):,} characters, and the limit is {limits.FORMULA_LENGTH:,}."
                raise InputError(message, argument=name)

    def _same_result(self, previous: Outcome) -> bool:
        changed = {name for name, value in vars(self.state).items() if value != getattr(previous.state, name)}
        return previous.finished and bool(changed) and changed <= set(self.page.display_only)

    def _observe(self, fraction: float | None, partial: object) -> None:
        if self.cancelled or STOPPING.is_set():
            raise Cancelled
        if fraction is not None:
            self.fraction = fraction
        if partial is not None:
            self.partial = partial


def _name_the_field(problem: BaseException, page: PageDefinition) -> None:
    """A message that opens with a Python argument, as in "alphas must be", gets the label of its field instead."""
    if isinstance(field := page.declared().get(getattr(problem, "argument", "")), fields.Text):
        opening = rf"^(In )?{field.name}(?=,| must | is | = )"
        problem.args = (re.sub(opening, lambda found: (found[1] or "") + field.label, str(problem)),)


class Runner(param.Parameterized):
    """Views watch these parameters."""

    outcome = param.Parameter(doc="The last good `Outcome`.")
    typeset = param.Parameter((), doc="The input as it was last read.")
    problem = param.Parameter(doc="The exception that keeps the outcome out of date, if any.")
    busy = param.Boolean(False, doc="Whether a job has run for longer than PATIENCE.")
    fraction = param.Parameter(doc="The share of that job that is done, if it is known.")

    def __init__(self, page: PageDefinition) -> None:
        super().__init__()
        self._page = page
        self._done: State | None = None
        self._job: Job | None = None
        self._task: asyncio.Task[None] | None = None
        self.following = False
        self._document: Document | None = None
        self._published = self._requested = -BEAT
        page.param.watch(self._request, list(vars(page.state)), precedence=100)  # after the page's own watchers

    def current(self) -> Outcome:
        """The outcome for the current parameters, computed here and now if need be."""
        if self._done != self._page.state or isinstance(self.problem, Cancelled):
            job = Job(self._page, self._page.state, self.outcome)
            self._finish(job, self._attempt(job))
        if self.problem:
            raise self.problem
        return self.outcome

    async def settled(self) -> None:
        """Wait until the outcome or the problem is that of the current parameters."""
        while self._task and not self._task.done():
            await asyncio.wait([self._task])
        if not self.following:
            raise asyncio.CancelledError

    def start(self, *, wait: bool = False) -> None:
        """Follow the parameters from now on. With `wait`, the first outcome is there on return."""
        self.following = True
        self._document = served_document()
        self._request(wait=wait)

    def stop(self) -> None:
        self.following = False
        self.cancel()

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled = True

    def again(self) -> None:
        """Compute afresh for the same parameters, as after a cancellation or for new timings."""
        self.cancel()
        self._done = self._job = None
        self._request()

    def _request(self, *_: object, wait: bool = False) -> None:
        if not self.following or self._done == self._page.state:
            return
        self._requested = time.monotonic()
        try:
            loop = None if wait else asyncio.get_running_loop()
        except RuntimeError:
            loop = None
        if loop is None:
            job = Job(self._page, self._page.state, self.outcome)
            self._finish(job, self._attempt(job))
        elif self._task is None or self._task.done():
            self._task = loop.create_task(self._work())

    @staticmethod
    def _attempt(job: Job) -> Outcome | BaseException:
        try:
            return job.run()
        except (InputError, SolveError, Cancelled) as problem:
            _name_the_field(problem, job.page)
            return problem.with_traceback(None)  # the frames would keep their arrays alive
        except Exception as fault:
            logging.getLogger(__name__).exception("The %s page failed for %s", job.page.slug, job.state)
            return fault

    async def _work(self) -> None:
        while self.following and self._done != self._page.state:
            job = self._job = Job(self._page, self._page.state, self.outcome, shown=True)
            self._done = None
            running = in_worker(self._attempt, job)
            while not (await asyncio.wait([running], timeout=PATIENCE))[0]:
                job.cancelled |= job.state != self._page.state
                await self._report(job)
            ending = running.result()
            await browser_ready(self._document)
            # An outdated outcome is worth showing only to keep the plots moving while a drag goes on.
            bridges = isinstance(ending, Outcome) and self._published < time.monotonic() - BEAT < self._requested
            if self._job is job and (job.state == self._page.state or bridges):
                self._finish(job, ending)
                await asyncio.sleep(REST)
        self._job = None

    async def _report(self, job: Job) -> None:
        news: dict[str, Any] = {"busy": True, "fraction": job.fraction}
        partial, job.partial = job.partial, None
        if partial is not None and not job.cancelled:
            outcome = await in_worker(job.present, partial, (), False)
            news |= {"outcome": outcome, "problem": None, "typeset": job.typeset}
        await browser_ready(self._document)
        self._publish(news)

    def _finish(self, job: Job, ending: Outcome | BaseException) -> None:
        self._done = job.state
        news = {"outcome": ending, "problem": None} if isinstance(ending, Outcome) else {"problem": ending}
        typeset = self.typeset if job.typeset is None else job.typeset
        self._publish(news | {"typeset": typeset, "busy": False})

    def _publish(self, news: dict[str, Any]) -> None:
        """Tell the views, whose changes then reach the browser as one message."""
        self._published = time.monotonic()
        if self._document is None or self.following:
            with in_session(self._document):
                self.param.update(news)
