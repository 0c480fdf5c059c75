"""The paper's bound on the error of the quadrature, and its rate as n grows."""

import math
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array

__all__ = ["asymptotic_bound", "error_bound"]

_log_gamma = np.vectorize(math.lgamma, otypes=[float])  # SciPy's takes longer to import than a page to compute


def error_bound(n: int, alpha: float, x: Any, derivative_bound: float) -> Array:
    """A bound on the error of the Gauss rule's integral from −1 to each x of [−1, 1], in exact arithmetic.

    With A = `derivative_bound` ≥ |f^(n+1)| and ω = Π (t − x_i), it is A (x + 1) max |ω| / (n + 1)!. A bound below the
    smallest float comes out as 0.

    >>> error_bound(1, 0, [-1, 0, 1], 1).round(12)
    array([0.  , 0.25, 0.5 ])
    """
    n, alpha = checks.integer("n", n, 0, limits.RULE_DEGREE), checks.alpha(alpha)
    return _scaled(log_bound_factor(n, alpha), x, derivative_bound)


def asymptotic_bound(n: int, alpha: float, x: Any, derivative_bound: float) -> Array:
    """What `error_bound` approaches as n grows: A D (x + 1) (e / 2)^n n^(max(α, 0) − n − 3/2), for n ≥ 1.

    The paper leaves D open. Stirling's formula gives √(2π) D = Γ(α + 1) / Γ(2α + 1) for α ≥ 0, and 2^(−α) below.

    >>> float((asymptotic_bound(100, 0, 1, 1) / error_bound(100, 0, 1, 1)).round(2))
    1.01
    """
    n, alpha = checks.integer("n", n, 1, limits.RULE_DEGREE), checks.alpha(alpha)
    return _scaled(log_asymptotic_factor(n, alpha), x, derivative_bound)


def log_bound_factor(n: Any, alpha: Any) -> Array:
    """log(max |ω| / (n + 1)!), or the paper's upper estimate of it. The arguments broadcast and are not checked."""
    common = -n * math.log(2) - _log_gamma(n + alpha + 1)
    # |G_{n+1}| is largest at the ends for α ≥ 0, and otherwise at the extremum nearest 0, which is 0 for odd n.
    at_ends = _log_gamma(alpha + 1) - _log_gamma(2 * alpha + 1) + _log_gamma(n + 2 * alpha + 1) - _log_gamma(n + 2)
    at_zero = _log_gamma((n + 1) / 2 + alpha) - _log_gamma((n + 3) / 2) - math.log(2)
    near_zero = _log_gamma(n / 2 + alpha + 1) - _log_gamma(n / 2 + 1) - np.log((n + 1) * (n + 1 + 2 * alpha)) / 2
    return common + np.where(alpha >= 0, at_ends, np.where(n % 2, at_zero, near_zero))


def log_asymptotic_factor(n: Any, alpha: Any) -> Array:
    """The leading term of `log_bound_factor` for large n."""
    constant = np.where(alpha >= 0, _log_gamma(alpha + 1) - _log_gamma(2 * alpha + 1), -alpha * math.log(2))
    rate = n * (1 - math.log(2)) + (np.maximum(alpha, 0) - n - 1.5) * np.log(n)
    return constant - math.log(2 * math.pi) / 2 + rate


def _scaled(log_factor: Array, x: Any, derivative_bound: float) -> Array:
    """A (x + 1) times the factor, in logarithms because a huge A may meet a factor that underflows."""
    x = checks.points("x", x, (-1.0, 1.0))
    A = checks.real("derivative_bound", derivative_bound, 0)
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        return np.exp(log_factor + np.log(A) + np.log1p(x))
