"""Which inequalities are active where: read from a survey, or mended from what a solution breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.formulas.tree import depends
from explorer.core.functions.piecewise import locate
from explorer.core.functions.roots import runs
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Knot, Leg, Trajectory

_ACTIVE = 1e-6  # the slack, over a constraint's height, below which it counts as active in a survey
_BANG = 1e-3  # the same for a linear control, whose multiplier fades toward a singular arc
_SHORT = 2  # pieces of a survey over which a switch or a touch may be smeared


class Flaw(NamedTuple):
    """A constraint that is broken from `start` to `end`, or else held there against its multiplier's sign."""

    constraint: int
    start: float
    end: float
    worst: float  # the time
    is_broken: bool


@dataclass(frozen=True)
class Activity:
    """The active constraints between ascending times, those touched at single times, and the binding conditions."""

    times: list[float]
    active: list[frozenset[int]]
    touches: list[tuple[float, int]]
    binding: frozenset[int]
    corners: list[float]

    @classmethod
    def of(cls, mesh: ArcMesh) -> "Activity":
        touches = [(knot.time, k) for knot in mesh.knots for k in knot.touches]
        corners = [knot.time for knot in mesh.knots if knot.is_corner]
        return cls(
            mesh.times.tolist(), [arc.active for arc in mesh.arcs], touches, mesh.binding or frozenset(), corners
        )

    def at(self, time: float) -> frozenset[int]:
        return self.active[int(np.searchsorted(self.times[1:-1], time))]

    def changed(self, start: float, end: float, off: set[int], on: set[int]) -> "Activity":
        times = sorted({*self.times, start, end})
        middles = [(a + b) / 2 for a, b in pairwise(times)]
        active = [self.at(t) - off | on if start < t < end else self.at(t) for t in middles]
        return replace(self, times=times, active=active)

    def without(self, arc: int, problem: Bolza) -> "Activity":
        """An arc that has collapsed. One on a state's bound leaves a touch."""
        neighbours = [*self.active[max(arc - 1, 0) : arc], *self.active[arc + 1 : arc + 2]] or [frozenset()]
        start, end = self.times[arc : arc + 2]
        lost = self.active[arc].difference(*neighbours)
        touches = [((start + end) / 2, k) for k in lost if problem.constraints[k].order > 1]
        middle = (start + end) / 2 if neighbours[1:] else start
        left = self.changed(start, middle, set(self.active[arc]), set(neighbours[0]))
        return replace(
            left.changed(middle, end, set(self.active[arc]), set(neighbours[-1])), touches=self.touches + touches
        )

    def mended(self, flaws: Sequence[Flaw], problem: Bolza) -> "Activity":
        """A linear control that should leave one bound goes to the other."""
        activity = self
        for k, start, end, worst, is_broken in flaws:
            if start == end and not is_broken:
                activity = replace(activity, touches=[touch for touch in activity.touches if touch != (start, k)])
            elif is_broken and (start == end or problem.constraints[k].order > 1):
                activity = replace(activity, touches=[*activity.touches, (worst, k)])
            elif is_broken:
                activity = activity.changed(start, end, set(), {k})
            else:
                j = problem.simple[k][0] if k in problem.simple else -1
                other = {i for i, bound in problem.simple.items() if i != k and bound[0] == j}
                activity = activity.changed(start, end, {k}, other if problem.variables[j] in problem.linear else set())
        return activity


def heights(problem: Bolza, path: Trajectory) -> Array:
    """The size of each pointwise output. One that is 0 throughout still has its slopes."""
    count = len(path.scales)
    slopes = np.nan_to_num(np.abs(problem.pointwise.jacobian(path.inputs)[:, :count]), posinf=0).mean(axis=(2, 3))
    return np.maximum(np.abs(path.outputs).max(axis=(1, 2)), 0.01 * slopes @ path.scales) + 1e-300


def active_pieces(problem: Bolza, survey: Trajectory) -> NDArray[np.bool_]:
    """By piece and constraint."""
    active, height = np.zeros((len(survey.mesh.arc_of), len(problem.constraints)), bool), heights(problem, survey)
    for k, c in enumerate(problem.constraints):
        slack = -survey.outputs[c.output].max(axis=1) / height[c.output]
        active[:, k] = slack < (-np.inf if c.is_equality else _BANG if depends(c.trees[0], problem.linear) else _ACTIVE)
    return active


def step_scales(problem: Bolza, survey: Trajectory) -> Array:
    """What the step of each control is measured against. That of a linear one does not count."""
    sizes = dict(zip(problem.variables, np.maximum(survey.scales, survey.sizes), strict=False))
    return np.array(
        [np.inf if u in problem.linear else 1.5 if u in problem.angles else sizes[u] for u in problem.controls]
    )


def control_steps(problem: Bolza, survey: Trajectory) -> Array:
    """From each piece to the next, the largest step of a control."""
    means = survey.inputs[len(problem.states) : len(problem.variables)].mean(axis=2)
    return np.abs(np.diff(means) / step_scales(problem, survey)[:, None]).max(axis=0, initial=0)


