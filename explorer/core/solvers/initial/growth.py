"""How much a step of a march must amplify small perturbations.

A step that is too long damps them instead. Its tails do not show that while the solution itself is small, so that a
solution which dips below the tolerance would never recover, at either resolution.
"""

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.element import Slots, numbering
from explorer.core.discretise.meshing.layers import characteristic_roots
from explorer.core.solvers.initial.track import Step

GROWTH = 6.0  # e-foldings a step
RADIANS = 2.5  # of a growing oscillation, which are as hard to follow as one e-folding


def growth(step: Step) -> float:
    """The e-foldings of the fastest-growing perturbation, over those parts of the step where one grows."""
    operator, grid = step.equations.operator, step.equations.grid
    if operator.branch_power:
        return max(_growth_of_response(step), 0.0)
    slots, partials = _with_memory(step) if operator.structure.has_memory else (grid.slots, step.jacobian.partials[0])
    every = slice(None, None, 1 + len(slots.states) // 8)  # the roots of a large system are costly
    roots = characteristic_roots(slots, partials[every]) * grid.h[0]
    if not roots.real.max() > 0:
        return 0.0
    grows = roots.real * operator.length > 2 * abs(grid.h[0])
    rates = np.maximum(roots.real, grows * np.abs(roots.imag) / RADIANS).max(axis=1)
    if operator.structure.leading_varies and np.ptp(np.sign(np.linalg.det(partials[:, :, slots.tops]))) == 2:
        # Across a singular point the polynomial picks the smooth solution, unless the nodes make its matrix singular.
        regular = (step.noise <= 1e-12 * step.peaks.max())[grid.slots.values].all()
        return 2 * float(np.median(rates)) if regular else np.inf
    distances, weights = 1 + grid.element.nodes[every], grid.element.weights[every]
    first, second = rates[:2] * distances[:2]
    if first > 0.9 * second > 0:  # from a singular start, a power of the distance looks alike on any step
        rates = np.maximum(rates - first / distances, 0)
    return 2 * float(np.abs(weights) @ rates / np.abs(weights).sum())


def _growth_of_response(step: Step) -> float:
    """From the response to a constant source, on the two halves of the step. A singular kernel has no roots to tell."""
    grid = step.equations.grid
    source = np.zeros(grid.n)
    grid.equation_rows(source)[:] = 1
    sizes = np.abs(grid.values(step.jacobian.solve(source[:, None])[:, 0])[0, grid.slots.values]) + 1e-290
    # The response starts as a power, whose degree is about the order.
    return 2 * float(np.log(sizes.max() / sizes[:, : sizes.shape[1] // 2].max()) - np.log(2) * max(grid.slots.orders))


def _with_memory(step: Step) -> tuple[Slots, Array]:
    """The slots and partials with one more slot for each unknown: its integral, times the kernel at s = x."""
    grid, element = step.equations.grid, step.equations.grid.element
    slots, wider = grid.slots, numbering(tuple(m + 1 for m in grid.slots.orders))
    ones = np.zeros((grid.n, len(slots.orders)))  # for each unknown, the z in which it is 1 and the others 0
    ones[: element.size] = element.slot_of_column[:, None] == slots.values
    integrals = (step.jacobian.matrix.memory[0] @ ones).reshape(element.count, len(slots.orders), -1)
    partials = np.empty((element.count, len(slots.orders), len(wider.pairs)))
    partials[:, :, wider.values] = np.gradient(integrals, element.nodes, axis=0) / grid.h[0]
    partials[:, :, wider.derivative > 0] = step.jacobian.partials[0]
    return wider, partials
