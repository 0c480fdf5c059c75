import numpy as np
import pytest

from explorer.core import InputError
from explorer.course import check
from explorer.course.exercises import EXERCISES
from explorer.course.feedback import Mistake, Question, expect

NONSENSE = [None, "text", 0.123, np.nan, 1j, [], [[1], [2, 3]], np.ones((2, 3, 4)), {"a": 1}, (1, 2), print]
QUESTIONS = [name for name, judge in EXERCISES.items() if isinstance(judge, Question)]


@pytest.mark.parametrize("exercise", EXERCISES)
def test_an_untouched_exercise_is_not_attempted(exercise):
    def attempt(*_):
        raise NotImplementedError

    verdict = check(exercise, ... if exercise in QUESTIONS else attempt)
    assert verdict.status == "unattempted" and not verdict


@pytest.mark.parametrize("exercise", EXERCISES)
def test_nonsense_is_described_and_not_blamed_on_a_crash(exercise):
    for value in NONSENSE:
        verdict = check(exercise, value if exercise in QUESTIONS else lambda *_, value=value: value)
        assert verdict.status == "wrong" and verdict.message and "raised" not in verdict.message, value


@pytest.mark.parametrize("exercise", QUESTIONS)
def test_each_foreseen_wrong_prediction_gets_its_own_explanation(exercise):
    question = EXERCISES[exercise]
    assert check(exercise, question.answer)
    assert {wrong: check(exercise, wrong).message for wrong in question.mistakes} == question.mistakes


def test_a_prediction_may_be_written_in_any_natural_way():
    assert check("4.3", " Worse ") and check("5.1", {34, 10, 22}) and check("5.1", np.array([10.0, 22, 34]))
    assert check("1.1", np.int64(70)) and check("5.3", 13 / 9)
    assert "without quotes" in check("1.1", "70").message
    assert "'better', 'same', 'worse'" in check("4.3", "bad").message


def test_a_crash_is_reported_with_its_line():
    def lebesgue(x, t):
        return x[len(x)]

    assert "IndexError at the line “return x[len(x)]”" in check("1.3", lebesgue).message


def test_a_result_in_place_of_the_function_is_explained():
    assert "without brackets" in check("1.3", 2.9).message


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match="exercise"):
        check("1.9", print)


def test_a_message_stays_text():
    def attempt(*_):
        raise ValueError("<script>")

    assert "<script>" not in check("1.3", attempt)._repr_html_()


@pytest.mark.parametrize(
    ("slip", "feedback"),
    [
        (np.negative, "sign is wrong"),
        (np.transpose, "transpose"),
        (np.flip, "reverse order"),
        (lambda a: a / 2, "0.5 times"),
        (lambda a: a + 3, "same amount, 3"),
        (lambda a: a + 1j, "complex"),
        (np.ravel, r"shape \(4,\), but should be an array of shape \(2, 2\)"),
        (np.square, "the hint"),
    ],
)
def test_common_slips_are_recognised_in_any_exercise(slip, feedback):
    truth = np.array([[1.0, 2.0], [4.0, 8.0]])
    with pytest.raises(Mistake, match=feedback):
        expect(slip(truth), truth, "Here", "the hint")
