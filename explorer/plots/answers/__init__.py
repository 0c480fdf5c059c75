"""`explorer.plot`: any answer of the core as a HoloViews object. A new kind of answer registers its `charts`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import singledispatch
from itertools import cycle
from typing import Any

import numpy as np

from explorer.core import (
    Approximation,
    Branch,
    FieldApproximation,
    Optimum,
    Rule,
    Spectrum,
    Sweep,
    TelegraphSolution,
    approximate,
    checks,
)
from explorer.core.checks import Domain
from explorer.core.errors import collect_warnings
from explorer.plots import style
from explorer.plots.answers import optimum
from explorer.plots.answers.families import family_charts
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dots, Heatmap, Layer, Line, changes_sign
from explorer.studies.solve.curves import thinned

_EVEN_POINTS = 600
_CELLS = 200  # along each side of a map


def plot(answer: Any, domain: Any = None, *, label: str | None = None) -> Any:
    """A solution, an approximation, a spectrum or a rule, or a list of them, as a HoloViews object.

    Text or a callable needs a `domain`; for a function of the core, that is the part to show. `label` names a single
    curve in the legend. The result shows in a notebook, composes with `*` and `+`, and takes `.opts`.
    """
    from explorer.plots.answers.composable import composable

    if isinstance(answer, list | tuple) and answer:
        return composable([chart for item in answer for chart in _of(item, domain)], label, overlaid=True)
    return composable(_of(answer, domain), label)


def _of(answer: Any, domain: Any) -> list[Chart]:
    if domain is None:
        return charts(answer)
    if isinstance(answer, Approximation):
        return [_curves(answer, checks.domain(domain))]
    if isinstance(answer, FieldApproximation):
        if not isinstance(domain, Mapping) or not set(domain) <= set(answer.variables):
            raise checks.refusal("domain", domain, f"intervals by name, for {' or '.join(answer.variables)}")
        return _field(answer, answer.domain | {name: checks.domain(ends) for name, ends in domain.items()})
    return charts(approximate(answer, domain))


@singledispatch
def charts(answer: Any) -> list[Chart]:
    """The pictures that tell most of an answer, side by side."""
    raise checks.refusal("answer", answer, "a result of explorer.core, or text or a callable with a domain")


@charts.register
def _function(answer: Approximation) -> list[Chart]:
    return [_curves(answer, answer.window)]


def _curves(function: Approximation, window: Domain) -> Chart:
    breaks = function.breaks
    x = (breaks[:-1, None] + np.diff(breaks)[:, None] * np.sin(np.linspace(0, np.pi / 2, 48)) ** 2).ravel()
    x = np.union1d(np.linspace(*window, _EVEN_POINTS), x[(x > window[0]) & (x < window[1])])
    names = [symbol(name) for name in getattr(function, "unknowns", [function.name])]
    layers: list[Layer] = []
    for name, y, color in zip(names, np.atleast_2d(function(x)), cycle(style.SERIES)):
        parts = {f"Re {name}": y.real, f"Im {name}": y.imag} if np.iscomplexobj(y) else {name: y}
        for label, part in parts.items():
            curve = thinned(x, part)
            layers.append(Line(curve.x, curve.y, label, color, dash="dashed" if label[:3] == "Im " else "solid"))
    return Chart("", symbol(function.variable or "x"), ", ".join(names) if len(names) <= 4 else "value", layers)


@charts.register
def _optimum(answer: Optimum) -> list[Chart]:
    """One unknown of it is a function like any other."""
    if len(answer.unknowns) == 1:
        return _function(answer)
    return [chart for part in optimum.path_charts(answer) for chart in part]


@charts.register
def _spectrum(answer: Spectrum) -> list[Chart]:
    """Complex eigenvalues in their plane, and otherwise the first eigenfunctions."""
    values = answer.values
    if np.iscomplexobj(values):
        return [Chart("", "Re λ", "Im λ", [Dots(values.real, values.imag, "λ", size=8)])]
    each = [charts(function[function.unknowns[0]])[0] for function in answer.functions[: len(style.SERIES)]]
    if isinstance(answer.functions[0], FieldApproximation):
        return [replace(chart, title=f"λ = {value:.6g}") for chart, value in zip(each, values, strict=False)]
    lines = [
        Line(line.x, line.y, f"λ = {value:.6g}", color)
        for chart, value, color in zip(each, values, style.SERIES, strict=False)
        if isinstance(line := chart.layers[0], Line)
    ]
    return [Chart("", each[0].xlabel, each[0].ylabel, lines)]


@charts.register
def _family(answer: Sweep | Branch) -> list[Chart]:
    return family_charts(answer)


@charts.register
def _rule(answer: Rule) -> list[Chart]:
    return [Chart("", "x", "weight", [Dots(answer.nodes, answer.weights, f"{answer.n + 1} nodes")])]


@charts.register
def _telegraph(answer: TelegraphSolution) -> list[Chart]:
    return _maps("u", answer.grid, {"x": (0, answer.length), "t": (0, answer.time)})


@charts.register(FieldApproximation)
def _field(answer: Any, window: dict[str, Domain] | None = None) -> list[Chart]:
    parts = list(answer) if hasattr(answer, "unknowns") else [answer]
    return [chart for part in parts for chart in _maps(symbol(part.name), part.grid, window or answer.domain)]


def _maps(name: str, grid: Callable[..., Any], domain: dict[str, Domain]) -> list[Chart]:
    """A function of two variables from above, at the centres of equal cells."""
    x, y = (a + (b - a) * (np.arange(_CELLS) + 0.5) / _CELLS for a, b in domain.values())
    with collect_warnings():  # a picture claims no digits
        z, (across, up) = grid(x, y).T, map(symbol, domain)
    maps = []
    for label, part in ({f"Re {name}": z.real, f"Im {name}": z.imag} if np.iscomplexobj(z) else {name: z}).items():
        layer = Heatmap(x, y, part, label, scale="diverging" if changes_sign(part) else "linear")
        maps.append(Chart(label, across, up, [layer]))
    return maps
