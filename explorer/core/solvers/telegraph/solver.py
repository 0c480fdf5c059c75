"""`solve_telegraph`: check the arguments, run a scheme, and say how good its answer is."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas import Formula
from explorer.core.model.settings import Settings
from explorer.core.solvers.telegraph.adaptive import attempts
from explorer.core.solvers.telegraph.field import quietly
from explorer.core.solvers.telegraph.polynomial import Polynomial
from explorer.core.solvers.telegraph.problem import TelegraphProblem
from explorer.core.solvers.telegraph.solution import TelegraphSolution

Function = str | float | Formula | Callable[..., Any]


def solve_telegraph(
    *,
    b1: float | str,
    b2: float | str,
    f: Function,
    u0: Function,
    v0: Function,
    left: Function,
    right: Function,
    length: float | str = 1,
    time: float | str = 1,
    n: int | None = None,
    alpha: float = 0,
    tol: float | None = None,
    repeated: str = "exact",
    optimal: bool = False,
) -> TelegraphSolution:
    """Solve u_tt + b1 u_t + b2 u = u_xx + f on [0, length] × [0, time].

    At t = 0, u = u0(x) and u_t = v0(x); at the ends, u = left(t) and u = right(t). These and f(x, t) are text, numbers
    or callables on arrays. The coefficients and the two extents are numbers, or text such as "2*pi^2".

    With `n=None` the resolution is chosen to meet `tol`, relative to the largest |u|, always on Legendre nodes. A given
    n means the paper's scheme: one polynomial in x and t on the nodes for `alpha`, with second integrals that are
    `repeated="exact"` or `"hadamard"`. There `optimal=True` integrates f by the optimal matrix with m = n.

    An answer short of `tol` comes with an `AccuracyWarning`. None means 1e-11, and with a given n a warning only if no
    digit is correct. An adaptive answer without a trustworthy digit is a `SolveError`.

    >>> u = solve_telegraph(b1=2, b2=1, f="pi^2 exp(-t) sin(pi x)", u0="sin(pi x)", v0="-sin(pi x)", left=0, right=0)
    >>> print(f"{u(0.5, 1):.12f}", u.error_estimate < 1e-11)  # 1/e
    0.367879441171 True
    """
    problem = TelegraphProblem.read(b1, b2, f, u0, v0, left, right, length, time)
    settings = Settings.read(alpha, tol, n, default=1e-11, most=1)
    alpha, tol = settings.alpha, settings.tol
    repeated = checks.choice("repeated", repeated, ["exact", "hadamard"])
    optimal = checks.choice("optimal", bool(optimal) if isinstance(optimal, np.bool_) else optimal, [False, True])
    if n is None and optimal:
        raise InputError("optimal=True belongs to the paper's scheme, so it needs a degree n.", argument="optimal")
    if n is not None:
        n = checks.integer("n", n, 0, limits.OPTIMAL_DEGREE if optimal else limits.TELEGRAPH_DEGREE)
    with quietly():
        if n is None:
            solution, size, reason = _adaptive(problem, tol)
        else:
            solution, size, reason = _judged(Polynomial(problem, n, alpha, repeated, optimal), problem, alpha, tol)
    if (error := solution.error_estimate) and (shortfall := settings.shortfall(error / size if size else math.inf)):
        warn_accuracy(f"The error may reach {error:.1e} where |u| reaches {size:.3g}, which {shortfall}. {reason}")
    return solution


def _adaptive(problem: TelegraphProblem, tol: float) -> tuple[TelegraphSolution, float, str]:
    """The solution, its size, and what limits its accuracy."""
    for attempt in attempts(problem, tol):
        best = attempt
    reason = best.obstacle
    if not best.typical_error < 0.3:
        raise SolveError(f"Not one digit of the answer could be trusted. {reason}")
    if best.error > max(0.1, 3 * best.typical_error) * best.size:
        reason += f" The large error is local: in the mean square it is about {100 * best.typical_error:.2g} % of u."
    slabs = len(best.field.motion.edges) - 1
    return TelegraphSolution(best.field, problem.length, problem.time, 0.5, slabs, best.error), best.size, reason


def _judged(
    field: Polynomial, problem: TelegraphProblem, alpha: float, tol: float
) -> tuple[TelegraphSolution, float, str]:
    """The same for one polynomial. It is measured against an adaptive answer, which sees what its few nodes cannot."""
    for reference in attempts(problem, min(tol, 1e-11)):
        gap = float(np.abs(field.grid(reference.x, reference.t) - reference.u).max())
        if not reference.error > gap / 4:
            break
    error = 1.5 * gap + reference.error  # the largest gap may lie between the points compared
    if not math.isfinite(error):
        raise SolveError(f"The solution for n = {field.rule.n} overflows. Try another n or alpha, or leave n out.")
    advice = f"That is with one polynomial of degree {field.rule.n}; with n=None the resolution is chosen for you."
    solution = TelegraphSolution(field, problem.length, problem.time, alpha, 1, error)
    return solution, reference.size, advice if gap > reference.error else reference.obstacle
