"""The plots of a solution."""

import numpy as np

from explorer.core.checks import EPS
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, Plot, error_chart
from explorer.plots.solve import function
from explorer.plots.solve.drawing import Drawing
from explorer.plots.solve.function import symbol
from explorer.studies.solve.curves import MOST_POINTS, thinned
from explorer.studies.solve.sampling import evenly, outline
from explorer.studies.solve.solution import SolveResult


def _solution(result: SolveResult) -> Chart:
    """The exact solution is drawn only beside one polynomial: the pieces would hide it."""
    shown = result.exact.values() if result.problem.n is not None and not result.exact_in_doubt else ()
    curves = [thinned(result.samples.x, y) for y in shown]
    parts = [(c.x, y) for c in curves for y in ((c.y.real, c.y.imag) if np.iscomplexobj(c.y) else (c.y,))]
    behind = [Line(x, y, "exact", style.METHOD["reference"], dash="dashed") for x, y in parts]
    return function.values("Solution", result.samples, behind)


def _error(result: SolveResult) -> Chart:
    samples, layers = result.samples, list[Layer]()
    for name, difference in result.differences.items():
        curve = function.magnitude(samples, samples.x, difference)
        layers.append(Line(curve.x, curve.y, symbol(name), function.colors(samples)[name], width=1.2))
    layers.append(Guides(result.solution.error_estimate, "estimate", style.RED, axis="y"))
    title, ylabel = "Error against the exact solution", "absolute error"
    if result.exact_in_doubt:
        title, ylabel = "Distance from the formula given as exact", "distance"
    return error_chart(title, function.variable(samples), layers, EPS * max(samples.sizes.values()), ylabel=ylabel)


def _newton(result: SolveResult) -> Chart:
    steps = result.solution.newton_history
    where = {"marching": " on the hardest step", "collocation": ", mesh after mesh"}.get(result.solution.method, "")
    line = Line(np.arange(1, len(steps) + 1), steps, "correction", marker="circle")
    return error_chart(f"Newton's method{where}", "iteration", [line], EPS, ylabel="relative size", whole_x=True)


def _phase(result: SolveResult) -> Chart:
    """The other unknowns against the first, or a single one's slope against its value."""
    samples, (first, *others) = result.samples, result.solution.unknowns
    across, colors = samples.values[0], function.colors(samples)
    paths = {symbol(name): (y, colors[name]) for name, y in zip(others, samples.values[1:], strict=True)}
    paths = paths or {symbol(first, 1): (result.solution(samples.x, derivative=1), style.BLUE)}
    layers: list[Layer] = []
    for label, (y, color) in paths.items():
        kept = np.union1d(outline(y, MOST_POINTS), evenly(y.size, 4 * MOST_POINTS))
        layers.append(Line(across[kept], y[kept], label, color, width=1.4))
    starts = [y[0] for y, _ in paths.values()]
    label = f"{function.variable(samples)} = {samples.x[0]:.6g}"
    layers.append(Dots(np.full(len(starts), across[0]), starts, label, style.RED, marker="ring", size=9))
    return Chart("Phase portrait", symbol(first), ", ".join(paths) if len(paths) <= 4 else "value", layers)


def _argand(result: SolveResult) -> Chart:
    """The path of each unknown in the complex plane."""
    samples, layers = result.samples, list[Layer]()
    for (name, color), z in zip(function.colors(samples).items(), samples.values, strict=True):
        kept = np.union1d(outline(z, MOST_POINTS), evenly(z.size, 4 * MOST_POINTS))
        layers.append(Line(z.real[kept], z.imag[kept], symbol(name), color, width=1.4))
    first, label = samples.values[:, 0], f"{function.variable(samples)} = {samples.x[0]:.6g}"
    layers.append(Dots(first.real, first.imag, label, style.RED, marker="ring", size=9))
    return Chart("In the complex plane", "real part", "imaginary part", layers)


def _plots(result: SolveResult) -> dict[str, Plot]:
    samples, solution = result.samples, result.solution
    slope, *higher = function.derivatives(samples).items()
    plots: dict[str, Plot] = {"solution": _solution(result)}
    if np.iscomplexobj(samples.values):
        plots["phase"] = _argand(result)
    elif result.evolves and sum(solution.orders) > 1:
        plots["phase"] = _phase(result)
    plots |= [slope, ("coefficients", function.coefficients(samples))]
    if result.exact:
        plots["error"] = _error(result)
    if solution.newton_history:
        plots["newton"] = _newton(result)
    return plots | {"residual": function.residual(samples)} | dict(higher)


def _cover(result: SolveResult) -> Chart | None:
    pair = result.evolves and len(result.samples.sizes) == 2 and not np.iscomplexobj(result.samples.values)
    return _phase(result) if pair else None


DRAWING = Drawing(_plots, cover=_cover)
