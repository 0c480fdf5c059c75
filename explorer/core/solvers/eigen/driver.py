"""`eigenvalues`: read the problem, search, and judge the answer."""

import cmath
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.equations import read_system
from explorer.core.formulas.tree import EIGENVALUE, depends
from explorer.core.solvers.eigen.modes import modes, separated
from explorer.core.solvers.eigen.search import Found, Search, compare
from explorer.core.solvers.eigen.spectrum import Spectrum
from explorer.core.solvers.equations.driver import advice, reference_problem, single_grid
from explorer.core.solvers.equations.forms import NONLINEAR, degrees
from explorer.core.solvers.equations.grid import equations_at
from explorer.core.solvers.equations.layers import survey_points
from explorer.core.solvers.equations.problem import Problem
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
    tol: float = 1e-12,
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
    system = read_system(equation, conditions, parameters=parameters, unknowns=unknowns, variable=variable)
    count, target = checks.integer("count", count, 1, limits.EIGENVALUES), _target(near)
    with np.errstate(all="ignore"):
        problem = Problem(system, domain, alpha, tol)
        _check(problem, target)
        if n is None:
            found = Search(problem, count, target).run()
        else:
            grid = single_grid(problem, n)
            search = Search(reference_problem(problem), count + 1, target)
            reference = search.run()
            found = compare(
                search.on(grid, reference.pairs.shift)[: min(count, len(reference.errors))], reference.pairs
            )
            found = Found(found.pairs, found.other, found.partners, found.errors + reference.errors[found.partners])
            if not found.errors.size:
                raise SolveError(f"There is no eigenvalue with n = {n}. Try a larger n.")
        found = Found(separated(found.pairs), found.other, found.partners, found.errors)
        values, method = found.pairs.values, "collocation" if n is None else "one polynomial"
        functions = tuple(
            Solution(problem, answer, method, complex(value) if value.imag else float(value.real))
            for value, answer in zip(values, modes(found), strict=True)
        )
        _warn_if_short(problem, found, count, fixed=n is not None)
    return Spectrum(problem, values if values.imag.any() else values.real.copy(), found.errors, functions)


def _target(near: Any) -> complex | None:
    if isinstance(near, str) and near == "lowest":
        return None
    if isinstance(near, complex | np.complexfloating) and cmath.isfinite(near):
        return complex(near) if near.imag else float(near.real)
    try:
        return checks.real("near", near)
    except InputError:
        raise checks.refusal("near", near, 'a finite number, real or complex, or "lowest"') from None


def _check(problem: Problem, target: complex | None) -> None:
    if not problem.system.has_eigenvalue:
        raise InputError(
            "An eigenproblem needs lambda, with no value in parameters, as in -u'' = lambda*u.", argument="equation"
        )
    trees = problem.equations.trees + problem.conditions.trees
    degree = degrees(trees, lambda node: node is EIGENVALUE)
    if any(degree[tree] == NONLINEAR for tree in trees):
        raise InputError(
            "lambda must enter linearly. For lambda^2, add the unknown v = lambda*u, or let lambda stand for its"
            " square.",
            argument="equation",
        )
    if not problem.linear:
        raise InputError(
            "A nonlinear eigenproblem is out of scope here. Call solve with one more unknown c, the equation c' = 0 and"
            " a condition that fixes the size of the solution.",
            argument="equation",
        )
    partials = equations_at(problem, None, survey_points(problem, np.array(problem.domain)), 1j)[1][
        ..., problem.slots.tops
    ]
    if problem.has_memory and not partials.real.any() and target in (0, None):
        raise InputError(
            "The eigenvalues of an integral operator crowd toward 0, so none is nearest to 0. Put lambda before the"
            " integral, as in u = lambda*int(...), or give a `near` beyond the largest.",
            argument="near",
        )
    free = not any(depends(tree, [EIGENVALUE]) for tree in problem.conditions.trees) and not partials.imag.any()
    if problem.start is not None and free:
        raise SolveError(
            "There are no eigenvalues: with all conditions at one point, only u = 0 meets them, whatever lambda is. Put"
            " conditions at both ends."
        )


def _warn_if_short(problem: Problem, found: Found, count: int, fixed: bool) -> None:
    relative = found.relative_errors
    k = int(relative.argmax())
    if len(relative) < count:
        cause = advice(problem, fixed) if fixed else "There may be no more, or they may be too sensitive to rounding."
        warn_accuracy(f"Only {len(relative)} of the {count} eigenvalues asked for could be found. {cause}")
    if not relative[k] <= problem.tol:
        warn_accuracy(
            f"The error of eigenvalue {k + 1} is about {found.errors[k]:.1e}, or {relative[k]:.1e} of its size, which"
            f" is short of tol = {problem.tol:g}. {advice(problem, fixed)}"
        )
