"""A problem as the fields of a form, one text each."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from explorer.core.formulas import formula
from explorer.core.formulas.arguments import infinite_end
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.tree import Variable
from explorer.core.model.typesetting import interval_latex, number_latex
from explorer.studies.domains import cut, is_balanced, read_domain
from explorer.studies.problem import Problem

FieldValues = Mapping[str, Any]

FORMULAS = ("equation", "conditions", "domain", "guess", "exact", "find", "until")
TEXTS = (*FORMULAS, "near", "unknowns", "variable", "title", "note")
_AS_THEY_ARE = ("title", "note", "alpha", "tol", "count")


def form_of(problem: Problem) -> dict[str, Any]:
    """The fields for a problem. Where it leaves n open, so do they."""
    equations = [text if "=" in text or len(problem.equation) == 1 else f"{text} = 0" for text in problem.equation]
    return {
        "equation": _in_lines(equations),
        "conditions": _in_lines(problem.conditions),
        "domain": _domain_text(problem),
        "guess": "; ".join(problem.guess),
        "exact": "; ".join(problem.exact),
        "find": "; ".join(f"{name} = {_spelled(start)}" for name, start in problem.find),
        "until": "; ".join(problem.until),
        "parameters": problem.values,
        "unknowns": ", ".join(problem.unknowns or ()),
        "variable": problem.variable or "",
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
        parameters=form["parameters"],
        unknowns=form["unknowns"].strip() or None,
        variable=form["variable"].strip() or None,
        near=form["near"],
        n=form["n"] if form["fixed"] else None,
        **{name: form[name] for name in _AS_THEY_ARE},
    )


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
    whole = all(re.match(r"[^=].*=.|periodic\b|.*\bbounded\b", line) and is_balanced(line) for line in lines)
    return lines if whole else [text]


def typeset(problem: Problem) -> list[str]:
    """TeX for the equations, the conditions, the intervals and the guess, built from their trees."""
    system = problem.system()
    lines = [said.latex for said in (*system.equations, *system.all_conditions)]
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
