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
from explorer.core.model.rewrites.for_solvers.softening import rough_parts, softened
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.nonlinear import solve_nonlinear
from explorer.core.solvers.initial.marching import march


def in_the_limit(operator: Operator, settings: Settings, start: Piecewise) -> Answer | None:
    """None if the equations have no root of the solution, or if softening leads to no limit that solves them."""
    parts = rough_parts(operator.model)
    if all(p == 1 for _, p in parts.values()):
        return None
    arguments = _sampler(operator, [g for g, _ in parts.values()])
    narrow = min(13, 1 + round(-np.log10(settings.tol)))
    # A march needs no start, and so no way down. Floats may be too sparse in x for its narrowest widths.
    for decades in [range(1, 15)] if operator.origin is None else [range(narrow, narrow + 3), range(5, narrow, 2)]:
        if answer := _narrowed(operator, settings, start, arguments, decades):
            rows = arguments(answer.function)
            negative = rows.min(axis=1) < -10 * answer.relative_error * _sizes(rows)
            real_below = [p == 1 or (isinstance(node, Call) and node.name != "sqrt") for node, (_, p) in parts.items()]
            return answer if answer.relative_error < 1e-4 and (~negative | real_below).all() else None
    return None


def _narrowed(
    operator: Operator, settings: Settings, start: Piecewise, arguments: Callable[[Piecewise], Array], decades: range
) -> Answer | None:
    """With widths so many decades below the sizes of the arguments, until tol is met or a problem is not solved."""
    answer, last, origin = None, None, operator.origin
    for decade in decades:
        soft = Operator(softened(operator.model, (_sizes(arguments(last or start)) / 10.0**decade).tolist()))
        try:
            if origin is None:
                found = solve_nonlinear(soft, settings, [last or start])
            else:
                found = march(soft, settings, origin, [start])
        except TooMuchWork:
            raise
        except SolveError:
            break
        if last:
            answer = replace(found, gaps=found.gaps + distance(found.function, last, soft.slots.values).max(axis=0))
            if answer.relative_error <= settings.tol:
                break
        last = found.function
    return answer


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
