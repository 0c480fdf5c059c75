"""Survey, read the arcs, solve for them at high order, check, and survey again if need be."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.errors import NoConvergence, SolveError
from explorer.core.formulas.shape import known_parts
from explorer.core.functions.features import find_features
from explorer.core.solvers.control import principle
from explorer.core.solvers.control.arcs import Activity, active_pieces, control_steps, mesh_of, read_arcs
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Knot, Leg, Trajectory
from explorer.core.solvers.control.optimality import Collapse
from explorer.core.solvers.control.settling import gaps, refined, settled, tails_of
from explorer.core.solvers.control.survey import first_survey, next_survey, not_attained, survey

COUNTS = (16, 20, 12)  # nodes a piece: for the mesh, for the answer, and for a comparison if that fails
_ATTEMPTS = 5  # surveys from which the arcs are read
_MENDINGS = 4
_ROUNDS = 12  # of refinement, for the first survey


class Pair(NamedTuple):
    """An answer, and another resolution of it. The activity of a survey's answer is only read, and not solved for."""

    best: Trajectory
    other: Trajectory
    activity: Activity


def search(problem: Bolza, guess: Any, tol: float) -> Pair:
    coarse, cuts = _resolved_survey(problem, first_survey(problem, guess))
    surveys = [coarse]
    for _ in range(_ATTEMPTS):
        with suppress(NoConvergence):
            return _with_arcs(problem, surveys, cuts, tol)
        mesh = _finer_survey(problem, surveys[-1])
        if len(mesh.arc_of) > limits.CONTROL_SURVEY_PIECES:
            break
        try:
            surveys.append(next_survey(problem, mesh, surveys[-1]).rescaled())
        except NoConvergence:
            break
        _refuse_limits(problem, surveys)
    return _without_arcs(problem, surveys[-1])


def _refuse_limits(problem: Bolza, surveys: list[Trajectory]) -> None:
    """Where the surveys tend to no path: a control jumps on ever more pieces, or grows as they shrink."""
    if (control_steps(problem, surveys[-1]) > 0.7).sum() > 10:
        raise SolveError(
            "No optimum seems to be attained: a control jumps from piece to piece, as it does where the Hamiltonian is"
            " not convex in it and ever faster switching pays."
        )
    sizes = np.array([np.maximum(path.sizes, 1e-3 * surveys[-1].scales) for path in surveys[-4:]])
    if len(sizes) == 4 and (growth := (sizes[1:] / sizes[:-1]).min(axis=0)).max() > 2.5:
        raise not_attained(problem, int(growth.argmax()))


def _resolved_survey(problem: Bolza, path: Trajectory) -> tuple[Trajectory, Array]:
    """One in which no state changes much over a piece, and where to cut the arcs, as shares of the interval."""
    first, (mesh, shares) = path, _with_data(problem, path)
    for _ in range(_ROUNDS):
        if mesh is not path.mesh:
            try:
                path = survey(problem, mesh, path).rescaled()
            except NoConvergence:
                break
        x = path.function.samples(slice(len(problem.states)))
        reach = np.maximum(np.ptp(x, axis=(0, 2)), 1e-3 * path.scales[: x.shape[1]])
        steep = (np.ptp(x, axis=2) / reach).max(axis=1, initial=0) > 0.3
        if not steep.any() or len(steep) > limits.CONTROL_SURVEY_PIECES / 2:
            break
        mesh = path.mesh.split(np.where(steep, 5, 1))
        if np.diff(mesh.edges).min() < 1e-8 * np.ptp(mesh.times):
            raise not_attained(problem, int((path.sizes / first.scales).argmax()))
    edges = path.mesh.edges
    every = edges[np.linspace(0, len(edges) - 1, round(len(edges) / 12) + 1).round().astype(int)]
    return path, np.union1d(shares, (every - edges[0]) / np.ptp(edges))


def _with_data(problem: Bolza, path: Trajectory) -> tuple[ArcMesh, Array]:
    """The survey's mesh with a knot at each jump or kink of the data, and with the edges that resolve the data."""
    mesh, (a, b) = path.mesh, path.mesh.times[[0, -1]].tolist()
    features = find_features(known_parts(problem.trees), problem.t, (a, b), {})
    new = [time for time in features.breaks.tolist() if np.abs(mesh.times - time).min() > 1e-9 * (b - a)]
    if new or len(features.edges) > 4:
        knots = tuple(sorted([*mesh.knots, *map(Knot, new)], key=lambda knot: knot.time))
        plain = replace(mesh, knots=knots, arcs=(Leg(np.array([0.0, 1.0])),) * (len(knots) - 1))
        mesh = _cut(plain.with_edges(features.edges), mesh.edges)
        mesh = mesh.split(np.where(np.diff(mesh.edges) < 0.9 * np.diff(path.mesh.edges).min(), 3, 1))
    return mesh, (features.edges - a) / (b - a)


