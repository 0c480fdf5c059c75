"""A function of two variables, sampled on grids and along lines, for drawing or for a file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.errors import collect_warnings
from explorer.studies.solve.curves import Curve
from explorer.studies.solve.sampling import mesh_points

MAP_POINTS = 301, 201  # across and up
CELL_POINTS = 24  # a little more than a cell has nodes


@dataclass(frozen=True, eq=False)
class Sheet:
    """values[unknown, row, column] at across[column] and up[row]."""

    across: Array
    up: Array
    values: NDArray[Any]


@dataclass(frozen=True)
class RealPart:
    """A real unknown, or the modulus, the real or the imaginary part of a complex one, with its range."""

    name: str
    form: str  # of its label
    row: int
    take: Callable[[Any], Any]
    low: float
    high: float

    @property
    def is_leading(self) -> bool:
        """Whether it is the one part of its unknown that has its magnitude."""
        return self.form in ("{}", "|{}|")

    def of(self, values: NDArray[Any]) -> Array:
        return self.take(values[self.row])


@dataclass(frozen=True, eq=False)
class Sheets:
    """A `FieldSolution`, to draw with one variable across and the other up. Each sheet is sampled when asked for."""

    solution: Any
    across: str
    up: str

    def ordered(self, across: Any, up: Any) -> tuple[Any, Any]:
        """In the order of the solution's arguments."""
        return (across, up) if self.solution.variables[0] == self.across else (up, across)

    def at_share(self, variable: str, share: float) -> float:
        a, b = self.solution.domain[variable]
        return min(a + share * (b - a), b)

    def spelled(self, variable: str, value: float) -> str:
        """With enough digits to place it in its interval, even one that is far from zero."""
        a, b = self.solution.domain[variable]
        digits = 5 + max(round(np.log10(max(-a, b) / (b - a))), 0)
        return f"{value if abs(value) > 1e-14 * (b - a) else 0:.{digits}g}"

    def point(self, across: float, up: float) -> str:
        return "({}, {})".format(*self.ordered(self.spelled(self.across, across), self.spelled(self.up, up)))

    def at(self, across: Array, up: Array) -> Sheet:
        with collect_warnings():  # of points among the exceptions, which the answer names
            values = self.solution.grid(*self.ordered(across, up))
        values = values.reshape(-1, *values.shape[-2:])
        return Sheet(across, up, values.swapaxes(1, 2) if self.solution.variables[0] == self.across else values)

    def along(self, across: Array, up: Array) -> NDArray[Any]:
        """At the points of a path, one row an unknown."""
        with collect_warnings():
            return np.atleast_2d(self.solution(*self.ordered(across, up)))

    def spaced(self, variable: str, count: int) -> Array:
        """Equally spaced values of one variable, from end to end."""
        a, b = self.solution.domain[variable]
        return np.linspace(a, b, count)

    def points(self, variable: str, spread: int, most: int, halvings: int) -> Array:
        """Values of one variable that crowd where the mesh does."""
        return mesh_points(self.cells[variable], spread, CELL_POINTS, most, halvings)

    def trusted(self, sheet: Sheet) -> NDArray[np.bool_]:
        """For each row and column, whether the error estimate holds there."""
        inside = np.zeros(sheet.values.shape[1:], bool)
        for box in self.solution.exceptions:
            (a, b), (c, d) = box[self.across], box[self.up]
            inside |= np.outer((c <= sheet.up) & (sheet.up <= d), (a <= sheet.across) & (sheet.across <= b))
        return ~inside

    @cached_property
    def cells(self) -> dict[str, Array]:
        return self.solution.cells

    @cached_property
    def even(self) -> Sheet:
        """For a map, whose pixels are equal."""
        return self.at(*map(self.spaced, (self.across, self.up), MAP_POINTS))

    @cached_property
    def coarse(self) -> Sheet:
        """For a surface."""
        return self.at(self.points(self.across, 80, 180, 4), self.points(self.up, 70, 120, 3))

    @cached_property
    def fine(self) -> Sheet:
        """For extremes and for errors."""
        return self.at(self.points(self.across, 300, 700, 8), self.points(self.up, 150, 300, 6))

    def tabulated(self) -> Sheet:
        """For a file: round values of both variables, and more between them in layers."""
        return self.at(self.points(self.across, 200, 601, 16), self.points(self.up, 100, 201, 10))

    def columns(self, sheet: Sheet) -> list[tuple[str, NDArray[Any]]]:
        """The variables and the unknowns, with a row for each point. The variable drawn across changes fastest."""
        columns = [*self.ordered(*np.meshgrid(sheet.across, sheet.up)), *sheet.values]
        names = *self.solution.variables, *self.solution.unknowns
        return [(name, column.ravel()) for name, column in zip(names, columns, strict=True)]

    def arrays(self, sheet: Sheet) -> dict[str, NDArray[Any]]:
        """The same by name, with each unknown indexed as `grid` gives it."""
        values = sheet.values.swapaxes(1, 2) if self.solution.variables[0] == self.across else sheet.values
        names = self.across, self.up, *self.solution.unknowns
        return dict(zip(names, (sheet.across, sheet.up, *values), strict=True))

    @cached_property
    def parts(self) -> list[RealPart]:
        parts, trusted = [], self.trusted(self.fine)
        for row, (name, z) in enumerate(zip(self.solution.unknowns, self.fine.values[:, trusted], strict=True)):
            takes: dict[str, Any] = {"|{}|": np.abs, "Re {}": np.real, "Im {}": np.imag}
            for form, take in (takes if z.imag.any() else {"{}": np.real}).items():
                parts.append(RealPart(name, form, row, take, float(take(z).min()), float(take(z).max())))
        return parts

    @property
    def sizes(self) -> dict[str, float]:
        return {part.name: max(-part.low, part.high) or 1.0 for part in self.parts if part.is_leading}

    def crossed(self, variable: str, value: float) -> Array:
        """The cells on which one variable has this value, by their ends in the other."""
        starts, stops = self.cells[variable].T
        (other,) = set(self.cells) - {variable}
        return self.cells[other][(starts <= value) & ((value < stops) | (stops == stops.max()))]

    @cached_property
    def cut(self) -> Callable[[str, float], Curve]:
        """Where one variable has a value: the curve in the other, one row an unknown. Play asks again for most."""

        @lru_cache(maxsize=8)
        def cut(variable: str, value: float) -> Curve:
            fixed, cells = np.array([value]), self.crossed(variable, value)
            points = mesh_points(cells, 250, CELL_POINTS, 700 if variable == self.up else 3000, 8)
            sheet = self.at(points, fixed) if variable == self.up else self.at(fixed, points)
            return Curve(points, sheet.values.reshape(-1, points.size))

        return cut

    @cached_property
    def sides(self) -> dict[str, Array]:
        """For each variable, the sides of cells on which it is constant: its value, and the two ends in the other."""
        x, y = self.cells[self.across], self.cells[self.up]
        return {self.across: _sides(x, y), self.up: _sides(y, x)}


def _sides(fixed: Array, running: Array) -> Array:
    """Those that touch in a line are joined.

    >>> _sides(np.array([[0, 2], [0, 1], [1, 2]]), np.array([[0, 5], [5, 6], [5, 6]])).tolist()
    [[0, 0, 6], [1, 5, 6], [2, 0, 6]]
    """
    place, start, stop = np.unique(np.c_[fixed.ravel(), running.repeat(2, axis=0)], axis=0).T
    first = np.r_[True, (place[1:] != place[:-1]) | (start[1:] > stop[:-1])]
    return np.c_[place[first], start[first], np.maximum.reduceat(stop, np.flatnonzero(first))]
