"""What the quadrature of each integral must know in advance: where its kernel bends, peaks or is singular."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array, Domain
from explorer.core.discretise.singularities import ANY, Singularity, split_kernel
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import differentiate, switches
from explorer.core.formulas.evaluation import Program, evaluate
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import NONLINEAR, degrees, free_variables, is_leaf, known_parts
from explorer.core.formulas.tree import (
    EIGENVALUE,
    ZERO,
    Integral,
    Node,
    Number,
    Unknown,
    Variable,
    bind,
    call,
    divide,
    is_complex,
    negate,
    substitute,
    walk,
)
from explorer.core.functions.features import HALVINGS, find_features, stacked
from explorer.core.functions.fit import closing_in, even_probes, resolve
from explorer.core.functions.piecewise import merged
from explorer.core.functions.zeros import bracketed
from explorer.core.model.forms import Form, Known
from explorer.core.model.model import Model

Spans = tuple[tuple[Variable, Domain], ...]  # the range of each variable, the outermost first

_LINES = np.array([0.0137, 0.2871, 0.5309, 0.7643, 0.9911])  # the kernel is studied along these shares of the domain
_DEEP = 0.7 * 2.0 ** -np.arange(1, 81)


@dataclass(frozen=True)
class Kernel:
    """The integral of `body` over s, as a function of the `outer` variables."""

    body: Form
    outer: list[Variable]
    places: Program  # the two limits, then the centres: values of s that move with the outer variables
    offsets: list[Array]  # cuts around each centre
    bends: Program | None  # functions of the outer variables and s, at whose zeros the kernel has other kinks or jumps
    edges: Array  # cuts that do not move
    sections: list[Node]  # the kernel at some fixed s, for the mesh in x
    argument: str
    singularities: tuple[Singularity, ...]
    singular_places: Program

    @cached_property
    def plain(self) -> bool:
        """Whether the body holds an unknown at s itself, or an inner integral."""
        return any(not isinstance(u, Unknown) or u.at == self.body.variables[-1:] for u in self.body.leaves)

    @cached_property
    def warped(self) -> bool:
        """Whether it holds one at some other point that moves with s, as u(x − s²)."""
        s = self.body.variables[-1]
        return any(isinstance(u, Unknown) and u.at != (s,) and s in free_variables(u) for u in self.body.leaves)

    def is_unbounded_at(self, place: Node) -> bool:
        return any(each.place is place and each.power < 0 for each in self.singularities)

    def kinks(self, outer: list[Array], low: Array, high: Array, centres: list[Array]) -> Array:
        return _zeros(self.bends, outer, low, high, centres)


def study_kernels(model: Model) -> dict[Integral, Kernel]:
    kernels: dict[Integral, Kernel] = {}
    ranges = tuple(zip(model.system.variables, model.domain, strict=True))
    given = {p: value for p, value in model.scalars.items() if p is not EIGENVALUE}

    def study(form: Form, spans: Spans, argument: str) -> None:
        for leaf in form.leaves:
            if isinstance(leaf, Integral) and leaf not in kernels:
                kernels[leaf] = kernel = _study(bind(leaf, given), spans, argument)
                study(kernel.body, (*spans, (leaf.variable, (kernel.edges[0], kernel.edges[-1]))), argument)

    study(model.structure.equations, ranges, "equation")
    study(model.structure.conditions, ranges, "conditions")
    return kernels


@lru_cache(maxsize=32)
def _study(integral: Integral, ranges: Spans, argument: str) -> Kernel:
    s, outer, x, spans = integral.variable, free_variables(integral), ranges[0][0], dict(ranges)
    if s in outer:
        raise InputError(f"In {to_text(integral)}, give the variable of integration a new name.", argument=argument)
    span = _span(integral, outer, spans, argument)
    lines = {name: spans[name][0] + _LINES * (spans[name][1] - spans[name][0]) for name in outer}
    typed = [part for part in known_parts([integral.body]) if s in free_variables(part)]
    candidates = [integral.upper, integral.lower, *[x] * (x in outer), *_centres(typed, s)]
    singularities, exact, smooth = split_kernel(integral, candidates if typed else [], lines)
    body = Form([exact], [*outer, *(each.distance for each in singularities), s])
    singular_places = Program([each.place for each in singularities], outer)
    _refuse_singular(integral, _mixed(typed, s), x, lines, singular_places, argument)

    parts = known_parts([smooth])
    alone, mixed = [part for part in parts if free_variables(part) == [s]], _mixed(parts, s)
    fixed = [float(evaluate(centre)) for centre in _centres(mixed, s) if not free_variables(centre)]
    moving, places, bends = _marks(integral, mixed, x)

    # A kernel in both variables is also seen along lines of fixed x and of fixed s, through any peak that it has.
    sections = [part for part in parts if free_variables(part) == [x]]
    if outer == [x]:
        peaks = [float(evaluate(c)) for c in _centres(mixed, x) if not free_variables(c)]
        peaks = [c for c in peaks if spans[x][0] < c < spans[x][1] and c != 0]
        alone += [substitute(part, {x: Number(c)}) for part in mixed for c in peaks]
        through = [*span, *(c for c in fixed if span[0] < c < span[1] and c != 0)]
        sections += [substitute(part, {s: Number(c)}) for part in mixed for c in through]
    edges = _fixed_edges(alone, s, span)

    finest, widest = np.full(len(moving), np.inf), np.inf
    for line, marks, kinks in _along(lines, places, bends) if mixed else ():
        widths, wide = _survey(mixed, line, s, marks, merged(edges, kinks))
        finest, widest = np.minimum(finest, widths), min(widest, wide)
    length = span[1] - span[0]
    if widest < length / 2:
        edges = merged(edges, np.linspace(*span, int(min(length / widest, 1024)) + 2))
    reach = [length * HALVINGS[(length * HALVINGS >= w / 2) & (length * HALVINGS < widest)] for w in finest]
    offsets = [np.concatenate([-steps, [0.0], steps]) for steps in reach]
    return Kernel(body, outer, places, offsets, bends, edges, sections, argument, singularities, singular_places)


def _mixed(parts: list[Node], s: Variable) -> list[Node]:
    """The parts in both s and an outer variable."""
    return [part for part in parts if s in free_variables(part) and free_variables(part) != [s]]


def _marks(integral: Integral, mixed: list[Node], x: Variable) -> tuple[list[Node], Program, Program | None]:
    """The centres that move, and the `places` and `bends` of a `Kernel`."""
    s, outer = integral.variable, free_variables(integral)
    moving = [centre for centre in _centres(mixed, s) if free_variables(centre)]
    if mixed and x in outer and x not in moving:
        moving.append(x)
    curved = [g for g in switches(*mixed) if degrees([g], lambda node: node is s)[g] == NONLINEAR]
    places = Program([integral.lower, integral.upper, *moving], outer)
    return moving, places, Program(curved, [*outer, s]) if curved else None


def _along(
    lines: dict[Variable, Array], places: Program, bends: Program | None
) -> Iterator[tuple[dict[Variable, Any], Array, Array]]:
    """For each line: the values of the outer variables, the places, and the kinks."""
    for k in range(len(_LINES)):
        line = {name: values[k] for name, values in lines.items()}
        marks = np.array(places(*line.values()), dtype=float)
        low, high, *others = np.r_[np.sort(marks[:2]), marks[2:]].reshape(-1, 1, 1)
        yield line, marks, _zeros(bends, [np.array([value]) for value in line.values()], low, high, others)[0]


def _span(integral: Integral, outer: list[Variable], spans: dict[Variable, Domain], argument: str) -> Domain:
    """The least interval that holds the limits."""
    shares = np.linspace(0, 1, 257)
    values: dict[Node, Any] = {name: np.interp(shares, [0, 1], spans[name]) for name in outer}
    ends = np.concatenate([np.ravel(evaluate(limit, values)) for limit in (integral.lower, integral.upper)])
    if not np.isfinite(ends).all():
        raise InputError(f"The limits of {to_text(integral)} must be finite.", argument=argument)
    low, high = float(ends.min()), float(ends.max())
    return (low, high) if low < high else (low, low + max(abs(low), 1.0))


def _centres(parts: Sequence[Node], s: Variable) -> list[Node]:
    """The zero in s of each largest affine sub-formula, such as the x/2 of exp(−(2s − x)²) or the x of min(x, s)."""
    trees = [*parts, *switches(*parts)]
    degree = degrees(trees, lambda node: node is s)
    affine = [node for node in walk(*trees, stop=lambda node: degree[node] < NONLINEAR) if degree[node] == 1]
    centres = (divide(negate(substitute(g, {s: ZERO})), differentiate(g, s)) for g in affine if g not in parts)
    centres = (call("real", centre) if is_complex(centre) else centre for centre in centres)
    return list(dict.fromkeys(centre for centre in centres if not any(map(is_leaf, walk(centre)))))


def _zeros(bends: Program | None, outer: list[Array], low: Array, high: Array, centres: list[Array]) -> Array:
    """Where the bends change sign between the limits: a row for each outer point, filled up with `low`."""
    found = [np.empty((len(low), 0))]
    if bends is None:
        return found[0]
    s = np.hstack([low + (high - low) * np.linspace(0, 1, 8 * limits.KERNEL_KINKS), *centres])
    s = np.sort(np.fmin(np.fmax(s, low), high), axis=1)
    for j, values in enumerate(bends(*(column[:, None] for column in outer), s)):
        positive = values > 0
        row, k = np.nonzero(positive[:, 1:] != positive[:, :-1])
        rank = np.arange(len(row)) - row.searchsorted(row)
        if rank.max(initial=0) >= limits.KERNEL_KINKS:
            raise TooMuchWork("a kernel has too many kinks or jumps")
        columns = [column[row, None] for column in outer]
        zeros = bracketed(partial(_is_positive, bends, j, columns), s[row, k], s[row, k + 1], positive[row, k])
        found.append(np.repeat(low, rank.max(initial=-1) + 1, axis=1))
        found[-1][row, rank] = zeros
    return np.hstack(found)


def _is_positive(bends: Program, j: int, outer: list[Array], s: Array) -> Array:
    return 1.0 * (bends(*outer, s)[j] > 0)


def _fixed_edges(parts: list[Node], s: Variable, span: Domain) -> Array:
    """A mesh for the factors in s alone, graded all the way to any singular point."""
    features = find_features(tuple(parts), s, span, {})
    if len(features.edges) == 2:
        return features.edges
    points = np.concatenate([span, features.breaks[:64]])
    probes = _closing_in(points, span)
    return resolve(stacked(parts, s), features.edges, probes, 1e-12)


def _closing_in(points: Array, span: Domain) -> Array:
    return np.union1d(closing_in(points, span, _DEEP), even_probes(span, 256))


def _survey(
    parts: list[Node], line: dict[Variable, Any], s: Variable, marks: Array, edges: Array
) -> tuple[Array, float]:
    """Along one line: the width that the kernel needs beside each centre, and the most that it allows anywhere."""
    low, high = sorted(marks[:2])
    centres, unlimited = marks[2:], np.full(len(marks) - 2, np.inf)
    if not low < high:
        return unlimited, np.inf
    program = Program(parts, [*line, s])
    start = merged(merged(np.array([low, high]), centres), edges)
    probes = _closing_in(np.concatenate([[low, high], centres[np.isfinite(centres)]]), (low, high))
    mesh = resolve(lambda y: np.array([row + 0 * y for row in program(*line.values(), y)]), start, probes)
    widths = np.diff(mesh)
    is_new = ~(np.isin(mesh[:-1], start) & np.isin(mesh[1:], start))
    if not is_new.any():
        return unlimited, np.inf
    beside = is_new & (np.abs(mesh[:-1] + widths / 2 - centres[:, None]) < 4 * widths)
    elsewhere = widths[is_new & ~beside.any(axis=0)]
    widest = max(np.median(elsewhere), widths.max() / 4) if elsewhere.size else np.inf
    return np.where(beside, widths, np.inf).min(axis=1), float(widest)


def _refuse_singular(
    integral: Integral, mixed: list[Node], x: Variable, lines: dict[Variable, Array], weak: Program, argument: str
) -> None:
    """Refuse a kernel that keeps growing as s nears a point that moves with x, unless that is one of the `weak`."""
    if not (mixed or x in free_variables(integral.body)):
        return
    body = Form([integral.body], [*lines, integral.variable])
    for line, marks, kinks in _along(lines, *_marks(integral, mixed, x)[1:]):
        low, high = sorted(marks[:2])
        distances = max(high - low, abs(low), abs(high)) * np.array([1e-8, 1e-11, 1e-14])
        centres = np.r_[marks[2:], kinks, [line[x]] if x in line else []]
        apart = (np.abs(centres[:, None] - np.array(weak(*line.values()))) > distances[1]).all(axis=1)
        s = centres[apart & (centres >= low) & (centres <= high), None, None] + np.array([[-1.0], [1.0]]) * distances
        known: Known = {**dict.fromkeys([*body.leaves, EIGENVALUE], ANY), **line, integral.variable: s}
        size = np.abs(body(known)[0][0] + 0 * s)
        growing = (size[..., 1] > 1.1 * size[..., 0]) & (size[..., 2] > 1.1 * size[..., 1]) & (size[..., 0] > 0)
        if (growing & (s[..., 2] > low) & (s[..., 2] < high)).any():
            name = integral.variable.name
            raise InputError(
                f"{to_text(integral)} has a singular kernel that cannot be integrated. It may grow as a logarithm or as"
                f" a power above −1, toward a limit, {name} = {x.name} or the zero of a formula that is linear in"
                f" {name}. Principal values and finite parts are out of scope.",
                argument=argument,
            )
