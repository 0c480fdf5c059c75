"""Charts drawn by HoloViews, as Bokeh figures whose data can be swapped in place; and surfaces for Plotly."""

import threading
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cachetools
import numpy as np
from bokeh import models
from bokeh.core.serialization import Serializable, Serializer
from bokeh.document import Document

from explorer.plots import style
from explorer.plots.charts import Area, Chart, Dots, Guides, Heatmap, Labels, Layer, Limits, Line, Surface, floats
from explorer.plots.pattern import Pattern

if TYPE_CHECKING:
    import holoviews as hv

CLIPPING = Path(__file__).with_name("clipping.js").read_text(encoding="utf-8")
_DATA_FIELDS = {"x", "y", "z", "at", "label", "limits", "fit", "band", "texts"}
_BORDERS = 64, 12, 62  # pixels: left and right of the axes, and above and below them together
_SINGLE_PRECISION_FROM = 40_000  # cells; a large map is sent in half the bytes
_PATTERNS = 128  # kept at most; all the pages together have some 50
_INLINE_BELOW = 1000  # numbers in an array
_PLAIN_BELOW = 100  # for so few, packing and unpacking the bytes takes longer than JSON
_ROUND_TICKS = """
const {start, end} = cb_data, [low, high] = [Math.min(start, end), Math.max(start, end)], ticks = []
for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++)
    ticks.push(...[1, 2, 5].map(step => step * 10 ** power).filter(tick => low <= tick && tick <= high))
return ticks
"""
# Bokeh builds a new label's view late, and does not paint again if a new layout has made it paint before that.
_REPAINT = "setTimeout(() => cb_obj.change.emit())"
_TICK_FORMAT = """
const largest = Math.max(...ticks.map(Math.abs))
const short = Math.abs(tick) < 1e-10 * largest ? 0 : Number(tick.toPrecision(14))
const text = short && (largest < 1e-3 || largest >= 1e5) ? short.toExponential() : String(short)
return text.replace("e+", "e").replaceAll("-", "−")
"""
_HOVER_FORMAT = """
const [digits, origin, step] = format.split(" ").map(Number) // given a map's grid, the centre of the cell is shown
if (step) value = origin + step * Math.round((value - origin) / step)
return String(Math.abs(value) < 1e-9 * step ? 0 : Number(Number(value).toPrecision(digits)))
"""


class _Inline(np.ndarray, Serializable):
    """An array that travels inside its message. Otherwise each costs two more frames on the socket."""

    def to_serializable(self, serializer: Serializer) -> Any:
        if self.ndim == 1 and self.size < _PLAIN_BELOW and np.isfinite(self).all():
            return self.tolist()
        return Serializer(deferred=False).encode(np.asarray(self))


def _packed(column: Any) -> Any:
    if isinstance(column, list):
        return [_packed(item) for item in column]
    return column.view(_Inline) if isinstance(column, np.ndarray) and column.size < _INLINE_BELOW else column


def _pieces(chart: Chart) -> list[Layer]:
    """The layers with one glyph each: a line with markers is a line, then dots."""
    pieces: list[Layer] = []
    for layer in chart.layers:
        pieces.append(layer)
        if isinstance(layer, Line) and layer.marker:
            pieces.append(Dots(layer.x, layer.y, layer.label, layer.color, marker=layer.marker, size=5))
    return pieces


def _shades(layer: Heatmap) -> np.ndarray:
    """Each cell's place in the palette, or one past it for a blank. A change of Bokeh's own colour limits is slow."""
    z, (low, high), count = layer.painted, layer.color_limits, len(layer.palette)
    with np.errstate(all="ignore"):
        if layer.scale == "log":
            z, low, high = np.log(np.maximum(z, low)), np.log(low), np.log(high)
        places = np.clip((z - low) / (high - low) * count, 0, count - 1)
    return np.nan_to_num(places, nan=count).astype(np.uint8)


