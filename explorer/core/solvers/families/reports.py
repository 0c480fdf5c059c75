"""The numbers to report of each solution of a family."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError, SolveError, collect_warnings, warn_accuracy
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.equations import read_output
from explorer.core.formulas.tree import Integral, Parameter, Side, Unknown, find, scalars_in, walk
from explorer.core.functions.piecewise import chebyshev_values, locate
from explorer.core.model.model import Model
from explorer.core.solvers.equations import Solution

Report = str | Callable[[Any], Any]


def read_reports(report: Any) -> dict[str, Report]:
    """Each by its column's name, which for "Q = -k*T'(0)" is Q."""
    listed: Any = [report] if isinstance(report, str) else () if report is None else report
    if isinstance(listed, Sequence) and all(isinstance(text, str) for text in listed):
        listed = {heading[1] if (heading := re.match(r"\s*(\w+)\s*=[^=]", text)) else text: text for text in listed}
        if len(listed) < len(report or ()) and not isinstance(report, str):
            raise checks.refusal("report", report, "formulas with names that differ")
    valid = isinstance(listed, Mapping) and all(isinstance(each, str) or callable(each) for each in listed.values())
    if not valid or len(listed) > limits.OUTPUTS:
        wanted = f"at most {limits.OUTPUTS} formulas, or a dictionary of formulas and functions of a solution"
        raise checks.refusal("report", report, wanted)
    return {str(name): each for name, each in listed.items()}


def check_reports(reports: Mapping[str, Report], model: Model) -> None:
    """Refuse one that cannot be read, or would hide another column, before any solving."""
    typed = model.typed
    names = [scalar.name for scalar in typed.scalars if type(scalar) is Parameter]
    for name, report in reports.items():
        if name in ("status", "error_estimate") or (name in names and report != name):
            raise InputError(f"report cannot use the name {name}, which has a meaning already.", argument="report")
        try:
            varies = isinstance(report, str) and free_variables(read_output(typed.system, report, names))
        except InputError as error:
            raise InputError(f"In the report {name[:60]}: {error}", argument="report") from None
        if varies:
            raise _not_a_number(name)


def _not_a_number(name: str) -> InputError:
    problem = f"The report {name[:60]} is no single number. Take it at a point, or integrate it."
    return InputError(problem, argument="report")


def reported(reports: Mapping[str, Report], solutions: Sequence[Any]) -> list[tuple[dict[str, Any], list[str]]]:
    """For each solution: the numbers with any constants, and the warnings, or why a number is missing."""
    quick = {name: _at_once(report, solutions) for name, report in reports.items()}
    rows = []
    for k, solution in enumerate(solutions):
        with collect_warnings() as warnings:
            row = {name: _one(name, reports[name], solution) if np.isnan(q[k]) else q[k] for name, q in quick.items()}
        rows.append((row | getattr(solution, "constants", {}), warnings))
    return rows


def _one(name: str, report: Report, solution: Any) -> Any:
    try:
        value = solution.evaluate(report) if isinstance(report, str) else report(solution)
    except (InputError, SolveError) as error:
        warn_accuracy(str(error))
        return np.nan
    if not (isinstance(value, Number) or getattr(value, "shape", None) == ()):
        raise _not_a_number(name)
    return value


@np.errstate(all="ignore")
def _at_once(report: Report, solutions: Sequence[Any]) -> Any:
    """A formula in values at points, for all the solutions together. It is NaN wherever `evaluate` must decide."""
    if isinstance(report, str) and len(solutions) > 2 and isinstance(solutions[0], Solution):
        models = [solution._model for solution in solutions]
        tree = read_output(models[0].system, report, [p.name for p in models[0].scalars if type(p) is Parameter])
        at_points = all(u.at for u in find(Unknown, tree)) and not any(
            isinstance(n, Integral | Side) for n in walk(tree)
        )
        if at_points and not free_variables(tree):
            with suppress(InputError, KeyError):
                known: dict[Any, Any] = {p: np.array([each.scalars[p] for each in models]) for p in scalars_in(tree)}
                nudges: dict[Any, Any] = {}
                for k, u in enumerate(find(Unknown, tree)):
                    points = np.broadcast_to(evaluate(u.at[0], known), len(solutions))
                    known[u], errors = np.array([_value(s, u, x) for s, x in zip(solutions, points, strict=True)]).T
                    nudges[u] = (1 + 0.618 * k) * errors
                nudged = (known | {u: known[u] + times * nudge for u, nudge in nudges.items()} for times in range(3))
                value, once, twice = (evaluate(tree, each) + np.zeros(len(solutions)) for each in nudged)
                is_linear = np.abs(twice - 2 * once + value) <= 1e-9 * np.abs(value) + 0.1 * np.abs(once - value)
                return np.where(is_linear & np.isfinite(value), value, np.nan)
    return np.full(len(solutions), np.nan)


def _value(solution: Solution, u: Unknown, x: Any) -> tuple[Any, Any]:
    """At a point of the mesh, with its error."""
    answer, series = solution._answer, solution._series(u.name, u.order)
    if x.imag or not answer.function.edges[0] <= x <= answer.function.edges[-1]:
        return np.nan, np.nan
    piece, t = locate(answer.function.edges, np.real(x))
    return series[piece] @ chebyshev_values(t, series.shape[1]), answer.relative_error * np.abs(series).max()


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """An array for each name, with NaN where a row lacks it."""
    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
