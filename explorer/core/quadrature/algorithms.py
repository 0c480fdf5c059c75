"""The ten algorithms of K. T. Elgindy, arXiv:1603.00945, for readers who want to run or time them.

They follow the print, with the loops vectorised, and so they can divide by zero. For everyday work use
`Rule.integration_matrix` and `optimal_matrix`, which cannot. Algorithms 1 to 8 take the nodes ready made, as a `Rule`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.formulas import as_function
from explorer.core.quadrature.base import Rule
from explorer.core.quadrature.collisions import (
    INFEASIBLE,
    Approach,
    CollisionError,
    closest_approach,
    legendre_count,
    optimal_legendre_count,
    row_margins,
)
from explorer.core.quadrature.lagrange import alternating
from explorer.core.quadrature.nodes import gauss_nodes
from explorer.core.quadrature.optimal import OptimalMatrix, Search, checked_rows, to_reference
from explorer.core.quadrature.printed import Guarded, Unguarded, printed_rows

__all__ = [
    "INFEASIBLE",
    "Approach",
    "CollisionError",
    "algorithm_1",
    "algorithm_2",
    "algorithm_3",
    "algorithm_4",
    "algorithm_5",
    "algorithm_6",
    "algorithm_7",
    "algorithm_8",
    "algorithm_9",
    "algorithm_10",
    "approach",
    "extra_points_needed",
    "optimal_approach",
]

REFERENCE = (-1.0, 1.0)


def algorithm_1(rule: Rule, *, extra_points: int = 0, test: bool = True) -> Array:
    """The matrix P[j, i] = ∫ L_i up to the node x_j, by Gauss–Legendre quadrature of the barycentric formula.

    Where a Legendre point lands on a node it raises `CollisionError`. `extra_points` adds Legendre points, which is
    the paper's second cure. `test=False` leaves out the search for a collision, as the paper's timings do; a division
    by zero then gives NaN.

    >>> from explorer.core import gauss_rule
    >>> algorithm_1(gauss_rule(1, 0.5)).round(4)
    array([[ 0.5   , -0.0774],
           [ 1.0774,  0.5   ]])
    >>> algorithm_1(gauss_rule(4, 1.0))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    explorer.core.quadrature.collisions.CollisionError: In row j = 2, which integrates up to 0, the Legendre point ...
    """
    x = _nodes(rule)
    test = checks.choice("test", test, [True, False])
    return _as_printed(x, rule.barycentric_weights, x, _count(rule, extra_points), rule.domain, test)


def algorithm_2(rule: Rule, f: Any, *, extra_points: int = 0) -> Array:
    """The integrals of f, a text in x or a callable, up to each node: Algorithm 1's matrix times the values of f."""
    function = as_function("f", f)
    return algorithm_1(rule, extra_points=extra_points) @ function(rule.nodes)


def algorithm_3(rule: Rule, *, epsilon: float = EPS, as_printed: bool = False) -> Array:
    """Algorithm 1's matrix for every pair (n, α): at a point within `epsilon` of the node x_i, L_i is set to 1.

    The other L_l must then be 0. The print leaves them as they were, which gives a wrong row; `as_printed` shows it.

    >>> from explorer.core import gauss_rule
    >>> rule = gauss_rule(4, 1.0)  # the middle row should sum to 1
    >>> [round(float(algorithm_3(rule, as_printed=flag)[2].sum()), 4) for flag in (False, True)]
    [1.0, 1.4444]
    """
    x = _nodes(rule)
    epsilon = checks.real("epsilon", epsilon, 0, 1e-8)
    as_printed = checks.choice("as_printed", as_printed, [True, False])
    lagrange = Guarded(x, rule.barycentric_weights, epsilon=epsilon, keep_others=as_printed)
    return printed_rows(lagrange, x, legendre_count(rule.n), rule.domain)


def algorithm_4(rule: Rule, *, epsilon: float = INFEASIBLE, extra_points: int = 0) -> bool:
    """Whether Algorithm 1 is safe: |1 + t_k − 2 (1 + x_i) / (1 + x_j)| > `epsilon` for all i, j and k.

    >>> from explorer.core import gauss_rule
    >>> algorithm_4(gauss_rule(4, 0.5)), algorithm_4(gauss_rule(4, 1.0))
    (True, False)
    """
    return algorithm_5(rule, None, epsilon=epsilon, extra_points=extra_points)


