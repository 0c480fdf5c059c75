"""Where the search starts without a guess, and a first idea of the size of each variable."""

from typing import Any

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas.evaluation import evaluate
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, derivative, spread
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Knot, Leg, Start
from explorer.core.solvers.equations.starts import guessed

PIECES = 32
_TERMS = 6
_RIPPLE = 0.01  # A symmetric start may be a saddle, which would pass as solved.


def first_mesh(problem: Bolza, pieces: int = PIECES) -> ArcMesh:
    """Three nodes a piece, and one value of each control: too plain a mesh for a control to exploit its errors."""
    starts = dict(zip(problem.constants, problem.starts, strict=True))
    times = np.array([float(evaluate(mark, starts)) for mark in problem.marks])
    counts = np.maximum(4, np.round(pieces * np.diff(times) / np.ptp(times)).astype(int))
    knots = tuple(Knot(time, mark) for mark, time in enumerate(times.tolist()))
    stepwise = frozenset(problem.variables.index(u) for u in problem.controls if u not in problem.dependent)
    return ArcMesh(knots, tuple(Leg(np.linspace(0, 1, count + 1)) for count in counts), 3, stepwise=stepwise)


def first_start(problem: Bolza, mesh: ArcMesh, guess: Any, level: float) -> Start:
    """States run straight between the values given for them. All else is mid-range, or near to `level`."""
    points, transform = chebyshev_transform(_TERMS)
    t, model = spread(mesh.edges[:-1], mesh.edges[1:], points), problem.model
    guesses = dict(zip(model.system.unknowns, guessed(model, guess).functions, strict=True))
    values, sizes, is_guessed = np.empty((len(problem.variables), *t.shape)), np.zeros(len(problem.variables)), []
    for j, (u, lower, upper) in enumerate(zip(problem.variables, *problem.bounds, strict=True)):
        given = sorted((mesh.times[mark], value) for (mark, i), value in problem.fixed.items() if i == j)
        finite = [abs(bound) for bound in (lower, upper) if np.isfinite(bound)]
        parent = u.derivative(times=-1)
        if function := guesses.get(u.name) if not u.order else None:
            values[j] = np.reshape(function(t.ravel()), t.shape)
        elif u.order and (guesses[u.name] or not given):
            slope = derivative(values[problem.variables.index(parent)] @ transform.T, mesh.edges)
            values[j] = Piecewise(mesh.edges, slope[:, None]).at(t, 0) + (0 if guesses[u.name] else level)
        elif given:
            values[j] = np.interp(t, *np.transpose(given))
        else:
            values[j] = (lower + upper) / 2 if len(finite) == 2 else np.clip(level, lower, upper)
        is_guessed.append(bool(guesses.get(u.name)))
        own = np.abs(values[j]).max() if given or is_guessed[j] else 0
        sizes[j] = own or max(finite, default=0) or (u in problem.angles)
    if not np.isfinite(values).all():
        raise InputError("guess must be finite and real on the whole domain.", argument="guess")

    constants, length = np.array(problem.starts), np.ptp(mesh.times)

    def inputs(variables: Array) -> Array:
        return np.array(np.broadcast_arrays(*variables, *constants, t, 1.0))

    sizes = _propagated(
        problem, inputs(np.where(sizes[:, None, None] > 0, values + 0.1 * sizes[:, None, None], 1)), sizes, length
    )
    phases = (t - t.min()) / length * (5 + 1.7 * np.arange(len(sizes)))[:, None, None] + 0.6
    values += _RIPPLE * (sizes * np.where(is_guessed, 0.01, 1))[:, None, None] * np.sin(phases)
    for k, term in problem.stand_ins.items():
        constants[k] = np.nan_to_num(problem.compiled([term.integrand])(inputs(values)).mean() * length) or 1
    scales = np.append(sizes, np.where(constants == 0, 1, np.abs(constants)))
    return Start(Piecewise(mesh.edges, values.swapaxes(0, 1) @ transform.T), constants, scales)


def _propagated(problem: Bolza, inputs: Array, sizes: Array, length: float) -> Array:
    """Through the dynamics: what drives a state is as large as it takes to change that state by its size."""
    nx, sizes = len(problem.states), sizes.copy()
    slopes = np.abs(problem.pointwise.jacobian(inputs)[:nx, : len(sizes)]).mean(axis=(2, 3))
    gains = length * np.nan_to_num(slopes, posinf=0)
    for _ in sizes:
        driving = (sizes[:nx, None] / np.where(gains > 0, gains, np.inf)).max(axis=0, initial=0)
        driven = np.append((gains * sizes).max(axis=1, initial=0), np.zeros(len(sizes) - nx))
        sizes = np.where(sizes > 0, sizes, np.where(driven > 0, driven, driving))
    return np.where(sizes > 0, sizes, 1.0)
