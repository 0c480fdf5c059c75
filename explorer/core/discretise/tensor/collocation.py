"""The discrete equations on a rectangle, and their Jacobian, whose systems are of the second kind."""

from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from explorer.core import limits
from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.tensor.ellipticity import require_elliptic, require_finite
from explorer.core.discretise.tensor.fitting import SeparableFit, coefficient
from explorer.core.discretise.tensor.grid import MEAN, TensorGrid, Terms
from explorer.core.discretise.tensor.separable import unsolved
from explorer.core.errors import Undefined
from explorer.core.functions.patchwork import Patchwork
from explorer.core.model.model import Model

_STEPS = 400  # of GMRES, for one system


class TensorCollocation:
    """For Newton's method, the whole rectangle is one piece, and the quantities are the unknowns.

    The model may differ from the operator's in its coefficients. A `pull` is added to the equation times the mean of u,
    which picks the solution of mean 0 where any constant could be added.
    """

    def __init__(self, grid: TensorGrid, model: Model, tol: float, pull: float = 0.0) -> None:
        self.grid, self.model, self.tol, self.pull, self.n = grid, model, tol, pull, grid.n
        self.unknowns = self.controlled = np.arange(grid.count)

    def evaluated(self, z: Array) -> tuple[Array, Terms]:
        grid, residual = self.grid, self.grid.zeros()
        values, terms = grid.evaluated(self.model, z)
        if self.pull:
            terms[0, MEAN] = self.pull
            values[0] = values[0] + self.pull * grid.quantity(z, MEAN)
        for row, value in zip(grid.rows(residual), values, strict=True):
            row[:] = value
        both = grid.both_values(z)
        np.subtract(both[:, 0], both[:, 1], out=grid.mismatch(residual))
        return residual, terms

    def residual(self, z: Array) -> Array:
        return self.evaluated(z)[0]

    def linearise(self, z: Array, sizes: Array | None = None) -> "TensorJacobian":
        residual, terms = self.evaluated(z)
        require_finite(self.grid, residual, terms)
        require_elliptic(self.grid, terms)
        return TensorJacobian(self, terms, residual, np.zeros(self.grid.count) if sizes is None else sizes[0])

    def admissible(self, z: Array) -> bool:
        """Whether the equations stay elliptic, as they may not if a conductivity depends on u."""
        try:
            if self.grid.operator.is_quasilinear:
                require_elliptic(self.grid, self.grid.evaluated(self.model, z)[1])
        except Undefined:
            return False
        return True

    def values(self, z: Array) -> Array:
        rows = [self.grid.both_values(each) for each in z.reshape(-1, self.n)]
        return np.reshape(rows, (*z.shape[:-1], 1, self.grid.count, -1))

    def peaks(self, z: Array) -> Array:
        return np.abs(self.grid.both_values(z)).max(axis=(1, 2, 3))

    def scales(self, peaks: Array) -> Array:
        """Real and imaginary parts share a scale. An unknown that is only rounding takes the largest."""
        names = self.grid.operator.names
        for whole in self.model.typed.system.unknowns if len(names) > 1 else ():
            kin = np.isin(names, list(self.model.parts(whole)))
            peaks = np.where(kin, peaks[kin].max(), peaks)
        return np.where(peaks < 1e-13 * peaks.max(), peaks.max(), peaks)

    def function(self, z: Array) -> Patchwork:
        return self.grid.function(z)


