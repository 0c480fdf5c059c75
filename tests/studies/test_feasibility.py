import numpy as np
import pytest

from explorer.core.progress import Cancelled, observing
from explorer.studies.feasibility import alpha_grid, feasibility


def errors(result):
    return {cure.name: cure.error for cure in result.detail.cures}


def test_the_papers_grid():
    grid = alpha_grid(0.001)
    assert (len(grid), grid[0], grid[1400], grid[-1]) == (2401, -0.4, 1, 2)


def test_a_failure_and_its_cures():
    result = feasibility(top=20)
    assert np.array(result.failures).T.tolist() == [[4, 1], [16, 1]]
    found, error = result.detail.approach, errors(result)
    assert (result.detail.points[0][found.k], result.detail.points[1][found.k]) == pytest.approx((-0.5, 1))
    assert error["Algorithm 1 as printed"] is None
    assert error["Algorithm 3 as printed"] > 0.4
    assert max(error["One more Legendre point"], error["Algorithm 3 corrected"]) < 1e-14


def test_the_extra_point_moves_the_failure():
    result = feasibility(n=10, top=20, extra_points=1)
    assert result.failures[0].tolist() == [10]
    assert result.detail.approach.collides
    assert errors(result)["One more Legendre point"] is None
    assert errors(result)["Algorithm 1 as printed"] < 1e-14


@pytest.mark.parametrize(
    ("kind", "options", "fails"), [("optimal", {"m": 7}, False), ("fixed", {"m": 28, "alpha_a": 1.0}, True)]
)
def test_the_detail_agrees_with_the_optimal_maps(kind, options, fails):
    result = feasibility(kind, 4, 0.5, top=4, step=0.1, **options)
    margin = result.margins[3, result.across == result.chosen[1]]
    assert [result.detail.approach.margin, result.detail.cures[0].margin] == pytest.approx([*margin] * 2, abs=1e-12)
    assert (errors(result)["Algorithm 9 as printed"] is None) == fails
    assert errors(result)["optimal_matrix"] < 1e-14


def test_the_map_fills_in_and_can_be_stopped():
    partials = []

    def observer(fraction, partial):
        if partial is not None:
            partials.append(partial)
            if len(partial.rows) == 5:
                raise Cancelled

    with observing(observer), pytest.raises(Cancelled):
        feasibility(step=0.1)
    assert [np.isfinite(partial.margins).sum() for partial in partials] == [0, 25, 50, 75, 100, 125]
    assert partials[-1].failures[0].tolist() == [4]
    assert not partials[-1].finished
