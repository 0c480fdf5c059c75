"""A time-dependent problem from its model to its answer, marched again more strictly while that helps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.errors import InputError, NoConvergence, SolveError
from explorer.core.functions.patchwork import Patchwork
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.iterate.refinement import Comparison, confirm
from explorer.core.model.model import Model
from explorer.core.model.rewrites.for_solvers.sonic import smooth_slopes
from explorer.core.model.settings import Settings
from explorer.core.solvers.evolution.initial import InitialValues, check_boundary, initial_values, parted
from explorer.core.solvers.evolution.marching import FINE, Run, SlabMarch
from explorer.core.solvers.evolution.tolerance import TIGHTEST, LocalTolerance
from explorer.core.solvers.evolution.track import SlabTrack

DIPPED = 1e-4  # the error of a slab relative to its own size, at first


@dataclass(frozen=True)
class Pass:
    """A whole march, whose slabs are held to `strictness` times the tolerance."""

    operator: EvolutionOperator
    initial: InitialValues
    settings: Settings
    strictness: float = 1.0

    @cached_property
    def run(self) -> Run:
        local = LocalTolerance(
            3 * self.settings.tol * self.strictness,
            max(self.settings.tol, DIPPED) * self.strictness,
            len(self.operator.names),
        )
        return SlabMarch(self.operator, self.initial, self.settings.alpha, local).run()

    def compared(self) -> Comparison[Run]:
        lost, error = self.run.lost, float(self.run.answer.relative_errors.max())
        return Comparison(self.run, error, lost is None and error <= self.settings.tol, lost is not None)

    def halved(self, everywhere: bool) -> "Pass | None":
        answer, function = self.run.answer, self.run.answer.function
        if (
            answer.obstacle
            or DIPPED * self.strictness <= TIGHTEST
            or 4 * function.cells * function.count > limits.EVOLUTION_CELLS
        ):
            return None
        return replace(
            self, strictness=self.strictness * min(0.1 * self.settings.tol / answer.relative_errors.max(), 0.03)
        )


class EvolutionSolver:
    """For a plain model whose variables are x and then t."""

    method, most_degree, allowance = "slabs of time", limits.EVOLUTION_DEGREE, limits.EVOLUTION_WORK

    def __init__(self, model: Model, guess: Any = None) -> None:
        if guess is not None:
            raise InputError(
                "A time-dependent problem starts from its initial conditions, and takes no guess.", argument="guess"
            )
        boundary, conditions, start = parted(model)
        smooth = smooth_slopes(boundary)
        check_boundary(smooth.system)
        self.operator = EvolutionOperator(smooth, boundary)
        self.initial = initial_values(self.operator, conditions, start)

    def adaptive(self, settings: Settings) -> FieldAnswer:
        answer, lost = confirm(Pass(self.operator, self.initial, settings), patience=1).answer
        if lost is not None:
            raise SolveError(
                f"No digit of the solution can be trusted beyond about {self.operator.when(lost)}: it is so sensitive"
                " that the slightest errors have grown to its own size, as in a chaotic or unstable problem. End the"
                " time sooner."
            )
        return answer

    def one_polynomial(self, n: int, alpha: float, reference: FieldAnswer) -> Patchwork:
        """With the highest derivative in x as one polynomial of degree n, on the steps of the reference."""
        return _replayed(self.operator, self.initial, reference, n, alpha)


def _replayed(
    operator: EvolutionOperator, initial: InitialValues, reference: FieldAnswer, n: int, alpha: float
) -> Patchwork:
    track, edges = SlabTrack(operator, initial.state, alpha, (n + 1, FINE[1])), np.array(operator.domain)
    times = reference.function.edges[:: 1 if initial.time == operator.span[0] else -1].tolist()[::-1]
    start, shortest = times.pop(), np.diff(reference.function.edges).min() / 64

    def scales(sizes: Array) -> Array:
        return np.maximum(sizes, reference.sizes)

    while times:
        try:
            track.accept(track.attempt(edges, (start, times[-1]), 1e-13, scales))
        except NoConvergence:
            if abs(times[-1] - start) < shortest or len(track.kept) > 8 * len(reference.function.edges) + 50:
                raise SolveError(
                    f"The problem has a solution, but with n = {n} and alpha = {alpha:g} it is lost near"
                    f" {operator.when(start)}. Try a larger n, an alpha nearer 0.5, or n=None for adaptive pieces."
                ) from None
            times.append((start + times[-1]) / 2)
            continue
        track.keep()
        start = times.pop()
    return track.function()
