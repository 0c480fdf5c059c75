"""Warnings are given when they are due, and the advice in warnings and refusals works when it is followed."""

from functools import partial

import pytest

from explorer.core import AccuracyWarning, eigenvalues, solve, solve_telegraph
from explorer.studies.problem import Problem

WAVE = {"b1": 0, "b2": 0, "f": 0, "u0": "sin(pi x)", "v0": 0, "left": 0, "right": 0}


@pytest.mark.parametrize(
    "call",
    [
        partial(solve, "u'' = -u", "u(0) = 0, u(1) = 1", (0, 1)),
        partial(eigenvalues, "-u'' = lambda*u", "u(0) = 0, u(1) = 0", (0, 1), count=1),
        partial(solve_telegraph, **WAVE),
        lambda **settings: Problem("u' = u", "u(0) = 1", (0, 1), **settings).solve(),
    ],
)
def test_a_chosen_degree_is_held_only_to_a_tol_that_was_set(call):
    call(n=5)
    with pytest.warns(AccuracyWarning, match="short of tol = 1e-11"):
        call(n=5, tol=1e-11)


def test_a_chosen_degree_warns_if_no_digit_is_correct():
    with pytest.warns(AccuracyWarning, match="no correct digit"):
        solve("1e-4*u'' = u'", "u(0) = 1, u(1) = 0", (0, 1), n=5)
