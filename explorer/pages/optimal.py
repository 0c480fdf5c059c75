"""The page "What does the optimal α buy?"."""

import param

from explorer.core import limits
from explorer.core.formulas import formula
from explorer.pages.frame import fields
from explorer.pages.frame.page import Page, State
from explorer.plots import optimal as plots
from explorer.plots.charts import Plot
from explorer.plots.style import counted, number
from explorer.studies.accuracy import FUNCTIONS
from explorer.studies.optimal import OptimalResult, optimal

_CLEARLY = 1.05  # the least ratio of two errors that is worth a word


def _against_chebyshev(ours: float, theirs: float, floor: float) -> str:
    if max(ours, theirs) <= floor:
        return "too small to measure, like Chebyshev's"
    ratio = max(ours, theirs) / max(min(ours, theirs), floor)
    if ratio < _CLEARLY:
        return "about Chebyshev's"
    over = "over " if min(ours, theirs) < floor else ""
    return f"{over}{number(ratio)} times {'smaller' if ours < theirs else 'larger'} than Chebyshev's"


def _beaten(result: OptimalResult) -> str:
    """A sentence on the fixed α that does best, at x and at worst, wherever it clearly beats the optimal one."""
    names = {"chebyshev": "α = 0", "legendre": "α = 0.5", "fixed": f"α = {result.fixed_alpha:g}"}
    wins = []
    for k, where in enumerate([f"at x = {result.x:g}", "at worst"]):
        best = min(names, key=lambda name: result.errors(name)[k])
        if result.errors("optimal")[k] > _CLEARLY * max(error := result.errors(best)[k], result.floor):
            wins.append(f"{names[best]} gives {number(error)} {where}")
    return f" A fixed α does better: {', and '.join(wins)}." if wins else ""


