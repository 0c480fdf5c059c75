"""`eigenvalues`, against closed forms and the roots of characteristic equations."""

import numpy as np
import pytest
from numpy import pi
from scipy.optimize import brentq
from scipy.special import jn_zeros, mathieu_b

from explorer.core import AccuracyWarning, InputError, SolveError, eigenvalues
from tests.core.solvers.equation_truth import cases, found

K = np.arange(1, 41)
FIXED, RING = "u(0) = 0, u(pi) = 0", "u(0) = u(pi), u'(0) = u'(pi)"
BOTH_FIXED = FIXED + ", v(0) = 0, v(pi) = 0"
X = np.linspace(0, pi, 101)


@pytest.mark.parametrize("case", cases("eigen"), ids=lambda case: case["id"])
def test_the_catalogue(case):
    found(case["equation"], case["conditions"], case["domain"], case["eigenvalues"])


@pytest.mark.parametrize(
    ("equation", "conditions", "exact", "near"),
    [
        ("-u'' = lambda*u", FIXED, K**2, 0),
        ("-u'' = lambda*u", FIXED, [99**2, 100**2, 101**2], 1e4),
        ("-u'' - 100*u = lambda*u", FIXED, [0, -19, 21, -36], 0),
        ("-u'' - 100*u = lambda*u", FIXED, K[:4] ** 2 - 100, "lowest"),
        ("-u'' + 50*cos(2*x)*u = lambda*u", FIXED, mathieu_b(K[:4], 25), "lowest"),
        ("-u'' = lambda*u", RING, [0, 4, 4, 16, 16], 0),
        ("-u'' + u' = lambda*u", RING, [0, 4 + 2j, 4 - 2j], 0),
        ("u' = lambda*u", "u(0) = u(pi)", [50j, 48j, 52j], 50j),
        ("-u'' + 50*u' = lambda*u", FIXED, K[:4] ** 2 + 625, 0),
        ("u'''' + lambda*u'' = 0", FIXED + ", u''(0) = 0, u''(pi) = 0", K[:4] ** 2, 0),
        ("-u'' = lambda*u", "u'(0) = -100*u(0), u(pi) = 0", [-1e4], "lowest"),
        ("-u'' + v = lambda*u; -v'' + u = lambda*v", BOTH_FIXED, [0, 2, 3, 5], 0),
        ("-u'' + 3*v = lambda*u; -v'' - 3*u = lambda*v", BOTH_FIXED, [1 + 3j, 1 - 3j], 0),
        ("u = lambda*int(min(x, s)*u(s), s, 0, pi)", [], (K[:4] - 0.5) ** 2, 0),
        ("-(x*u')' = lambda*x*u", "u'(0) = 0, u(pi) = 0", (jn_zeros(0, 4) / pi) ** 2, 0),
        ("-u'' + 0.75/(pi - x)^2*u = lambda*u", FIXED, (jn_zeros(1, 3) / pi) ** 2, 0),
    ],
)
def test_spectra(equation, conditions, exact, near):
    found(equation, conditions, (0, pi), exact, near=near)


def test_a_free_beam_has_zero_twice():
    free = "u''(0) = u'''(0) = u''(1) = u'''(1) = 0"
    found("u'''' = lambda*u", free, (0, 1), [0, 0, brentq(lambda k: np.cos(k) * np.cosh(k) - 1, 4, 5, xtol=1e-15) ** 4])


def test_a_double_eigenvalue_with_one_eigenfunction_has_half_the_digits():
    found("-u'' = lambda*u", "u(0) = 0, int(u(s), s, 0, pi) = 0", (0, pi), [4, 4, 16, 16], 1e-6)


def test_lambda_in_a_condition():
    roots = [brentq(lambda k: np.cos(k) - k * np.sin(k), j * pi, j * pi + 1.57, xtol=1e-15) for j in range(4)]
    found("-u'' = lambda*u", "u(0) = 0, u'(1) = lambda*u(1)", (0, 1), np.square(roots))


def test_eigenfunctions_with_an_infinite_slope():
    found("-((1 - x^2)*u')' + u/(1 - x^2) = lambda*u", "u(-1) = 0, u(1) = 0", (-1, 1), [2, 6, 12], 1e-10)


def test_quantum_wells():
    found("-u'' - 2/x*u = lambda*u", "u(0) = 0, u(200) = 0", (0, 200), -1 / K[:3] ** 2, near="lowest")
    found("-u'' + x^2*u = lambda*u", "u(-1000) = 0, u(1000) = 0", (-1000, 1000), [1, 3, 5])
    two = "-1e-6*u'' + min((x - 0.5)^2, 4*(x + 0.5)^2)*u = lambda*u"
    found(two, "u(-1) = 0, u(1) = 0", (-1, 1), [1e-3, 2e-3, 3e-3, 5e-3, 6e-3])


