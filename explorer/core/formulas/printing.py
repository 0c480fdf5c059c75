"""A tree as plain text, which reads back as the same tree."""

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.tree import (
    Call,
    Caputo,
    Delta,
    Derivative,
    Imaginary,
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
    extent,
    walk,
)

# How tightly a node's written form holds together.
SUM, SIGNED, PRODUCT, POWER, ATOM = range(5)
_BINDING = {Sum: SUM, Negative: SIGNED, Product: PRODUCT, Reciprocal: PRODUCT, Power: POWER}


def binding(node: Node) -> int:
    return SIGNED if isinstance(node, Number) and node.value < 0 else _BINDING.get(type(node), ATOM)


def printable(tree: Node) -> list[Node]:
    """The nodes in the order to write them. Shared parts are written each time, so a small tree may be too long."""
    if extent(tree) > limits.PRINTED_NODES:
        raise InputError(f"The formula is too long to write out: it has over {limits.PRINTED_NODES} parts.")
    return walk(tree)


def digits(value: float) -> str:
    """The shortest text that gives the number back."""
    mantissa, _, exponent = repr(value).removesuffix(".0").partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def join_terms(terms: list[str]) -> str:
    return terms[0] + "".join(f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])


def _marks(u: Unknown) -> str:
    """Primes in one variable, and subscripts in more."""
    return "_" + "".join(x.name for x in u.by) if u.order and u.variables[1:] else "'" * u.order


def to_text(tree: Node) -> str:
    """
    >>> to_text(-Power(Variable("x") + Number(1), Number(-2)))
    '-(x + 1)^(-2)'
    """
    texts: dict[Node, str] = {}

    def part(node: Node, loosest: int) -> str:
        return texts[node] if binding(node) >= loosest else f"({texts[node]})"

    def factor(node: Node) -> str:
        if isinstance(node, Reciprocal):
            return "/" + part(node.operand, POWER)
        return "*" + part(node, POWER)

    for node in printable(tree):
        match node:
            case Number(value):
                text = digits(value)
            case Variable(name) | Parameter(name):
                text = name
            case Unknown(name, _, _, at):
                text = name + _marks(node) + (f"({', '.join(texts[place] for place in at)})" if at else "")
            case Sum(terms):
                text = join_terms([part(term, SIGNED) for term in terms])
            case Negative(operand):
                text = "-" + part(operand, PRODUCT)
            case Product(factors):
                text = "".join(map(factor, factors))
                text = text[1:] if text[0] == "*" else "1" + text
            case Reciprocal():
                text = "1" + factor(node)
            case Power(base, exponent):  # x^1/2 would be refused as a likely slip
                text = part(base, ATOM) + ("**" if texts[exponent] == "1" else "^") + part(exponent, ATOM)
            case Call(name, arguments):
                text = f"{name}({', '.join(texts[argument] for argument in arguments)})"
            case Derivative(body, variable):
                text = f"diff({texts[body]}, {variable.name})"
            case Caputo(body, order):
                text = f"caputo({texts[body]}, {texts[order]})"
            case Delta(argument):
                text = f"delta({texts[argument]})"
            case Side(point, sign):
                text = texts[point] + ("+" if sign > 0 else "-")
            case Imaginary():
                text = "i"
            case Integral(body, variable, lower, upper):
                text = f"int({texts[body]}, {variable.name}, {texts[lower]}, {texts[upper]})"
        texts[node] = text
    return texts[tree]


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else f"{text[: most // 2]} … {text[-most // 3 :]}"


def brief(tree: Node) -> str:
    """The text of a tree, short enough for a message."""
    return shortened(to_text(tree)) if extent(tree) <= limits.PRINTED_NODES else "a very long formula"
