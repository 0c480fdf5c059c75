"""Point loads, jump conditions and interior supports become interfaces.

At an interface each state has a condition. It is continuity, unless a load or a typed condition takes its place.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import classical, differentiate, jump
from explorer.core.formulas.declarations import Bounded
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import brief, shortened
from explorer.core.formulas.shape import is_leaf
from explorer.core.formulas.system import Interface, Relation, System, continuity
from explorer.core.formulas.tree import (
    EIGENVALUE,
    ZERO,
    Delta,
    Integral,
    Node,
    Side,
    Unknown,
    at_point,
    find,
    substitute,
    varies,
    walk,
)
from explorer.core.model.model import Model
from explorer.core.model.rewrites.point_loads import Load, loads, place_of

OUTSIDE, LEFT, RIGHT = -3, -2, -1  # outside the domain, and on its ends. Inside, points that coincide share a number.
Sites = dict[Node, int]


def interfaces(model: Model) -> Model:
    system = model.system
    spare = len(system.conditions) - len(system.states) - len(model.sought)
    spare += sum(isinstance(said, Bounded) for said in system.declarations)
    if system.variables[1:] or not (spare > 0 or Delta in system.kinds or Side in system.kinds):
        return model
    sites = _sites(model)
    owners = model.history[0].before.system.unknowns if model.way_back else system.unknowns
    result, continuous = _joined(system, tuple(sites.items()), spare, owners)
    for tree, point in continuous:
        known: dict[Any, Any] = dict.fromkeys(filter(is_leaf, walk(tree)), 0.7)
        known |= {**model.scalars, EIGENVALUE: 1.0}
        known[system.variable] = np.array([evaluate(Side(point, sign), model.scalars) for sign in (-1, 1)])
        below, above = evaluate(tree, known) + np.zeros(2)
        if not abs(above - below) <= 1e-9 * abs(above):
            raise InputError(
                f"{brief(tree)} jumps at {brief(point)}, where a delta is, so their effect has no one meaning. Write"
                " the equation as (k*u')' = …, or give a jump condition such as u'(1+) - u'(1-) = 2.",
                argument="equation",
            )
    return model if result == system else model.rewritten(result)


def _bare(place: Node) -> Node:
    return place.point if isinstance(place, Side) else place


def _values(relation: Relation) -> list[Unknown]:
    """Those that a condition takes at points."""
    return find(Unknown, relation.residual, inside_integrals=False)


@lru_cache(maxsize=64)
def _places(system: System) -> list[Node]:
    named = [_bare(u.at[0]) for condition in system.conditions for u in _values(condition)]
    named += [place_of(delta, system) for delta in find(Delta, *system.trees)]
    return [place for place in dict.fromkeys(named) if not (varies(place) or EIGENVALUE in find(Node, place))]


def _sites(model: Model) -> Sites:
    (a, b), places = model.domain[0], _places(model.system)
    x = np.array([a, b, *(evaluate(place, model.scalars) for place in places)])
    if x.dtype.kind == "c" or not np.isfinite(x).all():
        raise InputError("Each point of a condition or of a delta must be a finite real number.")
    first = (np.abs(x[:, None] - x) <= 4096 * EPS * np.maximum(np.abs(x), 1e-30 * (b - a))).argmax(axis=1) - 2
    return dict(zip(places, np.where((first >= 0) & ((x < a) | (x > b)), OUTSIDE, first)[2:].tolist(), strict=True))


@lru_cache(maxsize=64)
def _joined(
    system: System, listed: tuple[tuple[Node, int], ...], spare: int, owners: tuple[str, ...]
) -> tuple[System, list[tuple[Node, Node]]]:
    """Also the coefficients that must not jump at some point. `spare` counts the conditions beyond the order."""
    sites, ladders = dict(listed), _ladders(system, owners)
    deltas: dict[int, list[Delta]] = {}
    for delta in find(Delta, *system.trees):
        if (place := place_of(delta, system)) not in sites:
            raise InputError(f"The place of {brief(delta)} cannot depend on lambda.", argument="equation")
        deltas.setdefault(sites[place], []).append(delta)
    for side in find(Side, *system.trees[len(system.equations) :]):
        if sites.get(side.point) == OUTSIDE:
            raise InputError(f"The point {brief(side)} of a condition is outside the domain.", argument="conditions")
    conditions, typed = _sorted(system, sites, spare, ladders)
    for end in LEFT, RIGHT:
        conditions = _beyond(conditions, end, sites, loads(system, deltas[end]) if end in deltas else {})
    interior = [site for site in dict.fromkeys([*deltas, *typed]) if site >= 0]
    if len(interior) > limits.INTERFACES:
        raise InputError(f"There may be at most {limits.INTERFACES} points with a load, a jump or a support.")
    joints, continuous = [], []
    for site in interior:
        point, here = listed[site][0], loads(system, deltas[site]) if site in deltas else {}
        continuous += [(tree, point) for load in here.values() for tree in (load.strength, *load.factors.values())]
        rows = {u: here[u].relation(point) if u in here else continuity(u, point) for u in system.states}
        given = _replacing(typed.get(site, []), point, ladders)
        joints.append(Interface(point, tuple((rows | given).values())))
        _require_sides([*conditions, *typed.get(site, [])], site, sites, {*here, *given})
    equations = tuple(equation.mapped(classical) for equation in system.equations)
    result = replace(system, equations=equations, conditions=tuple(conditions), interfaces=tuple(joints))
    return result, [(tree, point) for tree, point in continuous if jump(tree)]


def _ladders(system: System, owners: Sequence[str]) -> list[list[Unknown]]:
    """The states of each typed unknown, followed by those of its fluxes: w, w', EI w'' and (EI w'')'."""
    ladders: list[list[Unknown]] = []
    for name in system.unknowns:
        ladders += [[]] if name in owners else []
        ladders[-1] += [u for u in system.states if u.name == name]
    return ladders


def _sorted(
    system: System, sites: Sites, spare: int, ladders: list[list[Unknown]]
) -> tuple[list[Relation], dict[int, list[Relation]]]:
    """The ordinary conditions, and those of each interface.

    One that names a side belongs to an interface, unless the others are too few and it names that side only. Where
    they are too many instead, each that holds a beam at an interior point is a support.
    """

    def site_of(condition: Relation) -> int:
        found = {sites.get(_bare(u.at[0]), OUTSIDE) for u in _values(condition)}
        return found.pop() if len(found) == 1 and not find(Integral, condition.residual) else OUTSIDE

    def signs(condition: Relation) -> set[int]:
        return {u.at[0].sign for u in _values(condition) if isinstance(u.at[0], Side)}

    inner = [condition for condition in system.conditions if site_of(condition) >= 0]
    joining = [condition for condition in inner if signs(condition)]
    spare -= len(joining)
    for condition in [condition for condition in joining if len(signs(condition)) == 1][: max(-spare, 0)]:
        joining.remove(condition)
    held = {u for ladder in ladders if len(ladder) >= 4 for u in ladder[: len(ladder) // 2]}
    supports = [c for c in inner if not signs(c) and len(_values(c)) == 1 and _state(_values(c)[0]) in held]
    typed: dict[int, list[Relation]] = {}
    for condition in joining + (supports if spare == len(supports) else []):
        typed.setdefault(site_of(condition), []).append(condition)
    return [c for c in system.conditions if c not in typed.get(site_of(c), ())], typed


def _state(u: Unknown) -> Unknown:
    return u.with_children(u.variables)


def _replacing(conditions: list[Relation], point: Node, ladders: list[list[Unknown]]) -> dict[Unknown, Relation]:
    """The typed conditions at a point, each by the state whose continuity it replaces.

    First come the states whose two sides are compared. A state that is only held, as w is by a support, sets its
    counterpart free, which for w is the shear.
    """
    counterpart = {u: other for ladder in ladders for u, other in zip(ladder, ladder[::-1], strict=True)}
    relations, compared, named = [], dict[Unknown, None](), dict[Unknown, set[int]]()
    for condition in conditions:
        sided: dict[Node, Node] = {}
        for u in _values(condition):
            if _state(u) not in counterpart:
                problem = f"A jump condition may hold only derivatives below the highest, and {brief(u)} is none."
                raise InputError(problem, argument="conditions")
            sign = u.at[0].sign if isinstance(u.at[0], Side) else -1
            sided[u] = u.with_children([Side(point, sign)])
            named.setdefault(_state(u), set()).add(sign)
        relations.append(condition.mapped(lambda tree, sided=sided: substitute(tree, sided)))  # type: ignore[misc]
        for u in map(_state, _values(condition)):
            slopes = [differentiate(relations[-1].residual, u.with_children([Side(point, sign)])) for sign in (-1, 1)]
            if ZERO not in slopes and slopes[0] is not slopes[1]:  # and not merely their mean
                compared[u] = None
    both = [u for u, signs in named.items() if len(signs) == 2]
    freed = list(dict.fromkeys([*compared, *both, *(counterpart[u] for u in named if u not in compared), *named]))
    if not len(compared) <= len(relations) <= len(freed):
        raise InputError(
            f"It is not clear what may jump at {brief(point)}. Give {len(counterpart)} conditions there, one for each"
            " order, and among them those of continuity, such as u(1+) = u(1-).",
            argument="conditions",
        )
    return dict(zip(freed, relations, strict=False))


def _require_sides(conditions: list[Relation], site: int, sites: Sites, jumping: set[Unknown]) -> None:
    for condition in conditions:
        for u in _values(condition):
            if sites.get(u.at[0]) == site and _state(u) in jumping:
                raise InputError(
                    f"{brief(_state(u))} may jump at {brief(u.at[0])}, so {shortened(condition.text)} must name a side,"
                    f" as in {brief(u.with_children([Side(u.at[0], 1)]))}.",
                    argument="conditions",
                )


def _beyond(conditions: list[Relation], end: int, sites: Sites, here: dict[Unknown, Load]) -> list[Relation]:
    """A condition at an end holds beyond any load there, so that an impulse at the start acts in full."""
    outward = -1 if end == LEFT else 1
    if len(here) > 1:
        raise InputError("A delta at an end of the domain may act on one unknown only.", argument="equation")

    def outside(u: Unknown) -> Node:
        point = _bare(u.at[0])
        value, inner = u.with_children([point]), isinstance(u.at[0], Side) and u.at[0].sign != outward
        if inner or _state(u) not in here:
            return value
        factors, strength = here[_state(u)]
        drop = at_point(strength / factors[_state(u)], u.variables[0], point)
        return value - drop if outward > 0 else value + drop

    changes = {u: outside(u) for c in conditions for u in _values(c) if sites.get(_bare(u.at[0])) == end}
    return [condition.mapped(lambda tree: substitute(tree, changes)) for condition in conditions]
