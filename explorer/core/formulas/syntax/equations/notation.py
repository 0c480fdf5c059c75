"""The notations for derivatives and integrals, rewritten as primes, diff(…) and int(…)."""

import re
from collections.abc import Collection
from itertools import pairwise

from explorer.core import limits
from explorer.core.formulas.syntax.brackets import argument_spans, pair
from explorer.core.formulas.syntax.characters import GREEK, Source
from explorer.core.formulas.syntax.tokens import Token, call_tokens

# The patterns run on a string with one letter a token: d is d, D a name such as dx, V the numeral iv, n any other.
_LETTERS = {"name": "n", "number": "0", "frac": "F", "root": "R", "integral": "I", "dot": "O"}
_ORDER = r"(?:\^(?:0|\{0\}))"
_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"  # round brackets, up to three deep
_TOP = rf"(?P<over>\()?(?P<top>D|d{_ORDER}?n?)(?P<group>{_GROUP})?(?(over)\))"
_DIFFERENTIAL = re.compile(rf"(?:D|dn){_ORDER}?")
_MORE = rf"(?:{_DIFFERENTIAL.pattern})*"
_BOTTOM = rf"(?P<under>\()?(?P<bottom>{_DIFFERENTIAL.pattern})(?(under){_MORE}\)|(?(frac){_MORE}))"
_LEIBNIZ = re.compile(rf"(?P<frac>F\{{)?{_TOP}(?(frac)\}}\{{|/){_BOTTOM}(?(frac)\}})")
_PRIMES = re.compile(r"\^(?:'|\{'+\}|\('+\))|(?<=[nD])\^(?:\{\([0V]\)\}|\(\(0\)\)|\{V\}|\(V\)|V)|O(?:n|\{n\})")


def _shape(tokens: list[Token], parameters: Collection[str]) -> str:
    def letter(token: Token) -> str:
        if token.kind == "name" and token.text[0] == "d" and token.text.lower() not in ("diff", "delta", "digamma"):
            alone = token.text == "d" or (token.prefix and token.text[1:].isdigit())
            return "d" if alone else "n" if token.text in parameters else "D"
        if token.text in ("iv", "IV") and token.text not in parameters:
            return "V"
        if token.kind in ("open", "close"):
            return token.text if len(token.text) == 1 else "|"
        return _LETTERS.get(token.kind, token.kind[0])

    return "".join(map(letter, tokens))


def rewrite(source: Source, tokens: list[Token], parameters: Collection[str]) -> list[Token]:
    """Rewrite in place, and return the variables that Leibniz's notation names, as in du/dt."""
    if not any(t.kind in ("dot", "integral", "^") or t.text[0] in "d{[" or t.prefix == "\\" for t in tokens):
        return []
    _mathematica(source, tokens, parameters)
    for match in reversed(list(_PRIMES.finditer(_shape(tokens, parameters)))):
        tokens[match.start() : match.end()] = _primes(source, tokens[match.start() : match.end()])
    named: list[Token] = []
    for _ in range(2):  # d(p du/dx)/dx holds one within another
        matches = list(_LEIBNIZ.finditer(_shape(tokens, parameters)))
        if len(matches) + sum(token.kind == "integral" for token in tokens) > limits.DERIVATIVE_NOTATIONS:
            raise source.error(
                tokens[0].start,
                f"there may be at most {limits.DERIVATIVE_NOTATIONS} of d/dx and ∫. Use primes and int(…).",
            )
        for match in reversed(matches):
            named += _leibniz(source, tokens, match)
    for i in reversed([i for i, token in enumerate(tokens) if token.kind == "integral"]):
        _integral(source, tokens, i, _shape(tokens, parameters))
    return named


def _mathematica(source: Source, tokens: list[Token], parameters: Collection[str]) -> None:
    """D[u, {x, 2}] and Integrate[f, {s, a, b}] become diff(u, x, 2) and int(f, s, a, b), and E^x is exp(x)."""
    if "==" in source.text and "[" in source.text and "E" not in parameters:
        for token, following in pairwise(tokens):
            token.prefix = "math" if token.text == "E" and following.kind == "^" else token.prefix
    partners, dropped = pair(source, tokens), set()
    for i, stop in partners.items():
        name = {"D": "diff", "Integrate": "int"}.get(tokens[i - 1].text) if i and tokens[i].text == "[" else None
        if name and (rest := argument_spans(tokens, partners, i)[1:]):
            tokens[i - 1].text, tokens[i].text, tokens[stop].text = name, "(", ")"
            dropped |= {k for span in rest if span and tokens[span[0]].text == "{" for k in (span[0], span[-1])}
    tokens[:] = [token for i, token in enumerate(tokens) if i not in dropped]


def _order(source: Source, token: Token, text: str) -> int:
    if not (text.isdigit() and len(text) < 3 and 1 <= int(text) <= limits.EQUATION_ORDER):
        raise source.error(token.start, f"a derivative's order must be from 1 to {limits.EQUATION_ORDER}.")
    return int(text)


