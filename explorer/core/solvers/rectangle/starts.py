"""Where Newton's method starts on a rectangle: the user's guess, or a level that suits the conditions."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.tensor.grid import Mesh, TensorGrid
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.errors import collect_warnings
from explorer.core.functions.fields.approximation import FieldApproximation
from explorer.core.functions.fit import even_probes
from explorer.core.model.guessing import Function, carried, start_constants, typed_guesses
from explorer.core.model.model import Model


class FieldGuess(NamedTuple):
    functions: list[Function | None]  # one, or None, for each unknown
    mesh: Mesh  # some edges of any earlier solution among them


def field_guess(model: Model, guess: Any) -> FieldGuess:
    """An earlier solution is stretched to this rectangle, if it had another."""
    edges = [np.empty(0)], [np.empty(0)]

    def plain(item: Any) -> Any:
        if not isinstance(item, FieldApproximation):
            return item
        for found, cells, own, ends in zip(edges, item.cells.values(), item.domain.values(), model.domain, strict=True):
            # Every other edge, so that a sweep sheds the pieces that it no longer needs.
            wide = np.unique(cells[np.diff(cells)[:, 0] > 1e-4 * np.ptp(own)])
            found.append(np.interp(wide[1:-1:2] if len(wide) > 6 else wide[1:-1], own, ends))
        return partial(_stretched, item, model)

    functions = (
        start_constants(model) if guess is None else carried(model, typed_guesses(model, guess, plain), np.empty(0))[0]
    )
    return FieldGuess(functions, (np.concatenate(edges[0]), np.concatenate(edges[1])))


def _stretched(earlier: FieldApproximation, model: Model, *points: Array) -> Any:
    x, y = map(np.interp, points, model.domain, earlier.domain.values())
    with collect_warnings():
        return earlier(x, y)


def field_starts(grid: TensorGrid, guess: FieldGuess) -> Iterator[Array]:
    """A constant is a poor start for log(u), |∇u| or a determinant, so bumps follow it."""
    operator = grid.operator
    levels, seen = _levels(operator), list[Array]()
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
    known: dict[Any, Any] = {**operator.model.scalars, **dict.fromkeys(form.leaves, 0.0)}
    known |= {x: even_probes(ends, 8) for x, ends in zip(operator.variables, operator.domain, strict=True)}
    rows = {u: row for row, u in form.entries if not any(operator.quantities[u].orders)}
    levels = np.ones((len(form.trees), len(known[operator.variables[0]])))
    for _ in range(60):
        residuals, partials = form(known | {u: levels[row] for u, row in rows.items()})
        slopes = np.zeros_like(levels)
        for (row, u), slope in zip(form.entries, partials, strict=True):
            slopes[row] += slope if u in rows else 0
        steps = np.array([residual / slope for residual, slope in zip(residuals, slopes, strict=True)])
        levels -= steps
        if ((met := np.abs(steps) <= 1e-9 * np.abs(levels)) | ~np.isfinite(steps)).all():
            break
    found = [np.empty(0)] * count
    for u, row in rows.items():
        k = operator.quantities[u].unknown
        found[k] = np.append(found[k], levels[row, met[row] & np.isfinite(levels[row])])
    return np.array([each.mean() if each.size else 0.0 for each in found])
