"""Eigenvalues on an infinite interval: each cut moves outward until the eigenfunctions have settled before it.

The continuous spectrum shows as states that fill any cut, and these are left out.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.errors import SolveError, warn_accuracy
from explorer.core.formulas.tree import EIGENVALUE, substitute
from explorer.core.model.model import Model
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen.continuum import Continuum
from explorer.core.solvers.eigen.modes import Modes
from explorer.core.solvers.eigen.search import EigenSearch, find_modes, ordering
from explorer.core.solvers.eigen.sturm import ZeroCount

STAGES = 40
FAR = 1e4  # how much longer the last cut is, in the search for a weakly bound state, than the others need
TRUSTED = 1e-4  # the most that an eigenfunction may still change near a cut


@dataclass(frozen=True)
class _Cut:
    """The states of one cut."""

    cut: Cut
    modes: Modes
    continuum: Continuum

    @cached_property
    def bound(self) -> NDArray[np.bool_]:
        """Those outside the continuous spectrum. A complex well moves the states that fill the cut slightly off it."""
        values = np.where(self.outer.max(axis=1) > 1e-2, self.modes.values.real, self.modes.values)
        return np.array([not self.continuum.holds(*pair) for pair in zip(values, 10 * self.modes.errors, strict=True)])

    @cached_property
    def outer(self) -> Array:
        """How much each eigenfunction changes on the outer fifth of each reach, relative to its peak."""
        changes, slots = np.zeros((len(self.modes), 2)), self.modes.operator.slots.values
        for row, answer in zip(changes, self.modes.answers, strict=True):
            for side in self.cut.sides:
                y = answer.function.at(self.cut.outward(side, np.linspace(1, 0.8, 40)), slots)
                row[side] = np.abs(y - y[:, :1]).max() / answer.sizes.max()
        return changes

    def factors(self, tol: float, before: "_Cut | None") -> dict[int, float]:
        """For each reach, as the bound states need. Doubling squares what is left of an exponential decay."""
        enough = np.maximum(tol / 4, [2 * min(answer.relative_error, 1e-7) for answer in self.modes.answers])
        loose = np.where(self.bound[:, None] & (self.outer > enough[:, None]), self.outer, 0).max(axis=0)
        earlier = np.inf if before is None else before.outer.max(axis=0)
        algebraic = (2 * loose < earlier) & (earlier < np.minimum(1e-3, 300 * loose))
        factors = np.select([loose == 0, algebraic, loose < 1e-6], [1.0, 16.0, 2.0], 3.0)
        return {side: float(factors[side]) for side in self.cut.sides}

    def is_stuck(self, before: "_Cut | None") -> bool:
        """Whether the eigenvalues have settled although the eigenfunctions reach to the cut, as polynomials do."""
        if before is None or len(before.modes) != len(self.modes):
            return False
        still = 1e-6 * np.abs(self.modes.values - self.modes.values[0]).max() + 1e-12 * self.modes.scales
        return bool((np.abs(self.modes.values - before.modes.values) < still).all() and (self.outer > 0.1).any())

    def kept(self, before: "_Cut | None") -> Modes:
        """An eigenvalue's error shrinks at least in step with what its eigenfunction has left near the cut."""
        modes, outer = self.modes, self.outer.max(axis=1)
        errors = outer * modes.scales
        if before is not None:
            partners = np.abs(modes.values[:, None] - before.modes.values).argmin(axis=1)
            shrunk = outer / (before.outer.max(axis=1)[partners] + 1e-300)
            errors = np.minimum(errors, np.abs(modes.values - before.modes.values[partners]) * shrunk.clip(max=1))
        answers = [replace(a, gaps=a.gaps + own * a.sizes.max()) for a, own in zip(modes.answers, outer, strict=True)]
        modes = replace(modes, errors=modes.errors + errors, answers=tuple(answers))
        return modes[np.flatnonzero(self.bound & (outer < TRUSTED))]


def bound_states(model: Model, settings: Settings, count: int, near: complex | None) -> tuple[Modes, Continuum]:
    """Where `near` lies in the continuous spectrum, they are those farthest from it, which are the lowest."""
    cut = Cut.first(model, whole=True)
    continuum = Continuum.of(cut, EigenSearch(cut.operator, settings, 1, 0.0).unit)
    falls, rises = continuum.holds(-math.inf), continuum.holds(math.inf)
    inside = near is not None and continuum.holds(near)
    if falls and (near is None or (rises and inside)):
        advice = "" if len(continuum.intervals) == 1 and rises else " Give a number as `near`, outside it."
        raise SolveError(f"There is no such eigenvalue: the spectrum is continuous {continuum}.{advice}")
    found: Modes | None
    if falls == rises:
        found = _settled(cut, settings, count, near, continuum)
    elif rises:
        found = _below(cut, settings, count, None if inside else near, continuum)
    else:
        assert near is not None
        system = model.system.mapped(lambda tree: substitute(tree, {EIGENVALUE: -EIGENVALUE}))
        mirrored = replace(cut, model=replace(model, system=system))
        found = _below(mirrored, settings, count, None if inside else -near, -continuum)
        found = found and replace(found, values=-found.values)
    if not found:
        raise SolveError(
            f"There seem to be no eigenvalues: no solution decays. The spectrum is continuous {continuum}."
            if continuum.intervals
            else "No eigenfunction that decays toward infinity was found. The spectrum may be continuous."
        )
    if inside and near:
        warn_accuracy(f"{near:g} lies in the continuous spectrum, {continuum}. These are the eigenvalues outside it.")
    return found, continuum


