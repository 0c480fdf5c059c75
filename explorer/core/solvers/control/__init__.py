"""Optimal control: a cost, dynamics and constraints typed as text. docs/control.md describes the method.

bolza puts the problem in first-order form, and transcription makes a nonlinear programme of it on a mesh. survey has
IPOPT solve that coarsely, and arcs reads which constraints are active where. settling solves for the junctions by
Newton's method and refines, principle checks the result against the minimum principle, and search joins these steps.
"""

from explorer.core.solvers.control.driver import maximize, minimize
from explorer.core.solvers.control.optimum import Optimum

__all__ = ["Optimum", "maximize", "minimize"]
