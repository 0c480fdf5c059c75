"""Nonlinear boundary-value and integral problems: Newton's method from each start, then continuation."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import tee
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, Undefined
from explorer.core.functions.fit import resolve
from explorer.core.functions.piecewise import Piecewise, merged, spread
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.stiffening import LOOSE, DeadEnd, reason, unstiffened
from explorer.core.model.rewrites.for_solvers.stiffening import STIFFENING, stiffened
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver, OnMesh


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
            if strategy is _by_continuation and any(isinstance(failure, DeadEnd) for failure in failures):
                continue
            try:
                return strategy(solver, start)
            except NoConvergence as failure:
                failures.append(failure)
                if isinstance(failure, Undefined) and strategy is _direct:
                    break
    raise reason(failures)


def _mesh_for(solver: BoundarySolver, start: Piecewise) -> Array:
    return solver.first_mesh(start, merged(solver.operator.features.edges, start.edges))


def _direct(solver: BoundarySolver, start: Piecewise) -> Answer:
    return solver.resolved(_mesh_for(solver, start), start).confirmed()


def _on_more_pieces(solver: BoundarySolver, start: Piecewise) -> Answer:
    even = np.linspace(*solver.operator.domain, 1 + min(16, max(4, solver.most // 25)))
    return replace(solver, iterations=40).resolved(merged(_mesh_for(solver, start), even), start).confirmed()


def _by_continuation(solver: BoundarySolver, start: Piecewise) -> Answer:
    last = unstiffened(_MeshStages(solver, start))
    return solver.resolved(last.edges, last.iterate.function, last.history).confirmed()


@dataclass(frozen=True)
class _MeshStages:
    solver: BoundarySolver
    start: Piecewise

    def _stage(self, logarithm: float, iterations: int) -> BoundarySolver:
        solver = self.solver
        operator = Operator(stiffened(solver.operator.model, float(np.exp(logarithm))))
        return replace(solver, operator=operator, settings=replace(solver.settings, tol=LOOSE), iterations=iterations)

    def first(self, logarithm: float) -> OnMesh:
        stiff = self._stage(logarithm, 15)
        return stiff.resolved(stiff.first_mesh(self.start), self.start)

    def advance(self, last: OnMesh, logarithm: float) -> OnMesh:
        milder, function = self._stage(logarithm, 12), last.iterate.function
        return milder.resolved(lean_mesh(milder, function), function, last.history)

    def rate(self, state: OnMesh) -> float:
        iterate, operator, grid = state.iterate, state.solver.operator, state.iterate.equations.grid
        nudged = operator.with_scalar(STIFFENING, operator.scalars[STIFFENING] * (1 + 1e-6))
        change = Collocation(nudged, grid.edges, grid.element).residual(iterate.z) - iterate.equations.residual(
            iterate.z
        )
        return float(np.abs(grid.values(iterate.jacobian.solve(change[:, None]).T)[0, :, grid.slots.values]).max())

    def is_noisy(self, state: OnMesh) -> bool:
        return state.iterate.is_noisy


def lean_mesh(solver: BoundarySolver, function: Piecewise) -> Array:
    """A new mesh for the function, without the pieces left behind by a layer that has moved."""
    operator = solver.operator
    return solver.first_mesh(function, lean_edges(function, operator.slots.controlled, operator.features.edges))


def lean_edges(function: Piecewise, which: Any, edges: Array) -> Array:
    """These edges, with as few more as a start needs."""
    probes = spread(function.edges[:-1], function.edges[1:], np.linspace(-0.9, 0.9, 8)).ravel()
    return resolve(lambda x: function.at(x, which), edges, probes, LOOSE / 10)
