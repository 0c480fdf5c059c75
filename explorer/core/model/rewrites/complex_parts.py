"""A complex problem becomes one for real and imaginary parts. So abs(u) and conj(u) have a true Jacobian.

An eigenproblem stays complex: in parts, it would gain the conjugate of every eigenvalue.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, reduce

from explorer.core.errors import InputError
from explorer.core.formulas.declarations import Declaration, OnBoundary
from explorer.core.formulas.printing import brief
from explorer.core.formulas.system import Interface, Relation, System
from explorer.core.formulas.tree import (
    IMAGINARY,
    ONE,
    TWO,
    ZERO,
    Call,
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
    add,
    call,
    substitute,
    walk,
)
from explorer.core.model.model import Model

Pair = tuple[Node, Node]

_ORDERED = ("step", "sign", "floor", "ceil", "min", "max", "atan2", "cbrt", "where")


def _names(name: str) -> tuple[str, str]:
    return f"real({name})", f"imag({name})"


def real_scalars(model: Model) -> Model:
    """A complex parameter becomes two real ones, so that the trees alone show what is complex."""
    found = tuple(p for p, value in model.scalars.items() if isinstance(value, complex) and p in model.system.scalars)
    if not found:
        return model
    scalars = dict(model.scalars)
    for p in found:
        scalars |= zip(map(Parameter, _names(p.name)), (scalars[p].real, scalars[p].imag), strict=True)
    return model.rewritten(_with_real_scalars(model.system, found), scalars=scalars)


@lru_cache(maxsize=64)
def _with_real_scalars(system: System, found: tuple[Parameter, ...]) -> System:
    changes: dict[Node, Node] = {p: _whole((Parameter(_names(p.name)[0]), Parameter(_names(p.name)[1]))) for p in found}
    return system.mapped(lambda tree: substitute(tree, changes))


def real_parts(model: Model) -> Model:
    system = model.system
    if system.has_eigenvalue or not (system.is_complex or (model.way_back and model.typed.is_complex)):
        return model
    parts = {name: dict(zip(_names(name), (1, 1j), strict=True)) for name in system.unknowns if name not in model.real}
    return model.rewritten(_in_parts(system, model.real), parts)


@lru_cache(maxsize=64)
def _in_parts(system: System, real: frozenset[str]) -> System:
    def both(relations: Iterable[Relation | OnBoundary]) -> tuple[Relation, ...]:
        """A relation between real things, such as abs(u(0)) = 1, gives only one."""
        sides = (zip(split(r.left, real), split(r.right, real), strict=True) for r in relations)
        return tuple(Relation(*pair) for pairs in sides for pair in pairs if pair != (ZERO, ZERO))

    declarations: list[Declaration] = []
    for said in system.declarations:
        if isinstance(said, OnBoundary):
            declarations += [OnBoundary(part.left, part.right, said.across) for part in both([said])]
    events = both(system.events)
    if len(events) > len(system.events):
        raise InputError("until must compare real numbers. Use abs, real or imag.", argument="until")
    return replace(
        system,
        equations=both(system.equations),
        conditions=both(system.conditions),
        highest=tuple(part for u in system.highest for part in split(u, real) if isinstance(part, Unknown)),
        declarations=tuple(declarations),
        interfaces=tuple(Interface(each.point, both(each.conditions)) for each in system.interfaces),
        events=events,
    )


def split(tree: Node, real: frozenset[str] = frozenset()) -> Pair:
    """The real and imaginary parts of a tree. All unknowns are complex but those named `real`."""
    pairs: dict[Node, Pair] = {}
    for node in walk(tree):
        inner = [pairs[child] for child in node.children]
        is_real = all(b is ZERO for _, b in inner)
        if node is IMAGINARY:
            pairs[node] = ZERO, ONE
        elif isinstance(node, Unknown) and is_real and node.name not in real:
            first, second = (Unknown(name, node.variables, node.orders, node.at) for name in _names(node.name))
            pairs[node] = first, second
        elif isinstance(node, Call) and node.name in ("real", "imag", "conj"):
            a, b = inner[0]
            pairs[node] = {"real": (a, ZERO), "imag": (b, ZERO), "conj": (a, -b)}[node.name]
        elif isinstance(node, Power) and is_real and (modulus := _modulus(node.base, pairs)):
            exponent = inner[1][0]  # |u|² is smooth at 0, where |u| is not
            half = Number(exponent.value / 2) if isinstance(exponent, Number) else exponent / TWO
            pairs[node] = modulus**half, ZERO
        elif is_real:
            same = node.children == tuple(a for a, _ in inner)
            pairs[node] = node if same else node.with_children([a for a, _ in inner]), ZERO
        else:
            pairs[node] = _rule(node, inner)
    return pairs[tree]


def _modulus(node: Node, pairs: dict[Node, Pair]) -> Node | None:
    """The square of abs(z), for a complex z."""
    is_abs = isinstance(node, Call) and node.name == "abs" and pairs[node.children[0]][1] is not ZERO
    return _squared(pairs[node.children[0]]) if is_abs else None


def _rule(node: Node, inner: list[Pair]) -> Pair:
    """The parts of a node from those of its children, some of which are complex."""
    a, b = z = inner[0]
    match node:
        case Sum():
            return add(*(a for a, _ in inner)), add(*(b for _, b in inner))
        case Negative():
            return -a, -b
        case Product():
            return reduce(_times, inner)
        case Reciprocal():
            return (ZERO, -(ONE / b)) if a is ZERO else (a / _squared(z), -(b / _squared(z)))
        case Power(_, Number(n)) if n in range(1, 17):
            return reduce(_times, [z] * int(n))
        case Call("exp") | Power() if isinstance(node, Call) or node.children[0] is E:
            a, b = inner[-1]
            size = ONE if a is ZERO else call("exp", a)
            return size * call("cos", b), size * call("sin", b)
        case Call("abs"):
            return call("sqrt", _squared(z)), ZERO
        case Call("where") if b is ZERO:
            return call("where", a, inner[1][0], inner[2][0]), call("where", a, inner[1][1], inner[2][1])
        case Integral(_, s, lower, upper) if inner[1][1] is inner[2][1] is ZERO:
            return ZERO if a is ZERO else Integral(a, s, lower, upper), Integral(b, s, lower, upper)
        case Power() | Call() if not (isinstance(node, Call) and node.name in _ORDERED):
            whole = node.with_children([_whole(pair) for pair in inner])
            return call("real", whole), call("imag", whole)
    raise InputError(f"{brief(node)} needs a real number, but here it is complex. Use abs, real or imag.")


def _times(one: Pair, other: Pair) -> Pair:
    (a, b), (c, d) = one, other
    return a * c - b * d, a * d + b * c


def _squared(z: Pair) -> Node:
    return add(*(part**TWO for part in z if part is not ZERO))


def _whole(z: Pair) -> Node:
    return z[0] + IMAGINARY * z[1]
