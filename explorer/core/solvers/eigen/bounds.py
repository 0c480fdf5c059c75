"""What the coefficients tell before any eigenvalue is computed."""

import numpy as np

from explorer.core.discretise.meshing.layers import Roots, frozen, survey_points
from explorer.core.discretise.operator import Operator
from explorer.core.errors import SolveError
from explorer.core.formulas.tree import EIGENVALUE, Unknown
from explorer.core.model.forms import Form
from explorer.core.solvers.eigen.sturm import ZeroCount


def roots_at(operator: Operator, eigenvalue: complex) -> Roots:
    return frozen(operator.with_scalar(EIGENVALUE, eigenvalue), None)


def below_spectrum(operator: Operator, unit: float, count: ZeroCount | None) -> tuple[float, bool]:
    """A number below every eigenvalue, and whether a state may cling to an end and so need a mesh graded for it."""
    rate = max(
        _robin_rate(operator, form)
        for form in (operator.structure.conditions, *dict(operator.structure.interfaces).values())
    )
    structure = operator.structure
    unseen = not structure.is_differential or EIGENVALUE in structure.conditions.inputs or bool(structure.interfaces)
    unseen &= count is None
    for power in range(60):
        bound = -unit * 8.0**power
        if not count.below(bound) if count else _all_decay(operator, bound, rate):
            return bound * (1e4 if unseen else 2), unseen or rate * operator.length > 10
    raise SolveError(
        "There is no lowest eigenvalue: they go on toward −∞. Change the sign of lambda, as in -u'' = lambda*u, or give"
        " a number as `near`."
    )


def corners(operator: Operator, by_lambda: Operator, highest: float) -> list[complex]:
    """The lowest, the uppermost and the nethermost value of a complex potential whose real part is below `highest`.

    The lowest eigenvalues gather at such corners, as for −u'' + 1000ixu, and may be far from any real shift.
    """
    x = survey_points(operator, operator.features.edges)
    fixed, varying = (each.at(None, x)[1] for each in (operator, by_lambda))
    rows, slots = np.nonzero(varying.any(axis=0))
    top = operator.slots.derivative[slots] == operator.slots.derivative[slots].max(initial=0)  # among those with λ
    values = -(fixed / varying)[:, rows[top], slots[top]]
    values = values[np.isfinite(values) & (values.real < highest)]
    chosen = (values.real.argmin(), values.imag.argmax(), values.imag.argmin()) if values.size else ()
    return list(dict.fromkeys(complex(values[k]) for k in chosen))


def _all_decay(operator: Operator, value: float, rate: float) -> bool:
    """Whether solutions behave everywhere as they do far below the spectrum, and decay faster than u' = rate·u asks.

    There nothing oscillates, and as many decay to the right at every point: a drift hides an oscillation from the
    first test, but not from the second.
    """
    x = survey_points(operator, operator.features.edges)
    roots, deeper = (roots_at(operator, each)(x) for each in (value, 1e12 * value))
    waves = (np.abs(roots.real) < 1e-3 * np.abs(roots.imag)) & (np.abs(roots.imag) * operator.length > 0.1)
    if waves.any() or (np.abs(deeper.real) < 1e-3 * np.abs(deeper.imag)).any():
        return False
    slack = 0.1 / operator.length
    fast = np.abs(deeper) > 30 * np.abs(roots).max(axis=1, keepdims=True)  # the others do not follow λ
    if operator.dtype is complex:  # the waves of a complex well decay too, but more slowly than they turn
        slant, least = (np.abs(each.real) / np.abs(each) for each in (roots, deeper))
        straight = slant > 0.71 * least.min(axis=1, keepdims=True, where=fast, initial=1)
        if (straight.sum(axis=1) < fast.sum(axis=1)).any():
            return False
    shifted = [
        (sign * roots.real > -slack).sum(axis=1) < (fast & (sign * deeper.real > 0)).sum(axis=1) for sign in (1, -1)
    ]
    return not np.any(shifted) and np.abs(roots[[0, -1]]).max(axis=1).min() >= 2 * rate


def _robin_rate(operator: Operator, form: Form) -> float:
    """The largest |c| for which a condition reads like u' = cu."""
    zeros = dict.fromkeys(form.inputs, 0.0) | dict(operator.scalars)
    terms = [
        (row, leaf.order, abs(partial))
        for (row, leaf), partial in zip(form.entries, form(zeros)[1], strict=True)
        if isinstance(leaf, Unknown) and partial
    ]
    rates = [(a / b) ** (1 / (e - d)) for row, d, a in terms for other, e, b in terms if other == row and e > d]
    return float(max(rates, default=0.0))
