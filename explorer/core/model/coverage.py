"""The check that no table, and no earlier solution, is needed outside its range.

Newton's trials may stray there, and find the function's last value. So what does not depend on the solution is checked
before solving, and the rest after.
"""

from typing import Any

import numpy as np

from explorer.core.checks import Array, Domain
from explorer.core.errors import collect_warnings
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import is_leaf
from explorer.core.formulas.tree import Applied, Call, Integral, Node, Unknown, find, walk
from explorer.core.functions.piecewise import spread
from explorer.core.model.model import Model


@np.errstate(all="ignore")
def require_covered(typed: Model, solution: Any = None) -> None:
    """With a solution, the model must have the constants and the domain that were found."""
    system = typed.system
    if Applied not in system.kinds:
        return
    if typed.domain[1:]:
        points = list(np.meshgrid(*(_spanning(ends, 65) for ends in typed.domain)))
    else:
        edges = np.array(typed.domain[0] if solution is None else solution.breaks)
        inner = spread(edges[:-1], edges[1:], np.cos(np.linspace(0, np.pi, 33))).ravel()
        points = [np.union1d(_spanning(typed.domain[0], 257), inner[np.isfinite(inner)])]
    known: dict[Any, Any] = {**typed.scalars, **dict(zip(system.variables, points, strict=True))}
    with collect_warnings():
        for tree in system.all_trees:
            _check(tree, known, True, solution)


def _spanning(ends: Domain, count: int) -> Array:
    return np.linspace(*ends, count) if np.isfinite(ends).all() else np.array(ends)


def _check(tree: Node, known: dict[Any, Any], needed: Any, solution: Any) -> None:
    """`needed` marks the points at which the tree's value counts."""
    for node in walk(tree, stop=lambda node: isinstance(node, Integral) or _is_choice(node)):
        if isinstance(node, Integral) and find(Applied, node):
            low, high = (np.asarray(_value(limit, known, solution))[..., None] for limit in (node.lower, node.upper))
            inner = {name: np.asarray(value)[..., None] for name, value in known.items()}
            inner[node.variable] = low + (high - low) * np.linspace(1e-12, 1, 9)
            _check(node.body, inner, np.asarray(needed)[..., None], solution)
        elif _is_choice(node):
            test = _value(node.children[0], known, solution)
            for child, chosen in zip(node.children, (True, np.abs(test) > 0, test == 0), strict=False):
                _check(child, known, needed & chosen, solution)
        elif isinstance(node, Applied) and np.isfinite(node.given.ranges).any():
            for axis, argument in enumerate(node.arguments):
                x, where = np.broadcast_arrays(np.real(_value(argument, known, solution)), needed)
                error = 10 * solution.error_estimate if solution and find(Unknown, argument) else 0.0
                node.given.require_inside(node, axis, x[where], error)


def _is_choice(node: Node) -> bool:
    return isinstance(node, Call) and node.name == "where"


def _value(tree: Node, known: dict[Any, Any], solution: Any) -> Any:
    """NaN where it cannot be told yet."""
    leaves: dict[Node, Any] = dict.fromkeys(filter(is_leaf, walk(tree, stop=is_leaf)), np.nan)
    for u in leaves if solution else ():
        if isinstance(u, Unknown):
            domain = list(solution.domain.values()) if u.orders[1:] else [solution.domain]
            point = [
                np.clip(_value(place, known, solution), *ends) for place, ends in zip(u.point, domain, strict=True)
            ]
            leaves[u] = solution[u.name](*point, u.orders if u.orders[1:] else u.order)
    return evaluate(tree, known | leaves)
