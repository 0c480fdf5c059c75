"""Step control: where each step of a march ends. It knows nothing of the equation."""

import math
from collections.abc import Callable, Sequence

from explorer.core.budget import TooMuchWork

REVIEW = 400  # steps between forecasts of the steps still needed


class StepControl:
    """Steps from the origin that land on each of the `stops`, of which the last is the end."""

    def __init__(self, origin: float, stops: Sequence[float], least_width: Callable[[float], float]) -> None:
        self.edges, self.end, self._least_width = [origin], stops[-1], least_width
        self.direction = 1 if self.end > origin else -1
        self._stops = list(reversed(stops))
        self.width, self.target = abs(self.end - origin), origin
        self.aims = 0  # the attempts in a row to end this step at an event
        self.rejections: list[float] = []  # the errors of the last attempts at this step, as multiples of the allowed
        self._event: float | None = None

    @property
    def x(self) -> float:
        return self.edges[-1]

    @property
    def stop(self) -> float:
        return self._stops[-1]

    @property
    def stops(self) -> list[float]:
        """Those still ahead, the nearest first."""
        return self._stops[::-1]

    @property
    def finished(self) -> bool:
        return not self._stops

    @property
    def least(self) -> float:
        return float(self._least_width(self.x))

    @property
    def narrowest(self) -> bool:
        return self.width < 2.5 * self.least

    def propose(self) -> float:
        """The end of the next attempt. No sliver is left before a stop."""
        least, rest = self.least, abs(self.stop - self.x)
        width = max(self.width, least)
        if self._event is None:
            self.aims = 0
            self.target = self.stop if rest < 1.2 * width + least else self.x + self.direction * min(width, 0.6 * rest)
        else:
            self.aims, self.target, self._event = self.aims + 1, self._event, None
        self.width = abs(self.target - self.x)
        return self.target

    def level(self) -> None:
        """Shorten the step so that a whole number of equal ones reach the next stop."""
        rest = abs(self.stop - self.x)
        if self.width < rest < 100 * self.width:
            self.width = rest / math.ceil(rest / self.width - 0.1)

    def aim_at(self, event: float) -> None:
        self._event = event

    def fail(self, shrinking: float = 4) -> None:
        """The attempt gave no solution at all."""
        self.width /= shrinking

    def reject(self, excess: float, order: float, least: float = 0.2) -> None:
        """Its error, which falls as width^order, was `excess` times that allowed. The `least` share of it stays."""
        self.rejections = [*self.rejections[-5:], excess] if excess > 1 else []
        self.width *= min(max(0.8 * max(excess, 1) ** (-1 / order), least), 0.7)

    def accept(self, growth: float) -> None:
        """The next step may be `growth` times as wide."""
        self.edges.append(self.target)
        self.width, self.rejections = self.width * growth, []
        if self.target == self.stop:
            self._stops.pop()

    def review(self, most: int, where: Callable[[float], str], every: int = REVIEW) -> None:
        """Refuse as soon as the end is seen to be out of reach in `most` steps."""
        edges, steps = self.edges, len(self.edges) - 1
        if steps % every or steps < 2 * every:
            return
        recent, earlier = abs(edges[-1] - edges[-1 - every]), abs(edges[-1 - every] - edges[-1 - 2 * every])
        if steps >= most or (recent < 1.5 * earlier and every * abs(self.end - self.x) / recent > 3 * most):
            raise TooMuchWork(f"{steps} steps reached only {where(self.x)}")
