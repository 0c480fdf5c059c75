"""Where to evaluate a solution so that no layer and no oscillation falls between the points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array

_EVEN_TERMS = 64  # a longer series can hold layers at its ends that equally spaced points would miss


def sample_points(solutions: Sequence[Any], spread: int, density: float) -> Array:
    """Ascending points in the windows: `density` for each coefficient of each piece, and no fewer than `spread`."""
    windows = np.array([solution.window for solution in solutions])
    breaks = np.unique(np.concatenate([solution.breaks for solution in solutions]).clip(windows.min(), windows.max()))
    terms = max(len(s.nodes) // (len(s.breaks) - 1) + max(s.orders) for s in solutions)
    lengths = np.diff(breaks)
    counts = np.ceil(np.maximum(density * terms, spread * (lengths / lengths.sum()))).astype(int)
    piece = np.repeat(np.arange(lengths.size), counts)
    share = (np.arange(piece.size) - (counts.cumsum() - counts)[piece]) / counts[piece]
    if terms > _EVEN_TERMS:
        share = np.sin(np.pi / 2 * share) ** 2
    return np.unique(np.r_[breaks[piece] + lengths[piece] * share, breaks[-1]])


def mesh_points(cells: Array, spread: int, density: float, most: int, halvings: int) -> Array:
    """Along one axis of a mesh: `spread` equal steps, which are halved until each cell has about `density` points.

    `cells` holds the two ends of each. There are at most `most` points, and a step is halved at most so many times.

    >>> mesh_points(np.array([[0, 1], [1, 8.0]]), 4, 2, 20, 5)
    array([0. , 0.5, 1. , 2. , 4. , 6. , 8. ])
    """
    edges = np.unique(cells)
    x = np.linspace(edges[0], edges[-1], spread + 1)
    narrowest = np.full(edges.size - 1, np.inf)  # of the cells that lie over each stretch between two edges
    for first, last in np.unique(np.searchsorted(edges, cells), axis=0).tolist():
        narrowest[first:last] = np.minimum(narrowest[first:last], edges[last] - edges[first])
    steps = np.maximum(narrowest / density, (x[1] - x[0]) / 2**halvings)
    wanted = np.r_[0, np.cumsum(np.diff(edges) / steps)]
    wanted *= min(1, (most - x.size) / (1.5 * wanted[-1]))
    for _ in range(halvings):
        coarse = np.diff(np.interp(x, edges, wanted)) > 1.01
        if not 0 < coarse.sum() <= most - x.size:
            break
        x = np.union1d(x, (x[:-1] + np.diff(x) / 2)[coarse])
    return x


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """The indices of `count` things, or of `most` of them with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def outline(y: NDArray[Any], most: int) -> NDArray[np.intp]:
    """About `most` indices that keep a curve's ends and the extremes of every run of its points.

    The runs are equal in points, not in length, so a layer keeps its share.

    >>> outline(np.array([0, 1, 9, 2, 3, -5, 4, 4]), 4)
    array([0, 2, 5, 6, 7])
    """
    if y.size <= most:
        return np.arange(y.size)
    run = -(-2 * y.size // most)
    runs = np.pad(np.nan_to_num(y.real), (0, -y.size % run), mode="edge").reshape(-1, run)
    extremes = run * np.arange(len(runs)) + np.array([runs.argmin(axis=1), runs.argmax(axis=1)])
    return np.unique(np.r_[0, extremes.ravel(), y.size - 1])
