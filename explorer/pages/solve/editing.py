"""Keeping the fields of the solve page true to each other while some are edited."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.files.gallery import gallery
from explorer.files.problems import parse_problem
from explorer.pages.frame.fields import SLIDER_BOUNDS, Span
from explorer.pages.solve.dials import DIALS
from explorer.studies.problem import KINDS
from explorer.studies.solve.form import FieldValues, fitted_parameters, form_of, is_small, missing_names, names_in

STATEMENT = ("equation", "conditions", "guess")  # what a note is about; the guess picks among solutions


def _preset(form: FieldValues) -> dict[str, Any]:
    """An example leaves α as the visitor chose it."""
    view = {name: dial.default for name, dial in DIALS.items()}
    return {name: value for name, value in form.items() if name != "alpha"} | view | {"edited": False}


EXAMPLES = {name: _preset(form_of(problem)) for name, problem in gallery().items()}
FIRST = next(iter(EXAMPLES.values()))
_WORDS = {(example["title"], example["note"]) for example in EXAMPLES.values()}


def menu() -> dict[str, dict[str, str]]:
    """The examples' names by their titles, under a heading for each kind."""
    groups: dict[str, dict[str, str]] = {kind: {} for kind in KINDS}
    for name, problem in gallery().items():
        groups[problem.kind][problem.title] = name
    return groups


def opened(content: bytes) -> dict[str, Any]:
    """The fields for a problem file, or an `InputError` if the page cannot hold it."""
    form = form_of(parse_problem(content))
    if len(form["parameters"]) > limits.PAGE_SLIDERS:
        raise InputError(f"The page takes at most {limits.PAGE_SLIDERS} parameters.")
    if any(abs(value) > SLIDER_BOUNDS[1] for value in form["parameters"].values()):
        raise InputError(f"The page takes parameters up to {SLIDER_BOUNDS[1]:g} in size.")
    if any(isinstance(text, str) and len(text) > limits.FORMULA_LENGTH for text in form.values()):
        raise InputError(f"The page takes at most {limits.FORMULA_LENGTH:,} characters in a field.")
    return _preset(form) | form


def _same(one: FieldValues, other: FieldValues, names: Collection[str]) -> bool:
    return all(one[name].split() == other[name].split() for name in names)


def _words(origin: FieldValues, form: FieldValues) -> dict[str, Any]:
    """An example's title, note and exact solution go when its problem is edited, and return with it.

    The visitor's own are never erased: they are only marked as written for another problem.
    """
    unchanged = _same(origin, form, STATEMENT)
    if (origin["title"], origin["note"]) not in _WORDS:
        return {"edited": bool(form["title"] or form["note"]) and (origin["edited"] or not unchanged)}
    words = {name: origin[name] if unchanged else "" for name in ("title", "note")}
    if form["exact"] in ("", origin["exact"]):
        words["exact"] = origin["exact"] if _same(origin, form, ("equation", "conditions")) else ""
    return words


def _has_new_variable(form: FieldValues) -> bool:
    """Whether a variable left from an earlier problem would turn the x or t of this one into a parameter."""
    with suppress(InputError):
        left_over = form["variable"] and form["variable"].strip() not in names_in(form["equation"])
        return bool(left_over and {"x", "t"} & (set(missing_names(form)) - set(form["parameters"])))
    return False


def consequences(
    origin: FieldValues, form: FieldValues, chosen: Collection[str], known: Mapping[str, float]
) -> dict[str, Any]:
    """What else changes, now that the `chosen` fields were set. The title and note were written for `origin`."""
    changes = _words(origin, form) if set(chosen) & set(STATEMENT) else {}
    if not set(chosen) & {"equation", "conditions"}:
        changes.pop("exact", None)
    if "equation" in chosen and _has_new_variable(form):
        changes["variable"] = ""
    changes = {name: value for name, value in changes.items() if name not in chosen}
    return changes | {"parameters": fitted_parameters({**form, **changes}, known, drop="parameters" not in chosen)}


def span(name: str, value: float) -> Span:
    """A slider's reach: through the decades for a parameter that is small or large by its name or its value.

    >>> span("eps", 0.01), span("k", 30), span("c", -1)
    (Span(low=1e-08, high=1.0, log=True), Span(low=0.0, high=100.0, log=False), Span(low=-5.0, high=5.0, log=False))
    """
    size = min(max(abs(value), 1e-290), 1e290) if value else 1.0
    decade = math.floor(math.log10(size))
    if value > 0 and (is_small(name) or not 0.05 < value < 1000):
        if value >= 1000:
            return Span(1.0, max(10.0 ** (decade + 4), value), log=True)
        low = 1e-8 if value >= 1e-8 else min(10.0 ** (decade - 2), value)
        return Span(low, 1.0 if value <= 1 else 10.0 ** (decade + 1), log=True)
    reach = max(next(float(f"{top}e{decade}") for top in (5, 10, 20, 50) if top * 10.0**decade > 2 * size), abs(value))
    return Span(0.0 if value > 0 else -reach, reach)
