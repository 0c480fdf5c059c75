"""Charts as SVG, PNG and PDF figures. Matplotlib draws them without pyplot, so no browser or global state is used."""

import io
import math
import textwrap
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.plots.charts import Area, Chart, Dots, Guides, Heatmap, Plot, Series, Surface, Table, floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("svg", "png", "pdf")

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "x": "x", "ring": "o", None: ""}
_PANEL_INCHES = 5.4, 4.0
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_drawing = threading.Lock()  # Matplotlib's parser for tick labels is not thread-safe


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _look(layer: Series | Guides) -> dict[str, Any]:
    """A layer's style as the keywords of a Matplotlib line."""
    marker = getattr(layer, "marker", None)
    look = {"color": layer.color, "marker": _MARKERS[marker], "markeredgewidth": 1.3 if marker in ("ring", "x") else 0}
    if marker == "ring":
        look["markerfacecolor"] = "none"
    if isinstance(layer, Area):
        return look | {"linewidth": 7, "alpha": 0.35}
    if isinstance(layer, Dots):
        return look | {"linestyle": "none", "markersize": 0.85 * layer.size}
    return look | {
        "linestyle": getattr(layer, "dash", "solid"),
        "linewidth": 0.75 * getattr(layer, "width", 1.3),
        "markersize": 4.5,
    }


def _colors(heatmap: Heatmap) -> dict[str, Any]:
    from matplotlib import colors

    norm = colors.LogNorm if heatmap.scale == "log" else colors.Normalize
    return {"cmap": colors.ListedColormap(list(heatmap.palette)), "norm": norm(*heatmap.color_limits)}


def _draw_chart(axes: Any, chart: Chart) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    xlim, ylim = chart.limits
    axes.set(xscale="log" if chart.logx else "linear", yscale="log" if chart.logy else "linear", xlim=xlim, ylim=ylim)
    axes.grid(alpha=0.25, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    for layer in chart.layers:
        if isinstance(layer, Heatmap):
            z = np.maximum(floats(layer.z), layer.color_limits[0]) if layer.scale == "log" else floats(layer.z)
            x, y = layer.edges
            image = axes.imshow(
                z, extent=(*x, *y), origin="lower", aspect="auto", interpolation="nearest", **_colors(layer)
            )
            axes.grid(False)
            if not layer.categories:
                axes.figure.colorbar(image, ax=axes, label=_plain(layer.label), pad=0.02)
        elif isinstance(layer, Guides):
            for place in floats(layer.at):
                (axes.axvline if layer.axis == "x" else axes.axhline)(place, **_look(layer))
        elif isinstance(layer, Area):
            axes.fill(*chart.drawn(layer, ylim), color=layer.color, alpha=0.35, linewidth=0)
        else:
            axes.plot(*chart.drawn(layer, ylim), **_look(layer))
    for axis, whole in (axes.xaxis, chart.whole_x and not chart.logx), (axes.yaxis, chart.whole_y and not chart.logy):
        if whole:
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if legend := chart.legend:
        axes.legend(
            [Line2D([], [], **_look(layer)) for layer in legend.values()],
            map(_plain, legend),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.19),
            ncols=max(1, min(5, 70 // (max(map(len, legend)) + 6))),
            frameon=False,
            fontsize=9,
            columnspacing=1.1,
            handletextpad=0.5,
        )


def _draw_surface(axes: Any, surface: Surface) -> None:
    x, y = np.meshgrid(floats(surface.x), floats(surface.y))
    axes.plot_surface(
        x,
        y,
        floats(surface.z),
        rcount=100,
        ccount=100,
        linewidth=0,
        antialiased=False,
        rasterized=True,
        **_colors(surface.colors),
    )
    axes.set_zlabel(_plain(surface.zlabel), labelpad=6)
    axes.view_init(elev=25, azim=40)
    axes.set_box_aspect((1.2, 1.2, 0.8), zoom=0.95)
    axes.locator_params(nbins=5)


def _draw_table(axes: Any, table: Table) -> None:
    axes.axis("off")
    cells = [list(map(_plain, row)) for row in (table.header, *table.rows)]
    drawn = axes.table(cells, loc="upper center", edges="B", cellLoc="left")
    drawn.auto_set_column_width(range(len(table.header)))
    drawn.scale(1, 1.4)


def figure(plots: Sequence[Plot], *, title: str = "", columns: int = 2) -> "Figure":
    """The plots as the panels of one Matplotlib figure. Tables are left out, unless there is nothing else."""
    from matplotlib.figure import Figure

    panels = [plot for plot in plots if not isinstance(plot, Table)] or plots
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width, height = _PANEL_INCHES
    drawing = Figure(figsize=(max(width * columns, 6.6), height * rows + 0.4), layout="constrained")
    for place, plot in enumerate(panels, 1):
        axes = drawing.add_subplot(rows, columns, place, projection="3d" if isinstance(plot, Surface) else None)
        axes.set_title(textwrap.fill(_plain(plot.title), 58), fontsize=11, loc="left")
        if isinstance(plot, Table):
            _draw_table(axes, plot)
            continue
        axes.set(xlabel=_plain(plot.xlabel), ylabel=_plain(plot.ylabel))
        if isinstance(plot, Surface):
            _draw_surface(axes, plot)
        else:
            _draw_chart(axes, plot)
    if title:
        drawing.suptitle(textwrap.fill(_plain(title), 64 * columns), fontsize=12)
    return drawing


def image_bytes(plots: Sequence[Plot], suffix: str, *, title: str = "", columns: int = 2) -> bytes:
    """The figure as the content of a file in one of `FORMATS`."""
    content = io.BytesIO()
    with _drawing, np.errstate(all="ignore"):
        drawing = figure(plots, title=title, columns=columns)
        drawing.savefig(content, format=suffix, dpi=200, metadata=_UNDATED.get(suffix))
    return content.getvalue()
