"""The way forward: from a guess for each typed unknown to one for each unknown of a rewritten model."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.checks import Array
from explorer.core.formulas.guesses import read_guess
from explorer.core.model.model import Model, WayBack

Function = Callable[..., Any]


def typed_guesses(model: Model, guess: Any, plain: Callable[[Any], Any]) -> Sequence[Function | None]:
    """One, or None, for each typed unknown. `plain` makes a callable of an earlier answer, and leaves all else."""
    typed = model.typed
    if len(getattr(guess, "unknowns", ())) > 1:
        guess = {name: guess[name] for name in guess.unknowns}
    if isinstance(guess, Mapping):
        guess = {name: plain(item) for name, item in guess.items()}
    elif isinstance(guess, list | tuple) and len(guess) <= limits.EQUATIONS:
        guess = [plain(item) for item in guess]
    return read_guess(typed.system, {scalar.name: value for scalar, value in typed.scalars.items()}, plain(guess))


def carried(model: Model, guesses: Sequence[Function | None], breaks: Array) -> tuple[list[Function | None], Array]:
    """The guesses, and the points where they may bend. A constant starts from its value; a helper has no guess."""
    history = model.history
    if not history:
        return list(guesses), breaks
    known = {name: guess for name, guess in zip(history[0].before.system.unknowns, guesses, strict=True) if guess}
    for step in history:
        scalars = step.before.scalars
        known |= {p.name: partial(_constant, scalars[p]) for p in step.before.sought}
        if step.map:
            known = {name: partial(_mapped, guess, step) for name, guess in known.items()}
            breaks = step.map.inverse(breaks, scalars)
        for name in step.parts.keys() & known.keys():
            whole = known.pop(name)
            known |= {part: partial(_share, whole, weight) for part, weight in step.parts[name].items()}
    return [known.get(name) for name in model.system.unknowns], breaks


def start_constants(model: Model) -> list[Function | None]:
    """The same where nothing is guessed: a function for each unknown that stands for a constant."""
    typed = model.history[0].before if model.way_back else model
    return carried(model, [None] * len(typed.system.unknowns), np.empty(0))[0]


def _constant(value: complex, *points: Array) -> Any:
    return np.full(np.broadcast(*points).shape, value)


def _mapped(guess: Function, step: WayBack, s: Array, *others: Array) -> Any:
    assert step.map
    return guess(step.map.position(s, step.before.scalars), *others)


def _share(guess: Function, weight: complex, *points: Array) -> Any:
    return np.real(guess(*points) / weight)
