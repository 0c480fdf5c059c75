"""The discrete eigenproblem (A − λB) z = 0, and its eigenvalues nearest a shift."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.conditioning import SINGULAR, conditioning
from explorer.core.discretise.algebra.factors import Factors
from explorer.core.discretise.algebra.matrix import BlockMatrix, Numbers
from explorer.core.discretise.collocation import Collocation, column_sizes
from explorer.core.discretise.element import Element
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, Undefined
from explorer.core.solvers.eigen.gauge import Gauge, gauged
from explorer.core.solvers.eigen.krylov import ALWAYS_SINGULAR, CROWDED, Krylov

STRIDES = 60  # of a shift that walks along the real axis
CLUSTER = 1e-6  # eigenvalues closer than this, relative to their distance from the shift, are polished together


@dataclass(frozen=True)
class Pairs:
    """Eigenvalues, with a row of `shapes` for each, which is its vector without the gauge, and the shift used."""

    grid: Grid
    values: Numbers
    shapes: Numbers
    gauge: Array
    shift: complex

    @cached_property
    def vectors(self) -> Numbers:
        return self.shapes * self.gauge

    def __getitem__(self, which: Any) -> "Pairs":
        return replace(self, values=self.values[which], shapes=self.shapes[which])


def inhomogeneous(argument: str) -> InputError:
    return InputError(
        "An eigenproblem must be homogeneous: every term of the equations and conditions must hold an unknown, as in"
        " u(0) = 0. The eigenfunctions are normalised afterwards.",
        argument=argument,
    )


class Pencil:
    """Its matrices act on vectors from which the gauge is divided out."""

    def __init__(self, operator: Operator, rate: Operator, edges: Array, element: Element, gauge: Gauge | None) -> None:
        """A is the Jacobian of the operator at λ = 0, and −B that of its `rate` by λ."""
        equations = Collocation(operator, edges, element)
        self.grid = grid = equations.grid
        try:
            fixed, varying = (
                each.linearise(np.zeros(grid.n, operator.dtype))
                for each in (equations, Collocation(rate, edges, element))
            )
        except Undefined as failure:
            raise SolveError(f"{failure}. Check the formulas, or shorten the interval.") from None
        if (residual := (fixed.residual != 0) | (varying.residual != 0)).any():
            raise inhomogeneous("conditions" if residual[: element.states].any() else "equation")
        B = varying.matrix.without_continuity(grid.edges.searchsorted(list(operator.joints)) - 1)
        B = B.scaled(np.full(grid.n, -1.0))
        logarithm = gauge.on(grid) if gauge else np.zeros(grid.n)
        (self.A, self.B), self.gauge = gauged([fixed.matrix, B], logarithm), np.exp(logarithm)
        self.sizes = column_sizes(equations.operator, equations.grid, None)
        if not any(part.any() for part in self.B.parts):
            raise InputError("lambda must multiply an unknown, but here its factor is zero.", argument="equation")

    def at(self, shift: complex) -> BlockMatrix:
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
            raise SolveError(ALWAYS_SINGULAR)

    def inverse(self, shift: complex) -> Any:
        """The map T = (A − σB)⁻¹B. Its eigenvalues are θ = 1 / (λ − σ)."""
        matrix = self.at(shift)
        spend(matrix.cost)
        factors = Factors(matrix, self.sizes)

        def T(V: Numbers) -> Numbers:
            spend(60 + V.size * (0.003 * len(V) if matrix.memory is not None else 0.2))
            return factors.solve((self.B @ V).astype(factors.matrix.blocks.dtype))

        return T

    def nearest(self, shift: complex, count: int, spare: int, settled: bool = False) -> Pairs:
        """Up to `count` finite eigenvalues, and `spare` more unless those are hard to get and stand well apart.

        Unless `settled`, the shift may move to a better place.
        """
        shift, search = (shift, self._krylov(shift)) if settled else self._placed(shift, min(count + spare, 12))
        size = 36 + 3 * (count + spare)
        for attempt in range(STRIDES):
            theta, vectors, converged = search.ritz(count + spare, size)
            if (known := _known(theta, converged)) >= min(count, len(theta)):
                values, vectors = self._polished(shift, theta[:known], vectors[:, :known])
                break
            if attempt == 1 and not np.iscomplex(shift) and (np.abs(theta.imag) < 0.1 * np.abs(theta.real)).all():
                sides = [
                    self._polished(shift, theta[own], vectors[:, own])
                    if converged[own].all()
                    else self._walked(shift, np.sign(theta.real[own][0]), count + spare)
                    for own in (theta.real < 0, theta.real > 0)
                ]
                values, vectors = (np.concatenate(part, axis=-1) for part in zip(*sides, strict=True))
                break
            size = size * 3 // 2
        return Pairs(self.grid, values, vectors.T, self.gauge, shift)

    def _krylov(self, shift: complex) -> Krylov:
        return Krylov(self.inverse(shift), self.grid.n, self.grid.element.states or 4)

    def _placed(self, shift: complex, count: int) -> tuple[complex, Krylov]:
        unit = self.unit(shift)
        shift -= 1.37e-5 * unit  # the shift asked for may be an eigenvalue
        for _ in range(100):
            search = self._krylov(shift)
            theta, _, converged = search.ritz(count, 36 + 3 * count)
            if not theta.size:
                break
            gaps = 1 / theta
            apart = np.abs(gaps)[np.abs(gaps) > 30 * abs(gaps[0])]
            if abs(gaps[0]) < 1e-3 * unit and apart.size:  # so near one eigenvalue, it would drown the others
                shift -= 0.1 * min(apart[0], 100 * unit)
                return shift, self._krylov(shift)
            if converged.all() or np.abs(gaps - gaps[0]).max() >= abs(gaps[0]) / 2:
                break
            shift += 0.7 * (gaps[0] if isinstance(shift, complex) else gaps[0].real)  # from afar they all look alike
        return shift, search

    def _walked(self, shift: complex, side: float, count: int) -> tuple[Numbers, Numbers]:
        """The first eigenvalues on one side of a real shift. Where they crowd, the shift walks up to them."""
        parts, frontier, size, behind = [], shift.real, 36 + 3 * min(count, 12), 0
        for _ in range(STRIDES):
            theta, vectors, converged = self._krylov(shift).ritz(min(count, 12) + behind, size + 3 * behind)
            ahead = side * ((shift + 1 / theta).real - frontier) > 0
            order = np.flatnonzero(ahead)[np.argsort(side * (1 / theta[ahead]).real, kind="stable")]
            places = (shift + 1 / theta[order]).real
            known = _known(theta[order], converged[order] & (np.arange(len(order)) < len(order) - 1))
            if known:
                parts.append(self._polished(shift, theta[order[:known]], vectors[:, order[:known]]))
                frontier, count = (places[known - 1] + places[known]) / 2, count - known
            if count <= 0:
                values, vectors = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
                return values, vectors
            if len(order) < 2 or side * (places[known] - shift.real) < 0:
                behind += 6
            else:
                start = frontier if known else shift.real
                shift, behind = start + 0.9 * (places[known] - start), min(int((~ahead).sum()) + known, 24)
                size += 12 * (not known and bool(converged.any()))
        raise TooMuchWork(CROWDED)

    def _polished(self, shift: complex, theta: Numbers, vectors: Numbers) -> tuple[Numbers, Numbers]:
        """Inverse iteration at each eigenvalue's own place, which gives it all the digits that the rows determine."""
        values, vectors = shift + 1 / theta.astype(complex), vectors.astype(complex)
        if not (np.abs(values) < 1e290).all():
            raise SolveError("The eigenvalues are beyond the range of floating-point numbers. Rescale lambda.")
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
            for _ in range(2 + int(-np.log10(max(self.gauge.min(), 1e-60)) / 8)):  # the gauge magnifies what is left
                V = T(V)
                V = V @ np.linalg.pinv(np.linalg.qr(V, "r")) if np.isfinite(V).all() else V  # Q would hold new noise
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


def _known(theta: Numbers, converged: NDArray[np.bool_]) -> int:
    """How many of the first Ritz values have converged, short of any that the next could be mistaken for."""
    known = len(theta) if converged.all() else int(converged.argmin())
    while 0 < known < len(theta) and abs(theta[known]) > 0.99 * abs(theta[known - 1]):
        known -= 1
    return known
