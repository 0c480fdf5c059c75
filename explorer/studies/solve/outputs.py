"""A problem's outputs: formulas in its answer, such as a heat flow or an energy."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from explorer.core.errors import InputError, SolveError
from explorer.core.formulas.syntax.equations import names_in_output, read_output
from explorer.studies.problem import Problem


class Output(NamedTuple):
    formula: str
    value: Any  # a number, a function, or None if the formula has no value
    shown: str  # the number, the function's range, or the reason
    error: float | None = None
    subject: str = ""  # which of several answers

    @property
    def label(self) -> str:
        return f"{self.formula}, {self.subject}" if self.subject else self.formula

    @property
    def is_function(self) -> bool:
        return callable(self.value)

    @property
    def shown_error(self) -> str:
        return "" if self.error is None else f"{self.error:.0e}"


def evaluated(problem: Problem, answers: Mapping[str, Any]) -> Iterator[Output]:
    """Each output of each answer. One that fails says why, and costs none of the others."""
    for text in problem.outputs:
        for name, answer in answers.items():
            try:
                value = answer.evaluate(text)
                error = value.error_estimate if callable(value) else answer.error_of(text)
                shown = _range(value) if callable(value) else _digits(value, error)
            except (InputError, SolveError) as refusal:
                yield Output(text, None, str(refusal).splitlines()[0])
                break
            yield Output(text, value, shown, error, name)


def _range(function: Any) -> str:
    ends = function.min(), function.max()
    low, high = (_digits(abs(end) if isinstance(end, complex) else end, function.error_estimate) for end in ends)
    return f"{'modulus ' * isinstance(ends[0], complex)}from {low} to {high}"


def _digits(value: complex, error: float) -> str:
    """Ten at most, and down to the first that is uncertain."""

    def part(x: float) -> str:
        return f"{x:.{int(np.clip(np.log10(abs(x) / (error or 1e-300)) + 1, 1, 10))}g}" if abs(x) > error else "0"

    real, imaginary = part(value.real), part(abs(value.imag))
    return real if imaginary == "0" else f"{real} {'+-'[value.imag < 0]} {imaginary}i"


def output_arrays(outputs: Sequence[Output], taken: Collection[str]) -> dict[str, Any]:
    """The numbers by name: Q for Q = …, and otherwise output_1 for the first formula. Modes give a list of them."""
    arrays: dict[str, list[complex]] = {}
    numbered: dict[str, int] = {}
    for output in outputs:
        number, name = numbered.setdefault(output.formula, len(numbered) + 1), output.formula.partition("=")[0].strip()
        is_named = "=" in output.formula and name.isascii() and name.isidentifier() and name not in taken
        if output.value is not None and not output.is_function:
            arrays.setdefault(name if is_named else f"output_{number}", []).append(output.value)
    return {name: np.squeeze(values) for name, values in arrays.items()}


def check_outputs(problem: Problem) -> None:
    """Refuse one that cannot be read, before any solving."""
    for text in problem.outputs:
        try:
            read_output(problem.system(), text, problem.scalars)
        except InputError as error:
            raise InputError(f"In the output {text[:60]}: {error}", argument="outputs") from None


def output_names(problem: Problem) -> list[str]:
    """The names without a value in those outputs that can be read."""
    names: list[str] = []
    for text in problem.outputs:
        with suppress(InputError):
            names += names_in_output(problem.system(), text, problem.scalars)
    return list(dict.fromkeys(names))
