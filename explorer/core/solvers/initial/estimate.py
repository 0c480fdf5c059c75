"""The second pass of a march: the same steps with more nodes, with samples of the rounding errors carried along."""

import numpy as np

from explorer.core.diagnose.breakdown import too_sensitive
from explorer.core.discretise.element import node_counts
from explorer.core.errors import NoConvergence
from explorer.core.formulas.calculus import jump
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer, distance
from explorer.core.solvers.initial.track import Track


def estimate(coarse: Track) -> Answer:
    operator, slots, states = coarse.operator, coarse.operator.slots, len(coarse.operator.slots.states)
    fine = Track(operator, node_counts(coarse.alpha)[1], coarse.alpha, coarse.start, coarse.edges[:1])
    drift, noise, nodes = np.zeros((states, 2)), np.zeros(len(slots.values)), []
    for k, (piece, ends) in enumerate(zip(coarse.pieces, coarse.ends, strict=True)):
        guess = Piecewise(np.sort(coarse.edges[k : k + 2]), piece[None])
        try:
            step = fine.attempt(coarse.edges[k + 1], ends, 0.0, guess)
        except NoConvergence:
            raise too_sensitive(operator, coarse.function(), coarse.edges[k]) from None
        fine.accept(step, ends)
        grid, errors = step.equations.grid, step.jacobian.rounding(step.z, 97 * k)
        units = grid.units[0, slots.states, None]
        errors[:states] += drift * units
        d = step.jacobian.solve(errors)
        drift = d[grid.n - states :] / units
        noise = np.fmax(noise, np.abs(grid.values(d.T)[:, 0, slots.values]).max(axis=(0, 2)))
        nodes.append(grid.x[0])

    function = fine.function()
    sizes = np.abs(function.samples(slots.values)).max(axis=(0, 2))
    gaps = distance(function, coarse.function(), slots.values)
    if (lost := ((gaps > 0.1 * sizes) & (sizes > 1e-11 * sizes.max())).any(axis=1)).any():
        first = (lost if coarse.edges[0] < coarse.edges[-1] else lost[::-1]).argmax()
        raise too_sensitive(operator, coarse.function(), coarse.edges[first])
    if operator.structure.switches and any(map(jump, operator.structure.equations.trees)):
        noise *= coarse.ends.count(None)  # an error also moves each jump that the solution trips, which neither sees
    return Answer(function, np.sort(np.concatenate(nodes)), sizes, gaps.max(axis=0), noise, coarse.history)
