"""The plots of the conditioning study."""

import numpy as np

from explorer.core.checks import Array
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, error_chart
from explorer.studies.conditioning import GRID, ConditioningResult


def _against_n(result: ConditioningResult, quantity: str) -> list[Layer]:
    layers: list[Layer] = []
    for way, sweep in result.against_n.items():
        layers.append(Line(sweep.at, getattr(sweep, quantity), way, style.METHOD[way], marker="circle"))
    chosen = [getattr(attempt, quantity) for attempt in result.chosen.values()]
    return [*layers, Dots([result.n] * len(chosen), chosen, "your choice", style.GREY, marker="ring", size=13)]


def _slope_guide(n: Array, values: Array, slope: str) -> Line:
    return Line(n, values, f"slope {slope}", style.GREY, dash="dashed", width=1.5, fit=False, ornament=True)


def condition_numbers(result: ConditioningResult) -> Chart:
    """The guide runs a decade below the curve that it goes with."""
    sweep = result.against_n["differentiation"]
    n, anchor = sweep.at[sweep.at >= 16], sweep.condition[sweep.at == 32]
    layers = [_slope_guide(n, anchor / 10 * (n / 32) ** 4, "4: n⁴"), *_against_n(result, "condition")]
    return Chart(
        "Condition number against n", "degree n", "condition number", layers, logx=True, whole_x=True, logy=True
    )


def errors(result: ConditioningResult) -> Chart:
    guide = _slope_guide(np.empty(0), np.empty(0), "")
    if law := result.power_law:
        guide = _slope_guide(law.degrees, law.factor / 10 * law.degrees**law.slope, f"−{-law.slope:.1f}")
    layers = [guide, *_against_n(result, "error")]
    return error_chart("Worst error against n", "degree n", layers, result.rounding, logx=True, whole_x=True)


def solutions(result: ConditioningResult) -> Chart:
    layers = [
        Line(GRID, result.exact, "exact", style.METHOD["reference"], width=5),
        Line(GRID, result.chosen["integration"].u, "integration", style.METHOD["integration"]),
        Line(
            GRID, result.chosen["differentiation"].u, "differentiation", style.METHOD["differentiation"], dash="dashed"
        ),
    ]
    return Chart(f"The solution at n = {result.n}", "x", "u(x)", layers)


def digits_lost(result: ConditioningResult) -> Chart:
    sweep = result.against_alpha
    seen = np.log10(np.maximum(sweep.error / result.rounding, 1))
    layers: list[Layer] = [
        Guides(result.alpha, "your α"),
        Line(sweep.at, np.minimum(result.digits_lost, 16), "by the matrix's norm alone", style.PURPLE, dash="dashed"),
        Line(
            sweep.at, np.minimum(seen, 16), "wrong in u, by integration", style.METHOD["integration"], marker="circle"
        ),
    ]
    return Chart(f"What a large α costs at n = {result.n}", "α", "digits lost, of 16", layers, ylim=(-0.6, 16.6))
