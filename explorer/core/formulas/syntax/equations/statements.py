"""The single equations or conditions in the texts of a call, with their derivatives in one notation."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.equations import notation, partials
from explorer.core.formulas.syntax.equations.words import Words, take_words
from explorer.core.formulas.syntax.layout import tokens_of
from explorer.core.formulas.syntax.splitting import has_equals, is_inequality, split
from explorer.core.formulas.syntax.tokens import Token


class Statement(NamedTuple):
    source: Source
    tokens: list[Token]
    is_condition: bool
    words: Words | None = None  # of a declaration, whose tokens are then the formula among its words


def gather(
    argument: str, given: Any, most: int, parameters: Collection[str], named: list[Token], variables: Sequence[str] = ()
) -> list[Statement]:
    """The statements in a text or a list of texts. `named` receives the variables of du/dt and of "at r = 0"."""
    texts = [given] if isinstance(given, str) else [] if given is None else given
    if not isinstance(texts, list | tuple) or len(texts) > most:
        raise checks.refusal(argument, given, f"text, or a list of at most {most} texts")
    sources = [Source(text, argument) for text in texts]
    if sum(len(source.text) for source in sources) > limits.SYSTEM_LENGTH:
        raise InputError(f"{argument} must be at most {limits.SYSTEM_LENGTH} characters in all.", argument=argument)
    statements: list[Statement] = []
    is_condition = argument == "conditions"
    for source in sources:
        parts, words = split(source, tokens_of(source)), None
        for tokens in parts:
            words = take_words(source, tokens, words) if is_condition else None
            if not (words or has_equals(tokens) or is_inequality(tokens)) and (is_condition or len(parts) > 1):
                example = "u(0) = 1" if is_condition else "u' = v"
                raise source.error(tokens[0].start, f"this needs an equals sign, as in {example}.")
            named += [words.variable] if words and words.variable else []
            named += [token for token in tokens if token.kind == "at"]
            if len(variables) > 1:
                partials.rewrite(source, tokens, variables, parameters)
            named += notation.rewrite(source, tokens, parameters)
            both_signs = is_condition and any(token.kind == "±" for token in tokens)
            for sign in "-+" if both_signs else "±":
                signed = [token.like(sign) if token.kind == "±" else token for token in tokens]
                statements.append(Statement(source, signed, is_condition, words))
        if len(statements) > most:
            raise InputError(f"{argument} must be at most {most} in number.", argument=argument)
    return statements
