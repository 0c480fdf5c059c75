"""Telling from the tokens which names are unknowns, and which is the variable."""

import re
from collections.abc import Collection, Iterator, Sequence

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.brackets import argument_spans, pair
from explorer.core.formulas.syntax.equations.parser import (
    CAPUTO_NAMES,
    DELTA_NAMES,
    DERIVATIVE_NAMES,
    INTEGRAL_NAMES,
    LAPLACIAN_NAMES,
)
from explorer.core.formulas.syntax.equations.partials import stems
from explorer.core.formulas.syntax.equations.statements import Statement
from explorer.core.formulas.syntax.glued import Vocabulary
from explorer.core.formulas.syntax.names import PI_NAMES
from explorer.core.formulas.syntax.splitting import equals_signs
from explorer.core.formulas.syntax.tokens import Token


def uses(statement: Statement) -> Iterator[tuple[str, str]]:
    """Each name, with how it is used.

    That is "plain", and perhaps also "differentiated", "evaluated" in a condition, "integrated" as in u(s), or "perhaps
    integrated" as in u(x − s). A variable is "bound" by an integral, or is what diff differentiates "by".
    """
    if statement.words and statement.words.unknown:
        yield statement.words.unknown.text, "evaluated"
    tokens = [*statement.tokens, *[Token("end", "", 0, 0)] * 3]
    partners = pair(statement.source, statement.tokens)
    bound: list[tuple[str, range]] = []
    for i, token in enumerate(statement.tokens):
        if token.kind != "name" or any(name == token.text and i in body for name, body in bound):
            continue
        name, after = token.text, tokens[i + 1]
        if after.text == "(" and name in INTEGRAL_NAMES + DERIVATIVE_NAMES:
            first, *rest = argument_spans(tokens, partners, i + 1)
            second = tokens[rest[0].start] if rest and len(rest[0]) == 1 else after
            if name in INTEGRAL_NAMES and second.kind == "name":
                bound.append((second.text, range(first.start, rest[0].stop)))
                yield second.text, "bound"
            elif name in DERIVATIVE_NAMES:
                operand = [t for t in tokens[first.start : first.stop] if t.kind not in ("open", "close", "'")]
                applied = len(operand) == 2 and tokens[first.start + 1].text == "("
                if (len(operand) == 1 or applied) and operand[0].kind == "name":
                    yield operand[0].text, "differentiated"
                by = second.kind == "name" and name not in CAPUTO_NAMES
                if by and all(second.text != s for s, body in bound if i in body):
                    yield second.text, "by"
            continue
        yield name, "plain"
        if name in DELTA_NAMES and not statement.is_condition and _is_doublet(tokens, i, partners):
            continue
        opening = partners.get(i + 2, i + 2) + 1 if after.kind == "^" else i + 1
        bracketed = [t.kind for t in tokens[i - 1 : i + 3]] == ["open", "name", "close", "'"]  # (u)', but not sin(x)'
        if (
            after.kind == "'"
            or (bracketed and tokens[i - 2].kind != "name")
            or [t.kind for t in tokens[i + 1 : i + 5]] == ["open", "name", "close", "'"]
        ):
            yield name, "differentiated"
        elif tokens[opening].text in ("(", "[") and not spellings.spelling(name, token.prefix) and name != "e":
            inside = [t.text for t in tokens[opening + 1 : partners[opening]]]
            variables = [s for s, body in bound if i in body and s in inside]
            if variables:
                yield name, "integrated" if len(inside) == 1 and after.kind != "^" else "perhaps integrated"
            elif statement.is_condition and after.kind != "^":
                yield name, "evaluated"


def _is_doublet(tokens: list[Token], i: int, partners: dict[int, int]) -> bool:
    """Whether the name at i is that of delta'(x − a), and not of an unknown as in delta'(x)."""
    opening = next(k for k in range(i + 1, len(tokens)) if tokens[k].kind != "'")
    return opening > i + 1 and not tokens[opening].gap and partners.get(opening, 0) > opening + 2


