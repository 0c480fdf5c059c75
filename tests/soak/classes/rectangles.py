"""Elliptic problems whose sources and data are made to fit a chosen solution, and drums with known tones."""

from functools import partial

import numpy as np

from explorer.core import eigenvalues
from tests.soak.classes.equations import number
from tests.soak.classes.evolution import manufactured
from tests.soak.trial import Trial


def _shape(rng, x, y):
    """On the unit square: a wave, a slanted front, a pulse, or a layer along a side."""
    k, c = number(rng, 0, 1), round(rng.uniform(0.2, 0.8), 2)
    return rng.choice(
        [
            f"sin({k}*{x} + 1)*cos({number(rng, 0, 1)}*{y})",
            f"tanh({k}*({x} - {c} - {y}/3))",
            f"exp(-{k}^2*(({x} - {c})^2 + ({y} - 0.4)^2))",
            f"exp(-{10 * k}*{x})*cos({y}) + {y}/3",
        ]
    )


def rectangles(rng):
    """With varying conductivities, drifts, mixed derivatives and reactions, on any sides and at any scale."""
    width, size = number(rng, -6, 6), number(rng, -6, 6)
    height = width * number(rng, -1, 1)
    x, y, u = f"(x/{width})", f"(y/{height})", f"(u/{size})"
    a, b = (rng.choice(["1", f"(1 + {x}*{y})", f"exp({x} - {y})"]) for _ in range(2))
    side = f"-{a}*{width}^2*u_xx - {number(rng, -1, 1)}*{b}*{height}^2*u_yy"
    side += rng.choice(["", f" + {width}*{height}*u_xy/5"])
    side += rng.choice(["", f" + {number(rng, 0, 1.5)}*{width}*u_x", f" + 5*({y}*{width}*u_x - {x}*{height}*u_y)"])
    side += f" + {size}*({rng.choice([u, f'{u} + {u}^3', f'sinh({u})', f'({x} + {y})*{u}'])})"
    given = [("u", 0, "y")]
    for slope, place in [
        (f"{width}*u_x", (width, "y")),
        (f"-{height}*u_y", ("x", 0)),
        (f"{height}*u_y", ("x", height)),
    ]:
        along = x if place[0] == "x" else y
        given.append((rng.choice(["u", slope, f"{slope} + 2*u", f"{slope} + (1 + {along})*u*(1 + {u}^2)"]), *place))
    return manufactured(rng, side, f"{size}*({_shape(rng, x, y)})", given, width, height, "y")


def corners(rng):
    """Solutions like r^p at a corner, and layers along two sides."""
    power, eps = round(rng.uniform(1.05, 2.9), 2), number(rng, -5, -2)
    side, exact = [
        ("u_xx + u_yy", f"(x^2 + y^2 + 1e-200)^{power / 2}*cos({power}*atan2(y, x + 1e-200) + 1)"),
        (f"u - {eps}^2*(u_xx + u_yy)", f"exp(-x/{eps}) + exp((y - 1)/{eps}) + x*y"),
        (f"u_x + u_y - {eps}*(u_xx + u_yy)", f"exp((x - 1)/{eps}) + exp((y - 1)/{eps}) + x*y"),
    ][rng.integers(3)]
    given = [("u", 0, "y"), ("u", 1, "y"), ("u", "x", 0), ("u", "x", 1)]
    return manufactured(rng, side, exact, given, second="y")


def drums(rng):
    """Each side is held or free. A square, or sides as 1 : 2, makes tones repeat."""
    width, count, free = number(rng, -6, 6), int(rng.integers(1, 9)), rng.integers(2, size=(2, 2))
    lengths = width, width * float(rng.choice([1, 2, number(rng, -1, 1)]))
    x, y = (
        (np.pi * (np.arange(1, 10) - ends.sum() / 2) / length) ** 2 for ends, length in zip(free, lengths, strict=True)
    )
    exact = np.sort((x[:, None] + y).ravel())
    conditions = [f"u{'_x' * free[0, end]}({end * lengths[0]!r}, y) = 0" for end in (0, 1)]
    conditions += [f"u{'_y' * free[1, end]}(x, {end * lengths[1]!r}) = 0" for end in (0, 1)]

    def gaps(found):
        sizes = np.maximum(exact[:count], exact[1])
        return zip(np.abs(found.values - exact[:count]), sizes, found.error_estimates, strict=True)

    domain = {"x": (0, lengths[0]), "y": (0, lengths[1])}
    return Trial(partial(eigenvalues, "-laplacian(u) = lambda*u", conditions, domain, count=count), gaps, 1e-10)


GENERATORS = [rectangles, corners, drums]
