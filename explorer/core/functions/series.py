"""The sum of a series from its first terms, which fall off like a mixture of geometric sequences."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import EPS, Array

_COLUMNS = 6  # of Shanks' transformation: the most geometric sequences that are taken out


def remainder(terms: NDArray[Any], noise: Array) -> tuple[Any, float]:
    """What must be added to the sum of the terms, and its error, which is infinite if they do not fall.

    Such terms are the integrals over pieces that halve toward a singular point, or double toward infinity. The last
    ones may be mostly `noise`, so the best estimate is taken from those that no later one contradicts.
    """
    count = np.flatnonzero(np.abs(terms) > 4 * noise).max(initial=-1) + 2
    if count < 2:
        return 0.0, float(noise[0])
    kept, noise = terms[:count], np.cumsum(noise[:count])
    ratio = abs(kept[-1]) / abs(kept[-2]) if len(kept) > 1 and kept[-2] else 1.0
    if not ratio < 0.998:
        return 0.0, np.inf if count > len(terms) or abs(kept[-1]) > 0.5 * abs(kept[-2]) else float(noise[-1])
    gain, half = 1 / (1 - ratio), len(kept) // 2
    if half > 8 and 0 < 1 / (1 - abs(kept[half] / kept[half - 1])) < gain - 0.9 * half:  # they fall like 1/k
        return 0.0, np.inf
    # Sums are measured from the last one, so that the small terms keep their digits.
    sums = np.append(-np.cumsum(kept[:0:-1])[::-1], 0)
    found = [(sums[-1:], np.array([abs(kept[-1]) * ratio * gain + noise[-1]]), np.array([len(sums)]))]
    before, column = np.zeros_like(sums), sums
    for k in range(1, 2 * _COLUMNS + 1):  # Wynn's epsilon algorithm
        before, column = column, before[1 : len(column)] + 1 / np.diff(column)
        if k % 2 == 0 and len(column) > 2:
            steps, last = np.abs(np.diff(column)), np.arange(k + 2, len(sums))
            errors = 2 * gain * (steps[1:] + steps[:-1]) + noise[last] + 4 * EPS * gain**2 * np.abs(kept[last])
            found.append((column[2:], errors, last))
    estimates, errors, last = (np.concatenate(part) for part in zip(*found, strict=True))
    estimates, errors, last = (part[np.isfinite(errors)] for part in (estimates, errors, last))
    objections = np.abs(estimates - estimates[:, None]) - 5 * errors
    errors = np.maximum(errors, objections.max(axis=1, where=last >= last[:, None], initial=0))
    best = errors.argmin()
    return estimates[best] - terms[count:].sum(), float(errors[best])
