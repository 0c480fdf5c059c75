"""What the spacing of floats in x does to a solution. All resolutions share it, so no comparison of two shows it."""

from functools import lru_cache
from typing import Any

import numpy as np

from explorer.core.checks import EPS, Array, Domain
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.operator import Operator
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import degrees
from explorer.core.formulas.tree import Node, Sum, Variable, bind
from explorer.core.functions.piecewise import Piecewise

FAR = 100  # lengths from 0, beyond which an interval holds two digits less than a float


def is_far(domain: Domain) -> bool:
    return abs(domain[0]) > FAR * (domain[1] - domain[0])


def _rounded(number: Any) -> Any:
    """Whether it uses the last bits of a float, as 0.3 does, and 0.5 and 1e9 do not."""
    return np.frexp(number)[0] * 2.0**40 % 1 != 0


def jitter(operator: Operator, grid: Grid, z: Array) -> Array | None:
    """The error of each equation at each node, as (pieces, nodes × equations), if floats are sparse there.

    It comes from rounded arguments such as x + 0.3, and from interpolating a formula between neighbouring floats.
    """
    if grid.neighbours is None or not (parts := operator.structure.coefficients):
        return None
    x, blur = grid.x, 0.0
    if is_far(operator.domain):
        blur = _blur(tuple(bind(part, operator.scalars) for part in parts), operator.x, operator.domain[0])
    if not (blur or (np.abs(grid.h) < 1e-8 * np.abs(x[:, :1])).any()):
        return None
    values = grid.values(z).swapaxes(0, 1).reshape(-1, x.size)
    below, above = np.nextafter(x, -np.inf), np.nextafter(x, np.inf)
    before, here, after = (operator.pointwise(y.ravel(), values)[0].T.reshape(*x.shape, -1) for y in (below, x, above))
    rough = np.concatenate([operator.domain[:1], operator.features.breaks, operator.domain[1:]])
    k = np.clip(rough.searchsorted(x), 1, len(rough) - 1)
    clear = np.minimum(x - rough[k - 1], rough[k] - x) > 1e-6 * operator.length  # of a pole, which noise would hide
    bend = (after - 2 * here + before) * clear[..., None]
    errors, ends = (after - before) * (blur / (above - below))[..., None] + bend / 8, np.sort(grid.edges)[:, None]
    errors[(below <= ends[:-1]) | (above >= ends[1:])] = 0  # a formula may jump at an edge
    return np.nan_to_num(errors.real, posinf=0, neginf=0).reshape(grid.pieces, -1)


@lru_cache(maxsize=32)
def _blur(parts: tuple[Node, ...], x: Variable, near: float) -> float:
    """By how much x would have to move to match the rounding of the worst affine argument."""
    degree, blur = degrees(parts, lambda node: node is x), 0.0
    for g in degree:
        if degree[g] == 1 and g is not x and (slope := abs(evaluate(differentiate(g, x)))):
            constants = [evaluate(term) for term in g.children if isinstance(g, Sum) and not degree[term]]
            size = abs(evaluate(g, {x: near})) + sum(abs(c) for c in constants if _rounded(c))
            blur = max(blur, EPS / 2 * size / slope)
    return blur if blur > EPS * abs(near) / FAR else 0.0


def slips(operator: Operator, function: Piecewise) -> Array | None:
    """Two samples of the error in each state that enters at each inner edge: (edges, states, 2). None without jumps.

    A highest derivative can jump only at a float, which may be one spacing from the true place.
    """
    slots, edges = operator.slots, function.edges[1:-1]
    if not (edges.size and (operator.features.breaks.size or operator.structure.switches)):
        return None
    series = function.coefficients[:, slots.tops]
    jumps = np.abs(series[1:] @ (-1.0) ** np.arange(series.shape[2]) - series[:-1].sum(axis=2))
    errors = np.zeros((len(edges), len(slots.pairs)))
    doubt = np.abs(np.spacing(edges)) * (_rounded(edges) | is_far(operator.domain))
    differentiated = np.array(slots.orders) > 0
    errors[:, slots.tops[differentiated] - 1] = jumps[:, differentiated] * doubt[:, None]
    signs = (-1.0) ** np.outer(np.arange(len(edges)), [0, 1])
    return errors[:, slots.states, None] * signs[:, None]
