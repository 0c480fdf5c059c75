"""Refine the mesh until the eigenfunctions wanted are resolved, and keep the eigenvalues that two resolutions share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.diagnose.singular_points import refuse_if_caught
from explorer.core.discretise.algebra.matrix import Numbers
from explorer.core.discretise.capacity import checked_degree, most_pieces
from explorer.core.discretise.element import Element, node_counts
from explorer.core.discretise.meshing.cuts import cut, divisible
from explorer.core.discretise.meshing.layers import layer_mesh
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError, warn_accuracy
from explorer.core.formulas.tree import EIGENVALUE
from explorer.core.functions.piecewise import merged
from explorer.core.iterate.refinement import Comparison, confirm, refine
from explorer.core.model.rewrites.for_solvers.rate import rate
from explorer.core.model.settings import Settings
from explorer.core.solvers.eigen.bounds import below_spectrum, corners, roots_at
from explorer.core.solvers.eigen.gauge import Gauge
from explorer.core.solvers.eigen.matching import Found, compare
from explorer.core.solvers.eigen.modes import Modes
from explorer.core.solvers.eigen.pencil import Pairs, Pencil
from explorer.core.solvers.eigen.powers import Powers
from explorer.core.solvers.eigen.sturm import ZeroCount

SPARE = 2  # eigenvalues found beyond those wanted, so that a tie or a pair is never split between resolutions
UNRESOLVED = 1e-3  # the relative tail of an eigenfunction that may be an artefact of the mesh


def find_modes(operator: Operator, settings: Settings, count: int, near: complex | None) -> Modes:
    """On a finite interval. One polynomial is judged by the adaptive answer."""
    if settings.n is None:
        search = EigenSearch(operator, settings, count, near)
        modes = Modes.of(operator, search.run(), search.powers)
        return _with_corners(search, modes) if near is None and operator.dtype is complex else modes
    element = operator.element(checked_degree(operator, settings.n) + 1, settings.alpha)
    search = EigenSearch(operator, settings.reference, count + 1, near)
    reference = search.run()
    pairs = search.on(operator.joined(operator.domain), element, reference.pairs.shift)
    found = compare(pairs[: min(count, len(reference.errors))], reference.pairs)
    if not found.errors.size:
        raise SolveError(f"There is no eigenvalue with n = {settings.n}. Try a larger n.")
    return Modes.of(operator, replace(found, errors=found.errors + reference.errors[found.partners]), search.powers)


def _with_corners(search: "EigenSearch", modes: Modes) -> Modes:
    """The lowest of these and of those beside the corners of a complex potential, if the search did not reach there."""
    highest, reach = modes.values.real.max(), np.abs(modes.values - search.shift).max()
    for corner in corners(search.posed.with_scalar(EIGENVALUE, 0.0), search.rate, highest):
        if abs(complex(highest, corner.imag) - search.shift) > 1.01 * reach:
            try:
                modes = modes.joined(find_modes(search.posed, search.settings, search.count, corner))
            except SolveError:
                warn_accuracy(f"The search near {corner:.4g} failed, so lower eigenvalues may have been missed there.")
    return modes[ordering(modes.values, None, search.settings.tol)[0][: search.count]]


class EigenSearch:
    """The hunt for `count` eigenvalues nearest a number, or lowest if `near` is None."""

    def __init__(self, operator: Operator, settings: Settings, count: int, near: complex | None) -> None:
        self.posed, self.powers = operator, Powers.of(operator)
        self.operator = operator = self.powers.operator
        self.settings, self.count, self.near = settings, count, near
        self.rate = Operator(rate(operator.model, EIGENVALUE))
        self.tol = max(settings.tol, 1e-13)  # of the tails
        self.coarse, self.fine = (
            operator.element(n, settings.alpha, operator.damping_end) for n in node_counts(settings.alpha)
        )
        self.most = min(most_pieces(operator, self.fine.count), limits.EIGEN_PIECES)
        edges = merged(self.posed.features.edges, np.linspace(*operator.domain, 2 + (count + SPARE) // 9))
        self.unit = unit = Pencil(operator, self.rate, edges, self.coarse, None).unit(0.0)
        self.shift: complex
        self.shift, graded = (near, True) if near is not None else below_spectrum(operator, unit, self._zeros(edges))
        self.gauge = Gauge(operator, unit)
        edges = self.gauge.divide(edges)
        self.edges = self.mesh_for(edges, self.shift) if graded else edges

    def mesh_for(self, edges: Array, eigenvalue: complex) -> Array:
        return layer_mesh(self.operator, edges, roots_at(self.operator, eigenvalue), self.most)

    def pencil(self, edges: Array, element: Element) -> Pencil:
        return Pencil(self.operator, self.rate, edges, element, self.gauge)

    def on(self, edges: Array, element: Element, shift: complex | None = None) -> Pairs:
        """The eigenpairs of one grid, in the order wanted, with a few to spare."""
        pencil = self.pencil(edges, element)
        for factor in 1, 2, 4:
            wanted = factor * (self.count + SPARE)
            pairs = pencil.nearest(self.shift if shift is None else shift, wanted - SPARE, SPARE, shift is not None)
            order, ranks = ordering(pairs.values, self.near, self.settings.tol)
            pairs = pairs[order]
            if self.near is not None or wanted > limits.EIGENVALUES or not _leaves_a_line(pairs, ranks[: self.count]):
                break
        return pairs[: self.count + SPARE]

    def resolved(self, edges: Array) -> "PairsOnMesh":
        return refine(PairsOnMesh(self, self.on(edges, self.coarse)), self.tol)

    def run(self) -> Found:
        """The lowest eigenvalues are checked by counting zeros, where that is possible."""
        found = self._confirmed(self.edges)
        if self.near is None and (lower := self._missed(found)):
            edges = found.pairs.grid.edges
            for value in lower:
                edges = self.mesh_for(edges, value)
            found = self._confirmed(edges)
            if lower := self._missed(found):
                raise SolveError(
                    f"Counting zeros shows eigenvalues from about {lower[0]:.4g} on, and not all of the lowest could be"
                    " resolved. Try a shorter interval, or give a number as `near`."
                )
        return found

    def _zeros(self, edges: Array) -> ZeroCount | None:
        return ZeroCount.of(self.posed, edges)

    def _missed(self, found: Found) -> list[float]:
        """Rough values of the lowest eigenvalues, if the last one found has too many below it."""
        zeros, last, highest = self._zeros(found.pairs.grid.edges), len(found.errors) - 1, found.pairs.values[-1].real
        spacing = np.diff(np.sort(found.other.values.real))[max(last - 1, 0) : last + 1]
        margin = (0.01 * spacing.min() if spacing.size else 1e-3 * abs(highest)) + 10 * found.errors[-1]
        if zeros is None or zeros.below(highest - margin) <= last:
            return []
        finer = zeros.finer()
        self.shift = floor = min(self.shift.real, below_spectrum(self.operator, self.unit, finer)[0])
        rough, better = (each.eigenvalue(last, floor, highest) for each in (zeros, finer))
        if better + 3 * abs(better - rough) + margin + 1e-9 * abs(highest) + 1e-14 * abs(floor) >= highest:
            return []
        return [finer.eigenvalue(index, floor, highest) for index in sorted({0, last // 2, last})]

    def _confirmed(self, edges: Array) -> Found:
        best = confirm(self.resolved(edges), patience=1)
        if not best.final:
            self.pencil(best.answer.other.grid.edges, self.coarse).refuse_if_singular()
        if not best.answer.errors.size:
            raise SolveError(
                "No eigenvalue keeps its place when the resolution changes. There may be none, or a continuum, or they"
                " may be too sensitive to rounding. Check the conditions, or try another `near`."
            )
        return best.answer


@dataclass(frozen=True)
class PairsOnMesh:
    """`surveyed` says that the mesh has been made for the oscillations of the whole range of eigenvalues."""

    search: EigenSearch
    pairs: Pairs
    surveyed: bool = False

    @cached_property
    def _tails(self) -> Array:
        operator = self.search.operator
        return _tails(operator, self.pairs[: self.search.count]) * divisible(operator, self.pairs.grid.edges)

    def tails(self) -> Array:
        return self._tails.max(axis=0, initial=0) / self.search.tol

    def refined(self, chosen: NDArray[np.bool_], depth: int) -> "PairsOnMesh | None":
        search, pairs, worst, surveyed = self.search, self.pairs, self._tails.max(axis=1), self.surveyed
        edges = finer = pairs.grid.edges
        refuse_if_caught(search.operator, edges, self._tails.min(axis=0, initial=1) > 0.01)
        # A state that the mesh cannot hold, as in a second narrow well, would be missed without a trace.
        if not surveyed and (trusted := pairs.values[: search.count][worst < UNRESOLVED]).size:
            surveyed = len(trusted) == len(worst)
            for value in dict.fromkeys([trusted[trusted.real.argmin()], trusted[trusted.real.argmax()]]):
                finer = search.mesh_for(finer, value if value.imag else value.real)
        if chosen.any() and len(finer) < 1.5 * len(edges):
            function = pairs.grid.piecewise(pairs.vectors[worst.argmax()])
            finer = merged(cut(search.operator, function, chosen, depth, search.coarse.count), finer)
        if len(finer) == len(edges) or len(finer) > search.most:
            return None
        return PairsOnMesh(search, search.on(finer, search.coarse), surveyed)

    def compared(self) -> Comparison[Found]:
        search, coarse = self.search, self.pairs
        found = compare(search.on(coarse.grid.edges, search.fine, coarse.shift)[: search.count], coarse)
        floor = 1e-6 * min(search.unit, found.scales.max(initial=0))
        steady = found.errors < 1e-2 * np.abs(found.pairs.values) + floor
        found = found[steady & (_tails(search.operator, found.pairs).max(axis=1) < UNRESOLVED)]
        error, complete = (
            found.relative_errors.max(initial=0),
            len(found.errors) == min(search.count, len(coarse.values)),
        )
        final = complete and error <= max(search.settings.tol, 50 * EPS)
        return Comparison(found, error, final, search.count - len(found.errors))

    def halved(self, everywhere: bool) -> "PairsOnMesh | None":
        search, edges = self.search, self.pairs.grid.edges
        if 2 * len(edges) > search.most or self.pairs.grid.n * search.count > limits.EIGEN_ENTRIES:
            return None
        return search.resolved(merged(edges, (edges[1:] + edges[:-1])[divisible(search.operator, edges)] / 2))


def _tails(operator: Operator, pairs: Pairs) -> Array:
    """The relative tail of each eigenfunction on each piece."""
    grid, slots = pairs.grid, pairs.grid.slots
    tails = np.empty((len(pairs.values), grid.pieces))
    # Beside a singular point a derivative may be infinite, as that of √x is.
    counted = divisible(operator, grid.edges)[:, None] | (slots.derivative == 0)
    for row, z in zip(tails, pairs.vectors, strict=True):
        peaks = np.abs(grid.values(z)).max(axis=(0, 2))
        own = peaks[slots.values]
        peaks[slots.values] = np.where(own > 1e-12 * own.max(), own, np.inf)  # one that takes no part is only noise
        row[:] = (grid.tails(z) / operator.scales(peaks) * counted)[:, slots.controlled].max(axis=1)
    return tails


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
