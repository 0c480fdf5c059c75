"""The two kits of widgets. Panel's classic ones suit notebooks, where each Material widget would weigh megabytes."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from explorer.pages.frame.view.panes import html_pane, notices

Widget = Any
FILL: dict[str, Any] = {"sizing_mode": "stretch_width"}


class Classic:
    """Each method makes one widget. `named` holds its `label` and its `description`, the tooltip."""

    def slider(self, moved: Callable[[float], None], marks: Mapping[float, str], label: str, **scale: float) -> Widget:
        """`scale` holds its `value`, `start`, `end` and `step`."""
        slider = pn.widgets.FloatSlider(show_value=False, tooltips=False, **scale, **FILL)
        slider.param.watch(lambda event: moved(event.new), "value")
        return slider

    def announce(self, slider: Widget, text: str) -> None:
        """Tell screen readers the value that the slider's position stands for, where the kit can."""

    def number(self, box: Widget, slider: Widget) -> Widget:
        box.param.update(sizing_mode=None, width=104, margin=(5, 0, 5, 10))
        slider.param.update(align="end", margin=(5, 10, 10, 12))
        return pn.Row(box, slider, **FILL)

    def text(self, value: str, lines: int, **named: Any) -> Widget:
        if lines > 1:
            return pn.widgets.TextAreaInput(value=value, rows=lines, auto_grow=True, max_length=10**5, **named, **FILL)
        return pn.widgets.TextInput(value=value, max_length=10**5, **named, **FILL)

    def explained(self, widget: Widget) -> tuple[Widget, Callable[[str], None]]:
        """The widget with room for a message beside it, and the function that sets the message."""
        message = html_pane(visible=False, margin=(0, 10))

        def explain(text: str) -> None:
            message.param.update(object=notices("problem", [text] if text else []), visible=bool(text))

        return pn.Column(widget, message, **FILL), explain

    def select(self, value: object, options: Mapping[str, object], **named: Any) -> Widget:
        return pn.widgets.Select(value=value, options=dict(options), **named, **FILL)

    def switch(self, value: bool, label: str, description: str) -> tuple[Widget, Widget]:
        """The widget, and its layout."""
        box = pn.widgets.Checkbox(value=value, label=label, align="center")
        return box, pn.Row(box, pn.widgets.TooltipIcon(value=description, margin=0), **FILL)

    def button(self, **named: Any) -> Widget:
        return pn.widgets.Button(**named)

    def upload(self, **named: Any) -> Widget:
        return pn.widgets.FileInput(**named, **FILL)
