"""Weakly singular kernels: where a kernel behaves as a power or a logarithm of s − c, and the quadrature beside c.

The distance d = s − c is a variable of its own, since most of ∫ d^−0.9 comes from d too small to change the float s.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.shape import NONLINEAR, degrees, is_leaf
from explorer.core.formulas.tree import (
    EIGENVALUE,
    ONE,
    Call,
    Integral,
    Node,
    Number,
    Sum,
    Variable,
    add,
    call,
    substitute,
    walk,
)
from explorer.core.quadrature.nodes import jacobi_rule

ANY = 0.7137  # stands in for the unknowns while a kernel is studied
RATIO = 8.0  # of the distances of a panel's two ends from a singular point, up to which Gauss–Legendre is accurate
_STRETCHES = (1, 2, 4, 6, 10, 16)
_CANCELLING = ("sin", "cos", "tan", "log")  # like a sum, these lose their relative accuracy at a zero


@dataclass(frozen=True)
class Singularity:
    """At s = `place` the kernel starts as |d|^power. What follows is smooth enough in |d|^(1/stretch)."""

    place: Node
    distance: Variable
    power: float
    stretch: int = 1

    def rule(self, count: int) -> tuple[Array, Array]:
        """Points d and weights for the integral of the whole kernel over (0, 1)."""
        return _rule(count, min(self.power, self.power % 1), self.stretch)


@lru_cache(maxsize=64)
def _rule(count: int, power: float, stretch: int) -> tuple[Array, Array]:
    """With d = t^stretch, it is Gauss–Jacobi quadrature in t."""
    exponent = stretch * (1 + power) - 1
    t, w = jacobi_rule(count * min(stretch, 2), exponent)
    return t**stretch, stretch * w * t ** (stretch - 1 - exponent)


def near_cuts(place: Array, edges: Array, cuts: Array) -> Array:
    """Further cuts, so that a singular point is far from every panel but the two that end at it.

    `place` and `cuts` have a row for each integral. The cuts hold its limits, and rows are filled up with NaN.
    """
    found = []
    for side in 1, -1:
        ahead, own, c = side * edges[::side], side * (cuts - place), side * place
        ahead = np.concatenate([[-np.inf], ahead, [np.inf]])
        first = np.minimum(
            ahead[ahead.searchsorted(c, "right")] - c, own.min(axis=1, keepdims=True, where=own > 0, initial=np.inf)
        )
        reach = own.max(axis=1, keepdims=True)
        steps = first * RATIO ** np.arange(1, np.log(max((reach / first).max(), 1)) / np.log(RATIO))
        k = ahead.searchsorted(c + steps)
        near = (steps < reach) & (ahead[k] - c > RATIO * (ahead[k - 1] - c))
        found.append(np.where(near, place + side * steps, np.nan))
    more = np.sort(np.hstack(found), axis=1)
    return more[:, ~np.isnan(more).all(axis=0)]


class SplitKernel(NamedTuple):
    singularities: tuple[Singularity, ...]
    exact: Node  # the body, in s and their distances
    smooth: Node  # the body, with a number for each part that is singular there


def split_kernel(integral: Integral, places: Sequence[Node], lines: Mapping[Variable, Array]) -> SplitKernel:
    """The integrable singularities among the `places`, as they show for some values of the outer variables."""
    s, seen = integral.variable, list[Array]()
    singularities, zeros, rough = list[Singularity](), dict[Node, list[Variable]](), list[Node]()
    for place in dict.fromkeys(places):
        probe = _Probe(integral, place, lines, Variable(f"{s.name} - place {len(singularities) + 1}"))
        if any(np.allclose(probe.c, other, rtol=4 * EPS, atol=0) for other in seen) or not probe.inside.any():
            continue
        seen.append(probe.c)
        if singularity := probe.singularity():
            singularities.append(singularity)
            rough += probe.rough
            for g in probe.zeros:
                zeros.setdefault(g, []).append(singularity.distance)
    smooth = substitute(integral.body, dict.fromkeys(rough, Number(ANY)))
    return SplitKernel(tuple(singularities), substitute(integral.body, _without_cancellation(zeros, s)), smooth)


class _Probe:
    """A kernel on either side of one place. Its arrays have the shape (sides, lines, points)."""

    def __init__(self, integral: Integral, place: Node, lines: Mapping[Variable, Array], distance: Variable) -> None:
        self.body, self.s, self.place, self.distance = integral.body, integral.variable, place, distance
        self.known: dict[Node, Any] = {name: values[:, None] for name, values in lines.items()}
        marks = Program([place, integral.lower, integral.upper], list(lines))(*self.known.values())
        self.c, lower, upper = np.broadcast_arrays(*map(np.atleast_2d, marks))
        low, high = np.minimum(lower, upper), np.maximum(lower, upper)
        #: The signed distance to the limit on each side, or 0 if the integral does not reach that side.
        self.room = np.array([low - self.c, high - self.c]) * ((low <= self.c) & (self.c <= high))
        self.inside = np.abs(self.room) > 1e-9 * (high - low)

        nodes = walk(self.body, stop=is_leaf)
        self.known |= {node: ANY for node in nodes if is_leaf(node) or node is EIGENVALUE}
        self.parts, opaque = list[Node](), set[Node]()  # the nodes that change with s, and those that hold an unknown
        moving: set[Node] = {self.s}
        for node in nodes:
            if is_leaf(node) or node is EIGENVALUE or not opaque.isdisjoint(node.children):
                opaque.add(node)
            if not is_leaf(node) and not moving.isdisjoint(node.children):
                moving.add(node)
                self.parts.append(node)
        self.zeros = self._zeros([node for node in self.parts if node not in opaque])
        self._changes = _without_cancellation({g: [distance] for g in self.zeros}, self.s)

    def _program(self, trees: Sequence[Node]) -> Program:
        return Program(trees, [*self.known, self.s, self.distance], literal=True)

    def _at(self, program: Program, shares: Array) -> Array:
        """Each of a program's values at these shares of the room, wherever that is inside the limits."""
        d = self.room * shares
        rows = np.broadcast_arrays(*program(*self.known.values(), self.c + d, d), d)[:-1]
        return np.array([row[np.broadcast_to(self.inside[..., 0], row.shape[:2])] for row in rows])

    def _zeros(self, parts: list[Node]) -> list[Node]:
        """The parts that vanish at the place by cancellation."""
        if not parts:
            return []
        *values, s, d = np.abs(self._at(self._program([*parts, self.s, self.distance]), np.array([0, 1e-5])))
        slack = 4 * EPS * s[:, 0] / d[:, 1]
        vanish = [g for g, y in zip(parts, values, strict=True) if (y[:, 0] <= slack * y[:, 1]).all() and y.any()]
        cancel = [g for g in vanish if isinstance(g, Sum) or (isinstance(g, Call) and g.name in _CANCELLING)]
        return [g for g in cancel if not set(g.children) <= set(vanish)]

    @cached_property
    def powers(self) -> dict[Node, float]:
        """The least power of d with which each part starts. A logarithm passes for a small negative one."""
        program = self._program([substitute(node, self._changes) for node in self.parts])
        sizes = np.abs(self._at(program, 2.0 ** np.array([-192, -256])))
        least = np.fmin.reduce(np.log2(sizes[..., 0] / sizes[..., 1]), axis=1) / 64
        return {node: float(p) for node, p in zip(self.parts, least, strict=True) if np.isfinite(p)}

    @cached_property
    def rough(self) -> list[Node]:
        """The smallest parts that are unbounded or have a branch point."""
        found = {node for node, p in self.powers.items() if _is_fractional(p) or p < -0.5}
        return [node for node in self.parts if node in found and found.isdisjoint(walk(*node.children))]

    def singularity(self) -> Singularity | None:
        """With the least stretch at which two rules agree, on as long a stretch of the kernel as is smooth."""
        if not (self.parts and any(map(_is_fractional, self.powers.values())) and self.powers.get(self.body, -1) > -1):
            return None
        first = Singularity(self.place, self.distance, self.powers[self.body])
        program, errors = self._program([substitute(self.body, self._changes)]), {}
        for share in 1 / 16, 1e-4, 1e-8:
            for trial in (replace(first, stretch=stretch) for stretch in _STRETCHES):
                few, many = (self._at(program, share * d)[0] * w for d, w in map(trial.rule, (28, 36)))
                error = np.abs(few.sum(axis=1) - many.sum(axis=1)) / (np.abs(many).sum(axis=1) + 1e-300)
                errors[trial] = np.nan_to_num(error.max(), nan=np.inf)
                if errors[trial] < 1e-14 + 4 * EPS / (1 + first.power):
                    return trial
        best = min(errors, key=errors.__getitem__)
        return best if errors[best] < 1e-6 else None


