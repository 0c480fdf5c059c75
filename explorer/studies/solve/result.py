"""What every kind of result tells of itself. The solve page, the command and the exports know no more than this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.core.checks import EPS
from explorer.studies.problem import Problem
from explorer.studies.solve.outputs import Output, evaluated

Columns = Sequence[tuple[str, ArrayLike]]  # each under its heading, all of one length, real or complex


@dataclass(frozen=True, eq=False)
class Result(ABC):
    """A problem's answer, with what is needed to judge it."""

    name: ClassVar[str]  # of the module in `plots/solve` that draws it
    settings: ClassVar[tuple[str, ...]] = ()  # the fields of `Problem` that it reads, and some other kinds do not

    problem: Problem

    @classmethod
    @abstractmethod
    def takes(cls, problem: Problem) -> bool:
        """Whether the problem has this kind of result. It may read the problem, but not solve it."""

    @classmethod
    @abstractmethod
    def of(cls, problem: Problem) -> Self:
        """Solve the problem."""

    @abstractmethod
    def answer(self) -> str:
        """One line for the page, with the accuracy."""

    def doubts(self) -> list[str]:
        """Cautions beyond the solver's own warnings."""
        return []

    def subjects(self) -> Mapping[str, tuple[str, Any]]:
        """What the outputs are evaluated on. By a label, if there are several: its code in the snippet, and itself."""
        solution = getattr(self, "solution", None)
        return {"": ("solution", solution)} if hasattr(solution, "evaluate") else {}

    @cached_property
    def outputs(self) -> list[Output]:
        if not (subjects := self.subjects()):
            return [Output(text, None, "This kind of problem has no outputs.") for text in self.problem.outputs]
        return list(evaluated(self.problem, {label: answer for label, (_, answer) in subjects.items()}))

    def program(self) -> str:
        """The `snippet`, followed by the outputs that have a value."""
        failed = {output.label for output in self.outputs if output.value is None}
        texts = [text for text in self.problem.outputs if text not in failed]
        lines = [f"print({code}.evaluate({text!r}))\n" for text in texts for code, _ in self.subjects().values()]
        return "\nfrom explorer.core import table" * bool(self.problem.tables) + self.snippet() + "".join(lines)

    @abstractmethod
    def summary(self) -> list[str]:
        """Lines for the terminal."""

    @abstractmethod
    def excerpt(self, *, saved: bool) -> Mapping[str, Sequence[str]]:
        """A short table for the terminal, by column. It may be empty if the numbers are `saved` as well."""

    @abstractmethod
    def tables(self) -> Mapping[str, Callable[[], Columns]]:
        """What makes each CSV file, by label. The command writes the first."""

    @abstractmethod
    def arrays(self) -> Mapping[str, ArrayLike]:
        """The content of an NPZ or MAT file."""

    @abstractmethod
    def snippet(self) -> str:
        """A short program that reproduces the numbers. `Problem.call().source` is its main line."""


def correct_digits(relative_error: float) -> int:
    return int(np.clip(np.floor(-np.log10(max(relative_error, EPS))), 0, 15)) if relative_error < 1 else 0


def trusted(value: complex, error: float) -> str:
    """A number down to its first uncertain digit.

    >>> trusted(4.00000123, 2e-4), trusted(2 - 0.5j, 1e-3), trusted(3e-17, 1e-14)
    ('4.0000', '2.000 − 0.500i', '0')
    """
    if abs(value) <= error < 1e-6 or value == 0:
        return "0"
    digits = min(max(correct_digits(error / abs(value) / 10), 2), 15)
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    form = f"z.{decimals}f" if 0 <= decimals <= 18 else f".{digits - 1}e"
    imaginary = f" {'+-'[bool(value.imag < 0)]} {abs(value.imag):{form}}i" if value.imag else ""
    return f"{value.real:{form}}{imaginary}".replace("-", "−")


def in_full(value: complex) -> str:
    """A number with the digits that Python reads back to the same bits."""
    return repr(complex(value)).strip("()") if value.imag else repr(float(value.real))


def disagrees(gap: Any, estimate: Any, size: Any) -> bool:
    """Whether a gap is too large to be the solver's error, or rounding in the formula of the exact answer."""
    return bool(np.any(gap > 100 * estimate + 1e-10 * size))


def doubt(gap: float, answer: str) -> str:
    return (
        f"The formula given as exact is {gap:.2g} away from the computed {answer}, far more than the estimated error. "
        "Check that it belongs to this problem."
    )
