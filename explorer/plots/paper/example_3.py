"""Figure 10 and Table 1: the telegraph equation of Example 3."""

import math

import numpy as np

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Line, Plot, Surface
from explorer.plots.paper.exhibit import (
    NOT_PRINTED,
    QUOTED,
    ROUNDING,
    Claim,
    Exhibit,
    error_verdict,
    scientific,
    signed,
)
from explorer.plots.paper.layers import KINDS, by_kind, error_axis
from explorer.studies.paper import printed
from explorer.studies.paper.example_3 import Example3, Table1

_SURFACE_HEIGHT = 260  # pixels
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _claim(n: int, error: float, kind: str = "hadamard") -> Claim:
    quantity, said = f"Error at t = 1, n = {n}, {KINDS[kind]}", printed.TABLE_1.get(n)
    if said is None:
        return Claim(quantity, NOT_PRINTED, scientific(error))
    return Claim(quantity, scientific(said), scientific(error), error_verdict(said, error))


class _Example3(Exhibit):
    formulas = (
        r"u_{tt} + 2\pi^2 u_t + \pi^2 u = u_{xx} + e^{-t} \sin \pi x",
        r"u_\text{exact} = e^{-t} \sin \pi x",
    )


class Figure10(_Example3):
    def caption(self, result: Example3) -> str:
        return f"The telegraph equation, n = {result.n}, α = {signed(result.alpha)}, {KINDS[result.repeated]}"

    def answer(self, result: Example3) -> str:
        nodes, said = result.n + 1, printed.TABLE_1.get(result.n)
        beside = f" (printed: {scientific(said)})" if said else ""
        return f"With {nodes} × {nodes} nodes the largest error at t = 1 is {scientific(result.final_error)}{beside}."

    def charts(self, result: Example3) -> dict[str, Plot]:
        def surface(title: str, label: str, z: np.ndarray) -> Surface:
            return Surface(title, "x", "t", label, result.grid, result.grid, z, height=_SURFACE_HEIGHT)

        power = math.floor(math.log10(max(result.final_error, result.rounding)))
        final = Line(result.grid, result.errors[-1] / 10.0**power, "", style.METHOD[result.repeated])
        return {
            "exact": surface("The exact solution", "u", result.exact),
            "computed": surface("The computed solution", "u", result.computed),
            "error": surface("The absolute error", "error", result.errors),
            "final": Chart("The absolute error at t = 1", "x", f"error / 10{str(power).translate(_RAISED)}", [final]),
        }

    def claims(self, result: Example3) -> list[Claim]:
        everywhere = Claim("Error over all x and t", NOT_PRINTED, scientific(result.errors.max()))
        return [_claim(result.n, result.final_error, result.repeated), everywhere]


class TableOne(_Example3):
    has_figure = False
    remark = "The system magnifies rounding, so errors level off near 1e-14, and near 1e-13 with exact matrices."

    def caption(self, result: Table1) -> str:
        return f"The telegraph equation, α = {signed(result.alpha)}: largest error at t = 1"

    def answer(self, result: Table1) -> str:
        n, hadamard, exact = result.degrees[0], result.errors["hadamard"][0], result.errors["exact"][0]
        beside = f" (printed: {scientific(printed.TABLE_1[n])})" if n in printed.TABLE_1 else ""
        theirs = f"{scientific(hadamard)}{beside}"
        return f"At n = {n} the paper's matrices give an error of {theirs}, and exact ones {scientific(exact)}."

    def charts(self, result: Table1) -> dict[str, Plot]:
        degrees, said, quoted = np.array(result.degrees), printed.TABLE_1, printed.HERMITE_ERRORS
        rings = Dots(list(said), list(said.values()), "printed", style.GREY, marker="ring", size=14)
        label = f"{printed.HERMITE_SOURCE} (quoted)"
        other = Line(np.add(list(quoted), 1), list(quoted.values()), label, style.GREY, dash="dashed", marker="diamond")
        by_n, by_cost = [rings, *by_kind(degrees, result.errors)], [*by_kind(degrees + 1, result.errors), other]
        charts = {
            "degrees": Chart("Largest error at t = 1", "degree n", "absolute error", by_n, whole_x=True),
            "cost": Chart("Against a fourth-order method", "points in x", "absolute error", by_cost),
        }
        return {name: error_axis(chart, result.rounding) for name, chart in charts.items()}

    def claims(self, result: Table1) -> list[Claim]:
        claims = [_claim(n, error) for n, error in zip(result.degrees, result.errors["hadamard"], strict=True)]
        for n, hadamard, exact in zip(result.degrees, result.errors["hadamard"], result.errors["exact"], strict=True):
            remark = f"{style.number(hadamard / exact)} times smaller" if exact > ROUNDING else "limited by rounding"
            claims.append(Claim(f"Error at t = 1, n = {n}, {KINDS['exact']}", NOT_PRINTED, scientific(exact), remark))
        for cells, error in printed.HERMITE_ERRORS.items():
            quantity = f"{printed.HERMITE_SOURCE}, h = 1/{cells}, k = 1/{printed.HERMITE_STEPS}"
            claims.append(Claim(quantity, scientific(error), NOT_PRINTED, QUOTED))
        return claims
