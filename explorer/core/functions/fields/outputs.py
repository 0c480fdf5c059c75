"""The value of a formula in known functions of two variables: a number, or a function of one or of both."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array, Domain
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.equations.outputs import Extreme
from explorer.core.formulas.tree import Integral, Node, Unknown, Variable, bind, find, substitute
from explorer.core.functions.approximation import closed
from explorer.core.functions.fields.approximating import TOL, FieldSubject, approximated_field
from explorer.core.functions.fields.approximation import FieldApproximation
from explorer.core.functions.outputs import Evaluator, Known, Running
from explorer.core.functions.patchwork import Patchwork

_OPAQUE = Unknown("", (), ())  # a part of which the search for peaks and jumps can tell nothing


@dataclass(frozen=True)
class FieldEvaluator(Evaluator):
    @property
    def _domain(self) -> dict[Variable, Domain]:
        return {Variable(name): ends for name, ends in self.answer.domain.items()}

    def _derivative(self, u: Unknown) -> FieldApproximation:
        return self.answer[u.name].derivative(u.orders)

    def _breaks(self, u: Unknown, axis: int, known: Known) -> Array:
        return self.answer._function.breaks((0, 1)[:: self.answer._turn][axis], self._across(u, axis, known))

    def _across(self, u: Unknown, axis: int, known: Known) -> Array | None:
        """The other coordinate of its point, if that is fixed."""
        other = u.point[1 - axis]
        is_fixed = known.keys() >= set(free_variables(other))
        return self._coordinate(u, u.variables[1 - axis], other, known) if is_fixed else None

    def _rough_along(self, u: Unknown, x: Variable) -> tuple[Domain, ...]:
        """A derivative has no value at the rough moment itself."""
        axis = u.point.index(x)
        found = self.answer._rough_along(u.variables[axis].name, self._across(u, axis, {}))
        return tuple(map(closed, found)) if u.order else found

    def _unknown(self, u: Unknown, known: Known) -> Any:
        value = super()._unknown(u, known)
        if not known and not self.nudge and u.order:  # a derivative may be unbounded in a corner
            function = self._derivative(u)
            function._caution("The value", value, function.error_at(*self._values(u.point, known)), 1)
        return value

    def _function(self, tree: Node, variables: Sequence[Variable]) -> Any:
        if len(variables) == 1:
            line, (x,) = super()._function(tree, variables), variables
            line.exceptions = tuple({e for u in find(Unknown, tree) if x in u.point for e in self._rough_along(u, x)})
            return line

        def slope(name: str) -> FieldApproximation:
            return self.output(differentiate(tree, Variable(name)), variables)

        return self._field(tree, self._domain, slope)

    def _antiderivative(self, node: Integral) -> Running | None:
        """Also of a body in two variables, if they are the coordinates of an unknown in it."""
        s, free = node.variable, set(free_variables(node.body))
        if free <= {s}:
            return super()._antiderivative(node)
        point: Any = next((u.point for u in find(Unknown, node.body) if s in u.point and set(u.point) == free), None)
        if point is None:
            return None
        domain, turn = dict(zip(point, self._domain.values(), strict=True)), self.answer._turn
        if isinstance(node.body, Unknown) and not self.answer.exceptions:
            body = self._derivative(node.body)
        else:
            body = self._field(node.body, domain, more_cells=limits.FUNCTION_CELLS // 4)

        def running(function: Patchwork) -> Callable[[Any, Known], Any]:
            integral = function.antiderivative(point[::turn].index(s))
            return lambda end, known: integral(*(np.asarray(end if x is s else known[x], float) for x in point[::turn]))

        return Running(running(body._function), running(body._function.steps(body._errors())), domain[s])

    def _field(
        self,
        tree: Node,
        domain: dict[Variable, Domain],
        slope: Callable[[str], FieldApproximation] | None = None,
        more_cells: int = limits.FUNCTION_CELLS,
    ) -> FieldApproximation:
        answer, has_unknowns = self.answer, bool(find(Unknown, tree))
        x, y = list(domain)[:: answer._turn]
        names = [variable.name for variable in domain]
        subject = FieldSubject(
            lambda first, second: self._sampled([tree], {x: first, y: second})[0],
            brief(tree),
            dict(zip(names, domain.values(), strict=True)),
            bind(substitute(tree, dict.fromkeys(find(Integral, tree) + find(Extreme, tree), _OPAQUE)), self.scalars),
            answer._turn,
            answer._function if has_unknowns else None,
            (lambda first, second: self._noise(tree, {x: first, y: second})) if has_unknowns else None,
            [dict(zip(names, box.values(), strict=True)) for box in answer.exceptions if has_unknowns],
        )
        return approximated_field(subject, TOL, slope, more_cells)
