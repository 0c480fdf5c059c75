"""Judging `solve` and `eigenvalues` by closed forms, which NumPy evaluates without the package's parser."""

import json
from pathlib import Path

import numpy as np
from scipy import special
from scipy.optimize import linear_sum_assignment

from explorer.core import eigenvalues, solve
from explorer.core.errors import collect_warnings

_CASES = json.loads((Path(__file__).parents[2] / "cases" / "problems.json").read_text(encoding="utf-8"))
_NAMES = vars(np) | {
    "erf": special.erf,
    "erfc": special.erfc,
    "besselj": special.jv,
    "airyai": lambda z: special.airy(z)[0],
    "atan": np.arctan,
    "xlogy": special.xlogy,
    "ramp": lambda z: np.maximum(z, 0),
}


def cases(*classes):
    return [case for case in _CASES if case["class"] in classes]


def evaluate(text, at, /, **variables):
    """In the shape of `at`, which is x unless the variables are given."""
    with np.errstate(all="ignore"):
        return eval(text.replace("^", "**"), _NAMES | {"x": at} | variables) + 0 * at


def gaps(solution, exact):
    """For each unknown with a formula: its largest error, its size and its estimate, with every piece looked at."""
    a, b = solution.domain
    near = np.logspace(-9, -1, 33)
    x = np.clip(a + (b - a) * np.r_[np.linspace(0, 1, 401), near, 1 - near, 0.5 - near, 0.5 + near], a, b)
    x = np.r_[x, solution.breaks[:-1] + np.diff(solution.breaks) / 3]
    for name, text in (exact if isinstance(exact, dict) else {solution.unknowns[0]: exact}).items():
        truth = evaluate(text, x)
        yield np.abs(solution[name](x) - truth).max(), np.abs(truth).max() or 1.0, solution[name].error_estimate


def solved(equation, conditions, domain, exact, within=1e-10, **options):
    """The solution, once it is seen to be `within` the truth, near its own estimate, and to warn if it misses tol."""
    with collect_warnings() as warned:
        solution = solve(equation, conditions, domain, **options)
    for error, size, estimate in gaps(solution, exact):
        assert error <= within * size
        assert error <= max(10 * estimate, 2e-13 * size)
        assert warned or error <= 10 * options.get("tol", 1e-12) * size
    return solution


def between_ends(equation, domain, exact, within=1e-10, **options):
    """`solved`, with the exact values given at both ends."""
    conditions = [f"u({end!r}) = {float(evaluate(exact, np.float64(end)))!r}" for end in domain]
    return solved(equation, conditions, domain, exact, within, **options)


def found(equation, conditions, domain, exact, within=1e-12, **options):
    """The spectrum, once each value is seen to be `within` its own one of the exact values, and near its estimate."""
    exact = np.array(exact)
    with collect_warnings() as warned:
        spectrum = eigenvalues(equation, conditions, domain, count=len(exact), **options)
    assert len(spectrum) == len(exact)
    distances = np.abs(spectrum.values[:, None] - exact)
    rows, partners = linear_sum_assignment(distances)
    errors, sizes = distances[rows, partners], np.where(exact == 0, np.abs(exact).max() or 1, np.abs(exact))[partners]
    assert (errors <= within * sizes).all()
    assert (errors <= np.maximum(10 * spectrum.error_estimates, 2e-13 * sizes)).all()
    assert warned or options.get("n") or (errors <= 1e-11 * sizes).all()
    return spectrum
