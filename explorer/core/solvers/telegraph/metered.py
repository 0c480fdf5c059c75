"""The bound on the work of sampling a formula, which may be long and is wanted at millions of points."""

from collections.abc import Sequence

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas import as_function
from explorer.core.formulas.tree import Node, Variable, walk
from explorer.core.progress import checkpoint

_STEP = 5 * 10**7  # operations between two chances to cancel


class Metered:
    """A checked function of arrays that counts its operations. A callable's cost is unknown, and is not counted."""

    def __init__(self, name: str, value: object, variables: Sequence[str]) -> None:
        self._function = as_function(name, value, variables)
        self.formula = self._function.formula
        # On a grid, a part in x alone or in t alone costs next to nothing.
        held: dict[Node, set[Node]] = {}
        for node in walk(self.formula.tree) if self.formula else ():
            held[node] = {node} if isinstance(node, Variable) else set().union(*map(held.__getitem__, node.children))
        self._cost = sum(len(node.children) for node, names in held.items() if len(names) == len(variables))
        self._spent = 0

    def __call__(self, *points: Array) -> Array:
        """The values at a vector of points, or on the grid of a column and a vector."""
        grid = np.broadcast(*points)
        work = self._cost * grid.size
        self._spent += work
        if self._spent > limits.TELEGRAPH_OPERATIONS:
            name, most = self._function.name, limits.TELEGRAPH_OPERATIONS
            message = f"Sampling {name} takes over {most:.0e} operations. Shorten the formula, or the time."
            raise InputError(message, argument=name)
        if work <= _STEP:
            return self._function(*points)
        values, step = np.empty(grid.shape), max(1, _STEP * grid.shape[0] // work)
        for start in range(0, len(values), step):
            checkpoint()
            rows = slice(start, start + step)
            values[rows] = self._function(*(part[rows] if part.ndim == grid.ndim else part for part in points))
        return values
