"""Judging time-dependent solutions by closed forms, which NumPy evaluates without the package's parser."""

import numpy as np

from explorer.core import solve
from explorer.core.errors import collect_warnings
from tests.core.solvers.equation_truth import evaluate


def gaps(solution, exact, after=-np.inf):
    """For each unknown with a formula: its largest error, its size and its estimate, on lines in every slab."""
    (x, (a, b)), (t, (start, end)) = solution.domain.items()
    places = np.linspace(a, b, 201)
    times = np.union1d(np.linspace(start, end, 37), np.clip(solution.cells[t] @ [0.3, 0.7], start, end))
    times = times[times >= after]
    for name, text in (exact if isinstance(exact, dict) else {solution.unknowns[0]: exact}).items():
        truth = evaluate(text, 0 * places[:, None] * times, **{x: places[:, None], t: times})
        yield (
            np.abs(solution[name].grid(places, times) - truth).max(),
            np.abs(truth).max(),
            solution[name].error_estimate,
        )


def solved(equation, conditions, domain, exact, within=1e-9, after=-np.inf, **options):
    """The solution, once it is seen to be `within` the truth and near its own estimate, with no warning."""
    with collect_warnings() as warned:
        solution = solve(equation, conditions, domain, **options)
    assert warned == []
    for error, size, estimate in gaps(solution, exact, after):
        assert error <= within * size
        assert error <= max(10 * estimate, 1e-12 * size)
    return solution
