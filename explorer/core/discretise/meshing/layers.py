"""Layers and oscillations, predicted from the characteristic roots of the equations with frozen coefficients.

Gauss collocation spreads the error of an unresolved layer over the whole domain, so refinement is slow to find it.
"""

from collections.abc import Callable

import numpy as np

from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.element import Slots
from explorer.core.discretise.operator import Operator
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import Piecewise, merged, spread
from explorer.core.functions.zeros import zoom

Roots = Callable[[Array], Numbers]

DECAY = 12.0  # the |Re λ| · width that 24 nodes resolve
PHASE = 10.0  # the same for |Im λ|
_SHARES = 2.0 ** -np.arange(1, 57)
_THIRDS = np.array([-0.7, 0.03, 0.7])


def companion(slots: Slots, partials: Numbers) -> Numbers:
    """At each point of `partials`, the J of the linearised equations as states' = J states. Where there is none, 0."""
    states = len(slots.states)
    rows = np.nan_to_num(partials / np.abs(partials[:, :, slots.tops]).max(axis=2, keepdims=True), posinf=0, neginf=0)
    solvable = np.linalg.slogdet(rows[:, :, slots.tops])[0] != 0
    rows = rows[solvable]
    slopes = np.zeros((len(rows), len(slots.pairs), states), partials.dtype)  # each slot, in terms of the states
    slopes[:, slots.states] = np.eye(states)
    slopes[:, slots.tops] = -np.linalg.solve(rows[:, :, slots.tops], rows[:, :, slots.states])
    J = np.zeros((len(partials), states, states), partials.dtype)
    J[solvable] = np.nan_to_num(slopes[:, slots.states + 1], posinf=0, neginf=0)
    return J


def characteristic_roots(slots: Slots, partials: Numbers) -> Numbers:
    """The λ of the solutions exp(λx), a row for each point of `partials`. Where there are none to be had, zeros."""
    if slots.orders == (1,):
        roots = -partials[:, :, 0] / partials[:, :, 1] + 0j
    elif slots.orders == (2,):
        q, p = partials[:, 0, 0] / partials[:, 0, 2], partials[:, 0, 1] / (2 * partials[:, 0, 2])
        roots = np.sqrt(p * p - q + 0j)[:, None] * np.array([1, -1]) - p[:, None]
    elif slots.states.size:
        roots = np.linalg.eigvals(companion(slots, partials)) + 0j
    else:
        roots = np.zeros((len(partials), 1), complex)
    roots[~np.isfinite(roots)] = 0
    return roots


def frozen(operator: Operator, about: Piecewise | None) -> Roots:
    """The roots as a function of x, for the problem linearised about a function."""

    def roots(x: Array) -> Numbers:
        spend(100 + x.size * (0.2 + len(operator.slots.states) ** 2) + operator.structure.equations.cost(x.size))
        return characteristic_roots(operator.slots, operator.at(about, x.ravel())[1]).reshape(*x.shape, -1)

    if not operator.structure.has_constant_coefficients:
        return roots
    everywhere = roots(np.array(operator.domain[:1]))
    return lambda x: everywhere.repeat(x.size, axis=0).reshape(*x.shape, -1)


def survey_points(operator: Operator, edges: Array) -> Array:
    even = even_probes(operator.domain, 64)
    return even if len(edges) == 2 else np.sort(np.concatenate([even, spread(edges[:-1], edges[1:], _THIRDS).ravel()]))


def wavenumbers(operator: Operator, roots: Numbers) -> Array:
    """The fastest oscillation at each point, among those that do not die out at once."""
    real, imaginary = np.abs(roots.real), np.abs(roots.imag)
    return (imaginary * (real < 100 / operator.length + 1e-3 * imaginary)).max(axis=-1)


