"""The continuous spectrum on an infinite interval: the λ for which solutions oscillate far out, and do not decay."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array, Domain
from explorer.core.discretise.meshing.far_field import Cut
from explorer.core.discretise.meshing.layers import characteristic_roots
from explorer.core.discretise.operator import Operator
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.functions.zeros import bracketed
from explorer.core.model.rewrites.for_solvers.rate import rate

_LADDER = np.concatenate([-(2.0 ** np.arange(60, -31, -1)), 2.0 ** np.arange(-30, 61)])


@dataclass(frozen=True)
class Continuum:
    """Its real intervals, in ascending order."""

    intervals: tuple[Domain, ...]
    is_hidden: bool = False  # by coefficients that have no limit, such as cos(x)

    @classmethod
    def of(cls, cut: Cut, unit: float) -> "Continuum":
        """`unit` is a typical size of λ."""
        found: list[Domain] = []
        wanders = False
        for side in cut.sides:
            farthest = min(1.7e16, cut.room[side] / cut.reach[side])
            seen = [_FarPoint(cut, side, farthest * share).intervals(unit) for share in (0.09, 0.3, 1)]
            if (limit := _limit(seen, unit)) is not None:
                found += limit
            elif all(seen) and any(low < -1e6 * unit and high > 1e6 * unit for low, high in seen[-1]):
                found.append((-math.inf, math.inf))  # as for a potential that falls without bound
            elif all(seen):
                edges = np.array([each[0][0] for each in seen])
                wanders |= not 0 < np.diff(edges)[0] <= 1.01 * np.diff(edges)[1]
        joined: list[Domain] = []
        for low, high in sorted(found):
            if joined and low <= joined[-1][1]:
                low, high = joined[-1][0], max(high, joined.pop()[1])
            joined.append((low, high))
        return cls(tuple(joined), wanders)

    def __neg__(self) -> "Continuum":
        return replace(self, intervals=tuple((-high, -low) for low, high in self.intervals[::-1]))

    def holds(self, value: complex, slack: float = 0.0) -> bool:
        return abs(value.imag) <= slack and any(a - slack <= value.real <= b + slack for a, b in self.intervals)

    def __str__(self) -> str:
        """Such as "from 0 upward"."""
        return " and ".join(
            {
                (False, False): "over all real numbers",
                (True, False): f"from {low:.10g} upward",
                (False, True): f"from {high:.10g} downward",
                (True, True): f"from {low:.10g} to {high:.10g}",
            }[math.isfinite(low), math.isfinite(high)]
            for low, high in self.intervals
        ).replace(" -", " −")


def _limit(seen: list[list[Domain]], unit: float) -> list[Domain] | None:
    """Of the intervals at three distances in a fixed ratio, by Aitken's rule. None if they have none."""
    if len({len(each) for each in seen}) > 1:
        return None
    ends = np.array(seen).reshape(3, -1)
    first, second = np.where(ends[1:] == ends[:-1], 0.0, np.diff(ends, axis=0))
    size = np.abs(ends[2]) + unit
    close = np.abs(second) <= 1e-13 * size
    if not (close | (np.abs(second) < np.minimum(0.6 * np.abs(first), 1e-2 * size))).all() or np.isinf(second).any():
        return None
    ends = ends[2] - np.where(close, 0, second**2 / (second - first))
    ends[np.abs(ends) < 1e-12 * unit + 0.05 * np.abs(second)] = 0
    return [(float(f"{low:.13g}"), float(f"{high:.13g}")) for low, high in ends.reshape(-1, 2)]


class _FarPoint:
    def __init__(self, cut: Cut, side: int, share: float) -> None:
        self.operator, x = cut.operator, cut.outward(side, np.array([share]))
        self.distance = float(x[0] - cut.core[side])
        by_lambda = Operator(rate(self.operator.model, EIGENVALUE))
        self.fixed, self.varying = (each.at(None, x)[1] for each in (self.operator, by_lambda))

    def intervals(self, unit: float) -> list[Domain]:
        values = unit * _LADDER
        inside = self._oscillates(values)
        k, signs = np.flatnonzero(np.diff(inside)), np.where(inside, 1.0, -1.0)
        edges = bracketed(lambda y: np.where(self._oscillates(y), 1.0, -1.0), values[k], values[k + 1], signs[k])
        ends = [-math.inf, *edges.tolist(), math.inf]
        return list(pairwise(ends))[int(not inside[0]) :: 2]

    def _oscillates(self, values: Array) -> NDArray[np.bool_]:
        partials = self.fixed + values.reshape(-1, 1, 1) * self.varying
        if self.operator.orders == (2,) and np.isrealobj(partials):  # by the exponents of x^ρ, which allow for a drift
            q, p = (partials[:, 0, d] / partials[:, 0, 2] * self.distance ** (2 - d) for d in (0, 1))
            return (q > np.maximum((p - 1) ** 2 / 4, 1e-20)).reshape(values.shape)  # p − 1 may be mere rounding
        roots = characteristic_roots(self.operator.slots, partials) * self.distance
        return np.reshape((np.abs(roots.imag) > 1e3 + 1e7 * np.abs(roots.real)).any(axis=1), values.shape)
