"""Optimal control: a cost, dynamics and constraints typed as text. docs/control.md describes the method.

bolza puts the problem in first-order form, and transcription makes a nonlinear programme of it on a mesh. survey has
IPOPT solve that coarsely, arcs reads which constraints are active where, and search solves for the junctions by
Newton's method on the optimality conditions, refines, and checks the result against the minimum principle.
"""

from explorer.core.solvers.control.driver import maximize, minimize
from explorer.core.solvers.control.optimum import Optimum

__all__ = ["Optimum", "maximize", "minimize"]
