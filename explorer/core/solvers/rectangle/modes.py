"""An eigenproblem on a rectangle, from its model to its modes."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from explorer.core import checks, limits
from explorer.core.budget import Budget
from explorer.core.checks import EPS, Array
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.errors import NoConvergence
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.functions.fields.extremes import peaks
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import spread
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.iterate.refinement import Comparison, confirm, refine
from explorer.core.model.model import Model
from explorer.core.model.rewrites.for_solvers.elliptic import elliptic
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen.matching import Found, compare
from explorer.core.solvers.fields.solution import FieldSolution
from explorer.core.solvers.rectangle.adaptive import OnGrid
from explorer.core.solvers.rectangle.driver import RectangleSolver, explained
from explorer.core.solvers.rectangle.floating import check_pins
from explorer.core.solvers.rectangle.layout import Layout, single_grid
from explorer.core.solvers.rectangle.pencil import EQUAL, Aim, GridPairs, GridPencil


class FieldModes(NamedTuple):
    """Eigenvalues with their errors, the `scales` that those are relative to, and the eigenfunctions."""

    values: Numbers
    errors: Array
    scales: Array
    functions: tuple[FieldSolution, ...]


def field_modes(model: Model, settings: Settings, count: int, target: complex | None) -> FieldModes:
    checks.integer("count", count, 1, limits.RECTANGLE_EIGENVALUES)
    model = elliptic(model)
    operator = EllipticOperator(model, complex if target is not None and target.imag else float)
    check_pins(operator, floating=False)
    n = None if settings.n is None else checks.integer("n", settings.n, 1, limits.RECTANGLE_MODE_DEGREE)
    layout = Layout.of_formulas(operator, settings if n is None else Settings(0.5, min(settings.tol, 1e-10)))
    layout = layout.for_many_waves()
    try:
        with Budget(limits.RECTANGLE_WORK):
            pencil = GridPencil(layout.grid(), layout.settings.tol)
            aim = pencil.aim(count, target)
            first = _Modes.of(layout.for_waves(pencil.at(aim.shift).fits), aim)
            found, aim = confirm(refine(first, layout.settings.tol), patience=1).answer
    except NoConvergence as failure:
        raise explained(failure) from None
    degrees = _OnePolynomial(operator, aim, count, found)
    found, shown = (found, _answers(found)) if n is None else degrees.modes(n, settings.alpha)
    values, method = found.pairs.values[:count], RectangleSolver.method if n is None else "one polynomial"
    functions = tuple(
        FieldSolution(
            model.with_scalar(EIGENVALUE, value if value.imag else value.real),
            shown[k],
            method,
            partial(degrees.mode, k),
        )
        for k, value in enumerate(values.tolist())
    )
    return FieldModes(values, found.errors[:count], found.scales[:count], functions)


@dataclass(frozen=True)
class _OnePolynomial:
    """The modes for a given degree, judged by the adaptive `reference`."""

    operator: EllipticOperator
    aim: Aim
    count: int
    reference: Found[GridPairs]
    _known: dict[tuple[int, float], tuple[Found[GridPairs], list[FieldAnswer]]] = field(default_factory=dict)

    @np.errstate(all="ignore")
    def modes(self, n: int, alpha: float) -> tuple[Found[GridPairs], list[FieldAnswer]]:
        n, reference = checks.integer("n", n, 1, limits.RECTANGLE_MODE_DEGREE), self.reference
        if (n, alpha) not in self._known:
            grid = single_grid(self.operator, n, alpha)
            with Budget(limits.RECTANGLE_WORK):
                own = compare(GridPencil(grid, 1e-12).pairs(self.aim)[0][: self.count], reference.pairs)
            own = replace(own, errors=own.errors + reference.errors[own.partners])
            self._known[n, alpha] = own, _answers(own)
        return self._known[n, alpha]

    def mode(self, k: int, n: int, alpha: float) -> FieldAnswer:
        if k < len(own := self.modes(n, alpha)[1]):
            return own[k]
        missed = _answers(self.reference)[k]
        return replace(missed, errors=missed.sizes)


@dataclass(frozen=True)
class _Modes(OnGrid):
    pairs: GridPairs
    aim: Aim

    @classmethod
    def of(cls, layout: Layout, aim: Aim, record: tuple[float, ...] = ()) -> "_Modes":
        """An eigenvalue has twice the digits of its mode, which may therefore fall somewhat short of the tolerance."""
        grid, tol = layout.grid(), layout.settings.tol
        pairs, aim = GridPencil(grid, tol).pairs(aim)
        vectors = pairs.vectors[: aim.count]
        sizes = np.array([np.abs(grid.both_values(z)).max(axis=(1, 2, 3)) for z in vectors])
        allowed = min(1000 * tol, 1e-3) * np.maximum(sizes, 1e-3 * sizes.max(axis=1, keepdims=True))
        return cls(layout, grid, vectors, allowed, record, pairs, aim)

    def on(self, layout: Layout) -> "_Modes":
        return self.of(layout, self.aim, self.next_record)

    @cached_property
    def comparison(self) -> Comparison[tuple[Found[GridPairs], Aim]]:
        tol = self.layout.settings.tol
        pairs, aim = GridPencil(self.layout.grid(fine=True), tol).pairs(self.aim)
        last = pairs.values[: aim.count][-1]
        found = compare(pairs[(np.arange(len(pairs.values)) < aim.count) | (pairs.values == last)], self.pairs)
        error = float(found.relative_errors[: aim.count].max())
        return Comparison((found, aim), error, error <= max(tol, 1e-13))


def _answers(found: Found[GridPairs]) -> list[FieldAnswer]:
    """The other resolution may mix the modes of a repeated eigenvalue differently, so each is compared with all."""
    pairs, other, answers = found.pairs, found.other, []
    t = np.cos(np.linspace(np.pi, 0, min(max(pairs.grid.element.terms, other.grid.element.terms), 60)))
    meshes = map(np.union1d, pairs.grid.mesh, other.grid.mesh)
    x, y = (np.clip(spread(edges[:-1], edges[1:], t).ravel(), edges[0], edges[-1]) for edges in meshes)
    for k, z in enumerate(pairs.vectors):
        function = _normalised(pairs.grid.function(z if z.imag.any() else z.real))
        partner = other.values[found.partners[k]]
        near = 4 * min(found.errors[k], 1e-6 * found.scales[k]) + 2 * EQUAL * abs(partner - other.shift)
        alike = other.vectors[np.abs(other.values - partner) <= near]
        own, basis = function.grid(x, y), np.array([other.grid.function(each).grid(x, y).ravel() for each in alike]).T
        basis /= np.abs(basis).max(axis=0)
        gaps = np.abs(own - (basis @ np.linalg.lstsq(basis, own.ravel())[0]).reshape(own.shape)).max(axis=(1, 2))
        sizes = np.abs(own).max(axis=(1, 2))
        answers.append(FieldAnswer(function, sizes, 2 * gaps + 30 * EPS * sizes))  # the peak may err as much
    return answers


def _normalised(function: Patchwork) -> Patchwork:
    """Scale so that the first unknown that takes part has the value 1 at its leftmost peak."""
    sizes = np.max([np.abs(c).max(axis=(0, 2, 3)) for c in function.strips], axis=0)
    k = int(np.argmax(sizes > 1e-9 * sizes.max()))
    modulus = function.each(lambda c: c[:, k : k + 1] / sizes[k] + 0j)
    places, heights, _ = peaks(modulus, 1, 1e-7, lambda x, y: np.zeros((), bool))[0]
    tied = np.flatnonzero(np.abs(heights) >= (1 - 1e-7) * np.abs(heights).max())
    shares = (places[tied] - places[tied].min(axis=0)) / [np.ptp(function.meshes[0]), np.ptp(function.edges)]
    sign = np.sign(heights[tied[np.lexsort(shares.round(3).T[::-1])[0]]])
    height = sizes[k] * np.abs(heights).max() * (sign if np.iscomplexobj(function.strips[0]) else sign.real)
    return function.each(lambda c: c / height)
