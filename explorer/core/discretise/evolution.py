"""A model in space and time as an operator. Its first variable is x, and its conditions are those at fixed x."""

from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.element import numbering
from explorer.core.discretise.meshing.layers import characteristic_roots
from explorer.core.discretise.meshing.sections import HELD, SHARES, holding, no_coarser, telling_lines
from explorer.core.discretise.operator import Operator
from explorer.core.formulas.shape import free_variables, known_parts
from explorer.core.formulas.tree import Node, Unknown, Variable, find
from explorer.core.functions.features import Features, find_features
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import merged, spread
from explorer.core.model.model import Model


class EvolutionOperator(Operator):
    """The slots of the values come first, then those of their first time derivative, then those of the second."""

    def __init__(self, model: Model, posed: Model) -> None:
        """Well-posedness is a matter of the model as `posed`, which may have lower orders and fewer conditions."""
        self._posed = posed.system
        self.t, self.span = model.system.variables[1], model.domain[1]
        self.time_orders = np.array([u.orders[1] for u in model.system.highest])
        self.levels = 1 + int(self.time_orders.max())
        super().__init__(model)
        #: Whether no unknown is of a higher order in x than in t, so that nothing spreads a front.
        self.is_hyperbolic = max(u.orders[0] for u in self._posed.highest) < self.levels

    def slot(self, u: Unknown) -> int:
        return super().slot(u) + u.orders[1] * len(self.slots.pairs)

    @property
    def quantities(self) -> int:
        return self.levels * len(self.slots.pairs)

    def frozen_partials(self, x: Array, t: float, values: Array) -> Array:
        """∂equation/∂slot as (points, equations, orders in t, slots), with integrals left out."""
        known = dict.fromkeys(self.structure.distant, 0.0) | self.known(x, values) | {self.t: t}
        return self.local_partials(x.shape, self.structure.equations(known)[1]).reshape(
            len(x), len(self.names), self.levels, -1
        )

    @cached_property
    def kin(self) -> Array:
        """1 for each two unknowns that are parts of the same typed one. A helper, such as a flux, has none."""
        wholes = [self.model.parts(name) for name in self.model.typed.system.unknowns]
        member = np.array([[name in parts for name in self.names] for parts in wholes], dtype=float)
        return member.T @ member

    @cached_property
    def condition_places(self) -> list[set[float | None]]:
        """Those of each condition, with None for an integral."""
        trees = self.structure.conditions.trees[: len(self._posed.conditions)]
        return [{self.points[u][1] if u in self.points else None for u in find(Unknown, tree)} for tree in trees]

    def data_ranges(self) -> tuple[Array, Array]:
        """How far the source of each equation varies in time, and how far the conditions move each unknown.

        They matter where the data start from nothing, as a pulse does, and a first slab tells no size.
        """
        sources, moved, edges = np.zeros(len(self.names)), np.zeros(len(self.names)), self.time_features.edges
        if len(edges) > 2:
            t = spread(edges[:-1], edges[1:], 2 * SHARES - 1).ravel()
            x = np.concatenate(
                [even_probes(self.domain, 32), self.features.edges[1:-1], self._lines(self.x, self.domain)]
            )
            at_rest: dict[Any, Any] = {**self.scalars, self.x: x[:, None], self.t: t}
            form = self.structure.equations
            sources[:] = [
                np.ptp(f + 0 * t, axis=-1).max() for f in form.values(dict.fromkeys(form.leaves, 0.0) | at_rest)
            ]
            form = self.structure.conditions
            residuals, partials = form(dict.fromkeys(form.leaves, 0.0) | at_rest)
            for (row, u), slope in zip(form.entries, partials, strict=True):
                if u in self.points and (slot := self.points[u][0]) < len(self.slots.pairs):
                    size = np.ptp(residuals[row] + 0 * t) / np.abs(slope).max() / self.natural_sizes[slot]
                    moved[self.slots.unknown[slot]] += np.nan_to_num(size, posinf=0)
        return np.nan_to_num(sources, posinf=0), moved

    def spatial_roots(self, partials: Array, rates: Numbers) -> Numbers:
        """The κ of the solutions exp(σt + κx) for each rate σ, as (rates, points, roots), the least first."""
        slots = numbering(tuple(u.orders[0] for u in self._posed.highest))
        partials = partials[..., [self.slots.pairs.index(pair) for pair in slots.pairs]]
        pencil = np.einsum("rl,pels->rpes", rates[:, None] ** np.arange(self.levels), partials)
        roots = characteristic_roots(slots, pencil.reshape(-1, *pencil.shape[2:])).reshape(*pencil.shape[:2], -1)
        return np.take_along_axis(roots, np.abs(roots).argsort(axis=2), axis=2)

    def when(self, t: float) -> str:
        digits = 6 + max(0, int(np.log10(max(abs(t) / (self.span[1] - self.span[0]), 1))))
        return f"{self.t.name} = {t:.{digits}g}"

    @cached_property
    def features(self) -> Features:
        """Of the formulas in x alone. The places of the conditions are edges too."""
        sections = [part for kernel in self.kernels.values() for part in kernel.sections]
        parts = known_parts([*self.structure.equations.trees, *sections], [self.t])
        found = find_features(parts, self.x, self.domain, self.scalars)
        return Features(found.breaks, merged(found.edges, np.array(self.places)))

    @cached_property
    def time_features(self) -> Features:
        """The breaks of the formulas in t alone. The edges also follow those in both variables, along some lines."""
        parts = known_parts(self.structure.equations.trees + self.structure.conditions.trees, [self.x])
        found = find_features(parts, self.t, self.span, self.scalars)
        edges = found.edges
        for x in self._lines(self.x, self.domain):
            edges = no_coarser(edges, self._section(self.t, self.span, x))
        return Features(found.breaks, edges)

    def following_sources(self, edges: Array, start: float, end: float) -> Array:
        """The mesh, cut where it could step over a formula in both variables between these times."""
        for t in (start + (end - start) * SHARES).tolist() if self._has_steep_sources else ():
            edges = no_coarser(edges, self._section(self.x, self.domain, t))
        return edges

    @cached_property
    def _mixed(self) -> list[Node]:
        return [part for part in self.structure.coefficients if len(free_variables(part)) > 1]

    @cached_property
    def _has_steep_sources(self) -> bool:
        return any(len(self._section(self.x, self.domain, t)) > 5 for t in self._lines(self.t, self.span))

    def _lines(self, variable: Variable, domain: tuple[float, float]) -> list[float]:
        return telling_lines(self._mixed, variable, domain, self.t if variable is self.x else self.x, self.scalars)

    def _section(self, along: Variable, domain: tuple[float, float], held: float) -> Array:
        parts = holding(self._mixed, self.t if along is self.x else self.x)
        return find_features(parts, along, domain, {**self.scalars, HELD: held}).edges
