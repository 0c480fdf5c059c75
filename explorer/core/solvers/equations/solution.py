"""What `solve` returns."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks
from explorer.core.budget import Budget
from explorer.core.checks import Array
from explorer.core.discretise.element import numbering
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.calculus import classical
from explorer.core.formulas.latex import name_to_latex
from explorer.core.formulas.syntax.equations.outputs import END
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import INFINITY, Parameter
from explorer.core.functions.approximation import Approximation, batches, markov, shaped
from explorer.core.functions.outputs import Evaluable, Evaluator
from explorer.core.functions.piecewise import Piecewise, derivative
from explorer.core.iterate.answer import Answer
from explorer.core.model.model import Model, Scalars
from explorer.core.model.rewrites.cut_off import within
from explorer.core.model.rewrites.fractional import fractional
from explorer.core.model.settings import Settings
from explorer.core.model.typesetting import bracketed_ends, number_latex, typeset
from explorer.core.solvers.equations.restoring import restored
from explorer.core.solvers.initial.events import Event


class Solution(Approximation, Evaluable):
    """A solution that evaluates itself: `s(x)`, `s(x, derivative=1)`, and `s["v"](x)` for one unknown of a system.

    A single unknown has the `roots`, extremes, `integral` and `derivative` of any `Approximation`.

    Attributes:
        unknowns, orders: The name of each unknown, and its highest derivative in the equations.
        variable, domain: The independent variable's name and interval.
        error_estimates: The largest absolute error of each unknown, by name.
        constants, constant_errors: The value found for each name in `find`, and its absolute error.
        event, event_error: Where `until` came to hold, and the absolute error of that. None if it did not.
        method: "collocation", "marching" or "one polynomial".
        newton_history: The size of each Newton step relative to the solution, on mesh after mesh; for a march, on its
            hardest step. It is empty for a linear problem.
    """

    def __init__(self, model: Model, answer: Answer, method: str, event: Event | None = None) -> None:
        self._model, self._answer, self.constant_errors = restored(model, answer)
        self.as_solved = model, answer  # before the way back, for a neighbour to start from
        self.constants = {p.name: self._model.scalars[p] for p in self._model.sought}
        system = self._model.system
        self.unknowns: tuple[str, ...] = system.unknowns
        self.orders: tuple[int, ...] = tuple(u.order for u in system.highest)
        self.variable: str = system.variable.name
        self.domain = self._model.domain[0]
        self.event = event.place if event else None
        self.event_error = event.error if event else None
        self.method = method
        self.newton_history = answer.history

    def __getitem__(self, name: str) -> "Solution":
        """One unknown, as a solution of its own."""
        name = checks.choice("unknown", plain_name(name) if isinstance(name, str) else name, self.unknowns)
        part = copy.copy(self)
        part.unknowns, part.orders = (name,), (self.orders[self.unknowns.index(name)],)
        return part

    def __iter__(self) -> Iterator["Solution"]:
        """Each unknown in turn, so that `u, v = solve(...)` works."""
        return (self[name] for name in self.unknowns)

    def _evaluator(self) -> tuple[Evaluator, System]:
        system, whole = self._model.system, copy.copy(self)
        whole.unknowns, whole.orders = system.unknowns, tuple(u.order for u in system.highest)
        scalars = {END: self.domain[1] if self.event is None else self.event, INFINITY: np.inf, **self._model.scalars}
        doubts = {END: self.event_error or 0.0} | {Parameter(k): error for k, error in self.constant_errors.items()}
        return Evaluator(whole, scalars, self._answer.relative_error, doubts), system

    @property
    def name(self) -> str:
        return ", ".join(self.unknowns)

    @property
    def error_estimates(self) -> dict[str, float]:
        return {name: float(self._answer.errors[self._model.system.unknowns.index(name)]) for name in self.unknowns}

    @property
    def error_estimate(self) -> float:
        """The largest absolute error of the values; for a system, over all unknowns."""
        return max(self.error_estimates.values())

    @property
    def nodes(self) -> Array:
        """The points at which the equations were imposed."""
        return self._answer.nodes.copy()

    @property
    def coefficients(self) -> dict[str, NDArray[Any]]:
        """The Chebyshev coefficients of each unknown, one row a piece."""
        count = len(self._answer.nodes) // (len(self._answer.function.edges) - 1)
        return {u: self._series(u, 0)[:, : count + m].copy() for u, m in zip(self.unknowns, self.orders, strict=True)}

    @property
    def latex(self) -> tuple[str, ...]:
        """The equations and then the conditions, typeset."""
        system = self._model.system
        return tuple(said.latex for said in system.equations + system.all_conditions)

    def residual(self, x: Any) -> Any:
        """The left side less the right side at x; for a system, with one row an equation."""
        x = np.clip(checks.points("x", x, self.domain), *self.breaks[[0, -1]])
        with np.errstate(all="ignore"), Budget():
            rows = [self._operator.at(self._answer.function, y)[0] for y in batches(x, 2048)]
        return shaped(np.concatenate(rows, axis=1), x)

    @cached_property
    def _operator(self) -> Operator:
        """The typed equations between their jumps, with any constants that were found."""
        system = fractional(self._model).system
        between = replace(system, conditions=(), declarations=()).mapped(classical)
        return Operator(within(replace(self._model, system=between), tuple(self.breaks[[0, -1]].tolist())))

    def _jets(self) -> list[tuple[Piecewise, float]]:
        edges, errors = self._answer.function.edges, self.error_estimates
        return [
            (Piecewise(edges, np.stack([self._series(name, d) for d in range(order + 1)], 1)), errors[name])
            for name, order in zip(self.unknowns, self.orders, strict=True)
        ]

    def _series(self, name: str, order: int) -> NDArray[Any]:
        system, function = self._model.system, self._answer.function
        slots, k = numbering(tuple(u.order for u in system.highest)), system.unknowns.index(name)
        series = function.coefficients[:, slots.values[k] + min(order, slots.orders[k])]
        for _ in range(order - slots.orders[k]):
            series = derivative(series, function.edges)
        return series

    def _piecewise(self, order: int) -> Piecewise:
        return Piecewise(self._answer.function.edges, np.stack([self._series(u, order) for u in self.unknowns], 1))

    def _single(self) -> Piecewise:
        if len(self.unknowns) > 1:
            raise InputError(f'Choose one of the unknowns ({self.name}), as in solution["{self.unknowns[0]}"].')
        return self._piecewise(0)

    def _slopes(self) -> NDArray[Any]:
        return self._series(self.unknowns[0], 1)

    def _errors(self, order: int) -> Array:
        """The derivatives in the equations were solved for, and have about the relative error of the values."""
        own, function = min(order, self.orders[0]), self._single()
        size, own_size = (np.abs(self._piecewise(d).coefficients).sum(axis=2).max() for d in (0, own))
        gain = max(own_size / size if size else 0, np.ptp(function.edges) ** -own)
        return self.error_estimate * gain * markov(function) ** (order - own)

    def _summary(self) -> str:
        pieces = len(self._answer.function.edges) - 1
        count = len(self._answer.nodes) // pieces
        return f"{pieces} piece{'s' * (pieces != 1)} of {count} nodes, error about {self.error_estimate:.1e}"

    def __repr__(self) -> str:
        names = ", ".join(f"{name}({self.variable})" for name in self.unknowns)
        equations = "; ".join(relation.text for relation in self._model.system.equations)
        equations = equations if len(equations) <= 120 else equations[:119] + "…"
        equations += "".join(f", {name} = {value:.12g}" for name, value in self.constants.items())
        interval = bracketed_ends(*(f"{end:.10g}" for end in self.domain))
        return f"<Solution {names} of {equations} on {interval}: {self._summary()}>"

    def _repr_latex_(self) -> str:
        found = [f"{name_to_latex(name)} = {number_latex(value, 12)}" for name, value in self.constants.items()]
        return typeset(self._model, *found, rf"\text{{{self._summary()}}}")


def warn_if_short(solution: Solution, settings: Settings, starts: Scalars) -> None:
    """A constant may be zero, so it is measured against its start too."""
    answer = solution._answer
    rows = list(zip(answer.relative_errors, answer.errors, solution.unknowns, strict=True))
    for name, error in solution.constant_errors.items():
        rows.append((error / (max(abs(solution.constants[name]), abs(starts[Parameter(name)])) or 1), error, name))
    if solution.event is not None and solution.event_error is not None:
        length = solution.domain[1] - solution.domain[0]
        rows.append((solution.event_error / max(length, abs(solution.event)), solution.event_error, "the event"))
    relative, error, name = max(rows)
    if shortfall := settings.shortfall(relative):
        warn_accuracy(
            f"The error of {name} is about {error:.1e}, or {relative:.1e} of its size, which {shortfall}."
            f" {settings.advice()}"
        )
