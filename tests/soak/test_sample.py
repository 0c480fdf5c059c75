"""The first few problems of each class of the soak."""

from functools import partial

import pytest

from explorer.core import solve
from tests.core.solvers.equation_truth import gaps
from tests.soak.trial import REFUSED, RIGHT, WARNED, WRONG, Trial, generators, verdict

GENERATORS = generators()


@pytest.mark.parametrize("name", GENERATORS)
def test_none_is_refused_or_wrong_and_most_are_right(name):
    verdicts = [verdict(GENERATORS[name], seed) for seed in range(4)]
    assert [reason for kind, reason in verdicts if kind in (REFUSED, WRONG)] == []
    assert verdicts.count((RIGHT, "")) >= 3


@pytest.mark.parametrize(
    ("equation", "end", "exact", "kind"),
    [
        ("u'' = u", 1, "exp(-x)", RIGHT),
        ("u'' = u", 1, "exp(-x) + 1e-9", WRONG),
        ("u'' = u", 20, "exp(-x)", WARNED),
        ("u'' = u", 20, "exp(-x) + 0.01", WRONG),
        ("u'' = -u^2", 20, "0", REFUSED),
    ],
)
def test_each_verdict_can_be_reached(equation, end, exact, kind):
    trial = Trial(partial(solve, equation, "u(0) = 1, u'(0) = -1", (0, end)), partial(gaps, exact=exact))
    assert verdict(lambda _: trial, 0)[0] == kind
