"""Where to cut an infinite interval first, and how far out its formulas still have something to show.

Two cuts that both end before a distant source agree with each other, so no later check can replace this one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array, Domain
from explorer.core.discretise.meshing.layers import characteristic_roots
from explorer.core.discretise.operator import Operator
from explorer.core.formulas.shape import NONLINEAR, degrees, free_variables, is_leaf, known_parts
from explorer.core.formulas.tree import Node, walk
from explorer.core.functions.features import stacked
from explorer.core.functions.fit import Rows
from explorer.core.functions.piecewise import Piecewise
from explorer.core.functions.zeros import bracketed, zoom
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import fixed_places, moved, open_sides

DISTANCES = np.geomspace(1e-20, 1e20, 961)
MOST_TURNS = 24  # a formula with more oscillates for ever, and has no last landmark


@dataclass(frozen=True)
class Cut:
    """An interval that goes on from its `core` by a `reach` on each open side."""

    model: Model
    core: Domain
    reach: tuple[float, float]
    landmarks: Domain  # the outermost
    room: tuple[float, float] = math.inf, math.inf  # the longest reaches on which the formulas do not overflow

    @classmethod
    def first(cls, model: Model, *, whole: bool = False) -> "Cut":
        """Around the points that the problem names or, if it names none or `whole` is set, its landmarks."""
        places, sides = fixed_places(model.typed), open_sides(model)
        marks = _landmarks(model, places[0] if places else 0.0)
        hull = min([*places, *marks], default=0.0), max([*places, *marks], default=0.0)
        core = hull if whole or not places else (places[0], places[-1])
        cut = cls(model, core, (float(0 in sides), float(1 in sides)), hull)
        return replace(cut, room=(cut._room(0), cut._room(1))).scaled(None).grown({})

    @property
    def sides(self) -> list[int]:
        return [side for side in (0, 1) if self.reach[side]]

    @property
    def ends(self) -> Domain:
        return self.core[0] - self.reach[0], self.core[1] + self.reach[1]

    @property
    def operator(self) -> Operator:
        return Operator(moved(self.model, self.ends))

    def holds_landmarks(self, side: int) -> bool:
        return self.reach[side] >= 1.5 * abs(self.landmarks[side] - self.core[side])

    def outward(self, side: int, shares: Any) -> Array:
        """The points at these shares of the reach."""
        return self.core[side] + (2 * side - 1) * self.reach[side] * shares

    def grown(self, factors: dict[int, float]) -> "Cut":
        left, right = (min(self.reach[side] * factors.get(side, 1), self.room[side]) for side in (0, 1))
        return replace(self, reach=(left, right))

    def _room(self, side: int) -> float:
        """exp(x)/(1 + exp(x)) has no value from x = 710 on."""
        rows = stacked(_known_trees(self.model)[0], self.model.system.variable, self.model.scalars)
        finite = DISTANCES[np.isfinite(rows(self.core[side] + (2 * side - 1) * DISTANCES)).all(axis=0)]
        return 0.9 * float(finite[-1]) if finite.size and finite[-1] < DISTANCES[-1] else math.inf

    @property
    def is_too_long(self) -> bool:
        order = max(u.order for u in self.model.system.highest)
        return max(self.reach) > 10 ** (limits.SOLVE_DECADES / max(2, order))

    def scaled(self, about: Piecewise | None) -> "Cut":
        """With the reach over which the problem, linearised about a function, changes by a few e-foldings.

        The cut stays if it is about right, or if nothing tells.
        """
        operator, lengths = self.operator, []
        for side in self.sides:
            d = DISTANCES[1e-9 * abs(self.core[side]) < DISTANCES]
            x = self.core[side] + (2 * side - 1) * d
            values = np.zeros(len(operator.slots.pairs)) if about is None else about.at(x)
            turns = d * np.abs(characteristic_roots(operator.slots, operator.pointwise(x, values)[1])).max(axis=1)
            if (many := turns > 2 + 2 * turns[0]).any():
                lengths.append(d[many.argmax()])
            elif turns.max() > 0.05 + 2 * max(turns[0], turns[-1]):
                lengths.append(d[turns.argmax()])
        reach = max(self.reach)
        length = max(min(lengths, default=reach), 1e-8 * max(map(abs, self.core)))
        factor = 2.0 ** round(math.log2(length / reach))
        return self if 1 / 8 < factor < 8 else self.grown({0: factor, 1: factor})


def ever_longer(operator: Operator) -> Iterator[Operator]:
    """The operator itself or, on an infinite interval, its cuts up to a million times the length of its landmarks."""
    if not open_sides(operator.model):
        yield operator
        return
    cut = Cut.first(operator.model, whole=True)
    yield from (cut.grown({0: 4.0**k, 1: 4.0**k}).operator for k in range(1, 11))


def _landmarks(model: Model, origin: float) -> list[float]:
    """Where any part of a formula changes its sign or turns round."""
    (a, b), x = model.typed.domain[0], model.system.variable
    near = DISTANCES[(1e-9 * abs(origin) < DISTANCES) & (DISTANCES < 1e13)]
    probes = origin + np.concatenate([-near[::-1], near])
    probes = probes[(probes > a) & (probes < b)]
    found: list[float] = []
    for tree in dict.fromkeys(chain(*_known_trees(model))):
        row = partial(_real, stacked([tree], x, model.scalars))
        values = row(probes)
        at, values = probes[np.isfinite(values)], values[np.isfinite(values)]
        rising = np.flatnonzero(np.abs(np.diff(values)) > 1e-9 * np.abs(values[1:]))
        turns = np.flatnonzero(np.diff(slope := np.sign(np.diff(values)[rising])))
        signed = np.flatnonzero(values)
        zeros = np.flatnonzero(np.diff(sign := np.sign(values[signed])))
        if 0 < len(zeros) <= MOST_TURNS:
            found += bracketed(row, at[signed[zeros]], at[signed[zeros + 1]], sign[zeros]).tolist()
        if 0 < len(turns) <= MOST_TURNS:
            cost = partial(_real, stacked([tree], x, model.scalars), factor=-slope[turns, None])
            found += zoom(cost, at[rising[turns]], at[rising[turns + 1] + 1], 6).tolist()
    return found


def _real(rows: Rows, x: Array, factor: Array | float = 1.0) -> Array:
    return factor * rows(x)[0].real


def _known_trees(model: Model) -> tuple[list[Node], list[Node]]:
    """The coefficients, and what they are made of. Of x − 1000 the x alone is no part."""
    form, x = model.structure.equations, model.system.variable
    parts = known_parts(
        [*form.trees, *form.partials, *(equation.residual for equation in model.typed.system.equations)]
    )
    parts = [part for part in parts if set(free_variables(part)) == {x} and not any(map(is_leaf, walk(part)))]
    degree = degrees(parts, lambda node: node is x)
    inner = [child for node in degree if degree[node] == NONLINEAR for child in node.children if degree[child]]
    return parts, inner
