"""Typed text, the refusals that point into it, and its translation to ASCII and LaTeX."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.printing import shortened

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega hbar ell"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩħℓ", _GREEK_NAMES.split(), strict=True))

_LOOKALIKES = {
    "-": "−–—‐‑‒―﹣˗➖",
    "*": "×·⋅∙•∗✕✖⨯⁎・",
    "/": "÷⁄∕",
    "'": "’‘′ʹʼ´`‵\u0307",
    "''": '"″“”ʺ\u0308',
    "'''": "‴",
    "''''": "⁗",
    "^": "ˆ",
    "{": "〖",
    "}": "〗",
    "|": "∣│ǀ",
    "<=": "≤⩽",
    ">=": "≥⩾",
    "!=": "≠",
    "&": "∧",
    "->": "→↦",
    ":=": "≔",
    " ": "\u2062▒█■",  # the invisible times of word processors, and Word's marks before an integrand and a table
    "\n": "\u2028\u2029\x85",
}
_COMMANDS = {"√": "sqrt", "∛": "cbrt", "∜": "fourthroot", "∞": "infty", "∫": "int", "±": "pm"}
_COMMANDS |= {"∂": "partial", "∇": "nabla", "∆": "Delta", "△": "Delta", "├": "leftblank", "┤": "rightblank"}
_COMMANDS |= {"⌊": "lfloor", "⌋": "rfloor", "⌈": "lceil", "⌉": "rceil"}
# GLYPH ends a command that stands for one character, so that it never joins the letters after it.
GLYPH = "\0"
_PLAIN = {char: plain for plain, chars in _LOOKALIKES.items() for char in chars}
_PLAIN |= {char: f"\\{name}{GLYPH}" for char, name in (GREEK | _COMMANDS).items()}
_SCRIPTS = {"ᐟ": "/", "˙": "."}


class TextError(InputError):
    """A mistake in typed text. `position` counts characters from 0."""

    position = 0


@dataclass(frozen=True)
class Source:
    """A typed text, and the name of the argument that it came in."""

    text: str
    argument: str

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise checks.refusal(self.argument, self.text, "text")
        if len(self.text) > limits.FORMULA_LENGTH:
            message = f"{self.argument} must be at most {limits.FORMULA_LENGTH} characters, not {len(self.text)}."
            raise InputError(message, argument=self.argument)

    def quote(self, start: int, end: int) -> str:
        return shortened(_visible(self.text[start:end]).strip())

    def error(self, position: int, problem: str) -> TextError:
        low, high = max(0, position - 40), position + 40
        around = "…" * (low > 0) + _visible(self.text[low:high]).strip() + "…" * (high < len(self.text))
        error = TextError(f"At character {position + 1} of “{around}”: {problem}", argument=self.argument)
        error.position = position
        return error

    def ambiguity(self, position: int, one: str, other: str) -> TextError:
        return self.error(position, f"this could mean {one} or {other}. Write the one that you mean.")

    def too_deep(self, position: int) -> TextError:
        return self.error(position, f"a formula may be at most {limits.FORMULA_DEPTH} levels deep.")


def _visible(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _script(char: str) -> str:
    """ "^" for a superscript, "_" for a subscript, and "" for any other character."""
    tag = unicodedata.decomposition(char)
    return "^" if tag.startswith("<super>") or char in _SCRIPTS else "_" if tag.startswith("<sub>") else ""


def _plain(char: str) -> str:
    if char in _PLAIN:
        return _PLAIN[char]
    if unicodedata.category(char) == "Cf" or "\ufe00" <= char <= "\ufe0f":  # zero-width
        return ""
    parts = _SCRIPTS.get(char) or unicodedata.normalize("NFKD", char)
    plain = "".join(_PLAIN.get(part, part) for part in parts)
    if unicodedata.decomposition(char).startswith("<fraction>"):
        return "\\frac{{{}}}{{{}}}".format(*plain.split("/"))
    return plain if plain.isascii() else char


def translate(text: str) -> tuple[str, Sequence[int]]:
    """The text in ASCII as far as possible, and for each character of that, and its end, the position typed."""
    if text.isascii() and '"' not in text and "`" not in text:
        return text, range(len(text) + 1)
    pieces: list[tuple[str, int]] = []
    for script, run in groupby(enumerate(text), key=lambda item: _script(item[1])):
        group = [(_plain(char), position) for position, char in run]
        if script:
            plain = "".join(piece for piece, _ in group)
            plain = re.sub(r"(?<=[a-z])(?=\d)", "^", plain) if script == "^" else plain  # e⁻ˣ²
            group = [(f"{script}{{{plain}}}", group[0][1])]
        pieces += group
    positions = [position for piece, position in pieces for _ in piece]
    return "".join(piece for piece, _ in pieces), [*positions, len(text)]
