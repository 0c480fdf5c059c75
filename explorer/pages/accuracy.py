"""The page "How accurate is the quadrature?"."""

import param

from explorer.core.formulas import formula
from explorer.pages.frame import fields
from explorer.pages.frame.cautions import bare_ends
from explorer.pages.frame.page import Page, State
from explorer.plots import accuracy as plots
from explorer.plots.charts import Plot
from explorer.plots.style import counted, number
from explorer.studies.accuracy import EQUISPACED_DEGREE, FUNCTIONS, AccuracyResult, accuracy


class Accuracy(Page):
    """The error of the integration matrix on a function of your choice."""

    slug = "accuracy"
    question = "How accurate is the quadrature?"
    explanation = (
        r"The matrix integrates the polynomial that matches \(f\) at the \(n + 1\) nodes:"
        r"$$\int_{-1}^{x_j} f(x)\,dx \approx \sum_{i=0}^n P_{ji}\, f(x_i),"
        r"\qquad P_{ji} = \int_{-1}^{x_j} L_i(x)\,dx.$$",
        r"So the error is as small as \(f\) is close to a polynomial. It falls geometrically with \(n\) for an "
        r"analytic function, and only as a power of \(n\) for one with a kink. The barycentric and basis "
        "constructions give the same matrix, and differ only in their rounding.",
        r"The paper's bound needs the size of \(f^{(n+1)}\), so it appears for the smooth examples, on Gauss nodes. "
        "The reference is an adaptive Gauss–Legendre sum that uses none of these matrices. Errors are measured at the "
        "nodes, and digits are counted against the largest value of the integral. The two sweeps use the fast "
        "construction.",
    )
    carries = ("n", "alpha", "f")

    example = fields.Presets(
        {label: {"f": text} for label, text in FUNCTIONS.items()},
        label="Example",
        doc="Functions that each teach something.",
    )
    f = fields.function("exp(-x^2)")
    n = fields.degree(12)
    alpha = fields.alpha()
    ends = fields.ends()
    equispaced = param.Boolean(
        False, label="Add equally spaced nodes", doc="For contrast: the same degree on a uniform grid."
    )

    def typeset(self, s: State) -> list[str]:
        return [f"f(x) = {formula(s.f, argument='f').latex}"]

    def compute(self, s: State) -> AccuracyResult:
        return accuracy(s.f, s.n, s.alpha, ends=fields.rule_ends(s.ends), equispaced=s.equispaced)

    def answer(self, result: AccuracyResult, s: State) -> str:
        digits = counted(result.digits, "correct digit")
        worst = number(result.worst) + (
            f" at the nodes, but {number(result.between)} between" if result.between else ""
        )
        return f"{digits.capitalize()} with {counted(s.n + 1, 'node')}: the worst error is {worst}."

    def notes(self, result: AccuracyResult, s: State) -> list[str]:
        notes = [
            f"The function is not finite at x = {end:g}. Its integral is, and no node lies there."
            for end in result.reference.singular_ends
        ]
        if result.reference_in_doubt:
            doubt = number(result.reference.doubt, 1)
            notes.append(f"The reference integral is itself in doubt by about {doubt}, so smaller errors mean nothing.")
        notes += bare_ends(result.norm, result.norm / 2)
        if s.equispaced and s.n > EQUISPACED_DEGREE:
            notes.append(
                f"Equally spaced nodes are shown up to n = {EQUISPACED_DEGREE}. By then rounding has taken every digit."
            )
        return notes

    def plots(self, result: AccuracyResult, s: State) -> dict[str, Plot]:
        return {
            "integral": plots.integral(result),
            "nodes": plots.node_errors(result),
            "n": plots.against_n(result),
            "alpha": plots.against_alpha(result),
        }

    def snippet(self, result: AccuracyResult, s: State) -> str:
        return f"""
from explorer.core import formula, gauss_rule
from explorer.studies.reference import reference

f = {s.f!r}
rule = gauss_rule({s.n}, {s.alpha!r}, ends={fields.rule_ends(s.ends)!r})
integrals = rule.integration_matrix(method="barycentric") @ formula(f)(rule.nodes)
print(abs(integrals - reference(f)(rule.nodes)).max())
"""
