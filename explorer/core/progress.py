"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Observer = Callable[[float | None, object], None]

_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


class Cancelled(BaseException):
    """Raised by an observer to stop the work. Like `KeyboardInterrupt`, it passes through `except Exception`."""


def checkpoint(fraction: float | None = None, partial: object = None) -> None:
    """Give the observer, if there is one, the chance to cancel. Call it in every loop that can run long.

    `fraction` is the share of the whole job that is done, and `partial` is an unfinished result fit to be drawn.
    Only the outermost loop knows either, so the core passes only the share of a march in time.
    """
    observer = _observer.get()
    if observer is not None:
        observer(fraction, partial)


@contextmanager
def share_of_job(start: float, end: float) -> Iterator[None]:
    """The fractions reported within are of this part of the job."""
    outer = _observer.get()

    def observer(fraction: float | None, partial: object) -> None:
        if outer is not None:
            outer(None if fraction is None else start + (end - start) * fraction, partial)

    with observing(observer):
        yield


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    """Send this thread's checkpoints to `observer`."""
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)
