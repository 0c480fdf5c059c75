"""The parts of a tree that may come to 0/0, 0·∞, ∞ − ∞ or 1^∞, with the trees that tell when one does."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from explorer.core.formulas.calculus import JUMPING
from explorer.core.formulas.tree import (
    ONE,
    ZERO,
    Call,
    E,
    Integral,
    Negative,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Reciprocal,
    Sum,
    Unknown,
    Variable,
    add,
    call,
    multiply,
    walk,
)

_MOST_PARTS = 64
_MOST_NODES = 2000  # in one part
_LOGARITHMS = ("log", "log2", "log10")
_SINGULAR_AT_ZERO = (*_LOGARITHMS, "coth", "csch", "gamma", "lgamma", "bessely", "besselk")
_SINGULAR_WITH = {"cot": "sin", "csc": "sin", "tan": "cos", "sec": "cos"}


class Part(NamedTuple):
    tree: Node
    loss: Node  # the factor by which cancellation amplifies its rounding errors
    divisors: tuple[Node, ...]  # it may be singular where one of these is 0
    inputs: tuple[Node, ...]


def find_parts(trees: Sequence[Node], inputs: Collection[Node]) -> dict[Node, tuple[Part, tuple[Node, ...]]]:
    """The largest such parts without unknowns or jumps, by the node that holds each, with that node's other factors.

    The part of sin(x)·u/x is sin(x)/x, and the other factor is u.
    """
    opaque = {node for node in inputs if not isinstance(node, Variable | Parameter)}
    nodes = walk(*trees, stop=opaque.__contains__)
    varying: set[Node] = set()
    singular: set[Node] = set()
    doubtful: set[Node] = set()
    candidates: list[tuple[Node, Sequence[Node]]] = []

    def collide(children: Sequence[Node]) -> bool:
        return not singular.isdisjoint(children) and sum(child in varying for child in children) > 1

    for node in nodes:
        children = node.children
        if node in opaque or isinstance(node, Unknown | Integral):
            opaque.add(node)
        elif not opaque.isdisjoint(children) or (_jumps(node) and not varying.isdisjoint(children)):
            opaque.add(node)
            known = [child for child in children if child not in opaque]
            grouped = isinstance(node, Product) and collide(known)
            candidates += [(node, known)] if grouped else [(child, ()) for child in known if child in doubtful]
        elif isinstance(node, Variable) or not varying.isdisjoint(children):
            varying.add(node)
            if not singular.isdisjoint(children) or _divisor(node) in varying or _periodic_pole(node):
                singular.add(node)
            if collide(children) or not doubtful.isdisjoint(children):
                doubtful.add(node)
    candidates += [(tree, ()) for tree in trees if tree in doubtful]
    found = {}
    for node, factors in candidates[:_MOST_PARTS]:
        tree = multiply(*factors) if factors else node
        if part := _part(tree, {*varying, tree}, inputs):
            found[node] = part, tuple(child for child in node.children if factors and child in opaque)
    return found


def _jumps(node: Node) -> bool:
    return isinstance(node, Call) and node.name in JUMPING


def _periodic_pole(node: Node) -> bool:
    return isinstance(node, Call) and node.name in _SINGULAR_WITH


def _divisor(node: Node) -> Node | None:
    """The child at whose zeros a node is infinite, if it has one."""
    match node:
        case Reciprocal(operand):
            return operand
        case Power(base, exponent) if not (isinstance(exponent, Number) and exponent.value >= 0):
            return base
        case Call(name, arguments) if name in _SINGULAR_AT_ZERO:
            return arguments[-1]
    return None


def _simple_factors(node: Node) -> list[Node]:
    """Trees with the same zeros, but as simple ones where that is plain to see."""

    def inner(node: Node) -> tuple[Node, ...]:
        if isinstance(node, Product | Negative):
            return tuple(child for child in node.children if not isinstance(child, Reciprocal))
        is_root = isinstance(node, Call) and node.name in ("abs", "sqrt", "cbrt")
        return node.children[:1] if is_root or isinstance(node, Power) else ()

    found, stack = {}, [node]
    while stack:
        if (node := stack.pop()) not in found:
            found[node] = not inner(node)
            stack += inner(node)
    return [node for node, simple in found.items() if simple]


def _loss(node: Node, inner: Sequence[Node]) -> Node:
    """A node's loss, from those of its children."""
    if isinstance(node, Sum):
        return add(*(call("abs", term) * loss for term, loss in zip(node.terms, inner, strict=True))) / call(
            "abs", node
        )
    loss = add(*dict.fromkeys(each for each in inner if each is not ONE))
    loss = ONE if loss is ZERO else loss
    if isinstance(node, Call) and node.name in _LOGARITHMS:
        return ONE + loss / call("abs", node)
    if isinstance(node, Power) and node.base is not E and not isinstance(node.exponent, Number | Parameter):
        return loss * (ONE + call("abs", node.exponent))
    return loss


def _part(tree: Node, varying: Collection[Node], inputs: Collection[Node]) -> Part | None:
    nodes = walk(tree)
    if len(nodes) > _MOST_NODES:
        return None
    losses: dict[Node, Node] = {}
    divisors: list[Node] = []
    for node in (node for node in nodes if node in varying):
        losses[node] = _loss(node, [losses.get(child, ONE) for child in node.children])
        if isinstance(node, Call) and _periodic_pole(node):
            divisors.append(call(_SINGULAR_WITH[node.name], *node.arguments))
        elif divisor := _divisor(node):
            divisors += [factor for factor in _simple_factors(divisor) if factor in varying]
    return Part(tree, losses[tree], tuple(dict.fromkeys(divisors)), tuple(node for node in nodes if node in inputs))
