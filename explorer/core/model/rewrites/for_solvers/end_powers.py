"""Powers of the distance from singular ends, divided out of the unknown of a homogeneous second-order equation."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from explorer.core.formulas.system import Relation, System
from explorer.core.formulas.tree import ONE, TWO, ZERO, Node, Parameter, Unknown, add, find, substitute
from explorer.core.model.model import Model


def without_powers(model: Model, powers: Mapping[int, tuple[float, float]]) -> Model:
    """The model for w = u / Π |x − end|^power, with w(end) = 0.

    `powers` has the end and the power, by the index of the condition that is given there.
    """
    numbers = {name: value for row in powers for name, value in zip(_names(row), powers[row], strict=True)}
    return replace(model, system=_divided(model.system, tuple(powers)), scalars={**model.scalars, **numbers})


def _names(row: int) -> tuple[Parameter, Parameter]:
    return Parameter(f"singular end {row}"), Parameter(f"singular power {row}")


@lru_cache(maxsize=16)
def _divided(system: System, rows: tuple[int, ...]) -> System:
    def derivative(u: Unknown) -> Node:
        """Of u, divided by the powers, whose logarithmic derivative is g."""
        w = [Unknown(u.name, u.variables, (order,), u.at) for order in range(3)]
        ends = [(u.point[0] - end, power) for end, power in map(_names, rows)]
        g, slope = add(*(power / d for d, power in ends)), add(*(-power / d * (ONE / d) for d, power in ends))
        return (w[0], w[1] + g * w[0], w[2] + TWO * g * w[1] + (g * g + slope) * w[0])[u.order]

    changes: dict[Node, Node] = {u: derivative(u) for u in find(Unknown, *system.trees)}
    equation, *conditions = (
        relation.mapped(lambda side: substitute(side, changes)) for relation in (*system.equations, *system.conditions)
    )
    for row in rows:
        conditions[row] = Relation(Unknown(system.unknowns[0], system.variables, (0,), _names(row)[:1]), ZERO)
    return replace(system, equations=(equation,), conditions=tuple(conditions))
