"""The function of two variables that users get: from `approximate`, as a solution, or as a formula in one."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.functions.approximation import Approximation, closed
from explorer.core.functions.fields.extremes import height_of, peaks
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, spread
from explorer.core.functions.survey import read_end

Box = Mapping[str, Domain]


class FieldApproximation:
    """A real or complex function of two variables, held as a double Chebyshev series on each cell of a rectangle.

    `f(x, y)` and `f.grid(x, y)` evaluate it. Complex values are compared by their modulus.

    Attributes:
        name, variables: What they are called. Arguments come in the order of `variables`.
        domain: The interval of each variable, by name.
        exceptions: Small boxes, each like `domain`, in which rough data keep the error estimate from holding. Asking
            for a value inside one gives an `AccuracyWarning`.
    """

    def __init__(
        self,
        function: Patchwork,
        errors: Any,
        domain: Box,
        name: str = "f",
        turn: int = 1,
        exceptions: Sequence[Box] = (),
        slope: Callable[[str], "FieldApproximation"] | None = None,
    ) -> None:
        """`errors` has one entry a cell. `turn` is −1 if the patchwork has the variables in the other order.

        `slope` makes the derivative by a variable, if it can do better than the series.
        """
        self._function, self._cell_errors, self._name, self._turn, self._slope = function, errors, name, turn, slope
        self.variables: tuple[str, ...] = tuple(domain)
        self.domain: dict[str, Domain] = dict(domain)
        self.exceptions = tuple(map(dict, exceptions))

    def __call__(self, first: Any, second: Any, derivative: tuple[int, int] = (0, 0)) -> Any:
        """The values at points that broadcast; for a system, with one row an unknown.

        `derivative` has an order for each variable.
        """
        x, y = self._points(first, second)
        try:
            shape = np.broadcast_shapes(x.shape, y.shape)
        except ValueError:
            shapes = " and ".join(str(each.shape) for each in (x, y)[:: self._turn])
            raise InputError(
                f"{self._both} must broadcast, but have shapes {shapes}. For all pairs, use grid."
            ) from None
        self._check(x, y, shape)
        return _shaped(self._patchwork(self._orders(derivative)).values(x, y))

    def grid(self, first: Any, second: Any, derivative: tuple[int, int] = (0, 0)) -> Any:
        """The values at all pairs, in the shape (len(first), len(second))."""
        x, y = self._points(first, second)
        if max(x.ndim, y.ndim) > 1:
            raise InputError(f"{self._both} must be flat lists of points.")
        self._check(x.reshape(-1, 1), y, (x.size, y.size))
        values = self._patchwork(self._orders(derivative)).grid(x.ravel(), y.ravel())
        return _shaped(values if self._turn == 1 else values.swapaxes(1, 2))

    def __repr__(self) -> str:
        return f"<FieldApproximation of {self.name} for {self._both} in {self._rectangle}: {self._summary()}>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_slope": None}

    @property
    def name(self) -> str:
        return self._name

    @property
    def error_estimate(self) -> float:
        """The largest absolute error of the values, outside the `exceptions`."""
        errors = self._errors()
        return float(errors.max(initial=errors.min(), where=~self._rough_cells()))

    @property
    def cells(self) -> dict[str, Array]:
        """The mesh: for each variable, the two ends of every cell, one row a cell."""
        return dict(zip(self.variables, self._function.ends()[:: self._turn], strict=True))

    def error_at(self, first: Any, second: Any) -> Any:
        """The estimated absolute error at points that broadcast."""
        return _shaped(self._single().steps(self._errors()).values(*self._points(first, second)))

    def section(self, **fixed: Any) -> Approximation:
        """The function of the other variable along a line, as in `u.section(t=0.5)`."""
        if len(fixed) != 1:
            raise InputError(f"Fix one of {self._both}, as in section({self.variables[1]}=…).")
        ((name, place),) = fixed.items()
        axis, at = self._axis(name), self._place(name, place)
        function, errors = (
            each.section(at) if axis else each.trace(at)
            for each in (self._single(), self._single().steps(self._errors()))
        )
        along = function.sample_points()
        x, y = (along, np.array(at)) if axis else (np.array(at), along)
        self._check(x, y, along.shape)
        line = self._line(function, errors.coefficients[:, 0, 0], axis, f"{self.name} at {name} = {at:.6g}")
        line.exceptions = self._rough_along(line.variable, at)
        return line

    def derivative(self, by: str | tuple[int, int], order: int = 1) -> "FieldApproximation":
        """The derivative by a variable, or with an order in each, as a function. A jump contributes nothing."""
        order = checks.integer("order", order, 0, limits.ORDER)
        if isinstance(by, str):
            by = (order, 0) if self._variable(by) == self.variables[0] else (0, order)
        orders, function = self._orders(by), self._single()
        if not any(orders):
            return self
        if self._slope:
            k = int(not orders[0])
            return self._slope(self.variables[k]).derivative((orders[0] - 1 + k, orders[1] - k))
        subscript = "".join(name * order for name, order in zip(self.variables, orders, strict=True))
        name = f"{self.name if self.name.isidentifier() else f'({self.name})'}_{subscript}"
        slope = self._patchwork(orders)
        errors = _slope_errors(function, slope, self._errors(), orders[:: self._turn], ~self._rough_cells())
        following = partial(self._further, orders)
        return FieldApproximation(slope, errors, self.domain, name, self._turn, self.exceptions, following)

    def integral(self, over: str | Mapping[str, Any] | None = None) -> Any:
        """The integral over the rectangle, or `over` one variable, which leaves a function of the other.

        A dictionary gives the limits of one variable or of both, as in {"x": (0, 0.5)}.
        """
        if over is None or isinstance(over, str):
            over = self.domain if over is None else {over: self.domain[self._variable(over)]}
        if not isinstance(over, Mapping) or not over or any(np.shape(ends) != (2,) for ends in over.values()):
            raise checks.refusal("over", over, f"one of {self._both}, or a dictionary of their limits (a, b)")
        ends = {self._axis(name): [self._place(name, end) for end in pair] for name, pair in over.items()}
        axis, function, errors = min(ends), self._single(), self._errors()
        edges, terms = function.breaks(1 - axis), max(c.shape[2 + axis] for c in function.strips)
        t, transform = chebyshev_transform(terms)

        def across(patchwork: Patchwork, t: Array) -> NDArray[Any]:
            limits_and_points = np.reshape(ends[axis], (2, 1, 1)), spread(edges[:-1], edges[1:], t)
            return np.diff(patchwork.antiderivative(axis)(*limits_and_points[:: -1 if axis else 1]), axis=0)[0]

        series = Piecewise(edges, (across(function, t) @ transform.T)[:, None])
        doubts = np.abs(across(function.steps(errors), np.zeros(1)))[:, 0]
        line = self._line(series, doubts, axis, f"int({self.name})")
        if len(ends) == 1:
            return line
        total = line.integral(*ends[1])
        widths = np.diff(np.clip(edges, min(ends[1]), max(ends[1])))
        self._caution("The integral", total, doubts @ widths, abs(np.diff(ends[0])[0]) * widths.sum())
        return total

    def min(self) -> Any:
        """The least value."""
        return self._extreme(-1)[1]

    def max(self) -> Any:
        """The greatest value."""
        return self._extreme(1)[1]

    def argmin(self) -> tuple[float, float]:
        """Where the least value is taken: the first such point, if several are equal to within the error."""
        return self._extreme(-1)[0]

    def argmax(self) -> tuple[float, float]:
        """Where the greatest value is taken: the first such point, if several are equal to within the error."""
        return self._extreme(1)[0]

    # What a solution does differently.

    def _single(self) -> Patchwork:
        return self._function

    def _errors(self) -> Array:
        """On each cell."""
        return self._cell_errors

    # Shared steps. An axis, and points named x and y, are the patchwork's.

    def _extreme(self, sign: int) -> tuple[tuple[float, float], Any]:
        function, usual = self._single(), float(np.median(self._errors()))
        height, slack = height_of(function, sign), usual + 32 * EPS * float(np.median(function.bounds()))
        with np.errstate(all="ignore"):
            found, beyond = peaks(function, sign, slack, self._is_rough)
        heights, places = height(found.values), found.places[:, :: self._turn]
        low, high = np.array(list(self.domain.values())).T
        tied = np.flatnonzero(heights >= heights.max() - slack - 32 * EPS * abs(heights.max()))
        shares = (places[tied] - low) / (high - low)
        order = np.lexsort(shares.round(7).T[::-1])
        # Beside a smooth peak, the edge of another cell may be as high to within the error.
        near = tied[order[np.abs(shares[order] - shares[order[0]]).max(axis=1) < 1e-4]]
        best = near[found.stuck[near].argmin()]
        (first, second), value = places[best].tolist(), found.values[best].item()
        if beyond > heights.max() + slack:
            warn_accuracy(f"The search left out {self._exceptions}, where rough data void the error estimate.")
        else:
            self._caution("The extreme", value, self.error_at(first, second), 1)
        return (first, second), value

    def _caution(self, what: str, value: Any, error: float, weight: float) -> None:
        """Warn of a number that owes its error to a few poor cells."""
        usual = max(1e3 * float(np.median(self._errors())), 1e-11 * self._function.bounds().max())
        if error > max(weight * usual, 1e-7 * abs(value)):
            warn_accuracy(f"{what} of {self.name} may be off by {error:.1e}, because it rests on a rough place.")

    def _further(self, orders: tuple[int, int], variable: str) -> "FieldApproximation":
        k = self.variables.index(variable)
        return self.derivative((orders[0] + 1 - k, orders[1] + k))

    def _line(self, function: Piecewise, errors: Array, gone: int, name: str) -> Approximation:
        variable = self.variables[:: self._turn][1 - gone]
        return Approximation(function, errors, self.domain[variable], name, variable)

    def _variable(self, name: Any) -> str:
        return checks.choice("variable", plain_name(name) or name, self.variables)

    def _axis(self, name: Any) -> int:
        return self.variables[:: self._turn].index(self._variable(name))

    def _place(self, name: str, value: Any) -> float:
        return checks.points(name, read_end(name, value), self.domain[self._variable(name)]).item()

    def _points(self, first: Any, second: Any) -> list[Array]:
        named = zip(self.domain.items(), (first, second), strict=True)
        return [checks.points(name, value, ends) for (name, ends), value in named][:: self._turn]

    def _orders(self, orders: Any) -> tuple[int, int]:
        if not isinstance(orders, tuple | list) or len(orders) != 2:
            raise checks.refusal("derivative", orders, f"an order in each of {self._both}, such as (1, 0)")
        first, second = (checks.integer("derivative", order, 0, limits.ORDER) for order in orders)
        return first, second

    def _patchwork(self, orders: tuple[int, int]) -> Patchwork:
        if not any(orders):
            return self._function
        return self.derivative(orders)._function if self._slope else self._function.derivative(orders[:: self._turn])

    def _is_rough(self, x: Array, y: Array) -> NDArray[np.bool_]:
        inside = np.zeros(np.broadcast_shapes(x.shape, y.shape), bool)
        for box in self.exceptions:
            (a, b), (c, d) = [box[name] for name in self.variables][:: self._turn]
            # A box from side to side lies between two times, at which the values hold.
            is_band = (a, b) == self.domain[self.variables[:: self._turn][0]]
            inside |= (x >= a) & (x <= b) & ((y > c) & (y < d) if is_band else (y >= c) & (y <= d))
        return inside

    def _rough_along(self, variable: str, at: float | None) -> tuple[Domain, ...]:
        """The parts of the exceptions on a line, or on any in its direction. The ends of a band of time are sound."""
        other = self.variables[variable == self.variables[0]]
        return tuple(
            box[variable] if box[other] == self.domain[other] else closed(box[variable])
            for box in self.exceptions
            if box[variable] != self.domain[variable] and (at is None or box[other][0] <= at <= box[other][1])
        )

    def _rough_cells(self) -> NDArray[np.bool_]:
        return self._is_rough(*(ends.mean(axis=1) for ends in self._function.ends()))

    def _check(self, x: Array, y: Array, shape: tuple[int, ...]) -> None:
        if math.prod(shape) > limits.POINTS:
            raise InputError(f"A function takes at most {limits.POINTS} points in one call, not {math.prod(shape)}.")
        if self.exceptions and self._is_rough(x, y).any():
            warn_accuracy(f"Some points have {self._exceptions}, where rough data void the error estimate.")

    @property
    def _both(self) -> str:
        return " and ".join(self.variables)

    @property
    def _rectangle(self) -> str:
        return " × ".join(f"[{a:.10g}, {b:.10g}]" for a, b in self.domain.values())

    @property
    def _exceptions(self) -> str:
        return ", or ".join(
            " and ".join(_between(x, *ends) for x, ends in box.items() if ends != self.domain[x])
            for box in self.exceptions
        )

    def _summary(self) -> str:
        cells, but = self._function.cells, f" except where {self._exceptions}" * bool(self.exceptions)
        return f"{cells} cell{'s' * (cells != 1)}, error about {self.error_estimate:.1e}{but}"


def last_terms(function: Patchwork) -> Patchwork:
    """The sizes of the last terms in either variable, which show what a series leaves out."""

    def last(c: NDArray[Any]) -> Array:
        sizes = np.abs(c)
        sizes[..., :-1, :-1] = 0
        return sizes

    return function.each(last)


def _slope_errors(function: Patchwork, slope: Patchwork, errors: Array, orders: Any, sound: Any) -> Array:
    """An error may be as smooth as the function, or as rough as the last terms."""
    lengths = np.ptp(function.meshes[0]), np.ptp(function.edges)
    bounds, size = slope.bounds(), function.bounds().max(initial=1e-300, where=sound)
    gain = np.maximum(np.maximum(bounds, np.median(bounds)) / size, 1 / np.prod(np.power(lengths, orders)))
    return errors * gain + last_terms(function).derivative(orders).bounds()


def _shaped(rows: NDArray[Any]) -> Any:
    return rows[0][()] if len(rows) == 1 else rows


def _between(name: str, a: float, b: float) -> str:
    """With the digits that tell the two ends apart."""
    digits = 3 + max(0, int(math.log10(max(abs(a), abs(b)) / (b - a))))
    return f"{a:.{digits}g} < {name} < {b:.{digits}g}"
