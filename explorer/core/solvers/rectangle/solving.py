"""An elliptic problem solved on one grid, and then on finer ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.discretise.tensor.collocation import TensorCollocation, TensorJacobian
from explorer.core.discretise.tensor.grid import TensorGrid
from explorer.core.discretise.tensor.separable import unsolved
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.iterate.newton import Iterate, newton
from explorer.core.iterate.refinement import Comparison
from explorer.core.model.model import Model
from explorer.core.solvers.rectangle.adaptive import OnGrid, by_cell, sampled
from explorer.core.solvers.rectangle.layout import Layout


@dataclass(frozen=True)
class GridSolver:
    model: Model
    tol: float
    pull: float = 0.0
    iterations: int = 30
    halvings: int = 6
    amplification: float = 1.0  # of rounding errors

    def equations(self, grid: TensorGrid) -> TensorCollocation:
        return TensorCollocation(grid, self.model, self.tol, self.pull)

    def iterate(self, grid: TensorGrid, z: Array) -> Iterate[TensorCollocation]:
        equations = self.equations(grid)
        if grid.operator.linear:
            return corrected(equations.linearise(z), z)
        return newton(equations, z, self.tol, self.iterations, self.halvings, equations.admissible)

    def solved(self, layout: Layout, iterate: Iterate[TensorCollocation], record: tuple[float, ...] = ()) -> "Solved":
        scales = iterate.equations.scales(iterate.peaks)
        allowed = 0.5 * max(self.tol, 30 * EPS) * scales
        return Solved(layout, iterate.equations.grid, iterate.z[None], allowed[None], record, self, iterate)


def corrected(jacobian: TensorJacobian, z: Array, source: Array | float = 0.0) -> Iterate[TensorCollocation]:
    """Iterative refinement from the Jacobian's own z, until what is left is far below the tolerance or is rounding."""
    equations, residual, history = jacobian.equations, jacobian.residual, list[float]()
    sizes = equations.peaks(z) if z.any() else np.zeros(jacobian.grid.count)
    for _ in range(12):
        step = jacobian.solved(source - residual, sizes)
        z = z + step
        moved, sizes = equations.peaks(step), equations.peaks(z)
        length = float((moved / (equations.scales(sizes) + 1e-300)).max())
        rate = max(length / history[-1], 1e-4) if history else 0.01
        history.append(length)
        if rate * length <= 0.02 * equations.tol or not rate < 0.5:
            break
        residual = equations.residual(z)
    if not rate * length < 0.1:
        raise unsolved()
    return Iterate(equations, z, jacobian, sizes[None], moved * (rate if rate < 0.5 else 2), tuple(history))


@dataclass(frozen=True)
class Solved(OnGrid):
    solver: GridSolver
    iterate: Iterate[TensorCollocation]

    def _next(self, grid: TensorGrid) -> Iterate[TensorCollocation]:
        return self.solver.iterate(grid, self.grid.transferred(self.iterate.z, grid))

    def on(self, layout: Layout) -> "Solved":
        return self.solver.solved(layout, self._next(layout.grid()), self.next_record)

    def by(self, solver: GridSolver) -> "Solved":
        """Another problem on the same grid, from this solution."""
        return solver.solved(self.layout, solver.iterate(self.grid, self.iterate.z))

    @cached_property
    def comparison(self) -> Comparison[FieldAnswer]:
        grid = self.layout.grid(fine=True)
        fine, terms = self._next(grid), grid.element.terms
        cells = grid.cells(fine.z)
        samples = sampled(cells, terms)
        caution = self.layout.caution
        sizes = fine.equations.scales((by_cell(samples) * (caution > 0)).max(axis=(1, 2)))
        samples -= sampled(self.grid.cells(self.iterate.z), terms)
        local = by_cell(samples) * caution
        gaps, noise = local.max(axis=(1, 2)), fine.noise + EPS * (8 + self.solver.amplification) * sizes
        answer = FieldAnswer(grid.patchwork(cells), sizes, gaps + noise, self.layout.boxes)
        error, tol = float(answer.relative_errors.max()), self.solver.tol
        if error > tol and self.excess().max() > 1 and self.layout.settings.alpha <= 3:
            answer = replace(answer, obstacle=self._obstacle((local / sizes[:, None, None]).max(axis=0)))
        final = error <= tol or bool(answer.obstacle) or (gaps <= 10 * (noise + self.iterate.noise)).all()
        return Comparison(answer, error, bool(final))

    def _obstacle(self, errors: Array) -> str:
        """From the relative error on each cell."""
        (x, y), (i, j) = self.grid.axes, np.unravel_index(errors.argmax(), errors.shape)
        narrow = x.widths[:, None] < 1e-5 * x.length, y.widths < 1e-5 * y.length
        wide = ~(narrow[0] & narrow[1] if narrow[0].any() and narrow[1].any() else narrow[0] | narrow[1])
        if (elsewhere := errors.max(initial=0, where=wide)) < 0.1 * errors.max():
            nearest = (
                stops[np.abs(stops - edge).argmin()]
                for stops, edge in zip(self.layout.stops, (x.edges[i], y.edges[j]), strict=True)
            )
            return (
                f"That is at a singularity of the solution, at {self.grid.operator.where(*nearest)}. Away from such"
                f" points the error is about {elsewhere:.0e} of the size."
            )
        return (
            f"Near {self.grid.operator.where(x.edges[i], y.edges[j])} the solution seems to be rough along"
            " a curve, or too fine for the largest grid. Smooth the data, or ask for a larger tol."
        )
