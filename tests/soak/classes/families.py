"""Sweeps, branches and tables at odd scales, against closed forms."""

from functools import partial

import numpy as np

from explorer.core import follow, solve, sweep, table
from tests.core.families.truth import thermal_folds
from tests.soak.trial import Trial


def swept(rng):
    """e u'' + b u' − u − c u³ = f, with the f that gives a profile whose rate and phase follow the parameter."""
    width, height, e = (10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-2.5, 0))
    b, c, count = rng.uniform(-1, 1), float(rng.choice([0, 1])) * rng.uniform(0, 3), int(rng.integers(8, 40))
    values = np.linspace(rng.uniform(0.2, 2), rng.uniform(2, 12), count)[:: rng.choice([1, -1])]
    z, v = f"(p*x/{width!r} + p)", f"(u/{height!r})"
    cubic = f" - {c!r}*({v}^3 - sin{z}^3)" * bool(c)
    left = f"({e * width**2!r}*u'' + {b * width!r}*u' - u)/{height!r}{cubic}"
    equation = f"{left} = {b!r}*p*cos{z} - (1 + {e!r}*p^2)*sin{z}"
    conditions = [f"u(0) = {height!r}*sin(p)", f"u({width!r}) = {height!r}*sin(2*p)"]

    def gaps(family):
        x = np.linspace(0, 1, 101)
        for p, u in zip(values, family.solutions, strict=True):
            yield np.abs(u(width * x) - height * np.sin(p * x + p)).max(), height, u.error_estimate

    return Trial(partial(sweep, equation, conditions, (0, width), over={"p": values}), gaps)


def folded(rng):
    """An S-curve in any units, with an offset, from either end."""
    width, height, unit = (10 ** rng.uniform(-3, 3) for _ in range(3))
    a, offset, way = rng.uniform(0.19, 0.225), height * rng.uniform(-20, 20), int(rng.choice([1, -1]))
    v, folds = f"((u - {offset!r})/{height!r})", unit * np.array(thermal_folds(a))
    equation = f"{width**2 / height!r}*u'' + c/{unit!r}*exp({v}/(1 + {a!r}*{v})) = 0"
    span = (rng.uniform(0.8, 0.99) * folds[1], rng.uniform(1.01, 1.2) * folds[0])[::way]
    start = {"parameters": {"c": min(span)}, "guess": offset}

    def gaps(branch):
        assert len(branch.folds) == 2 and not branch.bifurcations
        return zip(np.abs(branch.folds - folds[::way]), folds, branch.fold_errors, strict=True)

    conditions = [f"u(0) = {offset!r}", f"u({width!r}) = {offset!r}"]
    return Trial(partial(follow, equation, conditions, (0, width), parameter="c", span=span, **start), gaps)


def tabulated(rng):
    """A wall with a rough table of conductivities. By Kirchhoff's transform, ∫ k dT is linear in x."""
    rows, width = int(rng.integers(2, 40)), 10 ** rng.uniform(-3, 3)
    T = 10 ** rng.uniform(-2, 3) * (rng.uniform(-5, 50) + np.cumsum(rng.uniform(0.05, 1, rows)))
    values = 10 ** rng.uniform(-3, 3) * rng.uniform(1, 3, rows)
    k = table(T, values, interpolation=str(rng.choice(["monotone", "linear"])))
    cold, hot = (T[[0, -1]] if rng.random() < 0.5 else rng.uniform(T[0], T[-1], 2)).tolist()

    def gaps(wall):
        share, K = np.linspace(0, 1, 101), k.antiderivative()
        at = wall(width * share).clip(T[0], T[-1])
        error = np.abs((K(at) - K(cold) - share * (K(hot) - K(cold))) / k(at)).max()
        return [(error, np.abs(T).max(), wall.error_estimate)]

    conditions = [f"T(0) = {cold!r}", f"T({width!r}) = {hot!r}"]
    return Trial(partial(solve, "(k(T)*T')' = 0", conditions, (0, width), parameters={"k": k}), gaps)


GENERATORS = [swept, folded, tabulated]
