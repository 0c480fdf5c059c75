"""Solving on a mesh whose arcs are known, and refining it."""

from dataclasses import replace

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import Indices, Piecewise
from explorer.core.iterate.answer import distance
from explorer.core.solvers.control import principle
from explorer.core.solvers.control.arcs import heights
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Trajectory, local_sizes
from explorer.core.solvers.control.optimality import Collapse, stationary_point
from explorer.core.solvers.control.survey import minimum
from explorer.core.solvers.control.transcription import Transcription

_ROUNDS = 24


def gaps(one: Piecewise, other: Piecewise) -> Array:
    """The largest difference of each function. Where the pieces pair up, they are compared as if they had not moved."""
    paired = len(one.edges) == len(other.edges)
    edges = one.edges if paired else np.interp(other.edges, other.edges[[0, -1]], one.edges[[0, -1]])
    return distance(one, replace(other, edges=edges), slice(None)).max(axis=0)


def settled(problem: Bolza, mesh: ArcMesh, start: Trajectory) -> Trajectory:
    """The solution on a mesh with known arcs. If Newton's method fails or strays, IPOPT brings it nearer first."""
    transcription = Transcription(problem, mesh, start)
    if mesh.is_survey:
        return transcription.path(minimum(transcription.programme, warm=True))
    programme = transcription.programme
    try:
        found = stationary_point(programme, transcription.lengths)
        if np.abs((found.z - programme.start) / programme.scale)[transcription.states].max(initial=0) < 0.25:
            return transcription.path(found)
    except Collapse:
        if not any(arc.singular for arc in mesh.arcs):
            raise
    except NoConvergence:
        pass
    z = minimum(programme, warm=True).z
    if (remains := (z / programme.start)[transcription.lengths]).min() < 1e-3:
        raise Collapse(int(remains.argmin()))
    return transcription.path(stationary_point(replace(programme, start=z), transcription.lengths))


def tails_of(problem: Bolza, path: Trajectory, with_costates: bool = True) -> Array:
    """For each piece: the last Chebyshev coefficients of the rates, integrands and costates, over their sizes."""
    nx, count = len(problem.states), len(problem.states) + len(problem.terms)
    values, sizes = path.outputs[:count], heights(problem, path)[:count]
    if with_costates:
        own = path.densities[:nx]
        natural = path.cost_size / path.scales[:nx]
        values = np.vstack([values, own])
        sizes = np.append(sizes, np.maximum(np.abs(own).max(axis=(1, 2)), 0.01 * natural))
    last = slice(max(path.mesh.count - 2, 3), -1)
    tails = np.abs(path.series(values).coefficients[:, :, last]).max(axis=2, initial=0)
    tails = (tails.T / local_sizes(values, path.mesh.edges, sizes)).max(axis=0, initial=0)
    for piece, arc in enumerate(path.mesh.arc_of):
        # Rounding leaves a singular control fewer digits, and the cost does not mind.
        for j in path.mesh.arcs[arc].singular:
            own = path.function.coefficients[piece, j, path.mesh.singular_count - 2 :]
            tails[piece] = 1e-3 * max(tails[piece], np.abs(own).max() / path.scales[j])
    return tails


def refined(problem: Bolza, path: Trajectory, tol: float) -> tuple[Trajectory, float]:
    """Split pieces until their tails are small, or the cost no longer changes. Returns the largest tail too."""
    tails = tails_of(problem, path := path.rescaled())
    for done in range(_ROUNDS):
        at_knots = np.concatenate([path.mesh.first_piece[:-1], path.mesh.first_piece[1:] - 1])
        if done > 3 and np.delete(tails, at_knots).max(initial=0) > 0.01:
            raise NoConvergence("a control jumps inside an arc")
        parts: Indices = np.clip(np.ceil((tails / tol) ** (1 / 12)), 1, 4).astype(int)
        if parts.max() == 1 or parts.sum() > limits.CONTROL_PIECES:
            break
        if tails.max() > 1e-5 and principle.flaws(problem, path, max(0.01, 30 * tails.max())):
            break
        finer = settled(problem, path.mesh.split(parts), path).rescaled()
        finer_tails = tails_of(problem, finer)
        is_stuck = finer_tails.max() > 0.3 * tails.max() and abs(finer.cost - path.cost) < 0.1 * tol * path.cost_size
        path, tails = finer, finer_tails
        if is_stuck:
            break
    return path, float(tails.max())
