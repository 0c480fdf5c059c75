"""The page "When does the formula divide by zero?"."""

import numpy as np
import param

from explorer.core.limits import FEASIBILITY_PAGE_DEGREE
from explorer.pages.frame import fields
from explorer.pages.frame.page import Page, State
from explorer.plots import feasibility as plots
from explorer.plots.charts import Plot
from explorer.plots.style import number
from explorer.studies.feasibility import M_MAX, OPTIMAL_STEP, STEPS, FeasibilityResult, feasibility

_SQUARE = {"kind": "square", "n": 4, "alpha": 1.0, "top": 100, "step": 0.02, "extra": False}
_EXAMPLES = {
    "The paper's failures": _SQUARE,
    "The paper's full grid": _SQUARE | {"n": 100, "step": 0.001},
    "A failure between the grid's lines": _SQUARE | {"n": 2, "alpha": 0.4115427318801},
    "The cure that moves the failures": _SQUARE | {"n": 10, "extra": True},
    "Optimal matrix of Example 1": {"kind": "optimal", "n": 10, "alpha": 0.7, "m": 14, "top": 30, "step": 0.02},
    "Optimal matrix on Chebyshev nodes": {
        "kind": "fixed",
        "n": 10,
        "alpha": 0.0,
        "large_m": 28,
        "alpha_a": 0.0,
        "top": 100,
    },
    "Optimal matrix that fails": {"kind": "fixed", "n": 10, "alpha": 0.0, "large_m": 28, "alpha_a": 1.0, "top": 30},
}
_OWN_CONTROLS = {"square": ["step", "extra"], "optimal": ["m", "step"], "fixed": ["large_m", "alpha_a"]}
_MARKER_REACH = 0.02  # of the map's height: a click this near a failure means that failure


