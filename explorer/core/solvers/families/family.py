"""What `sweep` and `follow` share: a problem whose parameters vary, and the numbers to report of each solution."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError, SolveError, collect_warnings
from explorer.core.formulas.arguments import declared_name, given_parameters
from explorer.core.formulas.syntax.equations import read_output
from explorer.core.formulas.tree import Parameter
from explorer.core.model.model import Model
from explorer.core.model.posing import pose

Report = str | Callable[[Any], Any]


@dataclass(frozen=True)
class Family:
    """The arguments of `solve`. A parameter that is a formula follows those that vary."""

    texts: tuple[Any, Any, Any]  # the equation, the conditions and the domain
    parameters: Mapping[str, Any]
    find: Any
    until: Any
    unknowns: Any
    variable: Any

    @classmethod
    def read(cls, texts: tuple[Any, Any, Any], parameters: Any, *others: Any) -> "Family":
        return cls(texts, given_parameters(parameters), *others)

    def model(self, values: Mapping[str, Any], find: Any = None) -> Model:
        """Any caution about the text is left to the call that solves it."""
        with collect_warnings():
            parameters = {**self.parameters, **values}
            return pose(*self.texts, parameters, self.unknowns, self.variable, find or self.find, self.until)

    def call(self, solver: Callable[..., Any], values: Mapping[str, Any], **options: Any) -> Any:
        own = {"find": self.find, "until": self.until, "unknowns": self.unknowns, "variable": self.variable}
        options = {name: value for name, value in (own | options).items() if value is not None}
        return solver(*self.texts, parameters={**self.parameters, **values}, **options)


def varied_name(argument: str, name: object, find: Any) -> str:
    plain = declared_name(argument, name)
    if isinstance(find, Mapping) and plain in find:
        raise InputError(f"{plain} is in both {argument} and find. Vary it, or find it.", argument=argument)
    return plain


def read_reports(report: Any) -> dict[str, Report]:
    """Each by its column's name, which for "Q = -k*T'(0)" is Q."""
    listed = [report] if isinstance(report, str) else () if report is None else report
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
            if isinstance(report, str):
                read_output(typed.system, report, names)
        except InputError as error:
            raise InputError(f"In the report {name[:60]}: {error}", argument="report") from None


def reported(reports: Mapping[str, Report], solution: Any) -> tuple[dict[str, Any], list[str]]:
    """The numbers, and for each report that has none the reason."""
    row, reasons = {}, []
    for name, report in reports.items():
        try:
            row[name] = solution.evaluate(report) if isinstance(report, str) else report(solution)
        except (InputError, SolveError) as error:
            row[name] = np.nan
            reasons.append(str(error))
        if not (isinstance(row[name], Number) or getattr(row[name], "shape", None) == ()):
            raise InputError(
                f"The report {name[:60]} is no single number. Take it at a point, or integrate it.", argument="report"
            )
    return row, reasons


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """An array for each name, with NaN where a row lacks it."""
    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
