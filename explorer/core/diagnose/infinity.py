"""Why a problem on an infinite interval has no solution, or many, although each cut of it has one."""

import numpy as np

from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.discretise.meshing.layers import frozen
from explorer.core.errors import NoConvergence, Singular, SolveError
from explorer.core.formulas.printing import to_text
from explorer.core.iterate.answer import Answer
from explorer.core.model.forms import Form
from explorer.core.model.rewrites.cut_off import DRIFT, extended_bases, fixed_places, is_shiftable

_NAMES = "−∞", "∞"


def refuse_if_it_shifts(cut: Cut, answer: Answer) -> None:
    typed, values = cut.model.typed, answer.function.samples(cut.operator.slots.values)
    varies = (np.ptp(values, axis=(0, 2)) > 100 * answer.errors).any()
    if varies and not cut.model.structure.linear and not fixed_places(typed) and is_shiftable(typed.system):
        raise Singular(
            "There are many solutions, or none: on the whole line, every shift of one is another. Add a condition that"
            " fixes its place, such as u(0) = 0 for a front or u'(0) = 0 for a pulse."
        )


def refuse_if_stuck(cut: Cut, answer: Answer) -> None:
    """Refuse a solution that has long reached a limit, and leaves it only in a layer at the cut."""
    operator = cut.operator
    for side in cut.sides:
        inner, outer = np.split(answer.function.at(cut.outward(side, np.array([0.25, 0.37, 0.5, 1]))), [3], axis=1)
        for u, (slot, place) in operator.points.items():
            leap = abs(outer[slot, 0] - inner[slot, 0])
            size = np.abs(answer.function.samples([slot])).max()
            if place == cut.ends[side] and leap > 1e-3 * size and np.ptp(inner[slot]) < 1e-12 * leap:
                limit = inner[slot, 0] * (abs(inner[slot, 0]) > 1e-10 * size) + 0.0
                raise SolveError(
                    f"{'There is no solution' if operator.linear else 'No solution was found'} that meets the"
                    f" condition at {_NAMES[side]}: the equation makes {to_text(u.with_children(u.variables))} tend"
                    f" to {limit:.6g} there, not to {outer[slot, 0] * (abs(outer[slot, 0]) > 1e-10 * size) + 0:.6g}."
                )


def refuse_if_free_or_oscillating(cut: Cut, answer: Answer) -> None:
    """The plain reasons why a solution goes on changing with its cut."""
    for side in cut.sides:
        _refuse_if_free(cut, answer, side)
        far = answer.function.at(cut.outward(side, np.linspace(0.3, 0.9, 257) ** 1.1), cut.operator.slots.values)
        steps = np.diff(far) * (np.abs(np.diff(far)) > 1e-6 * answer.sizes[:, None])
        if (steps[:, 1:] * steps[:, :-1] < 0).sum(axis=1).max() > 4:
            raise SolveError(
                f"No solution with a limit at {_NAMES[side]} was found: it oscillates, and has not decayed by"
                f" {cut.operator.where(cut.ends[side])}. Solve on a finite interval instead."
            )


def unsettled(cut: Cut, failure: SolveError | None) -> SolveError:
    """The error for solutions that went on changing up to this cut, and the `failure` on the next."""
    reached = " and ".join(cut.operator.where(cut.ends[side]) for side in cut.sides)
    lost = "Newton's method loses it" if isinstance(failure, NoConvergence) else "it is lost in rounding"
    return SolveError(
        "No solution that tends to a constant or a straight line was found. With the interval cut off it still changes"
        f" at {reached}{f', and further out {lost}' * bool(failure)}. Check the conditions at infinity"
        + (", or solve on a finite interval." if cut.operator.linear else ", or give a guess that meets them.")
    )


def refuse_if_spurious(cut: Cut, answer: Answer) -> None:
    """Refuse a limit of the cut solutions that is one of many, or that solves only the rewritten problem."""
    operator, function = cut.operator, answer.function
    for side in cut.sides:
        _refuse_if_free(cut, answer, side)
    if DRIFT in operator.names:
        k = operator.names.index(DRIFT)
        excess = function.coefficients[0, operator.slots.values[k], 0] - 1
        if abs(excess) > 1e3 * np.delete(answer.relative_errors, k).max() + 1e-9:
            raise SolveError(
                f"No solution that stands still was found: there is one with {excess / operator.length:.6g} times the"
                " derivative below the highest added to the left side. Make that speed a constant to find."
            )
    if bases := extended_bases(operator.model):
        known = operator.known(function.sample_points(), function.samples().swapaxes(0, 1))
        for base, y in zip(bases, Form(bases, [operator.x]).values(known), strict=True):
            if y.min() < -100 * max(answer.relative_error, 1e-12) * np.abs(y).max():
                raise SolveError(f"No solution was found that keeps {to_text(base)}, the base of a power, above 0.")


def is_free(cut: Cut, answer: Answer, side: int) -> bool:
    """A condition at infinity fixes nothing if the solutions that it would rule out decay in any case."""
    operator = cut.operator
    if not operator.structure.is_differential:
        return False
    roots = frozen(operator, answer.function)(cut.outward(side, np.array([30, 100])))
    decaying = int(((2 * side - 1) * roots.real * cut.reach[side] < -3).sum(axis=1).min())
    entries = operator.structure.conditions.entries
    given = len({row for row, leaf in entries if operator.points[leaf][1] == cut.ends[side]})  # type: ignore[index]
    return given > 0 and decaying > len(operator.slots.states) - (DRIFT in operator.names) - given


def _refuse_if_free(cut: Cut, answer: Answer, side: int) -> None:
    if is_free(cut, answer, side):
        raise Singular(
            f"There are many solutions, or none: so many decay toward {_NAMES[side]} in any case that a condition there"
            " fixes nothing. Give one at a finite point in its place."
        )