def find_unknowns(statements: list[Statement], taken: Collection[str]) -> tuple[str, ...]:
    """The names that are differentiated, evaluated in a condition, or applied to an integral's variable."""
    found = [(name, use, s.is_condition) for s in statements for name, use in uses(s) if name not in taken]

    def used(*ways: str) -> list[str]:
        return [name for way in ways for name, use, _ in found if use == way and not spellings.is_function(name)]

    equations = sum(not statement.is_condition for statement in statements)
    in_equations = {name for name, _, is_condition in found if not is_condition}
    in_conditions = {name for name, _, is_condition in found if is_condition}
    names = list(dict.fromkeys(used("differentiated", "integrated")))
    evaluated = list(dict.fromkeys(used("evaluated")))
    if len(names) + len(evaluated) > 8 * limits.EQUATIONS:  # the rest takes time with the square of their number
        raise InputError(f"There may be at most {limits.EQUATIONS} unknowns.", argument="equation")
    evaluated = [name for name in evaluated if name not in (*names, "lambda")]
    # Each equation has one unknown, so where there are enough, k(1 + a) in a condition is a product.
    if len(names) < equations or not in_conditions.issuperset(names):
        names += [name for name in evaluated if any(name in word for word in in_equations)]
    names = names or [name for name in used("perhaps integrated") if name not in ("x", "t", "lambda")][:1]
    for name in list(names) if len(names) > equations else []:  # xu'' is x*u'', where u is another unknown
        vocabulary = Vocabulary(("x", "t", "r"), [other for other in names if other != name], taken, True)
        if name not in in_conditions and vocabulary.unglued(name, "'"):
            names.remove(name)
    return (*names, *_helpers(statements, names, taken)[: max(0, equations - len(names))])


def _helpers(statements: list[Statement], names: Collection[str], taken: Collection[str]) -> list[str]:
    """The names that spare equations may define, as r = k*c does, if that leaves no doubt."""
    equations = [statement for statement in statements if not statement.is_condition]
    spare, known = len(equations) - len(names), {*names, *taken, "x", "t", "e", "lambda"}
    if spare <= 0 or not names:
        return []
    alone: dict[str, None] = {}
    for _, tokens, *_ in equations:
        signs = equals_signs(tokens)
        sides = (tokens[: signs[0]], tokens[signs[0] + 1 :]) if signs else ()
        if not any(token.kind == "'" or token.text in DERIVATIVE_NAMES for token in tokens):
            new = [
                side[0].text
                for side in sides
                if len(side) == 1 and side[0].kind == "name" and side[0].text not in known
            ]
            alone |= dict.fromkeys(new[:1])
    others = {name: None for s in equations for name, use in uses(s) if use == "plain" and name not in known}
    rest = [name for name in others if name not in alone and not spellings.is_function(name)]
    return list(alone) if len(alone) == spare else [*alone, *rest] if len(alone) + len(rest) == spare else []


def _applied_variable(statements: list[Statement]) -> list[str]:
    """The z of u''(z), if every derivative in the equations is written so."""
    found = set()
    for _, tokens, *_ in (statement for statement in statements if not statement.is_condition):
        for i, token in enumerate(tokens):
            after = tokens[i + 1 : i + 4]
            if token.kind == "'" and [t.kind for t in after[:1]] != ["'"]:
                found.add(after[1].text if [t.kind for t in after] == ["open", "name", "close"] else "")
    return list(found) if len(found) == 1 and "" not in found else []


def find_variable(statements: list[Statement], named: list[Token], taken: Collection[str]) -> tuple[str, ...]:
    """The one in du/dr; else x, or t where x is taken or only t appears. A second name is one that also fits."""
    found = [use for statement in statements for use in uses(statement)]
    by = [token.text for token in named] + [name for name, use in found if use == "by"]
    bound = [name for name, use in found if use == "bound"]
    by = by or [name for name in _applied_variable(statements) if name not in (*PI_NAMES, "e", *bound)]
    if by and by[0] not in taken:
        return (by[0],)
    available = tuple(name for name in ("x", "t") if name not in taken)
    if not available:
        raise InputError("Both x and t have other meanings here, so variable must be given.", argument="variable")
    return tuple(name for name in available if (name, "plain") in found)[:1] or available


