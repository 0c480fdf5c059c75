"""From a page's parameters to widgets, in either kit."""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain

import panel as pn
import param

from explorer.core.errors import InputError
from explorer.pages.frame import fields
from explorer.pages.frame.definition import PageDefinition
from explorer.pages.frame.fields import Download, Span
from explorer.pages.frame.runner import Runner
from explorer.pages.frame.session import Typing
from explorer.pages.frame.view.downloads import Downloads
from explorer.pages.frame.view.numbers import NumberControl
from explorer.pages.frame.view.player import Player
from explorer.pages.frame.view.widgets import FILL, Classic, Widget


class Controls:
    """A column with a control for each parameter that the page shows just now."""

    def __init__(self, page: PageDefinition, runner: Runner, kit: Classic, only: list[str] | None = None) -> None:
        self._page, self._runner, self._kit, self._only = page, runner, kit, only
        self._made: dict[str, Widget] = {}
        self._explainers: dict[str, Callable[[str], None]] = {}
        self._texts: list[Typing] = []
        self._numbers: dict[str, list[NumberControl]] = {}
        self.layout = pn.Column(**FILL)
        self._arrange()
        page.param.watch(self._arrange, list(vars(page.state)), precedence=50)

    def explain(self, problem: BaseException | None) -> None:
        """Put the message beside the field at fault, and clear the others."""
        for name, explain in self._explainers.items():
            explain(str(problem) if getattr(problem, "argument", None) == name else "")

    def commit(self) -> None:
        """Take all that has been typed, even without Enter."""
        boxes: list[Typing | NumberControl] = [*self._texts, *chain(*self._numbers.values())]
        for box in boxes:
            box.commit()

    def insist(self) -> None:
        """Make the parameters the values on screen, or raise an `InputError` that says why a box cannot be taken."""
        self.commit()
        for name in self._page.controls():
            for number in self._numbers.get(name, ()):
                if number.complaint:
                    raise InputError(number.complaint)

    def _arrange(self, *_: object) -> None:
        names = [name for name in self._page.controls() if self._only is None or name in self._only]
        for name in names:
            if name not in self._made:
                self._made[name] = self._make(name)
                self._made[name].css_classes = [*self._made[name].css_classes, f"control-{name}"]
        wanted = [self._made[name] for name in names]
        if wanted != self.layout.objects:
            self.layout.objects = wanted

    def _make(self, name: str) -> Widget:
        page, kit, p = self._page, self._kit, self._page.param[name]
        named, value = {"label": p.label, "description": p.doc}, getattr(page, name)
        if isinstance(p, fields.Sliders):
            return self._sliders(name)
        if isinstance(p, fields.Text):
            return self._text(name)
        if isinstance(p, param.Number):
            return self._number(name)
        if isinstance(p, fields.Presets) and p.groups:
            return self._link(name, kit.select(value, {}, groups=p.groups, **named))
        if isinstance(p, param.Selector):
            return self._link(name, kit.select(value, p.get_range(), **named))
        if isinstance(p, param.Event):
            widget = kit.button(on_click=lambda _: page.param.trigger(name), **named)
        elif isinstance(p, param.Boolean):
            switch, layout = kit.switch(value, **named)
            self._link(name, switch)
            return layout
        elif isinstance(p, fields.Save):
            return self._save(name)
        else:
            widget = kit.upload(margin=(4, 14), **named)
            layout, self._explainers[name] = kit.explained(widget)
            widget.param.watch(partial(self._uploaded, name), "value")
            return layout
        widget.margin = (4, 14)
        return widget

    def _save(self, name: str) -> Widget:
        p = self._page.param[name]

        async def offer() -> dict[str, Download]:
            self.insist()
            return {p.label: getattr(self._page, name)(self._page)}

        downloads = Downloads(self._kit, offer, p.doc)
        downloads.show([p.label])
        downloads.layout.margin = (0, 10)
        return downloads.layout

    def _link(self, name: str, widget: Widget) -> Widget:
        widget.param.watch(lambda event: setattr(self._page, name, event.new), "value")
        self._page.param.watch(lambda _: setattr(widget, "value", getattr(self._page, name)), name)
        return widget

    def _uploaded(self, name: str, event: param.parameterized.Event) -> None:
        if event.new is not None:
            try:
                setattr(self._page, name, event.new)
                self._explainers[name]("")
            except InputError as error:
                self._explainers[name](f"{event.obj.filename} was not opened. {error}")
            # Forget the file, so that opening the same one again counts as a change.
            setattr(self._page, name, None)
            event.obj.value = None

    def _text(self, name: str) -> Widget:
        page, p = self._page, self._page.param[name]
        widget = self._kit.text(getattr(page, name), p.lines, label=p.label, description=p.doc)

        typing = Typing(lambda: setattr(page, name, widget.value_input))
        self._texts.append(typing)

        def typed(event: param.parameterized.Event) -> None:
            typing.forget()
            if event.new != getattr(page, name):
                typing.pressed()

        def follow(_: object) -> None:
            text = getattr(page, name)
            if text != widget.value_input:  # its own echo would undo the keys pressed since
                widget.param.update(value=text, value_input=text)

        widget.param.watch(typed, "value_input")
        widget.param.watch(lambda event: setattr(page, name, event.new), "value")
        page.param.watch(follow, name)
        layout, self._explainers[name] = self._kit.explained(widget)
        return layout

    def _number(self, name: str) -> Widget:
        page, p = self._page, self._page.param[name]
        log = isinstance(p, fields.Logarithmic)
        low, high = p.get_soft_bounds()
        span = Span(low, high, log) if p.step or log else None
        control = NumberControl(self._kit, p, getattr(page, name), span, partial(setattr, page, name))
        self._numbers[name] = [control]
        page.param.watch(lambda _: control.follow(getattr(page, name)), name)
        if isinstance(p, fields.Playhead):
            control.layout.append(Player(page, self._runner, name, self.commit))
        return control.layout

    def _sliders(self, name: str) -> Widget:
        page, column = self._page, pn.Column(**FILL)
        made: dict[str, tuple[Span, NumberControl]] = {}

        def changed(key: str, value: float) -> None:
            setattr(page, name, {**getattr(page, name), key: value})

        def follow(*_: object) -> None:
            values = getattr(page, name)
            for key in set(made) - set(values):
                del made[key]
            for key, value in values.items():
                # A slider keeps its span while it holds the value, or it would shift under the pointer.
                if key not in made or not made[key][0].low <= value <= made[key][0].high:
                    span = page.span(key, value)
                    step = 10.0 ** math.floor(math.log10(span.high - span.low) - 2)
                    p = param.Number(value, bounds=fields.SLIDER_BOUNDS, step=step, label=key, doc=page.param[name].doc)
                    made[key] = span, NumberControl(self._kit, p, value, span, partial(changed, key))
                made[key][1].follow(value)
            self._numbers[name] = [made[key][1] for key in values]
            wanted = [control.layout for control in self._numbers[name]]
            if wanted != column.objects:
                column.objects = wanted

        follow()
        page.param.watch(follow, name)
        return column
