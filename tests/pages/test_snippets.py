"""Each page's Python snippet prints the page's own numbers, away from the opening case."""

import re

import numpy as np
import pytest

from explorer.pages import PAGES, page_class

# The fields to change, and what the snippet must then print.
CASES = {
    "accuracy": ({"n": 7, "alpha": 1.5, "f": "cos(3x)", "ends": "left"}, lambda r: [r.worst]),
    "matrix": ({"n": 9, "alpha": 1.5, "order": 2, "b": "3"}, lambda r: [r.matrix[r.entry.row, r.entry.column]]),
    "conditioning": ({"n": 11, "alpha": 1.5, "c": 7}, lambda r: [way.condition for way in r.chosen.values()]),
    "optimal": ({"m": 4, "x": 0.3, "f": "cos(3x)"}, lambda r: [*r.errors("optimal"), *r.errors("chebyshev")]),
    "feasibility": ({"n": 5, "alpha": 0.7}, lambda r: [r.failures[1].size, r.detail.approach.margin]),
    "telegraph": ({"n": 5, "alpha": 1.5}, lambda r: [r.error]),
    "solve": (
        {"example": "bratu-upper", "parameters": {"c": 2}, "n": 12, "alpha": 1.5},
        lambda r: [*r.solution(np.linspace(0.1, 0.9, 9)), r.solution.error_estimate],
    ),
    "control": ({"example": "moon-lander", "n": 3}, lambda r: [r.solution.cost, *r.solution.switches]),
    "gallery": ({"search": "fin"}, lambda r: next(iter(r.values())).interval),
    "stability": ({"alpha": 1.5}, lambda r: [*r.weights, r.defect]),
    "paper": ({}, lambda r: [*r.errors["hadamard"][:2], *r.errors["exact"][:2]]),
}


@pytest.mark.parametrize("slug", PAGES)
def test_the_snippet_prints_the_pages_numbers(slug, capsys):
    values, numbers = CASES[slug]
    page = page_class(slug)(**values)
    exec(page.snippet(page.result, page.state), {})
    printed = np.array(re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", capsys.readouterr().out), float)
    for number in numbers(page.result):
        assert np.isclose(printed, number, rtol=1e-4, atol=0).any(), (number, printed)
