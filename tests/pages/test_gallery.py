import pytest

from explorer.files.gallery import gallery
from explorer.pages import Gallery, Solve
from explorer.pages.frame import links
from tests.browsing import until


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ({"search": "BRATU upper branch"}, {"bratu-upper"}),
        ({"search": "falkner-skan"}, {"falkner-skan"}),
        ({"search": "sinh", "kind": "nonlinear-boundary-value"}, {"troesch"}),
        ({"search": "bratu", "kind": "eigenvalue"}, set()),
        ({"search": "(["}, set()),
    ],
)
def test_the_search_wants_every_word_and_the_kind(values, names):
    outcome = Gallery(**values).runner.current()
    assert names <= set(outcome.result)
    assert len(outcome.result) <= 2 * len(names)
    assert outcome.answer.startswith(f"{len(outcome.result) or 'None'} of")


def test_every_example_has_a_card_that_opens_it():
    cards = Gallery().runner.current().plots.values()
    assert [links.read(links.parse(link)).values["example"] for group in cards for link in group.links] == [*gallery()]
    assert all(picture[8:12] == b"WEBP" for group in cards for picture in group.pictures)


def test_a_problem_that_a_link_replaces_can_be_taken_back():
    own = Solve(equation="u' = k*u", conditions="u(0) = 1")
    between, page = Solve(example="blasius"), Solve(example="string")
    between.take_over(own.keepsake())
    page.take_over(between.keepsake())
    page.param.trigger("back")
    assert (page.state, "back" in page.controls()) == (own.state, False)
    page.take_over(own.keepsake())
    assert "back" not in page.controls()


def test_in_the_browser(visit):
    visitor = visit("page=solve&equation=y'%3Dk*y&conditions=y(0)%3D1")
    visitor.see("k = 1 (assumed)")
    visitor.go("gallery")
    cards = visitor.page.locator(".cards a")
    until(cards.count, lambda count: count == len(gallery()))
    until(lambda: cards.first.locator("img").evaluate("image => image.naturalWidth"))
    visitor.type("search", "lorenz")
    until(cards.count, lambda count: count < 4)
    cards.filter(has_text="Lorenz system").press("Enter")
    visitor.see("unknowns x, y, z")
    visitor.press("Back to your problem")
    visitor.see("k = 1 (assumed)")
