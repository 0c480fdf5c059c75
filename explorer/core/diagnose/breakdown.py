"""Solutions that blow up, jump, end, or drown in their own rounding errors."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.diagnose.singular_points import interior_points, leading_determinant, refuse_if_undetermined
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.cuts import divisible
from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, SolveError, Undefined
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.newton import Iterate

UNBOUNDED = 1e-6  # a narrowest piece whose relative tail exceeds this holds a singularity too strong to trust


class BlowUp(SolveError):
    """The solution grows without bound."""


def roughness(iterate: Iterate[Collocation], peaks: Array) -> Array:
    """For each piece, the largest relative tail of a value, or of a derivative that a condition takes on that piece."""
    operator, grid = iterate.equations.operator, iterate.equations.grid
    tails = grid.tails(iterate.z) / (operator.scales(peaks) + 1e6 * iterate.noise + 1e-300)
    worst = tails[:, operator.slots.values].max(axis=1)
    for slot, place in operator.points.values():
        holds = (grid.edges[:-1] == place) | (grid.edges[1:] == place)
        worst = np.maximum(worst, holds * tails[:, slot] / 10)
    return worst


def refuse_if_unbounded(iterate: Iterate[Collocation]) -> None:
    operator, edges = iterate.equations.operator, iterate.equations.grid.edges
    stuck = ~divisible(operator, edges)
    if stuck.any() and (tails := roughness(iterate, iterate.peaks) * stuck).max() > UNBOUNDED:
        place = edges[tails.argmax()]
        raise SolveError(
            "There seems to be no solution: it, or a derivative in a condition, blows up or jumps at"
            f" {operator.where(place if abs(place) > 1e-20 * operator.length else 0)}, or has a layer too thin for"
            " floating-point numbers. If the equation is singular there, give the condition that a bounded solution"
            " meets, or end the interval short of that point."
        )


def breakdown(operator: Operator, past: Piecewise, x: float, peak: float, failure: NoConvergence | None) -> SolveError:
    """Why a march has come as far as x, an end of its `past`, and can go no further."""
    where, values, forward = operator.where(x), operator.slots.values, 1 if x == past.edges[-1] else -1
    sizes = np.abs(past.coefficients[::forward, values]).sum(axis=2)
    rising = sizes[-1] > 1.2 * sizes[: max(1, len(sizes) - 12)].max(axis=0)
    if peak > 1e280:
        return BlowUp(
            f"The solution grows beyond the range of floating-point numbers near {where}. End the interval before that."
        )
    if rising.any():
        k = int(np.argmax(np.where(rising, sizes[-1] / (sizes[0] + 1e-300), 0)))
        return BlowUp(
            f"The solution seems to blow up near {where}, where {operator.names[k]} has reached"
            f" {past.at(np.array([x]), values)[k, 0]:.3g}. End the interval before that."
        )
    cause = f"{failure}" if isinstance(failure, Undefined) else "A derivative seems to blow up or stop being real there"
    leading = np.abs(leading_determinant(operator, past, past.edges[::forward]))
    if leading[-1] < 1e-5 * leading.max():
        cause = "The equation no longer fixes the highest derivative there, so the solution may end or branch"
    return SolveError(f"The solution cannot be continued beyond {where}. {cause}. End the interval before that.")


def too_sensitive(operator: Operator, function: Piecewise, x: float) -> SolveError:
    """Why two resolutions of a march part at x."""
    if (function.edges[0], function.edges[-1]) == operator.domain:
        refuse_if_undetermined(operator, interior_points(operator, function))
    return SolveError(
        f"No digit of the solution can be trusted beyond about {operator.where(x)}: it is so sensitive to its data that"
        " rounding errors have grown to its own size, as in a chaotic or unstable problem. End the interval sooner."
    )
