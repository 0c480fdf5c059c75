"""Infinite intervals: the cut moves outward until the solution, continued by its asymptote, no longer changes.

Each solution starts the next. A short interval has few solutions, so this keeps to the branch that has a limit, where
Newton's method on a long one may find one that turns back to meet its conditions at the cut.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.diagnose.breakdown import BlowUp
from explorer.core.diagnose.infinity import (
    is_free,
    refuse_if_free_or_oscillating,
    refuse_if_it_shifts,
    refuse_if_spurious,
    refuse_if_stuck,
    unsettled,
)
from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, SolveError
from explorer.core.formulas.tree import INFINITY, depends
from explorer.core.functions.asymptotes import Asymptote
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.model.model import Model
from explorer.core.model.posing import prepared
from explorer.core.model.rewrites.cut_off import DRIFT
from explorer.core.model.settings import Settings
from explorer.core.solvers.equations.solution import Solution
from explorer.core.solvers.equations.starts import Guess, starts

Solver = Callable[[Operator, Settings, Guess], Answer]

STAGES = 80
RETRIES = 2
TRUSTED = 1e-3  # the largest relative change between two cuts at which there is an answer


@dataclass(frozen=True)
class Stage:
    """The solution for one cut."""

    cut: Cut
    operator: Operator
    answer: Answer

    @cached_property
    def asymptotes(self) -> list[list[Asymptote]]:
        """Of each unknown, on each open side. Their degree is that of the lowest derivative whose limit is given."""
        operator, function, found = self.operator, self.answer.function, []
        for k, error in enumerate(self.answer.errors):
            own = Piecewise(function.edges, function.coefficients[:, operator.slots.unknown == k])
            given = [
                [u.order for u, (_, place) in operator.points.items() if (u.name, place) == (operator.names[k], end)]
                for end in self.cut.ends
            ]
            found.append([Asymptote.of(own, side, error, min(given[side], default=None)) for side in self.cut.sides])
        return found

    def continued(self, k: int, x: Array, order: int = 0) -> Array:
        values = self.answer.function.at(x, int(self.operator.slots.values[k]) + order)
        for asymptote in self.asymptotes[k]:
            values = asymptote.continued(values, x, order)
        return values

    def guess(self, cut: Cut) -> Guess:
        doublings = [self.cut.outward(side, 2.0 ** np.arange(12)) for side in cut.sides]
        edges = np.concatenate([self.answer.function.edges, *doublings])
        edges = edges[(edges > cut.outward(0, 0.7)) & (edges < cut.outward(1, 0.7))]
        return Guess([partial(self.continued, k) for k in range(len(self.operator.names))], edges)

    def change(self, longer: "Stage") -> Array:
        """To the solution for a longer cut, as (unknowns, 3): beyond the left cut, between the cuts, and beyond."""
        function = longer.answer.function
        x, values = function.sample_points().ravel(), function.samples(self.operator.slots.values).swapaxes(0, 1)
        part = np.searchsorted(self.cut.ends, x, side="left").clip(int(not self.cut.reach[0]))
        gaps = [np.abs(self.continued(k, x) - own.ravel()) for k, own in enumerate(values)]
        return np.array([[gap[part == p].max(initial=0) for p in range(3)] for gap in gaps])


def lengthened(model: Model, settings: Settings, guess: Guess, solver: Solver) -> tuple[Operator, Answer]:
    """The answer on a long enough cut, with what the cut costs among its errors."""
    last = _first_stage(model, settings, guess, solver)
    refuse_if_it_shifts(last.cut, last.answer)
    best, least, changes, factors, failure = last, math.inf, [], dict.fromkeys(last.cut.sides, 2.0), None
    lengths: list[float] = []
    first_pieces = len(last.answer.function.edges)
    for _ in range(STAGES):
        if DRIFT in last.operator.names and (free := [s for s in (0, 1) if is_free(last.cut, last.answer, s)]):
            return _without_limit(model, free[0], settings, guess, solver)
        try:
            stage = _next_stage(last, factors, settings, solver)
        except (TooMuchWork, BlowUp):
            refuse_if_free_or_oscillating(last.cut, last.answer)
            raise
        except SolveError as error:
            failure = error
            break
        gaps, sizes = last.change(stage), _sizes(stage)
        changes.append(change := float((gaps.max(axis=1) / sizes).max()))
        lengths.append(sum(last.cut.reach))
        # Where the changes shrink slowly, those still to come add up to more than the last.
        ratio = min(change / changes[-2], 0.95) if changes[1:] and changes[-2] else 0.0
        enough = np.maximum(settings.tol * sizes / 4, 4 * (last.answer.errors + stage.answer.errors))
        errors = gaps.max(axis=1) * np.where(gaps.max(axis=1) > enough, max(1, ratio / (1 - ratio)), 1)
        seen = [side for side in factors if last.cut.holds_landmarks(side)]
        if len(seen) == len(factors) and (worst := float(((errors + stage.answer.errors) / sizes).max())) < least:
            best, least = replace(stage, answer=replace(stage.answer, gaps=stage.answer.gaps + errors)), worst
        open_ = [side for side in factors if side not in seen or (gaps[:, 2 * side] > enough).any()]
        if len(seen) == len(factors) and (errors <= enough).all():
            break
        if change > TRUSTED and len(seen) == len(factors):
            refuse_if_stuck(stage.cut, stage.answer)
        factor, pieces = _factor(changes, lengths, stage.operator.linear), len(stage.answer.function.edges)
        if pieces > 1.5 * len(last.answer.function.edges) + 4:  # as for a wave, whose pieces grow with the length
            factor = min(factor, max(2.0, limits.CUT_PIECES / pieces))
        last, factors = stage, {side: factor if side in open_ or not open_ else 1.0 for side in factors}
        longer = stage.cut.grown(factors)
        astray = not stage.operator.linear and min(changes[-6:]) > 0.1 and pieces > 4 * first_pieces + 40
        if astray or pieces > limits.CUT_PIECES or longer.is_too_long or sum(longer.reach) < 1.2 * sum(stage.cut.reach):
            break
    if not least < TRUSTED:
        refuse_if_free_or_oscillating(last.cut, last.answer)
        raise unsettled(last.cut, failure)
    refuse_if_spurious(best.cut, best.answer)
    return best.operator, best.answer


def _without_limit(
    model: Model, side: int, settings: Settings, guess: Guess, solver: Solver
) -> tuple[Operator, Answer]:
    """A front whose limit every solution nearby reaches, as Fisher's does. That condition is checked, not imposed."""
    typed = model.typed
    end, conditions = (-INFINITY, INFINITY)[side], typed.system.conditions
    idle = next(each for each in reversed(conditions) if depends(each.residual, [end]))
    system = replace(typed.system, conditions=tuple(each for each in conditions if each is not idle))
    kept = [f for f, name in zip(guess.functions, model.system.unknowns, strict=True) if name != DRIFT]
    operator, answer = lengthened(prepared(replace(typed, system=system)), settings, Guess(kept, guess.edges), solver)
    solution = Solution(operator.model, answer, "")
    if not abs(solution._evaluator()[0].output(idle.residual)) <= 1e-9 * answer.sizes.max() + 100 * answer.errors.max():
        raise SolveError(f"No solution was found that meets {idle.text}: the other conditions lead to another limit.")
    return operator, answer


