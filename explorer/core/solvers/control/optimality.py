"""Newton's method on the optimality conditions of a programme whose active constraints are known.

They are ∇cost + Jᵀy = 0 and rows = 0. Where a control is continuous at a junction, the cost is flat to second order in
that junction's time. So the time is held in the first equations, and a *pin*, the control's continuity, decides it.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import Indices
from explorer.core.solvers.control.programme import Programme, Stationary

_FACTORISATIONS = 16
_REDUNDANCY = 1e-15  # on the diagonal, so that rows may repeat each other


class Collapse(NoConvergence):
    """An arc shrinks to nothing."""

    def __init__(self, arc: int) -> None:
        super().__init__("an arc vanishes")
        self.arc = arc


class _Conditions:
    """In scaled variables and rows. Their unknowns are the free variables, and then the multipliers."""

    def __init__(self, programme: Programme) -> None:
        self.programme, self.n = programme, len(programme.free)
        self.held = np.flatnonzero(programme.live & np.equal(*programme.row_bounds))
        self.met = self.held.copy()
        self.met[np.searchsorted(self.held, programme.pins[:, 0])] = programme.pins[:, 1]
        self._targets = np.nan_to_num(programme.row_bounds[0], neginf=0)[self.met]
        self._entry_scale = programme.row_scale[programme.first.rows]

    def multipliers(self, y: Array) -> Array:
        """Of the scaled rows, with that of the cost."""
        multipliers = np.eye(1, len(self.programme.groups))[0]
        multipliers[self.held] = y
        return multipliers

    def residual(self, z: Array, y: Array) -> Array:
        programme, first = self.programme, self.programme.first
        self._slopes = programme.jacobian(z) / self._entry_scale
        weights = self.multipliers(y)[first.rows]
        gradient = np.bincount(first.columns, np.where(weights, self._slopes * weights, 0), self.n)
        return np.append(gradient, (programme.rows(z)[self.met] - self._targets) / programme.row_scale[self.met])

    def factored(self, curvature: Array | None, damping: float) -> Any:
        """The matrix at the last residual's point. Without curvature, it gives the multipliers of least squares."""
        programme, size = self.programme, self.n + len(self.held)
        diagonal = np.append(damping * programme.mass[programme.free], np.full(len(self.held), -_REDUNDANCY))
        columns, rows, values = self._entries(self.held)
        parts = [(np.arange(size), np.arange(size), diagonal), (rows, columns, values)]
        parts.append(self._entries(self.held if curvature is None else self.met))
        if curvature is not None:
            parts.append((programme.second.rows, programme.second.columns, curvature))
        i, j, values = map(np.concatenate, zip(*parts, strict=True))
        spend(300 + 0.6 * len(values))
        try:
            return splu(sparse.csc_array((values, (i, j)), (size, size)))
        except RuntimeError:
            raise NoConvergence("the optimality conditions are singular") from None

    def least_curvature(self, factors: Any, curvature: Array) -> float:
        """By inverse iteration."""
        mass, second = self.programme.mass[self.programme.free], self.programme.second
        direction = 1 + np.sin(np.arange(self.n))
        for _ in range(3):
            direction = factors.solve(np.append(mass * direction, np.zeros(len(self.held))))[: self.n]
            direction /= np.sqrt(mass @ direction**2)
        return float(curvature @ (direction[second.rows] * direction[second.columns]))

    def _entries(self, rows: Indices) -> tuple[Indices, Indices, Array]:
        first, place = self.programme.first, np.full(len(self.programme.groups), -1)
        place[rows] = self.n + np.arange(len(rows))
        kept = place[first.rows] >= 0
        return place[first.rows[kept]], first.columns[kept], self._slopes[kept]


def stationary_point(programme: Programme, lengths: Indices) -> Stationary:
    """From the programme's start. Bounds and inequalities are left aside, but the variables `lengths` stay positive.

    The matrix is damped by the size of the residual, as by Levenberg and Marquardt. That keeps convergence quadratic,
    and holds still whatever the optimum leaves open.
    """
    conditions, z = _Conditions(programme), programme.start
    n, y = conditions.n, np.zeros(len(conditions.held))
    gradient = conditions.residual(z, y)[:n]
    y = -conditions.factored(None, 1.0).solve(np.append(gradient, y))[n:]
    residual, factors, last, left = conditions.residual(z, y), None, np.inf, _FACTORISATIONS
    while np.isfinite(size := np.abs(residual).max()):
        reach = np.maximum(1, np.abs(z / programme.scale)[programme.free])
        step = -factors.solve(residual) if factors else None
        at_rounding = size <= 16 * EPS * max(1, np.abs(y).max(initial=0))
        if step is None or not (at_rounding or np.abs(step[:n] / reach).max() < 0.05 * last):
            if (left := left - 1) < 0:
                break
            curvature = programme.hessian(z, conditions.multipliers(y) / programme.row_scale)
            factors = conditions.factored(curvature, np.clip(0.1 * size, 1e-13, 1e-3))
            step = -factors.solve(residual)
        change = np.abs(step[:n] / reach).max()
        if at_rounding or (size < 1e-11 and (change < 1e-13 or change > 0.5 * last)):
            if change < 1e-6:
                z, y = programme.moved(step[:n], z), y + step[n:]
            multipliers = conditions.multipliers(y) * programme.row_scale[0] / programme.row_scale
            return Stationary(z, multipliers, conditions.least_curvature(factors, curvature))
        shrinking = 1 - programme.moved(step[:n], z)[lengths] / z[lengths]
        share = min(1, 0.5 / max(change, 1e-300), 0.8 / shrinking.max(initial=0.8))
        for _ in range(6):
            trial = programme.moved(share * step[:n], z), y + share * step[n:]
            if np.abs(residual := conditions.residual(*trial)).max() < 30 * size + 1e-3:
                break
            share /= 4
        (z, y), last = trial, change if share == 1 else 0
        if (remains := z[lengths] / programme.start[lengths]).min() < 1e-3:
            raise Collapse(int(remains.argmin()))
    raise NoConvergence("Newton's method did not converge")
