"""η and its zeros, against the explicit series for ω summed in high precision."""

import mpmath as mp
import numpy as np
import pytest

from explorer.core import InputError, optimal_matrix
from explorer.core.quadrature.optimal import eta, eta_zeros


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(120):
        yield


def series_terms(x, m):
    """c_k in η = Σ c_k / ((N + α − 1) … (N + α − k)), with N = m + 1."""
    N, x = m + 1, mp.mpf(x)
    return [
        2**m * mp.factorial(N) / (mp.factorial(k) * mp.factorial(N - 2 * k + 1) * (-4) ** k)
        * (x ** (N - 2 * k + 1) - (-1) ** (N + 1))
        for k in range(N // 2 + 1)
    ]  # fmt: skip


def true_eta(x, m, alpha):
    return mp.fsum(c / mp.ff(m + mp.mpf(alpha), k) for k, c in enumerate(series_terms(x, m)))


def true_zeros(x, m, r=2):
    """Cleared of its denominators, η is a polynomial in α."""
    numerator = np.array([mp.mpf(0)])
    for k, c in enumerate(series_terms(x, m)):
        numerator = np.polyadd(np.convolve(numerator, [1, m + 1 - k]), [c])
    roots = mp.polyroots(list(np.trim_zeros(numerator, "f"))[::-1], maxsteps=500, extraprec=200, asc=True)
    return sorted(float(z.real) for z in roots if abs(z.imag) < 1e-40 and -0.499 <= z.real <= r)


@pytest.mark.parametrize("m", [0, 1, 2, 7, 8, 20, 61, 120])
def test_values_keep_their_relative_accuracy_up_to_the_ends(m):
    for x in (-1 + 2e-16, -1 + 1e-9, -0.83, 0.37, 1 - 1e-12):
        for alpha in (-0.4, 0.0, 0.1 + 0.2 - 0.3, 1.0, 1.9, 20.0):
            assert eta(x, m, alpha) == pytest.approx(float(true_eta(x, m, alpha)), rel=1e-10, abs=0)


def test_the_series_is_the_definition():
    nodes = np.cos((2 * np.arange(6) + 1) * np.pi / 12)
    assert true_eta(0.3, 5, 0) == pytest.approx(2**5 * np.polynomial.Polynomial.fromroots(nodes).integ(lbnd=-1)(0.3))


@pytest.mark.parametrize("m", [1, 2, 3, 8, 9, 14, 20])
def test_every_zero_is_found(m):
    for x in [-0.999, 0.0, 1e-300, 0.999, *np.random.default_rng(m).uniform(-1, 1, 8)]:
        assert eta_zeros(x, m) == pytest.approx(true_zeros(x, m), abs=1e-11)


def test_zeros_up_to_a_large_r_and_on_the_edge():
    assert eta_zeros(0.9, 3, r=20) == pytest.approx(true_zeros(0.9, 3, r=20), abs=1e-10)
    assert eta_zeros(0.5, 1, r=1).tolist() == [1.0]
    assert eta_zeros(1, 9) == pytest.approx([0.5], abs=1e-14)


@pytest.mark.parametrize(("m", "start"), [(8, (-0.77, 0.2)), (9, (-0.81, 0.2))])
def test_close_pairs_and_double_zeros(m, start):
    slope = lambda x, alpha: mp.diff(lambda a: true_eta(x, m, a), alpha)  # noqa: E731
    x, alpha = map(float, mp.findroot([lambda x, a: true_eta(x, m, a), slope], start, tol=1e-50))
    assert -0.4 < alpha < 1.9
    assert len(eta_zeros(x, m)) >= 1
    assert eta_zeros(x, m) == pytest.approx(alpha, abs=1e-6)
    assert optimal_matrix([x], m).alphas == pytest.approx(alpha, abs=1e-6)

    sides = [(eta_zeros(x + shift, m), true_zeros(x + shift, m)) for shift in (-1e-11, 1e-11)]
    assert sorted(len(truth) for _, truth in sides) == [0, 2]
    for found, truth in sides:
        assert found == pytest.approx(truth, abs=1e-9)


@pytest.mark.parametrize("m", [3, 8, 9, 20])
def test_the_chosen_alpha_follows_the_rule(m):
    points = np.r_[np.linspace(-0.98, 0.97, 24), -1 + 1e-12, 1 - 1e-12]
    grid = np.linspace(-0.499, 2, 5000)
    for x, chosen in zip(points, optimal_matrix(points, m, alpha_b=0.25).alphas, strict=True):
        values = eta(x, m, grid)
        crossings = (grid[:-1] - values[:-1] * np.diff(grid) / np.diff(values))[values[:-1] * values[1:] < 0]
        least = np.abs(values).argmin()
        if len(crossings):
            assert chosen == pytest.approx(min(crossings, key=abs), abs=1e-5)
            assert true_eta(x, m, chosen - 1e-11) * true_eta(x, m, chosen + 1e-11) < 0
        elif least == 0:
            assert chosen == 0.25
        else:
            assert abs(true_eta(x, m, chosen)) <= abs(true_eta(x, m, grid[least]))


def test_where_alpha_makes_no_difference():
    assert not eta([-1, 1], 8, 0.3).any()
    assert eta_zeros(-1, 9).size == eta_zeros(1, 8).size == eta_zeros(0.2, 0).size == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: eta(1.5, 3, 0),
        lambda: eta(0, 201, 0),
        lambda: eta(0, 3, [0, -0.5]),
        lambda: eta([0, 0.1], 3, [0, 1, 2]),
        lambda: eta(np.zeros((10**4, 1)), 3, np.zeros(10**4)),
        lambda: eta_zeros([0, 1], 3),
        lambda: eta_zeros(0, 3, r=21),
    ],
)
def test_bad_input(call):
    with pytest.raises(InputError):
        call()
