"""Charts as SVG, PNG and PDF figures. Matplotlib draws them without pyplot, so no browser or window is involved."""

import io
import math
import textwrap
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.core.checks import Array
from explorer.plots.charts import (
    Area,
    Chart,
    Dots,
    Guides,
    Heatmap,
    Labels,
    Limits,
    Plot,
    Series,
    Surface,
    Table,
    floats,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("svg", "png", "pdf")

Legend = Mapping[str, Series | Guides]
Viewpoint = tuple[float, float]  # elevation and azimuth, in degrees

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "x": "x", "ring": "o", None: ""}
_PANEL_INCHES = 4.8, 3.5  # small for the type, which then stays legible at the width of a page
_LEAST_WIDTH = 6.4
_TEXT, _SMALL = 11, 10  # points
_LETTERS_AN_INCH = 10.5  # of titles; a legend's smaller type fits a fifth more
_SURFACE_CELLS = 100
_BELOW_AXIS = "Values below a logarithmic axis, such as 0, are drawn on its lower edge."
# Fonts that publishers accept, and the same bytes for the same figure.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "explorer", "text.usetex": False, "savefig.bbox": None}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_VIEWPOINT = 24, 38
_drawing = threading.Lock()  # Matplotlib's parser for tick labels is not thread-safe
_viewpoints: ContextVar[Mapping[str, Viewpoint]] = ContextVar("viewpoints")


def adopt_settings() -> None:
    """Give the whole process the settings of these figures. A server does so before its threads draw any."""
    from matplotlib import rcParams

    rcParams.update(_SETTINGS)


@contextmanager
def seen_from(viewpoints: Mapping[str, Viewpoint]) -> Iterator[None]:
    """Draw the surfaces with these titles as the visitor has turned them."""
    token = _viewpoints.set(viewpoints)
    try:
        yield
    finally:
        _viewpoints.reset(token)


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _wrapped(text: str, inches: float) -> str:
    return _plain(textwrap.fill(text, int(inches * _LETTERS_AN_INCH)))


def _look(layer: Series | Guides) -> dict[str, Any]:
    """A layer's style as the keywords of a Matplotlib line."""
    marker = getattr(layer, "marker", None)
    look = {"color": layer.color, "marker": _MARKERS[marker], "markeredgewidth": 1.2 if marker in ("ring", "x") else 0}
    if marker == "ring":
        look["markerfacecolor"] = "none"
    if isinstance(layer, Area):
        return look | {"linewidth": 7, "alpha": 0.35}
    if isinstance(layer, Dots):
        return look | {"linestyle": "none", "markersize": 0.85 * layer.size}
    width = 0.75 * getattr(layer, "width", 1.5)
    return look | {"linestyle": getattr(layer, "dash", "solid"), "linewidth": width, "markersize": 5.5}


def _colors(heatmap: Heatmap) -> dict[str, Any]:
    from matplotlib import colors

    norm = colors.LogNorm if heatmap.scale == "log" else colors.Normalize
    return {"cmap": colors.ListedColormap(list(heatmap.palette)), "norm": norm(*heatmap.color_limits)}


def _set_ticks(axis: Any, log: bool, whole: bool) -> None:
    from matplotlib import ticker

    if not log:
        axis.set_major_locator(ticker.MaxNLocator(7, integer=whole, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(formatter := ticker.ScalarFormatter(useMathText=True))
        formatter.set_powerlimits((-4, 6))
        return
    axis.set_minor_locator(ticker.NullLocator())  # they would be most of the time spent drawing
    low, high = np.log10(sorted(axis.get_view_interval()))
    if high - low < 2.5 and low > -3 and high < 4:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))


def _in_units(values: Array, label: str) -> tuple[float, str]:
    """A power of ten to divide by, and the label that says so. Matplotlib would print it apart, or over a title."""
    top = np.abs(values[np.isfinite(values)]).max(initial=0)
    if top <= 1e-300 or 1e-2 <= top < 1e4:
        return 1.0, _plain(label)
    power = math.floor(math.log10(top))
    return 10.0**power, rf"{_plain(label)} / $10^{{{power}}}$"


def _draw_heatmap(axes: Any, heatmap: Heatmap) -> None:
    z, (low, high), label = heatmap.painted, heatmap.color_limits, _plain(heatmap.label)
    if heatmap.scale == "log":
        z = np.maximum(z, low)
    elif not heatmap.categories:
        unit, label = _in_units(floats([low, high]), heatmap.label)
        z, heatmap = z / unit, replace(heatmap, limits=(low / unit, high / unit))
    x, y = heatmap.edges
    placing = {"extent": (*x, *y), "origin": "lower", "aspect": "auto", "interpolation": "nearest"}
    image = axes.imshow(z, **placing, **_colors(heatmap))
    axes.grid(False)
    if heatmap.label and not heatmap.categories:
        axes.figure.colorbar(image, ax=axes, label=label, pad=0.02)


