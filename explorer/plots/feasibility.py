"""The plots of the feasibility study."""

import numpy as np

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Heatmap, Layer, Line, Table
from explorer.studies.feasibility import FeasibilityResult

_NEIGHBOURS = 4  # nodes shown on either side of the one concerned


def margin_map(result: FeasibilityResult) -> Chart:
    n, chosen = result.chosen
    # On a fine grid a failure is thinner than a pixel, so it gets a marker, edged to stand out from every colour.
    layers: list[Layer] = [
        Heatmap(result.ns, result.across, result.margins.T, "margin", scale="log", limits=(1e-10, 1)),
        Dots(*result.failures, "", "#ffffff", marker="diamond", size=19, ornament=True),
        Dots(*result.failures, "divides by zero", style.RED, marker="diamond", size=14),
        Dots([n], [chosen], "", "#ffffff", marker="ring", size=23, ornament=True),
        Dots([n], [chosen], "your pair", style.PURPLE, marker="ring", size=20),
    ]
    by_m = result.kind == "fixed"
    title = "The margin: how near a Legendre point comes to a node"
    room = 0.5 + 0.008 * result.ns[-1]  # for a marker on the edge
    xlim, ylabel = (1 - room, result.ns[-1] + room), "degree m" if by_m else "α"
    return Chart(
        title,
        "degree n",
        ylabel,
        layers,
        xlim=xlim,
        whole_x=True,
        whole_y=by_m,
        wide=True,
        height=290,
        hint="Click a pair.",
    )


def closest_approach(result: FeasibilityResult) -> Chart:
    detail, found = result.detail, result.detail.approach
    low, high = np.r_[-1, detail.nodes, 1].take([found.i + 1 - _NEIGHBOURS, found.i + 1 + _NEIGHBOURS], mode="clip")
    x, values = detail.curve
    seen = (low <= x) & (x <= high)
    verdict = "collision" if found.collides else "closest node"
    layers: list[Layer] = [
        Guides([found.limit] if found.limit <= high else [], "upper limit"),
        Line(x, np.where(seen, values, np.nan), "", style.GREY, width=1.5),
        Dots(detail.nodes, 0 * detail.nodes, "nodes", style.GREY, marker="square"),
        Dots(*detail.more_points, "with one more", style.ORANGE, marker="triangle", size=9, fit=False),
        Dots(*detail.points, "Legendre points", style.BLUE, size=8, fit=False),
        Line([found.node] * 2, [0, 1], verdict, style.RED, dash="dotted", ornament=True),
    ]
    title = f"Row {found.j}: Legendre point {found.k} {'lands on' if found.collides else 'misses'} node {found.i}"
    if not found.collides:
        title += f" by {style.number(abs(found.point - found.node))}"
    room = 0.03 * (high - low)
    return Chart(title, "x", f"L(x) of node {found.i}", layers, xlim=(low - room, high + room), height=210)


def cures(result: FeasibilityResult) -> Table:
    rows = [
        (
            cure.name,
            "not needed" if cure.margin is None else style.number(cure.margin),
            "divides by zero" if cure.error is None else style.number(cure.error),
        )
        for cure in result.detail.cures
    ]
    subject = "the matrix" if result.kind == "square" else f"row {result.detail.approach.j}"
    header = "Construction", "Margin", "Error on polynomials"
    return Table(f"What each cure does to {subject}", header, rows, saved=True)
