"""A place in a list of tokens, with the refusals that any rule of the grammar may need."""

from explorer.core import limits
from explorer.core.formulas.syntax.brackets import pair
from explorer.core.formulas.syntax.characters import Source, TextError
from explorer.core.formulas.syntax.tokens import COMPARISONS, OPERAND_STARTS, Token


class Cursor:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source = source
        self.partners = pair(source, tokens)
        end = tokens[-1].end if tokens else 0
        self.tokens = [*tokens, *[Token("end", "", end, end)] * 4]  # room to look ahead
        self.i = 0
        self.token = self.tokens[0]
        self.depth = 0

    def take(self) -> Token:
        token = self.token
        self.jump(self.i + 1)
        return token

    def jump(self, i: int) -> None:
        self.i, self.token = i, self.tokens[i]

    def ahead(self, steps: int = 1) -> Token:
        return self.tokens[self.i + steps]

    def descend(self) -> None:
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH + 1:
            raise self.source.too_deep(self.token.start)

    def typed(self, first: int, stop: int | None = None) -> str:
        """The text of the tokens from `first` up to `stop`, or up to here."""
        return self.source.quote(self.tokens[first].start, self.tokens[(stop or self.i) - 1].end)

    def error(self, problem: str, token: Token | None = None) -> TextError:
        return self.source.error((token or self.token).start, problem)

    def ambiguity(self, at: int, one: str, other: str) -> TextError:
        return self.source.ambiguity(self.tokens[at].start, one, other)

    def unexpected(self) -> TextError:
        token, before = self.token, self.ahead(-1)
        if token.kind == ",":
            return comma_error(self.source, before, token, self.ahead())
        if token.kind in ("end", "close") and self.i:
            return self.error(f"a value is missing after “{self.typed(self.i - 1)}”.")
        shown = f"“{self.typed(self.i, self.i + 1)}”"
        if token.kind == "'":
            return self.error("a prime belongs after an unknown or a bracket, in an equation.")
        if token.kind in (*COMPARISONS, "&", "or", "~"):
            return self.error("a comparison must be in brackets, as in (x < 1), which is 1 where it holds and else 0.")
        if token.kind in ("*", "/", "^", "=") and (not self.i or before.kind not in (*OPERAND_STARTS, "close")):
            return self.error(f"a value is missing before {shown}.")
        return self.error(f"{shown} cannot stand here.")


def is_decimal_comma(before: Token, comma: Token, after: Token) -> bool:
    return before.kind == after.kind == "number" and not (comma.gap or after.gap)


def comma_error(source: Source, before: Token, comma: Token, after: Token) -> TextError:
    if not is_decimal_comma(before, comma, after):
        return source.error(comma.start, "one expression is expected here, and the comma starts another.")
    whole, part = source.quote(before.start, before.end), source.quote(after.start, after.end)
    thousands = len(part) == 3 and whole != "0"
    return source.ambiguity(comma.start, f"{whole}.{part}", whole + part if thousands else f"{whole} and then {part}")
