"""Collocation on all pieces at once: refine until the tails are small, then check against more nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.solvers.equations.features import merged
from explorer.core.solvers.equations.grid import Grid, most_pieces
from explorer.core.solvers.equations.layers import foresee, frozen
from explorer.core.solvers.equations.newton import (
    Iterate,
    NoConvergence,
    newton,
    random_columns,
    refuse_if_singular,
    solve_linear,
)
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem
from explorer.core.solvers.equations.refine import cut, divisible, excess, hidden_pulses, kinks, refuse_if_unbounded

ROUNDS = 80
DOUBTFUL = 256  # pieces


@dataclass(frozen=True)
class Answer:
    """A solution with, for each unknown, its size, its estimated error, and the part of that due to rounding."""

    function: Piecewise
    nodes: Array
    sizes: Array
    errors: Array
    noise: Array
    history: tuple[float, ...]

    @cached_property
    def relative_errors(self) -> Array:
        """An unknown that is zero to rounding has no size of its own, and is measured against the largest."""
        largest = self.sizes.max()
        vanishes = (self.sizes <= 30 * self.noise) & (self.errors <= 1e-11 * largest)
        return self.errors / np.maximum(np.where(vanishes, largest, self.sizes), 1e-300)


def first_mesh(problem: Problem, about: Piecewise | None, stiffening: float = 1.0, edges: Array | None = None) -> Array:
    """A mesh for the formulas, and for the layers and oscillations of the problem linearised about a function."""
    edges = problem.features.edges if edges is None else edges
    # A poor start may oscillate where the solution does not, so it is believed only once the mesh has grown large.
    trusted = problem.linear or len(edges) > DOUBTFUL
    most = most_pieces(problem, problem.fine) if trusted else DOUBTFUL
    return foresee(problem, edges, frozen(problem, about, stiffening=stiffening), most, trusted)


def resolved(
    problem: Problem, edges: Array, start: Piecewise | None, tol: float, stiffening: float = 1.0, iterations: int = 80
) -> tuple[Iterate, tuple[float, ...]]:
    """Solve and refine until the tails are below tol, or no longer shrink. Also gives all of Newton's steps."""
    history: tuple[float, ...] = ()
    record: list[tuple[float, int]] = []
    most = most_pieces(problem, problem.fine)
    for turn in range(ROUNDS):
        grid = Grid(problem, edges, problem.element(problem.coarse), stiffening=stiffening)
        iterate = solve_linear(grid, None) if start is None else newton(grid, grid.vector(start), tol, iterations)
        history += iterate.history
        ratios = excess(iterate, tol)
        if start:
            ratios = np.where(hidden_pulses(problem, iterate.piecewise), max(2, ratios.max()), ratios)
        ratios *= divisible(problem, edges)
        worst, bends = ratios.max(), kinks(problem, iterate.piecewise) if start else ()
        chosen = ratios > max(1, 1e-4 * worst)
        record.append((worst, int(chosen.sum())))
        # Noise in a formula shows as small tails that stay, on ever more pieces.
        stalled = turn > 2 and worst * tol < 1e-7 and worst > record[-4][0] / 4 and record[-1][1] > 3 * record[-4][1]
        if (worst <= 1 and not (len(bends) and turn < 12)) or stalled:
            break
        if len(bends) and turn < 12:
            chosen[edges.searchsorted(bends) - 1] = False
        edges = cut(problem, iterate.piecewise, chosen, depth=3 + 2 * turn if chosen.sum() <= 4 else 3)
        if start is not None:
            start, edges = iterate.piecewise, merged(edges, np.array(bends))
            if worst * tol > 1e-5:
                edges = first_mesh(problem, start, stiffening, edges)
        if len(edges) > most and worst * tol < 1e-4:
            break
    return iterate, history


