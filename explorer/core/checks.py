"""Argument checks. Each returns a clean value, or raises an `InputError` naming the argument, its value and range."""

import math
import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.errors import InputError

Array = NDArray[np.float64]
Domain = tuple[float, float]
T = TypeVar("T")

EPS = float(np.finfo(float).eps)


def refusal(name: str, value: object, wanted: str) -> InputError:
    """The error for an argument that is not what it must be."""
    if isinstance(value, np.generic | np.ndarray) and value.size <= 100:
        value = value.tolist()
    try:
        shown = reprlib.repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        shown = "a huge integer"
    return InputError(f"{name} must be {wanted}, not {shown}.", argument=name)


def _as_float(value: object) -> float:
    """A real scalar as a float, and NaN for anything else."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def integer(name: str, value: object, low: int, high: int) -> int:
    number = _as_float(value)
    if not (low <= number <= high and number.is_integer()):
        raise refusal(name, value, f"a whole number from {low} to {high}")
    return int(number)


def real(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    number = _as_float(value)
    if not (low <= number <= high and math.isfinite(number)):
        bounded = math.isfinite(low) or math.isfinite(high)
        raise refusal(name, value, f"a number from {low:g} to {high:g}" if bounded else "a finite real number")
    return number


def alpha(value: object, name: str = "alpha") -> float:
    return real(name, value, limits.ALPHA_MIN, limits.ALPHA_MAX)


def choice(name: str, value: object, options: Sequence[T]) -> T:
    for option in options:
        if isinstance(value, type(option)) and value == option:
            return option
    raise refusal(name, value, "one of " + ", ".join(map(repr, options)))


def domain(value: Any, name: str = "domain") -> Domain:
    is_pair = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    a, b = map(_as_float, value) if is_pair and len(value) == 2 else (math.nan, math.nan)
    if not (a < b and math.isfinite(b - a)):
        raise refusal(name, value, "two finite numbers (a, b) with a < b")
    return a, b


def reals(name: str, value: Any, most: int = limits.POINTS, *, infinite: bool = False) -> Array:
    """A new array of floats in the shape given, which are finite unless they may be `infinite`."""
    if isinstance(value, range | list | tuple) and value[most : most + 1]:  # before NumPy spends memory on it
        raise refusal(name, value, f"at most {most} numbers")
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        raise refusal(name, value, "an array of real numbers") from None
    if array.dtype.kind not in "iuf":
        raise refusal(name, value, "real numbers")
    if array.size > most:
        raise InputError(f"{name} must be at most {most} numbers, not {array.size}.", argument=name)
    finite = ~np.isnan(array) if infinite else np.isfinite(array)
    if not finite.all():
        raise refusal(name, array[~finite][0], "finite")
    return array.astype(float)


def points(name: str, value: object, within: Domain, most: int = limits.POINTS) -> Array:
    """Points of an interval, in the shape given. One that is outside only by rounding moves onto the end."""
    a, b = within
    x = reals(name, value, most, infinite=math.isinf(b - a))
    slack = 8 * EPS * max((abs(end) for end in within if math.isfinite(end)), default=0)
    outside = (x < a - slack) | (x > b + slack)
    if outside.any():
        raise refusal(name, x[outside][0], f"in the domain [{a!r}, {b!r}]")
    return np.clip(x, a, b, out=x)
