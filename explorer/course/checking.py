"""`check`, which judges an attempt at an exercise and never stops the notebook."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np

from explorer.core import checks
from explorer.core.errors import collect_warnings
from explorer.course.exercises import EXERCISES
from explorer.course.feedback import Mistake, Question
from explorer.plots import style

_LOOKS = {
    "right": ("Right.", style.GREEN),
    "wrong": ("Not yet.", style.RED),
    "unattempted": ("Not attempted.", style.GREY),
}


@dataclass(frozen=True, repr=False)
class Grade:
    """What `check` found. It is true if the attempt is right, so a marking script can count them."""

    exercise: str
    status: Literal["right", "wrong", "unattempted"]
    message: str

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {_LOOKS[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        word, color = _LOOKS[self.status]
        look = f"border-left: 4px solid {color}; background: {color}20; padding: 6px 10px"
        return f'<div role="status" style="{look}"><b>Exercise {self.exercise}: {word}</b> {escape(self.message)}</div>'


LISTENERS: list[Callable[[Grade], None]] = []  # each hears every grade, as marking needs


def _crash(error: Exception, attempt: Callable[..., Any]) -> str:
    """The error, with the last line of the student's cell that it passed through."""
    home = getattr(getattr(attempt, "__code__", None), "co_filename", None)
    lines = [frame.line for frame in traceback.extract_tb(error.__traceback__) if frame.filename == home and frame.line]
    place = f" at the line “{lines[-1]}”" if lines else ""
    return f"Your function raised {type(error).__name__}{place}: {error}"


def _grade(exercise: str, attempt: Any) -> Grade:
    judge = EXERCISES[checks.choice("exercise", exercise, list(EXERCISES))]
    if isinstance(judge, Question):
        if attempt is ...:
            return Grade(exercise, "unattempted", "Replace the three dots with your answer, and run the cell again.")
    elif not callable(attempt):
        return Grade(exercise, "wrong", "Give check the function itself, without brackets after its name.")
    try:
        with np.errstate(all="ignore"), collect_warnings():
            return Grade(exercise, "right", judge(attempt))
    except NotImplementedError:
        return Grade(exercise, "unattempted", "Replace the raise line with your code, and run the cell again.")
    except Mistake as mistake:
        return Grade(exercise, "wrong", str(mistake))
    except Exception as error:
        return Grade(exercise, "wrong", _crash(error, attempt))


def check(exercise: str, attempt: Any) -> Grade:
    """Try a function on the cases of an exercise, or judge an answer, and say what is wrong with it, if anything.

    A function that still raises `NotImplementedError` counts as not attempted, and so does the answer `...`.

    >>> check("1.2", lambda x, t: 1.0).status
    'wrong'
    """
    grade = _grade(exercise, attempt)
    for listener in LISTENERS:
        listener(grade)
    return grade
