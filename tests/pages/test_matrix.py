from explorer.pages import Matrix


def test_the_chosen_entry_stays_inside_the_matrix():
    page = Matrix(row=10, column=3)
    page.n = 5
    assert (page.row, page.column) == (5, 3)
    page.column = 7
    assert (page.column, page.result.entry.column) == (5, 5)
    assert Matrix(n=2).row == 2


def test_a_fractional_order_is_checked_against_another_construction():
    result = Matrix(order=0.3, start="right").result
    assert 0 < result.polynomial_error < 1e-13
    assert 0 < abs(result.difference).max() < 1e-14
    assert abs(result.entry.integrand).max() < 100
