"""The plots of an optimal-control problem."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from explorer.core.checks import EPS
from explorer.plots import style
from explorer.plots.answers import optimum
from explorer.plots.charts import Chart, Line, Plot, Table, error_chart, steady_limits
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.studies.solve.control import DEGREES, ControlResult
from explorer.studies.words import number

SHOWN = Dial(
    "shown",
    "path",
    "Show",
    "The comparison solves the problem again with one polynomial an arc, for many degrees and several α.",
    options={"The optimal path": "path", "Why α = ½: the error against n": "alphas"},
)


def _hamiltonian(result: ControlResult) -> Chart:
    """Its axis is no finer than that of its terms, so that a constant looks constant."""
    best, t = result.solution, optimum.times(result.solution)
    H = best.hamiltonian(t)
    size = max(np.abs(H).max(), abs(best.cost) / np.ptp(best.domain))
    is_flat = np.ptp(H) <= 1e-5 * size
    title = f"Hamiltonian: constant to {number(np.ptp(H), 1)}" if is_flat else "Hamiltonian"
    (chart,) = optimum.along(title, best, t, {"": H}, "H")
    return replace(chart, ylim=steady_limits(H.mean() - size, H.mean() + size) if is_flat else None)


def _convergence(result: ControlResult) -> Chart:
    best = result.solution
    lines = [
        Line(DEGREES, errors, f"α = {'½' if alpha == 0.5 else f'{alpha:g}'}", color, marker="circle")
        for (alpha, errors), color in zip(result.convergence.items(), cycle(style.SERIES))
    ]
    level = EPS * (abs(best.cost) or 1)
    return error_chart(
        "Error of the cost, with one polynomial an arc", "degree n", lines, level, whole_x=True, wide=True
    )


def _arcs(result: ControlResult) -> Table:
    best = result.solution
    rows = [(f"{a.start:.10g}", f"{a.end:.10g}", a.kind, ", ".join(a.active)) for a in best.arcs]
    rows += [(f"{time:.10g}", "", "touch", text) for time, text in best.touches]
    return Table("Arcs", ("From", "To", "Kind", "Active"), sorted(rows, key=lambda row: float(row[0])))


def _numbered(name: str, charts: list[Chart]) -> dict[str, Plot]:
    return {name + f"-{k + 1}" * bool(k): chart for k, chart in enumerate(charts)}


def _plots(result: ControlResult, shown: str) -> dict[str, Plot]:
    best, t = result.solution, optimum.times(result.solution)
    states, controls = optimum.path_charts(best)
    plots: dict[str, Plot] = {"alphas": _convergence(result)} if shown == "alphas" else {}
    plots |= _numbered("states", states[:1]) | _numbered("controls", controls) | _numbered("states", states)
    if best.costates:
        costates = {name: costate(t) for name, costate in best.costates.items()}
        plots["phase"] = optimum.phase_plane(best)
        plots |= _numbered("costates", optimum.along("Costate" + "s" * (len(costates) > 1), best, t, costates, "λ_"))
    return plots | {"hamiltonian": _hamiltonian(result), "arcs": _arcs(result)}


def _cover(result: ControlResult) -> Chart | None:
    """The control, if it has arcs to show."""
    return optimum.path_charts(result.solution)[1][0] if result.solution.switches.size else None


DRAWING = Drawing(_plots, (SHOWN,), cover=_cover, lead=2)
