import csv

import numpy as np
import pytest

from explorer.pages import Feasibility
from tests.browsing import until


def clicked(page, x, y):
    page.runner.current()
    page.clicked("map", x, y)
    return page


def test_a_click_takes_the_nearest_pair_or_a_failure_beside_it():
    page = Feasibility(top=20)
    assert (clicked(page, 16.3, 1.04).n, page.alpha) == (16, 1)
    assert (clicked(page, 15.3, 1.041).n, page.alpha) == (15, 1.04)
    assert "it does not" in page.runner.current().answer
    assert (clicked(page, 99, -7).n, page.alpha) == (20, -0.4)


def test_on_the_map_over_m_a_click_sets_m():
    page = clicked(Feasibility(kind="fixed", alpha=0, alpha_a=1, top=3), 2.2, 41.2)
    assert (page.n, page.large_m, page.alpha) == (2, 40, 0)
    assert page.result.detail.approach.collides


def test_the_optimal_map_says_when_it_takes_a_coarser_step():
    outcome = Feasibility(kind="optimal", step=0.001, top=2).runner.current()
    assert outcome.result.margins.shape == (2, 121)
    assert "0.02 at the finest" in outcome.notes[0]


@pytest.mark.parametrize("kind", ["square", "optimal", "fixed"])
def test_the_snippet_gives_the_pages_margins(kind):
    page = Feasibility(kind=kind, top=4, step=0.1, extra=True, alpha_a=0.5)
    names = {}
    exec(page.snippet(page.result, page.state), names)
    assert (names["margins"].reshape(4, -1) == page.result.margins).all()


def test_the_files_hold_the_cures_and_each_marked_pair_once():
    page = Feasibility(top=20)
    files = page.downloads(page.result, page.state)
    rows = list(csv.DictReader(files["Plotted numbers CSV"].content().decode().splitlines()))
    marked = [(row["series"], row["x"]) for row in rows if row["y_name"] == "α" and row["series"] != "margin"]
    assert marked == [("divides by zero", "4.0"), ("divides by zero", "16.0"), ("your pair", "4.0")]
    assert "nan" not in {row["y"] for row in rows}
    cures = {row["series"]: row["y"] for row in rows if row["y_name"] == "Error on polynomials"}
    assert cures["Algorithm 1 as printed"] == "divides by zero"
    assert float(cures["Algorithm 3 corrected"]) < 1e-14
    assert b"Algorithm 3 corrected" in files["Figure SVG"].content()


def test_in_the_browser(visit):
    visitor = visit("page=feasibility")
    until(lambda: (visitor.plotted("map", "divides by zero") or {}).get("x") == list(range(4, 101, 12)))
    visitor.click("map", 16, 1.02)
    visitor.see("Row 8: Legendre point 4 lands on node 5")
    assert until(visitor.address, lambda address: address["n"] == "16")["alpha"] == "1"

    visitor.point("map", 40.3, 0.506)
    assert "α: 0.5 " in " ".join(visitor.page.locator(".bk-tooltip-content").inner_text().split())  # the cell's

    def filled():
        return np.isfinite(visitor.plotted("map", "margin")["image"]).sum()

    visitor.choose("kind", "Optimal, m ≤ 20")  # the slowest map
    first = until(filled, lambda count: 0 < count < 12_100)
    until(filled, lambda count: count > first)
    visitor.press("Cancel")
    visitor.see("The plots are unfinished")
    assert first < filled() < 12_100
