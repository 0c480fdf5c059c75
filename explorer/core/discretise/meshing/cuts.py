"""Where to cut the pieces of a solution: toward its trouble, at its kinks, and where it may hide a pulse."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from explorer.core.budget import spend
from explorer.core.checks import Array
from explorer.core.discretise.element import TAIL
from explorer.core.discretise.operator import Operator
from explorer.core.functions.piecewise import Piecewise, merged
from explorer.core.functions.zeros import crossings

LEAP = 4.0  # the change of its argument over which a pulse may rise and fall


def divisible(operator: Operator, edges: Array) -> NDArray[np.bool_]:
    return np.diff(edges) >= 2 * operator.least_width(np.maximum(np.abs(edges[:-1]), np.abs(edges[1:])))


def cut(operator: Operator, function: Piecewise, chosen: NDArray[np.bool_], depth: int, count: int) -> Array:
    """Bisect the chosen pieces. One whose trouble sits at an end is halved `depth` times toward that end.

    The function has `count` nodes a piece.
    """
    edges = function.edges
    left, right = edges[:-1][chosen, None], edges[1:][chosen, None]
    high = function.coefficients[chosen][:, operator.slots.controlled, count // 2 :]
    high = high / (np.abs(function.coefficients[:, operator.slots.controlled]).max(axis=(0, 2))[:, None] + 1e-300)
    at_right = np.abs(high.sum(axis=2)).max(axis=1, keepdims=True)
    at_left = np.abs(high @ (-1.0) ** np.arange(high.shape[2])).max(axis=1, keepdims=True)
    slow = np.abs(high[:, :, count // 4 :]).max(axis=(1, 2))[:, None] > 0.02 * np.abs(high).max(axis=(1, 2))[:, None]
    steps = (right - left) * 0.5 ** np.arange(2, depth + 1)
    toward_left = slow & (at_left > 4 * at_right) & (steps >= operator.least_width(left))
    toward_right = slow & (at_right > 4 * at_left) & (steps >= operator.least_width(right))
    middles = (left + (right - left) / 2).ravel()
    return merged(edges, np.concatenate([middles, (left + steps)[toward_left], (right - steps)[toward_right]]))


def graded(operator: Operator, edges: Array, excess: Array, count: int) -> tuple[Array, NDArray[np.bool_]]:
    """Cuts toward the ends and breaks, where a weakly singular kernel makes solutions powers; and the pieces cut.

    A piece's `excess` falls with its width to that power. The less there is left, the larger can the ratio r of the
    next piece's ends be, on which a series converges like ((√r + 1) / (√r − 1))^−count.
    """
    found, is_cut = list[float](), np.zeros(len(excess), dtype=bool)
    rough = np.isin(edges, [*operator.domain, *operator.features.breaks])
    for k in np.flatnonzero((rough[:-1] != rough[1:]) & (excess > 1)):
        end, other = edges[k : k + 2] if rough[k] else edges[k : k + 2][::-1]
        left, distance = 1e4 * excess[k], other - end  # a power errs by far more than its tail
        while left > 1 and abs(distance) > 2 * (least := operator.least_width(end)):
            rho = max(left, 1e3) ** (1 / (count - TAIL))
            ratio = min(((rho + 1) / (rho - 1)) ** 2, abs(distance) / least)
            left, distance, is_cut[k] = left / ratio**operator.branch_power, distance / ratio, True
            found.append(end + distance)
    return np.array(found), is_cut


def hidden_pulses(operator: Operator, function: Piecewise) -> NDArray[np.bool_]:
    """The pieces on which the solution may set off a pulse, such as exp(−(u/w)²), between neighbouring nodes.

    The pulse may be 0 at every node, but its argument then leaps across zero, or leaps toward it and back.
    """
    form, found = operator.structure.pulse_arguments, np.zeros(len(function.coefficients), dtype=bool)
    if form is None:
        return found
    for g in form(operator.known(function.sample_points(), function.samples().swapaxes(0, 1)))[0]:
        leaps = np.abs(np.diff(g))
        if leaps.max() > LEAP:
            size, leaps = np.pad(np.abs(g), [(0, 0), (1, 1)], mode="edge"), np.pad(leaps, [(0, 0), (1, 1)])
            dips = (size[:, 1:-1] <= size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:])
            found |= (dips & (np.maximum(leaps[:, 1:], leaps[:, :-1]) > LEAP + size[:, 1:-1])).any(axis=1)
            found |= ((g[:, 1:] * g[:, :-1] < 0) & (leaps[:, 1:-1] > LEAP)).any(axis=1)
    return found


def kinks(operator: Operator, function: Piecewise) -> Array:
    """The points inside pieces where the solution itself trips a switch such as abs(u) or sign(u')."""
    form = operator.structure.switches
    if form is None:
        return np.empty(0)

    def switch(row: int, x: Array) -> Array:
        return form(operator.known(x, function.at(x)))[0][row]

    x, edges, found = function.sample_points().ravel(), function.edges, [np.empty(0)]
    for row in range(len(form.trees)):
        values = switch(row, x)
        clear = np.abs(values) > 1e-13 * np.abs(values).max()  # a sign that only rounding decides is none
        found.append(crossings(partial(switch, row), x[clear], values[clear]))
    points = np.concatenate(found)
    spend(300 + 3000 * bool(points.size) + x.size)
    piece = np.clip(edges.searchsorted(points), 1, len(edges) - 1)
    room = np.minimum(points - edges[piece - 1], edges[piece] - points)
    return np.sort(points[room > operator.least_width(points)])


def nearest_kink(operator: Operator, function: Piecewise, x: float, inward: float) -> float:
    """The zero of a switch nearest to the end x of the function, on either side, by a secant through x + inward."""
    assert operator.structure.switches
    points = np.array([x, x + inward])
    here, there = np.array(operator.structure.switches(operator.known(points, function.at(points)))[0]).T
    offsets = here * (points[1] - x) / (here - there)
    return x + float(offsets[np.nan_to_num(np.abs(offsets), nan=np.inf).argmin()])
