"""A tree as LaTeX. Nothing typed reaches it but names, and those are letters, digits and underscores."""

import re
from itertools import pairwise

from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.printing import ATOM, POWER, PRODUCT, SIGNED, binding, digits, join_terms, printable
from explorer.core.formulas.syntax.characters import GREEK
from explorer.core.formulas.tree import (
    ONE,
    Applied,
    Call,
    Caputo,
    Delta,
    Derivative,
    Imaginary,
    Infinity,
    Integral,
    Negative,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Reciprocal,
    Side,
    Sum,
    Unknown,
    Variable,
)

_SYMBOLS = {name: "\\" + name for name in GREEK.values()} | {"eps": r"\varepsilon", "epsilon": r"\varepsilon"}
_ENCLOSING = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "conj": (r"\overline{", "}"),
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
}


def name_to_latex(name: str) -> str:
    r"""
    >>> print(name_to_latex("omega0"), name_to_latex("Re"))
    \omega_{0} \mathit{Re}
    """
    stem, *indices = re.findall(r"[A-Za-z]+|[0-9]+", name) or ["?"]
    symbol = _SYMBOLS.get(stem, stem if len(stem) == 1 else rf"\mathit{{{stem}}}")
    return f"{symbol}_{{{','.join(indices)}}}" if indices else symbol


def _derivative(u: Unknown) -> str:
    name = name_to_latex(u.name)
    if not (u.order and u.variables[1:]):
        return name + ("'" * u.order if u.order <= 3 else f"^{{({u.order})}}")
    return (f"({name})" if "_" in name else name) + f"_{{{''.join(_spaced(x.name) for x in u.by).strip()}}}"


def _spaced(name: str) -> str:
    """A command needs a space before the next letter."""
    return name if len(name) == 1 else name_to_latex(name) + " "


def _number(value: float) -> str:
    mantissa, _, exponent = digits(value).partition("e")
    if not exponent:
        return mantissa
    return (mantissa[:-1] if mantissa in ("1", "-1") else mantissa + r" \times ") + f"10^{{{exponent}}}"


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if re.search(r"\\frac|\\left|\\int|\^", text) else f"({text})"


class _Writer:
    def __init__(self) -> None:
        self.texts: dict[Node, str] = {}

    def part(self, node: Node, loosest: int) -> str:
        return self.texts[node] if binding(node) >= loosest else _bracketed(self.texts[node])

    def write(self, node: Node) -> str:
        texts = self.texts
        match node:
            case Number(value):
                return _number(value)
            case Infinity():
                return r"\infty"
            case Variable(name) | Parameter(name):
                return name_to_latex(name)
            case Unknown(at=at):
                return _derivative(node) + (_bracketed(", ".join(map(texts.__getitem__, at))) if at else "")
            case Sum(terms):
                return join_terms([self.part(term, SIGNED) for term in terms])
            case Negative(operand):
                return "-" + self.part(operand, PRODUCT)
            case Product(factors):
                return self.product(factors)
            case Reciprocal():
                return self.product((node,))
            case Power(base, exponent):
                plain = binding(base) == ATOM and not re.search(r"\^|'|\\sqrt", texts[base])
                return f"{texts[base] if plain else _bracketed(texts[base])}^{{{texts[exponent]}}}"
            case Derivative(body, variable):
                return rf"\partial_{{{name_to_latex(variable.name)}}} {_bracketed(texts[body])}"
            case Caputo(body, order):
                return rf"{{}}^{{C}}\!D^{{{texts[order]}}} {self.part(body, ATOM)}"
            case Delta(argument):
                return r"\delta" + _bracketed(texts[argument])
            case Side(point, sign):
                return f"{{{self.part(point, SIGNED)}}}^{{{'+' if sign > 0 else '-'}}}"
            case Applied(name, arguments):
                primes = name.removeprefix(node.stem)
                return name_to_latex(node.stem) + primes + _bracketed(", ".join(map(texts.__getitem__, arguments)))
            case Imaginary():
                return r"\mathrm{i}"
            case Integral(body, variable, lower, upper):
                limits = f"_{{{texts[lower]}}}^{{{texts[upper]}}}"
                return rf"\int{limits} {self.part(body, PRODUCT)} \, \mathrm{{d}}{name_to_latex(variable.name)}"
        assert isinstance(node, Call)
        return self.call(node.name, [texts[argument] for argument in node.arguments])

    def product(self, factors: tuple[Node, ...]) -> str:
        """Each run of divisors makes a fraction of the factors since the last one: a/b*c is (a over b) c."""
        pieces: list[str] = []
        top: list[Node] = []
        bottom: list[Node] = []
        for factor in (*factors, None):
            if isinstance(factor, Reciprocal):
                bottom.append(factor.operand)
                continue
            if bottom:
                pieces.append(rf"\frac{{{self.row(top or [ONE])}}}{{{self.row(bottom)}}}")
                top, bottom = [], []
            top += [factor] if factor else []
        return _side_by_side(pieces + [self.factor(node) for node in top])

    def factor(self, node: Node) -> str:
        return self.part(node, PRODUCT if isinstance(node, Product) else POWER)

    def row(self, nodes: list[Node]) -> str:
        if len(nodes) == 1:
            return self.texts.get(nodes[0], "1")
        return _side_by_side([self.factor(node) for node in nodes])

    def call(self, name: str, arguments: list[str]) -> str:
        if name in _ENCLOSING:
            return arguments[0].join(_ENCLOSING[name])
        symbol = FUNCTIONS[name].latex or rf"\operatorname{{{name}}}"
        if name.startswith(("bessel", "spherical")):
            symbol += f"_{{{arguments.pop(0)}}}"
        elif name.startswith("gegenbauer"):
            symbol += f"_{{{arguments.pop(0)}}}^{{({arguments.pop(0)})}}"
        elif name == "mittagleffler":
            symbol, arguments = f"{symbol}_{{{', '.join(arguments[:-1])}}}", arguments[-1:]
        return symbol + _bracketed(", ".join(arguments))


def _side_by_side(factors: list[str]) -> str:
    """A dot goes where a thin space would mislead: before a number or a fraction, and in u·(1 − x)."""
    text = factors[0]
    for before, factor in pairwise(factors):
        applied = factor.startswith(("(", r"\left(")) and not re.search(r"(^[\d.]+|\))$", before[-40:])
        dotted = applied or factor[0].isdigit() or (factor.startswith(r"\frac") and before[-1].isdigit())
        text += (r" \cdot " if dotted else r" \, ") + factor
    return text


def to_latex(tree: Node) -> str:
    r"""
    >>> print(to_latex(ONE / (ONE + Power(Variable("x"), Number(2)))))
    \frac{1}{1 + x^{2}}
    """
    writer = _Writer()
    for node in printable(tree):
        writer.texts[node] = writer.write(node)
    return writer.texts[tree]
