"""The order in which the members of a sweep are solved, and where each starts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, collect_warnings
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.piecewise import Piecewise
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import open_sides
from explorer.core.model.settings import Settings
from explorer.core.model.time import time_axis
from explorer.core.progress import checkpoint, share_of_job
from explorer.core.solvers.boundary.nonlinear import lean_edges
from explorer.core.solvers.eigen import eigenvalues
from explorer.core.solvers.equations import Solution, solve
from explorer.core.solvers.equations.driver import judged
from explorer.core.solvers.families.batch import fits, is_plain, solve_batch
from explorer.core.solvers.families.family import Family
from explorer.core.solvers.families.reports import Report, check_reports

NARROWEST, FIRST, WIDEST = 3, 32, 128  # members of one batch


@dataclass
class Member:
    values: dict[str, Any]
    solution: Any = None
    failure: InputError | SolveError | None = None
    warnings: list[str] = field(default_factory=list)
    source: "Member | None" = None  # the nearest that is solved, which may be this one
    model: Model | None = None
    is_delicate: bool = False  # whether a batch has stopped at it

    @property
    def status(self) -> str:
        return f"failed: {self.failure}" if self.failure else " ".join(dict.fromkeys(self.warnings))


@dataclass
class Sweeper:
    family: Family
    members: list[Member]
    shape: list[int]
    options: dict[str, Any]  # of every solver
    spectral_options: dict[str, Any]
    width: int = FIRST

    def run(self, reports: Mapping[str, Report]) -> None:
        if model := next(filter(None, map(self._model, self.members)), None):
            check_reports(reports, model)
        for k, member in enumerate(self.members):
            with share_of_job(k / len(self.members), (k + 1) / len(self.members)):
                checkpoint(0.0)
                source = self.members[self._neighbour(k)].source if k else None
                if source and member.solution is None and not member.is_delicate:
                    self._together(self.members[k : k + min(self.width, self.shape[-1] - k % self.shape[-1])], source)
                if member.solution is None and self._model(member):
                    self._alone(member, source)
                member.source = source if member.solution is None else member

    def _neighbour(self, k: int) -> int:
        """The member that has the value before in the fastest parameter that has one."""
        strides = (math.prod(self.shape[axis:]) for axis in range(len(self.shape), 0, -1))
        return k - max(stride for stride in strides if k % stride == 0)

    def _model(self, member: Member) -> Model | None:
        if not (member.model or member.failure):
            try:
                member.model = self.family.model(member.values)
            except (InputError, SolveError) as error:
                member.failure = error
        return member.model

    def _alone(self, member: Member, source: Member | None) -> None:
        """From the neighbour, and failing that as `solve` would."""
        assert member.model
        spectral = member.model.system.has_eigenvalue
        solver, own = (eigenvalues, self.spectral_options) if spectral else (solve, {})
        if spectral and (self.family.find or self.family.until):
            raise InputError("find and until have no place in an eigenproblem. Give lambda a value.", argument="find")
        for neighbour in (
            [source.solution, None] if source and not (spectral or member.model.structure.linear) else [None]
        ):
            try:
                if (start := self._start(member, neighbour) if neighbour else {}) is None:
                    continue
                with collect_warnings() as member.warnings:
                    member.solution = self.family.call(solver, member.values, **(self.options | own | start))
            except (InputError, SolveError) as error:
                member.failure = error.with_traceback(None)
                if isinstance(error, TooMuchWork):
                    return
            else:
                member.failure = None
                return

    def _start(self, member: Member, neighbour: Any) -> dict[str, Any] | None:
        """The neighbour's solution and constants. A march needs none, since it starts from its conditions."""
        find = getattr(neighbour, "constants", None) or None
        model = self.family.model(member.values, find)
        if (time_axis(model.typed.system) if model.domain[1:] else Operator(model).origin) is not None:
            return None
        guess = {name: _stretched(neighbour[name], model.typed.domain) for name in neighbour.unknowns}
        return {"guess": guess, "find": find}

    @np.errstate(all="ignore")
    def _together(self, members: list[Member], source: Member) -> None:
        """Solve as many of these as one batch can. Its width follows its success."""
        if not isinstance(source.solution, Solution) or self.options["n"] is not None:
            return
        model, answer = source.solution.as_solved
        neighbour, edges, operators = Operator(model), answer.function.edges, list[Operator]()
        if open_sides(model) or not is_plain(neighbour, edges):
            return
        settings = Settings.read(self.options["alpha"], self.options["tol"], None)
        try:
            with Budget():
                for own in map(self._model, members if self.width >= NARROWEST else []):
                    if not (own and fits(operator := Operator(own), neighbour, edges)):
                        break
                    operators.append(operator)
                answers = solve_batch(operators, answer.function, settings) if len(operators) >= NARROWEST else []
            for member, operator, each in zip(members, operators, answers, strict=False):
                with collect_warnings() as member.warnings:
                    member.solution = judged(operator, each, "collocation", settings)
        except (InputError, SolveError):  # which `solve` will meet again, at the member that causes it
            answers = []
        if len(operators) < NARROWEST:
            self.width += 1
        elif len(answers) < len(operators):
            members[len(answers)].is_delicate, self.width = True, max(len(answers), len(operators) // 4)
        else:
            self.width = min(2 * self.width, WIDEST)


def _stretched(function: Any, domain: tuple[tuple[float, float], ...]) -> Any:
    """One unknown on another domain."""
    if domain[1:] or math.isinf(np.ptp(function.domain)):  # whose solvers see to that
        return function
    series = function._single()
    series = series.on(lean_edges(series, [0], np.array(function.domain)), series.coefficients.shape[2])
    edges = np.interp(series.edges, function.domain, domain[0])
    return Approximation(Piecewise(edges, series.coefficients), np.zeros(len(edges) - 1), domain[0])
