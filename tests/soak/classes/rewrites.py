"""Interfaces, singular ends, complex problems, constants and events, at any scale and in closed form."""

from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import iv

from explorer.core import eigenvalues, solve
from tests.soak.classes.lowest import lowest
from tests.soak.trial import Trial


def curve(call, exact, **constants):
    def gaps(s):
        x = s.domain[0] + (s.domain[1] - s.domain[0]) * np.linspace(1e-4, 0.9999, 499)
        yield np.abs(s(x) - exact(x)).max(), np.abs(exact(x)).max(), s.error_estimate
        for name, value in constants.items():
            found, error = (s.event, s.event_error) if name == "event" else (s.constants[name], s.constant_errors[name])
            yield abs(found - value), abs(value), error

    return Trial(call, gaps)


def scattered(rng, length, most):
    return np.sort(length * rng.uniform(0.02, 0.98, rng.integers(1, most + 1)))


def layered_wall(rng):
    length, hot = 10 ** rng.uniform(-4, 3), 10 ** rng.uniform(-3, 4)
    edges = np.r_[0, scattered(rng, length, 5), length]
    k = 10 ** rng.uniform(-3, 3, len(edges) - 1)
    text = repr(float(k[-1]))
    for edge, value in zip(edges[-2:0:-1].tolist(), k[-2::-1].tolist(), strict=True):
        text = f"where(x < {edge!r}, {value!r}, {text})"
    resistance = np.r_[0, np.cumsum(np.diff(edges) / k)]
    call = partial(solve, f"({text}*T')' = 0", ["T(0) = 0", f"T({length!r}) = {hot!r}"], (0, length))
    return curve(call, lambda x: hot * np.interp(x, edges, resistance) / resistance[-1])


def point_loads(rng):
    length = 10 ** rng.uniform(-3, 3)
    k, places = 10 ** rng.uniform(-1, 2.3) / length, scattered(rng, length, 6)
    loads = rng.uniform(0.1, 1, len(places)) * 10 ** rng.uniform(-6, 6)
    source = " + ".join(f"{p!r}*delta(x - {a!r})" for p, a in zip(loads.tolist(), places.tolist(), strict=True))

    def exact(x):
        low, high = np.minimum(x, places[:, None]), np.maximum(x, places[:, None])
        return loads @ (np.sinh(k * low) * np.sinh(k * (length - high))) / (k * np.sinh(k * length))

    return curve(partial(solve, f"-u'' + {k * k!r}*u = {source}", f"u(0) = u({length!r}) = 0", (0, length)), exact)


def impulses(rng):
    w = 10 ** rng.uniform(-3, 3)
    c, length = w * rng.uniform(0, 0.3), rng.uniform(3, 60) / w
    times = scattered(rng, length, 5) * (rng.random(1) < 0.9)
    source = " + ".join(f"delta(t - {a!r})" for a in times.tolist())

    def exact(t):
        since = np.maximum(t - times[:, None], 0)
        return (np.exp(-c * since) * np.sin(w * since)).sum(axis=0) / w

    equation = f"y'' + {2 * c!r}*y' + {w * w + c * c!r}*y = {source}"
    return curve(partial(solve, equation, "y(0) = y'(0) = 0", (0, length)), exact)


def delta_well(rng):
    """In the middle of a box. The odd state does not feel it."""
    half, g = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(0.4, 3)
    k = brentq(lambda k: 2 * k - g * np.tanh(k), 1e-3, g, xtol=1e-15)
    equation = f"-u'' - {g / half!r}*delta(x - {half!r})*u = lambda*u"
    return lowest(equation, f"u(0) = u({2 * half!r}) = 0", (0, 2 * half), np.array([-k * k, np.pi**2]) / half**2)


def bounded_axis(rng):
    """Bessel's equation in 2 or 3 dimensions, with the axis at either end."""
    radius, p, m = 10 ** rng.uniform(-4, 3), int(rng.integers(1, 3)), int(rng.integers(0, 4))
    k, axis = 10 ** rng.uniform(-1, 1.7) / radius, float(rng.choice([0, radius]))
    r = f"(x - {axis!r})"
    equation = f"u'' + {p}*u'/{r} - {m * (m + p - 1)}*u/{r}^2 = {k * k!r}*u"

    def shape(r):
        return iv(m + (p - 1) / 2, k * r) / r ** ((p - 1) / 2)

    call = partial(solve, equation, [f"u bounded at {axis!r}", f"u({radius - axis!r}) = 1"], (0, radius))
    return curve(call, lambda x: shape(np.abs(x - axis)) / shape(radius))


