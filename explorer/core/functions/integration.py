"""Definite integrals, with ends that may be singular or infinite."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.functions.fit import Fit, fit
from explorer.core.functions.piecewise import merged
from explorer.core.functions.series import remainder
from explorer.core.functions.survey import (
    Subject,
    Survey,
    grows,
    read_end,
    read_subject,
    require_values,
    singular_points,
    slivers,
    survey,
)
from explorer.core.functions.waves import wave_tail

TOL = 1e-10
_RUNGS = 2.0 ** -np.arange(1, 101)


class Total(NamedTuple):
    value: Any
    error: float
    mass: float  # ∫ |f|
    trouble: float  # where most of the error comes from


def integrate(
    f: Any, a: Any, b: Any, *, variable: str = "x", parameters: Mapping[str, Any] | None = None, tol: float = TOL
) -> Any:
    """The integral of f from a to b. The ends may be infinite, and f may be singular, or oscillate without end.

    f is text, a number or a callable, real or complex. Text is searched for peaks and jumps of any width; a callable
    is only sampled. The result is mostly right to rounding, relative to ∫|f|. If its error may exceed `tol` times that,
    it comes with an `AccuracyWarning`. An integral that diverges, or has no trustworthy digit, is a `SolveError`.

    >>> print(f"{integrate('exp(-(x - 116)^2)', 0, 'inf') ** 2:.12f}", f"{integrate('1/sqrt(1 - x^2)', -1, 1):.12f}")
    3.141592653590 3.141592653590
    """
    a, b = read_end("a", a, parameters), read_end("b", b, parameters)
    tol = checks.real("tol", tol, limits.SOLVE_TOL_MIN, limits.SOLVE_TOL_MAX)
    with np.errstate(all="ignore"), Budget():
        return integral(read_subject(f, variable, parameters), a, b, tol)


def integral(subject: Subject, a: float, b: float, tol: float = TOL) -> Any:
    """The same for a function that has been read."""
    if a == b:
        return 0.0
    if math.isfinite(a) and math.isfinite(b) and math.isinf(b - a):
        raise InputError("The interval is too long for floats. Use an infinite end.", argument="b")
    value, error, mass, trouble = _total(subject, (min(a, b), max(a, b)), tol)
    if not error <= tol * mass and math.isinf(b - a) and subject.noise is None:
        waves = _total_of_waves(subject, (min(a, b), max(a, b)), tol)
        value, error, mass, trouble = waves if waves.error < error else (value, error, mass, trouble)
    where = f"toward {subject.variable} = {trouble}" if math.isinf(trouble) else f"near {subject.place(trouble)}"
    if math.isinf(error):
        raise SolveError(f"The integral of {subject.name} diverges {where}, or converges too slowly to tell.")
    if not error <= tol * mass and not error < 0.1 * abs(value):
        raise SolveError(
            f"No digit of the integral can be trusted: {subject.name} oscillates too fast, decays too slowly or is too"
            f" rough {where}."
        )
    if error > tol * mass:
        warn_accuracy(f"The integral may be off by {error:.1e}, because {subject.name} is hard to follow {where}.")
    if not mass and subject.sampled is None and subject.noise is None:
        warn_accuracy(
            f"{subject.name} was 0 wherever it was sampled. If it has a narrow peak, type it as text or close in on it."
        )
    return np.asarray(value if a < b else -value).item() + 0.0


def _total(subject: Subject, domain: Domain, tol: float) -> Total:
    plan = survey(subject, domain)
    ladders = _ladders(subject, plan.edges, plan.breaks)
    fitted = _fitted(subject, plan, ladders, tol)
    if (found := singular_points(subject, fitted)).size:
        plan = plan._replace(edges=merged(plan.edges, found))
        found = plan.edges[np.abs(plan.edges - found[:, None]).argmin(axis=1)]
        ladders = _ladders(subject, plan.edges, np.union1d(plan.breaks, found))
        fitted = _fitted(subject, plan, ladders, tol)
    require_values(subject, fitted)

    edges, widths = fitted.edges, np.diff(fitted.edges)
    middles = edges[:-1] + widths / 2
    pieces, masses, errors = (
        np.nan_to_num(part, posinf=0, neginf=0)
        for part in (fitted.function.integrals()[:, 0], fitted.sizes[:, 0] * widths, fitted.misfits[:, 0] * widths)
    )
    errors = np.where(slivers(fitted), masses, errors)
    noise = errors + EPS * masses + (subject.noise(middles) * widths if subject.noise else 0)
    value, troubles = pieces.sum(), list[tuple[float, float]]()
    for point, rungs in [*ladders, *((math.copysign(math.inf, tail[1] - tail[0]), tail) for tail in plan.tails)]:
        terms, noises = _by_rung(rungs, middles, pieces), _by_rung(rungs, middles, noise)
        on_ladder = (middles > rungs.min()) & (middles < rungs.max())
        if subject.noise and math.isinf(point) and (rest := _dying(subject, rungs)) is not None:
            troubles.append((rest, point))
        elif _by_rung(rungs, middles, masses)[-1] > 1e-17 * masses.sum():
            more, error = remainder(terms, noises)
            value, troubles = value + more, [*troubles, (error, point)]
            errors[on_ladder & ~fitted.rough] = 0  # as far as they matter, these are in the remainder's error
    is_bias = fitted.rough | slivers(fitted)  # the other errors are of rounding, and add up at random
    troubles.append((errors[is_bias].sum() + np.hypot.reduce(np.where(is_bias, 0, errors)), middles[errors.argmax()]))
    error = sum(error for error, _ in troubles)
    telling = masses[masses > 1e3 * noise].sum() > 0.1 * masses.sum()  # by pieces, as a weight magnifies a tail's noise
    is_noise = not telling and error < noise.sum() and subject.noise is not None
    return Total(value, 0.0 if is_noise and not fitted.rough.any() else error, masses.sum(), max(troubles)[1])


def _dying(subject: Subject, rungs: Array) -> float | None:
    """A bound on the rest, if a solution's last rung shows a decay too fast to extrapolate, as that of x⁸ exp(−x)."""
    sizes = np.abs(subject.values(np.linspace(rungs[-2], rungs[-1], 33)))
    last = sizes[-6:].max()
    return float(last * abs(rungs[-1] - rungs[-2]) / 32) if last < 1e-3 * sizes.max() else None


