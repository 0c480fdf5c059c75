"""A problem's domain as it was typed: two ends, or an interval for each variable by name."""

import re
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_name, infinite_end

Ends = tuple[Any, Any]

EXAMPLE = "x = 0, 1; t = 0, 2"
_NAME = r"\s*[\"']?(\\?[^\W\d]\w*)[\"']?"
_BELOW = r"\s*(?:<=?|≤|\\leq?\b)"
_BETWEEN = re.compile(rf"([^<≤]+?){_BELOW}{_NAME}{_BELOW}([^<≤]+)")
_HEADED = re.compile(rf"{_NAME}(?:\s*(?:[=:∈]|\\in\b)|\s+in\b)(.*)")


def depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    return list(accumulate((character in "([{") - (character in ")]}") for character in text))


def is_balanced(text: str) -> bool:
    levels = [0, *depths(text)]
    return min(levels) == levels[-1] == 0


def cut(text: str, separators: str) -> list[str]:
    """The parts between the separators that stand outside all brackets."""
    cuts = [i for i, depth in enumerate(depths(text)) if depth == 0 and text[i] in separators]
    return [text[start + 1 : stop] for start, stop in pairwise([-1, *cuts, len(text)])]


def _parts(text: str) -> list[str]:
    """The items of a list, which may stand in brackets."""
    text = text.strip()
    bare = text[1:-1] if text.startswith(("(", "[", "{")) and is_balanced(text[1:-1]) else text
    return [part.strip() for part in cut(bare, ",;")]


def read_domain(text: str) -> list[str] | dict[str, list[str]]:
    """The texts of two ends, or those of each variable's.

    >>> read_domain("[0, 2*pi]"), read_domain("x = -L, L; t = 0, 2")
    (['0', '2*pi'], {'x': ['-L', 'L'], 't': ['0', '2']})
    >>> read_domain("0 < x <= 1, t in [0, 2]")
    {'x': ['0', '1'], 't': ['0', '2']}
    """
    parts, lines = _parts(text), re.sub(r"\n|\band\b", ";", text)
    named: list[tuple[str, list[str]]] = []
    unnamed = ends = list[str]()
    for part in filter(None, _parts(lines)):
        if between := _BETWEEN.fullmatch(part):
            named.append((between[2], ends := [between[1].strip(), between[3].strip()]))
        elif headed := _HEADED.fullmatch(part):
            named.append((headed[1], ends := _parts(headed[2])))
        else:
            ends.append(part)
    if not named and len(parts) == 2 and not any(re.search("[<>≤≥]", x) or _parts(x)[1:] for x in parts):
        return parts
    if not named and len(parts) <= 3 and not re.search(r"[<>≤≥]|,.*[])].*,", text):
        raise InputError("Give the two ends of the interval, such as 0, 2*pi.", argument="domain")
    if unnamed or any(len(ends) != 2 or not all(ends) for _, ends in named):
        raise InputError(f"Give each variable its name and both its ends, as in {EXAMPLE}.", argument="domain")
    _require_distinct([name for name, _ in named])
    return dict(named)


def _require_distinct(names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"Give each variable one interval, as in {EXAMPLE}.", argument="domain")


def is_named(domain: Any) -> bool:
    """Whether it is a tuple of pairs, each a name and its ends."""
    pairs = domain if isinstance(domain, tuple) else ()
    return bool(pairs) and all(type(p) is tuple and len(p) == 2 and type(p[1]) is tuple for p in pairs)


def intervals_in(domain: Any) -> dict[str | None, Ends]:
    """The two ends of each interval, under its variable's name or else None. The ends are not read."""
    domain = read_domain(domain) if isinstance(domain, str) else dict(domain) if is_named(domain) else domain
    if not isinstance(domain, Mapping):
        return {None: _ends("domain", domain)}
    if not 1 <= len(domain) <= 2:
        raise InputError(f"{len(domain)} variables are out of scope: there may be one or two.", argument="domain")
    names = [declared_name("domain", name) for name in domain]
    _require_distinct(names)
    return {
        name: _ends(f"The interval of {name}", _parts(ends) if isinstance(ends, str) else ends)
        for name, ends in zip(names, domain.values(), strict=True)
    }


def _ends(subject: str, value: Any) -> Ends:
    ends = list(value) if isinstance(value, np.ndarray) and value.shape == (2,) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        refusal = checks.refusal(subject, value, 'two ends, such as [0, 1.5] or [0, "2*pi"]')
        raise InputError(str(refusal), argument="domain")
    return spelled_ends(ends)


def spelled_ends(ends: Any) -> Ends:
    """With an infinite end as the text "inf" or "-inf", which a file, a link and a program all read."""
    a, b = (end if (infinite := infinite_end(end)) is None else str(infinite) for end in ends)
    return a, b
