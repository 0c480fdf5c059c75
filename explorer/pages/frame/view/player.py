"""The Play button of a `Playhead`. The browser plays a whole film, so a slow connection cannot disturb it."""

import asyncio
import logging
from collections.abc import Callable
from types import SimpleNamespace as State
from typing import Any

import numpy as np
import param
from panel.custom import JSComponent

from explorer.pages.frame import patches
from explorer.pages.frame.definition import PageDefinition
from explorer.pages.frame.fields import spelled
from explorer.pages.frame.runner import Outcome, Runner
from explorer.pages.frame.session import PAUSE, in_session, served_document
from explorer.pages.frame.view.components import STYLESHEET, module
from explorer.pages.frame.workers import in_worker
from explorer.plots.charts import Chart
from explorer.plots.interactive import film

_MOST_FRAMES = 241  # 30 a second


def reel(page: PageDefinition, playhead: str, outcome: Outcome) -> dict[str, Any]:
    """The steps of the named parameter, and a film of each chart that changes with it."""
    p = page.param[playhead]
    low, high = p.get_soft_bounds()
    values = np.linspace(low, high, min(round((high - low) / p.step) + 1, _MOST_FRAMES)).round(12).tolist()
    frames: dict[str, list[Any]] = {name: [] for name, plot in outcome.plots.items() if isinstance(plot, Chart)}
    for value in values:
        plots = page.plots(outcome.result, State(**vars(outcome.state) | {playhead: value}))
        for name, charts in frames.items():
            charts.append(plots[name])
    films = [{"plot": name, **found} for name, charts in frames.items() if (found := film(charts))]
    return {"values": values, "texts": list(map(spelled, values)), "films": films}


class Player(JSComponent):
    """It goes in the layout of a `NumberControl`. Where it stops, it moves the slider as a visitor would."""

    outcomes = param.Integer(doc="How many have been shown since the first Play. Each takes over from the film.")
    seconds = param.Number(8.0, doc="From one end of the slider to the other.")

    _esm = module("player.js")
    _stylesheets = [STYLESHEET]

    def __init__(self, page: PageDefinition, runner: Runner, playhead: str, commit: Callable[[], None]) -> None:
        super().__init__(margin=(0, 14, 6, 14))
        self._page, self._runner, self._playhead, self._commit = page, runner, playhead, commit
        self._sent: Outcome | None = None  # the one whose reel was sent last
        self._task: asyncio.Task[None] | None = None
        self.on_msg(lambda event: self._asked(**event.data))
        runner.param.watch(self._count, ["outcome", "problem"])

    def _count(self, *_: object) -> None:
        if self._task:
            self.outcomes += 1

    def _asked(self, ticket: int, has_reel: bool) -> None:
        if self._task:
            self._task.cancel()
        self._commit()
        self._task = asyncio.get_running_loop().create_task(self._reply(ticket, has_reel))

    def _has_same_reel(self, outcome: Outcome) -> bool:
        rewound = {self._playhead: 0}
        if self._sent is None or self._sent.result is not outcome.result:
            return False
        return vars(self._sent.state) | rewound == vars(outcome.state) | rewound

    async def _reply(self, ticket: int, has_reel: bool) -> None:
        """The reply leaves out a reel that the browser has, and holds None if there is nothing to play."""
        document, runner = served_document(), self._runner
        reply: dict[str, Any] = {"ticket": ticket}
        await asyncio.sleep(PAUSE)  # after a stop, the box's echo must arrive first
        await runner.settled()
        outcome = runner.outcome
        if runner.problem:
            reply["reel"] = None
        elif not (has_reel and self._has_same_reel(outcome)):
            try:
                made = await in_worker(reel, self._page, self._playhead, outcome)
                reply["reel"] = made if runner.outcome is outcome else None
            except Exception:
                logging.getLogger(__name__).exception("The %s page could not be played", self._page.slug)
                reply["reel"] = None
        self._sent = outcome
        with in_session(document):
            patches.send(self, reply)
