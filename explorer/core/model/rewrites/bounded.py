"""`u bounded at a` becomes the condition that the bounded solutions meet at that singular end.

That is the equation itself in the limit x → a, where only its most singular terms are left: u'(0) = 0 for
u'' + u'/x = f, u(0) = 0 if there is a term u/x², and u'(0) = 4 u(0) for x u'' + u' = 4 u.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from explorer.core.errors import InputError
from explorer.core.formulas.declarations import Bounded
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import EIGENVALUE, ZERO, Node, Side, Unknown, at_point, substitute
from explorer.core.model.forms import Form
from explorer.core.model.model import Model

_DISTANCES = np.array([1e-7, 1e-8])  # from the end, as shares of the interval
_SLACK = 0.02  # in a power of the distance


class _Limit(NamedTuple):
    said: Bounded
    inward: int
    row: int  # of the equation
    top: Unknown
    leading: Node | None  # the one term that outgrows all others, and so must vanish


def bounded(model: Model) -> Model:
    declared = [said for said in model.system.declarations if isinstance(said, Bounded)]
    if not declared:
        return model
    limits: list[_Limit] = []
    for own in True, False:  # in a system, the equation of another unknown may be the singular one
        for said in declared:
            taken = [limit.row for limit in limits if limit.said.point is said.point]
            if (own or not taken) and (limit := _limit(model, said, own, taken)):
                limits.append(limit)
    for said in declared:
        if not any(limit.said.point is said.point for limit in limits):
            raise InputError(
                f"“{said.text}” does not single out a solution: the equation is not singular there, or so mildly that"
                f" every solution is bounded. Give a value of {said.unknown} or of its slope instead.",
                argument="conditions",
            )
    return model.rewritten(_with_limits(model.system, tuple(limits)))


@lru_cache(maxsize=64)
def _with_limits(system: System, limits: tuple[_Limit, ...]) -> System:
    conditions = []
    for said, inward, row, top, leading in limits:
        tree = leading or substitute(system.equations[row].residual, {top: ZERO})
        # The coefficients are taken just inside the end, where they are finite.
        tree = at_point(substitute(tree, {said.variable: Side(said.point, inward)}), said.variable, said.point)
        conditions.append(Relation(tree, ZERO))
    others = tuple(said for said in system.declarations if not isinstance(said, Bounded))
    return replace(system, conditions=(*system.conditions, *conditions), declarations=others)


@lru_cache(maxsize=64)
def _form(system: System, row: int) -> Form:
    return Form([system.equations[row].residual], system.variables)


def _limit(model: Model, said: Bounded, own: bool, taken: list[int]) -> _Limit | None:
    """From the first equation that has unbounded solutions at the end."""
    system = model.system
    axis = system.variables.index(said.variable)
    (a, b), place = model.domain[axis], evaluate(said.point, model.scalars)
    if not min(abs(place - a), abs(place - b)) <= 1e-13 * max(abs(a), abs(b)):
        raise InputError(f"“{said.text}” must name an end of the domain [{a!r}, {b!r}].", argument="conditions")
    inward = 1 if place - a < b - place else -1
    steps = inward * (b - a) * _DISTANCES
    orders = {u.name: u.orders[axis] for u in system.highest if (u.name == said.unknown) == own}
    for row in sorted(set(range(len(system.equations))) - set(taken)):
        form = _form(system, row)
        known: dict[Any, Any] = {
            x: c + 0.37 * (d - c) for x, (c, d) in zip(system.variables, model.domain, strict=True)
        }
        known |= {leaf: 0.7 + 0.013 * k for k, leaf in enumerate(form.leaves)}
        known |= model.scalars
        known[EIGENVALUE], known[said.variable] = 1.37, place + steps
        partials = {leaf: value + 0 * steps for (_, leaf), value in zip(form.entries, form(known)[1], strict=True)}
        for top in partials:
            is_top = isinstance(top, Unknown) and 0 < top.order == top.orders[axis] == orders.get(top.name)
            if isinstance(top, Unknown) and is_top and not top.at and _has_unbounded(said, top, partials, steps[1]):
                powers = {leaf: _power(value) for leaf, value in partials.items() if leaf is not top}
                leading = max(powers, key=powers.__getitem__)
                rest = _power(form.values(known | {leading: 0.0, top: 0.0})[0] + 0 * steps)
                others = [rest, *(power for leaf, power in powers.items() if leaf is not leading)]
                return _Limit(said, inward, row, top, leading if powers[leading] > max(others) + _SLACK else None)
    return None


def _power(values: Any) -> float:
    """The p for which something grows like distance^−p."""
    return float(np.log10(abs(values[1] / values[0]))) if values[0] and values[1] else -np.inf


def _has_unbounded(said: Bounded, top: Unknown, partials: dict[Node, Any], step: float) -> bool:
    """By the indicial equation, whose roots are the ρ of the solutions distance^ρ."""
    m, axis = top.order, top.variables.index(said.variable)
    own = {top.derivative(axis, d - m): d for d in range(m + 1)}
    indicial, driven = np.zeros(m + 1, complex), False
    for leaf, value in partials.items():
        power, d = _power(value / partials[top]), own.get(leaf)  # type: ignore[call-overload]
        if d is None:
            driven |= power > m - _SLACK and isinstance(leaf, Unknown) and leaf.name != top.name
        elif power > m - d - _SLACK:
            indicial[m - d :] += (value / partials[top])[1] * step ** (m - d) * np.atleast_1d(np.poly(np.arange(d)))
    if not np.isfinite(indicial).all() or not indicial[0]:
        return False
    roots = np.roots(indicial)
    count = (roots.real < -1e-3).sum() + max(0, (np.abs(roots) <= 1e-3).sum() - 1)  # a double root gives a logarithm
    if count > 1 or (count and m > 2):
        raise InputError(
            f"“{said.text}” stands for one condition on an equation of first or second order. Here, give those that a"
            " smooth solution meets, such as u'(0) = 0 and u'''(0) = 0 at the centre of a plate.",
            argument="conditions",
        )
    return bool(count or driven)
