"""From the arguments of a call to a model in one variable, or to the reason why they pose none."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.arguments import parameter_values
from explorer.core.formulas.evaluation import require_finite
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import free_variables, is_leaf
from explorer.core.formulas.syntax.equations import read_system
from explorer.core.formulas.tree import EIGENVALUE, Integral, Parameter, Unknown, find, walk
from explorer.core.model.model import Model
from explorer.core.model.rewrites.pipeline import plain
from explorer.core.model.structure import Structure

INFINITE = "An infinite interval is out of scope. Cut the domain off at a large finite number."


@np.errstate(all="ignore")
def pose(equation: Any, conditions: Any, domain: Any, parameters: Any, unknowns: Any, variable: Any) -> Model:
    """The plain model of a call, which knows the way back to the `typed` one. An eigenvalue starts at 0."""
    values = parameter_values(parameters)
    system = read_system(equation, conditions, parameters=values, unknowns=unknowns, variable=variable)
    if system.declarations:
        raise InputError(f"Write {system.declarations[0].text!r} as equations at the ends.", argument="conditions")
    for caution in system.cautions:
        warn_accuracy(caution)
    scalars = {Parameter(name): value for name, value in values.items()}
    if system.has_eigenvalue:
        scalars[EIGENVALUE] = 0.0
    model = plain(Model(system, (_interval(domain, max(u.order for u in system.highest)),), scalars))
    for argument, form in model.structure.constants.items():
        require_finite(argument, form.trees, form.values(model.scalars))
    _check_trees(model.structure)
    if 0 in values.values():
        _check_highest_derivatives(model)
    return model


def _interval(domain: Any, order: int) -> Domain:
    if isinstance(domain, tuple | list) and any(isinstance(end, float) and math.isinf(end) for end in domain[:2]):
        raise InputError(INFINITE, argument="domain")
    a, b = checks.domain(domain)
    reach = 10 ** (limits.SOLVE_DECADES / max(1, order))
    if not (max(1 / reach, 1e5 * EPS * max(abs(a), abs(b))) <= b - a <= reach):
        wanted = f"from {1 / reach:.0e} to {reach:.0e} long, and longer than 1e-10 of its distance from 0"
        raise checks.refusal("domain", (a, b), wanted)
    return a, b


@lru_cache(maxsize=64)
def _check_trees(structure: Structure) -> None:
    _check_orders(structure)
    _check_counts(structure)
    _check_places(structure)
    if structure.has_memory:
        _check_first_kind(structure)


def _check_orders(structure: Structure) -> None:
    used = {u.name for u in find(Unknown, *structure.equations.leaves)}
    orders = {u.name: u.order for u in structure.system.highest}
    for name in orders:
        if name not in used:
            raise InputError(f"The unknown {name} appears in no equation.", argument="equation")
    for u in find(Unknown, *structure.conditions.leaves):
        if u.order > orders[u.name]:
            raise InputError(
                f"A condition holds {to_text(u)}, but the equations are of order {orders[u.name]} in {u.name}.",
                argument="conditions",
            )


def _check_counts(structure: Structure) -> None:
    system = structure.system
    if len(system.equations) != len(system.unknowns):
        raise InputError(
            f"There must be one equation for each unknown, not {len(system.equations)} for"
            f" {', '.join(system.unknowns) or 'none'}.",
            argument="equation",
        )
    trees = structure.equations.trees + structure.conditions.trees
    for relation, tree in zip(system.equations + system.conditions, trees, strict=True):
        if not structure.degrees[tree]:
            argument = "equation" if relation in system.equations else "conditions"
            raise InputError(f"{relation.text!r} holds no unknown.", argument=argument)
    needed, given = sum(u.order for u in system.highest), len(system.conditions)
    if needed > limits.SYSTEM_ORDER:
        raise InputError(
            f"The orders of all unknowns may add up to {limits.SYSTEM_ORDER}, not {needed}.", argument="equation"
        )
    if given != needed:
        orders = " and ".join(f"{u.order} in {u.name}" for u in system.highest)
        hint = " At a singular end, give the one that a smooth solution meets, as u'(0) = 0." * (0 < given < needed)
        raise InputError(
            f"A problem of order {orders} needs {needed} condition{'s' * (needed != 1)}, not {given}.{hint}",
            argument="conditions",
        )


def _check_places(structure: Structure) -> None:
    """No point or limit may depend on what is sought."""
    for argument, form in ("equation", structure.equations), ("conditions", structure.conditions):
        places = [limit for node in find(Integral, *form.leaves) for limit in (node.lower, node.upper)]
        for place in places + [place for u in find(Unknown, *form.leaves) for place in u.at]:
            if any(is_leaf(node) or node is EIGENVALUE for node in walk(place)):
                raise InputError(
                    f"A free boundary, such as the point {to_text(place)}, is out of scope. Rescale the variable"
                    " so that the point is fixed.",
                    argument=argument,
                )


def _check_first_kind(structure: Structure) -> None:
    system = structure.system
    for relation, tree in zip(system.equations, structure.equations.trees, strict=True):
        integrals = find(Integral, tree)
        fixed = not any(free_variables(limit) for node in integrals for limit in (node.lower, node.upper))
        moving = any(system.variable in free_variables(u) for u in find(Unknown, tree))
        if fixed and not moving and any(structure.degrees[node] for node in integrals):
            raise InputError(
                f"{relation.text!r} is a Fredholm equation of the first kind, which is ill-posed and out of scope."
                " Regularise it with a small multiple of the unknown, such as 1e-6*u, outside the integral.",
                argument="equation",
            )


def _check_highest_derivatives(model: Model) -> None:
    """A slider may well set the eps of eps*u'' to 0."""
    form, anything = model.structure.equations, np.ones(1)
    partials = form({**dict.fromkeys(form.inputs, anything), **model.scalars, EIGENVALUE: anything})[1]
    live = [leaf for (_, leaf), partial in zip(form.entries, partials, strict=True) if np.ndim(partial) or partial]
    used = {(u.name, u.orders) for u in find(Unknown, *live)}
    for u in model.system.highest:
        if (u.name, u.orders) not in used:
            raise InputError(
                f"With these parameters {to_text(u)} is multiplied by 0, which changes the kind of the problem. Give"
                " its factor a small value instead of 0, or remove the term.",
                argument="parameters",
            )
