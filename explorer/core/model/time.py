"""Which of two variables is a time: one along which the solution is marched from data at one end."""

from explorer.core.formulas.declarations import OnBoundary, Periodic
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.equations.parser import TIMES
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import Unknown, find


def time_axis(system: System) -> int | None:
    """Its place among the variables of a system as typed, or None if both are in space. Usual names come first."""
    values = find(Unknown, *(condition.residual for condition in system.conditions))
    closed = {said.variable for said in system.declarations if isinstance(said, Periodic)}
    closed |= {x for said in system.declarations if isinstance(said, OnBoundary) for x in said.across}
    ranks = {}
    for axis, variable in enumerate(system.variables):
        fixed = [u for u in values if not free_variables(u.point[axis])]
        order, named = max(u.orders[axis] for u in system.highest), variable.name in TIMES
        one_end = len({u.point[axis] for u in fixed}) <= 1 and variable not in closed
        # Values and slopes at one end are Cauchy data. With only one of them, a side of a rectangle is missing.
        marched = order == 1 or {0, 1} <= {u.orders[axis] for u in fixed}
        if order and ((one_end and (named or marched)) or (named and order == 1)):
            ranks[axis] = named, -order, axis
    return max(ranks, key=ranks.__getitem__, default=None)