def _sizes(stage: Stage) -> Array:
    """An unknown that is zero is measured against the largest. The drift follows from the others."""
    sizes = stage.answer.sizes
    sizes = np.where(sizes > 1e-14 * sizes.max(), sizes, sizes.max() or 1.0)
    return np.where([name == DRIFT for name in stage.operator.names], np.inf, sizes)


def _factor(changes: list[float], lengths: list[float], linear: bool) -> float:
    """Doubling suits exponential decay. Algebraic decay, which keeps its power, and far landmarks take more."""
    if len(changes) < 3:
        return 2.0
    if min(changes[-3:]) < 1e-13 or changes[-1] > 0.03:
        return 2.0 if len(changes) < 7 else 16.0 if linear or changes[-1] < 1e-13 else 4.0
    earlier, later = -np.diff(np.log(changes[-3:])) / np.diff(np.log(lengths[-3:]))
    return 2.0 if later > 1.3 * earlier else 64.0 if linear else 4.0


def _first_stage(model: Model, settings: Settings, guess: Guess, solver: Solver) -> Stage:
    """A problem may have no solution on a short interval, or be singular on just this one."""
    cut, failures = Cut.first(model), []
    for _ in range(0 if model.structure.linear else 4):
        if cut is (cut := cut.scaled(next(starts(cut.operator, guess)))):
            break
    cut = _holding(cut, guess)
    for factor in 1, 2.3, 0.4, 7, 20:
        operator = (tried := cut.grown({0: factor, 1: factor})).operator
        try:
            return Stage(tried, operator, solver(operator, settings, guess))
        except (TooMuchWork, BlowUp):
            raise
        except SolveError as failure:
            failures.append(failure)
    raise failures[0]


def _holding(cut: Cut, guess: Guess) -> Cut:
    """Long enough for the guess to have become straight on the outer half."""
    shares = np.linspace(0, 1, 65)
    for function in filter(None, guess.functions):
        for side in cut.sides:
            for _ in range(12):
                y = function(cut.outward(side, shares))
                whole, outer = (np.abs(z - np.linspace(z[0], z[-1], len(z))).max() for z in (y, y[32:]))
                if outer <= 1e-2 * whole + 1e-12 * np.abs(y).max():
                    break
                cut = cut.grown({side: 2.0})
    return cut


def _next_stage(last: Stage, factors: dict[int, float], settings: Settings, solver: Solver) -> Stage:
    """Where Newton's method fails the stride is shortened, and a singular length is stepped over.

    In a tail far below the peak, its failure passes for rounding, and shows only in the error.
    """
    for retries in range(RETRIES, -1, -1):
        operator = (cut := last.cut.grown(factors)).operator
        guess = last.guess(cut) if operator.origin is None else Guess([None] * len(operator.names), np.empty(0))
        power = 0.5
        try:
            answer = solver(operator, settings, guess)
        except SolveError as failure:
            if not retries or isinstance(failure, TooMuchWork | BlowUp):
                raise
            power = power if isinstance(failure, NoConvergence) else 1.21
        else:
            if operator.linear or answer.relative_error < max(settings.tol, 100 * last.answer.relative_error):
                break
        factors = {side: factor**power for side, factor in factors.items()}
    return Stage(cut, operator, replace(answer, history=last.answer.history + answer.history))
