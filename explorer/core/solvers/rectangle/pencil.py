"""The discrete eigenproblem on a rectangle, and its eigenvalues nearest a target.

With J the operator at λ = σ and J' its derivative by λ, the map −J' J⁻¹ on residuals has the eigenvalues 1/(λ − σ).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.tensor.collocation import TensorCollocation, TensorJacobian
from explorer.core.discretise.tensor.fitting import coefficient
from explorer.core.discretise.tensor.grid import TensorGrid
from explorer.core.discretise.tensor.operator import Quantity
from explorer.core.errors import InputError, SolveError
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.model.rewrites.for_solvers.rate import rate
from explorer.core.solvers.eigen.krylov import ALWAYS_SINGULAR, CROWDED, Krylov
from explorer.core.solvers.eigen.pencil import inhomogeneous
from explorer.core.solvers.rectangle.solving import corrected

EQUAL = 1e-9  # eigenvalues closer than this, relative to their distance from the shift, count as one


@dataclass(frozen=True)
class GridPairs:
    """Eigenvalues in order, with a row of `vectors` for each."""

    grid: TensorGrid
    values: Numbers
    vectors: Numbers
    shift: complex

    @cached_property
    def shapes(self) -> Numbers:
        return np.array([self.grid.both_values(z)[:, 0].ravel() for z in self.vectors])

    def __getitem__(self, which: Any) -> "GridPairs":
        return replace(self, values=self.values[which], vectors=self.vectors[which])


@dataclass(frozen=True)
class Aim:
    """Which eigenvalues are wanted, and what the search has learnt of where they are."""

    count: int
    target: complex | None  # None for the lowest
    shift: complex
    onward: int = 0  # ±1 if they all lie on that side of the shift, which may then move up to them
    width: int = 3  # of a block, which must exceed every multiplicity

    def order(self, values: Numbers) -> Numbers:
        distances = values.real if self.target is None else np.abs(values - self.target)
        return np.lexsort((values.imag, values.real, distances))


class GridPencil:
    def __init__(self, grid: TensorGrid, tol: float) -> None:
        self.grid, self.tol = grid, tol
        self.sources, self.mass = grid.evaluated(rate(grid.operator.model, EIGENVALUE), grid.zeros())

    def at(self, shift: complex) -> TensorJacobian:
        model = self.grid.operator.model.with_scalar(EIGENVALUE, shift)
        return TensorCollocation(self.grid, model, self.tol).linearise(self.grid.zeros())

    def aim(self, count: int, target: complex | None) -> Aim:
        """The shift keeps a little distance from the target, which may well be an eigenvalue."""
        jacobian, unit = self.at(0.0), np.inf
        for row, (residual, source) in enumerate(zip(self.grid.rows(jacobian.residual), self.sources, strict=True)):
            if residual.any() or np.any(source):
                raise inhomogeneous("equation" if row < self.grid.count else "conditions")
        lengths = np.array([axis.length for axis in self.grid.axes])
        for (row, q), value in self.mass.items():
            fit = next(fit for fit in jacobian.fits if row in fit.factors)
            size = np.sum(np.abs(value / fit.factors[row]) * self.grid.root_weights[row] ** 2)
            unit = min(unit, fit.units[row] * np.prod(lengths**q.orders) / size)
        if not np.isfinite(unit):
            raise InputError("With these parameters lambda is multiplied by 0.", argument="parameters")
        onward, bound = self._bound(jacobian)
        if target is None and onward <= 0:
            cause = "go down without end" if onward else "have no known bound below"
            raise InputError(f'near cannot be "lowest": the eigenvalues {cause}. Give a number.', argument="near")
        if target is None or (onward and not target.imag and onward * (bound - target.real) >= 0):
            return Aim(count, target, bound - 0.37 * onward * unit, onward)
        return Aim(count, target, target - 0.0137 * unit - 1e-7 * abs(target))

    def _bound(self, jacobian: TensorJacobian) -> tuple[int, float]:
        """For −Lu = λ m u with m of one sign: that sign, and the bound that the maximum principle gives. Else 0."""
        grid, fit, s = self.grid, jacobian.fits[0], jacobian.fits[0].factors[jacobian.fits[0].row]
        if list(self.mass) != [(0, Quantity(0, (0, 0)))] or grid.count > 1 or grid.operator.model.is_complex:
            return 0, 0.0
        m, c = (coefficient(terms, 0, 0, 0, 0).real / s.real for terms in (self.mass, jacobian.terms))
        for d, axis in enumerate(grid.axes):
            for end, row in enumerate(fit.sides[d][:2]):
                value, slope = (jacobian.terms.get((row, Quantity(0, o, d, end))) for o in ((0, 0), (1 - d, d)))
                if value is not None and slope is not None:  # a side that feeds the solution, as u_n = βu does
                    beta = np.max(np.nan_to_num((1 - 2 * end) * value / slope, neginf=0, posinf=0), initial=0)
                    c = c + fit.lines[d][2].real.max() * beta * (beta + 2 / axis.length)
        sign, bounds = 1 if (m > 0).all() else -1 if (m < 0).all() else 0, -c / np.abs(m)
        return sign, sign * float(bounds.min()) if sign else 0.0

    def pairs(self, aim: Aim) -> tuple[GridPairs, Aim]:
        """Those wanted and a few more, so that the last is there as often as it is repeated."""
        grid, wanted = self.grid, aim.count + aim.width + 1
        jacobian = self.at(aim.shift)
        weights, steps = jacobian.weights(np.ones(grid.count)), list[tuple[float, ...]]()

        def solved(g: Numbers) -> Numbers:
            if grid.operator.dtype is float and np.iscomplexobj(g):
                return solved(g.real) + 1j * solved(g.imag) if g.imag.any() else solved(g.real)
            source = grid.zeros()
            source[: grid.posed] = g / weights
            if steps and max(steps[-1][1:], default=0) <= 0.02 * self.tol:  # refinement has proved needless
                return jacobian.solved(source)
            iterate = corrected(jacobian, grid.zeros(), source)
            steps.append(iterate.history)
            return iterate.z

        def mapped(block: Numbers) -> Numbers:
            return np.column_stack([-weights * grid.apply(self.mass, solved(g)) for g in block.T])

        krylov, size = Krylov(mapped, grid.posed, aim.width), 2 * wanted + 8 * aim.width
        while True:
            if 2 * size * grid.posed > limits.KRYLOV_ENTRIES:
                raise TooMuchWork(CROWDED)
            theta, vectors, converged = krylov.ritz(wanted, size, min(self.tol, 1e-10))
            if not theta.size:
                raise SolveError(ALWAYS_SINGULAR)
            values = aim.shift + 1 / theta
            order = aim.order(values)
            groups = _groups(values[order], aim.shift)
            needed = groups <= groups[: aim.count].max()
            gap = aim.onward * (values[0] - aim.shift).real
            if converged[order[needed]].all():
                break
            if gap > 2 * np.abs(values - values[0]).max():
                return self.pairs(replace(aim, shift=aim.shift + 0.9 * aim.onward * gap))
            size += max(size // 4, 3 * aim.width)
        if (most := int(np.bincount(groups[needed]).max())) >= aim.width:
            return self.pairs(replace(aim, width=most + 2))
        kept = ~np.isin(groups, groups[~converged[order]])
        found = GridPairs(grid, values[order[kept]], np.array([solved(g) for g in vectors.T[order[kept]]]), aim.shift)
        return _separated(found, groups[kept], aim), aim


def _groups(values: Numbers, shift: complex) -> Numbers:
    """For each value, the index of the first that equals it."""
    return (np.abs(values[:, None] - values) <= EQUAL * np.abs(values - shift) + 1e-13 * np.abs(values)).argmax(axis=1)


def _separated(pairs: GridPairs, groups: Numbers, aim: Aim) -> GridPairs:
    """Give each repeated eigenvalue orthogonal modes: products of a function of x and one of y, where there are such.

    Those are the ones that diagonalise ∫u_y² and, between a sine and its cosine, a moment of u².
    """
    grid, values, vectors = pairs.grid, pairs.values.astype(complex), pairs.vectors.astype(complex)
    x, y = ((nodes - axis.edges[0]) / axis.length for nodes, axis in zip(grid.points, grid.axes, strict=True))
    moment, root = 1 + (x - 0.5) ** 2 + 0.7 * (y - 0.5) ** 2, grid.root_weights[0]

    def gram(rows: Numbers, orders: tuple[int, int], weight: Array) -> Numbers:
        parts = [[(k + 1) * weight * grid.quantity(z, Quantity(k, orders)) for k in range(grid.count)] for z in rows]
        flat = np.reshape(parts, (len(rows), -1))
        return flat.conj() @ flat.T

    for group in (np.flatnonzero(groups == first) for first in np.unique(groups)):
        mean, rows = values[group].mean(), vectors[group]
        is_real = abs(mean.imag) <= EQUAL * abs(mean - aim.shift)
        values[group] = mean.real if is_real else mean
        if is_real and not grid.operator.model.is_complex:
            rows = np.concatenate([rows.real, rows.imag]) if rows.imag.any() else rows.real
        if len(rows) > 1:
            sizes, turn = np.linalg.eigh(gram(rows, (0, 0), root))
            rows = (turn / np.sqrt(np.abs(sizes)))[:, -len(group) :].T @ rows
            form = gram(rows, (0, 1), root * grid.axes[1].length) + gram(rows, (0, 0), root * np.sqrt(moment))
            rows = np.linalg.eigh(form)[1].T @ rows
        vectors[group] = rows
    order = aim.order(values)
    return GridPairs(grid, values[order], (vectors if vectors.imag.any() else vectors.real)[order], pairs.shift)
