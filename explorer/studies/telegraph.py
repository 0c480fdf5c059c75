"""A telegraph problem solved on a grid, with its error and the convergence of the paper's scheme."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from explorer.core.checks import EPS, Array
from explorer.core.errors import SolveError, collect_warnings
from explorer.core.formulas import as_function, formula
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph import solve_telegraph
from explorer.core.solvers.telegraph.field import quietly
from explorer.core.solvers.telegraph.polynomial import Polynomial
from explorer.core.solvers.telegraph.problem import TelegraphProblem
from explorer.studies.cache import remembered

POINTS, MOMENTS = 401, 201
REPEATED = ("exact", "hadamard")
_DEGREES = (*range(2, 21, 2), 24, 28, 32, 40, 48, 64, 80, 96)
_REACH = 3  # points of the grid on either side, over which the adaptive solution smears a jump
_SHARES = (np.arange(512) + np.sqrt(0.3)) / 512


@dataclass(frozen=True)
class Case:
    """A problem as it is typed, with its exact solution if that is known."""

    b1: str = "0"
    b2: str = "0"
    f: str = "0"
    u0: str = "0"
    v0: str = "0"
    left: str = "0"
    right: str = "0"
    length: str = "1"
    time: str = "1"
    exact: str = ""

    @property
    def arguments(self) -> dict:
        """What `solve_telegraph` needs."""
        return {name: text for name, text in asdict(self).items() if name != "exact"}


EXAMPLE_3 = Case("2pi^2", "pi^2", "exp(-t) sin(pi x)", "sin(pi x)", "-sin(pi x)", exact="exp(-t) sin(pi x)")
_PULSE = "exp(-400(x - 0.3)^2)"
_ECHOING = "exp(-400(x - t - 0.3)^2) - exp(-400(x + t - 1.7)^2)"
CASES = {
    "Example 3 of the paper": EXAMPLE_3,
    "Travelling pulse": Case(u0=_PULSE, v0=f"800(x - 0.3) {_PULSE}", time="1.4", exact=_ECHOING),
    "Distortionless line": Case(
        "2", "1", u0=_PULSE, v0=f"(800(x - 0.3) - 1) {_PULSE}", time="1.4", exact=f"exp(-t) ({_ECHOING})"
    ),
    "Plucked string": Case(u0="1 - |2x - 1|", time="2", exact="(asin(sin(pi (x + t))) + asin(sin(pi (x - t))))/pi"),
    "Driven end": Case("0.5", left="sin(2pi t) tanh(3t)^8", time="6"),
    "Voltage switched on": Case("3", left="step(t - 0.25)", time="3"),
}


@dataclass(frozen=True)
class Sampled:
    """A solution on the grid, with a row a moment."""

    x: Array
    t: Array
    u: Array
    estimate: float
    n: int
    slabs: int
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class Convergence:
    """The largest error of the paper's scheme at each degree, for "exact" and for "hadamard" second integrals."""

    degrees: Array
    errors: dict[str, Array]


@dataclass(frozen=True)
class Corner:
    """An end of the line, with the value there of the initial shape and the first value of the end's own data."""

    side: str
    initial: float
    end: float


@dataclass(frozen=True)
class TelegraphResult:
    solution: Sampled
    n: int | None  # as it was asked for
    exact: Array | None  # on the solution's grid
    exact_fits: bool  # whether it meets the data and the equation, and agrees with the adaptive solution
    corners: tuple[Corner, ...]  # where the data disagree
    convergence: Convergence
    error: float  # against the exact solution where that fits, else against the adaptive one; NaN without either
    doubt: float  # how far that reference may be off
    reference: Array | None  # its values, unless it is the solution itself

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.exact if self.exact is not None and self.exact_fits else self.solution.u).max())

    @property
    def rounding(self) -> float:
        return EPS * (self.size or 1)

    @cached_property
    def differences(self) -> Array:
        """|u − the reference| on the grid, or NaN without one."""
        return np.abs(self.solution.u - (np.nan if self.reference is None else self.reference))

    @property
    def worst(self) -> float:
        """The error where a far better reference shows it, and else its estimate."""
        measured = self.exact_fits or (self.reference is not None and self.doubt < self.error / 100)
        return self.error if measured else self.solution.estimate

    @property
    def digits(self) -> int:
        return max(0, math.floor(-math.log10(max(self.worst, self.rounding) / (self.size or 1))))

    def raising_helps(self, repeated: str) -> bool:
        """Whether a higher degree has a clearly smaller error, or might have for all that is known."""
        higher = self.convergence.errors[repeated][self.convergence.degrees > self.solution.n]
        return not higher.size or bool((higher < self.error / 2).any())

    def moment(self, share: float) -> int:
        """The row that is nearest to this share of the run."""
        return round(share * (len(self.solution.t) - 1))


