"""Work in a process of its own, for compiled code that may crash. `python -m` on this module is that process.

Each call takes an idle worker or starts one, so a crash costs one call, and visitors do not wait for each other.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from explorer.core.errors import SolveError, collect_warnings, warn_accuracy
from explorer.core.progress import Cancelled, checkpoint, observing

R = TypeVar("R")

_MOST_IDLE = 2
_PATIENCE = 3  # seconds for a worker to give up its job, before it is killed
_STOP, _CLOSED = "stop", "closed"


def _inbox(stream: IO[bytes]) -> queue.SimpleQueue:
    """The messages as they arrive, and `_CLOSED` after the last."""
    messages: queue.SimpleQueue = queue.SimpleQueue()

    def read() -> None:
        try:
            with stream, suppress(EOFError, pickle.UnpicklingError, ValueError):  # the last, if closed at exit
                while True:
                    messages.put(pickle.load(stream))
        finally:
            messages.put(_CLOSED)

    threading.Thread(target=read, daemon=True).start()
    return messages


def _send(stream: Any, message: object) -> None:
    with suppress(OSError):  # the other side has gone, as its inbox will tell
        stream.write(pickle.dumps(message))
        stream.flush()


class _Worker:
    def __init__(self) -> None:
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        command, pipes = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipes, stdout=pipes, env=os.environ | {"PYTHONPATH": path})
        assert self.process.stdin and self.process.stdout
        self._jobs, self._replies = self.process.stdin, _inbox(self.process.stdout)
        self.is_ready = True

    def ask(self, job: tuple) -> Any:
        self.is_ready = False
        _send(self._jobs, job)
        try:
            while (reply := self._reply(0.05)) is None:
                checkpoint()
        except Cancelled:
            _send(self._jobs, _STOP)
            self._reply(_PATIENCE)
            raise
        return reply

    def _reply(self, seconds: float) -> Any:
        with suppress(queue.Empty):
            reply = self._replies.get(timeout=seconds)
            self.is_ready = reply != _CLOSED
            return reply
        return None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self._jobs.close()


_idle: list[_Worker] = []
_lock = threading.Lock()


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


def isolated(function: Callable[..., R], *arguments: Any) -> R:
    """The function's result, warnings and errors, as if it ran here. A crash is a `SolveError`."""
    with _lock:
        worker = _idle.pop() if _idle else None
    if worker and worker.process.poll() is not None:
        worker.end()
        worker = None
    worker = worker or _Worker()
    try:
        reply = worker.ask((function, arguments))
    finally:
        with _lock:
            if kept := worker.is_ready and len(_idle) < _MOST_IDLE:
                _idle.append(worker)
        if not kept:
            worker.end()
    if reply == _CLOSED:
        raise SolveError("The optimiser crashed on this problem. Look for conditions that repeat or contradict others.")
    result, error, warnings = reply
    for warning in warnings:
        warn_accuracy(warning)
    if error:
        raise error
    return result


def _serve() -> None:
    """Until the input closes. What a library prints goes to the error stream, and Ctrl-C is for the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies, jobs = os.fdopen(os.dup(1), "wb"), _inbox(os.fdopen(os.dup(0), "rb"))
    os.dup2(2, 1)

    def stop_if_asked(*_: object) -> None:
        if not jobs.empty():
            raise Cancelled

    reply: tuple
    while (job := jobs.get()) != _CLOSED:
        if job != _STOP:
            with collect_warnings() as warnings, observing(stop_if_asked):
                try:
                    reply = job[0](*job[1]), None, warnings
                except (Exception, Cancelled) as error:
                    reply = None, error, warnings
            _send(replies, reply)


if __name__ == "__main__":
    _serve()
