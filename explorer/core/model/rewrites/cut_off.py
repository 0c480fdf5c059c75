"""An infinite interval, cut off at ends that are scalars, so that they can move outward until nothing changes."""

import math
from dataclasses import replace
from functools import lru_cache

from explorer.core.checks import Domain
from explorer.core.errors import InputError
from explorer.core.formulas.declarations import Bounded, Periodic
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import (
    INFINITY,
    ONE,
    ZERO,
    Call,
    Delta,
    Integral,
    Node,
    Number,
    Parameter,
    Power,
    Side,
    Unknown,
    call,
    depends,
    find,
    substitute,
    varies,
    walk,
)
from explorer.core.model.model import Model
from explorer.core.model.rewrites.point_loads import place_of

CUTS = Parameter("lower cut"), Parameter("upper cut")
DRIFT = "drift"  # the helper that takes up a condition that only fixes a shift
_ENDS: dict[Node, Node] = {-INFINITY: CUTS[0], INFINITY: CUTS[1]}


def open_sides(model: Model) -> list[int]:
    """0 if the typed interval starts at −∞, and 1 if it ends at ∞."""
    return [side for side, end in enumerate(model.typed.domain[0]) if math.isinf(end)]


def cut_off(model: Model) -> Model:
    """The first cut is just beyond all conditions. `moved` gives the others."""
    system, sides = model.system, open_sides(model)
    if not sides and INFINITY not in system.scalars:
        return model
    _check(system, tuple(sides))
    if any(depends(place, model.sought) for place in [*_places(system), *(model.typed_ends or ())]):
        raise InputError("A point can be found only on a finite domain.", argument="find")
    powers = tuple(power for power in _fractional_powers(system) if _excess(model, power) % 1 > 0)
    places = fixed_places(model)
    step = max(1.0, 1e-6 * max(map(abs, places), default=0))
    (a, b), low, high = model.domain[0], min(places, default=0) - step, max(places, default=0) + step
    cut = low if 0 in sides else a, high if 1 in sides else b
    ends = tuple(CUTS[side] if side in sides else Number(cut[side]) for side in (0, 1))
    return moved(
        model.rewritten(_finite(system, powers, len(model.sought) + 1 if len(sides) == 2 else None), typed_ends=ends),
        cut,
    )


def reached(model: Model) -> list[int]:
    """The open sides at which the model still ends at its cut, and not at an event before that."""
    return [side for side in open_sides(model) if model.domain[0][side] == model.scalars[CUTS[side]]]


def moved(model: Model, cut: Domain) -> Model:
    return replace(model, domain=(cut,), scalars={**model.scalars, **dict(zip(CUTS, cut, strict=True))})


def within(typed: Model, cut: Domain) -> Model:
    """The typed equations, as they can be evaluated on an answer."""
    return moved(replace(typed, system=typed.system.mapped(lambda tree: substitute(tree, _ENDS))), cut)


def fixed_places(model: Model) -> list[float]:
    """The finite ends of a typed model, and the finite points that it names."""
    places = [place for place in _places(model.system) if not (varies(place) or depends(place, _ENDS))]
    values = [*model.domain[0], *(float(evaluate(place, model.scalars).real) for place in places)]
    return sorted(filter(math.isfinite, values))


def is_shiftable(typed: System) -> bool:
    """Whether every shift of a solution on the whole line solves the equations too."""
    trees = [equation.residual for equation in typed.equations]
    return not any(node is typed.variable or isinstance(node, Integral) for node in walk(*trees))


def extended_bases(model: Model) -> list[Node]:
    """The bases whose powers were extended to negative values. A true solution keeps them from being negative."""
    typed = set(find(Call, *model.typed.system.trees))
    return [node.arguments[0] for node in find(Call, *model.system.trees) if node.name == "sign" and node not in typed]


def _places(system: System) -> list[Node]:
    limits = [limit for node in find(Integral, *system.trees) for limit in (node.lower, node.upper)]
    said = [said.point for said in system.declarations if isinstance(said, Bounded)]
    loads = [place_of(delta, system) for delta in find(Delta, *system.trees)]
    return [*limits, *said, *loads, *(place for u in find(Unknown, *system.trees) for place in u.at)]


@lru_cache(maxsize=64)
def _check(system: System, sides: tuple[int, ...]) -> None:
    for side, (end, name) in enumerate(zip(_ENDS, ("-inf", "inf"), strict=True)):
        if side not in sides and end in _places(system):
            raise InputError(
                f"The problem names {name}, which is outside the domain. Make it an end of the domain, as in"
                f" {('(-inf, 0)', '(0, inf)')[side]}.",
                argument="domain",
            )
    for argument, relations in ("equation", system.equations), ("conditions", system.conditions):
        for node in walk(*(relation.residual for relation in relations)):
            as_place = isinstance(node, Unknown) or (isinstance(node, Integral) and node.body not in _ENDS)
            if not (as_place or node in _ENDS) and any(child in _ENDS for child in node.children):
                raise InputError(
                    "inf can only be a place or the limit of an integral, as in u(inf) = 0. For a solution that grows,"
                    " give the limit of a derivative, as in u'(inf) = 1.",
                    argument=argument,
                )
    if any(isinstance(said, Periodic) for said in system.declarations):
        raise InputError("A periodic problem needs a finite domain, which is one period.", argument="domain")


@lru_cache(maxsize=64)
def _fractional_powers(system: System) -> list[Power]:
    powers = find(Power, *(equation.residual for equation in system.equations), inside_integrals=False)
    return [p for p in powers if find(Unknown, p.base) and not varies(p.exponent) and not system.is_complex]


def _excess(model: Model, power: Power) -> float:
    return max(float(evaluate(power.exponent, model.scalars).real) - 1, 0)


@lru_cache(maxsize=64)
def _finite(system: System, powers: tuple[Power, ...], pinned: int | None) -> System:
    """A decaying u dips below 0 by rounding, where u^1.5 has no value, so such `powers` are extended as odd ones.

    On the whole line, `pinned` is the number of conditions beyond the order if one of them only fixes a shift.
    """
    far = [said for said in system.declarations if isinstance(said, Bounded) and said.point in _ENDS]
    flat = [Relation(Unknown(said.unknown, system.variables, (1,), (said.point,)), ZERO) for said in far]
    declarations = tuple(said for said in system.declarations if said not in far)
    system = replace(system, conditions=(*system.conditions, *flat), declarations=declarations)
    changes = _ENDS | {p: call("sign", p.base) * Power(call("abs", p.base), p.exponent) for p in powers}
    system = system.mapped(lambda tree: substitute(tree, changes))
    has_pin = len(system.conditions) - len(system.states) == pinned and Side not in system.kinds
    return _with_drift(system) if has_pin and is_shiftable(system) else system


def _with_drift(system: System) -> System:
    """A front or a pulse takes one more condition to fix its place, and so one more unknown: its speed, which is 0."""
    speed, (first, *others) = Unknown(DRIFT, system.variables, (0,)), system.equations
    tops = [u for u in system.highest if depends(first.residual, [u])] or system.highest
    # It is held as 1 + speed · length, since a helper that is 0 has no size to measure Newton's steps by.
    equations = (
        Relation(first.left + (speed - ONE) / (CUTS[1] - CUTS[0]) * tops[0].derivative(times=-1), first.right),
        *others,
    )
    steady = Relation(speed.derivative(), ZERO)
    return replace(system, equations=(*equations, steady), highest=(*system.highest, speed.derivative()))
