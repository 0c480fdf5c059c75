"""The dashboard's kit of widgets, with the methods of `widgets.Classic`."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.pages.frame.patches import HearsKeysAtOnce, ReportsAtOnce
from explorer.pages.frame.view.components import Button
from explorer.pages.frame.view.upload import FileButton
from explorer.pages.frame.view.widgets import FILL, Classic, Widget

_FIELD: dict[str, Any] = {"size": "small", "margin": (9, 14), **FILL}
# The marks for α = 0 and ½ are close, so their labels lean apart.
_MARKS = {
    "& .MuiSlider-markLabel": {"fontSize": "10px", "top": "22px"},
    '& .MuiSlider-markLabel[data-index="0"]': {"transform": "translateX(-68%)"},
    '& .MuiSlider-markLabel[data-index="1"]': {"transform": "translateX(-20%)"},
    "& .MuiSlider-thumb, & .MuiSlider-track": {"transition": "none"},  # its frames would delay the plots
    "& .MuiSlider-mark": {"height": "8px"},
    "& .MuiSlider-marked": {"marginBottom": 0},
    "& .MuiFormLabel-root": {"display": "none"},  # the box beside the slider shows the label
}


class Slider(ReportsAtOnce, pmui.FloatSlider):
    def __init__(self, moved: Callable[[float], None], **options: Any) -> None:
        super().__init__(**options)
        self.moved = moved


class TextField(HearsKeysAtOnce, pmui.TextInput):
    pass


# The server tells the browser of no other Material component.
COMPONENTS = pmui.Page, pmui.Select, pmui.Switch, pmui.TextAreaInput, Slider, TextField


class Material(Classic):
    def slider(self, moved: Callable[[float], None], marks: Mapping[float, str], label: str, **scale: float) -> Widget:
        ticks = [{"value": place, "label": text} for place, text in marks.items()]
        return Slider(moved, marks=ticks, label=label, tooltips=False, size="small", sx=_MARKS, **scale, **FILL)

    def announce(self, slider: Widget, text: str) -> None:
        slider.value_label = text

    def number(self, box: Widget, slider: Widget) -> Widget:
        box.param.update(sizing_mode=None, width=112, margin=(9, 0, 9, 14))
        slider.param.update(align="center", margin=(0, 14, 0, 8))
        return pn.Row(box, slider, **FILL)

    def text(self, value: str, lines: int, **named: Any) -> Widget:
        if lines > 1:
            return pmui.TextAreaInput(value=value, rows=lines, auto_grow=True, max_length=10**5, **named, **_FIELD)
        return TextField(value=value, max_length=10**5, **named, **_FIELD)

    def explained(self, widget: Widget) -> tuple[Widget, Callable[[str], None]]:
        return widget, lambda text: widget.param.update(helper_text=text, error_state=bool(text))

    def select(self, value: object, options: Mapping[str, object], **named: Any) -> Widget:
        return pmui.Select(value=value, options=dict(options), **named, **_FIELD)

    def switch(self, value: bool, label: str, description: str) -> tuple[Widget, Widget]:
        switch = pmui.Switch(value=value, label=label, description=description, size="small", margin=(6, 14, 6, 20))
        return switch, switch

    def button(self, **named: Any) -> Widget:
        return Button(margin=named.pop("margin", 4), **named)

    def upload(self, **named: Any) -> Widget:
        return FileButton(**named, **FILL)
