"""The curves and the error axis that several figures share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Layer, Line, Marker, Series, error_chart, floats

KINDS = {"hadamard": "the paper's matrices", "exact": "exact matrices"}  # of second integral
_MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle", "diamond")


def by_degree(degrees: Sequence[int], alphas: ArrayLike, values: Array) -> list[Layer]:
    """A curve over α for each n. The markers tell neighbours apart in black and white too."""
    rows = enumerate(zip(degrees, values, style.ramp(len(degrees)), strict=True))
    return [Line(alphas, row, f"n = {n}", color, marker=_MARKERS[i % len(_MARKERS)]) for i, (n, row, color) in rows]


def by_kind(x: ArrayLike, values: Mapping[str, Array]) -> list[Layer]:
    """A curve for each of the `KINDS`."""
    markers: dict[str, Marker] = {"hadamard": "square", "exact": "circle"}
    return [Line(x, values[kind], words, style.METHOD[kind], marker=markers[kind]) for kind, words in KINDS.items()]


def both_forms(x: ArrayLike, basis: ArrayLike, barycentric: ArrayLike, *, joined: bool) -> list[Layer]:
    """A ring around a dot shows at a glance where the two agree."""
    forms: dict[str, tuple[ArrayLike, Marker, int]] = {
        "basis": (basis, "ring", 9),
        "barycentric": (barycentric, "circle", 5),
    }
    lines = [Line(x, y, "", style.METHOD[form], width=1) for form, (y, _, _) in forms.items() if joined]
    return [
        *lines,
        *(Dots(x, y, form, style.METHOD[form], marker=m, size=size) for form, (y, m, size) in forms.items()),
    ]


def error_axis(chart: Chart, rounding: float) -> Chart:
    """The chart on whole decades that hug its errors, with the rounding level marked if they come near it."""
    errors = np.concatenate([floats(layer.y) for layer in chart.layers if isinstance(layer, Series)])
    errors = np.clip(errors[np.isfinite(errors)], rounding / 50, None)
    low, high = np.quantile(errors, 0.01, method="lower"), errors.max()  # a lucky few among hundreds do not count
    near_rounding = low < 1e3 * rounding
    if near_rounding:
        low, high = min(low, rounding), max(high, rounding)
    ylim = 10 ** np.floor(np.log10(low / 1.2)), 10 ** np.ceil(np.log10(high * 1.2))
    layers = error_chart("", "", chart.layers, rounding).layers if near_rounding else chart.layers
    return replace(chart, layers=layers, logy=True, ylim=ylim)
