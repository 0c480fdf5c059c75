"""Steps on trees toward the first-order form: solving for derivatives, and taking kinks apart."""

from collections.abc import Sequence

import numpy as np

from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import degrees
from explorer.core.formulas.tree import (
    TWO,
    ZERO,
    Call,
    Node,
    Power,
    Unknown,
    call,
    depends,
    find,
    substitute,
    varies,
)


def is_affine(tree: Node, leaves: Sequence[Node]) -> bool:
    return degrees([tree], leaves.__contains__)[tree] < 2


def solved_for(tree: Node, leaf: Node) -> Node:
    """Where a tree that is affine in the leaf is zero."""
    return -substitute(tree, {leaf: ZERO}) / differentiate(tree, leaf)


def single_bound(tree: Node) -> tuple[Unknown, float, bool] | None:
    """If the tree is c·(y − value): y, the value, and whether c is positive."""
    leaves = find(Unknown, tree)
    if len(leaves) != 1 or not is_affine(tree, leaves) or varies(place := solved_for(tree, leaves[0])):
        return None
    slope = differentiate(tree, leaves[0])
    return None if varies(slope) or not evaluate(slope) else (leaves[0], float(evaluate(place)), evaluate(slope) > 0)


def eliminated(
    equations: Sequence[Node], tops: Sequence[Unknown], controls: Sequence[Unknown]
) -> tuple[dict[Node, Node], list[Node]]:
    """Solve equations for highest derivatives, or else for controls. Returns the formulas, and the equations left.

    A divisor that varies may pass through zero, so it is accepted only where the equation holds no other choice.
    """
    known: dict[Node, Node] = {}
    left = list(equations)
    while pivot := _pivot(left, tops, controls):
        tree, leaf = pivot
        step = {leaf: solved_for(tree, leaf)}
        known = {name: substitute(formula, step) for name, formula in known.items()} | step
        left = [substitute(other, step) for other in left if other is not tree]
    return known, left


def _pivot(equations: list[Node], tops: Sequence[Unknown], controls: Sequence[Unknown]) -> tuple[Node, Unknown] | None:
    choices = []
    for tree in equations:
        held = [leaf for leaf in tops if depends(tree, [leaf])]
        for leaf in held or [leaf for leaf in controls if depends(tree, [leaf])]:
            slope = differentiate(tree, leaf)
            sole = held == [leaf] and not depends(slope, controls)
            if is_affine(tree, [leaf]) and (sole if varies(slope) else evaluate(slope)):
                choices.append(((not held, len(held)), tree, leaf))
    return min(choices, key=lambda choice: choice[0])[1:] if choices else None


def convex_kink(tree: Node) -> tuple[Call, list[Node]] | None:
    """An abs or max of the unknowns that the tree rises with, or a min that it falls with, and its smooth branches."""
    for node in find(Call, tree, inside_integrals=False)[::-1]:
        if node.name in ("abs", "max", "min") and find(Unknown, node):
            slope = differentiate(tree, node)
            if not varies(slope) and np.sign(evaluate(slope)) == (-1 if node.name == "min" else 1):
                return node, [node.arguments[0], -node.arguments[0]] if node.name == "abs" else list(node.arguments)
    return None


def smooth_sides(smaller: Node, larger: Node) -> list[Node]:
    """Trees that are all ≤ 0 just where smaller ≤ larger. |u| ≤ 1 and u² ≤ 1 are two bounds each."""
    if isinstance(smaller, Power) and smaller.exponent is TWO and not varies(larger) and evaluate(larger) > 0:
        smaller, larger = call("abs", smaller.base), call("sqrt", larger)
    trees, smooth = [smaller - larger], []
    while trees:
        tree = trees.pop()
        if kink := convex_kink(tree):
            trees += [substitute(tree, {kink[0]: branch}) for branch in kink[1]]
        else:
            smooth.append(tree)
    return smooth
