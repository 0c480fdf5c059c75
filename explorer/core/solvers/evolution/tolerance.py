"""The error that one slab may make, which is more just after a rough moment, and more for waves that stay rough."""

import numpy as np

from explorer.core.checks import Array

TIGHTEST = 3e-15
LOOSEST = 0.03
ROUGH_CELLS = 2500  # what a solution that never becomes smooth may take


class LocalTolerance:
    """Errors are measured against the largest size so far. But a solution that has all but died out may recover, so
    they also stay below the share `dipped` of the present size."""

    def __init__(self, tol: float, dipped: float, count: int) -> None:
        self.tol = self._asked = max(tol, TIGHTEST)
        self.dipped, self.peaks, self._floors = dipped, np.zeros(count), np.zeros(count)
        self.moment, self.settling = 0.0, 0.0  # the last rough moment, and how long its errors are weighed down
        self._record: list[tuple[float, float, bool]] = []

    @property
    def loosened(self) -> bool:
        return bool(self.tol > self._asked)

    def expected(self, sizes: Array) -> Array:
        """The largest that each unknown has been, or that the data will drive it to."""
        return np.maximum(np.maximum(self.peaks, sizes), self._floors)

    def scales(self, sizes: Array) -> Array:
        peaks = self.expected(sizes)
        share = (sizes / (peaks + 1e-300)).max()
        return peaks * min(1.0, max(share, 1e-100) * self.dipped / self.tol)

    def couple(self, terms: Array, sizes: Array, sources: Array) -> None:
        """An unknown that is still tiny need be no more accurate than the others and the `sources` that drive it.

        `terms` has the size of each unknown's terms in each equation, were it of size 1.
        """
        own = terms * np.maximum(self.peaks, sizes)
        driven = np.where(terms > 0, (own.sum(axis=1, keepdims=True) - own + sources[:, None]) / terms, np.inf).min(
            axis=0
        )
        self._floors = np.nan_to_num(0.1 * driven, posinf=0)

    def at(self, t: float) -> tuple[float, float]:
        """In x and in t, for a slab that ends at t.

        Long steps smooth a rough solution, and diffusion soon wipes out what they do wrong. A coarse mesh does lasting
        harm, so it gets only a little of the slack.
        """
        tol = self.tol
        if self.is_settling(t):
            tol = min(tol * (self.settling / abs(t - self.moment)) ** 3.5, max(tol, 1.0))
        return self._asked**0.25 * self.tol**0.75 * (tol / self.tol) ** 0.1, tol

    def is_settling(self, t: float) -> bool:
        return abs(t - self.moment) < self.settling

    def review(self, t: float, step: float, terms: Array, cells_ahead: float) -> None:
        """Ask for less if steps stay short for a series that hardly decays, as when a kink travels as a wave.

        `terms` are the sizes of the last slab's terms in t, and `cells_ahead` is what the rest would take at this pace.
        """
        last, earlier = terms[-2:].max(), terms[-6:-4].max()
        slow = (last / (earlier + 1e-300)) ** ((len(terms) - 2) / 4) > 1e3 * last / (terms.max() + 1e-300)
        self._record.append((abs(t - self.moment), abs(step), slow))
        if len(self._record) < 6 or cells_ahead <= ROUGH_CELLS:
            return
        elapsed, steps, slows = np.array(self._record).T
        # Where diffusion smooths the solution, steps grow with the time since the rough moment.
        before = steps[elapsed < elapsed[-1] / 2][-3:]
        stuck = before.size and 8 * steps[-1] < elapsed[-1] and steps[-3:].max() < 1.2 * before.max()
        if (stuck and slows[-6:].sum() >= 5) or (self.loosened and steps[-3:].max() < 2 * steps[-6:-3].max()):
            self.tol = min(self.tol * min(cells_ahead / ROUGH_CELLS + 1, 100), max(self.tol, LOOSEST))
            self.dipped, self._record = max(self.dipped, self.tol), []

    def restart(self, moment: float) -> None:
        self.moment, self.settling, self._record = moment, 0.0, []
