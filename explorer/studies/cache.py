"""One cache for all studies, bounded in bytes, so that a change recomputes only what it affects."""

import dataclasses
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar, cast

import cachetools
import numpy as np
from cachetools.keys import hashkey

from explorer.core import limits
from explorer.core.progress import checkpoint

P = ParamSpec("P")
R = TypeVar("R")

_ENTRY_BYTES = 2 * limits.FORMULA_LENGTH  # allowed for the key, which may hold a formula
_WAIT_SECONDS = 0.1  # between the checkpoints of a job that waits for another


def _seal(value: object) -> int:
    """Make a result's arrays read-only, since visitors share it, and count its bytes."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return max(value.nbytes, getattr(value.base, "nbytes", 0))
    if dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
    elif isinstance(value, dict):
        parts = list(value.values())
    else:
        parts = list(value) if isinstance(value, tuple | list) else []
    return sys.getsizeof(value) + sum(map(_seal, parts))


class _Turns(threading.Condition):
    """Whoever asks for a study that is under way waits for it, and can be cancelled meanwhile."""

    def wait(self, timeout: float | None = None) -> bool:
        checkpoint()
        return super().wait(_WAIT_SECONDS)


CACHE: cachetools.LRUCache = cachetools.LRUCache(limits.CACHE_BYTES, lambda value: _ENTRY_BYTES + _seal(value))
_turns = _Turns()


def remembered(study: Callable[P, R]) -> Callable[P, R]:
    """Cache a pure function from hashable arguments to arrays, or to tuples or dataclasses of them.

    Warnings are not replayed: a study that has something to say puts it in its result.
    """
    return cast(Callable[P, R], cachetools.cached(CACHE, partial(hashkey, study), condition=_turns)(study))
