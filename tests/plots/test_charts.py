import numpy as np
import pytest

from explorer.plots.charts import Chart, Heatmap, Line
from explorer.plots.interactive import LiveFigure


def test_the_axis_holds_every_value_and_is_not_mostly_empty():
    random = np.random.default_rng(0)
    for _ in range(2000):
        y = (random.normal(size=3) + random.choice([0, 3, 1e6])) * 10 ** random.uniform(-200, 200)
        low, high = Chart("", "x", "y", [Line([0, 1, 2], y)]).limits[1]
        assert low < y.min() < y.max() < high
        assert high - low < 2 * np.ptp(y)


@pytest.mark.parametrize("y", [[], [0], [5, 5], [np.nan], [np.inf, 1], [0, 5e-324], [-1e308, 1e308]])
@pytest.mark.parametrize("log", [False, True])
def test_any_values_get_an_axis(y, log):
    low, high = Chart("", "x", "y", [Line(np.arange(len(y)), y)], logy=log).limits[1]
    assert -np.inf < low < high < np.inf


@pytest.mark.parametrize(
    ("options", "z", "shades"),
    [
        ({"scale": "diverging"}, [-2, 0, 2, np.nan], [0, 127, 254, 255]),
        ({"scale": "log", "limits": (1e-4, 1)}, [0, 1e-2, 10, np.nan], [0, 127, 254, 255]),
        ({"categories": (("a", "red"), ("b", "blue"))}, [1, 0, np.nan, 1], [1, 0, 2, 1]),
    ],
)
def test_a_map_shades_each_cell_by_its_value(options, z, shades):
    (image,) = LiveFigure(Chart("", "x", "y", [Heatmap([0, 1, 2, 3], [0], [z], **options)])).figure.renderers
    assert image.data_source.data[image.glyph.image][0].tolist() == [shades]
    mapper = image.glyph.color_mapper
    assert (mapper.low, mapper.high) == (-0.5, max(shades) + 0.5)
    assert len(mapper.palette) == max(shades) + 1
    assert mapper.palette[-1] == "#00000000"


def test_figures_of_one_structure_share_no_model_and_no_data():
    first, second = (LiveFigure(Chart("", "x", "y", [Line([0, 1], y)])).figure for y in ([1, 2], [3, 4]))
    assert not first.references() & second.references()
    assert [list(figure.renderers[0].data_source.data["y"]) for figure in (first, second)] == [[1, 2], [3, 4]]
