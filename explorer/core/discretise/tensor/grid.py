"""The equations at the product of two sets of nodes, with u_xx and u_yy as the unknowns.

Integrating u_xx along each line in x gives u and u_x, and integrating u_yy along each line in y gives u again and u_y.
The residual holds each equation at the nodes, each condition at the ends of the lines, and last the *mismatch* of the
two u. No condition stands at a corner, and none is differentiated, so the data may jump there.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.element import Element
from explorer.core.discretise.tensor.axis import SLOPE, VALUE, Axis, interpolant
from explorer.core.discretise.tensor.operator import EllipticOperator, Quantity
from explorer.core.functions.patchwork import Patchwork
from explorer.core.model.model import Model

Mesh = tuple[Array, Array]  # the edges in x and in y
Terms = dict[tuple[int, Quantity], Any]  # a linear operator: the coefficient of a quantity in a row
MEAN = Quantity(0, (-1, -1))  # over the rectangle


class TensorGrid:
    """A vector holds the lines along x, as (unknowns, numbers of a line, nodes in y), and then those along y."""

    def __init__(self, operator: EllipticOperator, mesh: Mesh, element: Element) -> None:
        self.operator, self.mesh, self.element, self.count = operator, mesh, element, len(operator.names)
        (first, second), seams = map(operator.anchors, (0, 1)), operator.seams
        x = Axis(mesh[0], element, first, seams[0])
        same = first == second and np.array_equal(*mesh) and np.array_equal(seams[0], seams[1])
        y = x if same else Axis(mesh[1], element, second, seams[1])
        self.axes, self.shape = (x, y), (x.n, y.n)
        self.points = x.nodes[:, None], y.nodes[None]
        self.shares = x.weights / x.length, y.weights / y.length
        self.shapes = [{None: self.shape, 0: (1, y.n), 1: (x.n, 1)}[axis] for axis in operator.axes]
        self._bounds = list(pairwise(accumulate((a * b for a, b in self.shapes), initial=0)))
        self.posed = self._bounds[-1][1]  # the length of a residual without its mismatch
        self.n = self.posed + self.count * x.n * y.n

    def zeros(self) -> Array:
        return np.zeros(self.n, self.operator.dtype)

    def lines(self, z: Array) -> tuple[Array, Array]:
        (x, y), cut = self.axes, self.count * self.axes[0].size * self.shape[1]
        return z[:cut].reshape(self.count, x.size, y.n), z[cut:].reshape(self.count, y.size, x.n)

    def rows(self, residual: Array) -> list[Array]:
        return [residual[a:b].reshape(shape) for (a, b), shape in zip(self._bounds, self.shapes, strict=True)]

    def mismatch(self, residual: Array) -> Array:
        return residual[self.posed :].reshape(self.count, *self.shape)

    def both_values(self, z: Array) -> Array:
        """u at the nodes from the lines along each axis: (unknowns, 2, nodes in x, nodes in y)."""
        first, second = (axis.at_nodes[0] @ lines for axis, lines in zip(self.axes, self.lines(z), strict=True))
        return np.stack([first, second.swapaxes(1, 2)], axis=1)

    def quantity(self, z: Array, q: Quantity) -> Any:
        """In a shape that broadcasts with the nodes."""
        if q == MEAN:
            return self.shares[0] @ self.quantity(z, Quantity(0, (0, 0))) @ self.shares[1]
        d = int(q.orders[1] > q.orders[0]) if q.axis is None else q.axis
        axis, lines = self.axes[d], self.lines(z)[d][q.unknown]
        if q.axis is not None:
            values = axis.at_stations[q.across, q.station, None] @ lines
        else:
            values = lines[: axis.n] if q.orders[d] == 2 else axis.at_nodes[q.orders[d]] @ lines
        if q.orders[1 - d]:
            values = self.axes[1 - d].across(values.T).T
        return values.T if d else values

    def evaluated(self, model: Model, z: Array) -> tuple[list[Any], Terms]:
        """The value of each row of a model with the operator's leaves, and its partial derivatives."""
        structure, quantities = model.structure, self.operator.quantities
        known: dict[Any, Any] = dict(zip(self.operator.variables, self.points, strict=True))
        known |= model.scalars
        at_rest = not z.any()
        known |= {u: 0.0 if at_rest else self.quantity(z, q) for u, q in quantities.items()}
        values: list[Any] = []
        terms: Terms = {}
        for form in structure.equations, structure.conditions:
            residuals, partials = form(known)
            for (row, leaf), partial in zip(form.entries, partials, strict=True):
                key = row + len(values), quantities[leaf]
                terms[key] = terms[key] + partial if key in terms else partial
            values += residuals
        self.charge(len(quantities), structure.equations.cost(self.n // 2))
        return values, terms

    def apply(self, terms: Terms, z: Array) -> Array:
        """A residual without its mismatch."""
        result = np.zeros(self.posed, z.dtype)
        rows, known = self.rows(result), {q: self.quantity(z, q) for q in {q for _, q in terms}}
        for (row, q), coefficient in terms.items():
            rows[row] += coefficient * known[q]
        self.charge(len(known))
        return result

    def charge(self, products: float, more: float = 0.0) -> None:
        """Count the work of so many products of an integration matrix and a field."""
        nx, ny = self.shape
        spend(more + products * (10 + nx * ny * (3e-3 + 2e-5 * (nx + ny))))

    def vector(self, functions: Sequence[Callable[[Array, Array], Any]]) -> Array:
        """The lines that interpolate a function for each unknown."""
        parts = []
        for d, axis in enumerate(self.axes):
            kinks = axis.at_stations[SLOPE, 2::2] - axis.at_stations[SLOPE, 3::2]
            x, y = (np.append(axis.nodes, axis.places[:2]), self.axes[1 - d].nodes)[:: 1 - 2 * d]
            values = np.zeros((self.count, axis.size, self.shape[1 - d]))
            for rows, function in zip(values, functions, strict=True):
                (rows[: axis.n + 2].T if d else rows[: axis.n + 2])[:] = function(x[:, None], y[None])
            matrix = np.concatenate([axis.at_nodes[0], axis.at_stations[VALUE, :2], kinks])
            level = values[:, :1].copy()  # taken out, so that a constant is met exactly
            values[:, : axis.n + 2] -= level
            lines = np.linalg.solve(matrix, values)
            lines[:, axis.n :] += level * axis.one[:, None]
            parts.append(lines.ravel())
        return np.concatenate(parts)

    def transferred(self, z: Array, finer: "TensorGrid") -> Array:
        """To a grid that has all these edges."""
        T = [axis.interpolation(other) for axis, other in zip(self.axes, finer.axes, strict=True)]
        parts = [
            np.concatenate([T[d] @ lines[:, : self.shape[d]], lines[:, self.shape[d] :]], axis=1) @ T[1 - d].T
            for d, lines in enumerate(self.lines(z))
        ]
        return np.concatenate([part.ravel() for part in parts])

    def series(self, z: Array) -> list[Array]:
        """For each axis, the Chebyshev series along its lines: (unknowns, pieces, terms, lines)."""
        return [axis.series(lines) for axis, lines in zip(self.axes, self.lines(z), strict=True)]

    def cells(self, z: Array) -> Array:
        """The double Chebyshev series: (unknowns, pieces in x, terms in x, pieces in y, terms in y).

        The lines along one axis give a polynomial that is two degrees short across them, and the others have the rest.
        Each cell starts from the lines along its narrower side, whose derivatives would otherwise be lost to rounding.
        """
        n, fit = self.element.count, interpolant(self.element)
        own = [
            series.reshape(*series.shape[:3], other.pieces, n) @ fit.T
            for series, other in zip(self.series(z), self.axes[::-1], strict=True)
        ]
        along_x, along_y = own[0], own[1].transpose(0, 3, 4, 1, 2)
        aliased = fit @ self.element.chebyshev_at_points(n + 2)[n:, 1:-1].T
        missed = np.eye(n + 2)[:, n:] - aliased
        # Rounding in the rest would grow large when it is differentiated across a thin cell.
        floor = 4 * EPS * np.abs(along_x[:, :, :1, :, :1])
        last_x, last_y = (last * (np.abs(last) > floor) for last in (along_x[:, :, n:], along_y[..., n:]))
        rest_in_x = (missed @ last_x.reshape(*last_x.shape[:3], -1)).reshape(along_x.shape)
        x, y = (axis.widths / axis.length for axis in self.axes)
        self.charge(8)
        return np.where(x[:, None, None, None] <= y[:, None], along_x + last_y @ missed.T, along_y + rest_in_x)

    def function(self, z: Array) -> Patchwork:
        return self.patchwork(self.cells(z))

    def patchwork(self, cells: Array) -> Patchwork:
        strips = np.ascontiguousarray(cells.transpose(3, 1, 0, 4, 2))
        return Patchwork(self.mesh[1], (self.mesh[0],) * len(strips), tuple(strips))

    @cached_property
    def root_weights(self) -> list[Array]:
        """For each row, the weights that make the Euclidean norm a root mean square."""
        x, y = np.sqrt(np.abs(self.shares[0]))[:, None], np.sqrt(np.abs(self.shares[1]))[None]
        return [x * y if axis is None else x if axis else y for axis in self.operator.axes]