def _columns(chart: Chart, layer: Layer, ylim: Limits) -> dict[str, Any]:
    """A layer's data under the names that HoloViews gives to its glyph's columns."""
    if isinstance(layer, Guides):
        return {layer.axis: floats(layer.at)}
    if isinstance(layer, Heatmap):
        (left, right), (bottom, top) = layer.edges
        z, shades = floats(layer.z), _shades(layer)
        if z.size >= _SINGLE_PRECISION_FROM and 1e-30 < np.abs(z[np.isfinite(z)]).max(initial=0) < 1e30:
            z = z.astype(np.float32)
        return {"image": [z], "shade": [shades], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    x, y = chart.drawn(layer, ylim)
    if isinstance(layer, Labels):
        return {"x": x, "y": y, "text": list(layer.texts)}
    return {"x": x, "y": y} | ({"value": floats(layer.y)} if chart.logy and not isinstance(layer, Area) else {})


def _element(chart: Chart, layer: Layer, ylim: Limits) -> "hv.Element":
    import holoviews as hv

    data = _columns(chart, layer, ylim)
    plain = {"datatype": ["dictionary"]}  # left to choose, HoloViews would import pandas to hold the numbers
    options: dict[str, object]
    if isinstance(layer, Heatmap):
        (left, right), (bottom, top) = layer.edges
        element = hv.Image(data["shade"][0][::-1], bounds=(left, bottom, right, top))
        options = {"cmap": [*layer.palette, "#00000000"], "clim": (-0.5, len(layer.palette) + 0.5)}
    elif isinstance(layer, Guides):
        element = (hv.VLines if layer.axis == "x" else hv.HLines)(data, **plain)
        options = {"line_color": layer.color, "line_dash": layer.dash, "line_width": 1.2, "apply_ranges": False}
    elif isinstance(layer, Dots):
        element = hv.Scatter((data["x"], data["y"]), **plain)
        options = {"color": layer.color, "size": layer.size, "marker": layer.marker}
        if layer.marker in ("ring", "x"):
            options |= {"marker": layer.marker.replace("ring", "circle"), "fill_alpha": 0, "line_width": 2}
    elif isinstance(layer, Labels):
        element = hv.Labels(data, ["x", "y"], "text", **plain)
        options = {"text_color": layer.color, "text_font_size": "12px"}
    elif isinstance(layer, Line):
        element = hv.Curve((data["x"], data["y"]), **plain)
        options = {"color": layer.color, "line_dash": layer.dash, "line_width": layer.width, "line_join": "round"}
    else:
        element = hv.Area((data["x"], data["y"]), **plain)
        options = {"color": layer.color, "fill_alpha": 0.35, "line_alpha": 0}
    return element.opts(backend="bokeh", **options)


def _overlay(chart: Chart) -> "hv.Overlay":
    """The title, the legend and the colour bar are left to the page."""
    import holoviews as hv

    return hv.Overlay([_element(chart, layer, chart.limits[1]) for layer in _pieces(chart)]).opts(
        backend="bokeh",
        logx=chart.logx,
        logy=chart.logy,
        xlim=chart.limits[0],
        ylim=tuple(sorted(chart.limits[1])),
        responsive=True,
        height=chart.height,
        shared_axes=False,
        show_grid=True,
        show_legend=False,
        default_tools=["box_zoom", "pan", "wheel_zoom", "reset"],
        active_tools=[],
    )


def _ticks(chart: Chart) -> list[str]:
    """The kind of ticks on each axis. Bokeh would crowd a short logarithmic one with evenly spaced numbers."""
    axes = zip((chart.logx, chart.logy), (chart.whole_x, chart.whole_y), chart.limits, strict=True)
    return [
        ("round" if whole or max(ends) < 101 * min(ends) else "decades") if log else "whole" if whole else "even"
        for log, whole, ends in axes
    ]


def structure(chart: Chart) -> str:
    """All that a figure cannot change in place."""
    styles = [
        (type(layer), [getattr(layer, field.name) for field in fields(layer) if field.name not in _DATA_FIELDS])
        for layer in chart.layers
    ]
    return repr((styles, _ticks(chart), chart.whole_x, chart.whole_y, chart.height, chart.grid, chart.bare))


def _style_axes(figure: models.Plot, chart: Chart) -> None:
    for axis, ticks, count in zip((figure.xaxis[0], figure.yaxis[0]), _ticks(chart), (6, 4), strict=True):
        axis.ticker.update(num_minor_ticks=0, desired_num_ticks=count)
        axis.js_on_change("axis_label", models.CustomJS(code=_REPAINT))
        if ticks != "decades":
            axis.formatter = models.CustomJSTickFormatter(code=_TICK_FORMAT)
        if ticks == "round":
            axis.ticker = models.CustomJSTicker(major_code=_ROUND_TICKS)
        elif ticks == "whole":
            axis.ticker.min_interval = 1
    figure.grid.ticker = None  # follow the axes
    figure.grid.visible = chart.grid and not any(isinstance(layer, Heatmap) for layer in chart.layers)


def _add_hover_tools(figure: models.Plot, pieces: list[Layer]) -> None:
    digits = models.CustomJSHover(code=_HOVER_FORMAT)
    for name, kinds in ("series", Line | Dots), ("map", Heatmap):
        # A line with markers answers through its markers.
        renderers = [
            renderer
            for renderer, layer in zip(figure.renderers, pieces, strict=True)
            if isinstance(layer, kinds) and not (isinstance(layer, Line) and (layer.marker or layer.ornament))
        ]
        if renderers:
            formatters = dict.fromkeys(["@x", "@y", "@value", "@image", "$x", "$y"], digits)
            figure.add_tools(
                models.HoverTool(name=name, renderers=renderers, formatters=formatters, visible=False, limit=1)
            )


def _drawn(chart: Chart) -> models.Plot:
    """The chart's figure as HoloViews draws it, without the data."""
    from holoviews.plotting.bokeh import BokehRenderer

    plot = BokehRenderer.instance(theme=None).get_plot(_overlay(chart), doc=Document())
    figure = plot.state
    figure.output_backend = "canvas"  # WebGL, the default of HoloViews, is several times slower without a GPU
    # Fixed borders keep the plot still when the tick labels change length.
    figure.update(title=None, min_border_left=_BORDERS[0], min_border_top=10, min_border_right=_BORDERS[1], margin=0)
    figure.update(x_range=models.Range1d(), y_range=models.Range1d(), toolbar_inner=True, toolbar_location="above")
    # No drag tool is active at first, so that a finger can scroll past the plot.
    figure.toolbar.update(autohide=True, logo=None, active_drag=None, active_scroll=None)
    figure.js_on_change("inner_width", models.CustomJS(code=CLIPPING))
    _style_axes(figure, chart)
    for renderer, layer in zip(figure.renderers, _pieces(chart), strict=True):
        renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None)
        renderer.update(level="overlay", tags=["clipped"], data_source=models.ColumnDataSource())
        if isinstance(layer, Heatmap):
            renderer.glyph.image = "shade"
    if chart.bare:
        figure.axis.visible, figure.min_border_left, figure.toolbar_location = False, 0, None
    else:
        _add_hover_tools(figure, _pieces(chart))
    return figure


