"""Example 3, Figure 10 and Table 1: the telegraph equation whose solution is e^(−t) sin πx."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.errors import collect_warnings
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph import solve_telegraph
from explorer.studies.cache import remembered
from explorer.studies.paper import printed
from explorer.studies.paper.grids import Grid, degree_list
from explorer.studies.telegraph import EXAMPLE_3, REPEATED

POINTS = 100  # in x and in t, equally spaced


@dataclass(frozen=True)
class Example3:
    n: int
    alpha: float
    repeated: str
    grid: Array  # the values of x, and of t
    exact: Array  # a row a time
    computed: Array

    columns = ("x", "t", "exact", "computed", "error")
    rounding = EPS

    @property
    def errors(self) -> Array:
        return np.abs(self.computed - self.exact)

    @property
    def final_error(self) -> float:
        """The largest error at t = 1, as in Table 1."""
        return float(self.errors[-1].max())

    def rows(self) -> Iterator[list[float]]:
        table = np.stack([*np.meshgrid(self.grid, self.grid), self.exact, self.computed, self.errors], axis=-1)
        yield from table.reshape(-1, len(self.columns)).tolist()


@dataclass(frozen=True)
class Table1:
    degrees: tuple[int, ...]
    alpha: float
    errors: dict[str, Array]  # by kind of second integral, the largest at t = 1 for each degree

    columns = ("n", "printed_error", "hadamard_error", "exact_error", "quoted_source", "quoted_h", "quoted_error")
    rounding = EPS

    def rows(self) -> Iterator[tuple[object, ...]]:
        """The two methods side by side, as in the paper."""
        in_print = [printed.TABLE_1.get(n, "") for n in self.degrees]
        ours = zip(self.degrees, in_print, self.errors["hadamard"].tolist(), self.errors["exact"].tolist(), strict=True)
        quoted = [(printed.HERMITE_SOURCE, 1 / cells, error) for cells, error in printed.HERMITE_ERRORS.items()]
        for left, right in zip_longest(ours, quoted):
            yield *(left or [""] * 4), *(right or [""] * 3)


def example_3(n: int, alpha: float, repeated: str, optimal: bool) -> Example3:
    """One polynomial of degree n in x and t. With `optimal`, the optimal matrix of degree n integrates the source."""
    n = checks.integer("n", n, 1, limits.PAPER_DEGREE)
    alpha = checks.real("alpha", alpha, limits.ALPHA_MIN, limits.PAPER_ALPHA)
    repeated, optimal = checks.choice("repeated", repeated, REPEATED), checks.choice("optimal", optimal, [False, True])
    return _solved(n, alpha, repeated, optimal)


@remembered
def _solved(n: int, alpha: float, repeated: str, optimal: bool) -> Example3:
    grid = np.linspace(0, 1, POINTS)
    with collect_warnings():  # they estimate the error, which is measured here
        u = solve_telegraph(**EXAMPLE_3.arguments, n=n, alpha=alpha, repeated=repeated, optimal=optimal)
        computed = u.grid(grid, grid).T
    return Example3(n, alpha, repeated, grid, np.outer(np.exp(-grid), np.sin(np.pi * grid)), computed)


def table_1(degrees: Grid, alpha: float, optimal: bool) -> Table1:
    """Example 3's error at t = 1 for each degree, with the paper's second integrals and with exact ones."""
    degrees = degree_list(degrees)
    errors = np.empty((len(REPEATED), len(degrees)))
    for done, (k, i) in enumerate(np.ndindex(errors.shape)):
        checkpoint(done / errors.size)
        errors[k, i] = example_3(degrees[i], alpha, REPEATED[k], optimal).final_error
    return Table1(degrees, float(alpha), dict(zip(REPEATED, errors, strict=True)))
