"""The plots that suit any function of two variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.plots import style
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import (
    Chart,
    Dots,
    Guides,
    Heatmap,
    Layer,
    Limits,
    Line,
    Plot,
    Surface,
    changes_sign,
    error_chart,
    steady_limits,
)
from explorer.plots.solve.drawing import Dial
from explorer.studies.solve.fields.degrees import DEGREES
from explorer.studies.solve.fields.result import FieldResult
from explorer.studies.solve.fields.sheets import RealPart, Sheets
from explorer.studies.solve.result import trusted
from explorer.studies.solve.sampling import evenly

_MOST_MAPS, _MOST_SURFACES = 6, 2
_MOST_SIDES = 3000  # of cells, for each variable

DEGREES_SHOWN = Dial(
    "degrees",
    "quick",
    "Error against n",
    "Each degree takes a whole solve, so only a few are tried unless you ask for all.",
    options={"As far as is quick": "quick", f"Up to n = {DEGREES[-1]}, however long": "all"},
)


def label(part: RealPart) -> str:
    return part.form.format(symbol(part.name))


def mapped(sheets: Sheets) -> dict[str, RealPart]:
    """The parts that get a map, by its name. An imaginary part would repeat the real one."""
    parts = [part for part in sheets.parts if part.take is not np.imag][:_MOST_MAPS]
    return {"map" + f"-{k}" * (k > 1): part for k, part in enumerate(parts, 1)}


def titled(sheets: Sheets, part: RealPart) -> str:
    """Such as "Re ψ(x, t)"."""
    return part.form.format(f"{symbol(part.name)}({', '.join(map(symbol, sheets.solution.variables))})")


def color_limits(part: RealPart) -> tuple[Limits, bool]:
    """They hold the extremes between a map's pixels too. Also whether the colours diverge."""
    top, diverging = max(-part.low, part.high), changes_sign([part.low, part.high])
    low, high = (-top, top) if diverging else (0.0 if abs(x) < 1e-7 * top else x for x in (part.low, part.high))
    return ((low, high) if high - low > 1e-9 * top else steady_limits(low, high)), diverging


def heatmap(sheets: Sheets, part: RealPart) -> Heatmap:
    sheet, (limits, diverging) = sheets.even, color_limits(part)
    scale: Any = "diverging" if diverging else "linear"
    return Heatmap(sheet.across, sheet.up, part.of(sheet.values), label(part), scale=scale, limits=limits)


def from_above(title: str, sheets: Sheets, layers: Sequence[Layer], **options: Any) -> Chart:
    xlim, ylim = (sheets.solution.domain[name] for name in (sheets.across, sheets.up))
    return Chart(title, symbol(sheets.across), symbol(sheets.up), layers, xlim=xlim, ylim=ylim, **options)


def surfaces(sheets: Sheets, of: str = "", height: int = 290) -> dict[str, Plot]:
    sheet, axes = sheets.coarse, (symbol(sheets.across), symbol(sheets.up))
    return {
        name.replace("map", "surface"): Surface(
            f"{titled(sheets, part)}{of} as a surface",
            *axes,
            label(part),
            sheet.across,
            sheet.up,
            part.of(sheet.values),
            diverging=color_limits(part)[1],
            height=height,
        )
        for name, part in list(mapped(sheets).items())[:_MOST_SURFACES]
    }


def curves(sheets: Sheets, x: Array, values: NDArray[Any]) -> list[Line]:
    """Every part of every unknown along a line. A modulus or a real unknown is drawn boldly."""
    looks: dict[Any, Any] = {"Re {}": {"width": 1.2}, "Im {}": {"width": 1.2, "dash": "dashed"}}
    return [
        Line(x, part.of(values), label(part), color(part), **looks.get(part.form, {"width": 2.5}))
        for part in sheets.parts
    ]


def color(part: RealPart) -> str:
    return style.SERIES[part.row % len(style.SERIES)]


def exact_curves(result: FieldResult, x: Array, across: Array, up: Array) -> list[Line]:
    """Only beside one polynomial: the adaptive solution would hide them."""
    exact = result.exact(across, up) if result.problem.n is not None and not result.exact_in_doubt else {}
    parts = [part for part in result.sheets.parts if part.name in exact]
    return [Line(x, part.take(exact[part.name]), "exact", style.RED, dash="dashed", width=1.5) for part in parts]


