"""The telegraph equation, u_tt + b1 u_t + b2 u = u_xx + f."""

from explorer.core.solvers.telegraph.solution import TelegraphSolution
from explorer.core.solvers.telegraph.solver import solve_telegraph

__all__ = ["TelegraphSolution", "solve_telegraph"]
