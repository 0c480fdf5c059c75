"""The steps of a march so far, and the next one."""

from dataclasses import dataclass, field

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.collocation import Collocation, TimeStep
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.newton import Iterate, newton, solve_linear

Step = Iterate[Collocation]


@dataclass
class Track:
    operator: Operator
    count: int  # of nodes on a step
    alpha: float
    start: Piecewise | None  # the guess for the first step
    edges: list[float]
    pieces: list[Array] = field(default_factory=list)
    ends: list[str | None] = field(default_factory=list)
    last: Array | None = None  # every slot at the end of the last step
    history: tuple[float, ...] = ()  # of Newton's method, on the step that took it longest

    def attempt(self, end: float, ends: str | None, tol: float, guess: Piecewise | None = None) -> Step:
        operator, slots = self.operator, self.operator.slots
        edges, element = np.array([self.edges[-1], end]), operator.element(self.count, self.alpha, ends)
        if self.last is None:
            first, guess = Collocation(operator, edges, element), guess or self.start
            if operator.linear or guess is None:
                return solve_linear(first)
            return newton(first, first.grid.vector(guess), tol, 30, 12)
        last = self._beyond(self.last, end) if self.edges[-1] in operator.joints else self.last
        step = TimeStep(operator, edges, element, last[slots.states], self.function)
        if operator.linear:
            return solve_linear(step, np.abs(last[None]))
        if guess is None:  # each unknown stays as it is, or on its branch if there are any
            kept = (slots.derivative == 0) | operator.structure.implicit
            guess = Piecewise(np.sort(edges), (last * kept)[None, :, None])
        z = step.grid.vector(guess)
        z[: element.states] = step.initial
        return newton(step, z, tol, 12, 3)

    def _beyond(self, last: Array, end: float) -> Array:
        """The slots on the far side of the interface that has been reached."""
        operator, x, last = self.operator, self.edges[-1], last.copy()
        states = operator.joints[x].crossed(last[operator.slots.states], 1 if end > x else -1)
        if states is None:
            raise SolveError(f"No values were found that meet the jump conditions at {operator.where(x)}.")
        last[operator.slots.states] = states
        return last

    def accept(self, step: Step, ends: str | None) -> None:
        grid = step.equations.grid
        self.edges.append(float(grid.edges[1]))
        self.pieces.append(step.function.coefficients[0])
        self.ends.append(ends)
        self.history = max(self.history, step.history, key=len)
        self.last = grid.element.at_ends[:, 1] @ grid.blocks(step.z)[0] / grid.units[0]

    def function(self) -> Piecewise:
        order = slice(None, None, 1 if self.edges[0] < self.edges[-1] else -1)
        return Piecewise(np.array(self.edges[order]), np.array(self.pieces[order]))

    def has_dipped(self) -> bool:
        """Whether an unknown has been far smaller than it was before."""
        if not self.pieces:
            return False
        sizes = np.abs(np.array(self.pieces)[:, self.operator.slots.values]).sum(axis=2)
        return bool((sizes < 1e-3 * np.maximum.accumulate(sizes)).any())
