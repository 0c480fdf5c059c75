"""Telegraph problems whose solutions are known without the solver. Each is a pair (arguments, exact)."""

import numpy as np

REST = {"b1": 0, "b2": 0, "f": 0, "u0": 0, "v0": 0, "left": 0, "right": 0, "length": 1, "time": 1}


def waves(terms, **given):
    """u = Re Σ A exp(kx + st), over the terms (A, k, s), with the source and end values that it needs."""
    arguments = REST | given
    b1, b2 = arguments["b1"], arguments["b2"]

    def total(x, t, factor=lambda k, s: 1):
        return sum(A * factor(k, s) * np.exp(k * x) * np.exp(s * t) for A, k, s in terms).real

    return arguments | {
        "f": lambda x, t: total(x, t, lambda k, s: s * s + b1 * s + b2 - k * k),
        "u0": lambda x: total(x, 0),
        "v0": lambda x: total(x, 0, lambda k, s: s),
        "left": lambda t: total(0, t),
        "right": lambda t: total(arguments["length"], t),
    }, total


def released(shape, **given):
    """An undamped string let go from a shape, by d'Alembert's formula."""
    arguments = REST | {"u0": shape} | given
    length = arguments["length"]

    def odd(x):
        x = (x + length) % (2 * length) - length
        return np.sign(x) * shape(np.abs(x))

    return arguments, lambda x, t: (odd(x - t) + odd(x + t)) / 2


def struck(integral, **given):
    """An undamped string that starts flat, with the velocity v0 whose antiderivative is `integral`."""

    def even(x):
        return integral(np.abs((x + 1) % 2 - 1))

    return REST | given, lambda x, t: (even(x + t) - even(x - t)) / 2


def shaken(signal, **given):
    """An undamped string at rest whose left end follows a signal: a wave, and its echoes."""
    arguments = REST | {"left": signal} | given

    def sent(t):
        return np.where(t > 0, signal(np.maximum(t, 0)), 0)

    echoes = range(int(arguments["time"] / 2) + 1)
    return arguments, lambda x, t: sum(sent(t - x - 2 * k) - sent(t + x - 2 * k - 2) for k in echoes)


def series(shape=0, push=0, count=1, **given):
    """Fourier's series, from the sine coefficients of u0 and of a steady source, as functions of the wavenumber."""
    arguments = REST | given
    k = np.pi * np.arange(1, count + 1)
    b1, c = arguments["b1"], arguments["b2"] + k**2
    fast = -b1 / 2 - np.sqrt(b1**2 / 4 - c + 0j)
    slow = c / fast
    steady = (push and push(k)) / c
    start = (shape and shape(k)) - steady

    def exact(x, t):
        t = np.reshape(t, (-1, 1))
        y = steady + start * ((fast * np.exp(slow * t) - slow * np.exp(fast * t)) / (fast - slow)).real
        return np.sin(np.reshape(x, (-1, 1)) * k) @ y.T

    return arguments, exact


def bell(centre, width):
    return lambda x: np.exp(-(((x - centre) / width) ** 2))
