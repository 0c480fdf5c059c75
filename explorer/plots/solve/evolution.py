"""The plots of a time-dependent solution. Time runs upward."""

import numpy as np

from explorer.plots import style
from explorer.plots.answers.symbols import symbol
from explorer.plots.charts import Chart, Dash, Dots, Guides, Layer, Line, Plot
from explorer.plots.solve import field
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.studies.solve.fields.evolution import EvolutionResult
from explorer.studies.solve.fields.sheets import RealPart, Sheets

_AS_A_SHARE = "as a share of its interval. A click on the map sets it too."
MOMENT = Dial("moment", 0.5, "Moment", f"The time of the snapshot, {_AS_A_SHARE}", step=0.005, plays=True)
PLACE = Dial("place", 0.4, "Place", f"The point whose history is shown, {_AS_A_SHARE}")


def _said(sheets: Sheets, variable: str, value: float) -> str:
    return f"{symbol(variable)} = {sheets.spelled(variable, value)}"


def _now(time: float) -> Guides:
    return Guides(time, "", style.RED, axis="y")


def _map(result: EvolutionResult, part: RealPart, x: float, time: float) -> Chart:
    sheets = result.sheets
    layers: list[Layer] = [field.heatmap(sheets, part), _now(time), Guides(x, "", style.RED, dash="dotted")]
    hint = "Click to choose a time and a place."
    if result.outruns_the_pictures:
        hint += " The run is long: quick oscillations may look like slow ones."
    return field.from_above(field.titled(sheets, part), sheets, layers, hint=hint)


def _snapshot(result: EvolutionResult, time: float) -> Chart:
    """Behind it stand the first and the last state. Dots mark the ends of the pieces, which move with the fronts."""
    sheets, t, layers = result.sheets, result.sheets.up, list[Layer]()
    leading = [part for part in sheets.parts if part.is_leading]
    dashes: tuple[Dash, Dash] = "dashed", "dotted"
    for end, dash in zip(sheets.solution.domain[t], dashes, strict=True):
        state, name = sheets.cut(t, end), _said(sheets, t, end)
        layers += [Line(state.x, part.of(state.y), name, style.GREY, dash=dash, width=1.2) for part in leading]
    state, ends = sheets.cut(t, time), np.unique(sheets.crossed(t, time))
    layers += field.curves(sheets, state.x, state.y) + field.exact_curves(result, state.x, state.x, np.array(time))
    if result.problem.n is None:
        heights = leading[0].of(sheets.at(ends, np.array([time])).values)[0]
        layers.append(Dots(ends, heights, "ends of pieces", style.GREY, size=5))
    return field.cut(f"At {_said(sheets, t, time)}", sheets, sheets.across, layers)


def _history(result: EvolutionResult, x: float, time: float) -> Chart:
    sheets = result.sheets
    history = sheets.cut(sheets.across, x)
    layers: list[Layer] = [*field.curves(sheets, history.x, history.y), Guides(time, "", style.RED)]
    return field.cut(f"At {_said(sheets, sheets.across, x)}", sheets, sheets.up, layers, height=290)


def _plots(result: EvolutionResult, moment: float, place: float, degrees: str) -> dict[str, Plot]:
    sheets = result.sheets
    x, time = sheets.at_share(sheets.across, place), sheets.at_share(sheets.up, moment)
    first, *others = [(name, _map(result, part, x, time)) for name, part in field.mapped(sheets).items()]
    mesh = (
        field.sides(sheets, sheets.up, "time steps", style.GREY),
        field.sides(sheets, sheets.across, "ends of pieces"),
    )
    return {
        **dict([first]),
        "snapshot": _snapshot(result, time),
        **field.surfaces(sheets),
        "history": _history(result, x, time),
        **dict(others),
        "mesh": field.from_above("The moving mesh", sheets, [*mesh, _now(time)], grid=False),
        **field.errors(result, degrees),
    }


DRAWING = Drawing(
    _plots,
    (MOMENT, PLACE, field.DEGREES_SHOWN),
    lambda result, plot, x, y: field.clicked(result.sheets, plot, x, y, (PLACE, MOMENT)),
    lambda result: Chart("", "", "", [field.heatmap(result.sheets, result.sheets.parts[0])]),
    lead=2,
)