def _primes(source: Source, found: list[Token]) -> list[Token]:
    r"""u^\prime, u^{(4)} and \ddot{u}."""
    first, last = found[0], found[-1]
    if first.kind == "dot":
        name = next(token for token in found if token.kind == "name")
        name.start, name.gap = first.start, first.gap
        return [name, *[last.like("'")] * int(first.text)]
    if any(token.text in ("iv", "IV") for token in found):
        return [last.like("'")] * 4
    if found[1].text == "(" == found[2].text and source.text.isascii():  # only Word writes a derivative as u^((4))
        return found
    if found[-1].kind == "close" and found[2].text == "(":
        return [last.like("'")] * _order(source, found[3], found[3].text)
    return [token for token in found if token.kind == "'"]


def _differential(found: list[Token]) -> tuple[Token | None, str]:
    """The name and the order in d²u, d2u or dx^2."""
    first = found[0]
    digits, name = re.fullmatch(r"d(\d*)(.*)", first.text).groups()  # type: ignore[union-attr]
    order = next((token.text for token in found if token.kind == "number"), digits or "1")
    if name:
        return first.like("name", name), order
    return next((token for token in found[1:] if token.kind == "name"), None), order


def _below(tokens: list[Token], match: re.Match[str], order: str) -> tuple[list[tuple[Token, str]], int]:
    """The variables and orders below the line, as in ∂x²∂t, and the end of the quotient."""
    found: list[tuple[Token, str]] = []
    i = match.start("bottom")
    while differential := _DIFFERENTIAL.match(match.string, i):
        variable, times = _differential(tokens[i : differential.end()])
        if variable is None or not variable.text[0].isalpha():
            break
        if order != "1" and times == "1" and variable.text.endswith(order):  # d2u/dx2
            variable, times = variable.like("name", variable.text.removesuffix(order)), order
        found.append((variable, times))
        i = differential.end()
        if not (match["frac"] or match["under"]) and sum(float(times) for _, times in found) >= float(order):
            break
    return found, max(i, match.end())


def _leibniz(source: Source, tokens: list[Token], match: re.Match[str]) -> list[Token]:
    """du/dx becomes u', and d/dx (…) becomes diff(…)."""
    unknown, order = _differential(tokens[slice(*match.span("top"))])
    start, (below, end) = match.start(), _below(tokens, match, order)
    if not below or (unknown and not unknown.text[0].isalpha()):
        return []
    spelt_apart = match["bottom"].startswith("dn")
    if len(below[0][0].text) > 1 and below[0][0].text not in GREEK.values() and order == "1" and not spelt_apart:
        return []  # a quotient of two names, such as depth/distance
    first, last = tokens[start], tokens[end - 1]
    if float(order) != sum(float(times) for _, times in below):
        raise source.error(first.start, "the orders above and below differ. Write d^2u/dx^2, or (du/dx)^2.")
    _order(source, first, order)
    variables = [variable for variable, times in below for _ in range(_order(source, first, times))]
    operand = tokens[slice(*match.span("group"))]
    if unknown is not None:
        unknown.start, unknown.gap = first.start, first.gap
        tokens[start:end] = [unknown, *last.primes(variable.text for variable in variables), *operand]
        return variables
    if not operand:
        stop = end + (end < len(tokens) and tokens[end].kind == "name")
        if stop < len(tokens) and tokens[stop].kind == "open":
            stop = pair(source, tokens)[stop] + 1
        operand, end = tokens[end:stop], stop
        if not operand or (end < len(tokens) and tokens[end].kind not in ("+", "-", "=", "close", ",", "at")):
            raise source.error(first.start, "it is not clear how far this derivative reaches. Write diff(…) around it.")
        last = operand[-1]
    tokens[start:end] = call_tokens(first, last, "diff", operand, *([variable] for variable in variables))
    return variables


def _integral(source: Source, tokens: list[Token], start: int, shape: str) -> None:
    """∫_a^b body ds becomes int(body, s, a, b)."""
    partners, sign = pair(source, tokens), tokens[start]
    ends: dict[str, list[Token]] = {}
    i = start + 1
    while shape[i : i + 1] in ("_", "^") and i + 1 < len(tokens):
        stop = partners.get(i + 1, i + 1) + 1
        ends[shape[i]], i = tokens[i + 1 : stop], stop
    body = i
    while (
        i < len(tokens) and tokens[i].kind not in ("close", "=") and not (found := re.match("D|dn", shape[i : i + 2]))
    ):
        i = partners.get(i, i) + 1
    if len(ends) < 2 or i == len(tokens) or tokens[i].kind != "name" or i == body:
        raise source.error(sign.start, "an integral needs both limits and its variable, as in int(u(s), s, 0, 1).")
    assert found is not None
    stop = i + found.end()
    variable, _ = _differential(tokens[i:stop])
    integrand = tokens[body : i - (tokens[i - 1].kind == "*")]
    tokens[start:stop] = call_tokens(sign, tokens[stop - 1], "int", integrand, [variable or sign], ends["_"], ends["^"])
