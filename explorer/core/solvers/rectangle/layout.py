"""What is settled before any solving: the nodes on a piece, the first mesh, and the boxes around jumps of the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from explorer.core import limits
from explorer.core.budget import TooMuchWork
from explorer.core.checks import Array, Domain
from explorer.core.discretise.element import element, node_counts
from explorer.core.discretise.tensor import meshes
from explorer.core.discretise.tensor.fitting import SeparableFit
from explorer.core.discretise.tensor.grid import Mesh, TensorGrid
from explorer.core.discretise.tensor.operator import EllipticOperator
from explorer.core.errors import InputError
from explorer.core.functions.piecewise import merged
from explorer.core.model.settings import Settings


@dataclass(frozen=True)
class Layout:
    operator: EllipticOperator
    settings: Settings
    mesh: Mesh
    stops: Mesh  # the sides, and the lines along which a formula breaks
    boxes: tuple[tuple[Domain, Domain], ...] = ()
    wavy: bool = False

    @classmethod
    def of_formulas(cls, operator: EllipticOperator, settings: Settings) -> "Layout":
        x, y = (meshes.formula_features(operator, d) for d in (0, 1))
        layout = cls(operator, settings, (x.edges, y.edges), (x.breaks, y.breaks))
        if not _fits(operator, layout.mesh, layout.counts[1]):
            raise TooMuchWork("its formulas have too many jumps, pulses or waves for the largest grid")
        return layout

    @property
    def counts(self) -> tuple[int, int]:
        """Nodes a piece: for the mesh, and for the answer."""
        coarse = 2 * round(min(max(3 - math.log10(self.settings.tol) / 2, 5), 10)) + 8 * self.wavy
        most = node_counts(self.settings.alpha)
        return min(coarse, most[0]), min(coarse + 4, most[1])

    def loosened(self) -> "Layout":
        return replace(self, settings=replace(self.settings, tol=max(self.settings.tol, 1e-4)))

    def for_many_waves(self) -> "Layout":
        """Waves are cheaper on fewer pieces of more nodes."""
        wavy = replace(self, wavy=True)
        return wavy if _fits(self.operator, self.mesh, wavy.counts[1]) else self

    def grid(self, fine: bool = False) -> TensorGrid:
        return TensorGrid(self.operator, self.mesh, element((2,), self.counts[fine], self.settings.alpha))

    def with_mesh(self, mesh: Sequence[Array]) -> "Layout | None":
        """None if that is no finer, or too fine."""
        x, y = mesh
        is_finer = len(x) + len(y) > sum(map(len, self.mesh))
        return replace(self, mesh=(x, y)) if is_finer and _fits(self.operator, (x, y), self.counts[1]) else None

    def for_waves(self, fits: Sequence[SeparableFit]) -> "Layout":
        mesh, layout = list(self.mesh), self
        phase = max(meshes.phases(fit, d)[-1] for fit in fits for d in (0, 1))
        if phase > 40:
            layout = self.for_many_waves()
        for fit, d in product(fits, (0, 1)):
            mesh[d] = meshes.for_waves(mesh[d], fit, d, self.settings.tol, layout.counts[0])
        if not _fits(self.operator, (mesh[0], mesh[1]), layout.counts[1]):
            raise TooMuchWork(f"it has about {phase / (2 * np.pi):.3g} waves along a side")
        return layout.with_mesh(mesh) or layout

    def for_layers(self, fits: Sequence[SeparableFit]) -> "Layout":
        mesh = list(self.mesh)
        for fit, d in product(fits, (0, 1)):
            mesh[d] = meshes.for_layers(mesh[d], fit, d)
        return self.with_mesh(mesh) or self

    def for_jumps(self, fit: SeparableFit) -> "Layout":
        """A box is square in the variables in which the equation is Laplace's."""
        operator, tol = self.operator, self.settings.tol
        jumps = meshes.data_jumps(operator, self.stops, tol)
        if not jumps:
            return self
        speeds = np.sqrt([np.median(np.abs(line[2])) for line in fit.lines])
        reach = meshes.BOX * speeds * (np.diff(operator.domain)[:, 0] / speeds).min()
        mesh, (low, high) = list(self.mesh), np.array(operator.domain).T
        for d in 0, 1:
            for place in dict.fromkeys(point[d] for point in jumps):
                mesh[d] = meshes.toward_jump(mesh[d], place, reach[d], tol, self.counts[0])
        corners = (np.clip([point - reach, point + reach], low, high).T.tolist() for point in np.array(jumps))
        return replace(self.with_mesh(mesh) or self, boxes=tuple((tuple(x), tuple(y)) for x, y in corners))

    @cached_property
    def caution(self) -> Array:
        """For each cell, how much more its error may be than two resolutions show. It is 0 within the boxes.

        At a singular corner the error falls only as a low power of the degree.
        """
        x, y = ((edges[:-1] + edges[1:]) / 2 for edges in self.mesh)
        graded = []
        for edges, stops in zip(self.mesh, self.stops, strict=True):
            stop = (edges[:, None] == stops).any(axis=1)
            graded.append((stop[:-1] | stop[1:]) & (np.diff(edges) < 0.01 * (edges[-1] - edges[0])))
        caution = 1.0 + 2 * (graded[0][:, None] & graded[1])
        for (a, b), (c, d) in self.boxes:
            caution[np.ix_((a < x) & (x < b), (c < y) & (y < d))] = 0
        return caution


def single_grid(operator: EllipticOperator, n: int, alpha: float) -> TensorGrid:
    """With u_xx of degree n in x and u_yy of degree n in y, between any seams."""
    x, y = (merged(np.array(ends), seams) for ends, seams in zip(operator.domain, operator.seams, strict=True))
    if not _fits(operator, (x, y), n + 1):
        raise InputError(f"n = {n} gives this problem more nodes than a grid may have.", argument="n")
    return TensorGrid(operator, (x, y), element((2,), n + 1, alpha))


def _fits(operator: EllipticOperator, mesh: Mesh, count: int) -> bool:
    nodes = [(len(edges) - 1) * count for edges in mesh]
    return max(nodes) <= limits.RECTANGLE_LINE and math.prod(nodes) * len(operator.names) <= limits.RECTANGLE_NODES
