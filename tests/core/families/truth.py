"""u'' + c exp(u/(1 + a u)) = 0 with u(0) = u(1) = 0, by its first integral and Gauss quadrature."""

import numpy as np
from scipy.optimize import minimize_scalar

_T, _W = np.polynomial.legendre.leggauss(80)
_T, _W = (_T + 1) / 2, _W / 2


def _parameter(peak, a):
    """The c at which u(1/2) is the peak. u = peak − v² takes the root out of the integrand."""
    u = peak * (1 - _T[:, None] ** 2 * _T)
    return 8 * peak * ((np.exp(u / (1 + a * u)) @ _W) ** -0.5 @ _W) ** 2


def thermal_folds(a):
    """Ignition and extinction, for a near 0.2."""
    ignition = minimize_scalar(lambda peak: -_parameter(peak, a), (1, 2, 5))
    return [-ignition.fun, minimize_scalar(_parameter, (6, 14, 40), args=(a,)).fun]
