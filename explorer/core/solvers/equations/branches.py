"""Where the equations do not fix the highest derivatives, so that several solutions may part from one point."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.formulas.tree import varies
from explorer.core.solvers.equations.features import dips_and_zeros, even_probes
from explorer.core.solvers.equations.grid import equations_at
from explorer.core.solvers.equations.layers import companion
from explorer.core.solvers.equations.newton import Singular, random_columns
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem

_AROUND = np.array([-1, -10, 1, 10])  # near and far, on the left and then on the right
_TRIALS = 48  # starts of the search for the highest derivatives

Points = list[tuple[float, int, int, int]]


def interior_points(problem: Problem, function: Piecewise | None) -> Points:
    """Each interior singular point, in ascending order, with its three `_freedoms`."""
    if not (problem.slots.states.size and problem.second_kind):
        return []
    return [(x, *_freedoms(problem, function, x, gap)) for x, gap in _singular_points(problem, function)]


def refuse_if_undetermined(problem: Problem, points: Points) -> None:
    """Refuse if interior singular points leave more free constants than the conditions fix, as 0 does in x u' = 2u.

    No resolution shows this, since polynomials prefer the smoothest of the solutions.
    """
    if not any(left or right for _, left, right, _ in points):
        return
    places = [place for _, place in problem.points.values()]
    if problem.start is not None:
        places = [problem.start]
    elif problem.has_memory or len(problem.points) < len(problem.conditions.leaves):
        places = list(problem.domain)
    order = len(problem.slots.states)
    for direction, last in (1, max(places)), (-1, min(places)):
        free, source = 0, last
        for x, left, right, shared in points[::direction]:
            if (x - last) * direction >= 0:
                before, after = (left, right)[::direction]
                if problem.implicit and before:  # branches meet, and what lies beyond is an accident of rounding
                    raise _undetermined(problem, x)
                # Staying bounded at one point may fix what an earlier one left free. In a system it may fix another.
                free = max(0, free - (order - shared - before) * (len(problem.names) == 1))
                free, source = free + after, source if free else x
        if free:
            raise _undetermined(problem, source)
    if problem.start is None and sum(sum(counts) - order for _, *counts in points) > 0:
        raise _undetermined(problem, next(x for x, left, right, _ in points if left or right))


def refuse_if_in_the_way(problem: Problem, points: Points, origin: float) -> None:
    """For a linear march that proved singular: name the nearest interior point where some solutions are unbounded."""
    order = len(problem.slots.states)
    for x, left, right, shared in sorted(points, key=lambda point: abs(point[0] - origin)):
        if min(left, right) + shared < order:
            raise Singular(
                f"The solution cannot be continued beyond {problem.where(x)}: the equation is singular there, and the"
                " slightest change in the conditions may make the solution unbounded. End the interval before that,"
                " or give the conditions that the bounded solution meets at that point."
            )


def _undetermined(problem: Problem, x: float) -> Singular:
    x = x if problem.linear or abs(x) > 1e-9 * problem.length else 0.0
    return Singular(
        f"The solution is not determined beyond {problem.where(x)}: the equation is singular there, and many solutions"
        " part from that point with the same values. End the interval there, and solve each side with its own"
        " conditions."
    )


def _singular_points(problem: Problem, function: Piecewise | None) -> list[tuple[float, float]]:
    """Where a formula may have a pole or the leading coefficient vanishes, and how closely each can be approached."""
    (a, b), length = problem.domain, problem.length
    found = [(x, max(1e-11 * abs(x), 1e-20 * length)) for x in problem.features.breaks.tolist()]
    if any(map(varies, problem.leading)):
        determinant, probes = partial(leading_determinant, problem, function), even_probes(problem.domain, 256)
        if len(edges := problem.features.edges if problem.linear or function is None else function.edges) > 2:
            probes = np.union1d(probes, (edges[1:] + edges[:-1]) / 2)
        dips, zeros = dips_and_zeros(determinant, probes, problem.domain)
        if (dips := dips[(dips > a) & (dips < b)]).size:
            depths = np.abs(determinant(dips)) / np.nanmax(np.abs(determinant(probes)))
            zeros = np.append(zeros, dips[depths <= 1e-26])
            if function is not None and not problem.linear and problem.start is not None:
                # Where two solutions cross, as x and −x do for u u' = x, rounding turns a march from one to the other.
                for x in dips[(depths > 1e-26) & (depths < 3e-7)].tolist():
                    if _turns(problem, function, x):
                        raise _undetermined(problem, x)
        found += [(x, 1e-7 * length) for x in zeros.tolist()]
    points: list[tuple[float, float]] = []
    for x, gap in sorted(found):
        if a + 10 * gap < x < b - 10 * gap and (problem.start is None or abs(x - problem.start) > gap):
            if points and x - points[-1][0] <= max(gap, points[-1][1]):
                points[-1] = points[-1][0], max(gap, points[-1][1])
            else:
                points.append((x, gap))
    return points


def leading_determinant(problem: Problem, function: Piecewise | None, x: Array) -> Array:
    """Zero where the equations, linearised about the function, do not give the highest derivatives."""
    return np.linalg.det(_partials(problem, function, x.ravel())[:, :, problem.slots.tops]).reshape(x.shape)


def _partials(problem: Problem, function: Piecewise | None, x: Array) -> Any:
    return equations_at(problem, None if problem.linear else function, x)[1]


def _freedoms(problem: Problem, function: Piecewise | None, x: float, gap: float) -> tuple[int, int, int]:
    """How many perturbations vanish at x, on its left and on its right; and how many others pass through it.

    Each behaves like distance^ρ in the derivative below the highest. It vanishes if ρ > 0. But if the highest
    derivatives of the solution are continuous, a rival must match them too, which takes ρ > 1 unless branches meet.
    """
    slots, offsets = problem.slots, gap * _AROUND
    regular = slots.derivative[slots.states] + 1 - np.array(slots.orders)[slots.unknown[slots.states]]
    euler = offsets[:, None, None] * companion(slots, _partials(problem, function, x + offsets)) + np.diag(regular)
    exponents = np.sort(np.linalg.eigvals(np.nan_to_num(euler)))
    near, far = exponents.real[::2], exponents.real[1::2]
    steady = near > 0.8 * far  # at a regular point they fall in step with the distance
    smooth = False
    if function is not None and not problem.implicit and (steady & (near > 1e-3)).any():
        smooth = _is_smooth(problem, function, x)
    left, right = (steady & (near > smooth + 1e-3)).sum(axis=1).tolist()
    levels, room = np.unique(np.append(regular, np.ones(len(slots.tops) * smooth)), return_counts=True)
    whole = (np.abs(exponents[::2, :, None] - levels) < 1e-3).sum(axis=1).min(axis=0)
    return left, right, int(np.minimum(whole, room).sum())


def _turns(problem: Problem, function: Piecewise, x: float) -> bool:
    """Whether a highest derivative steps from one level to another at x."""
    tops = function.at(np.clip(x + 1e-5 * problem.length * _AROUND, *problem.domain), problem.slots.tops)
    step, drift = np.abs(tops[:, 0] - tops[:, 2]), np.abs(tops[:, ::2] - tops[:, 1::2]).sum(axis=1)
    return bool((step > 10 * drift).any()) and not _is_smooth(problem, function, x)


def _is_smooth(problem: Problem, function: Piecewise, x: float) -> bool:
    slots = problem.slots
    tops = function.at(np.clip(x + 1e-7 * problem.length * _AROUND, *problem.domain), slots.tops)
    usual = np.abs(function.at(even_probes(problem.domain, 16))).max(axis=1)
    scales = np.maximum(usual[slots.tops], usual[slots.values] / problem.length ** np.array(slots.orders))
    return bool((np.ptp(tops, axis=1) <= 1e-3 * scales).all())


def on_one_branch(problem: Problem, origin: float, starts: Iterator[Piecewise]) -> Iterator[Piecewise]:
    """The starts of a march that has no guess. Where the first gives Newton's method no direction, as u' = 0 does in
    u'² = u, the highest derivatives are sought apart, and must be unique."""
    first, tops = next(starts), problem.slots.tops
    values = first.at(np.array([origin]))
    x = origin + 1e-9 * problem.length * (1 if origin < problem.domain[1] else -1)
    chosen = any(slot in tops for slot, _ in problem.points.values())
    if chosen or abs(np.linalg.det(_at_point(problem, x, values)[1][0])) > 1e-200:
        return chain([first], starts)
    roots = _roots(problem, x, values)
    if not roots.size:
        return chain([first], starts)
    roots = roots[:, np.abs(roots).max(axis=0).argsort()]
    apart = np.abs(roots - roots[:, :1]) > 1e-4 * np.abs(roots) + 1e-10
    if (others := np.argwhere(apart.T & (np.array(problem.orders) > 0))).size:
        other, k = others[0].tolist()
        order, name = problem.orders[k], problem.names[k]
        low, high = sorted(roots[k, [0, other]])
        raise Singular(
            f"The equation has several branches for the highest derivative: just beside {problem.where(origin)},"
            f" {name}{chr(39) * order} may be {low:.3g} or {high:.3g}. Give a guess that has the derivative you want."
        )
    values[tops] = roots[:, :1]
    return chain([Piecewise(np.array(problem.domain), values[None]), first], starts)


