"""Checks for the arguments that give names and numbers to a formula."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Domain
from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.given.kinds import Given, Names, as_given, names_of
from explorer.core.formulas.printing import brief
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.names import INFINITY_NAMES, PI_NAMES, Scope
from explorer.core.formulas.syntax.reading import read_formula, read_tree
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.formulas.tree import IMAGINARY, E, Node, scalars_in

_INFINITE_END = re.compile(
    rf"([-+−–]?)\s*(?:(?:np|numpy|math|sp|sympy)\.|\\)?(?:∞|{'|'.join(INFINITY_NAMES)})", re.IGNORECASE
)


def declared_name(argument: str, name: object) -> str:
    """A name that the caller gives to a variable, an unknown or a parameter."""
    plain = plain_name(name)
    if plain is None:
        raise checks.refusal(argument, name, "named by a letter and then letters, digits or underscores")
    if plain in (*PI_NAMES, "int", "diff", "ln") or (
        plain in FUNCTIONS and plain not in ("gamma", "real", "imag", "conj")
    ):
        raise InputError(f"{argument} cannot use the name {plain}, which has a meaning already.", argument=argument)
    return plain


def declared_names(argument: str, names: Any) -> tuple[str, ...]:
    listed = re.split(r"[,\s]+", names.strip()[: limits.FORMULA_LENGTH]) if isinstance(names, str) else names
    if not isinstance(listed, list | tuple) or len(listed) > limits.EQUATIONS:
        raise checks.refusal(argument, names, f"a list of at most {limits.EQUATIONS} names")
    plain = tuple(declared_name(argument, name) for name in listed)
    if len(set(plain)) < len(plain):
        raise checks.refusal(argument, names, "names that differ")
    return plain


def given_parameters(parameters: Any) -> dict[str, Any]:
    """By their plain names, with each function made `Given`. Formulas and numbers are as they came."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping) or len(parameters) > limits.PARAMETERS:
        raise checks.refusal("parameters", parameters, f"a dictionary of at most {limits.PARAMETERS} names and numbers")
    if sum(len(value) for value in parameters.values() if isinstance(value, str)) > limits.FORMULA_LENGTH:
        raise checks.refusal("parameters", parameters, f"at most {limits.FORMULA_LENGTH} characters in all")
    given = {declared_name("parameters", name): value for name, value in parameters.items()}
    if len(given) < len(parameters):
        names = [plain_name(name) for name in parameters]
        raise InputError(f"parameters gives {max(names, key=names.count)} twice.", argument="parameters")
    functions = {name: value for name, value in given.items() if callable(value)}
    if taken := functions.keys() & {"real", "imag", "conj", "lambda"}:
        raise InputError(f"A function cannot have the name {min(taken)}.", argument="parameters")
    return given | {name: as_given(name, value) for name, value in functions.items()}


def parameter_values(parameters: Any, real: bool = True) -> dict[str, Any]:
    """Checked parameters: numbers, and functions that are `Given`.

    A number may be a formula in the others, in any order, such as "sqrt(h/k)" or "2*pi".
    """
    given = given_parameters(parameters)
    values: dict[str, Any] = {name: value for name, value in given.items() if isinstance(value, Given)}

    def work_out(name: str, path: tuple[str, ...]) -> None:
        label, value = f"parameters[{name!r}]", given[name]
        if name in path:
            circle = " → ".join([*path[path.index(name) :], name])
            raise InputError(f"{label} is defined through itself: {circle}.", argument="parameters")
        if isinstance(value, str):
            tree = parameter_tree(value, label, tuple(other for other in names_of(given) if other[0] != name), real)
            for other in scalars_in(tree):
                if other.name not in values:
                    work_out(other.name, (*path, name))
            value = evaluate(tree, {other: values[other.name] for other in scalars_in(tree)})
            if not np.isfinite(value):
                raise InputError(f"{label} = {brief(tree)} is not a finite real number.", argument="parameters")
        values[name] = checks.real(label, value) if real else complex_constant(label, value)

    try:
        for name in given:
            if name not in values:
                work_out(name, ())
    except InputError as error:
        message = str(error) if str(error).startswith(str(error.argument)) else f"{error.argument}: {error}"
        raise InputError(message, argument="parameters") from None
    return {name: values[name] for name in given}


@lru_cache(maxsize=256)
def parameter_tree(text: str, label: str, others: Names, real: bool) -> Node:
    return read_formula(Source(text, label), (), dict(others), real)


def names_in_value(text: str) -> list[str]:
    """The other parameters that the formula for one needs."""
    free: dict[str, None] = {}
    read_tree(Source(text, "parameters"), Scope({}, {}, free=free, constants={"i": IMAGINARY, "E": E}))
    return list(free)


def constant(name: str, value: object, parameters: Mapping[str, float] | None = None) -> float:
    """A finite number, given as such or as text.

    >>> constant("end", "2π")
    6.283185307179586
    """
    if isinstance(value, str):
        return float(evaluate(read_formula(Source(value, name), (), parameter_values(parameters))))
    return checks.real(name, value)


def complex_constant(name: str, value: object) -> complex:
    """The same, but perhaps complex. A real one is a float.

    >>> complex_constant("k", "1 + 2i"), complex_constant("k", 3 + 0j)
    ((1+2j), 3.0)
    """
    if isinstance(value, str):
        value = evaluate(read_formula(Source(value, name), (), {}, real=False))
    if isinstance(value, complex | np.complexfloating) and np.isfinite(value):
        return complex(value) if value.imag else float(value.real)
    return checks.real(name, value)


def infinite_end(value: object) -> float | None:
    """The end of an interval, if it is infinite.

    >>> infinite_end("−∞"), infinite_end("+Inf"), infinite_end(1e308)
    (-inf, inf, None)
    """
    if isinstance(value, str) and (match := _INFINITE_END.fullmatch(value.strip())):
        return math.inf if match[1] in "+" else -math.inf
    return float(value) if isinstance(value, float | np.floating) and math.isinf(value) else None


def interval(ends: Any, parameters: Mapping[str, float] | None = None) -> Domain:
    """Two ends, each a number or text, and either of them perhaps infinite."""
    a, b = (infinite_end(end) or constant("domain", end, parameters) for end in ends)
    if math.isfinite(a) and math.isfinite(b):
        return checks.domain((a, b))
    if not a < b:
        raise checks.refusal("domain", (a, b), "two ends (a, b) with a < b, such as (0, inf)")
    return a, b
