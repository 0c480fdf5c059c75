"""What every rule offers: its weights, and its integration, interpolation and differentiation matrices."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.quadrature.barycentric import barycentric_matrix
from explorer.core.quadrature.fast import fast_matrix
from explorer.core.quadrature.lagrange import Lagrange, blocks

METHODS = ("fast", "barycentric", "basis")

WARNING_DIGITS = 6  # a matrix that loses this many digits comes with a warning
SMALL_WORK = 10**7  # points × nodes², up to which a custom rule's default is "barycentric"


def checked_order(order: Any) -> float:
    """The order of an integral: an int if it is whole."""
    try:
        if value := checks.real("order", order, 0, limits.ORDER):
            return value if value % 1 else int(value)
    except InputError:
        pass
    raise checks.refusal("order", order, f"a number above 0, and at most {limits.ORDER}")


class Rule:
    """n + 1 nodes on a domain (a, b), with their weights and matrices. `gauss_rule` and `custom_rule` make one.

    Every matrix acts on a function's values at `nodes`, through the polynomial Σ f(x_i) L_i of degree n. One that
    magnifies rounding errors a million times comes with an `AccuracyWarning`. `alpha` is None for a custom rule, and
    `ends` says which ends of the domain are nodes.
    """

    def __init__(self, lagrange: Lagrange, interval: Domain, domain: Domain, alpha: float | None, ends: str | None):
        # The work is done on `interval`, where the nodes are lagrange.x, and scaled to the domain by `_unit`.
        self._lagrange, self._interval = lagrange, interval
        self._unit = (domain[1] - domain[0]) / (interval[1] - interval[0])
        self.n, self.alpha, self.domain, self.ends = len(lagrange.x) - 1, alpha, domain, ends

    def __repr__(self) -> str:
        return f"Rule(n={self.n}, alpha={self.alpha}, domain={self.domain}, ends={self.ends!r})"

    @cached_property
    def nodes(self) -> Array:
        """The n + 1 nodes, ascending."""
        return self._placed()

    @cached_property
    def weights(self) -> Array:
        """The weights for ∫ f(x) ((x − a)(b − x))^(α − ½) dx. A custom rule has no α: its are `integration_weights`."""
        return self.integration_weights.copy()

    @cached_property
    def integration_weights(self) -> Array:
        """The weights ∫ L_i for the plain ∫ f(x) dx over the domain. They cost O(n²), and have a matrix's limit."""
        return self.integration_matrix(points=self.domain[1])[0]

    @cached_property
    def barycentric_weights(self) -> Array:
        """The weights ξ_i ∝ 1 / Π (x_i − x_j), with largest magnitude 1 and the sign (−1)^i."""
        return self._lagrange.xi / np.abs(self._lagrange.xi).max()

    @cached_property
    def lebesgue_constant(self) -> float:
        """The maximum of Σ |L_i| on the domain, found by sampling. Interpolation can lose log₁₀ of it in digits.

        >>> from explorer.core import custom_rule
        >>> round(custom_rule([-1, 0, 1]).lebesgue_constant, 3)
        1.25
        """
        self._check_size(0)
        with np.errstate(all="ignore"):
            return self._first_form.lebesgue_constant(*self._interval)

    def integration_matrix(
        self,
        *,
        order: float = 1,
        points: Any = None,
        start: str = "left",
        method: str | None = None,
        repeated: str = "exact",
    ) -> Array:
        """P[j, i] = ∫ |y_j − t|^(q−1) / Γ(q) L_i(t) dt: the q-fold integral of L_i, for any real q = `order` > 0.

        The y_j are the `points`, by default the nodes. The integral runs from a to y_j, or with `start="right"` from
        y_j to b. Points of more than one dimension keep their shape, followed by the axis of the nodes.

        The three methods give the same matrix: "fast" in O(n²), and the paper's "barycentric" and "basis" in O(n³).
        The default is "fast", or "barycentric" for a small custom rule. `repeated="hadamard"` gives the paper's
        (y_j − x_i)^(q−1) / (q−1)! P¹[j, i] instead, which is exact only up to degree n − q + 1. An order that is
        not whole gives Riemann and Liouville's fractional integral, for which "fast" is "barycentric".

        >>> from explorer.core import gauss_rule
        >>> gauss_rule(2, 0.5, domain=(0, 1), ends="both").integration_matrix(points=[0.5, 1]) * 24
        array([[ 5.,  8., -1.],
               [ 4., 16.,  4.]])
        """
        order = checked_order(order)
        start = checks.choice("start", start, ("left", "right"))
        hadamard = checks.choice("repeated", repeated, ("exact", "hadamard")) == "hadamard" and order != 1
        if hadamard and order % 1:
            raise checks.refusal("repeated", repeated, "'exact' for an order that is not whole")
        y, shape = (None, (self.n + 1,)) if points is None else self._points(points)
        self._check_size(math.prod(shape))
        method = self._method(method, math.prod(shape), order)

        # Measure from the start, so that short integrals keep their relative accuracy and both starts are one case.
        end, step = (0, 1) if start == "left" else (1, -1)
        distances = step * (self._lagrange.x - self._interval[end])
        lengths = distances if y is None else self._snapped(y, step * (y - self.domain[end]) / self._unit, distances)
        with np.errstate(all="ignore"):
            lagrange = Lagrange(distances[::step], self._basis.xi[::step], self._basis.exponent)
            P = self._integrals(method, lagrange, lengths, 1 if hadamard else order, step)
            if start == "right":
                for rows in blocks(*P.shape):
                    P[rows] = P[rows, ::-1]
            if hadamard:
                for rows in blocks(*P.shape):
                    P[rows] *= (lengths[rows, None] - distances) ** (order - 1) / math.gamma(order)
            ideal = None if lagrange.exponent is None else lengths.max(initial=0) ** order / math.gamma(order + 1)
            return self._finished(P, order, ideal).reshape(*shape, self.n + 1)

    def interpolation_matrix(self, points: Any) -> Array:
        """L[j, i] = L_i(y_j) at the `points` y_j of the domain. Their shape is kept as by `integration_matrix`.

        >>> from explorer.core import custom_rule
        >>> custom_rule([-1, 0, 1]).interpolation_matrix([0.5])
        array([[-0.125,  0.75 ,  0.375]])
        """
        y, shape = self._points(points)
        self._check_size(len(y))
        t = self._snapped(y, self._unplaced(y), self._lagrange.x)
        with np.errstate(all="ignore"):
            return self._finished(self._basis.values(t), 0, 1).reshape(*shape, self.n + 1)

    def differentiation_matrix(self, *, order: int = 1) -> Array:
        """D[j, i] is the q-th derivative of L_i at x_j, for q = `order`.

        Its norm grows like n^(2q) on any nodes, and it magnifies rounding errors as much. The warning counts only the
        digits lost beyond that.

        >>> from explorer.core import custom_rule
        >>> custom_rule([-1, 0, 1]).differentiation_matrix(order=2)[0]
        array([ 1., -2.,  1.])
        """
        order = checks.integer("order", order, 1, limits.ORDER)
        self._check_size(self.n + 1)
        if order > self.n:
            return np.zeros((self.n + 1, self.n + 1))
        half = (self._interval[1] - self._interval[0]) / 2
        markov = math.prod((self.n**2 - k**2) / (2 * k + 1) / half for k in range(order))  # the largest T_n^(q)
        with np.errstate(all="ignore"):
            return self._finished(self._first_form.derivatives(order), -order, markov)

    # What a Gauss rule does differently.

    @property
    def _basis(self) -> Lagrange:
        """The cheapest form of the L_i that is accurate for these nodes."""
        return self._first_form

    @property
    def _first_form(self) -> Lagrange:
        return self._lagrange

    def _placed(self) -> Array:
        """A new array of the nodes on the domain."""
        return self._lagrange.x.copy()

    def _unplaced(self, y: Array) -> Array:
        """Points of the domain, on the working interval."""
        return y

    def _integrals(self, method: str, lagrange: Lagrange, lengths: Array, order: float, step: int) -> Array:
        if method == "barycentric":
            return barycentric_matrix(lagrange, lengths, order)
        # Badly placed nodes make the L_i huge in places, so the panels go no farther than they must.
        return fast_matrix(lagrange, lengths, 2.0 if lagrange.exponent is None else lengths.max(initial=0), int(order))

    # Shared steps.

    def _points(self, points: Any) -> tuple[Array, tuple[int, ...]]:
        y = checks.points("points", points, self.domain)
        return y.ravel(), y.shape or (1,)

    def _snapped(self, y: Array, mapped: Array, at_nodes: Array) -> Array:
        """`mapped`, except that a point y which is a node gets that node's own value, free of the map's rounding."""
        nodes = self._placed()
        k = np.minimum(np.searchsorted(nodes, y), self.n)
        return np.where((nodes[k] == y) & (y > self.domain[0]) & (y < self.domain[1]), at_nodes[k], mapped)

    def _check_size(self, rows: int) -> None:
        if self.n > limits.MATRIX_DEGREE:
            wanted = f"at most {limits.MATRIX_DEGREE} for a matrix, plain integration weights or a Lebesgue constant"
            raise checks.refusal("n", self.n, wanted)
        most = limits.MATRIX_ENTRIES // (self.n + 1)
        if rows > most:
            raise checks.refusal("points", rows, f"at most {most} in number when n = {self.n}")

    def _method(self, method: str | None, rows: int, order: float) -> str:
        """The method asked for if it can serve, and for None one that can."""
        work = rows * (self.n + 1) ** 2
        if method is None:  # "barycentric" keeps a row accurate even when other rows are huge
            small = self.alpha is None and self.n <= limits.CUBIC_DEGREE and work <= SMALL_WORK
            method = "barycentric" if small else "fast"
        method = checks.choice("method", method, METHODS)
        if method == "basis" and self.alpha is None:
            raise checks.refusal("method", method, "'fast' or 'barycentric' for a custom rule, which has no basis")
        if method == "fast" and not order % 1:
            return method
        case = f"order={order:g}" if order % 1 else f"method={method!r}"
        if self.n > limits.CUBIC_DEGREE:
            otherwise = "a whole order" if order % 1 else "'fast'"
            wanted = f"at most {limits.CUBIC_DEGREE} for {case} ({limits.MATRIX_DEGREE} for {otherwise})"
            raise checks.refusal("n", self.n, wanted)
        if work > limits.CUBIC_WORK:
            most = limits.CUBIC_WORK // (self.n + 1) ** 2
            raise checks.refusal("points", rows, f"at most {most} in number for {case} when n = {self.n}")
        return "barycentric" if method == "fast" else method

    def _finished(self, matrix: Array, power: float, ideal: float | None) -> Array:
        """The matrix scaled to the domain. `ideal` is its norm on ideal nodes, or None if these nodes are as good."""
        scale, norm = np.float64(self._unit) ** power, 10.0  # a bound for the matrices that are not measured
        if ideal is not None:
            norm = np.max([np.abs(matrix[rows]).sum(axis=1).max() for rows in blocks(*matrix.shape)], initial=0)
        if not math.isfinite(scale * norm):
            raise InputError(f"The entries of this matrix overflow on {self}. Rescale the domain or use fewer nodes.")
        if ideal:
            self._warn_if_badly_placed(norm / ideal, "This matrix" if len(matrix) > 1 else "This row of weights")
        if scale != 1:
            matrix *= scale
        return matrix

    def _warn_if_badly_placed(self, magnification: float, subject: str) -> None:
        digits = math.log10(max(magnification, 1))
        if digits >= WARNING_DIGITS:
            lost = f"about {digits:.0f} of the 16 digits" if digits < 15.5 else "all 16 digits"
            cure = (
                "Cluster the nodes toward the ends, or use fewer" if self.alpha is None else "Use a smaller alpha or n"
            )
            times = f"{magnification:.0e}" if digits < 300 else "over 1e+300"
            warn_accuracy(f"{subject} magnifies rounding errors {times} times: {lost} are lost. {cure}.")
