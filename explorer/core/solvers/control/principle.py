"""A path against Pontryagin's principle: its costates, its Hamiltonian, and the signs that must hold between nodes."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.functions.piecewise import Piecewise, chebyshev_transform, derivative
from explorer.core.functions.roots import runs, turning_points
from explorer.core.solvers.control.arcs import Flaw, heights
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.mesh import Trajectory

_GRID = np.cos(np.linspace(np.pi, 0, 49))
_WRONG_SIGN = 1e-6  # of a multiplier, over its size. The cost gains its square at most


def _multipliers(problem: Bolza, path: Trajectory, k: int) -> list[Array]:
    """η, −η', η'', … at the nodes, where η is for the derivative that is held at 0. The last is for g itself."""
    c, found = problem.constraints[k], [path.densities[problem.constraints[k].acting]]
    for _ in range(c.order):
        found.append(
            -derivative(path.series(found[-1][None]).coefficients[:, 0], path.mesh.edges)
            @ path.mesh.rule.chebyshev[1:].T
        )
    return found


def costates(problem: Bolza, path: Trajectory) -> Array:
    """At the nodes. On a state's bound they are those for the constraint itself, and not for its derivative."""
    found = path.densities[: len(problem.states)].copy()
    for k in {k for arc in path.mesh.arcs for k in arc.active if problem.constraints[k].order}:
        c, slopes = problem.constraints[k], problem.pointwise.jacobian(path.inputs)[:, : len(found)]
        for j, eta in enumerate(_multipliers(problem, path, k)[:-1], 1):
            found += np.where(eta, eta * slopes[c.acting - j], 0)
    return found


def hamiltonian_terms(problem: Bolza, path: Trajectory) -> Array:
    """λ·f for each state, and each integrand times its multiplier, at the nodes."""
    nx, count = len(problem.states), len(problem.states) + len(problem.terms)
    return np.vstack([costates(problem, path), path.densities[nx:count]]) * path.outputs[:count]


def better_controls(problem: Bolza, survey: Trajectory) -> Piecewise | None:
    """The survey's path, with other controls on each piece where those lower the Hamiltonian. None if there is none.

    IPOPT sees only small changes: a thrust of 0 stays 0 while it points the wrong way. The rivals are the controls of
    other pieces, and the strongest of those turned to other angles.
    """
    nx, count, controls = (
        len(problem.states),
        len(problem.states) + len(problem.terms),
        slice(len(problem.states), len(problem.variables)),
    )
    rivals = survey.inputs[controls, :: -(-survey.inputs.shape[1] // 48)]
    strongest = rivals[:, [np.abs(rivals[[u in problem.linear for u in problem.controls]]).sum(axis=(0, 2)).argmax()]]
    for j in (j for j, u in enumerate(problem.controls) if u in problem.angles):
        turned = np.repeat(strongest, 16, axis=1)
        turned[j] = np.linspace(-np.pi, np.pi, 16, endpoint=False)[:, None]
        rivals = np.hstack([rivals, turned])
    inputs = np.repeat(survey.inputs[:, None], rivals.shape[1], axis=1)  # by input, rival, piece and node
    inputs[controls] = rivals[:, :, None]
    outputs, height = problem.pointwise(inputs), heights(problem, survey)
    weights = survey.densities[:count, None] * survey.mesh.rule.weights
    gains = np.nan_to_num((weights * (survey.outputs[:count, None] - outputs[:count])).sum(axis=(0, 3)), posinf=0)
    for c in (c for c in problem.constraints if not c.order):
        g = outputs[c.output]
        gains[~((np.abs(g) if c.is_equality else g).max(axis=2) < 1e-9 * height[c.output])] = 0
    better = gains.max(axis=0) > 1e-4 * max(np.abs(gains).max(), survey.cost_size / np.ptp(survey.mesh.times))
    if not better.any():
        return None
    series = survey.function.coefficients.copy()
    series[better, nx:] = rivals[:, gains.argmax(axis=0)[better]].swapaxes(0, 1) @ survey.mesh.rule.from_nodes
    return Piecewise(survey.mesh.edges, series)


def constraint_series(problem: Bolza, path: Trajectory) -> Piecewise:
    """Each g between the nodes."""
    points, transform = chebyshev_transform(path.mesh.count + 4)
    values = path.function.coefficients @ np.cos(np.outer(np.arange(path.mesh.count + 1), np.arccos(points)))
    edges = path.mesh.edges
    t = edges[:-1, None] + np.diff(edges)[:, None] * (1 + points) / 2
    outputs = problem.pointwise(np.array(np.broadcast_arrays(*values.swapaxes(0, 1), *path.constants, t, 1.0)))
    return Piecewise(edges, outputs[[c.output for c in problem.constraints]].swapaxes(0, 1) @ transform.T)


def flaws(problem: Bolza, path: Trajectory, margin: float) -> list[Flaw]:
    """Where an inequality is broken by more than `margin` times its height, or a multiplier has the wrong sign."""
    mesh, found = path.mesh, []
    if not problem.constraints:
        return []
    g, height = constraint_series(problem, path).coefficients, heights(problem, path)
    for k, c in ((k, c) for k, c in enumerate(problem.constraints) if not c.is_equality):
        active = np.array([k in arc.active for arc in mesh.arcs])[mesh.arc_of]
        found += [
            Flaw(k, *each, True) for each in _excess(mesh.edges, g[:, k] * ~active[:, None], margin * height[c.output])
        ]
        if active.any():
            etas = _multipliers(problem, path, k)
            natural = path.cost_size / np.ptp(mesh.times) / height[c.output]
            implied = np.abs(etas[0]).max() / np.ptp(mesh.times) ** c.order
            level = max(_WRONG_SIGN, margin) * 100**c.order * max(np.abs(etas[-1]).max(), implied, 0.01 * natural)
            series = -path.series(etas[-1][None]).coefficients[:, 0]
            found += [Flaw(k, *each, False) for each in _excess(mesh.edges, series, level)]
    pulling = [(k, mesh.knots[i].time) for (i, k), multiplier in path.touching.items() if multiplier < -1e-9]
    return found + [Flaw(k, time, time, time, False) for k, time in pulling]


def wrong_conditions(problem: Bolza, path: Trajectory, margin: float) -> frozenset[int]:
    """The inequalities among the rows that are broken, or held against their multiplier's sign."""
    binding = path.mesh.binding or ()
    rows = [r for r, row in enumerate(problem.rows) if r and not row[2]]
    return frozenset(r for r in rows if (path.multipliers[r] < -1e-9 if r in binding else path.rows[r] > margin))


def _excess(edges: Array, series: Array, level: float) -> list[tuple[float, float, float]]:
    """Where a series exceeds the level: the start and the end of each stretch on which it is positive, and its peak."""
    doubtful = series[:, 0] + np.abs(series[:, 1:]).sum(axis=1) > level
    if not doubtful.any():
        return []
    points = turning_points(edges, derivative(series, edges), doubtful, _GRID)
    values, x, found = points.values(Piecewise(edges, series[:, None])), np.clip(points.x, edges[0], edges[-1]), []

    def crossing(inside: int, outside: int) -> float:
        if not 0 <= outside < len(x):
            return float(x[inside])
        return float(x[inside] + (x[outside] - x[inside]) * values[inside] / (values[inside] - values[outside]))

    for first, last in runs(values > 0):
        if values[peak := first + values[first : last + 1].argmax()] > level:
            found.append((crossing(first, first - 1), crossing(last, last + 1), float(x[peak])))
    return found
