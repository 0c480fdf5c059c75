"""Charts as plain HoloViews objects for a user's notebook. Limits and colours stay open, so that they compose."""

import sys
from collections.abc import Sequence
from functools import cache
from weakref import WeakKeyDictionary

import holoviews as hv

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Heatmap, Layer, Line, floats

_WIDTH = 560
DRAWN_FROM: WeakKeyDictionary[hv.core.Dimensioned, Sequence[Chart]] = WeakKeyDictionary()  # for static pictures


def on_colab() -> bool:
    """Each output there is a frame of its own, which gets the libraries anew. So they must go as links."""
    return "google.colab" in sys.modules


@cache
def load() -> None:
    """In a notebook this sends the browser its scripts, which except on Colab then need no internet."""
    hv.extension("bokeh", inline=not on_colab(), logo=False)


def _element(chart: Chart, layer: Layer, label: str) -> hv.Element:
    if isinstance(layer, Heatmap):
        axes = {"kdims": [chart.xlabel, chart.ylabel], "vdims": [layer.label]}
        image = hv.Image((floats(layer.x), floats(layer.y), floats(layer.z)), **axes)
        look = {"cmap": list(layer.palette), "clim": layer.color_limits, "colorbar": True, "title": chart.title}
        return image.opts(backend="bokeh", **look)
    if isinstance(layer, Guides):
        lines = (hv.VLines if layer.axis == "x" else hv.HLines)(floats(layer.at))
        return lines.opts(backend="bokeh", line_color=layer.color, line_dash=layer.dash, line_width=1.2)
    data = (floats(layer.x), floats(layer.y)), chart.xlabel, chart.ylabel
    look = {"color": hv.Cycle(list(style.SERIES)), "show_grid": True, "logx": chart.logx, "logy": chart.logy}
    if isinstance(layer, Dots):
        return hv.Scatter(*data, label=label).opts(backend="bokeh", size=layer.size, **look)
    dash = layer.dash if isinstance(layer, Line) else "solid"
    return hv.Curve(*data, label=label).opts(backend="bokeh", line_dash=dash, **look)


def composable(charts: Sequence[Chart], label: str | None = None, overlaid: bool = False) -> hv.core.Dimensioned:
    """An element for one layer, an overlay for one chart, and a layout for several unless they are `overlaid`."""
    load()
    groups = [[(chart, layer) for layer in chart.layers] for chart in charts]
    pictures = []
    for group in [[pair for pairs in groups for pair in pairs]] if overlaid else groups:
        elements = []
        for chart, layer in group:
            name = layer.label if label is None else label if len(group) == 1 else f"{label}: {layer.label}"
            frame = {"width": _WIDTH, "height": chart.height + 60, "tools": ["hover"], "active_tools": []}
            elements.append(_element(chart, layer, name).opts(backend="bokeh", **frame))
        pictures.append(hv.Overlay(elements) if elements[1:] else elements[0])
    picture = hv.Layout(pictures).cols(2) if pictures[1:] else pictures[0]
    DRAWN_FROM[picture] = charts
    return picture
