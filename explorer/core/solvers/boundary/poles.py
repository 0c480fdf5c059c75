"""The smooth solution of a linear problem whose other solutions have poles, as sin(x)/x is for x u' + u = cos(x).

Narrow pieces beside a pole would magnify rounding errors without bound. One wide piece across it admits only the smooth
solution, and its tail stays large if the conditions ask for another.
"""

from dataclasses import replace

import numpy as np

from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.functions.piecewise import Piecewise, merged, spread
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.refinement import refine
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver, OnMesh

_REACHES = (1.0, 0.2, 0.04, 0.008, 0.0016)  # of the piece around each pole, as shares of the domain
_SIDES = np.array([-0.61, 0.83])  # off centre, so that no bisection lands on the pole


def across_poles(operator: Operator, settings: Settings, poles: list[float]) -> Answer | None:
    """None if no such solution is found."""
    if not poles:
        return None
    # Gauss–Legendre nodes make the matrix singular if a pole is at an end of a piece, or in its middle.
    solver = BoundarySolver(operator, replace(settings, alpha=0.0, tol=settings.reference.tol))
    edges, centres = solver.first_mesh(None), np.array(poles)[:, None]
    for reach in _REACHES:
        around = centres + reach * operator.length * _SIDES
        cuts = np.concatenate([edges, around.ravel()])
        cuts = cuts[~((cuts > around[:, :1]) & (cuts < around[:, 1:])).any(axis=0)]
        try:
            mesh = OnMesh(solver, solver.on(merged(np.array(operator.domain), cuts), solver.counts[0], None), ())
            holding = np.clip(mesh.edges.searchsorted(poles) - 1, 0, None)
            if mesh.iterate.excess(1e-12)[holding].max() > 1:
                continue
            answer = refine(mesh, solver.settings.tol).compared().answer
        except TooMuchWork:
            raise
        except SolveError:
            continue
        if answer.relative_error < 1e-7 and _holds(operator, answer.function, edges):
            return answer
    return None


def _holds(operator: Operator, function: Piecewise, edges: Array) -> bool:
    """Whether the equations hold on the pieces that were given up, which may have been there for a pulse or a jump."""
    x = spread(edges[:-1], edges[1:], np.linspace(-0.97, 0.98, 24)).ravel()
    residuals, partials = operator.at(function, x)
    sizes = operator.scales(np.abs(function.samples()).max(axis=(0, 2)))
    return not (np.abs(residuals.T) > 1e-9 * np.abs(partials) @ sizes).any()
