"""Charts as HoloViews objects, and as Bokeh figures whose data can be swapped in place."""

from dataclasses import fields
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models

from explorer.plots import style
from explorer.plots.charts import Area, Chart, Dots, Guides, Heatmap, Layer, Limits, Line, Surface, floats

_DATA_FIELDS = {"x", "y", "z", "at", "label", "limits", "fit"}
_SINGLE_PRECISION_FROM = 40_000  # cells; a large map is sent in half the bytes
_ROUND_NUMBERS = [step * 10**power for power in range(8) for step in (1, 2, 5)]
_TICK_FORMAT = """
const size = Math.abs(tick), short = Number(tick.toPrecision(6))
return (size && (size < 1e-3 || size >= 1e5) ? short.toExponential() : String(short)).replace("e+", "e")
"""
_HOVER_FORMAT = "return String(format == 'whole' ? Math.round(value) : Number(Number(value).toPrecision(format)))"


def _pieces(chart: Chart) -> list[Layer]:
    """The layers with one glyph each: a line with markers is a line, then dots."""
    pieces: list[Layer] = []
    for layer in chart.layers:
        pieces.append(layer)
        if isinstance(layer, Line) and layer.marker:
            pieces.append(Dots(layer.x, layer.y, layer.label, layer.color, marker=layer.marker, size=5))
    return pieces


