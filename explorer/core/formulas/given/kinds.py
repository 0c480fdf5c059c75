"""Parameters that are functions: a callable, a table or an earlier solution. In a tree each use is an `Applied`."""

import inspect
import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError
from explorer.core.formulas.given.sampling import sampled
from explorer.core.formulas.tree import Applied, Node, Variable, substitute

SLACK = 1e-7  # of its width: how far a solution may stray beyond a function's range, as its error makes it do
_EVERYWHERE = -math.inf, math.inf

Names = tuple[tuple[str, "Given | None"], ...]


@dataclass(frozen=True, eq=False)
class Given:
    """A callable, of which nothing is known. It may change between calls, so no two of these are equal."""

    source: Any
    is_opaque = True  # whether its jumps and its derivatives are unknown

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        """The name of each, or "" where it tells nothing."""
        with suppress(TypeError, ValueError):
            listed = inspect.signature(self.source).parameters.values()
            needed = [p.name for p in listed if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
            return tuple(name if inspect.isfunction(self.source) else "" for name in needed) or ("",)
        return ("",) * getattr(self.source, "nin", 1)

    @property
    def ranges(self) -> tuple[Domain, ...]:
        """Where each argument must lie."""
        return (_EVERYWHERE,) * len(self.arguments)

    @property
    def knots(self) -> Array:
        """Where it is not smooth."""
        return np.empty(0)

    def may_jump(self, orders: tuple[int, ...]) -> bool:
        return self.is_opaque

    def applied(self, name: str, arguments: Sequence[Node], is_strict: bool) -> Node:
        return Applied(name, tuple(arguments), self, (0,) * len(arguments), is_strict)

    def compute(self, node: Applied, *points: Any) -> Any:
        """Beyond its range it keeps its last value for Newton's trials, unless the node `is_strict`."""
        if any(np.iscomplexobj(x) and np.any(x.imag) for x in points):
            raise InputError(f"{node.stem} takes real numbers. Use abs, real or imag.", argument="parameters")
        arrays = [np.asarray(np.real(x), dtype=float) for x in np.broadcast_arrays(*points)]
        factor = np.where(np.isnan(sum(arrays)), np.nan, 1.0)
        for axis, (a, b) in enumerate(self.ranges):
            if node.is_strict:
                self.require_inside(node, axis, arrays[axis])
            if node.orders[axis]:
                factor = factor * ~self._outside(axis, arrays[axis])
            arrays[axis] = np.clip(np.where(np.isnan(arrays[axis]), 0.0, arrays[axis]), a, b)
        return (factor * self._values(node.stem, node.orders, arrays))[()]

    def require_inside(self, node: Applied, axis: int, x: Array, error: float = 0.0) -> None:
        if (outside := self._outside(axis, x, error)).any():
            (a, b), beyond = self.ranges[axis], x[outside]
            worst = beyond[np.maximum(a - beyond, beyond - b).argmax()]
            raise InputError(
                f"{node.stem} is needed at {worst:.9g}, but is known only from {a:.9g} to {b:.9g}.{self._advice}",
                argument="parameters",
            )

    @property
    def _advice(self) -> str:
        return ""

    def _outside(self, axis: int, x: Array, error: float = 0.0) -> Any:
        a, b = self.ranges[axis]
        slack = error + SLACK * (b - a if b - a < math.inf else min(abs(a), abs(b), 1.0))
        return (x < a - slack) | (x > b + slack)

    def _values(self, name: str, orders: tuple[int, ...], points: list[Array]) -> Array:
        """A derivative is a difference, which only Newton's method gets to see."""
        if not any(orders):
            values = sampled(name, self.source, [each or "x" for each in self.arguments], points)
            if np.iscomplexobj(values) and np.any(values.imag[np.isfinite(values)]):
                raise InputError(f"{name} must be real. Give its two parts as two parameters.", argument="parameters")
            return values.real
        axis = int(np.argmax(orders))
        x, lower = points[axis], tuple(order - (k == axis) for k, order in enumerate(orders))
        h = 5e-6 * (np.abs(x) + 1e-3 * (np.abs(x).max(initial=0) or 1.0))
        below, above = (self._values(name, lower, [*points[:axis], y, *points[axis + 1 :]]) for y in (x - h, x + h))
        if (one_sided := np.isnan(below) ^ np.isnan(above)).any():
            here = self._values(name, lower, points)
            below, above = np.where(np.isnan(below), here, below), np.where(np.isnan(above), here, above)
        return (above - below) / (h * (2 - one_sided))


@dataclass(frozen=True)
class GivenFormula(Given):
    """A `Formula`, whose tree takes the place of each use."""

    is_opaque = False

    @property
    def arguments(self) -> tuple[str, ...]:
        return self.source.variables

    def applied(self, name: str, arguments: Sequence[Node], is_strict: bool) -> Node:
        return substitute(self.source.tree, dict(zip(map(Variable, self.arguments), arguments, strict=True)))


@dataclass(frozen=True)
class GivenSeries(Given):
    """An `Approximation`, such as a table or a solution in one variable."""

    is_opaque = False

    @property
    def arguments(self) -> tuple[str, ...]:
        return (getattr(self.source, "argument", self.source.variable),)

    @property
    def ranges(self) -> tuple[Domain, ...]:
        return (self.source.domain,)

    @cached_property
    def knots(self) -> Array:
        return self.source.breaks[1:-1]

    @cached_property
    def zigzag(self) -> "Zigzag":
        return Zigzag(self)

    def may_jump(self, orders: tuple[int, ...]) -> bool:
        edges = self.source.breaks
        below, above = (self.source(x, orders[0]) for x in (np.nextafter(self.knots, -np.inf), self.knots))
        size = np.abs(self.source((edges[1:] + edges[:-1]) / 2, orders[0])).max()
        return bool((np.abs(above - below) > 1e-9 * size).any())

    @property
    def _advice(self) -> str:
        return ' Add rows, or keep the values at its ends with outside="hold".' * hasattr(self.source, "outside")

    def _values(self, name: str, orders: tuple[int, ...], points: list[Array]) -> Array:
        return self.source(points[0], orders[0])


@dataclass(frozen=True)
class GivenField(Given):
    """A solution in two variables."""

    is_opaque = False

    @property
    def arguments(self) -> tuple[str, ...]:
        return self.source.variables

    @property
    def ranges(self) -> tuple[Domain, ...]:
        return tuple(self.source.domain.values())

    def _values(self, name: str, orders: tuple[int, ...], points: list[Array]) -> Array:
        return self.source(*points, orders)


@dataclass(frozen=True)
class Zigzag(Given):
    """The distance to the nearest of another's knots, with a sign that changes at each."""

    is_opaque = False
    arguments = ("",)

    def _values(self, name: str, orders: tuple[int, ...], points: list[Array]) -> Array:
        x, knots = points[0], self.source.knots
        k = knots.searchsorted(x)
        left, right = np.abs(x - knots[np.maximum(k - 1, 0)]), np.abs(knots[np.minimum(k, len(knots) - 1)] - x)
        return np.where(k % 2, 1.0, -1.0) * (np.sign(right - left) if orders[0] else np.minimum(left, right))


def as_given(name: str, value: Any) -> Given:
    """Functions of the core are told by what they offer, since they are built on this folder."""
    if isinstance(value, Given):
        return value
    if len(unknowns := list(getattr(value, "unknowns", ()))) > 1:
        problem = f'{name} holds several unknowns. Choose one, as in solution["{unknowns[0]}"].'
        raise InputError(problem, argument="parameters")
    if hasattr(value, "headings") and value.argument == name != value.name:
        problem = f"The first column of the table {name} is headed {name}. Swap the columns: the points come first."
        raise InputError(problem, argument="parameters")
    kinds = {"tree": GivenFormula, "breaks": GivenSeries, "exceptions": GivenField}
    given = next((kind for mark, kind in kinds.items() if hasattr(value, mark)), Given)(value)
    if isinstance(given, GivenSeries | GivenField):
        point = [np.clip(0.0, *ends) for ends in given.ranges]
        if np.iscomplexobj(value(*point)):
            problem = f'{name} must be real. Give two parameters, from evaluate("real(u)") and evaluate("imag(u)").'
            raise InputError(problem, argument="parameters")
    return given


def names_of(parameters: Collection[str]) -> Names:
    """All that reading a text needs of them, in a form to remember it by: the names, each with its function if any."""
    values = parameters if isinstance(parameters, Mapping) else {}
    return tuple((name, value if isinstance(value := values.get(name), Given) else None) for name in parameters)