def _below(cut: Cut, settings: Settings, count: int, near: complex | None, continuum: Continuum) -> Modes | None:
    """The lowest below a continuum. The nearest are picked from those, if states of the cut might be nearer."""
    cuts = _counted(cut, continuum.intervals[0][0], count if near is None else limits.EIGENVALUES)
    many = near is not None and (cuts is None or len(cuts) > 2 * count + 10)
    if many and len(found := _settled(cut, settings, count, near, continuum)) == count:
        return found
    wanted = count if near is None else min(2 * count + 10, limits.EIGENVALUES)
    while cuts != []:
        start, asked = (cut, wanted) if cuts is None else (cuts[:wanted][-1], len(cuts[:wanted]))
        found = _settled(start, settings, asked, None, continuum)
        order = ordering(found.values, near, settings.tol)[0][:count]
        if near is None or len(found) < wanted or wanted - 1 not in order or wanted == limits.EIGENVALUES:
            return found[order]
        wanted = min(2 * wanted, limits.EIGENVALUES)
    return None


def _counted(cut: Cut, threshold: float, most: int) -> list[Cut] | None:
    """For each eigenvalue below the threshold, up to `most`, a cut that holds it. None if zeros cannot be counted."""
    operator, shares = cut.operator, 2.0 ** np.arange(0, 2 * math.log2(FAR), 0.5)
    far = [cut.outward(side, shares[shares * cut.reach[side] < cut.room[side]]) for side in cut.sides]
    zeros = ZeroCount.of(operator, np.unique(np.concatenate([operator.features.edges, *far])))
    if zeros is None:
        return None
    finer, cuts = zeros.finer(), list[Cut]()

    def held(count: ZeroCount, factor: float) -> int:
        return count.between(*cut.grown(dict.fromkeys(cut.sides, factor)).ends).below(threshold)

    factors = shares[::2].tolist()
    most = min(most, held(finer, factors[-1]))
    for factor in factors:
        if len(cuts) == most:
            break
        more = min(held(finer, factor), most) - len(cuts)
        # At a resonance the cells' own error may bind a state, but one that reaches nine times as far on finer cells.
        if more > 1 or (more > 0 and (factor < 16 or held(zeros, factor / 4) <= len(cuts))):
            cuts += [cut.grown(dict.fromkeys(cut.sides, 2 * factor))] * more
    return cuts


def _settled(cut: Cut, settings: Settings, count: int, near: complex | None, continuum: Continuum) -> Modes:
    asked, before, trial = count, None, None
    is_far = cut.operator.dtype is complex  # where the states of a far longer cut would crowd too much to be found
    longest = max(cut.reach) * (100 if continuum.is_hidden else FAR**4)
    for _ in range(STAGES):
        try:
            modes = find_modes(cut.operator, replace(settings, n=None), asked, near)
        except SolveError as failure:
            if trial is None or isinstance(failure, TooMuchWork) or len(trial.kept(before)) < count:
                raise
            break  # the last cut has them all, if with fewer digits
        before = trial if trial and trial.cut is not cut else before
        trial = _Cut(cut, modes, continuum)
        bound, factors = trial.bound, trial.factors(settings.tol, before)
        is_settled = max(factors.values()) == 1
        if is_settled and bound.all():
            if asked == count or len(modes) < asked:
                break
            asked = count
            continue
        if not bound.all():  # the next state may be bound too, but too weakly for this cut
            stalled = is_settled and before is not None and bound.sum() <= before.bound.sum()
            if stalled and is_far:
                break
            if stalled:
                asked, is_far = min(count, int(bound.sum()) + 1), True
            factors |= {side: FAR if stalled else 4.0 for side in cut.sides if (trial.outer[~bound, side] > 1e-3).any()}
        cut = cut.grown(factors)
        if trial.is_stuck(before):
            if not len(trial.kept(before)):
                raise _not_decaying(modes)
            break
        full = len(modes.answers[0].function.edges) > limits.CUT_PIECES
        if full or cut.is_too_long or max(cut.reach) > longest or cut.reach == trial.cut.reach:
            break
    assert trial
    modes = trial.kept(before)
    return find_modes(modes.operator, settings, len(modes), near) if settings.n is not None and len(modes) else modes


def _not_decaying(modes: Modes) -> SolveError:
    listed = ", ".join(f"{value if value.imag else value.real:z.5g}" for value in modes.values[:4].round(9))
    return SolveError(
        "No eigenfunction meets the conditions at infinity. With the interval cut off, the eigenvalues tend to"
        f" {listed}, but their eigenfunctions do not decay. Divide their growth out, or solve on a finite interval."
    )
