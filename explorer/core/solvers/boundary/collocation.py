"""A boundary problem on one mesh after another: the resolutions that refinement works on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.diagnose.breakdown import refuse_if_unbounded
from explorer.core.diagnose.conditioning import may_hide_null_function, require_regular
from explorer.core.discretise.capacity import most_pieces
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.meshing.cuts import cut, divisible, graded, hidden_pulses, kinks
from explorer.core.discretise.meshing.layers import frozen, layer_mesh
from explorer.core.discretise.operator import Operator
from explorer.core.discretise.spacing import slips
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import Piecewise, merged, spread
from explorer.core.iterate.answer import Answer, distance
from explorer.core.iterate.newton import Iterate, newton, solve_linear
from explorer.core.iterate.refinement import Comparison, confirm, refine
from explorer.core.model.forms import Form
from explorer.core.model.settings import NO_DIGIT, Settings

DOUBTFUL = 256  # pieces
FEW = 8  # pieces
KINK_ROUNDS = 12


@dataclass(frozen=True)
class BoundarySolver:
    """`barriers` are functions of the solution whose signs Newton's method must keep."""

    operator: Operator
    settings: Settings
    barriers: Form | None = None
    iterations: int = 80

    @cached_property
    def counts(self) -> tuple[int, int]:
        return node_counts(self.settings.alpha)

    @cached_property
    def most(self) -> int:
        return most_pieces(self.operator, self.counts[1])

    def first_mesh(self, about: Piecewise | None, edges: Array | None = None) -> Array:
        """A mesh for the formulas, and for the layers and oscillations of the problem linearised about a function."""
        operator = self.operator
        edges = operator.features.edges if edges is None else edges
        # A poor start may oscillate where the solution does not, so it is believed only once the mesh has grown large.
        trusted = operator.linear or len(edges) > DOUBTFUL
        return layer_mesh(operator, edges, frozen(operator, about), self.most if trusted else DOUBTFUL, trusted)

    def on(self, edges: Array, count: int, start: Piecewise | None, sizes: Array | None = None) -> Iterate[Collocation]:
        """The solution on one grid. A linear problem needs no start, and is helped by the `sizes` of another."""
        ends = self.operator.damping_end if len(edges) > 2 else None
        equations = Collocation(self.operator, edges, self.operator.element(count, self.settings.alpha, ends))
        if self.operator.linear or start is None:
            return solve_linear(equations, sizes)
        grid, z, barriers = equations.grid, equations.grid.vector(start), self.barriers
        if barriers is None:
            return newton(equations, z, self.settings.tol, self.iterations)

        def signs(z: Array) -> Array:
            return np.sign(barriers.values(self.operator.known(grid.x, grid.values(z).swapaxes(0, 1))))

        sides = np.trunc(signs(z).mean(axis=(1, 2), keepdims=True))  # a start that crosses a barrier is not held by it
        return newton(equations, z, self.settings.tol, self.iterations, 24, lambda z: not (sides * signs(z) < 0).any())

    def conditioning(self, iterate: Iterate[Collocation]) -> float:
        return require_regular(iterate)

    def coarse(self, edges: Array, start: Piecewise | None) -> Iterate[Collocation]:
        """With the fewer nodes. A linear problem has no more use for the matrix, a third of all its memory."""
        iterate = self.on(edges, self.counts[0], start)
        return replace(iterate, jacobian=None) if self.operator.linear else iterate

    def resolved(self, edges: Array, start: Piecewise | None, history: tuple[float, ...] = ()) -> "OnMesh":
        iterate = self.coarse(edges, start)
        return refine(OnMesh(self, iterate, history + iterate.history), self.settings.tol)


