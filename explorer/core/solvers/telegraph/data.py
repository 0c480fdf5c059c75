"""The five functions of a telegraph problem, sampled on panels that follow every pulse, kink and jump."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.core import limits
from explorer.core.budget import Budget
from explorer.core.checks import Array
from explorer.core.formulas.tree import Variable, depends
from explorer.core.functions.features import Landmarks, landmarks_along
from explorer.core.functions.fit import Rows, even_probes, fit
from explorer.core.functions.piecewise import merged
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph.metered import Metered
from explorer.core.solvers.telegraph.panels import TERMS, Mesh, thinned
from explorer.core.solvers.telegraph.problem import TelegraphProblem

X, T = Variable("x"), Variable("t")

# Equally spaced probes: along a line, and (along, across) the rectangle. A formula needs fewer, having its landmarks.
_LINE_PROBES = {True: 1024, False: 32768}
_PLANE_PROBES = {True: [(512, 16)], False: [(16384, 4), (2048, 128)]}
_SAMPLES = 2**22 // TERMS  # bounds the panels times the functions that are held at once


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


def sampled(problem: TelegraphProblem, tol: float) -> Data:
    """Fit panels in x, and slabs in t, to the data."""
    length, time, f = problem.length, problem.time, problem.f
    u0, v0 = (_profile(g, length, tol) for g in (problem.u0, problem.v0))
    in_x, in_t = _marks(f, X, length), _marks(f, T, time)
    most = limits.TELEGRAPH_SOURCE_PANELS
    panels = _fit_source(f, X, _first_edges(in_x.breaks, length, most), time, in_x.crowd, in_t.crowd, tol, most)
    room = limits.TELEGRAPH_CELLS // panels.count

    ends = [(g, _marks(g, T, time)) for g in (problem.left, problem.right)]
    # Growth magnifies early errors, so no slab may be so long that its late values swamp its early ones.
    steps = np.linspace(0, time, 2 + int(min(problem.growth * time / 2, 400)))
    edges = _first_edges(np.concatenate([steps, in_t.breaks, *(marks.breaks for _, marks in ends)]), time, room)
    fits = []
    for g, marks in ends:  # the solution is as large as u0, however small the end values are
        fits.append(_fit_line(g, T, edges, marks.crowd, tol, room, np.abs(u0.values).max()))
        edges = fits[-1].edges
    slabs = _fit_source(f, T, edges, length, in_t.crowd, _joined(in_x, panels), tol, room)

    if slabs.count > 1 and _varies(f, T):  # the slabs may have found a pulse that the first cuts passed by
        most = min(most, 2 * limits.TELEGRAPH_CELLS // slabs.count)
        panels = _fit_source(f, X, panels.edges, time, in_x.crowd, _joined(in_t, slabs), tol, most)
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


def _marks(g: Metered, variable: Variable, extent: float) -> Landmarks:
    """A callable tells nothing of itself."""
    if g.formula is None:
        return Landmarks(np.empty(0), np.empty(0))
    with Budget():
        return landmarks_along(g.formula.tree, variable, (0.0, extent), [T if variable is X else X])


def _first_edges(breaks: Array, extent: float, most: int) -> Array:
    return merged(np.array([0, extent]), np.unique(breaks)[: most // 2])


def _profile(g: Metered, length: float, tol: float) -> Profile:
    marks, most = _marks(g, X, length), limits.TELEGRAPH_INITIAL_PANELS
    mesh = _fit_line(g, X, _first_edges(marks.breaks, length, most), marks.crowd, tol, most)
    return Profile(mesh, g(mesh.nodes)[:, None])


def _fit_line(g: Metered, along: Variable, edges: Array, crowd: Array, tol: float, most: int, scale: float = 0) -> Mesh:
    if not _varies(g, along):
        return Mesh(edges)
    probes = _probes(edges[-1], _LINE_PROBES[g.formula is not None], crowd)
    return _mesh(lambda points: g(points.ravel()).reshape(1, *points.shape), edges, probes, tol, most, scale)


def _fit_source(
    f: Metered, along: Variable, edges: Array, width: float, crowd: Array, across: Array, tol: float, most: int
) -> Mesh:
    """Fit panels in one variable to cuts of the source at many values of the other, which runs from 0 to `width`."""
    mesh, misfit = Mesh(edges), 0.0
    for count, cut_count in _PLANE_PROBES[f.formula is not None] if _varies(f, along) else []:
        cuts = _probes(width, cut_count, thinned(across, 256 if f.formula else cut_count))
        cuts = thinned(cuts, _SAMPLES // mesh.count) if _varies(f, T if along is X else X) else cuts[:1]
        probes = _probes(edges[-1], count, thinned(crowd, 8192))
        mesh = _mesh(partial(_on_cuts, f, along, cuts), mesh.edges, probes, tol, min(most, _SAMPLES // len(cuts)))
        misfit = max(misfit, mesh.mean_misfit)
    return Mesh(mesh.edges, misfit)


def _mesh(function: Rows, edges: Array, probes: Array, tol: float, most: int, scale: float = 0) -> Mesh:
    fitted = fit(function, edges, probes, tol, scale=scale, terms=TERMS, most=most)
    shares = np.diff(fitted.edges) / edges[-1]
    missed, mass = shares @ fitted.misfits.mean(axis=1), shares @ fitted.sizes.mean(axis=1)
    return Mesh(fitted.edges, missed / max(mass + missed, scale, 1e-290), fitted.misfits[fitted.rough].max(initial=0))


def _on_cuts(f: Metered, along: Variable, cuts: Array, points: Array) -> Array:
    x, t = (points.ravel(), cuts[:, None]) if along is X else (cuts[:, None], points.ravel())
    return f(x, t).reshape(len(cuts), *points.shape)


def _joined(marks: Landmarks, mesh: Mesh) -> Array:
    """The probes of the landmarks, and points that crowd where the mesh does."""
    return np.append(thinned(marks.crowd, 128), thinned(mesh.nodes, min(128, 4 * mesh.count)))


def _varies(g: Metered, variable: Variable) -> bool:
    return g.formula is None or depends(g.formula.tree, [variable])


def _probes(extent: float, count: int, others: Array) -> Array:
    early = extent / count * np.sqrt(0.5) ** np.arange(1, 2 * np.log2(count))  # a long run often starts with a pulse
    return np.sort(np.concatenate([even_probes((0, extent), count), early, others]))
