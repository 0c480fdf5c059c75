"""The adaptive scheme: ever more modes in x, on the slabs that the data ask for, until two answers agree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.functions.piecewise import locate, spread
from explorer.core.solvers.telegraph.data import Data, Profile, sampled
from explorer.core.solvers.telegraph.field import Field
from explorer.core.solvers.telegraph.modes import NODE_COUNTS, project, straight_line, string_modes
from explorer.core.solvers.telegraph.oscillators import Oscillators
from explorer.core.solvers.telegraph.panels import TERMS, TO_SERIES, legendre, thinned
from explorer.core.solvers.telegraph.problem import TelegraphProblem

_JUMP = 0.05  # two answers that differ by this share of their size are taken to hold a jump
_SAFETY = 2  # on rough data the finer of two answers may be about as far from the truth as from the coarser

_UNRESOLVED = (
    "{} nodes in x do not resolve the solution. Look for a kink, a jump or a very narrow pulse in the data, or for "
    "initial and end values that do not fit together at a corner."
)
_SAMPLING = "The data are too rough or too noisy, or change too often, to be sampled more closely."
_ROUNDING = "Rounding errors allow no more. They add up over very many periods, and grow if the equation is unstable."


class ModalSum(Field):
    """With u = V y at the nodes, u_xx = B⁻¹(u - ψ) gives y'' + b1 y' + (b2 + μ) y = V⁻¹f + μ V⁻¹ψ.

    No derivative of the data appears, so they may have kinks and jumps.
    """

    def __init__(self, problem: TelegraphProblem, data: Data, count: int) -> None:
        modes = string_modes(count)
        self.rule, self.V = modes.rule, modes.V
        mu = modes.mu / problem.length**2
        u0, v0, f = (project(profile, self.rule) for profile in (data.u0, data.v0, data.f))
        self.ends = data.ends.reshape(2, -1, TERMS) @ TO_SERIES.T
        forcing = None
        if _is_driven(data):
            pull = mu[:, None] * modes.amplitudes(straight_line(self.rule.nodes, np.eye(2)))
            g = pull @ data.ends + (modes.amplitudes(f) if f.any() else 0)
            forcing = g.reshape(count, -1, TERMS).swapaxes(0, 1) @ TO_SERIES.T
        y, v = modes.amplitudes(np.hstack([u0, v0])).T
        self.motion = Oscillators(problem.b1, problem.b2 + mu, y, v, data.slabs.edges, forcing)
        self.taper = np.ones(count)

        # How far a unit impulse, and a unit force, move each mode.
        impulse = 1 / np.maximum(np.abs(self.motion.fast), 1 / problem.time)
        force = impulse / np.maximum(np.abs(self.motion.slow), 1 / problem.time)
        self.noise = 4 * EPS * (impulse.max() * np.abs(v0).max() + force.max() * np.abs(f).max())
        # Rounding t moves each sample of f by ε t f_t. These kicks add up at random, to no more than a steady force.
        t = data.slabs.nodes
        kicks = EPS * t[1:] * np.abs(np.diff(f)).max(axis=0)
        self.noise += np.fmin(impulse.max() * np.hypot.reduce(kicks), force.max() * (kicks / np.diff(t)).max())
        # Two answers agree on whatever is too fine for both. That part of the data would move modes past the middle.
        beyond = slice(count // 2, None)
        self.unseen = impulse[beyond].max() * self._lost(data.v0, v0) + force[beyond].max() * self._lost(data.f, f)

    def state(self, t: Array) -> tuple[Array, Array]:
        slab, s = locate(self.motion.edges, t)
        ends = np.einsum("ejk,jk->ej", self.ends[:, slab], legendre(s))
        free, forced = self.motion.parts(t)
        return self.V @ (self.taper * free + forced).T - straight_line(self.rule.nodes, ends), ends

    def mute(self, t: Array, most: float) -> None:
        """Fade out the free ringing of the modes near and past 2n/π, unless that moves u by more than `most`.

        Their pitch is wrong, so they scatter a jump as noise over the whole string.
        """
        place = np.clip((np.linspace(0, 1, len(self.taper)) - 0.4) / (2 / np.pi - 0.4), 0, 1)
        ringing = np.abs(self.motion.fast.imag) > np.abs(self.motion.fast.real)
        taper = np.where(ringing, (1 + np.cos(np.pi * place)) / 2, 1)
        if np.abs(self.V @ ((1 - taper) * self.motion.parts(t)[0]).T).max() <= most:
            self.taper = taper

    def rounding(self, t: Array, sizes: Array) -> float:
        """What rounding may do, given the largest |u| at the times t."""
        motion, time = self.motion, self.motion.edges[-1]
        growth = np.exp(max(0, motion.lasting.real.max()) * (time - t))  # of an error made at t
        late = thinned(t, 16)
        phase = late * np.linalg.norm(motion.parts(late)[0] * motion.lasting.imag / sizes.max(), axis=1) * sizes.max()
        steps = 8 + self.rule.n / 2 + np.sqrt(len(motion.edges))
        return EPS * (steps * np.nanmax(sizes * growth) + 4 * np.nanmax(phase, initial=0)) + self.noise

    def _lost(self, profile: Profile, projected: Array) -> float:
        """The mean size of what projection takes from the data."""
        if not profile.values.any():
            return 0.0
        mesh, peaks = profile.mesh, np.abs(profile.values).max(axis=0)
        columns = np.append(thinned(np.arange(len(peaks)), 64), peaks.argmax())
        back = self.rule.interpolation_matrix(mesh.nodes / mesh.edges[-1]) @ projected[:, columns]
        return float((mesh.weights @ np.abs(back - profile.values[:, columns])).max())


@dataclass(frozen=True)
class ModalAnswer:
    """An answer, its values on a grid that is fine enough to judge it, and its estimated errors."""

    field: ModalSum
    x: Array
    t: Array
    u: Array
    error: float  # the largest
    typical_error: float  # in the mean square, relative to u: a jump spoils only the points near it
    obstacle: str  # the likely reason why the error is not smaller

    @property
    def size(self) -> float:
        return float(np.abs(self.u).max())


def attempts(problem: TelegraphProblem, tol: float) -> Iterator[ModalAnswer]:
    """Better and better answers, until one meets the tolerance, or rounding or the limit on work is reached."""
    data = sampled(problem, max(tol / 1000, 2e-14))
    t = _check_times(problem, data.slabs.edges)
    most = limits.TELEGRAPH_NODES
    if _is_driven(data):
        most = min(most, limits.TELEGRAPH_WORK // data.slabs.count, limits.TELEGRAPH_SOURCE_WORK // data.f.values.size)
    counts = [count for count in NODE_COUNTS[1:] if count <= most] or [NODE_COUNTS[1]]
    coarse, previous = ModalSum(problem, data, NODE_COUNTS[0]), np.inf
    for count in counts:
        fine = ModalSum(problem, data, count)
        x = np.concatenate([[0], fine.rule.nodes, [1]])
        w, ends = fine.state(t)
        u = straight_line(x, ends)
        u[1:-1] += w
        change = np.abs(u - coarse.grid(x, t))
        if not np.isfinite(change).all():
            raise SolveError("The solution, or the rounding error that grows with it, overflows. Shorten the time.")
        sizes = np.abs(u).max(axis=0)
        size = sizes.max()
        start = np.abs(fine.grid(data.u0.mesh.nodes / problem.length, np.zeros(1)) - data.u0.values)[:, 0]

        resolution = _SAFETY * max(change.max(), start.max()) + fine.unseen
        sampling = data.relative_misfit * size + data.absolute_misfit
        rounding = fine.rounding(t, sizes) if size else 0.0
        error = float(resolution + sampling + rounding)
        typical = _spread(change[1:-1], fine.rule.weights) + _spread(start, data.u0.mesh.weights)
        typical += fine.unseen + sampling + rounding
        stalled = resolution <= 4 * rounding + sampling or previous / 2 < resolution <= 1000 * rounding
        obstacle = _UNRESOLVED.format(count) if not stalled else _SAMPLING if sampling > 1000 * rounding else _ROUNDING
        if count == counts[-1] and change.max() > _JUMP * size:
            fine.mute(t, resolution)
            u = fine.grid(x, t)
        yield ModalAnswer(fine, x, t, u, error, typical and typical / _spread(u[1:-1], fine.rule.weights), obstacle)
        if error <= tol * size or stalled:
            return
        coarse, previous = fine, resolution


def _is_driven(data: Data) -> bool:
    return bool(data.f.values.any() or data.ends.any())


def _spread(values: Array, weights: Array) -> np.float64:
    """The root mean square over x, at the time when it is largest."""
    top = np.abs(values).max()
    return top and top * np.sqrt(np.max(weights @ (values / top) ** 2))


def _check_times(problem: TelegraphProblem, edges: Array) -> Array:
    """Times spread over the run, off any simple period, and crowded where a transient may come and go."""
    time = problem.time
    even = time * (np.arange(1, 33) * (np.sqrt(5) - 1) / 2 % 1)
    soon = min(time, problem.length) / 1000
    early = np.geomspace(soon, time, min(64, round(np.log(time / soon) * 1.5)), endpoint=False)
    narrowest = np.argsort(np.diff(edges), kind="stable")[:16]
    slabs = np.union1d(thinned(np.arange(len(edges) - 1), 48), narrowest)
    inside = spread(edges[slabs], edges[slabs + 1], 2 * np.array([1e-5, 1e-3, 0.013, 0.11, 0.43, 0.83]) - 1)
    return np.unique(np.concatenate([[0, time], even, early, inside.ravel()]))
