"""Interfaces on a grid: at each, its conditions take the place of the rows that make the states continuous."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import BlockMatrix, Numbers
from explorer.core.discretise.grid import Grid
from explorer.core.formulas.tree import Side, Unknown
from explorer.core.model.forms import Form
from explorer.core.model.model import Scalars


@dataclass(frozen=True)
class Joint:
    """The conditions of one interface, as a function of the states below and above it."""

    form: Form
    states: tuple[Unknown, ...]
    scalars: Scalars

    def __call__(self, sides: Numbers) -> tuple[Numbers, Numbers]:
        """From the states as (2, states): the residuals, and their Jacobian as (2, conditions, states)."""
        index = {}
        for u in self.form.leaves:
            assert isinstance(u, Unknown) and isinstance(u.at[0], Side)
            index[u] = int(u.at[0].sign > 0), self.states.index(u.with_children(u.variables))
        known: dict[Any, Any] = {leaf: sides[place] for leaf, place in index.items()}
        residuals, partials = self.form({**self.scalars, **known})
        jacobian = np.zeros((2, len(self.states), len(self.states)), np.result_type(float, *partials))
        for (row, leaf), partial in zip(self.form.entries, partials, strict=True):
            jacobian[index[leaf][0], row, index[leaf][1]] = partial  # type: ignore[index]
        return np.array(residuals), jacobian

    def crossed(self, states: Array, direction: int) -> Array | None:
        """The states on the far side, by Newton's method. None if those on the near side do not give them."""
        far, sides, last = int(direction > 0), np.array([states, states]), np.inf
        for _ in range(40):
            residuals, jacobian = self(sides)
            if not np.isfinite(jacobian).all() or not np.linalg.slogdet(jacobian[far])[0]:
                return None
            step = np.linalg.solve(jacobian[far], residuals)
            sides[far] -= step
            change = (np.abs(step) / (np.abs(sides).max(axis=0) + 1e-300)).max()
            if change < 1e-15 or last / 2 < change < 1e-9:
                return sides[far]
            last = change
        return None


def with_edges(edges: Array, points: Array, least_width: Callable[[Array], Array]) -> Array:
    """The edges with exactly these points among them, and none other too near one."""
    crowded = (np.abs(edges[1:-1, None] - points) < least_width(points)).any(axis=1)
    return np.union1d(np.concatenate([edges[[0, -1]], edges[1:-1][~crowded]]), points)


def join(
    joints: dict[float, Joint], grid: Grid, z: Numbers, residual: Numbers, matrix: BlockMatrix | None = None
) -> Any:
    """Put their rows into the residual, and return the matrix with theirs."""
    element, count = grid.element, grid.element.states
    rows, blocks, units = residual[count:].reshape(grid.pieces, -1), grid.blocks(z), grid.units[:, grid.slots.states]
    if matrix is not None:
        matrix = replace(matrix, link=matrix.links.astype(matrix.blocks.dtype))
    for point, joint in joints.items():
        (p,) = np.flatnonzero(grid.edges[1:] == point)
        sides = np.array([element.outflow @ blocks[p] / units[p], blocks[p + 1, :count] / units[p + 1]])
        rows[p, -count:], (below, above) = joint(sides)
        if matrix is not None:
            matrix.blocks[p, -count:] = below / units[p] @ element.outflow
            matrix.link[p] = -above / units[p + 1]
    return matrix
