"""Complex equations and eigenproblems, against closed forms and published numbers."""

import numpy as np
import pytest

from explorer.core import InputError, eigenvalues, solve
from tests.core.solvers.equation_truth import found, solved


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("y' = iy", "y(0) = 1", (0, 20), "exp(1j*x)"),
        ("y'' = y", "y(0) = y'(0) = 1j", (0, 2), "1j*exp(x)"),
        ("i*y' + abs(y)^2*y = 0", "y(0) = 2", (0, 2), "2*exp(4j*x)"),
        ("y' = i*conj(y)", "y(0) = 1", (0, 1), "cosh(x) + 1j*sinh(x)"),
        ("y' = i*exp(-y)", "y(0) = 0", (0, 2), "log(1 + 1j*x)"),
        ("y' = i*sqrt(y)", "y(0) = 1", (0, 1), "(1 + 0.5j*x)^2"),
        ("y' = x^i", "y(1) = 1/(1 + i)", (1, 2), "x^(1 + 1j)/(1 + 1j)"),
        ("u'' + 2500*u = 0", "u(0) = 1, u'(1) = 50i*u(1)", (0, 1), "exp(50j*x)"),
        ("u'' + u = 0", "abs(u(0)) = 1, imag(u(0)) = 0, u'(0) = i", (0, 1), "exp(1j*x)"),
        ("u'' + u'/x = -2i*u", "u bounded at 0, u(1) = 1", (0, 1), "besselj(0, (1 + 1j)*x)/besselj(0, 1 + 1j)"),
        ("u'' + 4*u = delta(x)", "u'(-1) = -2i*u(-1), u'(1) = 2i*u(1)", (-1, 1), "exp(2j*abs(x))/4j"),
        ("u + int(exp(i*(x - s))*u(s), s, 0, 1) = 2*exp(i*x)", [], (0, 1), "exp(1j*x)"),
        ("u'' + i*u = (i - 25)*sin(5x)", "u(0) = 0, u(10) = sin(50)", (0, 10), "sin(5*x)"),
    ],
)
def test_solution(equation, conditions, domain, exact):
    solved(equation, conditions, domain, exact)


@pytest.mark.parametrize("k", [2j - 0.1, "-0.1 + 2i", np.complex128(2j - 0.1)])
def test_a_complex_parameter(k):
    y = solved("y' = k*y", "y(0) = 1", (0, 5), "exp((2j - 0.1)*x)", parameters={"k": k})
    assert y(1, derivative=1) == pytest.approx((2j - 0.1) * y(1))
    assert abs(y.residual(1)) < 1e-12
    assert list(y.error_estimates) == ["y"]


@pytest.mark.parametrize("guess", ["1/(x + 1.2i)", lambda x: 1 / (x + 1.2j), -0.7j])
def test_a_complex_guess(guess):
    solved("u'' = 2*u^3", "u(0) = 1/i, u(1) = 1/(1 + i)", (0, 1), "1/(x + 1j)", guess=guess)


def test_newtons_method_converges_quadratically_where_a_part_is_zero():
    u = solved("u'' + u = abs(u)^2*u", "u(0) = 1, u'(1) + i*u(1) = i", (0, 1), "1", guess=0.95)
    assert len(u.newton_history) < 10


def test_i_may_still_be_a_parameter_or_an_unknown():
    assert solved("u' = i*u", "u(0) = 1", (0, 1), "exp(2*x)", parameters={"i": 2})([1]).dtype == float
    assert solved("i' = -i", "i(0) = 1", (0, 1), "exp(-x)")([1]).dtype == float
    assert solved("u' = real(exp(i*x))", "u(0) = 0", (0, 1), "sin(x)")([1]).dtype == float


def test_eigenvalues():
    walls = "u(±1) = 0, u'(±1) = 0"
    orr_sommerfeld = "(u'''' - 2*u'' + u)/(10000*i) = (1 - x^2 - lambda)*(u'' - u) + 2*u"
    found(orr_sommerfeld, walls, (-1, 1), [0.23752648882047 + 0.00373967062298j], near=0.24)  # Kirchner's digits
    exact = np.sqrt(1j) * np.array([1, 3, 5])
    found("-u'' + c*x^2*u = lambda*u", "u(±9) = 0", (-9, 9), exact, near="lowest", parameters={"c": 1j})
    found("u = lambda*int(i*exp(i*(x - s))*u(s), s, 0, 1)", [], (0, 1), [-1j])


def test_real_eigenvalues_keep_their_complex_eigenfunctions():
    bloch = eigenvalues("-u'' = lambda*u", "u(1) = exp(i)*u(0), u'(1) = exp(i)*u'(0)", (0, 1), count=2)
    assert bloch.values.dtype == float
    assert bloch.values == pytest.approx([1, (2 * np.pi - 1) ** 2], rel=1e-12)
    assert bloch.functions[0](0.5) / bloch.functions[0](0) == pytest.approx(np.exp(0.5j))


@pytest.mark.parametrize(
    ("equation", "conditions", "words"),
    [
        ("u' = where(u < 1, i, 0)", "u(0) = 0", "needs a real number"),
        ("u'' = i*u", "u(0) = 1", "needs 2 conditions, not 1"),
        ("u'' = i*u", "u(0) = 1, abs(u(1)) = 1", "a complex one counts as two"),
    ],
)
def test_refusal(equation, conditions, words):
    with pytest.raises(InputError, match=words):
        solve(equation, conditions, (0, 1))


@pytest.mark.parametrize(
    ("potential", "end", "q"),
    [
        ("-(6 + 2i)*sech(x)^2", 9, lambda x: -(6 + 2j) / np.cosh(x) ** 2),
        ("1000i*(x + x^2/5)", 1, lambda x: 1000j * (x + x**2 / 5)),
    ],
)
def test_the_lowest_may_lie_deep_in_a_well_or_far_from_the_real_axis(potential, end, q):
    """Against Galerkin's method in sines."""
    (t, w), k = np.polynomial.legendre.leggauss(500), np.arange(1, 201) * np.pi / 2
    sines = np.sin(np.outer(k, 1 + t))
    values = np.sort(np.linalg.eigvals(np.diag((k / end) ** 2) + (sines * w * q(end * t)) @ sines.T))
    found = eigenvalues(f"-u'' + {potential}*u = lambda*u", f"u(±{end}) = 0", (-end, end), count=3, near="lowest")
    assert found.values == pytest.approx(values[:3], rel=1e-6)
