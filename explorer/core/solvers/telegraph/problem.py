"""A telegraph problem, and its data as piecewise polynomials."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.core.checks import Array
from explorer.core.formulas import CheckedFunction
from explorer.core.formulas.tree import Variable, depends
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph.landmarks import Landmarks, first_edges, landmarks
from explorer.core.solvers.telegraph.panels import Mesh, refine, thinned

_INITIAL_PANELS = 512
_SOURCE_PANELS = 128
_SOURCE_CELLS = 8192  # the source's panels times the slabs

# Equally spaced probes: along a line, and (along, across) the rectangle. A formula needs fewer, having its landmarks.
_LINE_PROBES = {True: 1024, False: 32768}
_PLANE_PROBES = {True: (512, 32), False: (4096, 128)}


@dataclass(frozen=True)
class Problem:
    b1: float
    b2: float
    f: CheckedFunction
    u0: CheckedFunction
    v0: CheckedFunction
    left: CheckedFunction
    right: CheckedFunction
    length: float
    time: float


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
    along, across = _PLANE_PROBES[f.formula is not None]

    def fit_panels(edges: Array, times: Array) -> Mesh:
        t = _cuts(f, "t", times)
        return _fit(f, "x", lambda x: f(x[:, None], t), edges, _probes(length, along, in_x), tol, _SOURCE_PANELS)

    panels = fit_panels(first_edges(in_x.breaks, length, _SOURCE_PANELS), _probes(time, across, in_t, 256))
    room = _SOURCE_CELLS // panels.count

    ends = {g: landmarks(g.formula, "t", time) for g in (problem.left, problem.right)}
    edges = first_edges(np.concatenate([marks.breaks for marks in (in_t, *ends.values())]), time, room)
    fits = []
    for g, marks in ends.items():
        fits.append(_fit_line(g, "t", edges, marks, tol, room))
        edges = fits[-1].edges
    x = _cuts(f, "x", np.append(_probes(length, across, in_x, 128), thinned(panels.nodes, 128)))
    slabs = _fit(f, "t", lambda t: f(x, t[:, None]), edges, _probes(time, along, in_t), tol, room)

    if slabs.count > 1 and _varies(f, "t"):  # the slabs may have found a pulse that the first cuts passed by
        again = fit_panels(panels.edges, thinned(slabs.nodes, 256))
        fitting = again.count * slabs.count <= 2 * _SOURCE_CELLS
        panels = again if fitting else Mesh(panels.edges, 1.0)
    source = np.empty((len(panels.nodes), len(t := slabs.nodes)))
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


def _profile(g: CheckedFunction, length: float, tol: float) -> Profile:
    marks = landmarks(g.formula, "x", length)
    mesh = _fit_line(g, "x", first_edges(marks.breaks, length, _INITIAL_PANELS), marks, tol, _INITIAL_PANELS)
    return Profile(mesh, g(mesh.nodes)[:, None])


def _fit_line(g: CheckedFunction, name: str, edges: Array, marks: Landmarks, tol: float, most: int) -> Mesh:
    probes = _probes(edges[-1], _LINE_PROBES[g.formula is not None], marks)
    return _fit(g, name, lambda points: g(points)[:, None], edges, probes, tol, most)


def _fit(
    g: CheckedFunction, name: str, sample: Callable[[Array], Array], edges: Array, probes: Array, tol: float, most: int
) -> Mesh:
    return refine(edges, sample, probes, tol, most) if _varies(g, name) else Mesh(edges)


def _varies(g: CheckedFunction, name: str) -> bool:
    return g.formula is None or depends(g.formula.tree, [Variable(name)])


def _cuts(f: CheckedFunction, name: str, points: Array) -> Array:
    """The values of one variable at which to cut the source. One will do if the source does not hold it."""
    return points if _varies(f, name) else points[:1]


def _probes(extent: float, count: int, marks: Landmarks, most: int = 2**15) -> Array:
    """Equally spaced points, off the simple fractions where a formula may be 0/0, and those round the landmarks."""
    spaced = (np.arange(count) + np.sqrt(0.3)) * (extent / count)
    early = extent / count * np.sqrt(0.5) ** np.arange(1, 2 * np.log2(count))  # a long run often starts with a pulse
    return np.sort(np.concatenate([spaced, early, thinned(marks.probes, most)]))
