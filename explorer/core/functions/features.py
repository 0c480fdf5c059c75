"""Where formulas jump, bend or peak, as far as their trees can tell before any fitting or solving.

Two resolutions that both step over a pulse agree with each other, so no later check can replace this one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import Array, Domain
from explorer.core.formulas.calculus import differentiate, switches
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.given.kinds import Zigzag
from explorer.core.formulas.shape import NONLINEAR, costs, degrees, is_leaf, known_parts
from explorer.core.formulas.tree import (
    Applied,
    Call,
    Node,
    Number,
    Parameter,
    Power,
    Reciprocal,
    Variable,
    call,
    depends,
    find,
    is_complex,
    multiply,
    scalars_in,
)
from explorer.core.functions.fit import PROBES, Rows, closing_in, even_probes, fit, fits_one_piece, resolve
from explorer.core.functions.piecewise import merged
from explorer.core.functions.zeros import Curve, bracketed, dips_and_zeros

_GENTLE = ("sin", "cos", "abs", "sign", "step", "min", "max", "sqrt", "real", "imag", "conj")
HALVINGS: Array = np.ldexp(1.0, -np.arange(1, 61))
_OFFSETS: Array = np.concatenate([HALVINGS, -HALVINGS, 0.75 * HALVINGS, -0.75 * HALVINGS])


@dataclass(frozen=True)
class Features:
    breaks: Array  # jumps, kinks and singular points inside the domain
    edges: Array  # a mesh that holds the breaks and resolves every formula


class Landmarks(NamedTuple):
    breaks: Array  # jumps, kinks and singular points
    crowd: Array  # ascending probes around whatever could hide between even ones
    steep: tuple[Node, ...] = ()  # the parts that could


class Suspect(NamedTuple):
    """A part that changes fastest where |g| is least: exp(−((x − c)/w)²) may be 0 at every probe, but not its g."""

    part: Node
    g: Node
    singular: bool  # at g = 0


def find_features(
    parts: Sequence[Node], variable: Variable, domain: Domain, scalars: Mapping[Parameter, Any]
) -> Features:
    """The first mesh for the coefficients and sources. It is remembered, as most keep their values in a sweep."""
    curved, inputs = _curved(tuple(parts), variable)
    return _features(curved, variable, domain, tuple((scalar, scalars[scalar]) for scalar in inputs))


@lru_cache(maxsize=64)
def _curved(parts: tuple[Node, ...], variable: Variable) -> tuple[tuple[Node, ...], list[Parameter]]:
    degree = degrees(parts, lambda node: node is variable)
    curved = tuple(part for part in parts if degree[part] == NONLINEAR)
    return curved, scalars_in(*curved)


@lru_cache(maxsize=32)
def _features(parts: tuple[Node, ...], variable: Variable, domain: Domain, scalars: Any) -> Features:
    edges, sampled = np.array(domain), partial(stacked, variable=variable, scalars=dict(scalars))
    if not parts:
        return Features(np.empty(0), edges)
    breaks, crowd, steep = landmarks(parts, sampled, domain)
    edges, function = merged(edges, breaks), sampled((*parts, *steep))
    if any(node.given.is_opaque for node in find(Applied, *parts)):
        return _from_values(function, edges, np.union1d(even_probes(domain, 4 * PROBES), crowd))
    if len(edges) == 2 and not crowd.size and fits_one_piece(function, domain):
        return Features(np.empty(0), edges)
    return Features(edges[1:-1], resolve(function, edges, np.union1d(even_probes(domain), crowd)))


def _from_values(function: Rows, edges: Array, probes: Array) -> Features:
    """A callable's jumps show only in that a fit closes in on them. They are then located to the last bit."""
    mesh = fit(function, edges, probes, 1e-14, mean=True, most=limits.CALLABLE_PIECES).edges
    k = np.flatnonzero(np.diff(mesh) < 1e-9 * (edges[-1] - edges[0]))
    left, right = function(mesh[k]), function(mesh[k + 1])
    leaps = np.nan_to_num(np.abs(right - left) / np.abs(function(probes)).max(axis=1, keepdims=True), posinf=0)
    if not (jumps := leaps.max(axis=0, initial=0) > 1e-7).any() or jumps.sum() > limits.CALLABLE_PIECES / 8:
        return Features(edges[1:-1], mesh)
    k, rows, each = k[jumps], leaps.argmax(axis=0)[jumps], np.arange(jumps.sum())
    start, stop = (side[:, jumps][rows, each][:, None] for side in (left, right))

    def progress(x: Array) -> Array:
        return np.sign(((function(x)[rows, each] - start) / (stop - start)).real - 0.5)

    places = bracketed(progress, mesh[k], mesh[k + 1], -np.ones(len(k)))
    sudden = np.diff(function(np.nextafter(places[:, None], [-np.inf, np.inf]))[rows, each]) / (stop - start)
    edges = merged(edges, places[sudden[:, 0].real > 0.5])
    return Features(edges[1:-1], fit(function, edges, probes, 1e-14, mean=True, most=limits.CALLABLE_PIECES).edges)


