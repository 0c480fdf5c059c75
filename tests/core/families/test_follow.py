import pickle

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from explorer.core import AccuracyWarning, InputError, SolveError, follow, table

ENDS = ["u(0) = 0", "u(1) = 0"]
BRATU = "u'' + c*exp(u) = 0", ENDS, (0, 1)
THETA = brentq(lambda z: z * np.tanh(z) - 1, 1, 2, xtol=1e-15)
FOLD = 8 * (THETA / np.cosh(THETA)) ** 2


def bratu_peaks(c):
    roots = [brentq(lambda z: 8 * (z / np.cosh(z)) ** 2 - c, *ends, xtol=1e-15) for ends in ((0, THETA), (THETA, 30))]
    return 2 * np.log(np.cosh(roots))


@pytest.fixture(scope="module")
def bratu():
    return follow(*BRATU, parameter="c", span=(1, 4), report={"peak": "u(0.5)", "top": lambda u: u(0.5)})


def test_bratu_has_its_fold_and_both_solutions(bratu):
    assert abs(bratu.folds[0] - FOLD) < 1e-13 and bratu.fold_errors[0] < 1e-12 and len(bratu.folds) == 1
    for c in 1, 2.5, FOLD - 1e-6:
        assert [u(0.5) for u in bratu.at(c)] == pytest.approx(bratu_peaks(c), abs=1e-10)
    assert bratu.at(3.6) == [] and len(bratu.at(bratu.folds[0])) == 1
    with pytest.raises(InputError, match="value"):
        bratu.at(5)


def test_every_point_of_the_table_lies_on_the_branch(bratu):
    columns = bratu.table
    z = np.arccosh(np.exp(columns["peak"] / 2))
    assert columns["c"] == pytest.approx(8 * (z / np.cosh(z)) ** 2, rel=1e-11)
    assert columns["top"] == pytest.approx(columns["peak"], rel=1e-14) and (np.diff(columns["peak"]) > 0).all()
    assert columns["c"][columns["fold"]].tolist() == bratu.folds and columns["c"][[0, -1]].tolist() == [1, 1]


def test_a_jump_that_moves_with_the_parameter():
    """Up to a, u = 2 log(k / (2 cosh(k (x − s)))) with cosh(ks) = k/2. Beyond a it is straight."""

    def place(k):
        def miss(a):
            z = k * a - np.arccosh(k / 2)
            return np.log(k / (2 * np.cosh(z))) - k * np.tanh(z) * (1 - a)

        return brentq(miss, 0.2, 0.8, xtol=1e-15)

    branch = follow("u'' + 8*step(a - x)*exp(u) = 0", ENDS, (0, 1), parameter="a", span=(0.37, 0.5))
    assert branch.folds == pytest.approx([-minimize_scalar(lambda k: -place(k), (2.5, 3.5, 6)).fun], abs=1e-12)


def test_a_branch_ends_where_its_table_does():
    line = {"f": table([0, 0.05], [1, 1])}
    with pytest.warns(AccuracyWarning, match=r"not followed beyond c = 0\.[34].*f is needed at 0\.05"):
        follow("u'' + c*f(u) = 0", ENDS, (0, 1), parameter="c", span=(0.3, 1), parameters=line)


def test_two_folds_near_a_cusp_are_not_stepped_over():
    branch = follow("u' = 0", "u(0)^3 - 0.0003*u(0) = c", (0, 1), parameter="c", span=(-1, 1), guess=-1)
    assert branch.folds == pytest.approx([2e-6, -2e-6], abs=1e-15)


def test_an_isola_closes():
    branch = follow(
        "u' = 0", "(u(0) - 2)^2 + c^2 = 1", (0, 1), parameter="c", span=(-2, 2), parameters={"c": 0}, guess=3
    )
    assert branch.is_closed and branch.folds == pytest.approx([1, -1], abs=1e-13)
    assert [u(0) for u in branch.at(0)] == pytest.approx([3, 1])


def test_a_length_and_a_formula_follow_the_parameter():
    problem = "u'' + k*exp(u) = 0", ["u(0) = 0", "u(L) = 0"], (0, "L")
    branch = follow(*problem, parameter="L", span=(1.45, 2), parameters={"k": "L"})
    assert branch.folds == pytest.approx([FOLD ** (1 / 3)], abs=1e-13)


def test_a_crossing_branch_is_reported_and_not_taken():
    branch = follow("u'' + c*sin(u) = 0", ENDS, (0, 1), parameter="c", span=(8, 12))
    assert branch.bifurcations == pytest.approx([np.pi**2], abs=1e-7) and not branch.folds
    assert branch.solutions[-1](0.5) == 0


def test_a_system_on_several_pieces_has_the_fold_and_no_false_crossing():
    equations = ["u'' + c*exp(u) = 0", "1e-3*v'' = v - u"]
    branch = follow(equations, [*ENDS, "v(0) = 1", "v(1) = v(0)"], (0, 1), parameter="c", span=(3.2, 4))
    assert branch.folds == pytest.approx([FOLD], abs=1e-12) and not branch.bifurcations


def test_a_branch_that_passes_close_by_is_not_jumped_to():
    branch = follow("u' = 0", "u(0)^3 - c*u(0) = 1e-7", (0, 1), parameter="c", span=(-1, 1))
    assert branch.solutions[-1](0) == pytest.approx(1) and not branch.bifurcations


def test_the_falkner_skan_fold_on_an_infinite_interval():
    problem = "f''' + f*f'' + b*(1 - f'^2) = 0", ["f(0) = 0", "f'(0) = 0", "f'(inf) = 1"], (0, np.inf)
    branch = follow(*problem, parameter="b", span=(-0.19, -0.25), report="f''(0)", tol=1e-10)
    assert branch.folds == pytest.approx([-0.198837735], abs=1e-9)  # where the wall's shear vanishes
    assert abs(branch.table["f''(0)"][branch.fold_indices[0]]) < 1e-6


def test_a_branch_that_runs_off_says_so():
    with pytest.warns(AccuracyWarning, match="beyond c = 9.869.*grows"):
        follow("u'' + c*u = 1", ENDS, (0, 1), parameter="c", span=(0, 20), parameters={"c": 0}, tol=1e-8)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"span": (1, 1)}, "span"),
        ({"span": 3}, "span"),
        ({"parameter": "d", "parameters": {"c": 1}}, "Nothing .* depends on d"),
        ({"report": "u"}, "no single number"),
        ({"report": "v(0)"}, "In the report"),
        ({"find": {"c": 1}}, "both"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        follow(*BRATU, **({"parameter": "c", "span": (1, 2)} | changes))


def test_a_start_without_a_solution_says_how_to_start_elsewhere():
    with pytest.raises(SolveError, match=r"no first solution, at c = 0\. To start elsewhere"):
        follow("u'' = c*u + 1", ["u'(0) = 0", "u'(1) = 0"], (0, 1), parameter="c", span=(0, 1))


def test_a_branch_can_be_pickled():
    branch = follow("u'' = -c", "u(0) = 0, u(1) = 0", (0, 1), parameter="c", span=(1, 2))
    (u,) = pickle.loads(pickle.dumps(branch)).at(1.234)
    assert abs(u(0.5) - 1.234 / 8) < 1e-13
