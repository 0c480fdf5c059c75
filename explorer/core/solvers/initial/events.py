"""Where `until` first holds. A march looks ahead for it, and the problem is then solved on the interval up to there.

So nothing beyond the event matters: the solution may blow up there, or stop being real.
"""

from typing import NamedTuple

import numpy as np

from explorer.core.budget import TooMuchWork
from explorer.core.checks import EPS, Array
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.formulas.tree import Unknown, find
from explorer.core.functions.piecewise import Piecewise
from explorer.core.functions.zeros import dips_and_zeros
from explorer.core.iterate.steps import StepControl
from explorer.core.model.forms import Form
from explorer.core.model.settings import Settings
from explorer.core.solvers.initial.stepping import Stepper
from explorer.core.solvers.initial.track import Step, Track

TOUCH = 1e-13  # a dip that comes this near to zero, for the size of the event's two sides, touches it
_RUNGS = 4.0 ** -np.arange(18, 0, -1)  # no step may be far longer than the way so far, or an early event loses digits


class Event(NamedTuple):
    place: float
    error: float


class _Reached(Exception):
    def __init__(self, event: Event) -> None:
        self.event = event


def first_event(operator: Operator, settings: Settings, origin: float, start: Piecewise | None) -> Event | None:
    """Onward from the origin, or backward if that is the right end. Two resolutions give its error."""
    (a, b), alpha = operator.domain, settings.reference.alpha
    found = []
    for count in node_counts(alpha):
        scout = _Scout(Track(operator, count, alpha, start, [origin]), b if origin < b else a, settings.reference.tol)
        if (event := scout.search()) is None:
            return None
        found.append(event)
    rough, (place, blur) = found
    error = abs(place - rough.place) + blur + 2 * EPS * abs(place)
    if not error < 1e-3 * abs(place - origin):
        raise SolveError(
            f"It is not clear where {operator.model.typed.system.events[0].text} first holds: near"
            f" {operator.where(min(place, rough.place, key=lambda x: abs(x - origin)))} the solution comes within"
            " rounding of that, but may only be approaching it. Choose a level that it crosses."
        )
    return Event(place, error)


class _Scout(Stepper):
    """Each step is measured against itself, since the event may be one of a solution that has become small."""

    def __init__(self, track: Track, end: float, tol: float) -> None:
        super().__init__(track, end, tol, strict=True)
        operator, origin = self.operator, track.edges[0]
        rungs = origin + (end - origin) * _RUNGS
        stops = np.union1d(operator.features.edges, rungs[np.abs(rungs - origin) > 64 * operator.least_width(origin)])
        ahead = [x for x in operator.joined(stops).tolist() if (x - origin) / (end - origin) > 0]
        self.control = StepControl(origin, sorted(ahead, key=lambda x: abs(x - origin)), operator.least_width)
        sides = [side for event in operator.model.system.events for side in (event.left, event.right)]
        self.form = Form(sides, [operator.x])
        self.slots = {u: operator.slot(u) for u in find(Unknown, *sides)}
        self.signs = np.zeros(len(sides) // 2)  # of each event's gap; 0 until it has left any zero at the start
        self.largest = np.zeros(len(sides) // 2)

    def search(self) -> Event | None:
        try:
            self.run()
        except _Reached as reached:
            return reached.event
        except SolveError as failure:
            if isinstance(failure, TooMuchWork) or not self.track.pieces or not (event := self._at_breakdown()):
                raise
            return event
        return None

    def _gaps(self, function: Piecewise, x: Array) -> tuple[Array, Array]:
        """For each event: left − right, and the size of those."""
        values = function.at(x)
        known = self.operator.known(x, values) | {u: values[slot] for u, slot in self.slots.items()}
        sides = np.array([side + 0 * x for side in self.form.values(known)])
        return sides[::2] - sides[1::2], np.abs(sides[::2]) + np.abs(sides[1::2])

    def _accept(self, step: Step, ends: str | None, allowed: Array, foldings: float) -> None:
        x = step.function.sample_points()[0][:: self.control.direction]
        gaps, sizes = self._gaps(step.function, x)
        self.largest = np.fmax(self.largest, np.abs(gaps).max(axis=1))
        events = [self._on_step(step.function, k, x, gaps[k], sizes[k].max()) for k in range(len(gaps))]
        if found := [event for event in events if event]:
            raise _Reached(min(found, key=lambda event: abs(event.place - x[0])))
        super()._accept(step, ends, allowed, foldings)

    def _on_step(self, function: Piecewise, k: int, x: Array, gap: Array, size: float) -> Event | None:
        if not size > 1e-250:  # what underflows has no sign
            return None
        if not self.signs[k]:
            clear = np.flatnonzero(np.abs(gap) > 1e3 * TOUCH * size)
            if not clear.size or clear[0] >= len(x) - 2:
                return None
            self.signs[k], x, gap = np.sign(gap[clear[0]]), x[clear[0] :], gap[clear[0] :]
        if gap[0] * self.signs[k] < -1e3 * TOUCH * size:  # it has jumped across
            return Event(float(x[0]), 0.0)

        def g(y: Array) -> Array:
            return self._gaps(function, y)[0][k]

        low, *inner, high = np.sort(x)
        dips, zeros = dips_and_zeros(g, np.array(inner), (low, high))
        places = np.concatenate([zeros, dips[(np.abs(g(dips)) <= TOUCH * size) & (dips > low) & (dips < high)]])
        places = np.append(places, x[gap * self.signs[k] <= 0])
        if self.control.target == self.control.end and abs(gap[-1]) <= TOUCH * size:
            places = np.append(places, x[-1])
        if not places.size:
            return None
        place = float(places[np.abs(places - x[0]).argmin()])
        # As far back as the gap is lost in rounding, the event might be too.
        back = (x[0] - x[-1]) * 0.5 ** np.arange(60)
        lost = np.abs(g(np.clip(place + back, low, high))) <= 8 * EPS * size
        lost &= np.abs(back) <= abs(place - x[0])
        return Event(place, float(np.abs(back[lost]).max(initial=0)))

    def _at_breakdown(self) -> Event | None:
        """The march may end just short of the event, as that of h' = −√h does."""
        function, edges = self.track.function(), np.array(self.track.edges[-2:])
        before, now = np.abs(self._gaps(function, edges)[0]).T
        rest = np.where((now < before) & (now < 1e-3 * self.largest), now / (before - now), np.inf).min()
        rest *= abs(edges[1] - edges[0])
        return Event(float(edges[1]), 2 * float(rest)) if rest < 1e-6 * abs(edges[1] - self.track.edges[0]) else None
