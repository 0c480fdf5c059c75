"""The tree that typed text becomes, and the ways to build, walk and rewrite it.

Equal trees are one object, so comparing and hashing cost nothing, and a part that occurs twice is stored,
evaluated and differentiated once. Nothing here recurses: a derivative may be far deeper than typed text.
"""

import math
import threading
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, dataclass_transform
from weakref import WeakValueDictionary

T = TypeVar("T")

_alive: WeakValueDictionary[tuple[Any, ...], "Node"] = WeakValueDictionary()
_lock = threading.RLock()


@dataclass_transform(frozen_default=True, eq_default=False)
class _Shared(type):
    """Makes each kind of node a frozen dataclass, whose constructor returns the equal node if there is one."""

    def __init__(cls, *definition: Any) -> None:
        super().__init__(*definition)
        dataclass(frozen=True, eq=False)(cls)  # type: ignore[arg-type]

    def __call__(cls, *fields: Any, **named: Any) -> Any:
        node = None if named else _alive.get((cls, *fields))
        if node is None:
            node = super().__call__(*fields, **named)
            with _lock:
                node = _alive.setdefault((cls, *vars(node).values()), node)
        return node


class Node(metaclass=_Shared):
    """Any part of a formula."""

    @property
    def children(self) -> tuple["Node", ...]:
        return ()

    def with_children(self, children: Sequence["Node"]) -> "Node":
        return type(self)(*children) if children else self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(vars(self).values())

    def __add__(self, other: "Node") -> "Node":
        return add(self, other)

    def __sub__(self, other: "Node") -> "Node":
        return subtract(self, other)

    def __neg__(self) -> "Node":
        return negate(self)

    def __mul__(self, other: "Node") -> "Node":
        return multiply(self, other)

    def __truediv__(self, other: "Node") -> "Node":
        return divide(self, other)

    def __pow__(self, other: "Node") -> "Node":
        return ONE if other is ZERO else self if other is ONE else Power(self, other)


class Number(Node):
    value: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(self.value) + 0.0)  # 1 and 1.0, or 0.0 and -0.0, are one node


class Variable(Node):
    """An independent variable, or the variable of an integral."""

    name: str


class Parameter(Node):
    """A name for a number. One with no value, as all are in equations, is an input at run time."""

    name: str
    value: float | None = None


class Eigenvalue(Parameter):
    """A parameter whose value is sought."""


class Infinity(Parameter):
    """The far end of an infinite interval. It stands only as a place, or as the limit of an integral."""


class Unknown(Node):
    """A derivative of an unknown function, with an order in each of its variables. It may be taken `at` a point."""

    name: str
    variables: tuple[Variable, ...]
    orders: tuple[int, ...]
    at: tuple[Node, ...] = ()

    @property
    def order(self) -> int:
        return sum(self.orders)

    @property
    def by(self) -> tuple[Variable, ...]:
        """The variable of each differentiation: x, x and t for u_xxt."""
        return tuple(x for x, order in zip(self.variables, self.orders, strict=True) for _ in range(order))

    @property
    def point(self) -> tuple[Node, ...]:
        return self.at or self.variables

    @property
    def children(self) -> tuple[Node, ...]:
        return self.at

    def with_children(self, children: Sequence[Node]) -> "Unknown":
        """The same derivative at another point. u(x) is u itself."""
        point = tuple(children)
        return Unknown(self.name, self.variables, self.orders, () if point == self.variables else point)

    def derivative(self, axis: int = 0, times: int = 1) -> "Unknown":
        orders = tuple(order + times * (k == axis) for k, order in enumerate(self.orders))
        return Unknown(self.name, self.variables, orders, self.at)


class Sum(Node):
    """Two or more terms, added from left to right. `a - b` is `Sum((a, Negative(b)))`."""

    terms: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.terms

    def with_children(self, children: Sequence[Node]) -> Node:
        return add(*children)


class Negative(Node):
    operand: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.operand,)

    def with_children(self, children: Sequence[Node]) -> Node:
        return negate(*children)


class Product(Node):
    """Two or more factors, multiplied from left to right. `a / b` is `Product((a, Reciprocal(b)))`."""

    factors: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.factors

    def with_children(self, children: Sequence[Node]) -> Node:
        return multiply(*children)


class Reciprocal(Node):
    operand: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


class Power(Node):
    base: Node
    exponent: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.base, self.exponent


class Call(Node):
    """One of `functions.FUNCTIONS`, applied to its arguments."""

    name: str
    arguments: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.arguments

    def with_children(self, children: Sequence[Node]) -> Node:
        return Call(self.name, tuple(children))


class Applied(Call):
    """A parameter that is a function, or a derivative of one, which its name then shows: k(T) or k'(T)."""

    given: Any
    orders: tuple[int, ...]
    is_strict: bool  # whether a point outside its range is an error at once

    @property
    def stem(self) -> str:
        return self.name.partition("'")[0]

    def with_children(self, children: Sequence[Node]) -> Node:
        return Applied(self.name, tuple(children), self.given, self.orders, self.is_strict)

    def derivative(self, axis: int) -> "Applied":
        orders = tuple(order + (k == axis) for k, order in enumerate(self.orders))
        return Applied(self.name + "'", self.arguments, self.given, orders, self.is_strict)


