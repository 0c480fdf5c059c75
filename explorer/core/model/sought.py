"""The arguments that leave something to be found: `find`, `until`, and ends of the domain that are formulas."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import (
    complex_constant,
    declared_name,
    given_parameters,
    infinite_end,
    parameter_tree,
    parameter_values,
)
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.given.kinds import GivenFormula, names_of
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.equations import free_names, read_system
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.reading import read_tree
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import (
    Delta,
    Derivative,
    Integral,
    Node,
    Parameter,
    Unknown,
    scalars_in,
    substitute,
    walk,
)


def start_values(find: Any) -> dict[str, Any]:
    if find is None:
        return {}
    if not isinstance(find, Mapping) or len(find) > limits.CONSTANTS:
        raise checks.refusal(
            "find", find, f'a dictionary of at most {limits.CONSTANTS} names and starts, as {{"k": 1}}'
        )
    try:
        return {declared_name("find", name): complex_constant(f"find[{name!r}]", start) for name, start in find.items()}
    except InputError as error:
        raise InputError(str(error), argument="find") from None


def parameters_beside(parameters: Any, starts: Mapping[str, Any]) -> dict[str, Any]:
    """Their values. One that is a formula in a constant to find stays a formula, which takes the place of its name."""
    given = given_parameters(parameters)
    if both := given.keys() & starts.keys():
        raise InputError(f"{min(both)} is in both parameters and find. Give it, or find it.", argument="find")
    values = parameter_values({**given, **starts}, real=False)

    @cache
    def tree(name: str) -> Node:
        if not (starts and isinstance(text := given.get(name), str)):
            return Parameter(name)
        typed = parameter_tree(text, name, tuple(other for other in names_of(values) if other[0] != name), False)
        inlined = substitute(typed, {p: tree(p.name) for p in scalars_in(typed)})
        return inlined if any(p.name in starts for p in scalars_in(inlined)) else Parameter(name)

    return {x: values[x] if tree(x) is Parameter(x) else GivenFormula(Formula(tree(x), ())) for x in given}


def read_ends(domain: Any, names: Collection[str], free: dict[str, None] | None = None) -> tuple[Any, ...]:
    """The two ends, with a tree for each that is text. Nothing, if neither is."""
    if not (isinstance(domain, tuple | list) and len(domain) == 2 and str in map(type, domain)):
        return ()
    scope = Scope({}, dict(names_of(names)), free=free, advice="Give it a value in parameters, or a start in find.")
    ends = (infinite_end(end) or end for end in domain)
    return tuple(read_tree(Source(end, "domain"), scope) if isinstance(end, str) else end for end in ends)


def with_events(system: System, until: Any, names: Collection[str]) -> System:
    return system if until is None else _with_events(system, _texts(until), tuple(names))


def _texts(until: Any) -> tuple[str, ...]:
    texts = [until] if isinstance(until, str) else until
    if not (
        isinstance(texts, list | tuple)
        and all(isinstance(text, str) and re.search("(?<![<>])=", text) for text in texts)
        and texts
    ):
        raise checks.refusal("until", until, 'an equation such as "y = 0", or a list of them')
    return tuple(texts)


@lru_cache(maxsize=64)
def _with_events(system: System, texts: tuple[str, ...], names: tuple[str, ...]) -> System:
    if system.variables[1:]:
        raise InputError("until is only for problems in one variable.", argument="until")
    with _about_until():
        known = dict.fromkeys(names) | dict(system.functions)
        read = read_system(texts, None, parameters=known, unknowns=system.unknowns, variable=system.variable.name)
    if read.kinds & {Delta, Derivative, Integral} or any(isinstance(u, Unknown) and u.at for u in walk(*read.trees)):
        problem = f"until may hold only {system.variable.name}, the unknowns and their derivatives, as in"
        raise InputError(f'{problem} "{system.unknowns[0]} = 0": no point, and no integral.', argument="until")
    return replace(system, events=read.equations)


def names_in_events(system: System, until: Any, values: Mapping[str, Any]) -> dict[str, None]:
    """Those that have no value."""
    texts, x, known = _texts(until), system.variable.name, {**values, **dict(system.functions)}
    with _about_until():
        return dict.fromkeys(free_names(texts, None, parameters=known, unknowns=system.unknowns, variable=x))


@contextmanager
def _about_until() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace("In equation,", "In until,"), argument="until") from None


def hint_to_find(
    equation: Any,
    conditions: Any,
    unknowns: Any,
    domain: Any,
    given: Mapping[str, Any],
    sought: Mapping[str, Any],
    variable: Any,
) -> str:
    """The message for names that have no value, if there is one condition too many for each."""
    names = {"unknowns": unknowns, "variable": variable}
    try:
        free = dict.fromkeys(free_names(equation, conditions, parameters={**given, **sought}, **names))
        read_ends(domain, {**given, **sought}, free)
        system = read_system(equation, conditions, parameters={**given, **sought, **free}, **names)
    except InputError:
        return ""
    order = len(system.states)
    count = sum(order if isinstance(said, Periodic) else 1 for said in system.all_conditions)
    if not free or count - order - len(sought) != len(free):
        return ""
    starts = ", ".join(f'"{name}": 1' for name in free)
    spare = "is one condition" if len(free) == 1 else f"are {len(free)} conditions"
    return (
        f"No value is given for {' and '.join(free)}, and there {spare} to spare. To solve for it, give a start, as in"
        f" find={{{starts}}}. Or else give a value in parameters, and remove a condition."
    )
