"""The optimal cost of each control problem in the gallery, from closed forms and from the minimum principle."""

import json
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, fsolve

CASES = json.loads((Path(__file__).parents[1] / "cases" / "control.json").read_text(encoding="utf-8"))


def root(f, a, b):
    return brentq(f, a, b, xtol=1e-15)


def case(name):
    return lambda: next(case["optimum"] for case in CASES if case["id"] == name)


def cycloid():
    angle = root(lambda a: a - np.sin(a) - 3 * (1 - np.cos(a)), 1, 6)
    return angle / np.sqrt(9.81 * (1 - np.cos(angle)))


def catenary():
    a = root(lambda a: 2 * a * np.sinh(0.5 / a) - np.sqrt(4 - 0.25), 0.1, 10)
    middle = 0.5 - a * np.arctanh(0.25)
    return quad(
        lambda x: (1 + a * np.cosh((x - middle) / a) - a * np.cosh(middle / a)) * np.cosh((x - middle) / a), 0, 1
    )[0]


def quickest_stop():
    """x + i x' turns about the control's value, for half a turn between switches."""

    def end(times):
        z = 5
        for u, time in zip((1, -1, 1, -1), (times[0], np.pi, np.pi, times[1]), strict=True):
            z = -u + (z + u) * np.exp(-1j * time)
        return z.real, z.imag

    return fsolve(end, (0.2, 1.5), xtol=1e-13).sum() + 2 * np.pi


def train():
    def phases(f):
        return sum(quad(lambda v, F=F: 4e5 * f(v) / abs(F - 40 * v * v), 0, 40)[0] for F in (2e5, -3e5))

    return phases(lambda v: 1) + (1e4 - phases(lambda v: v)) / 40


def fishery():
    """Grow to 0.45, stay there, and end at full effort, where x' = −x². The last arc's length is the best one."""
    first = np.log(9 * 0.45 / 0.55)

    def last(start, power=1):
        return quad(lambda t: np.exp(-0.1 * t) / (1 / 0.45 + t - start) ** power, start, 10)[0]

    start = root(lambda s: last(s, 2) - np.exp(-0.1 * s) * 0.45**2, 5, 9.9)
    return 0.45 * 0.55 * 10 * (np.exp(-0.1 * first) - np.exp(-0.1 * start)) + last(start)


OPTIMA = {
    "bryson-denham": lambda: 4 / 0.9,
    "regulator": lambda: np.tanh(6) / 4,
    "brachistochrone": cycloid,
    "hanging-chain": catenary,
    "moon-lander": lambda: 2 * np.sqrt(17),
    "quickest-stop": quickest_stop,
    "train": train,
    "least-fuel": lambda: 3 - np.sqrt(3),
    "fishery": fishery,
    "goddard-rocket": case("goddard-rocket"),
    "orbit-raising": case("orbit-raising"),
    "round-an-island": lambda: 2 * np.sqrt(3.01) + np.pi - 2 * np.arctan(0.05) - 2 * np.arccos(4.01**-0.5),
}
