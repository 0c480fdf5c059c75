"""What Dirac's delta does to a solution: a u'' + … + g δ(x − c) = 0 makes u' jump at c by −g/a."""

from collections.abc import Sequence
from typing import NamedTuple

from explorer.core.errors import InputError
from explorer.core.formulas.calculus import classical, differentiate
from explorer.core.formulas.printing import brief
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import ZERO, Delta, Node, Side, Unknown, add, at_point, call, find, substitute


class Load(NamedTuple):
    """Σ factor · (the jump of its state) + strength = 0, in terms of the variable and of what does not jump."""

    factors: dict[Unknown, Node]
    strength: Node

    def relation(self, point: Node) -> Relation:
        below, above = Side(point, -1), Side(point, 1)
        x = next(iter(self.factors)).variables[0]
        jumps = [
            at_point(factor, x, below) * (u.with_children([above]) - u.with_children([below]))
            for u, factor in self.factors.items()
        ]
        return Relation(add(*jumps, at_point(self.strength, x, below)), ZERO)


def place_of(delta: Delta, system: System) -> Node:
    x = system.variable
    return -substitute(delta.argument, {x: ZERO}) / differentiate(delta.argument, x)


def loads(system: System, deltas: Sequence[Delta]) -> dict[Unknown, Load]:
    """From the deltas at one point: the states that jump there, each with one of the equations for the jumps."""
    x, trees = system.variable, [equation.residual for equation in system.equations]
    strengths = [
        add(*(differentiate(tree, delta) / call("abs", differentiate(delta.argument, x)) for delta in deltas))
        for tree in trees
    ]
    held = [[u for u in system.highest if u.order and u in find(Unknown, tree)] for tree in trees]
    rows = [row for row, strength in enumerate(strengths) if strength is not ZERO]
    for row in rows:  # which grows: a highest derivative with a delta in it puts one in each equation that holds it
        rows += [other for other, tops in enumerate(held) if other not in rows and set(tops) & set(held[row])]
    tops = list(dict.fromkeys(u for row in rows for u in held[row]))
    if len(tops) != len(rows):
        raise _refusal(deltas[0], "must stand in the equation that gives a highest derivative")
    found = [
        Load({u.derivative(0, -1): differentiate(classical(trees[row]), u) for u in held[row]}, strengths[row])
        for row in rows
    ]
    states = [u.derivative(0, -1) for u in tops]
    parts = [tree for load in found for tree in (load.strength, *load.factors.values())]
    if find(Delta, *parts):
        raise _refusal(deltas[0], "must enter the equation linearly")
    if jumping := [u for u in find(Unknown, *parts) if u in (*states, *system.highest)]:
        raise _refusal(deltas[0], f"has no one meaning here: its effect depends on {brief(jumping[0])}, which jumps")
    return dict(zip(states, found, strict=True))


def _refusal(delta: Delta, problem: str) -> InputError:
    return InputError(
        f"{brief(delta)} {problem}. Give a jump condition instead, such as u(1+) - u(1-) = 2.", argument="equation"
    )
