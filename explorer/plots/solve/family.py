"""What the plots of a sweep and of a branch share. One member is looked at closely, and a click picks it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.core import Spectrum
from explorer.plots import style
from explorer.plots.answers import charts, families
from explorer.plots.charts import Chart, Dots, Plot, Table
from explorer.studies.solve.families import FamilyResult, shown
from explorer.studies.solve.sampling import evenly

_MOST_CHARTS = 8
_MOST_ROWS = 60


@lru_cache(maxsize=2)
def _whole(result: FamilyResult) -> tuple[dict[str, tuple[Chart, list[np.ndarray]]], list[Chart], Table]:
    """All that does not depend on the member: each quantity's chart with its columns, the curves, and the table."""
    family, table = result.family, result.family.table
    each = list(families.quantities(family).items())[:_MOST_CHARTS]
    against = {
        f"against-{k}": (families.against(family, label, columns), list(columns.values()))
        for k, (label, columns) in enumerate(each, 1)
    }
    first = next((solution for solution in family.solutions if solution is not None), None)
    count = len(getattr(first.functions[0] if isinstance(first, Spectrum) else first, "unknowns", ()))
    kept = np.union1d(evenly(len(family), _MOST_ROWS), getattr(family, "fold_indices", [])).astype(int)
    if hasattr(family, "folds"):
        kept = np.array(sorted({0, *family.fold_indices, len(family) - 1}))
    rows = [[shown(name, column[k]) for name, column in table.items()] for k in kept]
    title = "Ends and folds" if hasattr(family, "folds") else "Table" + ", in part" * (len(kept) < len(family))
    header = [{"error_estimate": "error", "fold": ""}.get(name, name) for name in table]
    return (
        against,
        [families.curves(family, k) for k in range(min(count, 4))],
        Table(title, header, rows, wide=len(rows) > 4),
    )


def member_plots(result: FamilyResult, k: int) -> dict[str, Plot]:
    family, (against, curves, table) = result.family, _whole(result)
    x, label = family.table[families.varied(family)[-1]].real, families.member_label(family, k, digits=6)
    marked: dict[str, Plot] = {}
    for name, (chart, columns) in against.items():
        ring = Dots(
            np.full(len(columns), x[k]), [y[k] for y in columns], "looked at", style.RED, marker="ring", size=14
        )
        marked[name] = replace(chart, layers=[*chart.layers, ring], hint="Click a point to see its solution.")
    own = [] if family.solutions[k] is None else charts(family.solutions[k])
    member = {f"solution-{j}": replace(chart, title=f"At {label}") for j, chart in enumerate(own[:2], 1)}
    together = {f"curves-{j}": chart for j, chart in enumerate(curves, 1)}
    return dict([*list(marked.items())[:1], *member.items(), *together.items()]) | marked | {"table": table}


def nearest(result: FamilyResult, plot: str, x: float, y: float) -> int | None:
    """The member at a click, as the eye measures distance."""
    if plot not in (against := _whole(result)[0]):
        return None
    chart, columns = against[plot]
    scale = (lambda z: np.log(np.abs(z))) if chart.logx else np.asarray
    xs, (across, up) = result.family.table[families.varied(result.family)[-1]].real, chart.limits
    distances = np.hypot(2 * (scale(xs) - scale(x)) / np.ptp(scale(across)), (np.array(columns) - y) / np.ptp(up))
    return int(np.nan_to_num(distances, nan=np.inf).min(axis=0).argmin())
