"""Differential, integral and integro-differential equations typed as text. docs/equations.md describes the method."""

from explorer.core.solvers.equations.driver import solve
from explorer.core.solvers.equations.solution import Solution

__all__ = ["Solution", "solve"]
