"""What `solve` returns in two variables."""

import copy
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.functions.patchwork import Patchwork
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.model.model import Model
from explorer.core.model.typesetting import typeset


class FieldSolution:
    """A solution in two variables: `s(x, t)`, `s.grid(x, t)`, and `s["v"](x, t)` for one unknown of a system.

    Attributes:
        unknowns, variables: Their names. Arguments come in the order of `variables`.
        domain: The interval of each variable, by name.
        error_estimates: The largest absolute error of each unknown, by name.
        exceptions: Small boxes, each like `domain`, in which rough data keep the estimates from holding. Asking for a
            value inside one gives an `AccuracyWarning`.
        method: "slabs of time" or "one polynomial".
    """

    def __init__(
        self, model: Model, answer: FieldAnswer, method: str, with_degree: Callable[[Any, float], FieldAnswer]
    ) -> None:
        self._model, self._with_degree, self.method = model.typed, with_degree, method
        system = self._model.system
        self.unknowns: tuple[str, ...] = system.unknowns
        self.variables: tuple[str, ...] = tuple(x.name for x in system.variables)
        self.domain: dict[str, Domain] = dict(zip(self.variables, self._model.domain, strict=True))
        self._turn = 1 if model.system.variables == system.variables else -1  # from these to the patchwork's order
        self.exceptions = tuple(dict(zip(self.variables, box[:: self._turn], strict=True)) for box in answer.exceptions)
        parts = [model.parts(name) for name in self.unknowns]
        self._weights = np.array([[each.get(name, 0.0) for name in model.system.unknowns] for each in parts])
        self._answer, self._function = answer, answer.function.mixed(self._weights)

    def __call__(self, first: Any, second: Any, derivative: tuple[int, int] = (0, 0)) -> Any:
        """The values at points that broadcast; for a system, with one row an unknown.

        `derivative` has an order for each variable.
        """
        x, y = self._points(first, second)
        try:
            shape = np.broadcast_shapes(x.shape, y.shape)
        except ValueError:
            names, shapes = (
                " and ".join(self.variables),
                " and ".join(str(each.shape) for each in (x, y)[:: self._turn]),
            )
            raise InputError(f"{names} must broadcast, but have shapes {shapes}. For all pairs, use grid.") from None
        self._check(x, y, shape)
        x, y = (np.broadcast_to(each, shape).ravel() for each in (x, y))
        return self._shaped(self._derivative(derivative).at(x, y), shape)

    def grid(self, first: Any, second: Any, derivative: tuple[int, int] = (0, 0)) -> Any:
        """The values at all pairs, in the shape (len(first), len(second))."""
        x, y = self._points(first, second)
        if max(x.ndim, y.ndim) > 1:
            raise InputError(f"{' and '.join(self.variables)} must be flat lists of points.")
        self._check(x.reshape(-1, 1), y, (x.size, y.size))
        values = self._derivative(derivative).grid(x.ravel(), y.ravel())
        values = values if self._turn == 1 else values.swapaxes(1, 2)
        return self._shaped(values, values.shape[1:])

    def __getitem__(self, name: str) -> "FieldSolution":
        """One unknown, as a solution of its own."""
        name = checks.choice("unknown", plain_name(name) if isinstance(name, str) else name, self.unknowns)
        part, k = copy.copy(self), self.unknowns.index(name)
        function = self._function
        part._function = Patchwork(function.edges, function.meshes, tuple(c[:, k : k + 1] for c in function.strips))
        part.unknowns, part._weights = (name,), self._weights[k : k + 1]
        return part

    def __iter__(self) -> Iterator["FieldSolution"]:
        return (self[name] for name in self.unknowns)

    @property
    def error_estimates(self) -> dict[str, float]:
        return dict(zip(self.unknowns, (np.abs(self._weights) @ self._answer.errors).tolist(), strict=True))

    @property
    def error_estimate(self) -> float:
        """The largest absolute error of the values; for a system, over all unknowns."""
        return max(self.error_estimates.values())

    def least_accurate(self) -> tuple[str, float]:
        """The unknown whose error is largest for its size, and that ratio."""
        weights, answer = np.abs(self._weights), self._answer
        sizes = (weights * answer.sizes).max(axis=1)
        relative = FieldAnswer(self._function, sizes, (weights * answer.errors).max(axis=1)).relative_errors
        return self.unknowns[int(relative.argmax())], float(relative.max())

    def error_with(self, n: int, alpha: float = 0.5) -> float:
        """The largest error of one polynomial of degree n in space, on the Gegenbauer nodes for `alpha`."""
        return float((np.abs(self._weights) @ self._with_degree(n, checks.alpha(alpha)).errors).max())

    @property
    def cells(self) -> dict[str, Array]:
        """The mesh: for each variable, the two ends of every cell, one row a cell."""
        function = self._function
        inner = np.concatenate([np.column_stack([mesh[:-1], mesh[1:]]) for mesh in function.meshes])
        outer = np.column_stack([function.edges[:-1], function.edges[1:]]).repeat(list(map(len, function.strips)), 0)
        return dict(zip(self.variables, (inner, outer)[:: self._turn], strict=True))

    @property
    def latex(self) -> tuple[str, ...]:
        """The equations and then the conditions, typeset."""
        system = self._model.system
        return tuple(said.latex for said in system.equations + system.all_conditions)

    def _points(self, first: Any, second: Any) -> list[Array]:
        named = zip(self.domain.items(), (first, second), strict=True)
        return [checks.points(name, value, ends) for (name, ends), value in named][:: self._turn]

    def _check(self, x: Array, y: Array, shape: tuple[int, ...]) -> None:
        if math.prod(shape) > limits.POINTS:
            raise InputError(f"A solution takes at most {limits.POINTS} points in one call, not {math.prod(shape)}.")
        for box, ((a, b), (c, d)) in zip(self.exceptions, self._answer.exceptions, strict=True):
            if ((x >= a) & (x <= b) & (y > c) & (y < d)).any():
                warn_accuracy(f"Some points have {self._described(box)}, where rough data void the error estimate.")
                return

    def _described(self, box: dict[str, Domain]) -> str:
        return " and ".join(_between(x, *ends) for x, ends in box.items() if ends != self.domain[x])

    def _derivative(self, orders: Any) -> Patchwork:
        if not isinstance(orders, tuple | list) or len(orders) != 2:
            raise checks.refusal(
                "derivative", orders, f"an order in each of {' and '.join(self.variables)}, such as (1, 0)"
            )
        first, second = [checks.integer("derivative", order, 0, limits.ORDER) for order in orders][:: self._turn]
        return self._function.derivative((first, second)) if first or second else self._function

    def _shaped(self, rows: NDArray[Any], shape: tuple[int, ...]) -> Any:
        return rows.reshape(shape)[()] if len(rows) == 1 else rows.reshape(len(rows), *shape)

    def _summary(self) -> str:
        cells, but = self._function.cells, ", or ".join(map(self._described, self.exceptions))
        return (
            f"{cells} cell{'s' * (cells != 1)}, error about {self.error_estimate:.1e}"
            + f" except where {but}" * bool(but)
        )

    def __repr__(self) -> str:
        names = ", ".join(f"{name}({', '.join(self.variables)})" for name in self.unknowns)
        equations = "; ".join(relation.text for relation in self._model.system.equations)
        equations = equations if len(equations) <= 120 else equations[:119] + "…"
        box = " × ".join(f"[{a:.10g}, {b:.10g}]" for a, b in self.domain.values())
        return f"<FieldSolution {names} of {equations} on {box}: {self._summary()}>"

    def _repr_latex_(self) -> str:
        return typeset(self._model, rf"\text{{{self._summary()}}}")


def _between(name: str, a: float, b: float) -> str:
    """With the digits that tell the two ends apart."""
    digits = 3 + max(0, int(math.log10(max(abs(a), abs(b)) / (b - a))))
    return f"{a:.{digits}g} < {name} < {b:.{digits}g}"
