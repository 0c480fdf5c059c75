"""A model on a rectangle as an operator: what its leaves stand for, and which rows belong to which unknown and side.

A *row* is an equation or a condition, numbered as in `System.trees`.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads `optimize` at its first use

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.discretise.tensor.axis import LAST_TERM, SLOPE, VALUE
from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import brief, shortened, to_text
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.tree import Integral, Node, Number, Side, Unknown, find, varies
from explorer.core.model.model import Model
from explorer.core.model.rewrites.for_solvers.elliptic import SMOOTH_END


class Quantity(NamedTuple):
    """A derivative of an unknown at all nodes, or else along a station of one axis."""

    unknown: int
    orders: tuple[int, ...]
    axis: int | None = None
    station: int = 0

    @property
    def across(self) -> int:
        """VALUE, SLOPE or LAST_TERM."""
        return min(self.orders[self.axis or 0], LAST_TERM)


class EllipticOperator:
    """Conditions at single points are set aside as `pins`, since they can only fix a free constant."""

    def __init__(self, model: Model, dtype: type = float) -> None:
        system = model.system
        self.names, self.variables, self.domain = system.unknowns, system.variables, model.domain
        if len(self.names) > limits.RECTANGLE_UNKNOWNS:
            problem = f"A problem on a rectangle may have {limits.RECTANGLE_UNKNOWNS} unknowns, not {len(self.names)}."
            raise InputError(f"{problem} In a nonlinear problem, a complex one counts as two.", argument="equation")
        self.pins = [c for c in system.conditions if not free_variables(c.residual)]
        if self.pins:
            model = replace(
                model, system=replace(system, conditions=tuple(c for c in system.conditions if c not in self.pins))
            )
        self.model, self.linear = model, model.structure.linear
        self.dtype: type = complex if model.is_complex else dtype
        self.relations = model.system.equations + model.system.conditions
        forms = model.structure.equations, model.structure.conditions
        leaves = [self._leaves(row, tree) for row, tree in enumerate(forms[0].trees + forms[1].trees)]
        self.seams = tuple(self._seams(axis, forms[1].leaves) for axis in (0, 1))
        self.quantities: dict[Node, Quantity] = {u: self._quantity(u) for row in leaves for u in row}
        self.rows = [[self.quantities[u] for u in row] for row in leaves]
        #: The axis that each row's side lies across, which is None for an equation.
        self.axes = [row[0].axis for row in self.rows]
        #: For each unknown, the row of its equation. For each axis and unknown, those of its ends and seams.
        self.equations, self.sides = self._equations(), [self._sides(axis) for axis in (0, 1)]

    @cached_property
    def is_quasilinear(self) -> bool:
        """Whether the coefficient of a second derivative depends on the solution."""
        form = self.model.structure.equations
        leading = (
            p for (_, u), p in zip(form.entries, form.partials, strict=True) if sum(self.quantities[u].orders) == 2
        )
        return bool(find(Unknown, *leading))

    def is_dirichlet(self, row: int) -> bool:
        return len(self.rows[row]) == 1 and not any(self.rows[row][0].orders)

    def given(self, axis: int) -> tuple[bool, bool]:
        """Whether a value is given at each end."""
        a, b = (any(self.is_dirichlet(rows[end]) for rows in self.sides[axis]) for end in (0, 1))
        return a, b

    def anchors(self, axis: int) -> tuple[bool, bool]:
        """The ends at which a line is carried by its value."""
        return (True, True) if self.is_periodic(axis) else self.given(axis)

    def is_periodic(self, axis: int) -> bool:
        return any({0, 1} <= {q.station for q in self.rows[rows[0]]} for rows in self.sides[axis])

    def text(self, row: int) -> str:
        return repr(shortened(self.relations[row].text))

    def where(self, *point: float) -> str:
        return ", ".join(f"{x.name} = {place:.4g}" for x, place in zip(self.variables, point, strict=True))

    def _leaves(self, row: int, tree: Node) -> list[Unknown]:
        is_equation, found = row < len(self.names), find(Unknown, tree)
        fixed = [tuple(place is not x for x, place in zip(u.variables, u.point, strict=True)) for u in found]
        fault = None
        for u, held in zip(found, fixed, strict=True):
            if is_equation and (u.at or u.order > 2):
                fault = f"{brief(u)}, at another point," if u.at else f"{brief(u)}, of order {u.order},"
            elif not is_equation and (sum(held) != 1 or held != fixed[0] or varies(u.point[held[1]])):
                fault = "a condition that is not along a side, as for a shape other than a rectangle,"
            elif not is_equation and max(u.orders) not in (0, 1, SMOOTH_END):
                fault = f"the second derivative {brief(u)}"
        if fault := "an integral" if find(Integral, tree) else fault:
            hint = " Write a plate as laplacian(u) = v and laplacian(v) = f." * ("of order 4" in fault)
            raise InputError(
                f"In {self.text(row)}, {fault} is out of scope on a rectangle.{hint}",
                argument="equation" if is_equation else "conditions",
            )
        return found

    def _seams(self, axis: int, leaves: list[Any]) -> Array:
        places = {u.point[axis].point for u in leaves if isinstance(u.point[axis], Side)}
        found = np.unique([evaluate(place, self.model.scalars) for place in places])
        return found[[self._end(axis, place) is None for place in found]]

    def _end(self, axis: int, place: float) -> int | None:
        a, b = self.domain[axis]
        end = int(place - a > b - place)
        return end if abs(place - (a, b)[end]) <= 4096 * EPS * max(b - a, abs(a), abs(b)) else None

    def _quantity(self, u: Unknown) -> Quantity:
        k = self.names.index(u.name)
        if not u.at:
            return Quantity(k, u.orders)
        axis = int(u.at[0] is u.variables[0])
        point = u.at[axis]
        place = evaluate(point.point if isinstance(point, Side) else point, self.model.scalars)
        station = self._end(axis, place)
        if station is None and isinstance(point, Side):
            station = 2 + 2 * int(self.seams[axis].searchsorted(place)) + (point.sign > 0)
        if station is None:
            x, (a, b) = self.variables[axis].name, self.domain[axis]
            raise InputError(
                f"{brief(u)} is not on a side: those are at {x} = {a!r} and {x} = {b!r}. A condition along another line"
                " is out of scope.",
                argument="conditions",
            )
        return Quantity(k, u.orders, axis, station)

    def _equations(self) -> list[int]:
        count = range(len(self.names))
        lacks = np.array(
            [[sum(Quantity(k, d) not in self.rows[e] for d in ((2, 0), (0, 2))) for e in count] for k in count]
        )
        rows = scipy.optimize.linear_sum_assignment(lacks + 0.1 * (1 - np.eye(len(count))))[1].tolist()
        for k, row in enumerate(rows):
            if lacks[k, row]:
                both = " and ".join(to_text(Unknown(self.names[k], self.variables, d)) for d in ((2, 0), (0, 2)))
                raise InputError(
                    f"{self.text(row)} is not elliptic: with conditions all round, it needs both"
                    f" {both}. If one variable is a time, give initial conditions in it, at one end only.",
                    argument="equation",
                )
        return rows

    def _sides(self, axis: int) -> list[list[int]]:
        """A row can serve a place if it holds the unknown's value there, or better its slope."""
        rows, places = [r for r, each in enumerate(self.axes) if each == axis], 2 + len(self.seams[axis])
        misfit = np.full((len(self.names), places, len(rows)), 1e3)
        for j, row in enumerate(rows):
            for q in self.rows[row]:
                if not q.orders[1 - axis]:
                    entry = q.unknown, min(q.station, 1 + q.station // 2), j
                    misfit[entry] = min(misfit[entry], {SLOPE: 0, VALUE: 1, LAST_TERM: 0}[q.across])
        costs = misfit.reshape(len(self.names) * places, len(rows))
        served = {
            int(i): rows[j]
            for i, j in zip(*scipy.optimize.linear_sum_assignment(costs), strict=True)
            if costs[i, j] < 1e3
        }
        spare = [row for row in rows if row not in served.values()]
        for i in range(len(costs)):
            if i not in served:
                raise self._missing(axis, *divmod(i, places))
        if spare:
            station = self.rows[spare[0]][0].station
            if station > 1:
                raise _typed_jump()
            raise InputError(
                f"The side {self.variables[axis].name} = {self.domain[axis][station]:g} has too many conditions. Each"
                " side takes one for each unknown, and “on boundary” or “periodic” is that one.",
                argument="conditions",
            )
        return [[served[k * places + place] for place in range(places)] for k in range(len(self.names))]

    def _missing(self, axis: int, k: int, end: int) -> InputError:
        if end > 1:
            return _typed_jump()
        x, place = self.variables[axis], self.domain[axis][end]
        u = Unknown(
            self.names[k], self.variables, (0, 0), tuple(Number(place) if y is x else y for y in self.variables)
        )
        return InputError(
            f"A condition on {u.name} is missing on the side {x.name} = {place:g}. Each side needs one, such as"
            f" {to_text(u)} = 0 or {to_text(u.derivative(axis))} = 0, unless the problem is periodic in {x.name}. At an"
            f" axis, write {u.name} bounded at {x.name} = {place:g}.",
            argument="conditions",
        )


def _typed_jump() -> InputError:
    return InputError(
        "Jump conditions are out of scope on a rectangle. For layers, write the equation as (k*u_x)_x + (k*u_y)_y = f.",
        argument="conditions",
    )
