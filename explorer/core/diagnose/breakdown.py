"""Solutions that blow up, jump, end, or drown in their own rounding errors."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.diagnose.singular_points import (
    interior_points,
    leading_determinant,
    refuse_if_at_pole,
    refuse_if_undetermined,
)
from explorer.core.discretise.collocation import Collocation
from explorer.core.discretise.meshing.cuts import divisible
from explorer.core.discretise.operator import Operator
from explorer.core.discretise.spacing import is_far
from explorer.core.errors import NoConvergence, SolveError, Undefined
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.newton import Iterate

UNBOUNDED = 1e-6  # a narrowest piece whose relative tail exceeds this holds a singularity too strong to trust


class BlowUp(SolveError):
    """The solution grows without bound."""


class TooSensitive(SolveError):
    """Errors grow to the size of the solution."""


def roughness(iterate: Iterate[Collocation], peaks: Array) -> Array:
    """For each piece, the largest relative tail of a value, or of a derivative that a condition takes on that piece."""
    operator, grid = iterate.equations.operator, iterate.equations.grid
    tails = grid.tails(iterate.z) / (operator.scales(peaks) + 1e6 * iterate.noise + 1e-300)
    worst = tails[:, operator.slots.values].max(axis=1)
    for slot, place in operator.points.values():
        holds = (grid.edges[:-1] == place) | (grid.edges[1:] == place)
        worst = np.maximum(worst, holds * tails[:, slot] / 10)
    return worst


def refuse_if_unbounded(iterate: Iterate[Collocation], lost: bool = False) -> None:
    """If all digits are `lost`, a pole may have swamped the peaks, and any narrowest piece that is unresolved tells."""
    operator, edges = iterate.equations.operator, iterate.equations.grid.edges
    stuck = ~divisible(operator, edges)
    if not stuck.any():
        return
    tails = stuck * (iterate.excess(UNBOUNDED) if lost else roughness(iterate, iterate.peaks) / UNBOUNDED)
    if tails.max() > 1:
        place = edges[tails.argmax()]
        raise SolveError(
            "There seems to be no solution: it, or a derivative in a condition, blows up or jumps at"
            f" {operator.where(place if abs(place) > 1e-20 * operator.length else 0)}, or has a layer too thin for"
            " floating-point numbers. If the equation is singular there, give the condition that a bounded solution"
            f" meets, or end the interval short of that point.{sparse_floats(operator)}"
        )


def breakdown(operator: Operator, past: Piecewise, x: float, peak: float, failure: NoConvergence | None) -> SolveError:
    """Why a march has come as far as x, an end of its `past`, and can go no further."""
    where, values, forward = operator.where(x), operator.slots.values, 1 if x == past.edges[-1] else -1
    refuse_if_at_pole(operator, x)
    if operator.linear:
        passed = [point for point in interior_points(operator, None) if past.edges[0] < point[0] < past.edges[-1]]
        refuse_if_undetermined(operator, passed)
    sizes = np.abs(past.coefficients[::forward, values]).sum(axis=2)
    rates = np.abs(past.coefficients[:, values, 1] / np.diff(past.edges)[:, None])[::forward] / sizes
    earlier = max(1, len(sizes) - 12)
    # A blow-up grows ever faster, which the foot of a pulse does not.
    rising = (sizes[-1] > 1.2 * sizes[:earlier].max(axis=0)) & ~(rates[-1] < 1.5 * rates[earlier - 1])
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
    advice = f"End the interval before that.{sparse_floats(operator)}"
    return SolveError(f"The solution cannot be continued beyond {where}. {cause}. {advice}")


def unbounded_start(operator: Operator, x: float) -> SolveError:
    u = operator.names[operator.orders.index(0)]
    return SolveError(
        f"The solution seems to be infinite at {operator.where(x)}, as that of Abel's equation is where the data"
        f" jump or do not start from 0. Solve for its integral: write v' in place of {u}, and add the condition"
        f" v({operator.domain[0]:g}) = 0."
    )


def sparse_floats(operator: Operator) -> str:
    """Another cause, to add to a refusal, where the interval is short for its distance from 0."""
    if not is_far(operator.domain):
        return ""
    return (
        f" Or it only changes too fast for the floats there, which are {abs(np.spacing(operator.domain[0])):.1e} apart:"
        f" shift {operator.x.name} so that the interval starts at 0."
    )


def too_sensitive(operator: Operator, function: Piecewise, x: float) -> SolveError:
    """Why two resolutions of a march part at x."""
    refuse_if_at_pole(operator, x)
    if (function.edges[0], function.edges[-1]) == operator.domain:
        refuse_if_undetermined(operator, interior_points(operator, function))
    return TooSensitive(
        f"No digit of the solution can be trusted much beyond {operator.where(x)}: it is so sensitive to its data that"
        " rounding errors grow to its own size, as in a chaotic or unstable problem. End the interval there."
    )