def _total_of_waves(subject: Subject, domain: Domain, tol: float) -> Total:
    """The part that holds all breaks is integrated as usual, and each tail as one that oscillates."""
    origin = min(max(0.0, domain[0]), domain[1])
    start = 2 * max(0.5, np.abs(survey(subject, domain).breaks - origin).max(initial=0), 1e-9 * abs(origin))
    rungs = {end: origin + math.copysign(start, end) * 2.0 ** np.arange(64) for end in domain if math.isinf(end)}
    tails = [Total(*wave_tail(subject, each), end) for end, each in rungs.items()]
    a, b = (rungs[end][0] if end in rungs else end for end in domain)
    parts = tails if any(math.isinf(tail.error) for tail in tails) else [_total(subject, (a, b), tol), *tails]
    value, error, mass, _ = map(sum, zip(*parts, strict=True))
    return Total(value, error, mass, max(parts, key=lambda part: part.error).trouble)


def _ladders(subject: Subject, edges: Array, points: Array) -> list[tuple[float, Array]]:
    """For each side of a point on which the function is unbounded: edges whose distances from the point halve."""
    widths = np.diff(edges)
    at, sides, room = np.r_[edges[:-1], edges[1:]], np.repeat([1.0, -1.0], len(widths)), np.tile(widths, 2)
    chosen = np.isin(at, points)
    if not chosen.any():
        return []
    at, sides, room = at[chosen], sides[chosen], room[chosen]
    singular = grows(subject, at, sides, room)
    ladders = []
    for point, side, width in zip(at[singular], sides[singular], room[singular], strict=True):
        steps = 2.0 ** np.floor(np.log2(width)) * _RUNGS  # powers of 2, so that the edges are not rounded
        rungs = point + side * steps[steps > max(4096 * EPS * abs(point), 1e-290)]
        values = np.abs(subject.values(rungs))
        ladders.append((point, rungs[: max(3, int(np.argmin(np.append(values < 1e290, False))))]))
    return ladders


def _fitted(subject: Subject, plan: Survey, ladders: list[tuple[float, Array]], tol: float) -> Fit:
    """The function is taken as 0 between each singular point and its last rung."""
    gaps = np.sort([[point, rungs[-1]] for point, rungs in ladders], axis=None)

    def rows(x: Array) -> NDArray[Any]:
        return np.where(gaps.searchsorted(x) % 2, 0, subject.rows(x)) if ladders else subject.rows(x)

    edges = np.union1d(plan.edges, np.concatenate([rungs for _, rungs in ladders])) if ladders else plan.edges
    open_edges = np.concatenate([plan.open_edges, gaps])
    scale = 0 if plan.tails else 1e3 * subject.usual_noise(plan.probes) * np.ptp(edges) / tol
    most = limits.FUNCTION_PIECES
    within = partial(fit, rows, edges, plan.probes, mean=True, scale=scale, most=most, open_edges=open_edges)
    fitted = within(1e-5 * tol)
    if fitted.rough.any() and np.setdiff1d(plan.open_edges, gaps).size:
        # Closing in on a 0/0, as of (1 − cos x)/x², finds ever more noise.
        return next((loose for aim in (tol, 100 * tol) if not (loose := within(aim)).rough.any()), fitted)
    return fitted


def _by_rung(rungs: Array, middles: Array, amounts: NDArray[Any]) -> NDArray[Any]:
    """The sums of the pieces' amounts between neighbouring rungs, in the order of the rungs."""
    step = 1 if rungs[0] < rungs[1] else -1
    return np.add.reduceat(np.append(amounts, 0), middles.searchsorted(rungs[::step]))[:-1][::step]