_drawing = threading.Lock()  # HoloViews keeps its options in a global store


@cachetools.cached(cachetools.LRUCache(_PATTERNS), structure, condition=threading.Condition())
def pattern(chart: Chart) -> Pattern:
    """The figure for all charts of this structure. HoloViews is slow to load and to draw, so a worker asks first."""
    with _drawing:
        return Pattern(_drawn(chart))


def _cell_formats(layer: Layer) -> list[str]:
    """The formats with which hovering over a map gives the x and y of the cell, rather than the pointer's."""
    if not isinstance(layer, Heatmap):
        return []
    grids = zip((floats(layer.x), floats(layer.y)), layer.edges, strict=True)
    return [f"{{6 {float(centres[0])!r} {(high - low) / centres.size!r}}}" for centres, (low, high) in grids]


def _same(one: Any, other: Any) -> bool:
    return one is other or np.array_equal(one, other, equal_nan=np.asarray(one).dtype.kind == "f")


def _widest(chart: Chart) -> int | None:
    """In pixels, for a chart that has a shape to keep."""
    beside, beneath = (_BORDERS[1], 15) if chart.bare else (_BORDERS[0] + _BORDERS[1], _BORDERS[2])
    return round(chart.aspect * (chart.height - beneath) + beside) if chart.aspect else None


