"""A periodic solution that is free up to a constant is given a zero mean, unless one more condition fixes it.

Either way there is one condition too many, and the source must balance for a solution to exist. So the equation gains
a constant source, which is sought, and must turn out to be zero.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import ONE, ZERO, Integral, Node, Parameter, Unknown, Variable, find
from explorer.core.functions.fit import even_probes
from explorer.core.model.forms import Form
from explorer.core.model.model import Model


def balanced(model: Model) -> Model:
    system = model.system
    said = model.history[0].before.system.declarations if model.way_back else ()
    if system.variables[1:] or system.has_eigenvalue or Periodic(system.variable) not in said:
        return model
    surplus = len(system.conditions) - len(system.states) - len(model.sought)
    result, rows = _with_sources(system, surplus, *model.ends(system.variable))
    if not rows:
        return model
    form, scalars = _form(system), dict(model.scalars)
    known = dict.fromkeys(form.inputs, 0.0) | scalars | {system.variable: even_probes(model.domain[0], 64)}
    sources = form.values(known)
    for row in rows:  # the added source is size · (balance − 1), so that its error has something to be measured by
        size = float(np.abs(sources[row]).max())
        scalars |= {_size(row): size if 0 < size < np.inf else 1.0, _balance(row): 1.0}
    sought = tuple(map(_balance, rows))
    return model.rewritten(result, scalars=scalars, sought=model.sought + sought, balances=sought)


def _balance(row: int) -> Parameter:
    return Parameter(f"the balance of equation {row + 1}")


def _size(row: int) -> Parameter:
    return Parameter(f"the size of source {row + 1}")


@lru_cache(maxsize=64)
def _form(system: System) -> Form:
    return Form([equation.residual for equation in system.equations], system.variables)


@lru_cache(maxsize=64)
def _with_sources(system: System, surplus: int, a: Node, b: Node) -> tuple[System, list[int]]:
    """And the equations that have gained one."""
    x, count = system.variable, len(system.equations)
    held = {u.name for u in find(Unknown, *system.trees[:count]) if not u.order}
    free = [u for u in system.highest if u.name not in held]
    means = []
    if not surplus:
        s = Variable(f"{x.name} over a period")
        means = [Relation(Integral(Unknown(u.name, (x,), (0,), (s,)), s, a, b), ZERO) for u in free]
    # The equation of a flux only defines it. The others come first, and among them those of the free unknowns.
    defines = [isinstance(e.left, Unknown) and not e.left.order for e in system.equations]
    owns = [bool(set(free) & set(find(Unknown, tree))) for tree in system.trees[:count]]
    rows = sorted(range(count), key=lambda row: (defines[row], not owns[row]))[: max(surplus, len(means))]
    if not 0 <= surplus <= count:
        return system, []
    equations = list(system.equations)
    for row in rows:
        equations[row] = Relation(equations[row].left, equations[row].right + _size(row) * (_balance(row) - ONE))
    return replace(system, equations=tuple(equations), conditions=(*system.conditions, *means)), rows
