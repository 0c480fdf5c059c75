"""Initial-value and Volterra problems, solved one piece after another."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.formulas.calculus import jump
from explorer.core.solvers.equations.boundary import Answer
from explorer.core.solvers.equations.branches import interior_points, leading_determinant, refuse_if_undetermined
from explorer.core.solvers.equations.element import TAIL
from explorer.core.solvers.equations.grid import Grid
from explorer.core.solvers.equations.layers import characteristic_roots, companion, frozen, phases, survey_points
from explorer.core.solvers.equations.newton import (
    Iterate,
    NoConvergence,
    Singular,
    Undefined,
    newton,
    refuse_if_singular,
    rounding,
    solve_linear,
)
from explorer.core.solvers.equations.piecewise import Piecewise
from explorer.core.solvers.equations.problem import Problem
from explorer.core.solvers.equations.refine import UNBOUNDED, hidden_pulses, kinks, nearest_kink, roughness
from explorer.core.solvers.equations.work import TooMuchWork

GROWTH = 6.0  # e-foldings a step. A longer step could damp a growing solution that is still too small to see.
REVIEW = 400  # steps between forecasts of the steps still needed


class BlowUp(SolveError):
    """The solution grows without bound."""


@dataclass
class Track:
    """The steps taken so far from the starting point."""

    problem: Problem
    count: int
    start: Piecewise | None  # the guess for the first step
    edges: list[float]
    pieces: list[Array] = field(default_factory=list)
    ends: list[str | None] = field(default_factory=list)
    states: Array | None = None
    last: Array | None = None  # every slot at the last node
    history: tuple[float, ...] = ()  # of Newton's method, on the step that took it longest

    def attempt(self, end: float, ends: str | None, tol: float, guess: Piecewise | None = None) -> Iterate:
        problem, slots = self.problem, self.problem.slots
        past = self.function() if problem.has_memory and self.pieces else None
        element = problem.element(self.count, ends)
        grid = Grid(problem, np.array([self.edges[-1], end]), element, initial=self.states, past=past)
        if problem.linear:
            return solve_linear(grid, None if self.last is None else np.abs(self.last[None]))
        if guess is None and self.last is not None:  # each unknown stays as it is, or on its branch if there are any
            kept = (slots.derivative == 0) | problem.implicit
            guess = Piecewise(np.sort(grid.edges), (self.last * kept)[None, :, None])
        guess = guess or self.start
        assert guess is not None
        z = grid.vector(guess)
        if self.states is not None:
            z[: element.states] = self.states * grid.units[0, slots.states]
        return newton(grid, z, tol, *((12, 3) if self.pieces else (30, 12)))

    def accept(self, step: Iterate, ends: str | None) -> None:
        grid = step.grid
        self.edges.append(float(grid.edges[1]))
        self.pieces.append(step.piecewise.coefficients[0])
        self.ends.append(ends)
        self.history = max(self.history, step.history, key=len)
        self.last = grid.element.at_ends[:, 1] @ grid.blocks(step.z)[0] / grid.units[0]
        self.states = self.last[grid.element.slots.states]

    def function(self) -> Piecewise:
        order = slice(None, None, 1 if self.edges[0] < self.edges[-1] else -1)
        return Piecewise(np.array(self.edges[order]), np.array(self.pieces[order]))


def march(problem: Problem, origin: float, starts: Iterable[Piecewise | None]) -> Answer:
    """March from the origin to each end of the domain that it is not."""
    if problem.linear and any(problem.orders):
        x = survey_points(problem, problem.features.edges)
        phases(problem, x, frozen(problem, None)(x), limits.PIECES)
    failure = None
    for start in starts:
        try:
            halves = [_one_way(problem, origin, end, start) for end in problem.domain if end != origin]
        except NoConvergence as error:
            failure = failure or error
        else:
            return halves[0] if len(halves) == 1 else _joined(*halves)
    raise SolveError(
        f"{failure}, so no solution could be started from {problem.where(origin)}. Check that the conditions can be met"
        " there and that the equation then gives the highest derivative; if it gives several, choose one with a guess."
    )


def _joined(left: Answer, right: Answer) -> Answer:
    edges = np.concatenate([left.function.edges, right.function.edges[1:]])
    function = Piecewise(edges, np.concatenate([left.function.coefficients, right.function.coefficients]))
    largest = (np.maximum(getattr(left, name), getattr(right, name)) for name in ("sizes", "errors", "noise"))
    sizes, errors, noise = largest
    return Answer(function, np.concatenate([left.nodes, right.nodes]), sizes, errors, noise, left.history)


def _one_way(problem: Problem, origin: float, end: float, start: Piecewise | None) -> Answer:
    """Errors are first measured against the whole solution. If they then grow, as when a solution decays and later
    recovers, the march is repeated with each step measured against itself."""
    track = Track(problem, problem.coarse, start, [origin])
    try:
        _choose_steps(track, end, strict=False)
        answer = _repeat(track)
    except (TooMuchWork, NoConvergence, Singular):
        raise
    except SolveError:
        if not _has_dipped(track):
            raise
        answer = None
    if answer is not None:
        at_noise = (answer.errors <= np.maximum(problem.tol * answer.sizes, 10 * answer.noise)).all()
        if answer.relative_errors.max() <= problem.tol or (at_noise and not _has_dipped(track)):
            return answer
        if problem.work.used > 0.3:
            return answer
    track = Track(problem, problem.coarse, start, [origin])
    try:
        _choose_steps(track, end, strict=True)
        second = _repeat(track)
    except SolveError:
        if answer is None:
            raise
        return answer
    return second if answer is None or second.relative_errors.max() < answer.relative_errors.max() else answer


def _has_dipped(track: Track) -> bool:
    """Whether an unknown has been far smaller than it was before."""
    if not track.pieces:
        return False
    series = np.array(track.pieces)[:, track.problem.slots.values]
    sizes = np.abs(series).sum(axis=2)
    return bool((sizes < 1e-3 * np.maximum.accumulate(sizes)).any())


def _choose_steps(track: Track, end: float, strict: bool) -> None:
    problem, slots, origin = track.problem, track.problem.slots, track.edges[0]
    direction = 1 if end > origin else -1
    stops = [x for x in problem.features.edges[::direction].tolist() if (x - origin) * direction > 0]
    stops = [x for x in stops if x == end or abs(x - origin) > problem.least_width(x)]
    rough = np.array([origin, end, *problem.features.breaks])
    tol = max(problem.tol * 0.1, 4 * EPS) if not strict else max(min(problem.tol * 0.01, 1e-14), 4 * EPS)
    peaks, width, kink = np.zeros(len(slots.pairs)), abs(end - origin), None
    aims = 0  # the attempts in a row to end this step at a kink
    rejected: list[float] = []  # the tails of the last attempts at this step, as multiples of what was allowed
    for stop in stops:
        while (x := track.edges[-1]) != stop:
            least = float(problem.least_width(x))
            width = max(width, least)
            target = stop if abs(stop - x) < 1.2 * width + least else x + direction * min(width, 0.6 * abs(stop - x))
            # Radau nodes damp stiff components. Gauss nodes stay clear of an end where a formula is singular or jumps.
            aims = 0 if kink is None else aims + 1
            ends = None if aims or target in rough else "right"
            target, kink = target if kink is None else kink, None
            width, narrowest = abs(target - x), abs(target - x) < 2.5 * least
            try:
                step = track.attempt(target, ends, tol)
            except NoConvergence as failure:
                if not track.pieces and (narrowest or width < 1e-30 * problem.length):
                    raise
                if narrowest or (problem.linear and isinstance(failure, Undefined) and np.abs(peaks).max() > 1e280):
                    raise _breakdown(track, peaks, failure) from None
                width /= 4
                continue

            tails = step.grid.tails(step.z)[0]
            if (tails <= 1e-2 * step.peaks)[slots.values].all():  # even a rejected step tells the solution's size
                peaks = np.maximum(peaks, step.peaks)
            scales = np.maximum(peaks, step.peaks)
            if strict and np.abs(rough - x).min() > 1e-6 * problem.length * bool(track.pieces):
                scales = np.abs(step.grid.values(step.z)[0, :, -track.count // 3 :]).max(axis=1)
            allowed = tol * step.grid.scales(scales) + (2 * step.noise if not strict else _end_noise(step)) + 1e-290
            if problem.has_memory:  # the points of an integral are rounded to floats
                allowed += 4 * EPS * abs(x) / width * np.ptp(step.grid.values(step.z)[0], axis=1)
            growth = _growth(step)
            if not narrowest:
                if 0 < aims < 8:  # both resolutions would share the error of a kink that is slightly misplaced
                    better = nearest_kink(problem, step.piecewise, target, 1e-6 * (x - target))
                    if EPS * abs(target) < abs(better - target) < min(1e-3 * width, abs(stop - target) - least):
                        kink = better
                        continue
                if (bends := kinks(problem, step.piecewise)).size:
                    kink = float(bends[::direction][0])
                    continue
                ratio = (tails / allowed)[slots.watched].max()
                if hidden_pulses(problem, step.piecewise)[0]:
                    ratio = max(ratio, 1e6)
                # The rounding in an integral over the past does not shrink with the step.
                elif problem.has_memory and len(rejected) > 5 and rejected[0] < 2 * ratio < 1e-8 / tol:
                    tol, ratio = 4 * ratio * tol, 0
                rejected = [*rejected[-5:], ratio] if ratio > 1 else []
                if ratio > 1 or growth > 2 * GROWTH:
                    width *= min(max(0.8 * max(ratio, 1) ** (-1 / 16), 0.2), 0.7)
                    continue
            elif (tails > allowed)[slots.watched].any():
                mild = roughness(problem, step, np.maximum(peaks, step.peaks))[0] <= UNBOUNDED
                if not (mild and (np.abs(rough - x).min() < 100 * least or problem.switches)):
                    if not track.pieces:
                        raise NoConvergence("The solution jumps or is infinite at once")
                    raise _breakdown(track, peaks, None)
            if not track.pieces:
                refuse_if_singular(step)
                _refuse_if_branching(step)
            track.accept(step, ends)
            peaks = np.maximum(peaks, step.peaks)
            needed = np.greater(np.abs(track.pieces[-1]).T, allowed)[:, slots.watched].any(axis=1)
            terms = 1 + np.flatnonzero(needed).max(initial=0)
            width *= min(((track.count - TAIL - 1) / terms) ** 1.3, 10, GROWTH / max(growth, 1e-9))
            _review(track, end)


def _end_noise(step: Iterate) -> Array:
    """The rounding that a strict step may put up with: none that comes from values far larger than its last."""
    last = np.abs(step.grid.values(step.z)[0, :, -step.grid.element.count // 3 :]).max(axis=1)
    return 2 * step.noise * np.where(step.peaks > 100 * step.noise, np.minimum(1, 10 * last / step.peaks), 1)


def _growth(step: Iterate) -> float:
    """The e-foldings over the step of the fastest-growing perturbation."""
    grid = step.grid
    roots = characteristic_roots(grid.element.slots, grid.partials[0, [0, grid.element.count // 2, -3]])
    first, middle, late = (roots.real * 2 * grid.h[0]).max(axis=1)
    return 0.0 if first > 50 * middle > 0 else max(middle, min(late, 4 * middle + GROWTH))  # a singular start is exempt


def _refuse_if_branching(step: Iterate) -> None:
    """From a singular start, solutions part like x^ρ. A large ρ escapes all conditions, as for u' = √u from u = 0."""
    grid, problem, slots = step.grid, step.grid.problem, step.grid.element.slots
    if problem.has_memory or not slots.states.size:
        return
    distances = (grid.x[0, :2] - grid.edges[0])[:, None, None]
    euler = distances * companion(slots, grid.partials[0, :2]) + np.diag(slots.derivative[slots.states])
    given = max(max(slots.orders) - 1, *(slots.derivative[slot] for slot, _ in problem.points.values()))
    first, second = np.linalg.eigvals(euler).real.max(axis=1) - given
    if first > 0.02 and first > 0.8 * second:  # at a regular start it falls in step with the distance
        raise Singular(
            f"There seem to be many solutions: the equation is singular at {problem.where(grid.edges[0])}, where they"
            " all meet the same conditions. Give a condition at another point, or start a little further on."
        )


