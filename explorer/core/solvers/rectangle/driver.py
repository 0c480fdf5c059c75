"""An elliptic problem from its model to its answer."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.diagnose.resonance import require_no_resonance
from explorer.core.discretise.tensor import meshes
from explorer.core.discretise.tensor.collocation import TensorJacobian
from explorer.core.discretise.tensor.ellipticity import NotElliptic
from explorer.core.discretise.tensor.grid import TensorGrid
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.errors import InputError, NoConvergence, SolveError, Undefined
from explorer.core.functions.patchwork import Patchwork
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.iterate.refinement import confirm, refine
from explorer.core.iterate.stiffening import DeadEnd, reason, unstiffened
from explorer.core.model.model import Model
from explorer.core.model.rewrites.for_solvers.stiffening import STIFFENING, stiffened
from explorer.core.model.settings import NO_DIGIT, Settings
from explorer.core.solvers.rectangle.floating import anchored, check_pins, is_floating, pinned
from explorer.core.solvers.rectangle.layout import Layout, single_grid
from explorer.core.solvers.rectangle.solving import GridSolver, Solved, corrected
from explorer.core.solvers.rectangle.starts import field_guess, field_starts

ILL_POSED = "With conditions all round, such a problem is ill-posed. For waves, give initial conditions in the time."


class RectangleSolver:
    """For a model that `elliptic` has rewritten."""

    method, most_degree, allowance = "graded cells", limits.RECTANGLE_DEGREE, limits.RECTANGLE_WORK

    def __init__(self, model: Model, guess: Any = None) -> None:
        self.operator, self.guess = EllipticOperator(model), field_guess(model, guess)
        self._pull = 0.0

    def adaptive(self, settings: Settings) -> FieldAnswer:
        layout = Layout.of_formulas(self.operator, settings)
        answer: FieldAnswer = self._linear(layout) if self.operator.linear else self._nonlinear(layout)
        if not answer.relative_errors.max() < NO_DIGIT:
            raise SolveError(
                "No digit of the solution can be trusted: the problem may be singular, as at a resonance. "
                + (answer.obstacle or settings.advice("check the conditions"))
            )
        return anchored(self.operator, answer, settings.tol) if self._pull else answer

    def one_polynomial(self, n: int, alpha: float, reference: FieldAnswer) -> Patchwork:
        operator, function = self.operator, reference.function
        grid = single_grid(operator, n, alpha)
        parts = [partial(_on_lines, function, k) for k in range(grid.count)]
        z = grid.zeros() if operator.linear else grid.vector(parts)
        try:
            found = GridSolver(operator.model, 1e-13, self._pull).iterate(grid, z).function
        except NoConvergence:
            raise SolveError(
                f"The problem has a solution, but with n = {n} and alpha = {alpha:g} none is found. Try another n, an"
                " alpha nearer 0.5, or n=None for adaptive pieces."
            ) from None
        return pinned(operator, replace(reference, function=found)).function

    def _surveyed(self, layout: Layout, jacobian: TensorJacobian) -> tuple[Layout, GridSolver]:
        """What the equations tell, once they are linearised on the first grid."""
        operator, fit = self.operator, jacobian.fits[0]
        floating = is_floating(operator, jacobian.terms)
        check_pins(operator, floating)
        factors = fit.factors[fit.row].ravel()
        self._pull = -fit.units[fit.row] * factors[len(factors) // 2] if floating else 0.0
        layout = layout.for_jumps(fit).for_waves(jacobian.fits).for_layers(jacobian.fits)
        return layout, GridSolver(operator.model, layout.settings.tol, self._pull)

    def _linear(self, layout: Layout) -> FieldAnswer:
        grid = layout.grid()
        try:
            jacobian = GridSolver(self.operator.model, layout.settings.tol).equations(grid).linearise(grid.zeros())
            graded, solver = self._surveyed(layout, jacobian)
            if graded is not layout or solver.pull:
                grid = graded.grid()
                jacobian = solver.equations(grid).linearise(grid.zeros())
            solver = replace(solver, amplification=require_no_resonance(jacobian))
            return _confirmed(solver.solved(graded, corrected(jacobian, grid.zeros())))
        except NoConvergence as failure:
            raise explained(failure) from None

    def _nonlinear(self, layout: Layout) -> FieldAnswer:
        """The solution is sought with few nodes and to a loose tolerance, and only then made accurate."""
        layout = layout.with_mesh(list(map(meshes.with_edges, layout.mesh, self.guess.mesh))) or layout
        grid, failures = layout.loosened().grid(), list[NoConvergence]()
        for start in field_starts(grid, self.guess):
            try:
                jacobian = GridSolver(self.operator.model, layout.settings.tol).equations(grid).linearise(start)
            except Undefined as failure:
                failures.append(failure)
                continue
            graded, solver = self._surveyed(layout, jacobian)
            stages = _GridStages(replace(solver, tol=graded.loosened().settings.tol), graded.loosened(), grid, start)
            for strategy in stages.direct, stages.by_continuation:
                if strategy == stages.direct or not any(isinstance(failure, DeadEnd) for failure in failures):
                    try:
                        rough = strategy()
                        solved = replace(rough, solver=solver).on(replace(graded, mesh=rough.layout.mesh))
                        growth = require_no_resonance(solved.iterate.jacobian) if solved.iterate.z.any() else 1.0
                        return _confirmed(replace(solved, solver=replace(solver, amplification=growth), record=()))
                    except NoConvergence as failure:
                        failures.append(failure)
        if all(isinstance(failure, NotElliptic) for failure in failures):
            raise SolveError(f"{failures[0]}, at every start that was tried. {ILL_POSED} Otherwise give a guess.")
        raise reason(failures)


def _on_lines(function: Patchwork, k: int, x: Array, y: Array) -> Array:
    return function.values(x, y)[k]


def explained(failure: NoConvergence) -> Exception:
    """The error for a linear problem, where no start is to blame."""
    if isinstance(failure, NotElliptic):
        return InputError(f"{failure}. {ILL_POSED}", argument="equation")
    if isinstance(failure, Undefined):
        return InputError(f"{failure}.")
    return SolveError(
        f"{failure}: the problem is singular or too ill-conditioned, or its coefficients vary too strongly in both"
        " variables at once. Check the conditions, or try milder parameters."
    )


def _confirmed(solved: Solved) -> FieldAnswer:
    return confirm(refine(solved, solved.solver.tol), patience=1).answer


@dataclass(frozen=True)
class _GridStages:
    """Ways from a start, which is given on a coarser grid, to a solution."""

    solver: GridSolver
    layout: Layout
    grid: TensorGrid
    start: Array

    def direct(self) -> Solved:
        return self._from_start(self.solver)

    def by_continuation(self) -> Solved:
        return unstiffened(self)

    def _from_start(self, solver: GridSolver) -> Solved:
        grid = self.layout.grid()
        return solver.solved(self.layout, solver.iterate(grid, self.grid.transferred(self.start, grid)))

    def _stage(self, logarithm: float) -> GridSolver:
        factor = float(np.exp(logarithm))
        return GridSolver(stiffened(self.solver.model, factor), self.solver.tol, self.solver.pull * factor, 8, 2)

    def first(self, logarithm: float) -> Solved:
        return self._from_start(self._stage(logarithm))

    def advance(self, last: Solved, logarithm: float) -> Solved:
        return refine(last.by(self._stage(logarithm)), self.solver.tol)

    def rate(self, state: Solved) -> float:
        iterate, model = state.iterate, state.solver.model
        nudged = replace(state.solver, model=model.with_scalar(STIFFENING, model.scalars[STIFFENING] * (1 + 1e-6)))
        change = nudged.equations(state.grid).residual(iterate.z) - iterate.equations.residual(iterate.z)
        return float(iterate.equations.peaks(iterate.jacobian.solved(change, share=1e-3)).max())

    def is_noisy(self, state: Solved) -> bool:
        return state.iterate.is_noisy
