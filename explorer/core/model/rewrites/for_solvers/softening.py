"""Roots and switches of the solution, such as sqrt(u) or sign(u), made smooth within a small width of their zeros.

A root has an infinite slope at zero and no value below it, which stops Newton's method where a tank runs dry or a
reactant is used up. Its soft form is odd, so that it pushes back what overshoots.
"""

from collections.abc import Sequence
from dataclasses import replace

from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.tree import ONE, TWO, Call, Node, Number, Parameter, Power, Unknown, find, substitute, walk
from explorer.core.model.model import Model

_POWERS = {"sqrt": 1 / 2, "cbrt": 1 / 3, "sign": 0.0}


def rough_parts(model: Model) -> dict[Node, tuple[Node, float]]:
    """Each part that acts like sign(g) |g|^p with p < 1, or is a kink at g = 0 and has p = 1: its g and p."""
    structure, parts = model.structure, dict[Node, tuple[Node, float]]()
    for node in walk(*structure.equations.trees, stop=structure.distant.__contains__):
        match node:
            case Call("sqrt" | "cbrt" | "sign" as name, (g,)):
                parts[node] = g, _POWERS[name]
            case Power(g, p) if not (structure.degrees[p] or free_variables(p)):
                if 0 < (value := float(evaluate(p, model.scalars))) < 1:
                    parts[node] = g, value
            case Call("abs" | "step", (g,)):
                parts[node] = g, 1.0
            case Call("max" | "min", (first, second)):
                parts[node] = first - second, 1.0
    local = set(structure.local)
    return {node: (g, p) for node, (g, p) in parts.items() if (held := set(find(Unknown, g))) and held <= local}


def softened(model: Model, widths: Sequence[float]) -> Model:
    """With a width for each of the `rough_parts`."""
    changes: dict[Node, Node] = {}
    scalars = dict(model.scalars)
    for k, (node, (g, p)) in enumerate(rough_parts(model).items()):
        width = Parameter(f"softening width {k}")
        scalars[width] = widths[k]
        changes[node] = _soft(node, substitute(g, changes), p, width, changes)
    equations = tuple(relation.mapped(lambda side: substitute(side, changes)) for relation in model.system.equations)
    return replace(model, system=replace(model.system, equations=equations), scalars=scalars)


def _soft(node: Node, g: Node, p: float, width: Node, changes: dict[Node, Node]) -> Node:
    sign = g / (g**TWO + width**TWO) ** Number(0.5)
    match node:
        case Call("abs", _):
            return g * sign
        case Call("step", _):
            return (ONE + sign) / TWO
        case Call("max" | "min" as name, (_, second)):
            return substitute(second, changes) + g * (ONE + sign if name == "max" else ONE - sign) / TWO
    return g / (g**TWO + width**TWO) ** Number((1 - p) / 2)
