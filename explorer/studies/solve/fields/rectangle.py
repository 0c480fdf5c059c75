"""The result of `solve` on a rectangle."""

from dataclasses import dataclass

import numpy as np

from explorer.core.checks import Array
from explorer.studies.problem import Problem
from explorer.studies.solve.fields.result import FieldResult
from explorer.studies.solve.fields.sheets import Sheets
from explorer.studies.words import listed_first, rounded_away


@dataclass(frozen=True, eq=False)
class RectangleResult(FieldResult):
    name = "rectangle"
    settings = ("guess",)

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return len(problem.variables) == 2

    @property
    def discretisation(self) -> str:
        if self.problem.n is not None:
            return f"with one polynomial on {self.problem.n + 1} × {self.problem.n + 1} nodes"
        across, up = (np.unique(ends).size - 1 for ends in self.sheets.cells.values())
        return f"on {across} × {up} cells" if across * up > 1 else "on 1 cell"

    @property
    def proviso(self) -> str:
        """Each exception is named by its point on the boundary, or else by its middle."""
        points, reach = [], 0.0
        for box in self.solution.exceptions:
            point = []
            for name, (a, b) in box.items():
                point.append(next((end for end in (a, b) if end in self.solution.domain[name]), (a + b) / 2))
                reach = max(reach, point[-1] - a, b - point[-1])
            points.append(self.sheets.point(*point))
        return f"except within {rounded_away(0, reach)} of {listed_first(points)}"


def line_through(sheets: Sheets, across: float, up: float, angle: float) -> tuple[Array, Array]:
    """Points from side to side that crowd where the mesh does, across and up.

    The line passes through two shares of the intervals, at an angle in degrees as if the rectangle were a square.
    """
    start, turn = np.array([across, up]), np.radians(angle)
    direction = np.round([np.cos(turn), np.sin(turn)], 12)
    low, high = np.array([sheets.solution.domain[name] for name in (sheets.across, sheets.up)]).T
    grid = sheets.fine.across, sheets.fine.up
    crossings = [((grid[k] - low[k]) / (high[k] - low[k]) - start[k]) / direction[k] for k in np.flatnonzero(direction)]
    s = np.unique(np.concatenate(crossings))
    s = s[(s >= max(each.min() for each in crossings)) & (s <= min(each.max() for each in crossings))]
    x, y = (low + (high - low) * (start + s[:, None] * direction)).clip(low, high).T
    return x, y
