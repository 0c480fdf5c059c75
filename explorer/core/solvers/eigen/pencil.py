"""The discrete eigenproblem (A − λB) z = 0, and its eigenvalues nearest a shift."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.conditioning import SINGULAR, conditioning
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.element import Element
from explorer.core.discretise.factors import Factors
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.matrix import Matrix, Numbers, random_columns
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, Undefined

_SINGULAR = "The problem is singular for every lambda. Check that the conditions are independent."
CLUSTER = 1e-6  # eigenvalues closer than this, relative to their distance from the shift, are polished together


@dataclass(frozen=True)
class Pairs:
    """Eigenvalues, with a row of `vectors` for each, and the shift from which they were found."""

    grid: Grid
    values: Numbers
    vectors: Numbers
    shift: complex

    def __getitem__(self, which: Any) -> "Pairs":
        return Pairs(self.grid, self.values[which], self.vectors[which], self.shift)


class Pencil:
    """`gauge` is the size expected of the eigenfunctions on each piece, against which vectors are measured."""

    def __init__(self, operator: Operator, rate: Operator, edges: Array, element: Element, gauge: Array) -> None:
        """A is the Jacobian of the operator at λ = 0, and −B that of its `rate` by λ."""
        equations = Collocation(operator, edges, element)
        self.grid = grid = equations.grid
        try:
            fixed, varying = (
                each.linearise(np.zeros(grid.n)) for each in (equations, Collocation(rate, edges, element))
            )
        except Undefined as failure:
            raise SolveError(f"{failure}. Check the formulas, or shorten the interval.") from None
        if (residual := (fixed.residual != 0) | (varying.residual != 0)).any():
            argument = "conditions" if residual[: element.states].any() else "equation"
            raise InputError(
                "An eigenproblem must be homogeneous: every term of the equations and conditions must hold an unknown,"
                " as in u(0) = 0. The eigenfunctions are normalised afterwards.",
                argument=argument,
            )
        self.A, self.B = fixed.matrix, varying.matrix.without_continuity().scaled(np.full(grid.n, -1.0))
        self.gauge = np.concatenate([np.repeat(gauge, grid.element.size), np.full(grid.element.states, gauge[-1])])
        self.sizes = equations.column_sizes(None) * self.gauge
        if not any(part.any() for part in self.B.parts):
            raise InputError("lambda must multiply an unknown, but here its factor is zero.", argument="equation")

    def at(self, shift: complex) -> Matrix:
        return self.A.plus(-shift, self.B)

    def unit(self, shift: complex) -> float:
        """The least change of λ that rivals the other terms in some row, for a slowly varying function."""
        others, own = (matrix.term_sizes(self.sizes) for matrix in (self.at(shift), self.B))
        ratios = (others / own)[(own > 0) & (others > 0)]
        return float(ratios.min()) if ratios.size else 1.0

    def refuse_if_singular(self) -> None:
        """A − λB is singular at two arbitrary λ only if it is at all."""
        unit, ones = self.unit(0.0), np.ones(len(self.grid.slots.values))
        factors = (Factors(self.at(share * unit), self.sizes) for share in (-0.7319, 0.4177))
        if all(conditioning(self.grid, each, ones, each.matrix.term_sizes)[0] > SINGULAR for each in factors):
            raise SolveError(_SINGULAR)

    def inverse(self, shift: complex) -> Any:
        """The map T = (A − σB)⁻¹B on gauged vectors. Its eigenvalues are θ = 1 / (λ − σ)."""
        matrix, gauge = self.at(shift), self.gauge[:, None]
        spend(matrix.cost)
        factors = Factors(matrix, self.sizes)

        def T(V: Numbers) -> Numbers:
            spend(60 + V.size * (0.003 * len(V) if matrix.memory is not None else 0.2))
            return factors.solve((self.B @ (V * gauge)).astype(factors.matrix.blocks.dtype)) / gauge

        return T

    def nearest(self, shift: complex, count: int, settled: bool = False) -> Pairs:
        """Up to `count` finite eigenvalues, nearest first. Unless `settled`, the shift may move to a better place."""
        unit = self.unit(shift)
        if not settled:
            shift -= 1.37e-5 * unit  # the shift asked for may be an eigenvalue
        for _ in range(100):
            search = _Krylov(self, shift)
            theta, vectors, converged = search.ritz(min(count, 12), 36 + 3 * min(count, 12))
            if settled or not theta.size:
                break
            gaps = 1 / theta
            apart = np.abs(gaps)[np.abs(gaps) > 30 * abs(gaps[0])]
            if abs(gaps[0]) < 1e-3 * unit and apart.size:  # so near one eigenvalue, it would drown the others
                shift, settled = shift - 0.1 * min(apart[0], 100 * unit), True
            elif not converged and np.abs(gaps - gaps[0]).max() < abs(gaps[0]) / 2:  # from afar they all look alike
                shift += 0.7 * (gaps[0] if isinstance(shift, complex) else gaps[0].real)
            else:
                break
        size = 36 + 3 * count
        while count > 12 or not converged:
            theta, vectors, converged = search.ritz(count, size)
            if converged:
                break
            size = size * 3 // 2
        values = shift + 1 / theta.astype(complex)
        if not (np.abs(values) < 1e290).all():
            raise SolveError("The eigenvalues are beyond the range of floating-point numbers. Rescale lambda.")
        values, vectors = self._polished(values, vectors.astype(complex), shift)
        return Pairs(self.grid, values, vectors.T * self.gauge, shift)

    def _polished(self, values: Numbers, vectors: Numbers, shift: complex) -> tuple[Numbers, Numbers]:
        """Inverse iteration at each eigenvalue's own place, which gives it all the digits that the rows determine."""
        distances = np.abs(values - shift)
        waiting = np.ones(len(values), dtype=bool)
        for k in range(len(values)):
            if not waiting[k]:
                continue
            group = np.flatnonzero(waiting & (np.abs(values - values[k]) <= CLUSTER * distances[k]))
            waiting[group] = False
            centre, V = complex(values[group].mean()), vectors[:, group]
            place: complex = centre + 1e-10 * distances[k] + 64 * EPS * abs(centre)
            if abs(centre.imag) <= CLUSTER * distances[k] / 2:
                place = place.real
                V = np.linalg.svd(np.hstack([V.real, V.imag]), full_matrices=False)[0][:, : len(group)]
            T = self.inverse(place)
            for _ in range(2):
                V = np.linalg.qr(T(V))[0]
            H = V.conj().T @ T(V)
            if not np.isfinite(H).all():
                continue
            theta, mixes = np.linalg.eig(H)
            found = place + 1 / theta
            if np.abs(found - found[0]).max() <= 200 * EPS * max(abs(centre), distances[k]):  # one multiple eigenvalue
                found, mixes = (
                    np.full(len(group), found.mean() if np.iscomplexobj(H) else found.real.mean()),
                    np.eye(len(group)),
                )
            values[group], vectors[:, group] = found, V @ mixes
        return values, vectors


