"""Which pieces of a solution are not resolved, and how to cut them."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.solvers.equations.features import crossings, merged
from explorer.core.solvers.equations.newton import Iterate
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem

LEAP = 4.0  # the change of its argument over which a pulse may rise and fall
UNBOUNDED = 1e-6  # a narrowest piece whose relative tail exceeds this holds a singularity too strong to trust


def excess(iterate: Iterate, tol: float) -> Array:
    """For each piece, its largest tail as a multiple of what the tolerance and rounding allow."""
    grid = iterate.grid
    allowed = max(tol, 4 * EPS) * grid.scales(iterate.peaks) + 2 * iterate.noise + 1e-300
    return (grid.tails(iterate.z) / allowed)[:, grid.element.slots.watched].max(axis=1)


def divisible(problem: Problem, edges: Array) -> NDArray[np.bool_]:
    return np.diff(edges) >= 2 * problem.least_width(np.maximum(np.abs(edges[:-1]), np.abs(edges[1:])))


def cut(problem: Problem, function: Piecewise, chosen: NDArray[np.bool_], depth: int = 3) -> Array:
    """Bisect the chosen pieces. One whose trouble sits at an end is halved `depth` times toward that end."""
    edges = function.edges
    left, right = edges[:-1][chosen, None], edges[1:][chosen, None]
    high = function.coefficients[chosen][:, problem.slots.watched, problem.coarse // 2 :]
    high = high / (np.abs(function.coefficients[:, problem.slots.watched]).max(axis=(0, 2))[:, None] + 1e-300)
    at_right = np.abs(high.sum(axis=2)).max(axis=1, keepdims=True)
    at_left = np.abs(high @ (-1.0) ** np.arange(high.shape[2])).max(axis=1, keepdims=True)
    slow = (
        np.abs(high[:, :, problem.coarse // 4 :]).max(axis=(1, 2))[:, None]
        > 0.02 * np.abs(high).max(axis=(1, 2))[:, None]
    )
    steps = (right - left) * 0.5 ** np.arange(2, depth + 1)
    toward_left = slow & (at_left > 4 * at_right) & (steps >= problem.least_width(left))
    toward_right = slow & (at_right > 4 * at_left) & (steps >= problem.least_width(right))
    middles = (left + (right - left) / 2).ravel()
    return merged(edges, np.concatenate([middles, (left + steps)[toward_left], (right - steps)[toward_right]]))


def hidden_pulses(problem: Problem, function: Piecewise) -> NDArray[np.bool_]:
    """The pieces on which the solution may trigger a pulse, such as exp(−(u/w)²), between neighbouring nodes.

    The pulse may be 0 at every node, but its argument then leaps across zero, or leaps toward it and back.
    """
    form, found = problem.triggers, np.zeros(len(function.coefficients), dtype=bool)
    if form is None:
        return found
    for g in form(problem.at_x(function.sample_points(), function.samples().swapaxes(0, 1)))[0]:
        leaps = np.abs(np.diff(g))
        if leaps.max() > LEAP:
            size, leaps = np.pad(np.abs(g), [(0, 0), (1, 1)], mode="edge"), np.pad(leaps, [(0, 0), (1, 1)])
            dips = (size[:, 1:-1] <= size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:])
            found |= (dips & (np.maximum(leaps[:, 1:], leaps[:, :-1]) > LEAP + size[:, 1:-1])).any(axis=1)
            found |= ((g[:, 1:] * g[:, :-1] < 0) & (leaps[:, 1:-1] > LEAP)).any(axis=1)
    return found


def kinks(problem: Problem, function: Piecewise) -> Array:
    """The points inside pieces where the solution itself trips a switch such as abs(u) or sign(u')."""
    form = problem.switches
    if form is None:
        return np.empty(0)

    def switch(row: int, x: Array) -> Array:
        return form(problem.at_x(x, function.at(x)))[0][row]

    x, edges, found = function.sample_points().ravel(), function.edges, [np.empty(0)]
    for row in range(len(form.trees)):
        values = switch(row, x)
        clear = np.abs(values) > 1e-13 * np.abs(values).max()  # a sign that only rounding decides is none
        found.append(crossings(partial(switch, row), x[clear], values[clear]))
    points = np.concatenate(found)
    problem.work.spend(300 + 3000 * bool(points.size) + x.size)
    piece = np.clip(edges.searchsorted(points), 1, len(edges) - 1)
    room = np.minimum(points - edges[piece - 1], edges[piece] - points)
    return np.sort(points[room > problem.least_width(points)])


def nearest_kink(problem: Problem, function: Piecewise, x: float, inward: float) -> float:
    """The zero of a switch nearest to the end x of the function, on either side, by a secant through x + inward."""
    assert problem.switches
    points = np.array([x, x + inward])
    here, there = np.array(problem.switches(problem.at_x(points, function.at(points)))[0]).T
    offsets = here * (points[1] - x) / (here - there)
    return x + float(offsets[np.nan_to_num(np.abs(offsets), nan=np.inf).argmin()])


def roughness(problem: Problem, iterate: Iterate, peaks: Array) -> Array:
    """For each piece, the largest relative tail of a value, or of a derivative that a condition takes on that piece."""
    grid = iterate.grid
    tails = grid.tails(iterate.z) / (grid.scales(peaks) + 1e6 * iterate.noise + 1e-300)
    worst = tails[:, problem.slots.values].max(axis=1)
    for slot, place in problem.points.values():
        holds = (grid.edges[:-1] == place) | (grid.edges[1:] == place)
        worst = np.maximum(worst, holds * tails[:, slot] / 10)
    return worst


def refuse_if_unbounded(problem: Problem, iterate: Iterate) -> None:
    edges = iterate.grid.edges
    stuck = ~divisible(problem, edges)
    if stuck.any() and (tails := roughness(problem, iterate, iterate.peaks) * stuck).max() > UNBOUNDED:
        place = edges[tails.argmax()]
        raise SolveError(
            "There seems to be no solution: it, or a derivative in a condition, blows up or jumps at"
            f" {problem.where(place if abs(place) > 1e-20 * problem.length else 0)}, or has a layer too thin for"
            " floating-point numbers. If the equation is singular there, give the condition that a bounded solution"
            " meets, or end the interval short of that point."
        )