def read_arcs(problem: Bolza, survey: Trajectory, with_corners: bool = False) -> Activity:
    mesh, active, touches = survey.mesh, active_pieces(problem, survey), []
    deciding = {k for k, c in enumerate(problem.constraints) if depends(c.trees[-1], problem.linear)}
    for k, c in ((k, c) for k, c in enumerate(problem.constraints) if c.order):
        active[1:-1, k] |= active[:-2, k] & active[2:, k]  # a coarse path ripples on a state's bound
        for first, last in runs(active[:, k]):
            near, at_end = slice(first, last + 1), first == 0 or last == len(active) - 1
            if last - first < (_SHORT if c.order > 1 else at_end):
                active[near, k], time = False, survey.inputs[-2, near].flat[survey.outputs[c.output, near].argmax()]
                touches += [(float(time), k)] if first else []
            elif k in deciding and 0 < first < last:  # the piece that reaches the bound holds the switch
                active[first, k] = False

    sets = [frozenset(np.flatnonzero(row).tolist()) for row in active]
    spans = [(key, [p for p, _ in group]) for key, group in groupby(enumerate(sets), key=lambda piece: piece[1])]
    undecided = [abs(len(problem.linear) - len(key & deciding)) for key, _ in spans]
    kept = [
        (key, pieces, undecided[i])
        for i, (key, pieces) in enumerate(spans)
        if len(pieces) > _SHORT or undecided[i] <= min(undecided[max(i - 1, 0) : i + 2])
    ]
    times = [float(mesh.edges[0])]
    for (before, left, loose_left), (after, right, loose_right) in pairwise(kept):
        first, stop = left[-1] + 1, right[0]
        if first == stop and (before ^ after) & deciding:  # a singular arc holds the piece with the switch
            first -= loose_left > loose_right and len(left) > 1
            stop += loose_right > loose_left and len(right) > 1
        times.append(_switch(problem, survey, first, stop))
    binding = [r for r, row in enumerate(problem.rows) if r and not row[2] and survey.rows[r] > -_ACTIVE]
    corners = []
    for first, last in runs(control_steps(problem, survey) > 0.3) if with_corners else ():
        switches = [time for time in times[1:] if mesh.edges[first] <= time <= mesh.edges[last + 2]]
        corners.append(switches[0] if switches else float(mesh.edges[first + 1]))
    return Activity([*times, float(mesh.edges[-1])], [key for key, *_ in kept], touches, frozenset(binding), corners)


def _switch(problem: Bolza, survey: Trajectory, first: int, stop: int) -> float:
    """The time within these pieces at which a jump would give the linear controls the same integral."""
    edges = survey.mesh.edges
    if first == stop:
        return float(edges[first])
    linear = [problem.variables.index(u) for u in problem.linear]
    means = survey.inputs[linear].mean(axis=2) / survey.scales[linear, None]
    step = means[:, first - 1] - means[:, stop]
    area = (means[:, first:stop] - means[:, [stop]]) @ np.diff(edges[first : stop + 1])
    length = area @ step / (step @ step) if step.any() else 0
    return float(np.clip(edges[first] + length, edges[first], edges[stop]))


def mesh_of(problem: Bolza, activity: Activity, path: Trajectory, count: int) -> ArcMesh:
    """One piece an arc, with a junction wherever the activity changes away from the path's other knots."""
    knots = [knot._replace(touches=frozenset()) for knot in path.mesh.knots if not knot.is_junction]
    close = 1e-9 * np.ptp(path.mesh.times)

    def knot_at(time: float) -> int:
        if min(abs(knot.time - time) for knot in knots) > close:
            knots.append(Knot(time, is_junction=True))
        return min(range(len(knots)), key=lambda i: abs(knots[i].time - time))

    for time, (before, after) in zip(activity.times[1:], pairwise(activity.active), strict=False):
        if before != after:
            knot_at(time)
    for time, k in activity.touches:
        i = knot_at(time)
        knots[i] = knots[i]._replace(touches=knots[i].touches | {k})
    for i in map(knot_at, activity.corners):
        knots[i] = knots[i]._replace(is_corner=True)
    knots.sort(key=lambda knot: knot.time)
    middles = np.array([(a.time + b.time) / 2 for a, b in pairwise(knots)])
    slopes = problem.pointwise.jacobian(path.inputs[:, locate(path.mesh.edges, middles)[0], path.mesh.count // 2])
    slopes = np.nan_to_num(slopes[:, : len(problem.variables)] * path.scales[: len(problem.variables), None])
    arcs = []
    for (left, right), t, own in zip(pairwise(knots), middles, np.moveaxis(slopes, -1, 0), strict=True):
        singular, implied = _decided(problem, activity.at(t), own)
        if implied:  # as the fuel's bound is by no thrust. The bound then counts once, at the arc's end
            touches = [*activity.touches, *((right.time, k) for k in implied if problem.constraints[k].order)]
            return mesh_of(
                problem,
                replace(activity.changed(left.time, right.time, implied, set()), touches=touches),
                path,
                count,
            )
        arcs.append(Leg(np.array([0.0, 1.0]), activity.at(t), singular))
    return ArcMesh(tuple(knots), tuple(arcs), count, binding=activity.binding)


def _decided(problem: Bolza, active: frozenset[int], slopes: Array) -> tuple[frozenset[int], set[int]]:
    """By elimination: the linear controls that no constraint decides, and the constraints that find none to decide."""
    constraints = problem.constraints
    equalities = [k for k, c in enumerate(constraints) if c.is_equality]
    ranked = dict.fromkeys([*problem.dependent, *problem.linear, *problem.controls])
    columns = [problem.variables.index(u) for u in ranked]
    order = [*equalities, *sorted(active, key=lambda k: constraints[k].order)]
    rows, decided, implied = slopes[[constraints[k].acting for k in order]][:, columns], set(), set()
    rows /= np.abs(rows).max(axis=1, keepdims=True, initial=1e-300)
    for i, k in enumerate(order):
        if (pivots := np.flatnonzero(np.abs(rows[i]) > 1e-8)).size:
            decided.add(columns[pivots[0]])
            rows[i + 1 :] -= np.outer(rows[i + 1 :, pivots[0]] / rows[i, pivots[0]], rows[i])
        else:
            implied.add(k)
    singular = {problem.variables.index(u) for u in problem.linear} - decided
    return frozenset(singular), implied & active
