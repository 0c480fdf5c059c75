"""The values of a user's callable, which may take arrays or only single numbers."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError


def sampled(name: str, function: Callable[..., Any], variables: Sequence[str], arrays: Sequence[Array]) -> Any:
    """At points of one shape, with NaN where it has no value."""
    shape = arrays[0].shape
    if math.prod(shape) == 1:  # NumPy warns if math.sin takes an array of one number for a scalar
        return sampled(name, function, variables, [array.repeat(2) for array in arrays])[:1].reshape(shape)
    try:
        values = np.asarray(function(*(array.copy() for array in arrays)))
        if values.shape == shape and values.dtype.kind in "biufc":
            return values
    except Exception:  # perhaps it takes only scalars; if it fails on those too, that is reported
        pass
    # One number for a whole array is a constant, or a reduction such as max(x): only single points tell which.
    if math.prod(shape) > limits.SCALAR_CALLS:
        message = f"{name} must give an array for an array, to be used at over {limits.SCALAR_CALLS} points."
        raise InputError(message, argument=name)
    rows = zip(*(array.flat for array in arrays), strict=True)
    return np.array([_at(name, function, variables, row) for row in rows], complex).reshape(shape)


def _at(name: str, function: Callable[..., Any], variables: Sequence[str], point: tuple[float, ...]) -> complex:
    try:
        value = function(*point)
    except (ArithmeticError, ValueError):  # how the math module says NaN
        return math.nan
    except Exception as error:
        message = f"{name} failed at {described(variables, point)} with {type(error).__name__}: {error}"
        raise InputError(message, argument=name) from error
    try:
        return complex(None if isinstance(value, str) else np.asarray(value).item())  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise checks.refusal(name, value, f"one number at {described(variables, point)}") from None


def described(variables: Sequence[str], point: Sequence[float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(variables, point, strict=True))
