"""Derivatives of a tree, and the places where it has none."""

from collections.abc import Sequence

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.printing import brief
from explorer.core.formulas.tree import (
    ONE,
    PI,
    ZERO,
    Applied,
    Call,
    Caputo,
    Delta,
    Derivative,
    E,
    Integral,
    Negative,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Reciprocal,
    Sum,
    Unknown,
    Variable,
    add,
    call,
    find,
    is_complex,
    multiply,
    substitute,
    varies,
    walk,
)

JUMPING = ("sign", "step", "floor", "ceil", "where")


def differentiate(tree: Node, by: Node) -> Node:
    """The derivative of a tree, which is `ZERO` itself if the tree does not depend on `by`.

    By a variable or a parameter it is the total derivative, which reaches into integrals, and turns u(x) into u'(x).
    By any other node it is the partial derivative, with the other unknowns and all integrals held fixed.
    A jump contributes nothing, so the result holds only between the zeros of `switches(tree)`.

    >>> x = Variable("x")
    >>> brief(differentiate(x * call("sin", x), x))
    'sin(x) + x*cos(x)'
    """
    total = isinstance(by, Variable | Parameter)
    nodes = walk(tree, stop=None if total else lambda node: isinstance(node, Unknown | Integral))
    if sum(len(node.children) for node in nodes) > 2 * limits.DERIVATIVE_NODES:
        raise InputError(f"The formula is too large to differentiate: over {limits.DERIVATIVE_NODES} operations.")
    slopes: dict[Node, Node] = {}
    for node in nodes:
        if node is by:
            slopes[node] = ONE
        elif isinstance(node, Derivative | Delta):
            slopes[node] = Derivative(node, by) if isinstance(by, Variable) else ZERO
        elif isinstance(node, Unknown | Integral) and not total:
            slopes[node] = ZERO
        elif isinstance(node, Unknown) and not node.at:
            slopes[node] = node.derivative(node.variables.index(by)) if by in node.variables else ZERO
        else:
            inner = [slopes[child] for child in node.children]
            slopes[node] = ZERO if inner.count(ZERO) == len(inner) else _chain_rule(node, inner)
    return slopes[tree]


def gradient(nodes: Sequence[Node]) -> dict[Node, Node]:
    """The partial derivatives of a tree by all its unknowns and integrals, from a walk that stops at those."""
    slopes: dict[Node, dict[Node, Node]] = {}
    for node in nodes:
        if isinstance(node, (Unknown, Integral)):
            slopes[node] = {node: ONE}
        else:
            inner = [slopes[child] for child in node.children]
            leaves = {leaf: None for slope in inner for leaf in slope}
            slopes[node] = {by: _chain_rule(node, [slope.get(by, ZERO) for slope in inner]) for by in leaves}
    return slopes[nodes[-1]]


def _chain_rule(node: Node, slopes: list[Node]) -> Node:
    """The derivative of a node, from those of its children."""
    match node:
        case Sum():
            return add(*slopes)
        case Negative():
            return -slopes[0]
        case Product(factors):
            return _product_rule(factors, slopes)
        case Reciprocal(operand):  # two divisions, since the square could overflow
            return -_times(slopes[0], node, Reciprocal(operand))
        case Power(base, exponent):
            return _power_rule(base, exponent, *slopes)
        case Unknown():
            return add(*(_times(slope, node.derivative(axis)) for axis, slope in enumerate(slopes)))
        case Integral(body, s, lower, upper):  # Leibniz's rule
            inside = ZERO if slopes[0] is ZERO else Integral(slopes[0], s, lower, upper)
            return add(inside, slopes[2] * substitute(body, {s: upper}), -(slopes[1] * substitute(body, {s: lower})))
        case Applied():
            return add(*(_times(slope, node.derivative(axis)) for axis, slope in enumerate(slopes)))
        case Delta():
            return ZERO
        case Caputo():
            raise InputError(f"{brief(node)} cannot be differentiated. Call it v, in an equation of its own.")
    assert isinstance(node, Call)
    return _call_rule(node, slopes)


def _times(*factors: Node) -> Node:
    """A product with its sign in front."""
    signs = [isinstance(f, Negative) or (isinstance(f, Number) and f.value < 0) for f in factors]
    product = multiply(*(-factor if sign else factor for factor, sign in zip(factors, signs, strict=True)))
    return -product if sum(signs) % 2 else product


