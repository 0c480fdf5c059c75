"""The result of `solve` for a time-dependent PDE."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.studies.problem import Problem
from explorer.studies.solve.fields.result import FieldResult
from explorer.studies.solve.fields.sheets import MAP_POINTS
from explorer.studies.words import counted, listed_first, rounded_away


@dataclass(frozen=True, eq=False)
class EvolutionResult(FieldResult):
    name = "evolution"

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return problem.time is not None

    @staticmethod
    def axes(problem: Problem) -> tuple[str, ...]:
        return tuple(sorted(problem.variables, key=lambda name: name == problem.time))

    @cached_property
    def outruns_the_pictures(self) -> bool:
        """Whether for most of the run a step, which may hold an oscillation, spans less than three rows of a map."""
        steps = np.diff(np.unique(self.sheets.cells[self.sheets.up]))
        return bool(steps[steps < 3 * steps.sum() / MAP_POINTS[1]].sum() > steps.sum() / 2)

    @property
    def quick_work(self) -> float:
        """Each degree repeats every step, so a longer run is allowed more."""
        return 2 * super().quick_work + 4000 * min(len(self.sheets.cells[self.sheets.up]) * len(self.sizes), 500)

    @property
    def discretisation(self) -> str:
        pieces = np.unique(self.sheets.cells[self.sheets.up][:, 0], return_counts=True)[1]
        steps, most = counted(pieces.size, "time step"), counted(pieces.max(), "piece")
        if self.problem.n is not None:
            return f"with one polynomial on {self.problem.n + 1} nodes, in {steps}"
        return f"in {steps} on {f'{pieces.min()} to ' * bool(np.ptp(pieces))}{most}"

    @property
    def proviso(self) -> str:
        """Rough data void the estimate for an instant."""
        t, (start, end) = self.sheets.up, self.solution.domain[self.sheets.up]
        spans = sorted(box[t] for box in self.solution.exceptions)
        words = [f"from {t} = {rounded_away(a, b)} on" for a, b in spans if a == start]
        words += [f"up to {t} = {rounded_away(b, a)}" for a, b in spans if b == end and a != start]
        if inner := [(a, b) for a, b in spans if start < a and b < end]:
            reach = rounded_away(0, max(b - a for a, b in inner))
            words.append(f"except within {reach} of {t} = {listed_first([f'{a:.6g}' for a, _ in inner])}")
        return ", ".join(words)
