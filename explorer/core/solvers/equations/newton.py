"""Solving on one grid: damped Newton, or one step if the problem is linear, and what rounding does to the result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.solvers.equations.grid import Grid, positive
from explorer.core.solvers.equations.matrix import Factors, Matrix
from explorer.core.solvers.equations.piecewise import Piecewise

SINGULAR = 1e-4  # the κ beyond which a problem is refused
_RANDOM = np.random.default_rng(1603).standard_normal((4099, 3))


class NoConvergence(SolveError):
    """Newton's method failed from this start. Another start, or a shorter step, may do better."""


class Singular(SolveError):
    """The matrix is singular, or as good as."""


class Undefined(NoConvergence):
    """An equation or condition is not finite at the start."""


def random_columns(n: int, shift: int = 0) -> Array:
    """Three columns of standard normal numbers, the same in every run."""
    return _RANDOM.take(np.arange(shift, shift + n), axis=0, mode="wrap")


@dataclass(frozen=True)
class Iterate:
    """A solution z of the discrete equations."""

    grid: Grid
    z: Array
    factors: Factors
    sizes: Array  # (pieces, slots): the largest magnitudes
    noise: Array  # (slots,): the error that rounding causes
    history: tuple[float, ...] = ()  # Newton's steps, relative to the solution

    @cached_property
    def piecewise(self) -> Piecewise:
        return self.grid.piecewise(self.z)

    @cached_property
    def peaks(self) -> Array:
        return self.sizes.max(axis=0)

    @cached_property
    def conditioning(self) -> tuple[float, float]:
        return conditioning(self.grid, self.factors, _unit(self), self.grid.term_sizes)


def conditioning(
    grid: Grid, factors: Factors, units: Array, terms: Callable[[Matrix, Array], Array]
) -> tuple[float, float]:
    """κ, the relative change that rounding makes in the response to random data; and the size of that response.

    An exactly singular matrix, as for u'' with u' given at both ends, may have no term that rounding could change. It
    shows in that no response fits the data, so that refinement changes the response by as much again.
    """
    r = random_columns(grid.n)
    data = r[:, 2:] * factors.row_sizes[:, None]
    z = factors.solve(data)
    rounded = r[:, :2] * terms(factors.matrix, np.abs(z[:, 0]))[:, None]
    d = factors.solve(np.concatenate([rounded, data - factors.matrix @ z], axis=1))
    peaks = np.abs(grid.values(np.concatenate([z, d], axis=1).T)[:, :, grid.element.slots.values]).max(axis=(1, 3))
    response, *changes, refinement = (peaks / units).max(axis=1).tolist()
    kappa = max(EPS * max(changes), refinement * (refinement > 0.01 * response)) / response if response else 0.0
    return kappa, response


def _unit(iterate: Iterate) -> Array:
    return positive(iterate.peaks[iterate.grid.element.slots.values])


def rounding(matrix: Matrix, z: Array, shift: int = 0) -> Array:
    """Two random samples of the rounding errors in the residual at z."""
    return random_columns(len(z), shift)[:, :2] * matrix.term_sizes(np.abs(EPS / 2 * z))[:, None]


def finite_linearisation(grid: Grid, z: Array, eigenvalue: complex = 0.0) -> tuple[Array, Matrix]:
    residual, matrix = grid.linearise(z, eigenvalue)
    if np.isfinite(residual.sum() + sum(part.sum() for part in matrix.parts)):
        return residual, matrix
    states, nodal = grid.element.states, grid.element.size - grid.element.states
    rows = residual + (matrix @ np.ones((grid.n, 1)))[:, 0]
    bad = ~np.isfinite(rows[states:].reshape(grid.pieces, -1)[:, :nodal].reshape(grid.x.size, -1)).all(axis=1)
    if bad.any() or not states:
        raise Undefined(f"The equation is not a finite real number at {grid.problem.where(grid.x.flat[bad.argmax()])}")
    raise Undefined("A condition is not a finite real number")


def solve_linear(grid: Grid, sizes: Array | None) -> Iterate:
    """One LU, and one step of iterative refinement, which makes the error small in each row's own terms."""
    residual, matrix = finite_linearisation(grid, np.zeros(grid.n))
    factors = Factors(matrix, grid.column_sizes(sizes))
    z = factors.solve(-residual[:, None])
    more = factors.solve(np.concatenate([-residual[:, None] - matrix @ z, rounding(matrix, z[:, 0])], axis=1))
    z += more[:, :1]
    found = np.abs(grid.values(np.concatenate([z, more], axis=1).T)).max(axis=-1)
    if not np.isfinite(found.sum()):
        raise Undefined("The solution is beyond the range of floating-point numbers")
    found[1] *= 1e-3  # a bound on what is left after the refinement, for an unknown that is truly zero
    return Iterate(grid, z[:, 0], factors, found[0], found[1:].max(axis=(0, 1)))


