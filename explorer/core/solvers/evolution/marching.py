"""A march in time at two resolutions. The coarse one chooses the steps and meshes, and the fine one is the answer.

Each carries its own state, so that their distance is the global error of the coarse one.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.well_posed import require_well_posed, spatial_roots
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.discretise.slab import SlabFunction
from explorer.core.errors import NoConvergence
from explorer.core.functions.piecewise import Piecewise, chebyshev_values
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

    def run(self) -> Run:
        control, lost = self.control, None
        self._begin(self._starts_rough())
        while not control.finished and lost is None:
            try:
                slab = self._attempt()
                if slab.excess > 1 and not control.narrowest:
                    self._reject(slab.excess)
                    continue
                if slab.excess > 1e3:
                    raise NoConvergence("The solution jumps")
                fine = self._solved(self.fine, slab.tol / 2000, slab.edges, slab.solved.function)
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
        end = self.control.propose()
        tol, edges = self.tolerance.at(end), self.operator.following_sources(self.edges, self.control.x, end)
        again = partial(self._solved, self.coarse, tol / 50)
        slab = SlabOnMesh(again(edges), again, tol)
        if slab.in_time[-2:].max() < 0.01 * slab.in_time.max():  # even a rejected slab tells the solution's size
            self.tolerance.peaks = np.maximum(self.tolerance.peaks, slab.solved.peaks)
        slab = refine(slab, tol)
        self.edges = slab.edges
        return slab

    def _reject(self, excess: float) -> None:
        control, earlier = self.control, self.control.rejections
        control.reject(excess, self.coarse.rule.count)
        if earlier and excess > earlier[-1] / 300 and control.x == self.tolerance.moment:
            control.fail()  # the error falls slowly, as where higher derivatives do not fit together at a corner
            self._grade(control.width)

    def _accept(self, slab: SlabOnMesh, fine: Solved) -> None:
        control, operator, start = self.control, self.operator, self.control.x
        self.coarse.accept(slab.solved)
        self.fine.accept(fine)
        self.fine.keep()
        growth = min(0.85 * max(slab.excess, 1e-12) ** (-1 / self.coarse.rule.count), 1.2 if control.rejections else 5)
        control.accept(1.0 if 0.95 < growth < 1.2 else growth)  # the same step can use the same factors
        self.tolerance.peaks = np.maximum(self.tolerance.peaks, slab.solved.peaks)
        if control.finished:
            return
        checkpoint(abs(control.x - self.initial.time) / self.duration)
        self.watch.record(control.x, self.fine.state)
        if not operator.structure.has_constant_coefficients and len(control.edges) % 3 == 0:
            x, partials = fine.equations.grid.x, fine.jacobian.partials
            some = np.linspace(0, x.size - 1, 16).astype(int)
            require_well_posed(
                operator,
                x.flat[some],
                partials.reshape(x.size, *partials.shape[2:])[some],
                control.x,
                control.direction,
                False,
            )
        self.edges, width = slab.next_mesh(), len(slab.edges) * len(operator.names)
        self.cells += width
        self.tolerance.review(
            control.x - start, slab.in_time, width * abs((control.end - control.x) / (control.x - start))
        )
        control.review(len(control.edges) + (limits.EVOLUTION_CELLS - self.cells) // width, operator.when, 100)
        if control.x in operator.time_features.breaks:
            self._begin(True)

    def _compare(self, coarse: Solved, fine: Solved) -> float:
        """Note the distance of the two. This gives it in the mean square, relative to the solution."""
        few, many = (values_of(self.operator, each.function) for each in (coarse, fine))
        difference = many.copy()
        difference[:, :, : few.shape[2], : few.shape[3]] -= few
        in_t, in_x = (chebyshev_values(np.linspace(-1, 1, 2 * terms), terms) for terms in many.shape[2:])
        gaps = np.abs(in_t @ difference @ in_x.T)
        self.sizes = np.maximum(self.sizes, fine.peaks)
        tolerance, worst = self.tolerance, gaps.max(axis=(0, 2, 3))
        if not tolerance.is_settling(self.control.target):
            self.gaps = np.maximum(self.gaps, worst + fine.noise)
        elif (worst > tolerance.tol * self.sizes).any():
            self.unsettled[tolerance.moment] = self.control.target
            return 0.0
        squares = np.diff(fine.equations.grid.edges) @ (gaps[:, :, -1] ** 2).mean(axis=2) / self.operator.length
        return float((np.sqrt(squares) / np.maximum(self.sizes, 1e-11 * self.sizes.max() + 1e-300)).max())

    def _begin(self, rough: bool) -> None:
        """At the start, and after a break in the data."""
        operator, control = self.operator, self.control
        x, partials = self._frozen()
        require_well_posed(operator, x, partials, control.x, control.direction, control.x == self.initial.time)
        self.tolerance.moment, self.tolerance.settling = control.x, 0.0
        if rough:  # errors count fully once the solution has spread over a hundredth of the length
            times = self.duration * 10.0 ** -np.arange(4, 17)
            self.tolerance.settling = times[min((self._spread(times) > operator.length / 99).sum(), 12)].item()
            control.width = self.tolerance.settling * 1e-4
            self._grade(control.width)

    def _grade(self, step: float) -> None:
        """Toward the ends and the breaks, for the layers of a first step this short."""
        points = np.array([*self.operator.domain, *self.operator.features.breaks, *self.initial.breaks])
        if np.isfinite(width := 2 * self._spread(np.array([step]))[0]):
            self.edges = graded(self.operator, self.edges, points, width)

    def _spread(self, times: Array) -> Array:
        """How far a disturbance gets in each of these times, where that is farthest."""
        roots = np.abs(spatial_roots(self.operator, self._frozen()[1], self.control.direction / times + 0j)[:, :, -1])
        return 1 / roots.min(axis=1, initial=np.inf, where=roots > 0) if roots.any() else np.full(len(times), np.nan)

    def _frozen(self) -> tuple[Array, Array]:
        """Some points, and ∂equation/∂slot there for the present state."""
        operator, (a, b) = self.operator, self.operator.domain
        constant = operator.structure.has_constant_coefficients
        x = a + (b - a) * (np.array([0.4871]) if constant else np.r_[1e-4, np.arange(0.4871, 15) / 15, 1 - 1e-4])
        known = {
            **self._known(self.fine.state, x),
            operator.t: self.control.x + 1e-9 * self.duration * self.control.direction,
        }
        partials = operator.local_partials(
            x.shape, operator.structure.equations(dict.fromkeys(operator.structure.distant, 0.0) | known)[1]
        )
        return x, np.nan_to_num(partials.reshape(len(x), len(operator.names), operator.levels, -1), posinf=0, neginf=0)

    def _known(self, state: Piecewise, x: Array) -> dict[Any, Any]:
        values = np.zeros((self.operator.quantities, len(x)))
        values[: state.coefficients.shape[1]] = state.at(x)
        return self.operator.known(x, values)

    def _starts_rough(self) -> bool:
        """Whether the initial values have a break, or miss a condition that they alone decide."""
        operator, state = self.operator, self.initial.state
        if (
            self.initial.breaks.size
            or operator.features.breaks.size
            or self.initial.misfits.max() > 1e-11 * np.abs(state.coefficients).max()
        ):
            return True
        form, slots = operator.structure.conditions, operator.slots
        given = {
            u: point
            for u, point in operator.points.items()
            if u.orders[1] < operator.time_orders[slots.unknown[point[0] % len(slots.pairs)]]
        }
        values = state.at(np.array([place for _, place in given.values()]))
        known = dict.fromkeys(form.inputs, np.nan) | {**operator.scalars, operator.t: self.initial.time}
        residuals, partials = form(known | {u: values[slot, k] for k, (u, (slot, _)) in enumerate(given.items())})
        sizes, terms = np.abs(state.coefficients).max(axis=(0, 2)), np.zeros(len(residuals))
        for (row, leaf), slope in zip(form.entries, partials, strict=True):
            terms[row] += abs(slope) * sizes[given[leaf][0]] if leaf in given else 0
        return bool((np.abs(residuals) > 1e-9 * terms).any())
