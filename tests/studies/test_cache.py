import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from explorer.core import limits
from explorer.core.progress import Cancelled, observing
from explorer.studies.cache import CACHE, remembered


def test_a_result_is_computed_once_and_cannot_be_edited():
    calls = []
    study = remembered(lambda n: calls.append(n) or {"x": (np.zeros(n),)})
    assert study(3) is study(3)
    assert calls == [3]
    with pytest.raises(ValueError, match="read-only"):
        study(3)["x"][0][0] = 1


def test_the_cache_is_bounded_in_bytes():
    study = remembered(lambda k, size: np.empty(size, np.uint8))
    for k in range(10):
        study(k, limits.CACHE_BYTES // 4)
    assert study(0, limits.CACHE_BYTES + 1).size > limits.CACHE_BYTES
    assert limits.CACHE_BYTES / 2 < sum(getattr(value, "nbytes", 0) for value in CACHE.values()) <= limits.CACHE_BYTES


def test_a_class_that_arrives_together_shares_one_computation_and_each_can_leave():
    calls, begun, gate, waiting = [], threading.Event(), threading.Event(), threading.Event()
    study = remembered(lambda: (calls.append(1), begun.set(), gate.wait(30)))

    def ask(observer):
        with observing(observer):
            return study()

    def leave(*_):
        raise Cancelled

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(study)
        assert begun.wait(30)
        with pytest.raises(Cancelled):
            ask(leave)
        second = pool.submit(ask, lambda *_: waiting.set())
        assert waiting.wait(30)
        gate.set()
        assert first.result() is second.result()
    assert calls == [1]
