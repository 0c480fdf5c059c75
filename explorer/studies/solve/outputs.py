"""A problem's outputs: formulas in its answer, such as a heat flow or an energy."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from explorer.core.errors import InputError, SolveError
from explorer.core.formulas.syntax.equations import names_in_output, read_output
from explorer.studies.problem import Problem


class Output(NamedTuple):
    label: str
    value: Any  # a number, a function, or None if the formula has no value
    shown: str  # the number, the function's range, or the reason

    @property
    def is_function(self) -> bool:
        return callable(self.value)


def evaluated(problem: Problem, answers: Mapping[str, Any], digits: int) -> Iterator[Output]:
    """Each output of each answer. One that fails says why, and costs none of the others."""
    for text in problem.outputs:
        for name, answer in answers.items():
            label = f"{text}, {name}" if name else text
            try:
                value = answer.evaluate(text)
                ends = [value.min(), value.max()] if callable(value) else [value]
            except (InputError, SolveError) as error:
                yield Output(text, None, str(error).splitlines()[0])
                break
            floor = 10.0**-digits * max(map(abs, ends))  # a function's digits are counted against its largest value
            shown = [f"{end if abs(end) >= floor else 0:.{digits}g}".replace("j", "i") for end in ends]
            yield Output(label, value, "from {} to {}".format(*shown) if shown[1:] else shown[0])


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
