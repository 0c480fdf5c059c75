"""Eigenproblems whose lowest eigenvalues have closed forms."""

from functools import partial

import numpy as np
from scipy import special

from explorer.core import eigenvalues as find_eigenvalues
from tests.soak.classes.equations import number
from tests.soak.trial import Trial


def eigenvalues(rng):
    """Strings, wells and drums, with a drift or a weight, at any scale. In terms of y, each has its textbook size."""
    length, unit, count = number(rng, -6, 6), number(rng, -10, 10), int(rng.integers(1, 5))
    k, drift, depth, order = np.arange(count), number(rng, -1, 2), count + int(rng.integers(1, 6)), int(rng.integers(4))
    slight = min(drift, 1)
    terms, weight, span, first, exact = [
        (f"{drift}*{{u1}}", "1", (0, 1), 0, drift**2 / 4 + (np.pi * (k + 1)) ** 2),
        (
            f"{slight}*{{u1}} - {depth * (depth + 1)}*sech({{y}})^2*u",
            "1",
            (-20, 20),
            0,
            slight**2 / 4 - (depth - k) ** 2,
        ),
        ("{y}^2*u", "1", (-12, 12), 0, 2 * k + 1),
        ("0*u", "1/{y}^2", (1, 1 + drift), 0, 1 / 4 + (np.pi * (k + 1) / np.log1p(drift)) ** 2),
        (f"-{{u1}}/{{y}} + {order**2}*u/{{y}}^2", "1", (0, 1), int(not order), special.jn_zeros(order, count) ** 2),
    ][rng.integers(5)]
    equation = f"-{length}^2*u'' + {terms} = lambda/{unit}*{weight}*u".format(y=f"(x/{length})", u1=f"{length}*u'")
    a, b = (end * length for end in span)
    conditions = ["u" + "'" * first + f"({a!r}) = 0", f"u({b!r}) = 0"]

    def gaps(spectrum):
        if len(spectrum) < count:
            return [(np.inf, 1.0, 0.0)]
        return zip(np.abs(spectrum.values - unit * exact), unit * np.abs(exact), spectrum.error_estimates, strict=True)

    return Trial(partial(find_eigenvalues, equation, conditions, (a, b), count=count, near="lowest"), gaps)


GENERATORS = [eigenvalues]