class TensorJacobian:
    """J = M + R, with M separable. GMRES solves (I + R M⁻¹) g = −R M⁻¹ r, and J⁻¹ r is M⁻¹ (r + g).

    A system is solved only as well as the tolerance needs for a solution of these `sizes`, so whoever calls `solve`
    must iterate on the residual.
    """

    def __init__(self, equations: TensorCollocation, terms: Terms, residual: Array, sizes: Array) -> None:
        self.equations, self.grid = equations, equations.grid
        self.terms, self.residual, self.sizes = terms, residual, sizes
        self.fits = [SeparableFit(self.grid, terms, k) for k in range(self.grid.count)]
        fitted = {key: value for fit in self.fits for key, value in fit.terms.items()}
        rest = {key: terms.get(key, 0.0) - fitted.get(key, 0.0) for key in terms | fitted}
        self.rest = {key: c for key, c in rest.items() if (np.abs(c) > 200 * EPS * np.abs(terms.get(key, 0.0))).any()}

    def solve(self, r: Array) -> Array:
        return np.column_stack([self.solved(column, self.sizes) for column in r.T])

    def solved(self, r: Array, sizes: Array | float = 0.0, share: float | None = None) -> Array:
        """With an error of about this share of the result."""
        z = self._separable(r)
        if not self.rest or not np.isfinite(peaks := self.equations.peaks(z)).all():
            return z
        scales, tol = self.equations.scales(np.maximum(sizes, peaks)) + 1e-300, self.equations.tol
        if share is None:
            step = (peaks / scales).max() + 1e-300
            forcing = 0 if self.grid.operator.linear else 0.01 * step
            share = min(max(0.003 * tol / step, forcing, 1e-11), 1e-3 if step > 1e-3 * tol else 0.03)
        weights = self.weights(scales)
        left = -weights * self.grid.apply(self.rest, z)
        first = float(np.linalg.norm(left))
        enough = max(share * np.clip(np.linalg.norm(weights * r[: len(weights)]), 1e-3 * first, first), 1e-12 * first)
        return z + self._separable(self._second_kind(weights, left, enough) / weights) if first else z

    def weights(self, scales: Array) -> Array:
        """Those of a residual's norm, for unknowns of these sizes."""
        weights = np.empty(self.grid.posed)
        rows = self.grid.rows(weights)
        for fit, scale in zip(self.fits, scales, strict=True):
            for row, factor in fit.factors.items():
                rows[row][:] = self.grid.root_weights[row] / (np.abs(factor) * (fit.units[row] * scale))
        return weights

    def _second_kind(self, weights: Array, right: Array, enough: float) -> Array:
        n, steps = len(right), 0
        room = min(_STEPS, n, limits.KRYLOV_ENTRIES // n)

        def product(g: Array) -> Array:
            nonlocal steps
            steps += 1
            spend(steps % room * (5 + 1e-3 * n))
            return g + weights * self.grid.apply(self.rest, self._separable(g / weights))

        operator = LinearOperator((n, n), product, dtype=right.dtype)
        g, unfinished = gmres(operator, right, rtol=0, atol=enough, restart=room, maxiter=_STEPS // room)
        if unfinished and not np.linalg.norm(right - product(g)) <= max(30 * enough, 1e-6 * np.linalg.norm(right)):
            raise unsolved()
        return g

    def _separable(self, r: Array) -> Array:
        """M⁻¹ r, where r may lack its mismatch."""
        grid, z = self.grid, np.empty(self.grid.n, r.dtype)
        rows, (along_x, along_y) = grid.rows(r), grid.lines(z)
        for k, fit in enumerate(self.fits):
            along_x[k], along_y[k] = fit.solve(rows, grid.mismatch(r)[k] if len(r) == grid.n else 0.0)
        return z

    def rounding(self, z: Array) -> Array:
        grid, sizes = self.grid, np.zeros(self.grid.n)
        rows = grid.rows(sizes)
        for (row, q), value in self.terms.items():
            rows[row] += np.abs(value * grid.quantity(z, q))
        grid.mismatch(sizes)[:] = np.abs(grid.both_values(z)).sum(axis=1)
        return 2 * EPS * sizes[:, None] * random_columns(grid.n)[:, :1]

    @cached_property
    def is_coercive(self) -> bool:
        """Whether the maximum principle shows at a glance that there is one solution."""
        operator, fit = self.grid.operator, self.fits[0]
        if operator.dtype is complex or self.grid.count > 1 or not any(operator.given(0) + operator.given(1)):
            return False
        mixed = any(len({q.orders for q in row}) > 1 for row in operator.rows[1:])
        return not (mixed or (coefficient(self.terms, 0, 0, 0, 0) / fit.factors[0] > 0).any())
