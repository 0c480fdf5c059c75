"""Fractional and weakly singular equations, at any scale, whose solutions start as a power."""

from functools import partial

import numpy as np
from scipy.special import beta, gamma

from explorer.core import solve
from tests.soak.trial import Trial

PLACES = np.r_[np.linspace(0, 1, 201), np.logspace(-100, -1, 400), 1 - np.logspace(-15, -1, 50)]


def curve(call, exact):
    def gaps(u):
        x = u.domain[1] * PLACES
        return [(np.abs(u(x) - exact(x)).max(), np.abs(exact(x)).max(), u.error_estimate)]

    return Trial(call, gaps)


class Powers:
    """size · (1 + Σ c z^p), with z = x / length."""

    def __init__(self, rng, least):
        self.length, self.size = 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-5, 5)
        self.p, self.c = least + np.array([0, rng.uniform(0, 3)]), rng.uniform(-1, 1, 2)

    def __call__(self, x):
        return self.size * (1 + self.c @ (x / self.length) ** self.p[:, None])

    def text(self, factors=1, shift=0):
        terms = zip((self.c * factors).tolist(), (self.p + shift).tolist(), strict=True)
        return "(" + " + ".join(f"{c!r}*(x/{self.length!r})^{p!r}" for c, p in terms) + ")"

    def caputo(self, a):
        exact = self.text(gamma(self.p + 1) / gamma(self.p + 1 - a), -a)
        return f"{self.length**a / self.size!r}*caputo(u, {a!r}) - {exact}"

    def reaction(self, rng):
        u, exact = f"(u/{self.size!r})", f"(1 + {self.text()})"
        return f"{10 ** rng.uniform(-1, 2)!r}*({u} - {exact}{f' + {u}^3 - {exact}^3' * int(rng.integers(2))})"


def caputo_initial(rng):
    """With one or two derivatives."""
    a = rng.uniform(0.25, 2)
    u = Powers(rng, a)
    lower = f" + {u.caputo(a * rng.random())}" * int(rng.integers(2))
    conditions = [f"u(0) = {u.size!r}", "u'(0) = 0"][: 1 + (a > 1)]
    return curve(partial(solve, f"{u.caputo(a)}{lower} + {u.reaction(rng)} = 0", conditions, (0, u.length)), u)


def caputo_boundary(rng):
    a = rng.uniform(1.4, 2)
    u = Powers(rng, a)
    conditions = [f"u(0) = {u.size!r}", f"u({u.length!r}) = {float(u(u.length)[0])!r}"]
    return curve(partial(solve, f"{u.caputo(a)} = {u.reaction(rng)}", conditions, (0, u.length)), u)


def abel(rng):
    """Of either kind."""
    b, u = rng.uniform(0.25, 0.95), Powers(rng, rng.uniform(0.3, 1.5))
    integral = f"int(u(s)*(x - s)^{b - 1!r}, s, 0, x)/{u.size * u.length**b!r}"
    source = f"(x/{u.length!r})^{b!r}/{b!r} + {u.text(beta(u.p + 1, b), b)}"
    outside = f"{u.reaction(rng)} + " * int(rng.integers(2))
    return curve(partial(solve, f"{outside}{integral} = {source}", [], (0, u.length)), u)


def logarithmic(rng):
    """The kernel's eigenfunctions are Chebyshev's polynomials, under their weight."""
    k, length, c = int(rng.integers(1, 9)), 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-2, 1)
    integral = f"int(log(abs(x - s))*u(s)/sqrt(s*({length!r} - s)), s, 0, {length!r})"
    equation = f"u - {c!r}*{integral} = {1 + c * np.pi / k!r}*chebyshevt({k}, 2*x/{length!r} - 1)"
    return curve(partial(solve, equation, [], (0, length)), lambda x: np.cos(k * np.arccos(2 * x / length - 1)))


GENERATORS = [caputo_initial, caputo_boundary, abel, logarithmic]
