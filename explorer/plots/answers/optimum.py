"""The pictures of an optimal path."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dots, Guides, Labels, Layer, Line, steady_limits
from explorer.studies.solve.curves import DENSITY, MOST_POINTS, SPREAD
from explorer.studies.solve.sampling import evenly, sample_points

_UNLIKE = 12  # how much less than the whole axis a curve may span, before it gets a chart of its own
_MOST_CHARTS = 3


def primed(name: str) -> str:
    return symbol(name.rstrip("'"), name.count("'"))


def times(best: Any) -> Array:
    """With a point just before each switch, so that a jump is drawn upright."""
    t = sample_points([best], SPREAD, DENSITY)
    before = best.switches - 1e-9 * np.ptp(best.domain)
    return np.union1d(t[evenly(t.size, MOST_POINTS)], np.append(before, best.switches).clip(*best.domain))


def states(best: Any, t: Array) -> dict[str, Array]:
    return {name: best[name.rstrip("'")](t, derivative=name.count("'")) for name in best.costates}


def controls(best: Any, t: Array) -> dict[str, Array]:
    """Where none is named, as in the calculus of variations, the highest derivatives."""
    orders = {
        name: order for name, order in zip(best.unknowns, best.orders, strict=True) if not (order and best.controls)
    }
    return {name + "'" * order: best[name](t, derivative=order) for name, order in orders.items()}


def along(title: str, best: Any, t: Array, curves: Mapping[str, Array], prefix: str = "") -> list[Chart]:
    """Curves with their bounds and the arcs. Those of very unlike size go on separate charts."""
    colors, groups = dict(zip(curves, cycle(style.SERIES))), list[list[str]]()
    for name in curves:
        group = next((group for group in groups if _are_alike([curves[other] for other in (*group, name)])), None)
        if group is None and len(groups) < _MOST_CHARTS:
            groups.append(group := [])
        (groups[-1] if group is None else group).append(name)
    charts = []
    for group in groups:
        labels = {name: prefix + primed(name) for name in group}
        layers: list[Layer] = [Guides(best.switches, "switch" * bool(best.switches.size), dash="dotted")]
        for name in group if not prefix else ():
            layers += [
                Line(t, y, "bound", colors[name], dash="dashed", width=1, fit=False)
                for y in best.bounds_at(t).get(name, [])
            ]
        layers += [Line(t, curves[name], labels[name], colors[name]) for name in group]
        listed = ", ".join(labels.values()) if len(group) <= 4 else "value"
        charts.append(Chart(f"{title}: {listed}" if groups[1:] else title, symbol(best.variable), listed, layers))
    return charts


def _are_alike(curves: list[Array]) -> bool:
    """One that is constant counts by its size."""
    spans = [np.ptp(y) if np.ptp(y) > 1e-7 * np.abs(y).max() else np.abs(y).max() for y in curves]
    whole = np.ptp(curves)
    return all(whole <= _UNLIKE * span or span <= 1e-9 * whole for span in spans)


def with_arcs(chart: Chart, best: Any) -> Chart:
    """With the kind of each arc that is wide enough, above the curves."""
    values = np.concatenate([layer.y for layer in chart.layers if isinstance(layer, Line) and layer.fit])
    low, high = steady_limits(values.min(), values.max())
    arcs = [
        arc
        for arc in best.arcs
        if arc.end - arc.start > 0.09 * np.ptp(best.domain) and (best.arcs[1:] or arc.kind != "free")
    ]
    middles, room = [(arc.start + arc.end) / 2 for arc in arcs], 0.14 * (high - low)
    names = Labels(
        middles, [high + room / 3] * len(arcs), "", style.GREY, texts=[arc.kind for arc in arcs], ornament=True
    )
    return Chart(chart.title, chart.xlabel, chart.ylabel, [*chart.layers, names], ylim=(low, high + room))


def path_charts(best: Any) -> tuple[list[Chart], list[Chart]]:
    """Of the states, and of the controls."""
    t = times(best)
    title = "Control" if best.controls else "Highest derivative"
    steering = along(title + "s" * (len(own := controls(best, t)) > 1), best, t, own)
    return along("State" + "s" * (len(best.costates) > 1), best, t, states(best, t)), [
        with_arcs(c, best) for c in steering
    ]


def phase_plane(best: Any) -> Chart:
    """The second state against the first. A single state has its costate instead."""
    t = times(best)
    curves = {primed(name): y for name, y in states(best, t).items()}
    curves |= {f"λ_{primed(name)}": costate(t) for name, costate in best.costates.items()}
    (across, x), (up, y), *_ = curves.items()
    at = np.searchsorted(t, best.switches)
    layers: list[Layer] = [
        Line(x, y, "path"),
        Dots(x[at], y[at], "switch", style.ORANGE, size=8),
        Dots(x[:1], y[:1], "start", style.RED, marker="ring", size=9),
    ]
    return Chart("Phase plane", across, up, layers)
