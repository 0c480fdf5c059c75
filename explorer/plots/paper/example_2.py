"""Figures 8 and 9: the errors and the correct digits of Example 2."""

from dataclasses import replace

import numpy as np

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Plot
from explorer.plots.paper.exhibit import MACHINE, NOT_PRINTED, QUOTED, Claim, Exhibit, spread, verdict
from explorer.plots.paper.layers import KINDS, by_degree, by_kind, error_axis
from explorer.studies.paper import printed
from explorer.studies.paper.example_2 import Example2

_ITERATIVE = f"iterative scheme ({printed.ITERATIVE_SOURCE}, quoted)"


def _digits(result: Example2, repeated: str) -> str:
    """At the largest degree."""
    return spread(result.digits(repeated)[-1], "{:.1f}".format)


class _Example2(Exhibit):
    formulas = (
        r"\frac{8(\sqrt2 - 1)}{3}\, u'' = u^5 \int_0^1 u(t)\,dt",
        "u(0) = 1",
        r"u(1) = \sqrt2 / 2",
        r"u_\text{exact} = 1 / \sqrt{1 + x}",
    )

    def answer(self, result: Example2) -> str:
        nodes, theirs, exact = result.degrees[-1] + 1, _digits(result, "hadamard"), _digits(result, "exact")
        return f"With {nodes} nodes the paper's matrices give {theirs} correct digits, and exact ones {exact}."

    def claims(self, result: Example2) -> list[Claim]:
        n = result.degrees[-1]
        said = f"over {printed.EXAMPLE_2_DIGITS} at n = {printed.EXAMPLE_2_DEGREE}"
        holds = result.digits("hadamard")[-1].min() > printed.EXAMPLE_2_DIGITS
        seconds = f"{printed.EXAMPLE_2_SECONDS} s", f"{style.number(result.seconds)} s"
        iterative = f"Points for {printed.ITERATIVE_DIGITS} digits, {printed.ITERATIVE_SOURCE}"
        return [
            Claim(
                "Correct digits, the paper's matrices",
                said,
                f"{_digits(result, 'hadamard')} at n = {n}",
                verdict(holds),
            ),
            Claim("Correct digits, exact matrices", NOT_PRINTED, f"{_digits(result, 'exact')} at n = {n}"),
            Claim("Time for one solution", *seconds, MACHINE),
            Claim(iterative, str(printed.ITERATIVE_POINTS), NOT_PRINTED, QUOTED),
        ]


class Figure8(_Example2):
    def caption(self, result: Example2) -> str:
        return "Example 2, a nonlocal boundary-value problem: largest error"

    def charts(self, result: Example2) -> dict[str, Plot]:
        charts = {
            kind: Chart(
                f"With {words}", "α", "absolute error", by_degree(result.degrees, result.alphas, result.errors[kind])
            )
            for kind, words in KINDS.items()
        }
        charts = {kind: error_axis(chart, result.rounding) for kind, chart in charts.items()}
        ends = np.ravel([chart.limits[1] for chart in charts.values()])
        return {kind: replace(chart, ylim=(ends.min(), ends.max())) for kind, chart in charts.items()}


class Figure9(_Example2):
    def caption(self, result: Example2) -> str:
        return "Example 2, a nonlocal boundary-value problem: correct digits"

    def charts(self, result: Example2) -> dict[str, Plot]:
        level = Guides(
            printed.ITERATIVE_DIGITS, f"iterative scheme, {printed.ITERATIVE_POINTS} points (quoted)", axis="y"
        )
        by_alpha: list[Layer] = [*by_degree(result.degrees, result.alphas, result.digits("hadamard")), level]
        by_cost = by_kind(np.add(result.degrees, 1), {kind: result.digits(kind).min(axis=1) for kind in KINDS})
        by_cost.append(
            Dots(printed.ITERATIVE_POINTS, printed.ITERATIVE_DIGITS, _ITERATIVE, style.GREY, marker="diamond", size=10)
        )
        return {
            "digits": Chart("Digits with the paper's matrices", "α", "correct digits", by_alpha),
            "cost": Chart("Digits at the worst α", "number of points", "correct digits", by_cost, logx=True),
        }
