"""The Mittag-Leffler function E(z) = Σ zᵏ / Γ(αk + β), at a fixed cost a point.

Where the series does not serve, E is the inverse Laplace transform (1/2πi) ∫ eˢ s^(α−β) / (s^α − z) ds. The
trapezoidal rule takes it on the parabola s = μ(1 + iu)², as Weideman and Trefethen do (Math. Comp. 76, 2007). The
rule's error from each pole is known, and is added back, so one parabola serves every z.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import rgamma

from explorer.core import limits

_TERMS = 150
_STRIP = 0.8  # the poles with Im u below this count. The branch point s = 0 is at u = i
_DECAY = 40  # the rule's errors are about e to the minus this


def mittag_leffler(*arguments: Any) -> Any:
    """E(α, z) or E(α, β, z).

    >>> print(mittag_leffler(2, -np.pi**2).round(14))
    -1.0
    """
    alpha, beta, z = np.broadcast_arrays(arguments[0], arguments[1] if arguments[2:] else 1, arguments[-1])
    values = np.full(z.shape, np.nan, np.result_type(z, float))
    valid = (alpha > 0) & (alpha <= limits.MITTAG_LEFFLER_ALPHA) & (np.abs(beta) <= limits.MITTAG_LEFFLER_BETA)
    orders = np.unique(np.asarray(arguments[0] + 1j * (arguments[1] if arguments[2:] else 1)))
    with np.errstate(all="ignore"):
        for order in orders if len(orders) <= limits.MITTAG_LEFFLER_ORDERS else ():
            if (chosen := valid & (alpha == order.real) & (beta == order.imag)).any():
                values[chosen] = _values(order.real, order.imag, z[chosen].astype(values.dtype))
    return values[()]


def _values(alpha: float, beta: float, z: Any) -> Any:
    if alpha == 1 and beta <= 1 and beta.is_integer():  # it decays faster than any quadrature's rounding
        return z ** (1 - beta) * np.exp(z)
    coefficients = rgamma(alpha * np.arange(_TERMS) + beta)
    coefficients = coefficients[: np.flatnonzero(coefficients).max(initial=0) + 1]  # those that do not underflow
    values, size = polyval(z, coefficients), polyval(np.abs(z), np.abs(coefficients))
    last = np.abs(coefficients[-2:]).max() * np.abs(z) ** (len(coefficients) - 2)
    serves = (last <= 1e-17 * size) & np.isfinite(size) & ((size <= 30 * np.abs(values)) | (np.abs(z) <= 0.5))
    if not serves.all():
        inverted = _inverted(alpha, beta, z[~serves].astype(complex))
        values[~serves] = inverted if np.iscomplexobj(z) else inverted.real
    return values


def _inverted(alpha: float, beta: float, z: Any) -> Any:
    mu = max(1.0, beta - alpha)  # the saddle of eˢ s^(α−β), where the terms cancel least
    h = 2 * math.pi * _STRIP / (_DECAY + 3.3 * max(beta, 0) + 3 * mu)
    count = math.ceil(math.sqrt(1 + (_DECAY + 4 * max(alpha - beta, 0)) / mu) / h) + 2
    angles = np.angle(z) + 2 * math.pi * np.arange(-math.ceil(alpha / 2), math.ceil(alpha / 2) + 1)[:, None]
    radius = np.minimum(np.abs(z) ** (1 / alpha), 1e200)
    places = 1j * (1 - np.sqrt(radius / mu) * np.exp(0.5j * angles / alpha))  # the u of each pole
    poles = (np.abs(angles) < alpha * math.pi) & (places.imag < _STRIP)
    # Of two interlaced rules, each z takes the one whose nodes keep further from its poles.
    gaps = [np.where(poles, np.abs(np.sin(math.pi * (places / h - shift))), np.inf) for shift in (0, 0.5)]
    shifted = np.nan_to_num(gaps[1].min(axis=0), nan=0) > np.nan_to_num(gaps[0].min(axis=0), nan=0)
    values = np.empty_like(z)
    for shift, chosen in (0, ~shifted), (0.5, shifted):
        values[chosen] = _trapezoidal(alpha, beta, z[chosen], mu, h * (np.arange(-count, count + 1) + shift))
    phases = np.where(poles, angles / alpha, 0)
    exponents = radius * np.cos(phases) + 1j * np.where(phases == 0, 0, radius * np.sin(phases))
    residues = np.exp(exponents + (1 - beta) * (np.log(np.abs(z)) / alpha + 1j * phases)) / alpha
    # A pole far to the right of the parabola counts in full, and one far to the left not at all.
    shares = np.where(places.imag < -_DECAY * h, 1, 1 / (1 - np.exp(-2j * math.pi * (places / h - 0.5 * shifted))))
    values += np.where(poles & (exponents.real > -750), residues * shares, 0).sum(axis=0)
    overflows = (z.imag == 0) & (z.real > 0) & (radius > 100) & ~np.isfinite(values)  # ∞ times a complex 1 is NaN
    return np.where(overflows, np.inf, values)


def _trapezoidal(alpha: float, beta: float, z: Any, mu: float, u: Any) -> Any:
    s = mu * (1 + 1j * u) ** 2
    weights, powers = (
        (u[-1] - u[0]) / (len(u) - 1) * mu / math.pi * (1 + 1j * u) * np.exp(s + (alpha - beta) * np.log(s)),
        s**alpha,
    )
    # Far out, 1/(s^α − z) = −1/z + s^α/(z(s^α − z)). The first part is known, and may vanish, as for β = α.
    far = np.abs(z) > 4 * (mu + 2) ** alpha
    plain, reduced = np.zeros_like(z), np.zeros_like(z)
    for weight, power in zip(weights, powers, strict=True):
        term = weight / (power - z)
        plain += term
        reduced += power * term
    return np.where(far, (reduced - rgamma(beta - alpha)) / z, plain)
