"""Putting off small updates, so that the plots reach the browser first."""

import asyncio
from collections.abc import Callable

import panel as pn

PAUSE = 0.1  # seconds


class Later:
    """Calling it does the work after a pause, once for a burst of calls. Outside a server it does the work at once."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work, self._waiting = work, False

    def __call__(self, *_: object) -> None:
        if not (pn.state.curdoc and pn.state.curdoc.session_context):
            self._work()
        elif not self._waiting:
            self._waiting = True
            asyncio.get_running_loop().call_later(PAUSE, self._run)

    def _run(self) -> None:
        self._waiting = False
        self._work()
