"""Questions about polynomials with whole coefficients, lowest power first, answered without rounding."""

import math
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import numpy as np
from numpy.typing import NDArray

from explorer.core.errors import SolveError

Polynomial = list[int]
Complex = NDArray[np.complex128]

_BITS = 90  # behind the binary point, of the points at which polynomials are evaluated


def reduced(p: Sequence[int]) -> Polynomial:
    """p without leading zeros, divided by the positive common factor of its coefficients."""
    divisor = math.gcd(*p)
    return [c // divisor for c in p[: max((k + 1 for k, c in enumerate(p) if c), default=0)]]


def squared_modulus(p: Sequence[int]) -> Polynomial:
    """|p(iy)|² as a polynomial in y². It is p(z) p(−z) at z² = −y²."""
    exact = np.array(p, dtype=object)
    mirrored = exact.copy()
    mirrored[1::2] *= -1
    return [(-1) ** k * c for k, c in enumerate(np.convolve(exact, mirrored)[::2])]


def all_roots_on_the_right(p: Sequence[int]) -> bool:
    """Whether every root has a positive real part, by Routh's table for p(−z)."""
    mirrored = reduced([(-1) ** k * c for k, c in enumerate(p)])[::-1]
    sign = 1 if mirrored[0] > 0 else -1
    upper, lower = [sign * c for c in mirrored[::2]], [sign * c for c in mirrored[1::2]]
    while lower:
        if lower[0] <= 0:
            return False
        row = [lower[0] * a - upper[0] * b for a, b in zip_longest(upper[1:], lower[1:], fillvalue=0)]
        divisor = math.gcd(*row) or 1
        upper, lower = lower, [c // divisor for c in row]
    return True


def never_negative(p: Sequence[int]) -> bool:
    """Whether p(w) ≥ 0 for every w > 0."""
    p = reduced(reduced(p[::-1])[::-1])  # a factor w^k does not matter
    if all(c >= 0 for c in p):
        return True
    return p[0] > 0 and p[-1] > 0 and _sign_changes(p) == 0


def _sign_changes(p: Polynomial) -> int:
    """The number of positive roots of odd multiplicity, by Sturm's theorem. p(0) is not 0."""
    if len(p) == 1:
        return 0
    chain = [p, [k * c for k, c in enumerate(p)][1:]]
    while remainder := _remainder(chain[-2], chain[-1]):
        chain.append([-c for c in remainder])
    at_zero, at_infinity = (sum(a != b for a, b in pairwise(q[k] > 0 for q in chain if q[k])) for k in (0, -1))
    return at_zero - at_infinity - _sign_changes(chain[-1])  # the chain ends with every root once less


def _remainder(p: Polynomial, q: Polynomial) -> Polynomial:
    """A positive multiple of the remainder of p divided by q."""
    while len(p) >= len(q):
        factor = p[-1] if q[-1] > 0 else -p[-1]
        p = reduced([abs(q[-1]) * a - factor * b for a, b in zip(p, [0] * (len(p) - len(q)) + q, strict=True)])
    return p


def quotient(p: Sequence[int], q: Sequence[int], z: Complex) -> Complex:
    """p(z) / q(z), rounded only at the end."""
    x, y = (np.array([int(v) for v in np.ldexp(part, _BITS)], dtype=object) for part in (z.real, z.imag))

    def horner(r: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        real, imaginary = 0 * x, 0 * x
        for k, c in enumerate([0] * (max(len(p), len(q)) - len(r)) + list(r[::-1])):
            real, imaginary = real * x - imaginary * y + (c << k * _BITS), real * y + imaginary * x
        return real, imaginary

    (a, b), (c, d) = horner(p), horner(q)
    size = c * c + d * d
    return ((a * c + b * d) / size).astype(float) + 1j * ((b * c - a * d) / size).astype(float)


def roots(p: Sequence[int]) -> Complex:
    """Simple roots to rounding, however ill-conditioned, by Aberth's iteration with exact values of p / p'."""
    p = reduced(p)
    if len(p) == 1:
        return np.empty(0, dtype=complex)
    derivative = [k * c for k, c in enumerate(p)][1:]
    radius = abs(p[0] / p[-1]) ** (1 / (len(p) - 1))
    z = radius * np.roots([c / p[0] * radius**k for k, c in enumerate(p)][::-1])
    z = z * (1 + 1e-6j * np.sqrt(np.arange(1, len(p))))  # parts equal guesses, and frees the real ones
    for _ in range(100):
        newton = quotient(p, derivative, z)
        others = z[:, None] - z + np.diag(np.full(len(z), np.inf))
        step = newton / (1 - newton * (1 / others).sum(axis=1))
        z = z - step
        if (np.abs(step) < 1e-10 * np.abs(z)).all():
            return np.sort_complex(np.where(np.abs(z.imag) < 1e-9 * np.abs(z), z.real, z))
    raise SolveError("The roots of the stability function could not be found.")
