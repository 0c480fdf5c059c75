import numpy as np
import pytest
from numpy.polynomial import polynomial
from numpy.testing import assert_allclose

from explorer.studies import exact_polynomials as exact


def with_roots(*roots):
    p = np.array([1], dtype=object)
    for root in roots:
        factor = [-root, 1] if isinstance(root, int) else [int(root.real**2 + root.imag**2), int(-2 * root.real), 1]
        p = np.convolve(p, np.array(factor, dtype=object))
    return p.tolist()


@pytest.mark.parametrize(
    ("roots", "expected"),
    [
        ((), True),
        ((1, 1, 2 + 9j), True),
        ((1, 0), False),
        ((3, 2j), False),
        ((5, 4, -1 + 30j), False),  # its coefficients alternate all the same
        ((1, -1), False),
    ],
)
def test_routh(roots, expected):
    p = with_roots(*roots)
    assert exact.all_roots_on_the_right(p) == exact.all_roots_on_the_right([-c for c in p] + [0]) == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_polynomial_dips_below_zero_just_when_a_positive_root_has_odd_multiplicity(seed):
    rng = np.random.default_rng(seed)
    counts = dict(zip((-2, 0, 1, 3, 4, 2 + 1j), rng.choice([0, 0, 1, 2, 2, 3], 6), strict=True))
    p = with_roots(*(root for root, count in counts.items() for _ in range(count)))
    assert exact.never_negative(p) == all(counts[root] % 2 == 0 for root in (1, 3, 4))
    assert not exact.never_negative([-c for c in p])


def test_the_zero_polynomial_is_never_negative():
    assert exact.never_negative([0, 0])


def test_squared_modulus():
    p = [3, -1, 4, 2]
    assert polynomial.polyval(25, exact.squared_modulus(p)) == pytest.approx(abs(polynomial.polyval(5j, p)) ** 2)


def test_roots_of_wilkinsons_polynomial_and_repeated_roots():
    assert_allclose(exact.roots(with_roots(*range(1, 26))), range(1, 26), rtol=1e-15)
    assert_allclose(exact.roots(with_roots(4, 4)), [4, 4], rtol=1e-9)
    assert exact.roots([7, 0]).size == 0
