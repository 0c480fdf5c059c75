"""Where to look at a function, so that no narrow pulse is stepped over."""

from typing import NamedTuple

import numpy as np

from explorer.core.checks import EPS, Array
from explorer.core.formulas import Formula
from explorer.core.formulas.calculus import differentiate, switches
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.tree import Call, Node, Sum, Variable, walk

_MOST = 1024  # zeros that are refined
_SCAN = np.linspace(0, 1, 4097)
_SECTIONS = np.linspace(0, 1, 65)
_OFFSETS = np.outer([-1, 1], 8.0 ** -np.arange(3, 17)).ravel()


class Landmarks(NamedTuple):
    breaks: Array  # possible kinks and jumps
    probes: Array  # points at every scale round each possible pulse


def landmarks(formula: Formula | None, name: str, extent: float) -> Landmarks:
    """What a formula's parts in the one variable `name` tell about it on [0, extent]. A callable tells nothing.

    However narrow a pulse is, it sits where some smooth part of its formula vanishes or turns: exp(-(x - c)²/w) at
    the zero of x - c, and exp(k cos x) where the derivative of k cos x is zero.
    """
    if formula is None:
        return Landmarks(np.empty(0), np.empty(0))
    variable = Variable(name)
    parts = dict.fromkeys(node for node, held in variables_held(formula.tree).items() if held == {variable})
    kinks = [part for part in switches(formula.tree) if part in parts]
    calls = [part for part in parts if isinstance(part, Call)]
    others: list[Node] = [part for part in parts if isinstance(part, Sum | Call)]
    others += [differentiate(part, variable) for call in calls for part in call.arguments]
    trees = list(dict.fromkeys(kinks + others))
    which, zeros = _zeros(trees, variable, extent) if trees else (np.empty(0), np.empty(0))
    probes = (np.unique(np.append(zeros, [0, extent]))[:, None] + extent * _OFFSETS).ravel()
    return Landmarks(np.unique(zeros[which < len(set(kinks))]), np.sort(probes[(probes > 0) & (probes < extent)]))


def first_edges(breaks: Array, extent: float, most: int) -> Array:
    """Panel edges at the breaks, without those that only rounding tells apart."""
    breaks = np.unique(breaks)
    apart = (np.diff(breaks, prepend=0) > 256 * EPS * breaks) & (breaks < extent * (1 - 256 * EPS))
    return np.concatenate([[0], breaks[apart][: most // 2], [extent]])


def variables_held(tree: Node) -> dict[Node, frozenset[Node]]:
    """Each part of a tree, in order, with the variables in it."""
    held: dict[Node, frozenset[Node]] = {}
    for node in walk(tree):
        own = [node] if isinstance(node, Variable) else []
        held[node] = frozenset(own).union(*(held[child] for child in node.children))
    return held


def _zeros(trees: list[Node], variable: Variable, extent: float) -> tuple[Array, Array]:
    """Where the trees change sign: the index of a tree, and the point, to rounding."""
    scan = extent * _SCAN
    which: list[int] = []
    cells: list[int] = []
    for k, values in enumerate(Program(trees, [variable])(scan)):
        if np.ndim(values):
            signs = np.sign(values)
            found = np.flatnonzero((signs[:-1] * signs[1:] <= 0) & (signs[:-1] != 0))[: _MOST - len(cells)]
            which += [k] * len(found)
            cells += found.tolist()
    index = np.array(which, int)
    a, b = scan[cells], scan[1:][cells]
    for k in np.unique(index):
        program, mine = Program([trees[k]], [variable]), index == k
        low, high, rows = a[mine], b[mine], np.arange(mine.sum())
        for _ in range(9):  # 64⁹ is beyond rounding
            x = low[:, None] + (high - low)[:, None] * _SECTIONS
            signs = np.sign(program(x)[0])
            signs[:, -1] = 0
            crossed = np.maximum(np.argmax(signs != signs[:, :1], axis=1), 1)
            low, high = x[rows, crossed - 1], x[rows, crossed]
        b[mine] = high
    return index, b
