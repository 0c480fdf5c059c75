"""Before a function is fitted or integrated: how far it reaches, where it breaks, and where to look at it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.arguments import constant, declared_name, infinite_end, parameter_values
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.checked import CheckedFunction, as_function
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.reading import read_formula
from explorer.core.formulas.tree import Node, Variable
from explorer.core.functions.features import landmarks, stacked
from explorer.core.functions.fit import PROBES, Fit, Rows, even_probes
from explorer.core.functions.piecewise import merged
from explorer.core.functions.zeros import zoom

OCTAVES = 128  # an unbounded interval is searched out to 2^128 = 3e38


@dataclass(frozen=True)
class Subject:
    """A function of one variable, with all that is known of it."""

    values: Callable[[Array], NDArray[Any]]  # NaN where it has none
    name: str = "f"
    variable: str = "x"
    trees: tuple[Node, ...] = ()  # its formula, and the way to sample the parts of that
    sampled: Callable[[Sequence[Node]], Rows] | None = None
    breaks: Array = field(default_factory=partial(np.empty, 0))  # those that its formula does not show
    reach: Domain = (-math.inf, math.inf)  # beyond this it is not known
    noise: Callable[[Array], Array] | None = None  # the error of its values, if it is more than rounding
    probes: int = PROBES

    def rows(self, x: Array) -> NDArray[Any]:
        spend(100 + 0.1 * x.size)
        return self.values(x)[None]

    def usual_noise(self, x: Array) -> float:
        """No fit need be closer than this. A residual, for one, is nothing but noise."""
        return float(np.median(np.nan_to_num(self.noise(x[:: 1 + len(x) // 32])))) if self.noise else 0.0

    def place(self, x: float) -> str:
        return f"{self.variable} = {x + 0.0:.6g}"

    def undefined(self, x: float) -> InputError:
        return InputError(f"{self.name} is not finite, or not real, at {self.place(x)}.", argument="f")


class Survey(NamedTuple):
    edges: Array  # from the first to the last point at which the function matters
    probes: Array
    breaks: Array  # with the finite ends
    open_edges: Array  # the breaks at which it has no value
    tails: list[Array]  # toward each infinite end, edges whose distances from the origin double


def read_function(f: Any, names: tuple[str, ...], parameters: Mapping[str, Any] | None) -> CheckedFunction:
    """From text, a number or a callable. The values may be complex."""
    if isinstance(f, str):
        f = Formula(read_formula(Source(f, "f"), names, parameter_values(parameters, False), False), names)
    return CheckedFunction("f", as_function("f", f, names).function, names, real=False)


def read_subject(f: Any, variable: Any, parameters: Mapping[str, Any] | None) -> Subject:
    name = f.variables[0] if isinstance(f, Formula) and len(f.variables) == 1 else declared_name("variable", variable)
    checked = read_function(f, (name,), parameters)
    if checked.formula is None:
        return Subject(checked.unchecked, variable=name, probes=4 * PROBES)
    return Subject(checked.unchecked, "f", name, (checked.formula.tree,), partial(stacked, variable=Variable(name)))


def read_end(name: str, value: object, parameters: Mapping[str, Any] | None = None) -> float:
    """A number, infinity, or text for either."""
    return infinite_end(value) or constant(name, value, parameters)


def survey(subject: Subject, domain: Domain, level: Callable[[NDArray[Any]], Any] = lambda _: 0.0) -> Survey:
    """`level` gives, from the values on the way to an infinite end, the constant at which they may be cut off."""
    a, b = domain
    origin = min(max(0.0, a), b)
    near = tuple(end if math.isfinite(end) else origin for end in domain)
    probes = even_probes((near[0], near[1]), subject.probes) if near[0] < near[1] else np.empty(0)
    breaks, tails = [np.array([end for end in domain if math.isfinite(end)]), subject.breaks], []
    if b - a > 64:  # a function on a long interval mostly lives near 0, or near an end
        steps = _distances(min(subject.probes // 16, 256) if not subject.trees else 8)
        probes = np.union1d(probes, np.unique([origin, *near])[:, None] + np.concatenate([-steps, steps]))
        probes = probes[(probes > max(a, subject.reach[0])) & (probes < min(b, subject.reach[1]))]
    if math.isinf(b - a):
        if subject.trees and subject.sampled:
            far = landmarks(subject.trees, subject.sampled, (probes[0], probes[-1]), probes)
            between = np.sort(far.breaks)[1:] - np.diff(np.sort(far.breaks)) / 2  # inside a narrow box
            probes = np.union1d(probes, np.concatenate([far.crowd, between]))
            breaks.append(far.breaks)
        tails = [_tail(subject, origin, end, probes, level) for end in domain if math.isinf(end)]
        a, b = (tails[k][-1] if math.isinf(end) else end for k, end in zip((0, -1), domain, strict=True))
        probes = np.union1d(probes[(probes > a) & (probes < b)], even_probes((a, b), subject.probes // 4))
    if subject.trees and subject.sampled:
        marks = landmarks(subject.trees, subject.sampled, (a, b))
        probes = np.union1d(probes, marks.crowd) if marks.crowd.size else probes
        breaks.append(marks.breaks)
    edges = _without_gaps(subject, merged(np.array([a, b]), np.concatenate(breaks)))
    points = edges[math.isinf(domain[0]) : len(edges) - math.isinf(domain[1])]
    open_edges = points[~np.isfinite(subject.values(points))] if points.size else points
    if tails:
        edges = merged(edges, np.concatenate([[origin], *tails]))
    return Survey(edges, probes, points, open_edges, tails)


def _without_gaps(subject: Subject, edges: Array) -> Array:
    """Rounding widens a 0/0, as of x/(exp(x) − 1), to a narrow piece without values. Each becomes one point again."""
    widths = np.diff(edges)
    k = np.flatnonzero(widths < 1e-6 * min(1, widths.sum()))
    k = k[~np.isfinite(subject.values(edges[k] + widths[k] / 2))] if k.size else k
    if not k.size:
        return edges
    ends = np.union1d(edges[k], edges[k + 1])
    clusters = np.split(ends, 1 + np.flatnonzero(np.diff(ends) >= 1e-6))
    inner = [
        0.0 if c[0] * c[-1] <= 0 else (c[0] + c[-1]) / 2 for c in clusters if edges[0] < c[0] and c[-1] < edges[-1]
    ]
    return np.union1d(np.setdiff1d(edges, ends), [edges[0], *inner, edges[-1]])


@cache
def _distances(density: int) -> Array:
    """Distances that grow in proportion: so many an octave from 1/16 to a million, and 8 elsewhere."""
    octaves = np.union1d(np.arange(-10 * 8, OCTAVES * 8) / 8, np.arange(-4 * density, 20 * density) / density)
    return 2.0 ** (octaves + 1e-3)


def _tail(subject: Subject, origin: float, end: float, probes: Array, level: Callable[[NDArray[Any]], Any]) -> Array:
    """Edges toward an infinite end, as far as the function matters and has values."""
    sign = math.copysign(1, end)
    known = abs(subject.reach[sign > 0] - origin)
    unit = max(1.0, 1e-9 * abs(origin))
    if math.isinf(known):
        x = probes[sign * (probes - origin) > 0][:: int(sign)]
        values, distance = subject.values(x), np.abs(x - origin)
        finite = np.isfinite(values)
        if not finite.any():
            raise subject.undefined(x[len(x) // 8])
        limit = level(values[finite])
        weight = np.where(finite & (np.abs(values - limit) > 4 * EPS * abs(limit)), np.abs(values - limit), 0.0)
        weight *= distance / distance[-1]
        last = np.flatnonzero(weight > 1e-20 * weight.max()).max(initial=0)
        # Far out, a sudden end is an overflow within the formula, or the end of the search.
        sudden = distance[last] > 1e15 * unit and weight[last] > 1e-6 * weight.max()
        known = 2.0 ** (np.floor(np.log2(distance[last])) + (0 if sudden else 2))
        if not sudden and not finite[last:][distance[last:] < known].all() and weight[last] < 1e-15 * weight.max():
            known = distance[last]  # inf/inf or 0·inf sets in, as in exp(x)/(1 + exp(x))²
        known = min(known, 2.0**OCTAVES) if weight.any() else unit
    return origin + sign * known * 2.0 ** np.arange(-max(3, math.ceil(math.log2(known / unit))), 1)


def grows(subject: Subject, points: Array, sides: Array, room: Array) -> NDArray[np.bool_]:
    """Whether |f| keeps growing toward each point, from the side ±1 on which it has so much room."""
    nearest = np.where(points == 0, 1e-13 * room, 4 * EPS * np.abs(points))
    size = np.abs(subject.values(points[:, None] + (sides * nearest)[:, None] * np.array([1e6, 1e4, 1e2, 1])))
    rises = np.diff(size, axis=1)
    return (nearest < 1e-6 * room) & (rises > 1e-3 * size[:, :-1]).all(axis=1) & (rises[:, 2] > 0.9 * rises[:, 1])


def slivers(fitted: Fit) -> NDArray[np.bool_]:
    """The pieces that have shrunk to almost nothing without following the function: jumps and singular points."""
    edges, widths = fitted.edges, np.diff(fitted.edges)
    tiny = widths < np.maximum(1e5 * EPS * np.abs(edges[1:]), 1e-25 * min(edges[-1] - edges[0], 1e3))
    return tiny & ~(fitted.misfits[:, 0] <= 1e-3 * fitted.sizes[:, 0])


def singular_points(subject: Subject, fitted: Fit) -> Array:
    """Where the fit has closed in on a point at which the function is unbounded."""
    k = np.flatnonzero(slivers(fitted))[:256]
    if not k.size:
        return np.empty(0)
    left, right = fitted.edges[k], fitted.edges[k + 1]
    peaks = zoom(lambda x: -np.nan_to_num(np.abs(subject.values(x)), nan=np.inf, posinf=np.inf), left, right, 5)
    peaks = np.where(left * right <= 0, 0.0, peaks)
    rooms = peaks - fitted.edges[0], fitted.edges[-1] - peaks
    reach = np.where(peaks == 0, np.minimum(1, 1e20 * (right - left)), np.abs(peaks))
    below, above = (
        grows(subject, peaks, np.array(s), np.minimum(r, reach)) for s, r in zip((-1, 1), rooms, strict=True)
    )
    peaks = peaks[below | above]
    peaks = peaks[np.argsort(-np.nan_to_num(np.abs(subject.values(peaks)), nan=np.inf))] if peaks.size else peaks
    is_near = np.abs(peaks - peaks[:, None]) <= 1e-9 * np.abs(peaks)
    return np.sort(peaks[~np.tril(is_near, -1).any(axis=1)])  # the highest of each cluster


def require_values(subject: Subject, fitted: Fit) -> None:
    missing = ~np.isfinite(fitted.sizes[:, 0]) & ~slivers(fitted)
    if missing.any():
        x = even_probes((fitted.edges[missing.argmax()], fitted.edges[missing.argmax() + 1]))
        raise subject.undefined(x[np.argmin(np.isfinite(subject.values(x)))])


def judge(name: str, error: float, size: float, noise: float, tol: float, place: str) -> None:
    """Refuse a fit, or warn of it, unless its error is within the tolerance or the function's own noise."""
    if error > max(0.1 * size, 10 * noise):
        raise SolveError(
            f"{name} could not be followed: it oscillates too fast, or is rough or unbounded, near {place}."
        )
    if error > max(tol * size, 10 * noise):
        warn_accuracy(f"The error of {name} is about {error:.1e} near {place}, which is short of tol = {tol:g}.")
