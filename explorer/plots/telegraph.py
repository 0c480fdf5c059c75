"""The plots of the telegraph study. Those that take a `share` show the moment at that share of the run."""

import numpy as np

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.charts import (
    Chart,
    Dots,
    Guides,
    Heatmap,
    Layer,
    Line,
    Surface,
    changes_sign,
    error_chart,
    steady_limits,
)
from explorer.studies.telegraph import TelegraphResult

_TOP_ROW = 270  # pixels


def _against(result: TelegraphResult) -> str:
    return "" if result.exact_fits else ", by the adaptive solution"


def _reference_name(result: TelegraphResult) -> str:
    return "exact" if result.exact_fits else "adaptive solution"


def _doubt(result: TelegraphResult) -> Guides:
    doubt = [result.doubt] if result.doubt > 1000 * result.rounding else []
    return Guides(doubt, "reference in doubt below", style.RED, axis="y")


def _surface(result: TelegraphResult, title: str, label: str, z: Array, diverging: bool) -> Surface:
    x, t = result.solution.x, result.solution.t
    return Surface(title, "x", "t", label, x[::2], t[::2], z[::2, ::2], diverging=diverging, height=_TOP_ROW)


def surface(result: TelegraphResult) -> Surface:
    u = result.solution.u
    return _surface(result, "The solution u(x, t)", "u", u, changes_sign(u))


def error_surface(result: TelegraphResult) -> Surface:
    return _surface(result, f"Error{_against(result)}", "error", result.differences, False)


def flat_map(result: TelegraphResult, share: float) -> Chart:
    solution = result.solution
    layers: list[Layer] = [
        Heatmap(solution.x, solution.t, solution.u, "u", scale="diverging" if changes_sign(solution.u) else "linear"),
        Guides(solution.t[result.moment(share)], "the moment shown", style.ORANGE, axis="y"),
    ]
    return Chart("The solution from above", "x", "t", layers, hint="Click to choose the moment.")


def snapshot(result: TelegraphResult, share: float) -> Chart:
    solution, row = result.solution, result.moment(share)

    def curve(u: Array | None) -> tuple[Array, Array]:
        return (np.empty(0), np.empty(0)) if u is None else (solution.x, u[row])

    layers = [
        Line(solution.x, solution.u[row], "computed", style.BLUE, width=3),
        Line(*curve(result.reference), _reference_name(result), style.ORANGE, dash="dashed"),
        Line(*curve(None if result.exact_fits else result.exact), "given, but no solution", style.GREY, dash="dotted"),
    ]
    return Chart(
        f"At t = {solution.t[row]:.4g}", "x", "u", layers, ylim=steady_limits(solution.u.min(), solution.u.max())
    )


def error_snapshot(result: TelegraphResult, share: float) -> Chart:
    solution, row = result.solution, result.moment(share)
    errors = result.differences
    layers: list[Layer] = [
        _doubt(result),
        Guides(errors.max(), "largest of the run", style.ORANGE, axis="y"),
        Line(solution.x, errors[row], f"|computed − {_reference_name(result)}|", style.BLUE),
    ]
    return error_chart(f"Error at t = {solution.t[row]:.4g}", "x", layers, result.rounding)


def convergence(result: TelegraphResult) -> Chart:
    degrees, errors = result.convergence.degrees, result.convergence.errors
    chosen = ([], []) if result.n is None else ([result.n], [result.error])
    layers: list[Layer] = [
        _doubt(result),
        Line(degrees, errors["hadamard"], "the paper's matrices", style.METHOD["hadamard"], marker="square"),
        Line(degrees, errors["exact"], "exact matrices", style.METHOD["exact"], marker="circle"),
        Dots(*chosen, "your choice", style.GREY, marker="ring", size=13),
    ]
    title = f"Worst error of one polynomial{_against(result)}"
    return error_chart(title, "degree n", layers, result.rounding, whole_x=True)
