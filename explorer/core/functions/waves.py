"""The integral toward infinity of a function that keeps oscillating, such as sin(x)/x.

A smooth cut-off over many periods leaves nothing of the waves. What does not oscillate, as in sin(x)²/x², leaves
powers of the distance, and these are extrapolated from cut-offs at doubling distances.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from explorer.core import limits
from explorer.core.checks import EPS, Array
from explorer.core.functions.features import landmarks
from explorer.core.functions.fit import even_probes, fit
from explorer.core.functions.series import remainder
from explorer.core.functions.survey import Subject

_TERMS = 7  # that are extrapolated


def wave_tail(subject: Subject, rungs: Array) -> tuple[Any, float, float]:
    """From the first rung outward, over rungs whose distances double: the integral, its error, and ∫|f| so far.

    The error is infinite unless the partial integrals settle.
    """
    total, mass, cut_off, swings, noise = 0.0, 0.0, [], [], []
    for near, far in pairwise(rungs):

        def rows(x: Array, near: float = near, far: float = far) -> NDArray[Any]:
            values = subject.rows(x)[0]
            return np.array([values, values * erfc(12 * ((x - near) / (far - near) - 0.5)) / 2])

        edges = np.sort([near, far])
        fitted = fit(rows, edges, even_probes((edges[0], edges[1])), 1e-14, mean=True, most=limits.FUNCTION_PIECES // 4)
        if fitted.rough.any() or not np.isfinite(fitted.sizes).all():
            break
        (plain, tapered), widths = fitted.function.integrals().sum(axis=0), np.diff(fitted.edges)
        running = fitted.function.antiderivative().samples(0)
        cut_off.append(total + tapered)
        swings.append(np.ptp(running.real) + np.ptp(running.imag))
        total, mass = total + plain, mass + float(fitted.sizes[:, 0] @ widths)
        noise.append(np.hypot.reduce(fitted.misfits[:, 0] * widths) + 4 * EPS * mass)
    is_settling = len(swings) > 3 and swings[-1] < 0.95 * swings[-2] < 0.9 * swings[-3]
    if not is_settling or not _is_calm(subject, rungs, len(swings)):
        return 0.0, np.inf, mass
    terms, noises = np.diff(cut_off)[-_TERMS:], np.array(noise[1:])[-_TERMS:]
    if abs(terms[-1]) <= 4 * noises[-1]:
        return cut_off[-1], float(4 * noises[-1]), mass
    more, error = remainder(terms, noises)
    return cut_off[-1] + more, error, mass


def _is_calm(subject: Subject, rungs: Array, done: int) -> bool:
    """Whether no peak or jump shows beyond the rungs that are done."""
    x = rungs[:-1, None] + np.diff(rungs)[:, None] * np.random.default_rng(0).random(512)
    envelope = np.nan_to_num(np.abs(subject.values(x[done - 1 :]))).max(axis=1)
    if (envelope[1:] > 1.05 * envelope[:-1]).any():
        return False
    if not (subject.trees and subject.sampled):
        return True
    probes = np.sort(x[:, :16], axis=None)
    marks = landmarks(subject.trees, subject.sampled, (probes[0], probes[-1]), probes)
    shares = (np.concatenate([marks.breaks, marks.crowd]) - rungs[done - 1]) / (rungs[-2] - rungs[done - 1])
    return not ((shares > 0) & (shares < 0.5)).any()
