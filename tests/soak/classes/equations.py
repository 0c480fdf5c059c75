"""Well-posed problems for `solve`, each class with one difficulty. Nonlinear ones get no guess."""

from functools import partial

import numpy as np

from explorer.core import formula, solve
from tests.core.solvers.equation_truth import gaps
from tests.soak.trial import Trial

RISING = ["({v})^3", "sinh({v})", "({v})*abs({v})", "atan({v})"]  # which keep a solution unique


def number(rng, low, high):
    """Between two powers of ten."""
    return float(f"{10 ** rng.uniform(low, high):.3g}")


def manufactured(rng, sides, exact, domain, given):
    """The trial whose sources and data make `exact` the solution.

    Each of the `sides` is a template, with `{u0}`, `{u1}`, … for u, u', …; `given` has triples of an unknown, a
    derivative and a place. A side that holds "=" is a whole equation.
    """
    typed = {f"{u}{d}": u + "'" * d for u in exact for d in range(3)}
    known = {f"{u}{d}": f"diff({text}, x, {d})" if d else f"({text})" for u, text in exact.items() for d in range(3)}
    equations = [side.format(**typed) + ("" if "=" in side else f" = {side.format(**known)}") for side in sides]
    values = [(formula(exact[u]).derivative(d) if d else formula(exact[u]))(x) for u, d, x in given]
    conditions = [f"{typed[f'{u}{d}']}({x!r}) = {float(v)!r}" for (u, d, x), v in zip(given, values, strict=True)]
    tol = float(rng.choice([1e-12, 1e-12, 1e-7]))
    return Trial(partial(solve, equations, conditions, domain, tol=tol), partial(gaps, exact=exact), tol)


def dips(rng):
    """The solution falls by up to 100 decades and recovers, forward or backward."""
    depth, w = number(rng, 0.7, 2), number(rng, 0, 0.6)
    way = int(rng.choice([-1, 1]))
    y, end = f"({way * w}*x)", way * float(rng.uniform(6.5, 14)) / w
    fall, slope = [
        (f"(cos({y}) - 1)", f"-sin({y})"),
        (f"(-2*sin({y}/2)^4)", f"-4*sin({y}/2)^3*cos({y}/2)"),
        (f"(-2*exp(-({y} - 3)^2))", f"4*({y} - 3)*exp(-({y} - 3)^2)"),
    ][rng.integers(3)]
    g, rate, k = f"exp({depth}*{fall})", f"({depth}*({way * w})*({slope}))", number(rng, -1, 1.5)
    sides, exact = [
        ([f"{{u1}} = {rate}*{{u0}}"], {"u": g}),
        ([f"{{u1}} = {rate}*{{u0}}*(1 - {{u0}})"], {"u": f"{g}/(1 + {g})"}),
        (
            [f"{{u1}} = {rate}*{{u0}} + {k}*{{v0}}", f"{{v1}} = {rate}*{{v0}} - {k}*{{u0}}"],
            {"u": f"{g}*sin({k}*x)", "v": f"{g}*cos({k}*x)"},
        ),
        (["{u1} = {v0}*{u0}", "{v1}"], {"u": g, "v": rate}),
    ][rng.integers(4)]
    return manufactured(rng, sides, exact, tuple(sorted([0.0, end])), [(u, 0, 0.0) for u in exact])


def drift(rng):
    """A strong first-derivative term, with its layer at the outflow."""
    eps, sign, q = number(rng, -9, -1), int(rng.choice([-1, 1])), float(rng.choice([0, number(rng, -1, 2)]))
    speed = rng.choice(["1", "(1 + x)", "(2 + sin(7*x))", "exp(-x)"])
    exact = f"cos({number(rng, 0, 1.3)}*x) + exp(-{'x' if sign > 0 else '(1 - x)'}/{eps})"
    reaction = rng.choice(["{u0}", *RISING]).replace("{v}", "{u0}")
    side = f"{eps}*{{u2}} + {sign}*{speed}*{{u1}} - {q}*{reaction}"
    return manufactured(rng, [side], {"u": exact}, (0.0, 1.0), [("u", 0, 0.0), ("u", 0, 1.0)])


