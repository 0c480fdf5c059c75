"""One solution on a branch with the direction of the branch there, and the step from it to the next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from explorer.core.checks import EPS, Array, Domain
from explorer.core.diagnose.infinity import refuse_if_spurious
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.element import Element
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, NoConvergence, collect_warnings
from explorer.core.formulas.tree import Parameter
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.iterate.arclength import Bordered
from explorer.core.iterate.newton import Iterate, newton
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import moved
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver
from explorer.core.solvers.boundary.nonlinear import lean_mesh
from explorer.core.solvers.equations import Solution
from explorer.core.solvers.equations.driver import judged
from explorer.core.solvers.equations.lengthening import Stage
from explorer.core.solvers.equations.starts import starts

CORRECTIONS = 8
LENGTHENINGS = 5  # of a cut, at one station
LONGER = {0: 1.5, 1: 1.5}


@dataclass(frozen=True)
class Course:
    """The problem along a parameter. On an infinite interval it ends at a `cut`."""

    model: Callable[[float], Model]
    parameter: Parameter
    span: Domain  # ascending
    settings: Settings
    cut: Cut | None = None

    def operator(self, p: float) -> Operator:
        try:
            model = self.model(p)
            return Operator(moved(model, self.cut.ends) if self.cut else model)
        except InputError as error:
            raise NoConvergence(str(error).rstrip(".")) from None

    def collocation(self, edges: Array, pins: Array, element: Element, p: float) -> Collocation:
        """On a mesh that moves with p, so that the edges nearest to the `pins` stay on the ends and the breaks."""
        operator = self.operator(p)
        if element.slots.orders != operator.orders:
            raise NoConvergence("The problem changes its order")
        targets, held = _pins(operator), edges[np.abs(edges - pins[:, None]).argmin(axis=1)]
        if len(held) != len(targets) or not np.diff(held).all():
            held, targets = held[[0, -1]], targets[[0, -1]]
        mesh = edges if np.array_equal(held, targets) else np.interp(edges, held, targets)
        return Collocation(operator, mesh, element)

    def unit(self, p: float) -> float:
        """The change of p that counts as 1. Over many decades it is in proportion to p."""
        a, b = self.span
        return abs(p) * min(abs(math.log(b / a)), 8) if a * b > 0 and not 0.01 < b / a < 100 else b - a

    def value(self, operator: Operator) -> float:
        return float(operator.scalars[self.parameter])


def _pins(operator: Operator) -> Array:
    return np.array([operator.domain[0], *operator.features.breaks, operator.domain[1]])


@dataclass(frozen=True)
class Heading:
    """A direction in the space of the solution and the parameter, with the sizes by which its unknowns count."""

    function: Piecewise | None  # None along the parameter alone
    rate: float  # of the parameter
    scales: Array
    unit: float

    def vector(self, grid: Grid) -> Array:
        if self.function is None:
            return np.append(np.zeros(grid.n), self.rate)
        same = len(grid.edges) == len(self.function.edges)
        return np.append(grid.vector(replace(self.function, edges=grid.edges) if same else self.function), self.rate)

    def dual(self, grid: Grid, w: Array) -> Array:
        """The row that gives inner products with w: the mean of Σ u v / scale², and p q / unit²."""
        values, element = grid.slots.values, grid.element
        weights = grid.h / grid.h.sum() * np.abs(element.weights) / 2
        weighted = grid.values(w[:-1])[:, values] * weights[:, None] / self.scales[:, None] ** 2
        blocks = np.einsum("pkn,kns->ps", weighted, element.at_nodes[values])
        return np.concatenate([blocks.ravel(), np.zeros(element.states), [w[-1] / self.unit**2]])

    def length(self, grid: Grid, w: Array) -> float:
        return math.sqrt(self.dual(grid, w) @ w)


@dataclass(frozen=True, kw_only=True)
class ArcSolver(BoundarySolver):
    """Solves on the hyperplane across the `heading` through each start. The `operator` tells roughly where that is."""

    course: Course
    heading: Heading
    found: list[Iterate[Collocation]] = field(default_factory=list)

    def bordered(self, edges: Array, count: int, start: Piecewise, p: float) -> Bordered[Collocation]:
        course = self.course
        grid = Grid(edges, self.operator.element(count, self.settings.alpha, self.operator.damping_end))
        normal = self.heading.dual(grid, self.heading.vector(grid))
        inward = math.copysign(course.unit(p), sum(course.span) / 2 - p)
        at = partial(course.collocation, edges, _pins(self.operator), grid.element)
        return Bordered(at, normal, np.append(grid.vector(start), p), inward)

    def on(self, edges: Array, count: int, start: Piecewise | None, sizes: Array | None = None) -> Iterate[Collocation]:
        assert start is not None
        p = self.course.value(self.found[-1].equations.operator if self.found else self.operator)
        bordered = self.bordered(edges, count, start, p)
        w = newton(bordered, bordered.through, self.settings.tol, self.iterations, 1 if self.is_corrector else 8)
        equations = bordered.at(float(w.z[-1]))
        self.found.append(Iterate(equations, w.z[:-1], w.jacobian, w.sizes[:, :-1], w.noise[:-1], w.history))
        return self.found[-1]

    @property
    def is_corrector(self) -> bool:
        return self.iterations == CORRECTIONS

    def conditioning(self, iterate: Iterate[Collocation]) -> float:
        """Its Jacobian is singular at a fold, where the bordered one is not."""
        return 0.0


@dataclass(frozen=True)
class Bearing:
    """A point w of the branch on one grid, with the unit tangent there."""

    equations: Bordered[Collocation]
    w: Array
    tangent: Array
    orientation: float  # the sign of the bordered determinant, which changes only where another branch crosses

    @classmethod
    def at(cls, solver: ArcSolver, function: Piecewise, p: float) -> "Bearing":
        equations = solver.bordered(function.edges, solver.counts[0], function, p)
        w, grid = equations.through, equations.at(p).grid
        jacobian = equations.linearise(w, np.abs(equations.values(w)).max(axis=-1))
        tangent = jacobian.tangent()
        tangent /= solver.heading.length(grid, tangent)
        if not np.isfinite(tangent).all():
            raise NoConvergence("The branch has no direction")
        return cls(equations, w, tangent, jacobian.inner.factors.sign * np.sign(tangent[-1]))

    @property
    def grid(self) -> Grid:
        return self.equations.at(float(self.w[-1])).grid

    def heading(self, scales: Array, unit: float) -> Heading:
        tangent = self.tangent / Heading(None, 0.0, scales, unit).length(self.grid, self.tangent)
        return Heading(self.grid.piecewise(tangent[:-1]), float(tangent[-1]), scales, unit)


@dataclass(frozen=True)
class Station:
    """`error` is that of the parameter. `heading` need only point the right way."""

    course: Course
    operator: Operator
    answer: Answer
    heading: Heading
    error: float = 0.0
    lean: int = 1  # the pieces that the mesh had when it was last made anew

    def __getstate__(self) -> dict[str, object]:
        """The bearing holds compiled functions, and can be found again."""
        return {name: value for name, value in vars(self).items() if name != "bearing"}

    @property
    def p(self) -> float:
        return self.course.value(self.operator)

    def solver(self, heading: Heading, p: float, iterations: int = 30) -> ArcSolver:
        course = self.course
        return ArcSolver(course.operator(p), course.settings, None, iterations, course=course, heading=heading)

    @cached_property
    def judged(self) -> tuple[Solution, list[str]]:
        """The solution as it was typed, with its warnings."""
        with collect_warnings() as warnings:
            return judged(self.operator, self.answer, "collocation", self.course.settings), warnings

    @cached_property
    def bearing(self) -> Bearing:
        return Bearing.at(self.solver(self.heading, self.p), self.answer.function, self.p)

    def predicted(self, heading: Heading, length: float) -> Array:
        return self.bearing.w + length * heading.vector(self.bearing.grid)

    def corrected(self, heading: Heading, length: float, p: float | None = None) -> tuple[Piecewise, float]:
        """On this mesh, the solution and the parameter a step along the tangent. With a given p, that is held."""
        w = self.predicted(heading, length)
        if p is not None:
            w[-1], heading = p, replace(heading, function=None)
        start = self.bearing.equations.function(w)
        solver = self.solver(heading, float(w[-1]), CORRECTIONS)
        iterate = solver.on(start.edges, solver.counts[0], start)
        return iterate.function, self.course.value(iterate.equations.operator)

    def settled(self, heading: Heading, function: Piecewise, p: float) -> "Station":
        """The station near a solution, on a mesh and a cut that hold it to the tolerance."""
        station = self._resolved(heading, function, p)
        for left in reversed(range(LENGTHENINGS if self.course.cut else 0)):
            short, long = station, station._lengthened()
            gaps = short._stage.change(long._stage).max(axis=1)
            enough = np.maximum(self.course.settings.tol * short.answer.sizes, 2 * long.answer.errors)
            station = short if (gaps <= np.maximum(enough, 2 * self.answer.errors)).all() else long
            answer, error = replace(station.answer, gaps=station.answer.gaps + gaps), abs(long.p - short.p)
            if station is short or not left:
                refuse_if_spurious(station._stage.cut, answer)
                return replace(station, answer=answer, error=station.error + error)
        return station

    def _resolved(self, heading: Heading, function: Piecewise, p: float) -> "Station":
        solver, edges = self.solver(heading, p), function.edges
        if anew := len(edges) > 2 * self.lean + 2:
            edges = lean_mesh(solver, function)
        answer = solver.resolved(edges, function).confirmed()
        k = next(k for k, iterate in enumerate(solver.found) if iterate.function is answer.function)
        coarse, fine = (iterate.equations.operator for iterate in solver.found[k - 1 : k + 1])
        error = abs(self.course.value(fine) - self.course.value(coarse)) + 8 * EPS * abs(p)
        return Station(self.course, fine, answer, heading, error, len(answer.function.edges) if anew else self.lean)

    @cached_property
    def _stage(self) -> Stage:
        assert self.course.cut
        return Stage(replace(self.course.cut, model=self.operator.model), self.operator, self.answer)

    def _lengthened(self) -> "Station":
        cut = self._stage.cut.grown(LONGER)
        start, longer = next(starts(cut.operator, self._stage.guess(cut))), replace(self.course, cut=cut)
        heading = self.heading
        if heading.function:
            heading = replace(
                heading, function=heading.function.on(start.edges, heading.function.coefficients.shape[2])
            )
        return replace(self, course=longer, lean=0)._resolved(heading, start, self.p)
