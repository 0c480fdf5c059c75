"""What the frozen coefficients tell before any eigenvalue is computed."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.layers import Roots, frozen, survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.formulas.tree import EIGENVALUE, Unknown
from explorer.core.functions.piecewise import merged

DRIFT = 4.0  # e-foldings of the gauge on one piece


def roots_at(operator: Operator, eigenvalue: complex) -> Roots:
    return frozen(operator.with_scalar(EIGENVALUE, eigenvalue), None)


def below_spectrum(operator: Operator, unit: float) -> tuple[float, bool]:
    """A number below every eigenvalue, and whether a state may cling to an end and so need a mesh graded for it.

    Below the spectrum nothing oscillates anywhere, and solutions decay faster than any condition u' = cu asks.
    """
    x = survey_points(operator, operator.features.edges)
    rate = _robin_rate(operator)
    unseen = not operator.structure.is_differential or EIGENVALUE in operator.structure.conditions.inputs
    for power in range(60):
        bound = -unit * 8.0**power
        roots = roots_at(operator, bound)(x)
        waves = (np.abs(roots.real) < 1e-3 * np.abs(roots.imag)) & (np.abs(roots.imag) * operator.length > 0.1)
        if not waves.any() and np.abs(roots[[0, -1]]).max(axis=1).min() >= 2 * rate:
            deeper = roots_at(operator, 1e12 * bound)(x)
            if not (np.abs(deeper.real) < 1e-3 * np.abs(deeper.imag)).any():
                return bound * (1e4 if unseen else 2), unseen or rate * operator.length > 10
    raise SolveError(
        "There is no lowest eigenvalue: they go on toward −∞. Change the sign of lambda, as in -u'' = lambda*u, or give"
        " a number as `near`."
    )


def _robin_rate(operator: Operator) -> float:
    """The largest |c| for which a condition reads like u' = cu."""
    form = operator.structure.conditions
    zeros = dict.fromkeys(form.inputs, 0.0) | dict(operator.scalars)
    terms = [
        (row, leaf.order, abs(partial))
        for (row, leaf), partial in zip(form.entries, form(zeros)[1], strict=True)
        if isinstance(leaf, Unknown) and partial
    ]
    rates = [(a / b) ** (1 / (e - d)) for row, d, a in terms for other, e, b in terms if other == row and e > d]
    return float(max(rates, default=0.0))


class Gauge:
    """The factor exp ∫ mean(λ_k) that all eigenfunctions share, as exp(cx/2) for −u'' + cu'.

    Measured without it, such an operator is so far from normal that its eigenvalues are lost in rounding.
    """

    def __init__(self, operator: Operator, eigenvalue: complex) -> None:
        x = survey_points(operator, np.array(operator.domain))
        self.x = np.linspace(*operator.domain, len(x) + 1)
        drift, other = (roots_at(operator, value)(x).real.mean(axis=1) for value in (eigenvalue, 2 * eigenvalue))
        steps = drift * np.diff(self.x)
        travel = np.abs(steps).sum()
        wanted = 2 * DRIFT < travel < 500 and np.abs(drift - other).max() < 1e-3 * np.abs(drift).max()
        self.logarithm = np.concatenate([[0], np.cumsum(steps)]) * wanted

    def divide(self, edges: Array) -> Array:
        travel = np.concatenate([[0], np.cumsum(np.abs(np.diff(self.logarithm)))])
        return merged(edges, np.interp(np.linspace(0, travel[-1], int(travel[-1] / DRIFT) + 2)[1:-1], travel, self.x))

    def on(self, edges: Array) -> Array:
        return np.exp(np.interp((edges[1:] + edges[:-1]) / 2, self.x, self.logarithm - self.logarithm.max()))
