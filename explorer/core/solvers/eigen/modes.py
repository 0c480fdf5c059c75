"""Eigenvectors as functions with a fixed size and sign, and the error of each."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.operator import Operator
from explorer.core.functions.piecewise import Piecewise, spread
from explorer.core.functions.zeros import zoom
from explorer.core.iterate.answer import Answer, side_by_side
from explorer.core.solvers.eigen.matching import Found
from explorer.core.solvers.eigen.pencil import Pairs
from explorer.core.solvers.eigen.powers import Powers


@dataclass(frozen=True)
class Modes:
    """Eigenvalues with their errors, the `scales` that those are relative to, and the eigenfunctions."""

    operator: Operator
    values: Numbers
    errors: Array
    scales: Array
    answers: tuple[Answer, ...]

    @classmethod
    def of(cls, operator: Operator, found: Found, powers: Powers) -> "Modes":
        found = replace(found, pairs=_separated(found.pairs, operator.dtype is float))
        values = found.pairs.values
        if operator.dtype is complex:  # whose eigenvalues may all the same be real
            values = np.where(np.abs(values.imag) <= 2 * found.errors, values.real, values)
        return cls(operator, values, found.errors, found.scales, tuple(_answers(found, powers)))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: NDArray[np.intp]) -> "Modes":
        answers = tuple(self.answers[k] for k in which)
        return Modes(self.operator, self.values[which], self.errors[which], self.scales[which], answers)

    def joined(self, other: "Modes") -> "Modes":
        """With those of the other's that are new."""
        slack = 100 * (other.errors[:, None] + self.errors) + 1e-9 * self.scales
        new = other[np.flatnonzero((np.abs(other.values[:, None] - self.values) > slack).all(axis=1))]
        values, errors, scales = (np.append(vars(self)[key], vars(new)[key]) for key in ("values", "errors", "scales"))
        return Modes(self.operator, values, errors, scales, self.answers + new.answers)


def _answers(found: Found, powers: Powers) -> list[Answer]:
    pairs, other = found.pairs, found.other
    grid, slots = pairs.grid, pairs.grid.element.slots.values
    answers = []
    for k, z in enumerate(pairs.vectors):
        is_complex = pairs.values[k].imag or powers.operator.dtype is complex
        function = _normalised(powers.restored(grid.piecewise(z if is_complex else z.real)), slots)
        # The other resolution may mix the eigenfunctions of a multiple eigenvalue differently.
        partner = other.values[found.partners[k]]
        alike = np.abs(other.values - partner) <= 4 * found.errors[k] * (found.relative_errors[k] < 1e-9)
        others = [powers.restored(other.grid.piecewise(vector)) for vector in other.vectors[alike]]
        own, *spanning = (
            each.swapaxes(0, 1).reshape(len(slots), -1) for each in side_by_side([function, *others], slots)
        )
        basis = np.array([each.ravel() for each in spanning]).T
        nearest = (basis @ np.linalg.lstsq(basis, own.ravel())[0]).reshape(own.shape)
        sizes = np.abs(own).max(axis=1)
        nodes = spread(function.edges[:-1], function.edges[1:], grid.element.nodes) if powers.ends else grid.x
        gaps = np.abs(own - nearest).max(axis=1) + powers.misfit(function)
        answers.append(Answer(function, nodes.ravel(), sizes, gaps, 6 * EPS * sizes))
    return answers


def _separated(pairs: Pairs, real: bool) -> Pairs:
    """Give each multiple eigenvalue orthogonal eigenfunctions: the even and the odd one, where there is a symmetry."""
    grid, vectors, shapes = pairs.grid, pairs.vectors, pairs.shapes.copy()
    a, b = grid.edges[[0, -1]]
    for value in np.unique(pairs.values):
        group = np.flatnonzero(pairs.values == value)
        if len(group) > 1:
            root_weights = np.sqrt(grid.h * np.abs(grid.element.weights))[:, None]
            U = grid.values(vectors[group])[:, :, grid.element.slots.values] * root_weights
            U = U.real if real and not value.imag else U
            moment = ((2 * grid.x - a - b) / (b - a))[:, None] ** 2 + np.arange(U.shape[2])[:, None]
            Q, R = np.linalg.qr(U.reshape(len(group), -1).T)
            turn = np.linalg.eigh(Q.conj().T @ (moment.reshape(-1, 1) * Q))[1]
            shapes[group] = np.linalg.lstsq(R, turn)[0].T @ shapes[group]
    return replace(pairs, shapes=shapes)


def _normalised(function: Piecewise, slots: Numbers) -> Piecewise:
    """Scale so that the first unknown that takes part has the value 1 at its leftmost peak."""
    samples = np.abs(function.samples(slots))
    peaks = samples.max(axis=(0, 2))
    k = int(np.argmax(peaks > 1e-11 * peaks.max()))
    x, size, slot = function.sample_points().ravel(), samples[:, k].ravel(), int(slots[k])
    padded = np.concatenate([[0], size, [0]])
    tops = np.flatnonzero((size >= padded[:-2]) & (size >= padded[2:]) & (size > 0.9 * peaks[k]))
    left, right = x[np.maximum(tops - 2, 0)], x[np.minimum(tops + 2, len(x) - 1)]
    heights = function.at(zoom(lambda y: -np.abs(function.at(y, slot)), left, right, 6), slot)
    height = heights[np.argmax(np.abs(heights) >= (1 - 1e-8) * np.abs(heights).max())]
    return Piecewise(function.edges, function.coefficients / height)
