"""A model in two variables: choose its solver, and judge the answer."""

from functools import partial
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from explorer.core import checks
from explorer.core.budget import Budget
from explorer.core.errors import warn_accuracy
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import locate
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.model.model import Model
from explorer.core.model.rewrites.for_solvers.elliptic import elliptic
from explorer.core.model.rewrites.for_solvers.exchange import exchanged
from explorer.core.model.settings import Settings
from explorer.core.model.time import time_axis
from explorer.core.solvers.evolution.driver import EvolutionSolver
from explorer.core.solvers.fields.solution import FieldSolution
from explorer.core.solvers.rectangle.driver import RectangleSolver

TOL = 1e-10


class FieldSolver(Protocol):
    """Made from a plain model and a guess, which it checks."""

    method: str
    most_degree: int
    allowance: int

    def adaptive(self, settings: Settings) -> FieldAnswer: ...

    def one_polynomial(self, n: int, alpha: float, reference: FieldAnswer) -> Patchwork: ...


@np.errstate(all="ignore")
def solve_field(model: Model, guess: Any, settings: Settings) -> FieldSolution:
    solver: FieldSolver
    if (axis := time_axis(model.typed.system)) is None:
        model = elliptic(model)
        solver = RectangleSolver(model, guess)
    else:
        model = exchanged(model) if axis == 0 else model
        solver = EvolutionSolver(model, guess)
    n = None if settings.n is None else checks.integer("n", settings.n, 1, solver.most_degree)
    with Budget(solver.allowance):
        reference = solver.adaptive(settings if n is None else Settings(0.5, min(settings.tol, TOL)))
    with_degree = partial(_with_degree, solver, reference)
    answer = reference if n is None else with_degree(n, settings.alpha)
    solution = FieldSolution(model, answer, solver.method if n is None else "one polynomial", with_degree)
    name, relative = solution.least_accurate()
    if shortfall := settings.shortfall(relative):
        warn_accuracy(
            f"The error of {name} is about {solution.error_estimates[name]:.1e}, or {relative:.1e} of its size, which"
            f" {shortfall}. {answer.obstacle or settings.advice()}"
        )
    return solution


@np.errstate(all="ignore")
def _with_degree(solver: FieldSolver, reference: FieldAnswer, n: Any, alpha: float) -> FieldAnswer:
    with Budget(solver.allowance):
        function = solver.one_polynomial(checks.integer("n", n, 1, solver.most_degree), alpha, reference)
    return FieldAnswer(function, reference.sizes, _gaps(function, reference) + reference.errors, reference.exceptions)


def _gaps(function: Patchwork, reference: FieldAnswer) -> Any:
    """The largest differences, along lines that avoid the reference's exceptions."""
    edges = reference.function.edges
    lines = np.union1d(np.linspace(edges[0], edges[-1], 41), np.append(edges, edges[:-1] + np.diff(edges) / 3))
    for _, (low, high) in reference.exceptions:
        lines = lines[(lines < low) | (lines > high)]
    gaps, meshes = [], [reference.function.meshes[k] for k in locate(edges, lines)[0]]
    for _, run in groupby(zip(meshes, lines.tolist(), strict=True), lambda pair: pair[0].tobytes()):
        y, both = np.array([line for _, line in run]), (function, reference.function)
        x = np.concatenate([each.section(y[0]).sample_points().ravel() for each in both])
        gaps.append(np.abs(function.grid(x, y) - reference.function.grid(x, y)).max(axis=(1, 2)))
    return np.max(gaps, axis=0)
