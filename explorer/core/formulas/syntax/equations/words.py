"""The words of a declaration, such as "u bounded at r = 0"."""

import re
from typing import NamedTuple

from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.tokens import Token

# The patterns run on a string with one letter a token: these for words, n for any other name, and . for the rest.
_LETTERS = {"periodic": "P", "bounded": "B", "finite": "B", "regular": "B", "boundary": "Y", "is": "s", "in": "i"}
_LETTERS |= {"at": "a", "as": "a", "on": "o", "the": "t"}
_SUBJECT = r"(?:(?P<unknown>n)s?)?"
_FORMS = (
    ("periodic", rf"{_SUBJECT}P(?:i(?P<variable>n))?"),
    ("bounded", rf"{_SUBJECT}Ba(?:(?P<variable>n)[=→])?(?P<formula>[^=]+)"),
    ("bounded", r"(?P<unknown>n)\((?P<formula>[^=,]+)\)s?B"),
    ("boundary", r"(?P<formula>.+=.+?)[oa]t?Y"),
)
_EXAMPLES = {"P": "periodic, or periodic in x", "B": "u bounded at x = 0", "Y": "u = 0 on boundary"}


class Words(NamedTuple):
    kind: str  # "periodic", "bounded" or "boundary"
    start: int
    unknown: Token | None = None
    variable: Token | None = None


def _letter(token: Token) -> str:
    if token.kind == "name":
        return _LETTERS.get(token.text.lower(), "n") if len(token.text) > 1 else "n"
    return "→" if token.kind == "->" else token.text if token.text in ("(", ")", "=", ",") else "."


def _at_point(tokens: list[Token], match: re.Match[str]) -> None:
    """u' = 0 at x = 1 becomes (u')|_{x = 1} = (0)|_{x = 1}."""
    left, right, point = ([t[0].like("open", "("), *t, t[-1].like("close", ")")] for t in _groups(tokens, match))
    variable = tokens[match.end(2) + 1]
    bar = [variable.like("at", variable.text), *point]
    tokens[:] = [*left, *bar, tokens[match.end(1)], *right, *bar]


def _groups(tokens: list[Token], match: re.Match[str]) -> list[list[Token]]:
    return [tokens[slice(*match.span(k + 1))] for k in range(len(match.groups()))]


def take_words(source: Source, tokens: list[Token], previous: Words | None) -> Words | None:
    """If the tokens are a declaration, take its words out of them, and leave its formula."""
    shape = "".join(map(_letter, tokens))
    if previous and previous.kind == "periodic" and previous.variable and shape in ("n", "in"):  # … in x and y
        variable = tokens[-1]
        tokens.clear()
        return previous._replace(variable=variable)
    if match := re.fullmatch(r"([^=]+)=([^=]+)[ao]n=([^=]+)", shape):
        _at_point(tokens, match)
    keyword = re.search("[PBY]", shape)
    if keyword is None:
        if not match and (curve := re.search("=[^=]+(o)[nt]", shape)):
            problem = "a shape other than a rectangle is out of scope. Write “on boundary”, or “at x = 0” for one side."
            raise source.error(tokens[curve.start(1)].start, f"{problem} A disc is a rectangle in r and the angle.")
        return None
    for kind, pattern in _FORMS:
        if match := re.fullmatch(pattern, shape):
            found = {name: tokens[slice(*match.span(name))] for name, text in match.groupdict().items() if text}
            words = Words(kind, tokens[0].start, *(found.get(name, [None])[0] for name in ("unknown", "variable")))
            tokens[:] = found.get("formula", [])
            return words
    if "=" in shape and not re.search("[oa]t?Y|Ba|Pi", shape):  # a parameter may have such a name
        return None
    raise source.error(tokens[keyword.start()].start, f"write this condition as {_EXAMPLES[keyword[0]]}.")
