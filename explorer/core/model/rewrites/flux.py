"""A flux that is differentiated across a jump, as in (k u')' = f, becomes an unknown: q' = f and q = k u'.

It is then q that is continuous, and not u'.
"""

from dataclasses import replace
from functools import lru_cache

from explorer.core.errors import InputError
from explorer.core.formulas.calculus import classical, differentiate, jump
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.system import Relation, System, highest_derivatives
from explorer.core.formulas.tree import (
    ZERO,
    Applied,
    Delta,
    Derivative,
    Integral,
    Node,
    Side,
    Unknown,
    Variable,
    add,
    at_point,
    depends,
    find,
    substitute,
    walk,
)
from explorer.core.model.model import Model


def fluxes(model: Model) -> Model:
    return model.rewritten(_with_fluxes(model.system)) if Derivative in model.system.kinds else model


@lru_cache(maxsize=64)
def _with_fluxes(system: System) -> System:
    equations = [_gathered(equation, system) for equation in system.equations]
    names, definitions = list(system.unknowns), dict[Unknown, tuple[Node, Variable]]()
    while found := find(Derivative, *(equation.residual for equation in equations)):
        body, x = found[0].body, found[0].variable  # the innermost
        if jump(body) or any(isinstance(node, Delta | Applied) for node in walk(body)):
            if not find(Unknown, body):
                raise _unbalanced(body)
            name = f"the flux {brief(body)}"
            q = Unknown(name + " " * names.count(name), system.variables, (0,) * len(system.variables))
            # Beside its own unknown, so that the states of both stand in the order w, w', EI w'', (EI w'')'.
            names.insert(max(names.index(u.name) for u in find(Unknown, body)) + 1, q.name)
            equations.append(Relation(q, body))
            definitions[q], body = (body, x), q
        change = {found[0]: differentiate(body, x)}
        equations = [Relation(substitute(e.left, change), substitute(e.right, change)) for e in equations]
    result = replace(
        system, equations=tuple(equations), highest=highest_derivatives(names, system.variables, equations)
    )
    for axis, x in enumerate(system.variables):
        if sum(u.orders[axis] for u in result.highest) > sum(u.orders[axis] for u in system.highest):
            raise _unbalanced(next(body for body, by in definitions.values() if by is x))
    for q, (body, x) in definitions.items():
        result = _in_terms_of(result, q, body, x)
    return result


def _unbalanced(body: Node) -> InputError:
    return InputError(
        f"{brief(body)} may jump, and then has no derivative. Put the highest derivative inside the same bracket, as in"
        " (k*u' - v*u)' = f, so that the whole bracket can be continuous.",
        argument="equation",
    )


def _gathered(equation: Relation, system: System) -> Relation:
    """u'' − (v u)' as (u' − v u)': only the whole flux is continuous."""
    tree = equation.residual
    for axis, x in enumerate(system.variables):
        nodes = walk(tree, stop=lambda node: isinstance(node, Derivative | Integral))
        terms: dict[Node, Node] = {d: d.body for d in nodes if isinstance(d, Derivative) and d.variable is x}
        if not terms:
            continue
        inside = find(Unknown, *map(classical, terms))
        for top in system.highest:
            u = Unknown(top.name, top.variables, (0,) * len(top.orders)).derivative(axis, top.orders[axis])
            if u.order and u in nodes and (not inside or any(other.name == u.name for other in inside)):
                terms[u] = u.derivative(axis, -1)
        factors = {term: differentiate(tree, term) for term in terms}
        if len(terms) > 1 and not any(
            x in free_variables(factor) or depends(factor, terms) for factor in factors.values()
        ):
            flux = add(*(factors[term] * body for term, body in terms.items()))
            kept = {d: d for d in nodes if isinstance(d, Derivative | Integral)}
            tree = Derivative(flux, x) + substitute(tree, kept | dict.fromkeys(terms, ZERO))
    return equation if tree is equation.residual else Relation(tree, ZERO)


def _in_terms_of(system: System, q: Unknown, body: Node, x: Variable) -> System:
    """Say by the flux what the conditions say of derivatives that are no longer held, or that may jump."""
    axis, body = system.variables.index(x), classical(body)
    orders = {u.name: u.orders[axis] for u in system.highest}
    tops = [u for u in find(Unknown, body) if not u.at and u.orders[axis] == orders[u.name]]
    if len(tops) != 1 or depends(factor := differentiate(body, top := tops[0]), tops):
        return system
    solved = (q - substitute(body, {top: ZERO})) / factor

    def expressed(u: Unknown) -> Node:
        tree = solved
        for _ in range(u.orders[axis] - orders[u.name]):
            tree = substitute(differentiate(tree, x), {top: solved})
        for variable, place in zip(u.variables, u.point, strict=True):
            tree = at_point(tree, variable, place)
        return tree

    def is_lost(u: Unknown) -> bool:
        excess = u.orders[axis] - orders[u.name]
        may_jump = Delta in system.kinds or isinstance(u.point[axis], Side)
        return u.name == top.name and u.order == u.orders[axis] and (excess > 0 or (excess == 0 and may_jump))

    def change(tree: Node) -> Node:
        return substitute(tree, {u: expressed(u) for u in find(Unknown, tree) if is_lost(u)})

    return replace(system.mapped(change), equations=system.equations)
