import pytest

from explorer.pages import Optimal
from tests.browsing import until


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "6.4e-12, 56 times smaller than Chebyshev's. The worst of 20 points is 8.1e-10, 1.5 times smaller"),
        ({}, "A fixed α does better: α = 1 gives 3.1e-12 at x = -0.8."),
        ({"f": "|x - 0.3|"}, "A fixed α does better: α = 0 gives 0.0084 at worst."),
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


@pytest.mark.parametrize("values", [{"alpha": 2}, {"m": 20}])
def test_no_fixed_alpha_is_praised_when_it_loses_or_only_rounding_differs(values):
    assert "does better" not in Optimal(**values).runner.current().answer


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
