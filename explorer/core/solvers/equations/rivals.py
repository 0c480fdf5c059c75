"""A second solution from the same initial values, as −x is to x for u u' = x from u(0) = 0."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from explorer.core.checks import Array
from explorer.core.formulas.tree import depends
from explorer.core.solvers.equations.boundary import Answer
from explorer.core.solvers.equations.branches import leading_determinant
from explorer.core.solvers.equations.element import TAIL
from explorer.core.solvers.equations.features import even_probes
from explorer.core.solvers.equations.marching import Track
from explorer.core.solvers.equations.newton import NoConvergence, Singular
from explorer.core.solvers.equations.piecewise import Piecewise, chebyshev_transform, derivative, spread
from explorer.core.solvers.equations.problem import Problem

_REACH = 0.01  # the share of the way to an end over which a rival is sought
_EXTRA_POWERS = (0, 1, 3)  # a trial parts from the solution like distance^(order + this)
_BLIND_HEIGHTS = np.array([1, 1e3, 1e6, 1e-3, 1e-6])  # where a constant solution gives no scale


def refuse_if_rivalled(problem: Problem, origin: float, answer: Answer) -> None:
    """Refuse if another solution starts from the same values. The search is short, and can miss one."""
    if problem.has_memory or not _starts_singular(problem, origin, answer.function):
        return
    for x in (origin + _REACH * (end - origin) for end in problem.domain if end != origin):
        ours = answer.function.at(np.array([x]), problem.slots.values)[:, 0]
        for theirs, doubt in _first_steps(problem, origin, x, answer):
            if (apart := np.abs(theirs - ours) > 100 * (doubt + answer.errors)).any():
                k = int(apart.argmax())
                raise Singular(
                    f"There seem to be many solutions: the equation is singular at {problem.where(origin)}, where they"
                    f" all meet the same conditions. At {problem.where(x)}, {problem.names[k]} may be {ours[k]:.6g} or"
                    f" {theirs[k]:.6g}. Choose one with a guess, or start a little further on."
                )


def _starts_singular(problem: Problem, origin: float, function: Piecewise) -> bool:
    """Whether the solution itself makes a leading coefficient or a denominator vanish. Elsewhere it is unique."""
    x, factors = np.append(origin, even_probes(problem.domain, 16)), []
    if any(depends(coefficient, problem.local) for coefficient in problem.leading):
        factors.append(leading_determinant(problem, function, x))
    if denominators := problem.denominators():
        factors += denominators(problem.at_x(x, function.at(x)))[0]
    return any(not abs(factor[0]) > 1e-11 * np.abs(factor[1:]).max() for factor in factors)


def _first_steps(problem: Problem, origin: float, end: float, answer: Answer) -> Iterator[tuple[Array, Array]]:
    """The unknowns at the end of each step that Newton's method finds, and how far two resolutions differ there.

    Collocation also finds steps that jump, so one counts only if it is resolved or no rougher than the solution's own.
    """

    def step(count: int, start: Piecewise) -> Piecewise:
        return Track(problem, count, start, [origin]).attempt(end, None, 1e-10).piecewise

    slots, own_tails = problem.slots, 0.0
    with suppress(NoConvergence):
        own_tails = np.abs(step(problem.fine, answer.function).coefficients[0, slots.states, -TAIL:]).max(axis=1)
    for trial in _trials(problem, origin, end, answer):
        with suppress(NoConvergence):
            coarse = step(problem.coarse, trial)
            fine = step(problem.fine, coarse)
            terms = np.abs(fine.coefficients[0, slots.states])
            allowed = 1e-10 * terms[:, 0] + 1e-4 * terms[:, 1:].max(axis=1) + 2 * own_tails
            if (terms[:, -TAIL:].max(axis=1) <= allowed).all():
                rough, values = (function.at(np.array([end]), slots.values)[:, 0] for function in (coarse, fine))
                yield values, np.abs(values - rough) + 1e-10 * np.abs(values)


def _trials(problem: Problem, origin: float, end: float, answer: Answer) -> Iterator[Piecewise]:
    """Starts for Newton's method on the first step: the solution, with one unknown mirrored, or bent up or down."""
    slots, edges = problem.slots, np.sort([origin, end])
    t, transform = chebyshev_transform(problem.coarse)
    x = spread(edges[:1], edges[1:], t)[0]
    solution, share = answer.function.at(x), (x - origin) / (end - origin)
    for k, slot in enumerate(slots.values):
        mirrored = np.where((slots.unknown == k)[:, None], -solution, solution)
        mirrored[slot] += 2 * answer.function.at(np.array([origin]), int(slot))
        yield Piecewise(edges, (mirrored @ transform.T)[None])
    unbent = solution @ transform.T
    for (k, order), extra in product(enumerate(problem.orders), _EXTRA_POWERS):
        power, rise = order + extra, np.ptp(solution[slots.values[k]])
        heights = [3 * rise] if rise > 100 * answer.errors[k] else _BLIND_HEIGHTS * abs(end - origin) ** power
        for height, sign in product(heights, (1, -1)):
            series = unbent.copy()
            bend: Array = (sign * height * share**power @ transform.T)[None]
            for slot in np.flatnonzero(slots.unknown == k):
                series[slot] += bend[0]
                bend = derivative(bend, edges)
            yield Piecewise(edges, series[None])
