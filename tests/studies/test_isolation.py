import os
import signal

import pytest

from explorer.core import AccuracyWarning, InputError, SolveError, formula
from explorer.core.errors import warn_accuracy
from explorer.core.progress import Cancelled, observing
from explorer.studies.isolation import isolated
from explorer.studies.problem import Problem


def test_results_warnings_and_errors_come_back():
    assert isolated(os.getpid) == isolated(os.getpid) != os.getpid()
    with pytest.warns(AccuracyWarning, match="short"):
        isolated(warn_accuracy, "short")
    with pytest.raises(InputError, match="never closed") as raised:
        isolated(formula, "sin(x")
    assert raised.value.argument


def test_a_crash_costs_one_call():
    before = isolated(os.getpid)
    with pytest.raises(SolveError, match="crashed"):
        isolated(signal.raise_signal, signal.SIGTERM)
    assert isolated(os.getpid) != before


def test_a_cancelled_worker_stops_and_serves_again():
    def cancel(*_):
        raise Cancelled

    before = isolated(os.getpid)
    isolated(Problem, "u' = u", "u(0) = 1", (0, 1))  # the imports cannot be cancelled
    endless = Problem("u'' = -u", "u(0) = 1, u'(0) = 0", (0, 1e9))
    with pytest.raises(Cancelled), observing(cancel):
        isolated(Problem.solve, endless)
    assert isolated(os.getpid) == before
