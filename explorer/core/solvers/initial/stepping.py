"""The first pass of a march, which chooses the steps."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.breakdown import UNBOUNDED, breakdown, roughness, unbounded_start
from explorer.core.diagnose.conditioning import require_regular
from explorer.core.diagnose.second_solution import refuse_if_branching
from explorer.core.discretise.element import TAIL
from explorer.core.discretise.meshing.cuts import hidden_pulses, kinks, nearest_kink
from explorer.core.errors import NoConvergence, SolveError, Undefined
from explorer.core.iterate.steps import REVIEW, StepControl
from explorer.core.solvers.initial.estimate import estimate
from explorer.core.solvers.initial.growth import GROWTH, growth
from explorer.core.solvers.initial.track import Step, Track

ORDER = 16  # at which a step's tail is taken to fall with its width
SCOUTED = 16  # the most rough steps that are taken ahead


class Stepper:
    """A step's tails are measured against the whole solution so far or, if `strict`, against the step's own end."""

    def __init__(self, track: Track, end: float, tol: float, strict: bool) -> None:
        self.track, self.operator, self.strict = track, track.operator, strict
        self.scouted = False
        self.lenient: set[float] = set()  # the stops up to which even a strict march is measured against the whole
        self.tol = max(min(tol * 0.01, 1e-14) if strict else tol * 0.1, 4 * EPS)
        self.peaks = np.zeros(len(track.operator.slots.pairs))
        origin, features, least_width = track.edges[0], self.operator.features, self.operator.least_width
        direction = 1 if end > origin else -1
        ahead = [x for x in features.edges[::direction].tolist() if (x - origin) * direction > 0]
        self.control = StepControl(
            origin, [x for x in ahead if x == end or abs(x - origin) > least_width(x)], least_width
        )
        self.rough = np.array([origin, end, *features.breaks])  # where a formula may be singular or jump

    def run(self) -> Track:
        control, track = self.control, self.track
        while not control.finished:
            target = control.propose()
            # Radau nodes damp stiff components. Gauss nodes stay clear of an end where a formula is singular or jumps.
            ends = None if control.aims or target in self.rough else "right"
            try:
                step = track.attempt(target, ends, self.tol)
            except NoConvergence as failure:
                self._fail(failure)
                continue
            tails, foldings = step.equations.tails(step.z)[0], growth(step)
            inflated = self.operator.branch_power and foldings > GROWTH  # which would excuse a rough start
            if not inflated and (tails <= 1e-2 * step.peaks)[self.operator.slots.values].all():
                self.peaks = np.maximum(self.peaks, step.peaks)  # a rejected step tells the size too
            allowed = self._allowed(step)
            excess = (tails / allowed)[self.operator.slots.controlled].max()
            if control.narrowest:
                self._require_mild(step, excess)
            elif (kink := self._kink(step)) is not None:
                control.aim_at(kink)
                continue
            elif (excess := self._judged(step, excess)) > 1 or foldings > 2 * GROWTH:
                control.reject(excess, *((power, 1e-4) if (power := self._start_power) else (ORDER,)))
                self._scout_if_noisy()
                continue
            self._accept(step, ends, allowed, foldings)
        return track

    @property
    def _start_power(self) -> float | None:
        """That with which the solution may start on this step, under a weakly singular kernel."""
        return self.operator.branch_power if self.control.x in self.rough else None

    def _note_size(self, step: Step, tails: Array) -> bool:
        """Whether a step is good to two digits. If so it tells the solution's size, even though it is rejected."""
        if resolved := bool((tails <= 1e-2 * step.peaks)[self.operator.slots.values].all()):
            self.peaks = np.maximum(self.peaks, step.peaks)
        return resolved

    def _scout_if_noisy(self) -> None:
        """Learn the size from one rough step to each stop ahead, once tails no longer fall as the steps shrink.

        Before a source such as 1 + tanh(x) is switched on, the solution is only its rounding, which no step resolves.
        """
        track, stops, excesses = self.track, self.control.stops, self.control.rejections
        # To a strict march a singular start looks like noise, and noise may show only in steps that get nowhere.
        stagnant = len(excesses) > 1 and excesses[-1] >= excesses[-2] / 30
        if self.strict:
            stalled = len(track.pieces) > 40 and abs(self.control.x - track.edges[0]) < 1e-9 * self.operator.length
            stagnant = stalled or (stagnant and self.control.x not in self.rough)
        if self.scouted or len(stops) < 2 or not stagnant:
            return
        self.scouted, foldings, before = True, 0.0, self.peaks
        scout = replace(track, edges=[*track.edges], pieces=[*track.pieces], ends=[*track.ends])
        with suppress(NoConvergence):
            for stop in stops[:SCOUTED]:
                step = scout.attempt(stop, None, 1e-3)
                foldings += growth(step)  # a size that comes from growth would excuse errors that grow as well
                if foldings > GROWTH or not self._note_size(step, step.equations.tails(step.z)[0]):
                    return
                scout.accept(step, None)
                if (step.peaks > 100 * before)[self.operator.slots.values].any():
                    self.lenient.add(stop)

    def _fail(self, failure: NoConvergence) -> None:
        control, started = self.control, bool(self.track.pieces)
        # On a step that moves nothing, Newton's method would seem to converge although no highest derivative fits.
        idle = self.operator.structure.implicit and control.width < 1e-30 * self.operator.length
        if not started and (control.narrowest or idle):
            raise failure
        if control.narrowest or (self.operator.linear and isinstance(failure, Undefined) and self.peaks.max() > 1e280):
            raise self._breakdown(failure) from None
        control.fail(4 if started or control.width > 1e-4 * self.operator.length else 1000)

    def _allowed(self, step: Step) -> Array:
        """The tail that each slot may have."""
        x, scales, noise = self.control.x, np.maximum(self.peaks, step.peaks), 2 * step.noise
        is_lenient = self.lenient and not self.lenient.isdisjoint(self.control.stops)
        if self.strict and not is_lenient:  # no rounding counts that comes from values far larger than the last
            last = np.abs(step.equations.values(step.z)[0, :, -self.track.count // 3 :]).max(axis=1)
            noise = noise * np.where(step.peaks > 100 * step.noise, np.minimum(1, 10 * last / step.peaks), 1)
            if np.abs(self.rough - x).min() > 1e-6 * self.operator.length * bool(self.track.pieces):
                scales = last
        if not self.operator.structure.is_differential:  # the points of an integral are rounded to floats
            noise = noise + 4 * EPS * abs(x) / self.control.width * np.ptp(step.equations.values(step.z)[0], axis=1)
            noise = noise + self.operator.blur(x, self.control.width) * step.peaks
        tol = max(self.tol / 100, 4 * EPS) if self._start_power else self.tol  # a power errs by far more than its tail
        return tol * self.operator.scales(scales) + noise + 1e-290

    def _kink(self, step: Step) -> float | None:
        """Where the step should end instead, since the solution trips a switch there."""
        control, target = self.control, self.control.target
        if 0 < control.aims < 8:  # both resolutions would share the error of a kink that is slightly misplaced
            better = nearest_kink(self.operator, step.function, target, 1e-6 * (control.x - target))
            room = min(1e-3 * control.width, abs(control.stop - target) - control.least)
            if EPS * abs(target) < abs(better - target) < room:
                return better
        bends = kinks(self.operator, step.function)
        return float(bends[:: control.direction][0]) if bends.size else None

    def _judged(self, step: Step, excess: float) -> float:
        if hidden_pulses(self.operator, step.function)[0]:
            return max(excess, 1e6)
        earlier = self.control.rejections
        stagnant = len(earlier) > 5 and earlier[0] < 2 * excess < 1e-8 / self.tol
        if stagnant and not self.operator.structure.is_differential:
            self.tol *= 4 * excess  # the rounding in an integral over the past does not shrink with the step
            return 0.0
        return excess

    def _require_mild(self, step: Step, excess: float) -> None:
        """The narrowest step may stay unresolved only at a weak singularity of a formula."""
        if not excess > 1:
            return
        continuous = self._start_power and all(self.operator.orders)  # and yet as steep as x^0.1
        mild = roughness(step, np.maximum(self.peaks, step.peaks))[0] <= (1e-3 if continuous else UNBOUNDED)
        expected = np.abs(self.rough - self.control.x).min() < 100 * self.control.least
        if not (mild and (expected or self.operator.structure.switches)):
            if self._start_power and not all(self.operator.orders):
                raise unbounded_start(self.operator, self.control.x)
            raise self._breakdown() if self.track.pieces else NoConvergence("The solution jumps or is infinite at once")

    def _accept(self, step: Step, ends: str | None, allowed: Array, foldings: float) -> None:
        track, operator = self.track, self.operator
        if not track.pieces:
            require_regular(step)
            refuse_if_branching(step)
        track.accept(step, ends)
        self.peaks = np.maximum(self.peaks, step.peaks)
        needed = np.greater(np.abs(track.pieces[-1]).T, allowed)[:, operator.slots.controlled].any(axis=1)
        terms = 1 + np.flatnonzero(needed).max(initial=0)
        widening = min(((track.count - TAIL - 1) / terms) ** 1.3, 10) * self._similarity()
        self.control.accept(min(widening, GROWTH / max(foldings, 1e-9)))
        if len(track.pieces) == 2 * REVIEW and not operator.linear:
            estimate(track)  # which refuses a chaotic solution
        self.control.review(limits.PIECES, operator.where)

    def _similarity(self) -> float:
        """A power looks alike on steps that grow in proportion to their distance from its start."""
        if not self.operator.branch_power:
            return 1.0
        x, start = self.control.x, self.rough[self.rough <= self.control.x].max()
        return min((self.control.target - start) / (x - start), 30) if x > start else 3.0

    def _breakdown(self, failure: NoConvergence | None = None) -> SolveError:
        return breakdown(self.operator, self.track.function(), self.control.x, self.peaks.max(), failure)