class Optimal(Page):
    """The quadrature that chooses α for each upper limit, against those that keep one α."""

    slug = "optimal"
    question = "What does the optimal α buy?"
    explanation = (
        r"Integrate up to \(x\) with the \(m + 1\) Gauss nodes \(z_i\) for some \(\alpha\). The error begins with"
        r"$$\frac{f^{(m+1)}}{2^m (m+1)!}\,\eta, \qquad \eta = 2^m \int_{-1}^{x} \prod_{i=0}^m (t - z_i)\,dt.$$"
        r"The optimal matrix gives each \(x\) the \(\alpha^*\) that makes \(|\eta|\) least, and samples \(f\) at "
        "those <i>adjoint</i> nodes. Of several zeros it takes the one nearest 0. If the least value is on the lower "
        r"edge, or \(m > m_\max\), it falls back to Chebyshev's nodes.",
        r"<b>What it buys.</b> Where \(\eta = 0\), the row is exact for one more degree. For a smooth function that "
        "can be a digit or two at that point.",
        r"<b>What it does not.</b> The later terms of the error remain, and the rate of convergence is the same. At "
        r"many points \(\eta\) has no zero, so the worst error over the interval stays near Legendre's. The choice "
        "ignores the function, and is no help with a kink. And each row has its own nodes: the same function values "
        "spent on one rule of higher degree gain far more.",
    )
    carries = ("alpha", "f")

    example = fields.Presets(
        {label: {"f": text} for label, text in FUNCTIONS.items()},
        label="Example",
        doc="Functions that each teach something.",
    )
    f = fields.function("exp(x)")
    x = param.Number(-0.8, bounds=(-1, 1), step=0.01, label="Point x", doc="The integral runs from −1 to here.")
    m = param.Integer(
        8, bounds=(1, limits.OPTIMAL_PAGE_DEGREE), step=1, label="Degree m", doc="Each row samples f at m + 1 nodes."
    )
    alpha = fields.alpha(1.0)
    alpha.label, alpha.doc = "Fixed α", "One more fixed α to compare with, besides Chebyshev's 0 and Legendre's ½."
    count = param.Integer(
        20,
        bounds=(1, limits.OPTIMAL_PAGE_POINTS),
        step=1,
        label="Points",
        doc="How many equally spaced upper limits the worst error and the cost cover.",
    )
    m_max = param.Integer(
        20,
        bounds=(0, limits.OPTIMAL_PAGE_DEGREE),
        step=1,
        label="m_max",
        doc="Above this degree every row takes Chebyshev's nodes.",
    )
    r = param.Number(
        2.0,
        bounds=(0.5, limits.ALPHA_MAX),
        softbounds=(0.5, 4),
        step=0.1,
        label="Largest α*",
        doc="The upper edge r of the search. The paper advises 1 to 2.",
    )

    def typeset(self, s: State) -> list[str]:
        return [f"f(x) = {formula(s.f, argument='f').latex}"]

    def compute(self, s: State) -> OptimalResult:
        return optimal(s.f, s.x, s.m, alpha=s.alpha, count=s.count, m_max=s.m_max, r=s.r)

    def answer(self, result: OptimalResult, s: State) -> str:
        if s.m > s.m_max:
            return f"Nothing here: m is above m_max = {s.m_max}, so every row takes Chebyshev's nodes."
        pairs = zip(result.errors("optimal"), result.errors("chebyshev"), strict=True)
        here, worst = (f"{number(ours)}, {_against_chebyshev(ours, theirs, result.floor)}" for ours, theirs in pairs)
        opening = f"At x = {s.x:g}, α* = {result.alpha:.3g} and the error is {here}"
        if result.is_gauss_legendre:
            opening = (
                f"At x = 1 the error is {here}. Any gain is Gauss–Legendre's: over the whole interval, α = 0.5 is exact"
                f" to degree {2 * s.m + 1}"
            )
        return (
            f"{opening}. The worst of {counted(s.count, 'point')} is {worst}, "
            f"for {result.matrix.evaluations} function values against {s.m + 1}.{_beaten(result)}"
        )

    def notes(self, result: OptimalResult, s: State) -> list[str]:
        notes = []
        if not result.eta.any() and result.is_gauss_legendre:
            notes.append("Here η vanishes for every α, so it cannot choose, and the row takes Legendre's nodes.")
        elif not result.eta.any():
            notes.append("Here η vanishes for every α, so there is nothing to choose.")
        elif s.m <= s.m_max and result.alpha == 0 and not result.zeros.size:
            notes.append(
                "Here η has no zero and is least on the lower edge, so the row falls back to Chebyshev's nodes."
            )
        if result.reference.doubt > 10 * result.rounding:
            doubt = number(result.reference.doubt, 1)
            notes.append(f"The reference integral is itself in doubt by about {doubt}, so smaller errors mean nothing.")
        return notes

    def plots(self, result: OptimalResult, s: State) -> dict[str, Plot]:
        return {
            "eta": plots.eta_curve(result),
            "alphas": plots.across_interval(result),
            "point": plots.point_errors(result),
            "worst": plots.worst_errors(result),
            "nodes": plots.adjoint_nodes(result),
            "cost": plots.cost(result),
        }

    def clicked(self, plot: str, x: float, y: float) -> None:
        if plot in ("alphas", "nodes"):
            self.x = min(max(round(x if plot == "alphas" else y, 3), -1.0), 1.0) + 0  # adding 0 turns −0.0 into 0.0

    def snippet(self, result: OptimalResult, s: State) -> str:
        return f"""
import numpy as np
from explorer.core import optimal_matrix
from explorer.studies.reference import reference

f = {s.f!r}
for points in np.array([{s.x!r}]), np.linspace(-1, 1, {s.count + 1})[1:]:
    optimal = optimal_matrix(points, {s.m}, m_max={s.m_max}, r={s.r!r})
    chebyshev = optimal_matrix(points, {s.m}, m_max=0)
    for P in optimal, chebyshev:
        print(abs(P.integrate(f) - reference(f)(points)).max(), "from", P.evaluations, "function values")
"""
