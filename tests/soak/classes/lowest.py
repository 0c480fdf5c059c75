"""The lowest eigenvalues of wells behind a drift, of radial problems and of singular ends, in closed form."""

from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import jv

from explorer.core import eigenvalues
from tests.soak.trial import Trial


def lowest(equation, conditions, domain, exact):
    def gaps(spectrum):
        if len(spectrum) != len(exact):
            return [(np.inf, 1, 0)]
        sizes = np.full(len(exact), np.abs(exact).max())
        return zip(np.abs(spectrum.values - exact), sizes, spectrum.error_estimates, strict=True)

    return Trial(partial(eigenvalues, equation, conditions, domain, count=len(exact), near="lowest"), gaps)


def drifting_well(rng):
    """Pöschl and Teller's well, at any place and of any width, after u = exp(cx/2) v."""
    s, w, c = rng.uniform(2.5, 9), 10 ** rng.uniform(-3, 3), rng.uniform(-2, 2)
    centre, reach = w * rng.uniform(-20, 20), w * rng.uniform(50, 90)
    equation = f"-u'' + {c / w!r}*u' - {s * (s + 1) / w**2!r}*sech((x - {centre!r})/{w!r})^2*u = lambda*u"
    exact = (c * c / 4 - (s - np.arange(rng.integers(1, int(s) + 1))) ** 2) / w**2
    return lowest(equation, f"u(±{reach!r}) = 0", (-reach, reach), exact)


def singular_end(rng):
    """Bessel's equation for u = d^((1 − p)/2) J, with d the distance from either end."""
    p, length = float(rng.choice([0, 0, 0.5, 1, 2])), 10 ** rng.uniform(-3, 3)
    order, end = max(0.0, (p - 1) / 2 + 0.1 * (p >= 1)) + 3 * rng.random() ** 3, float(rng.choice([0, length]))
    equation = f"-u'' - {p}*u'/(x - {end!r}) + {order**2 - (1 - p) ** 2 / 4!r}*u/(x - {end!r})^2 = lambda*u"
    z = np.arange(1.0, 30)
    brackets = z[:-1][np.diff(np.sign(jv(order, z))) != 0][: rng.integers(1, 6)]
    zeros = np.array([brentq(partial(jv, order), low, low + 1, xtol=1e-15) for low in brackets])
    return lowest(equation, ["u(0) = 0", f"u({length!r}) = 0"], (0, length), (zeros / length) ** 2)


GENERATORS = [drifting_well, singular_end]
