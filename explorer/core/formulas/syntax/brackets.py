"""Pairing brackets, and deciding which bars of absolute values open and which close."""

from typing import Any

from explorer.core import limits
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.spellings import is_function
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS, Token

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DEPTHS_TRIED = 8

# A way to pair the bars so far: how far-fetched it is, and its choices as a linked list (opens, earlier choices).
Pairing = tuple[int, Any]


def pair(source: Source, tokens: list[Token]) -> dict[int, int]:
    """For each opening bracket, the index of its closing one. Bars become brackets, in place."""
    partners: dict[int, int] = {}
    opened: list[int] = []
    bars: dict[int, list[int]] = {}  # by the bracket that holds them
    for i, token in enumerate(tokens):
        if token.kind == "open":
            opened.append(i)
            if len(opened) > limits.FORMULA_DEPTH:
                raise source.too_deep(token.start)
        elif token.kind == "close":
            if not opened:
                raise source.error(token.start, "this bracket closes nothing.")
            opener = tokens[opened[-1]]
            if _CLOSERS.get(opener.text, opener.text) != token.text:
                raise source.error(token.start, f"this bracket does not match the one at character {opener.start + 1}.")
            partners[opened.pop()] = i
        elif token.kind == "|":
            bars.setdefault(opened[-1] if opened else -1, []).append(i)
    if opened:
        raise source.error(tokens[opened[-1]].start, "this bracket is never closed.")
    for group in bars.values():
        for i, opens in zip(group, _directions(source, tokens, group), strict=True):
            tokens[i].kind, tokens[i].text = "open" if opens else "close", "abs"
    return pair(source, tokens) if bars else partners


def argument_spans(tokens: list[Token], partners: dict[int, int], opening: int) -> list[range]:
    """The tokens of each argument in a bracket."""
    spans, start, i = [], opening + 1, opening + 1
    while i <= partners[opening]:
        if tokens[i].kind in (",", "close"):
            spans.append(range(start, i))
            start = i + 1
        i = partners.get(i, i) + 1
    return spans


def _directions(source: Source, tokens: list[Token], bars: list[int]) -> list[bool]:
    """Whether each bar opens. All pairings are followed at once, keeping the best two at each depth.

    |x| − 2|x| could in principle hold |−2|. A bar that opens between a value and a sign is far-fetched, so the pairing
    with the fewest of those wins, and only a tie is ambiguous.
    """
    states: dict[tuple[int, bool], list[Pairing]] = {(0, False): [(0, None)]}
    for i in bars:
        before = tokens[i - 1] if i else tokens[i].like("start")
        after = tokens[i + 1].kind if i + 1 < len(tokens) else "end"
        following: dict[tuple[int, bool], list[Pairing]] = {}
        for (depth, just_opened), pairings in states.items():
            after_value = before.kind in OPERAND_ENDS and not (before.kind == "name" and is_function(before.text))
            after_value = not just_opened if before.kind == "|" else after_value
            if depth and after_value:
                following.setdefault((depth - 1, False), []).extend((cost, (False, way)) for cost, way in pairings)
            if after in OPERAND_STARTS or after in ("|", "+", "-"):
                extra = after_value and after in ("+", "-")
                following.setdefault((depth + 1, True), []).extend(
                    (cost + extra, (True, way)) for cost, way in pairings
                )
        states = {key: sorted(following[key], key=lambda p: p[0])[:2] for key in sorted(following)[:_DEPTHS_TRIED]}
    best = states.get((0, False))
    if not best:
        if bar := next((i for i in bars if tokens[i + 1 : i + 2] and tokens[i + 1].kind == "_"), None):
            raise source.error(tokens[bar].start, "name the variable after this bar, as in u'|_{x=0}.")
        raise source.error(tokens[bars[-1]].start, "the bars do not pair up. Write abs(…) for an absolute value.")
    one, *others = (_unlinked(way) for cost, way in best if cost == best[0][0])
    if others:
        readings = (_spelt_out(source, [tokens[i] for i in bars], opens) for opens in (one, others[0]))
        raise source.ambiguity(tokens[bars[1]].start, *readings)
    return one


def _unlinked(way: Any) -> list[bool]:
    choices = []
    while way:
        opens, way = way
        choices.append(opens)
    return choices[::-1]


def _spelt_out(source: Source, bars: list[Token], directions: list[bool]) -> str:
    text = ""
    for bar, following, opens in zip(bars, [*bars[1:], bars[-1]], directions, strict=True):
        between = source.quote(bar.end, following.start)
        if opens:
            text += "*" * (text[-1:].isalnum() or text.endswith(")")) + "abs(" + between
        else:
            text += ")" + "*" * between[:1].isalnum() + between
    return text if len(text) <= 80 else text[:80] + "…"