def probe(sheets: Sheets, x: float, across: float, up: float, digits: int) -> list[Dots]:
    """A ring on each curve, with the value in its label."""
    values = sheets.along(np.array([across]), np.array([up]))
    point, rings = sheets.point(across, up), []
    for part in mapped(sheets).values():
        value = float(part.of(values)[0])
        name = part.form.format(f"{symbol(part.name)}{point}")
        shown = trusted(value, max(10.0**-digits * sheets.sizes[part.name], 1e-10 * abs(value)))
        rings.append(Dots([x], [value], f"{name} = {shown}", color(part), marker="ring", size=10))
    return rings


def cut(title: str, sheets: Sheets, variable: str, layers: Sequence[Layer], **options: Any) -> Chart:
    """Curves against one variable. The axes hold the whole solution, so they keep still as the line moves."""
    names = list(map(symbol, sheets.solution.unknowns))
    ylim = steady_limits(min(part.low for part in sheets.parts), max(part.high for part in sheets.parts))
    xlim, ylabel = sheets.solution.domain[variable], ", ".join(names) if len(names) <= 4 else "value"
    return Chart(title, symbol(variable), ylabel, layers, xlim=xlim, ylim=ylim, **options)


def sides(sheets: Sheets, variable: str, name: str, shade: str = style.BLUE) -> Line:
    """The lines of the mesh on which one variable is constant."""
    every = sheets.sides[variable]
    place, start, stop = every[evenly(len(every), _MOST_SIDES)].T
    gap = np.full(place.size, np.nan)
    fixed, running = np.c_[place, place, gap].ravel(), np.c_[start, stop, gap].ravel()
    x, y = (running, fixed) if variable == sheets.up else (fixed, running)
    return Line(x, y, name + f" ({place.size} of {len(every)})" * (place.size < len(every)), shade, width=0.8)


def errors(result: FieldResult, degrees: str, **shape: Any) -> dict[str, Plot]:
    """Against the degree and, if there is an exact solution, from above."""
    plots: dict[str, Plot] = {"convergence": _convergence(result, degrees == "all")}
    if result.formulas:
        sheet, floor = result.sheets.even, EPS * max(result.sizes.values())
        limits = floor, max(100 * floor, *result.errors.values())
        title, name = "Error against the exact solution", "error"
        if result.exact_in_doubt:
            title, name = "Distance from the formula given as exact", "distance"
        layer = Heatmap(sheet.across, sheet.up, result.error_map, name, scale="log", limits=limits)
        plots["error"] = from_above(title, result.sheets, [layer], **shape)
    return plots


def _convergence(result: FieldResult, thorough: bool) -> Chart:
    problem, estimate = result.problem, result.solution.error_estimate
    found, finished = result.by_degree.errors(thorough)
    degrees, sizes = np.array(list(found), float), np.array(list(found.values()))
    lost, size = np.isnan(sizes), max(result.sizes.values())
    chosen, adaptive = (([], []), [estimate]) if problem.n is None else (([problem.n], [estimate]), [])
    layers: list[Layer] = [
        Guides(adaptive, "adaptive mesh", style.GREEN, axis="y"),
        Line(degrees, sizes, f"α = {problem.alpha:g}", marker="circle"),
        Dots(degrees[lost], np.full(lost.sum(), size), "no solution", style.RED, marker="x", size=8),
        Dots(*chosen, "your choice", style.GREY, marker="ring", size=13),
    ]
    options = {"whole_x": True, "xlim": (0, 1.05 * max([16, *found, problem.n or 0]))}
    hint = "" if finished else "Click for all, which takes longer."
    title = "Error of one polynomial" + ", at a few degrees" * (not finished)
    return error_chart(title, "degree n", layers, EPS * size, hint=hint, **options)


def clicked(sheets: Sheets, plot: str, x: float, y: float, shares: tuple[Dial, Dial]) -> dict[str, Any]:
    """A click on a picture from above moves the dials of the two variables, to their nearest steps."""
    if plot == "convergence":
        return {DEGREES_SHOWN.name: "all"}
    dials = {}
    for dial, variable, value in zip(shares, (sheets.across, sheets.up), (x, y), strict=True):
        share = np.interp(value, sheets.solution.domain[variable], dial.bounds)
        dials[dial.name] = round(round(share / dial.step) * dial.step, 12)
    return dials if plot in (*mapped(sheets), "mesh", "error") else {}
