"""Singular problems on a rectangle, and whether they have no solution or many."""

import numpy as np

from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.tensor.collocation import TensorJacobian
from explorer.core.discretise.tensor.fitting import coefficient
from explorer.core.errors import Singular

RESONANT = 3e11  # the amplification from which a problem is refused


def amplification(jacobian: TensorJacobian) -> float:
    """How much more the softest mode responds to a source than the size of the terms suggests, by inverse iteration."""
    if jacobian.is_coercive:
        return 1.0
    grid, growth = jacobian.grid, 1.0
    u = 1 + random_columns(grid.n - grid.posed)[:, 0].reshape(grid.count, *grid.shape)
    for _ in range(2 + (grid.count > 1)):
        source = grid.zeros()
        for fit, own in zip(jacobian.fits, u, strict=True):
            s = fit.factors[fit.row]
            push = (coefficient(jacobian.terms, fit.row, fit.k, 0, 0) / s).real.max(initial=0)
            grid.rows(source)[fit.row][:] = s * (fit.units[fit.row] + push) * own / np.abs(u).max()
        u = grid.both_values(jacobian.solved(source, share=1e-3))[:, 0]
        growth = float(np.abs(u).max())
    return max(growth, 1.0) if np.isfinite(growth) else np.inf


def require_no_resonance(jacobian: TensorJacobian) -> float:
    """The amplification. Data that a singular operator can match are amplified far less than that."""
    if (growth := amplification(jacobian)) < RESONANT:
        return growth
    if not jacobian.grid.operator.linear:
        raise Singular(
            "Newton's method found a solution at which the problem is singular: there seem to be many. Change a"
            " condition to one that fixes the free shift or scale."
        )
    equations, data = jacobian.equations, jacobian.equations.residual(0 * jacobian.residual)
    size = np.linalg.norm(jacobian.weights(np.ones(jacobian.grid.count)) * data[: jacobian.grid.posed])
    if equations.peaks(jacobian.solved(data, share=1e-3)).max() <= 1e-7 * min(growth, 1e16) * size:
        raise Singular(
            "The problem is singular, as at a resonance, and seems to have many solutions: a non-zero solution of the"
            " homogeneous problem can be added to any one. To find such modes, call eigenvalues."
        )
    raise Singular(
        "The problem is singular or too ill-conditioned, and seems to have no solution: the homogeneous problem has a"
        " non-zero one, as at a resonance. Change a condition, a coefficient or the length of a side."
    )
