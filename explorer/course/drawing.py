"""Plots for the lessons, in the dashboard's style: `plot("Title", curve(x, y, "label"), dots(x, y))`."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any, Literal

import numpy as np
import panel as pn
import param
from numpy.typing import ArrayLike

from explorer.core import checks
from explorer.core.errors import InputError
from explorer.pages.frame.page import Page, State
from explorer.pages.frame.view.layout import GRID
from explorer.pages.frame.view.panes import Cell, table_markup
from explorer.plots import style
from explorer.plots.charts import (
    Chart,
    Dots,
    Heatmap,
    Limits,
    Line,
    Plot,
    Series,
    Surface,
    Table,
    changes_sign,
    error_chart,
    floats,
)
from explorer.plots.plain_text import aligned

_LABELS = {"n": "Degree n", "m": "Degree m", "alpha": "Parameter α"}


@dataclass(frozen=True)
class Figure:
    """Plots that display in a notebook. `first + second` puts them side by side."""

    plots: tuple[Plot, ...]

    def __add__(self, other: "Figure") -> "Figure":
        return Figure(self.plots + other.plots)

    def __panel__(self) -> pn.Column:
        cells = [Cell(str(k), plot, lambda x, y: None).layout for k, plot in enumerate(self.plots)]
        return pn.Column(*cells, styles=GRID, sizing_mode="stretch_width", max_width=640 * min(len(cells), 2))

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        return self.__panel__()._repr_mimebundle_(include, exclude)

    def __repr__(self) -> str:
        return f"Figure({', '.join(repr(plot.title) for plot in self.plots)})"


def _pairs(x: ArrayLike, y: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
    x, y = floats(x), floats(y)
    if x.ndim != 1 or y.shape not in (x.shape, (1,)):
        raise InputError(f"x and y must be vectors of one length, not of shapes {x.shape} and {y.shape}.")
    return x, np.broadcast_to(y, x.shape).copy()


def curve(x: ArrayLike, y: ArrayLike, label: str = "", *, dashed: bool = False, marked: bool = False) -> Line:
    """A line through the points, for `plot`. `marked` also shows the points."""
    return Line(*_pairs(x, y), label, "", dash="dashed" if dashed else "solid", marker="circle" if marked else None)


def dots(x: ArrayLike, y: ArrayLike, label: str = "") -> Dots:
    """Separate points, for `plot`."""
    return Dots(*_pairs(x, y), label, "")


def plot(
    title: str,
    *series: Series,
    x: str = "x",
    y: str = "",
    log: Literal["", "x", "y", "xy"] = "",
    ylim: Limits | None = None,
) -> Figure:
    """Curves and dots on axes labelled `x` and `y`, of which those in `log` are logarithmic.

    With y="error" the y axis is logarithmic and marks the rounding level. A series that is labelled with a method's
    name has that method's colour, as on the dashboard.
    """
    checks.choice("log", log, ["", "x", "y", "xy"])
    named = [one.color or style.METHOD.get(one.label.lower()) for one in series]
    spare = cycle([color for color in style.SERIES if color not in named] or style.SERIES)
    colors: dict[object, str] = {}
    layers: list[Any] = []
    for k, (one, color) in enumerate(zip(series, named, strict=True)):
        key = one.label or k  # series that share a line of the legend share its colour
        colors[key] = color or colors.get(key) or next(spare)
        layers.append(replace(one, color=colors[key]))
    options: dict[str, Any] = {"logx": "x" in log, "ylim": ylim, "whole_x": x in ("n", "m", "k")}
    if y == "error":
        return Figure((error_chart(title, x, layers, checks.EPS, **options),))
    return Figure((Chart(title, x, y, layers, logy="y" in log, **options),))


def heatmap(title: str, matrix: ArrayLike) -> Figure:
    """The entries of a matrix as colours, with row 0 on top."""
    z = np.atleast_2d(floats(matrix))
    image = Heatmap(np.arange(z.shape[1]), np.arange(len(z)), z, "entry", scale="diverging")
    return Figure((Chart(title, "column", "row", [image], ylim=(len(z) - 0.5, -0.5), whole_x=True, whole_y=True),))


def surface(
    title: str, x: ArrayLike, t: ArrayLike, values: ArrayLike, label: str = "u", *, axes: Sequence[str] = "xt"
) -> Figure:
    """A rotatable surface of values[j, k] over x[j] and t[k]. `axes` names the two."""
    return Figure((Surface(title, axes[0], axes[1], label, x, t, floats(values).T),))


def shading(title: str, x: ArrayLike, y: ArrayLike, values: ArrayLike, label: str = "u") -> Figure:
    """The values[j, k] at equally spaced x[j] and y[k], as colours, to scale. If both signs occur, 0 is white."""
    image = Heatmap(x, y, floats(values).T, label, scale="diverging" if changes_sign(values) else "linear")
    return Figure((Chart(title, "x", "y", [image], aspect=float(np.ptp(x) / np.ptp(y))),))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, digits: int = 3) -> "Rows":
    """A table whose floating-point numbers have this many significant digits."""

    def text(value: object) -> str:
        return style.number(value, digits) if isinstance(value, float) else str(value)

    return Rows(Table("", header, [[text(value) for value in row] for row in rows]))


@dataclass(frozen=True)
class Rows:
    """A table that displays as plain HTML, so that it can be copied and printed."""

    table: Table

    def _repr_html_(self) -> str:
        return table_markup(self.table)

    def __repr__(self) -> str:
        return "\n".join(aligned([self.table.header, *self.table.rows], str.rjust))


class _Sketch(Page):
    """A page around a function that returns a `Figure`, or a sentence and a `Figure`."""

    slug, question, explanation = "sketch", "", ()
    draw: Callable[..., Any]

    def compute(self, s: State) -> tuple[str, Figure]:
        drawn = self.draw(**vars(s))
        return ("", drawn) if isinstance(drawn, Figure) else drawn

    def answer(self, result: tuple[str, Figure], s: State) -> str:
        return result[0]

    def plots(self, result: tuple[str, Figure], s: State) -> dict[str, Plot]:
        return {str(k): plot for k, plot in enumerate(result[1].plots)}


def explore(draw: Callable[..., Any], **spans: tuple[float, ...]) -> pn.viewable.Viewable:
    """Give a function sliders: `explore(draw, n=(2, 40), alpha=(-0.45, 3, 0.05))`.

    A span is (low, high) for whole numbers, else (low, high, step). Each slider starts at the argument's default.
    The function returns a figure, or a sentence and a figure.
    """
    arguments, sliders = inspect.signature(draw).parameters, {}
    for name, (low, high, *step) in spans.items():
        default = arguments[checks.choice("slider", name, list(arguments))].default
        kind = param.Integer if not step and isinstance(low, int) and isinstance(high, int) else param.Number
        sliders[name] = kind(
            low if default is inspect.Parameter.empty else default,
            bounds=(low, high),
            step=step[0] if step else 1 if kind is param.Integer else (high - low) / 100,
            label=_LABELS.get(name, name),
            doc=f"The argument {name}.",
        )
    page = type("Sketch", (_Sketch,), {**sliders, "draw": staticmethod(draw)})()
    return page.view(plots=list(page.runner.current().plots))
