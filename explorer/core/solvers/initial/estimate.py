"""The second pass of a march: the same steps with more nodes, with samples of the rounding errors carried along."""

from dataclasses import replace

import numpy as np

from explorer.core.checks import Array
from explorer.core.diagnose.breakdown import too_sensitive
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.element import node_counts
from explorer.core.discretise.spacing import slips
from explorer.core.errors import NoConvergence
from explorer.core.formulas.calculus import jump
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer, distance
from explorer.core.model.settings import NO_DIGIT
from explorer.core.solvers.initial.track import Track

UNDERFLOW = 1e-300  # the least error of an unknown that has had any


def estimate(coarse: Track) -> Answer:
    operator, slots, states = coarse.operator, coarse.operator.slots, len(coarse.operator.slots.states)
    fine = Track(operator, node_counts(coarse.alpha)[1], coarse.alpha, coarse.start, coarse.edges[:1])
    onward, rough = slice(None, None, 1 if coarse.edges[0] < coarse.edges[-1] else -1), coarse.function()
    at_edges = slips(operator, rough)
    # An integral hands errors on through the past itself. In a dip both passes could round to the same 0, and stay.
    shaken = operator.structure.has_memory and coarse.has_dipped()
    remembered = np.zeros(len(operator.names))
    drift, floor, noise, nodes = np.zeros((states, 2)), np.zeros((states, 1)), list[Array](), []
    for k, (piece, ends) in enumerate(zip(coarse.pieces, coarse.ends, strict=True)):
        guess = Piecewise(np.sort(coarse.edges[k : k + 2]), piece[None])
        try:
            step = fine.attempt(coarse.edges[k + 1], ends, 0.0, guess)
        except NoConvergence:
            raise too_sensitive(operator, rough, _last_trusted(coarse, fine, noise)) from None
        grid, errors = step.equations.grid, step.jacobian.rounding(step.z, 97 * k)
        units = grid.units[0, slots.states, None]
        if k and at_edges is not None:
            drift += at_edges[onward][k - 1]
        if shaken:  # the integral over the past is as large as ever, and its rounding is the same at each node
            rows = grid.equation_rows(sample := np.abs(errors[:, 0])).reshape(grid.element.count, -1)
            rows[:] = remembered = np.maximum(remembered, rows.max(axis=0))
            errors[:, 0] = sample * random_columns(1, k)[0, 0]
        errors[:states] += (drift + floor) * units
        d = step.jacobian.solve(errors)
        fine.accept(replace(step, z=step.z + d[:, 0]) if shaken else step, ends)
        drift = d[grid.n - states :] / units
        floor[drift[:, 0] != 0] = UNDERFLOW
        noise.append(np.abs(grid.values(d.T)[:, 0, slots.values]).max(axis=(0, 2)))
        nodes.append(grid.x[0])

    function, rounding = fine.function(), np.nan_to_num(noise, nan=np.inf, posinf=np.inf).max(axis=0)
    if operator.structure.switches and any(map(jump, operator.structure.equations.trees)):
        rounding *= coarse.ends.count(None)  # an error also moves each jump that the solution trips, which neither sees
    sizes = operator.shared(np.abs(function.samples()).max(axis=(0, 2)))[slots.values]
    gaps = distance(function, rough, slots.values).max(axis=0)
    if ((gaps + rounding > NO_DIGIT * sizes) & (gaps + rounding > 1e-11 * sizes.max())).any():
        raise too_sensitive(operator, rough, _last_trusted(coarse, fine, noise))
    return Answer(function, np.sort(np.concatenate(nodes)), sizes, gaps, rounding, coarse.history)


def _last_trusted(coarse: Track, fine: Track, noise: list[Array]) -> float:
    """The last edge up to which a march would keep three digits. What it finds later must not count for the size."""
    if not fine.pieces:
        return coarse.edges[0]
    edges, values = np.arange(len(fine.pieces) + 1.0), coarse.operator.slots.values
    one, other = (Piecewise(edges, np.array(track.pieces[: len(noise)])) for track in (fine, coarse))
    sizes = np.maximum.accumulate(np.abs(one.samples(values)).max(axis=2))
    errors = np.maximum.accumulate(distance(one, other, values) + noise)
    trusted = (errors <= np.maximum(NO_DIGIT / 100 * sizes, 1e-11 * sizes.max(axis=1, keepdims=True))).all(axis=1)
    return coarse.edges[np.flatnonzero(trusted).max(initial=-1) + 1]
