"""Whether linearised equations are finite and elliptic at every node, and where they are not."""

from itertools import product
from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.tensor.fitting import coefficient
from explorer.core.discretise.tensor.grid import TensorGrid, Terms
from explorer.core.errors import Undefined


class NotElliptic(Undefined):
    """Of a nonlinear equation, this may be the fault of the start."""


def require_finite(grid: TensorGrid, residual: Array, terms: Terms) -> None:
    for row, values in [*enumerate(grid.rows(residual)), *((row, value) for (row, _), value in terms.items())]:
        if not (finite := np.isfinite(values)).all():
            raise Undefined(f"{_named(grid, row)} is not finite near {_place(grid, row, ~finite)}")


def require_elliptic(grid: TensorGrid, terms: Terms) -> None:
    """a t² + b t + c may have no real root t, which would be the slope of a characteristic."""
    for k, row in enumerate(grid.operator.equations):
        a, b, c = (coefficient(terms, row, k, 2 - j, j) for j in range(3))
        root = np.sqrt(b * b - 4 * a * c + 0j)
        real = ~(np.abs(np.sign(np.array([b + root, b - root]) / a).imag).min(axis=0) > 1e-7) | (a * c == 0)
        if np.isrealobj(a) and not real.any() and a.min() < 0 < a.max():
            raise NotElliptic(f"{_named(grid, row)} is not elliptic everywhere: its highest terms change sign")
        if real.any():
            kind = "hyperbolic" if (np.abs(root) > 1e-6 * np.abs(b))[real].any() else "parabolic"
            mixed = f" everywhere: it changes type, and is {kind} near {_place(grid, row, real)}"
            raise NotElliptic(f"{_named(grid, row)} is not elliptic" + (f", but {kind}" if real.all() else mixed))
    if any(sum(q.orders) == 2 and q.axis is None and grid.operator.equations[q.unknown] != row for row, q in terms):
        _require_elliptic_together(grid, terms)
    for row in range(grid.count, len(grid.shapes)):
        if not np.all(held := sum(np.abs(value) for (r, _), value in terms.items() if r == row)):
            raise Undefined(f"{_named(grid, row)} holds no unknown near {_place(grid, row, held == 0)}")


def _require_elliptic_together(grid: TensorGrid, terms: Terms) -> None:
    """The determinant of a system's symbol may not vanish in any direction. It is looked at on a few nodes."""
    angles = np.linspace(0, np.pi, 48, endpoint=False)[:, None, None]
    xi, eta = np.cos(angles) * grid.axes[0].length, np.sin(angles) * grid.axes[1].length
    some = tuple(slice(None, None, n // 8 + 1) for n in grid.shape)

    def entry(row: int, k: int) -> Array:
        a, b, c = (np.broadcast_to(coefficient(terms, row, k, 2 - j, j), grid.shape)[some] for j in range(3))
        return a * xi**2 + b * xi * eta + c * eta**2

    entries = [entry(row, k) for row, k in product(grid.operator.equations, range(grid.count))]
    symbol = np.stack(entries, axis=-1).reshape(*entries[0].shape, grid.count, grid.count)
    share = np.linalg.det(symbol / symbol.diagonal(axis1=-2, axis2=-1)[..., None])
    if np.abs(share).min() < 1e-9 or (np.isrealobj(share) and share.min() < 0 < share.max()):
        raise NotElliptic("The equations are not elliptic as a system")


def _named(grid: TensorGrid, row: int) -> str:
    return f"The {'equation' if row < grid.count else 'condition'} {grid.operator.text(row)}"


def _place(grid: TensorGrid, row: int, found: Any) -> str:
    """That of the middle one among some nodes of a row."""
    indices = np.argwhere(np.broadcast_to(found, grid.shapes[row]))
    point = [axis.nodes[i] for axis, i in zip(grid.axes, indices[len(indices) // 2], strict=True)]
    if (d := grid.operator.axes[row]) is not None:
        point[d] = grid.axes[d].places[grid.operator.rows[row][0].station]
    return grid.operator.where(*point)
