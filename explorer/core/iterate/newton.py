"""Solving discrete equations: damped Newton, or one step if they are linear, and what rounding does to the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.errors import NoConvergence, Undefined


class Jacobian(Protocol):
    """The equations linearised at some z. Vectors are the columns of a matrix."""

    @property
    def residual(self) -> Array: ...

    def solve(self, r: Array) -> Array: ...

    def rounding(self, z: Array) -> Array:
        """A few random samples of the rounding errors in the residual at z."""


class Discretisation(Protocol):
    """Equations for a vector z of length n, which stands for some quantities on some pieces."""

    n: int
    unknowns: Any  # the indices of the quantities that are the unknowns themselves
    controlled: Any  # and of all those that the tolerance applies to

    def residual(self, z: Array) -> Array: ...

    def linearise(self, z: Array, sizes: Array | None = None) -> Jacobian:
        """`sizes` has what is expected of each quantity on each piece."""

    def values(self, z: Array) -> Array:
        """For z or each row of it, the quantities at the nodes: (…, pieces, quantities, nodes)."""

    def scales(self, peaks: Array) -> Array:
        """What each quantity's error is measured against, given the largest magnitudes."""

    def function(self, z: Array) -> Any: ...


class OnPieces(Discretisation, Protocol):
    def tails(self, z: Array) -> Array:
        """The last coefficients of the quantities' series: (pieces, quantities)."""


D = TypeVar("D", bound=Discretisation)
P = TypeVar("P", bound=OnPieces)


@dataclass(frozen=True)
class Iterate(Generic[D]):
    """A solution z of the discrete equations."""

    equations: D
    z: Array
    jacobian: Any  # the last one
    sizes: Array  # (pieces, quantities): the largest magnitudes
    noise: Array  # (quantities,): the error that rounding causes
    history: tuple[float, ...] = ()  # Newton's steps, relative to the solution

    @cached_property
    def function(self) -> Any:
        return self.equations.function(self.z)

    @cached_property
    def peaks(self) -> Array:
        return self.sizes.max(axis=0)

    @property
    def is_noisy(self) -> bool:
        return bool((self.noise > 1e-9 * self.peaks.max())[self.equations.unknowns].any())

    def excess(self: "Iterate[P]", tol: float) -> Array:
        """For each piece, its largest tail as a multiple of what the tolerance and rounding allow."""
        allowed = max(tol, 4 * EPS) * self.equations.scales(self.peaks) + 2 * self.noise + 1e-300
        return (self.equations.tails(self.z) / allowed)[:, self.equations.controlled].max(axis=1)


def solve_linear(equations: D, sizes: Array | None = None) -> Iterate[D]:
    """One LU, and one step of iterative refinement, which makes the error small in each row's own terms."""
    jacobian: Any = equations.linearise(np.zeros(equations.n), sizes)  # an exact one, which can also `apply` itself
    data = -jacobian.residual[:, None]
    z = jacobian.solve(data)
    more = jacobian.solve(np.concatenate([data - jacobian.apply(z), jacobian.rounding(z[:, 0])], axis=1))
    z += more[:, :1]
    found = np.abs(equations.values(np.concatenate([z, more], axis=1).T)).max(axis=-1)
    if not np.isfinite(found.sum()):
        raise Undefined("The solution is beyond the range of floating-point numbers")
    found[1] *= 1e-3  # a bound on what is left after the refinement, for an unknown that is truly zero
    return Iterate(equations, z[:, 0], jacobian, found[0], found[1:].max(axis=(0, 1)))


def newton(
    equations: D,
    z: Array,
    tol: float,
    iterations: int = 80,
    halvings: int = 24,
    admissible: Callable[[Array], bool] | None = None,
) -> Iterate[D]:
    """Newton's method, which never leaves the `admissible` vectors."""
    history: list[float] = []
    sizes = np.abs(equations.values(z)).max(axis=-1)
    peaks = sizes.max(axis=0)
    floor, damping = 1e-14 * peaks, 1.0  # the floor lets an unknown converge to zero
    for _ in range(iterations):
        step = _Step(equations, z, equations.linearise(z, sizes), np.maximum(peaks, floor))
        trial = step.damped(min(1.0, 4 * damping), halvings, admissible)
        damping, z, sizes = trial.damping, trial.z, trial.sizes
        history.append(damping * float((step.moved / step.scales)[equations.unknowns].max()))
        peaks = sizes.max(axis=0)
        scales = equations.scales(np.maximum(peaks, floor))
        if trial.at_noise or step.converged(trial, tol, scales):
            vanished, left = peaks <= floor, trial.left
            if vanished[equations.unknowns].all() and not equations.residual(0 * z).any():
                return Iterate(equations, 0 * z, step.jacobian, 0 * sizes, 0 * peaks, tuple(history))
            if history[-1] > 1e-12:  # the last correction is a step too
                history.append(float((left / (scales + 1e-300))[equations.unknowns].max()))
            noise = np.maximum(step.noise, np.where(trial.at_noise | vanished, np.maximum(left, vanished * peaks), 0))
            return Iterate(equations, z + trial.correction, step.jacobian, sizes, noise, tuple(history))
    raise _failure()


