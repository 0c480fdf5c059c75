"""The pictures of a sweep or a branch: its solutions together, and its numbers against the parameter."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from explorer.core import Branch, FieldSolution, Spectrum, Sweep
from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dots, Layer, Line
from explorer.studies.solve.curves import thinned
from explorer.studies.solve.sampling import evenly, sample_points

CURVES = 7  # in one picture
_SHADES = style.SEQUENTIAL[45:215]  # without the ends, which vanish on black and on white
_POINTS = 300


def varied(family: Sweep | Branch) -> list[str]:
    """The names of the parameters. The last runs along the axis."""
    return list(family.over) if isinstance(family, Sweep) else [family.parameter]


def member_label(family: Sweep | Branch, k: int, names: Sequence[str] | None = None, digits: int = 4) -> str:
    return ", ".join(f"{symbol(name)} = {family.table[name][k]:.{digits}g}" for name in names or varied(family))


def profile(solution: Any, unknown: int = 0) -> tuple[Array, Array, str, str]:
    """One curve that stands for a solution, with the labels of its axes."""
    function = solution.functions[0] if isinstance(solution, Spectrum) else solution
    name = function.unknowns[unknown]
    if isinstance(function, FieldSolution):
        (across, ends), (other, (a, b)) = sorted(function.domain.items(), key=lambda pair: pair[0] == "t")
        x, held = np.linspace(*ends, _POINTS), b if function.method.startswith("slabs") else (a + b) / 2
        y = function[name](x, held) if across == function.variables[0] else function[name](held, x)
        where = f" at {symbol(other)} = {held:.4g}"
    else:
        across, where, x = function.variable, "", sample_points([function], _POINTS, 1.0)
        y = function[name](x)
    curve = thinned(x, y.real, 4 * _POINTS)
    return curve.x, curve.y, symbol(across), "Re " * np.iscomplexobj(y) + symbol(name) + where


def curves(family: Sweep | Branch, unknown: int = 0) -> Chart:
    """Some solutions, evenly through the family, in shades that run from the first to the last."""
    solved = np.array([k for k, solution in enumerate(family.solutions) if solution is not None], dtype=int)
    shown = solved[evenly(solved.size, CURVES)].tolist()
    layers: list[Layer] = []
    xlabel, ylabel, labels = "", "", list[str]()
    for k, shade in zip(shown, evenly(len(_SHADES), len(shown)), strict=True):
        x, y, xlabel, ylabel = profile(family.solutions[k], unknown)
        labels.append(member_label(family, k, digits=3))
        again = f" ({labels.count(labels[-1])})" * (labels[-1] in labels[:-1])  # a branch may return to a value
        layers.append(Line(x, y, labels[-1] + again, _SHADES[shade]))
    return Chart("Solutions", xlabel, ylabel, layers)


def quantities(family: Sweep | Branch) -> dict[str, Mapping[str, Array]]:
    """What to plot against the parameter, by its label. Eigenvalues share one picture, as do a report's modes."""
    groups: dict[str, dict[str, Array]] = {}
    for name, column in family.table.items():
        if name not in (*varied(family), "error_estimate", "status", "fold"):
            label, _, part = ("λ", "", name[7:]) if name[:7] == "lambda_" else name.partition(", mode ")
            parts = {f"Re {label}": column.real, f"Im {label}": column.imag} if np.iscomplexobj(column) else {}
            for each, values in (parts or {symbol(label): column}).items():
                groups.setdefault(each, {})[part] = values
    if not groups and (solved := [solution for solution in family.solutions if solution is not None]):
        peaks = [np.nan if each is None else max(profile(each)[1], key=abs) for each in family.solutions]
        return {f"peak of {profile(solved[0])[3]}": {"": np.array(peaks)}}
    return dict(groups)


def against(family: Sweep | Branch, label: str, columns: Mapping[str, Array]) -> Chart:
    """One line for each column, and for each value of the other parameters."""
    *others, name = varied(family)
    x, colors, layers = family.table[name].real, cycle(style.SERIES), list[Layer]()
    length = len(family.over[name]) if isinstance(family, Sweep) else len(x)
    for part, y in columns.items():
        for start in range(0, len(x), length)[: 2 * len(style.SERIES)]:
            run = slice(start, start + length)
            legend = ", ".join(filter(None, [part, member_label(family, start, others) if others else ""]))
            marked = isinstance(family, Sweep) and length <= 40
            layers.append(Line(x[run], y[run], legend, next(colors), marker="circle" if marked else None))
        if isinstance(family, Branch):
            layers.append(Dots(x[family.fold_indices], y[family.fold_indices], "fold", style.ORANGE, size=9))
    decades = x.min() > 0 and x.max() >= 100 * x.min() and np.median(x) < 0.1 * x.max()
    return Chart(f"{label} against {symbol(name)}", symbol(name), label, layers, logx=bool(decades))


def family_charts(family: Sweep | Branch) -> list[Chart]:
    return [*(against(family, *each) for each in list(quantities(family).items())[:3]), curves(family)]
