"""Words that are several names with no sign between them, such as xsinx, ky and bxy."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.characters import GREEK
from explorer.core.formulas.syntax.tokens import OPERAND_STARTS, Token

_LONGEST = 20
_FUNCTIONS = re.compile(r"(a|arc)?(sin|cos|tan)h?|sech?|csc|cot|exp|ln|log|sqrt|abs|erfc?")
_COEFFICIENT = re.compile(rf"(?:{'|'.join(GREEK.values())}|eps|[A-Za-df-z])(?:_?\d+)?")
_DIMENSIONLESS = "Ar Bi Bo Br Ca Da De Ec Eu Fo Fr Gr Ha Kn Le Ma Nu Pe Pr Ra Re Ri Ro Sc Sh St Ste We Wi"
_WHOLE = frozenset([*GREEK.values(), "eps", *_DIMENSIONLESS.split()])


def splits(word: str, known: Collection[str]) -> Iterator[list[str]]:
    """The ways to cut a word into at most six known names and common functions."""

    def cuts(rest: str, room: int) -> Iterator[list[str]]:
        if not rest:
            yield []
        for size in range(len(rest) if room else 0, 0, -1):
            if rest[:size] in known or _FUNCTIONS.fullmatch(rest, 0, size):
                yield from ([rest[:size], *tail] for tail in cuts(rest[size:], room - 1))

    return cuts(word, 6) if len(word) <= _LONGEST else iter(())


@dataclass(frozen=True)
class Vocabulary:
    """The names that a word may be cut into."""

    variables: Collection[str]
    unknowns: Collection[str] = ()
    coefficients: Collection[str] = ()  # the parameters that may lead a word
    is_open: bool = False  # whether one new coefficient may lead it too

    def unglued(self, word: str, following: str) -> list[str] | None:
        """The names in a word, if there is one reasonable way to read it. `following` is a token's kind.

        Coefficients come first, as in ky. A letter after an unknown is as likely an index, as in Ta.
        """
        primed = following == "'"  # only an unknown is differentiated, so mu'' is m*u'' unless mu is one
        if not 1 < len(word) <= _LONGEST or (word in GREEK.values() and not primed) or spellings.spelling(word):
            return None
        ways = self._reasonable(word, following)
        if not ways and (primed or word not in _WHOLE) and not (word[0] == "d" and word[1:] in self.variables):
            ways = [
                [*head, *tail]
                for size in range(1, len(word))
                for head in self._heads(word[:size])
                for tail in self._reasonable(word[size:], following)
                if tail != ["pi"] and not (word[:size] in ("a", "ar", "arc") and spellings.is_function(tail[0]))
            ]
        return ways[0] if len(ways) == 1 and len(ways[0]) > 1 else None

    def _heads(self, text: str) -> list[list[str]]:
        if text in (*self.variables, *self.unknowns):
            return []
        if text in self.coefficients or (self.is_open and _COEFFICIENT.fullmatch(text)):
            return [[text]]
        return [head for head in splits(text, self.coefficients) if all(name in self.coefficients for name in head)]

    def _reasonable(self, word: str, following: str) -> list[list[str]]:
        def reasonable(pieces: list[str]) -> bool:
            pairs = list(pairwise(pieces))
            return (
                "e" not in (pieces[:-1] if following == "^" else pieces)  # ex may be eˣ, without its superscript
                and not any(a in self.unknowns and b in self.variables for a, b in pairs)  # ux may be a derivative
                and not any(a == b for a, b in (pairs[:-1] if following == "'" else pairs))
                and (not spellings.is_function(pieces[-1]) or following in OPERAND_STARTS or following == "^")
            )

        return list(filter(reasonable, splits(word, {*self.variables, *self.unknowns, "pi", "e"})))

    def separate(self, tokens: list[Token], whole: Collection[str]) -> None:
        """Cut up glued names in place, except the `whole` ones."""
        for i in reversed(range(len(tokens))):
            token = tokens[i]
            word = token.text
            if token.kind != "name" or token.prefix or word in whole or word in (*self.variables, *self.unknowns):
                continue
            if pieces := self.unglued(word, tokens[i + 1].kind if i + 1 < len(tokens) else "end"):
                starts = [token.start + len("".join(pieces[:k])) for k in range(len(pieces))]
                tokens[i : i + 1] = [Token("name", p, at, at + len(p)) for p, at in zip(pieces, starts, strict=True)]
                tokens[i].gap = token.gap

    def doubtful(self, word: str) -> list[str] | None:
        """The product that a word may be, if it is not safe to take it for a new parameter."""
        if word in _WHOLE:
            return None
        varying = {*self.variables, *self.unknowns}
        ways = list(splits(word, {*varying, *self.coefficients}))
        ways += [["e", word[1:]]] if word[0] == "e" and word[1:] in varying else []
        for size in 1, 2:
            ways += [[*word[:size], *tail] for tail in splits(word[size:], varying) if varying.intersection(tail)]
        return next((way for way in ways if way[1:] and all(piece[0].isalpha() for piece in way)), None)
