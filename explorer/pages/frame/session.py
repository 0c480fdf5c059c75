"""Changing a visitor's document from a task or a timer. In a notebook there is none, and changes just happen."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

PAUSE = 0.1  # seconds
TYPING_PAUSE = 0.8  # seconds after which typed text is taken without Enter


def served_document() -> Document | None:
    return pn.state.curdoc if pn.state.curdoc and pn.state.curdoc.session_context else None


@contextmanager
def in_session(document: Document | None) -> Iterator[None]:
    """The changes made within reach the browser as one message."""
    if document is None:
        yield
    else:
        with set_curdoc(document), pn.io.hold(document):
            yield


async def browser_ready(document: Document | None) -> None:
    """Panel drops the changes made after a browser has fetched the document and before it has drawn it."""
    while document and getattr(document.session_context, "session", None):
        with set_curdoc(document):
            if pn.state.loaded or not document.session_context.session.connection_count:
                return
        await asyncio.sleep(0.02)


class Later:
    """Calling it does small work after a pause, once for a burst of calls, so that the plots are sent first."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work, self._waiting = work, False

    def __call__(self, *_: object) -> None:
        if served_document() is None:
            self._work()
        elif not self._waiting:
            self._waiting = True
            asyncio.get_running_loop().call_later(PAUSE, self._run)

    def _run(self) -> None:
        self._waiting = False
        self._work()


class Typing:
    """Takes a field's text once the visitor pauses, or sooner if it is needed."""

    def __init__(self, take: Callable[[], None]) -> None:
        self._take = take
        self._timer: asyncio.TimerHandle | None = None

    def pressed(self) -> None:
        self.forget()
        self._timer = asyncio.get_running_loop().call_later(TYPING_PAUSE, self.commit)

    def forget(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def commit(self) -> None:
        if self._timer:
            self.forget()
            self._take()