def _cut(mesh: ArcMesh, times: Array) -> ArcMesh:
    """With more edges, but no sliver beside an earlier one."""
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    return mesh.with_edges(
        times[np.abs(times[:, None] - mesh.edges).min(axis=1) > 0.4 * np.minimum(gaps[1:], gaps[:-1])]
    )


def _finer_survey(problem: Bolza, path: Trajectory) -> ArcMesh:
    """Finer where the activity or a control changes quickly. Only the linear controls stay steps."""
    controls = slice(len(problem.states), len(problem.variables))
    means = path.inputs[controls].mean(axis=2) / path.scales[controls, None]
    changes = np.diff(active_pieces(problem, path), axis=0).any(axis=1) | (np.abs(np.diff(means)) > 0.15).any(axis=0)
    marked = np.append(changes, False) | np.append(False, changes)
    if not path.mesh.stepwise - (linear := frozenset(map(problem.variables.index, problem.linear))):
        marked |= tails_of(problem, path, with_costates=False) > 0.01
    return replace(path.mesh.split(np.where(marked, 4, 1)), count=4, stepwise=linear)


def _without_arcs(problem: Bolza, path: Trajectory) -> Pair:
    try:
        best = survey(problem, path.mesh.split(np.full(len(path.mesh.arc_of), 2)), path)
    except NoConvergence as error:
        raise SolveError(f"IPOPT found no optimum on a finer mesh ({error}). Try a guess.") from None
    if _change(problem, best, path) > 0.01:
        raise SolveError("The path does not settle as the mesh is refined. Perhaps no path attains the optimum.")
    return Pair(best, path, read_arcs(problem, best))


def _with_arcs(problem: Bolza, surveys: list[Trajectory], shares: Array, tol: float) -> Pair:
    path = coarse = surveys[-1]
    activity = read_arcs(problem, coarse, with_corners=len(surveys) % 2 == 0)
    for _ in range(_MENDINGS):
        mesh = mesh_of(problem, activity, path, COUNTS[0])
        mesh = _cut(mesh, mesh.times[0] + shares * np.ptp(mesh.times))
        try:
            if any(arc.singular for arc in mesh.arcs) and len(mesh.arcs) > 1:
                # A polynomial of high degree can mimic a jump near its end, which gives the junction false optima.
                path = settled(problem, replace(mesh, most_singular=3), path)
                mesh = mesh.at_times(path.mesh.times)
            path, tail = refined(problem, settled(problem, mesh, path), tol)
        except Collapse as collapse:
            activity = Activity.of(mesh).without(collapse.arc, problem)
            continue
        if (sliver := _sliver(path.mesh)) is not None:
            activity = Activity.of(path.mesh).without(sliver, problem)
            continue
        margin = min(max(10 * tail, 0.1 * tol, 1e-13), 1e-2)
        found, wrong = principle.flaws(problem, path, margin), principle.wrong_conditions(problem, path, margin)
        activity = Activity.of(path.mesh)
        if not (found or wrong):
            break
        activity = replace(activity.mended(found, problem), binding=activity.binding ^ wrong)
    else:
        raise NoConvergence("the arcs do not settle")
    doubt = 3 * abs(coarse.cost - surveys[-2].cost) if surveys[1:] else 1e-3 * coarse.cost_size
    if path.cost > coarse.cost + doubt + 1e-8 * coarse.cost_scale:
        raise NoConvergence("the survey did better")
    return _confirmed(problem, path)


def _confirmed(problem: Bolza, path: Trajectory) -> Pair:
    """By a solution with more nodes."""
    try:
        best = settled(problem, replace(path.mesh, count=COUNTS[1]), path)
    except NoConvergence:  # a singular arc of high order grows ill-conditioned with the degree
        best, path = path, settled(problem, replace(path.mesh, count=COUNTS[2]), path)
    if best.curvature < -1e-7 and not any(k.is_junction for k in best.mesh.knots) and not best.mesh.arcs[0].singular:
        raise SolveError(
            "The path that was found is a saddle, and no optimum: the interval just passes a conjugate point. The"
            " problem may be unbounded. Otherwise, give a guess that is farther from this path."
        )
    if _change(problem, best, path) > 0.01:
        raise NoConvergence("the states do not settle")
    return Pair(best, path, Activity.of(best.mesh))


def _sliver(mesh: ArcMesh) -> int | None:
    """An arc beside a singular one that has all but vanished. The cost is too flat there for it to vanish outright."""
    short = np.flatnonzero(np.diff(mesh.times) < 1e-5 * np.ptp(mesh.times)).tolist()
    return next((i for i in short if any(arc.singular for arc in mesh.arcs[max(i - 1, 0) : i + 2])), None)


def _change(problem: Bolza, one: Trajectory, other: Trajectory) -> float:
    """In the states, over their scales."""
    states = slice(len(problem.states))
    return float((gaps(one.function, other.function)[states] / other.scales[states]).max(initial=0))
