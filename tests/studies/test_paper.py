import mpmath as mp
import numpy as np
import pytest

from explorer.core import InputError, gauss_rule
from explorer.core.progress import observing
from explorer.studies.paper.example_1 import example_1
from explorer.studies.paper.example_2 import example_2
from explorer.studies.paper.example_3 import example_3, table_1
from explorer.studies.paper.grids import alpha_list, degree_list
from explorer.studies.paper.quadratures import FORMS, node_errors
from explorer.studies.paper.timings import timings

ALPHAS = "-0.4(0.1)1"


def test_example_1_has_the_printed_condition_numbers():
    result = example_1(10, 14, ALPHAS)
    assert result.conditions[[-1, 0]].round(2).tolist() == [35.27, 42.87]
    assert (np.diff(result.conditions) < 0).all()
    assert max(result.errors[form].max() for form in FORMS) < 3e-13


def test_example_1_is_as_accurate_as_its_weaker_part():
    for n, m in (4, 14), (10, 3):
        errors = example_1(n, m, [0.5]).errors
        assert 1e-9 < errors["barycentric"][0] < 1e-3
        assert errors["basis"] == pytest.approx(errors["barycentric"], rel=1e-4, abs=0)


def test_example_2_has_more_digits_than_the_paper_claims():
    result = example_2("6, 7, 9", ALPHAS)
    assert result.digits("hadamard")[-1].min() > 7
    assert result.digits("exact")[-1].min() > 9
    assert (np.diff(result.errors["hadamard"], axis=0) < 0).all()


def test_table_1_is_met_and_bettered():
    errors = table_1("8, 10, 12, 14", 0, optimal=True).errors
    assert errors["hadamard"][:3] == pytest.approx([3.303e-7, 1.596e-9, 5.145e-12], rel=0.02, abs=0)
    assert errors["hadamard"][3] < 1e-13
    assert (errors["hadamard"][:2] > 40 * errors["exact"][:2]).all()


def test_figure_10_has_a_row_for_each_point():
    x, t, exact, computed, error = np.transpose(list(example_3(8, 0, "hadamard", True).rows()))
    assert len(x) == 100 * 100
    assert exact == pytest.approx(np.exp(-t) * np.sin(np.pi * x), abs=1e-15)
    assert (error == abs(exact - computed)).all()
    assert error[t == 1].max() == pytest.approx(3.303e-7, rel=1e-3)


def test_the_errors_at_the_nodes_match_mpmath():
    result, nodes = node_errors("1/(1 + 25x^2)", [6], [0, 1.5], highlight=1), gauss_rule(6, 1.5).nodes
    assert result.chosen == 1
    with mp.workdps(30):
        x = [mp.mpf(node) for node in nodes]
        powers = mp.lu_solve([[z**k for k in range(7)] for z in x], [1 / (1 + 25 * z**2) for z in x])
        interpolated = [sum(c * (z ** (k + 1) + (-1) ** k) / (k + 1) for k, c in enumerate(powers)) for z in x]
        truth = [float(abs(p - (mp.atan(5 * z) + mp.atan(5)) / 5)) for p, z in zip(interpolated, x, strict=True)]
    for form in FORMS:
        assert result.errors[6, form][1] == pytest.approx(truth, abs=1e-14)


def test_a_polynomial_is_integrated_to_the_rounding_level():
    result = node_errors("x^20", [20], "-0.25(0.25)2")
    assert 1e-16 < result.rounding < 3e-16
    assert max(result.worst(20, form).max() for form in FORMS) < 10 * result.rounding


def test_timings_report_their_progress_and_their_collisions():
    fractions, partials = [], []
    with observing(lambda fraction, partial: (fractions.append(fraction), partials.append(partial))):
        result = timings("Algorithm 1", "3, 4", "0, 1", runs=2)
    assert result.collisions == ((4, 1.0),)
    assert all((seconds > 0).all() for seconds in result.seconds.values())
    assert [len(list(partial.rows())) for partial in partials if partial] == [2, 4]
    assert [fraction for fraction in fractions if fraction][-1] == 1
    assert timings("Algorithm 1 with one more point", "4, 10", [1], runs=1).collisions == ((10, 1.0),)


def test_timings_that_would_take_long_are_refused():
    with pytest.raises(InputError, match="fewer runs"):
        timings("Algorithm 3", "190(1)200", ALPHAS, runs=100)


def test_lists_are_read_in_the_papers_and_in_matlabs_notation():
    assert degree_list("[80; 20 (20) 60, 20]") == degree_list("80:-20:20") == degree_list([20, 40, 60, 80.0])
    assert alpha_list("−0.4(0.1)1") == tuple(k / 10 for k in range(-4, 11))


@pytest.mark.parametrize("text", ["", "0", "2.5", "201", "1(1)13", "1(0)5", "5(1)1", "1(1e-99)2", "8, n", "²", "1e99"])
def test_a_bad_list_is_refused_by_name(text):
    with pytest.raises(InputError) as refusal:
        degree_list(text)
    assert refusal.value.argument == "degrees"