@lru_cache(maxsize=64)
def is_gentle(parts: tuple[Node, ...]) -> bool:
    """Whether no value of the scalars can give them a jump, a kink or a pulse."""
    return not _suspects(parts) and not find(Applied, *parts)


def stacked(trees: Sequence[Node], variable: Variable, scalars: Mapping[Parameter, Any] | None = None) -> Rows:
    """The trees as one function of the variable, with a first axis that runs over them."""
    scalars = scalars or {}
    program, each_call, each_point = _compiled(tuple(trees), (variable, *scalars))

    def function(x: Array) -> Array:
        spend(30 + each_call + x.size * (each_point + 0.3 * len(trees)))
        rows = program(x, *scalars.values())
        values = np.empty((len(trees), *x.shape), np.result_type(float, *rows))
        for k, row in enumerate(rows):
            values[k] = row
        return values

    return function


@lru_cache(maxsize=256)
def _compiled(trees: tuple[Node, ...], inputs: tuple[Node, ...]) -> tuple[Program, float, float]:
    program = Program(trees, inputs)
    return program, *costs(program, trees)


def landmarks(
    trees: tuple[Node, ...], sampled: Callable[[Sequence[Node]], Rows], domain: Domain, probes: Array | None = None
) -> Landmarks:
    """What the trees tell of themselves. `sampled` makes any of their parts a function of the one variable.

    The search starts from even probes, and takes more as it needs them. Given `probes` instead, it passes over the
    parts that oscillate too fast for those.
    """
    if not (suspects := _suspects(trees)):
        return Landmarks(np.empty(0), np.empty(0))
    x = start = even_probes(domain) if probes is None else probes
    breaks, steep = [np.empty(0)], []
    for part, tree, singular in suspects:
        g = partial(_real_row, sampled((tree,)))
        if isinstance(tree, Applied) and isinstance(tree.given, Zigzag):
            breaks.append(_knots(partial(_real_row, sampled(tree.arguments)), tree.given.source.knots, x, domain))
            continue
        values = g(x)
        if not singular and not (np.abs(np.diff(values)) > 1).any():
            continue
        count = PROBES
        while probes is None and _oscillates(values) and count < limits.SOLVE_PROBES:
            count *= 4
            values = g(x := np.union1d(x, even_probes(domain, count)))
        if probes is not None and _oscillates(values):
            continue
        dips, zeros = dips_and_zeros(g, x, domain)
        if singular:
            touching = np.abs(g(dips)) <= 1e-26 * np.abs(values).max(initial=0, where=np.isfinite(values))
            breaks += [zeros, dips[touching]]
            crowd = np.concatenate([_crowd(partial(_logarithm, g), dips[~touching], start, domain), zeros])
        else:
            crowd = _crowd(g, np.concatenate([dips, zeros]), start, domain)
            steep.append(part)
        x = np.union1d(x, crowd[(crowd > domain[0]) & (crowd < domain[1])])
    points = np.concatenate(breaks)
    crowd = np.setdiff1d(x, np.concatenate([start, points])) if len(x) > len(start) else np.empty(0)
    return Landmarks(points, crowd, tuple(steep))