def _applied_to_two(statement: Statement) -> Iterator[tuple[str, list[list[Token]]]]:
    """Each name that is no function and yet has two arguments, as in u(x, 0), with those."""
    tokens, partners = statement.tokens, pair(statement.source, statement.tokens)
    for i in partners:
        name = tokens[i - 1].text if i and tokens[i - 1].kind == "name" else None
        if name and name not in INTEGRAL_NAMES + DERIVATIVE_NAMES and not spellings.spelling(name):
            spans = argument_spans(tokens, partners, i)
            if len(spans) == 2:
                yield name, [tokens[span.start : span.stop] for span in spans]


def find_stems(statements: list[Statement], variables: Sequence[str], taken: Collection[str]) -> set[str]:
    """The names whose subscripts are derivatives: the u of u_xx, but not the k of a parameter k_x.

    They are those that are used as functions. Where that gives fewer than one an equation, the likeliest are added.
    """
    typed = dict.fromkeys(t.text for s in statements for t in s.tokens if t.kind == "name" and t.text not in taken)
    if len(typed) > 8 * limits.PARAMETERS:
        raise InputError(f"There may be at most {limits.PARAMETERS} parameters.", argument="equation")
    ways = {name: [way for way in stems(name, variables) if way[0] not in (*taken, *variables)] for name in typed}
    # u_x_x is a second derivative if u is typed too. Otherwise u_x is a name, such as a component's.
    read = {
        name: next((way for way in found[::-1] if way[0] in typed), found[0]) for name, found in ways.items() if found
    }
    named = {stem for stem, _ in read.values()}
    read = {name: way for name, way in read.items() if name not in named}
    functions = {name for s in statements for name, _ in _applied_to_two(s)}
    functions |= {name for s in statements for name, use in uses(s) if use == "differentiated"}
    functions |= {
        t.text for s in statements if s.words for t in [s.words.unknown, *s.tokens[:1]] if t and t.text in typed
    }
    found = {read[name][0] if name in read else name for name in functions if name not in (*taken, *variables)}
    glued = {stem for stem in named - found if stem.endswith(tuple((named | found) - {stem}))}  # the ku of ku_xx
    likeliest = sorted(
        read.values(), key=lambda way: (way[0] in glued, way[0] not in typed, "t" not in way[1], -len(way[1]))
    )
    for stem, _ in likeliest:
        if len(found) < sum(not statement.is_condition for statement in statements):
            found.add(stem)
    return found


def partial_variables(statements: list[Statement], named: list[Token], parameters: Collection[str]) -> list[str]:
    """The variables that a text read in one variable seems to have, in the likeliest order."""
    places: dict[str, int] = {}
    for statement in statements:
        for point in (point for name, point in _applied_to_two(statement) if name not in parameters):
            places |= {part[0].text: k for k, part in enumerate(point) if [t.kind for t in part] == ["name"]}
    by = [token.text for token in named] + [name for s in statements for name, use in uses(s) if use == "by"]
    subscripts: dict[str, str] = {}
    for token in (token for s in statements for token in s.tokens if token.text not in parameters):
        if token.kind == "name" and (match := re.fullmatch(r"(\w+)_([xyzrt]+)", token.text)):
            subscripts[match[1]] = subscripts.get(match[1], "") + match[2]
        by += "xy" if token.text in ("nabla", *LAPLACIAN_NAMES) and not (places or "t" in by) else ""
    by += [name for letters in subscripts.values() if len(letters) > 1 or places for name in letters]
    by += [name for name in places if name not in parameters and len(set(by)) < 2]
    return sorted(set(by), key=lambda name: (places.get(name, name == "t"), name))
