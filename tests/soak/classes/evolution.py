"""Time-dependent problems whose sources and data are made to fit a chosen solution."""

import re
from functools import partial

from explorer.core import formula, solve
from tests.core.solvers.evolution_truth import gaps
from tests.soak.classes.equations import RISING, number
from tests.soak.trial import Trial

_UNKNOWN = re.compile(r"\bu(?:_([xyt]+))?\b")


def manufactured(rng, side, exact, given, length=1.0, time=1.0, second="t"):
    """`side` and each of `given` are expressions in u, u_x, …; the latter come with their place, such as ("x", 0)."""

    def known(match):
        found = formula(exact, ("x", second))
        for variable in match[1] or "":
            found = found.derivative(1, variable)
        return f"({found.text})"

    def condition(what, x, t):
        data = re.sub(rf"\b{second}\b", f"({t})", re.sub(r"\bx\b", f"({x})", _UNKNOWN.sub(known, what)))
        return f"{_UNKNOWN.sub(lambda match: f'{match[0]}({x}, {t})', what)} = {data}"

    conditions = [each if isinstance(each, str) else condition(*each) for each in given]
    tol, domain = float(rng.choice([1e-10, 1e-6])), {"x": (0, length), second: (0, time)}
    call = partial(solve, f"{side} = {_UNKNOWN.sub(known, side)}", conditions, domain, tol=tol)
    return Trial(call, partial(gaps, exact=exact), tol)


def _shape(rng, x="x", t="t"):
    """On the unit square: a standing wave, a moving front or pulse, or a fast start."""
    k, w, c = number(rng, 0, 1.2), number(rng, 0, 1.2), round(rng.uniform(0.2, 0.5), 2)
    return rng.choice(
        [
            f"sin({k}*{x} + 1)*cos({w}*{t})",
            f"tanh({2 * k}*({x} - {c} - {t}/3))",
            f"exp(-({k}*({x} - {c} - {t}/3))^2)",
            f"cos({k}*{x})*(1 + exp(-{10 * w}*{t}))/2",
        ]
    )


def _end(rng, x, outward, length=1.0, size=1.0):
    slope = f"{outward * length}*u_x"
    return rng.choice(["u", slope, f"{slope} + {number(rng, -1, 2)}*u", f"{slope} + u^3/{size}^2"]), x, "t"


def diffusion(rng):
    """With drift, reaction and any kind of end, at any scale."""
    size, length, time = (number(rng, -12, 12) if rng.random() < 0.4 else 1.0 for _ in range(3))
    v, nu = f"(u/{size})", number(rng, -2, 1)
    reaction = rng.choice(["0", "{v}", *RISING[:2]]).format(v=v)
    spread = rng.choice(["1", f"(1 + x/{length})", f"(1 + {v}^2)", f"(2 + sin(5*t/{time}))"])
    drift = rng.choice(["0", f"{nu}", f"{nu}*{v}"])
    side = f"{time}*u_t + {drift}*{length}*u_x - {nu}*{spread}*{length}^2*u_xx + {size}*{reaction}"
    given = [("u", "x", 0), _end(rng, 0, -1, length, size), _end(rng, length, 1, length, size)]
    return manufactured(rng, side, f"{size}*{_shape(rng, f'(x/{length})', f'(t/{time})')}", given, length, time)


def waves(rng):
    """Transport, strings and beams."""
    speed, start = rng.choice(["1", "(1 + x/2)", "(2 + cos(3*t))"]), [("u", "x", 0), ("u_t", "x", 0)]
    damping, force = rng.choice([0, number(rng, -1, 1)]), rng.choice(["0", "u", "sin(u)", "u^3"])
    held, clamped = [("u", 0, "t"), (rng.choice(["u", "u_x"]), 1, "t")], [("u", 0, "t"), ("u_x", 0, "t")]
    side, given = [
        (f"u_t + {speed}*u_x + {force}", [start[0], ("u", 0, "t")]),
        (f"u_t - (3 + u)*u_x + {force}", [start[0], ("u", 1, "t")]),
        (f"u_tt + {damping}*u_t - {speed}*u_xx + {force}", start + held),
        (f"u_tt + {damping}*u_t + u_xxxx/100", [*start, *clamped, ("u_xx", 1, "t"), ("u_xxx", 1, "t")]),
    ][rng.integers(4)]
    return manufactured(rng, side, _shape(rng), given)


def rings(rng):
    """Periodic problems of orders two to four, dispersive ones among them."""
    a, c = round(rng.uniform(0.3, 2), 2), round(rng.uniform(-3, 3), 2)
    side = rng.choice(
        ["u_t + u*u_x + u_xxx", "u_t + u*u_x + u_xx + u_xxxx", "u_t + u*u_x - u_xxt", "u_t - u_xx/10 + u^3 - u"]
    )
    exact = rng.choice([f"exp({a}*(sin(x - {c}*t) - 1))", f"sin({a}*cos(x) + {c}*t)"])
    return manufactured(rng, side, exact, [("u", "x", 0), "periodic"], 6.283185307179586)


GENERATORS = [diffusion, waves, rings]
