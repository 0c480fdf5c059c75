"""The plots of the matrix study."""

from dataclasses import replace

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.plots import style
from explorer.plots.charts import Area, Chart, Dots, Heatmap, Layer, Line, Marker, error_chart
from explorer.studies.matrix import MatrixResult

_FORMULAS: dict[str, tuple[str, str, Marker]] = {
    "product": ("1 / Π(xᵢ − xⱼ)", style.PURPLE, "x"),
    "root": ("√((1 − xᵢ²) wᵢ)", style.ORANGE, "ring"),
    "sine": ("sin(arccos xᵢ) √wᵢ", style.BLUE, "circle"),
}


def _as_printed(title: str, values: Array, label: str, *marks: Layer) -> Chart:
    """A heatmap with row 0 at the top."""
    index = np.arange(len(values))
    layers = [Heatmap(index, index, values, label, scale="diverging"), *marks]
    return Chart(title, "column i", "row j", layers, ylim=(len(values) - 0.5, -0.5), whole_x=True, whole_y=True)


def entries(result: MatrixResult) -> Chart:
    chosen = Dots([result.entry.column], [result.entry.row], "chosen entry", style.ORANGE, marker="ring", size=13)
    chart = _as_printed(f"The matrix of order {result.choice.order}", result.matrix, "entry", chosen)
    return replace(chart, hint="Click an entry.")


def difference(result: MatrixResult) -> Chart:
    largest = np.abs(result.difference).max()
    size = f"at most {style.number(largest)}" if largest else "none, it is the same matrix"
    return _as_printed(f"Difference from {result.other}: {size}", result.difference, "difference")


def entry(result: MatrixResult) -> Chart:
    e, order = result.entry, result.choice.order
    area = "the entry" if order == 1 else "the entry: Lᵢ times the kernel of this order"
    layers: list[Layer] = [
        Area(e.area_x, e.integrand, area, style.GREEN),
        Line(e.x, e.lagrange, f"Lagrange polynomial Lᵢ, i = {e.column}", style.BLUE),
        Dots(result.nodes, np.arange(len(result.nodes)) == e.column, "nodes", style.GREY, size=5),
    ]
    return Chart(
        f"Entry ({e.row}, {e.column}) is this area: {style.number(result.matrix[e.row, e.column], 6)}",
        "x",
        "value",
        layers,
    )


def weights(result: MatrixResult) -> Chart:
    x, largest = result.nodes, np.abs(result.integration_weights).max()
    # The three kinds differ in size by any factor, so each is shown against its own largest.
    layers = [
        Dots(x, result.weights / (result.weights.max() or 1), "Gegenbauer", style.ORANGE, marker="ring", size=9),
        Dots(x, result.integration_weights / largest, "plain integration", style.BLUE, size=5),
        Dots(x, result.barycentric_weights, "barycentric", style.PURPLE, marker="x"),
    ]
    a, b = result.choice.domain
    xlim = a - 0.03 * (b - a), b + 0.03 * (b - a)
    return Chart("Nodes and the three kinds of weight", "node x", "weight / largest of its kind", layers, xlim=xlim)


def formula_errors(result: MatrixResult) -> Chart:
    place = np.linspace(0, 1, len(result.nodes))  # against x itself, the nodes that matter would crowd into the ends
    layers = [
        Dots(place, result.formula_errors[name], label, color, marker=marker, size=8 if marker == "ring" else 5)
        for name, (label, color, marker) in _FORMULAS.items()
    ]
    title = "The paper's formulas for barycentric weights, on Gauss nodes"
    return error_chart(title, "node i / n", layers, EPS, ylabel="relative error")
