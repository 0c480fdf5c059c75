"""What the names in a text stand for, and what to suggest for one that stands for nothing."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.characters import GREEK, Source
from explorer.core.formulas.syntax.tokens import OPERAND_STARTS, Token
from explorer.core.formulas.tree import PI, E, Node, Parameter, Variable

PI_NAMES = ("pi", "Pi", "PI", "M_PI")
_INFINITY = ("inf", "infty", "infinity", "oo")
_GLUED_FUNCTIONS = re.compile(r"(a|arc)?(sin|cos|tan)h?|sech?|csc|cot|exp|ln|log|sqrt|abs|erfc?")
_KEYWORDS = ("if", "else", "for", "in", "import", "return", "and", "or", "not")


@dataclass
class Scope:
    """The names that have a meaning. With `free` set, any other is collected there instead of being refused."""

    variables: Mapping[str, Variable]  # by the name typed
    parameters: Mapping[str, float | None]  # one with no value is an input at run time
    unknowns: tuple[str, ...] = ()
    free: dict[str, None] | None = None
    advice: str = ""  # for a name that resembles nothing
    constants: Mapping[str, Node] = field(default_factory=dict)
    is_partial: bool = False  # whether the unknowns have two variables

    def declares(self, name: str) -> bool:
        return name in self.variables or name in self.unknowns or name in self.parameters

    def value(self, token: Token) -> Node | None:
        name = token.text
        if token.prefix not in ("", "\\"):  # np.e is Euler's number, whatever the parameters are
            return PI if name in PI_NAMES else E if name in ("e", "E") else None
        if name in self.variables:
            return self.variables[name]
        if name in self.parameters:
            return Parameter(name, self.parameters[name])
        if name in PI_NAMES or name == "e":
            return E if name == "e" else PI
        alike = [given for given in self.parameters if _loosely(given) == _loosely(name)]
        return Parameter(alike[0], self.parameters[alike[0]]) if len(alike) == 1 else self.constants.get(name)

    def missing(self, source: Source, token: Token, applied: bool) -> Node:
        """Collect or refuse a name that has no meaning."""
        name = token.text
        if name.lower() in _INFINITY:
            problem = "an infinite interval or value is out of scope. Cut the interval off at a large finite number."
            raise source.error(token.start, problem)
        if name in _KEYWORDS:
            raise source.error(token.start, f"“{name}” is program text. For cases, write where(x < 0, a, b).")
        numbered = re.fullmatch(r"([A-Za-z]+)(\d+)([A-Za-z]*)", name)
        if numbered and spellings.is_function(numbered[1]):
            stem, number, rest = numbered.groups()
            raise source.ambiguity(token.start, f"{stem}({number}*{rest or '…'})", f"{stem}({rest or '…'})^{number}")
        misspelt = applied and len(name) > 2 and name not in GREEK.values() and _closest(name, spellings.NAMES, 0.75)
        if name[0] == "d" and name[1:] in self.variables and self.unknowns:
            raise source.error(token.start, f"{name} is not part of a derivative here. Write du/{name}, u' or diff(…).")
        self._refuse_derivative(source, token)
        command = token.prefix and name.partition("_")[0].rstrip("0123456789") not in GREEK.values()
        if self.free is not None and not (misspelt or command or "." in name):
            self.free[name] = None
            return Parameter(name, None)
        if numbered and not numbered[3] and (self.declares(numbered[1]) or numbered[1] == "e"):
            one, other = numbered.expand(r"\1^\2"), numbered.expand(r"\1*\2")
            raise source.error(token.start, f"“{name}” is not a known name. It could mean {one} or {other}.")
        shown = source.quote(token.start, token.end)
        raise source.error(token.start, f"“{shown}” is not a known name. {self._suggestion(name, applied)}")

    def _refuse_derivative(self, source: Source, token: Token) -> None:
        """A subscript on an unknown that looks like a derivative's is not taken for a new parameter."""
        stem, _, subscript = token.text.rpartition("_")
        if stem not in self.unknowns:
            return
        if self.is_partial and re.fullmatch(r"[xyzt]+|(\w)\1+", subscript):
            variables = " and ".join(list(self.variables)[:2])
            raise source.error(token.start, f"{token.text} looks like a derivative, but the variables are {variables}.")
        if re.fullmatch(r"([xt])\1+", subscript):
            raise source.error(token.start, f"write a derivative with primes, as in {stem}''.")

    def _suggestion(self, name: str, applied: bool) -> str:
        declared = [*self.variables, *self.unknowns, *self.parameters]
        if name in ("i", "j", "I") and not self.unknowns:
            return f"Formulas are real, so there is no imaginary unit. {self.advice}"
        if name[0] == "e" and name[1:] in declared:
            return f"It could mean e^{name[1:]} or e*{name[1:]}."
        if applied and name in ("H", "theta", "Theta"):
            return "The unit step is step(…)."
        if len(name) <= 20 and (pieces := next(_splits(name, declared), None)) and len(pieces) > 1:
            return f"Did you mean {'*'.join(pieces)}?"
        functions = spellings.NAMES if applied or len(name) > 3 else ()
        closest = _closest(name, [*functions, *([] if applied else [*declared, "pi"])], 0.6 if applied else 0.7)
        if closest and (applied or closest not in functions):
            return f"Did you mean {closest}?"
        return f"Did you mean {closest}? {self.advice}" if closest else self.advice


