import numpy as np
import pytest

from explorer.pages import Stability
from tests.browsing import until


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "Yes: it is A-stable. But"),
        ({"n": 8, "alpha": 2}, "9 stages (n = 8). No: with 2 eigenvalues in the left half-plane"),
        ({"n": 7, "alpha": 2}, "8 stages (n = 7). Yes"),
        ({"n": 2, "alpha": 0.5, "ends": "right"}, "L-stable"),
        ({"n": 8, "alpha": 0, "ends": "right"}, "Nearly: stiff modes die, but it is not A-stable"),
        ({"n": 8, "alpha": 1.4, "ends": "right"}, "Not for waves"),
        ({"n": 32, "alpha": 0.5}, "No weights are negative, and integration by parts holds"),
        ({"n": 10, "alpha": 5}, "5 weights are negative, and integration by parts is off by"),
        ({"n": 0, "ends": "left"}, "Only with short steps"),
    ],
)
def test_answers(settings, words):
    page = Stability(**settings)
    assert words in page.answer(page.result, page.state)
    assert len(page.plots(page.result, page.state)) == 6


def test_the_worst_conditioned_case_shows_what_rounding_does_to_the_eigenvalues():
    page = Stability(n=32, alpha=20)
    outcome = page.runner.current()
    assert "as floating point finds them" in page.plots(outcome.result, page.state)["eigenvalues"].legend
    assert any("The map ends" in note for note in outcome.notes)


def test_a_click_beside_the_map_takes_the_nearest_pair():
    page = Stability(ends="both")
    page.clicked("map", -0.4, 7)
    page.clicked("region", 5, 1)
    assert (page.n, page.alpha) == (1, 3)


def test_the_snippet_gives_the_pages_numbers():
    page, names = Stability(n=5, alpha=1.2, ends="right"), {}
    exec(page.snippet(page.result, page.state), names)
    assert names["defect"] == page.result.defect
    assert abs(names["R"](10j)) == pytest.approx(page.result.amplification.modulus(np.array([10j]))[0])


def test_in_the_browser(visit):
    visitor = visit("page=stability")
    visitor.see("Yes: it is A-stable")
    visitor.click("map", 8, 2)
    visitor.see("No: with 2 eigenvalues")
    left = until(lambda: visitor.plotted("eigenvalues", "in the left half-plane")["x"])
    assert len(left) == 2
    assert max(left) < 0

    visitor.choose("example", "Radau IIA")
    visitor.see("and L-stable")
    assert until(lambda: visitor.address()["ends"] == "right")
    visitor.go("matrix")
    assert until(visitor.address, lambda address: "row" in address)["n"] == "12"  # not the example's


def test_one_warning_serves_the_matrix_and_its_weights():
    assert sum("magnifies" in note for note in Stability(n=32, alpha=20).runner.current().notes) == 1
