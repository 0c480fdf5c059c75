"""Every use of a private interface of Panel and Bokeh in Python.

Those in the browser are `plots/clipping.js`, and `patches.js`, `older_bokeh.js` and `surface.js` in `view/browser/`.
`tests/pages/frame/test_patches.py` has a test for each, which fails when the library changes.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import cachetools
import panel as pn
import param
from bokeh import models
from bokeh.core.has_props import HasProps, is_DataModel
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import document as bokeh_document
from bokeh.model import Model
from panel.io import document as panel_document
from panel.io import server as panel_server
from panel.io.notebook import patch_inline_stylesheets
from panel.io.resources import bundle_resources
from panel.io.state import set_curdoc

_STOCK = dict(vars(PropertyDescriptor))  # Bokeh's own methods
_DISPATCH = panel_document._dispatch_msgs
# By class and property: whether each model needs a default of its own, and the defaults that all can share.
_unstable: dict[tuple[type, str], bool] = {}
_constants: dict[tuple[type, str], object] = {}


def take_as_ready() -> None:
    """Panel drops its replies until the browser has drawn everything, but a quick visitor can act before that."""
    if not pn.state.loaded:
        pn.state._on_load()


async def _dispatch(document: bokeh_document.Document) -> None:
    if document in panel_document._WRITE_MSGS:
        panel_document._WRITE_BLOCK[document] = True
    await _DISPATCH(document)


def send_every_reply() -> None:
    """As Panel ends one queued reply it marks the queue as empty, and one that has just joined would stay unsent."""
    panel_document._dispatch_msgs = _dispatch


def _has_unstable_default(descriptor: Any, model: HasProps) -> bool:
    if (key := (type(model), descriptor.name)) not in _unstable:
        _unstable[key] = _STOCK["has_unstable_default"](descriptor, model)
    return _unstable[key]


def _default(descriptor: Any, model: HasProps) -> object:
    if descriptor.name in (model.themed_values() or ()):
        return _STOCK["_get_default"](descriptor, model)
    if (key := (type(model), descriptor.name)) in _constants:
        return _constants[key]
    value = _STOCK["_get_default"](descriptor, model)
    if isinstance(value, str | int | float | None) and not descriptor.has_unstable_default(model):
        _constants[key] = value
    return value


def _set(descriptor: Any, model: HasProps, value: object, **options: Any) -> None:
    """A new model that is given a part needs no default part to compare it with."""
    if isinstance(value, Model) and not model._initialized:
        descriptor._set_value(model, descriptor.property.prepare_value(model, descriptor.name, value))
    else:
        _STOCK["__set__"](descriptor, model, value, **options)


def _changed_values(model: HasProps, *, include_defaults: bool = True, **options: bool) -> dict[str, Any]:
    """Only the values that may differ from the defaults are read."""
    own = {*model._property_values, *model._unstable_default_values, *(model.themed_values() or ())}
    return model.query_properties_with_values(
        lambda descriptor: (include_defaults or descriptor.name in own) and descriptor.serialized,
        include_defaults=include_defaults,
        **options,
    )


def remember_defaults() -> None:
    """Bokeh finds, copies and checks a default each time that it passes one: half of the time to send a figure."""
    remembered: Any = cache(HasProps._overridden_defaults.__func__)
    HasProps._overridden_defaults = classmethod(remembered)
    HasProps.themed_values = lambda model: vars(model).get("__themed_values__")  # a miss is slow in `getattr`
    HasProps.properties_with_values = _changed_values
    PropertyDescriptor.has_unstable_default = _has_unstable_default
    PropertyDescriptor._get_default = _default
    PropertyDescriptor.__set__ = _set


def serve_only(library: type, used: Sequence[type]) -> None:
    """For a process that serves nothing but the dashboard, and uses only these of a library's components.

    At each visit, Panel would look on the disk for the files of some 130 others, and Bokeh define each in the browser.
    """
    panel_server.bundle_resources = cachetools.cached({}, key=lambda *_, **__: None)(bundle_resources)
    needed = {base for kind in used for base in kind.__mro__}
    unused = {kind._data_model for kind in param.parameterized.descendents(library) if kind not in needed}
    bokeh_document.is_DataModel = lambda model: model not in unused and is_DataModel(model)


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