def landmarks_along(tree: Node, variable: Variable, domain: Domain, others: Sequence[Variable] = ()) -> Landmarks:
    """The same along one variable of a formula that may hold `others` too.

    The width of a pulse in several variables is not known, so probes close in at every scale on the points where a
    part of its argument vanishes or turns.
    """
    sampled = partial(stacked, variable=variable)
    marks = landmarks(tuple(known_parts([tree], others)), sampled, domain)
    mixed = [g for _, g, _ in _suspects((tree,)) if depends(g, others)]
    centres = [np.empty(0)]
    for part in known_parts(mixed, others):
        for g in part, differentiate(part, variable):
            centres += dips_and_zeros(partial(_real_row, sampled((g,))), even_probes(domain), domain)
    crowd = closing_in(np.concatenate(centres), domain, HALVINGS[8:48:3])
    return marks._replace(crowd=np.union1d(marks.crowd, crowd))


@lru_cache(maxsize=64)
def _suspects(trees: tuple[Node, ...]) -> list[Suspect]:
    """Inner parts come first, since their probes help to search the outer ones."""
    degree = degrees(trees, lambda node: isinstance(node, Variable) or is_leaf(node))
    found = [Suspect(node, g, singular) for node in degree if degree[node] for g, singular in arguments(node)]
    found += [Suspect(g, g, True) for g in switches(*trees)]
    position = {node: k for k, node in enumerate(degree)}
    return sorted(found, key=lambda suspect: position.get(suspect.part, len(position)))


def arguments(node: Node) -> list[tuple[Node, bool]]:
    """The g for which the node changes fastest where |g| is least, and whether g = 0 is singular."""
    return [(call("abs", g) if is_complex(g) else g, singular) for g, singular in _arguments(node)]


def _arguments(node: Node) -> list[tuple[Node, bool]]:
    if isinstance(node, Reciprocal):
        return [(node.operand, True)]
    if isinstance(node, Power):
        if isinstance(node.exponent, Number) and 0 <= node.exponent.value <= 50:
            return []
        return [(node.base, True), (multiply(node.exponent, call("log", call("abs", node.base))), False)]
    if isinstance(node, Call) and not (node.name in _GENTLE or isinstance(node, Applied)):
        return [(node.arguments[-1], node.name.startswith("log"))]
    return []


def _knots(argument: Curve, knots: Array, probes: Array, domain: Domain) -> Array:
    """Where an argument passes the knots of a table, of which many may lie between two probes."""
    x = np.concatenate([domain[:1], probes, domain[1:]])
    values = argument(x)
    if np.array_equal(values, x):
        return knots[(knots > domain[0]) & (knots < domain[1])]
    x, passed = x[np.isfinite(values)], knots.searchsorted(values[np.isfinite(values)])
    counts = np.abs(np.diff(passed))
    if counts.sum() > limits.PIECES:
        raise TooMuchWork(f"it passes over {limits.PIECES} rows of a table")
    k = np.repeat(np.arange(len(counts)), counts)
    levels = knots[np.minimum(passed[k], passed[k + 1]) + np.arange(len(k)) - k.searchsorted(k)]
    signs = np.sign(passed[k] - passed[k + 1])
    return bracketed(lambda y: argument(y) - levels[:, None], x[k], x[k + 1], signs) if k.size else np.empty(0)


def _real_row(rows: Rows, x: Array) -> Array:
    return rows(x)[0].real


def _logarithm(g: Curve, x: Array) -> Array:
    return np.log(np.abs(g(x)))


def _oscillates(values: Array) -> bool:
    """Whether they turn around more than rarely."""
    rise = np.diff(values)
    rise = rise[np.abs(rise) > 1e-9 * np.abs(values[1:])]
    return bool(np.count_nonzero(rise[1:] * rise[:-1] < 0) > len(values) / 8)


def _crowd(g: Curve, centres: Array, probes: Array, domain: Domain) -> Array:
    """Points that close in on each centre from its neighbouring probes, for as long as g still changes."""
    k = np.clip(probes.searchsorted(centres), 1, len(probes) - 1)
    x = np.clip(centres[:, None] + 4 * (probes[k] - probes[k - 1])[:, None] * _OFFSETS, *domain)
    return np.concatenate([x[np.abs(g(x) - g(centres)[:, None]) > 0.02], centres])
