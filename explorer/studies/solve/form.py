"""A problem as the fields of a form, one text each."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.tree import Variable
from explorer.studies.problem import Problem

FieldValues = Mapping[str, Any]

FORMULAS = ("equation", "conditions", "domain", "guess", "exact")
TEXTS = (*FORMULAS, "near", "unknowns", "variable", "title", "note")
_AS_THEY_ARE = ("title", "note", "alpha", "tol", "count")


def form_of(problem: Problem) -> dict[str, Any]:
    """The fields for a problem. Where it leaves n open, so do they."""
    equations = [text if "=" in text or len(problem.equation) == 1 else f"{text} = 0" for text in problem.equation]
    return {
        "equation": _in_lines(equations),
        "conditions": _in_lines(problem.conditions),
        "domain": ", ".join(map(_spelled, problem.domain)),
        "guess": "; ".join(problem.guess),
        "exact": "; ".join(problem.exact),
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
        _ends(form["domain"]),
        guess=_cut(form["guess"], ";"),
        exact=_cut(form["exact"], ";"),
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


def _in_lines(texts: Sequence[str]) -> str:
    """One statement a line. Where one runs over several lines, semicolons keep them apart."""
    text = "\n".join(texts)
    return text if _statements(text) == list(texts) else ";\n".join(texts)


def _statements(text: str) -> list[str]:
    """The lines, if each is a whole statement. Otherwise the parser decides where to cut."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    whole = all("=" in line[1:-1] and line[0] != "=" and _is_balanced(line) for line in lines)
    return lines if whole else [text]


def _depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    return list(accumulate((character in "([{") - (character in ")]}") for character in text))


def _is_balanced(text: str) -> bool:
    depths = [0, *_depths(text)]
    return min(depths) == depths[-1] == 0


def _cut(text: str, separators: str) -> list[str]:
    """The parts between the separators that stand outside all brackets."""
    cuts = [i for i, depth in enumerate(_depths(text)) if depth == 0 and text[i] in separators]
    return [text[start + 1 : stop] for start, stop in pairwise([-1, *cuts, len(text)])]


def _ends(domain: str) -> list[str]:
    text = domain.strip()
    ends = _cut(text[1:-1] if text.startswith(("(", "[")) and _is_balanced(text[1:-1]) else text, ",;")
    if len(ends) != 2:
        raise InputError("Give the two ends of the interval, such as 0, 2*pi.", argument="domain")
    return ends


def typeset(problem: Problem) -> list[str]:
    """TeX for the equations, the conditions, the interval and the guess, built from their trees."""
    system = problem.system()
    x = to_latex(system.variable)
    a, b = (formula(_spelled(end), (), problem.values, argument="domain").latex for end in problem.domain)
    lines = [relation.latex for relation in (*system.equations, *system.conditions)]
    lines.append(rf"{x} \in \left[{a}, {b}\right]")
    if problem.guess and not system.has_eigenvalue:
        guesses = read_guess(system, problem.values, list(problem.guess) if problem.guess[1:] else problem.guess[0])
        for name, guess in zip(system.unknowns, guesses, strict=True):
            if guess and guess.formula:
                lines.append(rf"\text{{guess: }} {to_latex(Variable(name))} \approx {guess.formula.latex}")
    return lines
