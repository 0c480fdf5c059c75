"""SciPy's functions, kept from the arguments for which they would loop for as long as an argument is large."""

from typing import Any

import numpy as np
from scipy import special

from explorer.core import limits


def _whole(n: Any, most: int) -> tuple[Any, Any]:
    """Where an order is whole and within its limit, and the order there. SciPy would round a fraction down."""
    valid = (n == np.floor(n)) & (n >= 0) & (n <= most)
    return valid, np.where(valid, n, 0).astype(int)


def polygamma(n: Any, z: Any) -> Any:
    """Left of 0, the terms of Σ (z + k)^−(n+1) up to the fraction f of z are those from 1 − f up to −z, mirrored."""
    valid, n = _whole(n, limits.FACTORIAL_ORDER)
    mirrored = (z < 0) & (n > 0)
    value = special.polygamma(n, np.where(mirrored, z - np.floor(z), np.where(n > 0, z, 1)))
    if np.any(mirrored):
        sign, left = (-1.0) ** (n + 1), np.where(mirrored, z, -0.5)
        whole = value + sign * special.polygamma(n, np.floor(left) + 1 - left)
        value = np.where(mirrored, whole - sign * special.polygamma(n, 1 - left), value)
    return np.where(valid, np.where(n > 0, value, special.digamma(z)), np.nan)[()]


def sphericalj(n: Any, z: Any) -> Any:
    valid, n = _whole(n, limits.FACTORIAL_ORDER)
    return np.where(valid, special.spherical_jn(n, z), np.nan)[()]


def bessely(order: Any, z: Any) -> Any:
    """SciPy counts up to a whole order, but not in the Hankel functions."""
    high = np.abs(order) > limits.POLYNOMIAL_DEGREE
    value = special.yv(np.where(high, 0, order), z)
    if not np.any(high):
        return value
    far = (special.hankel1(order, z) - special.hankel2(order, z)) / 2j
    return np.where(high, far if np.iscomplexobj(z) else np.where(z > 0, far.real, np.nan), value)[()]


def gegenbauerg(n: Any, alpha: Any, x: Any) -> Any:
    """The Gegenbauer function that is 1 at x = 1: ₂F₁(−n, n + 2α; α + ½; (1 − x)/2), for α > −½."""
    valid = (np.abs(n) <= limits.POLYNOMIAL_DEGREE) & (alpha > -0.5) & (alpha <= limits.GEGENBAUER_INDEX)
    (whole, degree), alpha = _whole(n, limits.POLYNOMIAL_DEGREE), np.where(valid, alpha, 0.5)
    # At α = 0 the standard polynomials vanish. Jacobi's do not, and a whole degree makes SciPy use their recurrence.
    value = special.eval_jacobi(degree, alpha - 0.5, alpha - 0.5, x) / special.binom(degree + alpha - 0.5, degree)
    if not np.all(whole):  # SciPy's series cancels beyond these limits
        valid = valid & (whole | ((np.abs(n) <= limits.FRACTIONAL_DEGREE) & (alpha <= limits.FRACTIONAL_DEGREE_INDEX)))
        n = np.where(valid & ~whole, n, 0)
        value = np.where(whole, value, special.hyp2f1(-n, n + 2 * alpha, alpha + 0.5, (1 - x) / 2))
    return np.where(valid, value, np.nan)[()]


def gegenbauerc(n: Any, alpha: Any, x: Any) -> Any:
    """The standard normalisation, C = binom(n + 2α − 1, n) G."""
    value = gegenbauerg(n, alpha, x)
    n, alpha = (
        np.clip(n, -limits.POLYNOMIAL_DEGREE, limits.POLYNOMIAL_DEGREE),
        np.clip(alpha, -1, limits.GEGENBAUER_INDEX),
    )
    return value * np.where(n == 0, 1, special.poch(n + 1, 2 * alpha - 1) * special.rgamma(2 * alpha))[()]
