"""A function for each unknown of a system, as a guess or an exact solution gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from explorer.core import checks
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.checked import CheckedFunction, as_function
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.layout import tokens_of
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.reading import read_tree, require_defined
from explorer.core.formulas.syntax.splitting import equals_signs, split
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import IMAGINARY, bind, scalars_in


def read_guess(
    system: System,
    parameters: Mapping[str, Any],
    guess: Any,
    argument: str = "guess",
    *,
    shared: bool = True,
    free: dict[str, None] | None = None,
) -> list[CheckedFunction | None]:
    """One function an unknown, or None where there is none.

    A function is text, a number or a callable. Several are a list in the order of `unknowns`, a dictionary, or
    text such as "u = x; v = 1". A single one without a name serves every unknown, if `shared`.
    """
    functions: list[CheckedFunction | None] = []
    parameters = {**dict(system.functions), **parameters}
    names = tuple(x.name for x in system.variables)
    variables = dict.fromkeys(system.variable_names, system.variable) | dict(zip(names, system.variables, strict=True))
    real = not (system.is_complex or any(isinstance(value, complex) for value in parameters.values()))
    constants = {} if real and not system.has_eigenvalue else {"i": IMAGINARY}
    for value in _by_unknown(system.unknowns, guess, argument, shared):
        if isinstance(value, complex) and not real:
            value = f"{value.real} + {value.imag}j"
        if isinstance(value, str):
            advice = f"It may use {', '.join(names)} and the parameters."
            scope = Scope(variables, parameters, (), free, advice, constants)
            tree = read_tree(Source(value, argument), scope, system.unknowns)
            tree = bind(tree, {p: parameters[p.name] for p in scalars_in(tree) if p.name in parameters})
            require_defined(argument, [tree])
            value = Formula(tree, names)
        functions.append(None if value is None else replace(as_function(argument, value, names), real=not constants))
    return functions


def _by_unknown(unknowns: Sequence[str], given: Any, argument: str, shared: bool) -> list[Any]:
    if isinstance(given, str):
        source = Source(given, argument)
        parts = [given[part[0].start : part[-1].end] for part in split(source, tokens_of(source))]
        given = parts if len(parts) > 1 or _heading(unknowns, given, argument) else given if parts else None
    if isinstance(given, list | tuple) and len(given) <= len(unknowns):
        headings = [_heading(unknowns, item, argument) for item in given]
        if all(headings) and len(set(headings)) == len(given):
            given = dict(zip(headings, given, strict=True))
        elif any(heading not in (None, name) for heading, name in zip(headings, unknowns, strict=False)):
            raise checks.refusal(argument, given, "either all named, each once, or in the order of the unknowns")
    listed = ", ".join(unknowns)
    if isinstance(given, Mapping):
        named = {plain_name(name): value for name, value in given.items()}
        if not set(named) <= set(unknowns):
            raise checks.refusal(argument, list(given), f"given for the unknowns ({listed})")
        return [named.get(name) for name in unknowns]
    if not isinstance(given, list | tuple):
        given = [given] * (len(unknowns) if shared or given is None else 1)
    if len(given) != len(unknowns):
        raise checks.refusal(argument, given, f"one function for each unknown ({listed})")
    return list(given)


def _heading(unknowns: Sequence[str], text: object, argument: str) -> str | None:
    """The u of "u = …"."""
    tokens = tokens_of(Source(text, argument)) if isinstance(text, str) else []
    if not equals_signs(tokens):
        return None
    if tokens[0].text not in unknowns and len(unknowns) > 1:
        raise checks.refusal(argument, text, f"given for one of the unknowns ({', '.join(unknowns)})")
    return tokens[0].text if tokens[0].text in unknowns else None
