import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest

from explorer.core import InputError
from explorer.pages import Paper
from explorer.pages.frame import links
from explorer.plots.paper.catalogue import EXHIBITS
from tests.browsing import until

TIMED = ["figure-1", "figure-5", "figure-6"]


def numbers(page):
    content = page.downloads(page.result, page.state)["Numbers CSV"].content()
    return list(csv.DictReader(io.StringIO(content.decode())))


@pytest.mark.parametrize("figure", [name for name in EXHIBITS if name not in TIMED])
def test_each_figure_opens_at_the_papers_settings_and_agrees(figure):
    page = Paper(figure=figure)
    outcome = page.runner.current()
    verdicts = [row[3] for row in outcome.plots["printed"].rows]
    assert outcome.notes == []
    assert "agrees" in verdicts
    assert "differs" not in verdicts
    assert all(None not in (*row, *row.values()) for row in numbers(page))


@pytest.mark.parametrize("figure", TIMED)
def test_timings_are_taken_afresh(figure, capsys):
    page = Paper(figure=figure, degrees="4, 10", alphas="1", runs=1)
    page.runner.start(wait=True)
    first = page.result
    page.param.trigger("again")
    assert page.result is not first
    assert [row["n"] for row in numbers(page)] == ["4", "10"]
    assert any("lands on a node" in note for note in page.runner.outcome.notes) == (figure != "figure-5")
    exec(page.snippet(page.result, page.state), {})
    assert len(capsys.readouterr().out.splitlines()) == 2


def test_figure_6_finds_the_collisions_that_the_paper_reports():
    claims = EXHIBITS["figure-6"].claims(Paper(figure="figure-6", alphas="1", runs=1).result)
    assert [claim.computed for claim in claims[-3:]] == ["40, 100, 160", "25, 33, −0.5", "none"]


@pytest.mark.parametrize(
    ("settings", "column", "expected"),
    [
        ({"figure": "figure-4", "degrees": "9", "alphas": "1"}, 3, lambda r: r.worst(9, "barycentric")[0]),
        ({"figure": "figure-7", "n": 5, "m": 6, "alphas": "1"}, 1, lambda r: r.errors["barycentric"][0]),
        ({"figure": "figure-8", "degrees": "5", "alphas": "1"}, 2, lambda r: r.errors["hadamard"][0, 0]),
        ({"figure": "figure-10", "n": 6, "alpha": 1, "repeated": "exact"}, 2, lambda r: r.final_error),
    ],
)
def test_the_snippet_gives_the_pages_numbers(settings, column, expected, capsys):
    page = Paper(**settings)
    exec(page.snippet(page.result, page.state), {})
    assert float(capsys.readouterr().out.split()[column]) == pytest.approx(expected(page.result), rel=1e-5)


def test_other_settings_lose_the_verdicts_until_a_reset():
    page = Paper(figure="figure-8", degrees="9 6 7")
    assert page.runner.current().notes == []
    page.degrees = "3"
    outcome = page.runner.current()
    assert "no longer the paper's settings" in outcome.notes[0]
    assert "Verdict" not in outcome.plots["printed"].header
    page.param.trigger("reset")
    assert (page.figure, page.degrees) == ("figure-8", "6, 7, 9")


def test_another_figure_brings_its_own_settings():
    page = Paper(figure="figure-7", n=4)
    page.figure = "figure-10"
    assert links.write(page) == "page=paper&figure=figure-10&n=8&alpha=0&repeated=hadamard&optimal=true"
    with pytest.raises(InputError, match="figure"):
        Paper(figure="figure-11")


@pytest.mark.parametrize("f", ["0", "1e-300 x", "1e150 x^2", "log(1 + x)", "|x|"])
def test_any_function_gets_an_axis_that_holds_its_worst_error(f):
    outcome = Paper(figure="figure-2", f=f, degrees="1, 8", alphas="0, 4").runner.current()
    low, high = outcome.plots["worst-2"].limits[1]
    assert 0 < low < high < np.inf
    assert outcome.result.worst(8, "basis").max() < high


def test_in_the_browser(visit):
    visitor = visit("page=paper")
    visitor.see("3.303e-7 (printed: 3.303e-7)")
    visitor.choose("figure", "Figure 4")
    until(lambda: visitor.plotted("worst-1", "basis"))
    visitor.click("worst-1", 1.5, 2e-3)
    visitor.see("n = 20: error at each node, α = 1.5")

    visitor.type("degrees", "5")
    visitor.see("no longer the paper's settings")
    visitor.press("Reset to the paper")
    until(lambda: len(visitor.plotted("nodes-1", "basis")["x"]) == 21)
    until(lambda: visitor.address()["degrees"] == "20, 80")


def test_the_links_of_the_manual_open_as_they_are_written():
    manual = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    targets = dict(re.findall(r"^\[(\w+)\]: http://127.0.0.1:5006/(\S+)$", manual, re.MULTILINE))
    assert set(targets) == set(re.findall(r"\]\[(\w+)\]", manual))
    opened = [links.read(links.parse(query)) for query in targets.values()]
    assert [notice for link in opened for notice in link.notices] == []
    assert {link.values.get("figure") for link in opened} >= set(EXHIBITS)


def test_the_printed_numbers_can_be_saved_and_have_verdicts_only_at_the_papers_settings():
    def saved(**values):
        page = Paper(figure="figure-7", **values)
        return page.downloads(page.result, page.state)["Printed against computed CSV"].content().decode("ascii")

    assert "Least condition number,35.27,35.27,agrees" in saved()
    assert "4.201e-13 at alpha = -0.4" in saved()
    assert "agrees" not in saved(alphas="1/2")


def test_a_mistake_is_told_by_the_label_of_its_field():
    with pytest.raises(InputError, match=r"^Values of α must be a list such as 0, 1/2") as refusal:
        _ = Paper(figure="figure-7", alphas="1/0").result
    assert refusal.value.argument == "alphas"
