"""The parameters that a problem sweeps or follows, and their values as text."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import constant, declared_name
from explorer.core.formulas.printing import digits
from explorer.studies.domains import cut

USUAL_COUNT = 10
_RANGE = re.compile(r"(?:from )?(.+?) (?:to|\.\.\.?|…) (.+?)(?: in ([0-9]{1,9}))?( log)?")
_EXAMPLES = {"sweep": "k = 1, 2, 5; or k = 1 to 5; or k = 1e-4 to 1 in 9 log", "follow": "c = 0.1 to 4"}


def read_family(argument: str, value: Any) -> tuple[tuple[str, str], ...]:
    """Each name with the text of its values, from a dictionary or from text such as "h = 1, 2; L = 1 to 3"."""
    if isinstance(value, str) and len(value) <= limits.FORMULA_LENGTH:
        pairs: list[Any] = [part.split("=", 1) for part in cut(value, ";\n") if part.strip()]
    else:
        pairs = list(value.items() if isinstance(value, Mapping) else value if isinstance(value, tuple) else [value])
    most = 1 if argument == "follow" else limits.SWEPT
    if len(pairs) > most or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        many = "one parameter" if most == 1 else f"up to {most} parameters"
        raise checks.refusal(argument, value, f"{many} with values, as in {_EXAMPLES[argument]}")
    family = {declared_name(argument, str(name).strip()): _spelled(argument, values) for name, values in pairs}
    if len(family) < len(pairs):
        raise checks.refusal(argument, value, "parameters that differ")
    for text in family.values():
        values_in(argument, text)
    return tuple(family.items())


def _spelled(argument: str, values: Any) -> str:
    listed = values if isinstance(values, list | tuple | np.ndarray) else [values]
    texts = [each if isinstance(each, str) else digits(checks.real(argument, each)) for each in listed]
    return " ".join((" to " if argument == "follow" else ", ").join(texts).split())


@lru_cache(maxsize=64)
def values_in(argument: str, text: str) -> tuple[float, ...]:
    """The values of a sweep, or the two ends of a span.

    >>> values_in("sweep", "1, 2, 5"), values_in("sweep", "1 to 100 in 3 log"), values_in("follow", "0 to 1/2")
    ((1.0, 2.0, 5.0), (1.0, 10.0, 100.0), (0.0, 0.5))
    """
    if len(text) > limits.FORMULA_LENGTH or not text:
        raise checks.refusal(argument, text, f"values such as {_EXAMPLES[argument]}")
    match = _RANGE.fullmatch(text) if len(text) < 200 else None
    values = [constant(argument, part) for part in (match.group(1, 2) if match else cut(text.strip("[]"), ","))]
    if argument == "follow" and (len(values) != 2 or (match and any(match.group(3, 4)))):
        raise checks.refusal(argument, text, f"two ends, as in {_EXAMPLES[argument]}")
    if argument == "follow" or not match:
        return tuple(values)
    count = int(match[3] or USUAL_COUNT)
    if not 2 <= count <= limits.MEMBERS:
        raise InputError(f"A range has from 2 to {limits.MEMBERS} values, not {count}.", argument=argument)
    if match[4] and not np.prod(np.sign(values)) > 0:
        raise InputError("With log, both ends must have the same sign.", argument=argument)
    inner = (np.geomspace if match[4] else np.linspace)(values[0], values[1], count)[1:-1]
    return values[0], *(float(f"{x:.15g}") for x in inner), values[1]
