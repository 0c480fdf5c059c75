"""The control for a number: a box for its exact value and, given a span, a slider."""

import math
from collections.abc import Callable

import numpy as np
import param

from explorer.core import checks
from explorer.core.errors import InputError
from explorer.core.formulas import constant
from explorer.pages.frame.fields import Span, spelled
from explorer.pages.frame.session import Later, Typing
from explorer.pages.frame.view.widgets import Classic

_ALPHA_MARKS = {0.0: "Chebyshev", 0.5: "Legendre"}
_LONGEST_EVEN_SLIDER = 120  # whole numbers
# On an even slider the values that matter most could not be picked, so these get uneven steps.
_DEGREES = np.r_[0:40, 40:100:4, 100:500:20, 500:10_000:100]
_ALPHAS = np.r_[-45:100:5, 100:200:10, 200:500:50, 500, 600:2000:200] / 100


class Scale:
    """From a value to the slider's position, and back."""

    def __init__(self, span: Span, p: param.Number) -> None:
        self._span, self._ladder = span, None
        self.step = 0.1 if span.log else p.step
        self.marks: dict[float, str] = {}
        long = isinstance(p, param.Integer) and span.high - span.low > _LONGEST_EVEN_SLIDER
        if long or p.name == "alpha":
            self._ladder = np.unique(np.clip(np.r_[_DEGREES if long else _ALPHAS, span.high], span.low, span.high))
            self.step = 1
        if p.name == "alpha":
            self.marks = {self.position(alpha): label for alpha, label in _ALPHA_MARKS.items()}

    def position(self, value: float) -> float:
        inside = min(max(value, self._span.low), self._span.high)
        if self._ladder is not None:
            return round(self._span.low) + int(np.abs(self._ladder - inside).argmin())
        return math.log10(inside) if self._span.log else inside

    def value(self, position: float) -> float:
        low, high = self._span.low, self._span.high
        if self._ladder is not None:
            return float(self._ladder[round(position) - round(low)])
        # Round off what the slider's arithmetic left over; adding 0 turns −0.0 into 0.0.
        tidy = (
            float(f"{10**position:.2g}") if self._span.log else round(position, 12 - math.ceil(math.log10(high - low)))
        )
        return min(max(tidy, low), high) + 0


class NumberControl:
    """The box takes a formula such as pi/2. A value out of bounds is explained, not changed."""

    def __init__(
        self, kit: Classic, p: param.Number, value: float, span: Span | None, changed: Callable[[float], None]
    ) -> None:
        self._p, self._value, self._changed, self._showing = p, value, changed, False
        self._kit = kit
        self._whole = isinstance(p, param.Integer)
        self._box = kit.text(
            spelled(value), 1, label=p.label, description=f"{p.doc} From {p.bounds[0]:g} to {p.bounds[1]:g}."
        )
        self._typing, self.complaint = Typing(lambda: self._typed(self._box.value_input, tidy=False)), ""
        self._box.param.watch(lambda _: None if self._showing else self._typing.pressed(), "value_input")
        self._box.param.watch(lambda event: self._typed(event.new, tidy=True), "value")
        self._echo = Later(lambda: self._show(self._value, slide=False))
        self._slider, row = None, self._box
        if span:
            scale = self._scale = Scale(span, p)
            at, start, end = map(scale.position, (value, span.low, span.high))
            self._slider = kit.slider(self._slid, scale.marks, p.label, value=at, start=start, end=end, step=scale.step)
            kit.announce(self._slider, spelled(value))
            row = kit.number(self._box, self._slider)
        self.layout, self._explain = Classic.explained(kit, row)  # beneath the row, since the box is narrow

    def _read(self, text: str) -> float:
        label, (low, high) = self._p.label, self._p.bounds
        if not text.strip():
            raise InputError(f"{label} is empty. Type a {'whole ' * self._whole}number from {low:g} to {high:g}.")
        return (checks.integer if self._whole else checks.real)(label, constant(label, text), low, high)

    def _typed(self, text: str, tidy: bool) -> None:
        """The box is rewritten only if `tidy`, since after a mere pause the visitor may type on."""
        if self._showing:
            return
        self._typing.forget()
        try:
            number = self._read(text)
        except InputError as error:
            self.complaint = str(error)
            self._explain(f"{error} The page still uses {spelled(self._value)}.")
            return
        self._show(number, tidy=tidy)
        self._changed(number)

    def _slid(self, position: float) -> None:
        if not self._showing:
            number = self._scale.value(position)
            self._value = round(number) if self._whole else float(number)
            self._changed(self._value)
            self._echo()

    def _show(self, value: float, slide: bool = True, tidy: bool = True) -> None:
        self._value, self._showing = value, True
        self._typing.forget()
        try:
            if tidy:
                self._box.param.update(value=spelled(value), value_input=spelled(value))
            if self._slider:
                self._kit.announce(self._slider, spelled(value))
            if slide and self._slider:
                self._slider.value = self._scale.position(value)
        finally:
            self._showing = False
        self._explain("")
        self.complaint = ""

    def commit(self) -> None:
        """Take what is in the box, even without Enter."""
        self._typing.commit()

    def follow(self, value: float) -> None:
        """Show a value that came from elsewhere. Its own echo would tug at a slider that is still moving."""
        if value != self._value:
            self._show(value)
