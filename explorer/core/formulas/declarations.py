"""Conditions that are said in words. A rewrite of the model turns each into plain conditions."""

from collections.abc import Callable
from dataclasses import dataclass

from explorer.core.formulas.latex import name_to_latex, to_latex
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.tree import Node, Variable


@dataclass(frozen=True)
class Periodic:
    """Every unknown has the length of this variable's interval as a period."""

    variable: Variable

    @property
    def trees(self) -> tuple[Node, ...]:
        return ()

    def mapped(self, change: Callable[[Node], Node]) -> "Periodic":
        return self

    @property
    def text(self) -> str:
        return f"periodic in {self.variable.name}"

    @property
    def latex(self) -> str:
        return rf"\text{{periodic in }} {to_latex(self.variable)}"


@dataclass(frozen=True)
class Bounded:
    """An unknown stays finite where the variable reaches a point."""

    unknown: str
    variable: Variable
    point: Node

    @property
    def trees(self) -> tuple[Node, ...]:
        return (self.point,)

    def mapped(self, change: Callable[[Node], Node]) -> "Bounded":
        return Bounded(self.unknown, self.variable, change(self.point))

    @property
    def text(self) -> str:
        return f"{self.unknown} bounded at {self.variable.name} = {to_text(self.point)}"

    @property
    def latex(self) -> str:
        place = f"{to_latex(self.variable)} = {to_latex(self.point)}"
        return rf"{name_to_latex(self.unknown)} \text{{ bounded at }} {place}"


@dataclass(frozen=True)
class OnBoundary:
    """A relation that holds at both ends of each variable in `across`. Its unknowns are at no point."""

    left: Node
    right: Node
    across: tuple[Variable, ...]  # all but time and the periodic variables

    @property
    def trees(self) -> tuple[Node, ...]:
        return (self.left - self.right,)

    def mapped(self, change: Callable[[Node], Node]) -> "OnBoundary":
        return OnBoundary(change(self.left), change(self.right), self.across)

    @property
    def text(self) -> str:
        return f"{to_text(self.left)} = {to_text(self.right)} on boundary"

    @property
    def latex(self) -> str:
        return rf"{to_latex(self.left)} = {to_latex(self.right)} \text{{ on boundary}}"


Declaration = Periodic | Bounded | OnBoundary
