"""A constant to find becomes an unknown k with the equation k' = 0. That takes up the one condition more."""

from dataclasses import replace
from functools import lru_cache

from explorer.core.errors import InputError
from explorer.core.formulas.system import Interface, Relation, System, continuity
from explorer.core.formulas.tree import ZERO, Integral, Node, Parameter, Side, Unknown, find, substitute
from explorer.core.model.model import Model


def constants(model: Model) -> Model:
    if not model.sought:
        return model
    for scalar in model.sought:
        if scalar not in model.system.scalars:
            raise InputError(f"find names {scalar.name}, but nothing in the problem depends on it.", argument="find")
    return model.rewritten(_as_unknowns(model.system, model.sought, model.ends(model.system.variable)[0]), sought=())


@lru_cache(maxsize=64)
def _as_unknowns(system: System, sought: tuple[Parameter, ...], start: Node) -> System:
    x = system.variable
    unknowns = {scalar: Unknown(scalar.name, (x,), (0,)) for scalar in sought}

    def taken(tree: Node, point: Node) -> Node:
        changes: dict[Node, Node] = {scalar: u.with_children([point]) for scalar, u in unknowns.items()}
        for node in find(Integral, tree, inside_integrals=False):
            limits = (taken(limit, point) for limit in (node.lower, node.upper))
            changes[node] = Integral(taken(node.body, node.variable), node.variable, *limits)
        return substitute(tree, changes)

    def at(relation: Relation, point: Node) -> Relation:
        return relation.mapped(lambda tree: taken(tree, point))

    def nearest(condition: Relation) -> Node:
        """A point that the condition names already, so that it joins no pieces that were apart."""
        return next((u.at[0] for u in find(Unknown, condition.residual, inside_integrals=False)), start)

    interfaces = []
    for each in system.interfaces:
        conditions = [at(relation, Side(each.point, -1)) for relation in each.conditions]
        interfaces.append(Interface(each.point, (*conditions, *(continuity(u, each.point) for u in unknowns.values()))))
    slopes = tuple(u.derivative() for u in unknowns.values())
    return replace(
        system,
        equations=(*(at(relation, x) for relation in system.equations), *(Relation(slope, ZERO) for slope in slopes)),
        conditions=tuple(at(relation, nearest(relation)) for relation in system.conditions),
        highest=system.highest + slopes,
        interfaces=tuple(interfaces),
        events=tuple(at(relation, x) for relation in system.events),
    )
