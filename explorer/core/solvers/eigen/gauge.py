"""The factor exp ∫ mean(λ_k) that all eigenfunctions share, as exp(cx/2) for −u'' + cu'.

Measured without it, such an operator is so far from normal that its eigenvalues are lost in rounding.
"""

from dataclasses import replace

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import BlockMatrix
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.meshing.layers import survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.formulas.tree import Unknown, find
from explorer.core.functions.piecewise import merged
from explorer.core.solvers.eigen.bounds import roots_at

DRIFT = 4.0  # e-foldings of the gauge on one piece


class Gauge:
    """It is held as its logarithm, since it may pass the range of floats."""

    def __init__(self, operator: Operator, eigenvalue: complex) -> None:
        x = survey_points(operator, np.array(operator.domain))
        self.x = np.linspace(*operator.domain, len(x) + 1)
        drift, other = (roots_at(operator, value)(x).real.mean(axis=1) for value in (eigenvalue, 2 * eigenvalue))
        steps, structure = drift * np.diff(self.x), operator.structure
        most = DRIFT * limits.EIGEN_PIECES / 2 if structure.is_differential else 500
        wanted = 2 * DRIFT < np.abs(steps).sum() < most and np.abs(drift - other).max() < 1e-3 * np.abs(drift).max()
        joined = any(len({u.at for u in find(Unknown, tree)}) > 1 for tree in structure.conditions.trees)
        self.logarithm = np.concatenate([[0], np.cumsum(steps)]) * (wanted and not joined)  # a ring has no such factor

    def divide(self, edges: Array) -> Array:
        travel = np.concatenate([[0], np.cumsum(np.abs(np.diff(self.logarithm)))])
        return merged(edges, np.interp(np.linspace(0, travel[-1], int(travel[-1] / DRIFT) + 2)[1:-1], travel, self.x))

    def on(self, grid: Grid) -> Array:
        """The logarithm for each entry of a vector. The largest is 0."""
        pieces = np.interp((grid.edges[1:] + grid.edges[:-1]) / 2, self.x, self.logarithm)
        return (
            np.concatenate([pieces.repeat(grid.element.size), pieces[-1:].repeat(grid.element.states)]) - pieces.max()
        )


def gauged(matrices: list[BlockMatrix], logarithm: Array) -> list[BlockMatrix]:
    """The matrices for vectors from which the gauge is divided out, with all their rows scaled alike."""
    if not logarithm.any():
        return matrices
    touched = np.any([matrix.conditions != 0 for matrix in matrices], axis=0)
    exponents = np.where(touched, logarithm, -np.inf)
    columns = np.nan_to_num(np.exp(exponents - exponents.max(axis=1, keepdims=True)))
    pieces, size, _ = matrices[0].blocks.shape
    own, following = logarithm[: pieces * size : size, None], logarithm[matrices[0].next_states]
    return [
        replace(
            matrix,
            conditions=matrix.conditions * columns,
            link=(matrix.link.T * np.exp(following - own)[:, 0]).T,
            memory=None if matrix.memory is None else matrix.memory * np.exp(logarithm - own)[:, None],
        )
        for matrix in matrices
    ]
