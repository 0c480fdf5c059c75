"""How one kind of result is drawn, and what a visitor may change about that without solving again."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from explorer.plots.charts import Chart, Plot


@dataclass(frozen=True)
class Dial:
    """A control of the view alone, such as a mode's number, a time or the place of a cut.

    It is a menu if it has `options`, and otherwise a slider, of whole numbers if its default is one. Its bounds are
    fixed, so a time or a place is a share of its interval. Kinds that share a name must share the dial.
    """

    name: str  # in links too
    default: Any
    label: str
    doc: str
    _: KW_ONLY
    bounds: tuple[float, float] = (0, 1)
    softbounds: tuple[float, float] | None = None  # the slider's reach, if it is less
    step: float = 0.01
    plays: bool = False  # then `plots` is called for every step at once: keep it cheap, and fix the axes' limits
    options: Mapping[str, str] | None = None  # by label


@dataclass(frozen=True)
class Drawing:
    """Each module that draws a kind of result has one, named `DRAWING`."""

    plots: Callable[..., Mapping[str, Plot]]  # from the result and each dial as a keyword; the most telling comes first
    dials: tuple[Dial, ...] = ()
    clicked: Callable[[Any, str, float, float], Mapping[str, Any]] = lambda result, plot, x, y: {}  # dials to set
    cover: Callable[[Any], Chart | None] = lambda result: None  # the gallery's picture, if not the first of all plots
    lead: int = 1  # how many plots stand before those of the outputs
