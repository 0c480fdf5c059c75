"""The page "Do the paper's results hold?"."""

from functools import partial
from typing import Any

import param

from explorer.core import checks, limits
from explorer.core.formulas import formula
from explorer.pages.frame import fields
from explorer.pages.frame.page import Download, Page, State
from explorer.pages.paper.programs import program
from explorer.plots import static
from explorer.plots.charts import Plot
from explorer.plots.paper.catalogue import EXHIBITS

_FIRST = "table-1"
_MOVED = "These are no longer the paper's settings, so the printed numbers need not match."


def _degree(default: int, label: str, doc: str) -> param.Integer:
    return param.Integer(default, bounds=(1, limits.PAPER_DEGREE), softbounds=(1, 40), step=1, label=label, doc=doc)


def _alpha(label: str, doc: str = "") -> param.Number:
    alpha = fields.alpha(top=2.0)
    alpha.bounds, alpha.label, alpha.doc = (limits.ALPHA_MIN, limits.PAPER_ALPHA), label, doc or alpha.doc
    return alpha


class Paper(Page):
    """Figures 1 to 10 and Table 1, recomputed. `Paper(figure="figure-7")` opens one at the paper's settings."""

    slug = "paper"
    question = "Do the paper's results hold?"
    explanation = (
        "The paper is K. T. Elgindy, <i>High-Order, Stable, and Efficient Pseudospectral Method Using Barycentric "
        "Gegenbauer Quadratures</i>, arXiv:1603.00945. Each figure is rebuilt from its caption, so its layout is ours. "
        "“Printed” is only what the text or the table says. Other authors' results are quoted from the paper.",
        r"<b>Figures 1 to 6</b> compare two constructions of one matrix, \(P_{ji} = \int_{-1}^{x_j} L_i\). The "
        r"<i>basis</i> form expands \(L_i\) in Gegenbauer polynomials and integrates term by term. The paper's "
        r"<i>barycentric</i> form applies Gauss–Legendre quadrature to the barycentric formula. Both cost "
        r"\(O(n^3)\). The <i>fast</i> method, this package's default, costs \(O(n^2)\).",
        r"<b>Examples 2 and 3</b> integrate twice. The paper's matrices for it, \(P^{(2)}_{ji} = (x_j - x_i)\, "
        r"P^{(1)}_{ji}\), are exact up to degree \(n - 1\). The exact matrices reach degree \(n\) at equal cost, and "
        "gain up to two digits.",
    )

    figure = param.Selector(
        objects={f"{exhibit.label}: {exhibit.subject}": name for name, exhibit in EXHIBITS.items()},
        default=_FIRST,
        label="Figure",
        doc="Each opens at the paper's settings.",
    )
    f = fields.function("x^20")
    degrees = fields.Text(
        EXHIBITS[_FIRST].settings["degrees"],
        label="Degrees n",
        doc=f"Degrees up to {limits.PAPER_DEGREE}: a list such as 20, 80, or a run such as 20(20)160.",
    )
    n = _degree(10, "Degree n", "The degree of the solution. It has n + 1 nodes.")
    m = _degree(14, "Degree m", "The degree of the optimal matrix, which integrates the right side.")
    alphas = fields.Text(
        EXHIBITS["figure-7"].settings["alphas"],
        label="Values of α",
        doc=f"Values from {limits.ALPHA_MIN} to {limits.PAPER_ALPHA:g}, such as 0, 1/2, or a run first(step)last.",
    )
    alpha = _alpha("Parameter α")
    highlight = _alpha("Single out α", "The nearest of the values of α is drawn in colour, and the others in grey.")
    runs = param.Integer(
        10,
        bounds=(1, limits.PAPER_RUNS),
        softbounds=(1, 30),
        step=1,
        label="Runs",
        doc="How many timings go into each mean.",
    )
    repeated = param.Selector(
        objects={"The paper's (Hadamard)": "hadamard", "Exact": "exact"},
        label="Second integrals",
        doc="The paper's matrices give the printed errors. The exact ones cost the same.",
    )
    optimal = param.Boolean(
        True,
        label="Optimal matrix for the source",
        doc="Integrate the source in time by the optimal matrix with m = n, as the paper does. It changes little.",
    )
    again = param.Event(label="Time again", doc="Measure the same cases afresh.")
    reset = param.Event(label="Reset to the paper", doc="Go back to the paper's settings for this figure.")

    def __init__(self, **values: Any) -> None:
        figure = checks.choice("figure", values.get("figure", _FIRST), list(EXHIBITS))
        super().__init__(**EXHIBITS[figure].settings | values)
        self.param.watch(self._open, list(vars(self.state)))
        self.param.watch(lambda _: self.runner.again(), "again")
        self.param.watch(lambda _: self.param.update(self._settings()), "reset")

    def _settings(self) -> dict[str, Any]:
        """The paper's for this figure. The other parameters take their defaults, so the link holds the whole state."""
        defaults = {name: self.param[name].default for name in vars(self.state) if name != "figure"}
        return defaults | EXHIBITS[self.figure].settings

    def _open(self, *events: param.parameterized.Event) -> None:
        changed = {event.name for event in events}
        if "figure" in changed:
            self.param.update({name: value for name, value in self._settings().items() if name not in changed})

    def linked(self) -> list[str]:
        return [name for name in vars(self.state) if name == "figure" or name in EXHIBITS[self.figure].settings]

    def controls(self) -> list[str]:
        names = self.linked()
        return [*names, *(["again"] if "runs" in names else []), "reset"]

    def typeset(self, s: State) -> list[str]:
        exhibit = EXHIBITS[s.figure]
        return [f"f(x) = {formula(s.f, argument='f').latex}"] if "f" in exhibit.settings else list(exhibit.formulas)

    def compute(self, s: State) -> Any:
        exhibit = EXHIBITS[s.figure]
        return exhibit.study(**{name: getattr(s, name) for name in exhibit.settings})

    def answer(self, result: Any, s: State) -> str:
        return f"{EXHIBITS[s.figure].label}. {EXHIBITS[s.figure].answer(result)}"

    def remark(self, s: State) -> str:
        return EXHIBITS[s.figure].remark

    def notes(self, result: Any, s: State) -> list[str]:
        exhibit = EXHIBITS[s.figure]
        return [*([] if exhibit.is_as_printed(vars(s)) else [_MOVED]), *exhibit.notes(result)]

    def plots(self, result: Any, s: State) -> dict[str, Plot]:
        exhibit = EXHIBITS[s.figure]
        return {**exhibit.charts(result), "printed": exhibit.comparison(result, vars(s))}

    def clicked(self, plot: str, x: float, y: float) -> None:
        if plot.startswith("worst-") and self.runner.outcome:
            self.highlight = min(self.runner.outcome.result.alphas, key=lambda alpha: abs(alpha - x))

    def downloads(self, result: Any, s: State) -> dict[str, Download]:
        exhibit = EXHIBITS[s.figure]

        def image(suffix: str) -> bytes:
            return exhibit.images(result, [suffix])[suffix]

        figures = {f"Figure {x.upper()}": Download(f"{s.figure}.{x}", partial(image, x)) for x in static.FORMATS}
        numbers = Download(f"{s.figure}.csv", partial(exhibit.csv, result))
        printed = Download(f"{s.figure}-printed.csv", partial(exhibit.comparison_csv, result, vars(s)))
        return {"Numbers CSV": numbers, "Printed against computed CSV": printed, **figures}

    def snippet(self, result: Any, s: State) -> str:
        return program(result, s)
