"""Equations and their conditions, as trees."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from explorer.core.formulas.calculus import classical
from explorer.core.formulas.declarations import Declaration
from explorer.core.formulas.given.kinds import Names
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.tree import (
    EIGENVALUE,
    Imaginary,
    Node,
    Parameter,
    Power,
    Side,
    Unknown,
    Variable,
    find,
    is_complex,
    scalars_in,
    walk,
)


@dataclass(frozen=True)
class Relation:
    """One equation or condition."""

    left: Node
    right: Node

    @property
    def residual(self) -> Node:
        return self.left - self.right

    def mapped(self, change: Callable[[Node], Node]) -> "Relation":
        return Relation(change(self.left), change(self.right))

    @property
    def text(self) -> str:
        return f"{to_text(self.left)} = {to_text(self.right)}"

    @property
    def latex(self) -> str:
        return f"{to_latex(self.left)} = {to_latex(self.right)}"


@dataclass(frozen=True)
class Interface:
    """A point where the solution may jump. Its conditions join the two sides, one for each that continuity would."""

    point: Node
    conditions: tuple[Relation, ...]

    def mapped(self, change: Callable[[Node], Node]) -> "Interface":
        return Interface(self.point, tuple(relation.mapped(change) for relation in self.conditions))


def continuity(state: Unknown, point: Node) -> Relation:
    return Relation(state.with_children([Side(point, -1)]), state.with_children([Side(point, 1)]))


@dataclass(frozen=True)
class System:
    """Equations and conditions with every name resolved. Their parameters have no values."""

    equations: tuple[Relation, ...]
    conditions: tuple[Relation, ...]
    variables: tuple[Variable, ...]
    highest: tuple[Unknown, ...]  # each unknown, with its order in each variable
    variable_names: tuple[str, ...] = ()  # what a guess may call the variable: x or t, if the equations name neither
    declarations: tuple[Declaration, ...] = ()
    cautions: tuple[str, ...] = field(default=(), compare=False)  # where the text may mean something else
    interfaces: tuple[Interface, ...] = ()
    events: tuple[Relation, ...] = ()  # a march stops at the first that comes to hold
    functions: Names = ()  # the parameters that are functions

    @property
    def variable(self) -> Variable:
        return self.variables[0]

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        return tuple(u.name for u in self.highest)

    @cached_property
    def trees(self) -> tuple[Node, ...]:
        """The residuals of the equations, and then of the conditions."""
        return tuple(relation.residual for relation in (*self.equations, *self.conditions))

    @cached_property
    def scalars(self) -> tuple[Parameter, ...]:
        return tuple(scalars_in(*self.all_trees))

    @cached_property
    def all_trees(self) -> tuple[Node, ...]:
        """With those of the declarations, interfaces and events."""
        relations = [*(relation for each in self.interfaces for relation in each.conditions), *self.events]
        said = [tree for each in self.declarations for tree in each.trees]
        return *self.trees, *said, *(relation.residual for relation in relations)

    @property
    def all_conditions(self) -> tuple[Relation | Declaration, ...]:
        return *self.conditions, *self.declarations

    @cached_property
    def kinds(self) -> frozenset[type[Node]]:
        """The kinds of node that occur."""
        return frozenset(map(type, walk(*self.all_trees)))

    @cached_property
    def is_complex(self) -> bool:
        """Whether real unknowns would leave a residual complex. An i inside abs, real or imag does not."""
        return Imaginary in self.kinds and any(map(is_complex, self.all_trees))

    @cached_property
    def states(self) -> tuple[Unknown, ...]:
        """In one variable: each derivative below the highest. There is one condition for each."""
        return tuple(Unknown(u.name, u.variables, (d,)) for u in self.highest for d in range(u.order))

    def mapped(self, change: Callable[[Node], Node]) -> "System":
        """With a change to both sides of every relation."""

        def each(relations: Sequence[Relation]) -> tuple[Relation, ...]:
            return tuple(relation.mapped(change) for relation in relations)

        return replace(
            self,
            equations=each(self.equations),
            conditions=each(self.conditions),
            declarations=tuple(said.mapped(change) for said in self.declarations),
            interfaces=tuple(interface.mapped(change) for interface in self.interfaces),
            events=each(self.events),
        )

    @cached_property
    def exponents(self) -> tuple[Parameter, ...]:
        """The given scalars that something is raised to."""
        found = {power.exponent for power in find(Power, *self.trees)} - {EIGENVALUE}
        return tuple(scalar for scalar in self.scalars if scalar in found)

    @property
    def has_eigenvalue(self) -> bool:
        return EIGENVALUE in self.scalars

    @property
    def latex(self) -> str:
        rows = [equation.latex for equation in self.equations]
        conditions = [said.latex for said in self.all_conditions]
        rows += [r", \quad ".join(conditions[i : i + 4]) for i in range(0, len(conditions), 4)]
        return r"\begin{gathered} " + r" \\ ".join(rows) + r" \end{gathered}"


def highest_derivatives(
    names: Sequence[str], variables: tuple[Variable, ...], equations: Sequence[Relation]
) -> tuple[Unknown, ...]:
    """Each unknown, with the highest order in each variable that the equations hold of it."""
    orders = dict.fromkeys(names, (0,) * len(variables))
    for u in find(Unknown, *(classical(equation.residual) for equation in equations)):
        orders[u.name] = tuple(map(max, orders[u.name], u.orders))
    return tuple(Unknown(name, variables, orders[name]) for name in names)