def _at_point(problem: Problem, x: float, values: Array) -> tuple[Any, Any]:
    """The residuals, and their Jacobian in the highest derivatives, at x for each column of slot values."""
    form, count, tops = problem.equations, values.shape[1], problem.slots.tops.tolist()
    equations, partials = form(dict.fromkeys(form.leaves, 0.0) | problem.at_x(np.full(count, x), values))
    jacobian = np.zeros((count, len(tops), len(tops)))
    for (e, leaf), slope in zip(form.entries, partials, strict=True):
        if leaf in problem.local and problem.local[leaf] in tops:
            jacobian[:, e, tops.index(problem.local[leaf])] = slope
    return np.transpose([np.broadcast_to(equation, count) for equation in equations]), jacobian


def _roots(problem: Problem, x: float, values: Array) -> Array:
    """Highest derivatives that go with the other values, a column each, by Newton's method from many starts."""
    tops, values = problem.slots.tops, np.repeat(values, _TRIALS, axis=1)
    values[tops] = random_columns(len(tops) * _TRIALS)[:, 0].reshape(-1, _TRIALS) * np.geomspace(0.01, 100, _TRIALS)
    for _ in range(100):
        problem.work.spend(100 + problem.equations.cost(_TRIALS))
        residuals, jacobian = _at_point(problem, x, values)
        usable = np.abs(np.linalg.det(jacobian)) > 0
        steps = np.full_like(residuals, np.nan)
        steps[usable] = np.linalg.solve(jacobian[usable], residuals[usable, :, None])[..., 0]
        values[tops] -= steps.T
        sizes = np.abs(steps).max(axis=1) / np.abs(values[tops]).max(axis=0)
        if not (sizes > 1e-10).any():
            break
    return values[tops][:, sizes <= 1e-10]
