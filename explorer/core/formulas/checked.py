"""Function arguments, which may be text, numbers or callables, as checked functions of arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_names
from explorer.core.formulas.callables import Formula, broadcastable, formula
from explorer.core.formulas.given.sampling import described, sampled
from explorer.core.formulas.printing import brief
from explorer.core.formulas.tree import Number


@dataclass(frozen=True)
class CheckedFunction:
    """A function of arrays whose values are finite and real, or else an `InputError` that says where they are not."""

    name: str
    function: Callable[..., Any]
    variables: tuple[str, ...]
    real: bool = True  # or else they may be complex

    @property
    def formula(self) -> Formula | None:
        return self.function if isinstance(self.function, Formula) else None

    def __call__(self, *points: Any) -> Array:
        values = self.unchecked(*points)
        if not np.isfinite(values).all():
            raise self._refusal(points, ~np.isfinite(values), "not finite" if np.isinf(values).any() else "")
        return values

    def unchecked(self, *points: Any) -> Array:
        """The values, with NaN and infinities left in."""
        if self.formula:
            values = self.formula(*points)
        else:
            arrays, shape = broadcastable(self.variables, points)
            with np.errstate(all="ignore"):
                values = sampled(self.name, self.function, self.variables, [np.broadcast_to(x, shape) for x in arrays])
        if values.dtype.kind == "c" and (imaginary := (values.imag != 0) & ~np.isnan(values)).any():
            if not self.real:
                return values[()]
            raise self._refusal(points, imaginary, "not real")
        return values.real.astype(float, copy=not self.formula)[()]

    def _refusal(self, points: Sequence[Any], bad: Any, fault: str) -> InputError:
        first = np.argmax(bad)
        place = described(self.variables, [np.broadcast_to(array, np.shape(bad)).flat[first] for array in points])
        shown = f"{self.name} = {brief(self.formula.tree)}" if self.formula else self.name
        return InputError(f"{shown} is {fault or 'not real or not defined'} at {place}.", argument=self.name)


def as_function(
    name: str, value: object, variables: Sequence[str] = ("x",), parameters: Mapping[str, float] | None = None
) -> CheckedFunction:
    """The argument `name`, given as text, a number or a callable (of arrays or only of scalars), ready for arrays.

    >>> import math
    >>> as_function("f", math.sqrt)([4, 9])
    array([2., 3.])
    >>> as_function("f", "1/x")([1, 0])
    Traceback (most recent call last):
    explorer.core.errors.InputError: f = 1/x is not finite at x = 0.
    """
    names = declared_names("variables", variables)
    if isinstance(value, CheckedFunction):
        value = value.function
    if isinstance(value, str):
        value = formula(value, names, parameters, argument=name)
    elif isinstance(value, Real) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = Formula(Number(checks.real(name, value)), names)
    elif isinstance(value, Formula) and set(value.variables) <= set(names):
        value = Formula(value.tree, names)
    if not callable(value) or (isinstance(value, Formula) and len(value.variables) != len(names)):
        raise checks.refusal(name, value, f"text, a number or a function of {' and '.join(names)}")
    return CheckedFunction(name, value, names)
