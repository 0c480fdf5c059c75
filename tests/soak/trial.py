"""One manufactured problem, and the verdict on its answer.

Each file in `classes/` lists its `GENERATORS`. A generator takes a seeded `numpy.random.Generator` and gives a `Trial`,
and its name is that of its class of problems.
"""

import importlib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from explorer.core import SolveError
from explorer.core.errors import collect_warnings

VERDICTS = RIGHT, WARNED, REFUSED, WRONG = "right", "warned", "refused", "silently wrong"


class Trial(NamedTuple):
    call: partial  # of the solver
    gaps: Callable[[Any], Iterable[tuple[float, float, float]]]  # of each part of the answer: error, size and estimate
    tol: float = 1e-12  # that the call asks for


def generators():
    files = sorted((Path(__file__).parent / "classes").glob("*.py"))
    modules = [importlib.import_module(f"tests.soak.classes.{file.stem}") for file in files]
    return {generator.__name__: generator for module in modules for generator in module.GENERATORS}


def verdict(generator, seed):
    """One of `VERDICTS`, and why. A warning does not excuse an error that is far above its estimate."""
    trial = generator(np.random.default_rng(seed))
    try:
        with collect_warnings() as warned:
            answer = trial.call()
    except SolveError as error:
        return REFUSED, str(error)
    for error, size, estimate in trial.gaps(answer):
        if not (error <= max(100 * estimate, 1e-12 * size) and (warned or error <= 100 * trial.tol * size)):
            return WRONG, f"error {error:.1e}, estimate {estimate:.1e}, size {size:.1e}"
    return (WARNED, warned[0]) if warned else (RIGHT, "")
