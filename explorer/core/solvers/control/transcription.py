"""From a problem and a mesh to a nonlinear programme, and from its solution back to a path.

On a piece of width h the dynamics are X = x_0 + h P F, with P the integration matrix of the right-Radau nodes. The
variables are the states at the start and at every node, the controls, the constants, the first time and each arc's
length. With μ the multipliers of the dynamics and w the weights, the costates are −Pᵀμ / w.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.formulas.calculus import jump
from explorer.core.formulas.tree import depends
from explorer.core.functions.piecewise import Indices, Piecewise
from explorer.core.solvers.control.bolza import TIME, Bolza
from explorer.core.solvers.control.mesh import ArcMesh, Start, Trajectory, local_sizes, radau
from explorer.core.solvers.control.programme import Programme, Stationary

EQUAL, BELOW, ANY = (0.0, 0.0), (-np.inf, 0.0), (-np.inf, np.inf)


class Infeasible(SolveError):
    """No path meets the conditions."""


class _Triplets:
    def __init__(self) -> None:
        self._parts: list[list[Any]] = [[np.empty(0, int), np.empty(0, int), np.empty(0)]]

    def add(self, rows: Any, columns: Any, values: Any = 1.0) -> None:
        self._parts.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def matrix(self, height: int, width: int) -> Any:
        rows, columns, values = map(np.concatenate, zip(*self._parts, strict=True))
        kept = values != 0
        return sparse.csr_array((values[kept], (rows[kept], columns[kept])), (height, width))


class Transcription:
    """The *sites* of the pointwise outputs are the nodes, and then the left end of each arc.

    A `loose` programme has rows for all that a later one may relax, where another fixes or bounds a variable.
    """

    def __init__(self, problem: Bolza, mesh: ArcMesh, start: Start, loose: bool = False) -> None:
        self.problem, self.mesh, self._start, self._loose = problem, mesh, start, loose
        self._n, self._pieces, self._nx = mesh.count, len(mesh.arc_of), len(problem.states)
        self._nodes = np.arange(self._pieces * self._n).reshape(-1, self._n)
        self._piece = np.append(np.repeat(np.arange(self._pieces), self._n), mesh.first_piece[:-1])  # of each site
        self._point = np.append(np.tile(np.arange(self._n) + 1, self._pieces), np.zeros(len(mesh.arcs), int))
        self._sites = len(self._piece)
        self._at_knots = np.append(self._nodes.size, mesh.first_piece[1:] * self._n - 1)
        self._A, self._B, self._C = _Triplets(), _Triplets(), _Triplets()
        self._variables: list[Array] = []
        self._rows: list[tuple[int, tuple[float, float]]] = []  # for each group: how many, and their bounds
        self.texts: dict[int, str] = {}  # of the groups that were typed
        self._pins: list[tuple[int, int]] = []
        self._touches: dict[tuple[int, int], int] = {}

        self._add_variables()
        self._add_conditions()
        self._add_dynamics()
        self._add_constraints()
        self.programme = self._assembled()

    def _variable(self, start: Any, scale: Any, mass: Any = 1.0, lower: Any = -np.inf, upper: Any = np.inf) -> Indices:
        first, table = sum(part.shape[1] for part in self._variables), np.empty((5, *np.shape(start)))
        table[0], table[1], table[2], table[3], table[4] = start, scale, mass, lower, upper
        self._variables.append(table.reshape(5, -1))
        return first + np.arange(np.size(start)).reshape(np.shape(start))

    def _group(self, count: int, bounds: tuple[float, float], text: str = "") -> Indices:
        first = sum(size for size, _ in self._rows)
        self.texts |= {len(self._rows): text} if text else {}
        self._rows.append((count, bounds))
        return first + np.arange(count)

    def _input(self, k: Any) -> Indices:
        return np.asarray(k)[..., None] * self._sites + np.arange(self._sites)

    def _add_variables(self) -> None:
        problem, mesh, start, nx = self.problem, self.mesh, self._start, self._nx
        series = start.function.on(mesh.edges, self._n + 1).coefficients
        share = np.diff(mesh.edges) / np.ptp(mesh.edges)

        values = series[:, :nx] @ mesh.rule.chebyshev.T
        x = np.vstack([values[:1, :, 0], values[:, :, 1:].swapaxes(1, 2).reshape(self._nodes.size, nx)])
        bounded = mesh.is_survey and not self._loose
        lower, upper = (
            np.full(x.shape, side[:nx] if bounded else far) for side, far in zip(problem.bounds, ANY, strict=True)
        )
        at_marks = {knot.mark: self._n * p for knot, p in zip(mesh.knots, mesh.first_piece, strict=True)}
        for (mark, i), value in problem.fixed.items():
            if not (mark and self._loose):
                x[at_marks[mark], i] = lower[at_marks[mark], i] = upper[at_marks[mark], i] = value
        mass = np.append(share[0], np.repeat(share, self._n))[:, None] / self._n
        self.states = self._variable(x, start.scales[:nx], mass, lower, upper)
        self._C.add(self._input(range(nx)), self.states[self._piece * self._n + self._point].T)
        for j in range(nx, len(problem.variables)):
            self._add_control(j, series[:, j], share)

        p = self._p = self._variable(start.constants, start.scales[len(problem.variables) :])
        self._C.add(self._input(len(problem.variables) + np.arange(len(p))), p[:, None])
        of_ends = np.append(self.states[[at_marks[mark] for mark in range(len(problem.marks))]], p)
        self._C.add(len(problem.pointwise.leaves) * self._sites + np.arange(len(of_ends)), of_ends)
        self._add_times()

    def _add_control(self, j: int, series: Array, share: Array) -> None:
        mesh, problem, n = self.mesh, self.problem, self._n
        counts = np.array(
            [1 if j in mesh.stepwise else mesh.singular_count if j in arc.singular else n for arc in mesh.arcs]
        )
        held = [{problem.simple[k][1] for k in arc.active if problem.simple.get(k, [-1])[0] == j} for arc in mesh.arcs]
        scale = local_sizes(series @ mesh.rule.chebyshev[1:].T, mesh.edges, self._start.scales[j])
        for arc, (count, bound) in enumerate(zip(counts.tolist(), held, strict=True)):
            own, pieces = radau(count, mesh.alpha), np.arange(*mesh.first_piece[arc : arc + 2])
            values = series[pieces, :count] @ own.chebyshev[1:, :count].T
            bounds = ANY if bound else [side[j] for side in problem.bounds]
            values[:] = min(bound) if bound else np.clip(values, *bounds)
            U = self._variable(values, scale[pieces, None], share[pieces, None] / count, *bounds)
            spread = mesh.rule.chebyshev[:, :count] @ own.from_nodes[:, :count].T
            spread[1:] = np.eye(n) if count == n else spread[1:]
            sites = np.flatnonzero(mesh.arc_of[self._piece] == arc)
            self._C.add(self._input(j)[sites, None], U[self._piece[sites] - pieces[0]], spread[self._point[sites]])

    def _add_times(self) -> None:
        problem, mesh = self.problem, self.mesh
        self._moves = np.array([k.is_junction or (k.mark is not None and problem.moving[k.mark]) for k in mesh.knots])
        spans, free = np.append(mesh.times[0], np.diff(mesh.times)), self._moves | np.append(False, self._moves[:-1])
        least = np.append(-np.inf, np.zeros(len(mesh.arcs)))
        bounds = np.where(free, least, spans), np.where(free, np.inf, spans)
        self._spans = self._variable(spans, np.ptp(mesh.times), 1.0, *bounds)
        self.lengths = self._spans[1:]
        arc, (left, width) = mesh.arc_of[self._piece], mesh.shares[:, self._piece]
        within = left + width * mesh.rule.points[self._point]
        time, later = problem.pointwise.leaves.index(TIME), np.arange(-1, len(mesh.arcs)) - arc[:, None]
        self._C.add(self._input(time)[:, None], self._spans, np.where(later, later < 0, within[:, None]))
        self._C.add(self._input(time + 1), self.lengths[arc], width)

    def _add_conditions(self) -> None:
        problem, mesh = self.problem, self.mesh
        of_ends = len(problem.trees) * self._sites
        for r, (_, text, is_equality) in enumerate(problem.rows):
            bounds = EQUAL if is_equality or r in (mesh.binding or ()) else BELOW if r else ANY
            self._B.add(self._group(1, bounds, text * bool(r)), of_ends + r)
        first = {knot.mark: piece for knot, piece in zip(mesh.knots, mesh.first_piece, strict=True)}
        for k, term in enumerate(problem.terms):
            a, b = (first[problem.mark_of[limit]] for limit in term.limits)
            sites = self._nodes[min(a, b) : max(a, b)]
            self._B.add(term.row, (self._nx + k) * self._sites + sites, np.sign(b - a) * mesh.rule.weights)
        for i, knot in enumerate(mesh.knots):
            if knot.mark is not None and self._moves[i]:
                self._B.add(self._time_row(i, 0.0), of_ends + len(problem.rows) + knot.mark, -1.0)
            elif i and self._moves[i - 1] and not self._moves[i]:
                self._time_row(i, knot.time)

    def _time_row(self, knot: int, time: float) -> int:
        (row,) = self._group(1, (time, time))
        self._A.add(row, self._spans[: knot + 1])
        return row

    def _add_dynamics(self) -> None:
        for i in range(self._nx):
            rows = self._group(self._nodes.size, EQUAL).reshape(self._nodes.shape)
            self._A.add(rows, self.states[self._nodes + 1, i])
            self._A.add(rows, self.states[self._nodes[:, :1], i], -1.0)
            self._B.add(rows[:, :, None], i * self._sites + self._nodes[:, None], -self.mesh.rule.P)

    def _impose(self, output: int, sites: Any, bounds: tuple[float, float], text: str = "") -> Indices:
        rows = self._group(np.size(sites), bounds, text)
        self._B.add(rows, output * self._sites + np.ravel(sites))
        return rows

    def _add_constraints(self) -> None:
        problem, mesh = self.problem, self.mesh
        for k, c in enumerate(problem.constraints):
            if c.is_equality:
                self._impose(c.output, self._nodes, EQUAL, c.text)
            elif not mesh.is_survey:
                self._add_arcs(k)
            elif k not in problem.simple or (c.order and self._loose):
                self._impose(c.output, np.append(self._at_knots[: bool(c.order)], self._nodes), BELOW, c.text)
            elif c.order:  # a fixed state may break its bound
                marks = [i for i, knot in enumerate(mesh.knots) if (knot.mark, problem.simple[k][0]) in problem.fixed]
                self._impose(c.output, self._at_knots[marks], BELOW, c.text)
        for i, (before, after) in enumerate(pairwise(mesh.arcs), 1):
            if (
                mesh.knots[i].is_junction
                and not mesh.knots[i].is_corner
                and (pin := self._pin(i, before.active, after.active))
            ):
                self._pins.append((self._time_row(i, mesh.knots[i].time), self._impose(*pin, ANY)[0]))

    def _add_arcs(self, k: int) -> None:
        """On an arc the first derivative that holds a control is 0. The lower ones are 0 at its entry."""
        mesh, c = self.mesh, self.problem.constraints[k]
        for i, arc in enumerate(mesh.arcs):
            if k in arc.active:
                self._impose(c.acting, self._nodes[mesh.arc_of == i], EQUAL)
            if k in arc.active and not (i and k in mesh.arcs[i - 1].active):
                for output in range(c.output, c.acting):
                    self._impose(output, self._at_knots[i], EQUAL)
        for i in (i for i, knot in enumerate(mesh.knots) if k in knot.touches):
            self._touches[i, k] = self._impose(c.output, self._at_knots[i], EQUAL)[0]

    def _pin(self, knot: int, before: frozenset[int], after: frozenset[int]) -> tuple[int, int] | None:
        """The output and the site that are 0 at a junction where the controls are continuous."""
        constraints = self.problem.constraints
        changed = [constraints[k] for k in sorted(before ^ after)]
        if not changed:
            return constraints[min(self.mesh.knots[knot].touches)].output + 1, self._at_knots[knot]
        if (before - after and after - before) or any(depends(c.trees[-1], self.problem.linear) for c in changed):
            return None
        return changed[0].acting, self._at_knots[knot] if after - before else self._nodes.size + knot

    def _assembled(self) -> Programme:
        problem, (start, scale, mass, *bounds) = self.problem, np.hstack(self._variables)
        counts = [count for count, _ in self._rows]
        inputs = len(problem.pointwise.leaves) * self._sites + len(problem.ends.leaves)
        shift = np.zeros(inputs)
        if any(map(jump, problem.trees)):  # each arc sees the data of its own side
            times, nudge = self._input(problem.pointwise.leaves.index(TIME)), 32 * EPS * np.abs(self.mesh.times).max()
            shift[times[self._at_knots[1:]]], shift[times[self._nodes.size :]] = -nudge, nudge
        programme = Programme(
            self._A.matrix(sum(counts), len(start)),
            self._B.matrix(sum(counts), len(problem.trees) * self._sites + len(problem.ends.trees)),
            self._C.matrix(inputs, len(start)),
            shift,
            [(problem.pointwise, self._sites), (problem.ends, 1)],
            start,
            np.array(bounds),
            scale,
            mass,
            np.repeat([bounds for _, bounds in self._rows], counts, axis=0).T,
            np.repeat(np.arange(len(counts)), counts),
            np.array(self._pins, dtype=int).reshape(-1, 2),
        )
        values, (lower, upper) = programme.rows(start), programme.row_bounds
        broken = ~programme.live & (np.maximum(lower - values, values - upper) > 1e-12 * programme.row_scale)
        if texts := [self.texts[group] for group in programme.groups[broken] if group in self.texts]:
            raise Infeasible(f"The problem is infeasible: {texts[0]} contradicts the values that are given.")
        return programme

    def path(self, found: Stationary) -> Trajectory:
        problem, programme, rule, nx = self.problem, self.programme, self.mesh.rule, self._nx
        z, count = found.z[: len(programme.start)], len(problem.rows)
        z = np.where(np.abs(z) < EPS * programme.scale, 0, z)  # so that a path that is 0 has no noise for a size

        def at_nodes(flat: Array, rows: int) -> Array:
            return flat[: rows * self._sites].reshape(rows, self._sites)[:, self._nodes]

        times, phi = np.where(self._moves, np.cumsum(z[self._spans]), self.mesh.times), programme.phi(z)
        for i, knot in enumerate(self.mesh.knots):
            times[i] = times[i] if knot.mark is None else phi[knot.mark - len(problem.marks)]
        mesh = self.mesh.at_times(times)
        inputs = at_nodes(programme.C @ z + programme.shift, len(problem.pointwise.leaves))
        densities = at_nodes(programme.B.T @ found.multipliers, len(problem.trees)) / rule.weights
        densities[nx + len(problem.terms) :] /= inputs[-1]
        inputs[-1] = 1
        states = z[self.states[self._nodes[:, :1] + np.arange(self._n + 1)]].swapaxes(1, 2) @ rule.from_points
        controls = (inputs[nx : len(problem.variables)] @ rule.from_nodes).swapaxes(0, 1)

        values, first, scale = programme.rows(z), programme.first, programme.row_scale
        terms = programme.jacobian(z) * (z / programme.scale)[programme.free][first.columns]
        multipliers = found.multipliers * scale / scale[0]
        return Trajectory(
            Piecewise(mesh.edges, np.hstack([states, controls])),
            z[self._p],
            self._start.scales,
            mesh,
            inputs,
            problem.pointwise(inputs),
            densities,
            float(values[0]),
            float(
                np.abs(
                    programme.B.data[: programme.B.indptr[1]] * phi[programme.B.indices[: programme.B.indptr[1]]]
                ).sum()
            ),
            float(scale[0]),
            float(4 * EPS * (abs(values[0]) + np.linalg.norm(np.nan_to_num(terms * found.multipliers[first.rows])))),
            (values / scale)[:count],
            multipliers[:count],
            found.curvature,
            {touch: multipliers[row] for touch, row in self._touches.items()},
        )
