import numpy as np
import pytest

from explorer.pages import Telegraph
from explorer.pages.frame.view.player import reel
from tests.browsing import until

# At each repaint: the time in the title, the box's value, and the height of the curve's middle. On the way it
# pauses and at once plays on, so that the server's reply to the pause comes late.
_RECORD = """([title, box, button]) => {
    const cell = [...Bokeh.documents[0].all_models].find(m => m.css_classes?.includes("plot-snapshot"))
    const curve = [...cell.references()].find(m => m.name == "computed").data_source
    window.seen = []
    const note = () => {
        const heading = title.querySelector("h2").textContent
        seen.push([Number(heading.split("= ")[1]), Number(box.value), curve.data.y[200]])
        if (Number(box.value) > 0.7 && !window.paused) {
            window.paused = true
            button.click()
            button.click()
        }
        setTimeout(() => requestAnimationFrame(note))  // after the player's turn, so it sees what is painted
    }
    note()
}"""


def test_a_reel_holds_only_what_changes():
    page = Telegraph(n=14)
    made = reel(page, "moment", page.runner.current())
    assert [film["plot"] for film in made["films"]] == ["snapshot", "map", "error-snapshot"]
    computed = made["films"][0]["layers"][0]
    assert list(computed["columns"]) == ["y"]
    middles = [frame[200] for frame in np.split(computed["columns"]["y"], computed["ends"][:-1])]
    assert middles == pytest.approx(np.exp(-np.array(made["values"])))


def test_over_a_slow_connection_time_never_falls_and_ends_at_the_end(visit):
    visitor = visit("page=telegraph&time=2&automatic=true&exact=&moment=0.6", delay=300)
    page, box = visitor.page, visitor.control("moment").locator("input:not([type=range])")
    visitor.see("At t = 1.2")
    title = page.locator(".plot-snapshot h2").evaluate_handle("heading => heading.getRootNode()")
    page.evaluate(_RECORD, [title, box.element_handle(), page.get_by_role("button", name="Play").element_handle()])

    def shown():
        return page.evaluate("seen.at(-1)")

    visitor.press("Play")
    until(lambda: visitor.address()["moment"] == "1")
    visitor.press("Python")  # once it has opened, all that the server sent before has arrived
    visitor.see("solve_telegraph")

    times, shares, heights = np.transpose(page.evaluate("seen"))
    assert (np.diff(times) >= 0).all()
    assert (np.diff(shares) >= 0).all()
    assert len(set(times)) > 5
    assert (times[-1], shares[-1]) == (2, 1)
    assert heights == pytest.approx(np.exp(-times))  # the curve is always the one that its title names

    # From the end it starts again. The server, whose moment is still the end, then has nothing new to send.
    visitor.press("Play")
    until(lambda: shown()[0] < 2)
    visitor.slide("moment", "End")
    until(lambda: shown() == pytest.approx([2, 1, np.exp(-2)]))
