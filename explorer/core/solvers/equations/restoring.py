"""The way back: from the answer to a rewritten model in one variable to the answer to what was typed."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.core.discretise.element import numbering
from explorer.core.errors import SolveError
from explorer.core.functions.piecewise import Piecewise, derivative
from explorer.core.iterate.answer import Answer
from explorer.core.model.model import Model
from explorer.core.model.rewrites.cut_off import reached


class Restored(NamedTuple):
    """The model's scalars hold the constants found, and its domain any free end."""

    model: Model
    answer: Answer
    constant_errors: dict[str, float]


def restored(model: Model, answer: Answer) -> Restored:
    if model.way_back is None:
        return Restored(model, answer, {})
    typed = model.typed
    weights, constants = _weights(model, typed.system.unknowns), _weights(model, [p.name for p in typed.sought])
    orders = np.array([u.order for u in model.system.highest])
    values = numbering(tuple(orders.tolist())).values

    at_start = answer.function.at(answer.function.edges[:1], values)[:, 0]
    balances = _weights(model, [p.name for p in model.balances])
    if (np.abs(balances @ at_start - 1) > 1e-10 + 100 * np.abs(balances) @ answer.errors).any():
        raise SolveError(
            "There is no solution: a periodic one needs the sources to balance over a period, and they do not. Or else"
            " there is a condition too many."
        )
    found = constants @ at_start
    scalars = {
        **typed.scalars,
        **{p: z if z.imag else z.real for p, z in zip(typed.sought, found.tolist(), strict=True)},
    }
    errors = dict(zip((p.name for p in typed.sought), (np.abs(constants) @ answer.errors).tolist(), strict=True))

    held = tuple(int(orders[row != 0].min()) for row in weights)
    series = answer.function.coefficients
    rows = [
        row[row != 0] @ series[:, values[row != 0] + d]
        for row, m in zip(weights, held, strict=True)
        for d in range(m + 1)
    ]
    function, nodes = Piecewise(answer.function.edges, np.stack(rows, axis=1)), answer.nodes
    for step in reversed(model.history):
        if step.map:
            known = {**step.before.scalars, **scalars}
            function, nodes = step.map.restored(function, held, known), step.map.position(nodes, known)
    function = _completed(function, held, [u.order for u in typed.system.highest])

    sizes = (np.abs(weights) * answer.sizes).max(axis=1)
    gaps, rounding = (np.hypot.reduce(np.abs(weights) * each, axis=1) for each in (answer.gaps, answer.rounding))
    if typed.typed_ends and (shift := sum(errors.get(name, 0.0) for name in model.real)):
        # The error of a free end moves the whole solution sideways.
        slots = numbering(tuple(u.order for u in typed.system.highest))
        slopes = np.abs(function.samples(slots.values + (np.array(slots.orders) > 0))).max(axis=(0, 2))
        gaps = gaps + shift * slopes
    answer = Answer(function, nodes, sizes, gaps, rounding, answer.history)
    a, b = (typed.domain[0][side] if side in reached(model) else float(function.edges[-side]) for side in (0, 1))
    return Restored(replace(typed, scalars=scalars, domain=((a, b),)), answer, errors)


def _weights(model: Model, names: Any) -> NDArray[Any]:
    """A row for each typed name, and a column for each of the model's unknowns."""
    columns = model.system.unknowns
    weights = [[parts.get(name, 0.0) for name in columns] for parts in map(model.parts, names)]
    return np.array(weights).reshape(-1, len(columns))


def _completed(function: Piecewise, held: tuple[int, ...], wanted: list[int]) -> Piecewise:
    """With the derivatives that a helper stood in for, such as the T'' of (k T')'."""
    rows, series = [], iter(function.coefficients.swapaxes(0, 1))
    for m, order in zip(held, wanted, strict=True):
        own = [next(series) for _ in range(m + 1)]
        while len(own) <= order:
            own.append(derivative(own[-1], function.edges))
        rows += own[: order + 1]
    return replace(function, coefficients=np.stack(rows, axis=1))
