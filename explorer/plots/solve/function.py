"""The plots that suit a solution and an eigenfunction alike."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.plots import style
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dots, Layer, Limits, Line, error_chart
from explorer.studies.solve.curves import Curve, Samples, envelope, thinned
from explorer.studies.solve.sampling import evenly

_MOST_MARKS = 600
_MOST_SERIES = 12  # of coefficients, each from its own piece
_ORDINALS = ("First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth")


def colors(samples: Samples) -> dict[str, str]:
    return dict(zip(samples.solution.unknowns, cycle(style.SERIES)))


def variable(samples: Samples) -> str:
    return symbol(samples.solution.variable)


def magnitude(samples: Samples, x: Array, size: Array) -> Curve:
    """An error or a residual. Only for one polynomial do its zeros tell something."""
    return thinned(x, size) if samples.solution.method == "one polynomial" else envelope(x, size)


def _lines(curves: dict[str, Curve], samples: Samples, order: int) -> list[Layer]:
    lines: list[Layer] = []
    for name, curve in curves.items():
        label, color = symbol(name, order), colors(samples)[name]
        if np.iscomplexobj(curve.y):
            lines.append(Line(curve.x, curve.y.real, f"Re {label}", color))
            lines.append(Line(curve.x, curve.y.imag, f"Im {label}", color, dash="dashed"))
        else:
            lines.append(Line(curve.x, curve.y, label, color))
    return lines


def _marks(samples: Samples, names: Sequence[str], order: int) -> Dots:
    """On the curves: the ends of the pieces or, for one polynomial, its nodes."""
    solution = samples.solution
    x, label = (solution.nodes, "nodes") if solution.method == "one polynomial" else (solution.breaks, "ends of pieces")
    x = x[(x >= samples.x[0]) & (x <= samples.x[-1])]
    kept = x[evenly(x.size, _MOST_MARKS // len(names))]
    label += f" ({kept.size} of {x.size})" * (kept.size < x.size)
    y = np.concatenate([solution[name](kept, derivative=order).real for name in names])
    return Dots(np.tile(kept, len(names)), y, label, style.GREY, size=6)


def _chart(title: str, samples: Samples, curves: dict[str, Curve], order: int, behind: Sequence[Layer] = ()) -> Chart:
    layers = [*behind, *_lines(curves, samples, order), _marks(samples, list(curves), order)]
    ylabel = ", ".join(symbol(name, order) for name in curves) if len(curves) <= 4 else "value"
    return Chart(title, variable(samples), ylabel, layers, ylim=_without_poles(curves, samples) if order else None)


def _without_poles(curves: dict[str, Curve], samples: Samples) -> Limits | None:
    """The range of derivatives away from where they are infinite, as that of √x is. None if they are not.

    Only toward such a point do the pieces shrink through twelve decades.
    """
    breaks, shown = samples.solution.breaks, list[Array]()
    widths = np.diff(breaks) / np.ptp(samples.x)
    if widths.min() > 1e-12:
        return None
    for curve in curves.values():
        wide = widths[np.clip(breaks.searchsorted(curve.x) - 1, 0, len(widths) - 1)] > 3e-3
        shown += [curve.y[wide].real, curve.y[wide].imag]
    y = np.concatenate(shown)
    if not (y.any() and max(np.abs(curve.y).max() for curve in curves.values()) > 100 * np.abs(y).max()):
        return None
    return float(y.min() - 0.05 * np.ptp(y)), float(y.max() + 0.05 * np.ptp(y))


def values(title: str, samples: Samples, behind: Sequence[Layer] = ()) -> Chart:
    curves = {name: thinned(samples.x, y) for name, y in zip(samples.solution.unknowns, samples.values, strict=True)}
    return _chart(title, samples, curves, 0, behind)


def derivatives(samples: Samples, of: str = "") -> dict[str, Chart]:
    return {
        f"derivative-{k}": _chart(f"{_ORDINALS[k - 1]} derivative{of}", samples, curves, k)
        for k, curves in enumerate(samples.derivatives, 1)
    }


def coefficients(samples: Samples, of: str = "") -> Chart:
    """A thin line for each piece, and for each unknown the largest over all its pieces."""
    thin, envelopes = [], []
    for name, series in samples.solution.coefficients.items():
        size = np.abs(series) / samples.sizes[name]
        degrees = np.arange(size.shape[1])
        label = symbol(name) + ", largest" * (len(size) > 1)
        envelopes.append(Line(degrees, size.max(axis=0), label, colors(samples)[name], marker="circle"))
        if len(size) > 1:
            rows = size[evenly(len(size), max(_MOST_SERIES // len(samples.sizes), 2))]
            thin += [np.c_[[degrees, row], [np.nan, np.nan]] for row in rows]
    x, y = np.hstack([np.empty((2, 0)), *thin])
    pieces = Line(x, y, "single pieces", style.GREY, width=0.6)
    title = f"Decay of the Chebyshev coefficients{of}"
    return error_chart(
        title, "degree", [pieces, *envelopes], EPS, ylabel="relative size", whole_x=True, ylim=(1e-19, 10)
    )


def residual(samples: Samples, of: str = "") -> Chart:
    several = len(samples.residuals) > 1
    curves = [magnitude(samples, curve.x, curve.y) for curve in samples.residuals]
    layers = [
        Line(curve.x, curve.y, f"equation {k}" if several else "between the nodes", color, width=1.2)
        for k, (curve, color) in enumerate(zip(curves, cycle(style.SERIES)), 1)
    ]
    sizes = np.concatenate([[1e-16], *(curve.y for curve in samples.residuals)])
    # The axis moves in steps of four decades, so that it seldom jumps under a slider.
    top = min(4 * math.ceil(np.log10(sizes[np.isfinite(sizes)].max()) / 4 + 0.05), 300)
    ylim = 10.0 ** (top - 12), 10.0**top
    return Chart(f"Residual{of}", variable(samples), "|left side − right side|", layers, logy=True, ylim=ylim)
