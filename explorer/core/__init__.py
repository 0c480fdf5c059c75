"""The numerical core: NumPy and SciPy only."""

from importlib import import_module
from typing import Any

_HOMES = {
    "errors": "InputError SolveError AccuracyWarning",
    "formulas": "formula Formula",
    "quadrature.rules": "Rule gauss_rule custom_rule integration_matrix",
    "quadrature.bounds": "error_bound",
    "quadrature.optimal": "optimal_matrix OptimalMatrix",
    "quadrature.feasibility": "feasibility_map",
    "solvers.telegraph": "solve_telegraph TelegraphSolution",
    "solvers.equations": "solve Solution",
    "solvers.eigen": "eigenvalues Spectrum",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"explorer.core.{home}"), name)
    raise AttributeError(name)
