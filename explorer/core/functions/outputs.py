"""The value of a formula in known functions of one variable: a number, or another function."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks
from explorer.core.budget import Budget, spend
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, SolveError, collect_warnings, warn_accuracy
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables, is_leaf, known_parts
from explorer.core.formulas.syntax.equations.outputs import Extreme, read_output
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import ONE, Integral, Node, Parameter, Side, Unknown, Variable, depends, find, walk
from explorer.core.functions.approximating import approximated
from explorer.core.functions.fit import PROBES, Rows
from explorer.core.functions.integration import TOL, integral
from explorer.core.functions.survey import Subject

Known = Mapping[Any, Any]  # the values of scalars and variables


class Evaluable(ABC):
    """An answer in whose unknowns formulas can be worked out."""

    @abstractmethod
    def _evaluator(self) -> tuple["Evaluator", System]: ...

    def evaluate(self, formula: str) -> Any:
        """A formula in the unknowns, parameters and constants: a number, or a function of the variables left free.

        >>> from explorer.core import solve
        >>> fin = solve("T'' = m^2*T", ["T(0) = 1", "T'(1) = 0"], (0, 1), parameters={"m": "sqrt(h/k)", "h": 8, "k": 2})
        >>> round(fin.evaluate("-k*T'(0)"), 10), round(fin.evaluate("h*T").integral(), 10)
        (3.8561103203, 3.8561103203)
        """
        evaluator, tree = self._read(formula)
        return evaluator.output(tree)

    def error_of(self, formula: str) -> float:
        """The estimated absolute error of what `evaluate` gives, from the errors of the unknowns."""
        with collect_warnings():
            evaluator, tree = self._read(formula)
            return evaluator.output(tree).error_estimate if free_variables(tree) else evaluator.error(tree)

    def _read(self, formula: str) -> tuple["Evaluator", Node]:
        evaluator, system = self._evaluator()
        return evaluator, read_output(system, formula, [p.name for p in evaluator.scalars if type(p) is Parameter])


class Running(NamedTuple):
    """An integral from a fixed start, and that of the body's error, for ends within its reach."""

    value: Callable[[Any, Known], Any]
    error: Callable[[Any, Known], Any]
    reach: Domain


