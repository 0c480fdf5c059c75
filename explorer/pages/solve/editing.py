"""Keeping the fields of the solve page true to each other while some are edited."""

import math
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.pages.frame.fields import Span
from explorer.pages.solve.examples import FIRST, STATEMENT, example_of
from explorer.studies.domains import intervals_in
from explorer.studies.problem import CONTROL_TOL, TOLS
from explorer.studies.solve import names
from explorer.studies.solve.form import TEXTS, FieldValues, problem_of, supplied_in
from explorer.studies.solve.names import names_in

_SETTINGS: tuple[str, ...] = (
    "guess",
    "variable",
    "unknowns",
    "tol",
    "fixed",
    "count",
    "near",
    "find",
    "until",
    "derived",
    "outputs",
)
_SETTINGS += ("tables", "attached", "family", "over")
_MOST_REPLACED = 20


def defaults(form: FieldValues) -> FieldValues:
    """The settings of a problem that chooses none. The tolerance depends on the number of variables."""
    with suppress(InputError):
        return FIRST | {"tol": CONTROL_TOL if form["cost"] else TOLS[len(intervals_in(form["domain"]))]}
    return FIRST


def assumed_names(form: FieldValues) -> list[str]:
    return [name for name in form["parameters"] if name in form["assumed"].split(",")]


def _same(one: FieldValues, other: FieldValues, names: Collection[str]) -> bool:
    return all(one[name].split() == other[name].split() for name in names)


def _words(origin: FieldValues, form: FieldValues) -> dict[str, Any]:
    """An example's title, note and exact solution go when its problem is edited, and return with it.

    The visitor's own are never erased: they are only marked as written for another problem.
    """
    unchanged = _same(origin, form, STATEMENT)
    if not example_of(origin):
        return {"edited": bool(form["title"] or form["note"]) and (origin["edited"] or not unchanged)}
    words = {name: origin[name] if unchanged else "" for name in ("title", "note")}
    if form["exact"] in ("", origin["exact"]):
        words["exact"] = origin["exact"] if _same(origin, form, ("equation", "conditions", "cost", "goal")) else ""
    return words


def _is_variation(example: FieldValues, form: FieldValues) -> bool:
    """Whether the problem is still the example: it has its equations, or else its conditions and all its names."""
    own = names.symbols_in(example["equation"]) - {"x", "t"}
    return _same(example, form, ["equation"]) or (
        _same(example, form, ["conditions"]) and own <= names_in(form["equation"])
    )


def _fitting_settings(example: FieldValues, form: FieldValues) -> set[str]:
    if _is_variation(example, form):
        return set(_SETTINGS)
    return {"count", "near"} if "lambda" in names_in(form["equation"]) else set()


def _settings(example: FieldValues, before: FieldValues, form: FieldValues) -> dict[str, Any]:
    """An example's settings go when another problem is typed, and return with it. The visitor's own stay."""
    old, new = _fitting_settings(example, before), _fitting_settings(example, form)
    usual = defaults(form)
    gone = {name: usual[name] for name in old - new if form[name] == example[name]}
    return gone | {name: example[name] for name in new - old if form[name] == usual[name]}


def _has_new_variable(form: FieldValues) -> bool:
    """Whether a variable left from an earlier problem would turn the x or t of this one into a parameter."""
    with suppress(InputError):
        left_over = form["variable"] and form["variable"].strip() not in names_in(form["equation"])
        return bool(left_over and {"x", "t"} & set(names.missing_names(form)))
    return False


def _range_for(form: FieldValues) -> str:
    """What was typed, if it suits this kind of family, and else a range about the value of the first parameter."""
    with suppress(InputError):
        if supplied_in(form) and form["over"].partition("=")[0].strip() in names.typed_names(form):
            return form["over"]
    for name, value in form["parameters"].items():
        if value > 0 and names.is_small(name):
            return f"{name} = {100 * value:.3g} to {value:.3g}" + " in 5 log" * (form["family"] == "sweep")
        return f"{name} = {value / 2:.3g} to {2 * value or 1:.3g}"
    return form["over"]


def _lines(form: FieldValues) -> set[str]:
    return {line for name in ("equation", "conditions", "domain", "cost") for line in form[name].splitlines()}


def _has_unknowns_of(example: FieldValues, form: FieldValues) -> bool:
    with suppress(InputError):
        return set(problem_of({**form, **example}).system().unknowns) <= names_in(form["equation"])
    return False