def algorithm_5(rule: Rule, points: ArrayLike | None, *, epsilon: float = INFEASIBLE, extra_points: int = 0) -> bool:
    """Algorithm 4's test for any upper limits: whether Algorithm 8 is safe, and Algorithms 9 and 10 for m > m_max.

    For those two, `rule` is the Gauss rule for (m, α_a). `optimal_approach` also covers m ≤ m_max.
    """
    epsilon = checks.real("epsilon", epsilon, 0, 1)
    return bool((row_margins(_nodes(rule), _limits(rule, points), _count(rule, extra_points)) > epsilon).all())


def algorithm_6(rule: Rule) -> Array:
    """The row for the right end, ∫ L_i over the whole domain, with ξ_i = (−1)^i sin(arccos x_i) √w_i formed anew.

    It takes one more Legendre point where 0 would be both a node and a Legendre point. Other collisions remain.

    >>> from explorer.core import gauss_rule
    >>> (algorithm_6(gauss_rule(2, 0.5)) * 9).round(12)
    array([5., 8., 5.])
    """
    x = _nodes(rule)
    if rule.alpha is None or rule.ends is not None:
        raise checks.refusal("rule", rule, "a Gauss rule without `ends`, since the formula for ξ holds for no other")
    weights = rule.weights if rule.domain == REFERENCE else gauss_nodes(rule.n, rule.alpha).weights
    return _end_row(rule, _sine_weights(x, weights))


def algorithm_7(rule: Rule) -> Array:
    """Algorithm 6's row, from the barycentric weights that the rule already has."""
    _nodes(rule)
    return _end_row(rule, rule.barycentric_weights)


def algorithm_8(rule: Rule, points: ArrayLike, *, extra_points: int = 0) -> Array:
    """Algorithm 1 for any upper limits in the rule's domain, with a row for each."""
    x, y = _nodes(rule), _limits(rule, points)
    return _as_printed(x, rule.barycentric_weights, y, _count(rule, extra_points), rule.domain)


def algorithm_9(
    points: ArrayLike, m: int, *, m_max: int = 20, r: float = 2, alpha_a: float = 0, alpha_b: float | None = None
) -> OptimalMatrix:
    """The optimal matrix for any points of [−1, 1]. The arguments are those of `optimal_matrix`.

    The print lacks the `else` before its branch for m ≤ m_max; this has it.

    >>> algorithm_9([-0.8, 0.3], 8).weights.sum(axis=1).round(12)
    array([0.2, 1.3])
    """
    y, alphas, z, xi, count = _optimal_rules(points, m, Search.checked(m_max, r, alpha_a, alpha_b))
    _refuse_collision(z, y, count, REFERENCE)
    weights = np.empty_like(z)
    for alpha in np.unique(alphas):
        k = np.flatnonzero(alphas == alpha)
        weights[k] = printed_rows(Unguarded(z[k[0]], xi[k[0]]), y[k], count, REFERENCE)
    return OptimalMatrix(y, alphas, z, weights, REFERENCE)


def algorithm_10(
    points: ArrayLike, m: int, *, m_max: int = 20, r: float = 2, alpha_a: float = 0, alpha_b: float | None = None
) -> OptimalMatrix:
    """Algorithm 9 for points symmetric about 0 and even m, where ±x share their α and nodes.

    Algorithm 9 makes that saving too, whenever it can. So this one only adds the check of its conditions.
    """
    y, m = checked_rows(points, m, REFERENCE, Search.checked(m_max, r, alpha_a, alpha_b))
    if m % 2:
        raise checks.refusal("m", m, "even")
    ordered = np.sort(y)
    if (np.abs(ordered + ordered[::-1]) > 8 * EPS).any():
        raise checks.refusal("points", points, "symmetric about 0")
    return algorithm_9(y, m, m_max=m_max, r=r, alpha_a=alpha_a, alpha_b=alpha_b)


