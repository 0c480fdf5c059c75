"""The value of a formula in known functions of one variable: a number, or another function."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.budget import Budget, spend
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError, SolveError, warn_accuracy
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables, is_leaf
from explorer.core.formulas.tree import Integral, Node, Side, Unknown, Variable, find, walk
from explorer.core.functions.approximating import approximated
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.fit import PROBES, Rows
from explorer.core.functions.integration import TOL, integral
from explorer.core.functions.survey import Subject

Known = Mapping[Any, Any]  # the values of scalars and variables


@dataclass(frozen=True)
class Evaluator:
    """Trees in these functions. With a `nudge`, each function is off by about so many times its error."""

    function: Callable[[str, int], Approximation]  # an unknown's derivative, by its name and order
    scalars: Known
    variable: Variable
    domain: Domain
    breaks: Array
    tol: float  # the relative error of the functions
    nudge: float = 0.0
    _integrals: dict[Node, Any] = field(default_factory=dict, init=False)

    @np.errstate(all="ignore")
    def output(self, tree: Node) -> Any:
        if free_variables(tree):
            subject = self._subject(tree, self.variable, {})
            return approximated(subject, self.domain, slope=lambda: self._slope(tree))
        with Budget():
            value = self._values([tree], {})[0]
            if not np.isfinite(value) and not isinstance(tree, Unknown):
                raise InputError(f"{brief(tree)} is not finite, or not real.", argument="formula")
            if not is_leaf(tree):
                once, twice = (abs(replace(self, nudge=k)._values([tree], {})[0] - value) for k in (1, 2))
                if once > 0.01 * abs(value) and twice < 1.3 * once:  # as for 1/u where u is 0 to within its error
                    warn_accuracy(f"{brief(tree)} has no correct digit: it magnifies the error of the solution.")
        return np.asarray(value).item()

    def _slope(self, tree: Node) -> Approximation:
        slope = self._subject(differentiate(tree, self.variable), self.variable, {})
        return approximated(slope, self.domain, slope=partial(self._slope, differentiate(tree, self.variable)))

    def _subject(self, tree: Node, variable: Variable, known: Known) -> Subject:
        def sampled(trees: Sequence[Node], evaluator: Evaluator = self) -> Rows:
            return lambda x: np.array(
                [row + np.zeros(x.shape) for row in evaluator._values(trees, {**known, variable: x})]
            )

        def noise(x: Array) -> Array:
            return np.abs(sampled([tree], nudged)(x) - sampled([tree])(x))[0]

        nudged, unknowns = replace(self, nudge=self.nudge + 1), find(Unknown, tree)
        is_costly = any(variable in free_variables(leaf) and not _is_running(leaf) for leaf in find(Integral, tree))
        is_direct = any(u.point == (variable,) for u in unknowns)
        return Subject(
            lambda x: sampled([tree])(x)[0],
            brief(tree),
            variable.name,
            trees=() if is_costly else (tree,),
            sampled=sampled,
            breaks=self.breaks if is_direct and not (is_costly and len(self.breaks) > 20) else np.empty(0),
            reach=(self.breaks[0], self.breaks[-1]) if is_direct else (-math.inf, math.inf),
            noise=noise if unknowns and not is_costly and not known else None,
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
            inputs = [node for node in nodes if is_leaf(node) or isinstance(node, Variable) or node in self.scalars]
            return Program(trees, inputs), inputs

        return compiled

    def _input(self, node: Node, known: Known) -> Any:
        if isinstance(node, Unknown):
            return self._unknown(node, known)
        if isinstance(node, Integral):
            return self._integral(node, known)
        return known[node] if node in known else self.scalars[node]

    def _unknown(self, u: Unknown, known: Known) -> Any:
        (point,), (a, b) = u.point, self.domain
        x = self._values([point.point if isinstance(point, Side) else point], known)[0]
        try:
            x = checks.points(self.variable.name, x, self.domain)
        except InputError as error:
            raise InputError(f"In {brief(u)}, {error}", argument="formula") from None
        if isinstance(point, Side):
            x = np.clip(x + point.sign * (8 * EPS * np.abs(x) + 1e-300), a, b)
        function = self.function(u.name, u.order)
        # Errors of unlike size cannot cancel in a difference.
        weight = 1 + sum(map(ord, brief(u))) * 0.618 % 1 if self.nudge else 0
        return function(x) + self.nudge * weight * function.error_at(x) if weight else function(x)

    def _integral(self, node: Integral, known: Known) -> Any:
        outer, tol = free_variables(node), max(TOL, 1e3 * self.tol)
        low, high = self._values([node.lower, node.upper], known)
        if np.iscomplexobj(low) or np.iscomplexobj(high) or np.isnan(low).any() or np.isnan(high).any():
            raise InputError(f"The limits of {brief(node)} must be real numbers.", argument="formula")
        if not outer:
            if node not in self._integrals:
                self._integrals[node] = integral(self._subject(node.body, node.variable, {}), low, high, tol)
            return self._integrals[node]
        if _is_running(node) and (running := self._running(node)):
            (a, b), limits = running.domain, np.append(low, high)
            if a <= limits.min() and limits.max() <= b:
                return running(high) - running(low)
        low, high, *points = np.broadcast_arrays(low, high, *(known[name] for name in outer))
        values = []
        for a, b, *at in zip(*(array.flat for array in (low, high, *points)), strict=True):
            spend(1500)
            values.append(
                integral(self._subject(node.body, node.variable, dict(zip(outer, at, strict=True))), a, b, tol)
            )
        return np.reshape(values, low.shape)

    def _running(self, node: Integral) -> Approximation | None:
        """The antiderivative of the body, if that is bounded on a finite domain."""
        if node not in self._integrals:
            self._integrals[node] = None
            with suppress(InputError, SolveError):
                if math.isfinite(self.domain[1] - self.domain[0]):
                    body = approximated(self._subject(node.body, node.variable, {}), self.domain)
                    self._integrals[node] = body.antiderivative()
        return self._integrals[node]


def _is_running(node: Integral) -> bool:
    """Whether only its limits vary."""
    return set(free_variables(node.body)) <= {node.variable}
