"""What can be read from the shape of a tree: its degree, its free variables, its known parts and its cost."""

from collections.abc import Callable, Container, Sequence

from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.functions import function_of
from explorer.core.formulas.tree import (
    EIGENVALUE,
    Call,
    Caputo,
    Integral,
    Negative,
    Node,
    Product,
    Sum,
    Unknown,
    Variable,
    add,
    multiply,
    walk,
)

NONLINEAR = 2


def is_leaf(node: Node) -> bool:
    """Whether the solver, and not the formula, supplies the node's value."""
    return type(node) is Unknown or type(node) is Integral


def is_unknown(node: Node) -> bool:
    return isinstance(node, Unknown)


def degrees(trees: Sequence[Node], marked: Callable[[Node], bool]) -> dict[Node, int]:
    """For each node: 0 if it is free of the marked nodes, 1 if it is affine in them, else NONLINEAR."""
    found: dict[Node, int] = {}
    for node in walk(*trees):
        children = node.children
        if not children or not any(inner := [found[child] for child in children]):
            found[node] = int(marked(node))
        elif isinstance(node, (Sum, Negative)) or (isinstance(node, Integral | Caputo) and not any(inner[1:])):
            found[node] = max(inner)
        else:
            found[node] = min(sum(inner), NONLINEAR) if isinstance(node, Product) else NONLINEAR
    return found


def free_variables(tree: Node) -> list[Variable]:
    """The variables that the tree's value depends on."""
    free: dict[Node, list[Variable]] = {}
    for node in walk(tree):
        inner = [free[child] for child in node.children]
        if isinstance(node, Variable):
            inner = [[node]]
        elif isinstance(node, Unknown) and not node.at:
            inner = [list(node.variables)]
        elif isinstance(node, Integral):
            inner[0] = [name for name in inner[0] if name is not node.variable]
        free[node] = list(dict.fromkeys(name for names in inner for name in names))
    return free[tree]


def known_parts(trees: Sequence[Node], hidden: Container[Node] = (EIGENVALUE,)) -> list[Node]:
    """The largest parts that vary but hold no unknown, nor a `hidden` node: the coefficients, sources and kernels."""
    opaque: set[Node] = set()
    varying: set[Node] = set()
    parts: list[Node] = []
    for node in walk(*trees, stop=is_leaf):
        children = node.children
        if is_leaf(node) or node in hidden:
            opaque.add(node)
        elif not opaque.isdisjoint(children):
            opaque.add(node)
            known = [child for child in children if child in varying]
            if len(known) > 1 and isinstance(node, Sum | Product):  # sin(x) u / x has the one coefficient sin(x) / x
                known = [add(*known) if isinstance(node, Sum) else multiply(*known)]
            parts += known
        elif isinstance(node, Variable) or not varying.isdisjoint(children):
            varying.add(node)
    return list(dict.fromkeys(parts + [tree for tree in trees if tree in varying]))


def costs(program: Program, trees: Sequence[Node]) -> tuple[float, float]:
    """The work of a long program for each call, and for each point. A short one is lost in the work around it."""
    if len(program) < 30:
        return 0.0, 0.0
    slow = sum(function_of(node).cost - 1 for node in walk(*trees) if isinstance(node, Call))
    return 1.5 * len(program), 0.006 * len(program) + 0.013 * slow
