"""Comparing a student's numbers with the truth, and saying what the difference points to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.core.checks import Array
from explorer.plots.style import number

Attempt = Callable[..., Any]
Judge = Callable[[Attempt], str]


class Mistake(Exception):
    """An attempt is wrong. The message is for the student."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Mistake(message)


def _shape(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "one number"


def numbers(value: Any, case: str, shape: tuple[int, ...], not_finite: str = "") -> Array:
    """The value as an array of this shape with finite entries. `case` opens the message, as in "For n = 4"."""
    require(value is not None, f"{case}, the result is None. Is a return missing?")
    try:
        array = np.real_if_close(np.asarray(value))
        require(not np.iscomplexobj(array), f"{case}, the result is complex, but should be real.")
        array = array.astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise Mistake(
            f"{case}, the result is a {type(value).__name__}, not {_shape(shape)} with real values."
        ) from None
    require(array.shape == shape, f"{case}, the result is {_shape(array.shape)}, but should be {_shape(shape)}.")
    require(
        np.isfinite(array).all(), f"{case}, the result holds nan or inf. {not_finite or 'Is something divided by 0?'}"
    )
    return array


def shape_of(value: Any) -> tuple[int, ...]:
    try:
        return np.shape(value)
    except ValueError:
        raise Mistake("The rows of the result differ in length.") from None


def _close(got: Array, want: ArrayLike, tol: float) -> bool:
    want = np.asarray(want)
    return got.shape == want.shape and bool(np.abs(got - want).max() <= tol * (np.abs(want).max() or 1))


def _pattern(got: Array, want: Array, tol: float) -> str:
    """A slip that could happen in any exercise, if one explains the numbers."""
    if _close(-got, want, tol):
        return "The sign is wrong."
    if got.size < 3:
        return ""
    if _close(got.T, want, tol):
        return "It is the transpose of the right matrix."
    if _close(np.flip(got), want, tol):
        return "The numbers are right, but in reverse order."
    factor = np.vdot(got, want) / (np.vdot(want, want) or 1)
    if factor and _close(got, factor * want, tol):
        return f"Every entry is {number(float(factor), 4)} times what it should be."
    if np.ptp(got - want) <= tol * np.abs(want).max():
        return f"Every entry is off by the same amount, {number((got - want).mean(), 4)}."
    return ""


def expect(
    value: Any,
    truth: ArrayLike,
    case: str,
    hint: str,
    mistakes: Mapping[str, ArrayLike] | None = None,
    *,
    tol: float = 1e-10,
    not_finite: str = "",
) -> None:
    """Raise `Mistake` unless the value is within `tol` of the truth, relative to its largest entry.

    `mistakes` maps an explanation to the result that this mistake gives. `hint` is for any other wrong result.
    """
    want = np.asarray(truth, dtype=float)
    got = numbers(value, case, want.shape, not_finite)
    if _close(got, want, tol):
        return
    known = (text for text, wrong in (mistakes or {}).items() if _close(got, wrong, tol))
    reason = next(known, "") or f"{_pattern(got, want, tol)} {hint}".strip()
    size = (
        f"is off by up to {number(np.abs(got - want).max())}"
        if got.ndim
        else f"is {number(float(got), 6)}, which is wrong"
    )
    raise Mistake(f"{case}, the result {size}. {reason}")


Answer = str | float | tuple[int, ...]


@dataclass(frozen=True)
class Question:
    """The judge of an exercise whose answer is a word, a number to within a fraction, or whole numbers in any order.

    `mistakes` maps wrong answers to their explanations, and `hint` is for any other. A question that offers words
    explains each wrong one.
    """

    answer: Answer
    remark: str
    hint: str = ""
    mistakes: Mapping[Answer, str] = field(default_factory=dict)
    within: float = 1e-9

    def __call__(self, attempt: Any) -> str:
        given = self._read(attempt)
        if self._matches(given, self.answer):
            return self.remark
        raise Mistake(next((text for wrong, text in self.mistakes.items() if self._matches(given, wrong)), self.hint))

    def _read(self, attempt: Any) -> Any:
        if isinstance(self.answer, str):
            words = sorted(map(str, [self.answer, *self.mistakes]))
            word = attempt.strip().lower() if isinstance(attempt, str) else None
            require(word in words, f"Answer with one of {', '.join(map(repr, words))}, in quotes.")
            return word
        if isinstance(self.answer, tuple):
            require(isinstance(attempt, list | tuple | set | range | np.ndarray), "Answer with a list, as in [2, 5].")
            return tuple(sorted(numbers(list(attempt), "In your list", (len(attempt),)).tolist()))
        require(not isinstance(attempt, str), "Answer with a number, without quotes.")
        return float(numbers(attempt, "In your answer", ()))

    def _matches(self, given: Any, answer: Answer) -> bool:
        return given == answer if isinstance(answer, str | tuple) else abs(given - answer) <= self.within * abs(answer)
