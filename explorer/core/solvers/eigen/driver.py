"""`eigenvalues`: read the problem, search, and judge the answer."""

import cmath
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import Array
from explorer.core.discretise.meshing.layers import survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.shape import NONLINEAR, degrees
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.model.model import Model
from explorer.core.model.posing import pose
from explorer.core.model.rewrites.cut_off import open_sides
from explorer.core.model.rewrites.for_solvers.rate import rate
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen.bound_states import bound_states
from explorer.core.solvers.eigen.continuum import Continuum
from explorer.core.solvers.eigen.modes import Modes
from explorer.core.solvers.eigen.search import find_modes
from explorer.core.solvers.eigen.spectrum import Spectrum
from explorer.core.solvers.equations.solution import Solution
from explorer.core.solvers.fields.driver import TOL
from explorer.core.solvers.rectangle.modes import field_modes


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
        near: A real or complex number that they should be nearest, or "lowest" for the least real parts. On an
            infinite interval, a number inside the continuous spectrum gives those farthest from it.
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
    _check_linear(model)
    continuum = Continuum(())
    if len(model.domain) > 1:
        settings = Settings.read(alpha, tol, n, TOL)
        with np.errstate(all="ignore"):
            values, errors, scales, functions = field_modes(model, settings, count, target)
    else:
        settings = Settings.read(alpha, tol, n)
        with np.errstate(all="ignore"), Budget():
            operator = Operator(model)
            _check(operator, target)
            if open_sides(model):
                modes, continuum = bound_states(model, settings, count, target)
            else:
                modes = find_modes(operator, settings, count, target)
            values, errors, scales = modes.values, modes.errors, modes.scales
            functions = _functions(operator, modes, "collocation" if n is None else "one polynomial")
    _warn_if_short(settings, errors, scales, count, continuum)
    values = values if values.imag.any() else values.real.copy()
    return Spectrum(model, values, errors, functions, continuum.intervals)


def _functions(operator: Operator, modes: Modes, method: str) -> tuple[Any, ...]:
    return tuple(
        Solution(operator.model.with_scalar(EIGENVALUE, complex(value) if value.imag else value.real), answer, method)
        for value, answer in zip(modes.values, modes.answers, strict=True)
    )


def _target(near: Any) -> complex | None:
    if isinstance(near, str) and near == "lowest":
        return None
    if isinstance(near, complex | np.complexfloating) and cmath.isfinite(near):
        return complex(near) if near.imag else float(near.real)
    try:
        return checks.real("near", near)
    except InputError:
        raise checks.refusal("near", near, 'a finite number, real or complex, or "lowest"') from None


def _check_linear(model: Model) -> None:
    if not model.system.has_eigenvalue:
        raise InputError(
            "An eigenproblem needs lambda, with no value in parameters, as in -u'' = lambda*u.", argument="equation"
        )
    trees = model.system.trees
    degree = degrees(trees, lambda node: node is EIGENVALUE)
    if any(degree[tree] == NONLINEAR for tree in trees):
        raise InputError(
            "lambda must enter linearly. For lambda^2, add the unknown v = lambda*u, or let lambda stand for its"
            " square.",
            argument="equation",
        )
    if not model.structure.linear:
        raise InputError(
            "This is a nonlinear eigenproblem. Call solve with a start for lambda in find, and add a condition that"
            " fixes the size of the solution.",
            argument="equation",
        )


def _check(operator: Operator, target: complex | None) -> None:
    x = survey_points(operator, np.array(operator.domain))
    # Whether a highest derivative stands outside all integrals: by itself, and with lambda as its factor.
    alone, with_lambda = (
        each.at(None, x)[1][..., operator.slots.tops].any()
        for each in (operator, Operator(rate(operator.model, EIGENVALUE)))
    )
    is_fractional = operator.branch_power and any(operator.orders)
    if not (operator.structure.is_differential or alone or is_fractional) and target in (0, None):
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


def _warn_if_short(settings: Settings, errors: Array, scales: Array, count: int, continuum: Continuum) -> None:
    fixed = settings.n is not None
    relative = errors / np.maximum(scales, 1e-300)
    k = int(relative.argmax())
    if len(relative) < count:
        cause = settings.advice() if fixed else "There may be no more, or they may be too sensitive to rounding."
        if continuum.intervals and not fixed:
            cause = f"There seem to be no more outside the continuous spectrum, which runs {continuum}."
        warn_accuracy(f"Only {len(relative)} of the {count} eigenvalues asked for could be found. {cause}")
    if shortfall := settings.shortfall(relative[k]):
        warn_accuracy(
            f"The error of eigenvalue {k + 1} is about {errors[k]:.1e}, or {relative[k]:.1e} of its size, which"
            f" {shortfall}. {settings.advice()}"
        )
