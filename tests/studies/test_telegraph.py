from dataclasses import replace

import numpy as np
import pytest

from explorer.core import SolveError, solve_telegraph
from explorer.studies.telegraph import CASES, EXAMPLE_3, Case, telegraph
from tests.core.solvers.telegraph_truth import shaken


def test_example_3_converges_through_the_errors_of_table_1():
    result = telegraph(EXAMPLE_3, 8, repeated="hadamard")
    degrees, errors = result.convergence.degrees, result.convergence.errors
    assert (result.exact_fits, result.digits) == (True, 6)
    assert result.error == errors["hadamard"][degrees == 8]
    assert errors["hadamard"][3:5] == pytest.approx([3.303e-7, 1.596e-9], rel=0.03, abs=0)
    assert errors["exact"][-1] < 1e-12


@pytest.mark.parametrize(
    ("name", "digits"), [("Travelling pulse", 11), ("Distortionless line", 11), ("Plucked string", 3)]
)
def test_the_examples_match_dalemberts_solutions(name, digits):
    result = telegraph(CASES[name], None)
    assert result.exact_fits
    assert result.digits >= digits
    assert bool(result.solution.cautions) == (digits < 11)


def test_without_an_exact_solution_errors_are_measured_by_the_adaptive_one():
    result = telegraph(Case(left="sin(pi t)^8"), 16)
    solution, (_, exact) = result.solution, shaken(lambda t: np.sin(np.pi * t) ** 8)
    assert result.exact is None
    assert result.error == pytest.approx(np.abs(solution.u - exact(solution.x, solution.t[:, None])).max(), rel=1e-6)
    assert result.error <= result.worst <= 3 * result.error


def test_a_wrong_exact_solution_is_not_believed():
    result = telegraph(replace(EXAMPLE_3, exact="1.000001 exp(-t) sin(pi x)"), 12)
    assert not result.exact_fits
    assert result.error < 1e-11


@pytest.mark.parametrize(
    ("exact", "fits"),
    [
        ("step(t - x)", True),
        ("step(t - 2x)", False),
        ("step(t - 1.05x)", False),
        ("step(t - 0.9x)", False),
        ("step(t - x) (1 + 0.001 x (t - x))", False),
        ("step(t - x) + step(0.02 - |x - 0.8|) step(0.02 - |t - 0.3|)", False),
    ],
)
def test_beside_a_jump_only_the_right_solution_is_believed(exact, fits):
    assert telegraph(Case(left="step(t)", time="0.9", exact=exact), None).exact_fits == fits


@pytest.mark.parametrize(("change", "fits"), [({}, True), ({"b2": "1"}, False), ({"v0": "0"}, False)])
def test_an_exact_solution_is_checked_even_where_the_adaptive_solver_fails(change, fits, monkeypatch):
    def only_polynomials(*, n, **arguments):
        if n is None:
            raise SolveError("Not one digit of the answer could be trusted.")
        return solve_telegraph(n=n, **arguments)

    monkeypatch.setattr("explorer.studies.telegraph.solve_telegraph", only_polynomials)
    case = replace(EXAMPLE_3, time="0.731", **change)  # a time of its own, since results are remembered
    assert telegraph(case, 4).exact_fits == fits
