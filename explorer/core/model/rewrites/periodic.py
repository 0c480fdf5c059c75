"""`periodic`: each derivative below the order of its unknown has one value at both ends."""

from dataclasses import replace
from functools import lru_cache

from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import Node, Unknown, at_point
from explorer.core.model.model import Model


def periodic(model: Model) -> Model:
    for said in model.system.declarations:
        if isinstance(said, Periodic):
            model = model.rewritten(_joined(model.system, said, *model.ends(said.variable)))
    return model


@lru_cache(maxsize=64)
def _joined(system: System, said: Periodic, a: Node, b: Node) -> System:
    x, axis = said.variable, system.variables.index(said.variable)
    values = [(Unknown(u.name, u.variables, (0,) * len(u.orders)), u.orders[axis]) for u in system.highest]
    states = [u.derivative(axis, d) for u, order in values for d in range(order)]
    joins = tuple(Relation(at_point(u, x, a), at_point(u, x, b)) for u in states)
    others = tuple(other for other in system.declarations if other != said)
    return replace(system, conditions=system.conditions + joins, declarations=others)
