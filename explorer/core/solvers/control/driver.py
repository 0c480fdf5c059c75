"""`minimize` and `maximize`: read the problem, search for the optimum, and judge it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.errors import InputError, NoConvergence, SolveError, warn_accuracy
from explorer.core.formulas.control import ControlSystem
from explorer.core.formulas.syntax.equations.control import read_control
from explorer.core.model.coverage import require_covered
from explorer.core.model.posing import typed_model
from explorer.core.model.settings import Settings
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.optimum import Optimum, with_nodes
from explorer.core.solvers.control.search import Pair, search

TOL = 1e-10


def minimize(
    cost: str,
    equation: str | Sequence[str] | None,
    conditions: str | Sequence[str] | None,
    domain: Any,
    *,
    controls: str | Sequence[str] | None = None,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    find: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Optimum:
    """A local minimum of a cost, over the paths that follow the dynamics and meet the conditions.

    Args:
        cost: A formula in integrals, values at points and constants, such as "x(1)^2 + int(u^2, t, 0, 1)".
        equation: The dynamics, of any order. There may be none, as in the calculus of variations.
        conditions: Any number of equations and inequalities. Those that name no point hold along the whole path.
        domain: The interval (a, b). An end may be a formula in what is to be found, as in (0, "T").
        controls: The names of the controls.
        find: A start for each constant to choose. They come back in `constants`.
        guess, parameters, unknowns, variable: As in `solve`. A guess chooses among local minima.
        n: None for adaptive pieces. A number gives one polynomial an arc, through n + 1 Radau nodes.
        alpha: The Gegenbauer parameter of the nodes. With any other than ½ the cost converges slowly, or not at all.
        tol: The relative error wanted, 1e-10 by default. There is an `AccuracyWarning` if the cost misses it, or if a
            state or a control misses its square root.

    Raises:
        InputError: The problem is mistyped, or out of scope.
        SolveError: It seems infeasible or unbounded, or takes too much work.

    >>> ends = ["x(0) = 0", "x'(0) = 1", "x(1) = 0", "x'(1) = -1"]
    >>> best = minimize("int(u^2/2, t, 0, 1)", "x'' = u", [*ends, "x <= 1/9"], (0, 1), controls="u")
    >>> round(best.cost, 12), best.switches.round(8), best.arcs[1].kind
    (4.0, array([0.33333333, 0.66666667]), 'boundary')
    """
    problem = posed(1, cost, equation, conditions, domain, controls, parameters, find, unknowns, variable)
    return _optimum(problem, guess, Settings.read(alpha, tol, n, TOL))


def maximize(
    cost: str,
    equation: str | Sequence[str] | None,
    conditions: str | Sequence[str] | None,
    domain: Any,
    *,
    controls: str | Sequence[str] | None = None,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    find: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Optimum:
    """A local maximum, with the arguments of `minimize`.

    >>> fence = ["y(-1) = y(1) = 0", "int(sqrt(1 + y'^2), x, -1, 1) = pi/sqrt(2)"]
    >>> dido = maximize("int(y, x, -1, 1)", None, fence, (-1, 1))
    >>> round(dido.cost, 12)  # π/2 − 1
    0.570796326795
    """
    problem = posed(-1, cost, equation, conditions, domain, controls, parameters, find, unknowns, variable)
    return _optimum(problem, guess, Settings.read(alpha, tol, n, TOL))


@np.errstate(all="ignore")
def posed(
    sign: int,
    cost: Any,
    equation: Any,
    conditions: Any,
    domain: Any,
    controls: Any,
    parameters: Any,
    find: Any,
    unknowns: Any,
    variable: Any,
) -> Bolza:
    def read(values: Mapping[str, Any], names: dict[str, Any]) -> ControlSystem:
        return read_control(
            cost, equation, conditions, controls=controls, parameters=values, unknowns=unknowns, **names
        )

    model = typed_model(read, domain, parameters, variable, find)
    if model.is_complex:
        raise InputError("Optimal control takes only real numbers.", argument="parameters")
    if math.isinf(np.ptp(model.domain[0])):
        raise InputError("An infinite horizon is out of scope. Cut it off, and compare two lengths.", argument="domain")
    if not model.sought:
        require_covered(model)
    return Bolza(model, sign)


@np.errstate(all="ignore")
def _optimum(problem: Bolza, guess: Any, settings: Settings) -> Optimum:
    if settings.n is not None:
        checks.integer("n", settings.n, 0, limits.CONTROL_DEGREE)
    with Budget(limits.CONTROL_WORK):
        found, chosen = search(problem, guess, max(settings.tol, 1e-13)), None
        if settings.n is not None or settings.alpha != 0.5:
            try:
                chosen = with_nodes(problem, found.best, settings.n, settings.alpha)
            except NoConvergence:
                advice = "Try a larger n, or n=None with alpha = 0.5."
                raise SolveError(f"With these nodes no optimum was found near the true one. {advice}") from None
        best = Optimum(problem, found, chosen)
    require_covered(best._model, best)
    _judge(best, found, settings)
    return best


def _judge(best: Optimum, found: Pair, settings: Settings) -> None:
    cost = best.cost_error / found.best.cost_size
    relative, name = max(zip(best._answer.relative_errors, best.unknowns, strict=True))
    advice = settings.advice() if settings.alpha == 0.5 else "Only alpha = 0.5 makes the cost converge quickly."
    if best.method == "survey":
        warn_accuracy(
            "The arcs could not be solved for, as happens where a control chatters or the path has a corner, so the"
            f" mesh was only refined around them. The cost's error is about {best.cost_error:.1e}, and that of the"
            f" switches {best.switch_error:.0e}."
            + f" Inequalities hold to {best.violation:.0e}."
            * bool(best.violation)
        )
    elif shortfall := settings.shortfall(cost):
        error = f"{best.cost_error:.1e}, or {cost:.1e} of its size"
        warn_accuracy(f"The cost's error is about {error}, which {shortfall}. {advice}")
    elif settings.promised and relative > math.sqrt(settings.tol):
        error = f"{best.error_estimates[name]:.1e}, or {relative:.1e} of its size"
        warn_accuracy(f"The cost is within tol, but the error of {name} is about {error}. {advice}")
