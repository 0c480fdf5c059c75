"""Nonlinear boundary-value and integral problems: Newton's method from each start, then continuation."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import tee

import numpy as np

from explorer.core.checks import Array
from explorer.core.diagnose.conditioning import NOT_ISOLATED
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, Undefined
from explorer.core.functions.fit import resolve
from explorer.core.functions.piecewise import Piecewise, merged, spread
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.continuation import Stalled, continued
from explorer.core.model.rewrites.for_solvers.stiffening import STIFFENING, stiffened
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver, OnMesh

LOOSE = 1e-7  # the tolerance on the way
_GUESS = (
    "That leaves open whether a solution exists. Give a guess of its shape, or the solution for a milder parameter."
)


class _DeadEnd(NoConvergence):
    """The continuation has stalled, and would from any start."""


def solve_nonlinear(operator: Operator, settings: Settings, starts: Iterable[Piecewise]) -> Answer:
    """A step across a pole, as of u/(k + u), mostly leads astray. It is allowed only once all else has failed."""
    if denominators := operator.structure.denominators:
        starts, again = tee(starts)
        with suppress(NoConvergence):
            return _from_each(BoundarySolver(operator, settings, denominators), again)
    return _from_each(BoundarySolver(operator, settings), starts)


def _from_each(solver: BoundarySolver, starts: Iterable[Piecewise]) -> Answer:
    failures: list[NoConvergence] = []
    for start in starts:
        for strategy in _direct, _on_more_pieces, _by_continuation:
            if strategy is _by_continuation and any(isinstance(failure, _DeadEnd) for failure in failures):
                continue
            try:
                return strategy(solver, start)
            except NoConvergence as failure:
                failures.append(failure)
                if isinstance(failure, Undefined) and strategy is _direct:
                    break
    raise _reason(failures)


def _reason(failures: list[NoConvergence]) -> NoConvergence:
    if all(isinstance(failure, Undefined) for failure in failures):
        return NoConvergence(f"{failures[0]} for the starting guess. Give a guess at which it is, and is smooth.")
    if stalls := [failure for failure in failures if isinstance(failure, _DeadEnd)]:
        return stalls[0]
    return NoConvergence(f"Newton's method did not converge from any start, with or without continuation. {_GUESS}")


def _mesh_for(solver: BoundarySolver, start: Piecewise) -> Array:
    return solver.first_mesh(start, merged(solver.operator.features.edges, start.edges))


def _direct(solver: BoundarySolver, start: Piecewise) -> Answer:
    return solver.resolved(_mesh_for(solver, start), start).confirmed()


def _on_more_pieces(solver: BoundarySolver, start: Piecewise) -> Answer:
    even = np.linspace(*solver.operator.domain, 1 + min(16, max(4, solver.most // 25)))
    return replace(solver, iterations=40).resolved(merged(_mesh_for(solver, start), even), start).confirmed()


def _by_continuation(solver: BoundarySolver, start: Piecewise) -> Answer:
    """Multiply the highest derivatives by a factor that makes the problem nearly linear, then walk it back to 1."""

    def stage(logarithm: float, iterations: int) -> BoundarySolver:
        operator = Operator(stiffened(solver.operator.model, float(np.exp(logarithm))))
        return replace(solver, operator=operator, settings=replace(solver.settings, tol=LOOSE), iterations=iterations)

    def advance(last: OnMesh, logarithm: float) -> OnMesh:
        milder, function = stage(logarithm, 12), last.iterate.function
        return milder.resolved(_lean_mesh(milder, function), function, last.history)

    for logarithm in np.log(10) * np.array([1, 2, 3, 4, 6, 8, 11, 14]):
        stiff = stage(logarithm, 15)
        with suppress(NoConvergence):
            first = stiff.resolved(stiff.first_mesh(start), start)
            break
    else:
        raise NoConvergence("Newton's method did not converge")
    try:
        last = continued(advance, first, logarithm)
    except Stalled as stall:
        raise _DeadEnd(_why_stalled(stall.state, stall.position, advance)) from None
    return solver.resolved(last.edges, last.iterate.function, last.history).confirmed()


def _why_stalled(last: OnMesh, logarithm: float, advance: Callable[[OnMesh, float], OnMesh]) -> str:
    """Toward a fold, the solution's rate of change with the factor grows like one over the root of the distance."""
    factor = f"the factor {np.exp(logarithm):.4g}, short of 1"
    walk = "With the highest derivative multiplied by a factor Newton's method finds a solution, but"
    iterate = last.iterate
    if (iterate.noise > 1e-9 * iterate.peaks.max())[iterate.equations.unknowns].any():
        return f"{walk} the problem becomes too ill-conditioned near {factor}. It seems that {NOT_ISOLATED}"
    with suppress(NoConvergence):
        if _rate(last) > 2.5 * _rate(advance(last, logarithm + 0.1)):
            return (
                f"There seems to be no solution. {walk} it turns back at a fold near {factor}. Try milder parameters,"
                " or a guess if you expect a solution on another branch."
            )
    return f"{walk} cannot follow it beyond {factor}. {_GUESS}"


def _rate(state: OnMesh) -> float:
    """The largest derivative of an unknown by the logarithm of the factor, times 1e-6."""
    iterate, operator, grid = state.iterate, state.solver.operator, state.iterate.equations.grid
    nudged = operator.with_scalar(STIFFENING, operator.scalars[STIFFENING] * (1 + 1e-6))
    change = Collocation(nudged, grid.edges, grid.element).residual(iterate.z) - iterate.equations.residual(iterate.z)
    return float(np.abs(grid.values(iterate.jacobian.solve(change[:, None]).T)[0, :, grid.slots.values]).max())


def _lean_mesh(solver: BoundarySolver, function: Piecewise) -> Array:
    """A new mesh for the function, without the pieces left behind by a layer that has moved."""
    operator = solver.operator
    probes = spread(function.edges[:-1], function.edges[1:], np.linspace(-0.9, 0.9, 8)).ravel()
    edges = resolve(lambda x: function.at(x, operator.slots.controlled), operator.features.edges, probes, LOOSE / 10)
    return solver.first_mesh(function, edges)
