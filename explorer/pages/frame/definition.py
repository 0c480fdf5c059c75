"""What a page declares and defines: its parameters, and how to get from them to numbers, words and plots."""

from collections.abc import Mapping, Sequence
from functools import partial
from types import SimpleNamespace as State
from typing import Any, ClassVar

import param

from explorer.files.tables import csv_bytes
from explorer.pages.frame import fields
from explorer.pages.frame.fields import Download, Span
from explorer.plots import animation, charts, static
from explorer.plots.charts import Plot


class PageDefinition(param.Parameterized):
    """The methods that take `s`, a snapshot of the parameters, run in a worker thread and must not read `self`."""

    slug: ClassVar[str]
    question: ClassVar[str]
    explanation: ClassVar[Sequence[str]]  # paragraphs of trusted HTML, with TeX in \(…\) or $$…$$
    carries: ClassVar[Sequence[str]] = ()  # which of n, alpha and f follow the visitor to and from other pages
    display_only: ClassVar[Sequence[str]] = ()  # parameters that change the plots but not the result

    # What a page defines

    def compute(self, s: State) -> Any:
        """Run the study. An `InputError` whose `argument` names a text field is explained beside that field."""
        raise NotImplementedError

    def answer(self, result: Any, s: State) -> str:
        """One line of plain text that answers the question."""
        raise NotImplementedError

    def plots(self, result: Any, s: State) -> Mapping[str, Plot]:
        """The plots by name, in order."""
        raise NotImplementedError

    def snippet(self, result: Any, s: State) -> str:
        """A short program that reproduces the numbers. Put typed text into it with `!r`."""
        raise NotImplementedError

    # What a page may change

    def typeset(self, s: State) -> Sequence[str]:
        """TeX formulas that show how the input was read. Build them from parsed trees, never from typed text."""
        return ()

    def reading(self, result: Any, s: State) -> str:
        """One line of plain text, shown with the answer, on what was taken for granted in reading the input."""
        return ""

    def remark(self, s: State) -> str:
        """A few sentences of plain text on what to notice in this case."""
        return ""

    def notes(self, result: Any, s: State) -> Sequence[str]:
        """Cautions in plain text. The accuracy warnings of `compute` are shown with them."""
        return ()

    def downloads(self, result: Any, s: State) -> dict[str, Download]:
        """The files on offer, by label."""

        def plots() -> list[Plot]:
            return list(self.plots(result, s).values())

        def image(suffix: str) -> bytes:
            return static.image_bytes(plots(), suffix)

        def film(name: str) -> bytes:
            ends = self.param[name].get_soft_bounds()
            return animation.gif_bytes(lambda x: self.plots(result, State(**vars(s) | {name: x})), ends)

        numbers = Download(f"{self.slug}-plots.csv", lambda: csv_bytes(charts.NUMBER_COLUMNS, charts.numbers(plots())))
        figures = {f"Figure {x.upper()}": Download(f"{self.slug}.{x}", partial(image, x)) for x in static.FORMATS}
        if playhead := self._playhead():
            figures["Animation GIF"] = Download(f"{self.slug}.gif", partial(film, playhead))
        return {"Plotted numbers CSV": numbers, **figures}

    def _playhead(self) -> str | None:
        return next((name for name in self.controls() if isinstance(self.param[name], fields.Playhead)), None)

    def controls(self) -> Sequence[str]:
        """The parameters that have a control just now, in order. A negative `precedence` means never."""
        return [name for name, p in self.declared().items() if (p.precedence or 0) >= 0]

    def linked(self) -> Sequence[str]:
        """The parameters that the address holds just now."""
        return list(vars(self.state))

    def clicked(self, plot: str, x: float, y: float) -> None:
        """Respond to a click at (x, y) on the named chart. Give keyboard users a control that does the same."""

    def keepsake(self) -> Any:
        """What to hand on to this visitor's next page of the same class, beyond the state."""

    def take_over(self, keepsake: Any) -> None:
        """Receive the `keepsake` of the visitor's last page of this class, before anything is shown."""

    def span(self, name: str, value: float) -> Span:
        """The reach of a slider among `fields.Sliders`."""
        raise NotImplementedError

    # What follows from its parameters

    @classmethod
    def declared(cls) -> dict[str, param.Parameter]:
        return {name: p for name, p in cls.param.objects().items() if name != "name"}

    @property
    def state(self) -> State:
        return State(**{name: getattr(self, name) for name, p in self.declared().items() if fields.is_state(p)})
