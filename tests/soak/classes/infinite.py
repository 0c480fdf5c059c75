"""Manufactured problems on infinite intervals, at odd scales and with exponential or algebraic decay."""

from functools import partial

import numpy as np

from explorer.core import solve
from tests.soak.classes.lowest import lowest
from tests.soak.trial import Trial


def decaying(rng):
    """u'' = k u + c u³ + f, with the f that gives a chosen profile of z = (x − start)/width."""
    width, start, height = 10 ** rng.uniform(-4, 4), rng.uniform(-3, 3), 10 ** rng.uniform(-4, 4)
    start, a, p, c = start * width, rng.uniform(0.3, 3), rng.uniform(1, 4), rng.choice([0, 1]) * rng.uniform(0, 5)
    z, k = f"((x - {start!r})/{width!r})", rng.uniform(0.05, 4)
    shape, bend, exact, limit = [
        (f"exp(-{a!r}*{z})", f"{a * a!r}*exp(-{a!r}*{z})", lambda z: np.exp(-a * z), 0),
        (f"(1 + {z})^-{p!r}", f"{p * (p + 1)!r}*(1 + {z})^-{p + 2!r}", lambda z: (1 + z) ** -p, 0),
        (f"tanh({z})", f"-2*tanh({z})*sech({z})^2", np.tanh, height),
    ][rng.integers(3)]
    cubic, source = (f" - {float(c)!r}*{v}^3" if c else "" for v in (f"(u/{height!r})", f"({shape})"))
    equation = f"({width**2!r}*u'' - {k!r}*u)/{height!r}{cubic} = {bend} - {k!r}*{shape}{source}"
    conditions = [f"u({start!r}) = {height * float(exact(0))!r}", rng.choice([f"u(inf) = {limit!r}", "u'(inf) = 0"])]

    def gaps(u):
        places = np.r_[0, np.logspace(-3, 16, 400)]
        return [(np.abs(u(start + width * places) - height * exact(places)).max(), height, u.error_estimate)]

    return Trial(partial(solve, equation, list(map(str, conditions)), (start, np.inf)), gaps)


def bound_states(rng):
    """Coulomb's potential with any angular momentum, or Morse's well at any place."""
    width, count = 10 ** rng.uniform(-3, 3), int(rng.integers(1, 4))
    if rng.random() < 0.5:
        ell = rng.uniform(0, 3)
        equation = f"-u'' + ({ell * (ell + 1)!r}/x^2 - {2 / width!r}/x)*u = lambda*u"
        return lowest(equation, "u(0) = 0, u(inf) = 0", (0, np.inf), -1 / (width * (ell + 1 + np.arange(count))) ** 2)
    s, z = rng.uniform(3, 30), f"(x - {width * rng.uniform(-50, 50)!r})/{width!r}"
    equation = f"-u'' + {(s / width) ** 2!r}*(exp(-2*{z}) - 2*exp(-{z}))*u = lambda*u"
    return lowest(equation, "u(±inf) = 0", (-np.inf, np.inf), -(((s - 0.5 - np.arange(count)) / width) ** 2))


GENERATORS = [decaying, bound_states]
