"""Eigenfunctions that start as a fractional power, which no mesh follows well. It is divided out, and put back."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.core.checks import EPS
from explorer.core.discretise.meshing.layers import companion
from explorer.core.discretise.operator import Operator
from explorer.core.errors import Singular
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, merged, spread
from explorer.core.model.rewrites.for_solvers.end_powers import without_powers
from explorer.core.solvers.eigen.second_order import End, SecondOrder


@dataclass(frozen=True)
class Powers:
    """`operator` is that of w, which starts as a whole power at each of the `ends`."""

    operator: Operator
    ends: tuple[End, ...] = ()

    @classmethod
    def of(cls, operator: Operator) -> "Powers":
        equation = SecondOrder.of(operator)
        if equation is not None:
            equation.refuse_if_singular_inside()
        if equation is None or equation.ends is None:
            _refuse_if_fractional(operator)
            return cls(operator)
        ends = tuple(end for end in equation.ends if 0 < end.power < 12 and end.power % 1)
        if not ends:
            return cls(operator)
        return cls(Operator(without_powers(operator.model, {end.row: (end.place, _excess(end)) for end in ends})), ends)

    def restored(self, w: Piecewise) -> Piecewise:
        """u, on pieces that shrink toward the ends until it is lost in rounding, or floats run out."""
        if not self.ends:
            return w
        edges, middle = w.edges, sum(self.operator.domain) / 2
        for end in self.ends:
            least = max(_first_width(w, end) * EPS ** (1 / end.power), float(self.operator.least_width(end.place)))
            steps = (middle - end.place) * 0.5 ** np.arange(math.log2(self.operator.length / least))
            edges = merged(edges, end.place + steps)
        t, transform = chebyshev_transform(w.coefficients.shape[2])
        value, slope, curvature = w.at(spread(edges[:-1], edges[1:], t))
        factor, g, g_slope = np.ones(value.shape), np.zeros(value.shape), np.zeros(value.shape)
        for end in self.ends:
            d = spread(edges[:-1] - end.place, edges[1:] - end.place, t)  # finer than the floats around the end
            # w vanishes at the end, so there its derivatives have more digits of it than its own series.
            value = np.where(np.abs(d) < 1e-5 * _first_width(w, end), d * (slope - d * curvature / 2), value)
            factor, g = factor * np.abs(d / self.operator.length) ** _excess(end), g + _excess(end) / d
            g_slope = g_slope - _excess(end) / d**2
        rows = factor * np.array([value, slope + g * value, curvature + 2 * g * slope + (g * g + g_slope) * value])
        return Piecewise(edges, rows.swapaxes(0, 1) @ transform.T)

    def misfit(self, u: Piecewise) -> float:
        """The error of the series in the piece at each end, where it cannot follow the power."""
        pieces = [0 if end.place == u.edges[0] else -1 for end in self.ends]
        return max((float(np.abs(u.coefficients[piece, 0, 2:]).sum()) for piece in pieces), default=0.0)


def _refuse_if_fractional(operator: Operator) -> None:
    """Where two solutions start as close fractional powers, a mesh settles on a wrong mixture of them."""
    slots = operator.slots
    if operator.structure.has_constant_coefficients or not slots.states.size:
        return
    for place, side in zip(operator.domain, (1, -1), strict=True):
        d = side * max(1e-11 * abs(place), 1e-20 * operator.length) * np.array([1, 10])
        euler = d[:, None, None] * companion(slots, operator.at(None, place + d)[1])
        near, far = np.sort(np.linalg.eigvals(euler + np.diag(slots.derivative[slots.states])))
        rough = near[(np.abs(near - far) < 1e-2) & (np.abs(near - near.real.round()) > 1e-2) & (np.abs(near.real) < 1)]
        if len(rough) > 1 and np.diff(rough.real).min() < 0.9:
            raise Singular(
                f"The equations are singular at {operator.where(place)}, where solutions go as the distance to the"
                f" powers {rough[0].real:.3g} and {rough[-1].real:.3g}, which no mesh tells apart. Divide the larger"
                " power out of the unknown, or end the interval before that point."
            )


def _excess(end: End) -> float:
    return end.power - max(1, math.floor(end.power))


def _first_width(w: Piecewise, end: End) -> float:
    return float(np.diff(w.edges)[0 if end.place == w.edges[0] else -1])
