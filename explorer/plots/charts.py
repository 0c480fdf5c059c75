"""What a picture shows, as plain data. The pages, the static figures and the CSV files all start from here."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from explorer.core.checks import Array
from explorer.plots import style

Limits = tuple[float, float]
Dash = Literal["solid", "dashed", "dotted"]
Marker = Literal["circle", "square", "triangle", "diamond", "x", "ring"]

_LARGEST = 1e300  # an axis cannot be drawn past this


def floats(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=float))


@dataclass(frozen=True, eq=False)
class Series:
    """Pairs (x, y). One with a label and some data is in the legend; a repeated label is there once."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    color: str = style.BLUE
    _: KW_ONLY
    fit: bool = True  # whether the axes stretch to hold it
    ornament: bool = False  # such as a marker's outline, which is not among the plotted numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Series):
    """A curve. NaN breaks it."""

    dash: Dash = "solid"
    width: float = 2
    marker: Marker | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Dots(Series):
    marker: Marker = "circle"
    size: float = 6


@dataclass(frozen=True, eq=False)
class Area(Series):
    """The region between a curve and y = 0."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Labels(Series):
    """A text centred on each point."""

    texts: Sequence[str]


@dataclass(frozen=True, eq=False)
class Guides:
    """Straight lines across the plot, at these values of x, or of y."""

    at: ArrayLike
    label: str = ""
    color: str = style.GREY
    _: KW_ONLY
    axis: Literal["x", "y"] = "x"
    dash: Dash = "dashed"


@dataclass(frozen=True, eq=False)
class Heatmap:
    """Values z[row, column] at the equally spaced, ascending cell centres x[column], y[row]. NaN is left blank.

    With `categories`, a list of (label, colour), z holds their indices and the legend replaces the colour bar.
    With a `band`, all values between two of its multiples have one colour, as in a map of filled contours.
    """

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    label: str = ""
    _: KW_ONLY
    scale: Literal["linear", "diverging", "log"] = "linear"
    limits: Limits | None = None
    categories: tuple[tuple[str, str], ...] = ()
    band: float = 0

    @property
    def painted(self) -> Array:
        """The values that the colours stand for."""
        if not self.band:
            return floats(self.z)
        low, high = self.color_limits
        inside = np.clip(floats(self.z), low + 1e-6 * self.band, high - 1e-6 * self.band)  # as on a side held at 0
        return self.band * (np.floor(inside / self.band) + 0.5)

    @property
    def edges(self) -> tuple[Limits, Limits]:
        return _edges(floats(self.x)), _edges(floats(self.y))

    @property
    def palette(self) -> Sequence[str]:
        named = [color for _, color in self.categories]
        return named or (style.DIVERGING if self.scale == "diverging" else style.SEQUENTIAL)

    @property
    def color_limits(self) -> Limits:
        if self.categories:
            return -0.5, len(self.categories) - 0.5
        if self.limits and self.limits[0] < self.limits[1]:
            return self.limits
        z = _drawable(floats(self.z), self.scale == "log")
        if self.scale == "diverging":
            top = float(np.abs(z).max(initial=0)) or 1.0
            return -top, top
        return (float(z.min()), float(z.max())) if z.size and np.ptp(z) else _span(z, self.scale == "log", 0)


Layer = Line | Dots | Area | Labels | Guides | Heatmap


def changes_sign(z: ArrayLike) -> bool:
    """Whether both signs matter enough for colours that diverge from zero."""
    return bool(min(np.max(z), -np.min(z)) > 0.05 * np.abs(z).max())


def steady_limits(low: float, high: float) -> Limits:
    """An axis with room for the extremes of a whole run, so that it keeps still in play."""
    margin = 0.07 * max(high - low, 1e-6 * max(high, -low)) or 1
    return low - margin, high + margin


def _edges(centres: Array) -> Limits:
    half = (centres[-1] - centres[0]) / (2 * (centres.size - 1)) if centres.size > 1 else 0.5
    return float(centres[0] - half), float(centres[-1] + half)


def _drawable(values: Array, log: bool) -> Array:
    return values[(np.abs(values) < _LARGEST) & (values > 1 / _LARGEST if log else True)]


def _span(values: Array, log: bool, padding: float) -> Limits:
    values = _drawable(values, log)
    if log:
        low, high = _span(np.log10(values), False, padding)
        if high - low < 1:  # less than a decade may have no tick
            low, high = (low + high - 1) / 2, (low + high + 1) / 2
        return 10 ** max(low, -305), 10 ** min(high, 305)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    size = max(abs(low), abs(high))
    margin = padding * (high - low) if high - low > 1e-12 * size else size / 10 or 1.0
    return low - margin, high + margin


def round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most so large."""
    power = 10 ** np.floor(np.log10(most))
    return float(power * max(k for k in (1, 2, 5) if k == 1 or k * power <= most))


