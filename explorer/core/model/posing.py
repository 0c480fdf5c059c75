"""From the arguments of a call to a model, or to the reason why they pose none."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.arguments import infinite_end, interval
from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.evaluation import evaluate, require_finite
from explorer.core.formulas.given.kinds import Given
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import is_leaf
from explorer.core.formulas.syntax.equations import read_system
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import EIGENVALUE, INFINITY, Integral, Node, Number, Parameter, Unknown, find, walk
from explorer.core.model.coverage import require_covered
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import open_sides
from explorer.core.model.rewrites.fractional import with_orders
from explorer.core.model.rewrites.pipeline import plain
from explorer.core.model.sought import hint_to_find, parameters_beside, read_ends, start_values, with_events
from explorer.core.model.structure import Structure


def pose(
    equation: Any,
    conditions: Any,
    domain: Any,
    parameters: Any,
    unknowns: Any,
    variable: Any,
    find: Any = None,
    until: Any = None,
) -> Model:
    """The plain model of a call, which knows the way back to the `typed` one. An eigenvalue starts at 0."""

    def read(values: Mapping[str, Any], names: dict[str, Any]) -> System:
        return with_events(
            read_system(equation, conditions, parameters=values, unknowns=unknowns, **names), until, values
        )

    return prepared(
        typed_model(read, domain, parameters, variable, find, partial(hint_to_find, equation, conditions, unknowns))
    )


@np.errstate(all="ignore")
def typed_model(
    read: Callable[[Mapping[str, Any], dict[str, Any]], System],
    domain: Any,
    parameters: Any,
    variable: Any,
    find: Any,
    hint: Callable[..., str] | None = None,
) -> Model:
    """`read` gives the system, from the scalars' values and the keywords that name the variables."""
    sought = start_values(find)
    given = parameters_beside(parameters, sought)
    values = given | sought
    names, intervals = _variables(domain, variable)
    if len(intervals) > 1 and sought:
        raise InputError("find is only for problems in one variable.", argument="find")
    try:
        system = read(values, names)
        ends = [read_ends(each, values) for each in intervals]
    except InputError as error:
        if hint and len(intervals) == 1 and (better := hint(intervals[0], given, sought, names["variable"])):
            raise InputError(better, argument=error.argument) from None
        raise
    for caution in system.cautions:
        warn_accuracy(caution)
    scalars = {Parameter(name): value for name, value in values.items() if not isinstance(value, Given)}
    if system.has_eigenvalue:
        scalars[EIGENVALUE] = 0.0
    if INFINITY in system.scalars:
        scalars[INFINITY] = math.inf
    intervals = [
        _interval(
            tuple(evaluate(end, scalars) if isinstance(end, Node) else end for end in typed) if typed else given_ends,
            order,
        )
        for typed, given_ends, order in zip(
            ends, intervals, np.max([u.orders for u in system.highest], axis=0).tolist(), strict=True
        )
    ]
    trees = ends[0] and tuple(
        end if isinstance(end, Node) else Number(x) for end, x in zip(ends[0], intervals[0], strict=True)
    )
    return Model(system, tuple(intervals), scalars, trees or None, tuple(map(Parameter, sought)))


def _variables(domain: Any, variable: Any) -> tuple[dict[str, Any], list[Any]]:
    """What tells the reader of the variables, and the interval of each. A dictionary names them."""
    if not isinstance(domain, Mapping):
        return {"variable": variable}, [domain]
    if len(domain) > 2:
        raise InputError(f"{len(domain)} variables are out of scope: there may be one or two.", argument="domain")
    if not domain or (variable is not None and list(domain) != [variable]):
        raise checks.refusal("domain", domain, "the one place that names the variables, each with its interval")
    if len(domain) == 1:
        return {"variable": next(iter(domain))}, list(domain.values())
    ends = [end for each in domain.values() if isinstance(each, tuple | list) for end in each]
    if any(not domain.keys().isdisjoint(re.findall(r"[^\W\d]\w*", end)) for end in ends if isinstance(end, str)):
        raise InputError(
            "An end may not depend on a variable: a shape other than a rectangle is out of scope.", argument="domain"
        )
    if any(map(infinite_end, ends)):
        raise InputError("In two variables, an infinite interval is out of scope. Cut it off.", argument="domain")
    return {"variables": tuple(domain)}, list(domain.values())


@np.errstate(all="ignore")
def prepared(typed: Model) -> Model:
    """A typed model, checked and rewritten. In two variables, its solver counts the conditions."""
    typed = with_orders(typed)
    _check_unknowns(typed.system)
    if not (typed.sought or typed.system.events):
        require_covered(typed)
    model = plain(typed)
    for argument, form in model.structure.constants.items():
        require_finite(argument, form.trees, form.values(model.scalars))
    if len(model.domain) == 1 and len(model.system.conditions) != len(model.system.states):
        raise _miscount(typed, model)
    _check_trees(model.structure)
    if any(value == 0 for scalar, value in typed.scalars.items() if scalar is not EIGENVALUE):
        _check_highest_derivatives(model)
    return model


