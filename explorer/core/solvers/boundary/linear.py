"""Linear boundary-value and integral problems."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, Singular, SolveError
from explorer.core.iterate.answer import Answer
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver

SMALL = 256  # edges of a first mesh on which a second try is cheap


def solve_boundary(operator: Operator, settings: Settings) -> Answer:
    solver = BoundarySolver(operator, settings)
    edges = solver.first_mesh(None)
    try:
        return _at_once(solver, edges) or solver.resolved(edges, None).confirmed()
    except NoConvergence as failure:
        raise SolveError(f"{failure}. Check the formulas, or shorten the interval.") from None
    except Singular:
        # At a singular end such as Legendre's, Gauss–Legendre nodes themselves impose that the solution is bounded, and
        # leave the condition given there without effect. Any other nodes tell whether that alone was the matter.
        if settings.alpha == 0.5 and operator.structure.is_differential and len(edges) <= SMALL:
            with suppress(SolveError):
                if (answer := solve_boundary(operator, replace(settings, alpha=0.0))).relative_error < 1e-9:
                    return answer
        raise


def _at_once(solver: BoundarySolver, edges: Array) -> Answer | None:
    """One smooth differential equation on its first mesh, if that already resolves it to rounding.

    The tail of u^(m) is taken as an error at each node, and passed through the matrix with a rounding error in every
    row. Where that changes nothing, the matrix is far from singular, and a second resolution would only see rounding.
    """
    operator = solver.operator
    plain = not (operator.structure.distant or operator.kernels or operator.features.breaks.size)
    if len(operator.names) > 1 or not plain or len(edges) > 32:
        return None
    iterate = solver.on(edges, solver.counts[1], None)
    grid, factors, peaks = iterate.equations.grid, iterate.jacobian.factors, iterate.peaks
    tails, element = grid.tail_errors(iterate.z), grid.element
    errors = factors.matrix.term_sizes(tails) + EPS / 2 * peaks[0] * factors.row_sizes
    responses = factors.solve(random_columns(grid.n)[:, :2] * errors[:, None])
    changes = np.abs(grid.values(responses.T)).max(axis=(0, 1, 3)) + iterate.noise
    if not (changes < 0.1 * min(solver.settings.tol, 1e-12) * operator.scales(peaks))[element.slots.controlled].all():
        return None
    return Answer(iterate.function, grid.x.ravel(), peaks[:1], changes[:1], iterate.noise[:1])
