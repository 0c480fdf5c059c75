"""`u = g on boundary`: the same relation at both ends of each variable in space."""

from dataclasses import replace
from functools import lru_cache

from explorer.core.formulas.declarations import OnBoundary
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import Node, at_point
from explorer.core.model.model import Model


def on_boundary(model: Model) -> Model:
    system = model.system
    if not any(isinstance(said, OnBoundary) for said in system.declarations):
        return model
    return model.rewritten(_on_sides(system, tuple(map(model.ends, system.variables))))


@lru_cache(maxsize=64)
def _on_sides(system: System, ends: tuple[tuple[Node, Node], ...]) -> System:
    declared = [said for said in system.declarations if isinstance(said, OnBoundary)]
    sides = [(said, x, end) for said in declared for x in said.across for end in ends[system.variables.index(x)]]
    added = tuple(Relation(at_point(said.left, x, end), at_point(said.right, x, end)) for said, x, end in sides)
    others = tuple(said for said in system.declarations if said not in declared)
    return replace(system, conditions=system.conditions + added, declarations=others)