class Editor:
    """Remembers what the fields do not hold: where the problem came from, and what the visitor gave."""

    def __init__(self, origin: FieldValues) -> None:
        self.origin = origin  # the fields as they were when the title and the note were written
        self.replaced: deque[FieldValues] = deque(maxlen=_MOST_REPLACED)  # the visitor's own problems, the latest last
        self._given: dict[str, float] = {}  # also for names that have gone, in case they are typed again
        self._lambda_given = False  # though the problem has eigenvalues

    def start_from(self, form: FieldValues) -> None:
        self.origin, self._given = form, {}
        self._note_values(form, assumed_names(form))
        self._note_lambda(form)

    def set_aside(self, form: FieldValues) -> None:
        """Keep a problem that another takes the place of, unless it is an example with nothing typed."""
        example = example_of(form)
        if not (example and _same(example, form, TEXTS)) and form not in self.replaced:
            self.replaced.append(form)

    def take_back(self, form: FieldValues) -> FieldValues:
        """The problem last set aside. The present one goes to the far end of the row, so that none is lost."""
        earlier, count = self.replaced.pop(), len(self.replaced)
        self.set_aside(form)
        self.replaced.rotate(len(self.replaced) - count)
        return earlier

    def consequences(self, before: FieldValues, form: FieldValues, chosen: Collection[str]) -> dict[str, Any]:
        """What else changes, now that the `chosen` fields were set."""
        if "parameters" in chosen:
            moved = [name for name, value in form["parameters"].items() if value != before["parameters"].get(name)]
            assumed = [name for name in assumed_names(form) if name not in moved]
            self._note_values(form, assumed)
            if len(chosen) == 1 and moved and form["parameters"].keys() == before["parameters"].keys():
                return {"assumed": ",".join(assumed)}  # a slider has moved, so nothing needs to be read
        changes = self._other_fields(before, form, set(chosen))
        now = {**form, **changes}
        kept = form["parameters"] if "parameters" in chosen else self._kept(now)
        values = names.fitted_parameters(now, kept, self._offered(now), self._wants_lambda(form, chosen))
        if "lambda" not in values or {"parameters", "valued"} & set(chosen):
            self._note_lambda(now | {"parameters": values})
        vouched = self._example_values if _is_variation(self.origin, now) else {}
        assumed = [name for name, x in values.items() if x not in (self._given.get(name), vouched.get(name))]
        return changes | {"parameters": values, "assumed": ",".join(assumed), "valued": "lambda" in values}

    def _other_fields(self, before: FieldValues, form: FieldValues, chosen: set[str]) -> dict[str, Any]:
        changes = _settings(self.origin, before, form) if example_of(self.origin) else {}
        if "domain" in chosen and form["tol"] == defaults(before)["tol"]:
            changes.setdefault("tol", defaults(form)["tol"])
        if chosen & set(STATEMENT):
            changes |= _words(self.origin, {**form, **changes})
        if chosen == {"family"} and form["family"] != "once":
            changes["over"] = _range_for(form)
        if not chosen & {"equation", "conditions", "cost", "goal"}:
            changes.pop("exact", None)
        elif _has_new_variable({**form, **changes}):
            changes["variable"] = ""
        return {name: value for name, value in changes.items() if name not in chosen}

    @property
    def _example_values(self) -> dict[str, float]:
        example = example_of(self.origin)
        return example["parameters"] if example else {}

    def _note_values(self, form: FieldValues, assumed: Collection[str]) -> None:
        given = {
            name: value
            for name, value in form["parameters"].items()
            if name not in assumed and (name in self._given or value != self._example_values.get(name))
        }
        self._given = dict([*(self._given | given).items()][-4 * limits.PAGE_SLIDERS :])

    def _note_lambda(self, form: FieldValues) -> None:
        self._lambda_given = "lambda" in form["parameters"] and names.may_have_eigenvalues(form)

    def _wants_lambda(self, form: FieldValues, chosen: Collection[str]) -> bool | None:
        """Whether the visitor gives lambda a value, or None if the problem is to decide."""
        if "parameters" in chosen and "lambda" in form["parameters"]:
            return True
        return form["valued"] if "valued" in chosen else self._lambda_given or None

    def _kept(self, form: FieldValues) -> dict[str, float]:
        """The parameters that stay such. Any other name is read afresh, and may be the variable or Euler's e now."""
        lines = _lines(form) & _lines(self.origin)
        in_use = set().union(*map(names_in, lines))
        afresh = set() if _is_variation(self.origin, form) else set(self._example_values) - in_use
        afresh |= set(assumed_names(form)) - in_use
        typed = names.typed_names(form) - afresh - {"x", "t"}
        return {name: value for name, value in form["parameters"].items() if name in typed}

    def _offered(self, form: FieldValues) -> dict[str, float]:
        """The value for a name that needs one. An example's values suit only a problem with its unknowns."""
        present = {name: value for name, value in form["parameters"].items() if name not in self._example_values}
        return present | (self._example_values if _has_unknowns_of(self.origin, form) else {}) | self._given


def order_span(value: float) -> Span:
    """The orders of a fractional derivative that take as many conditions as this one, less the slowest to solve.

    >>> order_span(0.5), order_span(2)
    (Span(low=0.2, high=1, log=False), Span(low=1.2, high=2, log=False))
    """
    return Span(min(math.ceil(value) - 1 + 0.2, value), math.ceil(value))


def span(name: str, value: float) -> Span:
    """A slider's reach: through the decades for a parameter that is small or large by its name or its value.

    >>> span("eps", 0.01), span("k", 30), span("c", -1)
    (Span(low=1e-08, high=1.0, log=True), Span(low=0.0, high=100.0, log=False), Span(low=-5.0, high=5.0, log=False))
    """
    size = min(max(abs(value), 1e-290), 1e290) if value else 1.0
    decade = math.floor(math.log10(size))
    if value > 0 and (names.is_small(name) or not 0.05 < value < 1000):
        if value >= 1000:
            return Span(1.0, max(10.0 ** (decade + 4), value), log=True)
        low = 1e-8 if value >= 1e-8 else min(10.0 ** (decade - 2), value)
        return Span(low, 1.0 if value <= 1 else 10.0 ** (decade + 1), log=True)
    reach = max(next(float(f"{top}e{decade}") for top in (5, 10, 20, 50) if top * 10.0**decade > 2 * size), abs(value))
    return Span(0.0 if value > 0 else -reach, reach)
