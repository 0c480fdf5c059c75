"""One direction of a rectangle: its pieces, and the integration matrices that every line of nodes along it shares.

A function on a line is carried by u'' at the nodes, and by the weights of two straight lines φ and ψ. With
W = φψ' − φ'ψ, integrating twice gives Green's formula

    u(x) = [ψ(x) ∫ₐˣ φ u'' + φ(x) ∫ₓᵇ ψ u''] / W + c₁ ψ(x) + c₂ φ(x).

φ vanishes at a if u is given there, and ψ at b. So the large u'' near a corner never has to cancel. *Seams*, where u'
may jump, part the line into stretches with a formula each, which share the value of u.
"""

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.element import Element
from explorer.core.functions.piecewise import spread

VALUE, SLOPE, LAST_TERM = range(3)  # what a condition can take at a station


class Axis:
    """A line has `size` numbers, of which the first `n` are u'' at the nodes.

    The *stations* are where conditions hold: a, b, and then just below and just above each seam.
    """

    def __init__(self, edges: Array, element: Element, given: tuple[bool, bool], seams: Array) -> None:
        self.edges, self.element, self.widths = edges, element, np.diff(edges)
        self.pieces, self.length, half = len(self.widths), float(edges[-1] - edges[0]), self.widths[:, None] / 2
        self.nodes = spread(edges[:-1], edges[1:], element.nodes).ravel()
        self.weights = (half * element.weights).ravel()
        self.n, self.size = len(self.nodes), len(self.nodes) + 2 + len(seams)
        self.seams, self.places = edges.searchsorted(seams), np.append(edges[[0, -1]], seams.repeat(2))
        #: The numbers after u'' that make the constant 1.
        self.one = np.array([given[0] or not (given[1] or len(seams)), *np.ones(len(seams)), given[1]], dtype=float)
        count, cuts = element.count, [0, *self.seams, self.pieces]
        both = np.zeros((2, self.pieces, count + 2, self.size))
        for k, (first, last) in enumerate(pairwise(cuts)):
            green = _green(edges[first : last + 1], element, (given[0] or first > 0, given[1] or last < self.pieces))
            both[:, first:last, :, first * count : last * count] = green[..., :-2]
            both[:, first:last, :, self.n + k : self.n + k + 2] = green[..., -2:]
        #: u and u' at the nodes, and as (u or u', pieces, left or right end, numbers of a line).
        self.at_nodes, self.at_ends = both[:, :, :count].reshape(2, self.n, self.size), both[:, :, count:].copy()

    @cached_property
    def stations(self) -> tuple[list[int], list[int]]:
        """The piece of each, and whether it is that piece's right end."""
        beside = np.column_stack([self.seams - 1, self.seams]).ravel().tolist()
        return [0, self.pieces - 1, *beside], [0, 1, *[1, 0] * len(self.seams)]

    @cached_property
    def at_stations(self) -> Array:
        """(VALUE, SLOPE or LAST_TERM, stations, numbers of a line).

        The last terms are those of the Chebyshev series of u'' on the station's piece, taken at that end. Where the
        equation is singular and no value is known, setting them to 0 leaves the smooth solution.
        """
        (pieces, ends), count, fit = self.stations, self.element.count, interpolant(self.element)
        last = np.zeros((len(pieces), self.size))
        for row, k, end in zip(last, pieces, ends, strict=True):
            row[k * count : (k + 1) * count] = (fit[count - 1] + (2 * end - 1) * fit[count - 2]) * self.widths[k] ** 2
        return np.array([*self.at_ends[:, pieces, ends], last])

    def series(self, lines: Array) -> Array:
        """The Chebyshev coefficients of u, from lines as (…, numbers, lines) to (…, pieces, terms, lines)."""
        half, (value, slope) = self.widths[:, None] / 2, (each @ lines for each in self.at_ends[:, :, 0])
        series = self.element.to_chebyshev[0, :, 2:] @ self.by_piece(lines[..., : self.n, :]) * half[..., None] ** 2
        series[..., 0, :] += value + half * slope
        series[..., 1, :] += half * slope
        return series

    def by_piece(self, nodal: Array) -> Array:
        return nodal.reshape(*nodal.shape[:-2], self.pieces, self.element.count, nodal.shape[-1])

    def across(self, nodal: Array) -> Array:
        """The derivative of values at the nodes, given as (nodes, …). Only mixed derivatives need it."""
        return (differences(self.element) @ self.by_piece(nodal) * (2 / self.widths)[:, None, None]).reshape(
            nodal.shape
        )

    def interpolation(self, finer: "Axis") -> Array:
        """The matrix from values at the nodes to those at the nodes of an axis that has all these edges."""
        piece = self.edges.searchsorted(finer.edges[:-1], side="right") - 1
        offsets = (finer.edges[:-1] - self.edges[piece])[:, None] + finer.widths[:, None] * (
            1 + finer.element.nodes
        ) / 2
        angles = np.arccos(np.clip(2 * offsets / self.widths[piece, None] - 1, -1, 1))
        blocks = np.cos(angles[..., None] * np.arange(self.element.terms)) @ interpolant(self.element)
        matrix = np.zeros((finer.pieces, finer.element.count, self.pieces, self.element.count))
        matrix[np.arange(finer.pieces), :, piece] = blocks
        return matrix.reshape(finer.n, self.n)


