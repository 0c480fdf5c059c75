"""What `minimize` and `maximize` return."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import EPS, Array
from explorer.core.discretise.element import numbering
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.tree import Unknown
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer
from explorer.core.model.typesetting import number_latex
from explorer.core.solvers.control import principle
from explorer.core.solvers.control.arcs import mesh_of
from explorer.core.solvers.control.bolza import Bolza, slots_of
from explorer.core.solvers.control.mesh import Trajectory
from explorer.core.solvers.control.search import Pair
from explorer.core.solvers.control.settling import gaps, settled
from explorer.core.solvers.equations.solution import Solution


class ControlArc(NamedTuple):
    """A stretch of time on which the same inequalities are `active`.

    Its `kind` is "boundary" on a constraint on the states alone. Otherwise it is "singular" if a control that enters
    linearly lies inside its bounds, "bang" if such controls are all on theirs, "saturated" if another is, or "free".
    """

    start: float
    end: float
    kind: str
    active: tuple[str, ...]


class Optimum(Solution):
    """A local optimum. It is a `Solution` whose unknowns are the states and the controls: `best["x"](t)`.

    Attributes:
        cost, cost_error: The optimal cost, and its absolute error.
        controls: The names of the unknowns that are no states.
        arcs: The `ControlArc`s in order.
        switches, switch_error: The times at which one arc gives way to the next, and the largest error of any.
        touches: Each time at which a constraint is active at that instant alone, with the constraint.
        costates: λ for each state, such as "x" and "x'". It is the optimal cost's derivative by that state.
        hamiltonian: H = L + λ·f, where L includes each integral constraint times its multiplier.
        violation: The most by which an inequality is broken anywhere along the path.
        method: "arcs", or "survey" if the arcs could not be solved for and the mesh was only refined around them.
    """

    def __init__(self, problem: Bolza, found: Pair, chosen: Trajectory | None = None) -> None:
        """A path with a `chosen` degree or alpha is judged against the best one."""
        path, self._reference, self._sign = chosen or found.best, found.best, problem.sign
        paths = [path, found.best, found.other] if chosen else [path, found.other]

        def errors(values: list[Any]) -> Any:
            difference = gaps if isinstance(values[0], Piecewise) else lambda a, b: np.abs(a - b)
            return sum(map(difference, values, values[1:]))

        functions = [_slots(problem, each) for each in paths]
        tops = numbering(tuple(u.order for u in problem.model.system.highest)).values
        sizes = np.abs(functions[0].samples(tops)).max(axis=(0, 2))
        answer = Answer(functions[0], path.inputs[-2].ravel(), sizes, errors(functions)[tops], 64 * EPS * sizes)
        self._posed, sought = problem.model, problem.model.sought
        scalars = {**problem.model.scalars, **dict(zip(sought, path.constants.tolist(), strict=False))}
        model = replace(problem.model, scalars=scalars, domain=(tuple(path.mesh.times[[0, -1]].tolist()),))
        super().__init__(model, answer, "survey" if path.mesh.is_survey else "arcs")
        of_constants = errors([each.constants for each in paths]) + 8 * EPS * np.abs(path.constants)
        self.constant_errors = dict(zip(self.constants, of_constants.tolist(), strict=False))
        self.cost = problem.sign * path.cost + 0.0
        self.cost_error = float(errors([each.cost for each in paths]) + path.cost_rounding)
        self.controls = tuple(u.name for u in model.system.highest if not u.order)

        def named(names: list[str], values: list[Array], sizes: Array) -> dict[str, Approximation]:
            series = [each.series(problem.sign * own) for each, own in zip(paths, values, strict=True)]
            edges, own = series[0].edges, errors(series) + 1e3 * EPS * sizes
            return {
                name: Approximation(
                    Piecewise(edges, series[0].coefficients[:, [k]]),
                    np.full(len(edges) - 1, own[k]),
                    self.domain,
                    f"λ_{name}" if name else "H",
                    self.variable,
                )
                for k, name in enumerate(names)
            }

        costates = [principle.costates(problem, each) for each in paths]
        self.costates = named(list(map(to_text, problem.states)), costates, np.abs(costates[0]).max(axis=(1, 2)))
        terms = [principle.hamiltonian_terms(problem, each) for each in paths]
        self.hamiltonian = named([""], [own.sum(axis=0)[None] for own in terms], np.abs(terms[0]).max(initial=0))[""]
        self._bounds = problem.explicit_bounds
        inequalities = [k for k, c in enumerate(problem.constraints) if not c.is_equality]
        self.violation = float(principle.constraint_series(problem, path).samples(inequalities).max(initial=0))
        self._describe_arcs(problem, found, paths)

    def _describe_arcs(self, problem: Bolza, found: Pair, paths: list[Trajectory]) -> None:
        path, constraints = paths[0], problem.constraints
        mesh = mesh_of(problem, found.activity, found.best, 1) if path.mesh.is_survey else path.mesh
        active = [arc.active for arc in mesh.arcs]
        if constraints and not path.mesh.is_survey:  # a constraint may hold with equality where nothing holds it
            g = np.abs(principle.constraint_series(problem, path).samples()).max(axis=2)
            flat = np.maximum.reduceat(g, mesh.first_piece[:-1]) < 1e-11 * g.max(axis=0)
            active = [own | set(np.flatnonzero(row).tolist()) for own, row in zip(active, flat, strict=True)]
        arcs: list[ControlArc] = []
        for i, (arc, own) in enumerate(zip(mesh.arcs, active, strict=True)):
            start, end = mesh.times[i : i + 2].tolist()
            if i and own == active[i - 1] and not mesh.knots[i].is_corner:
                arcs[-1] = arcs[-1]._replace(end=end)
                continue
            kind = "singular" if arc.singular else "bang" if problem.linear else "saturated" if own else "free"
            kind = "boundary" if any(constraints[k].order for k in own) else kind
            texts = (constraints[k].text for k in sorted(own) if not constraints[k].is_equality)
            arcs.append(ControlArc(start, end, kind, tuple(filter(None, texts))))
        self.arcs = tuple(arcs)
        self.switches = np.array([arc.start for arc in self.arcs[1:]])
        inner = zip(mesh.knots[1:], active, active[1:], strict=False)
        self.touches = tuple(
            (knot.time, constraints[k].text) for knot, *beside in inner for k in knot.touches.difference(*beside)
        )
        if path.mesh.is_survey:
            widths = np.diff(path.mesh.edges)[np.searchsorted(path.mesh.edges[1:-1], self.switches)]
            self.switch_error = float(4 * widths.max(initial=0))
        else:
            moved = np.abs(np.diff([each.mesh.times for each in paths], axis=0)).sum(axis=0)
            self.switch_error = float(moved.max() + 16 * EPS * np.abs(mesh.times).max())

    def cost_with(self, n: int, alpha: float = 0.5) -> float:
        """The optimal cost with one polynomial an arc, through the n + 1 Radau nodes for `alpha`."""
        with np.errstate(all="ignore"), Budget(limits.CONTROL_WORK):
            return self._sign * with_nodes(self._problem, self._reference, n, checks.alpha(alpha)).cost

    @cached_property
    def _problem(self) -> Bolza:
        return Bolza(self._posed, self._sign)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is compiled."""
        return {name: value for name, value in vars(self).items() if name != "_problem"}

    def bounds_at(self, t: Any) -> dict[str, list[Array]]:
        """For each state or control that an inequality can be solved for: the values of its bounds along the path."""
        known, bounds = self._known_at(t), dict[str, list[Array]]()
        known |= {Unknown(name, (), ()): value for name, value in self.constants.items()}
        for u, tree in self._bounds:
            bounds.setdefault(to_text(u), []).append(evaluate(tree, known) + np.zeros(np.shape(t)))
        return bounds

    def residual(self, x: Any) -> Any:
        """The left side less the right side of each equation at x, one row an equation."""
        known, shape = self._known_at(x), np.shape(x)
        rows = [evaluate(relation.residual, known) + np.zeros(shape) for relation in self._model.system.equations]
        return rows[0] if len(rows) == 1 else np.reshape(rows, (len(rows), *shape))

    def _known_at(self, t: Any) -> dict[Any, Any]:
        t, system = checks.points(self.variable, t, self.domain), self._model.system
        values: dict[Any, Any] = dict(zip(slots_of(system), self._answer.function.at(t), strict=True))
        return values | {system.variable: t} | dict(self._model.scalars)

    def _summary(self) -> str:
        return f"a local {'minimum' if self._sign > 0 else 'maximum'} on {super()._summary()}"

    def __repr__(self) -> str:
        constants = "".join(f", {name} = {value:.12g}" for name, value in self.constants.items())
        names = ", ".join(f"{name}({self.variable})" for name in self.unknowns)
        return f"<Optimum {names} with cost {self.cost:.14g} ± {self.cost_error:.1e}{constants}: {self._summary()}>"

    def _repr_latex_(self) -> str:
        cost = to_latex(self._model.system.cost)  # type: ignore[attr-defined]
        line = rf"&\{'min' if self._sign > 0 else 'max'} {cost} = {number_latex(self.cost, 12)} \\ "
        return super()._repr_latex_().replace(r"\begin{aligned}", r"\begin{aligned}" + line, 1)


def with_nodes(problem: Bolza, best: Trajectory, n: int | None, alpha: float) -> Trajectory:
    """The same arcs with other nodes: on the same pieces, or on one an arc if a degree is given."""
    mesh = replace(best.mesh, alpha=alpha)
    if n is not None:
        arcs = tuple(replace(arc, cuts=arc.cuts[[0, -1]]) for arc in mesh.arcs)
        count = checks.integer("n", n, 0, limits.CONTROL_DEGREE) + 1
        mesh = replace(mesh, arcs=arcs, count=count, stepwise=frozenset())
    return settled(problem, mesh, best)


def _slots(problem: Bolza, path: Trajectory) -> Piecewise:
    """Each typed unknown's derivatives. A state has a degree more than what is known at the nodes alone."""
    series = path.series(problem.typed_slots(path.inputs)).coefficients
    for k, tree in enumerate(problem.typed_slots.trees):
        if tree in problem.states:
            series[:, k] = path.function.coefficients[:, problem.states.index(tree)]
    return Piecewise(path.mesh.edges, series)
