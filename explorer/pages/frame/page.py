"""The class that every page derives from."""

from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace as State
from typing import Any

import panel as pn
import param

from explorer.core.errors import InputError
from explorer.pages.frame import fields
from explorer.pages.frame.definition import PageDefinition
from explorer.pages.frame.fields import Download
from explorer.pages.frame.runner import Runner
from explorer.pages.frame.view.layout import PageView
from explorer.pages.frame.view.widgets import Classic

__all__ = ["Download", "Page", "State"]


class Page(PageDefinition, pn.viewable.Viewer):
    """A page fills in `PageDefinition`. This adds its runner, its view and its menus of presets."""

    def __init__(self, **values: Any) -> None:
        presets = {name: p for name, p in self.declared().items() if isinstance(p, fields.Presets)}
        for name, menu in presets.items():
            values = {**menu.settings.get(values.get(name, ""), {}), **values}
        try:
            super().__init__(**values)
        except (ValueError, TypeError) as error:
            raise InputError(str(error)) from None
        self.runner = Runner(self)
        self._recognising = False
        for name in presets:
            self._match_preset(name)
            self.param.watch(self._apply_preset, name)
            self.param.watch(partial(self._match_preset, name), list(vars(self.state)))

    @property
    def result(self) -> Any:
        """The numbers for the current parameters."""
        return self.runner.current().result

    def view(
        self, *, controls: Sequence[str] | None = None, plots: Sequence[str] | None = None
    ) -> pn.viewable.Viewable:
        """The page for a notebook, with all its controls and plots or only the named ones."""
        view = PageView(self, self.runner, Classic(), controls=controls, plots=plots)
        self.runner.start(wait=True)
        return view.inline()

    def __panel__(self) -> pn.viewable.Viewable:
        return self.view()

    def _apply_preset(self, event: param.parameterized.Event) -> None:
        if not self._recognising:
            self.param.update(self.param[event.name].settings.get(event.new, {}))

    def _match_preset(self, name: str, *_: object) -> None:
        menu = self.param[name]
        if not menu.matches(getattr(self, name), self):
            self._recognising = True  # an entry that is only recognised must not reset what lies outside its identity
            try:
                setattr(self, name, next((entry for entry in menu.settings if menu.matches(entry, self)), fields.OWN))
            finally:
                self._recognising = False
