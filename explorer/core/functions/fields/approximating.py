"""A function of two variables as a patchwork: each strip is fitted along x, and halved until it is resolved along y."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.budget import Budget, spend
from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.checked import CheckedFunction
from explorer.core.formulas.printing import brief
from explorer.core.formulas.tree import Node, Variable
from explorer.core.functions.features import landmarks_along
from explorer.core.functions.fields.approximation import Box, FieldApproximation
from explorer.core.functions.fit import TERMS, even_probes, fit, tail_factors
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import chebyshev_transform, chebyshev_values, locate, merged, spread
from explorer.core.functions.survey import judge

Values = Callable[[Array, Array], NDArray[Any]]  # at points that broadcast; NaN where there are none

TOL = 1e-10
_PROBES = 64  # along each side, and four times as many for a callable
_ROUNDS = 120


@dataclass(frozen=True)
class FieldSubject:
    """A function of two variables, with all that is known of it. x and y are the variables in the patchwork's order."""

    values: Values
    name: str
    domain: Box  # in the user's order
    tree: Node | None = None
    turn: int = 1
    start: Patchwork | None = None  # whose cells hold the breaks that the formula does not show
    noise: Values | None = None  # the error of its values, if it is more than rounding
    exceptions: Sequence[Box] = ()

    def noise_on(self, x: Array, y: Array) -> Array:
        """The most at the outermost nodes of cells, from their ends in x and y. It grows toward a 0/0, as u_r/r."""
        if not self.noise:
            return np.zeros(len(x))
        t = chebyshev_transform(TERMS)[0][[0, -1]]
        across, up = (spread(ends[:, 0], ends[:, 1], t) for ends in (x, y))
        return np.nan_to_num(self.noise(across[:, :, None], up[:, None])).max(axis=(1, 2))

    def place(self, x: float, y: float) -> str:
        return ", ".join(f"{name} = {at + 0.0:.6g}" for name, at in zip(self.domain, (x, y)[:: self.turn], strict=True))


class Bearings(NamedTuple):
    """Of one variable."""

    edges: Array
    probes: Array
    open_edges: Array  # those on which the function has no value


class Strip(NamedTuple):
    span: Array
    base: Array  # the edges that must stay
    most: int  # pieces, for now
    mesh: Array
    series: NDArray[Any]
    errors: Array
    size: float
    along_x: float  # the error that more pieces would lessen
    along_y: float  # and that which halving the strip would


def of_two_variables(f: CheckedFunction, domain: Box, tol: float) -> FieldApproximation:
    subject = FieldSubject(f.unchecked, "f", domain)
    if (formula := f.formula) is None:
        return approximated_field(subject, tol)

    def slope(variable: str) -> FieldApproximation:
        return of_two_variables(replace(f, function=formula.derivative(1, variable)), domain, tol)

    return approximated_field(replace(subject, name=brief(formula.tree), tree=formula.tree), tol, slope)


@np.errstate(all="ignore")
def approximated_field(
    subject: FieldSubject,
    tol: float,
    slope: Callable[[str], FieldApproximation] | None = None,
    more_cells: int = limits.FUNCTION_CELLS,
) -> FieldApproximation:
    """`slope` makes the derivative by a variable."""
    with Budget(limits.EVOLUTION_WORK / 4):
        strips = StripFit(subject, tol).refined(more_cells)
    edges = np.append([strip.span[0] for strip in strips], strips[-1].span[1])
    kind = np.result_type(*{strip.series.dtype for strip in strips})
    function = Patchwork(edges, tuple(s.mesh for s in strips), tuple(s.series.astype(kind) for s in strips))
    errors, (x, y) = np.concatenate([s.errors for s in strips]), (ends.mean(axis=1) for ends in function.ends())
    noise = subject.noise_on(*function.ends())
    k = np.where(errors > 10 * np.maximum(noise, np.median(noise)), errors, 0).argmax()
    size, doubt = max(strip.size for strip in strips), max(noise[k], float(np.median(noise)))
    judge(subject.name, errors[k], size, doubt, tol, subject.place(x[k], y[k]))
    name, exceptions = subject.name, subject.exceptions
    result = FieldApproximation(
        function, errors + noise, subject.domain, name, subject.turn, exceptions, slope and cache(slope)
    )
    if subject.noise and result.error_estimate > max(0.01 * size, 1e3 * float(np.median(errors + noise))):
        k = np.argmax(errors + noise == result.error_estimate)
        warn_accuracy(f"{name} has no correct digit near {subject.place(x[k], y[k])}, where it may be unbounded.")
    return result