def simplified_newton(equations: D, z: Array, tol: float, jacobian: Jacobian | None = None) -> Iterate[D]:
    """Newton's method with one Jacobian, which may be approximate, or from earlier equations. It is renewed once.

    There is no damping: whoever calls this has a good start, and a shorter step to fall back on.
    """
    history: list[float] = []
    renewals, taken, noise = 1 + (jacobian is not None), 0, None
    for _ in range(30):
        if jacobian is None:
            jacobian, taken = equations.linearise(z), 0
            residual = jacobian.residual
        else:
            residual = equations.residual(z)
        step = jacobian.solve(-residual[:, None])[:, 0]
        moved, sizes = np.abs(equations.values(np.array([step, z + step]))).max(axis=-1)
        moved, scales = moved.max(axis=0), equations.scales(sizes.max(axis=0)) + 1e-300
        length = float((moved / scales)[equations.controlled].max())
        rate = length / history[-1] if taken else 0.5
        if not rate < 0.3 and taken and noise is None and math.isfinite(length):
            noise = np.abs(equations.values(jacobian.solve(jacobian.rounding(z)).T)).max(axis=(0, 1, 3))
        allowed = tol * scales * (max(1 - rate, 0.1) / min(max(rate, 1e-6), 1))
        if noise is not None:  # it excuses only a small step, unless the unknown is little but noise
            allowed += np.where(sizes.max(axis=0) < 100 * noise, noise, np.minimum(noise, 1e-6 * scales))
        if (moved <= allowed)[equations.controlled].all():
            found = 0 * moved if noise is None else np.minimum(noise, 10 * moved)
            return Iterate(equations, z + step, jacobian, sizes, found, (*history, length))
        if not math.isfinite(length) or (taken and rate > (0.4 if renewals else 0.7)):
            if not (renewals and rate < 2):
                break
            renewals, jacobian = renewals - 1, None
        z, taken = z + step if rate < 1 else z, taken + 1
        history.append(length)
    raise _failure()


class _Trial(NamedTuple):
    """The end z of a damped step, and the next correction, taken with the same Jacobian."""

    damping: float
    z: Array
    sizes: Array
    correction: Array
    left: Array  # how far the correction moves each quantity
    contraction: float  # its length over that of the full step
    at_noise: bool  # whether the step was only rounding


class _Step:
    """Newton's step from z, and how far it moves each quantity."""

    def __init__(self, equations: Discretisation, z: Array, jacobian: Jacobian, peaks: Array) -> None:
        self.equations, self.z, self.jacobian = equations, z, jacobian
        self.direction = jacobian.solve(-jacobian.residual[:, None])[:, 0]
        change = np.abs(equations.values(self.direction))
        self.moved = change.max(axis=(0, 2))
        self.scales = equations.scales(np.maximum(peaks, self.moved)) + 1e-300
        # In a system, an unknown that is only rounding must not outweigh the others.
        units = np.maximum(self.scales, 1e6 * self.noise) if len(equations.unknowns) > 1 else self.scales
        self._weights = 1 / units[equations.unknowns, None]
        self.length = self._norm(change)

    @cached_property
    def noise(self) -> Array:
        """How far rounding moves each quantity."""
        return np.abs(self.equations.values(self.jacobian.solve(self.jacobian.rounding(self.z)).T)).max(axis=(0, 1, 3))

    def damped(self, damping: float, halvings: int, admissible: Callable[[Array], bool] | None) -> _Trial:
        """Halve the step until the next correction is shorter."""
        equations = self.equations
        for _ in range(halvings if math.isfinite(self.length) else 0):
            z = self.z + damping * self.direction
            if admissible is None or admissible(z):
                correction = self.jacobian.solve(-equations.residual(z)[:, None])[:, 0]
                after = np.abs(equations.values(np.array([correction, z])))
                length = self._norm(after[0])
                shrinks = length <= (1 - damping / 4) * self.length
                if shrinks or (math.isfinite(length) and self._is_rounding()):
                    left, sizes = after.max(axis=-1)
                    contraction = length / self.length if self.length else 0.0
                    return _Trial(damping, z, sizes, correction, left.max(axis=0), contraction, not shrinks)
            damping /= 2
        raise _failure()

    def converged(self, trial: _Trial, tol: float, scales: Array) -> bool:
        """The correction is added too, and leaves an error that is smaller again by about the same factor.

        A step that was long only in its linear part makes that factor look better than quadratic convergence is.
        """
        controlled = self.equations.controlled
        factor = np.minimum(1, np.maximum(20 * trial.contraction, np.sqrt(trial.left / (scales + 1e-300))))
        beyond = (factor * trial.left - max(0.01 * tol, EPS) * scales)[controlled]
        # Rounding excuses only a small step, unless it moves a quantity that is itself rounding beside the others.
        if (beyond > np.maximum(1e-3 * scales[controlled], EPS * scales[self.equations.unknowns].max())).any():
            return False
        return bool((beyond <= 3 * self.noise[controlled]).all())

    def _is_rounding(self) -> bool:
        rounding = 1e-9 * self.scales + np.minimum(10 * self.noise, 1e-3 * self.scales)
        return bool((self.moved <= rounding)[self.equations.controlled].all())

    def _norm(self, magnitudes: Array) -> float:
        weighted = (magnitudes.take(self.equations.unknowns, axis=1) * self._weights).ravel()
        return math.sqrt(weighted @ weighted)


def _failure() -> NoConvergence:
    return NoConvergence("Newton's method did not converge")
