from explorer.pages import Matrix


def test_the_chosen_entry_stays_inside_the_matrix():
    page = Matrix(row=10, column=3)
    page.n = 5
    assert (page.row, page.column) == (5, 3)
    page.column = 7
    assert (page.column, page.result.entry.column) == (5, 5)
    assert Matrix(n=2).row == 2
