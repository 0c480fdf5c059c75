"""The result of `minimize` and `maximize`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.budget import Budget
from explorer.core.checks import Array
from explorer.core.errors import SolveError
from explorer.studies.isolation import isolated
from explorer.studies.problem import Problem
from explorer.studies.solve.result import Columns, in_full, trusted
from explorer.studies.solve.solution import SolveResult
from explorer.studies.words import counted, listed_first

ALPHAS = (0.5, 0.0, 1.0, 2.0)
DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24)
_WORK = 150_000  # for each degree and α


def cost_errors(best: Any, alphas: tuple[float, ...]) -> dict[float, Array]:
    """For each α, at each of `DEGREES`. It is NaN where the nodes are too few for an optimum near the true one."""
    errors = {alpha: np.full(len(DEGREES), np.nan) for alpha in alphas}
    for alpha, row in errors.items():
        for k, n in enumerate(DEGREES):
            with suppress(SolveError), Budget(_WORK, inclusive=True):
                row[k] = abs(best.cost_with(n, alpha) - best.cost)
    return errors


@dataclass(frozen=True, eq=False)
class ControlResult(SolveResult):
    """CasADi can crash its process, so it is given one of its own."""

    name = "control"
    settings = ("goal", "cost", "control", "guess", "find")

    @classmethod
    def takes(cls, problem: Problem) -> bool:
        return problem.is_control

    @staticmethod
    def solved(problem: Problem) -> Any:
        problem.system()  # a mistake in the text need not wait for a process
        return isolated(Problem.solve, problem)

    @cached_property
    def convergence(self) -> dict[float, Array]:
        return isolated(cost_errors, self.solution, tuple(dict.fromkeys([*ALPHAS, self.problem.alpha])))

    @property
    def optimum(self) -> str:
        return "local minimum" if self.problem.goal == "minimize" else "local maximum"

    @property
    def discretisation(self) -> str:
        if self.problem.n is None:
            return super().discretisation
        return f"with one polynomial an arc, on {counted(self.problem.n + 1, 'node')}"

    def answer(self) -> str:
        best, cost = self.solution, self.problem.cost
        details = [f"{name} = {trusted(*pair)}" for name, pair in self.found.items() if name != cost]
        if times := [f"{time:.6g}" for time in best.switches]:
            details.append(f"{'switches' if times[1:] else 'a switch'} at {best.variable} = {listed_first(times)}")
        value = trusted(best.cost, best.cost_error) + f", with {' and '.join(details)}" * bool(details)
        subject, digits = cost if cost in self.found else "The cost", counted(self.digits, "correct digit")
        return f"{subject} has a {self.optimum} of {value}. The path has {'about ' * bool(self.digits)}{digits}."

    def summary(self) -> list[str]:
        best, (solved, *others) = self.solution, super().summary()
        cost = f"A {self.optimum} of the cost is {in_full(best.cost)}, with an error of about {best.cost_error:.1e}."
        arcs = [
            f"From {arc.start:.12g} to {arc.end:.12g}: {', on '.join([arc.kind, *arc.active])}." for arc in best.arcs
        ]
        touches = [f"At {time:.12g}: touches {text}." for time, text in best.touches]
        return [solved, cost, *others, *arcs, *touches]

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return super().tables() | {"Constants": self._constants, "Arcs": self._arcs}

    def _arcs(self) -> Columns:
        starts, ends, kinds, active = zip(*self.solution.arcs, strict=True)
        return [("start", starts), ("end", ends), ("kind", kinds), ("active", [" and ".join(each) for each in active])]

    def _constants(self) -> Columns:
        first = "cost", self.solution.cost, self.solution.cost_error
        rows = [first, *((name, *pair) for name, pair in self.found.items())]
        return list(zip(("name", "value", "error_estimate"), zip(*rows, strict=True), strict=True))

    def _columns(self) -> list[tuple[str, Array]]:
        """With the costates and the Hamiltonian, under names that MATLAB can take."""
        columns = super()._columns()
        t, costates = columns[0][1], self.solution.costates
        columns += [("lambda_" + name.replace("'", "p"), costate(t)) for name, costate in costates.items()]
        return [*columns, ("hamiltonian", self.solution.hamiltonian(t))]

    def arrays(self) -> dict[str, Any]:
        best = self.solution
        return {"cost": best.cost, "cost_error": best.cost_error, "switches": best.switches, **super().arrays()}

    def snippet(self) -> str:
        return f"""
import numpy as np
from explorer.core import {self.problem.goal}

solution = {self.problem.call().source}
print(solution.cost, solution.cost_error, solution.switches{", solution.constants" * bool(self.problem.find)})
print(solution(np.linspace(*solution.domain, 11)))
"""
