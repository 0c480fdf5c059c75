from explorer.files.gallery import example
from explorer.pages import Solve
from explorer.plots.solve.function import derivatives
from explorer.studies.solve import study


def test_the_slider_of_an_order_keeps_the_number_of_conditions():
    span = Solve(example="fractional-oscillator").span("a", 1.8)
    assert 1 < span.low < span.high == 2


def test_an_infinite_slope_does_not_flatten_its_plot():
    low, high = derivatives(study(example("fractional-relaxation")).samples)["derivative-1"].ylim
    assert -20 < low < -1 < -0.01 < high < 1
