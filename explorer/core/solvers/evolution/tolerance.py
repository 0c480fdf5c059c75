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
        self.tol, self.dipped, self.peaks = max(tol, TIGHTEST), dipped, np.zeros(count)
        self.moment, self.settling = 0.0, 0.0  # the last rough moment, and how long its errors are weighed down
        self.loosened = False
        self._recent: list[tuple[float, bool]] = []

    def scales(self, sizes: Array) -> Array:
        peaks = np.maximum(self.peaks, sizes)
        share = (sizes / (peaks + 1e-300)).max()
        return peaks * min(1.0, max(share, 1e-100) * self.dipped / self.tol)

    def at(self, t: float) -> float:
        """For a slab that ends at t. Diffusion soon wipes out what is done wrong just after a rough moment."""
        if not self.is_settling(t):
            return self.tol
        return min(self.tol * (self.settling / abs(t - self.moment)) ** 2.5, max(self.tol, 1.0))

    def is_settling(self, t: float) -> bool:
        return abs(t - self.moment) < self.settling

    def review(self, step: float, terms: Array, cells_ahead: float) -> None:
        """Ask for less if steps stay short for a series that hardly decays, as when a kink travels as a wave.

        `terms` are the sizes of the last slab's terms in t, and `cells_ahead` is what the rest would take at this pace.
        """
        last, earlier = terms[-2:].max(), terms[-6:-4].max()
        slow = (last / (earlier + 1e-300)) ** ((len(terms) - 2) / 4) > 1e3 * last / (terms.max() + 1e-300)
        self._recent.append((abs(step), bool(slow)))
        if len(self._recent) < 6:
            return
        steps, slows = zip(*self._recent, strict=True)
        self._recent.pop(0)
        if cells_ahead > ROUGH_CELLS and max(steps[3:]) < 2 * max(steps[:3]) and (self.loosened or sum(slows) >= 5):
            self.tol = min(self.tol * min(cells_ahead / ROUGH_CELLS + 1, 100), max(self.tol, LOOSEST))
            self.dipped, self.loosened, self._recent = max(self.dipped, self.tol), True, []