@dataclass(frozen=True)
class OnMesh:
    """`history` has Newton's steps on all meshes so far."""

    solver: BoundarySolver
    iterate: Iterate[Collocation]
    history: tuple[float, ...]
    turn: int = 0

    @property
    def edges(self) -> Array:
        return self.iterate.equations.grid.edges

    def confirmed(self) -> Answer:
        answer = confirm(self, patience=2).answer
        if not self.solver.operator.linear and answer.relative_error > 1e-3 and self._excess.max() <= 1:
            raise NoConvergence("Newton's method did not converge")  # it ran off until rounding hid the residual
        if not answer.relative_error < NO_DIGIT:
            refuse_if_unbounded(self.iterate, lost=True)
        return answer

    @cached_property
    def _excess(self) -> Array:
        tol, blur = self.solver.settings.tol, self.solver.operator.blur(self.edges[1:], np.diff(self.edges))
        return self.iterate.excess(tol) / (1 + blur / tol)

    def tails(self) -> Array:
        operator, tails = self.solver.operator, self._excess
        if operator.structure.pulse_arguments:
            tails = np.where(hidden_pulses(operator, self.iterate.function), max(2, tails.max()), tails)
        return tails * divisible(operator, self.edges) if tails.max() > 1 else tails

    def refined(self, chosen: NDArray[np.bool_], depth: int) -> "OnMesh | None":
        solver, operator, function = self.solver, self.solver.operator, self.iterate.function
        bends = kinks(operator, function) if self.turn < KINK_ROUNDS else np.empty(0)
        if not (bends.size or chosen.any()):
            return None
        error = self._excess[chosen].max(initial=0) * solver.settings.tol
        chosen = chosen & ~np.isin(np.arange(len(chosen)), self.edges.searchsorted(bends) - 1) if bends.size else chosen
        if operator.branch_power and self.turn:
            toward_ends, is_cut = graded(operator, self.edges, self._excess * chosen, solver.counts[0])
            bends, chosen = np.concatenate([bends, toward_ends]), chosen & ~is_cut
        edges = merged(cut(operator, function, chosen, depth, solver.counts[0]), bends)
        if len(chosen) < FEW:  # another round would cost more than a few more pieces
            far = chosen & (self._excess > 1e3)
            edges = merged(edges, spread(self.edges[:-1][far], self.edges[1:][far], np.array([-0.5, 0.5])).ravel())
        if error > 1e-5 and not operator.linear:
            edges = solver.first_mesh(function, edges)
        if len(edges) > solver.most and error < 1e-4:
            return None
        iterate = solver.coarse(edges, function)
        return OnMesh(solver, iterate, self.history + iterate.history, self.turn + 1)

    @cached_property
    def _fine(self) -> Iterate[Collocation]:
        solver, coarse = replace(self.solver, iterations=80), self.iterate
        try:
            return solver.on(self.edges, solver.counts[1], coarse.function, coarse.sizes)
        except NoConvergence:
            if not solver.operator.linear:
                solver.conditioning(coarse)
            raise

    @cached_property
    def _suspect(self) -> tuple[bool, bool]:
        """Whether a null function may have been missed, and whether the answer therefore shows nothing."""
        refuse_if_unbounded(self._fine)
        kappa, hidden = self.solver.conditioning(self._fine), may_hide_null_function(self._fine)
        # Zero solves a homogeneous problem on any mesh, but a null function shows only on one that resolves it.
        return hidden or (kappa > 1e-12 and not self._fine.peaks[self.solver.operator.slots.values].any()), hidden

    def compared(self) -> Comparison[Answer]:
        coarse, fine, values, tol = (
            self.iterate,
            self._fine,
            self.solver.operator.slots.values,
            self.solver.settings.tol,
        )
        suspect, blind = self._suspect
        gaps, nodes = distance(fine.function, coarse.function, values).max(axis=0), fine.equations.grid.x.ravel()
        noise = (fine.noise + _misplaced_jumps(fine))[values]
        sizes = self.solver.operator.shared(fine.peaks)[values]
        answer = Answer(fine.function, nodes, sizes, gaps, noise, self.history + fine.history)
        # Like pieces have like rounding errors, which add up faster than the random ones of the estimate.
        attainable = np.maximum(
            tol * answer.sizes, max(4, len(self.edges) ** 0.5) * (answer.noise + coarse.noise[values])
        )
        final = (answer.relative_error <= tol or bool((answer.errors <= attainable).all())) and not suspect
        return Comparison(answer, math.inf if blind else answer.relative_error, final)

    def halved(self, everywhere: bool) -> "OnMesh | None":
        solver, chosen = self.solver, divisible(self.solver.operator, self.edges)
        tails = self.iterate.excess(0) * chosen
        if tails.max() > 1 and not (everywhere or self._suspect[0]):
            chosen = tails > max(1, tails.max() / 100)
        edges = cut(solver.operator, self.iterate.function, chosen, 8, solver.counts[0])
        if len(edges) > solver.most / 2:  # the last doubling would take most of the time, and seldom gains a digit
            return None
        try:
            return replace(solver, iterations=80).resolved(edges, self._fine.function, self.history)
        except NoConvergence:
            return None


def _misplaced_jumps(iterate: Iterate[Collocation]) -> Array | float:
    """The error in each slot that comes from the rounding of the places of jumps."""
    grid, states = iterate.equations.grid, iterate.equations.grid.slots.states
    errors = slips(iterate.equations.operator, iterate.function)
    if errors is None or not errors.any():
        return 0.0
    r = np.zeros((grid.n, 2))
    r[len(states) :].reshape(grid.pieces, -1, 2)[:-1, -len(states) :] = errors * grid.units[:-1, states, None]
    return np.abs(grid.values(iterate.jacobian.solve(r).T)).max(axis=(0, 1, 3))
