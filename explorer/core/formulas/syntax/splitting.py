"""Cutting a text that holds several equations, conditions or formulas."""

from itertools import accumulate

from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.cursor import comma_error, is_decimal_comma
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS, Token

INEQUALITIES = ("<", "<=", ">", ">=")


def split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """Cut at commas, semicolons, "and" and line ends, outside brackets."""
    parts: list[list[Token]] = [[]]
    if len(tokens) > 2 and tokens[0].text == "{" and tokens[-1].text == "}" and not equals_signs(tokens):
        tokens = tokens[1:-1] if equals_signs(tokens[1:-1]) else tokens  # Mathematica's list of equations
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
            both_whole = not set(line).isdisjoint("=<>≤≥") and (has_equals(parts[-1]) or is_inequality(parts[-1]))
            if token.kind in OPERAND_STARTS or (token.kind in ("-", "|") and both_whole):
                parts.append([])
        depth += token.kind == "open"
        parts[-1].append(token)
    return [part[:-1] if part[-1].kind == "." and part[1:] else part for part in parts if part]


def is_inequality(tokens: list[Token]) -> bool:
    return bool(outer_signs(tokens, INEQUALITIES))


def has_equals(tokens: list[Token]) -> bool:
    """An unclosed bracket must not be reported as a missing equals sign, so one at any depth counts."""
    return any(token.kind == "=" for token in tokens)


def equals_signs(tokens: list[Token]) -> list[int]:
    """Those outside brackets. Within them, == is a comparison."""
    return outer_signs(tokens, ("=",))


def outer_signs(tokens: list[Token], kinds: tuple[str, ...]) -> list[int]:
    depths = accumulate((token.kind == "open") - (token.kind == "close") for token in tokens)
    return [
        i for i, (token, depth) in enumerate(zip(tokens, depths, strict=True)) if token.kind in kinds and depth <= 0
    ]
