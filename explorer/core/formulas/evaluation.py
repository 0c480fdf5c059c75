"""Evaluating trees on arrays."""

import math
import operator
from collections.abc import Callable, Container, Generator, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from explorer.core.errors import InputError
from explorer.core.formulas.functions import function_of
from explorer.core.formulas.printing import brief
from explorer.core.formulas.removable.extrapolation import Limit
from explorer.core.formulas.removable.parts import Part, find_parts
from explorer.core.formulas.tree import (
    IMAGINARY,
    TWO,
    Call,
    Delta,
    E,
    Imaginary,
    Negative,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Reciprocal,
    Side,
    Sum,
    Variable,
)

Operation = Callable[..., Any]


class Program:
    """Trees compiled to a list of NumPy operations. Shared parts are computed once, and constant parts in advance.

    `inputs` are the nodes, of any kind, whose values the caller supplies. A call returns one value a tree, not
    broadcast: a constant tree gives a scalar, and a tree that is an input gives that very array. At and beside a
    removable singularity, as that of sin(x)/x, the value is the limit, unless the program is `literal`.

    >>> from explorer.core.formulas.tree import Variable
    >>> x = Variable("x")
    >>> Program([x * x + TWO], [x])(np.array([1.0, 2.0]))
    [array([3., 6.])]
    """

    def __init__(self, trees: Sequence[Node], inputs: Sequence[Node], literal: bool = False) -> None:
        self._inputs = len(inputs)
        self._slots: list[Any] = [None] * len(inputs)  # the constants, with None for what a call fills in
        self._steps: list[tuple[Operation, tuple[int, ...], int, list[int]]] = []
        placed = {node: slot for slot, node in enumerate(inputs)}
        has_variable = any(type(node) is Variable for node in inputs)
        self._parts = find_parts(trees, placed) if has_variable and not literal else {}
        with np.errstate(all="ignore"):
            self._outputs = [self._place(tree, placed) for tree in trees]
        # Drop each array after its last use, so that a long formula needs no more memory than a short one.
        needed = set(self._outputs)
        for _, arguments, _, finished in reversed(self._steps):
            finished += [slot for slot in arguments if slot not in needed]
            needed.update(arguments)

    def __len__(self) -> int:
        return len(self._steps)

    def __call__(self, *values: Any) -> list[Any]:
        if len(values) != self._inputs:
            raise TypeError(f"The program takes {self._inputs} values, not {len(values)}.")
        with np.errstate(all="ignore"):
            return self.run(values)

    def run(self, values: Iterable[Any]) -> list[Any]:
        """The same, for a caller that has silenced NumPy's warnings already."""
        slots = self._slots.copy()
        # Python's own floats would raise on division by zero.
        slots[: self._inputs] = [np.float64(value) if type(value) in (int, float) else value for value in values]
        take = slots.__getitem__
        for operation, arguments, target, finished in self._steps:
            slots[target] = operation(*map(take, arguments))
            for slot in finished:
                slots[slot] = None
        return [slots[slot] for slot in self._outputs]

    def _place(self, tree: Node, placed: dict[Node, int]) -> int:
        """The slot of a tree's value. This is a recursion on `_compile`, with a stack of its own."""
        stack = [] if tree in placed else [(tree, self._compile(tree))]
        slot: Any = None
        while stack:
            node, compiling = stack[-1]
            try:
                child = compiling.send(slot)
            except StopIteration as done:
                slot = placed[node] = done.value
                stack.pop()
            else:
                slot = placed.get(child)
                if slot is None:
                    stack.append((child, self._compile(child)))
        return placed[tree]

    def _compile(self, node: Node) -> Generator[Node, int, int]:
        """Yields each child that it needs, is sent that child's slot, and returns the node's slot."""
        found = self._parts.pop(node, None)  # taken out, since the part's loss may hold the part itself
        return self._with_limit(*found) if found else self._literally(node)

    def _with_limit(self, part: Part, factors: Sequence[Node]) -> Generator[Node, int, int]:
        arguments = [(yield from self._literally(part.tree))]
        for child in (part.loss, *part.inputs):
            arguments.append((yield child))
        slot = self._emit(Limit(part, partial(Program, literal=True)), *arguments)
        for factor in factors:
            slot = self._emit(operator.mul, slot, (yield factor))
        return slot

    def _literally(self, node: Node) -> Generator[Node, int, int]:
        if isinstance(node, Number | Parameter) and node.value is not None:
            self._slots.append(np.float64(node.value))
            return len(self._slots) - 1
        if isinstance(node, Imaginary | Delta):
            self._slots.append(np.complex128(1j) if node is IMAGINARY else np.float64(0))
            return len(self._slots) - 1
        if isinstance(node, Sum) and (exact := _without_cancellation(node)):
            return (yield exact)
        if isinstance(node, Sum | Product):
            inverse, join, undo = _CHAINS[type(node)]
            first, *rest = node.children
            slot = yield first
            for child in rest:
                if isinstance(child, inverse):
                    slot = self._emit(undo, slot, (yield child.children[0]))
                else:
                    slot = self._emit(join, slot, (yield child))
            return slot
        operation, children = _operation(node)
        arguments = []
        for child in children:
            arguments.append((yield child))
        return self._emit(operation, *arguments)

    def _emit(self, operation: Operation, *arguments: int) -> int:
        known = [self._slots[slot] for slot in arguments]
        if any(value is None for value in known):
            self._steps.append((operation, arguments, len(self._slots), []))
            self._slots.append(None)
        else:
            self._slots.append(operation(*known))
        return len(self._slots) - 1


