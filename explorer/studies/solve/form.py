"""A problem as the fields of a form, one text each."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.core.formulas.arguments import infinite_end, names_in_value, parameter_values
from explorer.core.formulas.control import ControlSystem
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.formulas.tree import Variable
from explorer.core.model.typesetting import interval_latex, number_latex
from explorer.studies.domains import cut, is_balanced, read_domain
from explorer.studies.families import read_family, values_in
from explorer.studies.problem import Problem
from explorer.studies.solve.table_boxes import boxes_of, tables_in

FieldValues = Mapping[str, Any]

FORMULAS = (
    "equation",
    "conditions",
    "domain",
    "guess",
    "exact",
    "find",
    "until",
    "derived",
    "outputs",
    "cost",
    "control",
)
TEXTS = (*FORMULAS, "tables", "over", "near", "unknowns", "variable", "title", "note")
_AS_THEY_ARE = ("title", "note", "alpha", "tol", "count", "cost", "goal")


def form_of(problem: Problem) -> dict[str, Any]:
    """The fields for a problem. Where it leaves n open, so do they."""
    equations = [text if "=" in text or len(problem.equation) == 1 else f"{text} = 0" for text in problem.equation]
    values, texts = problem.values, {name: text for name, text in problem.parameters if isinstance(text, str)}
    derived = {
        name: text for name, text in texts.items() if isinstance(values[name], complex) or _follows(text, values)
    }
    sliders = dict(problem.parameters).keys() - derived.keys() - dict(problem.sweep).keys()
    return {
        "equation": _in_lines(equations),
        "conditions": _in_lines(problem.conditions),
        "domain": _domain_text(problem),
        "guess": "; ".join(problem.guess),
        "exact": "; ".join(problem.exact),
        "find": "; ".join(f"{name} = {_spelled(start)}" for name, start in problem.find),
        "until": "; ".join(problem.until),
        "parameters": {name: value for name, value in values.items() if name in sliders},
        "derived": "; ".join(f"{name} = {text}" for name, text in derived.items()),
        "outputs": "\n".join(problem.outputs),
        **boxes_of(dict(problem.tables)),
        "family": "follow" if problem.follow else "sweep" if problem.sweep else "once",
        "over": "; ".join(f"{name} = {text}" for name, text in problem.follow or problem.sweep),
        "unknowns": ", ".join(problem.unknowns or ()),
        "variable": problem.variable or "",
        "control": problem.controls,
        "near": _spelled(problem.near),
        "fixed": problem.n is not None,
        **({} if problem.n is None else {"n": problem.n}),
        **{name: getattr(problem, name) for name in _AS_THEY_ARE},
    }


def problem_of(form: FieldValues) -> Problem:
    return Problem(
        _statements(form["equation"]),
        _statements(form["conditions"]),
        read_domain(form["domain"]),
        guess=cut(form["guess"], ";"),
        exact=cut(form["exact"], ";"),
        find=form["find"],
        until=cut(form["until"], ";"),
        parameters=_parameters(form),
        outputs=form["outputs"],
        **_supplies(form),
        unknowns=form["unknowns"].strip() or None,
        variable=form["variable"].strip() or None,
        near=form["near"],
        controls=form["control"],
        n=form["n"] if form["fixed"] else None,
        **{name: form[name] for name in _AS_THEY_ARE},
    )


def derived_in(form: FieldValues) -> dict[str, str]:
    """The parameters that have a formula instead of a slider."""
    pairs = [part.partition("=") for part in cut(form["derived"], ";\n") if part.strip()]
    derived = {plain_name(name.strip()) or "": text for name, equals, text in pairs if equals}
    if "" in derived or len(derived) < len(pairs):
        raise InputError("Give each name one formula, as in m = sqrt(h/k); c = 1 + 2i.", argument="derived")
    return derived


def _supplies(form: FieldValues) -> dict[str, Any]:
    """The tables, and the parameters to vary."""
    if (kind := form["family"]) == "once":
        return {"tables": tables_in(form)}
    try:
        family = read_family(kind, form["over"])
        if math.prod(len(values_in(kind, text)) for _, text in family) > limits.PAGE_MEMBERS:
            raise InputError(f"The page takes sweeps of at most {limits.PAGE_MEMBERS} members.")
    except InputError as error:
        raise InputError(str(error).replace(f"{kind} must be", "Give"), argument="over") from None
    return {"tables": tables_in(form), kind: family}


def supplied_in(form: FieldValues) -> dict[str, Any]:
    """The names that have a value without a slider: the tables, and what is varied."""
    return Problem("", "", (0, 1), **_supplies(form)).supplied


def starts_in(form: FieldValues) -> dict[str, Any]:
    with suppress(InputError):  # the field for them reports that
        return Problem("", "", (0, 1), find=form["find"]).starts
    return {}


def _parameters(form: FieldValues) -> dict[str, Any]:
    parameters, supplied = {**form["parameters"], **derived_in(form)}, supplied_in(form)
    parameters = {name: value for name, value in parameters.items() if not callable(supplied.get(name))}
    try:
        parameter_values(starts_in(form) | supplied | parameters if form["derived"] else None, real=False)
    except InputError as error:
        raise InputError(re.sub(r"parameters\['(\w+)'\]", r"\1", str(error)), argument="derived") from None
    return parameters


def _follows(text: str, others: Mapping[str, Any]) -> bool:
    """Whether the formula for a parameter holds another. One named e or i hides the constant."""
    return bool(names_in_value(text)) or any(name in others for name in re.findall(r"\b[eiE]\b", text))


def _spelled(value: object) -> str:
    if isinstance(value, complex):
        return str(value).strip("()")
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def _domain_text(problem: Problem) -> str:
    heads = [f"{name} = " for name in problem.variables] or [""]
    return "; ".join(head + ", ".join(map(_spelled, ends)) for head, ends in zip(heads, problem.ends, strict=True))


def _in_lines(texts: Sequence[str]) -> str:
    """One statement a line. Where one runs over several lines, semicolons keep them apart."""
    text = "\n".join(texts)
    return text if _statements(text) == list(texts) else ";\n".join(texts)


def _statements(text: str) -> list[str]:
    """The lines, if each is a whole statement. Otherwise the parser decides where to cut."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    whole = all(re.match(r"[^=].*[=<>≤≥].|periodic\b|.*\bbounded\b", line) and is_balanced(line) for line in lines)
    return lines if whole else [text]


def typeset(problem: Problem) -> list[str]:
    """TeX for the equations, the conditions, the intervals and the guess, built from their trees."""
    system = problem.system()
    lines = [rf"\text{{{problem.goal} }} {to_latex(system.cost)}"] if isinstance(system, ControlSystem) else []
    lines += [said.latex for said in (*system.equations, *system.all_conditions)]
    for x, ends in zip(system.variables, problem.ends, strict=True):
        a, b = (
            number_latex(far)
            if (far := infinite_end(end))
            else formula(_spelled(end), (), problem.real_scalars, argument="domain").latex
            for end in ends
        )
        lines.append(rf"{to_latex(x)} \in {interval_latex(a, b)}")
    lines += [rf"\text{{until }} {event.latex}" for event in system.events]
    lines += [rf"\text{{find }} {to_latex(Variable(name))}" for name in problem.starts]
    if problem.guess and not system.has_eigenvalue:
        guesses = read_guess(system, problem.scalars, list(problem.guess) if problem.guess[1:] else problem.guess[0])
        for name, guess in zip(system.unknowns, guesses, strict=True):
            if guess and guess.formula:
                lines.append(rf"\text{{guess: }} {to_latex(Variable(name))} \approx {guess.formula.latex}")
    return lines
