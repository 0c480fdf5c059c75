import re

import numpy as np
import pytest

from explorer.core import InputError
from explorer.pages import Telegraph
from explorer.plots.style import number
from tests.browsing import until


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "8 correct digits with 9 × 9 nodes"),
        ({"example": "Driven end"}, "is estimated at"),
        ({"example": "Voltage switched on"}, "the overall shape is right"),
        ({"example": "Travelling pulse", "automatic": False}, "cannot follow the solution"),
        ({"b2": "1"}, "does not solve this problem"),
        ({"left": "1"}, "does not solve this problem"),
        ({"right": "step(t - 0.9)"}, "does not solve this problem"),
        ({"u0": "1/x"}, "does not solve this problem"),
        ({"right": "2", "automatic": True}, "right corner, where the initial shape is 0 but the end value starts at 2"),
        ({"time": "50"}, "201 moments of a long run"),
    ],
)
def test_the_words_follow_the_numbers(values, words):
    outcome = Telegraph(**values).runner.current()
    assert words in " ".join([outcome.answer, *outcome.notes])
    assert ("error" in outcome.plots) == (outcome.result.reference is not None)


def test_once_the_exact_solution_is_out_of_date_errors_are_plotted_against_the_adaptive_one(capsys):
    page = Telegraph(b1="1")
    outcome = page.runner.current()
    true = np.abs(page.result.solution.u - Telegraph(b1="1", automatic=True).result.solution.u)
    assert outcome.plots["error-snapshot"].layers[-1].y == pytest.approx(true[70])
    assert outcome.plots["error"].z.max() <= true.max() < 1e-4
    assert outcome.answer.endswith(f"{number(true.max())}.")
    exec(page.snippet(page.result, page.state), {})
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(true.max())


def test_only_the_answer_gives_the_error():
    outcome = Telegraph(example="Plucked string").runner.current()
    assert outcome.answer.endswith(f"the worst error is {number(outcome.result.differences.max())}.")
    assert "Look for a kink" in outcome.notes[0]
    assert not re.search(r"\de-\d", outcome.notes[0])


def test_data_that_disagree_at_a_corner_are_not_blamed_on_the_degree():
    notes = " ".join(Telegraph(left="1").runner.current().notes)
    assert "left corner" in notes
    assert "switch on automatic resolution" in notes
    assert "Raise n" not in notes


def test_an_example_stays_itself_under_either_scheme_but_not_when_edited():
    page = Telegraph()
    page.example = "Travelling pulse"
    assert page.automatic
    assert "n" not in page.controls()
    page.automatic = False
    assert page.example == "Travelling pulse"
    page.b1 = "1"
    assert page.example == "Your own"


def test_a_click_on_the_map_moves_the_moment_without_solving_again():
    page = Telegraph(time="2")
    first = page.result
    page.clicked("map", 0.3, 1.5)
    assert page.result is first
    snapshot = page.runner.outcome.plots["snapshot"]
    assert snapshot.title == "At t = 1.5"
    assert snapshot.layers[0].y == pytest.approx(np.exp(-1.5) * np.sin(np.pi * first.solution.x), abs=1e-6)


@pytest.mark.parametrize(("name", "text"), [("u0", "t"), ("length", "-1"), ("exact", "1/x"), ("left", "log(t - 2)")])
def test_a_mistake_names_its_field(name, text):
    with pytest.raises(InputError) as refusal:
        _ = Telegraph(**{name: text}).result
    assert refusal.value.argument == name


@pytest.mark.parametrize("automatic", [False, True])
def test_the_snippet_gives_the_pages_numbers(automatic):
    page, names = Telegraph(automatic=automatic, n=6, alpha=1, repeated="hadamard"), {}
    exec(page.snippet(page.result, page.state), names)
    assert (page.result.solution.u == names["values"].T).all()


def test_in_the_browser(visit):
    visitor = visit("page=telegraph&exact=&automatic=true")
    surface = visitor.page.locator(".plot-surface .js-plotly-plot")

    def eye():
        return surface.evaluate("plot => plot._fullLayout.scene._scene.getCamera().eye")

    until(lambda: surface.evaluate("plot => plot._fullLayout.margin.t == 0"))
    first, box = eye(), surface.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag():
        """Plotly turns the scene frame by frame, so on a busy machine a quick drag may turn it less."""
        visitor.page.mouse.move(x, y)
        visitor.page.mouse.down()
        visitor.page.mouse.move(x + 100, y, steps=2)
        visitor.page.mouse.up()
        return until(eye, lambda now: now == pytest.approx(after_two_frames(), abs=1e-6))

    def after_two_frames():
        visitor.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return eye()

    turned = until(drag, lambda now: now != pytest.approx(first, abs=0.5))

    visitor.choose("example", "Driven end")
    until(lambda: surface.evaluate("plot => plot.data[0].y.at(-1)") == 6)
    assert eye() == pytest.approx(turned, abs=0.01)

    # A redraw that was under way when the visitor left arrives after its scene is gone.
    visitor.page.evaluate("() => { window.left = [...Bokeh.index.all_views()].find(v => v.container?._fullLayout) }")
    visitor.go("matrix")
    visitor.page.wait_for_function("!left.container._fullLayout")
    visitor.page.evaluate("left.style_redraw()")
