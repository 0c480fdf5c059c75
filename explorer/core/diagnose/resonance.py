"""Problems on a rectangle that have no solution or many: a resonance, or a constant that nothing fixes."""

from dataclasses import replace

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.algebra.matrix import random_columns
from explorer.core.discretise.tensor.collocation import TensorJacobian
from explorer.core.discretise.tensor.fitting import coefficient
from explorer.core.discretise.tensor.grid import Terms
from explorer.core.discretise.tensor.operator import EllipticOperator, Quantity
from explorer.core.errors import InputError, Singular
from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.shape import NONLINEAR, degrees, is_unknown
from explorer.core.formulas.tree import Number, Unknown, find
from explorer.core.functions.patchwork import Patchwork
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.model.forms import Form

RESONANT = 3e11  # the amplification from which a problem is refused


def amplification(jacobian: TensorJacobian) -> float:
    """How much more the softest mode responds to a source than the size of the terms suggests, by inverse iteration."""
    if jacobian.is_coercive:
        return 1.0
    grid, growth = jacobian.grid, 1.0
    u = 1 + random_columns(grid.n - grid.posed)[:, 0].reshape(grid.count, *grid.shape)
    for _ in range(2 + (grid.count > 1)):
        source = np.zeros(grid.n, grid.operator.dtype)
        for fit, own in zip(jacobian.fits, u, strict=True):
            s = fit.factors[fit.row]
            push = (coefficient(jacobian.terms, fit.row, fit.k, 0, 0) / s).real.max(initial=0)
            grid.rows(source)[fit.row][:] = s * (fit.units[fit.row] + push) * own / np.abs(u).max()
        u = grid.both_values(jacobian.solved(source, share=1e-3))[:, 0]
        growth = float(np.abs(u).max())
    return max(growth, 1.0) if np.isfinite(growth) else np.inf


def require_no_resonance(jacobian: TensorJacobian) -> float:
    """The amplification. Data that a singular operator can match are amplified far less than that."""
    if (growth := amplification(jacobian)) < RESONANT:
        return growth
    if not jacobian.grid.operator.linear:
        raise Singular(
            "Newton's method found a solution at which the problem is singular: there seem to be many. Change a"
            " condition to one that fixes the free shift or scale."
        )
    equations, data = jacobian.equations, jacobian.equations.residual(0 * jacobian.residual)
    size = np.linalg.norm(jacobian.weights(np.ones(jacobian.grid.count)) * data[: jacobian.grid.posed])
    if equations.peaks(jacobian.solved(data, share=1e-3)).max() <= 1e-7 * min(growth, 1e16) * size:
        raise Singular(
            "The problem is singular, as at a resonance, and seems to have many solutions: a non-zero solution of the"
            " homogeneous problem can be added to any one. To find such modes, call eigenvalues."
        )
    raise Singular(
        "The problem is singular or too ill-conditioned, and seems to have no solution: the homogeneous problem has a"
        " non-zero one, as at a resonance. Change a condition, a coefficient or the length of a side."
    )


def is_floating(operator: EllipticOperator, terms: Terms) -> bool:
    """Whether a constant can be added to the one unknown, as it can when only slopes are given."""
    if len(operator.names) > 1 or (not operator.linear and Quantity(0, (0, 0)) in operator.rows[0]):
        return False
    for row, quantities in enumerate(operator.rows):
        values = [q for q in quantities if not any(q.orders)]
        if np.any(sum(terms.get((row, q), 0.0) for q in values)) or (len(values) == 1 and not operator.linear):
            return False
    return True


def check_pins(operator: EllipticOperator, floating: bool) -> None:
    if len(operator.pins) > floating:
        raise InputError(
            f"{operator.pins[-1].text!r} holds at a single point, which is too little to hold an elliptic equation. One"
            " such condition may fix the free constant, where all sides are insulated or periodic.",
            argument="conditions",
        )


def anchored(operator: EllipticOperator, answer: FieldAnswer, tol: float) -> FieldAnswer:
    """The answer of a floating problem, which has a mean only if its data do not balance."""
    name, system = operator.names[0], operator.model.typed.system
    if abs(_mean(answer.function)) > 10 * max(answer.errors[0], tol * answer.sizes[0]):
        raise Singular(
            f"There is no solution: only slopes of {name} are given, and these Neumann data do not balance the source."
            " What is produced inside must flow out through the sides. Change the data, or give a value on one side."
        )
    if operator.pins:
        function = pinned(operator, answer.function)
        return replace(answer, function=function, sizes=answer.sizes + abs(_mean(function)), errors=2 * answer.errors)
    if all(Periodic(x) in system.declarations for x in system.variables):
        return answer
    corner = Unknown(name, system.variables, (0, 0), tuple(Number(a) for a, _ in operator.domain))
    raise Singular(
        f"There are many solutions: only slopes of {name} are given, so any constant can be added to one. Fix it with"
        f" one more condition at a point, such as {to_text(corner)} = 0."
    )


def _mean(function: Patchwork) -> complex:
    rows = [
        Piecewise(mesh, c[:, 0]).integrals().sum(axis=0)
        for mesh, c in zip(function.meshes, function.strips, strict=True)
    ]
    return (
        Piecewise(function.edges, np.array(rows)[:, None]).integrals().sum()
        / np.ptp(function.edges)
        / np.ptp(function.meshes[0])
    )


def pinned(operator: EllipticOperator, function: Patchwork) -> Patchwork:
    """Plus the constant that meets the condition at a point."""
    shift = _shift(operator, function)
    return replace(
        function, strips=tuple(c + shift * np.eye(1, c[0, 0].size).reshape(c.shape[2:]) for c in function.strips)
    )


def _shift(operator: EllipticOperator, function: Patchwork) -> complex:
    tree, scalars = operator.pins[0].residual, operator.model.scalars
    form, values = Form([tree]), find(Unknown, tree)
    points: Array = np.array([[evaluate(place, scalars) for place in u.at] for u in values])
    low, high = np.array(operator.domain).T
    inside = (np.abs(points - np.clip(points, low, high)) <= 1e-12 * (high - low)).all()
    if inside and form.leaves == values and degrees([tree], is_unknown)[tree] < NONLINEAR:
        known = {u: function.derivative(u.orders).at(*x[:, None])[0, 0] for u, x in zip(values, points, strict=True)}  # type: ignore[arg-type]
        (residual,), partials = form({**scalars, **known})
        if slope := sum(p for (_, u), p in zip(form.entries, partials, strict=True) if not u.order):  # type: ignore[attr-defined]
            return -residual / slope
    raise InputError(
        f"{operator.pins[0].text!r} does not fix the free constant. Give the value at a point of the rectangle.",
        argument="conditions",
    )