class LiveFigure:
    """A copy of a chart's `pattern`. `show` swaps only the data that changed, which is quicker than drawing anew."""

    def __init__(self, chart: Chart) -> None:
        self.structure = structure(chart)
        self.figure = pattern(chart).copy()
        self._hovers = {tool.name: tool for tool in self.figure.tools if isinstance(tool, models.HoverTool)}
        self._labels: object = None
        self._limits: tuple[Limits, Limits] | None = None
        self.show(chart)

    def show(self, chart: Chart) -> None:
        """Show another chart of the same structure."""
        figure, limits, pieces = self.figure, chart.limits, _pieces(chart)
        for renderer, layer in zip(figure.renderers, pieces, strict=True):
            new, old = _columns(chart, layer, limits[1]), renderer.data_source.data
            if not all(name in old and _same(old[name], new[name]) for name in new):
                renderer.data_source.data = {name: _packed(column) for name, column in new.items()}
        figure.max_width = _widest(chart)
        labels = chart.xlabel, chart.ylabel, [(layer.label, _cell_formats(layer)) for layer in pieces]
        if labels != self._labels:
            self._labels = labels
            self._label(chart, pieces)
        if limits != self._limits:  # otherwise a zoom stays
            self._limits = limits
            for axis_range, (start, end) in zip((figure.x_range, figure.y_range), limits, strict=True):
                axis_range.update(start=start, end=end, reset_start=start, reset_end=end)

    def _label(self, chart: Chart, pieces: list[Layer]) -> None:
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = chart.xlabel, chart.ylabel
        for renderer, layer in zip(self.figure.renderers, pieces, strict=True):
            renderer.name = layer.label or chart.ylabel
            if isinstance(layer, Heatmap) and not chart.bare:
                x, y = _cell_formats(layer)
                value = [] if layer.categories else [(layer.label, "@image{7}")]
                self._hovers["map"].tooltips = [(chart.xlabel, f"$x{x}"), (chart.ylabel, f"$y{y}"), *value]
        if "series" in self._hovers:
            y = "@value{8}" if chart.logy else "@y{8}"
            self._hovers["series"].tooltips = [("series", "$name"), (chart.xlabel, "@x{8}"), (chart.ylabel, y)]


def film(charts: Sequence[Chart]) -> dict[str, Any] | None:
    """What differs between charts of one structure, for a browser to play, or None if nothing does.

    A layer has its `place` among the figure's renderers, its `columns` for all frames in a row, and where each `ends`.
    """
    layers = []
    for place, pieces in enumerate(zip(*map(_pieces, charts), strict=True)):
        if isinstance(pieces[0], Heatmap):
            continue
        frames = [_columns(chart, piece, chart.limits[1]) for chart, piece in zip(charts, pieces, strict=True)]
        columns = {
            name: np.concatenate([frame[name] for frame in frames])
            for name, first in frames[0].items()
            if not all(_same(first, frame[name]) for frame in frames)
        }
        if columns:
            ends = np.cumsum([len(frame[next(iter(columns))]) for frame in frames]).tolist()
            layers.append({"place": place, "columns": columns, "ends": ends})
    titles = [chart.title for chart in charts]
    return {"titles": titles, "layers": layers} if layers or len(set(titles)) > 1 else None


def plotly_figure(surface: Surface) -> dict[str, Any]:
    """The surface for Plotly. A constant `uirevision` keeps the camera through updates."""
    colors = surface.colors
    low, high = colors.color_limits
    stops = np.linspace(0, 1, 17)
    labels = {"x": surface.xlabel, "y": surface.ylabel, "z": surface.zlabel}
    trace = {
        "type": "surface",
        "x": floats(surface.x),
        "y": floats(surface.y),
        "z": floats(surface.z),
        "colorscale": [[stop, colors.palette[round(stop * (len(colors.palette) - 1))]] for stop in stops.tolist()],
        "cmin": low,
        "cmax": high,
        "showscale": False,
        "lighting": {"ambient": 0.7, "diffuse": 0.18},  # any brighter, and a white zero vanishes on a white page
        "hovertemplate": "<br>".join(f"{label} = %{{{axis}:.6~g}}" for axis, label in labels.items())
        + "<extra></extra>",
    }
    look = {"color": style.GREY, "gridcolor": "#a8a8a8", "exponentformat": "e", "nticks": 5, "tickangle": 0}
    scene = {f"{axis}axis": {"title": {"text": label}, **look} for axis, label in labels.items()}
    view = {
        "aspectratio": {"x": 1.2, "y": 1.2, "z": 0.7},
        "camera": {"eye": {"x": 1.45, "y": 1.45, "z": 0.6}, "center": {"z": -0.25}},
    }
    layout = {
        "uirevision": "camera",
        "template": "none",
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": style.GREY, "activecolor": style.BLUE},
        "scene": scene | view,
        "margin": dict.fromkeys("lrtb", 0),
        "paper_bgcolor": "rgba(0,0,0,0)",
        "autosize": True,
    }
    return {"data": [trace], "layout": layout}
