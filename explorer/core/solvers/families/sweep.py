"""`sweep`: one problem for many values of its parameters, each solved from its neighbour."""

import itertools
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.arguments import complex_constant
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen import Spectrum
from explorer.core.solvers.families.family import Family, varied_name
from explorer.core.solvers.families.members import Member, Sweeper
from explorer.core.solvers.families.reports import Report, as_columns, read_reports, reported

OK = "ok"


@dataclass(frozen=True, repr=False)
class Sweep:
    """The members of a sweep, with the last parameter of `over` varying fastest.

    Attributes:
        over: The values of each parameter.
        solutions: What `solve` or `eigenvalues` returned for each member, or None where it failed.
        table: An array for each column, as `pandas.DataFrame` takes it: the parameters, the reports, any constants
            or eigenvalues, "error_estimate", and "status", which is "ok", or a warning, or the reason for a failure.
    """

    over: dict[str, Any]
    solutions: list[Any]
    table: dict[str, Any] = field(compare=False)

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def failed(self) -> list[int]:
        """The indices of the members that have no solution."""
        return [k for k, solution in enumerate(self.solutions) if solution is None]

    def __repr__(self) -> str:
        failed = f", {len(self.failed)} failed" * bool(self.failed)
        return f"<Sweep over {' and '.join(self.over)}: {len(self)} member{'s' * (len(self) > 1)}{failed}>"


def sweep(
    equation: str | Sequence[str],
    conditions: str | Sequence[str],
    domain: Any,
    *,
    over: Mapping[str, Any],
    report: str | Sequence[str] | Mapping[str, Report] | None = None,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    find: Mapping[str, Any] | None = None,
    until: str | Sequence[str] | None = None,
    count: int = 6,
    near: complex | str = 0,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Sweep:
    """Solve a problem for each combination of some parameters' values. A member that fails is marked, and warned of.

    Args:
        over: The values of each parameter, in the order to take them. Put the easy ones first.
        report: Formulas for `evaluate` that give a number, each a column of the table. In a dictionary of named ones,
            a report may also be a function of the solution.
        guess: For the first member. Each later one starts from its neighbour.

    The other arguments are those of `solve`, or of `eigenvalues` if lambda has no value.

    >>> fins = sweep("T'' = 4*T", ["T(0) = 1", "T'(L) = 0"], (0, "L"), over={"L": [0.5, 1]}, report="Q = -T'(0)")
    >>> fins.table["Q"].round(8)  # 2 tanh 2L
    array([1.52318831, 1.92805516])
    """
    axes, reports = _read_axes(over, find), read_reports(report)
    Settings.read(alpha, tol, n)
    family = Family.read((equation, conditions, domain), parameters, find, until, unknowns, variable)
    members = [Member(dict(zip(axes, values, strict=True))) for values in itertools.product(*axes.values())]
    options = {"guess": guess, "n": n, "alpha": alpha, "tol": tol}
    sweeper = Sweeper(
        family, members, [len(values) for values in axes.values()], options, {"count": count, "near": near}
    )
    sweeper.run(reports)
    mistakes = [member.failure for member in members if isinstance(member.failure, InputError)]
    if len(mistakes) == len(members):
        raise mistakes[0]
    table = as_columns(_rows(members, reports))
    for name in reports if all(member.solution is None for member in members) else ():
        table[name] = np.full(len(members), np.nan)
    table["error_estimate"] = np.array([_error(member.solution) for member in members])
    table["status"] = np.array([member.status or OK for member in members], dtype=object)
    _warn(members)
    over = {name: np.array(values) for name, values in axes.items()}
    return Sweep(over, [member.solution for member in members], table)


def _read_axes(over: Any, find: Any) -> dict[str, list[Any]]:
    if not isinstance(over, Mapping) or not over:
        raise checks.refusal("over", over, 'a dictionary of parameters and their values, as {"k": [1, 2, 5]}')
    axes = {}
    for name, values in over.items():
        label = f"over[{name!r}]"
        listed = []
        with suppress(TypeError):
            listed = [] if isinstance(values, str | Mapping) else list(itertools.islice(values, limits.MEMBERS + 1))
        try:
            if not listed:
                raise checks.refusal(label, values, "a list of numbers")
            axes[varied_name("over", name, find)] = [complex_constant(label, value) for value in listed]
        except InputError as error:
            raise InputError(str(error), argument="over") from None
    if math.prod(map(len, axes.values())) > limits.MEMBERS:
        raise InputError(f"A sweep may have at most {limits.MEMBERS} members.", argument="over")
    return axes


def _rows(members: list[Member], reports: Mapping[str, Report]) -> list[dict[str, Any]]:
    rows, subjects = [dict(member.values) for member in members], []
    for k, solution in enumerate(member.solution for member in members):
        if isinstance(solution, Spectrum):
            rows[k] |= {f"lambda_{j}": value for j, value in enumerate(solution.values, 1)}
            subjects += [(k, f", mode {j}", function) for j, function in enumerate(solution.functions, 1)]
        elif solution is not None:
            rows[k] |= {} if getattr(solution, "event", None) is None else {"event": solution.event}
            subjects.append((k, "", solution))
    for (k, suffix, _), (numbers, warnings) in zip(subjects, reported(reports, [s for *_, s in subjects]), strict=True):
        rows[k] |= {name + suffix: value for name, value in numbers.items()}
        members[k].warnings += warnings
    return rows


def _error(solution: Any) -> float:
    if solution is None:
        return math.nan
    return float(solution.error_estimates.max()) if isinstance(solution, Spectrum) else solution.error_estimate


def _warn(members: list[Member]) -> None:
    """One warning for all failures, and one for all the members' own."""
    failed = [member for member in members if member.failure]
    doubtful = [member for member in members if member.warnings and member.solution is not None]
    for what, group in ("failed", failed), ("gave a warning", doubtful):
        if group:
            place = ", ".join(f"{name} = {value:.6g}" for name, value in group[0].values.items())
            first, reason = "The first has" if group[1:] else "It has", group[0].failure or group[0].status
            warn_accuracy(f"{len(group)} of the {len(members)} members {what}. {first} {place}. {reason}")