def _review(track: Track, end: float) -> None:
    """Refuse as soon as the end is seen to be out of reach."""
    edges, steps = track.edges, len(track.pieces)
    if steps % REVIEW or steps < 2 * REVIEW:
        return
    if steps == 2 * REVIEW and not track.problem.linear:
        _repeat(track)  # which refuses a chaotic solution
    recent, earlier = abs(edges[-1] - edges[-1 - REVIEW]), abs(edges[-1 - REVIEW] - edges[-1 - 2 * REVIEW])
    needed = REVIEW * abs(end - edges[-1]) / recent
    if steps >= limits.PIECES or (recent < 1.5 * earlier and needed > 3 * limits.PIECES):
        raise TooMuchWork(f"{steps} steps reached only {track.problem.where(edges[-1])}")


def _breakdown(track: Track, peaks: Array, failure: NoConvergence | None) -> SolveError:
    problem, where = track.problem, track.problem.where(track.edges[-1])
    assert track.last is not None
    values = problem.slots.values
    sizes = np.abs(np.array(track.pieces)[:, values]).sum(axis=2)
    rising = sizes[-1] > 1.2 * sizes[: max(1, len(sizes) - 12)].max(axis=0)
    if peaks.max() > 1e280:
        return BlowUp(
            f"The solution grows beyond the range of floating-point numbers near {where}. End the interval before that."
        )
    if rising.any():
        k = int(np.argmax(np.where(rising, sizes[-1] / (sizes[0] + 1e-300), 0)))
        return BlowUp(
            f"The solution seems to blow up near {where}, where {problem.names[k]} has reached"
            f" {track.last[values[k]]:.3g}. End the interval before that."
        )
    cause = f"{failure}" if isinstance(failure, Undefined) else "A derivative seems to blow up or stop being real there"
    leading = np.abs(leading_determinant(problem, track.function(), np.array(track.edges)))
    if leading[-1] < 1e-5 * leading.max():
        cause = "The equation no longer fixes the highest derivative there, so the solution may end or branch"
    return SolveError(f"The solution cannot be continued beyond {where}. {cause}. End the interval before that.")