def test_a_narrow_barrier_is_not_missed():
    c, w, height = 0.25, 2.0**-17, 1e6

    def end_value(value):
        state = np.array([0, 1])
        for length, potential in (c, 0), (w, height), (1 - c - w, 0):
            k = np.sqrt(complex(value - potential))
            cos, sin = np.cos(k * length), np.sin(k * length)
            state = np.array([[cos, sin / k], [-k * sin, cos]]).real @ state
        return state[0]

    exact = [brentq(end_value, *bracket, xtol=1e-14) for bracket in ((10, 39), (40, 88))]
    found(f"-u'' + {height}*({c} < x < {c + w})*u = lambda*u", "u(0) = 0, u(1) = 0", (0, 1), exact)


@pytest.mark.parametrize(("L", "A"), [(1e-15, 1e-40), (1e8, 1e20)])
def test_nothing_depends_on_units(L, A):
    found(f"-{A}*u'' = lambda*u", f"u'(0) = 0, u'({L}) = 0", (0, L), A * (pi / L * np.arange(4)) ** 2)
    well, ends = f"-{A}*u'' + {A}*x^2/{L}^4*u = lambda*u", f"u(-10*{L}) = 0, u(10*{L}) = 0"
    found(well, ends, (-10 * L, 10 * L), A / L**2 * np.array([1, 3, 5]), near="lowest")


@pytest.mark.parametrize(("alpha", "n", "within"), [(-0.499, None, 1e-12), (10, None, 1e-11), (0, 10, 1e-4)])
def test_other_nodes(alpha, n, within):
    found("-u'' = lambda*u", FIXED, (0, pi), [1, 4, 9], within, alpha=alpha, n=n)


def test_eigenfunctions_are_one_at_their_first_peak():
    spectrum = eigenvalues("-u'' = lambda*u", FIXED, (0, pi), count=3, near=5)
    assert spectrum.values.dtype == float
    for k, function in zip([2, 1, 3], spectrum.functions, strict=True):
        assert np.abs(function(X) - np.sin(k * X)).max() < 1e-12
        assert np.abs(function(X, derivative=1) - k * np.cos(k * X)).max() < 1e-11
        assert np.abs(function.residual(X)).max() < 1e-11
    assert repr(spectrum).startswith("<Spectrum 4, 1, 9:")
    assert r"\lambda_{3} = 9" in spectrum._repr_latex_()


def test_complex_and_multiple_eigenfunctions():
    spectrum = eigenvalues("u' = lambda*u", "u(0) = u(pi)", (0, pi), count=3)
    assert spectrum.values == pytest.approx([0, 2j, -2j], abs=1e-13)
    wave = spectrum.functions[1]
    assert wave(X) / wave(0) == pytest.approx(np.exp(2j * X), abs=1e-12)
    _, one, other = eigenvalues("-u'' = lambda*u", RING, (0, pi), count=3).functions
    assert one(X) ** 2 + other(X) ** 2 == pytest.approx(1, abs=1e-11)  # a sine and a cosine


def test_a_short_spectrum_warns():
    with pytest.warns(AccuracyWarning, match="Only 1 of the 6"):
        assert eigenvalues("u = lambda*int(x*s*u(s), s, 0, 1)", [], (0, 1)).values == pytest.approx([3], 1e-13)


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "error", "words"),
    [
        ("u'' = lambda*u", "u(pi) = 0, u'(pi) = 0", {}, SolveError, "no eigenvalues"),
        ("u = lambda*int(u(s), s, 0, x)", [], {}, SolveError, "no eigenvalues"),
        ("-u'' = lambda*u", "u(0) = u(pi), u'(0) = -u'(pi)", {}, SolveError, "every lambda"),
        ("u'' = lambda*u", FIXED, {"near": "lowest"}, SolveError, "no lowest"),
        ("-u'' = lambda*u", FIXED, {"near": 1e18}, SolveError, "more work"),
        ("-u'' = lambda*u", "u(0) = 1, u(pi) = 0", {}, InputError, "homogeneous"),
        ("-u'' = lambda^2*u", FIXED, {}, InputError, "linearly"),
        ("-u'' = lambda*u^3", FIXED, {}, InputError, "nonlinear"),
        ("-u'' = u", FIXED, {}, InputError, "needs lambda"),
        ("-u'' = lambda*u", FIXED, {"count": 10**6}, InputError, "count must"),
        ("-u'' = lambda*u", FIXED, {"near": "highest"}, InputError, "near must"),
    ],
)
def test_refusals(equation, conditions, options, error, words):
    with pytest.raises(error, match=words):
        eigenvalues(equation, conditions, (0, pi), **options)


@pytest.mark.parametrize(
    ("equation", "conditions", "real"),
    [
        ("u' = lambda*u", "u(0) = u(1)", 0),
        ("u' + (3 + 5*cos(2*pi*x))*u = lambda*u", "u(0) = u(1)", 3),
        ("u' = lambda*u; v' + v = lambda*v", "u(0) = u(1), v(0) = v(1)", 0),
    ],
)
def test_ties_for_lowest_go_by_the_imaginary_part(equation, conditions, real):
    values = eigenvalues(equation, conditions, (0, 1), near="lowest").values
    assert values == pytest.approx(real + 2j * pi * np.array([0, 1, -1, 2, -2, 3]), abs=1e-10)
