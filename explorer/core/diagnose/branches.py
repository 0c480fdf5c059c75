"""Equations such as u'² = u, which leave a choice of highest derivatives at the start."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.operator import Operator
from explorer.core.errors import Singular
from explorer.core.functions.piecewise import Piecewise

_TRIALS = 48  # starts of the search for the highest derivatives


def on_one_branch(operator: Operator, origin: float, starts: Iterator[Piecewise]) -> Iterator[Piecewise]:
    """The starts of a march that has no guess. Where the first gives Newton's method no direction, as u' = 0 does in
    u'² = u, the highest derivatives are sought apart, and must be unique."""
    first, tops = next(starts), operator.slots.tops
    values = first.at(np.array([origin]))
    x = origin + 1e-9 * operator.length * (1 if origin < operator.domain[1] else -1)
    chosen = any(slot in tops for slot, _ in operator.points.values())
    if chosen or abs(np.linalg.det(_at_point(operator, x, values)[1][0])) > 1e-200:
        return chain([first], starts)
    roots = _roots(operator, x, values)
    if not roots.size:
        return chain([first], starts)
    roots = roots[:, np.abs(roots).max(axis=0).argsort()]
    apart = np.abs(roots - roots[:, :1]) > 1e-4 * np.abs(roots) + 1e-10
    if (others := np.argwhere(apart.T & (np.array(operator.orders) > 0))).size:
        other, k = others[0].tolist()
        order, name = operator.orders[k], operator.names[k]
        low, high = sorted(roots[k, [0, other]])
        raise Singular(
            f"The equation has several branches for the highest derivative: just beside {operator.where(origin)},"
            f" {name}{chr(39) * order} may be {low:.3g} or {high:.3g}. Give a guess that has the derivative you want."
        )
    values[tops] = roots[:, :1]
    return chain([Piecewise(np.array(operator.domain), values[None]), first], starts)


def _at_point(operator: Operator, x: float, values: Array) -> tuple[Any, Any]:
    """The residuals, and their Jacobian in the highest derivatives, at x for each column of slot values."""
    residuals, partials = operator.pointwise(np.full(values.shape[1], x), values)
    return residuals.T, partials[:, :, operator.slots.tops]


def _roots(operator: Operator, x: float, values: Array) -> Array:
    """Highest derivatives that go with the other values, a column each, by Newton's method from many starts."""
    tops, values = operator.slots.tops, np.repeat(values, _TRIALS, axis=1)
    values[tops] = random_columns(len(tops) * _TRIALS)[:, 0].reshape(-1, _TRIALS) * np.geomspace(0.01, 100, _TRIALS)
    for _ in range(100):
        spend(100 + operator.structure.equations.cost(_TRIALS))
        residuals, jacobian = _at_point(operator, x, values)
        usable = np.abs(np.linalg.det(jacobian)) > 0
        steps = np.full_like(residuals, np.nan)
        steps[usable] = np.linalg.solve(jacobian[usable], residuals[usable, :, None])[..., 0]
        values[tops] -= steps.T
        sizes = np.abs(steps).max(axis=1) / np.abs(values[tops]).max(axis=0)
        if not (sizes > 1e-10).any():
            break
    return values[tops][:, sizes <= 1e-10]
