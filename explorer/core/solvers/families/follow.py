"""`follow`: a branch of solutions along one parameter, round its folds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.budget import Budget
from explorer.core.checks import Array, Domain
from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.arguments import constant
from explorer.core.formulas.tree import Parameter
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import open_sides
from explorer.core.model.settings import Settings
from explorer.core.solvers.equations import Solution, solve
from explorer.core.solvers.families.family import Family, varied_name
from explorer.core.solvers.families.reports import Report, as_columns, check_reports, read_reports, reported
from explorer.core.solvers.families.station import Course, Heading, Station
from explorer.core.solvers.families.walk import Walk


class Branch:
    """A connected curve of solutions. All its lists run along it, from the side of `span[0]`.

    Attributes:
        parameter, span: The name of the parameter, and the values between which it was followed.
        values, solutions: The parameter and the solution at each point that was computed, the folds among them.
        folds, fold_errors, fold_indices: The parameter at each fold, its absolute error, and its place in `values`.
        bifurcations: The parameter, to 1e-5 of the span and mostly to 1e-8, where another branch crosses this one.
        is_closed: Whether the branch is a loop. Its first point is then also its last.
        table: An array for each column, as `pandas.DataFrame` takes it: the parameter, the reports, any constants,
            "error_estimate" and "fold".
    """

    def __init__(self, behind: Walk, ahead: Walk, span: Domain, reports: Mapping[str, Report]) -> None:
        self._arcs = [*reversed(behind.arcs), *ahead.arcs]
        self._stations = [arc.ends[1] for arc in self._arcs]
        self._stations.insert(len(behind.arcs), ahead.first)
        folds = {id(fold) for fold in (*behind.folds, *ahead.folds)}
        is_fold = np.array([id(station) in folds for station in self._stations])
        self.parameter, self.span, self.is_closed = ahead.first.course.parameter.name, span, ahead.is_closed
        self.values: Array = np.array([station.p for station in self._stations])
        self.fold_indices: list[int] = np.flatnonzero(is_fold).tolist()
        self.folds: list[float] = self.values[is_fold].tolist()
        self.fold_errors = [self._stations[k].error for k in self.fold_indices]
        self.bifurcations = [*reversed(behind.crossings), *ahead.crossings]
        self.solutions = [station.judged[0] for station in self._stations]
        rows = reported(reports, self.solutions)
        columns = as_columns([row for row, _ in rows])
        errors = np.array([solution.error_estimate for solution in self.solutions])
        self.table = {self.parameter: self.values, **columns, "error_estimate": errors, "fold": is_fold}
        noted = ([*station.judged[1], *reasons] for station, (_, reasons) in zip(self._stations, rows, strict=True))
        if doubts := [(p, warnings[0]) for p, warnings in zip(self.values, noted, strict=True) if warnings]:
            count, (p, warning) = f"{len(doubts)} of the {len(rows)} points of the branch", doubts[0]
            warn_accuracy(f"{count} gave a warning. At {self.parameter} = {p:.8g}: {warning}")

    def at(self, value: float) -> list[Solution]:
        """Every solution of the branch for this value of the parameter. Each is solved for, and none interpolated."""
        p, found = checks.real("value", value, *sorted(self.span)), []
        is_here = [abs(each.p - p) <= each.error * (k in self.fold_indices) for k, each in enumerate(self._stations)]
        for k in range(len(self) - self.is_closed):
            if is_here[k]:
                found.append(self.solutions[k])
            elif k < len(self._arcs) and self._arcs[k].holds(p) and not is_here[k + 1]:
                with np.errstate(all="ignore"), Budget():
                    solution, warnings = self._arcs[k].crossing(p)[1].judged
                found.append(solution)
                for warning in warnings:
                    warn_accuracy(warning)
        return found

    def __len__(self) -> int:
        return len(self.solutions)

    def __repr__(self) -> str:
        folds = ", ".join(f"{fold:.12g}" for fold in self.folds)
        folds = f"fold{'s' * (len(self.folds) > 1)} at {folds}" if folds else "no fold"
        return f"<Branch in {self.parameter}{', closed' * self.is_closed}: {len(self)} points, {folds}>"


def follow(
    equation: str | Sequence[str],
    conditions: str | Sequence[str],
    domain: Any,
    *,
    parameter: str,
    span: Any,
    report: str | Sequence[str] | Mapping[str, Report] | None = None,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    find: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Branch:
    """Follow a solution in one variable as a parameter changes, by pseudo-arclength continuation, and locate its folds.

    The branch ends where it leaves the span or closes. If it ends anywhere else, an `AccuracyWarning` says why.

    Args:
        parameter: Its name. The first solution is for its value in `parameters` if that is in the span, and else
            for `span[0]`. From there the branch is followed both ways.
        span: The two values between which the parameter stays.
        report: As in `sweep`.
        guess: For the first solution, which chooses the branch.

    The other arguments are those of `solve`.

    >>> bratu = follow("u'' + c*exp(u) = 0", ["u(0) = 0", "u(1) = 0"], (0, 1), parameter="c", span=(1, 4))
    >>> print(f"{bratu.folds[0]:.10f}", [f"{u(0.5):.6f}" for u in bratu.at(3)])
    3.5138307191 ['0.640147', '1.975267']
    """
    name, ends, reports = varied_name("parameter", parameter, find), _read_span(span), read_reports(report)
    settings = Settings.read(alpha, tol, None)
    family = Family.read((equation, conditions, domain), parameters, find, None, unknowns, variable)
    given = family.parameters.get(name)
    start = ends[0] if given is None else constant("parameters", given, family.parameters)
    start = start if min(ends) <= start <= max(ends) else ends[0]
    model = family.model({name: start})
    _check(model, family, name, start + 1e-3 * (sum(ends) / 2 - start or ends[1] - start))
    check_reports(reports, model)
    try:
        first = family.call(solve, {name: start}, guess=guess, alpha=alpha, tol=tol)
    except SolveError as error:
        raise SolveError(
            f"There is no first solution, at {name} = {start:g}. To start elsewhere, give {name} that value. {error}"
        ) from None
    course = Course(
        partial(_model_at, family, name, tuple(first.constants.items())),
        Parameter(name),
        (min(ends), max(ends)),
        settings,
    )
    with np.errstate(all="ignore"):
        ahead = Walk(_first_station(course, first, ends[1] - ends[0])).run()
        behind = Walk(_first_station(course, first, ends[0] - ends[1]))
        for walk in ahead, behind if ahead.is_closed else behind.run():
            if walk.obstacle:
                warn_accuracy(f"The branch was not followed beyond {name} = {walk.last.p:.8g}. {walk.obstacle}.")
        return Branch(behind, ahead, ends, reports)


def _read_span(span: Any) -> Domain:
    if not (isinstance(span, tuple | list | np.ndarray) and np.shape(span) == (2,)):
        raise checks.refusal("span", span, "two values of the parameter, such as (0, 4)")
    a, b = (constant("span", end) for end in span)
    if not 1e-6 * max(abs(a), abs(b), 1e-94) < abs(b - a) < 1e100:
        raise checks.refusal("span", span, "two values that differ by over 1e-6 of their size, and by 1e-100 to 1e100")
    return a, b


@lru_cache(maxsize=16)
def _model_at(family: Family, name: str, constants: tuple[tuple[str, Any], ...], p: float) -> Model:
    return family.model({name: p}, dict(constants))


def _check(model: Model, family: Family, name: str, nearby: float) -> None:
    if model.domain[1:] or model.system.has_eigenvalue:
        problem = "is for problems in one variable" if model.domain[1:] else "needs a value for lambda, or to follow it"
        raise InputError(f"follow {problem}. Or else use sweep.", argument="parameter")
    one, other = model.typed, family.model({name: nearby}).typed
    if one.domain == other.domain and all(one.scalars[p] == other.scalars[p] for p in one.system.scalars):
        raise InputError(f"Nothing in the problem depends on {name}.", argument="parameter")


def _first_station(course: Course, solution: Solution, direction: float) -> Station:
    model, answer = solution.as_solved
    if open_sides(model):
        cut, (a, b) = Cut.first(model), model.domain[0]
        reach = (cut.core[0] - a) * bool(cut.reach[0]), (b - cut.core[1]) * bool(cut.reach[1])
        course = replace(course, cut=replace(cut, reach=reach))
    operator = Operator(model)
    heading = Heading(None, direction, np.ones(len(operator.names)), course.unit(course.value(operator)))
    return Station(course, operator, answer, heading, lean=len(answer.function.edges))
