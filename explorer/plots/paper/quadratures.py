"""Figures 2 to 4: the errors of the basis and the barycentric quadrature."""

import numpy as np

from explorer.core.formulas import formula
from explorer.core.formulas.printing import brief
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Plot
from explorer.plots.paper.exhibit import Claim, Exhibit, scientific, signed, verdict
from explorer.plots.paper.layers import both_forms, error_axis
from explorer.studies.paper.quadratures import FORMS, NodeErrors, node_errors

_OTHERS = "#b0b0b0"
_NOISE = 10  # rounding levels: two errors below this cannot be told apart


def _panels(result: NodeErrors, row: int, n: int) -> dict[str, Plot]:
    nodes, k, alpha = result.nodes[n], result.chosen, result.alphas[result.chosen]
    errors = np.array([result.errors[n, form] for form in FORMS])
    others = np.arange(len(result.alphas)) != k
    at_nodes: list[Layer] = [
        Dots(np.tile(nodes[others].ravel(), 2), errors[:, others].ravel(), "the other α", _OTHERS, size=3),
        *both_forms(nodes[k], *errors[:, k], joined=False),
    ]
    worst: list[Layer] = [
        Guides(alpha, "the α singled out"),
        *both_forms(result.alphas, *errors.max(axis=2), joined=True),
    ]
    left = Chart(f"n = {n}: error at each node, α = {signed(alpha)}", "x", "absolute error", at_nodes)
    right = Chart(f"n = {n}: largest error for each α", "α", "absolute error", worst)
    return {f"nodes-{row}": error_axis(left, result.rounding), f"worst-{row}": error_axis(right, result.rounding)}


def _gap(result: NodeErrors) -> float:
    """The largest difference between the two forms' errors, at any node."""
    return max(np.abs(result.errors[n, "basis"] - result.errors[n, "barycentric"]).max() for n in result.degrees)


class QuadratureFigure(Exhibit):
    remark = "The two forms are one matrix, up to rounding. Click a plot over α to single out another value."

    def __init__(self, name: str, f: str, spelled: str, *, matched: bool = False) -> None:
        settings = {"f": f, "degrees": "20, 80", "alphas": "-0.25(0.25)2", "highlight": 0.0}
        super().__init__(name, f"errors for {spelled}", node_errors, **settings)
        self._spelled, self._matched = spelled, matched

    def caption(self, result: NodeErrors) -> str:
        text = result.reference.text
        f = self._spelled if text == self.settings["f"] else brief(formula(text).tree)
        return f"Errors of the two quadratures for f(x) = {f}"

    def answer(self, result: NodeErrors) -> str:
        worst = ", ".join(f"{style.number(result.worst(n, 'barycentric').max())} at n = {n}" for n in result.degrees)
        return f"The two forms' errors differ by at most {style.number(_gap(result))}. The largest is {worst}."

    def charts(self, result: NodeErrors) -> dict[str, Plot]:
        return {name: panel for row in enumerate(result.degrees, 1) for name, panel in _panels(result, *row).items()}

    def claims(self, result: NodeErrors) -> list[Claim]:
        claims = []
        for n in result.degrees:
            worst = np.array([result.worst(n, form) for form in FORMS])
            levels = np.maximum(worst, _NOISE * result.rounding)
            holds = (levels.max(axis=0) < 10 * levels.min(axis=0)).all()
            both = " and ".join(scientific(error, 2) for error in worst.max(axis=1))
            claims.append(Claim(f"Largest error, basis and barycentric, n = {n}", "same order", both, verdict(holds)))
        if self._matched:
            gap = _gap(result)
            least = min(result.worst(n, "basis").min() for n in result.degrees)
            quantity = "Largest difference of the two errors"
            claims.append(Claim(quantity, "almost none", scientific(gap, 2), verdict(gap < least / 100)))
        return claims

    def notes(self, result: NodeErrors) -> list[str]:
        if result.reference.doubt <= _NOISE * result.rounding:
            return []
        return [f"Errors below {style.number(result.reference.doubt, 1)} mean nothing: the true integral is in doubt."]
