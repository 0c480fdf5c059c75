"""Panes for plots and for text. All text is escaped here, since it may hold what a visitor typed."""

import math
import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh import events, models

from explorer.pages.frame.patches import DrawingPane, RunsScript, SendsOnlyText
from explorer.pages.frame.view.components import STYLESHEET, source
from explorer.plots.charts import Area, Cards, Chart, Dots, Guides, Heatmap, Plot, Series, Surface, Table
from explorer.plots.interactive import LiveFigure, plotly_figure, structure
from explorer.plots.static import Viewpoint
from explorer.plots.style import number

_EXPONENT = re.compile(r"\b\d[\d.]{0,20}e-\d+")
_DASHES = {"solid": "none", "dashed": "5 3", "dotted": "2 3"}
_SHAPES = {
    "circle": '<circle cx="11" cy="6" r="3.5" stroke="none"/>',
    "ring": '<circle cx="11" cy="6" r="4" fill="none"/>',
    "square": '<rect x="7" y="2" width="8" height="8" stroke="none"/>',
    "triangle": '<path d="M11 1L16 10H6Z" stroke="none"/>',
    "diamond": '<path d="M11 1L15 6L11 11L7 6Z" stroke="none"/>',
    "x": '<path d="M7 2L15 10M15 2L7 10"/>',
    None: "",
}


class Markup(SendsOnlyText, pn.pane.HTML):
    pass


class Mathematics(SendsOnlyText, pn.pane.LaTeX):
    pass


def html_pane(html: str = "", **options: Any) -> pn.pane.HTML:
    """A pane for markup that the functions here have built."""
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return Markup(html, disable_math=True, stylesheets=[STYLESHEET], **options)


def tag(name: str, text: str, attributes: str = "") -> str:
    """A browser would break a line at the hyphen of 3.3e-7, so such a number is held together."""
    markup = _EXPONENT.sub(r'<span style="white-space: nowrap">\g<0></span>', escape(text))
    return f"<{name} {attributes}>{markup}</{name}>"


def notices(kind: str, messages: Sequence[str]) -> str:
    role = "alert" if kind == "problem" else "note"
    return "".join(tag("p", message, f'class="notice {kind}" role="{role}"') for message in messages)


def _swatch(layer: Series | Guides) -> str:
    if isinstance(layer, Area):
        shape = '<rect width="22" height="12" opacity="0.35" stroke="none"/>'
    else:
        line = (
            ""
            if isinstance(layer, Dots)
            else f'<path d="M0 6H22" stroke-dasharray="{_DASHES[getattr(layer, "dash", "solid")]}"/>'
        )
        shape = line + _SHAPES[getattr(layer, "marker", None)]
    return f'<svg width="22" height="12" fill="{layer.color}" stroke="{layer.color}" stroke-width="2">{shape}</svg>'


def _color_bar(layer: Heatmap) -> str:
    ends = ([number(limit, digits) for limit in layer.color_limits] for digits in range(2, 18))
    low, high = next(pair for pair in ends if pair[0] != pair[1])
    stops = ", ".join(layer.palette[round(k)] for k in np.linspace(0, len(layer.palette) - 1, 11))
    label = escape(layer.label) + (", on a log scale" if layer.scale == "log" else "")
    bands = f", in steps of {number(layer.band)}" if layer.band else ""
    return f'<span>{label}: {low} <i style="background: linear-gradient(to right, {stops})"></i> {high}{bands}</span>'


def _caption(plot: Plot) -> str:
    """The title and the legend. Being HTML, they wrap on a narrow screen and never cover the data."""
    entries = plot.legend.items() if isinstance(plot, Chart) else ()
    legend = "".join(f"<span>{_swatch(layer)}{escape(label)}</span>" for label, layer in entries)
    maps = [layer for layer in getattr(plot, "layers", ()) if isinstance(layer, Heatmap) and not layer.categories]
    legend += "".join(_color_bar(layer) for layer in maps if layer.label)
    if isinstance(plot, Chart) and plot.hint:
        legend += tag("em", plot.hint)
    return tag("h2", plot.title) + f'<div class="legend">{legend}</div>'