def phases(operator: Operator, x: Array, roots: Numbers, most: int, trusted: bool = True) -> tuple[Array, Array] | None:
    """Points, and the number of pieces that the oscillation needs up to each. Trusted roots may be refused here."""
    if np.abs(roots.imag).max() * operator.length < PHASE:
        return None
    k = wavenumbers(operator, roots)
    a, b = operator.domain
    bounds = np.concatenate([[a], (x[1:] + x[:-1]) / 2, [b]])
    needed = np.concatenate([[0], np.cumsum(k * np.diff(bounds))]) / PHASE
    if needed[-1] <= most:
        return bounds, needed
    if trusted:
        raise TooMuchWork(
            f"the solution oscillates about {needed[-1] * PHASE / (2 * np.pi):.2g} times, which takes more than {most}"
            " pieces"
        )
    return None


def layer_mesh(operator: Operator, edges: Array, roots: Roots, most: int, trusted: bool = True) -> Array:
    """The mesh, graded toward each layer and divided for each oscillation."""
    if not any(operator.orders):
        return edges
    x = np.array(operator.domain) if operator.structure.has_constant_coefficients else survey_points(operator, edges)
    found = roots(x)
    oscillation = phases(operator, x, found, most, trusted)
    turning = _turning_points(operator, x, np.abs(found).max(axis=1), roots)
    anchors = {*operator.domain, *operator.features.breaks, *turning, *operator.places}
    edges = _graded(operator, edges, np.array(sorted(anchors)), roots)
    if oscillation is None:
        return edges
    bounds, needed = oscillation
    at_edges = np.interp(edges, bounds, needed)
    counts = np.ceil(np.diff(at_edges)).astype(int)
    levels = [np.linspace(at_edges[p], at_edges[p + 1], counts[p] + 1)[1:-1] for p in np.flatnonzero(counts > 1)]
    return merged(edges, np.interp(np.concatenate(levels), needed, bounds)) if levels else edges


def _turning_points(operator: Operator, x: Array, speed: Array, roots: Roots) -> Array:
    """Where the fastest root dips, as it does where the p of ε u'' + p u' changes sign."""
    fastest = speed.max()
    if fastest * operator.length < 4 * DECAY or len(x) < 3:
        return np.empty(0)
    k = 1 + np.flatnonzero((speed[1:-1] < speed[:-2]) & (speed[1:-1] <= speed[2:]) & (speed[1:-1] < fastest / 4))[:64]
    if not k.size:
        return np.empty(0)
    sharpness = (np.maximum(speed[k - 1], speed[k + 1]) * (x[k + 1] - x[k - 1])).max()
    if sharpness < 1:
        return x[k]
    rounds = min(14, 1 + int(np.log(sharpness) / np.log(16)))
    return zoom(lambda y: np.abs(roots(y)).max(axis=-1), x[k - 1], x[k + 1], rounds)


def _graded(operator: Operator, edges: Array, anchors: Array, roots: Roots) -> Array:
    """Double the widths away from each anchor, on each side where a solution decays fast from it."""
    origin = np.concatenate([anchors[:-1], anchors[1:]])[:, None]
    gap = anchors[1:] - anchors[:-1]
    reach = np.concatenate([gap, -gap])[:, None] * _SHARES
    least = operator.least_width(origin)
    reach = np.copysign(np.maximum(np.abs(reach), least), reach)
    decay = (-roots(origin + reach).real * reach[:, :, None]).max(axis=2)  # e-foldings over each distance
    # The first width is the largest with few enough e-foldings inside it. At a singular end such as Bessel's, λ grows
    # like 1/distance and there is no layer: the e-foldings are the same at every scale.
    inside = np.maximum.accumulate(decay[:, ::-1], axis=1)[:, ::-1]
    wider = np.concatenate([2 * inside[:, :1], inside[:, :-1]], axis=1)
    wanted = (wider > DECAY) & (inside[:, -1:] < 2 * DECAY) & (np.abs(reach) > least)
    if not wanted.any():
        return edges
    edges = merged(edges, origin[wanted[:, 0], 0])
    cuts = (origin + reach)[wanted]
    piece = np.minimum(edges.searchsorted(cuts), len(edges) - 1)
    room = np.minimum(cuts - edges[piece - 1], edges[piece] - cuts)
    return merged(edges, cuts[room > 0.2 * np.abs(reach[wanted])])
