"""A typed problem in Bolza's first-order form.

Minimise φ_0 + ∫ L_0 dt, where x' = f(x, u, p, t), each condition φ_r + ∫ L_r dt is 0 or ≤ 0, and so is each path
constraint g(x, u, p, t). The φ hold the constants p, and the states x at a few times, the *marks*. A highest derivative
that no equation gives is a control, so the calculus of variations is the case x' = u.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import JUMPING, differentiate
from explorer.core.formulas.control import ControlSystem
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import (
    INFINITY,
    ZERO,
    Call,
    Caputo,
    Delta,
    Derivative,
    Integral,
    Node,
    Number,
    Side,
    Unknown,
    depends,
    find,
    substitute,
    varies,
    walk,
)
from explorer.core.model.model import Model
from explorer.core.model.rewrites.periodic import periodic
from explorer.core.solvers.control.programme import Smooth
from explorer.core.solvers.control.reduction import (
    convex_kink,
    eliminated,
    is_affine,
    single_bound,
    smooth_sides,
    solved_for,
)

TIME, WIDTH = Unknown("#t", (), ()), Unknown("#h", (), ())  # inputs like any other, since they move with the junctions


@dataclass(frozen=True)
class Constraint:
    """g ≤ 0 or g = 0 along the path. `trees` has g, and its derivatives up to the first that holds a control."""

    trees: tuple[Node, ...]
    text: str
    is_equality: bool
    output: int  # the place of g among the outputs

    @property
    def order(self) -> int:
        return len(self.trees) - 1

    @property
    def acting(self) -> int:
        """The output that is held at 0 on an arc."""
        return self.output + self.order


@dataclass(frozen=True)
class Term:
    """∫ L dt between two marks, in the cost (row 0) or in a condition."""

    row: int
    integrand: Node
    limits: tuple[Node, Node]


def slots_of(system: System) -> list[Unknown]:
    """Each unknown's derivatives, up to its highest."""
    return [Unknown(u.name, u.variables, (d,)) for u in system.highest for d in range(u.order + 1)]


