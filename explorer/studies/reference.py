"""A running integral over [-1, 1] that owes nothing to the matrices under test, and knows how far to trust itself.

It integrates piecewise Chebyshev series, which are fitted to the function as closely as rounding allows.
"""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from explorer.core.budget import Budget, TooMuchWork
from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError
from explorer.core.formulas import CheckedFunction, as_function
from explorer.core.formulas.tree import Variable
from explorer.core.functions.features import landmarks_along
from explorer.core.functions.fit import even_probes, fit
from explorer.core.functions.piecewise import Piecewise, merged
from explorer.studies.cache import remembered

_DOMAIN = -1.0, 1.0
_EDGES = np.linspace(*_DOMAIN, 257)  # so many points that the rounding of the values averages out
_MOST_PIECES = 10_000
_MOST_TESTED = 40  # places where a pole is looked for


@lru_cache(16)
def _parsed(text: str) -> CheckedFunction:
    return as_function("f", text)


@dataclass(frozen=True)
class Reference:
    text: str
    integral: Piecewise
    size: float  # of ∫ |f|, which sets the rounding level
    doubt: float  # estimated absolute error
    singular_ends: tuple[float, ...]  # where f is not finite, though its integral is

    @property
    def f(self) -> CheckedFunction:
        return _parsed(self.text)

    @property
    def edges(self) -> Array:
        return self.integral.edges

    @property
    def sums(self) -> Array:
        """The integral from −1 to each edge."""
        return self(self.edges)

    def __call__(self, x: Array) -> Array:
        """The integral from −1 to each x."""
        return self.integral.at(np.asarray(x, dtype=float), 0)


def _values(f: CheckedFunction, x: Array) -> Array:
    values = f(x)
    if np.abs(values).max(initial=0) > 1e200:
        where = x.flat[np.abs(values).argmax()]
        raise InputError(f"The function is too large to integrate: it passes 1e200 near x = {where:.6g}.", argument="f")
    return values[None]


def _growth(f: CheckedFunction, point: float) -> float:
    """The factor by which |f| grows as the distance from a point falls from 1e-9 to 1e-13."""
    sides = np.array([side for side in (-1, 1) if abs(point + side * 1e-9) < 1])
    far, near = (np.abs(f(point + sides * distance)).max() for distance in (1e-9, 1e-13))
    return near / far if far else 1.0


def _refuse_poles(f: CheckedFunction, points: Array) -> None:
    for point in points[:_MOST_TESTED].tolist():
        if abs(point) < 1 - 1e-8 and _growth(f, point) > 1.2:
            place = f"x = {round(point, 9) + 0:.6g}"
            raise InputError(f"The function is not finite, or too wild to integrate, near {place}.", argument="f")


def _singular_ends(f: CheckedFunction) -> tuple[float, ...]:
    ends = tuple(end for end in (-1.0, 1.0) if not np.isfinite(f.unchecked(np.array(end))))
    for end in -1.0, 1.0:
        if _growth(f, end) > 5e3:  # 1 / distance grows by 1e4
            message = f"The function grows so fast toward x = {end:g} that its integral is infinite, or out of reach."
            raise InputError(message, argument="f")
    return ends


@remembered
def reference(text: str) -> Reference:
    """The running integral of a formula in x. One that is not finite or not real inside (−1, 1) is an `InputError`."""
    f = _parsed(text)
    assert f.formula
    f(_EDGES[1:-1])
    try:
        with np.errstate(all="ignore"), Budget():
            breaks, crowd, _ = landmarks_along(f.formula.tree, Variable("x"), _DOMAIN)
    except TooMuchWork:
        raise InputError("The function has too many peaks or jumps to integrate.", argument="f") from None
    _refuse_poles(f, breaks)
    singular_ends = _singular_ends(f)
    edges, probes = merged(_EDGES, breaks[: _MOST_PIECES // 2]), np.union1d(even_probes(_DOMAIN), crowd)
    fitted = fit(partial(_values, f), edges, probes, EPS / 100, mean=True, most=_MOST_PIECES)
    edges, widths = fitted.edges, np.diff(fitted.edges)
    masses, errors = fitted.sizes[:, 0] * widths, fitted.misfits[:, 0] * widths
    for k in np.flatnonzero(widths < 1e-11)[np.argsort(-fitted.sizes[widths < 1e-11, 0])][:_MOST_TESTED]:
        _refuse_poles(f, edges[k : k + 1] + widths[k] / 2)

    # Errors at the level of rounding average out. Beside a singularity the whole piece is in doubt.
    doubts = np.where(fitted.rough | (errors > 1e-4 * masses), errors, 0.0)
    for end in singular_ends:
        doubts[0 if end < 0 else -1] = 3 * masses[0 if end < 0 else -1]
    return Reference(text, fitted.function.antiderivative(), float(masses.sum()), float(doubts.sum()), singular_ends)
