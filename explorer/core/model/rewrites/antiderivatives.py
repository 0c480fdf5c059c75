"""In a time-dependent problem, an integral whose integrand does not hold its limit's variable becomes an unknown.

∫ f from a to x is the W with W_x = f and W(a) = 0, and the matrices stay banded. Likewise an integral over the past.
"""

from dataclasses import replace
from functools import lru_cache

from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import ZERO, Integral, Node, Unknown, at_point, find, substitute
from explorer.core.model.model import Model
from explorer.core.model.time import time_axis


def antiderivatives(model: Model) -> Model:
    if len(model.domain) == 1 or Integral not in model.system.kinds or (time := time_axis(model.typed.system)) is None:
        return model
    system = _with_antiderivatives(model.system, time)
    return model if system is model.system else model.rewritten(system)


@lru_cache(maxsize=64)
def _with_antiderivatives(system: System, time: int) -> System:
    changes: dict[Node, Node] = {}
    equations, conditions, highest = [], [], []
    in_equations = find(Integral, *system.trees[: len(system.equations)])
    for integral in find(Integral, *system.trees, inside_integrals=False):
        if (axis := _axis(integral, time)) is None:
            continue
        x, fresh = system.variables[axis], f"integral {len(changes) + 1}"
        base, end = (integral.upper, integral.lower) if integral.lower is x else (integral.lower, integral.upper)
        W, whole = (Unknown(name, system.variables, (0, 0)) for name in (fresh, f"whole {fresh}"))
        equations.append(Relation(W.derivative(axis), substitute(integral.body, {integral.variable: x})))
        conditions.append(Relation(at_point(W, x, base), ZERO))
        highest.append(W.derivative(axis))
        changes[integral] = -W if integral.lower is x else at_point(W, x, end)
        if end is not x and integral in in_equations:  # a constant carries its value to every x
            equations.append(Relation(whole.derivative(axis), ZERO))
            conditions.append(Relation(at_point(whole, x, end), changes[integral]))
            highest.append(whole.derivative(axis))
            changes[integral] = whole
    if not changes:
        return system
    rest = system.mapped(lambda tree: substitute(tree, changes))
    return replace(
        rest,
        equations=(*rest.equations, *equations),
        conditions=(*rest.conditions, *conditions),
        highest=(*rest.highest, *highest),
    )


def _axis(integral: Integral, time: int) -> int | None:
    """That along which the integral runs, if it is of this kind."""
    unknowns, s = find(Unknown, integral.body), integral.variable
    if not unknowns or find(Integral, integral.body) or s not in unknowns[0].point:
        return None
    axis = unknowns[0].point.index(s)
    x = unknowns[0].variables[axis]
    moving = [limit for limit in (integral.lower, integral.upper) if free_variables(limit)]
    plain = all(u.point == tuple(s if y is x else y for y in u.variables) for u in unknowns)
    return (
        axis
        if plain and x not in free_variables(integral.body) and moving in ([[x]] if axis == time else [[], [x]])
        else None
    )