def telegraph(case: Case, n: int | None, alpha: float = 0.0, repeated: str = "exact") -> TelegraphResult:
    """Solve a case with one polynomial of degree n, or adaptively, and compare the degrees for this α."""
    bare = replace(case, exact="")
    exact = _exact(case) if case.exact.strip() else None
    solution = _solved(bare) if n is None else _solved(bare, n, alpha, repeated)
    truth, doubt, fits = _reference(case)
    error = math.nan if truth is None else float(np.abs(solution.u - truth).max())
    top = next(degree for degree in _DEGREES if degree >= min(n or 0, _DEGREES[-1]) and degree >= 20)
    reference, convergence = truth if fits or n is not None else None, _convergence(case, alpha, top)
    return TelegraphResult(solution, n, exact, fits, _corners(case), convergence, error, doubt, reference)


def _grid(problem: TelegraphProblem) -> tuple[Array, Array]:
    return np.linspace(0, problem.length, POINTS), np.linspace(0, problem.time, MOMENTS)


@remembered
def _exact(case: Case) -> Array:
    x, t = _grid(TelegraphProblem.read(**case.arguments))
    return as_function("exact", case.exact, ("x", "t"))(x, t[:, None])


@remembered
def _solved(case: Case, n: int | None = None, alpha: float = 0.0, repeated: str = "exact") -> Sampled:
    x, t = _grid(TelegraphProblem.read(**case.arguments))
    with collect_warnings() as cautions:  # a chosen n has no tolerance to meet, so only a useless answer warns
        u = solve_telegraph(**case.arguments, n=n, alpha=alpha, repeated=repeated, tol=1e-11 if n is None else 1)
    return Sampled(x, t, u.grid(x, t).T.copy(), u.error_estimate, u.n, u.slabs, tuple(dict.fromkeys(cautions)))


def _probes(problem: TelegraphProblem) -> tuple[Array, Array]:
    """Values of x and t, off the simple fractions where a formula may jump or be 0/0."""
    return _SHARES * problem.length, _SHARES[::-1] * problem.time


@remembered
def _corners(case: Case) -> tuple[Corner, ...]:
    problem = TelegraphProblem.read(**case.arguments)
    (x, t), u0 = _probes(problem), formula(case.u0)
    ends = {"left": formula(case.left, ("t",)), "right": formula(case.right, ("t",))}
    size = np.nanmax(np.abs([u0(x), *(end(t) for end in ends.values())]), initial=0)
    inside = problem.length * np.array([1e-30, 1 - EPS])

    def limit(value: Array) -> float:
        return 0.0 if abs(value) < 1e-7 * size else math.inf if abs(value) > 1e9 * size else float(value)

    corners = (
        Corner(side, limit(initial), limit(end(1e-30 * problem.time)))
        for (side, end), initial in zip(ends.items(), u0(inside), strict=True)
    )
    return tuple(corner for corner in corners if abs(corner.initial - corner.end) > 1e-3 * size)


