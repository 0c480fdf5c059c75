"""Zeros and least points of any function of arrays, by cutting brackets into sections."""

from collections.abc import Callable

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array, Domain
from explorer.core.functions.piecewise import spread

Curve = Callable[[Array], Array]

_SECTIONS = np.linspace(-1, 1, 33)
_TOWARD = np.append(4.0 ** -np.arange(40), 0)


def bracketed(g: Curve, left: Array, right: Array, sign: Array) -> Array:
    """In each bracket, the point at which g loses the sign that it has at `left`. g takes a row of points a bracket."""
    bits = 5 if len(left) <= 256 else 1  # for few brackets a call costs more than its points do
    rows, width = np.arange(len(left)), right - left
    changed = np.ones((len(left), 2**bits), dtype=bool)
    for _ in range(60 // bits):
        x = spread(left, right, _SECTIONS[:: 32 >> bits])
        x[:, -1] = right
        changed[:, :-1] = np.sign(g(x[:, 1:-1])) != sign[:, None]
        first = changed.argmax(axis=1)
        left, right = x[rows, first], x[rows, first + 1]
    zeros = np.where(np.less(*np.abs(g(np.column_stack([left, right]))).T), left, right)
    return np.where(np.abs(zeros) < 1e-15 * width, 0.0, zeros)


def crossings(g: Curve, x: Array, values: Array) -> Array:
    """The points where g changes sign, or starts or stops being zero, given its values at the ascending x."""
    sign = np.sign(values)
    k = np.flatnonzero(np.abs(np.diff(sign)) > 0)
    if len(k) > limits.SOLVE_PROBES / 8:
        raise TooMuchWork("a formula has too many peaks or jumps")
    return bracketed(g, x[k], x[k + 1], sign[k]) if k.size else np.empty(0)


def dips_and_zeros(g: Curve, probes: Array, domain: Domain) -> tuple[Array, Array]:
    """Where g comes nearest to zero and turns back (an end counts), and where it changes sign."""
    x = np.concatenate([domain[:1], probes, domain[1:]])
    beside = x[[0, -1], None] + (x[[1, -2]] - x[[0, -1]])[:, None] * _TOWARD
    size = np.abs(g(beside))
    hidden = size.min(axis=1) < (1 - 1e-9) * size[:, [0, -1]].min(axis=1)  # between an end and the probe next to it
    x = np.union1d(x, beside[[0, 1], size.argmin(axis=1)][hidden]) if hidden.any() else x
    values = g(x)
    size, sign = np.abs(values), np.sign(values)
    middle, before, after = size[1:-1], size[:-2], size[2:]
    dip = (middle < before) & (middle <= after) & (sign[:-2] == sign[2:]) & (sign[:-2] * sign[1:-1] >= 0)
    k = 1 + np.flatnonzero(dip & (np.maximum(before, after) > middle * (1 + 1e-9)))
    if len(k) > limits.SOLVE_PROBES / 16:
        raise TooMuchWork("a formula has too many peaks or jumps")
    dips = zoom(lambda y: sign[k - 1, None] * g(y), x[k - 1], x[k + 1]) if k.size else np.empty(0)
    ends = [end for end, near, far in ((x[0], size[0], size[1]), (x[-1], size[-1], size[-2])) if near < far]
    x = np.union1d(x, dips)
    return np.concatenate([dips, ends]), crossings(g, x, g(x))


def zoom(cost: Curve, left: Array, right: Array, rounds: int = 14) -> Array:
    """The least point of the cost in each bracket."""
    rows = np.arange(len(left))
    width = right - left
    for _ in range(rounds):
        x = spread(left, right, _SECTIONS)
        values = cost(x)
        best = np.where(np.isnan(values), np.inf, values).argmin(axis=1)
        left, right = x[rows, np.maximum(best - 1, 0)], x[rows, np.minimum(best + 1, len(_SECTIONS) - 1)]
    return np.where(np.abs(x[rows, best]) < 1e-15 * width, 0.0, x[rows, best])
