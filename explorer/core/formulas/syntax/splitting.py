"""Cutting a text that holds several equations, conditions or formulas."""

from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.cursor import comma_error, is_decimal_comma
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS, Token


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
            if token.kind in OPERAND_STARTS or (token.kind in ("-", "|") and "=" in line and has_equals(parts[-1])):
                parts.append([])
        depth += token.kind == "open"
        parts[-1].append(token)
    return [part[:-1] if part[-1].kind == "." and part[1:] else part for part in parts if part]


def has_equals(tokens: list[Token]) -> bool:
    return any(token.kind == "=" for token in tokens)
