"""The notations of partial derivatives: subscripts, ∂ₓ and Δ. Each becomes primes that name their variable, or a call.

Whether k_x is a derivative depends on whether k is an unknown, so a name keeps its subscript until `expand`.
"""

import re
from collections.abc import Collection, Iterator, Sequence

from explorer.core import limits
from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.brackets import pair
from explorer.core.formulas.syntax.characters import GREEK, Source
from explorer.core.formulas.syntax.equations.parser import DERIVATIVE_NAMES, INTEGRAL_NAMES
from explorer.core.formulas.syntax.glued import Vocabulary
from explorer.core.formulas.syntax.tokens import OPERAND_STARTS, Token, call_tokens


def spelt(subscript: str, variables: Collection[str]) -> list[str]:
    """The variables that a subscript such as xxt lists. There are none if it holds anything else."""
    found = re.findall("|".join(sorted(variables, key=len, reverse=True)), subscript)
    return found if "".join(found) == subscript else []


def stems(name: str, variables: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """The ways to read a name as a derivative, longest stem first: c_A_t is c_A by t."""
    by: list[str] = []
    for cut in reversed([i for i, char in enumerate(name) if char == "_"][-2 * limits.EQUATION_ORDER :]):
        if more := spelt(name[cut + 1 :], variables):
            name, by = name[:cut], more + by
            yield name, by


def expand(tokens: list[Token], vocabulary: Vocabulary, whole: Collection[str]) -> None:
    """Turn the subscripts of unknowns into primes, in place, except in the `whole` names. uu_x is u*u_x."""
    unknowns = vocabulary.unknowns
    for i, token in reversed(list(enumerate(tokens))):
        if token.kind == "name" and token.text not in whole and token.text not in unknowns:
            for stem, by in stems(token.text, vocabulary.variables):
                pieces = [stem] if stem in unknowns or stem in whole else vocabulary.unglued(stem, "'") or [stem]
                if pieces[-1] in unknowns and (len(pieces) == 1 or stem not in GREEK.values() or by[1:]):
                    tokens[i : i + 1] = [*(token.like("name", name) for name in pieces), *token.primes(by)]
                    tokens[i].gap = token.gap
                    break


def rewrite(source: Source, tokens: list[Token], variables: Sequence[str], parameters: Collection[str]) -> None:
    """Rewrite in place all but the subscripts of names, which are joined to their names."""
    pair(source, tokens)
    i = 0
    while i < len(tokens):
        _join_subscript(source, tokens, i, variables)
        _part_differentials(tokens, i, variables, parameters)
        i += 1
    operators = [i for i in range(len(tokens)) if _is_operator(tokens, i, parameters)]
    if len(operators) > limits.DERIVATIVE_NOTATIONS:
        raise source.error(tokens[0].start, f"there may be at most {limits.DERIVATIVE_NOTATIONS} of ∂ₓ and Δ.")
    for i in reversed(operators):
        _apply(source, tokens, i, variables)


def _listed(tokens: list[Token], start: int, variables: Collection[str], glued: bool) -> tuple[list[str], int]:
    """The variables that are listed from `start` on, and where the list stops."""
    by: list[str] = []
    for stop in range(start, len(tokens)):
        token = tokens[stop]
        more = spelt(token.text, variables) if token.kind == "name" else []
        if (glued and by and token.gap) or not (more or (token.kind == "," and not glued)):
            return by, stop
        by += more
    return by, len(tokens)


def _join_subscript(source: Source, tokens: list[Token], i: int, variables: Collection[str]) -> None:
    r"""The subscripts that the scanner leaves in pieces: u_{\theta\theta}, θ_xx, u_rθ and (k*u_x)_x."""
    token, following = tokens[i], tokens[i + 1 : i + 3]
    if len(following) == 2 and following[0].kind == "_":
        braced = following[1].kind == "open"
        by, stop = _listed(tokens, i + 2 + braced, variables, not braced)
        if not by or (braced and tokens[stop].kind != "close"):
            return
        stop += braced
        if token.kind != "name":
            tokens[i + 1 : stop] = tokens[stop - 1].primes(by)
            return
        token.text += "_"
    elif token.kind == "name" and following and not following[0].gap and any(stems(token.text, variables)):
        if not re.search(r"_\w+$", source.text[token.start : token.end]):  # u_{x}x is a product
            return
        by, stop = _listed(tokens, i + 1, variables, True)
    else:
        return
    token.text, token.end = token.text + "".join(by), tokens[stop - 1].end
    del tokens[i + 1 : stop]


def _part_differentials(tokens: list[Token], i: int, variables: Collection[str], parameters: Collection[str]) -> None:
    """The dxdt of d²u/dxdt."""
    token = tokens[i]
    if token.kind == "name" and token.text[0] == "d" and token.text not in (*parameters, *variables):
        found = spelt(token.text, [f"d{name}" for name in variables])
        if found:
            tokens[i : i + 1] = [token.like("name", text) for name in found for text in ("d", name[1:])]
            tokens[i].gap = token.gap


def _exponent(tokens: list[Token], i: int) -> tuple[int, int]:
    """The whole power that the token at i is raised to, and the index after it."""
    match = re.match(r"\^ (?:([1-8]) |\{ ([1-8]) \} )", "".join(token.text + " " for token in tokens[i + 1 : i + 5]))
    return (int(match[1] or match[2]), i + (3 if match[1] else 5)) if match else (1, i + 1)


def _is_operator(tokens: list[Token], i: int, parameters: Collection[str]) -> bool:
    token = tokens[i]
    if token.kind != "name" or token.prefix != "\\" or token.text in parameters:
        return False
    stop = _exponent(tokens, i)[1]
    kind = tokens[stop].kind if stop < len(tokens) else "end"
    return (
        token.text == "nabla"
        or token.text.startswith("d_")
        or (token.text == "d" and kind == "'")  # ∂²ₓ
        or (token.text == "Delta" and kind in OPERAND_STARTS)
    )


def _apply(source: Source, tokens: list[Token], i: int, variables: Collection[str]) -> None:
    """An operator reaches over one name, one call or one bracket."""
    head, (power, start) = tokens[i], _exponent(tokens, i)
    by = spelt(head.text[2:], variables)
    while head.text == "d" and start < len(tokens) and tokens[start].kind == "'":
        by, start = [*by, tokens[start].by], start + 1
    if head.text == "nabla" and power % 2:
        raise source.error(head.start, "of ∇, only ∇²u is read. Write ∇·(k∇u) as (k*u_x)_x + (k*u_y)_y.")
    if head.text[0] == "d" and not by:
        raise source.error(head.start, f"the variables are {' and '.join(variables)}.")
    stop = _reach(source, tokens, start)
    if stop == start or (stop < len(tokens) and tokens[stop].kind == "^"):
        raise source.error(head.start, "it is not clear how far this derivative reaches. Put that part in brackets.")
    operand, last = tokens[start:stop], tokens[stop - 1]
    if by:
        operand += last.primes(by * power)
    for _ in range(0 if by else power // 2 if head.text == "nabla" else power):
        operand = call_tokens(head, last, "laplacian", operand)
    operand[0].start, operand[0].gap = head.start, head.gap
    tokens[i:stop] = operand


def _reach(source: Source, tokens: list[Token], start: int) -> int:
    if start == len(tokens) or tokens[start].kind not in ("name", "open"):
        return start
    name = tokens[start].text
    last = start + (spellings.is_function(name) or name in INTEGRAL_NAMES + DERIVATIVE_NAMES)
    if last > start and (last == len(tokens) or tokens[last].kind != "open"):
        return start
    stop = pair(source, tokens).get(last, last) + 1
    while stop < len(tokens) and tokens[stop].kind == "'":
        stop += 1
    return stop
