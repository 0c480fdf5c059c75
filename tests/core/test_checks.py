import threading

import numpy as np
import pytest

from explorer.core import AccuracyWarning, InputError, checks
from explorer.core.errors import collect_warnings, warn_accuracy


@pytest.mark.parametrize("value", [3, 3.0, np.int8(3), np.float32(3), np.array(3)])
def test_any_spelling_of_a_whole_number_is_accepted(value):
    assert checks.integer("n", value, 0, 5) == 3


@pytest.mark.parametrize("value", [-1, 6, 2.5, "3", None, True, np.nan, np.inf, [3], 3j, 10**5000], ids=range(11))
def test_a_refusal_names_the_argument_and_the_range(value):
    with pytest.raises(InputError, match="n must be a whole number from 0 to 5, not ") as refusal:
        checks.integer("n", value, 0, 5)
    assert refusal.value.argument == "n"


@pytest.mark.parametrize("value", [(1, 1), (2, 1), (0, np.inf), (-1e308, 1e308), (0, 1, 2), "01", None, ("0", "1")])
def test_a_domain_is_two_finite_ascending_numbers(value):
    with pytest.raises(InputError, match="domain"):
        checks.domain(value)


def test_points_may_miss_the_domain_only_by_rounding():
    assert checks.points("x", [0, 0.1 + 0.2], (0, 0.3)).tolist() == [0, 0.3]
    with pytest.raises(InputError, match=r"0\.3001"):
        checks.points("x", [0.3001], (0, 0.3))


@pytest.mark.parametrize("value", [[1, [2]], ["1"], [1j], [np.nan], range(10**12), {1, 2}], ids=range(6))
def test_arrays_hold_finite_reals_in_bounded_number(value):
    with pytest.raises(InputError, match="x must be"):
        checks.reals("x", value)


def test_collected_warnings_stay_in_their_own_thread():
    with collect_warnings() as messages, pytest.warns(AccuracyWarning, match="theirs"):
        other = threading.Thread(target=warn_accuracy, args=["theirs"])
        other.start()
        other.join()
        warn_accuracy("ours")
    assert messages == ["ours"]