def _loosely(name: str) -> str:
    """ε may be given as eps, and x₀ as x0."""
    return name.replace("epsilon", "eps").replace("_", "")


def _closest(name: str, known: Collection[str], cutoff: float) -> str | None:
    by_lower = {word.lower(): word for word in known}
    swapped = [word for word in by_lower if sorted(word) == sorted(name.lower())]
    matches = swapped or difflib.get_close_matches(name[:40].lower(), by_lower, 1, cutoff)
    return by_lower[matches[0]] if matches else None


def _splits(word: str, known: Collection[str]) -> Iterator[list[str]]:
    """The ways to cut a word into at most six known names and common functions."""

    def cuts(rest: str, room: int) -> Iterator[list[str]]:
        if not rest:
            yield []
        for size in range(len(rest) if room else 0, 0, -1):
            if rest[:size] in known or _GLUED_FUNCTIONS.fullmatch(rest, 0, size):
                yield from ([rest[:size], *tail] for tail in cuts(rest[size:], room - 1))

    return cuts(word, 6)


def unglued(word: str, following: str, variables: Collection[str], unknowns: Collection[str]) -> list[str] | None:
    """The names in a word such as xsinx, if there is one reasonable way to read it. `following` is a token's kind.

    Parameters are never cut out of a word: with m given and mu forgotten, mu must not become m*u.
    """
    if not (1 < len(word) <= 20 and word.isalpha()) or word in GREEK.values() or spellings.spelling(word):
        return None

    def reasonable(pieces: list[str]) -> bool:
        pairs = list(pairwise(pieces))
        return (
            "e" not in (pieces[:-1] if following == "^" else pieces)  # ex may be eˣ, pasted without its superscript
            and not any(a in unknowns and b in variables for a, b in pairs)  # ux may be a derivative
            and not any(a == b for a, b in (pairs[:-1] if following == "'" else pairs))
            and (not spellings.is_function(pieces[-1]) or following in OPERAND_STARTS or following == "^")
        )

    ways = [pieces for pieces in _splits(word, {*variables, *unknowns, "pi", "e"}) if reasonable(pieces)]
    return ways[0] if len(ways) == 1 and len(ways[0]) > 1 else None


def separate(
    tokens: list[Token], variables: Collection[str], unknowns: Collection[str], whole: Collection[str]
) -> None:
    """Cut up glued names in place, except the `whole` ones."""
    for i in reversed(range(len(tokens))):
        token = tokens[i]
        word = token.text
        if token.kind != "name" or token.prefix or word in whole or word in variables or word in unknowns:
            continue
        if pieces := unglued(word, tokens[i + 1].kind if i + 1 < len(tokens) else "end", variables, unknowns):
            starts = [token.start + len("".join(pieces[:k])) for k in range(len(pieces))]
            tokens[i : i + 1] = [Token("name", p, at, at + len(p)) for p, at in zip(pieces, starts, strict=True)]
            tokens[i].gap = token.gap
