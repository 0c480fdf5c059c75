"""Caputo's derivative of order a is an integral: ∫ (x − s)^(m − a − 1) u^(m)(s) ds / Γ(m − a), with m = ⌈a⌉.

So u counts as an unknown of order m, and takes m conditions.
"""

import math
from dataclasses import replace
from functools import lru_cache

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import brief
from explorer.core.formulas.system import System, highest_derivatives
from explorer.core.formulas.tree import (
    EIGENVALUE,
    Caputo,
    Delta,
    Derivative,
    Integral,
    Node,
    Number,
    Side,
    Unknown,
    Variable,
    at_point,
    call,
    depends,
    find,
    substitute,
)
from explorer.core.model.model import Model

Orders = tuple[tuple[Caputo, int, bool], ...]  # each derivative with its m, and whether a = m


def with_orders(typed: Model) -> Model:
    """The typed model, with the orders that the values of its parameters give its unknowns."""
    if Caputo not in typed.system.kinds:
        return typed
    return replace(typed, system=replace(typed.system, highest=fractional(typed).system.highest))


def fractional(model: Model) -> Model:
    if Caputo not in model.system.kinds:
        return model
    return model.rewritten(_as_integrals(model.system, _orders(model), model.ends(model.system.variable)[0]))


def _orders(model: Model) -> Orders:
    found = []
    for node in find(Caputo, *model.system.trees):
        if math.isinf(model.domain[0][0]) or (math.isinf(model.domain[0][1]) and not model.system.events):
            raise InputError(f"{brief(node)} remembers the whole past, so it needs a finite domain.", argument="domain")
        if depends(node.order, [*model.sought, EIGENVALUE]):
            raise InputError(f"The order of {brief(node)} cannot be sought. Give it a value.", argument="find")
        if any(depends(end, model.sought) for end in model.typed_ends or ()):
            raise InputError(f"{brief(node)} needs a fixed domain. To find an end, stop with until.", argument="find")
        a = evaluate(node.order, model.scalars)
        if a.imag or not 0 <= a.real <= limits.EQUATION_ORDER:
            raise InputError(
                f"The order of {brief(node)} must be from 0 to {limits.EQUATION_ORDER}, not {a:g}. An integral of order"
                " a is int((x - s)^(a - 1)*u(s), s, 0, x)/gamma(a).",
                argument="equation" if isinstance(node.order, Number) else "parameters",
            )
        is_whole = abs(a.real - round(a.real)) < 1e-12  # as for 0.1*3 + 0.7
        found.append((node, round(a.real) if is_whole else math.ceil(a.real), is_whole))
    return tuple(found)


def _integrals(orders: Orders, x: Variable, start: Node) -> dict[Node, Node]:
    s, changes = Variable("τ"), dict[Node, Node]()
    for node, m, is_whole in orders:
        slope = node.body
        for _ in range(m):
            slope = differentiate(slope, x)
        integral = Integral((x - s) ** (Number(m - 1) - node.order) * at_point(slope, x, s), s, start, x)
        changes[node] = slope if is_whole else integral / call("gamma", Number(m) - node.order)
    return changes


@lru_cache(maxsize=64)
def _as_integrals(system: System, orders: Orders, start: Node) -> System:
    changes = _integrals(orders, system.variable, start)
    system = system.mapped(lambda tree: substitute(tree, changes))
    system = replace(system, highest=highest_derivatives(system.unknowns, system.variables, system.equations))
    if max(u.order for u in system.highest) > limits.EQUATION_ORDER:
        raise InputError(f"A derivative's order may be at most {limits.EQUATION_ORDER}.", argument="equation")
    remembered = {u.with_children(u.variables) for u in find(Unknown, *find(Integral, *changes.values()))}
    # The integral would miss the delta in the derivative of whatever jumps.
    if system.kinds & {Side, Derivative} or (Delta in system.kinds and remembered & set(system.highest)):
        raise InputError(
            "A fractional derivative cannot be taken across a jump. Spread the load or the jump over a short interval.",
            argument="equation",
        )
    return system
