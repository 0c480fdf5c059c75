"""Fractional equations against pycaputo, as error against time.

The peer runs Adams's predictor–corrector (PECE) and the implicit trapezoidal rule, on a mesh that is graded to suit the
order. It gets its right side and Jacobian as NumPy functions, is judged at its own steps only, and estimates no error.
Our time includes parsing the text, finding the mesh, and the estimate, and our error is taken down to t = 1e-30.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from pycaputo.controller import make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode.caputo import PECE, Trapezoidal
from pycaputo.stepping import evolve
from scipy.special import gamma

from benchmarks.timing import Row
from benchmarks.tradeoff import Curve, chart, curve, duel, least_error
from explorer.core import formula, solve
from explorer.plots.charts import Chart

OURS = "solve"


class Case(NamedTuple):
    order: float
    text: str
    source: Callable
    jacobian: Callable
    start: list[float]
    end: float
    exact: str


_C = 40320 / gamma(8.5), 3 * gamma(5.25) / gamma(4.75), 9 / 4 * gamma(1.5)
PROBLEMS = {
    "relaxation": Case(0.5, "-u", lambda t, u: -u, lambda t, u: -1 + 0 * u, [1], 10, "mittagleffler(0.5, -sqrt(t))"),
    "oscillator": Case(1.8, "-u", lambda t, u: -u, lambda t, u: -1 + 0 * u, [1, 0], 30, "mittagleffler(1.8, -t^1.8)"),
    "nonlinear": Case(
        0.5,
        f"{_C[0]}*t^7.5 - {_C[1]}*t^3.75 + {_C[2]} + (1.5*t^0.25 - t^4)^3 - abs(u)^1.5",
        lambda t, u: _C[0] * t**7.5 - _C[1] * t**3.75 + _C[2] + (1.5 * t**0.25 - t**4) ** 3 - abs(u) ** 1.5,
        lambda t, u: -1.5 * np.sign(u) * abs(u) ** 0.5,
        [0],
        1,
        "t^8 - 3*t^4.25 + 9/4*sqrt(t)",
    ),
}


def _ours(case: Case, tol: float) -> Callable[[], object]:
    t = case.end * np.r_[np.linspace(0, 1, 201), np.logspace(-30, -2, 57)]
    conditions = [f"diff(u, {k})(0) = {value}" if k else f"u(0) = {value}" for k, value in enumerate(case.start)]
    call = partial(solve, f"caputo(u, {case.order}) = {case.text}", conditions, (0, case.end), tol=tol)
    exact = formula(case.exact, "t")(t)
    return lambda: call()(t) - exact


def _peer(case: Case, method: Callable, steps: int) -> Callable[[], object]:
    def run() -> np.ndarray:
        control = make_graded_controller(0.0, float(case.end), steps, r=max(1.0, 1 / case.order))
        start = tuple(np.array([float(value)]) for value in case.start)
        stepper = method(ds=(CaputoDerivative(case.order),), control=control, source=case.source, y0=start)
        events = evolve(stepper, dtinit=control.dtinit)
        return np.array([(event.t, event.y[0]) for event in events if isinstance(event, StepCompleted)]).T

    exact = cache(lambda t: formula(case.exact, "t")(np.array(t)))
    return lambda: (found := run())[1] - exact(tuple(found[0]))


@cache
def curves(problem: str) -> dict[str, Curve]:
    case = PROBLEMS[problem]
    methods = {
        "pycaputo, PECE": partial(PECE, corrector_iterations=1),
        "pycaputo, trapezoidal": partial(Trapezoidal, source_jac=case.jacobian),
    }
    runs = {OURS: [_ours(case, tol) for tol in (1e-1, 1e-2, 1e-4, 1e-8, 1e-12)]}
    runs |= {name: [_peer(case, method, 4**k) for k in range(3, 7)] for name, method in methods.items()}
    return {label: curve(group, 0) for label, group in runs.items()}


def charts() -> list[Chart]:
    return [chart(f"Fractional: {problem}", curves(problem)) for problem in PROBLEMS]


def rows() -> Iterator[Row]:
    """At three digits, and at the least error that the peer reaches."""
    for problem in PROBLEMS:
        peers = {label: points for label, points in curves(problem).items() if label != OURS}
        for level in 1e-3, least_error(*peers.values()):
            yield Row(f"Fractional, {problem}, to an error of {level:.0e}", *duel(curves(problem)[OURS], peers, level))
