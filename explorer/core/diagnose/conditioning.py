"""Singular matrices, and whether they mean no solution or many."""

from collections.abc import Callable

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.factors import Factors
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.collocation import Collocation, positive
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, Singular
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.tree import Integral, Unknown, find
from explorer.core.iterate.newton import Iterate
from explorer.core.iterate.stiffening import NOT_ISOLATED

SINGULAR = 1e-4  # the κ beyond which a problem is refused


def conditioning(grid: Grid, factors: Factors, units: Array, terms: Callable[[Array], Array]) -> tuple[float, float]:
    """κ, the relative change that rounding makes in the response to random data; and the size of that response.

    An exactly singular matrix, as for u'' with u' given at both ends, may have no term that rounding could change. It
    shows in that no response fits the data, so that refinement changes the response by as much again.
    """
    r = random_columns(grid.n)
    data = r[:, 2:] * factors.row_sizes[:, None]
    z = factors.solve(data)
    rounded = r[:, :2] * terms(np.abs(z[:, 0]))[:, None]
    d = factors.solve(np.concatenate([rounded, data - factors.matrix @ z], axis=1))
    peaks = np.abs(grid.values(np.concatenate([z, d], axis=1).T)[:, :, grid.slots.values]).max(axis=(1, 3))
    response, *changes, refinement = (peaks / units).max(axis=1).tolist()
    kappa = max(EPS * max(changes), refinement * (refinement > 0.01 * response)) / response if response else 0.0
    return kappa, response


def require_regular(iterate: Iterate[Collocation]) -> float:
    """κ, or the `SolveError` that says whether a singular problem seems to have no solution or many."""
    equations, jacobian = iterate.equations, iterate.jacobian
    peaks = iterate.peaks[equations.unknowns]
    kappa, response = conditioning(equations.grid, jacobian.factors, positive(peaks), jacobian.term_sizes)
    if kappa <= SINGULAR:
        return kappa
    if not equations.operator.linear:
        raise Singular(
            f"Newton's method found a solution, at which the problem is singular or too ill-conditioned: {NOT_ISOLATED}"
        )
    # Data that a singular matrix can match are amplified far less than random data.
    data = np.abs(jacobian.residual / jacobian.factors.row_sizes).max()
    if (peaks / positive(peaks)).max() <= 1e-7 * response * data or data == 0:
        raise Singular(
            "The problem is singular or too ill-conditioned, and seems to have many solutions: a non-zero solution of"
            " the homogeneous problem can be added to any one. Replace a condition by one that fixes it, such as a"
            " value or an integral of the unknown."
        )
    raise Singular(
        "The problem is singular or too ill-conditioned, and seems to have no solution: the homogeneous problem has a"
        " non-zero one, as at a resonance. Change a condition, a coefficient or the length of the interval."
    )


def refuse_if_first_kind(operator: Operator) -> None:
    """A kernel that is unbounded at s = x smooths so little that its equation can be solved all the same."""
    system, structure = operator.model.system, operator.structure
    if not structure.has_memory:
        return
    for relation, tree in zip(system.equations, structure.equations.trees, strict=True):
        integrals = find(Integral, tree)
        fixed = not any(free_variables(limit) for node in integrals for limit in (node.lower, node.upper))
        moving = any(system.variable in free_variables(u) for u in find(Unknown, tree))
        smooths = not any(
            operator.kernels[node].is_unbounded_at(operator.x) for node in integrals if node in operator.kernels
        )
        if fixed and smooths and not moving and any(structure.degrees[node] for node in integrals):
            raise InputError(
                f"{relation.text!r} is a Fredholm equation of the first kind, which is ill-posed and out of scope."
                " Regularise it with a small multiple of the unknown, such as 1e-6*u, outside the integral.",
                argument="equation",
            )


def may_hide_null_function(iterate: Iterate[Collocation]) -> bool:
    """Whether a few pieces miss the response to a smooth source, which holds every null function of a linear problem.

    The mesh of a differential equation is made for its oscillations, but those of an integral one are not predicted.
    """
    operator, grid = iterate.equations.operator, iterate.equations.grid
    structure, values = operator.structure, grid.slots.values
    if not (structure.has_memory and structure.linear and structure.second_kind and grid.pieces < 16):
        return False
    source = np.zeros(grid.n)
    grid.equation_rows(source)[:] = np.repeat(np.exp((grid.x - grid.edges[0]) / operator.length), len(values), axis=1)
    z = iterate.jacobian.solve(source[:, None])[:, 0]
    return bool(grid.tails(z)[:, values].max() > 1e-4 * np.abs(grid.values(z)[:, values]).max())
