"""The plots of a solution on a rectangle."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from contourpy import contour_generator

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Layer, Line, Plot, round_step
from explorer.plots.solve import field
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.studies.solve.fields.rectangle import RectangleResult, line_through
from explorer.studies.solve.fields.sheets import RealPart, Sheets

HEIGHT = 310  # pixels
_INK = "#303030"
_LEAST_BANDS = 8

_AS_A_SHARE = "A point on the cut, as a share of the rectangle's {}. A click on the map sets it too."
ACROSS = Dial("across", 0.5, "Cut: across", _AS_A_SHARE.format("width"))
UP = Dial("up", 0.5, "Cut: up", _AS_A_SHARE.format("height"))
ANGLE = Dial(
    "angle",
    0.0,
    "Cut: angle",
    "In degrees, as if the rectangle were a square: 0 runs across, 90 up, and 45 along a diagonal.",
    bounds=(0, 180),
    step=1,
)


def shape(sheets: Sheets) -> dict[str, Any]:
    """The rectangle's own proportions, unless they leave too little to see."""
    width, height = (np.ptp(sheets.solution.domain[name]) for name in (sheets.across, sheets.up))
    return {"aspect": float(np.clip(width / height, 0.5, 4)), "height": HEIGHT}


def level_curves(x: Array, y: Array, z: Array, levels: Iterable[float]) -> Line:
    """All as one line, which NaN breaks."""
    chunks = contour_generator(x, y, z, line_type="ChunkCombinedNan").multi_lines(list(levels))
    points = [np.r_[chunk, [[np.nan, np.nan]]] for ((chunk,),) in chunks if chunk is not None]  # type: ignore[misc]
    path = np.vstack([np.empty((0, 2)), *points])
    return Line(path[:, 0], path[:, 1], color=_INK, width=0.8, fit=False, ornament=True)


def contours(sheets: Sheets, part: RealPart) -> list[Layer]:
    """Filled, at round values. A level that the solution only touches, as along a side, gets no line."""
    colors = field.heatmap(sheets, part)
    low, high = colors.color_limits
    band = round_step((high - low) / _LEAST_BANDS)
    first, last = np.floor(low / band + 1e-3), np.ceil(high / band - 1e-3)
    inner = np.asarray(colors.z)[1:-1, 1:-1]
    levels = [level for level in band * np.arange(first + 1, last) if np.abs(inner - level).max() > 1e-3 * band]
    lines = level_curves(sheets.even.across[1:-1], sheets.even.up[1:-1], inner, levels)
    return [replace(colors, limits=(first * band, last * band), band=band), lines]


def mesh(sheets: Sheets) -> Chart:
    sides = [field.sides(sheets, variable, "sides of cells") for variable in (sheets.across, sheets.up)]
    return field.from_above("The mesh", sheets, sides, grid=False, **shape(sheets))


def _plots(result: RectangleResult, across: float, up: float, angle: float, degrees: str) -> dict[str, Plot]:
    sheets = result.sheets
    point = sheets.at_share(sheets.across, across), sheets.at_share(sheets.up, up)
    path = line_through(sheets, across, up, angle)
    marks: list[Layer] = [
        Line(path[0][[0, -1]], path[1][[0, -1]], "", style.RED, dash="dashed", ornament=True),
        Dots(*point, "", style.RED, marker="ring", size=10, ornament=True),
    ]
    options = {"hint": "Click to move the cut.", **shape(sheets)}
    first, *others = [
        (name, field.from_above(field.titled(sheets, part), sheets, contours(sheets, part) + marks, **options))
        for name, part in field.mapped(sheets).items()
    ]
    return {
        **dict([first]),
        "cut": _cut(result, path, point, steep=45 < angle < 135),
        **dict(others),
        **field.surfaces(sheets, height=HEIGHT),
        "mesh": mesh(sheets),
        **field.errors(result, degrees, **shape(sheets)),
    }


def _cut(result: RectangleResult, path: tuple[Array, Array], point: tuple[float, float], steep: bool) -> Chart:
    sheets, x = result.sheets, path[steep]
    start, end = (sheets.point(path[0][k], path[1][k]) for k in (x.argmin(), x.argmax()))
    layers: list[Layer] = [*field.curves(sheets, x, sheets.along(*path)), *field.exact_curves(result, x, *path)]
    layers += field.probe(sheets, point[steep], *point, result.digits)
    return field.cut(f"The cut from {start} to {end}", sheets, (sheets.across, sheets.up)[steep], layers, height=HEIGHT)


DRAWING = Drawing(
    _plots,
    (ACROSS, UP, ANGLE, field.DEGREES_SHOWN),
    lambda result, plot, x, y: field.clicked(result.sheets, plot, x, y, (ACROSS, UP)),
    lambda result: Chart("", "", "", contours(result.sheets, result.sheets.parts[0])),
    lead=2,
)
