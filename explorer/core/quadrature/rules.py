"""Gauss, Radau, Lobatto and custom rules on a domain."""

from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.quadrature.base import METHODS, WARNING_DIGITS, Rule
from explorer.core.quadrature.basis import basis_matrix, fractional_basis_matrix
from explorer.core.quadrature.ends import reference_rule
from explorer.core.quadrature.fast import GRID, symmetric_matrix
from explorer.core.quadrature.lagrange import Lagrange

__all__ = ["ENDS", "METHODS", "Rule", "custom_rule", "gauss_rule", "integration_matrix"]

ENDS = (None, "left", "right", "both")
AMPLIFYING = 20  # Σ |w| / (b − a), from which a custom rule warns: its integrals lose over a digit of the data
WELL_PLACED_ALPHA = 2  # up to here the integration matrix has the norm of the integral itself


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

    def _integrals(self, method: str, lagrange: Lagrange, lengths: Array, order: float, step: int) -> Array:
        at_nodes = (method == "basis" or self.n >= GRID) and np.array_equal(lengths[::step], lagrange.x)
        if method == "basis" and order % 1:
            return fractional_basis_matrix(lagrange, lengths, order)
        if method == "basis":
            x = step * self._lagrange.x[::step]
            return basis_matrix(
                x, self._weights[::step], self.alpha, x[::step] if at_nodes else lengths - 1, int(order)
            )
        if method == "fast" and at_nodes and order == step == 1 and self.ends in (None, "both"):
            return symmetric_matrix(lagrange)
        return super()._integrals(method, lagrange, lengths, order, step)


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

    The nodes are sorted: weights and the columns of matrices follow `rule.nodes`. An `AccuracyWarning` tells if the
    weights magnify errors in the values 20 times, as those of 15 equally spaced nodes do. If the Lebesgue constant
    reaches a million, as it does for 29 of them, the warning gives the digits that rounding alone costs.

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
    if rule.lebesgue_constant >= 10**WARNING_DIGITS:
        rule._warn_if_badly_placed(rule.lebesgue_constant, f"Interpolation on these {len(x)} nodes")
    elif (
        rule.lebesgue_constant >= AMPLIFYING
        and (gain := np.abs(rule.integration_weights).sum() / np.ptp(domain)) >= AMPLIFYING
    ):
        warn_accuracy(
            f"The weights of these {len(x)} nodes have both signs, and magnify errors in the values {gain:.0f} times."
            " Cluster the nodes toward the ends, or use a few at a time, as Simpson's rule does."
        )
    return rule


def integration_matrix(
    n: int,
    alpha: float,
    *,
    domain: Any = (-1, 1),
    ends: str | None = None,
    order: float = 1,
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