def _rounded_out(values: Array) -> Array:
    """The range of the values, widened to round numbers. The axis then stays still while they change a little."""
    values = _drawable(values, False)
    size = np.ptp(values) if values.size else 0
    if size <= 1e-9 * np.abs(values).max(initial=1e-290):
        return values
    step = round_step(size / 2.5)
    slack = 0.05 * size  # the padding has room for this much
    return step * np.array([np.floor((values.min() + slack) / step), np.ceil((values.max() - slack) / step)])


@dataclass(frozen=True, eq=False)
class Chart:
    """Layers on one pair of axes, drawn in order.

    A page updates a chart in place while the kinds and styles of its layers stay the same. So leave a layer empty
    rather than out. A value below a logarithmic y axis, such as 0, is drawn on its edge; hover and CSV tell the truth.
    """

    title: str
    xlabel: str
    ylabel: str
    layers: Sequence[Layer]
    _: KW_ONLY
    logx: bool = False
    logy: bool = False
    xlim: Limits | None = None
    ylim: Limits | None = None  # (high, low) turns the axis over
    whole_x: bool = False  # ticks at whole numbers only
    whole_y: bool = False
    height: int = style.HEIGHT
    wide: bool = False  # takes a whole row of the page
    aspect: float | None = None  # width over height of the axes' box, as far as there is room
    grid: bool = True
    bare: bool = False  # without axes and hover, for pictures side by side
    hint: str = ""  # what a click does; only the screen shows it

    @cached_property
    def limits(self) -> tuple[Limits, Limits]:
        maps = [layer.edges for layer in self.layers if isinstance(layer, Heatmap)]
        heights = self._values("y") if self.logy else _rounded_out(self._values("y"))
        x, y = maps[0] if maps else (_span(self._values("x"), self.logx, 0.03), _span(heights, self.logy, 0.07))
        return self.xlim or x, self.ylim or y

    def _values(self, axis: str) -> Array:
        parts = [floats(getattr(layer, axis)) for layer in self.layers if isinstance(layer, Series) and layer.fit]
        parts += [np.zeros(1) for layer in self.layers if isinstance(layer, Area) and axis == "y"]
        parts += [floats(layer.at) for layer in self.layers if isinstance(layer, Guides) and layer.axis == axis]
        return np.concatenate([np.empty(0), *parts])

    def drawn(self, series: Series, ylim: Limits) -> tuple[Array, Array]:
        """The coordinates at which to draw a series."""
        x, y = floats(series.x), floats(series.y)
        if isinstance(series, Area) and x.size:
            return np.r_[x[0], x, x[-1]], np.r_[0, y, 0]
        y = np.where(np.isfinite(y), y, np.nan)
        if self.logy:
            # A series that need not fit runs off the edge; the others stop just above it, to stay in sight.
            low, high = sorted(ylim)
            y = np.where(y < low, low**0.98 * high**0.02 if series.fit else np.maximum(y, low / 1e3), y)
        return x, y

    @property
    def legend(self) -> dict[str, Series | Guides]:
        entries: dict[str, Series | Guides] = {}
        for layer in self.layers:
            if isinstance(layer, Heatmap):
                entries |= {label: Dots([], [], label, color, marker="square") for label, color in layer.categories}
            elif layer.label and np.isfinite(floats(layer.at if isinstance(layer, Guides) else layer.y)).any():
                entries.setdefault(layer.label, layer)
        return entries


