"""Text → tokens. Python's, MATLAB's and LaTeX's spellings of one thing become one token."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from explorer.core.formulas.syntax.characters import GLYPH, GREEK, Source, translate


@dataclass(slots=True)
class Token:
    kind: str  # "number", "name", "open", "close", "frac", "root", "integral", "dot", "end", or the operator itself
    text: str
    start: int
    end: int
    gap: str = ""  # what parts it from the token before: "", " " or "\n"
    prefix: str = ""  # of a name: its Python module, or "\\" for a command or a Greek letter

    @property
    def by(self) -> str:
        """The variable of a prime that stands for a subscript or for d/dx. A typed prime names none."""
        return self.text.removeprefix("'")

    def primes(self, variables: Iterable[str]) -> list["Token"]:
        return [self.like("'", "'" + name) for name in variables]

    def like(self, kind: str, text: str = "") -> "Token":
        """Another token at the same place."""
        return Token(kind, text or kind, self.start, self.end)


OPERAND_STARTS = frozenset(["number", "name", "open", "frac", "root", "integral", "dot"])
OPERAND_ENDS = frozenset(["number", "name", "close", "'", "!"])
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_DIGITS = r"\d+(?:_\d+)*"
_MODULES = "numpy|np|jnp|jax|math|Math|scipy|special|sp|sps|spc|sc|ss|sympy|sym|mpmath|mp|torch"
_FONTS = "mathrm|mathit|mathbf|mathsf|text|textrm|textit|operatorname|mathop|mbox"
_TOKEN = re.compile(
    rf"""
      \\\[(?P<long>[A-Z][A-Za-z]+)\]
    | \\(?P<table>begin|end)\{{[dr]?cases\*?\}}
    | (?P<gap>(?<=;)\s*%[^\n]*|\s+|\$|\\begin\{{array\}}\{{[lcr ]+\}}|\#[^\n]*|\.\.\.[ \t]*\r?\n|&(?=\s*=)|(?<==)&
        |\\(?:[,;:!>\s()\[\]]|(?:begin|end)\{{[a-z]+\*?\}}))
    | (?P<number>(?:{_DIGITS}(?:\.(?![*/^])(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?\d+)?)
    | (?P<module>(?:(?:{_MODULES})\.)+)?(?P<name>[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*)
    | \\(?:{_FONTS})\*?\s*\{{\s*(?P<styled>[A-Za-z][A-Za-z0-9]*)\s*\}}
    | (?:\\(?=\\[A-Za-z]{{2}}|\\[{{}}]))?\\(?P<command>[A-Za-z]+{GLYPH}?|[{{}}])
    | (?P<operator>\.?\*\*|\.[*/^]|[<>=:!~]=|->|=>|&&|\\\\|[-+*/^'!,;=<>|&~_:@.()\[\]{{}}])
    """,
    re.VERBOSE | re.ASCII,
)
_PHRASE = re.compile(r"\\(?:text|mbox)\{( *[A-Za-z]+(?: +[A-Za-z]+)+ *)\}")  # \text{on boundary} is its words
_INDEX = re.compile(r"_\{\s*([A-Za-z0-9.]+)\s*\}|_(\d+|[A-Za-z])", re.ASCII)
_GLYPH_INDEX = re.compile(r"(\d+)", re.ASCII)
_SHORT_ARGUMENT = re.compile(r"\s*([A-Za-z0-9])", re.ASCII)

_OPERATORS = {"**": "^", ".**": "^", ".^": "^", ".*": "*", "./": "/", "==": "=", ":=": "=", "=>": "->", "\\\\": ";"}
_OPERATORS |= {"~=": "!=", "&&": "&"}
_OPERATORS |= dict.fromkeys("([{", "open") | dict.fromkeys(")]}", "close")
_SIZES = re.compile(r"left|right|[bB]igg?[lr]?")
_IGNORED = re.compile(rf"q?quad|(display|text)style|rm|it|limits|nonumber|(thin|en)space|{_FONTS}")
_COMMANDS = {
    **dict.fromkeys(["frac", "dfrac", "tfrac", "cfrac"], ("frac", "frac")),
    **dict.fromkeys(["cdot", "times", "ast"], ("*", "*")),
    **dict.fromkeys(["le", "leq", "leqslant"], ("<=", "<=")),
    **dict.fromkeys(["ge", "geq", "geqslant"], (">=", ">=")),
    **dict.fromkeys(["ne", "neq"], ("!=", "!=")),
    **dict.fromkeys(["land", "wedge"], ("&", "&")),
    **dict.fromkeys(["lor", "vee"], ("or", "or")),
    **dict.fromkeys(["vert", "mid"], ("|", "|")),
    "lt": ("<", "<"),
    "gt": (">", ">"),
    "leftblank": ("blank", "left"),
    "rightblank": ("blank", "right"),
    **dict.fromkeys(["to", "mapsto"], ("->", "->")),
    "div": ("/", "/"),
    "pm": ("±", "±"),
    "prime": ("'", "'"),
    "sqrt": ("root", "2"),
    "cbrt": ("root", "3"),
    "fourthroot": ("root", "4"),
    "int": ("integral", "int"),
    "dot": ("dot", "1"),
    "ddot": ("dot", "2"),
    "partial": ("name", "d"),
    "{": ("open", "("),
    "}": ("close", ")"),
    "lvert": ("open", "abs"),
    "rvert": ("close", "abs"),
    "lfloor": ("open", "floor"),
    "rfloor": ("close", "floor"),
    "lceil": ("open", "ceil"),
    "rceil": ("close", "ceil"),
}
_HINTS = {
    "%": "For a remainder, write mod(a, b).",
    "°": "Angles are in radians: multiply by pi/180.",
    **dict.fromkeys("\a\b\f\v", 'In Python, LaTeX needs a raw string, such as r"\\frac{1}{2}".'),
}


def scan(source: Source) -> list[Token]:
    """The tokens of a text, without an end token."""
    if stray := re.search(r"[\0\a\b\v]|\f(?=rac)", source.text):
        raise _stray(source, stray.start())
    text, positions = translate(source.text)
    text = _PHRASE.sub(lambda match: match[1].rjust(len(match[0]) - 1) + " ", text)
    tokens: list[Token] = []
    i, gap, size = 0, "", ""
    while i < len(text):
        match = _TOKEN.match(text, i)
        if match is None:
            raise _stray(source, positions[i])
        start, i, group = positions[i], match.end(), match.lastgroup or ""
        kind, word, prefix = group, match[group], ""
        if group == "gap":
            gap = "\n" if gap == "\n" or (word.isspace() and ("\n" in word or "\r" in word)) else " "
            continue
        if group == "operator":
            kind = _OPERATORS.get(word, word)
        elif group == "name":
            prefix = (match["module"] or "").rstrip(".")
        elif group == "table":
            kind = "begin" if word == "begin" else "stop"
        elif group == "long":
            kind, word, prefix = "name", _long_name(word), "\\"
        elif group == "styled":
            kind, gap = "name", gap or " "
        elif group == "command":
            glyph, word = word.endswith(GLYPH), word.rstrip(GLYPH)
            if _SIZES.fullmatch(word):
                size = word
                continue
            gap = gap or ("" if glyph or word in "{}" else " ")  # a command sets itself off, as a space would
            if _IGNORED.fullmatch(word):
                continue
            word = word[3:] if word.startswith("var") and word[3:] in GREEK.values() else word
            (kind, word), prefix = _COMMANDS.get(word, ("name", word)), "\\"
            if glyph and kind == "name" and word != "pi" and (index := _GLYPH_INDEX.match(text, i)):
                word, i = word + index[1], index.end()
        if kind == "name" and (index := _INDEX.match(text, i)):
            word, i = f"{word}_{index[1] or index[2]}", index.end()
        elif kind == "." and size in ("left", "right"):
            kind, word = "blank", size
        elif kind == "|" and size.endswith(("left", "l", "right", "r")):
            kind, word = "open" if size.endswith(("left", "l")) else "close", "abs"
        tokens.append(Token(kind, word, start, max(positions[i], start + 1), gap, prefix))
        gap = size = ""
        for _ in range(2 if kind == "frac" else 0):  # \frac12 takes one character at a time
            if short := _SHORT_ARGUMENT.match(text, i):
                i = short.end()
                tokens.append(
                    Token("number" if short[1].isdigit() else "name", short[1], positions[i - 1], positions[i])
                )
    return tokens


def _long_name(word: str) -> str:
    r"""Mathematica's \[Pi], \[CapitalGamma], \[CurlyEpsilon] and \[ExponentialE]."""
    if word.startswith("Capital"):
        return word.removeprefix("Capital")
    return word.removeprefix("Curly").removeprefix("Exponential").removeprefix("Differential").lower()


def call_tokens(first: Token, last: Token, name: str, *arguments: list[Token]) -> list[Token]:
    listed = [token for argument in arguments for token in (Token(",", ",", last.start, last.end, " "), *argument)][1:]
    head = Token("name", name, first.start, first.end, first.gap)
    return [head, first.like("open", "("), *listed, last.like("close", ")")]


def _stray(source: Source, position: int) -> Exception:
    char = source.text[position]
    shown = f"“{char}”" if char.isprintable() else "a control character"
    if not char.isascii():
        shown += f" ({unicodedata.name(char, 'unnamed').lower()})"
    return source.error(position, f"{shown} has no meaning in a formula. {_HINTS.get(char, '')}".strip())


def plain_name(name: object) -> str | None:
    """A name as trees spell it, or None if it is not one name.

    >>> plain_name("ω₀"), plain_name("a b")
    ('omega_0', None)
    """
    if not isinstance(name, str) or len(name) > 100:
        return None
    if name.isascii() and name.isalpha():
        return name
    try:
        tokens = scan(Source(name, "name"))
    except ValueError:
        return None
    return tokens[0].text if len(tokens) == 1 and tokens[0].kind == "name" and "." not in name else None
