"""The page "Is this matrix safe for time stepping?"."""

import numpy as np

from explorer.core import limits
from explorer.pages.frame import fields
from explorer.pages.frame.page import Page, State
from explorer.plots import stability as plots
from explorer.plots.charts import Plot
from explorer.plots.style import counted, number
from explorer.studies.stability import DECIMALS, MAP_ALPHAS, Amplification, StabilityResult, Verdict, stability_study

_EXAMPLES = {
    "Chebyshev nodes": {"n": 8, "alpha": 0.0, "ends": "none"},
    "Gauss–Legendre": {"n": 4, "alpha": 0.5, "ends": "none"},
    "Radau IIA, for stiff problems": {"n": 2, "alpha": 0.5, "ends": "right"},
    "Lobatto IIIA": {"n": 3, "alpha": 0.5, "ends": "both"},
    "α = 2 turns unstable": {"n": 8, "alpha": 2.0, "ends": "none"},
    "Radau on Chebyshev nodes": {"n": 4, "alpha": 0.0, "ends": "right"},
    "The wrong end": {"n": 2, "alpha": 0.5, "ends": "left"},
}
_SLIGHT = 1e-6  # growth a step that a thousand steps would hardly show


def _verdict(R: Amplification) -> str:
    if R.verdict == Verdict.POLE_ON_LEFT:
        count = int((R.poles.real < 1e-9 * np.abs(R.poles)).sum())
        where = "in the left half-plane" if R.poles.real.min() < -1e-9 else "on the imaginary axis"
        return f"No: with {counted(count, 'eigenvalue')} {where}, some modes grow that should not."
    if R.at_infinity > 1:
        return "Only with short steps: it is not A-stable, since |R| grows without bound for fast modes."
    if R.verdict == Verdict.GROWS_ON_AXIS:
        opening = "Nearly" if R.excess < _SLIGHT else "Not for waves"
        growth = f"by a factor of up to 1 + {number(R.excess)} a step" if R.excess else "very slightly"
        return f"{opening}: stiff modes die, but it is not A-stable, and some oscillations grow {growth}."
    if R.at_infinity == 0:
        return "Yes: it is A-stable and L-stable, so stiff modes die in one step."
    return "Yes: it is A-stable. But |R| tends to 1 for stiff modes, so they linger rather than die."


class Stability(Page):
    """The collocation method on a rule's nodes: its eigenvalues, stability region, weights and integration by parts."""

    slug = "stability"
    question = "Is this matrix safe for time stepping?"
    explanation = (
        r"Take the matrix \(P\) and the plain weights \(w\) on \([0, 1]\) as a Runge–Kutta method. It has "
        r"\(n + 1\) stages, one for each node. One step of length \(h\) multiplies the solution of "
        r"\(u' = \lambda u\) by"
        r"$$R(z) = 1 + z\, w^T (I - zP)^{-1} \mathbf{1}, \qquad z = \lambda h.$$"
        r"The method is <b>A-stable</b> if \(|R| \le 1\) on the whole left half-plane: what should decay then never "
        r"grows. The poles of \(R\) are the reciprocals of the eigenvalues, so all must lie on the right, and "
        r"\(|R(iy)| \le 1\) must hold on the imaginary axis. It is <b>L-stable</b> if also \(R(\infty) = 0\), so that "
        "stiff modes die in one step.",
        r"Rounding moves these eigenvalues by far more than it moves the matrix. So \(R\) is formed here in whole "
        f"numbers, from α to {DECIMALS} decimals, and Routh's and Sturm's tests give the verdict exactly.",
        r"<b>Integration by parts</b> holds for the rule if, with \(W = \operatorname{diag}(w)\),"
        r"$$WP + P^T W = w w^T.$$"
        r"The plot shows the norm of the difference, relative to that of \(w w^T\). Where it is zero the method keeps "
        r"quadratic invariants, and \(P^T\) integrates backward as a costate needs. Radau and Lobatto nodes at "
        "α = ½ miss it only on the highest degrees, and still give accurate costates. Negative weights can make a "
        "positive cost negative.",
    )
    carries = ("n", "alpha")

    example = fields.Presets(_EXAMPLES, label="Example", doc="Classical methods, and ways to go wrong.")
    n = fields.degree(
        8, high=limits.STABILITY_PAGE_DEGREE, doc="One less than the number of stages. A click on the map sets it too."
    )
    alpha = fields.alpha(top=float(MAP_ALPHAS[-1]))
    ends = fields.ends()

    def compute(self, s: State) -> StabilityResult:
        return stability_study(s.n, s.alpha, fields.rule_ends(s.ends))

    def answer(self, result: StabilityResult, s: State) -> str:
        negative = int(result.negative_weights.sum())
        signs = f"{counted(negative, 'weight').capitalize()} {'are' if negative != 1 else 'is'} negative"
        parts = "holds" if result.integrates_by_parts else f"is off by {number(result.defect)}"
        stages = f"{counted(s.n + 1, 'stage')} (n = {s.n})"
        return f"{stages}. {_verdict(result.amplification)} {signs}, and integration by parts {parts}."

    def notes(self, result: StabilityResult, s: State) -> list[str]:
        beyond = s.alpha > MAP_ALPHAS[-1]
        return [f"The map ends at α = {MAP_ALPHAS[-1]:g}. The other plots show your pair."] if beyond else []

    def plots(self, result: StabilityResult, s: State) -> dict[str, Plot]:
        return {
            "eigenvalues": plots.eigenvalues(result),
            "region": plots.region(result),
            "map": plots.verdict_map(result),
            "damping": plots.damping(result),
            "weights": plots.weights(result),
            "identity": plots.identity(result),
        }

    def clicked(self, plot: str, x: float, y: float) -> None:
        if plot == "map":
            n = min(max(round(x), int(self.ends == "both")), limits.STABILITY_PAGE_DEGREE)
            self.param.update(n=n, alpha=float(MAP_ALPHAS[np.abs(MAP_ALPHAS - y).argmin()]))

    def snippet(self, result: StabilityResult, s: State) -> str:
        return f"""
import numpy as np
from explorer.core import gauss_rule

rule = gauss_rule({s.n}, {s.alpha!r}, domain=(0, 1), ends={result.ends!r})
P, w = rule.integration_matrix(), rule.integration_weights
WP = w[:, None] * P
defect = np.linalg.norm(WP + WP.T - np.outer(w, w), 2) / (w @ w)


def R(z):
    return 1 + z * w @ np.linalg.solve(np.eye(len(w)) - z * P, np.ones(len(w)))


print(np.linalg.eigvals(P), w, defect, abs(R(-100)), abs(R(10j)), sep="\\n")
"""
