"""The names in a problem's fields, and which of them need a slider."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import names_in_value
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.spellings import is_function
from explorer.core.formulas.syntax.tokens import scan
from explorer.core.formulas.tree import ZERO, Integral, Node, Parameter, Unknown, find, substitute
from explorer.studies.problem import Problem
from explorer.studies.solve.form import FORMULAS, FieldValues, derived_in, problem_of, starts_in, supplied_in
from explorer.studies.solve.outputs import output_names

_BUILT_IN = ("e", "gamma", "lambda")  # these mean something else once they have no value


@lru_cache(maxsize=64)
def names_in(text: str) -> frozenset[str]:
    try:
        return frozenset(token.text for token in scan(Source(text, "text")) if token.kind == "name")
    except InputError:
        return frozenset()


def symbols_in(text: str) -> set[str]:
    """The names that are not those of functions."""
    return {name for name in names_in(text) if not is_function(name)}


def typed_names(form: FieldValues) -> set[str]:
    """The words in the formulas, and lambda where it is a factor of one, as in lambdax."""
    words = {word for name in FORMULAS for word in names_in(form[name])}
    return words | {"lambda" for word in words if "lambda" in word and word.isalpha()}


def missing_names(form: FieldValues) -> list[str]:
    """The names in the formulas that have no value."""

    def having(names: list[str]) -> Problem:  # values that differ, so that 1/(a − b) is finite
        return problem_of({**form, "parameters": {x: 2 + 1 / k for k, x in enumerate(names, 2)} | form["parameters"]})

    derived = derived_in(form)
    known = *derived, *form["parameters"], *supplied_in(form), *starts_in(form)
    names = [x for text in derived.values() for x in names_in_value(text) if x not in known]
    problem = having(names)
    ends = {"x", "t", *problem.variables} & names_in(form["domain"])  # in an end they are a mistake
    names += [name for name in problem.free_names() if name not in ("lambda", *ends)]
    if problem.outputs:
        names += [name for name in output_names(having(names)) if name not in ("lambda", "x", "t")]
    return list(dict.fromkeys(names))


def is_small(name: str) -> bool:
    """Whether custom makes this the name of a small parameter."""
    return name.startswith(("eps", "varepsilon"))


def _completed(form: FieldValues, kept: Mapping[str, float], offered: Mapping[str, float]) -> dict[str, float]:
    names = missing_names({**form, "parameters": kept})[: max(limits.PAGE_SLIDERS - len(kept), 0)]
    return {**kept, **{name: offered.get(name, 0.01 if is_small(name) else 1.0) for name in names}}


def fitted_parameters(
    form: FieldValues, kept: Mapping[str, float], offered: Mapping[str, float], valued: bool | None = None
) -> dict[str, float]:
    """The `kept` parameters, and for each other free name the value `offered`, or else a default.

    lambda gets one if it is `valued`, or by default if it cannot be an eigenvalue. While the texts cannot be read,
    nothing changes.
    """
    with suppress(InputError):  # neither a derived parameter nor a constant to find has a slider
        derived = derived_in(form)
        kept = {name: x for name, x in kept.items() if name not in derived}
        supplied = supplied_in(form)  # nor has a table, or what is swept. What is followed starts from its slider
        gone = {name for name in supplied if callable(supplied[name]) or form["family"] == "sweep"}
        kept = {name: x for name, x in kept.items() if name not in gone}
        sought = problem_of(form).starts
        kept = {name: x for name, x in kept.items() if name not in sought}
        valued = False if "lambda" in sought else valued
    for attempt in kept, {name: kept[name] for name in _BUILT_IN if name in kept}:  # one may be an unknown now
        with suppress(InputError):
            values = _completed(form, attempt, offered)
            if valued is None and "lambda" in typed_names(form):
                valued = not may_have_eigenvalues({**form, "parameters": values})
            if valued and ("lambda" in typed_names(form) or "lambda" in kept):
                return values | {"lambda": values.get("lambda", offered.get("lambda", 1.0))}
            return {name: value for name, value in values.items() if name != "lambda"}
    return form["parameters"]


def may_have_eigenvalues(form: FieldValues) -> bool:
    """Whether zero solves the problem, whatever lambda is, and it is no PDE in time. One that cannot be read may."""
    if form["cost"]:
        return False
    values = {name: value for name, value in form["parameters"].items() if name != "lambda"}
    with suppress(InputError):
        problem = problem_of({**form, "parameters": values})
        system = problem.system()
        residuals = [relation.residual for relation in (*system.equations, *system.conditions)]
        zeros: list[Node] = [*find(Unknown, *residuals), *(i for i in find(Integral, *residuals) if find(Unknown, i))]
        zeros += [node for node in find(Parameter, *residuals) if values.get(node.name) == 0]
        return not problem.time and all(
            substitute(residual, dict.fromkeys(zeros, ZERO)) is ZERO for residual in residuals
        )
    return True


def is_integral_equation(form: FieldValues) -> bool:
    """Whether the equations hold no derivative, and so take no conditions."""
    alone = {**form, "conditions": "", "guess": "", "until": ""}
    with suppress(InputError):
        system = problem_of(alone | {"parameters": fitted_parameters(alone, {}, {})}).system()
        return not any(unknown.order for unknown in find(Unknown, *(each.residual for each in system.equations)))
    return False