def _draw_chart(axes: Any, chart: Chart) -> None:
    xlim, ylim = chart.limits
    axes.set(xscale="log" if chart.logx else "linear", yscale="log" if chart.logy else "linear", xlim=xlim, ylim=ylim)
    _set_ticks(axes.xaxis, chart.logx, chart.whole_x)
    _set_ticks(axes.yaxis, chart.logy, chart.whole_y)
    if chart.grid:
        axes.grid(alpha=0.25, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_box_aspect(chart.aspect and 1 / chart.aspect)
    if chart.bare:
        axes.set_axis_off()
    for layer in chart.layers:
        if isinstance(layer, Heatmap):
            _draw_heatmap(axes, layer)
        else:
            draw_marks(axes, chart, layer, ylim)


def draw_marks(axes: Any, chart: Chart, layer: Series | Guides, ylim: Limits) -> list[Any]:
    """Add any layer but a map to the axes, and return its artists."""
    if isinstance(layer, Guides):
        return [(axes.axvline if layer.axis == "x" else axes.axhline)(x, **_look(layer)) for x in floats(layer.at)]
    x, y = chart.drawn(layer, ylim)
    if isinstance(layer, Area):
        return axes.fill(x, y, color=layer.color, alpha=0.35, linewidth=0)
    if isinstance(layer, Labels):
        texts = zip(x, y, map(_plain, layer.texts), strict=True)
        return [axes.text(*text, ha="center", va="center", fontsize=_SMALL - 1) for text in texts]
    return axes.plot(x, y, **_look(layer))


def _falls_below(chart: Chart) -> bool:
    fitted = [floats(layer.y) for layer in chart.layers if isinstance(layer, Series) and layer.fit]
    return chart.logy and any((y < min(chart.limits[1])).any() for y in fitted)


def _draw_surface(axes: Any, surface: Surface) -> None:
    unit, label = _in_units(floats(surface.z), surface.zlabel)
    surface = replace(surface, z=floats(surface.z) / unit)
    x, y = np.meshgrid(floats(surface.x), floats(surface.y))
    cells = {"rcount": _SURFACE_CELLS, "ccount": _SURFACE_CELLS, "linewidth": 0, "antialiased": False}
    axes.plot_surface(x, y, floats(surface.z), rasterized=True, **cells, **_colors(surface.colors))
    axes.zaxis.set_rotate_label(False)
    axes.set_zlabel(label, fontsize=_TEXT, labelpad=2, rotation=90)
    axes.view_init(*_viewpoints.get({}).get(surface.title, _VIEWPOINT))
    axes.set_box_aspect((1.25, 1.25, 0.8), zoom=0.97)
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    axes.tick_params(pad=0)
    for axis in axes.xaxis, axes.yaxis, axes.zaxis:
        axis.set_pane_color((0.98, 0.98, 0.98))
    for part in axes.collections:
        part.set(clip_on=False, in_layout=False)


def _draw_table(axes: Any, table: Table) -> None:
    axes.axis("off")
    cells = [list(map(_plain, row)) for row in (table.header, *table.rows)]
    height = min(1, 0.12 * len(cells))
    letters = [3 + max(map(len, column)) for column in zip(*cells, strict=True)]
    widths = np.divide(letters, sum(letters))
    drawn = axes.table(cells, colWidths=widths, bbox=(0, 1 - height, 1, height), edges="B", cellLoc="left")
    for cell in drawn.get_celld().values():
        cell.PAD = 0.02  # the type shrinks until every cell holds its text and this margin
        cell.set_linewidth(0.5)


def _draw_legend(owner: Any, legend: Legend, inches: float, **placing: Any) -> None:
    """In as few rows as the width allows."""
    from matplotlib.lines import Line2D

    def letters(columns: int) -> int:
        return sum(6 + max(column) for column in np.array_split(list(map(len, legend)), columns))

    choices = (math.ceil(len(legend) / rows) for rows in count(1))
    columns = next(k for k in choices if k == 1 or letters(k) <= 1.2 * _LETTERS_AN_INCH * inches)
    handles = [Line2D([], [], **_look(layer)) for layer in legend.values()]
    spacing = {"columnspacing": 1.0, "handletextpad": 0.4, "handlelength": 1.8, "labelspacing": 0.3}
    owner.legend(
        handles, list(map(_plain, legend)), ncols=columns, frameon=False, fontsize=_SMALL, **spacing, **placing
    )


def _shared_legend(legends: Sequence[Legend]) -> Legend:
    """One legend for all panels, if they have a series in common and a label means one look, and a look one label."""
    merged = {label: layer for legend in legends for label, layer in legend.items()}
    common = [label for label in merged if all(isinstance(legend.get(label), Series) for legend in legends)]
    pairs = {(label, repr(_look(layer))) for legend in legends for label, layer in legend.items()}
    unambiguous = len(pairs) == len(merged) == len({look for _, look in pairs})
    return merged if len(legends) > 1 and common and unambiguous else {}


def _places(panels: Sequence[Plot], columns: int) -> list[tuple[int, slice]]:
    """The row and the columns of each panel. A wide one has a row to itself, as on a page."""
    places, cell = [], 0
    for plot in panels:
        span = columns if plot.wide else 1
        row, column = divmod(cell + -cell % span, columns)
        places.append((row, slice(column, column + span)))
        cell = row * columns + column + span
    return places


def figure(plots: Sequence[Plot], *, title: str = "", columns: int = 2) -> "Figure":
    """The plots as the lettered panels of one Matplotlib figure. A table must be `saved`, or stand alone."""
    from matplotlib.figure import Figure
    from matplotlib.transforms import offset_copy

    panels = [plot for plot in plots if not isinstance(plot, Table) or plot.saved] or plots
    charts = [plot for plot in panels if isinstance(plot, Chart)]
    shared = _shared_legend([chart.legend for chart in charts])
    columns = min(columns, len(panels))
    places = _places(panels, columns)
    rows = places[-1][0] + 1
    width = max(_PANEL_INCHES[0] * columns, _LEAST_WIDTH)
    height = rows * (_PANEL_INCHES[1] + (0 if shared else 0.4)) + 0.5
    drawing = Figure(figsize=(width, height))
    drawing.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08, wspace=0.03)

    grid = drawing.add_gridspec(rows, columns)
    for place, plot in enumerate(panels):
        axes = drawing.add_subplot(grid[places[place]], projection="3d" if isinstance(plot, Surface) else None)
        inches = width if plot.wide else width / columns
        letter = f"({chr(ord('a') + place)}) " if 1 < len(panels) <= 26 else ""
        axes.set_title(_wrapped(letter + plot.title, inches - 0.2), fontsize=_TEXT, loc="left", pad=8)
        if isinstance(plot, Table):
            _draw_table(axes, plot)
            continue
        axes.set_xlabel(_plain(plot.xlabel), fontsize=_TEXT)
        axes.set_ylabel(_plain(plot.ylabel), fontsize=_TEXT)
        axes.tick_params(labelsize=_SMALL)
        if isinstance(plot, Surface):
            _draw_surface(axes, plot)
            continue
        _draw_chart(axes, plot)
        if plot.legend and not shared:
            beneath = {"bbox_to_anchor": (0.5, 0), "bbox_transform": offset_copy(axes.transAxes, drawing, y=-0.45)}
            _draw_legend(axes, plot.legend, inches - 1.2, loc="upper center", **beneath)

    remark = _BELOW_AXIS if any(map(_falls_below, charts)) else ""
    if shared:
        _draw_legend(drawing, shared, width, loc="outside lower center", title=remark, title_fontsize=_SMALL - 1)
    elif remark:
        drawing.supxlabel(remark, fontsize=_SMALL - 1)
    if title:
        drawing.suptitle(_wrapped(title, width), fontsize=_TEXT + 1, x=0.1 / width, ha="left")
    return drawing