@dataclass(frozen=True, eq=False)
class Surface:
    """A 3-D surface of the values z[row, column] over x[column] and y[row]."""

    title: str
    xlabel: str
    ylabel: str
    zlabel: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    _: KW_ONLY
    diverging: bool = False
    height: int = 320
    wide: bool = False

    @property
    def colors(self) -> Heatmap:
        return Heatmap(self.x, self.y, self.z, self.zlabel, scale="diverging" if self.diverging else "linear")


@dataclass(frozen=True)
class Table:
    """Rows of text to show among the plots."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    wide: bool = False
    saved: bool = False  # whether the saved figure and the plotted numbers hold it too


@dataclass(frozen=True)
class Cards(Table):
    """A table whose rows a page shows as pictures with a link. A row is a name, a line of code and a tooltip."""

    links: Sequence[str]
    pictures: Sequence[bytes | None]  # WebP


Plot = Chart | Surface | Table


def error_chart(title: str, xlabel: str, layers: Sequence[Layer], rounding: float, **options: Any) -> Chart:
    """Errors on a logarithmic axis, with the rounding level marked. The axis moves in steps, so it seldom jumps."""
    level = Guides(rounding, "rounding level", axis="y", dash="dotted")
    chart = Chart(title, xlabel, options.pop("ylabel", "absolute error"), [level, *layers], logy=True, **options)
    decades = np.log10(_drawable(chart._values("y"), log=True).max(initial=rounding) / rounding)
    top = rounding * 10 ** min(4 * np.ceil(decades / 4 + 0.1), 290)
    return replace(chart, ylim=chart.ylim or (rounding / 100, float(min(top, _LARGEST))))


NUMBER_COLUMNS = ("plot", "series", "x_name", "x", "y_name", "y", "z")


def _points(layer: Series | Heatmap, unnamed: str) -> Iterator[tuple[str, float, float, object]]:
    """The series, x, y and z of each point that is drawn. A map of categories has a series for each."""
    label, x, y = layer.label or unnamed, floats(layer.x), floats(layer.y)
    if isinstance(layer, Series):
        drawn = ~np.isnan(y)
        yield from ((label, xk, yk, "") for xk, yk in zip(x[drawn].tolist(), y[drawn].tolist(), strict=True))
        return
    z = floats(layer.z)
    for xk, yk, zk in zip(*(column[~np.isnan(z)].tolist() for column in (*np.meshgrid(x, y), z)), strict=True):
        yield layer.categories[int(zk)][0] if layer.categories else label, xk, yk, zk


def _cells(table: Table) -> Iterator[tuple[object, ...]]:
    """A row of the table is a series, and each further cell one of its values."""
    for name, *cells in table.rows:
        for heading, cell in zip(table.header[1:], cells, strict=True):
            yield table.title, name, "", "", heading, cell, ""


def numbers(plots: Sequence[Plot]) -> Iterator[tuple[object, ...]]:
    """Every plotted number, one point a row, under `NUMBER_COLUMNS`."""
    for plot in plots:
        if isinstance(plot, Table):
            yield from _cells(plot) if plot.saved else ()
            continue
        for layer in plot.layers if isinstance(plot, Chart) else [plot.colors]:
            if isinstance(layer, Heatmap) or (isinstance(layer, Series) and not layer.ornament):
                for label, x, y, z in _points(layer, plot.ylabel):
                    yield plot.title, label, plot.xlabel, x, plot.ylabel, y, z
