"""Problems with a free constant. They are solved for the mean 0, which only balanced data can give."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core.checks import EPS
from explorer.core.discretise.tensor.grid import Terms
from explorer.core.discretise.tensor.operator import EllipticOperator, Quantity
from explorer.core.errors import InputError, Singular
from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import NONLINEAR, degrees, is_unknown
from explorer.core.formulas.tree import Number, Unknown
from explorer.core.functions.fields.outputs import FieldEvaluator
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.solvers.fields.solution import FieldSolution


def is_floating(operator: EllipticOperator, terms: Terms) -> bool:
    """Whether a constant can be added to the one unknown, as it can when only slopes are given."""
    if len(operator.names) > 1 or (not operator.linear and Quantity(0, (0, 0)) in operator.rows[0]):
        return False
    for row, quantities in enumerate(operator.rows):
        values = [q for q in quantities if not any(q.orders)]
        if np.any(sum(terms.get((row, q), 0.0) for q in values)) or (len(values) == 1 and not operator.linear):
            return False
    return True


def check_pins(operator: EllipticOperator, floating: bool) -> None:
    if len(operator.pins) > floating:
        raise InputError(
            f"{operator.pins[-1].text!r} does not hold along a side. One"
            " such condition, at a single point or on an integral, may fix the free constant where all sides are"
            " insulated or periodic.",
            argument="conditions",
        )


def anchored(operator: EllipticOperator, answer: FieldAnswer, tol: float) -> FieldAnswer:
    name, system = operator.names[0], operator.model.typed.system
    mean = _solution(operator, answer).integral() / np.diff(operator.domain).prod()
    if abs(mean) > 10 * max(answer.errors[0], tol * answer.sizes[0]):
        raise Singular(
            f"There is no solution: only slopes of {name} are given, and these Neumann data do not balance the source."
            " What is produced inside must flow out through the sides. Change the data, or give a value on one side."
        )
    if operator.pins or all(Periodic(x) in system.declarations for x in system.variables):
        return pinned(operator, answer)
    corner = Unknown(name, system.variables, (0, 0), tuple(Number(a) for a, _ in operator.domain))
    raise Singular(
        f"There are many solutions: only slopes of {name} are given, so any constant can be added to one. Fix it with"
        f" one more condition at a point, such as {to_text(corner)} = 0."
    )


def pinned(operator: EllipticOperator, answer: FieldAnswer) -> FieldAnswer:
    """Plus the constant that meets the one more condition, if there is one."""
    if not operator.pins:
        return answer
    tree, shift = operator.pins[0].residual, 0.0

    def residual(shift: Any) -> Any:
        return FieldEvaluator(_solution(operator, _shifted(answer, shift)), operator.model.scalars, 1e-12).output(tree)

    for _ in range(2):  # the second step mends the rounding of a first that was far too short
        step, here = answer.sizes[0] + abs(shift) or 1.0, residual(shift)
        rise = residual(shift + step) - here
        if degrees([tree], is_unknown)[tree] == NONLINEAR or not rise:
            raise InputError(
                f"{operator.pins[0].text!r} does not fix the free constant. Give a value, or an integral.",
                argument="conditions",
            )
        shift -= step * here / rise
    return replace(
        _shifted(answer, shift), sizes=answer.sizes + abs(shift), errors=2 * answer.errors + EPS * abs(shift)
    )


def _shifted(answer: FieldAnswer, shift: Any) -> FieldAnswer:
    return replace(
        answer, function=answer.function.each(lambda c: c + shift * np.eye(1, c[0].size).reshape(c[0].shape))
    )


def _solution(operator: EllipticOperator, answer: FieldAnswer) -> FieldSolution:
    return FieldSolution(operator.model, answer, "", lambda *_: answer)
