"""A formula as a function of arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas import calculus
from explorer.core.formulas.arguments import declared_names, parameter_values
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.functions import function_of
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.printing import brief, to_text
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.reading import read_formula
from explorer.core.formulas.tree import Call, Node, Variable, find


@dataclass(frozen=True, repr=False)
class Formula:
    """A function read from text by `formula`. Where it has no real value it gives NaN, without a warning."""

    tree: Node
    variables: tuple[str, ...] = ("x",)

    def __call__(self, *points: Any) -> Array:
        arrays, shape = broadcastable(self.variables, points)
        if self._cost * math.prod(shape) > limits.FORMULA_WORK:
            most = limits.FORMULA_WORK // self._cost
            raise InputError(f"A formula this long takes at most {most} points at a time, not {math.prod(shape)}.")
        (result,) = self._program(*arrays)
        values = np.empty(shape, np.result_type(float, result))
        values[...] = result
        return values[()]

    @cached_property
    def _program(self) -> Program:
        return Program([self.tree], [Variable(name) for name in self.variables])

    @cached_property
    def _cost(self) -> int:
        """One special function alone may take all the points that any formula may."""
        extra = sorted(function_of(node).cost - 1 for node in find(Call, self.tree))
        return len(self._program) + sum(extra[:-1])

    @cached_property
    def text(self) -> str:
        """The formula as it was read, in plain text that reads back the same."""
        return to_text(self.tree)

    @cached_property
    def latex(self) -> str:
        """The formula as it was read, in LaTeX without dollar signs."""
        return to_latex(self.tree)

    def derivative(self, order: int = 1, variable: str | None = None) -> "Formula":
        """The exact derivative, by the first variable unless another is named. A jump contributes nothing.

        >>> formula("sin(2x)").derivative()
        formula('2*cos(2*x)')
        """
        name = checks.choice("variable", self.variables[0] if variable is None else variable, self.variables)
        tree = self.tree
        for _ in range(checks.integer("order", order, 0, limits.ORDER)):
            tree = calculus.differentiate(tree, Variable(name))
        return Formula(tree, self.variables)

    def switches(self) -> list["Formula"]:
        """Formulas whose zeros include this one's kinks, jumps and branch points."""
        return [Formula(tree, self.variables) for tree in calculus.switches(self.tree)]

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.tree, self.variables)

    def __repr__(self) -> str:
        variables = "" if self.variables == ("x",) else f", variables={self.variables}"
        return f"formula({brief(self.tree)!r}{variables})"

    def _repr_latex_(self) -> str | None:
        try:
            return f"${self.latex}$"
        except InputError:
            return None


def broadcastable(names: Sequence[str], points: Sequence[Any]) -> tuple[list[Array], tuple[int, ...]]:
    """The arguments of a function as float arrays, and the shape that they broadcast to."""
    if len(points) != len(names):
        raise InputError(f"The function takes one argument for each of ({', '.join(names)}), not {len(points)} in all.")
    arrays = [
        value if isinstance(value, np.ndarray) and value.dtype == float else checks.reals(name, value)
        for name, value in zip(names, points, strict=True)
    ]
    try:
        shape = arrays[0].shape if len(arrays) == 1 else np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"{' and '.join(names)} must have shapes that broadcast, not {shapes}.") from None
    if math.prod(shape) > limits.POINTS:
        raise InputError(f"A function takes at most {limits.POINTS} points at a time, not {math.prod(shape)}.")
    return arrays, shape


def formula(
    text: str,
    variables: Sequence[str] = ("x",),
    parameters: Mapping[str, float] | None = None,
    *,
    argument: str = "text",
) -> Formula:
    r"""Read a function typed as in Python, MATLAB, LaTeX or a word processor. Nothing typed is ever run as code.

    Text with two readings is an `InputError` that gives both, and whose `argument` is the one given here.

    >>> f = formula(r"\frac{1}{1 + 25x²}")
    >>> f([0, 0.2])
    array([1. , 0.5])
    >>> print(formula("c*x*t", ("x", "t"), {"c": 2})(3, 4))
    24.0
    """
    names, values = declared_names("variables", variables), parameter_values(parameters)
    if clash := [name for name in names if name in values]:
        raise InputError(f"{clash[0]} cannot be both a variable and a parameter.", argument="parameters")
    return Formula(read_formula(Source(text, argument), names, values), names)
