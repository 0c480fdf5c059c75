"""The plots of eigenvalues and eigenfunctions."""

from itertools import cycle

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, Plot, Table, error_chart
from explorer.plots.solve import function
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.studies.solve.curves import DENSITY, SPREAD, sampled, thinned
from explorer.studies.solve.sampling import sample_points
from explorer.studies.solve.spectrum import SpectrumResult, trusted


def _places(result: SpectrumResult) -> tuple[np.ndarray, np.ndarray]:
    """Where the chart of the spectrum puts each eigenvalue."""
    values = result.spectrum.values
    return (values.real, values.imag) if np.iscomplexobj(values) else (np.arange(1.0, len(values) + 1), values)


def spectrum_chart(result: SpectrumResult, k: int) -> Chart:
    x, y = _places(result)
    layers: list[Layer] = [
        Dots(x, y, "λ", size=8),
        Dots([x[k]], [y[k]], f"number {k + 1}", style.RED, marker="ring", size=15),
    ]
    if np.iscomplexobj(result.spectrum.values):
        return Chart("Eigenvalues in the complex plane", "Re λ", "Im λ", layers)
    edges = [edge for ends in result.spectrum.continuum for edge in ends if np.isfinite(edge)]
    layers += [Guides(edges, "continuous spectrum starts", style.GREY, axis="y")] * bool(edges)
    return Chart("Eigenvalues", "number", "λ", layers, whole_x=True, xlim=(0.5, x.size + 0.5))


def value_table(result: SpectrumResult) -> Table:
    spectrum, errors = result.spectrum, None if result.exact_in_doubt else result.errors
    columns = {
        "Number": [str(k + 1) for k in range(len(spectrum))],
        "λ": list(map(trusted, spectrum.values, spectrum.error_estimates)),
        "Estimated error": [style.number(error) for error in spectrum.error_estimates],
    }
    if errors is not None:
        columns["True error"] = [style.number(error) for error in errors]
    return Table("Eigenvalues and their errors", list(columns), list(zip(*columns.values(), strict=True)))


def value_errors(result: SpectrumResult) -> Chart:
    count = len(result.spectrum)
    numbers = np.arange(1, count + 1)
    estimates = result.spectrum.error_estimates / result.sizes
    layers: list[Layer] = [Dots(numbers, estimates, "estimated", style.RED, marker="ring", size=9)]
    if result.errors is not None and not result.exact_in_doubt:
        layers.append(Dots(numbers, result.errors / result.sizes, "against the nearest exact value"))
    options = {"ylabel": "relative error", "whole_x": True, "xlim": (0.5, count + 0.5)}
    return error_chart("Error of each eigenvalue", "number", layers, EPS, **options)


def _eigenfunctions(result: SpectrumResult, k: int) -> Chart:
    """As many as there are colours, among them number k + 1, which is drawn boldly."""
    functions, most = result.spectrum.functions, len(style.SERIES)
    start, first = k - k % most, functions[0]
    layers: list[Layer] = []
    x = sample_points(functions[start : start + most], SPREAD, DENSITY)
    for j, color in zip(range(start, min(start + most, len(functions))), cycle(style.SERIES)):
        curve = thinned(x, functions[j][first.unknowns[0]](x).real)
        layers.append(Line(curve.x, curve.y, str(j + 1), color, width=3 if j == k else 1.2))
    name = "Re " * np.iscomplexobj(result.spectrum.values) + function.symbol(first.unknowns[0])
    return Chart("Eigenfunctions", function.symbol(first.variable), name, layers)


def _plots(result: SpectrumResult, mode: int) -> dict[str, Plot]:
    k = min(mode, len(result.spectrum)) - 1
    samples, of = sampled(result.spectrum.functions[k]), f" of eigenfunction {k + 1}"
    return {
        "eigenfunctions": _eigenfunctions(result, k),
        "values": value_table(result),
        "spectrum": spectrum_chart(result, k),
        "solution": function.values(f"Eigenfunction {k + 1}", samples),
        "error": value_errors(result),
        "coefficients": function.coefficients(samples, of),
        "residual": function.residual(samples, of),
        "derivative-1": function.derivatives(samples, of)["derivative-1"],
    }


def clicked(result: SpectrumResult, plot: str, x: float, y: float) -> dict[str, int]:
    xs, ys = _places(result)
    nearest = np.hypot((xs - x) / (np.ptp(xs) or 1), (ys - y) / (np.ptp(ys) or 1)).argmin()
    return {"mode": 1 + int(nearest)} if plot == "spectrum" else {}


def _cover(result: SpectrumResult) -> Chart | None:
    """The phase of a complex eigenfunction may hang on rounding, and so would its picture."""
    return spectrum_chart(result, 0) if np.iscomplexobj(result.spectrum.values) else None


MODE = Dial(
    "mode",
    1,
    "Look at no.",
    "The eigenfunction to look at closely. A click on its eigenvalue picks it too.",
    bounds=(1, limits.EIGENVALUES),
    softbounds=(1, 30),
    step=1,
)
DRAWING = Drawing(_plots, (MODE,), clicked, _cover)