class Feasibility(Page):
    """The pairs at which a Legendre point lands on a node, and what the cures do."""

    slug = "feasibility"
    question = "When does the formula divide by zero?"
    explanation = (
        r"Row \(j\) of the matrix evaluates the barycentric formula at the Legendre points \(t_k\), mapped to "
        r"\([-1, x_j]\). The formula divides by the distance to each node \(x_i\), and so it fails where"
        r"$$\text{margin} = \min_{i,j,k} \left| 1 + t_k - \frac{2\,(1 + x_i)}{1 + x_j} \right|$$"
        r"is zero. A pair counts as a failure below \(10^{-13}\). A near miss does no harm: the large terms above and "
        "below the line cancel. Many more failures lie between the grid's lines, each at one exact α.",
        "<b>The cures.</b> One more Legendre point moves every point, but may land on another node, so test again. "
        r"Algorithm 3 sets \(L_i = 1\) at a collision. It must also set the other \(L_l\) to 0, which the print omits. "
        "With that correction every pair can be built, as <code>integration_matrix</code> does.",
        r"<b>The optimal matrix</b> integrates up to the Gauss nodes for \((n, \alpha)\), but samples at \(m + 1\) "
        rf"others: those of each row's own \(\alpha^*\) up to \(m_\max = {M_MAX}\), and those of \(\alpha_a\) above.",
        r"Rows, points and nodes count from 0. The error is the largest on the Chebyshev polynomials that should be "
        "integrated exactly. To zoom, take a tool from the map's corner.",
    )
    carries = ("n", "alpha")

    example = fields.Presets(_EXAMPLES, label="Example", doc="Cases that each teach something.")
    kind = param.Selector(
        objects={
            "Barycentric matrix: (n, α)": "square",
            f"Optimal, m ≤ {M_MAX}: (n, α)": "optimal",
            f"Optimal, m > {M_MAX}: (n, m)": "fixed",
        },
        default="square",
        label="Map",
        doc=f"Which matrix to test. The optimal one has a condition for each side of m_max = {M_MAX}.",
    )
    n = fields.degree(
        4, 1, FEASIBILITY_PAGE_DEGREE, "The integrals run up to the n + 1 Gauss nodes. A click on the map sets it too."
    )
    alpha = fields.alpha(1.0, top=2.0)
    m = param.Integer(14, bounds=(1, M_MAX), step=1, label="Degree m", doc="Each row samples at its own m + 1 nodes.")
    large_m = param.Integer(
        28,
        bounds=(M_MAX + 1, FEASIBILITY_PAGE_DEGREE),
        step=1,
        label="Degree m",
        doc="All rows sample at the same m + 1 nodes.",
    )
    alpha_a = fields.alpha(0.0, top=2.0)
    alpha_a.label, alpha_a.doc = "Samples' αₐ", "The α of the nodes at which all rows sample. The paper takes 0 or ½."
    step = param.Selector(
        objects={f"{step:g} ({round(2.4 / step) + 1} values)": step for step in STEPS},
        default=0.02,
        label="Step in α",
        doc="The spacing of the map's grid from −0.4 to 2. The paper's is 0.001.",
    )
    extra = param.Boolean(False, label="One more Legendre point", doc="Draw the map with the paper's second cure.")
    top = param.Integer(
        FEASIBILITY_PAGE_DEGREE,
        bounds=(2, FEASIBILITY_PAGE_DEGREE),
        step=1,
        label="Largest n",
        doc="The map runs from n = 1 to here.",
    )

    def controls(self) -> list[str]:
        return ["example", "kind", "n", "alpha", *_OWN_CONTROLS[self.kind], "top"]

    def compute(self, s: State) -> FeasibilityResult:
        m = s.large_m if s.kind == "fixed" else s.m
        return feasibility(
            s.kind, s.n, s.alpha, top=s.top, step=s.step, extra_points=int(s.extra), m=m, alpha_a=s.alpha_a
        )

    def answer(self, result: FeasibilityResult, s: State) -> str:
        across, found = result.failures[1], result.detail.approach
        pairs = f"{len(result.rows) * len(result.across):,} pairs{'' if result.finished else ' so far'}"
        where = f", all with α = {across[0]:g}" if s.kind != "fixed" and across.size > 1 and not np.ptp(across) else ""
        pair = f"n = {s.n}, " + (f"m = {s.large_m}" if s.kind == "fixed" else f"α = {s.alpha:.13g}")
        verdict = f"a Legendre point lands on the node x = {found.node:.6g}"
        if not found.collides:
            verdict = f"it does not: the margin is {number(found.margin)}"
        return f"At {across.size or 'none'} of {pairs}{where}. With {pair}, {verdict}."

    def notes(self, result: FeasibilityResult, s: State) -> list[str]:
        if s.kind == "optimal" and s.step < OPTIMAL_STEP:
            return [
                f"This map needs a search for α* at every node, so its step in α is {OPTIMAL_STEP:g} at the finest."
            ]
        return []

    def plots(self, result: FeasibilityResult, s: State) -> dict[str, Plot]:
        return {"map": plots.margin_map(result), "row": plots.closest_approach(result), "cures": plots.cures(result)}

    def clicked(self, plot: str, x: float, y: float) -> None:
        result = self.runner.outcome.result
        if plot != "map" or result.kind != self.kind:
            return
        n = result.ns[np.abs(result.ns - x).argmin()]
        failing = result.failures[1][result.failures[0] == n]
        failing = failing[np.abs(failing - y) <= _MARKER_REACH * np.ptp(result.across)]
        candidates = failing if failing.size else result.across
        value = float(candidates[np.abs(candidates - y).argmin()])
        self.param.update(n=int(n), **({"large_m": int(value)} if self.kind == "fixed" else {"alpha": value}))

    def snippet(self, result: FeasibilityResult, s: State) -> str:
        ns, nodes = f"range(1, {s.top + 1})", f"gauss_rule({s.n}, {s.alpha!r})"
        alphas = f"np.arange(-400, 2001, {round(1000 * (result.across[1] - result.across[0]))}) / 1000"
        function, arguments, approach = {
            "square": (
                "feasibility_map",
                f"{alphas}, extra_points={s.extra:d}",
                f"approach({nodes}, extra_points={s.extra:d})",
            ),
            "optimal": ("optimal_feasibility_map", f"[{s.m}], {alphas}", f"optimal_approach({nodes}.nodes, {s.m})"),
            "fixed": (
                "optimal_feasibility_map",
                f"np.arange({M_MAX + 1}, {FEASIBILITY_PAGE_DEGREE + 1}), [{s.alpha!r}], alpha_a={s.alpha_a!r}",
                f"optimal_approach({nodes}.nodes, {s.large_m}, alpha_a={s.alpha_a!r})",
            ),
        }[s.kind]
        return f"""
import numpy as np
from explorer.core import algorithms, {function}, gauss_rule

margins = {function}({ns}, {arguments})
print((margins < 1e-13).sum(), "failures")
print(algorithms.{approach})
"""
