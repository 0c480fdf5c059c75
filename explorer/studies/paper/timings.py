"""Figures 1, 5 and 6: the time to build one matrix from given nodes. It is measured at every call, never cached."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.progress import checkpoint
from explorer.core.quadrature.algorithms import algorithm_1, algorithm_3, algorithm_4
from explorer.core.quadrature.rules import Rule, gauss_rule
from explorer.studies.paper.clock import clock
from explorer.studies.paper.grids import Grid, alpha_list, degree_list

METHODS = ("basis", "barycentric", "fast")
# The paper's timings include no test for collisions.
ALGORITHMS: dict[str, partial[Array]] = {
    "Algorithm 1": partial(algorithm_1, test=False),
    "Algorithm 3": partial(algorithm_3),
    "Algorithm 1 with one more point": partial(algorithm_1, test=False, extra_points=1),
}
_EXTRA_POINTS = {"Algorithm 1": 0, "Algorithm 1 with one more point": 1}  # of those that can divide by zero


@dataclass(frozen=True)
class Timings:
    algorithm: str  # the barycentric one
    degrees: tuple[int, ...]
    alphas: tuple[float, ...]
    runs: int
    clock: str
    seconds: dict[str, Array]  # by method, the means over the runs: a row a degree, NaN until it is measured
    collisions: tuple[tuple[int, float], ...]  # the pairs (n, α) at which the algorithm divides by zero

    columns = ("n", "alpha", *(f"{method}_seconds" for method in METHODS))

    @property
    def ratios(self) -> Array:
        return self.seconds["barycentric"] / self.seconds["basis"]

    def rows(self) -> Iterator[tuple[object, ...]]:
        for i, j in np.argwhere(np.isfinite(self.ratios)).tolist():
            yield self.degrees[i], self.alphas[j], *(float(self.seconds[method][i, j]) for method in METHODS)


def timings(algorithm: str, degrees: Grid, alphas: Grid, runs: int) -> Timings:
    """Mean times of the basis form, of one of the paper's `ALGORITHMS`, and of this package's fast method."""
    algorithm = checks.choice("algorithm", algorithm, list(ALGORITHMS))
    degrees, alphas = degree_list(degrees), alpha_list(alphas)
    runs = checks.integer("runs", runs, 1, limits.PAPER_RUNS)
    costs = [runs * (n + 40) ** 3 for n in degrees]  # the 40 stands for what a call costs at any n
    work, done = len(alphas) * sum(costs), 0
    if (share := work / limits.PAPER_TIMING_WORK) > 1:
        advice = "Take fewer runs, fewer values of α or smaller degrees."
        raise InputError(f"These timings need {share:.0%} of the work allowed. {advice}", argument="degrees")

    # Until a process has freed one large array, glibc hands memory back after each call. Page faults would then
    # double the barycentric times.
    np.empty(2**21)
    seconds = np.full((len(METHODS), len(degrees), len(alphas)), np.nan)
    collisions = []
    for i, (n, cost) in enumerate(zip(degrees, costs, strict=True)):
        for j, alpha in enumerate(alphas):
            rule = gauss_rule(n, alpha)
            if algorithm in _EXTRA_POINTS and not algorithm_4(rule, extra_points=_EXTRA_POINTS[algorithm]):
                collisions.append((n, alpha))
            seconds[:, i, j] = _means(rule, ALGORITHMS[algorithm], runs)
            done += cost
            checkpoint(done / work)
        by_method = dict(zip(METHODS, seconds.copy(), strict=True))
        so_far = Timings(algorithm, degrees, alphas, runs, clock().name, by_method, tuple(collisions))
        checkpoint(partial=so_far)
    return so_far


def _means(rule: Rule, barycentric: Callable[[Rule], Array], runs: int) -> Array:
    """The methods take turns, so that a busy moment slows all alike. A first round, left out, warms up."""
    basis = partial(Rule.integration_matrix, method="basis")
    builders: list[Callable[[Rule], Array]] = [basis, barycentric, Rule.integration_matrix]
    read, seconds = clock().read, np.empty((1 + runs, len(builders)))
    for run in range(1 + runs):
        checkpoint()
        for k, build in enumerate(builders):
            start = read()
            build(rule)
            seconds[run, k] = read() - start
    return seconds[1:].mean(axis=0)