@dataclass(frozen=True)
class Evaluator:
    """Trees in the unknowns of an answer. With a `nudge`, each of those is off by about so many times its error."""

    answer: Any  # gives each unknown by its name
    scalars: Known
    tol: float  # the relative error of the unknowns
    doubts: Known = field(default_factory=dict)  # the errors of the scalars that were found
    nudge: float = 0.0
    _shared: dict[Any, Any] = field(default_factory=dict)  # what no nudge changes, such as derivatives
    _integrals: dict[Node, Any] = field(default_factory=dict, init=False)

    @np.errstate(all="ignore")
    def output(self, tree: Node, like: Sequence[Variable] = ()) -> Any:
        """A number, or a function of the variables in the tree. It is one of those `like` too, even if they are not."""
        variables = like or free_variables(tree)
        if isinstance(tree, Unknown) and not tree.at:
            return self._derivative(tree)
        with collect_warnings() as cautions:
            value = self._function(tree, variables) if variables else self._number(tree)
        for caution in {
            re.sub(r"[-+.\de]+", "", text): text for text in reversed(cautions)
        }.values():  # one of each kind
            warn_accuracy(caution)
        return value

    @np.errstate(all="ignore")
    def error(self, tree: Node) -> float:
        """Of a number. A nudge may cancel in an integral, so it is never taken for more accurate than the unknowns."""
        with Budget():
            value, nudged = (each._values([tree], {})[0] for each in (self, self._nudged))
        return float(np.nan_to_num(max(abs(nudged - value), max(self.tol, EPS) * abs(value)), posinf=0))

    def _number(self, tree: Node) -> Any:
        with Budget():
            value = self._values([tree], {})[0]
            if not np.isfinite(value) and not isinstance(tree, Unknown):
                raise InputError(f"{brief(tree)} is not finite, or not real.", argument="formula")
            if not is_leaf(tree) and not isinstance(tree, Extreme):
                once, twice = (abs(replace(self, nudge=k)._values([tree], {})[0] - value) for k in (1, 2))
                if once > 0.01 * abs(value) and twice < 1.3 * once:  # as for 1/u where u is 0 to within its error
                    warn_accuracy(f"{brief(tree)} has no correct digit: it magnifies the error of the solution.")
        return np.asarray(value).item()

    # What differs in two variables.

    @property
    def _domain(self) -> dict[Variable, Domain]:
        return {Variable(self.answer.variable): self.answer.domain}

    def _derivative(self, u: Unknown) -> Any:
        return self.answer[u.name].derivative(u.order)

    def _breaks(self, u: Unknown, axis: int, known: Known) -> Array:
        """Where an unknown may not be smooth, as one coordinate of its point runs."""
        return self.answer.breaks

    def _function(self, tree: Node, variables: Sequence[Variable]) -> Any:
        (x,) = variables
        with Budget():
            subject = self._subject(tree, x, {})
        return approximated(subject, self._domain[x], slope=lambda: self.output(differentiate(tree, x), variables))

    def _antiderivative(self, node: Integral) -> Running | None:
        """That of the body, if it is a bounded function of the integral's variable alone, on a finite domain."""
        s = node.variable
        axes = [u.point.index(s) for u in find(Unknown, node.body) if s in u.point]
        a, b = list(self._domain.values())[axes[0] if axes else 0]
        if math.isinf(b - a) or not set(free_variables(node.body)) <= {s}:
            return None
        function = approximated(self._subject(node.body, s, {}), (a, b)).antiderivative()
        edges, errors = function.breaks, np.append(0, function.error_at(function.breaks[:-1]))
        return Running(lambda end, _: function(end), lambda end, _: np.interp(end, edges, errors), (a, b))

    # Shared steps.

    def _sampled(self, trees: Sequence[Node], known: Known) -> NDArray[Any]:
        """A row for each tree. A part from inside an integral has no values out here, and counts as constant."""
        rows = self._values([tree if known.keys() >= set(free_variables(tree)) else ONE for tree in trees], known)
        zeros = np.zeros(np.broadcast_shapes(*map(np.shape, known.values())))
        return np.array([row + zeros for row in rows])

    def _noise(self, tree: Node, known: Known) -> Array:
        return np.abs(self._nudged._sampled([tree], known) - self._sampled([tree], known))[0]

    @cached_property
    def _nudged(self) -> "Evaluator":
        return replace(self, nudge=self.nudge + 1)

    def _subject(self, tree: Node, variable: Variable, known: Known) -> Subject:
        def sampled(trees: Sequence[Node]) -> Rows:
            return lambda x: self._sampled(trees, {**known, variable: x})

        unknowns, integrals = find(Unknown, tree), find(Integral, tree)
        is_costly = any(variable in free_variables(leaf) and not self._running(leaf) for leaf in integrals)
        lines = [self._breaks(u, u.point.index(variable), known) for u in unknowns if variable in u.point]
        breaks = np.unique(np.concatenate([np.empty(0), *lines]))
        has_noise = (unknowns or depends(tree, self.doubts)) and not is_costly and not known
        return Subject(
            lambda x: sampled([tree])(x)[0],
            brief(tree),
            variable.name,
            trees=tuple(known_parts([tree])) if is_costly else (tree,),
            sampled=sampled,
            breaks=np.empty(0) if is_costly and len(breaks) > 20 else breaks,
            reach=(breaks[0], breaks[-1]) if lines else (-math.inf, math.inf),
            noise=(lambda x: self._noise(tree, {variable: x})) if has_noise else None,
            probes=PROBES // 32 if is_costly or known else PROBES,
        )

    def _values(self, trees: Sequence[Node], known: Known) -> list[Any]:
        program, inputs = self._compiled(tuple(trees))
        spend(20 + len(program) * (1 + 0.01 * max(map(np.size, known.values()), default=1)))
        return program(*(self._input(node, known) for node in inputs))

    @cached_property
    def _compiled(self) -> Callable[[tuple[Node, ...]], tuple[Program, list[Node]]]:
        @cache
        def compiled(trees: tuple[Node, ...]) -> tuple[Program, list[Node]]:
            nodes = walk(*trees, stop=is_leaf)
            inputs = [
                node for node in nodes if is_leaf(node) or isinstance(node, Variable | Extreme) or node in self.scalars
            ]
            return Program(trees, inputs), inputs

        return compiled

    def _input(self, node: Node, known: Known) -> Any:
        if isinstance(node, Unknown):
            return self._unknown(node, known)
        if isinstance(node, Integral):
            return self._integral(node, known)
        if isinstance(node, Extreme):
            return self._extreme(node)
        return known[node] if node in known else self.scalars[node] + self.nudge * self.doubts.get(node, 0)

    def _unknown(self, u: Unknown, known: Known) -> Any:
        if (u.name, u.orders) not in self._shared:
            self._shared[u.name, u.orders] = self._derivative(u)
        function = self._shared[u.name, u.orders]
        point = [self._coordinate(u, x, place, known) for x, place in zip(u.variables, u.point, strict=True)]
        # Errors of unlike size cannot cancel in a difference.
        weight = 1 + sum(map(ord, brief(u))) * 0.618 % 1 if self.nudge else 0
        return function(*point) + self.nudge * weight * function.error_at(*point) if weight else function(*point)

    def _coordinate(self, u: Unknown, variable: Variable, place: Node, known: Known) -> Array:
        x = self._values([place.point if isinstance(place, Side) else place], known)[0]
        x = np.clip(x, *self._domain[variable]) if self.nudge else x  # a nudge may push a free end outside
        try:
            x = checks.points(variable.name, x, self._domain[variable])
        except InputError as error:
            raise InputError(f"In {brief(u)}, {error}", argument="formula") from None
        if isinstance(place, Side):
            return np.clip(x + place.sign * (8 * EPS * np.abs(x) + 1e-300), *self._domain[variable])
        return x

    def _extreme(self, node: Extreme) -> Any:
        if node not in self._shared:
            function = replace(self, nudge=0).output(node.body)
            self._shared[node] = getattr(function, node.method)(), function.error_estimate
        value, error = self._shared[node]
        return value if node.method.startswith("arg") else value + self.nudge * error

    def _integral(self, node: Integral, known: Known) -> Any:
        outer, tol = free_variables(node), max(TOL, 1e3 * self.tol)
        low, high = self._values([node.lower, node.upper], known)
        if np.iscomplexobj(low) or np.iscomplexobj(high) or np.isnan(low).any() or np.isnan(high).any():
            raise InputError(f"The limits of {brief(node)} must be real numbers.", argument="formula")
        if not outer:
            if node not in self._integrals:
                self._integrals[node] = self._definite(node, low, high, tol)
            return self._integrals[node]
        if running := self._running(node):
            (a, b), limits = running.reach, np.append(low, high)
            if a <= limits.min() and limits.max() <= b:
                doubt = self.nudge and self.nudge * abs(running.error(high, known) - running.error(low, known))
                return running.value(high, known) - running.value(low, known) + doubt
        if sum(np.size(known[name]) > 1 for name in outer) > 1:
            problem = f"{brief(node)} would take an integral of its own at each point of the rectangle."
            raise InputError(f"{problem} Give one of its variables a value.", argument="formula")
        low, high, *points = np.broadcast_arrays(low, high, *(known[name] for name in outer))
        values = []
        for a, b, *at in zip(*(array.flat for array in (low, high, *points)), strict=True):
            spend(1500)
            values.append(
                integral(self._subject(node.body, node.variable, dict(zip(outer, at, strict=True))), a, b, tol)
            )
        return np.reshape(values, low.shape)

    def _definite(self, node: Integral, low: float, high: float, tol: float) -> Any:
        """A nudge does not decay, so it counts only as far as the solution's pieces reach."""
        subject = self._subject(node.body, node.variable, {})
        if not (self.nudge and math.isinf(high - low) and np.isfinite(subject.reach).all()):
            return integral(subject, low, high, tol)
        plain = replace(self, nudge=0)._subject(node.body, node.variable, {})
        a, b = np.clip([low, high], *subject.reach)
        return integral(plain, low, high, tol) + (integral(subject, a, b, tol) - integral(plain, a, b, tol))

    def _running(self, node: Integral) -> Running | None:
        """An antiderivative serves all points at once, unless the body is too rough for one."""
        if node not in self._shared:
            self._shared[node] = None
            with suppress(InputError, SolveError), collect_warnings() as cautions:
                running = replace(self, nudge=0)._antiderivative(node)
                self._shared[node] = None if any("short of tol" in caution for caution in cautions) else running
            for caution in cautions if self._shared[node] else ():
                warn_accuracy(caution)
        return self._shared[node]
