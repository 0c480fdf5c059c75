"""Whether a time-dependent problem is well-posed, from its coefficients frozen at single points.

For a growth rate σ, solutions exp(σt + κx) have the characteristic roots κ. Let σ grow. If a root that grows with it is
imaginary, ever shorter waves grow ever faster. Otherwise each root that decays from an end needs a condition there.
"""

import numpy as np

from explorer.core.checks import Array
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.errors import SolveError
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.tree import Unknown, find

_DIRECTIONS = np.exp(1j * np.radians(np.linspace(0, 75, 31)))  # of σ


class IllPosed(SolveError):
    """No solution depends continuously on the data."""


def require_well_posed(
    operator: EvolutionOperator, x: Array, partials: Array, t: float, direction: int, thorough: bool
) -> None:
    """At the ascending points x, at the time t. Unless `thorough`, only real σ are tried."""
    if not operator.slots.states.size:
        return
    rates = (_DIRECTIONS if thorough else _DIRECTIONS[:1]) * direction / (operator.span[1] - operator.span[0])
    slower, roots = np.split(operator.spatial_roots(partials, np.concatenate([1e9 * rates, 1e12 * rates])), 2)
    fast = np.abs(roots) > np.maximum(2 * np.abs(slower), 1e-12 * np.abs(roots[..., -1:]))  # the rest may be rounding
    # Where a leading coefficient is all but zero, as outside a porous medium's front, its sign is an accident.
    reach = np.abs(roots[0, :, -1])
    fast &= (reach < 1e3 * reach[reach > 0].min(initial=np.inf))[:, None]
    waves = fast & (np.abs(roots.real) < 0.03 * np.abs(roots)) & (np.abs(slower.real) < 0.03 * np.abs(slower))
    if waves.any():
        place = operator.where(x[waves.any(axis=(0, 2)).argmax()])
        onset = "" if thorough else f" from about {operator.when(t)}"
        raise IllPosed(
            f"The problem is ill-posed{onset}: near {place}, ever shorter waves grow ever faster, as when heat is"
            " followed backwards. Check the sign of the highest derivative, and at which end of the time the data"
            " are given."
        )
    signs = np.sign(roots[0].real) * fast[0]
    _require_conditions(operator, signs[0], signs[-1], "" if thorough else f" from about {operator.when(t)}")


def require_diffusion(operator: EvolutionOperator, x: Array, partials: Array, t: float) -> None:
    """Refuse a diffusion that vanishes with the solution at several of the points, and so leaves a sharp front."""
    form = operator.structure.equations
    for (row, u), coefficient in zip(form.entries, form.partials, strict=True):
        if operator.is_hyperbolic or u not in operator.local or not find(Unknown, coefficient):
            continue
        slot = operator.local[u]
        if slot in operator.slots.tops and operator.slots.derivative[slot] > 1:
            values = partials[:, row, 0, slot]
            shares = values / values[np.abs(values).argmax()]
            if (vanished := (shares < 1e-12) & (shares > -0.01)).sum() > 2 and row == operator.slots.unknown[slot]:
                raise SolveError(
                    f"The equation is degenerate: at {operator.when(t)} the coefficient of {to_text(u)} vanishes near"
                    f" {operator.where(x[vanished.argmax()])}, as outside the front of a porous medium. Such a sharp"
                    " front cannot be followed. Keep the coefficient from zero, say by adding 0.01 to the data."
                )


def _require_conditions(operator: EvolutionOperator, left: Array, right: Array, onset: str) -> None:
    """The signs of the real parts of the fast roots at both ends, with 0 for the others."""
    places = operator.condition_places
    counts = []
    for end, inward in zip(operator.domain, (-left, right), strict=True):
        own = sum(each == {end} for each in places)
        shared = sum(len(each) > 1 or None in each for each in places)
        counts.append((end, int((inward > 0).sum()), int((inward == 0).sum()), own, shared))
    for end, needed, _, own, shared in counts:
        if own + shared < needed:
            raise IllPosed(
                f"The problem is ill-posed{onset}: it needs {needed} condition{'s' * (needed > 1)} at"
                f" {operator.where(end)}, where information flows in, and has {own or 'none'} there. A condition at"
                " an outflow end, or at a point inside, cannot take its place."
            )
    for end, needed, neutral, own, _ in counts:
        if own > needed + neutral:
            raise IllPosed(
                f"The problem is ill-posed{onset}: {operator.where(end)} is an outflow end, which can take"
                f" {needed + neutral or 'no'} condition{'s' * (needed + neutral != 1)}, and has {own}."
            )