class Bolza:
    """The `pointwise` outputs are h·f, each h·L and the constraints' trees. Those of `ends` are the φ and the marks."""

    def __init__(self, model: Model, sign: int) -> None:
        system = periodic(model).system
        assert isinstance(system, ControlSystem)
        self.model, self.sign, self.t = model, sign, system.variable
        self.states = list(system.states)
        self.constants = [Unknown(p.name, (), ()) for p in model.sought]
        self.starts = [float(model.scalars[p]) for p in model.sought]
        self._plain = {p: Number(value) for p, value in model.scalars.items()} | dict(
            zip(model.sought, self.constants, strict=True)
        )
        equalities = [(substitute(r.residual, self._plain), r.text) for r in (*system.equations, *system.conditions)]
        along = [self._on_path(tree, text) for tree, text in equalities if free_variables(tree)]
        declared = [u for u in system.highest if u.name in system.controls]
        self._known, implicit = eliminated(along, [u for u in system.highest if u not in declared], declared)
        self.controls = [u for u in system.highest if u not in self._known]
        self.rates = [self._known.get(x.derivative(), x.derivative()) for x in self.states]

        self.rows: list[tuple[Node, str, bool]] = []  # φ, its text, and whether it is an equality
        self.terms: list[Term] = []
        self.stand_ins: dict[int, Term] = {}  # the constants that stand for an integral
        path = [(tree, f"{brief(tree)} = 0", True) for tree in implicit]
        cost = substitute(system.cost, self._plain)
        rows: list[Any] = [None]
        rows[0] = self._lifted(cost if sign > 0 else -cost, rows, self._new_constant), "the cost", False
        rows += [(tree, text, True) for tree, text in equalities if not free_variables(tree)]
        for tree, text in self._inequalities(system):
            (path if free_variables(tree) else rows).append((tree, text, False))
        for tree, text, is_equality in rows:  # which grows, as does the path
            self._add_row(tree, text, is_equality, rows, path)

        self.constraints: list[Constraint] = []
        for tree, text, is_equality in path:
            trees = self._derivatives(substitute(self._on_path(tree, text), self._known), is_equality)
            output = self.constraints[-1].acting + 1 if self.constraints else len(self.rates) + len(self.terms)
            self.constraints.append(Constraint(trees, text, is_equality, output))
        self.trees = [
            *self.rates,
            *(term.integrand for term in self.terms),
            *(g for c in self.constraints for g in c.trees),
        ]
        self._find_marks()
        self._check()

    def _inequalities(self, system: ControlSystem) -> list[tuple[Node, str]]:
        pairs = [pair for inequality in system.inequalities for pair in inequality.pairs]
        finite = [pair for pair in pairs if INFINITY not in walk(*pair)]
        return [
            (tree, f"{brief(smaller)} <= {brief(larger)}")
            for smaller, larger in finite
            for tree in smooth_sides(substitute(smaller, self._plain), substitute(larger, self._plain))
        ]

    def _on_path(self, tree: Node, text: str) -> Node:
        for node in walk(tree):
            if isinstance(node, Integral | Delta | Derivative | Caputo) or (isinstance(node, Unknown) and node.at):
                raise InputError(
                    f"In {text}, {brief(node)} is out of scope: along the path, a formula may hold only {self.t.name},"
                    " the unknowns there, and constants. For a value at a point, use a constant in find."
                )
        return tree

    def _add_row(self, tree: Node, text: str, is_equality: bool, rows: list, path: list) -> None:
        """An integral that enters other than as a term gets a constant, and a condition that defines it."""
        for node in find(Integral, tree, inside_integrals=False):
            slope = differentiate(tree, node)
            body = substitute(self._on_path(node.body, text), self._known)
            if node.variable is not self.t:
                raise InputError(f"In {text}, integrate over {self.t.name} alone.")
            if set(find(Unknown, slope)) <= set(self.constants) and not find(Integral, slope):
                body = slope * body if is_equality else self._lifted(slope * body, path, self._new_control)
                self.terms.append(Term(len(self.rows), body, (node.lower, node.upper)))
                tree = substitute(tree, {node: ZERO})
            else:
                self.stand_ins[len(self.constants)] = Term(0, body, (node.lower, node.upper))
                constant = self._new_constant()
                rows.append((node - constant, text, True))
                tree = substitute(tree, {node: constant})
        self.rows.append((tree, text, is_equality))

    def _lifted(self, tree: Node, inequalities: list, new: Callable[[], Unknown]) -> Node:
        """|y| in what is to be small becomes a new s, with s ≥ y and s ≥ −y."""
        while kink := convex_kink(tree):
            (node, branches), s = kink, new()
            inequalities += [(s - branch if node.name == "min" else branch - s, "", False) for branch in branches]
            tree = substitute(tree, {node: s})
        return tree

    def _new_control(self) -> Unknown:
        self.controls.append(Unknown(f"#{len(self.controls)}", (self.t,), (0,)))
        return self.controls[-1]

    def _new_constant(self) -> Unknown:
        self.constants.append(Unknown(f"#{len(self.constants)}", (), ()))
        self.starts.append(1.0)
        return self.constants[-1]

    def _derivatives(self, g: Node, is_equality: bool) -> tuple[Node, ...]:
        trees = [g]
        while not (is_equality or depends(trees[-1], self.controls) or len(trees) > len(self.states)):
            trees.append(substitute(differentiate(trees[-1], self.t), self._known))
        return tuple(trees)

    def _find_marks(self) -> None:
        """Two times are one mark if they agree for other values of the constants too."""
        ends = [substitute(end, self._plain) for end in self.model.ends(self.t)]
        points = [u.at[0] for u in find(Unknown, *(row[0] for row in self.rows)) if u.at]
        points += [limit for term in self.terms for limit in term.limits]
        for g in (node.arguments[0] for node in find(Call, *self.trees) if node.name in JUMPING):
            if depends(g, self.constants) and depends(g, [self.t]) and is_affine(g, [self.t]):
                points.append(solved_for(g, self.t))
        starts = np.array(self.starts)[:, None]
        others = starts + (np.abs(starts) + 1) * 1e-3 * np.sqrt(np.arange(len(starts)) + 2)[:, None]
        values = dict(zip(self.constants, np.hstack([starts, others]), strict=True))
        (a, b), found = self.model.domain[0], list[tuple[Node, Array]]()
        same: dict[Node, Node] = {}
        for point in (*ends, *points):
            if isinstance(point, Side) or not set(find(Unknown, point)) <= set(self.constants):
                raise InputError(f"The time {brief(point)} must be a number, or a formula in parameters and constants.")
            times = evaluate(point, values) + np.zeros(2)
            same[point] = next((p for p, known in found if np.abs(known - times).max() <= 1e-12 * (b - a)), point)
            if same[point] is point and point not in dict(found):
                if len(found) > 1 and not (a < times[0] < b and all(times[0] != known[0] for _, known in found)):
                    hint = " Give other starts in find, which keep the times apart and in order." * bool(self.constants)
                    raise InputError(f"The time {brief(point)} is not inside the interval from {a:g} to {b:g}.{hint}")
                found.append((point, times))
        self.marks = [point for point, times in sorted(found, key=lambda mark: mark[1][0])]
        self.mark_of = {point: self.marks.index(mark) for point, mark in same.items()}
        self.moving = [depends(mark, self.constants) for mark in self.marks]

    def _check(self) -> None:
        if len(self.states) + len(self.controls) > limits.CONTROL_VARIABLES:
            raise InputError(f"There may be at most {limits.CONTROL_VARIABLES} states and controls together.")
        for node in find(Call, *self.trees, *(row[0] for row in self.rows)):
            if node.name in JUMPING and any(u.variables for u in find(Unknown, node.arguments[0])):
                raise InputError(
                    f"{brief(node)} jumps with the unknowns, which is out of scope. Smooth it, as with tanh."
                )
        if unused := [u for u in self.controls if u not in walk(*self.trees)]:
            raise InputError(f"{unused[0].name} appears in no equation and in no cost.", argument="controls")
        if not find(Unknown, self.rows[0][0]) and all(term.row for term in self.terms):
            raise InputError("The cost holds no unknown, and no constant to find.", argument="cost")
        if not self.controls and not self.constants and len(self.fixed) >= len(self.states):
            raise InputError("Nothing is left to choose: give controls, or constants in find.", argument="controls")

    @cached_property
    def variables(self) -> list[Unknown]:
        return [*self.states, *self.controls]

    @cached_property
    def pointwise(self) -> Smooth:
        count = len(self.rates) + len(self.terms)
        return self.compiled([*(WIDTH * tree for tree in self.trees[:count]), *self.trees[count:]])

    def compiled(self, trees: Sequence[Node]) -> Smooth:
        leaves = [*self.variables, *self.constants, TIME, WIDTH]
        return Smooth([substitute(tree, {self.t: TIME}) for tree in trees], leaves)

    @cached_property
    def typed_slots(self) -> Smooth:
        return self.compiled([self._known.get(slot, slot) for slot in slots_of(self.model.system)])

    @cached_property
    def ends(self) -> Smooth:
        leaves = [x.with_children([Number(mark)]) for mark in range(len(self.marks)) for x in self.states]
        return Smooth([*(self._at_marks(row[0]) for row in self.rows), *self.marks], [*leaves, *self.constants])

    def _at_marks(self, tree: Node) -> Node:
        """With each state at the number of its mark."""
        values = {}
        for u in (u for u in find(Unknown, tree) if u.at):
            formula = substitute(u.with_children([self.t]), self._known)
            if depends(formula, self.controls):
                raise InputError(
                    f"{brief(u)} is a control's value at one time, which changes neither the path nor an integral. To"
                    " fix it, make it a state: let its derivative be the control, with a cost or a bound on that."
                )
            there = {x: x.with_children([Number(self.mark_of[u.at[0]])]) for x in self.states}
            values[u] = substitute(formula, {self.t: u.at[0], **there})
        return substitute(tree, values)

    @cached_property
    def fixed(self) -> dict[tuple[int, int], float]:
        """The values that conditions give outright, by mark and state."""
        found = (single_bound(tree) for tree, row in zip(self.ends.trees, self.rows, strict=False) if row[2])
        places = ((self.ends.leaves.index(u), value) for u, value, _ in filter(None, found) if u.at)
        return {divmod(place, len(self.states)): value for place, value in places}

    @cached_property
    def simple(self) -> dict[int, tuple[int, float, bool]]:
        """The constraints that bound one variable by a number: its index, the bound, and whether it is an upper one."""
        found = {k: single_bound(c.trees[0]) for k, c in enumerate(self.constraints) if not c.is_equality}
        return {k: (self.variables.index(b[0]), *b[1:]) for k, b in found.items() if b and b[0] in self.variables}

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        lower, upper = np.full(len(self.variables), -np.inf), np.full(len(self.variables), np.inf)
        for j, value, is_upper in self.simple.values():
            lower[j], upper[j] = (lower[j], min(upper[j], value)) if is_upper else (max(lower[j], value), upper[j])
        return lower, upper

    @cached_property
    def explicit_bounds(self) -> list[tuple[Unknown, Node]]:
        """Each typed inequality that can be solved for a control, or else for a state, with that bound's formula."""
        found = []
        for g in (c.trees[0] for c in self.constraints if c.text and not c.is_equality):
            held = [u for u in self.variables[::-1] if depends(g, [u])]
            found += [(u, solved_for(g, u)) for u in held if not varies(differentiate(g, u)) and is_affine(g, [u])][:1]
        return found

    @cached_property
    def dependent(self) -> list[Unknown]:
        """For each equality along the path, the control that it is taken to decide."""
        declared, found = getattr(self.model.system, "controls", ()), list[Unknown]()
        for c in (c for c in self.constraints if c.is_equality):
            held = [u for u in self.controls if u not in found and depends(c.trees[0], [u])]
            found += sorted(held or set(self.controls[:1]) - set(found), key=lambda u: u.name in declared)[:1]
        return found

    @cached_property
    def linear(self) -> list[Unknown]:
        """The controls in which everything is affine. They jump between their bounds, or else are singular."""
        affine = [u for u in self.controls if all(is_affine(tree, [u]) for tree in self.trees)]
        return [u for u in affine if u not in self.dependent] if set(self.dependent) <= set(affine) else []

    @cached_property
    def angles(self) -> list[Unknown]:
        """The variables in a sine, a cosine or a tangent."""
        waves = [node for node in find(Call, *self.trees) if node.name in ("sin", "cos", "tan")]
        return [u for u in self.variables if any(depends(node, [u]) for node in waves)]
