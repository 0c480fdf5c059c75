"""Quadrature rules on a domain, and their integration, interpolation and differentiation matrices."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.progress import checkpoint
from explorer.core.quadrature.barycentric import barycentric_rows
from explorer.core.quadrature.basis import basis_rows
from explorer.core.quadrature.ends import reference_rule
from explorer.core.quadrature.fast import fast_rows
from explorer.core.quadrature.lagrange import Lagrange, Rows, blocks

__all__ = ["ENDS", "METHODS", "Rule", "custom_rule", "gauss_rule", "integration_matrix"]

ENDS = (None, "left", "right", "both")
METHODS = ("fast", "barycentric", "basis")

WELL_PLACED_ALPHA = 2  # up to here the integration matrix has the norm of the integral itself
WARNING_DIGITS = 6  # a matrix that loses this many digits comes with a warning
CUBIC_WORK = 2 * 10**10  # points × nodes² for the O(n³) methods
SMALL_WORK = 10**7  # the same, up to which a custom rule's default is "barycentric"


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
        """The maximum of Σ |L_i| on the domain, to a fraction of a percent. Interpolation can lose log₁₀ of it in digits.

        >>> round(custom_rule([-1, 0, 1]).lebesgue_constant, 3)
        1.25
        """
        self._check_size(0)
        with np.errstate(all="ignore"):
            return self._first_form.lebesgue_constant(*self._interval)

    def integration_matrix(
        self,
        *,
        order: int = 1,
        points: Any = None,
        start: str = "left",
        method: str | None = None,
        repeated: str = "exact",
    ) -> Array:
        """P[j, i] = ∫ |y_j − t|^(q−1) / (q−1)! L_i(t) dt: the q-fold integral of L_i, for q = `order`.

        The y_j are the `points`, by default the nodes. The integral runs from a to y_j, or with `start="right"` from
        y_j to b. Points of more than one dimension keep their shape, followed by the axis of the nodes.

        The three methods give the same matrix: "fast" in O(n²), and the paper's "barycentric" and "basis" in O(n³).
        The default is "fast", or "barycentric" for a small custom rule. `repeated="hadamard"` gives the paper's
        (y_j − x_i)^(q−1) / (q−1)! P¹[j, i] instead, which is exact only up to degree n − q + 1.

        >>> gauss_rule(2, 0.5, domain=(0, 1), ends="both").integration_matrix(points=[0.5, 1]) * 24
        array([[ 5.,  8., -1.],
               [ 4., 16.,  4.]])
        """
        order = checks.integer("order", order, 1, limits.ORDER)
        start = checks.choice("start", start, ("left", "right"))
        hadamard = checks.choice("repeated", repeated, ("exact", "hadamard")) == "hadamard" and order > 1
        y, shape = (None, (self.n + 1,)) if points is None else self._points(points)
        self._check_size(math.prod(shape))
        method = self._method(method, math.prod(shape))

        # Measure from the start, so that short integrals keep their relative accuracy and both starts are one case.
        end, step = (0, 1) if start == "left" else (1, -1)
        distances = step * (self._lagrange.x - self._interval[end])
        lengths = distances if y is None else self._snapped(y, step * (y - self.domain[end]) / self._unit, distances)
        with np.errstate(all="ignore"):
            lagrange = Lagrange(distances[::step], self._basis.xi[::step], self._basis.exponent)
            pieces = self._integrals(method, lagrange, lengths, 1 if hadamard else order, step)
            pieces = ((rows, block[:, ::step]) for rows, block in pieces)
            if hadamard:
                pieces = _hadamard(pieces, lengths, distances, order)
            ideal = None if lagrange.exponent is None else lengths.max(initial=0) ** order / math.factorial(order)
            return self._matrix(pieces, shape, order, ideal)

    def interpolation_matrix(self, points: Any) -> Array:
        """L[j, i] = L_i(y_j) at the `points` y_j of the domain. Their shape is kept as by `integration_matrix`.

        >>> custom_rule([-1, 0, 1]).interpolation_matrix([0.5])
        array([[-0.125,  0.75 ,  0.375]])
        """
        y, shape = self._points(points)
        self._check_size(len(y))
        t = self._snapped(y, self._unplaced(y), self._lagrange.x)
        with np.errstate(all="ignore"):
            return self._matrix(
                ((rows, self._basis.values(t[rows])) for rows in blocks(len(t), self.n + 1)), shape, 0, 1
            )

    def differentiation_matrix(self, *, order: int = 1) -> Array:
        """D[j, i] is the q-th derivative of L_i at x_j, for q = `order`.

        Its norm grows like n^(2q) on any nodes, and it magnifies rounding errors as much. The warning counts only the
        digits lost beyond that.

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
            return self._matrix(self._first_form.derivative_rows(order), (self.n + 1,), -order, markov)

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

    def _integrals(self, method: str, lagrange: Lagrange, lengths: Array, order: int, step: int) -> Rows:
        if method == "barycentric":
            return barycentric_rows(lagrange, lengths, order)
        # Badly placed nodes make the L_i huge in places, so the panels go no farther than they must.
        return fast_rows(lagrange, lengths, 2.0 if lagrange.exponent is None else lengths.max(initial=0), order)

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

    def _method(self, method: str | None, rows: int) -> str:
        """The method asked for if it can serve, and for None one that can."""
        work = rows * (self.n + 1) ** 2
        if method is None:  # "barycentric" keeps a row accurate even when other rows are huge
            small = self.alpha is None and self.n <= limits.CUBIC_DEGREE and work <= SMALL_WORK
            return "barycentric" if small else "fast"
        method = checks.choice("method", method, METHODS)
        if method == "basis" and self.alpha is None:
            raise checks.refusal("method", method, "'fast' or 'barycentric' for a custom rule, which has no basis")
        if method != "fast" and self.n > limits.CUBIC_DEGREE:
            wanted = f"at most {limits.CUBIC_DEGREE} for method={method!r} ({limits.MATRIX_DEGREE} for 'fast')"
            raise checks.refusal("n", self.n, wanted)
        if method != "fast" and work > CUBIC_WORK:
            most = CUBIC_WORK // (self.n + 1) ** 2
            raise checks.refusal("points", rows, f"at most {most} in number for method={method!r} when n = {self.n}")
        return method

    def _matrix(self, pieces: Rows, shape: tuple[int, ...], power: int, ideal: float | None) -> Array:
        """Gather the rows and scale them to the domain. `ideal` is their norm on ideal nodes, if it needs watching."""
        matrix = np.empty((math.prod(shape), self.n + 1))
        scale, norm = np.float64(self._unit) ** power, 0.0
        for rows, block in pieces:
            checkpoint()
            if ideal is not None:
                norm = np.abs(block).sum(axis=1).max(initial=norm)
            matrix[rows] = block if scale == 1 else block * scale
        if not math.isfinite(scale * (1e3 if ideal is None else norm)):
            raise InputError(f"The entries of this matrix overflow on {self}. Rescale the domain or use fewer nodes.")
        if ideal:
            self._warn_if_badly_placed(norm / ideal, "This matrix")
        return matrix.reshape(*shape, self.n + 1)

    def _warn_if_badly_placed(self, magnification: float, subject: str) -> None:
        digits = math.log10(max(magnification, 1))
        if digits >= WARNING_DIGITS:
            lost = f"about {digits:.0f} of the 16 digits" if digits < 15.5 else "all 16 digits"
            cure = (
                "Cluster the nodes toward the ends, or use fewer" if self.alpha is None else "Use a smaller alpha or n"
            )
            warn_accuracy(f"{subject} magnifies rounding errors {magnification:.0e} times: {lost} are lost. {cure}.")


