"""The gallery's examples and opened files, as values of the solve page's fields."""

from collections.abc import Sequence
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.files.gallery import gallery, kind_of
from explorer.files.problems import parse_draft
from explorer.pages.frame import fields
from explorer.pages.frame.fields import SLIDER_BOUNDS
from explorer.pages.solve.dials import DIALS
from explorer.studies.solve.form import FieldValues, form_of

STATEMENT = ("equation", "conditions", "guess", "cost", "goal")  # what a note is about; a guess picks among solutions


def _preset(form: FieldValues) -> dict[str, Any]:
    """An example leaves α as the visitor chose it."""
    view = {name: dial.default for name, dial in DIALS.items()}
    marks = {"edited": False, "assumed": "", "valued": "lambda" in form["parameters"]}
    return {name: value for name, value in form.items() if name != "alpha"} | view | marks


EXAMPLES = {name: _preset(form_of(problem)) for name, problem in gallery().items()}
_LONGEST = 10 * limits.FORMULA_LENGTH  # as much as can be typed; the page explains the excess beside the field
FIRST = next(iter(EXAMPLES.values()))
_BY_WORDS = {(example["title"], example["note"]): example for example in EXAMPLES.values()}


def example_of(form: FieldValues) -> FieldValues | None:
    """The example whose title and note the fields hold."""
    return _BY_WORDS.get((form["title"], form["note"]))


def menu(kinds: Sequence[str]) -> fields.Presets:
    """The examples of these kinds by their titles, under a heading for each."""
    groups: dict[str, dict[str, str]] = {kind: {} for kind in kinds}
    for name, problem in gallery().items():
        groups.get(kind_of(name), {})[problem.title] = name
    settings = {name: EXAMPLES[name] for group in groups.values() for name in group.values()}
    doc = "Problems from the gallery, each with a note on what to notice."
    return fields.Presets(settings, identity=("title", *STATEMENT), groups=groups, label="Example", doc=doc)


def opened(content: bytes) -> dict[str, Any]:
    """The fields for a problem file, mistakes and all, or an `InputError` if the page cannot hold it."""
    problem, mistyped = parse_draft(content)
    form: dict[str, Any] = form_of(problem)
    for name, text in mistyped.items():
        form |= {"family": name, "over": text} if name in ("sweep", "follow") else {name: text}
    if len(form["parameters"]) > limits.PAGE_SLIDERS:
        raise InputError(f"The page takes at most {limits.PAGE_SLIDERS} parameters.")
    if any(abs(value) > SLIDER_BOUNDS[1] for value in form["parameters"].values()):
        raise InputError(f"The page takes parameters up to {SLIDER_BOUNDS[1]:g} in size.")
    if any(isinstance(text, str) and len(text) > _LONGEST for name, text in form.items() if name != "attached"):
        raise InputError(f"The page takes at most {limits.FORMULA_LENGTH:,} characters in a field.")
    return _preset(form) | form