def _interval(domain: Any, order: int) -> Domain:
    ends = domain.tolist() if isinstance(domain, np.ndarray) else domain
    if isinstance(ends, tuple | list) and len(ends) == 2 and any(map(infinite_end, ends)):
        return interval(ends)
    a, b = checks.domain(domain)
    reach = 10 ** (limits.SOLVE_DECADES / max(1, order))
    if not (max(1 / reach, 1e5 * EPS * max(abs(a), abs(b))) <= b - a <= reach):
        wanted = f"from {1 / reach:.0e} to {reach:.0e} long, and longer than 1e-10 of its distance from 0"
        raise checks.refusal("domain", (a, b), wanted)
    return a, b


@lru_cache(maxsize=64)
def _check_unknowns(system: System) -> None:
    count = len(system.equations)
    used = {u.name for u in find(Unknown, *system.trees[:count])}
    orders = {u.name: u.orders for u in system.highest}
    for name in orders:
        if name not in used:
            raise InputError(f"The unknown {name} appears in no equation.", argument="equation")
    for u in find(Unknown, *system.trees[count:], *(event.residual for event in system.events)):
        for x, order, most in zip(u.variables, u.orders, orders[u.name], strict=True):
            if order > most:
                of = u.name if len(u.orders) == 1 else f"{x.name} for {u.name}"
                raise InputError(
                    f"A condition holds {to_text(u)}, but the equations are of order {most} in {of}.",
                    argument="conditions" if u.at else "until",
                )
    if count != len(orders):
        raise InputError(
            f"There must be one equation for each unknown, not {count} for {', '.join(orders) or 'none'}.",
            argument="equation",
        )
    if (order := sum(u.orders[0] for u in system.highest)) > limits.SYSTEM_ORDER:
        raise InputError(
            f"The orders of all unknowns may add up to {limits.SYSTEM_ORDER}, not {order}.", argument="equation"
        )


def _miscount(typed: Model, model: Model) -> InputError:
    """Counted as they were typed, where a complex condition is one."""
    split = any(step.parts for step in model.history)
    system = model.history[-1].before.system if split else model.system
    needed, given = len(system.states), len(system.conditions)
    orders = " and ".join(f"{u.order} in {u.name}" for u in typed.system.highest)
    if typed.sought:
        orders += f", with {' and '.join(p.name for p in typed.sought)} to find,"
    hint = ""
    if split and (needed == given or len(model.system.conditions) != 2 * given):
        needed, given = len(model.system.states), len(model.system.conditions)
        hint = " These are real conditions: a complex one counts as two, and one on abs, real or imag as one."
    elif any(isinstance(said, Periodic) for said in typed.system.declarations):
        hint = " “periodic” counts as one for each order."
    elif given > needed and len(typed.scalars) > len(typed.sought) + system.has_eigenvalue:
        hint = " To let the conditions decide a parameter, move it to find."
    elif given < needed and open_sides(typed):
        hint = " A solution that decays has derivatives that decay too, so add one such as u'(inf) = 0."
    elif 0 < given < needed:
        hint = " At a singular end, write u bounded at 0, or what a smooth solution meets there, as u'(0) = 0."
    return InputError(
        f"A problem of order {orders} needs {needed} condition{'s' * (needed != 1)}, not {given}.{hint}",
        argument="conditions",
    )


@lru_cache(maxsize=64)
def _check_trees(structure: Structure) -> None:
    system = structure.system
    if system.declarations:
        raise InputError(f"Write {system.declarations[0].text!r} as equations at the ends.", argument="conditions")
    trees = structure.equations.trees + structure.conditions.trees
    for relation, tree in zip(system.equations + system.conditions, trees, strict=True):
        if not structure.degrees[tree]:
            argument = "equation" if relation in system.equations else "conditions"
            raise InputError(f"{relation.text!r} holds no unknown.", argument=argument)
    if len(system.equations) != len(system.unknowns):
        raise InputError("Each unknown of a complex problem needs a complex equation.", argument="equation")
    _check_places(structure)


def _check_places(structure: Structure) -> None:
    """No point or limit may depend on what is sought."""
    for argument, form in ("equation", structure.equations), ("conditions", structure.conditions):
        places = [limit for node in find(Integral, *form.leaves) for limit in (node.lower, node.upper)]
        for place in places + [place for u in find(Unknown, *form.leaves) for place in u.at]:
            if any(is_leaf(node) or node is EIGENVALUE for node in walk(place)):
                raise InputError(
                    f"The point {to_text(place)} may not depend on an unknown or on lambda. For a free boundary,"
                    " give the point a name, and that name a start in find.",
                    argument=argument,
                )


def _check_highest_derivatives(model: Model) -> None:
    """A slider may well set the eps of eps*u'' to 0."""
    form, anything = model.structure.equations, np.ones(1)
    partials = form({**dict.fromkeys(form.inputs, anything), **model.scalars, EIGENVALUE: anything})[1]
    live = [leaf for (_, leaf), partial in zip(form.entries, partials, strict=True) if np.ndim(partial) or partial]
    used = {(u.name, u.orders) for u in find(Unknown, *live)}
    highest = {u.name: u.orders for u in model.system.highest}
    for u in find(Unknown, *form.leaves):
        axes = [k for k, top in enumerate(highest[u.name]) if u.orders[k] == top and (top or len(u.orders) == 1)]
        if any(all(orders[k] < u.orders[k] for name, orders in used if name == u.name) for k in axes):
            raise InputError(
                f"With these parameters {to_text(u)} is multiplied by 0, which changes the kind of the problem. Give"
                " its factor a small value instead of 0, or remove the term.",
                argument="parameters",
            )