def newton(grid: Grid, z: Array, tol: float, iterations: int = 80, halvings: int = 24) -> Iterate:
    """Newton's method. Each step is halved until the next correction, taken with the same LU, is smaller."""
    slots = grid.element.slots
    history: list[float] = []
    sizes = np.abs(grid.values(z)).max(axis=-1)
    floor, damping = 1e-14 * sizes.max(axis=0), 1.0  # the floor lets an unknown converge to zero
    sides = grid.barrier_signs(z) if grid.problem.barriers else None
    if sides is not None:  # a start that already crosses a barrier is not held by it
        sides = np.trunc(sides.mean(axis=(1, 2), keepdims=True))
    for _ in range(iterations):
        residual, matrix = finite_linearisation(grid, z)
        factors = Factors(matrix, grid.column_sizes(sizes))
        solved = factors.solve(np.concatenate([-residual[:, None], rounding(matrix, z)], axis=1)).T
        step, change = solved[0], np.abs(grid.values(solved))
        noise = change[1:].max(axis=(0, 1, 3))
        moved = change[0].max(axis=(0, 2))
        scales = grid.scales(np.maximum(np.maximum(sizes.max(axis=0), floor), moved)) + 1e-300
        weights = 1 / np.maximum(scales, 1e6 * noise)[slots.values, None]
        length = np.linalg.norm(change[0][:, slots.values] * weights)
        if not np.isfinite(length):
            break

        damping = min(1.0, 4 * damping)
        for _ in range(halvings):
            trial = z + damping * step
            if sides is not None and (sides * grid.barrier_signs(trial) < 0).any():
                damping /= 2
                continue
            correction = factors.solve(-grid.residual(trial)[:, None])[:, 0]
            after = np.abs(grid.values(np.array([correction, trial])))
            shrinks = np.linalg.norm(after[0][:, slots.values] * weights) <= (1 - damping / 4) * length
            at_noise = (
                not shrinks and (moved <= 1e-9 * scales + np.minimum(10 * noise, 1e-3 * scales))[slots.watched].all()
            )
            if shrinks or at_noise:
                break
            damping /= 2
        else:
            break
        history.append(float(damping * (moved / scales)[slots.values].max()))
        z, sizes, left = trial, after[1].max(axis=-1), after[0].max(axis=(0, 2))
        scales = grid.scales(np.maximum(sizes.max(axis=0), floor))
        small = (left <= max(0.01 * tol, EPS) * scales + np.minimum(3 * noise, 1e-3 * scales))[slots.watched].all()
        if at_noise and not np.isfinite(left.sum()):
            break
        if at_noise or small:
            if (sizes.max(axis=0) <= floor)[slots.values].all() and not grid.residual(0 * z).any():
                return Iterate(grid, 0 * z, factors, 0 * sizes, 0 * noise, tuple(history))
            if history[-1] > 1e-12:  # the last correction is a step too
                history.append(float((left / (scales + 1e-300))[slots.values].max()))
            vanished = sizes.max(axis=0) <= floor
            noise = np.maximum(noise, np.where(at_noise | vanished, np.maximum(left, vanished * sizes.max(axis=0)), 0))
            return Iterate(grid, z + correction, factors, sizes, noise, tuple(history))
    raise NoConvergence("Newton's method did not converge")


def refuse_if_singular(iterate: Iterate) -> None:
    """Raise the `SolveError` that says whether a singular problem seems to have no solution or many."""
    kappa, _ = iterate.conditioning
    if kappa <= SINGULAR:
        return
    grid, factors = iterate.grid, iterate.factors
    if not grid.problem.linear:
        raise Singular(
            "The solution found is not isolated: the linearised problem is singular or too ill-conditioned there."
            " There seem to be many solutions, or none. Add a condition that fixes any free shift or scale, or change"
            " the guess."
        )
    # Data that a singular matrix can match are amplified far less than random data.
    data = np.abs(grid.residual(np.zeros(grid.n)) / factors.row_sizes).max()
    response = iterate.conditioning[1] * data
    if (iterate.peaks[grid.element.slots.values] / _unit(iterate)).max() <= 1e-7 * response or data == 0:
        raise Singular(
            "The problem is singular or too ill-conditioned, and seems to have many solutions: a non-zero solution of"
            " the homogeneous problem can be added to any one. Replace a condition by one that fixes it, such as a"
            " value or an integral of the unknown."
        )
    raise Singular(
        "The problem is singular or too ill-conditioned, and seems to have no solution: the homogeneous problem has a"
        " non-zero one, as at a resonance. Change a condition, a coefficient or the length of the interval."
    )
