import numpy as np
import pytest
from scipy.integrate import simpson

from explorer.studies.matrix import MatrixChoice, matrix_study


@pytest.mark.parametrize("start", ["left", "right"])
@pytest.mark.parametrize(("order", "repeated"), [(1, "exact"), (3, "exact"), (2, "hadamard"), (3, "hadamard")])
def test_the_area_drawn_is_the_entry(order, repeated, start):
    choice = MatrixChoice(7, 0.8, (1.0, 4.0), "right", order, start, repeated=repeated)
    result = matrix_study(choice, row=4, column=2)
    assert simpson(result.entry.integrand, x=result.entry.area_x) == pytest.approx(result.matrix[4, 2], rel=1e-4)
    assert (result.polynomial_error < 1e-14) == (repeated == "exact")


def test_hadamard_is_off_on_the_top_degree():
    result = matrix_study(MatrixChoice(8, 0.0, order=2), other="hadamard")
    assert np.abs(result.difference @ np.cos(8 * np.arccos(result.nodes))).max() == pytest.approx(0.059, abs=1e-3)


def test_the_formulas_for_weights_lose_digits_beside_the_ends():
    for errors in matrix_study(MatrixChoice(500, 0.5)).formula_errors.values():
        assert errors[240:260].max() < 5e-14 < errors[:5].max() < 1e-10


@pytest.mark.parametrize("order", [1, 3])
def test_only_a_large_alpha_magnifies_errors(order):
    def magnification(alpha):
        return matrix_study(MatrixChoice(80, alpha, (0, 1e3), order=order)).magnification

    assert magnification(0.5) == pytest.approx(1, abs=0.01)
    assert magnification(10) > 1e5
