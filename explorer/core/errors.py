"""The errors and the warning that the package raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """An argument or a typed text is wrong. `argument` names it, where one alone is at fault."""

    def __init__(self, message: str, *, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument


class SolveError(RuntimeError):
    """The problem is well formed, but no trustworthy answer was found."""


class NoConvergence(SolveError):
    """Newton's method failed from this start. Another start, or a shorter step, may do better."""


class Undefined(NoConvergence):
    """An equation or condition is not finite at the start."""


class Singular(SolveError):
    """The linearised problem is singular, or as good as."""


class AccuracyWarning(UserWarning):
    """The answer is less accurate than was asked for."""


_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn_accuracy(message: str) -> None:
    """Issue an `AccuracyWarning` at the first caller outside the core, unless `collect_warnings` is active."""
    collected = _collected.get()
    if collected is not None:
        collected.append(message)
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("explorer.core", "numpy.")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's accuracy warnings in a list. (`warnings.catch_warnings` would mix up visitors' threads.)"""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