class _GaussRule(Rule):
    """A Gauss, Radau or Lobatto rule. It is worked out on [−1, 1], so a far or narrow domain costs no accuracy."""

    alpha: float

    def __init__(self, n: int, alpha: float, domain: Domain, ends: str | None) -> None:
        x, self._weights, xi = reference_rule(n, alpha, ends)
        super().__init__(Lagrange(x, xi), (-1.0, 1.0), domain, alpha, ends)

    @cached_property
    def weights(self) -> Array:
        with np.errstate(all="ignore"):
            root = np.float64(self._unit) ** self.alpha
            weights = self._weights * root * root
        if not np.isfinite(weights).all():
            raise checks.refusal(
                "domain", self.domain, f"short enough that weights for alpha = {self.alpha} are finite"
            )
        if weights.min() < np.finfo(float).tiny:
            warn_accuracy(f"Weights for alpha = {self.alpha} underflow on so short a domain as {self.domain}.")
        return weights

    @cached_property
    def integration_weights(self) -> Array:
        return self._weights * self._unit if self.alpha == 0.5 else super().integration_weights

    @property
    def _basis(self) -> Lagrange:
        return self._lagrange if self.alpha <= WELL_PLACED_ALPHA else self._first_form

    @cached_property
    def _first_form(self) -> Lagrange:
        return Lagrange.through(self._lagrange.x)

    def _placed(self) -> Array:
        # Each node is measured from the nearest of a, b and the middle, so ends are exact and so is all of (−1, 1).
        x, (a, b) = self._lagrange.x, self.domain
        low, high = np.searchsorted(x, [-0.5, 0.5])
        parts = (a, x[:low] + 1), (a + self._unit, x[low:high]), (b, x[high:] - 1)
        return np.concatenate([anchor + self._unit * offset for anchor, offset in parts])

    def _unplaced(self, y: Array) -> Array:
        a, b = self.domain
        t = (y - (a + self._unit)) / self._unit
        return np.select([t < -0.5, t > 0.5], [(y - a) / self._unit - 1, (y - b) / self._unit + 1], t)

    def _integrals(self, method: str, lagrange: Lagrange, lengths: Array, order: int, step: int) -> Rows:
        if method != "basis":
            return super()._integrals(method, lagrange, lengths, order, step)
        x = step * self._lagrange.x[::step]
        y = x[::step] if np.array_equal(lengths[::step], lagrange.x) else lengths - 1
        return basis_rows(x, self._weights[::step], self.alpha, y, order)


