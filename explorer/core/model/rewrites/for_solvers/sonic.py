"""An unknown of first order whose speed varies is carried as one of second order, with a continuous slope.

With only its value continuous, each piece would lean on the one upstream, and where the speed changes sign no piece is
upstream. An end that has no condition takes the equation itself, so it may have none, one or two.
"""

from dataclasses import replace

from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.system import Relation
from explorer.core.formulas.tree import Node, Unknown, at_point, find, varies
from explorer.core.model.model import Model


def smooth_slopes(model: Model) -> Model:
    """For a model in x and t with only its conditions at fixed x. The new conditions come last."""
    system, form, x = model.system, model.structure.equations, model.system.variables[0]
    waves = {u.name: Unknown(u.name, u.variables, (1, 0)) for u in system.highest if u.orders == (1, 1)}
    slopes = zip(form.entries, form.partials, strict=True)
    rows = [row for (row, leaf), speed in slopes if leaf in waves.values() and varies(speed)]
    if not rows or any(isinstance(u, Unknown) and u.orders == (1, 1) for u in form.leaves):
        return model
    held = [_held(model, condition.residual) for condition in system.conditions]
    (a, b), ends = model.domain[0], dict(zip(model.domain[0], model.ends(x), strict=True))
    if all({(name, a), (name, b)} in held for name in waves):
        added = [Relation(*(at_point(slope, x, end) for end in ends.values())) for slope in waves.values()]
    elif len(waves) == 1 and sum(u.orders[0] % 2 for u in system.highest) == 1:
        free = [end for place, end in ends.items() if {(*waves, place)} not in held]
        added = [system.equations[rows[0]].mapped(lambda side, end=end: at_point(side, x, end)) for end in free]  # type: ignore[misc]
    else:
        return model
    highest = tuple(u.derivative() if u.name in waves else u for u in system.highest)
    if len(system.conditions) + len(added) != sum(u.orders[0] for u in highest):
        return model
    return model.rewritten(replace(system, conditions=(*system.conditions, *added), highest=highest))


def _held(model: Model, condition: Node) -> set[tuple[str, float]]:
    """The unknowns of a condition at fixed points, with those."""
    values = find(Unknown, condition, inside_integrals=False)
    return {(u.name, float(evaluate(u.point[0], model.scalars))) for u in values}