def zero_mean(rng):
    period, size, phase = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-8, 8), rng.uniform(0, 6)
    w, c = 2 * np.pi * int(rng.integers(1, 9)) / period, rng.uniform(-30, 30) / period
    equation = f"u'' + {c!r}*u' = {size * w!r}*({c!r}*cos({w!r}*x + {phase!r}) - {w!r}*sin({w!r}*x + {phase!r}))"
    return curve(partial(solve, equation, "periodic", (0, period)), lambda x: size * np.sin(w * x + phase))


def complex_wave(rng):
    """A plane wave of a cubic equation, whose real or imaginary part may be tiny."""
    length, size = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-4, 4)
    k = rng.uniform(-30, 30) * float(rng.choice([1, 1, 1e-9, 0])) / length
    start = complex(size * np.exp(1j * rng.choice([0, np.pi / 2, rng.uniform(0, 6)])))
    g = rng.uniform(0.1, 1) / (size * length) ** 2
    values = {"g": g, "q": k * k + g * size**2, "a": start, "b": complex(start * np.exp(1j * k * length))}
    conditions = ["u(0) = a", f"u'({length!r}) + i*u({length!r})/{length!r} = i*b*{k + 1 / length!r}"]
    guess = f"0.95*a*exp(i*{k!r}*x)"
    call = partial(solve, "u'' + q*u = g*abs(u)^2*u", conditions, (0, length))
    return curve(partial(call, parameters=values, guess=guess), lambda x: start * np.exp(1j * k * x))


def complex_spectrum(rng):
    length, count = 10 ** rng.uniform(-3, 3), int(rng.integers(1, 7))
    c = complex(*rng.uniform(-8, 8, 2)) / length
    exact = (np.arange(1, count + 1) * np.pi / length) ** 2 + c * c / 4

    def gaps(spectrum):
        return zip(
            np.abs(spectrum.values - exact), [np.abs(exact).max()] * count, spectrum.error_estimates, strict=True
        )

    call = partial(eigenvalues, "-u'' + c*u' = lambda*u", f"u(0) = u({length!r}) = 0", (0, length))
    return Trial(partial(call, count=count, near="lowest", parameters={"c": c}), gaps)


def free_end(rng):
    depth, size = 10 ** rng.uniform(-5, 4), 10 ** rng.uniform(-4, 4)
    k = rng.uniform(0.1, 6) / depth
    conditions = [f"c(0) = {size * float(np.cosh(k * depth) - 1)!r}", "c(L) = 0", "c'(L) = 0"]
    start = {"L": depth * 10 ** rng.uniform(-1, 1)}
    call = partial(solve, f"c'' = {k * k!r}*(c + {size!r})", conditions, (0, "L"), find=start)
    return curve(call, lambda x: 2 * size * np.sinh(k * (depth - x) / 2) ** 2, L=depth)


def rate_constant(rng):
    length, size = 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-4, 4)
    k = rng.uniform(0.2, 20) / (size * length)
    conditions = [f"y(0) = {size!r}", f"y({length!r}) = {size / (1 + k * size * length)!r}"]
    call = partial(solve, "y' = -k*y^2", conditions, (0, length), find={"k": k * 10 ** rng.uniform(-1, 1)})
    return curve(call, lambda x: size / (1 + k * size * x), k=k)


def event_before_blow_up(rng):
    w, size, angle = 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-4, 4), rng.uniform(0.01, 1.55)
    equation, level = f"y' = {w * size!r} + {w / size!r}*y^2", size * float(np.tan(angle))
    call = partial(solve, equation, "y(0) = 0", (0, 10 ** rng.uniform(0.3, 6) / w), until=f"y = {level!r}")
    return curve(call, lambda x: size * np.tan(w * x), event=angle / w)


GENERATORS = [
    *(layered_wall, point_loads, impulses, delta_well, bounded_axis, zero_mean),
    *(complex_wave, complex_spectrum, free_end, rate_constant, event_before_blow_up),
]
