"""Why the steps of a time-dependent problem shrink to nothing: a blow-up, a shock, or something else."""

import numpy as np

from explorer.core.diagnose.breakdown import BlowUp
from explorer.core.discretise.evolution import EvolutionOperator
from explorer.core.errors import NoConvergence, SolveError, Undefined
from explorer.core.functions.piecewise import Piecewise

STEEP = 40.0  # the growth of a slope after which a shock counts as certain


class Watch:
    """The size of each unknown, and the largest first and second derivatives, at the end of every slab."""

    def __init__(self, operator: EvolutionOperator, start: float) -> None:
        self.operator, self.start = operator, start
        self.times: list[float] = []
        self.sizes: list[np.ndarray] = []
        self.steepness: list[list[float]] = []
        self._places = [0.0, 0.0]

    def record(self, t: float, state: Piecewise) -> None:
        slots = self.operator.slots
        samples = np.abs(state.samples(slice(len(slots.pairs))))
        self.times.append(t)
        self.sizes.append(samples[:, slots.values].max(axis=(0, 2)))
        if self.operator.is_hyperbolic and not self.operator.linear:
            relative = samples / (np.max(self.sizes, axis=0)[slots.unknown, None] + 1e-300)
            found = [relative[:, slots.derivative == order].max(axis=1, initial=0) for order in (1, 2)]
            self.steepness.append([float(each.max()) for each in found])
            self._places = [float(state.sample_points().flat[each.argmax()]) for each in found]
            self._refuse_shock()
        if self.sizes[-1].max() > 1e250:
            raise BlowUp(
                f"The solution grows beyond the range of floating-point numbers near {self.operator.when(t)}. End the"
                " time before that."
            )
        if len(self.times) > 12 and abs(t - self.times[-12]) < 1e-7 * abs(t - self.start) and self._rising(1.02):
            raise self.cause(None)

    def _refuse_shock(self) -> None:
        """Before a shock, the reciprocal of the slope falls along a straight line.

        Where the slope stays bounded, as on a nonlinear string, the shock may form in the slope itself.
        """
        if len(self.steepness) < 7 or self._rising(1.5):
            return
        order = int(self.steepness[-1][0] < 1.5 * self.steepness[-7][0])
        slopes = np.array(self.steepness)[:, order]
        if slopes[-1] <= STEEP * slopes.min():
            return
        t, w = np.array(self.times[-7::3]), 1 / slopes[-7::3]
        earlier, latest = t[1:] - w[1:] * np.diff(t) / np.diff(w)
        if (
            (np.diff(w) < 0).all()
            and abs(latest - earlier) < 0.1 * abs(t[2] - t[0])
            and self.operator.span[0] <= latest <= self.operator.span[1]
        ):
            when = self.operator.when(float(f"{latest:.4g}") if abs(latest) < 10 * abs(latest - self.start) else latest)
            place = self.operator.where(round(self._places[order] / self.operator.length, 4) * self.operator.length + 0)
            raise SolveError(
                f"A shock forms at about {when}, near {place}: the {('slope', 'curvature')[order]} becomes infinite"
                " there. End the time before that, or add a small viscosity."
            )

    def _rising(self, factor: float) -> bool:
        sizes = np.array(self.sizes)
        return len(sizes) > 12 and bool((sizes[-1] > factor * sizes[:-12].max(axis=0)).any())

    def cause(self, failure: NoConvergence | None) -> SolveError:
        operator = self.operator
        when = operator.when(self.times[-1] if self.times else self.start)
        if self._rising(1.02):
            k = int(np.argmax(self.sizes[-1] / (self.sizes[-13] + 1e-300)))
            return BlowUp(
                f"The solution blows up near {when}, where {operator.names[k]} has reached {self.sizes[-1][k]:.3g}. End"
                " the time before that."
            )
        if not self.times:
            cause = f"{failure}" if failure else "The first step cannot be resolved"
            return SolveError(
                f"No solution could be started from {when}. {cause}. Check that the equations give the time derivatives"
                " there, and that the conditions can be met."
            )
        cause = (
            f"{failure}" if isinstance(failure, Undefined) else "A derivative seems to blow up or stop being real there"
        )
        return SolveError(f"The solution cannot be continued beyond {when}. {cause}. End the time before that.")
