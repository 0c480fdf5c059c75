"""A problem as it was posed, or as a rewrite has made it, with the way back to what was typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Protocol

from explorer.core.checks import Array, Domain
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import Node, Number, Parameter, Variable
from explorer.core.functions.piecewise import Piecewise
from explorer.core.model.structure import Structure

Scalars = Mapping[Parameter, Any]  # real, or complex until that is rewritten

_structure = lru_cache(maxsize=64)(Structure)


class VariableMap(Protocol):
    """The variable x before a rewrite, as an ascending function of the variable s after it."""

    def position(self, s: Array, scalars: Scalars) -> Array:
        """x(s)."""

    def inverse(self, x: Array, scalars: Scalars) -> Array:
        """s(x)."""

    def restored(self, function: Piecewise, orders: tuple[int, ...], scalars: Scalars) -> Piecewise:
        """From each unknown's derivatives 0 … order by s, as functions of s, the same by x as functions of x."""


@dataclass(frozen=True)
class WayBack:
    """What one rewrite did. An unknown or a sought scalar of `before` keeps its name, unless it has `parts`."""

    before: "Model"
    parts: Mapping[str, Mapping[str, complex]] = field(default_factory=dict)  # name → {new unknown: its weight}
    map: VariableMap | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """Trees, an interval for each variable, and a value for each scalar. Nothing is compiled anew for other values."""

    system: System
    domain: tuple[Domain, ...]
    scalars: Scalars
    typed_ends: tuple[Node, Node] | None = None  # of the first variable, if they were formulas
    sought: tuple[Parameter, ...] = ()  # the scalars to find, whose values are only starts
    real: frozenset[str] = frozenset()  # the names of those that stay real in a complex problem, such as a free end
    balances: tuple[Parameter, ...] = ()  # helpers among those that must come out as 1, or else there is no solution
    way_back: WayBack | None = None

    def with_scalar(self, scalar: Parameter, value: complex) -> "Model":
        return replace(self, scalars={**self.scalars, scalar: value})

    def rewritten(
        self,
        system: System,
        parts: Mapping[str, Mapping[str, complex]] | None = None,
        map: VariableMap | None = None,
        **changes: Any,
    ) -> "Model":
        """The next model, which remembers this one. New unknowns that are no `parts` are helpers, and stay unseen."""
        return replace(self, system=system, way_back=WayBack(self, parts or {}, map), **changes)

    def ends(self, variable: Variable) -> tuple[Node, Node]:
        """Those of a variable's interval, as trees."""
        axis = self.system.variables.index(variable)
        a, b = self.domain[axis]
        return self.typed_ends if self.typed_ends and not axis else (Number(a), Number(b))

    @property
    def is_complex(self) -> bool:
        return self.system.is_complex or any(isinstance(self.scalars[p], complex) for p in self.system.scalars)

    @cached_property
    def structure(self) -> Structure:
        exponents = [(p, self.scalars[p]) for p in self.system.exponents]
        return _structure(
            self.system, tuple((p, value) for p, value in exponents if not value.imag and not value.real % 1)
        )

    @property
    def history(self) -> list[WayBack]:
        """The rewrites that led here, the first one first."""
        return [*self.way_back.before.history, self.way_back] if self.way_back else []

    @property
    def typed(self) -> "Model":
        """The model before any rewrite, with the values that its scalars have here."""
        if self.way_back is None:
            return self
        first = self.history[0].before
        return replace(first, scalars={p: self.scalars.get(p, value) for p, value in first.scalars.items()})

    def parts(self, name: str) -> dict[str, complex]:
        """A typed unknown or constant as Σ weight · unknown, in the unknowns of this model."""
        weights: dict[str, complex] = {name: 1}
        for step in self.history:
            weights = {
                part: weight * factor
                for whole, weight in weights.items()
                for part, factor in step.parts.get(whole, {whole: 1}).items()
            }
        return weights