def _hadamard(pieces: Rows, lengths: Array, distances: Array, order: int) -> Rows:
    """The paper's matrix of order q from that of order 1."""
    for rows, block in pieces:
        yield rows, block * (lengths[rows, None] - distances) ** (order - 1) / math.factorial(order - 1)


def gauss_rule(n: int, alpha: float, *, domain: Any = (-1, 1), ends: str | None = None) -> Rule:
    """The rule with n + 1 nodes for the weight ((x − a)(b − x))^(α − ½), in O(n).

    α = 0 is Chebyshev and ½ is Legendre. With `ends=None` (Gauss) the nodes are the zeros of G_{n+1}, and `weights`
    are exact to degree 2n + 1. "left" or "right" (Radau) makes that end a node and costs one degree; "both" (Lobatto)
    costs two. Above α = 2 the nodes leave the ends, and the matrices lose digits as n grows.

    >>> rule = gauss_rule(1, 0.5, domain=(0, 1), ends="right")
    >>> rule.nodes, rule.weights
    (array([0.33333333, 1.        ]), array([0.75, 0.25]))
    """
    n, alpha = checks.integer("n", n, 0, limits.RULE_DEGREE), checks.alpha(alpha)
    a, b = domain = checks.domain(domain)
    ends = checks.choice("ends", ends, ENDS)
    if ends == "both" and n == 0:
        raise checks.refusal("n", n, "at least 1 when both ends are nodes")
    if b - a < 1e-300:
        raise checks.refusal("domain", domain, "at least 1e-300 long")
    rule = _GaussRule(n, alpha, domain, ends)
    if (b - a) / (n + 1) ** 2 < 1e-12 * max(abs(a), abs(b)) and not (np.diff(rule.nodes) > 0).all():
        warn_accuracy(f"Some of the {n + 1} nodes round to the same number on the domain {domain}. Shift it toward 0.")
    return rule


def custom_rule(nodes: Any, *, domain: Any = (-1, 1)) -> Rule:
    """The interpolatory rule on any distinct nodes of the domain, in O(n²).

    The nodes are sorted: weights and the columns of matrices follow `rule.nodes`. If the Lebesgue constant reaches a
    million, as it does for 29 equally spaced nodes, an `AccuracyWarning` gives the digits lost.

    >>> custom_rule([0, 0.5, 1], domain=(0, 1)).integration_weights * 6
    array([1., 4., 1.])
    """
    domain = checks.domain(domain)
    x = checks.points("nodes", nodes, domain, limits.MATRIX_DEGREE + 1)
    if x.ndim != 1 or x.size == 0:
        raise checks.refusal("nodes", x, "a flat list of at least one number")
    x.sort()
    repeats = x[1:][x[1:] == x[:-1]]
    if repeats.size:
        raise InputError(f"nodes must be distinct, but {float(repeats[0])!r} is repeated.", argument="nodes")
    ends = ENDS[(x[0] == domain[0]) + 2 * (x[-1] == domain[1])]
    with np.errstate(under="ignore"):
        rule = Rule(Lagrange.through(x), domain, domain, None, ends)
    rule._warn_if_badly_placed(rule.lebesgue_constant, f"Interpolation on these {len(x)} nodes")
    return rule


def integration_matrix(
    n: int,
    alpha: float,
    *,
    domain: Any = (-1, 1),
    ends: str | None = None,
    order: int = 1,
    points: Any = None,
    start: str = "left",
    method: str | None = None,
    repeated: str = "exact",
) -> Array:
    """Short for `gauss_rule(n, alpha, domain=…, ends=…).integration_matrix(…)`.

    >>> integration_matrix(1, 0.5, domain=(0, 1), ends="right") * 12
    array([[ 5., -1.],
           [ 9.,  3.]])
    """
    rule = gauss_rule(checks.integer("n", n, 0, limits.MATRIX_DEGREE), alpha, domain=domain, ends=ends)
    return rule.integration_matrix(order=order, points=points, start=start, method=method, repeated=repeated)
