"""The panels on which the data are sampled, at Gauss nodes, and held as Legendre series."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from explorer.core.checks import Array
from explorer.core.functions.piecewise import spread
from explorer.core.quadrature.nodes import gauss_nodes

TERMS = 32  # Legendre polynomials, and Gauss nodes, on one panel
_NODES, _, _WEIGHTS = gauss_nodes(TERMS - 1, 0.5)
TO_SERIES = np.linalg.inv(legvander(_NODES, TERMS - 1))  # values at the nodes → Legendre coefficients


def legendre(s: Array, terms: int = TERMS) -> Array:
    """The Legendre polynomials at the points s, one row a point: `legvander`, at a fraction of its overhead."""
    from scipy.special import legendre_p_all

    return legendre_p_all(terms - 1, s)[0].T


def thinned(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the values, evenly picked."""
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).round().astype(int)]


@dataclass(frozen=True)
class Mesh:
    """Panels, and what their polynomials miss of a function."""

    edges: Array
    mean_misfit: float = 0.0  # relative to the function's mean size
    worst_misfit: float = 0.0  # absolute, on the panels that could not be halved for want of room

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def nodes(self) -> Array:
        return spread(self.edges[:-1], self.edges[1:], _NODES).ravel()

    @property
    def weights(self) -> Array:
        """Quadrature weights for the mean over the whole interval."""
        return np.outer(np.diff(self.edges) / (2 * self.edges[-1]), _WEIGHTS).ravel()
