"""Where Newton's method starts on a rectangle: the user's guess, or a level that suits the conditions."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.discretise.tensor.grid import Mesh, TensorGrid
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.errors import InputError, collect_warnings
from explorer.core.formulas.guesses import read_guess
from explorer.core.functions.fit import even_probes
from explorer.core.model.guessing import Function, carried
from explorer.core.model.model import Model
from explorer.core.solvers.fields.solution import FieldSolution


class FieldGuess(NamedTuple):
    functions: list[Function | None]  # one, or None, for each unknown
    mesh: Mesh  # some edges of any earlier solution among them


def field_guess(model: Model, guess: Any) -> FieldGuess:
    """An earlier solution is stretched to this rectangle, if it had another."""
    typed, edges = model.typed, ([np.empty(0)], [np.empty(0)])

    def plain(item: Any) -> Any:
        if not isinstance(item, FieldSolution):
            return item
        if len(item.unknowns) > 1:
            raise InputError('A guess for one unknown must be one function, such as s["u"].', argument="guess")
        for found, cells, own, ends in zip(edges, item.cells.values(), item.domain.values(), model.domain, strict=True):
            # Every other edge, so that a sweep sheds the pieces that it no longer needs.
            wide = np.unique(cells[np.diff(cells)[:, 0] > 1e-4 * np.ptp(own)])
            found.append(np.interp(wide[1:-1:2] if len(wide) > 6 else wide[1:-1], own, ends))
        return partial(_stretched, item, model)

    if isinstance(guess, FieldSolution) and len(guess.unknowns) > 1:
        guess = {name: guess[name] for name in guess.unknowns}
    if isinstance(guess, Mapping):
        guess = {name: plain(item) for name, item in guess.items()}
    elif isinstance(guess, list | tuple) and len(guess) <= limits.EQUATIONS:
        guess = [plain(item) for item in guess]
    else:
        guess = plain(guess)
    values = {scalar.name: value for scalar, value in typed.scalars.items()}
    given = [None] * len(typed.system.unknowns) if guess is None else read_guess(typed.system, values, guess)
    return FieldGuess(carried(model, given, np.empty(0))[0], (np.concatenate(edges[0]), np.concatenate(edges[1])))


def _stretched(earlier: FieldSolution, model: Model, *points: Array) -> Any:
    with collect_warnings():
        return earlier(*map(np.interp, points, model.domain, earlier.domain.values()))


def field_starts(grid: TensorGrid, guess: FieldGuess) -> Iterator[Array]:
    """A constant is a poor start for log(u), |∇u| or a determinant, so bumps follow it."""
    operator = grid.operator
    levels, seen = _levels(operator), []
    heights = np.where(levels, np.abs(levels), 1.0)
    for level, bump in (levels, 0), (0, 0), (heights, 0), (heights, 1), (-heights, 0), (-heights, -1):
        shapes = [partial(_bump, operator, *each) for each in np.broadcast(level, bump * heights)]
        z = grid.vector([given or shape for given, shape in zip(guess.functions, shapes, strict=True)])
        if not any(np.array_equal(z, other) for other in seen):
            seen.append(z)
            yield z
        if all(guess.functions):
            return


def _bump(operator: EllipticOperator, level: float, height: float, *points: Array) -> Array:
    x, y = (np.interp(t, ends, (-1, 1)) for t, ends in zip(points, operator.domain, strict=True))
    return level - height * (x**2 + y**2) / 4


def _levels(operator: EllipticOperator) -> Array:
    """For each unknown, the mean of the constants that meet its conditions point by point, by Newton's method."""
    form, count = operator.model.structure.conditions, len(operator.names)
    known = {
        **operator.model.scalars,
        **{x: even_probes(ends, 8) for x, ends in zip(operator.variables, operator.domain, strict=True)},
    }
    size = len(known[operator.variables[0]])
    found: list[list[float]] = [[] for _ in range(count)]
    owners = {
        u: row - count
        for u in form.leaves
        for row, quantities in enumerate(operator.rows)
        if (q := operator.quantities[u]) in quantities and not any(q.orders)  # type: ignore[index]
    }
    levels = np.ones((len(form.trees), size))
    for _ in range(60):
        residuals, partials = form(known | {u: levels[owners[u]] if u in owners else 0.0 for u in form.leaves})
        slopes = np.zeros_like(levels)
        for (row, u), partial_ in zip(form.entries, partials, strict=True):
            slopes[row] += partial_ if u in owners else 0
        steps = np.array([r / slope for r, slope in zip(residuals, slopes, strict=True)])
        levels -= np.clip(steps, -1e3 * np.abs(levels) - 1, 1e3 * np.abs(levels) + 1)
        if not (np.abs(steps) > 1e-9 * np.abs(levels))[np.isfinite(steps)].any():
            break
    for u, row in owners.items():
        found[operator.quantities[u].unknown] += levels[row][np.abs(steps[row]) <= 1e-9 * np.abs(levels[row])].tolist()  # type: ignore[index]
    return np.array([np.mean(each) if each else 0.0 for each in found])