def _green(edges: Array, element: Element, given: tuple[bool, bool]) -> Array:
    """u and u' at the nodes and the two ends of each piece, from u'', c₁ and c₂: (2, pieces, nodes + 2, numbers)."""
    pieces, count, half, t = (
        len(edges) - 1,
        element.count,
        np.diff(edges)[:, None] / 2,
        np.append(element.nodes, [-1, 1]),
    )
    rises = np.array([given[0] or not given[1], -1.0 * given[1]]) / (edges[-1] - edges[0])  # φ' and ψ'
    # Distances are summed from the nearer edge, as a node itself is rounded to the spacing of floats.
    phi = ((edges[:-1, None] - edges[0]) + half * (1 + t)) * rises[0] + (not rises[0])
    psi = ((edges[-1] - edges[1:, None]) + half * (1 - t)) * -rises[1] + (not rises[1])
    wronskian = phi[0, count] * rises[1] - rises[0] * psi[0, count]
    twice, once = (np.concatenate([element.at_nodes[d], element.at_ends[d]])[:, 2:] for d in (0, 1))

    def moments(line: Array, rise: float) -> Array:
        """∫ line · u'' / W for each number, by parts."""
        return np.append(half * (line[:, -1:] * once[-1] - rise * half * twice[-1]), [0, 0]) / wronskian

    behind = np.arange(pieces * count + 2) < count * np.arange(pieces)[:, None, None]
    by_psi, by_phi = behind * moments(phi, rises[0]), ~behind * moments(psi, rises[1])
    by_psi[..., -2], by_phi[..., -1] = 1, 1
    both = np.empty((2, pieces, count + 2, pieces * count + 2))
    both[0], both[1] = psi[..., None] * by_psi + phi[..., None] * by_phi, rises[1] * by_psi + rises[0] * by_phi
    for k, h in enumerate(half[:, 0]):
        both[:, k, :, k * count : (k + 1) * count] += h * h * twice, h * once
    return both


def interpolant(element: Element) -> Array:
    """From values at the nodes to the Chebyshev coefficients of their interpolant, with two more that are 0."""
    return element.to_chebyshev[2, :, 2:]


@lru_cache(maxsize=8)
def differences(element: Element) -> Array:
    """The differentiation matrix."""
    slopes = np.polynomial.chebyshev.chebder(interpolant(element))
    return element.chebyshev_at_points(len(slopes))[:, 1:-1].T @ slopes
