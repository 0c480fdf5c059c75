import numpy as np
import panel as pn
import pytest

from explorer.core import InputError
from explorer.course import curve, dots, explore, plot, surface, table
from explorer.pages.frame.view.panes import ChartPane
from explorer.plots import style


def test_a_method_has_its_dashboard_colour_and_no_other_series_takes_it():
    (chart,) = plot("", curve([0, 1], [0, 1]), dots([0, 1], 0, "Barycentric")).plots
    assert chart.layers[0].color != chart.layers[1].color == style.METHOD["barycentric"]


def test_series_share_a_colour_just_when_they_share_a_label():
    (chart,) = plot("", *(dots([0], 0, label) for label in ["a", "", "a", ""])).plots
    first, second, third, fourth = (layer.color for layer in chart.layers)
    assert first == third and len({first, second, fourth}) == 3


def test_vectors_of_different_lengths_are_refused():
    with pytest.raises(InputError, match=r"\(3,\) and \(2,\)"):
        curve([0, 1, 2], [0, 1])


def test_a_surface_takes_a_row_for_each_x():
    x, t = np.arange(3), np.arange(2)
    (drawn,) = surface("", x, t, x[:, None] + 10 * t).plots
    assert drawn.z.tolist() == [[0, 1, 2], [10, 11, 12]]


def test_a_table_rounds_its_numbers_and_keeps_text_as_text():
    markup = table(["<b>"], [[np.pi], [12345], ["<i>"]])._repr_html_()
    assert all(f">{text}<" in markup for text in ["&lt;b&gt;", "3.14", "12345", "&lt;i&gt;"])


def test_a_slider_redraws_the_function():
    view = explore(lambda n=2: plot("", dots(range(n), 0)), n=(1, 9))
    view.select(pn.widgets.FloatSlider)[0].value = 5
    assert view.select(ChartPane)[0].object.layers[0].x.tolist() == [0, 1, 2, 3, 4]


def test_a_slider_must_be_an_argument():
    with pytest.raises(InputError, match="slider"):
        explore(lambda n=2: None, m=(1, 9))
