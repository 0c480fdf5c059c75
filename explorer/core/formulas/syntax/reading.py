"""Reading one formula, with whatever heading and punctuation it was pasted with."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import Program, constant_parts, require_finite
from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.glued import Vocabulary
from explorer.core.formulas.syntax.layout import tokens_of
from explorer.core.formulas.syntax.names import PI_NAMES, Scope
from explorer.core.formulas.syntax.parser import Parser
from explorer.core.formulas.syntax.splitting import equals_signs
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import IMAGINARY, E, Node, Variable, walk

_DERIVATIVE = re.compile(
    r"""u_?(?:[xt]+|d?dot)\b | .*' | flux\b  # u_x, ux and u'
      | (?:frac\{)?d\^?\d?[A-Za-z]*(?:/|\}\{) | du(?:_?d[xt])?\b | d_[xt] | diff\(  # du/dx, dudx, du and ∂ₓ""",
    re.VERBOSE,
)
# Elsewhere T_n, v_x or slope may be the function's own name, but not in the data of a differential equation.
_LIKELY_DERIVATIVE = re.compile(
    r"""\w+_(?:[xyztrn]|([xyztr])\1+|xt|tx)(?![A-Za-z0-9_]) | [vwyT](?:x+|t+)\b
      | d[A-Za-z]*_?d[xytrn]\b | d[vwyfT]\b | d_[yrn]
      | (?i:\w*(?:flux|slope|grad|deriv|prime|neumann|robin)|diff\b|[uxy]_?d?dot)""",
    re.VERBOSE,
)
_FLUX = re.compile(r"[qQjJ](?:_?\w)?\b")
_REFUSED_AT = {
    **dict.fromkeys(["left", "right"], (_DERIVATIVE, _LIKELY_DERIVATIVE, _FLUX)),
    **dict.fromkeys(["u0", "v0"], (_DERIVATIVE, _LIKELY_DERIVATIVE)),
}
_VELOCITY = re.compile(r"\w_?t\b|d\w/?dt\b|\w_?dot\b")


def _refuse_derivative(source: Source, tokens: list[Token], welcome: Collection[str]) -> None:
    """A heading is dropped, so one that names a derivative or a flux would silently give the function's value."""
    stop = next(iter(equals_signs(tokens)), 0)
    heading, argument = "".join(token.text for token in tokens[: min(stop, 40)]), source.argument
    if not heading or heading.partition("(")[0] in welcome or (argument == "v0" and _VELOCITY.match(heading)):
        return
    name = heading.rpartition("*")[2].lstrip("-")
    if any(pattern.match(name) for pattern in _REFUSED_AT.get(argument, [_DERIVATIVE])):
        typed = source.quote(tokens[0].start, tokens[stop - 1].end)
        problem = f"“{typed}” names a derivative or a flux, but {argument} gives the value of the function itself."
        raise source.error(tokens[0].start, f"{problem} If that is what you mean, leave the heading out.")


def _heading(tokens: list[Token], taken: Sequence[str]) -> tuple[list[str], int]:
    """The arguments in a heading such as `f(x) =`, `lambda x:` or `f = @(x)`, and the number of its tokens."""
    symbols = {"lambda": "L", "def": "D", "return": "R", "_": "_"}
    shape = "".join(
        symbols.get(t.text) or {"name": "n", "number": "0", "open": "(", "close": ")", "->": "→"}.get(t.kind, t.kind[0])
        if t.kind not in ("frac", "root", "integral", "dot")
        else "?"
        for t in tokens[:40]
    )
    names = r"[n0]_?(?:,[n0]_?)*"
    named = rf"(?:n(?:\(({names})\))?)?="
    nameless = rf"L({names}):|@\(({names})\)|\(?({names})\)?→|Dn\(({names})\):R"
    match = re.match(rf"(?:{named})?(?:{nameless})?", shape)
    assert match is not None
    head = tokens[0].text
    if shape[0] == "n" and shape[1:2] in ("=", "(") and (head in taken or spellings.is_function(head)):
        return [], 0  # an equation, such as sin(x) = x
    listed = tokens[slice(*match.span(match.lastindex))] if match.lastindex else []
    return [token.text for token in listed if token.kind == "name"], match.end()


def read_tree(source: Source, scope: Scope, subjects: Collection[str] = ()) -> Node:
    """The tree of one formula, without its heading and closing punctuation. Any of `subjects` may head it."""
    tokens = tokens_of(source)
    while tokens and tokens[-1].kind in (";", ".", ","):
        tokens.pop()
    while len(tokens) > 2 and tokens[0].kind == tokens[-1].kind == "'":  # quotation marks
        tokens = tokens[1:-1]
    if not tokens:
        raise InputError(f"{source.argument} is empty. Type a formula, such as exp(-x^2).", argument=source.argument)
    _refuse_derivative(source, tokens, {*scope.variables, *subjects})
    variables = scope.variables
    arguments, length = _heading(tokens, [*variables, *scope.parameters, *PI_NAMES])
    distinct = list(dict.fromkeys(variables.values()))
    if len(arguments) == len(distinct) and not any(scope.declares(name) for name in arguments):
        scope.variables = variables = dict(zip(arguments, distinct, strict=True))  # f(t) = t^2 names its own variable
    if length == len(tokens):
        raise source.error(tokens[-1].start, "a formula is missing after this.")
    tokens = tokens[length:]
    Vocabulary(variables).separate(tokens, scope.parameters)
    return Parser(source, tokens, scope).read()


def require_defined(argument: str, trees: Sequence[Node], nodes: Sequence[Node] = ()) -> None:
    """Refuse 9^9^9^9 and x/0. `nodes` is `walk(*trees)`, if the caller has it already."""
    if parts := constant_parts(trees, nodes or walk(*trees)):
        require_finite(argument, parts, Program(parts, [])())


def read_formula(source: Source, names: Sequence[str], values: Mapping[str, Any], real: bool = True) -> Node:
    """The tree of a formula in the given variables and parameters. X may stand for x, and E for e."""
    advice = f"The formula may use {', '.join([*names, *values, 'pi'][:12])} and e."
    lenient: dict[str, Node] = {name.upper(): Variable(name) for name in names} | {"E": E}
    lenient |= {} if real else {"i": IMAGINARY}
    scope = Scope({name: Variable(name) for name in names}, values, advice=advice, constants=lenient)
    tree = read_tree(source, scope)
    require_defined(source.argument, [tree])
    return tree
