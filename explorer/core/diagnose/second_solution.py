"""A second solution from the same initial values, as −x is to x for u u' = x from u(0) = 0."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.element import TAIL, node_counts
from explorer.core.discretise.meshing.layers import companion
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, Singular
from explorer.core.formulas.tree import depends
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, derivative, spread
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.newton import Iterate, newton

_REACH = 0.01  # the share of the way to an end over which another solution is sought
_EXTRA_POWERS = (0, 1, 3)  # a trial parts from the solution like distance^(order + this)
_BLIND_HEIGHTS = np.array([1, 1e3, 1e6, 1e-3, 1e-6])  # where a constant solution gives no scale


def refuse_if_branching(step: Iterate[Collocation]) -> None:
    """From a singular start, solutions part like x^ρ. A large ρ escapes all conditions, as for u' = √u from u = 0."""
    operator, grid, slots = step.equations.operator, step.equations.grid, step.equations.grid.slots
    if not (operator.structure.is_differential and slots.states.size):
        return
    distances = (grid.x[0, :2] - grid.edges[0])[:, None, None]
    euler = distances * companion(slots, step.jacobian.partials[0, :2]) + np.diag(slots.derivative[slots.states])
    given = max(max(slots.orders) - 1, *(slots.derivative[slot] for slot, _ in operator.points.values()))
    first, second = np.linalg.eigvals(euler).real.max(axis=1) - given
    if first > 0.02 and first > 0.8 * second:  # at a regular start it falls in step with the distance
        raise _many(operator, grid.edges[0], "Give a condition at another point")


def _many(operator: Operator, origin: float, advice: str) -> Singular:
    return Singular(
        f"There seem to be many solutions: the equation is singular at {operator.where(origin)}, where they all meet"
        f" the same conditions. {advice}, or start a little further on."
    )


def refuse_if_not_unique(
    operator: Operator, origin: float, answer: Answer, alpha: float, start: Callable[[], Piecewise]
) -> None:
    """Refuse if another solution starts from the same values, those of `start`. The search can miss one."""
    if not (operator.structure.is_differential and _starts_singular(operator, origin, answer.function)):
        return
    if not (operator.structure.implicit or _vanishes_at(operator, origin, start())):
        return
    for x in (origin + _REACH * (end - origin) for end in operator.domain if end != origin):
        ours = answer.function.at(np.array([x]), operator.slots.values)[:, 0]
        for theirs, doubt in _first_steps(operator, origin, x, answer, alpha):
            if (apart := np.abs(theirs - ours) > 100 * (doubt + answer.errors)).any():
                k = int(apart.argmax())
                both = f"At {operator.where(x)}, {operator.names[k]} may be {ours[k]:.6g} or {theirs[k]:.6g}"
                raise _many(operator, origin, f"{both}. Choose one with a guess")


def _factors(operator: Operator, x: Array, values: Array) -> list[Array]:
    """The leading coefficient and the denominators, where the solution enters them. Off their zeros it is unique."""
    factors = []
    if any(depends(coefficient, operator.local) for coefficient in operator.structure.leading):
        factors.append(np.linalg.det(operator.pointwise(x, values)[1][:, :, operator.slots.tops]))
    if denominators := operator.structure.denominators:
        factors += denominators.values(operator.known(x, values))
    return factors


def _starts_singular(operator: Operator, origin: float, function: Piecewise) -> bool:
    """Whether a factor is far smaller at the origin than further on."""
    x = np.append(origin, even_probes(operator.domain, 16))
    return any(not abs(g[0]) > 1e-11 * np.abs(g[1:]).max() for g in _factors(operator, x, function.at(x)))


def _vanishes_at(operator: Operator, origin: float, start: Piecewise) -> bool:
    """Whether a factor is zero to the rounding of the initial values. The c of c' = 1e50/c from 1e6 is only small."""
    rounding = 1e-11 * np.abs(start.samples()).max(axis=(0, 2))
    values = start.at(np.array([origin])) + np.column_stack([0 * rounding, np.diag(rounding)])
    factors = _factors(operator, np.full(values.shape[1], origin), values)
    return any(not abs(g[0]) > np.abs(g - g[0]).max() for g in factors)


def _first_steps(
    operator: Operator, origin: float, end: float, answer: Answer, alpha: float
) -> Iterator[tuple[Array, Array]]:
    """The unknowns at the end of each step that Newton's method finds, and how far two resolutions differ there.

    Collocation also finds steps that jump, so one counts only if it is resolved or no rougher than the solution's own.
    """

    def step(count: int, start: Piecewise) -> Piecewise:
        equations = Collocation(operator, np.array([origin, end]), operator.element(count, alpha))
        return newton(equations, equations.grid.vector(start), 1e-10, 30, 12).function

    slots, own_tails, (few, many) = operator.slots, 0.0, node_counts(alpha)
    with suppress(NoConvergence):
        own_tails = np.abs(step(many, answer.function).coefficients[0, slots.states, -TAIL:]).max(axis=1)
    for trial in _trials(operator, origin, end, answer, few):
        with suppress(NoConvergence):
            coarse = step(few, trial)
            fine = step(many, coarse)
            terms = np.abs(fine.coefficients[0, slots.states])
            allowed = 1e-10 * terms[:, 0] + 1e-4 * terms[:, 1:].max(axis=1) + 2 * own_tails
            if (terms[:, -TAIL:].max(axis=1) <= allowed).all():
                rough, values = (function.at(np.array([end]), slots.values)[:, 0] for function in (coarse, fine))
                yield values, np.abs(values - rough) + 1e-10 * np.abs(values)


def _trials(operator: Operator, origin: float, end: float, answer: Answer, count: int) -> Iterator[Piecewise]:
    """Starts for Newton's method on the first step: the solution, with one unknown mirrored, or bent up or down."""
    slots, edges = operator.slots, np.sort([origin, end])
    t, transform = chebyshev_transform(count)
    x = spread(edges[:1], edges[1:], t)[0]
    solution, share = answer.function.at(x), (x - origin) / (end - origin)
    for k, slot in enumerate(slots.values):
        mirrored = np.where((slots.unknown == k)[:, None], -solution, solution)
        mirrored[slot] += 2 * answer.function.at(np.array([origin]), int(slot))
        yield Piecewise(edges, (mirrored @ transform.T)[None])
    unbent = solution @ transform.T
    for (k, order), extra in product(enumerate(operator.orders), _EXTRA_POWERS):
        power, rise = order + extra, np.ptp(solution[slots.values[k]])
        heights = [3 * rise] if rise > 100 * answer.errors[k] else _BLIND_HEIGHTS * abs(end - origin) ** power
        for height, sign in product(heights, (1, -1)):
            series = unbent.copy()
            bend: Array = (sign * height * share**power @ transform.T)[None]
            for slot in np.flatnonzero(slots.unknown == k):
                series[slot] += bend[0]
                bend = derivative(bend, edges)
            yield Piecewise(edges, series[None])
