"""Where Newton's method starts: the user's guess, or the lowest polynomial that meets the conditions."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.element import COARSE, Element
from explorer.core.discretise.operator import Operator
from explorer.core.errors import InputError
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.fit import even_probes, fit
from explorer.core.functions.piecewise import Piecewise, derivative, merged
from explorer.core.model.guessing import carried, start_constants, typed_guesses
from explorer.core.model.model import Model

Guesses = Sequence[Callable[[Array], Array] | None]


class Guess(NamedTuple):
    functions: Guesses  # one, or None, for each unknown
    edges: Array  # the breaks of any earlier solution among them


def guessed(model: Model, guess: Any) -> Guess:
    """The guess, which is given for the problem as typed."""
    if guess is None:
        return Guess(start_constants(model), np.empty(0))
    breaks = [np.empty(0)]

    def plain(item: Any) -> Any:
        if not isinstance(item, Approximation):
            return item
        breaks.append(item.breaks)
        return lambda x: item(np.clip(x, *item.domain))

    return Guess(*carried(model, typed_guesses(model, guess, plain), np.concatenate(breaks)))


def starts(operator: Operator, guess: Guess) -> Iterator[Piecewise]:
    """The starts to try in turn. Zero is a poor one for log(u), 1/u or a periodic u³, so others follow it."""
    guesses, edges = guess
    if all(guesses):
        yield _fitted(operator, guesses, edges)
        return
    seen: list[Array] = []
    for polynomial in _polynomials(operator):
        if not any(np.allclose(polynomial.coefficients, other, rtol=1e-9, atol=0) for other in seen):
            seen.append(polynomial.coefficients)
            defaults = [lambda x, slot=int(slot), p=polynomial: p.at(x, slot) for slot in operator.slots.values]
            mixed = [guess or default for guess, default in zip(guesses, defaults, strict=True)]
            yield _fitted(operator, mixed, edges) if any(guesses) else polynomial


def _polynomials(operator: Operator) -> Iterator[Piecewise]:
    first = _lowest_polynomial(operator, 0, 0)
    yield first
    # Conditions on slopes can make that one huge where the solution is small. Newton's first step meets them anyway.
    yield Piecewise(first.edges, np.zeros_like(first.coefficients))
    for level, bump in (1, 0), (1, 1), (-1, 0), (-1, -1):
        yield _lowest_polynomial(operator, level, bump)


def _fitted(operator: Operator, guesses: Guesses, edges: Array) -> Piecewise:
    def values(x: Array) -> Array:
        return np.array([np.reshape(guess(x.ravel()), x.shape) for guess in guesses if guess], dtype=float)

    edges, probes = merged(np.array(operator.domain), edges), even_probes(operator.domain)
    fitted = fit(values, edges, probes, 1e-7, mean=True, sketch=True, terms=COARSE).function
    edges, series = fitted.edges, fitted.coefficients.swapaxes(0, 1)
    if not np.isfinite(series).all():
        raise InputError("guess must be finite and real on the whole domain.", argument="guess")
    series[np.abs(series) < 1e-14 * np.abs(series).max(axis=2, keepdims=True)] = 0  # noise, which derivatives amplify
    slots: list[Array] = []
    for k, d in operator.slots.pairs:
        slots.append(derivative(slots[-1], edges) if d else series[k])
    return Piecewise(edges, np.stack(slots, axis=1))


def _lowest_polynomial(operator: Operator, level: float, bump: float) -> Piecewise:
    """level − bump · t², corrected by the lowest powers of t + 1 that can meet the conditions.

    Constants to find keep their starts.
    """
    equations = Collocation(operator, np.array(operator.domain), operator.element(COARSE, 0.5))
    grid, element, (a, b) = equations.grid, equations.grid.element, operator.domain
    z, held = np.zeros(grid.n), start_constants(operator.model)
    if level or any(held):
        base = [own or (lambda x: level - bump * ((2 * x - a - b) / (b - a)) ** 2) for own in held]
        z = grid.vector(_fitted(operator, base, grid.edges))

    basis, best, least = _powers(element), z, np.inf
    if any(held):
        free = np.array([own is None for own in held])[element.slots.unknown[element.slot_of_column]]
        basis = basis[:, basis[: element.size][free].any(axis=0)]
    for _ in range(0 if not element.states else 30):
        r, rows = equations.conditions(z)
        G = rows @ basis
        if not np.isfinite(G.sum() + r.sum()):
            break
        sizes = np.abs(G).max(axis=1) + 1e-300
        G, r = G / sizes[:, None], r / sizes
        if np.abs(r).max() < least:
            best, least = z, np.abs(r).max()
        if least <= 1e-10 * np.abs(z).max():
            break
        kept = _independent(G)
        if not kept:
            break
        z = z - basis[:, kept] @ np.linalg.lstsq(G[:, kept], r)[0]
    return grid.piecewise(best)


@lru_cache(maxsize=8)
def _powers(element: Element) -> Array:
    """The vector of each power of t + 1 in each unknown, as columns, the lowest first."""
    slots, unit = element.slots, np.eye(element.size + element.states)
    powers = [(slots.derivative[slot], unit[j]) for j, slot in enumerate(slots.states)]
    for k, m in enumerate(slots.orders):
        nodal = unit[element.states + k * element.count :][: element.count]
        powers += [(m + extra, (1 + element.nodes) ** extra @ nodal) for extra in range(2)]
    return np.array([column for _, column in sorted(powers, key=lambda power: power[0])]).T


def _independent(G: Array) -> list[int]:
    """The first columns that span them all."""
    kept, rest = [], G.copy()
    for j in range(G.shape[1]):
        if (length := np.linalg.norm(rest[:, j])) > 1e-8:
            kept.append(j)
            if len(kept) == len(G):
                break
            rest -= np.outer(rest[:, j], rest[:, j] @ rest) / length**2
    return kept
