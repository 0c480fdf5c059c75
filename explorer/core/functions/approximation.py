"""The function that users get: from `approximate`, as a solution, or as a formula in one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.functions.asymptotes import Asymptote, window
from explorer.core.functions.integration import TOL, integral
from explorer.core.functions.piecewise import Piecewise, derivative, locate
from explorer.core.functions.roots import Points, roots, runs, turning_points
from explorer.core.functions.survey import Subject, read_end

_BATCH = 2**15


class Approximation:
    """A real or complex function of one variable, held as a Chebyshev series on each piece of its domain.

    `f(x)` and `f(x, derivative=1)` evaluate it. Complex values are compared by their modulus. On an infinite domain,
    the pieces reach as far as the function changes.

    Attributes:
        name, variable, domain: What the function and its variable are called, and the interval.
        exceptions: Open intervals in which rough data of a solution in two variables void the error estimate.
    """

    exceptions: tuple[Domain, ...] = ()

    def __init__(
        self,
        function: Piecewise,
        errors: Array,
        domain: Domain,
        name: str = "f",
        variable: str = "x",
        slope: Callable[[], "Approximation"] | None = None,
    ) -> None:
        """`errors` has one entry a piece. `slope` makes the derivative, if it can do better than the series."""
        self._function, self._piece_errors, self._slope = function, errors, slope
        self._name, self.variable, self.domain = name, variable, domain

    def __call__(self, x: Any, derivative: int = 0) -> Any:
        """The values, or a derivative, in the shape of x; for a system, with one row an unknown."""
        x = checks.points("x", x, self.domain)
        order = checks.integer("derivative", derivative, 0, limits.ORDER)
        with np.errstate(all="ignore"):
            function = self._piecewise(order)
            rows = np.concatenate([function.at(batch) for batch in batches(x, _BATCH)], axis=1)
            for k, _, asymptote in self._asymptotes():
                rows[k] = asymptote.continued(rows[k], x.ravel(), order)
        return shaped(rows, x)

    def __repr__(self) -> str:
        pieces, (a, b) = len(self.breaks) - 1, self.domain
        interval = f"{'[('[math.isinf(a)]}{a:.10g}, {b:.10g}{'])'[math.isinf(b)]}"
        return (
            f"<Approximation of {self.name} for {self.variable} in {interval}:"
            f" {pieces} piece{'s' * (pieces != 1)}, error about {self.error_estimate:.1e}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no formula behind it, and takes its derivatives from the series."""
        return vars(self) | {"_slope": None}

    @property
    def name(self) -> str:
        return self._name

    @property
    def error_estimate(self) -> float:
        """The largest absolute error of the values, outside the `exceptions`."""
        edges, errors = self._function.edges, self._piece_errors
        return float(errors.max(initial=errors.min(), where=~self._is_rough(edges[:-1] + np.diff(edges) / 2)))

    @property
    def breaks(self) -> Array:
        """The ends of the pieces, ascending. On an infinite interval they stop where an asymptote takes over."""
        return self._piecewise(0).edges.copy()

    @property
    def window(self) -> Domain:
        """The finite part of the domain that is worth a plot. Beyond it, the function is near its asymptote."""
        reaches = [asymptote.reach(jet) for _, jet, asymptote in self._asymptotes()]
        return window(self.domain, self.breaks, [x for x in reaches if x is not None]) if reaches else self.domain

    def error_at(self, x: Any) -> Any:
        """The estimated absolute error at x. It may be far below the largest."""
        return self._errors(0)[locate(self._single().edges, checks.points("x", x, self.domain))[0]]

    def derivative(self, order: int = 1) -> "Approximation":
        """The derivative, as a function. A jump contributes nothing."""
        order = checks.integer("order", order, 0, limits.ORDER)
        name = self.name if self.name.rstrip("'").isidentifier() else f"({self.name})"
        self._single()
        if order == 0:
            return self
        function, errors, following = self._piecewise(order), self._errors(order), partial(self.derivative, order + 1)
        result = Approximation(function, errors, self.domain, name + "'" * order, self.variable, following)
        result.exceptions = tuple(map(closed, self.exceptions))
        return result

    def antiderivative(self) -> "Approximation":
        """The integral from the left end of a finite domain, as a function."""
        if math.isinf(self.domain[1] - self.domain[0]):
            raise InputError("An antiderivative needs a finite domain. Use integral(a, b).")
        function = self._single()
        errors, name = np.cumsum(self._errors(0) * np.diff(function.edges)), f"int({self.name})"
        return Approximation(function.antiderivative(), errors, self.domain, name, self.variable, lambda: self)

    def integral(self, a: Any = None, b: Any = None) -> Any:
        """The integral from a to b, which are by default the ends of the domain."""
        a, b = (
            end if given is None else checks.points(name, read_end(name, given), self.domain).item()
            for name, given, end in zip("ab", (a, b), self.domain, strict=True)
        )
        function = self._single()
        if (a, b) == (function.edges[0], function.edges[-1]):
            return function.integrals().sum().item()
        tol = max(TOL, 1e3 * self._errors(0).min() / (np.abs(function.samples()).max() or 1))
        with np.errstate(all="ignore"), Budget():
            return integral(self._subject(), a, b, tol)

    def roots(self) -> Array:
        """The points where the function is zero to within its error, ascending. A touching root counts once.

        A jump across zero is no root. Where the function stays within its error of zero, roots cannot be told: they are
        left out with an `AccuracyWarning`, which is spared for decay toward an infinite end.
        """
        found, vague = self._roots()
        if vague := [(a, b) for a, b in vague if math.isfinite(b - a)]:
            warn_accuracy(
                f"{self.name} is zero to within its error for {self.variable} from {vague[0][0]:.6g} to"
                f" {vague[0][1]:.6g}{', and elsewhere' * (len(vague) > 1)}. Any roots there are left out."
            )
        return found

    def min(self) -> Any:
        """The least value. At a jump or an infinite end it may be a limit."""
        return self._extreme(-1)[1]

    def max(self) -> Any:
        """The greatest value. At a jump or an infinite end it may be a limit."""
        return self._extreme(1)[1]

    def argmin(self) -> float:
        """Where the least value is taken: the first such point, if several are equal to within the error."""
        return self._extreme(-1)[0]

    def argmax(self) -> float:
        """Where the greatest value is taken: the first such point, if several are equal to within the error."""
        return self._extreme(1)[0]

    # What a solution does differently.

    def _piecewise(self, order: int) -> Piecewise:
        """A derivative, with a row for each function that this stands for."""
        if order and self._slope:
            return self._slope()._piecewise(order - 1)
        series = self._function.coefficients[:, 0]
        for _ in range(order):
            series = derivative(series, self._function.edges)
        return Piecewise(self._function.edges, series[:, None])

    def _errors(self, order: int) -> Array:
        """Of a derivative, on each of its pieces."""
        if order and self._slope:
            return self._slope()._errors(order - 1)
        return self._piece_errors * markov(self._function) ** order

    def _slopes(self) -> NDArray[Any]:
        """The series of the first derivative, on the function's own pieces."""
        return derivative(self._function.coefficients[:, 0], self._function.edges)

    def _jets(self) -> list[tuple[Piecewise, float]]:
        """For each function: it and its first derivatives as rows, and its error."""
        edges, rows = self._function.edges, [self._function.coefficients[:, 0]]
        for _ in range(3):
            rows.append(derivative(rows[-1], edges))
        return [(Piecewise(edges, np.stack(rows, 1)), self.error_estimate)]

    def _single(self) -> Piecewise:
        return self._piecewise(0)

    # Shared steps.

    def _roots(self) -> tuple[Array, list[Domain]]:
        """With the stretches on which they cannot be told, which may reach an infinite end."""
        function, errors = self._single(), self._errors(0)
        slopes = Piecewise(function.edges, self._slopes()[:, None])
        turn = np.exp(-0.7390851j) if np.iscomplexobj(function.coefficients) else 1.0  # any odd direction will do
        along = Piecewise(function.edges, (turn * function.coefficients).real)
        found, vague = roots(along, (turn * slopes.coefficients[:, 0]).real, errors)
        if turn != 1 and found.size:
            piece = locate(function.edges, found)[0]
            blur = np.abs(function.coefficients[piece, 0]).sum(axis=1) + np.abs(found * slopes.at(found, 0))
            found = found[np.abs(function.at(found, 0)) <= 100 * (errors[piece] + EPS * blur)]
        far = {edge: end for edge, end in zip(function.edges[[0, -1]], self.domain, strict=True) if math.isinf(end)}
        return found[~np.isin(found, list(far))], [(far.get(a, a), far.get(b, b)) for a, b in vague]

    def _is_rough(self, x: Array) -> NDArray[np.bool_]:
        a, b = np.reshape(self.exceptions, (-1, 2, 1)).swapaxes(0, 1)
        return ((a < x) & (x < b)).any(axis=0)

    def _subject(self) -> Subject:
        edges = self._single().edges
        return Subject(self, self.name, self.variable, breaks=edges, reach=(edges[0], edges[-1]), noise=self.error_at)

    def _asymptotes(self) -> list[tuple[int, Piecewise, Asymptote]]:
        """At each infinite end: the row of each function, its derivatives, and what it tends to."""
        sides = [side for side, end in enumerate(self.domain) if math.isinf(end)]
        jets = enumerate(self._jets() if sides else ())
        return [(k, jet, Asymptote.of(jet, side, error)) for k, (jet, error) in jets for side in sides]

    def _sound(self, points: Points, heights: Array) -> Points:
        """Those outside the exceptions."""
        edges = self._single().edges
        middles = (edges[:-1] + np.diff(edges) / 2)[points.piece]
        rough = self._is_rough(np.where(np.isin(points.x, self.domain), points.x, middles))
        if rough.all() or not rough.any():
            return points
        if heights[rough].max() > heights[~rough].max() + self.error_estimate:
            warn_accuracy(
                f"The search left out {self.variable} near {points.x[heights.argmax()]:.3g}, where rough data void the"
                " error estimate."
            )
        return Points._make(each[~rough] for each in points)

    def _extreme(self, sign: int) -> tuple[float, Any]:
        function, errors = self._single(), self._errors(0)
        series, edges, slopes = function.coefficients[:, 0], function.edges, self._slopes()
        if is_complex := np.iscomplexobj(series):
            slopes = np.array([_product(c.conj(), d).real for c, d in zip(series, slopes, strict=True)])
        height: Callable[[Any], Any] = (lambda v: sign * np.abs(v)) if is_complex else (lambda v: sign * v)
        spread = np.abs(series[:, 1:]).sum(axis=1)
        hopeful = height(series[:, 0]) + spread + errors >= (height(function.samples(0)).max(axis=1) - errors).max()
        points = turning_points(edges, slopes, (hopeful | bool(self.exceptions)) & (spread > 0), np.array([-1.0, 1.0]))
        points = self._sound(points, height(points.values(function)))
        values = points.values(function)
        heights = height(values) - (errors - errors.min())[points.piece]
        rounding = 32 * EPS * (spread + np.abs(series[:, 0]))[points.piece]
        start, stop = runs(heights >= heights.max() - rounding - errors[points.piece])[0]
        for end, is_reached in zip(self.domain, (start == 0, stop == len(heights) - 1), strict=True):
            if math.isinf(end) and (is_reached or height(self(end)) == math.inf):
                return end, self(end).item()
        run = slice(start, stop + 1)
        x = np.clip(points.x, edges[points.piece], edges[points.piece + 1])[run]
        tied = heights[run] >= heights[run].max() - rounding[run]
        # Beside a smooth peak an edge may be as high to rounding, and yet 1e-8 away.
        beside = tied & points.turns[run] & (np.abs(x - x[tied.argmax()]) < 1e-6 * np.diff(edges)[points.piece[run]])
        best = (beside if beside.any() else tied).argmax()
        return float(x[best]), values[run][best].item()


def closed(interval: Domain) -> Domain:
    """The open interval that holds its ends too."""
    return math.nextafter(interval[0], -math.inf), math.nextafter(interval[1], math.inf)


def markov(function: Piecewise) -> Array:
    """The most by which differentiation magnifies an error, on each piece."""
    return 2 * function.coefficients.shape[2] ** 2 / np.diff(function.edges)


def batches(x: Array, size: int) -> list[Array]:
    return [x.ravel()[start : start + size] for start in range(0, max(x.size, 1), size)]


def shaped(rows: NDArray[Any], x: Array) -> Any:
    return rows.reshape(x.shape)[()] if len(rows) == 1 else rows.reshape(len(rows), *x.shape)


def _product(one: NDArray[Any], other: NDArray[Any]) -> NDArray[Any]:
    product = chebyshev.chebmul(one, other)
    return np.pad(product, (0, len(one) + len(other) - len(product)))
