"""A *survey* is IPOPT's solution on a mesh of low order, with every inequality imposed at every node.

It needs no idea of the arcs. Where IPOPT fails, other programmes tell what is infeasible or unbounded from a bad start.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import NoConvergence, SolveError, Undefined
from explorer.core.formulas.printing import to_text
from explorer.core.functions.piecewise import Piecewise
from explorer.core.solvers.control.arcs import control_steps, step_scales
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Start, Trajectory
from explorer.core.solvers.control.principle import better_controls
from explorer.core.solvers.control.programme import Programme, Stationary
from explorer.core.solvers.control.start import PIECES, first_mesh, first_start
from explorer.core.solvers.control.transcription import Infeasible, Transcription

_STRETCHES = (1, 4, 1 / 4, 16, 64, 1 / 16, 256, 1024)  # of free lengths, in the search for a feasible path
_BOXES = (1e2, 1e4, 1e6)
_GAP = 1e-7  # the scaled violation that counts as none
_STEEP = " If the true path is vertical somewhere, follow it in time or arc length, with its direction as a control."


class Unbounded(SolveError):
    """The cost improves for ever, or approaches a limit that no path attains."""


def minimum(programme: Programme, **options: Any) -> Stationary:
    return import_module("explorer.core.solvers.control.ipopt").minimum(programme, **options)


def survey(problem: Bolza, mesh: ArcMesh, start: Start, warm: bool = True) -> Trajectory:
    transcription = Transcription(problem, mesh, start)
    try:
        found = minimum(transcription.programme, warm=warm)
    except NoConvergence:
        if not warm:
            raise
        found = minimum(transcription.programme)
    return _unwrapped(problem, transcription.path(found))


def first_survey(problem: Bolza, guess: Any) -> Trajectory:
    """It is repeated while its variables are far from their scales, which IPOPT's tolerances rest on."""
    for j in np.flatnonzero(np.greater(*problem.bounds)):
        raise Infeasible(f"The problem is infeasible: the bounds on {to_text(problem.variables[j])} leave it no value.")
    mesh = first_mesh(problem)
    for level in (0.0, 1.0, -1.0, 0.5):
        start = first_start(problem, mesh, guess, level)
        try:
            path = survey(problem, mesh, start, warm=False)
        except Undefined:
            continue
        except NoConvergence:
            path = _rescued(problem, start)
        break
    else:
        raise SolveError("The cost, the dynamics or a slope of theirs is not finite at the start. Give a guess.")
    path = _improved(problem, _in_one_well(problem, path))
    for _ in range(4):
        if np.ptp(path.mesh.times) < 1e-8 * np.ptp(mesh.times):
            raise SolveError(
                "The interval shrinks to nothing: no time is better than any. Bound its free end from below, or else"
                " give that a start of the right size."
            )
        rescaled = path.rescaled()
        if np.abs(np.log10(rescaled.scales / path.scales)).max() < 1.5 and not _may_drift(problem, path):
            return rescaled
        path = next_survey(problem, path.mesh, rescaled)
    if (growth := path.rescaled().scales / path.scales).max() < 10:
        return path.rescaled()
    raise not_attained(problem, int(growth.argmax()))


def next_survey(problem: Bolza, mesh: ArcMesh, start: Start) -> Trajectory:
    try:
        return _improved(problem, survey(problem, mesh, start))
    except NoConvergence:
        return _boxed(problem, mesh, start)


def _improved(problem: Bolza, path: Trajectory) -> Trajectory:
    """Start again from controls that the minimum principle prefers, for as long as that pays."""
    with suppress(NoConvergence):
        for _ in range(6 if len(problem.linear) < len(problem.controls) else 0):
            function = better_controls(problem, path)
            other = survey(problem, path.mesh, replace(path, function=function)) if function else path
            if not other.cost < path.cost - 1e-9 * path.cost_size:
                break
            path = other
    return path


def _in_one_well(problem: Bolza, path: Trajectory) -> Trajectory:
    """Where the Hamiltonian has several minima, single pieces may have fallen into another than their neighbours."""
    jumps = np.flatnonzero(control_steps(problem, path) > 0.7)
    if not jumps.size:
        return path
    series, controls = path.function.coefficients.copy(), slice(len(problem.states), None)
    ends = np.concatenate([[-1], jumps, [len(series) - 1]])
    middle = ends[np.diff(ends).argmax()] + 1  # the start of the longest run without a jump
    for p in (*range(middle + 1, len(series)), *range(middle - 1, -1, -1)):
        own, neighbour = series[p, controls], series[p - np.sign(p - middle), controls]
        strays = np.abs(own - neighbour)[:, 0] > 0.7 * step_scales(problem, path)
        own[strays] = neighbour[strays]
    with suppress(NoConvergence):
        other = survey(problem, path.mesh, replace(path, function=Piecewise(path.mesh.edges, series)))
        return other if other.cost <= path.cost + 1e-9 * path.cost_size else path
    return path


def _may_drift(problem: Bolza, path: Trajectory) -> bool:
    """Whether a constant has grown so much that the cost's slope may have fallen below the tolerance."""
    return bool((np.abs(path.constants) > 10 * path.scales[len(problem.variables) :]).any())


def not_attained(problem: Bolza, variable: int) -> Unbounded:
    name = to_text([*problem.variables, *problem.constants][variable])
    return Unbounded(
        f"No optimum was attained: the cost keeps improving as {name if name[0] != '#' else 'a control'} grows"
        " unbounded. Give it a bound, or a term in the cost." + _STEEP * name.endswith("'")
    )


