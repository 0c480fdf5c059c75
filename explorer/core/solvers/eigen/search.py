"""Refine the mesh until the eigenfunctions wanted are resolved, and keep the eigenvalues that two resolutions share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError
from explorer.core.solvers.eigen.bounds import Gauge, below_spectrum
from explorer.core.solvers.eigen.pencil import Pairs, Pencil
from explorer.core.solvers.equations.features import merged
from explorer.core.solvers.equations.grid import Grid, most_pieces
from explorer.core.solvers.equations.layers import foresee, frozen
from explorer.core.solvers.equations.matrix import Numbers
from explorer.core.solvers.equations.problem import Problem
from explorer.core.solvers.equations.refine import cut, divisible

SPARE = 2  # eigenvalues found beyond those wanted, so that a tie or a pair is never split between resolutions
UNRESOLVED = 1e-3  # the relative tail of an eigenfunction that may be an artefact of the mesh


@dataclass(frozen=True)
class Found:
    """Eigenpairs in order, the `other` ones that they were checked against, and the index of each one's partner."""

    pairs: Pairs
    other: Pairs
    partners: NDArray[np.intp]
    errors: Array

    @property
    def scales(self) -> Array:
        """What an error is relative to: |λ|, or for an eigenvalue near zero the distance to its neighbour."""
        values, others = self.pairs.values, self.other.values
        gaps = np.abs(values[:, None] - others)
        reach = np.abs(others - self.other.shift).max()
        gaps = np.where(gaps > 1e-6 * reach + 10 * self.errors[:, None], gaps, np.inf).min(axis=1)
        return np.maximum(np.abs(values), np.minimum(gaps, reach))

    @property
    def relative_errors(self) -> Array:
        return self.errors / self.scales

    def __getitem__(self, which: NDArray[np.bool_]) -> "Found":
        return Found(self.pairs[which], self.other, self.partners[which], self.errors[which])