def layers(rng):
    """Thin layers at the ends or inside, of reaction or at a turning point, or at the start of a stiff march."""
    w, c, smooth = number(rng, -5, -1), round(rng.uniform(0.1, 0.9), 3), f"sin({number(rng, 0, 1.3)}*x)"
    reaction = f"({{u0}} + {rng.choice(['0', *RISING]).replace('{v}', '{u0}')})"
    ends, slope = [("u", 0, 0.0), ("u", 0, 1.0)], [("u", 1, 0.0), ("u", 0, 1.0)]
    side, exact, given = [
        (f"{w}^2*{{u2}} - {reaction}", f"exp(-x/{w}) - exp((x - 1)/{w})", ends),
        (f"{w}^2*{{u2}} - {reaction}", f"tanh((x - {c})/{w})", slope),
        (f"{w}^2*{{u2}} + 2*(x - {c})*{{u1}} - {reaction}", f"erf((x - {c})/{w})", ends),
        (f"{w}*{{u1}} + {reaction}", f"exp(-x/{w})", ends[:1]),
    ][rng.integers(4)]
    return manufactured(rng, [side], {"u": f"{smooth} + {exact}"}, (0.0, 1.0), given)


def far_intervals(rng):
    """Up to 1e9 lengths from 0, with jumps, kinks and pulses between floats."""
    a, c, k = (
        float(rng.choice([-1, 1]) * 10 ** int(rng.integers(3, 10))),
        round(rng.uniform(0.1, 0.9), 3),
        number(rng, 0, 2.5),
    )
    y = f"(x - ({a!r}) - {c})"
    exact = rng.choice([f"{y}*abs({y})", f"exp(-({k}*{y})^2)", f"tanh({k}*{y})", f"sin({k}*{y})"])
    return _plain(rng, f"1 + {exact}", (a, a + 1), 1.0, 1.0)


def odd_scales(rng):
    """Sizes from 1e-120 to 1e120, on lengths from 1e-20 to 1e20."""
    size, length, k = number(rng, -120, 120), number(rng, -20, 20), number(rng, 0, 1.7)
    exact = rng.choice(["sin({k}*{y} + 1)", "exp(-{k}*{y})", "tanh({k}*({y} - 0.4))", "1/(1 + {k}*{y})"])
    return _plain(rng, f"{size}*{exact.format(k=k, y=f'(x/{length})')}", (0.0, length), size, length)


def _plain(rng, exact, domain, size, length):
    """A stable equation of first or second order, with initial or boundary values."""
    (a, b), q = domain, number(rng, -1, 2)
    reaction = rng.choice(["{v}", "{v}", *RISING]).replace("{v}", f"{{u0}}/{size}")
    side, given = [
        (f"{length}*{{u1}}/{size} + {q}*{reaction}", [("u", 0, a)]),
        (f"{length}*{{u1}}/{size} - {q}*{reaction}", [("u", 0, b)]),
        (f"{length}^2*{{u2}}/{size} + {length}*{{u1}}/{size} + {q}*{reaction}", [("u", 0, a), ("u", 1, a)]),
        (f"{length}^2*{{u2}}/{size} - {q}*{reaction}", [("u", 0, a), ("u", int(rng.integers(2)), b)]),
    ][rng.integers(4)]
    return manufactured(rng, [side], {"u": exact}, domain, given)


def systems(rng):
    """Two unknowns of unlike sizes and speeds, coupled by a rotation."""
    size, k, fast = number(rng, -15, 15), number(rng, -1, 1.5), number(rng, 0, 6)
    exact = {"u": f"sin({number(rng, 0, 1.5)}*x) + 2", "v": f"{size}*tanh({number(rng, 0, 2)}*(x - 0.3))"}
    first, second = (rng.choice(["{v}", *RISING]).replace("{v}", v) for v in ("{u0}", f"{{v0}}/{size}"))
    order = int(rng.integers(1, 3))
    sign = "-" if order == 2 else ""
    sides = [
        f"{sign}{{u{order}}} + {fast}*({{u0}} + {first}) + {k}*{{v0}}/{size}",
        f"{sign}{{v{order}}}/{size} + {second} - {k}*{{u0}}",
    ]
    return manufactured(rng, sides, exact, (0.0, 1.0), [(u, 0, x) for u in "uv" for x in (0.0, 1.0)[:order]])


def extinction(rng):
    """A root of the solution takes it to zero, where it stays: a draining tank, or a dead core."""
    p, size, x0 = float(rng.choice([0.5, 0.5, 0.25, 0.4, 0.7])), number(rng, -6, 6), round(rng.uniform(0.3, 0.8), 2)
    order = int(rng.integers(1, 3))
    power = order / (1 - p)
    rate = size ** (1 - p) * np.prod(power - np.arange(order)) / x0**order * (-1) ** order
    equation = "u" + "'" * order + f" = {float(rate)!r}*u^{p}"
    call = partial(solve, equation, [f"u(0) = {size}", "u'(1) = 0"][:order], (0, 1), tol=1e-9)
    return Trial(call, partial(gaps, exact=f"{size}*ramp(1 - x/{x0})^{power}"), 1e-9)


GENERATORS = [dips, drift, layers, far_intervals, odd_scales, systems, extinction]
