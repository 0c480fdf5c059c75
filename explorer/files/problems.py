"""Problem files: a `Problem` as TOML."""

import difflib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomli_w

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas import constant
from explorer.core.formulas.syntax.characters import translate
from explorer.files import toml_text
from explorer.files.output import write_whole
from explorer.studies.problem import DEFAULTS, Problem, salvaged
from explorer.studies.solve.outputs import check_outputs, output_names

__all__ = ["FORMAT", "parse_draft", "parse_problem", "problem_bytes", "read_problem", "write_problem"]

FORMAT = 1
_KEYS = ("format", *DEFAULTS)
_SYNONYMS = {"interval": "domain", "bc": "conditions", "bcs": "conditions", "tolerance": "tol", "degree": "n"}
_SYNONYMS |= {"minimize": "cost", "maximize": "cost, with goal", "dynamics": "equation", "constraints": "conditions"}
_SYNONYMS |= {"report": "outputs", "table": "tables", "data": "tables", "over": "sweep", "branch": "follow"}
_SYNONYMS |= {"version": "format", "name": "title", "description": "note", "solution": "exact", "params": "parameters"}


def read_problem(path: str | Path) -> Problem:
    """The problem in a file. Any fault is an `InputError` that names the file."""
    try:
        with open(path, "rb") as file:
            content = file.read(limits.PROBLEM_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    try:
        return parse_problem(content)
    except InputError as error:
        raise InputError(f"{path}: {error}", argument=error.argument) from None


def parse_problem(content: bytes) -> Problem:
    """The problem in a file's bytes. Its texts must be readable, but a parameter may still lack its value.

    >>> parse_problem('''Format = 1
    ... Equation = “u′ = −u”
    ... Conditions = "u(0) = 1"
    ... Domain = [−1, "1"]'''.encode("utf-16")).domain
    (-1.0, 1.0)
    """
    with _arguments_in(content) as arguments:
        problem = Problem(**arguments)
        _check(problem)
        return problem


def parse_draft(content: bytes) -> tuple[Problem, dict[str, str]]:
    """A problem that may be unfinished: its formulas are not read, and texts that it cannot hold come beside it."""
    aside = {"derived": ""}  # formulas for parameters that could not be told apart
    with _arguments_in(content, aside) as arguments:
        problem, mistyped = salvaged(lambda values: Problem(**values), arguments)
    return problem, mistyped | {key: text for key, text in aside.items() if text}


@contextmanager
def _arguments_in(content: bytes, aside: dict[str, str] | None = None) -> Iterator[dict[str, Any]]:
    """The file's arguments for `Problem`. An error about one of them is given its line.

    The texts under the keys of `aside` go there instead.
    """
    if len(content) > limits.PROBLEM_FILE_BYTES:
        raise InputError(f"It is too large: a problem file has at most {limits.PROBLEM_FILE_BYTES // 2**20} MiB.")
    table, keys = toml_text.parse(content)
    if not table:
        raise InputError("The file is empty. It needs at least format, equation and domain.")
    if aside:
        aside |= {key: table.pop(key) for key in aside if isinstance(table.get(key), str)}
    try:
        yield _arguments(table)
    except InputError as error:
        # The parameters' own names follow their table's, and a message about one quotes it.
        named = re.match(r"parameters\['(\w+)'\]", str(error))
        culprit = (named[1] if named else error.argument or "").lower()
        lines = [line for key, line in keys if key.lower() == culprit]
        place = f"Line {lines[-1] if 'twice' in str(error) else lines[0]}: " if lines else ""
        raise InputError(place + str(error), argument=error.argument) from None


def _arguments(table: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.strip().lower()
        if key in arguments:
            raise InputError(f"{key[:40]} is given twice, in different letter case.", argument=key)
        arguments[key] = value
    if "format" in arguments:  # first, since a newer format may have other keys
        version = constant("format", arguments["format"])
        if version > FORMAT and version.is_integer():
            problem = f"This file has format {version:g}, and this version reads up to format {FORMAT}."
            raise InputError(f"{problem} Upgrade gegenbauer-explorer to open it.", argument="format")
        if version != FORMAT:
            raise checks.refusal("format", arguments["format"], str(FORMAT))
    for key in arguments:
        if key not in _KEYS:
            close = [_SYNONYMS[key]] if key in _SYNONYMS else difflib.get_close_matches(key[:40], _KEYS, 1)
            advice = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(_KEYS)}."
            advice += " A parameter's value goes under [parameters]." * isinstance(arguments[key], int | float)
            raise InputError(f"“{key[:40]}” is not a key of a problem file. {advice}", argument=key)
    _check_domain_table(arguments.get("domain"))
    _check_parameter_table(arguments)
    if "cost" in arguments:  # the calculus of variations has no equation
        arguments.setdefault("equation", ())
    for key, example in {"format": "1", "equation": '"u\' = u"', "domain": "[0, 1]"}.items():
        if key not in arguments:
            raise InputError(f"The file has no {key}. Add a line such as {key} = {example}.")
    del arguments["format"]
    return {"conditions": (), **arguments}


def _check_domain_table(domain: Any) -> None:
    for place, (name, value) in enumerate(domain.items() if isinstance(domain, dict) else ()):
        if name.lower() in _KEYS and (place > 1 or not isinstance(value, list)):
            raise InputError(f"{name} stands among the variables. Move it above [domain].", argument=name)


def _check_parameter_table(arguments: dict[str, Any]) -> None:
    """In TOML every line below [parameters] belongs to it, so a setting written there would be lost in silence."""
    parameters = arguments.get("parameters")
    texts = [arguments.get(key) for key in ("equation", "conditions", "domain", "guess", "exact", "until", "outputs")]
    texts.append(arguments.get("cost"))
    texts += parameters.values() if isinstance(parameters, dict) else ()
    for name in parameters if isinstance(parameters, dict) else ():
        if name.lower() in _KEYS and name.lower() not in arguments:
            used = translate(str(texts)[: 20 * limits.FORMULA_LENGTH])[0]
            if not re.search(rf"(?<![A-Za-z_]){name}(?![A-Za-z0-9_])", used) and not _may_be_factor(name, arguments):
                problem = f"{name} stands among the parameters, but no formula uses it."
                raise InputError(f"{problem} If it is a setting, move it above [parameters].", argument=name)


def _may_be_factor(name: str, arguments: dict[str, Any]) -> bool:
    """Whether a parameter is part of a word, as n is in sin(nx), or the equations are too unfinished to tell."""
    others = dict(arguments["parameters"])
    if "equation" not in arguments or not isinstance(others.pop(name), int | float):
        return False
    given: dict[str, Any] = {
        key: arguments.get(key) for key in ("equation", "conditions", "guess", "unknowns", "variable", "find")
    }
    with suppress(InputError):
        return name in Problem(domain=(0, 1), parameters=others, tables=arguments.get("tables"), **given).free_names()
    return True


def _check(problem: Problem) -> None:
    """Read every text now, while a fault can be given its line."""
    if problem.free_names():
        return
    problem.intervals  # noqa: B018
    if not output_names(problem):
        check_outputs(problem)
    if problem.system().has_eigenvalue:
        problem.exact_eigenvalues([])
    else:
        problem.exact_solution()


def problem_bytes(problem: Problem, mistyped: Mapping[str, str] | None = None) -> bytes:
    """The file for a problem, without the settings that have their default value. `mistyped` is a draft's."""
    table: dict[str, Any] = {"format": FORMAT}
    for key in dict.fromkeys(["title", "note", "goal", "cost", *DEFAULTS]):
        value = getattr(problem, key)
        if value == problem.defaults[key]:
            continue
        if key in ("equation", "exact", "guess") and len(value) == 1:
            value = value[0]
        if key == "tables":
            value = {name: {**text.options, "rows": text.rows + "\n"} for name, text in value}
        if key in ("parameters", "find", "sweep", "follow") or (key == "domain" and problem.variables):
            value = dict(value)
        table[key] = str(value).strip("()") if type(value) is complex else value
    return tomli_w.dumps({**table, **(mistyped or {})}, multiline_strings=True).encode(errors="replace")


def write_problem(path: str | Path, problem: Problem) -> None:
    write_whole(Path(path), problem_bytes(problem))
