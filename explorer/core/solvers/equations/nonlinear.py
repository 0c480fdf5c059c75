"""Nonlinear boundary-value and integral problems: Newton's method from each start, then continuation."""

import copy
from collections.abc import Iterable
from contextlib import suppress
from itertools import tee

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import SolveError
from explorer.core.solvers.equations.boundary import Answer, checked, first_mesh, resolved
from explorer.core.solvers.equations.features import merged, resolve
from explorer.core.solvers.equations.newton import NoConvergence, Undefined
from explorer.core.solvers.equations.piecewise import Piecewise, spread
from explorer.core.solvers.equations.problem import Problem

LOOSE = 1e-7  # the tolerance on the way
EFFORT = 0.5  # the share of the allowed work after which no further start or stage is tried


class Fold(NoConvergence):
    """Continuation could not go on."""


def solve_nonlinear(problem: Problem, starts: Iterable[Piecewise]) -> Answer:
    """A step across a pole, as of u/(k + u), mostly leads astray. It is allowed only once all else has failed."""
    if denominators := problem.denominators():
        held, (starts, again) = copy.copy(problem), tee(starts)
        held.barriers = denominators
        with suppress(NoConvergence):
            return _from_each(held, again, EFFORT / 2)
    return _from_each(problem, starts, EFFORT)


def _from_each(problem: Problem, starts: Iterable[Piecewise], effort: float) -> Answer:
    failures: list[SolveError] = []
    for start in starts:
        for strategy in _direct, _on_more_pieces, _by_continuation:
            folded = strategy is _by_continuation and any(isinstance(failure, Fold) for failure in failures)
            if folded or (failures and problem.work.used > effort):
                continue
            try:
                return strategy(problem, start)
            except NoConvergence as failure:
                failures.append(failure)
                if isinstance(failure, Undefined) and strategy is _direct:
                    break
    if all(isinstance(failure, Undefined) for failure in failures):
        raise NoConvergence(f"{failures[0]} for the starting guess. Give a guess at which it is, and is smooth.")
    if folds := [failure for failure in failures if isinstance(failure, Fold)]:
        raise folds[0]
    raise NoConvergence(
        "Newton's method did not converge, with or without continuation. There may be no solution; if there is one,"
        " give a guess of its shape, or the solution for a milder parameter."
    )


def _mesh_for(problem: Problem, start: Piecewise) -> Array:
    return first_mesh(problem, start, edges=merged(problem.features.edges, start.edges))


def _direct(problem: Problem, start: Piecewise) -> Answer:
    return checked(problem, *resolved(problem, _mesh_for(problem, start), start, problem.tol))


def _on_more_pieces(problem: Problem, start: Piecewise) -> Answer:
    edges = merged(_mesh_for(problem, start), np.linspace(*problem.domain, 5 if problem.has_memory else 17))
    return checked(problem, *resolved(problem, edges, start, problem.tol, iterations=40))


def _by_continuation(problem: Problem, start: Piecewise) -> Answer:
    """Multiply the highest derivatives by a factor that makes the problem nearly linear, then walk it back to 1."""
    for factor in 10.0 ** np.array([1, 2, 3, 4, 6, 8, 11, 14]):
        try:
            iterate, history = resolved(problem, first_mesh(problem, start, factor), start, LOOSE, factor, 15)
            break
        except NoConvergence:
            continue
    else:
        raise NoConvergence("Newton's method did not converge")

    stride = 1.0  # in the logarithm of the factor
    while factor > 1:
        target = max(1.0, factor * np.exp(-stride))
        function = iterate.piecewise
        try:
            iterate, steps = resolved(problem, _lean_mesh(problem, function, target), function, LOOSE, target, 12)
        except NoConvergence:
            stride = np.log(factor / target) / 3
        else:
            factor, history, stride = target, history + steps, min(1.5 * stride, 2.5)
        if factor > 1 and stride < 2e-3:
            raise Fold(
                "There seems to be no solution. With the highest derivative multiplied by a factor there is one, but it"
                f" ends near the factor {factor:.3g}, short of 1, as at a fold, or becomes too steep to follow. Try"
                " milder parameters, or a guess if you expect a solution on another branch."
            )
        if problem.work.used > EFFORT:
            raise NoConvergence("Newton's method did not converge")
    iterate, steps = resolved(problem, iterate.grid.edges, iterate.piecewise, problem.tol)
    return checked(problem, iterate, history + steps)


def _lean_mesh(problem: Problem, function: Piecewise, stiffening: float) -> Array:
    """A new mesh for the function, without the pieces left behind by a layer that has moved."""
    probes = spread(function.edges[:-1], function.edges[1:], np.linspace(-0.9, 0.9, 8)).ravel()
    edges = resolve(lambda x: function.at(x, problem.slots.watched), problem.features.edges, probes, LOOSE / 10)
    return first_mesh(problem, function, stiffening, edges)
