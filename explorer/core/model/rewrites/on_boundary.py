"""`u = g on boundary`: the same relation at both ends of each variable in space."""

from dataclasses import replace

from explorer.core.formulas.declarations import OnBoundary
from explorer.core.formulas.system import Relation
from explorer.core.formulas.tree import at_point
from explorer.core.model.model import Model


def on_boundary(model: Model) -> Model:
    system = model.system
    if not (declared := [said for said in system.declarations if isinstance(said, OnBoundary)]):
        return model
    sides = [(said, x, end) for said in declared for x in said.across for end in model.ends(x)]
    added = tuple(Relation(at_point(said.left, x, end), at_point(said.right, x, end)) for said, x, end in sides)
    others = tuple(said for said in system.declarations if said not in declared)
    return model.rewritten(replace(system, conditions=system.conditions + added, declarations=others))
