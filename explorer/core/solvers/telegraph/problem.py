"""A telegraph problem, and its data as piecewise polynomials."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.formulas import constant
from explorer.core.formulas.tree import Variable, depends
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph.landmarks import Landmarks, first_edges, landmarks
from explorer.core.solvers.telegraph.metered import Metered
from explorer.core.solvers.telegraph.panels import Mesh, affordable, refine, thinned

_EXTENTS = limits.TELEGRAPH_SHORTEST, limits.TELEGRAPH_LONGEST
_COEFFICIENTS = -limits.TELEGRAPH_COEFFICIENT, limits.TELEGRAPH_COEFFICIENT

# Equally spaced probes: along a line, and (along, across) the rectangle. A formula needs fewer, having its landmarks.
_LINE_PROBES = {True: 1024, False: 32768}
_PLANE_PROBES = {True: [(512, 16)], False: [(16384, 4), (2048, 128)]}


@dataclass(frozen=True)
class Problem:
    b1: float
    b2: float
    f: Metered
    u0: Metered
    v0: Metered
    left: Metered
    right: Metered
    length: float
    time: float

    @classmethod
    def read(
        cls, b1: Any, b2: Any, f: Any, u0: Any, v0: Any, left: Any, right: Any, length: Any, time: Any
    ) -> "Problem":
        """The problem from the arguments of `solve_telegraph`, each checked."""
        return cls(
            _number("b1", b1, _COEFFICIENTS),
            _number("b2", b2, _COEFFICIENTS),
            Metered("f", f, ("x", "t")),
            Metered("u0", u0, ("x",)),
            Metered("v0", v0, ("x",)),
            Metered("left", left, ("t",)),
            Metered("right", right, ("t",)),
            _number("length", length, _EXTENTS),
            _number("time", time, _EXTENTS),
        )

    @property
    def growth(self) -> float:
        """The rate at which the least stable mode grows, or zero."""
        c = self.b2 + (np.pi / self.length) ** 2
        root = np.sqrt(max(0, self.b1**2 / 4 - c))
        return float(root - self.b1 / 2 if self.b1 <= 0 else max(0, -c) / (root + self.b1 / 2))


def _number(name: str, value: object, within: tuple[float, float]) -> float:
    return checks.real(name, constant(name, value) if isinstance(value, str) else value, *within)


@dataclass(frozen=True)
class Profile:
    """A function of x, by its values at the nodes of a mesh. The source has a column for each node of the slabs."""

    mesh: Mesh
    values: Array


@dataclass(frozen=True)
class Data:
    """A problem's five functions, sampled finely enough that nothing else need call them."""

    u0: Profile
    v0: Profile
    f: Profile
    slabs: Mesh
    ends: Array  # left and right, at the nodes of the slabs
    relative_misfit: float  # what the sampling loses, as a share of the solution
    absolute_misfit: float


