"""Which pieces of a solution are not resolved, and how to cut them."""

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.formulas.tree import Node
from explorer.core.solvers.equations.element import COARSE
from explorer.core.solvers.equations.features import crossings, merged
from explorer.core.solvers.equations.newton import Iterate
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem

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
    high = function.coefficients[chosen][:, problem.slots.watched, COARSE // 2 :]
    high = high / (np.abs(function.coefficients[:, problem.slots.watched]).max(axis=(0, 2))[:, None] + 1e-300)
    at_right = np.abs(high.sum(axis=2)).max(axis=1, keepdims=True)
    at_left = np.abs(high @ (-1.0) ** np.arange(high.shape[2])).max(axis=1, keepdims=True)
    slow = np.abs(high[:, :, 6:]).max(axis=(1, 2))[:, None] > 0.02 * np.abs(high).max(axis=(1, 2))[:, None]
    steps = (right - left) * 0.5 ** np.arange(2, depth + 1)
    toward_left = slow & (at_left > 4 * at_right) & (steps >= problem.least_width(left))
    toward_right = slow & (at_right > 4 * at_left) & (steps >= problem.least_width(right))
    middles = (left + (right - left) / 2).ravel()
    return merged(edges, np.concatenate([middles, (left + steps)[toward_left], (right - steps)[toward_right]]))


def kinks(problem: Problem, function: Piecewise) -> Array:
    """The points inside pieces where the solution itself trips a switch such as abs(u) or sign(u')."""
    form = problem.switches
    if form is None:
        return np.empty(0)

    def switch(row: int, x: Array) -> Array:
        values = function.at(x)
        known: dict[Node, Array] = {problem.x: x, **{leaf: values[slot] for leaf, slot in problem.local.items()}}
        return form(known)[0][row]

    x, edges, found = function.sample_points().ravel(), function.edges, [np.empty(0)]
    for row in range(len(form.trees)):
        values = switch(row, x)
        clear = np.abs(values) > 1e-13 * np.abs(values).max()  # a sign that only rounding decides is none
        found.append(crossings(lambda y, row=row: switch(row, y), x[clear], values[clear]))
    points = np.concatenate(found)
    problem.work.spend(300 + 3000 * bool(points.size) + x.size)
    piece = np.clip(edges.searchsorted(points), 1, len(edges) - 1)
    room = np.minimum(points - edges[piece - 1], edges[piece] - points)
    return np.sort(points[room > problem.least_width(points)])


def refuse_if_unbounded(problem: Problem, iterate: Iterate) -> None:
    grid, values = iterate.grid, problem.slots.values
    stuck = ~divisible(problem, grid.edges)
    if stuck.any():
        tails = (grid.tails(iterate.z) / (iterate.peaks + 1e6 * iterate.noise + 1e-300))[:, values].max(axis=1) * stuck
        if tails.max() > UNBOUNDED:
            place = grid.edges[tails.argmax()]
            raise SolveError(
                f"There seems to be no smooth solution: it blows up or jumps at"
                f" {problem.where(place if abs(place) > 1e-20 * problem.length else 0)}. If the equation is singular"
                " there, give the condition that a bounded solution meets, or end the interval short of that point."
            )