def approach(rule: Rule, points: ArrayLike | None = None, *, extra_points: int = 0) -> Approach:
    """Where a Legendre point comes closest to a node, in Algorithm 1 or, with `points`, in Algorithm 8.

    >>> from explorer.core import gauss_rule
    >>> found = approach(gauss_rule(100, 1.0))
    >>> found.j, found.k, found.i, found.point, found.collides
    (50, 25, 33, -0.5, True)
    """
    return closest_approach(_nodes(rule), _some(_limits(rule, points)), _count(rule, extra_points), rule.domain)


def optimal_approach(
    points: ArrayLike, m: int, *, m_max: int = 20, r: float = 2, alpha_a: float = 0, alpha_b: float | None = None
) -> Approach:
    """`approach` for Algorithms 9 and 10. Its `.collides` is the paper's test, for m on either side of m_max."""
    y, _, z, _, count = _optimal_rules(points, m, Search.checked(m_max, r, alpha_a, alpha_b))
    return closest_approach(z, _some(y), count)


def extra_points_needed(rule: Rule, points: ArrayLike | None = None) -> int:
    """The fewest extra Legendre points that pass the test. One more point can collide too, so each count is tested.

    >>> from explorer.core import gauss_rule
    >>> [extra_points_needed(gauss_rule(n, 1.0)) for n in (4, 10)]
    [1, 0]
    """
    for extra in range(limits.EXTRA_POINTS + 1):
        if algorithm_5(rule, points, extra_points=extra):
            return extra
    raise SolveError(
        f"Up to {limits.EXTRA_POINTS} extra Legendre points, every count collides. Use integration_matrix."
    )


def _nodes(rule: Rule) -> Array:
    if not isinstance(rule, Rule):
        raise checks.refusal("rule", rule, "a Rule, such as gauss_rule(n, alpha)")
    checks.integer("n", rule.n, 0, limits.CUBIC_DEGREE)
    return to_reference(rule.nodes, rule.domain)


def _limits(rule: Rule, points: ArrayLike | None) -> Array:
    if points is None:
        return _nodes(rule)
    most = min(limits.ALGORITHM_TERMS // (rule.n + 1) ** 2, limits.POINTS // (rule.n + 1))
    return to_reference(checks.points("points", points, rule.domain, most).ravel(), rule.domain)


def _some(y: Array) -> Array:
    if not len(y):
        raise checks.refusal("points", y, "at least one number")
    return y


def _count(rule: Rule, extra_points: int) -> int:
    return legendre_count(rule.n) + checks.integer("extra_points", extra_points, 0, limits.EXTRA_POINTS)


def _sine_weights(x: Array, weights: Array) -> Array:
    return alternating(np.sin(np.arccos(x)) * np.sqrt(weights))


def _end_row(rule: Rule, xi: Array) -> Array:
    y = np.ones(1)
    return _as_printed(_nodes(rule), xi, y, optimal_legendre_count(rule.n, y), rule.domain)[0]


def _optimal_rules(points: ArrayLike, m: int, search: Search) -> tuple[Array, Array, Array, Array, int]:
    """The points, with α*, nodes and barycentric weights for each, and the number of Legendre points."""
    m = checks.integer("m", m, 0, limits.CUBIC_DEGREE)
    y, m = checked_rows(checks.reals("points", points, limits.ALGORITHM_TERMS // (m + 1) ** 2), m, REFERENCE, search)
    alphas, (z, _, weights) = search.adjoint_nodes(y, m)
    count = legendre_count(m) if m > search.m_max else optimal_legendre_count(m, y)
    return y, alphas, z, _sine_weights(z, weights), count


def _as_printed(x: Array, xi: Array, y: Array, count: int, domain: checks.Domain, test: bool = True) -> Array:
    if test:
        _refuse_collision(x, y, count, domain)
    return printed_rows(Unguarded(x, xi), y, count, domain)


def _refuse_collision(x: Array, y: Array, count: int, domain: checks.Domain) -> None:
    if (row_margins(x, y, count) <= INFEASIBLE).any():
        raise CollisionError(closest_approach(x, y, count, domain))