def _is_fractional(power: float) -> bool:
    return abs(power - round(power)) > 1e-13


def _without_cancellation(zeros: Mapping[Node, list[Variable]], s: Variable) -> dict[Node, Node]:
    """For each g, a form that keeps its relative accuracy where one of its distances d is small.

    That is d times the mean of g' over the distance. For a curved g the mean comes from three Gauss points, and is used
    for as long as it agrees with g to the rounding of that.
    """
    degree = degrees(list(zeros), lambda node: node is s)
    straight = {g: differentiate(g, s) * distances[0] for g, distances in zeros.items() if degree[g] < NONLINEAR}
    changes, moving = dict(straight), [s, *dict.fromkeys(d for distances in zeros.values() for d in distances)]
    for g in (g for g in zeros if g not in straight):
        changes[g] = literal = substitute(g, straight)
        slope = add(*(differentiate(literal, y) for y in moving))
        rounding = Number(4 * EPS) * add(*(call("abs", term) for term in (*literal.children, s * slope)))
        for d in zeros[g]:
            points = zip(*jacobi_rule(3, 0.0), strict=True)
            near = d * add(*(Number(w) * substitute(slope, {y: y - Number(t) * d for y in moving}) for t, w in points))
            changes[g] = call("where", call("step", rounding - call("abs", near - literal), ONE), near, changes[g])
    return changes
