"""The walk along a branch: the length of each step, the folds between the stations, and where it ends."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from explorer.core import limits
from explorer.core.budget import Budget, TooMuchWork
from explorer.core.checks import Array
from explorer.core.errors import InputError, NoConvergence, SolveError
from explorer.core.iterate.answer import distance
from explorer.core.solvers.families.station import Bearing, Heading, Station

FIRST, LONGEST, SHORTEST = 0.02, 0.2, 1e-8  # steps, in which the span and the size of each unknown count as 1
CROSSING = 2e-5  # the step that may cross another branch. A longer one may have jumped to a branch that passes by
STRIDE = 0.05  # the most of the span in one step
TURN = 0.25  # radians, the most in one step
_SHARES = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Arc:
    """The branch between two stations, which lie so far along the `heading` from the `base`. It has no fold."""

    base: Station
    heading: Heading
    lengths: tuple[float, float]
    ends: tuple[Station, Station]

    def holds(self, p: float) -> bool:
        return min(end.p for end in self.ends) < p < max(end.p for end in self.ends)

    def crossing(self, p: float) -> tuple[float, Station]:
        """The length and the station for a value of the parameter that the arc `holds`."""
        from scipy.optimize import brentq

        known = {s: end.p for s, end in zip(self.lengths, self.ends, strict=True)}
        corrected = cache(lambda s: self.base.corrected(self.heading, s))
        s = brentq(lambda s: (known[s] if s in known else corrected(s)[1]) - p, *self.lengths, xtol=1e-10)
        return s, self.base.settled(replace(self.heading, function=None, rate=1.0), corrected(s)[0], p)

    def split(self, length: float, station: Station) -> list["Arc"]:
        (start, stop), (first, last) = self.lengths, self.ends
        parts = ((start, length), (first, station)), ((length, stop), (station, last))
        return [Arc(self.base, self.heading, *part) for part in parts]


class _TooLong(NoConvergence):
    """The step may have left the branch, or passed over some of it."""


@dataclass
class Walk:
    """From the first station the way that it heads. `obstacle` says why it ended inside the span, if it did."""

    first: Station
    arcs: list[Arc] = field(default_factory=list)
    folds: list[Station] = field(default_factory=list)
    crossings: list[float] = field(default_factory=list)
    obstacle: str = ""
    is_closed: bool = False

    def __post_init__(self) -> None:
        self.last, self._length, self._ranges = self.first, FIRST, 0 * self.first.answer.sizes
        self._least = _least_scales(self.first)

    def run(self) -> "Walk":
        while not (self.obstacle or self.is_closed):
            heading = self._heading()
            if self.last.p == self.last.course.span[heading.rate > 0]:
                break
            try:
                with Budget():
                    self._step(heading)
            except (InputError, SolveError) as failure:
                self._length /= 2 if isinstance(failure, _TooLong) else 3
                least = FIRST / 10 if isinstance(failure, InputError) else SHORTEST  # as at the end of a table
                if self._length < least or isinstance(failure, TooMuchWork):
                    self.obstacle = str(failure).rstrip(".")
            self.obstacle = self.obstacle or self._endless()
        return self

    def _heading(self) -> Heading:
        """An unknown counts by how much it has changed, which suits a temperature near 300, or else by its size."""
        last = self.last
        self._ranges = np.maximum(self._ranges, np.abs(_outline(last) - _outline(self.first)).max(axis=1))
        scales = np.maximum(np.clip(last.answer.sizes, 0.02 * self._ranges, self._ranges), self._least)
        return last.bearing.heading(np.maximum(scales, 1e-6 * scales.max()), last.course.unit(last.p))

    def _step(self, heading: Heading) -> None:
        """Predictor, corrector, and the tests that the step is short enough."""
        last, end = self.last, self.last.course.span[heading.rate > 0]
        rate = max(abs(heading.rate), 1e-300)
        length, rest = min(self._length, STRIDE * heading.unit / rate), abs(end - last.p) / rate
        lands = rest < 1.1 * length
        self._length = length = rest if lands else length
        function, p = last.corrected(heading, length, end if lands else None)
        if not last.course.span[0] <= p <= last.course.span[1]:
            raise _TooLong("The branch leaves the span")
        before, after = last.bearing, Bearing.at(last.solver(heading, p), function, p)
        along, turn = _measured(heading, before, after, length)
        crosses = before.orientation * after.orientation < 0
        if crosses and length > CROSSING:
            raise _TooLong("Another branch is near")
        station = last.settled(replace(heading, function=None) if lands else heading, function, p)
        self._add(Arc(last, heading, (0.0, along), (last, replace(station, heading=heading))))
        if crosses:
            self.crossings.append(_bifurcation(last, heading, length, p))
        self._length = 100 * length if crosses else min(length * min(0.6 * TURN / max(turn, 1e-9), 2), LONGEST)

    def _add(self, arc: Arc) -> None:
        rates = [end.bearing.heading(arc.heading.scales, arc.heading.unit).rate / arc.heading.unit for end in arc.ends]
        turns = rates[0] * rates[1] < 0 and max(map(abs, rates)) > 1e-9
        parts = arc.split(*_fold(arc, rates)) if turns else [arc]
        for k, part in enumerate(parts):
            if (length := self._closing(part)) is not None:
                parts = [*parts[:k], part.split(length, self.first)[0]]
                break
        for part in parts:
            part.ends[1].judged  # noqa: B018, so that a solution which is refused ends the branch before it
        self.arcs += parts
        self.folds += [part.ends[0] for part in parts[1:]]
        self.last = parts[-1].ends[1]
        self.is_closed = self.last is self.first

    def _closing(self, arc: Arc) -> float | None:
        """The length at which the arc passes the first station, if it does."""
        first = self.first
        if not (self.arcs and arc.holds(first.p) and (arc.ends[1].p - arc.ends[0].p) * first.heading.rate > 0):
            return None
        length, station = arc.crossing(first.p)
        gaps = distance(station.answer.function, first.answer.function, first.operator.slots.values).max(axis=0)
        return length if (gaps <= 1e-6 * arc.heading.scales + 100 * first.answer.errors).all() else None

    def _endless(self) -> str:
        if len(self.arcs) >= limits.BRANCH_POINTS:
            return f"It has taken {limits.BRANCH_POINTS} steps, which is the most"
        recent, last = [arc.ends[0] for arc in self.arcs[-20:]], self.last
        if len(recent) == 20 and np.ptp([each.p for each in recent]) < 1e-6 * last.course.unit(last.p):
            earlier = np.max([arc.ends[0].answer.sizes for arc in self.arcs[: len(self.arcs) - 19]], axis=0)
            growth = (last.answer.sizes / np.maximum(earlier, self._least)).max()
            if growth > 3 or (growth > 1.2 and self._length > 1e-2):
                return "The solution grows on and on, while the parameter hardly changes"
        return ""


def _outline(station: Station) -> Array:
    """Each unknown at even points, and its size."""
    function, edges = station.answer.function, station.answer.function.edges
    values = function.at(edges[0] + (edges[-1] - edges[0]) * _SHARES, station.operator.slots.values)
    return np.column_stack([values, station.answer.sizes])


def _least_scales(first: Station) -> Array:
    """Before an unknown has changed, it counts by a share of the change that its rate promises over the span.

    The rate may be 0 by symmetry, so that of a short secant counts too.
    """
    bearing, sizes, values, unit = first.bearing, first.answer.sizes, first.operator.slots.values, first.heading.unit
    change = np.abs(bearing.grid.values(bearing.tangent[:-1] * unit / bearing.tangent[-1])[:, values]).max(axis=(0, 2))
    with suppress(SolveError):
        p = first.p + math.copysign(0.01 * unit, sum(first.course.span) / 2 - first.p)
        nearby = replace(first.corrected(first.heading, 0.0, p)[0], edges=first.answer.function.edges)
        change = np.maximum(change, 100 * distance(nearby, first.answer.function, values).max(axis=0))
    least = np.maximum(np.clip(sizes, 1e-3 * change, 0.1 * change), 1e-6 * sizes)
    return least if least.any() else np.ones_like(least)


def _measured(heading: Heading, before: Bearing, after: Bearing, length: float) -> tuple[float, float]:
    """How far a step went along its heading, and by what angle the branch turned."""
    grid, chord = before.grid, after.w - before.w
    tangent = heading.vector(grid)
    along, cosine = (heading.dual(grid, tangent) @ each for each in (chord, after.tangent))
    turn = math.acos(np.clip(cosine / heading.length(grid, after.tangent), -1, 1))
    turn = max(turn, 2 * heading.length(grid, chord - length * tangent) / length)
    if not turn <= TURN:
        raise _TooLong("The branch has a corner, or ends")
    # Two folds in one step would show as a dip in the slope of the cubic through both ends.
    first, last = heading.rate, after.tangent[-1] / cosine
    bend = 6 * ((first + last) / 2 - chord[-1] / along)
    slopes = (first + (last - first) * _SHARES - bend * _SHARES * (1 - _SHARES)) * np.sign(first)
    if first * last > 0 and slopes.min() < 0.3 * min(abs(first), abs(last)) - 1e-7 * heading.unit and length > CROSSING:
        raise _TooLong("The branch nearly folds")
    return float(along), turn


def _fold(arc: Arc, rates: list[float]) -> tuple[float, Station]:
    """The zero of the parameter's rate along the arc."""
    from scipy.optimize import brentq

    base, heading, known = arc.base, arc.heading, dict(zip(arc.lengths, rates, strict=True))
    station = cache(lambda s: base.settled(heading, *base.corrected(heading, s)))

    def rate(s: float) -> float:
        return known[s] if s in known else station(s).bearing.heading(heading.scales, heading.unit).rate / heading.unit

    s = brentq(rate, *arc.lengths, xtol=1e-7 * arc.lengths[1])
    return s, station(s)


def _bifurcation(base: Station, heading: Heading, length: float, p: float) -> float:
    """Where the orientation changes within a step that ends at p, by bisection while Newton's method allows."""
    ends = [(0.0, base.p), (length, p)]
    with suppress(SolveError):
        for _ in range(10):
            s = (ends[0][0] + ends[1][0]) / 2
            function, p = base.corrected(heading, s)
            ends[int(Bearing.at(base.solver(heading, p), function, p).orientation != base.bearing.orientation)] = s, p
    return (ends[0][1] + ends[1][1]) / 2
