import threading

import matplotlib
import numpy as np
import pytest

from explorer.plots import static
from explorer.plots.charts import Chart, Heatmap, Line, Surface

LINE = Chart("A line", "x", "y", [Line([0, 1], [0, 1])])


def drawn(monkeypatch, plots, look):
    """What `look` sees of the figure as it is saved."""
    seen = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, *_, **__: seen.append(look(figure)))
    static.image_bytes(plots, "png")
    return seen[0]


def test_a_title_is_no_wider_than_its_axes(monkeypatch):
    title = "Row 100: Legendre point 33 lands on node 33"
    chart = Chart(title, "x", "y", [Heatmap([0, 1], [0, 1], 1e-16 * np.eye(2), "difference")])

    def overhangs(figure):
        titles = [(axes, text) for axes in figure.axes for text in axes.findobj(matplotlib.text.Text)]
        return [text.get_window_extent().x1 - axes.bbox.x1 for axes, text in titles if "Legendre" in text.get_text()]

    first, second = drawn(monkeypatch, [chart, chart], overhangs)
    assert max(first, second) <= 0


def test_a_thread_leaves_the_global_settings_alone(monkeypatch):
    def font_type(_):
        return matplotlib.rcParams["pdf.fonttype"]

    with matplotlib.rc_context({"pdf.fonttype": 3}):
        seen = [drawn(monkeypatch, [LINE], font_type)]
        thread = threading.Thread(target=lambda: seen.append(drawn(monkeypatch, [LINE], font_type)))
        thread.start()
        thread.join()
        assert [*seen, font_type(None)] == [42, 3, 3]


def test_a_surface_is_saved_as_it_was_turned(monkeypatch):
    surfaces = [Surface(title, "x", "t", "u", [0, 1], [0, 1], np.eye(2)) for title in ("Turned", "Untouched")]
    with static.seen_from({"Turned": (50, -120)}):
        views = drawn(monkeypatch, surfaces, lambda figure: [(axes.elev, axes.azim) for axes in figure.axes])
    assert views == [(50, -120), (24, 38)]


def test_a_colour_bar_has_its_power_of_ten_in_its_label(monkeypatch):
    chart = Chart("Tiny", "x", "y", [Heatmap([0, 1], [0, 1], 4e-16 * np.eye(2), "difference", scale="diverging")])
    bar = drawn(monkeypatch, [chart], lambda figure: figure.axes[1].yaxis)
    assert bar.get_label_text() == "difference / $10^{-16}$"
    assert bar.get_view_interval() == pytest.approx([-4, 4])
    assert bar.get_offset_text().get_text() == ""
