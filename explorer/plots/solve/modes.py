"""The plots of eigenvalues and modes on a rectangle."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads `ndimage` at its first use

from explorer.plots import style
from explorer.plots.charts import Chart, Heatmap, Labels, Layer, Line, Plot
from explorer.plots.solve import field, rectangle, spectrum
from explorer.plots.solve.drawing import Drawing
from explorer.studies.solve.fields.modes import ModesResult

_MOST_TILES = 12
_PIXELS, _GAP, _CAPTION = 80, 8, 20  # along each side of a tile, beside it, and above it
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
_ROOM = 1.5  # the width of a chart over its height


class Tiling(NamedTuple):
    """The modes that are shown together, in rows from the top."""

    modes: range
    columns: int
    rows: int

    @classmethod
    def of(cls, result: ModesResult, k: int) -> "Tiling":
        modes = range(len(result.spectrum))[k - k % _MOST_TILES :][:_MOST_TILES]
        columns = min(max(round(math.sqrt(len(modes) * _ROOM / _aspect(result))), 1), len(modes), 4)
        return cls(modes, columns, math.ceil(len(modes) / columns))

    def corner(self, k: int) -> tuple[int, int]:
        """The lower left pixel of a mode's tile."""
        row, column = divmod(k - self.modes[0], self.columns)
        return column * (_PIXELS + _GAP), (self.rows - 1 - row) * (_PIXELS + _CAPTION)


def _aspect(result: ModesResult) -> float:
    return rectangle.shape(result.sheets[0])["aspect"]


def _grid(result: ModesResult, chosen: int) -> Chart:
    """One map holds them all, each scaled to a height of 1. Where a mode is only rounding, it has no nodal lines."""
    tiling, values, errors = Tiling.of(result, chosen), result.spectrum.values, result.spectrum.error_estimates
    z = np.full((tiling.rows * (_PIXELS + _CAPTION), tiling.columns * (_PIXELS + _GAP) - _GAP), np.nan)
    for k in tiling.modes:
        sheets, (left, bottom) = result.sheets[k], tiling.corner(k)
        centres = (a + (b - a) * (np.arange(_PIXELS) + 0.5) / _PIXELS for a, b in sheets.solution.domain.values())
        tile = sheets.at(*centres).values[0].real
        z[bottom : bottom + _PIXELS, left : left + _PIXELS] = tile / (np.abs(tile).max() or 1)
    x, y = (np.arange(0.5, count, dtype=float) for count in z.shape[::-1])
    places = np.add([tiling.corner(k) for k in tiling.modes], [_PIXELS / 2, _PIXELS + 0.4 * _CAPTION])
    shown = [value if value.imag else value.real for value in np.where(np.abs(values) > errors, values, 0)]
    texts = [f"{k + 1}: {shown[k]:z.{2 if values[k].imag else 4}g}".replace("j", "i") for k in tiling.modes]
    frame = tiling.corner(chosen) + _PIXELS * _SQUARE
    nearby = scipy.ndimage.maximum_filter(np.nan_to_num(np.abs(z)), 3)
    layers: list[Layer] = [
        Heatmap(x, y, z, scale="diverging", limits=(-1, 1)),
        rectangle.level_curves(x, y, np.where(nearby > 1e-6, z, np.nan), [0]),
        Line(frame[:, 0], frame[:, 1], "", style.ORANGE, ornament=True),
        Labels(places[:, 0], places[:, 1], "", style.GREY, texts=texts, ornament=True),
    ]
    aspect, hint = _aspect(result) * x.size / y.size, "Click on one to look at it."
    title = f"{'Real parts of the modes' if np.iscomplexobj(values) else 'The modes'}, with λ and the nodal lines"
    shape: dict[str, Any] = {"xlim": (-1, x.size + 1), "ylim": (-1, y.size + 1), "height": rectangle.HEIGHT}
    return Chart(title, "pixel across", "pixel up", layers, aspect=aspect, bare=True, hint=hint, **shape)


def _plots(result: ModesResult, mode: int) -> dict[str, Plot]:
    k = min(mode, len(result.spectrum)) - 1
    sheets, of = result.sheets[k], f" of mode {k + 1}"
    shape = rectangle.shape(sheets)
    maps = {
        name: field.from_above(field.titled(sheets, part) + of, sheets, rectangle.contours(sheets, part), **shape)
        for name, part in field.mapped(sheets).items()
    }
    return {
        f"modes-{k // _MOST_TILES + 1}": _grid(result, k),
        "values": spectrum.value_table(result),
        **maps,
        **field.surfaces(sheets, of, rectangle.HEIGHT),
        "spectrum": spectrum.spectrum_chart(result, k),
        "error": spectrum.value_errors(result),
        "mesh": rectangle.mesh(sheets),
    }


def _clicked(result: ModesResult, plot: str, x: float, y: float) -> dict[str, int]:
    if not plot.startswith("modes-"):
        return spectrum.clicked(result, plot, x, y)
    tiling = Tiling.of(result, (int(plot.removeprefix("modes-")) - 1) * _MOST_TILES)
    return {
        "mode": 1 + min(tiling.modes, key=lambda k: math.dist(tiling.corner(k), (x - _PIXELS / 2, y - _PIXELS / 2)))
    }


DRAWING = Drawing(_plots, (spectrum.MODE,), _clicked, lambda result: Chart("", "", "", _grid(result, 0).layers[:2]))
