"""A running integral over [-1, 1] that owes nothing to the matrices under test, and knows how far to trust itself.

It is composite Gauss–Legendre quadrature, with NumPy's rule, on panels that are halved until halving changes nothing.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from explorer.core.checks import EPS, Array
from explorer.core.errors import InputError
from explorer.core.formulas import CheckedFunction, as_function, tree
from explorer.core.formulas.calculus import switches
from explorer.core.formulas.evaluation import Program
from explorer.core.progress import checkpoint
from explorer.studies.cache import remembered

_POINTS, _WEIGHTS = leggauss(12)
_PROBES = np.linspace(-1, 1, 2049)
_NARROWEST = 64 * EPS  # any narrower, and a panel's points would round onto its ends
_MOST_PANELS = 20_000
_MOST_ZEROS = 2000
_MOST_GRADED = 40
_X = tree.Variable("x")


@lru_cache(16)
def _parsed(text: str) -> CheckedFunction:
    return as_function("f", text)


@dataclass(frozen=True)
class Reference:
    text: str
    edges: Array  # of the panels
    sums: Array  # the integral from −1 to each edge
    size: float  # of ∫ |f|, which sets the rounding level
    doubt: float  # estimated absolute error
    singular_ends: tuple[float, ...]  # where f is not finite, though its integral is

    @property
    def f(self) -> CheckedFunction:
        return _parsed(self.text)

    def __call__(self, x: Array) -> Array:
        """The integral from −1 to each x."""
        panel = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, self.edges.size - 1)
        return self.sums[panel] + _panels(self.f, self.edges[panel], x)[0]


def _panels(f: CheckedFunction, low: Array, high: Array) -> tuple[Array, Array]:
    """The integral over each panel, and how much of it may be rounding."""
    half = (high - low) / 2
    x = np.clip(low[:, None] + half[:, None] * (1 + _POINTS), -1 + EPS / 2, 1 - EPS / 2)
    values = f(x)
    if np.abs(values).max(initial=0) > 1e200:
        where = x.flat[np.abs(values).argmax()]
        raise InputError(f"The function is too large to integrate: it passes 1e200 near x = {where:.6g}.", argument="f")
    # The second term is the effect of rounding x itself.
    noise = half * (np.abs(values) @ _WEIGHTS) + np.abs(low + half) * np.ptp(values, axis=1)
    return half * (values @ _WEIGHTS), EPS * noise


def _zeros(part: tree.Node) -> Array:
    program = Program([part], [_X])
    signs = np.sign(np.broadcast_to(program(_PROBES)[0], _PROBES.shape))
    crossing = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    low, high = _PROBES[crossing], _PROBES[crossing + 1]
    for _ in range(50 if crossing.size else 0):
        middle = (low + high) / 2
        same = np.sign(program(middle)[0]) == signs[crossing]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    isolated = (signs[1:-1] == 0) & (signs[:-2] != 0) & (signs[2:] != 0)
    return np.r_[high, _PROBES[1:-1][isolated]]


def _suspects(f: CheckedFunction) -> Array:
    """Where a part of the formula changes sign. Jumps, poles and spikes too narrow for any grid sit at such points."""
    assert f.formula
    parts = dict.fromkeys([_X, *switches(f.formula.tree), *tree.find(tree.Sum, f.formula.tree)])
    found = sorted((_zeros(part) for part in list(parts)[:200]), key=len)
    return np.array(list(dict.fromkeys(np.concatenate(found).tolist()))[:_MOST_ZEROS])


def _growth(f: CheckedFunction, point: float) -> float:
    """The factor by which |f| grows as the distance from a point falls from 1e-9 to 1e-13."""
    sides = np.array([side for side in (-1, 1) if abs(point + side * 1e-9) < 1])
    far, near = (np.abs(f(point + sides * distance)).max() for distance in (1e-9, 1e-13))
    return near / far if far else 1.0


def _refuse_poles(f: CheckedFunction, points: Array) -> None:
    for point in points.tolist():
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
    f(_PROBES[1:-1])
    suspects = _suspects(f)
    _refuse_poles(f, suspects[:_MOST_GRADED])
    singular_ends = _singular_ends(f)
    steps = 4.0 ** -np.arange(4, 22)
    graded = np.r_[-1, 1, suspects[:_MOST_GRADED]][:, None] + np.r_[-steps, steps]
    edges = np.unique(np.clip(np.r_[_PROBES[::16], suspects, graded.ravel()], -1, 1))
    low, high = edges[:-1], edges[1:]
    negligible = 1e-3 * EPS * np.abs(_panels(f, low, high)[0]).sum()

    starts, integrals, doubt, count = [], [], 0.0, 0
    while low.size:
        checkpoint()
        middle = (low + high) / 2
        whole, noise = _panels(f, low, high)
        halves = _panels(f, low, middle)[0] + _panels(f, middle, high)[0]
        change = np.abs(whole - halves)
        rough = change > 4 * noise + negligible
        narrow = high - low < _NARROWEST
        _refuse_poles(f, middle[narrow][:_MOST_GRADED])
        count += low.size
        split = rough & ~narrow & (count < _MOST_PANELS)
        # Beside a singularity the two rules can agree and both be wrong, so the whole panel is in doubt.
        singular = np.isin(low, singular_ends) | np.isin(high, singular_ends)
        doubt += np.where(singular, 10 * np.abs(halves), change)[~split & (rough | singular)].sum()
        starts.append(low[~split])
        integrals.append(halves[~split])
        low, high = np.r_[low[split], middle[split]], np.r_[middle[split], high[split]]

    edges, pieces = np.concatenate(starts), np.concatenate(integrals)
    pieces = pieces[np.argsort(edges)]
    # Sum the coarse bits exactly and the rest apart, or thousands of panels would cost a digit.
    size = float(np.abs(pieces).sum())
    coarse = (pieces + 4 * size) - 4 * size
    sums = np.r_[0, np.cumsum(coarse) + np.cumsum(pieces - coarse)]
    return Reference(text, np.r_[np.sort(edges), 1], sums, size, float(doubt), singular_ends)
