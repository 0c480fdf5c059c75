"""Optimal control with a known optimum, in odd units: regulators, minimum times, state bounds and singular arcs."""

from functools import partial

import numpy as np
from scipy.linalg import expm

from explorer.core import minimize
from tests.soak.trial import Trial


def _units(rng):
    """Of time, of the state, and of the control."""
    return (10 ** rng.uniform([-3, -4, -4], [4, 4, 4])).tolist()


def _trial(optimum, switches, *problem, **options):
    def gaps(best):
        yield abs(best.cost - optimum), abs(optimum), best.cost_error
        if switches is not None:
            same = len(switches) == len(best.switches)
            yield np.abs(best.switches - switches).max(initial=0) if same else np.inf, best.domain[1], best.switch_error

    return Trial(partial(minimize, *problem, controls="u", **options), gaps, 1e-10)


def regulator(rng):
    """x'' = a x + b x' + u with a quadratic cost. The Hamiltonian matrix's exponential gives the optimum."""
    (T, X, U), (a, b, x0, v0), r = _units(rng), rng.uniform(-2, 2, 4).tolist(), 10 ** rng.uniform(-1.5, 1)
    A, length = np.array([[0, 1], [a, b]]), rng.uniform(0.3, 2)
    flow = expm(length * np.block([[A, -np.diag([0, 1 / r])], [-np.diag([1, 0]), -A.T]]))
    start = np.array([x0, v0])
    optimum = -T * start @ np.linalg.solve(flow[2:, 2:], flow[2:, :2] @ start)
    cost = f"int((x/{X!r})^2 + {r!r}*(u/{U!r})^2, t, 0, {T * length!r})"
    equation = f"{T * T!r}*x'' = {a!r}*x + {b * T!r}*x' + {X / U!r}*u"
    return _trial(optimum, [], cost, equation, [f"x(0) = {x0 * X!r}", f"x'(0) = {v0 * X / T!r}"], (0, T * length))


def quickest(rng):
    """From rest to rest with unequal bounds on the force, and perhaps a limit on the speed."""
    (T, X, U), (push, pull) = _units(rng), (10 ** rng.uniform(-1, 1, 2)).tolist()
    slowness, limit = 1 / push + 1 / pull, 10 ** rng.uniform(-0.8, 0.3)
    top = min(1, limit) * np.sqrt(2 / slowness)
    time = 1 / top + top * slowness / 2
    switches = [top / push, time - top / pull][: 1 + (limit < 1)]
    conditions = ["x(0) = 0", "x'(0) = 0", f"x(T) = {X!r}", "x'(T) = 0", f"{-pull * U!r} <= u <= {push * U!r}"]
    conditions.append(f"x' <= {float(limit * np.sqrt(2 / slowness) * X / T)!r}")
    start = {"T": T * 10 ** rng.uniform(-1, 1)}
    return _trial(T * time, T * np.array(switches), "T", f"x'' = {X / T / T / U!r}*u", conditions, (0, "T"), find=start)


def state_bound(rng):
    """Bryson and Denham's problem, whose bound is idle, touched or followed."""
    (T, X, U), bound = _units(rng), rng.uniform(0.02, 0.27)
    optimum = 4 / (9 * bound) if bound < 1 / 6 else 2 + 6 * max(1 - 4 * bound, 0) ** 2
    switches = T * np.array([3 * bound, 1 - 3 * bound] if bound < 1 / 6 else [])
    ends = ["x(0) = 0", f"x'(0) = {X / T!r}", f"x({T!r}) = 0", f"x'({T!r}) = {-X / T!r}", f"x <= {bound * X!r}"]
    return _trial(T * optimum, switches, f"int((u/{U!r})^2/2, t, 0, {T!r})", f"x'' = {X / T / T / U!r}*u", ends, (0, T))


def singular_arc(rng):
    """Run at full speed to a sine that is slow enough to be followed, and follow it."""
    (T, X, U), meeting, slope, pace = _units(rng), rng.uniform(0.05, 0.9), rng.uniform(-0.8, 0.8), rng.uniform(1, 6)
    start = meeting + slope / pace * np.sin(pace * meeting)
    t, w = np.polynomial.legendre.leggauss(30)
    t = meeting * (1 + t) / 2
    optimum = T * meeting / 2 * w @ (start - t - slope / pace * np.sin(pace * t)) ** 2
    cost = f"int((x/{X!r} - {slope / pace!r}*sin({pace / T!r}*t))^2, t, 0, {T!r})"
    conditions = [f"x(0) = {float(start * X)!r}", f"abs(u) <= {U!r}"]
    return _trial(optimum, [T * meeting], cost, f"x' = {X / T / U!r}*u", conditions, (0, T))


GENERATORS = [regulator, quickest, state_bound, singular_arc]
