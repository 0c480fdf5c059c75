"""A march in time at two resolutions. The coarse one chooses the steps and meshes, and the fine one is the answer.

Each carries its own state, so that their distance is the global error of the coarse one.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.well_posed import require_diffusion, require_well_posed
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.discretise.slab import SlabFunction
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import chebyshev_values
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.iterate.refinement import refine
from explorer.core.iterate.steps import StepControl
from explorer.core.progress import checkpoint
from explorer.core.solvers.evolution.collapse import Watch
from explorer.core.solvers.evolution.initial import InitialValues
from explorer.core.solvers.evolution.mesh import SlabOnMesh, first_mesh, graded
from explorer.core.solvers.evolution.tolerance import LocalTolerance
from explorer.core.solvers.evolution.track import SlabTrack, Solved, values_of

COARSE, FINE = (18, 12), (22, 14)  # the nodes of a cell, in x and in t
LOST = 0.1  # the distance, in the mean square, from which no digit is left


_ROUGH = (
    "A kink or a jump travels without being smoothed, and the error is largest along its path. Smooth the data, and"
    " make them fit the conditions at the ends."
)


class Run(NamedTuple):
    answer: FieldAnswer
    lost: float | None  # the time at which the two resolutions parted


class SlabMarch:
    def __init__(
        self, operator: EvolutionOperator, initial: InitialValues, alpha: float, tolerance: LocalTolerance
    ) -> None:
        self.operator, self.initial, self.tolerance = operator, initial, tolerance
        self.coarse, self.fine = (
            SlabTrack(operator, initial.state, alpha, (min(in_x, most), in_t))
            for (in_x, in_t), most in zip((COARSE, FINE), node_counts(alpha), strict=True)
        )
        self.edges, self.watch = first_mesh(operator, initial.state, initial.breaks), Watch(operator, initial.time)
        stops, self.duration = operator.time_features.edges.tolist(), operator.span[1] - operator.span[0]
        stops = stops[1:] if initial.time == stops[0] else stops[-2::-1]
        self.control = StepControl(initial.time, stops, lambda t: max(256 * EPS * abs(t), 1e-30 * self.duration))
        self.sizes, self.gaps = np.zeros((2, len(operator.names)))
        self.unsettled: dict[float, float] = {}
        self.cells = 0
        self._sources, driven = operator.data_ranges()
        tolerance.peaks = 1e-2 * driven

    def run(self) -> Run:
        control, lost = self.control, None
        self._begin()
        while not control.finished and lost is None:
            try:
                slab = self._attempt()
                if slab.excess > 1 and not control.narrowest:
                    self._reject(slab)
                    continue
                if slab.excess > 1e3:
                    raise NoConvergence("The solution jumps")
                fine = self._solved(self.fine, slab.tol[0] / 3000, slab.edges, slab.solved.function)
            except NoConvergence as failure:
                if control.narrowest or control.width < 1e-14 * abs(control.x - self.tolerance.moment):
                    raise self.watch.cause(failure) from None
                control.fail()
                continue
            lost = control.x if self._compare(slab.solved, fine) > LOST else None
            self._accept(slab, fine)
        errors = self.gaps + self.initial.misfits + 4 * EPS * self.sizes * np.sqrt(4 + len(control.edges))
        boxes = tuple((self.operator.domain, (min(each), max(each))) for each in self.unsettled.items())
        return Run(FieldAnswer(self.fine.function(), self.sizes, errors, boxes, _ROUGH * self.tolerance.loosened), lost)

    def _solved(self, track: SlabTrack, tol: float, edges: Array, guess: SlabFunction | None = None) -> Solved:
        span = self.control.x, self.control.target
        return track.attempt(edges, span, min(max(tol, EPS), 1e-6), self.tolerance.scales, guess)

    def _attempt(self) -> SlabOnMesh:
        self.control.level()  # since the same step can use the same factors
        end, operator, tolerance = self.control.propose(), self.operator, self.tolerance
        tol, edges = tolerance.at(end), operator.following_sources(self.edges, self.control.x, end)
        if len(operator.names) > 1 or self._sources.any():
            weights = (1 / self.control.width) ** np.arange(operator.levels)[:, None] * operator.natural_sizes
            terms = np.add.reduceat(
                (np.abs(self._partials).max(axis=0) * weights).sum(axis=1), operator.slots.values, 1
            )
            tolerance.couple(
                terms, np.abs(self.coarse.state.coefficients[:, operator.slots.values]).max(axis=(0, 2)), self._sources
            )
        again = partial(self._solved, self.coarse, tol[0] / 100)
        slab = SlabOnMesh(again(edges), again, tol)
        if slab.in_time[-2:].max() < 0.01 * slab.in_time.max():  # even a rejected slab tells the solution's size
            tolerance.peaks = np.maximum(tolerance.peaks, slab.solved.peaks)
        slab = refine(slab, tol[0])
        self.edges = slab.edges
        return slab

    def _reject(self, slab: SlabOnMesh) -> None:
        """A first step whose error hardly falls with it meets a kink, a jump, or data that do not fit at a corner."""
        control, tolerance, earlier = self.control, self.tolerance, self.control.rejections
        excess = slab.excess
        control.reject(excess, self.coarse.rule.count)
        if not (earlier and excess > earlier[-1] / 300 and control.x == tolerance.moment):
            return
        control.width /= 8
        # Errors count fully again once a disturbance has spread over a hundredth of the length.
        times = self.duration * 10.0 ** -np.arange(4, 17)
        settling = times[min((self._spread(times) > self.operator.length / 99).sum(), len(times) - 1)].item()
        if control.width < 3e-4 * settling and not tolerance.settling:
            tolerance.settling, control.width = settling, 1e-4 * settling
        points = np.array([*self.operator.domain, *self.operator.features.breaks, *self.initial.breaks])
        if np.isfinite(width := self._spread(np.array([control.width]))[0]):
            self.edges = graded(self.operator, self.edges, slab.troubled(points), width)

    def _accept(self, slab: SlabOnMesh, fine: Solved) -> None:
        control, operator, start = self.control, self.operator, self.control.x
        self.coarse.accept(slab.solved)
        self.fine.accept(fine)
        self.fine.keep()
        growth = min(0.85 * max(slab.excess, 1e-12) ** (-1 / self.coarse.rule.count), 1.2 if control.rejections else 5)
        control.accept(1.0 if 0.95 < growth < 1.2 else growth)
        # A helper, such as a flux, may be huge at a rough start, which must not excuse later errors.
        self.tolerance.peaks = np.maximum(self.tolerance.peaks * operator.kin.max(axis=1), slab.solved.peaks)
        if control.finished:
            return
        checkpoint(abs(control.x - self.initial.time) / self.duration)
        self.watch.record(control.x, self.fine.state)
        if not operator.structure.has_constant_coefficients:
            x, partials = fine.equations.grid.x, fine.jacobian.partials
            some = np.linspace(0, x.size - 1, 24).astype(int)
            self._partials = partials.reshape(x.size, *partials.shape[2:])[some]
            if len(control.edges) % 3 == 0:
                if abs(control.x - start) < 0.02 * self.duration:  # while steps are long, it does no harm
                    require_diffusion(operator, x.flat[some], self._partials, control.x)
                require_well_posed(operator, x.flat[some], self._partials, control.x, control.direction, False)
        self.edges, width = slab.next_mesh(), len(slab.edges) * len(operator.names)
        self.cells += width
        self.tolerance.review(
            control.x, control.x - start, slab.in_time, width * abs((control.end - control.x) / (control.x - start))
        )
        control.review(len(control.edges) + (limits.EVOLUTION_CELLS - self.cells) // width, operator.when, 100)
        if control.x in operator.time_features.breaks:
            self._begin()

    def _compare(self, coarse: Solved, fine: Solved) -> float:
        """Note the distance of the two. This gives it in the mean square, relative to the solution."""
        few, many = (values_of(self.operator, each.function) for each in (coarse, fine))
        difference = many.copy()
        difference[:, :, : few.shape[2], : few.shape[3]] -= few
        in_t, in_x = (chebyshev_values(np.linspace(-1, 1, 2 * terms), terms) for terms in many.shape[2:])
        gaps = np.abs(in_t @ difference @ in_x.T)
        gaps *= self.operator.kin.max(axis=1)[:, None, None] > 0
        self.sizes = np.maximum(self.sizes, (self.operator.kin * fine.peaks).max(axis=1))
        tolerance, worst = self.tolerance, gaps.max(axis=(0, 2, 3))
        if not tolerance.is_settling(self.control.target):
            self.gaps = np.maximum(self.gaps, worst)
        elif (worst > tolerance.tol * self.sizes).any():
            self.unsettled[tolerance.moment] = self.control.target
            return 0.0
        squares = np.diff(fine.equations.grid.edges) @ (gaps[:, :, -1] ** 2).mean(axis=2) / self.operator.length
        sizes = tolerance.expected(self.sizes)
        return float((np.sqrt(squares) / np.maximum(sizes, 1e-11 * sizes.max() + 1e-300)).max())

    def _begin(self) -> None:
        """At the start, and after a break in the data: freeze the coefficients for the present state."""
        operator, control, (a, b) = self.operator, self.control, self.operator.domain
        constant = operator.structure.has_constant_coefficients
        x = a + (b - a) * (np.array([0.4871]) if constant else np.r_[1e-4, np.arange(0.4871, 15) / 15, 1 - 1e-4])
        values, state = np.zeros((operator.quantities, len(x))), self.fine.state
        values[: state.coefficients.shape[1]] = state.at(x)
        partials = operator.frozen_partials(x, control.x + 1e-9 * self.duration * control.direction, values)
        self._partials = np.nan_to_num(partials, posinf=0, neginf=0)
        require_well_posed(operator, x, self._partials, control.x, control.direction, control.x == self.initial.time)
        self.tolerance.restart(control.x)

    def _spread(self, times: Array) -> Array:
        """How far a disturbance gets in each of these times, where that is farthest."""
        roots = np.abs(self.operator.spatial_roots(self._partials, self.control.direction / times + 0j)[:, :, -1])
        return 1 / roots.min(axis=1, initial=np.inf, where=roots > 0) if roots.any() else np.full(len(times), np.nan)