def at_once(problem: Problem, edges: Array) -> Answer | None:
    """One linear, smooth differential equation on its first mesh, if that already resolves it to rounding.

    The tail of u^(m) is taken as an error at each node, and passed through the matrix with a rounding error in every
    row. Where that changes nothing, the matrix is far from singular, and a second resolution would only see rounding.
    """
    if len(problem.names) > 1 or problem.distant or problem.kernels or problem.features.breaks.size or len(edges) > 32:
        return None
    iterate = solve_linear(Grid(problem, edges, problem.element(problem.fine)), None)
    grid, element, factors, peaks = iterate.grid, iterate.grid.element, iterate.factors, iterate.peaks
    tails = np.zeros(grid.n)
    grid.blocks(tails)[:, element.states :] = np.abs(grid.blocks(iterate.z) @ element.to_tails[-1].T).sum(1)[:, None]
    errors = factors.matrix.term_sizes(tails) + EPS / 2 * peaks[0] * factors.row_sizes
    changes = (
        np.abs(grid.values(factors.solve(random_columns(grid.n)[:, :2] * errors[:, None]).T)).max(axis=(0, 1, 3))
        + iterate.noise
    )
    if not (changes < 0.1 * min(problem.tol, 1e-12) * grid.scales(peaks))[element.slots.watched].all():
        return None
    noise = iterate.noise[:1] + 2 * EPS * peaks[:1]
    return Answer(iterate.piecewise, grid.x.ravel(), peaks[:1], changes[:1] + noise, noise, ())


def checked(problem: Problem, coarse: Iterate, history: tuple[float, ...]) -> Answer:
    """Solve again with more nodes. While the two differ by more than tol, and refining helps, refine."""
    best: Answer | None = None
    failures, tol = 0, problem.tol
    for _ in range(12):
        fine = _finer(coarse)
        refuse_if_unbounded(problem, fine)
        refuse_if_singular(fine)
        values = problem.slots.values
        gaps = fine.piecewise.distance(coarse.piecewise, values)
        sizes, noise = fine.peaks[values], fine.noise[values] + 2 * EPS * fine.peaks[values]
        answer = Answer(
            fine.piecewise, fine.grid.x.ravel(), sizes, gaps.max(axis=0) + noise, noise, history + fine.history
        )
        error = answer.relative_errors.max()
        failures += best is not None and not error < best.relative_errors.max() / 2
        if best is None or error < best.relative_errors.max():
            best = answer
        # Zero solves a homogeneous problem on any mesh, but a null function shows only on one that resolves it.
        suspect = not sizes.any() and fine.conditioning[0] > 1e-12
        unforeseen = problem.has_memory and problem.linear and problem.second_kind and fine.grid.pieces < 16
        if unforeseen and _generic_tail(fine) > 1e-4:
            best, suspect = None, True
        at_noise = (answer.errors <= np.maximum(tol * sizes, 4 * (noise + coarse.noise[values]))).all()
        if failures == 2 or ((error <= tol or at_noise) and not suspect):
            break
        edges = coarse.grid.edges
        ratios = excess(coarse, 0) * divisible(problem, edges)
        local = ratios.max() > 1 and not failures and not suspect
        chosen = ratios > max(1, ratios.max() / 100) if local else divisible(problem, edges)
        edges = cut(problem, coarse.piecewise, chosen, depth=8)
        if len(edges) > most_pieces(problem, problem.fine) or problem.work.used > 0.4:
            break
        try:
            coarse, steps = resolved(problem, edges, None if problem.linear else fine.piecewise, tol)
        except NoConvergence:
            break
        history += steps
    best = best or answer
    if not problem.linear and best.relative_errors.max() > 1e-3 and excess(coarse, tol).max() <= 1:
        raise NoConvergence("Newton's method did not converge")  # it ran off until rounding hid the residual
    return best


def _generic_tail(iterate: Iterate) -> float:
    """How far the mesh is from resolving the response to a smooth source, which holds every null function."""
    grid, states, values = iterate.grid, iterate.grid.element.states, iterate.grid.element.slots.values
    source = np.zeros((grid.n, 1))
    rows = source[states:].reshape(grid.pieces, -1)[:, : grid.element.size - states]
    rows[:] = np.repeat(np.exp((grid.x - grid.edges[0]) / grid.problem.length), len(values), axis=1)
    z = iterate.factors.solve(source)[:, 0]
    return float(grid.tails(z)[:, values].max() / np.abs(grid.values(z)[:, values]).max())


def _finer(coarse: Iterate) -> Iterate:
    problem = coarse.grid.problem
    grid = Grid(problem, coarse.grid.edges, problem.element(problem.fine))
    if problem.linear:
        return solve_linear(grid, coarse.sizes)
    try:
        return newton(grid, grid.vector(coarse.piecewise), problem.tol)
    except NoConvergence:
        refuse_if_singular(coarse)
        raise