def _repeat(coarse: Track) -> Answer:
    """Take the same steps with more nodes, and carry samples of the rounding errors along."""
    problem, slots = coarse.problem, coarse.problem.slots
    fine = Track(problem, problem.fine, coarse.start, coarse.edges[:1])
    drift = np.zeros((len(slots.states), 2))
    noise, nodes = np.zeros(len(slots.values)), []
    for k, (piece, ends) in enumerate(zip(coarse.pieces, coarse.ends, strict=True)):
        guess = Piecewise(np.sort(coarse.edges[k : k + 2]), piece[None])
        try:
            step = fine.attempt(coarse.edges[k + 1], ends, 0.0, guess)
        except NoConvergence:
            raise _sensitive(coarse, k) from None
        fine.accept(step, ends)
        grid, states = step.grid, len(slots.states)
        units = grid.units[0, slots.states, None]
        errors = rounding(step.factors.matrix, step.z, 97 * k)
        errors[:states] += drift * units
        d = step.factors.solve(errors)
        drift = d[grid.n - states :] / units
        noise = np.fmax(noise, np.abs(grid.values(d.T)[:, 0, slots.values]).max(axis=(0, 2)))
        nodes.append(grid.x[0])
    function = fine.function()
    sizes = np.abs(function.samples(slots.values)).max(axis=(0, 2))
    gaps = function.distance(coarse.function(), slots.values)
    lost = ((gaps > 0.1 * sizes) & (sizes > 1e-11 * sizes.max())).any(axis=1)
    if lost.any():
        lost = lost if coarse.edges[0] < coarse.edges[-1] else lost[::-1]
        raise _sensitive(coarse, int(lost.argmax()))
    if problem.switches and any(map(jump, problem.equations.trees)):
        noise *= coarse.ends.count(None)  # an error also moves each jump that the solution trips, which neither sees
    noise += 2 * EPS * sizes
    return Answer(function, np.sort(np.concatenate(nodes)), sizes, gaps.max(axis=0) + noise, noise, coarse.history)


def _sensitive(track: Track, step: int) -> SolveError:
    problem, x = track.problem, track.edges[step]
    if {track.edges[0], track.edges[-1]} == set(problem.domain):
        refuse_if_undetermined(problem, interior_points(problem, track.function()))
    return SolveError(
        f"No digit of the solution can be trusted beyond about {problem.where(x)}: it is so sensitive to its data that"
        " rounding errors have grown to its own size, as in a chaotic or unstable problem. End the interval sooner."
    )