def _meets_the_data(case: Case) -> bool:
    """Whether the exact solution has the initial and end values. Beside a jump the solver is too unsure to tell."""
    problem, u = TelegraphProblem.read(**case.arguments), formula(case.exact, ("x", "t"))
    (x, t), size = _probes(problem), np.abs(_exact(case)).max()
    pairs = [
        (u(x, 0), formula(case.u0)(x), size),
        (u.derivative(variable="t")(x, 0), formula(case.v0)(x), size / min(problem.length, problem.time)),
        (u(0, t), formula(case.left, ("t",))(t), size),
        (u(problem.length, t), formula(case.right, ("t",))(t), size),
    ]
    return not any((np.abs(ours - given) > 1e-6 * np.abs(given) + 1e-7 * scale).any() for ours, given, scale in pairs)


def _meets_the_equation(case: Case) -> bool:
    problem, u = TelegraphProblem.read(**case.arguments), formula(case.exact, ("x", "t"))
    x, t = (points[::8] for points in _probes(problem))
    parts = [(1, u.derivative(2, "t")), (problem.b1, u.derivative(1, "t")), (problem.b2, u), (-1, u.derivative(2, "x"))]
    terms = np.array([factor * g(x, t[:, None]) for factor, g in [*parts, (-1, formula(case.f, ("x", "t")))]])
    allowed = 1e-6 * (np.abs(terms).sum(axis=0) + np.abs(_exact(case)).max() / problem.length**2)
    return not (np.abs(terms.sum(axis=0)) > allowed).any()


def _strays(exact: Array, adaptive: Sampled) -> bool:
    """Whether the two differ anywhere by more than the adaptive solution can be wrong there.

    A jump makes its estimate as large as u, but it is that wrong only where it varies that much itself.
    """
    gap, size = np.abs(exact - adaptive.u), np.abs(adaptive.u).max()
    around = sliding_window_view(np.pad(adaptive.u, ((0, 0), (_REACH, _REACH)), "edge"), 2 * _REACH + 1, axis=1)
    off = gap > 2 * np.ptp(around, axis=2) + 0.01 * size
    in_pairs = off[:, 1:] & off[:, :-1]  # on a jump itself, a formula may take any value
    return bool(gap.max() > 10 * adaptive.estimate + 1e-12 * size or in_pairs.any())


@remembered
def _reference(case: Case) -> tuple[Array | None, float, bool]:
    """The best values to measure errors by, how far they may be off, and whether they are the exact solution's."""
    exact = _exact(case) if case.exact.strip() and _meets_the_data(case) else None
    try:
        adaptive = _solved(replace(case, exact=""))
    except SolveError:
        fits = exact is not None and _meets_the_equation(case)
        return exact if fits else None, 0.0, fits
    if exact is not None and not _strays(exact, adaptive):
        sure = adaptive.estimate < 1e-6 * np.abs(adaptive.u).max()
        if sure or _meets_the_equation(case):
            return exact, 0.0, True
    return adaptive.u, adaptive.estimate, False


@remembered
def _convergence(case: Case, alpha: float, least: int) -> Convergence:
    """Raise the degree at least to `least`, and on until the error nears rounding."""
    problem, truth = TelegraphProblem.read(**case.arguments), _reference(case)[0]
    if truth is None:
        return Convergence(np.empty(0), dict.fromkeys(REPEATED, np.empty(0)))
    x, t = _grid(problem)
    errors = []
    for n in _DEGREES:
        checkpoint((n / _DEGREES[-1]) ** 2)
        errors.append([_error(problem, n, alpha, repeated, x, t, truth) for repeated in REPEATED])
        if n >= least and (np.array(errors) <= 1e-12 * np.abs(truth).max()).any():
            break
    return Convergence(np.array(_DEGREES[: len(errors)], float), dict(zip(REPEATED, np.transpose(errors), strict=True)))


def _error(problem: TelegraphProblem, n: int, alpha: float, repeated: str, x: Array, t: Array, truth: Array) -> float:
    with quietly():
        try:
            u = Polynomial(problem, n, alpha, repeated).grid(x / problem.length, t)
        except SolveError:
            return math.nan
        return float(np.abs(u.T - truth).max())
