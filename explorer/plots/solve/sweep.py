"""The plots of a sweep."""

from explorer.core import limits
from explorer.plots.answers.families import curves
from explorer.plots.charts import Plot
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.plots.solve.family import member_plots, nearest
from explorer.studies.solve.families import SweepResult


def _plots(result: SweepResult, member: int) -> dict[str, Plot]:
    return member_plots(result, min(member, len(result.family)) - 1)


def _clicked(result: SweepResult, plot: str, x: float, y: float) -> dict[str, int]:
    return {} if (k := nearest(result, plot, x, y)) is None else {"member": k + 1}


MEMBER = Dial(
    "member",
    1,
    "Look at no.",
    "The member of the sweep to look at closely. A click on its point picks it too.",
    bounds=(1, limits.PAGE_MEMBERS),
    softbounds=(1, 30),
    step=1,
)
DRAWING = Drawing(_plots, (MEMBER,), _clicked, lambda result: curves(result.family))
