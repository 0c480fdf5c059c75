"""The mesh of a rectangle: the first one, from the formulas, and how its pieces are cut."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.checks import EPS, Array, Domain
from explorer.core.discretise.meshing.sections import HELD, holding, no_coarser, telling_lines
from explorer.core.discretise.tensor.axis import Axis
from explorer.core.discretise.tensor.fitting import SeparableFit
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.formulas.calculus import switches
from explorer.core.formulas.shape import known_parts
from explorer.core.formulas.tree import Call, Node, Power, Reciprocal, Variable, depends, walk
from explorer.core.functions.features import Features, arguments, find_features, stacked
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import merged
from explorer.core.model.model import Scalars
from explorer.core.model.structure import Structure

NARROWEST = 3e-11  # piece, as a share of the side. Below it the separable solver loses its last digits
BOX = 1e-3  # around a jump of the data, as a share of the shorter side


def narrowest(edges: Array) -> float:
    return max(NARROWEST * (edges[-1] - edges[0]), 1e4 * EPS * np.abs(edges[[0, -1]]).max())


def with_edges(edges: Array, extra: Sequence[float] | Array, room: Any = 0.0) -> Array:
    """With those of the extra edges that keep their distance from the others."""
    least = narrowest(edges)
    for place, gap in zip(extra, np.broadcast_to(room, len(extra)), strict=True):
        if edges[0] < place < edges[-1] and np.abs(edges - place).min() >= max(gap, least):
            edges = np.insert(edges, edges.searchsorted(place), place)
    return edges


def formula_features(operator: EllipticOperator, d: int) -> Features:
    """The ends of an axis and the breaks of its formulas, and a mesh that is just fine enough to notice pulses."""
    (x, y), (domain, across) = operator.variables[:: 1 - 2 * d], operator.domain[:: 1 - 2 * d]
    (own, mixed), scalars = _parts(operator.model.structure), operator.model.scalars
    found = find_features(own[d], x, domain, scalars)
    edges = _noticing(own[d], x, domain, scalars)
    for line in telling_lines(mixed, y, across, x, scalars):
        edges = no_coarser(edges, _noticing(holding(mixed, y), x, domain, {**scalars, HELD: line}))
    stops = with_edges(merged(np.array(domain), operator.seams[d]), found.breaks)
    return Features(stops, with_edges(stops, edges[1:-1], 0.3 * _beside(edges)[1:-1]))


@lru_cache(maxsize=64)
def _parts(structure: Structure) -> tuple[list[list[Node]], list[Node]]:
    """The parts of the formulas that may have a pulse or a break: those in each variable alone, and those in both.

    Waves show in the solution's own series. Whole formulas would not do, as they may cancel to mere rounding.
    """
    trees, variables = structure.equations.trees + structure.conditions.trees, structure.system.variables
    parts: dict[tuple[bool, ...], list[Node]] = defaultdict(list)
    for node in walk(*known_parts(trees)):
        if isinstance(node, Call | Power | Reciprocal) and (arguments(node) or switches(node)):
            parts[tuple(depends(node, [x]) for x in variables)].append(node)
    return [parts[True, False], parts[False, True]], parts[True, True]


def _noticing(parts: Sequence[Node], x: Variable, domain: Domain, scalars: Scalars) -> Array:
    """A pole, as of 1/r, is left out: the solution is mostly smooth there."""
    found = find_features(parts, x, domain, scalars)
    if len(edges := found.edges) > 2:
        stops = np.append(domain, found.breaks)
        beside = stops + np.where(stops < domain[1], 1e-9, -1e-9) * np.ptp(domain)
        at, near = np.abs(stacked(parts, x, scalars)(np.array([stops, beside]))).swapaxes(0, 1)
        tame = [part for part, finite in zip(parts, (at <= 1e3 * near + 1).all(axis=1), strict=True) if finite]
        edges = find_features(tame, x, domain, scalars).edges
    kept, least = [edges[0]], np.inf
    for left, right in pairwise(edges):
        least = min(least, right - left)
        if right - kept[-1] > 8 * least:
            kept.append(left)
            least = right - left
    return np.array([*kept, edges[-1]])


def _beside(edges: Array) -> Array:
    """The width of the narrower piece at each edge."""
    widths = np.diff(edges)
    return np.minimum(np.append(widths, np.inf), np.append(np.inf, widths))


def phases(fit: SeparableFit, d: int) -> Array:
    """How far the fastest wave of the frozen equation turns along an axis, up to and past each node."""
    (c, b, a), far_c = fit.lines[d], fit.lines[1 - d][0]
    drift = b / (2 * a)
    waves = np.abs((np.sqrt(drift**2 - (c + far_c[far_c.real.argmax()]) / a + 0j) - drift).imag)
    return np.append(0, np.cumsum(waves * np.abs(fit.grid.axes[d].weights)))


def for_waves(edges: Array, fit: SeparableFit, d: int, tol: float, count: int) -> Array:
    """Over a turn by φ, the Chebyshev coefficient n of a wave is about (eφ/4n)ⁿ."""
    phase, turn = phases(fit, d), 4 * count / np.e * min(10 * tol, 1e-6) ** (1 / count)
    pieces = min(np.ceil(phase[-1] / turn), limits.RECTANGLE_LINE // count + 1)  # which is too many already
    places = edges[0] + np.append(0, np.cumsum(np.abs(fit.grid.axes[d].weights)))
    even = np.interp(np.linspace(0, phase[-1], int(pieces) + 1), phase, places)
    return with_edges(edges, even[1:-1], 0.3 * _beside(even)[1:-1]) if pieces > 1 else edges


def for_layers(edges: Array, fit: SeparableFit, d: int) -> Array:
    """Cut for the solutions exp(κx) of the frozen equation that vary across the other axis as slowly as they can."""
    axis, other = fit.grid.axes[d], fit.grid.axes[1 - d]
    (c, b, a), (far_c, far_b, far_a) = fit.lines[d], fit.lines[1 - d]
    shares = fit.grid.shares[1 - d]
    drain = np.abs(far_a).min() * (np.pi / other.length) ** 2 + shares @ np.abs(far_b) / other.length * (
        far_b.std() < abs(far_b.mean())
    )
    drift = b / (2 * a)
    rates = np.sqrt(drift**2 - (c + shares @ far_c - drain) / a + 0j).real
    for end, inward in (0, 1), (-1, -1):
        rate = rates[end] + inward * drift[end].real
        # A coefficient with a pole at the end makes no layer.
        steady = abs(a[end]) > 0.5 * abs(a[end + inward]) and abs(drift[end]) <= 2 * abs(drift[end + inward])
        if steady and rate * axis.length > 60 and abs(c[end]) <= 2 * abs(c[end + inward]):
            depths = np.array([27, 10, 3]) / rate
            edges = with_edges(edges, edges[end] + inward * depths, 0.3 * depths)
    return edges


def data_jumps(operator: EllipticOperator, stops: Sequence[Array], tol: float) -> list[tuple[float, float]]:
    """The points of the boundary where the values that are given jump."""
    data, found = _given_values(operator, stops), []
    for (k, d, end), (g, _) in data.items():
        steps = list(zip(stops[1 - d][1:-1], g[1:, 0] - g[:-1, 1], strict=True))
        for far in 0, 1:
            if (k, 1 - d, far) in data:
                steps.append((stops[1 - d][-far], g[-far, far] - data[k, 1 - d, far][0][-end, end]))
            elif operator.is_periodic(1 - d):
                steps.append((stops[1 - d][-far], g[0, 0] - g[-1, 1]))
        blur = max(np.abs(edges).max() / np.ptp(edges) for edges in stops)
        least = max(tol, 1e-12, 100 * EPS * blur) * max(size for key, (_, size) in data.items() if key[0] == k)
        place = operator.domain[d][end]
        found += [(float(t), place) if d else (place, float(t)) for t, step in steps if abs(step) > least]
    return list(dict.fromkeys(found))


def _given_values(
    operator: EllipticOperator, stops: Sequence[Array]
) -> dict[tuple[int, int, int], tuple[Array, float]]:
    """By unknown, axis and end: the limits of the data at both ends of each stretch between stops, and their size."""
    form, count, points = operator.model.structure.conditions, len(operator.names), []
    for stop, ends in zip(stops, operator.domain, strict=True):
        inside = np.column_stack([stop[:-1], stop[1:]])
        nudge = (4e-15 * np.abs(inside) + 1e-60) * [1, -1]
        points.append(np.append([inside + nudge, inside + 2 * nudge], even_probes(ends, 16)))
    known = dict.fromkeys(form.leaves, 0.0) | dict(zip(operator.variables, points, strict=True))
    residuals, partials = form({**operator.model.scalars, **known})
    slopes, data = {row + count: slope for (row, _), slope in zip(form.entries, partials, strict=True)}, {}
    for k, d, end in product(range(count), (0, 1), (0, 1)):
        if operator.is_dirichlet(row := operator.sides[d][k][end]):
            g = -residuals[row - count] / slopes[row] + 0 * points[1 - d]
            near, next_ = g[: 4 * (len(stops[1 - d]) - 1)].reshape(2, -1, 2)
            data[k, d, end] = 2 * near - next_, np.abs(g).max(initial=0, where=np.isfinite(g))
    return data


def toward_jump(edges: Array, place: float, reach: float, tol: float, count: int) -> Array:
    """Graded so that the error is below tol from the `reach` on. Within it, only what spreads from there matters."""
    ratio = min(np.tanh(np.log(3 / tol) / (2 * count)) ** 2, 0.4)
    outer = reach / max(ratio, 0.05) ** np.arange(40)
    levels = np.arange(1, 1 + np.ceil(np.log(min(2 * count**2 * tol**0.5, 0.1)) / np.log(0.15)))
    depths = np.concatenate([outer[outer < 0.6 * (edges[-1] - edges[0])], reach * 0.15**levels])
    return with_edges(edges, np.append(place + depths, place - depths), np.tile(depths * (depths > reach), 2) / 4)


def cut(axis: Axis, series: Array, excess: Array, chosen: NDArray[np.bool_], stops: Array) -> Array:
    """The edges, with each chosen piece cut in two, or graded toward an end that is one of the `stops` and singular.

    `series` has the Chebyshev coefficients of each piece's worst line. A singularity at or just beyond the right end
    makes the last ones fall slowly and keep their sign, and one at the left makes them alternate.
    """
    extra, count = [], axis.element.count
    for k in np.flatnonzero(chosen):
        ends, last = axis.edges[k : k + 2], series[k, -8:]
        width, sizes = axis.widths[k], np.abs(last)
        pulls = np.abs([last @ (-1.0) ** np.arange(8), last.sum()]) / sizes.sum()
        room = np.array([ends[0] - stops[stops <= ends[0]][-1], stops[stops >= ends[1]][0] - ends[1]])
        singular = (room == 0) & (pulls > 0.3) & (pulls.max() > 0.9) & (sizes[-2:].sum() > 0.01 * sizes[:2].sum())
        for end in np.flatnonzero(singular):
            again = 0 <= k + 1 - 2 * end < axis.pieces and axis.widths[k + 1 - 2 * end] > 6 * width
            slow = np.abs(series[k, 8:10]).sum() > 0.25 * np.abs(series[k, 4:6]).sum()
            depths = _depths(excess[k], 1 if again or slow else 2, count)
            extra += [ends[end] + (1 - 2 * end) * width * depth for depth in depths]
        if not singular.any():  # at the geometric mean of the distances from a stop that is near
            end = room.argmin()
            share = max(1 / (1 + np.sqrt(1 + width / room[end])), 0.2) if room[end] and pulls[end] > 0.5 else 0.5
            extra.append(ends[end] + (1 - 2 * end) * width * share)
    return with_edges(axis.edges, extra)


def _depths(excess: float, power: float, count: int) -> list[float]:
    """Toward a singularity like r^power, each piece is as long as the Bernstein ellipse through that point allows.

    The mildest corners have the power 2. It is taken to be 1 if the series falls slowly, or grading has not sufficed.
    """
    depths = [1.0]
    while excess > 0.5 and len(depths) < 10:
        ratio = min(max(np.tanh(np.log(30 * excess) / (2 * count)) ** 2, 0.05), 0.35)
        depths.append(depths[-1] * ratio)
        excess *= ratio**power
    return depths[1:]