_CHAINS: dict[type, tuple[type[Node], Operation, Operation]] = {
    Sum: (Negative, operator.add, operator.sub),
    Product: (Reciprocal, operator.mul, operator.truediv),
}


def _without_cancellation(node: Sum) -> Node | None:
    """exp(z) − 1 and 1 − exp(z), which would be 0 for a small z and so put a pole beside the true one."""
    match node.terms:
        case Call("exp", (z,)), Number(-1):
            return Call("expm1", (z,))
        case Number(1), Negative(Call("exp", (z,))):
            return Negative(Call("expm1", (z,)))
    return None


def _operation(node: Node) -> tuple[Operation, tuple[Node, ...]]:
    if isinstance(node, Call):
        return function_of(node).compute, node.arguments
    if isinstance(node, Negative):
        return operator.neg, node.children
    if isinstance(node, Reciprocal):
        return np.reciprocal, node.children
    if isinstance(node, Side):  # far enough to outlast the rounding in a test such as x/L < 0.3
        return lambda x: x + node.sign * (2e-15 * np.abs(x) + 1e-60), node.children
    if not isinstance(node, Power):
        raise InputError(f"{brief(node)} has no value here.")
    if node.base is E:  # the rounding of e itself would grow with the exponent
        return np.exp, (node.exponent,)
    return (np.square, (node.base,)) if node.exponent is TWO else (np.power, node.children)


def evaluate(tree: Node, values: Mapping[Any, Any] | None = None) -> Any:
    """The value of one tree, given the values of its variables and unknowns."""
    if isinstance(tree, Number):
        return np.float64(tree.value)
    values = values or {}
    if tree in values:
        return values[tree]
    return Program([tree], list(values))(*values.values())[0]


def constant_parts(trees: Sequence[Node], nodes: Sequence[Node], scalars: Container[Node] = ()) -> list[Node]:
    """The largest parts that are worked out from numbers and the `scalars` alone. `nodes` is `walk(*trees)`."""
    constants: set[Node] = set()
    largest = list(trees)
    for node in nodes:
        children = node.children
        if isinstance(node, Number | Parameter):
            if node.value is not None or node in scalars:
                constants.add(node)
        elif isinstance(node, Sum | Product | Negative | Reciprocal | Power | Call) and constants.issuperset(children):
            constants.add(node)
        else:
            largest += children
    return [node for node in largest if node in constants and node.children]


def require_finite(argument: str, parts: Sequence[Node], values: Sequence[Any]) -> None:
    """Refuse a constant part such as 9^9^9^9 or x/0. Overflow within one, as in 1/cosh(1000), is allowed."""
    for part, value in zip(parts, values, strict=True):
        if not math.isfinite(value):
            raise InputError(f"In {argument}, {brief(part)} is not a finite real number.", argument=argument)
