"""`integrate` against `scipy.integrate.quad`, for wrong answers and for time.

The battery is that of Kahaner (1971), Gander and Gautschi (2000) and Gonnet (2010), with the intervals and the exact
values of Gonnet's example for Chebfun. Both sides get the same function of NumPy, and ask for ten digits.
"""

import statistics
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy import cos, cosh, exp, inf, pi, sin, sqrt
from scipy.integrate import quad

from benchmarks.timing import Row, race
from explorer.core import SolveError, integrate

Case = tuple[Callable, float, float, float]

BATTERY: list[Case] = [
    (exp, 0, 1, np.e - 1),
    (lambda x: 1.0 * (x >= 0.3), 0, 1, 0.7),
    (sqrt, 0, 1, 2 / 3),
    (lambda x: 23 / 25 * cosh(x) - cos(x), -1, 1, 0.47942822668880167),
    (lambda x: 1 / (x**4 + x**2 + 0.9), -1, 1, 1.5822329637296729),
    (lambda x: x**1.5, 0, 1, 0.4),
    (lambda x: 1 / sqrt(x), 0, 1, 2),
    (lambda x: 1 / (1 + x**4), 0, 1, 0.86697298733991104),
    (lambda x: 2 / (2 + sin(10 * pi * x)), 0, 1, 2 / sqrt(3)),
    (lambda x: 1 / (1 + x), 0, 1, np.log(2)),
    (lambda x: 1 / (1 + exp(x)), 0, 1, 0.37988549304172248),
    (lambda x: x / (exp(x) - 1), 0, 1, 0.77750463411224828),
    (lambda x: sin(100 * pi * x) / (pi * x), 0, 1, 0.49898680869304550),
    (lambda x: sqrt(50) * exp(-50 * pi * x**2), 0, 10, 0.5),
    (lambda x: 25 * exp(-25 * x), 0, 10, 1),
    (lambda x: 50 / pi * (2500 * x**2 + 1), 0, 10, 13263071.079267703),
    (lambda x: 50 * (sin(50 * pi * x) / (50 * pi * x)) ** 2, 0, 1, 0.49898680869304550),
    (lambda x: cos(cos(x) + 3 * sin(x) + 2 * cos(2 * x) + 3 * sin(2 * x) + 3 * cos(3 * x)), 0, pi, 0.83867634269442961),
    (np.log, 0, 1, -1),
    (lambda x: 1 / (x**2 + 1.005), -1, 1, 1.5643964440690498),
    (lambda x: 1 / cosh(20 * x - 4) + 1 / cosh(400 * x - 160) + 1 / cosh(8000 * x - 4800), 0, 1, 0.16349494301863723),
    (lambda x: 4 * pi**2 * x * sin(20 * pi * x) * cos(2 * pi * x), 0, 1, -0.63466518254339257),
    (lambda x: 1 / (1 + (230 * x - 30) ** 2), 0, 1, 0.013492485649467773),
    (lambda x: np.floor(exp(x)), 0, 3, 17.664383539246515),
    (lambda x: np.where(x < 1, x + 1, np.where(x <= 3, 3 - x, 2)), 0, 5, 7.5),
]
# The battery has no infinite interval. These are our own choice.
INFINITE: list[Case] = [
    (lambda x: exp(-((x - 116) ** 2)), 0, inf, sqrt(pi)),
    (lambda x: exp(-(x**2)), -inf, 38, sqrt(pi)),
    (lambda x: x**-1.01, 1, inf, 100),
    (lambda x: 1 / (sqrt(x) * (1 + x)), 0, inf, pi),
    (lambda x: x**3 / np.expm1(x), 0, inf, pi**4 / 15),
    (lambda x: exp(-x) * np.log(x), 0, inf, -np.euler_gamma),
    (lambda x: exp(-x / 1e9), 0, inf, 1e9),
    (lambda x: cos(x) / (1 + x**2), 0, inf, pi / 2 / np.e),
    (lambda x: sin(x) / x, 0, inf, pi / 2),
]


def by_quad(f: Callable, a: float, b: float) -> float:
    return quad(f, a, b, epsabs=0, epsrel=1e-10, limit=1000)[0]


def verdict(method: Callable, case: Case) -> str:
    with warnings.catch_warnings(record=True) as warned, np.errstate(all="ignore"):
        warnings.simplefilter("always")
        try:
            is_right = abs(method(*case[:3]) / case[3] - 1) <= 1e-10
        except SolveError:
            return "warned"
    return "right" if is_right else "warned" if warned else "wrong"


def rows() -> Iterator[Row]:
    for name, cases in ("the battery", BATTERY), ("infinite intervals", INFINITE):
        verdicts = [[verdict(method, case) for case in cases] for method in (integrate, by_quad)]
        for kind, work in ("wrong", "Wrong in silence"), ("warned", "Short, with a warning"):
            counts = (each.count(kind) for each in verdicts)
            yield Row(f"{work}, of {len(cases)}: {name}", "quad", *counts, unit="cases")
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            times = [race(partial(integrate, *c[:3]), partial(by_quad, *c[:3]), rounds=3, seconds=0.1) for c in cases]
        yield Row(f"Median time: {name}", "quad", *map(statistics.median, zip(*times, strict=True)))
