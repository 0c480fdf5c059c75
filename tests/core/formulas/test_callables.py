import copy
import math
import pickle

import numpy as np
import pytest

from explorer.core.errors import InputError
from explorer.core.formulas import as_function, constant, formula


@pytest.mark.parametrize("text", ["x", "3", "sin(x)"])
@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 3)])
def test_the_shape_is_kept(text, shape):
    values = formula(text)(np.ones(shape, int))
    assert (values.shape, values.dtype) == (shape, float)


def test_variables_broadcast():
    assert formula("t", ("x", "t"))(np.zeros((3, 1)), [1, 2]).tolist() == [[1, 2]] * 3


def test_the_result_is_a_new_array():
    x = np.arange(3.0)
    formula("x")(x)[:] = 7
    assert x.tolist() == [0, 1, 2]


def test_undefined_values_pass_without_a_warning():
    np.testing.assert_equal(formula("1/sqrt(x)")([-1, 0, 4]), [np.nan, np.inf, 0.5])


def test_integers_do_not_overflow_or_truncate():
    assert formula("x^-1 + x^30")(np.array([10])) == pytest.approx(1e30)


def test_a_power_of_e_is_as_accurate_as_exp():
    assert formula("e^x")(700) == np.exp(700)


@pytest.mark.parametrize("points", [("a",), ([1j],), (1, 2), ()])
def test_bad_points(points):
    with pytest.raises(InputError):
        formula("x")(*points)


def test_copies_are_equal():
    f = formula("erf(k*x)", parameters={"k": 2})
    f(1)
    assert pickle.loads(pickle.dumps(f)) == copy.deepcopy(f) == f


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1/(1+25x^2)", r"\frac{1}{1 + 25 \, x^{2}}"),
        ("-(x-1)-(-2)^x", r"-(x - 1) - (-2)^{x}"),
        ("(x^2)^3", r"\left(x^{2}\right)^{3}"),
        ("x*2*3", r"x \cdot 2 \cdot 3"),
        ("2*(1/2)", r"2 \cdot \frac{1}{2}"),
        ("x/2*pi", r"\frac{x}{2} \, \pi"),
        ("2.5e-8^x", r"\left(2.5 \times 10^{-8}\right)^{x}"),
        ("besselj(0, |x|)", r"J_{0}\left(\left|x\right|\right)"),
    ],
)
def test_latex(text, latex):
    assert formula(text).latex == latex


@pytest.mark.parametrize(
    "given",
    ["cos(x)", formula("cos(x)"), np.cos, math.cos, lambda x: np.cos(x) + 0j, lambda x: math.cos(x) if x > -9 else 0],
)
@pytest.mark.parametrize("shape", [(), (1,), (2, 3)])
def test_any_kind_of_function(given, shape):
    x = np.arange(math.prod(shape), dtype=float).reshape(shape)
    values = as_function("f", given)(x)
    assert values.shape == shape
    np.testing.assert_allclose(values, np.cos(x), rtol=1e-15)


@pytest.mark.parametrize("given", [2, np.int8(2), "2", lambda x, t: 2])
def test_a_constant_function_fills_the_shape(given):
    assert as_function("f", given, ("x", "t"))([[0], [1]], [0, 1]).tolist() == [[2, 2], [2, 2]]


def test_a_reduction_is_not_taken_for_a_constant():
    assert as_function("f", lambda x: np.max(x))([1, 2]).tolist() == [1, 2]


def test_a_function_cannot_edit_the_points():
    def double(x):
        x *= 2
        return x

    x = np.array([1.0, 2.0])
    assert (as_function("f", double)(x).tolist(), x.tolist()) == ([2, 4], [1, 2])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("1/x", "not finite at x = 0"),
        ("sqrt(x)", "not real or not defined at x = -1"),
        (math.sqrt, "at x = -1"),
        (np.emath.sqrt, "not real at x = -1"),
        (lambda x, t: x, "TypeError"),
        (lambda x: None, "one number"),
        (lambda x: "1", "one number"),
        (lambda x: [1, 2], "one number"),
        (formula("x*t", ("x", "t")), "function of x"),
        ([1], "text, a number or a function"),
        (True, "real number"),
    ],
)
def test_a_bad_function_is_reported(given, message):
    with pytest.raises(InputError, match=message) as refusal:
        as_function("f", given)([1, 0, -1])
    assert refusal.value.argument == "f"


def test_constant():
    assert constant("b", "2*pi/L", {"L": 4}) == math.pi / 2
    assert constant("b", np.int64(3)) == 3
    for bad in ("x", "1/0", "1,5", None, math.inf):
        with pytest.raises(InputError):
            constant("b", bad)