class Integral(Node):
    body: Node
    variable: Variable
    lower: Node
    upper: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.body, self.lower, self.upper

    def with_children(self, children: Sequence[Node]) -> Node:
        body, lower, upper = children
        return Integral(body, self.variable, lower, upper)


class Derivative(Node):
    """That of something that may jump, such as the flux k u'. The product rule would lose the jump."""

    body: Node
    variable: Variable

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.body,)

    def with_children(self, children: Sequence[Node]) -> Node:
        return Derivative(children[0], self.variable)


class Caputo(Node):
    """Caputo's derivative of a constant order, from the start of the interval."""

    body: Node
    order: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.body, self.order


class Delta(Node):
    """Dirac's delta. Its value is 0, as it is everywhere but at the zero of its argument."""

    argument: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.argument,)


class Side(Node):
    """Just above a point if the sign is 1, and just below it if that is −1."""

    point: Node
    sign: int

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.point,)

    def with_children(self, children: Sequence[Node]) -> Node:
        return Side(children[0], self.sign)


class Imaginary(Node):
    """The imaginary unit."""


IMAGINARY = Imaginary()
ZERO, ONE, TWO = Number(0), Number(1), Number(2)
PI, E = Parameter("pi", math.pi), Parameter("e", math.e)
EIGENVALUE, INFINITY = Eigenvalue("lambda"), Infinity("inf")


def add(*terms: Node) -> Node:
    """The sum, without its zeros."""
    kept = tuple(term for term in terms if term is not ZERO)
    return Sum(kept) if len(kept) > 1 else kept[0] if kept else ZERO


def negate(node: Node) -> Node:
    if isinstance(node, Number):
        return Number(-node.value)
    return node.operand if isinstance(node, Negative) else Negative(node)


def subtract(left: Node, right: Node) -> Node:
    return add(left, negate(right))


def multiply(*factors: Node) -> Node:
    """The product, without its ones; zero if a factor is."""
    if ZERO in factors:
        return ZERO
    kept = tuple(factor for factor in factors if factor is not ONE)
    if not kept or isinstance(kept[0], Reciprocal):
        kept = (ONE, *kept)
    return Product(kept) if len(kept) > 1 else kept[0]


def divide(top: Node, bottom: Node) -> Node:
    return top if bottom is ONE else multiply(top, Reciprocal(bottom))


def call(name: str, *arguments: Node) -> Node:
    return Call(name, arguments)


def walk(*trees: Node, stop: Callable[[Node], bool] | None = None) -> list[Node]:
    """Each distinct node once, children before parents, left to right. Nodes where `stop` holds are not entered."""
    order: dict[Any, None] = {}
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(trees))]
    while stack:
        for node in stack[-1][1]:
            if node not in order:
                children = node.children
                if children and not (stop and stop(node)):
                    stack.append((node, iter(children)))
                    break
                order[node] = None
        else:
            order[stack.pop()[0]] = None
    return list(order)[:-1]


def find(kind: type[T], *trees: Node, inside_integrals: bool = True) -> list[T]:
    """The distinct nodes of one kind, in the order typed."""
    stop = None if inside_integrals else lambda node: isinstance(node, Integral)
    return [node for node in walk(*trees, stop=stop) if isinstance(node, kind)]


def depends(tree: Node, on: Container[Node]) -> bool:
    """Whether one of the nodes `on` occurs in the tree. (`u` does not contain its variable, but `u(s)` contains s.)"""
    return any(node in on for node in walk(tree))


def varies(tree: Node) -> bool:
    """Whether the tree holds a variable or an unknown."""
    return any(isinstance(node, Variable | Unknown) for node in walk(tree))


def is_complex(tree: Node) -> bool:
    """Whether the tree's value may be complex while its unknowns and parameters are real."""
    return IMAGINARY in walk(tree, stop=lambda node: isinstance(node, Call) and node.name in ("abs", "real", "imag"))


def at_point(tree: Node, variable: Variable, point: Node) -> Node:
    """The tree where one variable has a fixed value, in the unknowns too."""
    moved: dict[Node, Node] = {
        u: u.with_children([substitute(place, {variable: point}) for place in u.point]) for u in find(Unknown, tree)
    }
    return substitute(tree, {variable: point, **moved})


def substitute(tree: Node, replacements: Mapping[Any, Node]) -> Node:
    """The tree with some nodes replaced, all at once. Zeros and ones that this brings in are simplified away."""
    new = dict(replacements)
    for node in walk(tree, stop=replacements.__contains__):
        if node not in new:
            children = tuple(new[child] for child in node.children)
            new[node] = node if children == node.children else node.with_children(children)
    return new[tree]


def bind(tree: Node, scalars: Mapping[Parameter, float]) -> Node:
    """The tree with values in its parameters."""
    return substitute(tree, {scalar: Parameter(scalar.name, value) for scalar, value in scalars.items()})


def scalars_in(*trees: Node) -> list[Parameter]:
    """The parameters that are inputs at run time."""
    return [node for node in find(Parameter, *trees) if node.value is None]


def extent(tree: Node) -> int:
    """The number of nodes that writing the tree out would take, with shared parts counted each time."""
    sizes: dict[Node, int] = {}
    for node in walk(tree):
        sizes[node] = 1 + sum(sizes[child] for child in node.children)
    return sizes[tree]
