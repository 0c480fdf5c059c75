"""The plots of a branch."""

from explorer.plots.charts import Plot
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.plots.solve.family import member_plots, nearest
from explorer.studies.solve.families import BranchResult


def _plots(result: BranchResult, along: float) -> dict[str, Plot]:
    return member_plots(result, round(along * (len(result.family) - 1)))


def _clicked(result: BranchResult, plot: str, x: float, y: float) -> dict[str, float]:
    k = nearest(result, plot, x, y)
    return {} if k is None else {"along": round(k / max(len(result.family) - 1, 1), 4)}


ALONG = Dial(
    "along", 0.5, "Look at", "The place along the branch, from 0 at one end to 1 at the other. A click picks it too."
)
DRAWING = Drawing(_plots, (ALONG,), _clicked)
