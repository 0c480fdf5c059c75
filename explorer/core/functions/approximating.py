"""From text or a callable to an `Approximation`."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, SolveError, collect_warnings
from explorer.core.formulas.arguments import declared_names, interval
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.printing import brief
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.fields.approximating import TOL as FIELD_TOL
from explorer.core.functions.fields.approximating import of_two_variables
from explorer.core.functions.fit import PROBES, Fit, fit, tail_factors
from explorer.core.functions.piecewise import Piecewise
from explorer.core.functions.survey import (
    Subject,
    Survey,
    grows,
    judge,
    read_function,
    read_subject,
    require_values,
    singular_points,
    slivers,
    survey,
)
from explorer.core.functions.zeros import bracketed, zoom

TOL = 1e-12
_REFITS = 40  # in one search for roots; each sees values that are about 1e-13 times as large


def approximate(
    f: Any, domain: Any, *, variable: str = "x", parameters: Mapping[str, Any] | None = None, tol: float | None = None
) -> Any:
    """Text, a number or a callable as a function with roots, extremes, an integral and a derivative.

    It may be complex, and have kinks, jumps and narrow peaks, but must be bounded. An end of the domain may be infinite
    if f has a limit there. An error above `tol` times the largest |f| gives an `AccuracyWarning`.

    The result is an `Approximation`, or a `FieldApproximation` for a domain such as {"x": (0, 1), "y": (0, 2)}. The
    default `tol` is 1e-12 in one variable, and 1e-10 in two.

    >>> f = approximate("x*exp(-x)", (0, "inf"))
    >>> print(f"{f.argmax():.10f} {f.integral():.10f}", f.roots())
    1.0000000000 1.0000000000 [0.]
    """
    tol = None if tol is None else checks.real("tol", tol, limits.SOLVE_TOL_MIN, limits.SOLVE_TOL_MAX)
    named = domain if isinstance(domain, Mapping) else {variable: domain}
    are_pairs = all(isinstance(ends, tuple | list | np.ndarray) and len(ends) == 2 for ends in named.values())
    if not are_pairs or len(named) not in (1, 2):
        raise checks.refusal("domain", domain, "two ends (a, b) with a < b, or those of one or two variables by name")
    intervals = [interval(ends, parameters) for ends in named.values()]
    if len(named) == 1:
        return _of_subject(read_subject(f, next(iter(named)), parameters), intervals[0], tol or TOL)
    names = declared_names("domain", list(named))
    box = dict(zip(names, map(checks.domain, intervals), strict=True))
    return of_two_variables(read_function(f, names, parameters), box, tol or FIELD_TOL)


class Refittable(Approximation):
    """One whose function is still at hand, and can be looked at more closely where it is small."""

    subject: Subject

    def __reduce__(self) -> tuple[Any, ...]:
        return Approximation, (self._function, self._piece_errors, self.domain, self.name, self.variable)

    @np.errstate(all="ignore")
    def _roots(self, refits: int = _REFITS) -> tuple[Array, list[Domain]]:
        found, stretches = super()._roots()
        found, vague = self._with_cusps(self._polished(found)), list[Domain]()
        for a, b in stretches:
            # A margin, since a root may lie just beyond the last point that is within the error.
            margin = (min(b, self.breaks[-1]) - max(a, self.breaks[0])) / 64
            low, high = max(a - margin, self.domain[0]), min(b + margin, self.domain[1])
            if refits and (low, high) != self.domain and (closer := self._closer((low, high))):
                more, left = closer._roots((refits - 1) // len(stretches))
                found, vague = np.union1d(found[(found < low) | (found > high)], more), vague + left
            else:
                vague.append((a, b))
        return found, vague

    def _closer(self, domain: Domain) -> "Refittable | None":
        """None if the values there are mostly rounding."""
        with suppress(InputError, SolveError), collect_warnings() as cautions:
            closer = approximated(self.subject, domain)
            return None if cautions or not isinstance(closer, Refittable) else closer
        return None

    def _with_cusps(self, found: Array) -> Array:
        """No series gets down to a root like that of √x, but its pieces close in on it."""
        edges, length = self.breaks, np.ptp(self.breaks)
        padded = np.concatenate([edges[:1], edges, edges[-1:]])
        spans = padded[2:] - padded[:-2]
        k = np.flatnonzero(spans < 1e-9 * np.minimum(length, np.abs(edges) + 1e-6 * length))
        if not k.size:
            return found

        def size(x: Array) -> Array:
            return np.abs(self.subject.values(np.clip(x, edges[0], edges[-1])))

        lowest = zoom(size, padded[k], padded[k + 2], 8)
        x = np.where(size(edges[k]) > size(lowest), lowest, edges[k])
        steps = EPS * np.maximum(np.abs(x), spans[k]) * np.array([-4, 4])[:, None]
        falls = (size(x + steps) < 0.7 * size(x + 64 * steps)) | (x + steps < edges[0]) | (x + steps > edges[-1])
        for cusp, span in zip(x[falls.all(axis=0)], spans[k][falls.all(axis=0)], strict=True):
            found = found if (np.abs(found - cusp) <= 2 * span).any() else np.union1d(found, [cusp])
        return found

    def _polished(self, found: Array) -> Array:
        """Where the series is not accurate for its slope, a root is bracketed with the function itself."""
        slopes = Piecewise(self.breaks, self._slopes()[:, None])
        if not found.size or np.iscomplexobj(slopes.coefficients):
            return found
        reach = 8 * self.error_at(found) / np.abs(slopes.at(found, 0))
        gaps = np.diff(np.concatenate([self.breaks[:1], found, self.breaks[-1:]]))
        k = np.flatnonzero((reach > 1e-12 * np.abs(found)) & (reach < np.minimum(gaps[:-1], gaps[1:]) / 2))
        if k.size:
            left, right = found[k] - reach[k], found[k] + reach[k]
            sign, other = np.sign(self.subject.values(np.array([left, right])))
            found[k] = np.where(sign * other < 0, bracketed(self.subject.values, left, right, sign), found[k])
        return found


def _of_subject(subject: Subject, domain: Domain, tol: float) -> Approximation:
    if not subject.trees:
        return approximated(subject, domain, tol)
    formula = Formula(subject.trees[0], (subject.variable,))

    def slope() -> Approximation:
        return _of_subject(read_subject(formula.derivative(), subject.variable, None), domain, tol)

    return approximated(replace(subject, name=brief(formula.tree)), domain, tol, slope)


@np.errstate(all="ignore")
def approximated(
    subject: Subject, domain: Domain, tol: float = TOL, slope: Callable[[], Approximation] | None = None
) -> Approximation:
    """The same for a function that has been read. `slope` makes its derivative."""
    with Budget():
        plan = survey(subject, domain, lambda values: values[-1])
        edges, widths = plan.edges, np.diff(plan.edges)
        for points, side in (edges[:-1], 1), (edges[1:], -1):
            chosen = np.isin(points, plan.breaks)
            _refuse_unbounded(
                subject, points[chosen], partial(grows, subject, sides=np.array(side), room=widths[chosen])
            )
        tries = []
        for aim in tol / 500, 1e-11, 1e-8:  # closing in on noise, as in (1 − cos x)/x², makes it worse
            tries.append(_tried(subject, plan, max(aim, tol / 500)))
            if tries[-1][1].max() <= max(tol, 100 * aim) * tries[-1][2] + 10 * subject.usual_noise(plan.probes):
                break
        function, errors, size = min(tries, key=lambda each: each[1].max())
        own, middles = errors.max(), function.edges[:-1] + np.diff(function.edges) / 2
        noise = np.nan_to_num(subject.noise(middles)) if subject.noise else np.zeros_like(errors)
    judge(subject.name, own, size, noise.max(), tol, subject.place(middles[errors.argmax()]))
    kind = Approximation if subject.noise or subject.probes < PROBES else Refittable
    result = kind(function, errors + noise, domain, subject.name, subject.variable, slope and cache(slope))
    if isinstance(result, Refittable):
        result.subject = subject
    for side in (side for side in (0, -1) if math.isinf(domain[side])):
        beyond = function.edges[side] + (function.edges[side] - function.edges[~side]) * np.array([1.0, 100.0])
        truth, doubt = subject.values(beyond), subject.noise(beyond) if subject.noise else 0
        strays = (np.abs(result(beyond) - truth) > 1e-6 * np.maximum(size, np.abs(truth)) + 100 * doubt).any()
        if subject.noise is None and (strays or np.isinf(result(domain[side]))):
            raise InputError(f"{subject.name} has no limit as {subject.variable} goes to {domain[side]}.", argument="f")
        if strays:  # a formula in a solution is given as far as that solution's pieces reach
            cut = float(function.edges[side])
            result.domain = (result.domain[0], cut) if side else (cut, result.domain[1])
    return result


def _tried(subject: Subject, plan: Survey, aim: float) -> tuple[Piecewise, Array, float]:
    """The series, their errors, and the function's size."""
    scale, most = 0.1 * subject.usual_noise(plan.probes) / aim, limits.FUNCTION_PIECES
    fitted = fit(subject.rows, plan.edges, plan.probes, aim, scale=scale, most=most, open_edges=plan.open_edges)
    _refuse_unbounded(subject, singular_points(subject, fitted), lambda points: np.ones(len(points), bool))
    require_values(subject, fitted)
    function, errors = _without_slivers(fitted)
    return function, errors, float(np.abs(function.samples()).max())


