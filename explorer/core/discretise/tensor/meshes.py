"""The mesh of a rectangle: the first one, from the formulas, and how its pieces are cut."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array, Domain
from explorer.core.discretise.meshing.sections import HELD, holding, no_coarser, telling_lines
from explorer.core.discretise.tensor.axis import Axis
from explorer.core.discretise.tensor.fitting import SeparableFit
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.formulas.shape import free_variables, known_parts
from explorer.core.formulas.tree import Node, Variable, scalars_in
from explorer.core.functions.features import Features, find_features, stacked
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import merged
from explorer.core.model.model import Scalars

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
    """The breaks of the formulas along one axis, and a mesh that is just fine enough to notice their pulses."""
    model = operator.model
    trees = model.structure.equations.trees + model.structure.conditions.trees
    scalars = tuple((p, model.scalars[p]) for p in model.system.scalars if p.name != "lambda")
    found = _formula_features(trees, operator.variables[:: 1 - 2 * d], operator.domain[:: 1 - 2 * d], scalars)
    seams = merged(np.array(operator.domain[d]), operator.seams[d])
    breaks = with_edges(seams, found.breaks)
    return Features(breaks[1:-1], with_edges(breaks, found.edges, 0.3 * _beside(found.edges)))


@lru_cache(maxsize=32)
def _formula_features(
    trees: tuple[Node, ...], variables: tuple[Variable, ...], domain: tuple[Domain, ...], values: Any
) -> Features:
    (x, y), scalars = variables, dict(values)
    eigenvalue = [p for p in scalars_in(*trees) if p not in scalars]
    own = known_parts(trees, [y, *eigenvalue])
    mixed = [part for part in known_parts(trees) if len(free_variables(part)) > 1]
    edges = _noticing(own, x, domain[0], scalars)
    for line in telling_lines(mixed, y, domain[1], x, scalars):
        edges = no_coarser(edges, _noticing(holding(mixed, y), x, domain[0], {**scalars, HELD: line}))
    return Features(find_features(own, x, domain[0], scalars).breaks, edges)


def _noticing(parts: Sequence[Node], x: Variable, domain: Domain, scalars: Scalars) -> Array:
    """A pole at an end, as of 1/r, is left out: the solution is mostly smooth there."""
    edges = find_features(parts, x, domain, scalars).edges
    if len(edges) > 2:
        ends = np.array(domain)
        at, near = np.abs(stacked(parts, x, scalars)(np.array([ends, ends + 1e-9 * (ends[::-1] - ends)]))).swapaxes(
            0, 1
        )
        tame = [part for part, finite in zip(parts, (at <= 1e3 * near + 1e-300).all(axis=1), strict=True) if finite]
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


def for_layers_and_waves(edges: Array, fit: SeparableFit, d: int, count: int, most: int) -> Array:
    """Cut for the solutions exp(κx) of the frozen equation, which vary across the other axis as slowly as they can."""
    axis, other = fit.grid.axes[d], fit.grid.axes[1 - d]
    (c, b, a), (far_c, far_b, far_a) = fit.lines[d], fit.lines[1 - d]
    shares = fit.grid.shares[1 - d]
    drain = np.median(np.abs(far_a)) * (np.pi / other.length) ** 2 + np.median(np.abs(far_b)) / other.length
    drift = b / (2 * a)
    waves = np.abs((np.sqrt(drift**2 - (c + far_c[far_c.real.argmax()]) / a + 0j) - drift).imag)
    phase = np.append(0, np.cumsum(waves * np.abs(axis.weights)))
    if (pieces := int(min(np.ceil(phase[-1] / (0.6 * count)), most))) > 1:
        places = np.append(edges[0], edges[0] + np.cumsum(np.abs(axis.weights)))
        even = np.interp(np.linspace(0, phase[-1], pieces + 1), phase, places)
        edges = with_edges(edges, even, 0.3 * _beside(even))
    rates = np.sqrt(drift**2 - (c + shares @ far_c - drain) / a + 0j).real
    for end, inward in (0, 1), (-1, -1):
        rate = rates[end] + inward * drift[end].real
        # A coefficient with a pole at the end makes no layer.
        steady = abs(a[end]) > 0.5 * abs(a[end + inward]) and abs(drift[end]) <= 2 * abs(drift[end + inward])
        if steady and rate * axis.length > 60 and abs(c[end]) <= 2 * abs(c[end + inward]):
            depths = np.array([27, 10, 3]) / rate
            edges = with_edges(edges, edges[end] + inward * depths, 0.3 * depths)
    return edges


def data_jumps(operator: EllipticOperator, breaks: Sequence[Array], tol: float) -> list[tuple[float, float]]:
    """The points of the boundary where the values that are given jump."""
    model, form, found = operator.model, operator.model.structure.conditions, []
    stops = [np.concatenate([ends[:1], inner, ends[1:]]) for ends, inner in zip(operator.domain, breaks, strict=True)]
    points = []
    for stop, ends in zip(stops, operator.domain, strict=True):
        nudge = 4e-15 * np.abs(stop) + 1e-60
        inside = np.column_stack([stop[:-1] + nudge[:-1], stop[1:] - nudge[1:]])
        points.append(np.append(inside, even_probes(ends, 16)))
    known = {**model.scalars, **dict.fromkeys(form.leaves, 0.0), **dict(zip(operator.variables, points, strict=True))}
    residuals, partials = form(known)
    data = {
        row + len(operator.names): -residuals[row] / slope
        + 0 * points[1 - (operator.axes[row + len(operator.names)] or 0)]
        for (row, _), slope in zip(form.entries, partials, strict=True)
        if operator.is_dirichlet(row + len(operator.names))
    }
    for k in range(len(operator.names)):
        sides = {
            (d, end): data[row] for d, end in product((0, 1), repeat=2) if (row := operator.sides[d][k][end]) in data
        }
        least = max(tol, 1e-12) * max(
            (np.abs(g).max(initial=0, where=np.isfinite(g)) for g in sides.values()), default=0
        )
        for (d, end), g in sides.items():
            along, last = stops[1 - d], 2 * len(stops[1 - d]) - 3
            steps = [(place, g[2 * j + 1] - g[2 * j + 2]) for j, place in enumerate(along[1:-1])]
            for far in 0, 1:
                if (1 - d, far) in sides:
                    steps.append((along[-far], g[far * last] - sides[1 - d, far][end * (2 * len(stops[d]) - 3)]))
                elif operator.is_periodic(1 - d):
                    steps.append((along[-far], g[0] - g[last]))
            place = operator.domain[d][end]
            found += [(float(t), place) if d else (place, float(t)) for t, step in steps if abs(step) > least]
    return list(dict.fromkeys(found))


def toward_jump(edges: Array, place: float, reach: float, tol: float, count: int) -> Array:
    """Graded so that the error is below tol from the `reach` on. Within it, only what spreads from there matters."""
    ratio = min(np.tanh(np.log(0.1 / tol) / (2 * count)) ** 2, 0.4)
    outer = reach / max(ratio, 0.05) ** np.arange(40)
    levels = np.arange(1, 1 + np.ceil(np.log(min(count**2 * tol**0.5, 0.1)) / np.log(0.15)))
    depths = np.concatenate([outer[outer < 0.6 * (edges[-1] - edges[0])], reach * 0.15**levels])
    return with_edges(edges, np.append(place + depths, place - depths), np.tile(depths * (depths > reach), 2) / 4)


def cut(axis: Axis, series: Array, excess: Array, chosen: NDArray[np.bool_]) -> Array:
    """The edges, with each chosen piece graded toward an end that holds its trouble, or else halved.

    `series` has the Chebyshev coefficients of each piece's worst line. A singularity at the right end makes the last
    ones fall slowly and keep their sign, and one at the left makes them alternate.
    """
    extra, count = [], axis.element.count
    for k in np.flatnonzero(chosen):
        (a, b), last = axis.edges[k : k + 2], series[k, -8:]
        sizes = np.abs(last)
        pulls = np.abs([last @ (-1.0) ** np.arange(8), last.sum()]) / sizes.sum()
        if pulls.max() < 0.9 or sizes[-2:].sum() < 0.01 * sizes[:2].sum():
            extra.append((a + b) / 2)
            continue
        for pull, end, inward in zip(pulls, (a, b), (1, -1), strict=True):
            if pull > 0.3:
                extra += [end + inward * (b - a) * depth for depth in _depths(excess[k], (b - a) / axis.length, count)]
    return with_edges(axis.edges, extra)


def _depths(excess: float, share: float, count: int) -> list[float]:
    """Each piece is as long as its distance from the singularity allows.

    The error is taken to fall as h², as it does at the mildest corners, unless the piece is narrow already.
    """
    depths, power = [1.0], 2 if share > 0.05 else 1
    while excess > 1 and len(depths) < 8:
        ratio = min(max(np.tanh(np.log(excess) / (2 * count)) ** 2, 0.05), 0.3)
        depths.append(depths[-1] * ratio)
        excess *= ratio**power
    return depths[1:]