def resolve(problem: Problem, tol: float) -> Data:
    """Fit panels in x, and slabs in t, to the data."""
    length, time, f = problem.length, problem.time, problem.f
    u0, v0 = (_profile(g, length, tol) for g in (problem.u0, problem.v0))
    in_x, in_t = landmarks(f.formula, "x", length), landmarks(f.formula, "t", time)
    most = limits.TELEGRAPH_SOURCE_PANELS
    panels = _fit_source(f, "x", first_edges(in_x.breaks, length, most), time, in_x, in_t, tol, most)
    room = limits.TELEGRAPH_CELLS // panels.count

    ends = [(g, landmarks(g.formula, "t", time)) for g in (problem.left, problem.right)]
    # Growth magnifies early errors, so no slab may be so long that its late values swamp its early ones.
    steps = np.linspace(0, time, 2 + int(min(problem.growth * time / 2, 400)))
    edges = first_edges(np.concatenate([steps, in_t.breaks, *(marks.breaks for _, marks in ends)]), time, room)
    fits = []
    for g, marks in ends:
        fits.append(_fit_line(g, "t", edges, marks, tol, room))
        edges = fits[-1].edges
    slabs = _fit_source(f, "t", edges, length, in_t, in_x._replace(probes=_joined(in_x, panels)), tol, room)

    if slabs.count > 1 and _varies(f, "t"):  # the slabs may have found a pulse that the first cuts passed by
        most = min(most, 2 * limits.TELEGRAPH_CELLS // slabs.count)
        panels = _fit_source(f, "x", panels.edges, time, in_x, in_t._replace(probes=_joined(in_t, slabs)), tol, most)
    t = slabs.nodes
    source = np.empty((len(panels.nodes), len(t)))
    for rows, x in zip(np.split(source, panels.count), np.split(panels.nodes, panels.count), strict=True):
        checkpoint()
        rows[:] = f(x[:, None], t)
    return Data(
        u0,
        v0,
        Profile(panels, source),
        slabs,
        np.array([problem.left(t), problem.right(t)]),
        sum(mesh.mean_misfit for mesh in (u0.mesh, v0.mesh, panels, slabs, *fits)),
        sum(mesh.worst_misfit for mesh in (u0.mesh, *fits)),
    )


def _profile(g: Metered, length: float, tol: float) -> Profile:
    marks, most = landmarks(g.formula, "x", length), limits.TELEGRAPH_INITIAL_PANELS
    mesh = _fit_line(g, "x", first_edges(marks.breaks, length, most), marks, tol, most)
    return Profile(mesh, g(mesh.nodes)[:, None])


def _fit_line(g: Metered, name: str, edges: Array, marks: Landmarks, tol: float, most: int) -> Mesh:
    if not _varies(g, name):
        return Mesh(edges)
    probes = _probes(edges[-1], _LINE_PROBES[g.formula is not None], marks.probes)
    return refine(edges, lambda points: g(points)[:, None], probes, tol, most)


def _fit_source(
    f: Metered,
    name: str,
    edges: Array,
    width: float,
    along: Landmarks,
    across: Landmarks,
    tol: float,
    most: int,
) -> Mesh:
    """Fit panels in one variable to cuts of the source at many values of the other, which runs from 0 to `width`."""
    mesh, misfit = Mesh(edges), 0.0
    for count, cut_count in _PLANE_PROBES[f.formula is not None] if _varies(f, name) else []:
        cuts = _probes(width, cut_count, thinned(across.probes, 256 if f.formula else cut_count))
        cuts = thinned(cuts, affordable(mesh.count)) if _varies(f, "t" if name == "x" else "x") else cuts[:1]
        sample = partial(_along_x if name == "x" else _along_t, f, cuts)
        mesh = refine(mesh.edges, sample, _probes(edges[-1], count, thinned(along.probes, 8192)), tol, most)
        misfit = max(misfit, mesh.mean_misfit)
    return Mesh(mesh.edges, misfit)


def _along_x(f: Metered, t: Array, x: Array) -> Array:
    return f(x[:, None], t)


def _along_t(f: Metered, x: Array, t: Array) -> Array:
    return f(x, t[:, None])


def _joined(marks: Landmarks, mesh: Mesh) -> Array:
    """The probes of the landmarks, and points that crowd where the mesh does."""
    return np.append(thinned(marks.probes, 128), thinned(mesh.nodes, min(128, 4 * mesh.count)))


def _varies(g: Metered, name: str) -> bool:
    return g.formula is None or depends(g.formula.tree, [Variable(name)])


def _probes(extent: float, count: int, others: Array) -> Array:
    """Equally spaced points, off the simple fractions where a formula may be 0/0, and some others."""
    spaced = (np.arange(count) + np.sqrt(0.3)) * (extent / count)
    early = extent / count * np.sqrt(0.5) ** np.arange(1, 2 * np.log2(count))  # a long run often starts with a pulse
    return np.sort(np.concatenate([spaced, early, others]))
