"""Where the equations do not fix the highest derivatives, so that several solutions may part from one point."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.discretise.meshing.layers import characteristic_roots, companion
from explorer.core.discretise.operator import Operator
from explorer.core.errors import Singular
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import Piecewise
from explorer.core.functions.zeros import dips_and_zeros

_AROUND = np.array([-1, -10, 1, 10])  # near and far, on the left and then on the right

Points = list[tuple[float, int, int, int]]


def interior_points(operator: Operator, function: Piecewise | None) -> Points:
    """Each interior singular point, in ascending order, with its three `_freedoms`."""
    if not (operator.slots.states.size and operator.structure.second_kind):
        return []
    return [(x, *_freedoms(operator, function, x, gap)) for x, gap in _singular_points(operator, function)]


def poles(operator: Operator) -> list[float]:
    """Where some solutions of a linear equation grow like a negative power or a logarithm, ends included."""
    if operator.structure.has_constant_coefficients or not (
        operator.slots.states.size and operator.structure.second_kind
    ):
        return []
    (a, b), found = operator.domain, []
    for x, gap in sorted([(a, 0.0), *_singular_points(operator, None), (b, 0.0)]):
        offsets = max(gap, 1e-11 * abs(x), 1e-12 * operator.length) * _AROUND[2:] * (-1 if x == b else 1)
        roots = characteristic_roots(operator.slots, _partials(operator, None, x + offsets))
        near, far = (-roots.real * offsets[:, None]).max(axis=1)
        if near > 0.01 and 0.8 < near / far < 1.25:
            found.append(x)
    return found


def refuse_if_undetermined(operator: Operator, points: Points) -> None:
    """Refuse if interior singular points leave more free constants than the conditions fix, as 0 does in x u' = 2u.

    No resolution shows this, since polynomials prefer the smoothest of the solutions.
    """
    if not any(left or right for _, left, right, _ in points):
        return
    conditions_reach = operator.places if operator.structure.is_differential else operator.domain
    places = conditions_reach if operator.origin is None else [operator.origin]
    order = len(operator.slots.states)
    for direction, last in (1, max(places)), (-1, min(places)):
        free, source = 0, last
        for x, left, right, shared in points[::direction]:
            if (x - last) * direction >= 0:
                before, after = (left, right)[::direction]
                if (
                    operator.structure.implicit and before
                ):  # branches meet, and what lies beyond is an accident of rounding
                    raise _undetermined(operator, x)
                # Staying bounded at one point may fix what an earlier one left free. In a system it may fix another.
                free = max(0, free - (order - shared - before) * (len(operator.names) == 1))
                free, source = free + after, source if free else x
        if free:
            raise _undetermined(operator, source)
    if operator.origin is None and sum(sum(counts) - order for _, *counts in points) > 0:
        raise _undetermined(operator, next(x for x, left, right, _ in points if left or right))


def refuse_if_in_the_way(operator: Operator, points: Points, origin: float) -> None:
    """For a linear march that failed: name the nearest interior point where some solutions are unbounded."""
    order = len(operator.slots.states)
    for x, left, right, shared in sorted(points, key=lambda point: abs(point[0] - origin)):
        if min(left, right) + shared < order:
            raise _in_the_way(operator, x)


def refuse_if_at_pole(operator: Operator, x: float) -> None:
    """For a march that failed at x."""
    for pole in poles(operator) if operator.linear else ():
        if abs(pole - x) < 1e-6 * operator.length < abs(pole - (operator.origin or 0)):
            raise _in_the_way(operator, pole)


def refuse_if_caught(operator: Operator, edges: Array, unresolved: NDArray[np.bool_]) -> None:
    """For eigenvectors that are all rough on these pieces. At a pole they stay so, however narrow the piece."""
    widths = np.diff(edges)
    narrow, gap = unresolved & (widths < 0.05 * operator.length), 1e-9 * operator.length
    for pole in poles(operator) if narrow.any() else ():
        drift = characteristic_roots(operator.slots, _partials(operator, None, np.array([pole + gap]))).sum() * gap
        is_beside = (np.abs(edges[:-1] + widths / 2 - pole) < widths)[narrow].any()
        if is_beside and abs(drift) > 0.01 and pole not in operator.domain:  # a wall of the potential has no drift
            raise Singular(
                f"The equation is singular at {operator.where(pole * (abs(pole) > gap) + 0)}, where some solutions are"
                " unbounded. Eigenfunctions across such a point are out of scope. End the interval there, and ask for a"
                " bounded solution."
            )


def _in_the_way(operator: Operator, x: float) -> Singular:
    return Singular(
        f"The solution cannot be continued beyond {operator.where(x)}: the equation is singular there, and with these"
        " conditions the solution seems to blow up. End the interval before that, or give the conditions that the"
        " bounded solution meets at that point."
    )


def _undetermined(operator: Operator, x: float) -> Singular:
    x = x if operator.linear or abs(x) > 1e-9 * operator.length else 0.0
    return Singular(
        f"The solution is not determined beyond {operator.where(x)}: the equation is singular there, and many solutions"
        " part from that point with the same values. End the interval there, and solve each side with its own"
        " conditions."
    )


def _singular_points(operator: Operator, function: Piecewise | None) -> list[tuple[float, float]]:
    """Where a formula may have a pole or the leading coefficient vanishes, and how closely each can be approached."""
    (a, b), length = operator.domain, operator.length
    found = [(x, max(1e-11 * abs(x), 1e-20 * length)) for x in operator.features.breaks.tolist()]
    if operator.structure.leading_varies:
        found += [(x, 1e-7 * length) for x in _leading_zeros(operator, function).tolist()]
    points: list[tuple[float, float]] = []
    for x, gap in sorted(found):
        if a + 10 * gap < x < b - 10 * gap and (operator.origin is None or abs(x - operator.origin) > gap):
            if points and x - points[-1][0] <= max(gap, points[-1][1]):
                points[-1] = points[-1][0], max(gap, points[-1][1])
            else:
                points.append((x, gap))
    return points


def _leading_zeros(operator: Operator, function: Piecewise | None) -> Array:
    determinant, probes = partial(leading_determinant, operator, function), even_probes(operator.domain, 256)
    if len(edges := operator.features.edges if operator.linear or function is None else function.edges) > 2:
        probes = np.union1d(probes, (edges[1:] + edges[:-1]) / 2)
    dips, zeros = dips_and_zeros(determinant, probes, operator.domain)
    if not (dips := dips[(dips > operator.domain[0]) & (dips < operator.domain[1])]).size:
        return zeros
    depths = np.abs(determinant(dips)) / np.nanmax(np.abs(determinant(probes)))
    if function is not None and not operator.linear and operator.origin is not None:
        # Where two solutions cross, as x and −x do for u u' = x, rounding turns a march from one to the other.
        for x in dips[(depths > 1e-26) & (depths < 3e-7)].tolist():
            if _turns(operator, function, x):
                raise _undetermined(operator, x)
    return np.append(zeros, dips[depths <= 1e-26])


def leading_determinant(operator: Operator, function: Piecewise | None, x: Array) -> Array:
    """Zero where the equations, linearised about the function, do not give the highest derivatives."""
    return np.linalg.det(_partials(operator, function, x.ravel())[:, :, operator.slots.tops]).reshape(x.shape)


def _partials(operator: Operator, function: Piecewise | None, x: Array) -> Any:
    return operator.at(None if operator.linear else function, x)[1]


def _freedoms(operator: Operator, function: Piecewise | None, x: float, gap: float) -> tuple[int, int, int]:
    """How many perturbations vanish at x, on its left and on its right; and how many others pass through it.

    Each behaves like distance^ρ in the derivative below the highest. It vanishes if ρ > 0. But if the highest
    derivatives of the solution are continuous, any other must match them, which takes ρ > 1 unless branches meet.
    """
    slots, offsets = operator.slots, gap * _AROUND
    regular = slots.derivative[slots.states] + 1 - np.array(slots.orders)[slots.unknown[slots.states]]
    euler = offsets[:, None, None] * companion(slots, _partials(operator, function, x + offsets)) + np.diag(regular)
    exponents = np.sort(np.linalg.eigvals(np.nan_to_num(euler)))
    near, far = exponents.real[::2], exponents.real[1::2]
    steady = near > 0.8 * far  # at a regular point they fall in step with the distance
    smooth = False
    if function is not None and not operator.structure.implicit and (steady & (near > 1e-3)).any():
        smooth = _is_smooth(operator, function, x)
    left, right = (steady & (near > smooth + 1e-3)).sum(axis=1).tolist()
    levels, room = np.unique(np.append(regular, np.ones(len(slots.tops) * smooth)), return_counts=True)
    whole = (np.abs(exponents[::2, :, None] - levels) < 1e-3).sum(axis=1).min(axis=0)
    return left, right, int(np.minimum(whole, room).sum())


def _turns(operator: Operator, function: Piecewise, x: float) -> bool:
    """Whether a highest derivative steps from one level to another at x."""
    tops = function.at(np.clip(x + 1e-5 * operator.length * _AROUND, *operator.domain), operator.slots.tops)
    step, drift = np.abs(tops[:, 0] - tops[:, 2]), np.abs(tops[:, ::2] - tops[:, 1::2]).sum(axis=1)
    return bool((step > 10 * drift).any()) and not _is_smooth(operator, function, x)


def _is_smooth(operator: Operator, function: Piecewise, x: float) -> bool:
    slots = operator.slots
    tops = function.at(np.clip(x + 1e-7 * operator.length * _AROUND, *operator.domain), slots.tops)
    usual = np.abs(function.at(even_probes(operator.domain, 16))).max(axis=1)
    scales = np.maximum(usual[slots.tops], usual[slots.values] / operator.length ** np.array(slots.orders))
    return bool((np.ptp(tops, axis=1) <= 1e-3 * scales).all())
