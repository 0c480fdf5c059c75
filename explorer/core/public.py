"""The names that `explorer.core` offers."""

from explorer.core.data.table import DataTable, table
from explorer.core.errors import AccuracyWarning, InputError, SolveError
from explorer.core.formulas import Formula, formula
from explorer.core.functions.approximating import approximate
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.fields.approximation import FieldApproximation
from explorer.core.functions.integration import integrate
from explorer.core.quadrature import algorithms
from explorer.core.quadrature.bounds import asymptotic_bound, error_bound
from explorer.core.quadrature.feasibility import feasibility_map, optimal_feasibility_map
from explorer.core.quadrature.optimal import OptimalMatrix, eta, eta_zeros, optimal_matrix
from explorer.core.quadrature.rules import Rule, custom_rule, gauss_rule, integration_matrix
from explorer.core.solvers.control import Optimum, maximize, minimize
from explorer.core.solvers.eigen import Spectrum, eigenvalues
from explorer.core.solvers.equations import Solution, solve
from explorer.core.solvers.families.follow import Branch, follow
from explorer.core.solvers.families.sweep import Sweep, sweep
from explorer.core.solvers.fields.solution import FieldSolution
from explorer.core.solvers.telegraph import TelegraphSolution, solve_telegraph

__all__ = [
    "AccuracyWarning",
    "Approximation",
    "Branch",
    "DataTable",
    "FieldApproximation",
    "FieldSolution",
    "Formula",
    "InputError",
    "OptimalMatrix",
    "Optimum",
    "Rule",
    "Solution",
    "SolveError",
    "Spectrum",
    "Sweep",
    "TelegraphSolution",
    "algorithms",
    "approximate",
    "asymptotic_bound",
    "custom_rule",
    "eigenvalues",
    "error_bound",
    "eta",
    "eta_zeros",
    "feasibility_map",
    "follow",
    "formula",
    "gauss_rule",
    "integrate",
    "integration_matrix",
    "maximize",
    "minimize",
    "optimal_feasibility_map",
    "optimal_matrix",
    "solve",
    "solve_telegraph",
    "sweep",
    "table",
]
