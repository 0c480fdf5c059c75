"""Where an end or another point is to be found, the variable is stretched so that every named point stands still.

Those points are the knots. The interval between knots j and j + 1 becomes [j, j + 1], and its length a factor in the
equations.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError, SolveError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import ATOM, binding, brief
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.system import Interface, System, continuity
from explorer.core.formulas.tree import (
    Integral,
    Node,
    Number,
    Reciprocal,
    Side,
    Unknown,
    Variable,
    call,
    find,
    scalars_in,
    substitute,
    varies,
)
from explorer.core.functions.piecewise import Piecewise
from explorer.core.model.model import Model, Scalars


@dataclass(frozen=True)
class Stretch:
    """The map that takes 0, 1, 2, … to the knots."""

    knots: tuple[Node, ...]

    def position(self, s: Array, scalars: Scalars) -> Array:
        return np.interp(s, np.arange(len(self.knots)), self._values(scalars))

    def inverse(self, x: Array, scalars: Scalars) -> Array:
        return np.interp(x, self._values(scalars), np.arange(len(self.knots)))

    def restored(self, function: Piecewise, orders: tuple[int, ...], scalars: Scalars) -> Piecewise:
        lengths = np.diff(values := self._values(scalars))
        if not (lengths > 1e-10 * np.abs(values).max()).all():
            pair = self.knots[lengths.argmin() :][:2]
            found = [f"{brief(knot)} = {evaluate(knot, scalars):.6g}" for knot in pair if scalars_in(knot)]
            raise SolveError(
                f"Newton's method led to {' and '.join(found)}, but {brief(pair[0])} must lie before {brief(pair[1])}."
                " Try another start in find, or another guess."
            )
        derivatives = np.concatenate([np.arange(order + 1) for order in orders])
        units = lengths[function.edges[:-1].astype(int), None] ** derivatives
        edges = self.position(function.edges, scalars)
        kept = np.diff(edges) > 0  # a piece that closed in on s = 0 may be too narrow for floats beside x ≠ 0
        return Piecewise(np.unique(edges), (function.coefficients / units[:, :, None])[kept])

    def _values(self, scalars: Scalars) -> Array:
        return np.array([evaluate(knot, scalars) for knot in self.knots], dtype=float)

    def length(self, s: Node) -> Node:
        """dx/ds."""
        return _by_interval(s, [b - a for a, b in pairwise(self.knots)])

    def tree(self, s: Node) -> Node:
        """x(s)."""
        return _by_interval(s, [a + (b - a) * (s - Number(j)) for j, (a, b) in enumerate(pairwise(self.knots))])


def _by_interval(s: Node, trees: list[Node]) -> Node:
    known = s.point if isinstance(s, Side) else s
    if isinstance(known, Number):
        return trees[min(max(int(known.value) - (isinstance(s, Side) and s.sign < 0), 0), len(trees) - 1)]
    tree = trees[0]
    for j, later in enumerate(trees[1:], 1):
        tree = call("where", call("step", s - Number(j), Number(1)), later, tree)
    return tree


def free_ends(model: Model) -> Model:
    if not model.sought:
        return model
    ends = model.ends(model.system.variable)
    places = _places(model.system, ends)
    if not (moving := {p.name for p in scalars_in(*places) if p in model.sought}):
        return model
    knots, ranks = _in_order(places, model)
    stretch = Stretch(knots)
    system = _stretched(model.system, stretch, tuple(zip(places, ranks, strict=True)))
    domain = (0.0, len(knots) - 1.0)
    return model.rewritten(system, map=stretch, domain=(domain,), typed_ends=None, real=model.real | moving)


@lru_cache(maxsize=64)
def _places(system: System, ends: tuple[Node, Node]) -> tuple[Node, ...]:
    """The ends, and then every other fixed point that is named."""
    named = [u.at[0] for u in find(Unknown, *system.all_trees) if u.at]
    named += [limit for node in find(Integral, *system.all_trees) for limit in (node.lower, node.upper)]
    points = [place.point if isinstance(place, Side) else place for place in named]
    return tuple(dict.fromkeys([*ends, *(point for point in points if not varies(point))]))


def _in_order(places: tuple[Node, ...], model: Model) -> tuple[tuple[Node, ...], list[int]]:
    """The distinct places in ascending order, and the rank of each among them."""
    moved = {**model.scalars, **{p: model.scalars[p] * 1.01 + 0.003 * (k + 1) for k, p in enumerate(model.sought)}}
    now, later = (np.array([evaluate(place, each) for place in places]) for each in (model.scalars, moved))
    if now.dtype.kind == "c":
        raise InputError("A point that is to be found needs a real start.", argument="find")
    slack = 8 * EPS * np.abs(now[:2]).max()
    first = (np.abs(now[:, None] - now) <= slack).argmax(axis=1)  # of the places that coincide with each
    for k, place in enumerate(places):
        apart = abs(later[k] - later[first[k]]) > 1e3 * slack
        if apart or not now[0] - slack <= now[k] <= now[1] + slack:
            fault = f"on {brief(places[first[k]])}" if apart else f"outside the domain [{now[0]:g}, {now[1]:g}]"
            raise InputError(
                f"At the start, the point {brief(place)} lies {fault}. Give starts in find that put the points in the"
                " order that they have in the solution.",
                argument="find",
            )
    distinct = sorted(set(first.tolist()), key=now.__getitem__)
    return tuple(places[k] for k in distinct), [distinct.index(k) for k in first]


@lru_cache(maxsize=64)
def _stretched(system: System, stretch: Stretch, ranks: tuple[tuple[Node, int], ...]) -> System:
    x, rank = system.variable, dict(ranks)
    s = Variable(_name(x, stretch.knots))
    taken = {rank[each.point] for each in system.interfaces}
    joins = [knot for j, knot in enumerate(stretch.knots[1:-1], 1) if j not in taken]
    plain = (Interface(knot, tuple(continuity(u, knot) for u in system.states)) for knot in joins)
    system = replace(system, interfaces=(*system.interfaces, *plain))

    def place(node: Node) -> Node:
        if isinstance(node, Side):
            return Side(place(node.point), node.sign)
        if node in rank or isinstance(node, Variable):
            return Number(rank[node]) if node in rank else s if node is x else node
        raise InputError(
            f"With a point to find, the unknowns can be taken only at fixed points, at {x.name} and at the variable"
            f" of an integral, not at {brief(node)}.",
            argument="equation",
        )

    def change(tree: Node) -> Node:
        changes: dict[Node, Node] = {v: stretch.tree(place(v)) for v in free_variables(tree)}
        for u in find(Unknown, tree, inside_integrals=False):
            point = place(u.point[0])
            # As a power of 1/length, which shows Newton's method the pole that it must not step across.
            unit = Reciprocal(stretch.length(point)) ** Number(u.order)
            changes[u] = Unknown(u.name, (s,), u.orders).with_children([point]) * unit
        for node in find(Integral, tree, inside_integrals=False):
            body = change(node.body) * stretch.length(node.variable)
            changes[node] = Integral(body, node.variable, place(node.lower), place(node.upper))
        return substitute(tree, changes)

    mapped = system.mapped(change)
    return replace(
        mapped,
        variables=(s,),
        highest=tuple(Unknown(u.name, (s,), u.orders) for u in system.highest),
        interfaces=tuple(Interface(place(each.point), each.conditions) for each in mapped.interfaces),
    )


def _name(x: Variable, knots: tuple[Node, ...]) -> str:
    """What messages call the new variable."""
    if len(knots) > 2:
        return f"the stretched {x.name}"
    a, b = knots
    return "/".join(brief(part) if binding(part) == ATOM else f"({brief(part)})" for part in (x - a, b - a))