def _product_rule(factors: Sequence[Node], slopes: Sequence[Node]) -> Node:
    changing = [i for i, slope in enumerate(slopes) if slope is not ZERO]
    if len(changing) <= 2:
        return add(*(_times(*factors[:i], slopes[i], *factors[i + 1 :]) for i in changing))
    # Halving keeps the derivative of n factors to n log n nodes, where one term a factor would take n².
    half = changing[len(changing) // 2]
    left, right = _product_rule(factors[:half], slopes[:half]), _product_rule(factors[half:], slopes[half:])
    return _times(left, multiply(*factors[half:])) + _times(multiply(*factors[:half]), right)


def _power_rule(base: Node, exponent: Node, base_slope: Node, exponent_slope: Node) -> Node:
    power = Power(base, exponent)
    by_exponent = _times(exponent_slope, ONE if base is E else call("log", base), power)
    if isinstance(exponent, Number | Parameter) and exponent.value is not None:
        if exponent.value == 0:  # and not 0 times 1/base, which fails at 0
            return by_exponent
        lowered: Node = Number(exponent.value - 1)
    else:
        lowered = exponent - ONE
    return _times(exponent, base**lowered, base_slope) + by_exponent


def _call_rule(node: Call, slopes: list[Node]) -> Node:
    arguments, rule = node.arguments, FUNCTIONS[node.name].slope
    if node.name in ("real", "imag", "conj"):  # by something real
        return ZERO if slopes[0] is ZERO else call(node.name, slopes[0])
    if node.name == "abs" and is_complex(arguments[0]):
        return call("real", call("conj", arguments[0]) * slopes[0]) / node
    if rule is not None:
        if any(slope is not ZERO for slope in slopes[:-1]):
            raise InputError(f"{brief(node)} cannot be differentiated, because its order is not constant.")
        return _times(slopes[-1], rule(node, *arguments))
    if node.name == "atan2":
        (y, x), (dy, dx) = arguments, slopes
        return (x * dy - y * dx) / (x * x + y * y)
    if node.name == "where":
        return _choice(arguments[0], *slopes[1:]) if slopes[2:] else call("where", arguments[0], slopes[1])
    if node.name == "step":
        return ZERO
    slope = slopes[0]  # min and max follow whichever argument leads
    for lead, challenger in zip(_leads(node), slopes[1:], strict=True):
        slope = _choice(call("step", lead, ONE), slope, challenger)
    return slope


def _choice(test: Node, yes: Node, no: Node) -> Node:
    return yes if yes is no else call("where", test, yes, no)


def _leads(node: Call) -> list[Node]:
    """For each later argument of min or max, by how much the best of the earlier ones beats it."""
    best, leads = node.arguments[0], []
    for argument in node.arguments[1:]:
        leads.append(best - argument if node.name == "max" else argument - best)
        best = call(node.name, best, argument)
    return leads


def switches(*trees: Node) -> list[Node]:
    """Trees whose zeros include the kinks, jumps and branch points of the given ones, such as x − 1 for |x − 1|."""
    found: list[Node] = []
    for node in walk(*trees):
        match node:
            case Applied(name, arguments, given) if given.knots.size:
                found.append(given.zigzag.applied(name, arguments, False))
            case Call("abs" | "sign" | "step" | "sqrt" | "cbrt" | "atan2", arguments):
                found.append(arguments[0])
            case Call("floor" | "ceil", arguments):
                found.append(call("sin", PI * arguments[0]))
            case Call("min" | "max"):
                found += _leads(node)
            case Power(base, Number(value) | Parameter(_, value)) if value is not None and value.is_integer():
                pass
            case Power(base, _):
                found.append(base)
    return [node for node in dict.fromkeys(found) if varies(node) and not is_complex(node)]


def classical(tree: Node) -> Node:
    """The tree between its jumps: with no delta, and with each `Derivative` worked out."""
    tree = substitute(tree, dict.fromkeys(find(Delta, tree), ZERO))
    while found := find(Derivative, tree):
        tree = substitute(tree, {found[0]: differentiate(found[0].body, found[0].variable)})
    return tree


def jump(tree: Node, along: Variable | None = None) -> Node | None:
    """A part that may be discontinuous, if there is one: a step, a sign, or a sign in the guise of |g|/g."""
    nodes = walk(tree, stop=lambda node: isinstance(node, Derivative))
    divisors = set(walk(*(node.operand for node in nodes if isinstance(node, Reciprocal)), stop=_is_sum))
    for node in nodes:
        if isinstance(node, Applied):
            if _moves(node, along) and node.given.may_jump(node.orders):
                return node
        elif isinstance(node, Call):
            disguised = node.name == "abs" and (node in divisors or node.arguments[0] in divisors)
            if (disguised or node.name in JUMPING) and _moves(node.arguments[0], along):
                return node
    return None


def _moves(tree: Node, along: Variable | None) -> bool:
    return varies(tree) if along is None else any(node is along or isinstance(node, Unknown) for node in walk(tree))


def _is_sum(node: Node) -> bool:
    return isinstance(node, Sum)
