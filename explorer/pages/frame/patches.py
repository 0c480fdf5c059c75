"""Every use of a private interface of Panel and Bokeh in Python.

Those in the browser are `plots/clipping.js`, and `patches.js`, `older_bokeh.js` and `surface.js` in `view/browser/`.
`tests/pages/frame/test_patches.py` has a test for each, which fails when the library changes.
"""

from functools import cache
from typing import Any

import panel as pn
import param
from bokeh import models
from bokeh.core.has_props import HasProps
from panel.io.notebook import patch_inline_stylesheets
from panel.io.state import set_curdoc


def take_as_ready() -> None:
    """Panel drops its replies until the browser has drawn everything, but a quick visitor can act before that."""
    if not pn.state.loaded:
        pn.state._on_load()


def remember_defaults() -> None:
    """Bokeh gathers a class's defaults anew for each property that it reads: a tenth of the time to open a page."""
    remembered: Any = cache(HasProps._overridden_defaults.__func__)
    HasProps._overridden_defaults = classmethod(remembered)


def send(component: Any, message: dict[str, Any]) -> None:
    """Send a message to a `JSComponent` in the browser. Unlike a parameter, it arrives even if it is the same."""
    component._send_msg(message)


def _inline_styles(_: pn.viewable.Viewable, root: models.Model) -> None:
    if root.document is None:
        for model in root.select({"type": models.UIElement}):
            patch_inline_stylesheets(model)


def inline_styles_early() -> None:
    """In a notebook Panel does this once a view is in a document, where each change walks every model."""
    if _inline_styles not in (hooks := pn.viewable.Viewable._preprocessing_hooks):
        hooks.append(_inline_styles)


class SendsOnlyText:
    """For a pane. With each new text Panel would send the style sheets again, in a notebook as outside links."""

    def _update(self: Any, ref: str, model: Any) -> None:
        model.text = self._process_param_change({"object": self.object})["text"]


class ReportsAtOnce:
    """For a widget, whose `moved` gets each value. Pages drop stale values themselves, so Panel's wait only lags."""

    def _server_change(self: Any, doc: Any, ref: str, subpath: str | None, attr: str, old: Any, new: Any) -> None:
        if attr == "value" and attr not in self._changing.get(ref, ()):
            with param.discard_events(self):
                self.value = new
            with set_curdoc(doc):
                self.moved(new)


class HearsKeysAtOnce:
    """For a text field. During Panel's wait a later move of a slider could overtake the text, and be undone by it."""

    def _server_change(self: Any, doc: Any, ref: str, subpath: str | None, attr: str, old: Any, new: Any) -> None:
        if attr == "value_input" and attr not in self._changing.get(ref, ()):
            with set_curdoc(doc):
                self._process_events({attr: new})
        else:
            super()._server_change(doc, ref, subpath, attr, old, new)  # type: ignore[misc]


class RunsScript:
    """For a pane, whose `script` runs in the browser after each change of the properties in `script_after`."""

    def _get_model(self: Any, *arguments: Any, **options: Any) -> models.Model:
        model = super()._get_model(*arguments, **options)  # type: ignore[misc]
        for name in self.script_after:
            model.js_on_change(name, models.CustomJS(code=self.script))
        return model


class DrawingPane(pn.pane.Pane):
    """A pane that fills a Bokeh column itself, in each place where it is displayed."""

    priority = 0
    _updates = True

    def __init__(self, content: object, **options: Any) -> None:
        super().__init__(content, **options)
        self._drawn: dict[str, Any] = {}

    def draw(self, column: models.Column, earlier: Any) -> Any:
        """Show `self.object` in the column. What it returns is `earlier` the next time, and None is at first."""
        raise NotImplementedError

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> models.Column:
        model = models.Column(sizing_mode="stretch_width")
        ref = (root or model).ref["id"]
        self._models[ref] = (model, parent)
        self._update(ref, model)
        return model

    def _update(self, ref: str, model: models.Column) -> None:
        self._drawn[ref] = self.draw(model, self._drawn.get(ref))

    def _cleanup(self, root: Any = None) -> None:
        if root is not None:
            self._drawn.pop(root.ref["id"], None)
        super()._cleanup(root)
