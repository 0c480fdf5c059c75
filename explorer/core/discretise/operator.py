"""A model in one variable as an operator: it can be evaluated on any function, and knows its special points."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.element import Element, element, numbering
from explorer.core.discretise.integrals import Sampler, inside
from explorer.core.discretise.joints import Joint, with_edges
from explorer.core.discretise.kernels import Kernel, study_kernels
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.tree import Integral, Node, Parameter, Unknown, Variable, find
from explorer.core.functions.features import Features, find_features
from explorer.core.functions.piecewise import Piecewise
from explorer.core.model.model import Model


class Operator:
    """The equations F(x, u, u', …) = 0 and their conditions. Functions come with all their slots."""

    def __init__(self, model: Model) -> None:
        self.model, self.structure, self.scalars = model, model.structure, model.scalars
        self.x, self.names, self.linear = model.system.variable, model.system.unknowns, self.structure.linear
        self.domain = a, b = model.domain[0]
        self.length = b - a
        self.orders = tuple(u.orders[0] for u in model.system.highest)
        self.slots = numbering(self.orders)
        self.local: dict[Node, int] = {u: self.slot(u) for u in self.structure.local}
        #: The slot and place of each point value in the conditions.
        self.points = {u: (self.slot(u), self._place(u)) for u in self.structure.point_values}
        self.dtype = complex if model.system.is_complex else float  # only an eigenproblem is left complex
        self.joints = {
            x: Joint(form, model.system.states, self.scalars)
            for point, form in self.structure.interfaces
            if a < (x := float(evaluate(point, self.scalars))) < b  # an event may end the interval before it
        }

    def with_scalar(self, scalar: Parameter, value: complex) -> "Operator":
        return Operator(self.model.with_scalar(scalar, value))

    def slot(self, u: Unknown) -> int:
        return self.slots.pairs.index((self.names.index(u.name), u.orders[0]))

    @property
    def quantities(self) -> int:
        """How many different values `slot` gives."""
        return len(self.slots.pairs)

    def element(self, count: int, alpha: float, ends: str | None = None) -> Element:
        return element(self.orders, count, alpha, ends)

    def least_width(self, x: Any) -> Any:
        """The narrowest piece at x: its nodes must differ as floats, and width^−order must not overflow."""
        return np.maximum(1024 * EPS * np.abs(x), self.length * 10 ** (-200 / max(2, *self.orders)))

    def blur(self, x: Any, width: Any) -> Any:
        """The relative error that rounded points leave in Abel's equation, which differentiates its data."""
        is_abel = self.branch_power and not (any(self.orders) or self.structure.second_kind)
        return np.minimum(400 * EPS * np.abs(x) / width, 1e-9) if is_abel else 0.0

    def scales(self, peaks: Array) -> Array:
        """What each slot is measured against: its peak, and for a derivative at least peak(u) / length^d."""
        return self.shared(np.maximum(peaks, peaks[..., self.slots.value_of] * self.natural_sizes))

    def shared(self, sizes: Array) -> Array:
        """The size of each slot, where both parts of a complex unknown take the larger: one of them may be zero."""
        return sizes if self._partners is None else np.maximum(sizes, sizes[..., self._partners])

    @cached_property
    def _partners(self) -> list[int] | None:
        pairs = [tuple(parts) for step in self.model.history for parts in step.parts.values()]
        other = {self.names.index(a): self.names.index(b) for pair in pairs for a, b in (pair, pair[::-1])}
        return [self.slots.pairs.index((other.get(k, k), d)) for k, d in self.slots.pairs] if other else None

    @cached_property
    def natural_sizes(self) -> Array:
        """Of each slot, for unknowns of size 1 that vary over the whole length."""
        return 1 / self.length**self.slots.derivative

    def where(self, x: float) -> str:
        digits = 6 + max(0, int(np.log10(max(abs(x) / self.length, 1))))
        return f"{self.x.name} = {x:.{digits}g}"

    @cached_property
    def kernels(self) -> dict[Integral, Kernel]:
        return study_kernels(self.model)

    @cached_property
    def features(self) -> Features:
        sections = [part for kernel in self.kernels.values() for part in kernel.sections]
        found = find_features((*self.structure.coefficients, *sections), self.x, self.domain, self.scalars)
        if not self.joints:
            return found
        breaks = np.array([self.domain[0], *found.breaks, self.domain[1]])
        return Features(self.joined(breaks)[1:-1], self.joined(found.edges))

    def joined(self, edges: Any) -> Array:
        """A mesh with an edge at each interface, as every mesh must have."""
        return with_edges(np.asarray(edges), np.array(list(self.joints)), self.least_width)

    @cached_property
    def places(self) -> list[float]:
        """Where the conditions are given, in ascending order."""
        return sorted({place for _, place in self.points.values()})

    @cached_property
    def origin(self) -> float | None:
        """The point to march from, if the solution at x depends only on what lies between that point and x."""
        structure, a = self.structure, self.domain[0]
        if len(self.places) > 1 or len(self.points) < len(structure.conditions.leaves):
            return None
        if self.joints and not self._can_cross():
            return None
        if structure.is_differential:
            return self.places[0] if self.places else None
        causal = all(self._is_causal(leaf, [self.x]) for leaf in structure.distant)
        return a if causal and self._sees_highest() and self.places in ([], [a]) else None

    @cached_property
    def kernel_power(self) -> float:
        """The least power among the weak singularities of the kernels."""
        return min((each.power for kernel in self.kernels.values() for each in kernel.singularities), default=math.inf)

    @cached_property
    def branch_power(self) -> float | None:
        """With a weakly singular kernel: about the power of its width as which the error of a piece at an end falls."""
        if not self.structure.has_memory or math.isinf(power := self.kernel_power):
            return None
        if self.structure.second_kind or power > -0.02:
            return min(self.orders) + 1 + power
        return 1.0 if min(self.orders) > 1 else -power

    @cached_property
    def damping_end(self) -> str | None:
        """The end of each piece to make a node. From Gauss nodes, a fractional equation's errors would barely decay."""
        if not self.branch_power or self.structure.second_kind:
            return None
        sides = {(u.lower is self.x, u.upper is self.x) for u, kernel in self.kernels.items() if kernel.singularities}
        return "right" if sides == {(False, True)} else "left" if sides == {(True, False)} else None

    def known(self, x: Array, values: Numbers) -> dict[Any, Any]:
        """What a form takes at the points x, from `values[slot]` there."""
        return {**self.scalars, self.x: x, **{leaf: values[slot] for leaf, slot in self.local.items()}}

    def sampler(self, trial: Piecewise, element: Element | None = None, active: int = 0) -> Sampler:
        return Sampler(self.kernels, self.slot, self.domain, trial, element, active)

    def at(self, function: Piecewise | None, x: Array) -> tuple[Numbers, Numbers]:
        """At any points: the residuals (equations, points), and ∂equation/∂slot (points, equations, slots).

        No function stands for zero, and then integrals are left out.
        """
        if function is None:
            return self.pointwise(x, np.zeros(len(self.slots.pairs)))
        sampler, values = self.sampler(function), function.at(x)
        distant = {leaf: sampler.leaf(leaf, self.known(x, values))[0] for leaf in self.structure.distant}
        return self.pointwise(x, values, distant)

    def pointwise(self, x: Array, values: Numbers, distant: dict[Node, Any] | None = None) -> tuple[Numbers, Numbers]:
        """The same from `values[slot]`. Without their values, the distant leaves are zero."""
        form = self.structure.equations
        equations, entries = form(self.known(x, values) | (distant or dict.fromkeys(self.structure.distant, 0.0)))
        residuals = np.empty((len(equations), len(x)), np.result_type(float, *equations))
        for row, equation in enumerate(equations):
            residuals[row] = equation
        return residuals, self.local_partials(x.shape, entries)

    def local_partials(self, shape: tuple[int, ...], entries: list[Any]) -> Numbers:
        """∂equation/∂slot as (*shape, equations, slots), from the partial derivatives of the equations' form."""
        partials = np.zeros((*shape, len(self.names), self.quantities), np.result_type(float, *entries))
        for (row, leaf), partial in zip(self.structure.equations.entries, entries, strict=True):
            if leaf in self.local:
                partials[..., row, self.local[leaf]] = partial
        return partials

    def _place(self, u: Unknown) -> float:
        place = evaluate(u.at[0], self.scalars)
        return float(place if place in self.domain else inside(u, place, self.domain, "conditions"))

    def _can_cross(self) -> bool:
        """Whether a march can pass every interface. It cannot pass a support, nor start at an interface."""
        start, states = self.places[0], np.linspace(0.6, 0.8, 2 * len(self.slots.states)).reshape(2, -1)
        return all(
            abs(x - start) > self.least_width(x) and np.linalg.slogdet(joint(states)[1][int(x > start)])[0]
            for x, joint in self.joints.items()
        )

    def _sees_highest(self) -> bool:
        """Whether each highest derivative at x has a finite weight there, or an infinite one as in Abel's equation."""
        seen = set(self.local)
        for leaf, kernel in self.kernels.items():
            if kernel.is_unbounded_at(self.x):
                seen |= {u.with_children([self.x]) for u in find(Unknown, leaf)}
        return seen >= set(self.model.system.highest)

    def _is_causal(self, leaf: Node, earlier: list[Variable]) -> bool:
        if isinstance(leaf, Unknown):
            return leaf.point[0] in earlier
        assert isinstance(leaf, Integral)
        if not find(Unknown, leaf):
            return True
        from_start = not free_variables(leaf.lower) and evaluate(leaf.lower, self.scalars) == self.domain[0]
        inner, so_far = self.kernels[leaf].body.leaves, [*earlier, leaf.variable]
        return from_start and leaf.upper in earlier and all(self._is_causal(u, so_far) for u in inner)
