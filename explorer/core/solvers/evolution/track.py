"""One resolution of a time-dependent problem: its state, and the next slab."""

from collections.abc import Callable

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.discretise.grid import Grid
from explorer.core.discretise.slab import FrozenJacobian, Slab, SlabFunction, time_rule
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.newton import Iterate, simplified_newton

Solved = Iterate[Slab]


class SlabTrack:
    """`counts` are the nodes of a cell in x and in t."""

    def __init__(self, operator: EvolutionOperator, state: Piecewise, alpha: float, counts: tuple[int, int]) -> None:
        self.operator, self.state = operator, state
        self.element, self.rule = operator.element(counts[0], alpha), time_rule(counts[1])
        self.last: Solved | None = None
        self.kept: list[tuple[tuple[float, float], Array, Array]] = []

    def attempt(
        self,
        edges: Array,
        span: tuple[float, float],
        tol: float,
        scales: Callable[[Array], Array],
        guess: SlabFunction | None = None,
    ) -> Solved:
        """The slab on a mesh. Newton's method is given tol, and starts from the `guess`, or else from a predictor."""
        last = self.last
        same_mesh = last is not None and np.array_equal(last.equations.grid.edges, edges)
        grid = last.equations.grid if last and same_mesh else Grid(edges, self.element)
        slab = Slab(self.operator, grid, self.rule, span, self.state.on(edges, self.element.terms), scales)
        z = grid.vector(guess.at(slab.times)) if guess else self._predictor(slab)
        jacobian: FrozenJacobian | None = None
        if last and same_mesh and abs(slab.step / last.equations.step - 1) < 1e-6 and len(last.history) <= 3:
            jacobian = last.jacobian
        return simplified_newton(slab, z.ravel(), tol, jacobian)

    def accept(self, solved: Solved) -> None:
        self.last, self.state = solved, solved.function.state

    def keep(self) -> None:
        """Make the last slab a part of the answer."""
        assert self.last is not None
        function = self.last.function
        self.kept.append((function.span, function.state.edges, values_of(self.operator, function).copy()))

    def function(self) -> Patchwork:
        spans, meshes, strips = zip(*self.kept, strict=True)
        edges = np.array([spans[0][0], *(end for _, end in spans)])
        if edges[0] < edges[-1]:
            return Patchwork(edges, meshes, strips)
        mirror = (-1.0) ** np.arange(self.rule.count + 1)[:, None]
        return Patchwork(edges[::-1], meshes[::-1], tuple(strip * mirror for strip in strips[::-1]))

    def _predictor(self, slab: Slab) -> Array:
        """The last slab's series, with its terms up to the least that they become at the new end; or the state."""
        slots = len(self.operator.slots.pairs)
        if self.last is None or self.operator.linear or slab.span[0] in self.operator.time_features.breaks:
            start = Piecewise(slab.state.edges, slab.state.coefficients[:, :slots])
            return np.tile(slab.grid.vector(start), self.rule.count)
        function = self.last.function
        sizes = np.abs(values_of(self.operator, function)).max(axis=(0, 3))
        sizes = (sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)).max(axis=0)
        reach = np.cosh(np.arange(len(sizes)) * np.arccosh(1 + 2 * slab.step / self.last.equations.step))
        terms = sizes * reach
        return slab.grid.vector(function.at(slab.times, 1 + int(np.maximum(terms[1:-1], terms[2:]).argmin())))


def values_of(operator: EvolutionOperator, function: SlabFunction) -> Array:
    """The series of the unknowns, as a strip of a `Patchwork`."""
    return function.series[:, :, operator.slots.values].transpose(1, 2, 0, 3)