def table_markup(table: Table) -> str:
    head = "".join(tag("th", cell) for cell in table.header)
    body = "".join("<tr>" + "".join(tag("td", cell) for cell in row) + "</tr>" for row in table.rows)
    return f"<table><tr>{head}</tr>{body}</table>"


def _card(row: Sequence[str], link: str, picture: bytes | None) -> str:
    name, code, tooltip = row
    image = f'<img alt="" src="data:image/webp;base64,{b64encode(picture).decode()}">' if picture else ""
    return f'<a href="{escape(link)}" title="{escape(tooltip)}">{image}{tag("span", name)}{tag("code", code)}</a>'


def _table(table: Table) -> str:
    if isinstance(table, Cards):
        cards = "".join(map(_card, table.rows, table.links, table.pictures))
        return tag("h2", table.title) + f'<div class="cards">{cards}</div>'
    return tag("h2", table.title) + f'<div class="scroll">{table_markup(table)}</div>'


class ChartPane(DrawingPane):
    """Shows a `Chart`, and updates it in place. Each place where it is displayed has its own figure."""

    def __init__(self, chart: Chart, clicked: Callable[[float, float], None]) -> None:
        super().__init__(chart, sizing_mode="stretch_width", margin=0)
        self._clicked = clicked

    @classmethod
    def applies(cls, candidate: object) -> bool:
        return isinstance(candidate, Chart)

    def draw(self, column: models.Column, live: LiveFigure | None) -> LiveFigure:
        if live and live.structure == structure(self.object):
            live.show(self.object)
            return live
        live = LiveFigure(self.object)
        live.figure.on_event(events.Tap, self._tapped)
        column.children = [live.figure]
        return live

    def _tapped(self, event: events.Tap) -> None:
        if event.x is not None and event.y is not None:
            self._clicked(event.x, event.y)


class SurfacePane(RunsScript, pn.pane.Plotly):
    """A Plotly pane with the repairs of surface.js. `viewpoint` is known once the visitor has turned it."""

    priority = 0
    script, script_after = source("surface.js"), ("layout", "relayout_data")  # the theme's restyling, and a turn
    viewpoint: Viewpoint | None = None

    @param.depends("relayout_data", watch=True)
    def _turned(self) -> None:
        if camera := (self.relayout_data or {}).get("scene.camera"):
            x, y, z = (camera["eye"][axis] - camera["center"][axis] for axis in "xyz")
            self.viewpoint = math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


class Cell:
    """One place in the grid of plots, for one kind of plot."""

    def __init__(self, name: str, plot: Plot, clicked: Callable[[float, float], None]) -> None:
        self.plot = plot
        self._text = html_pane()
        self._pane = None
        if isinstance(plot, Chart):
            self._pane = ChartPane(plot, clicked)
        elif isinstance(plot, Surface):
            config = {"displaylogo": False, "responsive": True, "scrollZoom": False}
            self._pane = SurfacePane(
                plotly_figure(plot), config=config, height=plot.height, sizing_mode="stretch_width", margin=0
            )
        parts = [self._text] if self._pane is None else [self._text, self._pane]
        self.layout = pn.Column(*parts, css_classes=[f"plot-{name}"], margin=0)
        self.show(plot)

    @property
    def viewpoint(self) -> Viewpoint | None:
        return getattr(self._pane, "viewpoint", None)

    def show(self, plot: Plot) -> None:
        old, self.plot = self.plot, plot
        self._text.object = _table(plot) if isinstance(plot, Table) else _caption(plot)
        if plot is old or plot.wide != old.wide:
            self.layout.styles = {"grid-column": "1 / -1" if plot.wide else "auto", "min-width": "0", "width": "100%"}
        if self._pane is None or plot is old:
            return
        if isinstance(plot, Chart):
            self._pane.object = plot
        elif isinstance(plot, Surface) and not all(
            np.array_equal(value, vars(old)[key]) for key, value in vars(plot).items()
        ):
            self._pane.object = plotly_figure(plot)
