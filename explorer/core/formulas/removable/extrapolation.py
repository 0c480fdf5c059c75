"""The value of a formula at or beside a removable singularity, from its values further off.

Samples at distances that halve are extrapolated to distance 0 (Richardson), from the right, from the left and from
both sides. Near samples are noisy and far ones are not yet converged, so the estimate with the least error is taken,
but never one beyond a distance at which the samples plainly disagree. A pole disagrees at once, and a jump's two
sides differ, so neither gets a value.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import limits
from explorer.core.budget import spend
from explorer.core.checks import EPS
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.removable.parts import Part
from explorer.core.formulas.tree import Node, Variable, find

Compiled = Callable[..., list[Any]]

_LOSS = 256  # up to this a value is left as it is
_ACCURACY = 1e-9  # of a limit, relative to the samples that it comes from
_BESIDE = 2.0 ** np.arange(-44, 25)  # the distances, for a point that has a noisy value
_AT = 2.0 ** np.arange(-110, 25)  # and for one that has none, where the limit may be as slow as that of x log x
_WINDOW = 8


class Limit:
    """The step of a program that mends the values of one part. `compiled` makes a program that has no such steps."""

    def __init__(self, part: Part, compiled: Callable[[Sequence[Node], Sequence[Node]], Compiled]) -> None:
        self._part, self._compiled = part, compiled

    @cached_property
    def _sample(self) -> Compiled:
        return self._compiled([self._part.tree, self._part.loss], self._part.inputs)

    @cached_property
    def _divisors(self) -> list[tuple[int, bool, Compiled]]:
        """For each divisor: the input to vary, whether it holds no other variable, and its value and slope."""
        found = []
        for divisor in self._part.divisors[:16]:
            x, *others = find(Variable, divisor)
            try:
                program = self._compiled([divisor, differentiate(divisor, x)], self._part.inputs)
            except InputError:
                continue
            found.append((self._part.inputs.index(x), not others, program))
        return found

    def __call__(self, value: Any, loss: Any, *inputs: Any) -> Any:
        sound = np.isfinite(value) & (loss <= _LOSS)
        if sound.all():
            return value
        value, loss, *arrays = np.broadcast_arrays(value, np.where(np.isfinite(value), loss, np.nan), *inputs)
        value, loss = np.array(value), np.nan_to_num(loss.ravel(), nan=np.inf, posinf=np.inf)
        pending = np.flatnonzero(~(loss <= _LOSS))
        for axis, alone, divisor in self._divisors:
            if not pending.size or np.iscomplexobj(arrays[axis]):
                continue
            near = self._beside_zero([array.flat[pending] for array in arrays], loss[pending], axis, alone, divisor)
            chosen, pending = pending[near], pending[~near]
            chosen = chosen[np.argsort(-loss[chosen], kind="stable")[: limits.LIMIT_POINTS]]
            exact = ~np.isfinite(value.flat[chosen])
            for points, distances in (chosen[exact], _AT), (chosen[~exact], _BESIDE):
                if points.size:
                    limit, error = self._limit([array.flat[points] for array in arrays], axis, distances)
                    # With no bound on a value's noise, only a plain difference shows that it is wrong.
                    differs = np.isfinite(error) & ~(np.abs(value.flat[points] - limit) <= error)
                    better = np.where(np.isinf(loss[points]), differs, error < EPS * loss[points] * np.abs(limit))
                    value.flat[points[better]] = limit[better]
        return value[()]

    def _beside_zero(self, points: list[Any], loss: Any, axis: int, alone: bool, divisor: Compiled) -> Any:
        """Whether the cancellation, or the lack of a value, comes from a zero of the divisor."""
        height, slope = divisor(*points)
        moved = [x - np.real(height / slope) if k == axis else x for k, x in enumerate(points)]
        there, loss_there = self._sample(*moved)
        closer = (np.abs(divisor(*moved)[0]) <= np.abs(height) / 2) | (moved[axis] == points[axis])
        cancels = (
            np.isfinite(self._sample(*points)[0])
            & closer
            & ~(np.isfinite(there) & (loss_there < np.minimum(loss, 1e12)))
        )
        # Where a divisor in two variables has no slope, as x² + y² at 0, the limit may depend on the direction.
        return np.broadcast_to(((height == 0) & (alone | (slope != 0))) | cancels, loss.shape)

    def _limit(self, points: list[Any], axis: int, distances: Any) -> tuple[Any, Any]:
        """The limit at each point, and its error, which is infinite where there is none."""
        spend(300 + 0.5 * len(distances) * len(points[axis]))
        steps = np.array([1, -1])[:, None, None] * distances[:, None]
        f, loss, _ = np.broadcast_arrays(
            *self._sample(*points[:axis], x := points[axis] + steps, *points[axis + 1 :]), x
        )
        noise = EPS * np.abs(f) * (4 + loss + np.abs(points[axis] / steps))
        noise = np.where(np.isfinite(noise) & (x != points[axis]), noise, np.inf)
        # Rounding may leave the nearest samples without a value. A gap with any other cause is not bridged.
        first = np.isfinite(noise).argmax(axis=1)
        explained = np.take_along_axis(loss, first[:, None], axis=1)[:, 0] > 1e6
        bridged = explained | (distances[first] <= 2.0**-40 * np.maximum(1, np.abs(points[axis])))
        noise = np.where(bridged[:, None], noise, np.inf)
        (right, right_error), (left, left_error) = (_one_side(f[k], noise[k]) for k in (0, 1))
        middle, middle_error = _extrapolated(f.mean(axis=0), noise.mean(axis=0), 4)
        agree = np.isfinite(right_error + left_error) & (np.abs(right - left) <= 100 * (right_error + left_error))
        ends = np.isnan(f[:, distances <= 2.0**-30]).all(axis=1).any(axis=0)  # one side has no values, as in x log x
        ends &= distances is _AT
        errors = np.array([right_error, left_error, middle_error])
        return np.choose(errors.argmin(axis=0), [right, left, middle]), np.where(
            agree | ends, errors.min(axis=0), np.inf
        )


def _one_side(f: Any, noise: Any) -> tuple[Any, Any]:
    """Samples that fall by a steady power of the distance, or faster, tend to 0 even if they are not smooth there."""
    limit, error = _extrapolated(f, noise, 2)
    reliable = np.isfinite(noise) & (noise <= 1e-3 * np.abs(f))
    first = np.minimum(reliable.argmax(axis=0), len(f) - 5 * _WINDOW)
    rows = first + np.arange(5 * _WINDOW)[:, None]
    sizes = np.take_along_axis(np.abs(f), rows, axis=0).reshape(5, _WINDOW, -1).max(axis=1)
    vanishes = (
        np.isinf(error)
        & reliable.any(axis=0)
        & (2 * sizes[:-1] < sizes[1:]).all(axis=0)
        & (sizes[0] < 1e-3 * sizes[-1])
    )
    return np.where(vanishes, 0, limit), np.where(vanishes, sizes[0], error)


def _extrapolated(f: Any, noise: Any, ratio: int) -> tuple[Any, Any]:
    """The best limit and its error, from samples at distances that double, in powers of the distance or its square."""
    size = np.abs(f)
    for k in range(1, _WINDOW):
        change = (f[:-1] - f[1:]) / (ratio**k - 1)
        f, noise = f[:-1] + change, noise[:-1] + (noise[:-1] + noise[1:]) / (ratio**k - 1)
        size = np.maximum(size[:-1], size[1:])
    change, noise, size = np.abs(f[:-1] - f[1:]), noise[:-1], size[:-1]
    disagree = np.logical_or.accumulate(change > 30 * noise + _ACCURACY * size, axis=0)
    errors = np.where(~disagree & (change + noise <= _ACCURACY * size), change + noise, np.inf)
    best = errors.argmin(axis=0), np.arange(f.shape[1])
    return np.where(np.abs(f[best]) <= errors[best], 0, f[best]), errors[best]