def _without_slivers(fitted: Fit) -> tuple[Piecewise, Array]:
    """The series across a jump overshoots, so it gives way to the value at the end of the piece before it.

    That at a cusp stays, with its error. It is told by a neighbour that changes nearly as much.
    """
    series, narrow = fitted.function.coefficients.copy(), slivers(fitted)
    changes, widths = np.abs(series[:, 0, 1:]).sum(axis=1), np.diff(fitted.edges)
    beside = np.pad(np.where(narrow, 0, changes / widths), 1)
    narrow &= ~(changes < 1e3 * widths * np.maximum(beside[:-2], beside[2:]))
    sound = np.flatnonzero(~narrow)
    for k in np.flatnonzero(narrow) if sound.size else ():
        near = sound[max(int(sound.searchsorted(k)) - 1, 0)]
        series[k] = 0
        series[k, 0, 0] = series[near, 0] @ np.sign(k - near) ** np.arange(series.shape[2])
    size = np.abs(series[:, 0])
    errors = np.where(narrow, 0, tail_factors(size) * fitted.misfits[:, 0]) + 2 * EPS * size.sum(axis=1)
    return Piecewise(fitted.edges, series), errors


def _refuse_unbounded(subject: Subject, points: Array, is_unbounded: Callable[[Array], Any]) -> None:
    if points.size and (found := points[is_unbounded(points)]).size:
        raise InputError(f"{subject.name} is unbounded near {subject.place(found[0])}.", argument="f")
