"""A cost with its dynamics and constraints, as trees."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import ZERO, Node


@dataclass(frozen=True)
class Inequality:
    """Two or more sides in a chain, such as −1 ≤ u ≤ 1."""

    sides: tuple[Node, ...]
    ascending: bool

    @property
    def pairs(self) -> list[tuple[Node, Node]]:
        """Each smaller side, with the larger beside it."""
        return list(pairwise(self.sides if self.ascending else self.sides[::-1]))

    @property
    def text(self) -> str:
        return (" <= " if self.ascending else " >= ").join(map(to_text, self.sides))

    @property
    def latex(self) -> str:
        return (r" \le " if self.ascending else r" \ge ").join(map(to_latex, self.sides))


@dataclass(frozen=True)
class ControlSystem(System):
    """There may be fewer equations than unknowns, and any number of conditions. Either may hold along the path."""

    cost: Node = ZERO
    inequalities: tuple[Inequality, ...] = ()
    controls: tuple[str, ...] = ()  # as they were declared

    @cached_property
    def all_trees(self) -> tuple[Node, ...]:
        return *self.trees, self.cost, *(side for each in self.inequalities for side in each.sides)

    @property
    def all_conditions(self) -> tuple:
        return *self.conditions, *self.declarations, *self.inequalities
