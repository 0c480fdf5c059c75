"""Eigenproblems typed as text, on the discretisation of `solve`."""

from explorer.core.solvers.eigen.driver import eigenvalues
from explorer.core.solvers.eigen.spectrum import Spectrum

__all__ = ["Spectrum", "eigenvalues"]
