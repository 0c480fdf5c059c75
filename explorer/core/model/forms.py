"""Trees made ready for numbers: their values and their partial derivatives."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from explorer.core.formulas.calculus import gradient
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.shape import costs, is_leaf
from explorer.core.formulas.tree import ZERO, Node, Variable, scalars_in, walk

Known = Mapping[Any, Any]  # the values of some nodes


class Form:
    """Some trees as functions of their variables, leaves and scalars, compiled together with ∂tree/∂leaf.

    Call it with NumPy's warnings silenced.
    """

    def __init__(self, trees: Sequence[Node], variables: Sequence[Variable] = ()) -> None:
        self.trees, self.variables = tuple(trees), tuple(variables)
        gradients = [gradient(walk(tree, stop=is_leaf)) for tree in trees]
        partials = {(row, leaf): partial for row, slopes in enumerate(gradients) for leaf, partial in slopes.items()}
        self.leaves = list(dict.fromkeys(leaf for _, leaf in partials))
        self.entries = [entry for entry, partial in partials.items() if partial is not ZERO]
        self.partials = [partials[entry] for entry in self.entries]
        self.inputs = [*self.variables, *self.leaves, *scalars_in(*trees)]
        outputs = [*trees, *self.partials]
        self._program = Program(outputs, self.inputs)
        self._costs = costs(self._program, outputs)

    def cost(self, points: int) -> float:
        return self._costs[0] + self._costs[1] * points

    def __call__(self, known: Known) -> tuple[list[Any], list[Any]]:
        """The value of each tree, and the partial derivative for each of `entries`."""
        outputs = self.outputs(known)
        return outputs[: len(self.trees)], outputs[len(self.trees) :]

    def outputs(self, known: Known) -> list[Any]:
        """The same, in one list."""
        return self._program.run(map(known.__getitem__, self.inputs))

    def values(self, known: Known) -> list[Any]:
        """The value of each tree alone."""
        return self._values.run(map(known.__getitem__, self.inputs))

    @cached_property
    def _values(self) -> Program:
        return Program(self.trees, self.inputs) if len(self.partials) else self._program
