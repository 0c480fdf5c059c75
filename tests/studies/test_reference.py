import numpy as np
import pytest
from scipy.special import erf, i0e, sici

from explorer.core import InputError
from explorer.studies.reference import reference

X = np.r_[np.random.default_rng(1).uniform(-1, 1, 200), -0.99999, 0.3, 0.31, 1]


@pytest.mark.parametrize(
    ("text", "antiderivative"),
    [
        ("x^20", lambda x: x**21 / 21),
        ("1/(1 + 25x^2)", lambda x: np.arctan(5 * x) / 5),
        ("sin(300x)", lambda x: -np.cos(300 * x) / 300),
        ("|x - 0.3|", lambda x: (x - 0.3) * abs(x - 0.3) / 2),
        ("step(x - 0.3)", lambda x: np.maximum(x - 0.3, 0)),
        ("sqrt(1 + x)", lambda x: (1 + x) ** 1.5 / 1.5),
        ("sqrt(|x - 0.3|)", lambda x: np.sign(x - 0.3) * abs(x - 0.3) ** 1.5 / 1.5),
        ("1 + exp(-((x - 0.31)/1e-6)^2)", lambda x: x + 1e-6 * np.sqrt(np.pi) / 2 * erf((x - 0.31) / 1e-6)),
        ("sin(x - 2)/(x - 2)", lambda x: sici(x - 2)[0]),
        ("sin(x)/x", lambda x: sici(x)[0]),
        ("1e-200 exp(x)", lambda x: 1e-200 * np.exp(x)),
        ("0", lambda x: 0 * x),
    ],
)
def test_the_reference_is_right_to_rounding(text, antiderivative):
    found = reference(text)
    assert np.abs(found(X) - (antiderivative(X) - antiderivative(-1.0))).max() <= 2e-15 * found.size
    assert found.doubt <= 2e-15 * found.size


@pytest.mark.parametrize(
    ("text", "total"), [("1/sqrt(1 - x^2)", np.pi), ("log(1 + x)", 2 * np.log(2) - 2), ("(1 - x)^-0.8", 5 * 2**0.2)]
)
def test_the_doubt_covers_the_error_at_a_singular_end(text, total):
    found = reference(text)
    assert found.singular_ends
    assert abs(found(np.array([1.0]))[0] - total) <= found.doubt < 0.1


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("1+1e4*exp(-1e9*cos(3x)^2)", 2 + 2e4 / 3 * np.pi * i0e(5e8)),
        ("exp(1e10 (sin(5x) - 1))", 2 / 5 * 2 * np.pi * i0e(1e10)),
        ("sech(1e7 (x^2 - 0.09))", 2 * np.pi / 6e6),
        ("exp(-((x + 0.9999)/1e-7)^2)", 1e-7 * np.sqrt(np.pi)),
        ("max(0, 1 - 1e8 |x - 0.123|)", 1e-8),
        ("1e-9/(1e-18 + (x - 0.2)^2)", np.arctan(0.8e9) + np.arctan(1.2e9)),
    ],
)
def test_no_pulse_is_stepped_over(text, total):
    assert reference(text)(np.array([1.0]))[0] == pytest.approx(total, rel=2e-7, abs=0)


def test_what_cannot_be_resolved_is_in_doubt():
    assert reference("sin(1e7 x)").doubt > 1e-4


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("1/x", "x = 0"),
        ("log(x)", "x = -0.99"),
        ("1/(x - 0.3)", "x = 0.3"),
        ("log(|x - 0.3|)", "x = 0.3"),
        ("1/(x^2 - 0.6x + 0.09)", "x = 0.3"),
        ("tan(2x)", "0.785398"),
        ("1/(1 + x)", "x = -1"),
        ("sqrt(0.9 - x)", "x = 0.9"),
        ("exp(1000x)", "x = 0.7"),
    ],
)
def test_a_function_that_is_not_finite_or_real_is_refused_with_the_place(text, where):
    with pytest.raises(InputError, match=where) as refusal:
        reference(text)
    assert refusal.value.argument == "f"