def _columns(chart: Chart, layer: Layer, ylim: Limits) -> dict[str, Any]:
    """A layer's data under the names that HoloViews gives to its glyph's columns."""
    if isinstance(layer, Guides):
        return {layer.axis: floats(layer.at)}
    if isinstance(layer, Heatmap):
        (left, right), (bottom, top) = layer.edges
        z = floats(layer.z)
        if layer.scale == "log":
            z = np.where(z <= 0, np.finfo(np.float32).tiny, z)
        if z.size >= _SINGLE_PRECISION_FROM and 1e-30 < np.abs(z[np.isfinite(z)]).max(initial=0) < 1e30:
            z = z.astype(np.float32)
        return {"image": [z], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    x, y = chart.drawn(layer, ylim)
    return {"x": x, "y": y, "value": y if isinstance(layer, Area) else floats(layer.y)}


def _element(chart: Chart, layer: Layer, ylim: Limits) -> hv.Element:
    data = _columns(chart, layer, ylim)
    if isinstance(layer, Heatmap):
        (left, right), (bottom, top) = layer.edges
        element = hv.Image(data["image"][0][::-1], bounds=(left, bottom, right, top))
        options = {
            "cmap": list(layer.palette),
            "clim": layer.color_limits,
            "logz": layer.scale == "log",
            "colorbar": not layer.categories,
            "colorbar_opts": {"width": 10, "padding": 4},
        }
    elif isinstance(layer, Guides):
        element = (hv.VLines if layer.axis == "x" else hv.HLines)(data[layer.axis])
        options = {"line_color": layer.color, "line_dash": layer.dash, "line_width": 1.2}
    elif isinstance(layer, Dots):
        element = hv.Scatter((data["x"], data["y"]), label=layer.label)
        options = {"color": layer.color, "size": layer.size, "marker": layer.marker}
        if layer.marker in ("ring", "x"):
            options |= {"marker": layer.marker.replace("ring", "circle"), "fill_alpha": 0, "line_width": 2}
    elif isinstance(layer, Line):
        element = hv.Curve((data["x"], data["y"]), label=layer.label)
        options = {"color": layer.color, "line_dash": layer.dash, "line_width": layer.width, "line_join": "round"}
    else:
        element = hv.Area((data["x"], data["y"]), label=layer.label)
        options = {"color": layer.color, "fill_alpha": 0.35, "line_alpha": 0}
    return element.opts(backend="bokeh", **options)


def overlay(chart: Chart, **options: Any) -> hv.Overlay:
    """The chart as a HoloViews overlay, to show or to combine with others."""
    xlim, ylim = chart.limits
    options = {"title": chart.title, "legend_position": "bottom", "show_grid": True} | options
    return hv.Overlay([_element(chart, layer, ylim) for layer in _pieces(chart)]).opts(
        backend="bokeh",
        xlabel=chart.xlabel,
        ylabel=chart.ylabel,
        logx=chart.logx,
        logy=chart.logy,
        xlim=xlim,
        ylim=tuple(sorted(ylim)),
        invert_yaxis=bool(ylim[0] > ylim[1]),
        responsive=True,
        height=chart.height,
        shared_axes=False,
        **options,
    )


def structure(chart: Chart) -> object:
    """All that a figure cannot change in place."""
    styles = [
        (type(layer), [getattr(layer, field.name) for field in fields(layer) if field.name not in _DATA_FIELDS])
        for layer in chart.layers
    ]
    return styles, chart.logx, chart.logy, chart.whole_x, chart.whole_y, chart.height


class LiveFigure:
    """HoloViews draws the chart once; `show` then swaps only the data that changed, which is several times quicker."""

    def __init__(self, chart: Chart) -> None:
        self.structure = structure(chart)
        tools = ["box_zoom", "pan", "wheel_zoom", "reset"]
        drawing = overlay(chart, title="", show_legend=False, default_tools=tools, active_tools=[])
        self.figure = figure = hv.render(drawing, backend="bokeh")
        figure.output_backend = "canvas"  # WebGL, the default of HoloViews, is several times slower without a GPU
        # Fixed borders keep the plot still when the tick labels change length.
        figure.update(title=None, min_border_left=64, min_border_top=6, min_border_right=12, margin=0)
        figure.update(x_range=models.Range1d(), y_range=models.Range1d(), toolbar_inner=True, toolbar_location="above")
        # No drag tool is active at first, so that a finger can scroll past the plot.
        figure.toolbar.update(autohide=True, logo=None, active_drag=None, active_scroll=None)
        for axis, whole in (figure.xaxis[0], chart.whole_x), (figure.yaxis[0], chart.whole_y):
            if whole and isinstance(axis, models.LogAxis):
                axis.update(ticker=_ROUND_NUMBERS, formatter=models.BasicTickFormatter(use_scientific=False))
            elif whole:
                axis.ticker.min_interval = 1
        for bar in figure.select(models.ColorBar):
            bar.update(title=None, formatter=models.CustomJSTickFormatter(code=_TICK_FORMAT))
        self._hovers = self._add_hover_tools(_pieces(chart))
        self._limits: tuple[Limits, Limits] | None = None
        self.show(chart)

    def _add_hover_tools(self, pieces: list[Layer]) -> dict[str, models.HoverTool]:
        digits = models.CustomJSHover(code=_HOVER_FORMAT)
        hovers = {}
        for name, kinds in ("series", Line | Dots), ("map", Heatmap):
            # A line with markers answers through its markers.
            renderers = [
                renderer
                for renderer, layer in zip(self.figure.renderers, pieces, strict=True)
                if isinstance(layer, kinds) and not (isinstance(layer, Line) and layer.marker)
            ]
            if renderers:
                formatters = dict.fromkeys(["@x", "@value", "@image", "$x", "$y"], digits)
                hovers[name] = models.HoverTool(renderers=renderers, formatters=formatters, visible=False, limit=1)
        self.figure.add_tools(*hovers.values())
        return hovers

    def show(self, chart: Chart) -> None:
        """Show another chart of the same structure."""
        figure, limits = self.figure, chart.limits
        for renderer, layer in zip(figure.renderers, _pieces(chart), strict=True):
            new, old = _columns(chart, layer, limits[1]), renderer.data_source.data
            if not all(name in old and np.array_equal(old[name], new[name], equal_nan=True) for name in new):
                renderer.data_source.data = new
            renderer.name = layer.label or chart.ylabel
            if isinstance(layer, Heatmap):
                low, high = layer.color_limits
                renderer.glyph.color_mapper.update(low=low, high=high)
                x, y = (
                    f"${axis}{{{'whole' if whole else 4}}}"
                    for axis, whole in zip("xy", (chart.whole_x, chart.whole_y), strict=True)
                )
                value = [] if layer.categories else [(layer.label, "@image{7}")]
                self._hovers["map"].tooltips = [(chart.xlabel, x), (chart.ylabel, y), *value]
        if "series" in self._hovers:
            self._hovers["series"].tooltips = [
                ("series", "$name"),
                (chart.xlabel, "@x{8}"),
                (chart.ylabel, "@value{8}"),
            ]
        figure.xaxis.axis_label, figure.yaxis.axis_label = chart.xlabel, chart.ylabel
        if limits != self._limits:  # otherwise a zoom stays
            self._limits = limits
            for axis_range, (start, end) in zip((figure.x_range, figure.y_range), limits, strict=True):
                axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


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
        "hovertemplate": "<br>".join(f"{label} = %{{{axis}:.6g}}" for axis, label in labels.items())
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
        "scene": scene | view,
        "margin": dict.fromkeys("lrtb", 0),
        "paper_bgcolor": "rgba(0,0,0,0)",
        "autosize": True,
    }
    return {"data": [trace], "layout": layout}
