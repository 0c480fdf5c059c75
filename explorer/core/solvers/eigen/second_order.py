"""One equation u'' + P u' + (Q + λW) u = 0, and how its solutions behave at a singular point (Frobenius)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.discretise.operator import Operator
from explorer.core.errors import Singular
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.functions.fit import even_probes
from explorer.core.functions.piecewise import chebyshev_transform
from explorer.core.model.rewrites.for_solvers.rate import rate


@dataclass(frozen=True)
class End:
    """The condition with the index `row` says that v'/v = `ratio`, where u = v · Π |x − place|^power over both ends."""

    place: float
    row: int
    ratio: float
    power: float = 0.0
    is_known: bool = True  # False where that does not say which solution the condition picks


@dataclass(frozen=True)
class SecondOrder:
    operator: Operator
    rate: Operator

    @classmethod
    def of(cls, operator: Operator) -> "SecondOrder | None":
        """None for any other kind of problem."""
        if operator.orders != (2,) or operator.structure.has_memory or operator.joints or operator.dtype is complex:
            return None
        by_lambda = Operator(rate(operator.model, EIGENVALUE))
        if any(u.order for u in by_lambda.structure.local):
            return None
        return cls(operator.with_scalar(EIGENVALUE, 0.0), by_lambda)

    def coefficients(self, x: Array) -> Array:
        """P, Q and W, each in the shape of x."""
        (q, p, leading), (w, *_) = (each.at(None, x.ravel())[1][:, 0].T for each in (self.operator, self.rate))
        return (np.array([p, q, w]) / leading).reshape(3, *x.shape)

    def potential(self, x: Array) -> Array:
        _, Q, W = self.coefficients(x)
        return -Q / W

    @cached_property
    def ends(self) -> tuple[End, End] | None:
        """If each end has one condition of its own, free of λ."""
        operator, form = self.operator, self.operator.structure.conditions
        if not operator.structure.is_differential or len(form.trees) != 2:
            return None
        factors: dict[tuple[float, int], Array] = {}
        known, unit = dict.fromkeys(form.inputs, 0.0) | dict(operator.scalars), 1 / self._weight
        partials, shifted = (np.array(form(known | {EIGENVALUE: value})[1]) for value in (0.0, unit))
        rows = np.array([row for row, _ in form.entries])
        # What `bounded` makes of a singular end holds λ, but with a vanishing weight.
        if any(np.abs(shifted - partials)[rows == k].max() > 1e-30 * np.abs(partials)[rows == k].max() for k in (0, 1)):
            return None
        for (row, leaf), partial in zip(form.entries, partials, strict=True):
            slot, place = operator.points[leaf]  # type: ignore[index]
            factors.setdefault((place, row), np.zeros(3))[slot] += partial
        if tuple(place for place, _ in sorted(factors)) != operator.domain or len({row for _, row in factors}) < 2:
            return None
        left, right = (self._end(*key, *factors[key]) for key in sorted(factors))
        return _beside(left, right), _beside(right, left)

    def refuse_if_singular_inside(self) -> None:
        """At a pole of the potential that is no wall, nothing says how the two sides are joined."""
        if not 0 < len(breaks := self.operator.features.breaks) <= 16:
            return
        for place in breaks.tolist():
            for side in -1, 1:
                low, high = self._exponents(place, side) or (-1, 2)
                x = place + side * max(1e-11 * abs(place), 1e-20 * self.operator.length) * np.array([1, 100])
                near, far = np.abs(self.coefficients(x)[1] * (x - place))
                if near > 0.9 * far > 0 and high - low < 2 and abs(low + high - 1) < 1e-6:
                    raise Singular(
                        f"The equation is singular at {self.operator.where(place)}, and does not say how a solution"
                        " goes on from one side to the other. End the interval there, and solve each side by itself."
                    )

    def _end(self, place: float, row: int, value: float, slope: float, curvature: float) -> End:
        """Where both solutions vanish, u = 0 means the smaller, which is the limit of u = 0 ever nearer the end."""
        exponents = self._exponents(place, 1 if place == self.operator.domain[0] else -1)
        ratio = -value / slope if slope else math.inf
        if curvature or exponents in (None, (0, 1)):
            return End(place, row, ratio, is_known=not curvature)
        assert exponents
        high = exponents[1]
        if not slope and high <= 0:
            raise Singular(
                f"The equation is singular at {self.operator.where(place)}, where no solution but 0 vanishes. Write"
                f" “{self.operator.names[0]} bounded at {place:.15g}” in place of that condition."
            )
        if slope and 0 in exponents:
            return End(place, row, ratio, is_known=not value or high == 0)
        if slope and high < 1:
            raise Singular(
                f"The equation is singular at {self.operator.where(place)}, where every solution has an infinite slope:"
                f" the smallest goes as the distance to the power {high:.4g}. Ask for the value 0 there."
            )
        return End(place, row, 0.0, high, high > 1 or not slope)

    def _exponents(self, place: float, side: int) -> tuple[float, float] | None:
        """The two ρ of the solutions distance^ρ on one side of a point. None if it is no regular singular point."""
        if self.operator.structure.has_constant_coefficients:
            return 0, 1
        (p, q, w), error = self._limits(place, side)
        if not error < 1e-3:
            if q > (1 - p) ** 2 / 4 + 0.01:
                raise self._oscillation(place)
            return None
        if abs(w) > 30 * error + 1e-6:
            raise Singular(
                f"The factor of lambda is so singular at {self.operator.where(place)} that the spectrum is continuous."
                " End the interval before that point, or take the logarithm of the distance as the variable."
            )
        slack = 30 * error + 16 * EPS * (1 + p * p)
        discriminant = (1 - p) ** 2 / 4 - q
        if discriminant < -slack:
            raise self._oscillation(place)
        half = math.sqrt(discriminant) if discriminant > slack else 0.0
        low, high = (round(r) if abs(r - round(r)) <= slack else r for r in ((1 - p) / 2 - half, (1 - p) / 2 + half))
        return (low, high) if error < 1e-9 else None

    def _limits(self, place: float, side: int) -> tuple[Array, float]:
        """Of d·P, d²·Q and d²·W (in units of its size elsewhere) as the distance d tends to 0, and their error."""
        length, (t, transform) = self.operator.length, chebyshev_transform(8)
        reaches = np.array([1e-40, 1e-60]) if place == 0 else 0.1 * 0.3 ** np.arange(9)
        closest = 1e-9 * abs(place) if place else 1e-62 * length
        x = place + side * np.vstack([length * reaches[:, None] * (1 + t) / 2, np.full(8, closest)])
        values = self.coefficients(x) * (x - place) ** np.array([1, 2, 2])[:, None, None]
        values[2] /= self._weight
        limits, nearest = values[:, :-1] @ ((-1.0) ** np.arange(8) @ transform), values[:, -1, 0]
        sizes = 1 + np.abs(nearest[:, None])
        gaps = np.abs(np.diff(limits) / sizes).max(axis=0)
        gaps[~(np.abs((limits[:, 1:] - nearest[:, None]) / sizes).max(axis=0) < 1e-3)] = np.inf
        k = int(np.nan_to_num(gaps, nan=np.inf).argmin())
        return (limits[:, k + 1], gaps[k] * sizes.max()) if gaps[k] < 1e-3 else (nearest, np.inf)

    @cached_property
    def _weight(self) -> float:
        """The size of W · length²."""
        return self.operator.length**2 * np.abs(self.coefficients(even_probes(self.operator.domain, 8))[2]).max()

    def _oscillation(self, place: float) -> Singular:
        return Singular(
            f"The equation is so singular at {self.operator.where(place)} that every solution oscillates without end"
            " toward it, as for a potential −c/x² with c > 1/4. The eigenvalues then go on toward −∞, and depend on"
            " where the potential is cut off. End the interval before that point, or weaken the singularity."
        )


def _beside(end: End, other: End) -> End:
    """The other end's power changes v'/v at a regular end."""
    return end if end.power else replace(end, ratio=end.ratio - other.power / (end.place - other.place))