def _rescued(problem: Bolza, start: Start) -> Trajectory:
    """Start again from a path that meets the conditions."""
    failure = None
    for feasible in _feasible_paths(problem, start):
        with suppress(NoConvergence):
            return survey(problem, feasible.mesh, feasible, warm=False)
        try:
            return _boxed(problem, feasible.mesh, feasible)
        except NoConvergence as error:
            failure = error
    raise SolveError(
        f"IPOPT found no optimum ({failure or 'nor a feasible path'}). Try a guess, or other starts in find."
    )


def _feasible_paths(problem: Bolza, start: Start) -> Iterator[Trajectory]:
    """Free lengths are held near one multiple of their starts after another, or they would shrink to nothing."""
    mesh, gaps = first_mesh(problem), list[tuple[float, float, str, Trajectory]]()
    for stretch in _STRETCHES if any(problem.moving) else (1,):
        with suppress(NoConvergence):
            gap, text, path = _nearest(problem, mesh, start, stretch)
            if gap < _GAP:
                yield path
            gaps.append((gap, stretch, text, path))
    if gaps and (best := min(gaps, key=lambda each: each[0]))[0] >= _GAP:
        path, gap = best[3], best[0]
        for pieces in (4 * PIECES, 16 * PIECES):
            before, finer = gap, first_mesh(problem, pieces).at_times(path.mesh.times)
            gap, text, path = _nearest(problem, finer, path, 1)
            if gap < _GAP:
                yield path
                return
            if gap > before / 2:
                raise Infeasible(
                    f"The problem seems infeasible: the nearest path that was found still breaks {text}. That search is"
                    " local, so if you know of a feasible path, give it as a guess."
                )


def _nearest(problem: Bolza, mesh: ArcMesh, start: Start, stretch: float) -> tuple[float, str, Trajectory]:
    """The path of the least violation, with that violation and the condition that has most of it."""
    if stretch != 1:
        times = mesh.times[0] + stretch * (mesh.times - mesh.times[0])
        function = replace(start.function, edges=times[0] + stretch * (start.function.edges - times[0]))
        timed = [any(p in mark.children or p is mark for mark in problem.marks) for p in problem.constants]
        factors = np.where(timed, stretch, 1)
        scales = start.scales * np.append(np.ones(len(problem.variables)), factors)
        mesh, start = (
            mesh.at_times(np.where(problem.moving, times, mesh.times)),
            Start(function, start.constants * factors, scales),
        )
        if (np.diff(mesh.times) <= 0).any():
            raise NoConvergence("the times are out of order")
    transcription = Transcription(problem, mesh, start, loose=True)
    groups = np.array(list(transcription.texts), dtype=int)
    programme = transcription.programme.elastic(groups)
    free = np.intersect1d(transcription.lengths, transcription.programme.free)
    programme.bounds[:, free] = np.outer([0.5, 2], programme.start[free])
    found = minimum(programme)
    slack = found.z[len(transcription.programme.start) :].reshape(2, -1).max(axis=0)
    text = transcription.texts[groups[slack.argmax()]] if groups.size else ""
    return slack.max(initial=0), text, transcription.path(found)


def _boxed(problem: Bolza, mesh: ArcMesh, start: Start) -> Trajectory:
    """Hold the variables in ever wider boxes. A solution that follows the box is no optimum."""
    transcription, costs = Transcription(problem, mesh, start), list[float]()
    programme = transcription.programme
    for box in _BOXES:
        lower, upper = np.clip(programme.bounds, *(programme.start + side * box * programme.scale for side in (-1, 1)))
        try:
            path = transcription.path(minimum(replace(programme, bounds=np.array([lower, upper])), iterations=500))
        except NoConvergence:
            if len(costs) < 2:
                raise
            break
        if (path.sizes / path.scales).max() < 0.5 * box:
            return _unwrapped(problem, path)
        costs.append(path.cost)
    gains = -np.diff(costs)
    if gains[-1] > max(0.5 * gains[0] if len(gains) > 1 else abs(costs[0]), 0):
        raise Unbounded(
            f"The problem is unbounded: the cost {'falls' if problem.sign > 0 else 'rises'} without limit. Bound the"
            " controls, or check the signs in the cost."
        )
    raise not_attained(problem, int((path.sizes / path.scales).argmax()))


def _unwrapped(problem: Bolza, path: Trajectory) -> Trajectory:
    """A control that only counts modulo 2π, and has no bound, is made continuous."""
    inputs, series = path.inputs.copy(), path.function.coefficients.copy()
    for j in (problem.variables.index(u) for u in problem.angles if u in problem.controls):
        turned: Array = inputs.copy()
        turned[j] = np.unwrap(inputs[j].ravel()).reshape(inputs[j].shape)
        turned[j] -= 2 * np.pi * np.round((turned[j].max() + turned[j].min()) / (4 * np.pi))
        if np.allclose(
            problem.pointwise(turned), path.outputs, 1e-9, 1e-9 * np.abs(path.outputs).max(axis=(1, 2), keepdims=True)
        ):
            inputs, series[:, j] = turned, turned[j] @ path.mesh.rule.from_nodes
    return replace(path, inputs=inputs, function=Piecewise(path.mesh.edges, series))
