"""`eigenvalues`: read the problem, search, and judge the answer."""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.discretise.capacity import checked_degree
from explorer.core.discretise.layers import survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.shape import NONLINEAR, degrees
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.model.posing import pose
from explorer.core.model.rewrites.rate import rate
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen.matching import Found, compare
from explorer.core.solvers.eigen.modes import modes, separated
from explorer.core.solvers.eigen.search import EigenSearch
from explorer.core.solvers.eigen.spectrum import Spectrum
from explorer.core.solvers.equations.solution import Solution


def eigenvalues(
    equation: str | Sequence[str],
    conditions: str | Sequence[str],
    domain: Any,
    *,
    count: int = 6,
    near: complex | str = 0,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    n: int | None = None,
    alpha: float = 0.5,
    tol: float | None = None,
) -> Spectrum:
    """The values of `lambda` at which a linear, homogeneous problem has a non-zero solution.

    The discretisation of `solve` gives (A − λB) z = 0. Only eigenvalues on which two resolutions agree are returned.

    Args:
        count: How many eigenvalues to find. If the problem seems to have fewer, there is an `AccuracyWarning`.
        near: A real or complex number that they should be nearest, or "lowest" for the least real parts.
        guess: Not needed, as for any linear problem.

    The other arguments are those of `solve`. `lambda` may also stand in a condition, and must enter linearly.

    >>> spectrum = eigenvalues("-u'' = lambda*u", ["u(0) = 0", "u(pi) = 0"], (0, np.pi), count=3)
    >>> spectrum.values.round(10)
    array([1., 4., 9.])
    >>> print(f"{spectrum.functions[0](np.pi / 6):.10f}")
    0.5000000000
    """
    model = pose(equation, conditions, domain, parameters, unknowns, variable)
    count, target = checks.integer("count", count, 1, limits.EIGENVALUES), _target(near)
    settings = Settings.read(alpha, tol, n)
    with np.errstate(all="ignore"), Budget():
        operator = Operator(model)
        _check(operator, target)
        search = EigenSearch(operator, settings if n is None else settings.reference, count + (n is not None), target)
        found = search.run() if n is None else _one_polynomial(search, settings, count)
        found = replace(found, pairs=separated(found.pairs, operator.dtype is float))
        values, method = found.pairs.values, "collocation" if n is None else "one polynomial"
        if operator.dtype is complex:  # whose eigenvalues may all the same be real
            values = np.where(np.abs(values.imag) <= 2 * found.errors, values.real, values)
        functions = tuple(
            Solution(operator.with_scalar(EIGENVALUE, complex(value) if value.imag else value.real), answer, method)
            for value, answer in zip(values, modes(found, search.powers), strict=True)
        )
        _warn_if_short(settings, found, count)
    return Spectrum(operator, values if values.imag.any() else values.real.copy(), found.errors, functions)


def _one_polynomial(search: EigenSearch, settings: Settings, count: int) -> Found:
    operator = search.operator
    element = operator.element(checked_degree(operator, settings.n) + 1, settings.alpha)
    reference = search.run()
    pairs = search.on(operator.joined(operator.domain), element, reference.pairs.shift)
    found = compare(pairs[: min(count, len(reference.errors))], reference.pairs)
    if not found.errors.size:
        raise SolveError(f"There is no eigenvalue with n = {settings.n}. Try a larger n.")
    return replace(found, errors=found.errors + reference.errors[found.partners])


def _target(near: Any) -> complex | None:
    if isinstance(near, str) and near == "lowest":
        return None
    if isinstance(near, complex | np.complexfloating) and cmath.isfinite(near):
        return complex(near) if near.imag else float(near.real)
    try:
        return checks.real("near", near)
    except InputError:
        raise checks.refusal("near", near, 'a finite number, real or complex, or "lowest"') from None


def _check(operator: Operator, target: complex | None) -> None:
    if not operator.model.system.has_eigenvalue:
        raise InputError(
            "An eigenproblem needs lambda, with no value in parameters, as in -u'' = lambda*u.", argument="equation"
        )
    trees = operator.model.system.trees
    degree = degrees(trees, lambda node: node is EIGENVALUE)
    if any(degree[tree] == NONLINEAR for tree in trees):
        raise InputError(
            "lambda must enter linearly. For lambda^2, add the unknown v = lambda*u, or let lambda stand for its"
            " square.",
            argument="equation",
        )
    if not operator.linear:
        raise InputError(
            "A nonlinear eigenproblem is out of scope here. Call solve with one more unknown c, the equation c' = 0 and"
            " a condition that fixes the size of the solution.",
            argument="equation",
        )
    x = survey_points(operator, np.array(operator.domain))
    # Whether a highest derivative stands outside all integrals: by itself, and with lambda as its factor.
    alone, with_lambda = (
        each.at(None, x)[1][..., operator.slots.tops].any()
        for each in (operator, Operator(rate(operator.model, EIGENVALUE)))
    )
    if not (operator.structure.is_differential or alone) and target in (0, None):
        raise InputError(
            "The eigenvalues of an integral operator crowd toward 0, so none is nearest to 0. Put lambda before the"
            " integral, as in u = lambda*int(...), or give a `near` beyond the largest.",
            argument="near",
        )
    if (
        operator.origin is not None
        and not (with_lambda or operator.joints)
        and EIGENVALUE not in operator.structure.conditions.inputs
    ):
        raise SolveError(
            "There are no eigenvalues: with all conditions at one point, only u = 0 meets them, whatever lambda is. Put"
            " conditions at both ends."
        )


def _warn_if_short(settings: Settings, found: Found, count: int) -> None:
    fixed = settings.n is not None
    relative = found.relative_errors
    k = int(relative.argmax())
    if len(relative) < count:
        cause = settings.advice() if fixed else "There may be no more, or they may be too sensitive to rounding."
        warn_accuracy(f"Only {len(relative)} of the {count} eigenvalues asked for could be found. {cause}")
    if shortfall := settings.shortfall(relative[k]):
        warn_accuracy(
            f"The error of eigenvalue {k + 1} is about {found.errors[k]:.1e}, or {relative[k]:.1e} of its size, which"
            f" {shortfall}. {settings.advice()}"
        )
