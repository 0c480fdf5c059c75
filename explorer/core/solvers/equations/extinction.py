"""Solutions that reach the zero of a root and stay there: a tank that runs dry, or a dead core.

They are the limit of softened problems. The error is the change that the last narrowing made.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.formulas.tree import Call, Node
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer, distance
from explorer.core.model.forms import Form
from explorer.core.model.rewrites.softening import rough_parts, softened
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.nonlinear import solve_nonlinear
from explorer.core.solvers.initial.marching import march

# Decades of the width. A march needs no start, and so no way down.
_DOWN, _AT_ONCE = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14), (7, 10, 13, 14)


def in_the_limit(operator: Operator, settings: Settings, start: Piecewise) -> Answer | None:
    """None if the equations have no root of the solution, or if softening leads to no limit that solves them."""
    parts = rough_parts(operator.model)
    if all(p == 1 for _, p in parts.values()):
        return None
    arguments = _sampler(operator, [g for g, _ in parts.values()])
    sizes, origin, best, last = _sizes(arguments(start)), operator.origin, None, None
    for decades in _DOWN if origin is None else _AT_ONCE:
        soft = Operator(softened(operator.model, (sizes * 10.0**-decades).tolist()))
        try:
            if origin is None:
                found = solve_nonlinear(soft, settings, [last.function if last else start])
            else:
                found = march(soft, settings, origin, [start])
        except TooMuchWork:
            raise
        except SolveError:
            break
        if last:
            best = replace(
                found, gaps=found.gaps + distance(found.function, last.function, soft.slots.values).max(axis=0)
            )
            if best.relative_error <= settings.tol:
                break
        last, sizes = found, _sizes(arguments(found.function))
    if best is None or not best.relative_error < 1e-4:
        return None
    real = np.array([p == 1 or (isinstance(node, Call) and node.name != "sqrt") for node, (_, p) in parts.items()])
    return best if (real | (arguments(best.function).min(axis=1) >= -10 * best.relative_error * sizes)).all() else None


def _sampler(operator: Operator, trees: list[Node]) -> Callable[[Piecewise], Array]:
    """The trees all along a function, a row each."""
    form = Form(trees, [operator.x])

    def values(function: Piecewise) -> Array:
        known = operator.known(function.sample_points(), function.samples().swapaxes(0, 1))
        return np.array([row.ravel() for row in form.values(known)])

    return values


def _sizes(rows: Array) -> Array:
    sizes = np.nan_to_num(np.abs(rows), posinf=0).max(axis=1)
    return np.where(sizes > 0, sizes, sizes.max() or 1.0)
