"""Cutting texts into single equations or conditions, and telling from their tokens what the names are."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.syntax import notation, spellings
from explorer.core.formulas.syntax.brackets import pair
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.cursor import comma_error, is_decimal_comma
from explorer.core.formulas.syntax.equation_parser import DERIVATIVE_NAMES, INTEGRAL_NAMES, argument_spans
from explorer.core.formulas.syntax.names import unglued
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS, Token, scan


class Statement(NamedTuple):
    source: Source
    tokens: list[Token]
    is_condition: bool


def split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """Cut at commas, semicolons, "and" and line ends, outside brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for i, token in enumerate(tokens):
        depth -= token.kind == "close"
        last, following = tokens[i - 1], tokens[(i + 1) % len(tokens)]
        heading = token.kind == "," and parts[-1][:1] and parts[-1][0].text == "lambda" and ":" in source.text
        if depth == 0 and (token.kind in (",", ";") or token.text == "and") and not heading:
            if token.kind == "," and 0 < i < len(tokens) - 1 and is_decimal_comma(last, token, following):
                raise comma_error(source, last, token, following)
            parts.append([])
            continue
        if depth == 0 and token.gap == "\n" and last.kind in (*OPERAND_ENDS, "|"):
            line = source.text[token.start :].partition("\n")[0]
            if token.kind in OPERAND_STARTS or (token.kind in ("-", "|") and "=" in line and _has_equals(parts[-1])):
                parts.append([])
        depth += token.kind == "open"
        parts[-1].append(token)
    return [part[:-1] if part[-1].kind == "." and part[1:] else part for part in parts if part]


def _has_equals(tokens: list[Token]) -> bool:
    return any(token.kind == "=" for token in tokens)


def gather(argument: str, given: Any, most: int, parameters: Collection[str], named: list[Token]) -> list[Statement]:
    """The statements in a text or a list of texts. `named` receives the variables of du/dt."""
    texts = [given] if isinstance(given, str) else [] if given is None else given
    if not isinstance(texts, list | tuple) or len(texts) > most:
        raise checks.refusal(argument, given, f"text, or a list of at most {most} texts")
    sources = [Source(text, argument) for text in texts]
    if sum(len(source.text) for source in sources) > limits.SYSTEM_LENGTH:
        raise InputError(f"{argument} must be at most {limits.SYSTEM_LENGTH} characters in all.", argument=argument)
    statements = []
    for source in sources:
        parts = split(source, scan(source))
        for tokens in parts:
            if not _has_equals(tokens) and (argument == "conditions" or len(parts) > 1):
                example = "u(0) = 1" if argument == "conditions" else "u' = v"
                raise source.error(tokens[0].start, f"this needs an equals sign, as in {example}.")
            named += notation.rewrite(source, tokens, parameters)
            both_signs = argument == "conditions" and any(token.kind == "±" for token in tokens)
            for sign in "-+" if both_signs else "±":
                signed = [token.like(sign) if token.kind == "±" else token for token in tokens]
                statements.append(Statement(source, signed, argument == "conditions"))
        if len(statements) > most:
            raise InputError(f"{argument} must be at most {most} in number.", argument=argument)
    return statements


def uses(statement: Statement) -> Iterator[tuple[str, str]]:
    """Each name, with how it is used.

    That is "plain", and perhaps also "differentiated", "evaluated" in a condition, "integrated" as in u(s), or "perhaps
    integrated" as in u(x − s). A variable is "bound" by an integral, or is what diff differentiates "by".
    """
    tokens = [*statement.tokens, *[Token("end", "", 0, 0)] * 3]
    partners = pair(statement.source, statement.tokens)
    bound: list[tuple[str, range]] = []
    for i, token in enumerate(statement.tokens):
        if token.kind != "name" or any(name == token.text and i in body for name, body in bound):
            continue
        name, after = token.text, tokens[i + 1]
        if after.text == "(" and name in INTEGRAL_NAMES + DERIVATIVE_NAMES:
            first, *rest = argument_spans(tokens, partners, i + 1)
            second = tokens[rest[0].start] if rest and len(rest[0]) == 1 else after
            if name in INTEGRAL_NAMES and second.kind == "name":
                bound.append((second.text, range(first.start, rest[0].stop)))
                yield second.text, "bound"
            elif name in DERIVATIVE_NAMES:
                operand = [t for t in tokens[first.start : first.stop] if t.kind not in ("open", "close", "'")]
                applied = len(operand) == 2 and tokens[first.start + 1].text == "("
                if (len(operand) == 1 or applied) and operand[0].kind == "name":
                    yield operand[0].text, "differentiated"
                if second.kind == "name" and all(second.text != s for s, body in bound if i in body):
                    yield second.text, "by"
            continue
        yield name, "plain"
        opening = partners.get(i + 2, i + 2) + 1 if after.kind == "^" else i + 1
        if after.kind == "'" or [t.kind for t in tokens[i + 1 : i + 5]] == ["open", "name", "close", "'"]:
            yield name, "differentiated"
        elif tokens[opening].text in ("(", "[") and not spellings.spelling(name, token.prefix) and name != "e":
            inside = [t.text for t in tokens[opening + 1 : partners[opening]]]
            variables = [s for s, body in bound if i in body and s in inside]
            if variables:
                yield name, "integrated" if len(inside) == 1 and after.kind != "^" else "perhaps integrated"
            elif statement.is_condition and after.kind != "^":
                yield name, "evaluated"


def find_unknowns(statements: list[Statement], taken: Collection[str]) -> tuple[str, ...]:
    """The names that are differentiated, evaluated in a condition, or applied to an integral's variable."""
    found = [(name, use, s.is_condition) for s in statements for name, use in uses(s) if name not in taken]

    def used(*ways: str) -> list[str]:
        return [name for way in ways for name, use, _ in found if use == way and not spellings.is_function(name)]

    equations = sum(not statement.is_condition for statement in statements)
    in_equations = {name for name, _, is_condition in found if not is_condition}
    in_conditions = {name for name, _, is_condition in found if is_condition}
    names = list(dict.fromkeys(used("differentiated", "integrated")))
    evaluated = list(dict.fromkeys(used("evaluated")))
    if len(names) + len(evaluated) > 8 * limits.EQUATIONS:  # the rest takes time with the square of their number
        raise InputError(f"There may be at most {limits.EQUATIONS} unknowns.", argument="equation")
    evaluated = [name for name in evaluated if name not in (*names, "lambda")]
    # Each equation has one unknown, so where there are enough, k(1 + a) in a condition is a product.
    if len(names) < equations or not in_conditions.issuperset(names):
        names += [name for name in evaluated if any(name in word for word in in_equations)]
    names = names or [name for name in used("perhaps integrated") if name not in ("x", "t", "lambda")][:1]
    for name in list(names) if len(names) > equations else []:  # xu'' is x*u''
        if name not in in_conditions and unglued(name, "'", ("x", "t"), [other for other in names if other != name]):
            names.remove(name)
    return tuple(names)


def find_variable(statements: list[Statement], named: list[Token], taken: Collection[str]) -> tuple[str, ...]:
    """The one in du/dr; else x, or t where x is taken or only t appears. A second name is one that also fits."""
    found = [use for statement in statements for use in uses(statement)]
    by = [token.text for token in named] + [name for name, use in found if use == "by"]
    if by and by[0] not in taken:
        return (by[0],)
    available = tuple(name for name in ("x", "t") if name not in taken)
    if not available:
        raise InputError("Both x and t have other meanings here, so variable must be given.", argument="variable")
    return tuple(name for name in available if (name, "plain") in found)[:1] or available
