"""The plots of the optimal study."""

from collections.abc import Callable

import numpy as np

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, error_chart
from explorer.studies.optimal import ErrorCurves, OptimalResult

_OPTIMAL = style.METHOD["optimal"]


def _chosen(x: float, y: float, label: str) -> Dots:
    return Dots([x], [y], label, style.RED, marker="ring", size=13, ornament=not label)


def eta_curve(result: OptimalResult) -> Chart:
    layers: list[Layer] = [
        Guides(0, axis="y", dash="solid"),
        Line(result.alphas, result.eta, "η", style.BLUE),
        Dots(result.zeros, 0 * result.zeros, "zeros", _OPTIMAL, size=8),
        _chosen(result.alpha, result.least_eta, "α*"),
    ]
    return Chart(f"The error factor η at x = {result.x:g}", "α", "η", layers)


def across_interval(result: OptimalResult) -> Chart:
    c = result.choices
    reasons = [
        (c.zero, "η = 0", _OPTIMAL),
        (~(c.zero | c.fallback), "least |η|", style.ORANGE),
        (c.fallback, "falls back to 0", style.METHOD["chebyshev"]),
    ]
    layers: list[Layer] = [Dots(c.x[taken], c.alphas[taken], label, color, size=4) for taken, label, color in reasons]
    layers.append(_chosen(result.x, result.alpha, "your x"))
    return Chart("α* across the interval", "upper limit x", "α*", layers, hint="Click to choose x.")


def adjoint_nodes(result: OptimalResult) -> Chart:
    matrix, row = result.matrix, result.row
    layers: list[Layer] = [
        Line([-1, 1], [-1, 1], "end of the integral", style.GREY, dash="dashed", width=1, ornament=True),
        Dots(matrix.nodes.ravel(), np.repeat(matrix.points, result.m + 1), "nodes of each row", _OPTIMAL, size=4),
        Dots(row.nodes[0], np.full(result.m + 1, result.x), "your x", style.RED, marker="ring", size=8),
    ]
    return Chart("Adjoint nodes: where each row samples f", "node", "upper limit x", layers)


def _compared(
    result: OptimalResult,
    title: str,
    xlabel: str,
    pick: Callable[[ErrorCurves], tuple[Array, Array]],
    logx: bool = False,
) -> Chart:
    def line(name: str, label: str, color: str) -> Line:
        return Line(*pick(result.sweeps[name]), label, color)

    x, y = pick(result.sweeps["optimal"])
    doubt = [result.reference.doubt] if result.reference.doubt > 10 * result.rounding else []
    layers: list[Layer] = [
        line("fixed", f"α = {result.fixed_alpha:g}", style.ORANGE),
        line("legendre", "Legendre", style.METHOD["legendre"]),
        line("chebyshev", "Chebyshev", style.METHOD["chebyshev"]),
        # Past m_max the cost drops back to Chebyshev's, and a line would double back.
        Dots(x, y, "optimal", _OPTIMAL) if logx else Line(x, y, "optimal", _OPTIMAL, marker="circle"),
        _chosen(x[result.m - 1], y[result.m - 1], ""),
        Guides(doubt, "reference in doubt below", style.RED, axis="y"),
    ]
    return error_chart(title, xlabel, layers, result.rounding, logx=logx, whole_x=True)


def point_errors(result: OptimalResult) -> Chart:
    return _compared(result, f"Error at x = {result.x:g}", "degree m", lambda sweep: (result.degrees, sweep.at_point))


def worst_errors(result: OptimalResult) -> Chart:
    title = f"Worst error over {style.counted(len(result.matrix.points), 'point')}"
    return _compared(result, title, "degree m", lambda sweep: (result.degrees, sweep.worst))


def cost(result: OptimalResult) -> Chart:
    title = "Worst error against its cost"
    return _compared(result, title, "function values", lambda sweep: (sweep.evaluations, sweep.worst), logx=True)