class _Krylov:
    """Block Arnoldi on T. One vector at a time, as in ARPACK, can miss a copy of a multiple eigenvalue."""

    def __init__(self, pencil: Pencil, shift: complex) -> None:
        self.T, self.n = pencil.inverse(shift), pencil.grid.n
        width = pencil.grid.element.states or 4
        self.random = np.hstack([random_columns(self.n, 577 * k) for k in range(width // 3 + 1)])[:, : max(width, 2)]
        self.Q = self.W = np.empty((self.n, 0))  # an orthonormal basis, and T applied to it

    def ritz(self, count: int, size: int) -> tuple[Numbers, Numbers, bool]:
        """The largest θ and their vectors from a basis of about `size`, and whether all of them have converged."""
        if size > limits.EIGEN_VECTORS:
            raise TooMuchWork("the eigenvalues wanted are too crowded, or too far from `near`, to tell apart")
        if 2 * size >= self.n and self.n <= limits.EIGEN_VECTORS:
            if self.Q.shape[1] < self.n:
                self.Q = np.eye(self.n)
                self.W = self.T(self.Q)
        else:
            self._extend(size)
        H = self.Q.conj().T @ self.W
        if not np.isfinite(H).all():
            raise SolveError(_SINGULAR)
        spend(len(H) ** 2 * (0.3 + 8e-4 * len(H) + 2e-4 * self.n))
        theta, Y = np.linalg.eig(H)
        order = np.argsort(-np.abs(theta), kind="stable")[:count]
        order = order[np.abs(theta[order]) > 1e-13 * np.abs(theta).max()]  # the others stand for λ = ∞
        theta, Y = theta[order], Y[:, order]
        vectors = self.Q @ Y
        residuals = np.linalg.norm(self.W @ Y - vectors * theta, axis=0)
        small = residuals <= 1e-10 * np.abs(theta) + 1e-14 * np.abs(self.W).max()
        return theta, vectors, len(H) == self.n or bool(small.all())

    def _extend(self, size: int) -> None:
        width, done = self.random.shape[1], self.Q.shape[1]
        block = self.W[:, -width:] if done else self.T(self.T(self.random))
        room = np.empty((self.n, max(0, -((done - size) // width)) * width), block.dtype)
        self.Q, self.W = (np.asfortranarray(np.hstack([old, room])) for old in (self.Q, self.W))
        for j in range(done, self.Q.shape[1], width):
            spend(100 + self.n * j * width * 0.003)
            Q = self.Q[:, :j]
            block = block + EPS * np.abs(block).max() / 64 * np.roll(self.random, j, axis=0)  # for when T has low rank
            for _ in range(2):
                block = np.linalg.qr(block - Q @ (block.conj().T @ Q).conj().T)[0]
            self.Q[:, j : j + width] = block
            self.W[:, j : j + width] = block = self.T(block)