def _fit_title(axes: Any) -> bool:
    """Break a title that is wider than its axes, which the layout ignores. Returns whether it was."""
    from matplotlib.text import Text

    text = axes.get_title("left")
    probe = Text(text=text, fontsize=_TEXT, figure=axes.figure)
    room = axes.get_position(original=True).width * axes.figure.bbox.width
    for letters in range(max(map(len, text.split("\n"))), 15, -2):
        if probe.get_window_extent().width <= room:
            break
        probe.set_text(textwrap.fill(text, letters - 2, break_long_words=False))
    if probe.get_text() != text:
        axes.set_title(probe.get_text(), fontsize=_TEXT, loc="left", pad=8)
    return probe.get_text() != text


@contextmanager
def laid_out(plots: Sequence[Plot], *, title: str = "", columns: int = 2) -> Iterator["Figure"]:
    """The figure with its layout fixed, for this thread alone to draw."""
    from matplotlib import rc_context

    # Matplotlib's settings are global, so only the main thread may borrow them. Others rely on `adopt_settings`.
    settings = rc_context(_SETTINGS) if threading.current_thread() is threading.main_thread() else nullcontext()
    with _drawing, settings, np.errstate(all="ignore"):
        drawing = figure(plots, title=title, columns=columns)
        if engine := drawing.get_layout_engine():
            engine.execute(drawing)
            if any([_fit_title(axes) for axes in drawing.axes]):  # noqa: C419, since each must be fitted
                engine.execute(drawing)
        drawing.set_layout_engine(None)
        yield drawing


def images(plots: Sequence[Plot], suffixes: Iterable[str], *, title: str = "", columns: int = 2) -> dict[str, bytes]:
    """The figure as the content of a file in each of some `FORMATS`. It is laid out once for all."""
    files = {}
    with laid_out(plots, title=title, columns=columns) as drawing:
        for suffix in suffixes:
            content = io.BytesIO()
            drawing.savefig(content, format=suffix, dpi=220, metadata=_UNDATED.get(suffix))
            files[suffix] = content.getvalue()
    return files


def image_bytes(plots: Sequence[Plot], suffix: str, *, title: str = "", columns: int = 2) -> bytes:
    """The figure as the content of a file in one of `FORMATS`."""
    return images(plots, [suffix], title=title, columns=columns)[suffix]