class Search:
    """The hunt for `count` eigenvalues nearest a number, or lowest if `near` is None."""

    def __init__(self, problem: Problem, count: int, near: complex | None) -> None:
        self.problem, self.count, self.near = problem, count, near
        self.most = min(most_pieces(problem, problem.fine), limits.EIGEN_PIECES)
        edges = merged(problem.features.edges, np.linspace(*problem.domain, 2 + (count + SPARE) // 9))
        grid = Grid(problem, edges, problem.element(problem.coarse))
        self.unit = unit = Pencil(grid, np.ones(grid.pieces)).unit(0.0)
        self.shift: complex
        self.shift, graded = below_spectrum(problem, unit) if near is None else (near, True)
        self.gauge = Gauge(problem, unit)
        edges = self.gauge.divide(edges)
        self.edges = self._foreseen(edges, self.shift) if graded else edges

    def on(self, grid: Grid, shift: complex | None = None) -> Pairs:
        """The eigenpairs of one grid, in the order wanted, with a few to spare."""
        pencil = Pencil(grid, self.gauge.on(grid.edges))
        for factor in 1, 2, 4:
            wanted = factor * (self.count + SPARE)
            pairs = pencil.nearest(self.shift if shift is None else shift, wanted, settled=shift is not None)
            order, ranks = ordering(pairs.values, self.near, self.problem.tol)
            pairs = pairs[order]
            if self.near is not None or wanted > limits.EIGENVALUES or not _leaves_a_line(pairs, ranks[: self.count]):
                break
        return pairs[: self.count + SPARE]

    def run(self) -> Found:
        problem, best, failures = self.problem, None, 0
        edges = self.edges
        while True:
            coarse = self._resolved(edges)
            edges = coarse.grid.edges
            found = compare(
                self.on(Grid(problem, edges, problem.element(problem.fine)), coarse.shift)[: self.count], coarse
            )
            steady = found.errors < 1e-2 * np.abs(found.pairs.values) + 1e-6 * min(
                self.unit, found.scales.max(initial=0)
            )
            found = found[steady & (_tails(found.pairs).max(axis=1) < UNRESOLVED)]
            failures += best is not None and not _better(found, best, 2)
            best = found if best is None or _better(found, best, 1) else best
            complete = len(found.errors) == min(self.count, len(coarse.values))
            done = complete and (found.relative_errors <= max(problem.tol, 50 * EPS)).all()
            if done or failures or 2 * len(edges) > self.most or problem.work.used > 0.25:
                break
            edges = merged(edges, (edges[1:] + edges[:-1])[divisible(problem, edges)] / 2)
        if not done:
            Pencil(coarse.grid, self.gauge.on(coarse.grid.edges)).refuse_if_singular()
        if not best.errors.size:
            raise SolveError(
                "No eigenvalue keeps its place when the resolution changes. There may be none, or a continuum, or they"
                " may be too sensitive to rounding. Check the conditions, or try another `near`."
            )
        return best

    def _foreseen(self, edges: Array, eigenvalue: complex) -> Array:
        return foresee(self.problem, edges, frozen(self.problem, None, eigenvalue), self.most)

    def _resolved(self, edges: Array) -> Pairs:
        problem, tol = self.problem, max(self.problem.tol, 1e-13)
        record: list[tuple[float, int]] = []
        surveyed = False
        for turn in range(40):
            pairs = self.on(Grid(problem, edges, problem.element(problem.coarse)))
            if not pairs.values.size:
                break
            tails = _tails(pairs[: self.count]) * divisible(problem, edges)
            worst = tails.max()
            chosen = tails.max(axis=0) > max(tol, 1e-6 * worst)
            record.append((worst, int(chosen.sum())))
            if turn > 2 and worst > record[-4][0] / 4 and record[-1][1] > 3 * record[-4][1]:
                break
            finer = edges
            # A state that the mesh cannot hold, as in a second narrow well, would be missed without a trace.
            if not surveyed and (trusted := pairs.values[: self.count][tails.max(axis=1) < UNRESOLVED]).size:
                surveyed = len(trusted) == len(tails)
                for value in dict.fromkeys([trusted[trusted.real.argmin()], trusted[trusted.real.argmax()]]):
                    finer = self._foreseen(finer, value if value.imag else value.real)
            if worst > tol and len(finer) < 1.5 * len(edges):
                function = pairs.grid.piecewise(pairs.vectors[tails.max(axis=1).argmax()])
                finer = merged(cut(problem, function, chosen, 3 + 3 * turn if chosen.sum() <= 4 else 3), finer)
            if len(finer) == len(edges) or len(finer) > self.most:
                break
            edges = finer
        return pairs


def _tails(pairs: Pairs) -> Array:
    """The relative tail of each eigenfunction on each piece."""
    grid, slots = pairs.grid, pairs.grid.element.slots
    tails = np.empty((len(pairs.values), grid.pieces))
    # Beside a singular point a derivative may be infinite, as that of √x is.
    counted = divisible(grid.problem, grid.edges)[:, None] | (slots.derivative == 0)
    for row, z in zip(tails, pairs.vectors, strict=True):
        peaks = np.abs(grid.values(z)).max(axis=(0, 2))
        # An unknown that takes no part in this mode is rounding noise.
        peaks[slots.values] = np.where(
            peaks[slots.values] > 1e-12 * peaks[slots.values].max(), peaks[slots.values], np.inf
        )
        row[:] = (grid.tails(z) / grid.scales(peaks) * counted)[:, slots.watched].max(axis=1)
    return tails


def _better(found: Found, best: Found, factor: float) -> bool:
    if len(found.errors) != len(best.errors):
        return len(found.errors) > len(best.errors)
    return factor * found.relative_errors.max(initial=0) < best.relative_errors.max(initial=0)


def ordering(values: Numbers, near: complex | None, tol: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Nearest or lowest first, and the ranks in that order, which ties share.

    Ties for lowest go by |imaginary part|. Any others, such as a conjugate pair, have the upper one first.
    """
    key = values.real if near is None else np.abs(values - near)
    slack = (1e-11 if near is not None else max(tol, 1e-10)) * np.abs(values)
    ranks = _ranks(key, slack)
    heights = _ranks(np.abs(values.imag) * (near is None), slack)
    order = np.lexsort((values.real, -values.imag, heights, ranks))
    return order, ranks[order]


def _ranks(key: Array, slack: Array) -> NDArray[np.intp]:
    order, ranks = np.argsort(key, kind="stable"), np.zeros(len(key), dtype=np.intp)
    ranks[order[1:]] = np.cumsum(np.diff(key[order]) > np.maximum(slack[order[1:]], slack[order[:-1]]))
    return ranks


def _leaves_a_line(pairs: Pairs, ranks: NDArray[np.intp]) -> bool:
    """Whether the lowest go on to a larger real part after a vertical line, which may reach farther than was seen."""
    heights = np.abs(pairs.values.imag[: len(ranks)])
    return bool(((np.diff(ranks) == 0) & (np.diff(heights) > 1e-6 * heights[1:]) & (ranks[1:] < ranks[-1:])).any())


def compare(pairs: Pairs, other: Pairs) -> Found:
    """Pair each eigenvalue with the nearest of the others that is still free."""
    if not other.values.size:
        raise SolveError("There seem to be no eigenvalues: only u = 0 meets the conditions, whatever lambda is.")
    gaps = np.abs(pairs.values[:, None] - other.values)
    partners, errors = gaps.argmin(axis=1), np.full(len(gaps), np.inf)
    for _ in range(min(gaps.shape)):
        k, j = np.unravel_index(gaps.argmin(), gaps.shape)
        partners[k], errors[k] = j, gaps[k, j]
        gaps[k], gaps[:, j] = np.inf, np.inf
    found = Found(pairs, other, partners, errors)
    return Found(pairs, other, partners, np.maximum(errors, _splitting(found)) + 8 * EPS * found.scales)


def _splitting(found: Found) -> Array:
    """Rounding splits a double eigenvalue with one eigenfunction by about √ε, and may do so alike on two meshes."""
    values, vectors = found.other.values, found.other.vectors
    gaps, splitting = np.abs(values[found.partners, None] - values), np.zeros(len(found.partners))
    for k, j in np.argwhere((gaps > 0) & (gaps < 1e-4 * found.scales[:, None])):
        one, other = vectors[found.partners[k]], vectors[j]
        if abs(np.vdot(one, other)) > (1 - 1e-6) * np.linalg.norm(one) * np.linalg.norm(other):
            splitting[k] = max(splitting[k], gaps[k, j])
    return splitting