class StripFit:
    def __init__(self, subject: FieldSubject, tol: float) -> None:
        self.subject, self.tol = subject, tol
        self.x, self.y = self._bearings(0), self._bearings(1)
        x, y = self.x.probes[:: 1 + len(self.x.probes) // 16, None], self.y.probes[:: 1 + len(self.y.probes) // 16]
        self.size = float(np.nan_to_num(np.abs(subject.values(x, y)), posinf=0).max())
        self.noise = float(np.median(np.nan_to_num(subject.noise(x, y)))) if subject.noise else 0.0

    @property
    def aim(self) -> float:
        return max(self.tol * self.size / 200, self.noise / 2, 1e-300)

    def refined(self, more_cells: int) -> list[Strip]:
        """The worst strips go first."""
        start, edges = self.subject.start, self.y.edges
        edges = merged(start.edges, edges) if start else edges
        strips = []
        for span in np.column_stack([edges[:-1], edges[1:]]):
            base = merged(start.breaks(0, span.mean()), self.x.edges) if start else self.x.edges
            strips.append(self._strip(span, base, base, len(base) + 1))
        most = _cells(strips) + more_cells
        for _ in range(_ROUNDS):
            faults = np.array([max(strip.along_x, strip.along_y) for strip in strips])
            chosen, room = faults > max(self.aim, faults.max() / 30), most - _cells(strips)
            order = np.argsort(-faults)
            chosen[order[np.cumsum([len(strips[k].errors) for k in order]) > room]] = False
            if not chosen.any():
                break
            try:
                strips = [new for k, old in enumerate(strips) for new in (self._bettered(old) if chosen[k] else [old])]
            except InputError:
                if self.noise:  # as for sqrt(u), where u is 0 to within its error
                    break
                raise
        return strips

    def _bearings(self, axis: int) -> Bearings:
        subject = self.subject
        (name, ends), (other, across) = list(subject.domain.items())[:: -subject.turn if axis else subject.turn]
        edges, probes = np.array(ends), even_probes(ends, _PROBES if subject.tree else 4 * _PROBES)
        if subject.tree:
            marks = landmarks_along(subject.tree, Variable(name), ends, [Variable(other)])
            edges, probes = merged(edges, marks.breaks), np.union1d(probes, marks.crowd)
        points = edges[:, None], even_probes(across, 3)
        is_known = np.isfinite(subject.values(*points[:: -1 if axis else 1]))
        if subject.noise:  # u/sin(x) has a value at π, but that is all noise
            noise = subject.noise(*(np.append(edges, probes[::8])[:, None], points[1])[:: -1 if axis else 1])
            is_known &= noise[: len(edges)] <= 1e4 * (np.nan if np.isnan(noise).all() else np.nanmedian(noise))
        return Bearings(edges, probes, edges[~is_known.all(axis=1)])

    def _bettered(self, strip: Strip) -> list[Strip]:
        if strip.along_x >= strip.along_y:
            return [self._strip(strip.span, strip.base, strip.mesh, 2 * strip.most)]
        # Each half keeps every second edge, so that a front which moves does not leave its fine pieces behind.
        (c, d), mesh = strip.span, np.union1d(strip.base, strip.mesh[::2])
        halves = np.array([[c, (c + d) / 2], [(c + d) / 2, d]])
        return [self._strip(half, strip.base, mesh, len(strip.mesh) + 3) for half in halves]

    def _strip(self, span: Array, base: Array, mesh: Array, most: int) -> Strip:
        """One fit along x serves the lines through the nodes in y, and those at which these are checked."""
        (c, d), (t, transform), probes = span, chebyshev_transform(TERMS), self.y.probes
        inset = min(4 * EPS * np.abs(span).max(), (d - c) / 8)
        ends = (span + np.array([inset, -inset]))[~np.isin(span, self.y.open_edges)]
        checked = np.concatenate([ends, probes[(probes > c) & (probes < d)]])
        y = np.concatenate([spread(span[:1], span[1:], t)[0], checked])

        def rows(x: Array) -> NDArray[Any]:
            spend(300 + 0.2 * x.size * y.size)
            return self.subject.values(x[None], y.reshape(-1, *[1] * x.ndim))

        def noise(left: Array, right: Array) -> Array:
            return self.subject.noise_on(np.column_stack([left, right]), span[None]) / 4

        tol, along = self.tol / 1600, self.x
        scale = self.aim / 8 / tol
        fitted = fit(rows, mesh, along.probes, tol, scale=scale, most=most, open_edges=along.open_edges, noise=noise)
        lines = fitted.function.coefficients
        if not np.isfinite(lines).all():
            piece, row, _ = np.argwhere(~np.isfinite(lines))[0]
            x = spread(fitted.edges[[piece]], fitted.edges[[piece + 1]], t)[0]
            place = self.subject.place(x[np.argmin(np.isfinite(rows(x)[row]))], y[row])
            raise InputError(f"{self.subject.name} is not finite, or not real, at {place}.", argument="f")
        series = transform @ lines[:, :TERMS]
        sizes, size = np.abs(series), float(fitted.sizes.max())
        self.size = max(self.size, size)
        gaps = np.abs(chebyshev_values(locate(span, checked)[1], TERMS) @ series - lines[:, TERMS:]).sum(axis=2)
        misfits = np.maximum(sizes[:, -3:].sum(axis=2).max(axis=1), gaps.max(axis=1, initial=0) / 4)
        bounds, stretch = sizes.sum(axis=(1, 2)), np.abs(span).max() / (d - c)
        # As in `fit`: rounding a point moves its value by the slope, and no series can follow that.
        blur = sizes[:, 1:].sum(axis=(1, 2)) * stretch
        blur += sizes[:, :, 1:].sum(axis=(1, 2)) * np.abs(fitted.edges[1:]) / np.diff(fitted.edges)
        rounding = EPS * (120 * blur + 16 * bounds)
        in_x, in_y = (
            misfit * np.where(misfit > rounding, tail_factors(sizes.sum(axis=axis)), 2)
            for axis, misfit in ((1, fitted.misfits.max(axis=1)), (2, misfits))
        )
        doubts = 4 * noise(fitted.edges[:-1], fitted.edges[1:]) if in_y.max() > self.aim else 0
        along_x = in_x.max(initial=0, where=fitted.rough) if len(in_x) >= most else 0
        along_y = in_y.max(initial=0, where=(misfits > rounding) & (in_y > doubts)) if 256 * EPS * stretch < 1 else 0
        errors = np.maximum(in_x, in_y) + 2 * EPS * bounds
        return Strip(span, base, most, fitted.edges, series[:, None], errors, size, along_x, along_y)


def _cells(strips: Sequence[Strip]) -> int:
    return sum(len(strip.errors) for strip in strips)
