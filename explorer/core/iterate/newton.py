"""Solving discrete equations: damped Newton, or one step if they are linear, and what rounding does to the result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.errors import NoConvergence, Undefined


class Jacobian(Protocol):
    """The equations linearised at some z. Vectors are the columns of a matrix."""

    @property
    def residual(self) -> Array: ...

    def solve(self, r: Array) -> Array: ...

    def apply(self, z: Array) -> Array: ...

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

    def tails(self, z: Array) -> Array:
        """The last coefficients of their series: (pieces, quantities)."""

    def scales(self, peaks: Array) -> Array:
        """What each quantity's error is measured against, given the largest magnitudes."""

    def function(self, z: Array) -> Any: ...


D = TypeVar("D", bound=Discretisation)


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

    def excess(self, tol: float) -> Array:
        """For each piece, its largest tail as a multiple of what the tolerance and rounding allow."""
        allowed = max(tol, 4 * EPS) * self.equations.scales(self.peaks) + 2 * self.noise + 1e-300
        return (self.equations.tails(self.z) / allowed)[:, self.equations.controlled].max(axis=1)


def solve_linear(equations: D, sizes: Array | None = None) -> Iterate[D]:
    """One LU, and one step of iterative refinement, which makes the error small in each row's own terms."""
    jacobian = equations.linearise(np.zeros(equations.n), sizes)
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
    floor, damping = 1e-14 * sizes.max(axis=0), 1.0  # the floor lets an unknown converge to zero
    for _ in range(iterations):
        step = _Step(equations, z, sizes, floor)
        damping, z, correction, after, at_noise = step.damped(min(1.0, 4 * damping), halvings, admissible)
        history.append(float(damping * (step.moved / step.scales)[equations.unknowns].max()))
        sizes, left = after[1].max(axis=-1), after[0].max(axis=(0, 2))
        peaks = sizes.max(axis=0)
        scales = equations.scales(np.maximum(peaks, floor))
        allowed = max(0.01 * tol, EPS) * scales + np.minimum(3 * step.noise, 1e-3 * scales)
        if at_noise and not np.isfinite(left.sum()):
            break
        if at_noise or (left <= allowed)[equations.controlled].all():
            vanished = peaks <= floor
            if vanished[equations.unknowns].all() and not equations.residual(0 * z).any():
                return Iterate(equations, 0 * z, step.jacobian, 0 * sizes, 0 * peaks, tuple(history))
            if history[-1] > 1e-12:  # the last correction is a step too
                history.append(float((left / (scales + 1e-300))[equations.unknowns].max()))
            noise = np.maximum(step.noise, np.where(at_noise | vanished, np.maximum(left, vanished * peaks), 0))
            return Iterate(equations, z + correction, step.jacobian, sizes, noise, tuple(history))
    raise _failure()


class _Step:
    """Newton's step from z: how far it moves each quantity, and how much of that may be rounding."""

    def __init__(self, equations: Discretisation, z: Array, sizes: Array, floor: Array) -> None:
        self.equations, self.z = equations, z
        self.jacobian = jacobian = equations.linearise(z, sizes)
        solved = jacobian.solve(np.concatenate([-jacobian.residual[:, None], jacobian.rounding(z)], axis=1)).T
        self.direction, change = solved[0], np.abs(equations.values(solved))
        largest = change.max(axis=(1, 3))
        self.moved, self.noise = largest[0], largest[1:].max(axis=0)
        self.scales = equations.scales(np.maximum(np.maximum(sizes.max(axis=0), floor), self.moved)) + 1e-300
        self._weights = 1 / np.maximum(self.scales, 1e6 * self.noise)[equations.unknowns, None]
        self.length = self._norm(change[0])

    def damped(
        self, damping: float, halvings: int, admissible: Callable[[Array], bool] | None
    ) -> tuple[float, Array, Array, Array, bool]:
        """Halve the step until the next correction, taken with the same Jacobian, is shorter.

        This gives the damping, the new z, the correction, the magnitudes of the last two, and whether the step is
        only rounding.
        """
        equations = self.equations
        for _ in range(halvings if np.isfinite(self.length) else 0):
            trial = self.z + damping * self.direction
            if admissible is None or admissible(trial):
                correction = self.jacobian.solve(-equations.residual(trial)[:, None])[:, 0]
                after = np.abs(equations.values(np.array([correction, trial])))
                if self._norm(after[0]) <= (1 - damping / 4) * self.length:
                    return damping, trial, correction, after, False
                rounding = 1e-9 * self.scales + np.minimum(10 * self.noise, 1e-3 * self.scales)
                if (self.moved <= rounding)[equations.controlled].all():
                    return damping, trial, correction, after, True
            damping /= 2
        raise _failure()

    def _norm(self, magnitudes: Array) -> float:
        weighted = (magnitudes.take(self.equations.unknowns, axis=1) * self._weights).ravel()
        return float(weighted @ weighted) ** 0.5


def _failure() -> NoConvergence:
    return NoConvergence("Newton's method did not converge")
