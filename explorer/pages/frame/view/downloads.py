"""Buttons that save files, made from the values on screen."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial

import panel as pn

from explorer.core.errors import InputError, SolveError
from explorer.pages.frame.fields import Download
from explorer.pages.frame.session import in_session, served_document
from explorer.pages.frame.view.components import Saver
from explorer.pages.frame.view.widgets import FILL, Classic, Widget
from explorer.pages.frame.workers import in_worker
from explorer.plots import static


class Downloads:
    """A row of buttons. `offer` gives the files by label, and raises an `InputError` while there can be none."""

    def __init__(self, kit: Classic, offer: Callable[[], Awaitable[Mapping[str, Download]]], description: str) -> None:
        self._kit, self._offer, self._description = kit, offer, description
        self._buttons: dict[str, Widget] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._saver, self._row = Saver(margin=0), pn.FlexBox(**FILL)
        self.layout, self.explain = Classic.explained(kit, self._row)
        self.layout.append(self._saver)

    def show(self, labels: Sequence[str]) -> None:
        """A button that is no longer offered keeps its place, so that the others do not move under the pointer."""
        if not set(labels) <= set(self._buttons):
            self._buttons = {
                label: self._kit.button(
                    label=label, description=self._description, on_click=partial(self._pressed, label)
                )
                for label in labels
            }
            self._row.objects = list(self._buttons.values())
        for label, button in self._buttons.items():
            button.disabled = label not in labels

    def _pressed(self, label: str, _: object) -> None:
        self._tasks.add(task := asyncio.get_running_loop().create_task(self._save(label)))
        task.add_done_callback(self._tasks.discard)

    async def _save(self, label: str) -> None:
        document = served_document()
        self.explain("")
        try:
            if (download := (await self._offer()).get(label)) is None:
                raise InputError(f"“{label}” is not offered for these values.")
            if document:
                static.adopt_settings()
            # A notebook's kernel has one visitor, and keeps its own settings of Matplotlib.
            content = await in_worker(download.content) if document else download.content()
            reply = partial(self._saver.save, download.filename, content)
        except (InputError, SolveError) as error:
            reply = partial(self.explain, f"Nothing was saved. {error}")
        except Exception as fault:
            logging.getLogger(__name__).exception("The file “%s” could not be made", label)
            reply = partial(self.explain, f"Nothing was saved, by a fault in the program ({type(fault).__name__}).")
        with in_session(document):
            reply()
