"""Where the coefficients and sources jump, bend or peak: the part of the first mesh that needs no solving.

Two resolutions that both step over a pulse agree with each other, so no later check can replace this one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import EPS, Array, Domain
from explorer.core.formulas.calculus import switches
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.shape import NONLINEAR, costs, degrees
from explorer.core.formulas.tree import Call, Node, Number, Parameter, Power, Reciprocal, Variable, bind, call, multiply
from explorer.core.functions.piecewise import chebyshev_transform, chebyshev_values, clenshaw, locate, spread
from explorer.core.progress import checkpoint

Function = Callable[[Array], Array]

TERMS = 24  # on a piece
PROBES = 1024
MATCH = 1e-10  # of an interpolant, times its piece's width, relative to the integral of the formula's magnitude
HALVINGS = 2.0 ** -np.arange(1, 61)
_ZOOM = np.linspace(-1, 1, 33)


@dataclass(frozen=True)
class Features:
    breaks: Array  # jumps, kinks and singular points inside the domain
    edges: Array  # a mesh that holds the breaks and resolves every formula


def even_probes(domain: Domain, count: int = PROBES) -> Array:
    a, b = domain
    return a + (b - a) / count * np.arange(0.4871, count)  # off centre, to miss the round numbers where 0/0 sits


def stacked(trees: Sequence[Node], variable: Variable) -> Function:
    """The trees as one function of the variable, with a first axis that runs over them."""
    program = Program(trees, [variable])
    each_call, each_point = costs(program, trees)

    def function(x: Array) -> Array:
        spend(30 + each_call + x.size * (each_point + 0.3 * len(trees)))
        values = np.empty((len(trees), *x.shape))
        for row, value in zip(values, program(x), strict=True):
            row[...] = value
        return values

    return function


def find_features(
    parts: Sequence[Node], variable: Variable, domain: Domain, scalars: Mapping[Parameter, float]
) -> Features:
    """They are remembered, since most parts keep their values while a scalar is varied."""
    return _features(tuple(bind(part, scalars) for part in parts), variable, domain)


@lru_cache(maxsize=32)
def _features(parts: Sequence[Node], variable: Variable, domain: Domain) -> Features:
    degree = degrees(parts, lambda node: node is variable)
    parts = [part for part in parts if degree[part] == NONLINEAR]
    if not parts:
        return Features(np.empty(0), np.array(domain))
    breaks, probes, steep = _landmarks(parts, degree, variable, domain)
    edges, function = merged(np.array(domain), breaks), stacked([*parts, *steep], variable)
    if len(edges) == 2 and len(probes) == PROBES and _fits_one_piece(function, domain):
        return Features(np.empty(0), edges)
    return Features(edges[1:-1], resolve(function, edges, probes))


@cache
def _one_piece() -> tuple[Array, Array]:
    """The Chebyshev points and the even probes of [0, 1], and the matrix that interpolates from those to these."""
    (t, transform), probes = chebyshev_transform(TERMS), even_probes((0, 1))
    return np.concatenate([(1 + t) / 2, probes]), (chebyshev_values(2 * probes - 1, TERMS) @ transform).T


def _fits_one_piece(function: Function, domain: Domain) -> bool:
    """A quick form of the first round of `resolve`, which is mostly the last."""
    shares, interpolation = _one_piece()
    values = function(domain[0] + (domain[1] - domain[0]) * shares)
    gaps = np.abs(values[:, :TERMS] @ interpolation - values[:, TERMS:]).max(axis=1)
    return bool((gaps < MATCH / PROBES * np.abs(values).sum(axis=1)).all())


def merged(edges: Array, extra: Array) -> Array:
    """The edges with more inside them, less those that would leave a piece too narrow to hold distinct nodes."""
    extra = extra[(extra > edges[0]) & (extra < edges[-1])]
    if not extra.size:
        return edges
    extra = np.sort(extra)
    after = edges.searchsorted(extra)
    before = np.maximum(edges[after - 1], np.concatenate([edges[:1], extra[:-1]]))
    room = np.minimum(extra - before, edges[after] - extra)
    return np.sort(np.concatenate([edges, extra[room > 400 * EPS * np.abs(extra)]]))


def resolve(function: Function, edges: Array, probes: Array, match: float = MATCH) -> Array:
    """Bisect the pieces until each row of the function matches its interpolant at the ascending probes."""
    t, transform = chebyshev_transform(TERMS)
    truth = function(probes)
    truth[~np.isfinite(truth)] = np.nan
    allowed = match * np.nansum(np.abs(truth[:, 1:]) * np.diff(probes), axis=1)[:, None]
    while probes.size:
        checkpoint()
        piece, place = locate(edges, probes)
        first = np.flatnonzero(np.concatenate([[True], piece[1:] != piece[:-1]]))
        counts = np.diff(first, append=len(probes))
        left, right = edges[piece[first]], edges[piece[first] + 1]
        coefficients = (function(spread(left, right, t)) @ transform.T).transpose(1, 0, 2)
        gap = np.abs(clenshaw(coefficients, np.repeat(np.arange(len(first)), counts), place) - truth)
        blur = 4 * EPS * np.abs(left) * np.abs(coefficients[:, :, 1:]).sum(axis=2).T  # from the rounding of x
        rough = (np.fmax.reduceat(gap, first, axis=1) * (right - left) > allowed + 30 * blur).any(axis=0)
        rough &= (counts > 1) & (right - left > 2048 * EPS * np.abs(left))
        if not rough.any():
            break
        edges = np.sort(np.concatenate([edges, (left + (right - left) / 2)[rough]]))
        keep = np.repeat(rough, counts)
        probes, truth = probes[keep], truth[:, keep]
    return edges


def _landmarks(
    parts: Sequence[Node], degree: dict[Node, int], variable: Variable, domain: Domain
) -> tuple[Array, Array, list[Node]]:
    """The breaks; probes that crowd around whatever could hide between even ones; and the formulas that could.

    exp(−((x − c)/w)²) may be 0 at every even probe, but its argument shows where to look.
    """
    probes, breaks, steep = even_probes(domain), [np.empty(0)], []
    kinks = switches(*parts)
    suspects = [(node, g, singular) for node in degree if degree[node] for g, singular in arguments(node)]
    suspects += [(g, g, True) for g in kinks]
    position = {node: k for k, node in enumerate(degree)}
    suspects.sort(key=lambda suspect: position.get(suspect[0], len(position)))  # inner formulas first
    for node, tree, singular in suspects:
        rows = stacked([tree], variable)

        def g(x: Array, rows: Function = rows) -> Array:
            return rows(x)[0]

        if not singular and not (np.abs(np.diff(g(probes))) > 1).any():
            continue
        probes = _enough_probes(g, probes, domain)
        dips, zeros = dips_and_zeros(g, probes, domain)
        if singular:
            touching = np.abs(g(dips)) <= 1e-26 * np.nanmax(np.abs(g(probes)), initial=0, where=np.isfinite(g(probes)))
            breaks += [zeros, dips[touching]]
            crowd = np.concatenate([_crowd(partial(_logarithm, g), dips[~touching], domain), zeros])
            crowd = crowd[(crowd > domain[0]) & (crowd < domain[1])]
        else:
            crowd = _crowd(g, np.concatenate([dips, zeros]), domain)
            steep.append(node)
        probes = np.union1d(probes, crowd)
    points = np.concatenate(breaks)
    return points, np.setdiff1d(probes, points) if points.size else probes, steep


def _logarithm(g: Function, x: Array) -> Array:
    return np.log(np.abs(g(x)))


def arguments(node: Node) -> list[tuple[Node, bool]]:
    """The g for which the node changes fastest where |g| is least, and whether g = 0 is singular."""
    if isinstance(node, Reciprocal):
        return [(node.operand, True)]
    if isinstance(node, Power):
        if isinstance(node.exponent, Number) and 0 <= node.exponent.value <= 50:
            return []
        return [(node.base, True), (multiply(node.exponent, call("log", call("abs", node.base))), False)]
    if isinstance(node, Call) and node.name not in ("sin", "cos", "abs", "sign", "step", "min", "max", "sqrt"):
        return [(node.arguments[-1], node.name.startswith("log"))]
    return []


def _enough_probes(g: Function, probes: Array, domain: Domain) -> Array:
    """More probes, until g turns around only rarely among them."""
    count = PROBES
    while True:
        values = g(probes)
        rise = np.diff(values)
        rise = rise[np.abs(rise) > 1e-9 * np.abs(values[1:])]
        if np.count_nonzero(rise[1:] * rise[:-1] < 0) <= len(probes) / 8 or count >= limits.SOLVE_PROBES:
            return probes
        count *= 4
        probes = np.union1d(probes, even_probes(domain, count))


def dips_and_zeros(g: Function, probes: Array, domain: Domain) -> tuple[Array, Array]:
    """Where g comes nearest to zero and turns back (an end counts), and where it changes sign."""
    x = np.concatenate([domain[:1], probes, domain[1:]])
    values = g(x)
    size, sign = np.abs(values), np.sign(values)
    middle, before, after = size[1:-1], size[:-2], size[2:]
    dip = (middle < before) & (middle <= after) & (sign[:-2] == sign[2:]) & (sign[:-2] * sign[1:-1] >= 0)
    k = 1 + np.flatnonzero(dip & (np.maximum(before, after) > middle * (1 + 1e-9)))
    if len(k) > limits.SOLVE_PROBES / 16:
        raise TooMuchWork("a formula has too many peaks or jumps")
    dips = zoom(lambda y: sign[k - 1, None] * g(y), x[k - 1], x[k + 1]) if k.size else np.empty(0)
    ends = [end for end, near, far in ((x[0], size[0], size[1]), (x[-1], size[-1], size[-2])) if near < far]
    x = np.union1d(x, dips)
    return np.concatenate([dips, ends]), crossings(g, x, g(x))


def zoom(cost: Function, left: Array, right: Array, rounds: int = 14) -> Array:
    """The least point of the cost in each bracket."""
    rows = np.arange(len(left))
    width = right - left
    for _ in range(rounds):
        x = spread(left, right, _ZOOM)
        values = cost(x)
        best = np.where(np.isnan(values), np.inf, values).argmin(axis=1)
        left, right = x[rows, np.maximum(best - 1, 0)], x[rows, np.minimum(best + 1, len(_ZOOM) - 1)]
    return np.where(np.abs(x[rows, best]) < 1e-15 * width, 0.0, x[rows, best])


def crossings(g: Function, x: Array, values: Array) -> Array:
    """The points where g changes sign, or starts or stops being zero, given its values at the ascending x."""
    sign = np.sign(values)
    k = np.flatnonzero(np.abs(np.diff(sign)) > 0)
    if not k.size:
        return np.empty(0)
    if len(k) > limits.SOLVE_PROBES / 8:
        raise TooMuchWork("a formula has too many peaks or jumps")
    left, right, rows = x[k], x[k + 1], np.arange(len(k))
    for _ in range(12):
        y = spread(left, right, _ZOOM)
        y[:, -1] = right
        changed = np.maximum((np.sign(g(y)) != sign[k, None]).argmax(axis=1), 1)
        left, right = y[rows, changed - 1], y[rows, changed]
    zeros = np.where(np.abs(g(left)) < np.abs(g(right)), left, right)
    return np.where(np.abs(zeros) < 1e-15 * (x[k + 1] - x[k]), 0.0, zeros)


def _crowd(g: Function, centres: Array, domain: Domain) -> Array:
    """Probes that close in on each centre from both sides, for as long as g still changes."""
    a, b = domain
    offsets = (b - a) / PROBES * 4 * np.concatenate([HALVINGS, -HALVINGS, 0.75 * HALVINGS, -0.75 * HALVINGS])
    x = np.clip(centres[:, None] + offsets, a, b)
    x = np.concatenate([x[np.abs(g(x) - g(centres)[:, None]) > 0.02], centres])
    return x[(x > a) & (x < b)]
