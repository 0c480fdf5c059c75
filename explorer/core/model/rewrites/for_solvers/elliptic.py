"""A typed problem on a rectangle as second-order equations, with conditions along lines that are parallel to the sides.

Where a flux such as k u_x may jump, the line is a *seam*, and its condition is that the flux does not. So is
the line from a point where the data on a side jump, because u_xx is too large there to be integrated across.
"""

from dataclasses import replace

from explorer.core.errors import InputError
from explorer.core.formulas.calculus import classical, differentiate, jump
from explorer.core.formulas.declarations import Bounded, Periodic
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables, known_parts
from explorer.core.formulas.system import Relation
from explorer.core.formulas.tree import (
    EIGENVALUE,
    ZERO,
    Applied,
    Call,
    Derivative,
    Node,
    Number,
    Side,
    Unknown,
    Variable,
    add,
    at_point,
    find,
)
from explorer.core.functions.features import find_features
from explorer.core.model.model import Model
from explorer.core.model.rewrites.complex_parts import real_parts, real_scalars
from explorer.core.model.rewrites.on_boundary import on_boundary
from explorer.core.model.rewrites.periodic import periodic

SMOOTH_END = 9  # above any typed order: a "derivative" of this order across a side is 0 if u is smooth up to it


def elliptic(model: Model) -> Model:
    """A linear problem stays complex, which keeps its operator in one piece."""
    model = _smooth_ends(periodic(_seams(on_boundary(model.typed))))
    return model if model.structure.linear else real_parts(real_scalars(model))


def _seams(model: Model) -> Model:
    system = model.system
    rough = tuple(condition.residual for condition in system.conditions if jump(condition.residual))
    if Derivative not in system.kinds and not rough:
        return model
    conditions, declarations = list(system.conditions), list(system.declarations)
    values = [Unknown(name, system.variables, (0, 0)) for name in system.unknowns]
    for axis, x in enumerate(system.variables):
        fluxes = [d for d in find(Derivative, *(e.residual for e in system.equations)) if d.variable is x]
        for flux in fluxes:
            _check_straight(flux.body)
        parts = known_parts([*(flux.body for flux in fluxes), *rough], [system.variables[1 - axis], EIGENVALUE])
        breaks = map(Number, find_features(parts, x, model.domain[axis], model.scalars).breaks.tolist())
        sides = [(Side(place, -1), Side(place, 1)) for place in breaks]
        if fluxes and Periodic(x) in declarations:
            a, b = model.ends(x)
            declarations.remove(Periodic(x))
            conditions += [Relation(at_point(u, x, a), at_point(u, x, b)) for u in values]
            sides.append((Side(b, -1), Side(a, 1)))
        terms: dict[Node, Node] = {u.derivative(axis, 2): u.derivative(axis) for u in values}
        terms |= {flux: flux.body for flux in fluxes}
        for below, above in sides:
            steps = {term: at_point(body, x, above) - at_point(body, x, below) for term, body in terms.items()}
            trees = [_balance(e.residual, steps, x, above) for e in system.equations] if fluxes else steps.values()
            conditions += [Relation(tree, ZERO) for tree in trees]
    system = replace(system, conditions=tuple(conditions), declarations=tuple(declarations))
    return model.rewritten(system.mapped(classical))


def _balance(equation: Node, steps: dict[Node, Node], x: Variable, place: Node) -> Node:
    """The equation integrated across a seam, given the step that each term then makes."""
    return add(*(at_point(classical(differentiate(equation, term)), x, place) * step for term, step in steps.items()))


def _check_straight(flux: Node) -> None:
    if opaque := [node.name for node in find(Applied, flux) if node.given.is_opaque]:
        raise InputError(
            f"On a rectangle the flux {brief(flux)} needs the derivative of {opaque[0]}, which a callable lacks."
            f" Type its formula, or give approximate({opaque[0]}, domain) or a table.",
            argument="parameters",
        )
    switches = [call for call in find(Call, flux) if call.name in ("abs", "sign", "step", "floor", "ceil")]
    if find(Derivative, flux) or any(len(free_variables(call.arguments[0])) > 1 for call in switches):
        raise InputError(
            f"The flux {brief(flux)} may jump along a curve, which is out of scope. A coefficient may jump along lines"
            " that are parallel to the sides, as step(x - 1)*step(y - 1) does. Otherwise smooth it with tanh.",
            argument="equation",
        )


def _smooth_ends(model: Model) -> Model:
    system, added = model.system, []
    for said in system.declarations:
        if isinstance(said, Bounded):
            u = Unknown(said.unknown, system.variables, (0, 0))
            last = u.derivative(system.variables.index(said.variable), SMOOTH_END)
            added.append(Relation(at_point(last, said.variable, said.point), ZERO))
    return (
        model.rewritten(replace(system, conditions=(*system.conditions, *added), declarations=())) if added else model
    )
