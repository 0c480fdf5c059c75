"""The page "Why integrate instead of differentiate?"."""

from explorer.core.formulas import formula
from explorer.pages.frame import fields
from explorer.pages.frame.page import Page, State
from explorer.plots import conditioning as plots
from explorer.plots.charts import Plot
from explorer.plots.style import number
from explorer.studies.conditioning import ConditioningResult, conditioning


class Conditioning(Page):
    """One boundary-value problem, solved with an integration matrix and with a differentiation matrix."""

    slug = "conditioning"
    question = "Why integrate instead of differentiate?"
    explanation = (
        r"You choose the solution \(u\), which fixes \(f\) and the end values. <b>Differentiation</b> takes \(u\) at "
        r"Lobatto nodes as the unknown. <b>Integration</b> takes \(\varphi = u''\) at Gauss nodes, and gets "
        r"\(u = B\varphi + \psi\) back, where \(B\) integrates twice and \(\psi\) is the line between the end values:"
        r"$$(D^2 - cI)\,u = f \qquad\text{against}\qquad (I - cB)\,\varphi = f + c\,\psi.$$",
        r"The norm of \(D^2\) grows like \(n^4\), while \(B\) tends to a bounded operator, so the second system is "
        r"as well conditioned at any \(n\). The first loses fewer digits than its condition number allows, but "
        r"more as \(n\) grows.",
        r"A large α takes the nodes away from the ends, where the polynomial must then extrapolate. The norm of the "
        r"integration matrix grows, and magnifies rounding. At small \(n\), digits are also lost to truncation.",
    )
    carries = ("n", "alpha")

    u = fields.Text(
        "exp(x)*sin(5x)",
        label="Exact solution u(x)",
        doc="A smooth formula in x. The source f is made from it.",
    )
    c = fields.Logarithmic(
        1.0, bounds=(1e-4, 1e6), softbounds=(1e-2, 1e4), label="Coefficient c", doc="The c in u'' − c u = f."
    )
    n = fields.degree(64, low=2)
    alpha = fields.alpha()

    def typeset(self, s: State) -> list[str]:
        return [r"u'' - c\,u = f \text{ on } [-1, 1]", f"u(x) = {formula(s.u, argument='u').latex}"]

    def compute(self, s: State) -> ConditioningResult:
        return conditioning(s.u, s.n, s.alpha, c=s.c)

    def answer(self, result: ConditioningResult, s: State) -> str:
        ours, theirs = result.chosen["integration"], result.chosen["differentiation"]
        return (
            f"At n = {s.n} the condition number is {number(ours.condition)} by integration and "
            f"{number(theirs.condition)} by differentiation. "
            f"The errors are {number(ours.error)} and {number(theirs.error)}."
        )

    def notes(self, result: ConditioningResult, s: State) -> list[str]:
        notes = []
        if result.spiked:
            notes.append("At a kink or a jump of u, u'' holds a spike that f cannot, so neither way converges to u.")
        elif result.power_law:
            slope = f"{result.power_law.slope:.1f}".replace("-", "−")
            notes.append(f"The error falls only as a power of n, about n^({slope}), as it does when u is not smooth.")
        elif min(sweep.error.min() for sweep in result.against_n.values()) > 1e12 * result.rounding:
            notes.append("No n here gives four digits. Perhaps u has a pole, is not smooth, or varies too fast.")
        if result.chosen["integration"].condition > 10 * result.chosen["differentiation"].condition and s.c > 10:
            notes.append("A large c favours differentiation at small n. Integration is bounded in n, but grows with c.")
        if max(sweep.condition.max() for sweep in result.against_n.values()) > 1e15:
            notes.append("Condition numbers above about 1e15 are themselves spoilt by rounding: read them as singular.")
        return notes

    def plots(self, result: ConditioningResult, s: State) -> dict[str, Plot]:
        return {
            "condition": plots.condition_numbers(result),
            "error": plots.errors(result),
            "solution": plots.solutions(result),
            "alpha": plots.digits_lost(result),
        }

    def snippet(self, result: ConditioningResult, s: State) -> str:
        return f"""
import numpy as np
from explorer.core import gauss_rule

n, alpha, c = {s.n}, {s.alpha!r}, {s.c!r}
rule = gauss_rule(n, alpha)
B = rule.integration_matrix(order=2) - np.outer((1 + rule.nodes) / 2, rule.integration_matrix(order=2, points=[1]))
D2 = gauss_rule(n, alpha, ends="both").differentiation_matrix(order=2)[1:-1, 1:-1]
print(np.linalg.cond(np.eye(n + 1) - c * B), np.linalg.cond(D2 - c * np.eye(n - 1)))
"""
