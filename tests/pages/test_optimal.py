import pytest

from explorer.pages import Optimal
from tests.browsing import until


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "56 times smaller than Chebyshev's. The worst of 20 points is 1.5 times smaller"),
        ({"f": "log(1 + x)"}, "times larger than Chebyshev's"),
        ({"m": 20}, "too small to measure"),
        ({"f": "0"}, "too small to measure"),
        ({"m": 21}, "every row takes Chebyshev's nodes"),
        ({"x": -1}, "nothing to choose"),
        ({"x": 1}, "Gauss–Legendre's: over the whole interval, α = 0.5 is exact to degree 17"),
        ({"x": 1}, "the row takes Legendre's nodes"),
        ({"x": 1, "m": 3}, "is exact to degree 7"),
        ({"x": -0.56}, "falls back to Chebyshev's nodes"),
    ],
)
def test_the_words_follow_the_numbers(values, words):
    outcome = Optimal(**values).runner.current()
    assert words in " ".join([outcome.answer, *outcome.notes])


def test_in_the_browser(visit):
    visitor = visit("page=optimal")
    zeros = until(lambda: visitor.plotted("eta", "zeros"))
    assert zeros["x"] == pytest.approx([-0.34343245, 0.99604236])

    visitor.click("alphas", 0, 0.8)
    until(lambda: visitor.plotted("eta", "zeros")["x"] == [])
    until(lambda: abs(float(visitor.address()["x"])) < 0.01)

    visitor.type("m", 3)
    until(lambda: len(visitor.plotted("nodes", "your x")["x"]) == 4)
    assert "function values against 4" in visitor.answer()
