"""The conditions at the first time: parted from those at fixed x, checked, and turned into the first state."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import NONLINEAR, degrees, free_variables, is_unknown, known_parts
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import Integral, Node, Number, Unknown, find
from explorer.core.functions.features import find_features
from explorer.core.functions.fit import even_probes, fit
from explorer.core.functions.piecewise import Piecewise, derivative, merged
from explorer.core.model.forms import Form
from explorer.core.model.model import Model


@dataclass(frozen=True)
class InitialValues:
    time: float
    state: Piecewise  # the slots, and those of the time derivative where an equation is of second order
    breaks: Array
    misfits: Array  # of each unknown, in the mean


def parted(model: Model) -> tuple[Model, Form, float]:
    """The model with only its conditions at fixed x; the initial conditions; and their time, an end of the span."""
    if model.system.interfaces:
        raise InputError("Point loads and jump conditions are out of scope in two variables.", argument="equation")
    system, initial = _parted(model.system)
    times = {float(evaluate(u.at[1], model.scalars)) for u in find(Unknown, *initial.trees)} or {model.domain[1][0]}
    t, (first, last) = system.variables[1].name, model.domain[1]
    ends = {end for end in (first, last) for time in times if abs(time - end) <= 8 * EPS * max(abs(first), abs(last))}
    if len(ends) != 1 or max(times) - min(times) > 16 * EPS * max(abs(first), abs(last)):
        listed = " and ".join(f"{time:g}" for time in sorted(times))
        raise InputError(
            f"The initial conditions must all be at {t} = {first:g}, or all at {t} = {last:g}, and not at {listed}.",
            argument="conditions",
        )
    start = ends.pop()
    _check_initial(system, initial, start)
    return replace(model, system=system), initial, start


@lru_cache(maxsize=64)
def _parted(system: System) -> tuple[System, Form]:
    x, t = system.variables
    initial = [c for c in system.conditions if not any(t in free_variables(u) for u in find(Unknown, c.residual))]
    boundary = tuple(c for c in system.conditions if c not in initial)
    for argument, relations in ("equation", system.equations), ("conditions", boundary):
        for relation in relations:
            _check_scope(relation, argument, t)
    for condition in initial:
        tree = condition.residual
        plain = all(u.point[0] is x and not u.orders[0] for u in find(Unknown, tree)) and t not in free_variables(tree)
        if not plain or find(Integral, tree) or degrees([tree], is_unknown)[tree] == NONLINEAR:
            example = to_text(Unknown(system.unknowns[0], (x, t), (0, 0), (x, Number(0))))
            raise InputError(
                f"{condition.text!r} is no initial condition that can be used. Give the values along all of {x.name},"
                f" as in {example} = sin({x.name}).",
                argument="conditions",
            )
    return replace(system, conditions=boundary), Form([condition.residual for condition in initial], [x])


def _check_scope(relation: Relation, argument: str, t: Node) -> None:
    tree = relation.residual
    inner = {u for integral in find(Integral, tree) for u in find(Unknown, integral)}
    for u in find(Unknown, tree):
        fault = None
        if u.point[1] is not t:
            fault = "an unknown at another time, as in a delay or an integral over the past,"
        elif u.orders[1] > limits.EVOLUTION_ORDER:
            fault = f"an order in time above {limits.EVOLUTION_ORDER}, for which a derivative can be a further unknown,"
        elif u.orders[1] and (u in inner or (u.at and argument == "equation")):
            fault = "a time derivative in an integral, or at another point,"
        elif argument == "conditions" and u not in inner and not _is_fixed(u.point[0]):
            fault = "a condition that is not at a fixed point"
        if fault:
            raise InputError(f"In {relation.text!r}, {to_text(u)}: {fault} is out of scope.", argument=argument)


def _is_fixed(place: Node) -> bool:
    return not free_variables(place) and not find(Unknown, place)


def _check_initial(system: System, initial: Form, start: float) -> None:
    x, t = system.variables
    needed = [Unknown(u.name, (x, t), (0, j), (x, Number(start))) for u in system.highest for j in range(u.orders[1])]
    wanted, given = (
        {(u.name, u.orders): u for u in needed},
        {(u.name, u.orders): u for u in find(Unknown, *initial.trees)},
    )
    if missing := [to_text(u) for key, u in wanted.items() if key not in given]:
        raise InputError(
            f"An initial value is missing: give {' and '.join(missing)}. An unknown needs as many as its order in"
            f" {t.name}.",
            argument="conditions",
        )
    if spare := [u for key, u in given.items() if key not in wanted]:
        order = system.highest[system.unknowns.index(spare[0].name)].orders[1]
        raise InputError(
            f"{to_text(spare[0])} follows from the equations, which are of order {order} in {t.name} for"
            f" {spare[0].name}. Remove its condition.",
            argument="conditions",
        )
    if len(initial.trees) != len(needed):
        raise InputError(
            f"There must be {len(needed)} initial conditions, not {len(initial.trees)}.", argument="conditions"
        )


def check_boundary(system: System) -> None:
    (x, t), needed, given = system.variables, sum(u.orders[0] for u in system.highest), len(system.conditions)
    if given != needed:
        name = system.unknowns[0]
        hint = f" At an axis, give {name}_{x.name}(0, {t.name}) = 0; for a ring, write periodic." * (given < needed)
        hint += " An equation of first order takes its one condition at the inflow end." * (needed == 1)
        raise InputError(
            f"A problem of order {needed} in {x.name} needs {needed} condition{'s' * (needed != 1)} at fixed {x.name},"
            f" such as {name}(0, {t.name}) = 0, not {given}.{hint}",
            argument="conditions",
        )


def initial_values(operator: EvolutionOperator, initial: Form, time: float) -> InitialValues:
    count, levels = len(operator.names), operator.levels - 1
    rows = {u: u.orders[1] * count + operator.names.index(u.name) for u in find(Unknown, *initial.leaves)}
    used = sorted(set(rows.values()))

    def values(x: Array) -> Array:
        """The conditions are linear in the values at each x."""
        residuals, partials = initial({**operator.scalars, **dict.fromkeys(rows, 0.0), operator.x: x})
        shape = np.broadcast_shapes(*map(np.shape, partials))
        matrix, data = np.zeros((*shape, len(used), len(used))), np.empty((*x.shape, len(used)))
        for (row, leaf), partial in zip(initial.entries, partials, strict=True):
            matrix[..., row, used.index(rows[leaf])] += partial  # type: ignore[index]
        for row, residual in enumerate(residuals):
            data[..., row] = -residual
        if not np.linalg.slogdet(matrix)[0].all():
            raise InputError("The initial conditions do not fix every initial value.", argument="conditions")
        found = np.zeros((levels * count, *x.shape))
        found[used] = np.moveaxis((np.linalg.inv(matrix) @ data[..., None])[..., 0], -1, 0)
        return found

    features = find_features(known_parts(initial.trees), operator.x, operator.domain, operator.scalars)
    edges, probes = merged(operator.features.edges, features.edges), even_probes(operator.domain, 64)
    sizes = np.abs(np.nan_to_num(values(np.append(probes, edges[1:] - np.diff(edges) / 2)))).max(axis=1)
    units = np.where(sizes > 0, sizes, 1.0)
    fitted = fit(lambda x: (values(x).T / units).T, edges, probes, 1e-14, mean=True, most=limits.EVOLUTION_PIECES)
    series, edges = fitted.function.coefficients * units[:, None], fitted.edges
    if (bad := ~np.isfinite(series).all(axis=(1, 2))).any():
        place = operator.where(edges[bad.argmax() : bad.argmax() + 2].mean())
        raise InputError(f"An initial value is not a finite real number near {place}.", argument="conditions")
    slots: list[Array] = []
    for level in range(levels):
        for k, d in operator.slots.pairs:
            slots.append(derivative(slots[-1], edges) if d else series[:, level * count + k])
    misfits = (np.diff(edges) @ fitted.misfits * units / operator.length)[:count]
    return InitialValues(time, Piecewise(edges, np.stack(slots, axis=1)), features.breaks, misfits)
