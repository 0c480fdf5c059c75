"""TOML as editors and word processors save it: any encoding, curly quotes, typographic minus signs."""

import codecs
import json
import re
import tomllib
import unicodedata
from typing import Any

from explorer.core.errors import InputError

_MARKS = 20_000  # of punctuation outside strings; tomllib's work grows with the square of a dotted key's length
_DOTS = 1000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOUBLE, _SINGLE = '"“”„«»″＂', "'‘’‚′"
_VALUE_ENDS = r"(?=[^\S\n]*+(?:[,\]}#\n]|\Z))"
# A quote closes a string only where a value may end, so that primes can stand inside single quotes.
_PIECE = re.compile(
    rf"""
      (?P<comment>\#[^\n]*)
    | (?P<fence>```[a-z]*)
    | (?P<long>"{{3}}(?:[^\\]|\\.)*?"{{3,5}}|'{{3}}.*?'{{3,5}})
    | (?P<basic>"(?:[^"\\\n]|\\[^\n])*+"(?=[^\S\n]*+(?:[,\]}}\#\n=.]|\Z)))
    | (?P<quoted_key>'[\w ]+'(?=[^\S\n]*+=[^'\n]*(?:'[^'\n]*'[^'\n]*)?(?:\n|\Z)))
    | (?P<loose>[{_DOUBLE}][^\n]*?[{_DOUBLE}]{_VALUE_ENDS}|[{_SINGLE}][^\n]*?[{_SINGLE}]{_VALUE_ENDS})
    | (?P<unclosed>[{_DOUBLE}{_SINGLE}])
    | (?P<key>[^\W\d]\w*+(?=[^\S\n]*+=))
    | (?P<other>\w+|\s+|.)
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"""\\(?:[btnfr"\\]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})""")
# LaTeX commands that TOML would take for escapes: \frac would begin with a form feed, and \nu with a new line.
_LATEX = re.compile(r'\\(?:[bf][a-z]|t(?:an|au|imes|heta|ext|frac)|r(?:ho|ight|m|vert))|["-+/=({^]\s*\\nu')


def decode(content: bytes) -> str:
    """The text, with plain line ends."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) // 4:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        # Windows' old code page, unless the file is UTF-8 with some damage.
        if encoding != "utf-8" or not content.decode("utf-8", "ignore").isascii():
            line = content[: error.start].count(b"\n") + 1
            raise InputError(f"Line {line}: the text is damaged or in an unknown encoding.") from None
        text = content.decode("cp1252", "replace")
    text = re.sub("\r\r?\n|\r", "\n", text.lstrip("\ufeff").rstrip("\0\x1a"))
    if "\0" in text:
        raise InputError("This is not a text file. A problem file is plain text in TOML.")
    return text


def _plain(char: str) -> str:
    if char in "−–—‐‑‒":
        return "-"
    if unicodedata.category(char) == "Cf":
        return ""
    return " " if char.isspace() and char != "\n" else char


def _string(piece: str, key: str) -> str:
    """A string in double quotes, whose backslashes are kept if they are evidently LaTeX's."""
    command = key not in ("title", "note") and _LATEX.search(piece.replace("\\\\", "  "))
    latex = command or "\\" in _ESCAPE.sub("", piece)
    return json.dumps(piece[1:-1], ensure_ascii=False) if latex else piece


def _straightened(text: str) -> tuple[str, list[tuple[str, int]]]:
    """Strict TOML with the same lines, and each key or table name with its line."""
    pieces: list[str] = []
    keys: list[tuple[str, int]] = []
    line, dots = 1, 0
    for match in _PIECE.finditer(text):
        piece, kind = match[0], match.lastgroup
        dots += piece == "."
        if len(pieces) > _MARKS or dots > _DOTS:
            raise InputError(f"Line {line}: the file holds far more than a problem does.")
        if kind == "unclosed":
            raise InputError(f'Line {line}: text must stand between two quotation marks, as in equation = "u\' = u".')
        if kind == "key" or (kind == "other" and piece[0].isalpha() and pieces[-1:] == ["["]):
            keys.append((piece, line))
        if kind == "basic":
            piece = _string(piece, keys[-1][0].lower() if keys else "")
        elif kind == "loose":
            piece = json.dumps(piece[1:-1], ensure_ascii=False)
        elif kind == "fence":  # copied along from a web page
            piece = ""
        elif kind == "key":
            piece = f'"{piece}"'  # Greek letters need quotes
        elif kind == "other" and not piece.isascii():
            piece = "".join(map(_plain, piece))
        pieces.append(piece)
        line += piece.count("\n")
    return "".join(pieces), keys


def parse(content: bytes) -> tuple[dict[str, Any], list[tuple[str, int]]]:
    """The table in a file, and each key with its line."""
    text = decode(content)
    strict, keys = _straightened(text)
    try:
        return tomllib.loads(strict), keys
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        line = min(int(found[1]), len(lines)) if (found := re.match(r"line (\d+)", place)) else len(lines)
        raise InputError(f"Line {line}, “{lines[line - 1].strip()[:80]}”: {_advice(cause, lines[line - 1])}") from None
    except (RecursionError, ValueError):
        raise InputError("The file holds brackets nested too deeply, or a number with too many digits.") from None


def _advice(cause: str, line: str) -> str:
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        return "this key is given twice."
    if number := re.search(r"=\s*[-−]?(\d+),(\d+)", re.sub('".*"', "", line[:200])):
        return f"a comma cannot stand in a number. For a decimal, write {number[1]}.{number[2]}."
    if cause.startswith("Unclosed array"):
        return 'a list needs commas between its items, quotes around text such as "2*pi", and a closing ].'
    if cause.startswith(("Invalid value", "Expected newline")):
        return 'a value is a number such as 0.5, text in quotes such as "2*pi", or a list in square brackets.'
    return f"{cause[:1].lower()}{cause[1:200]}. Each line is key = value, or a comment that starts with #."
