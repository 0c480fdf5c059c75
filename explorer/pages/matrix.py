"""The page "What does the matrix look like?"."""

from functools import partial
from typing import Any

import param

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas import constant
from explorer.core.quadrature.rules import METHODS
from explorer.files.matrices import matrix_bytes
from explorer.pages.frame import fields
from explorer.pages.frame.cautions import bare_ends
from explorer.pages.frame.page import Download, Page, State
from explorer.plots import matrix as plots
from explorer.plots.charts import Plot
from explorer.plots.style import number
from explorer.studies.matrix import MatrixChoice, MatrixResult, matrix_study

_FORMS = ("exact", "hadamard")


def _index(default: int, label: str, doc: str) -> param.Integer:
    return param.Integer(default, bounds=(0, limits.PAGE_DEGREE), label=label, doc=f"{doc} It stops at n.")


class Matrix(Page):
    """One integration matrix, entry by entry, with its downloads."""

    slug = "matrix"
    question = "What does the matrix look like?"
    explanation = (
        r"The Lagrange polynomial \(L_i\) is 1 at node \(i\) and 0 at the others. Entry \((j, i)\) of the matrix of "
        r"order \(q\) is its \(q\)-fold integral up to node \(j\), which Cauchy's formula turns into one area:"
        r"$$P^{(q)}_{ji} = \int_a^{x_j} \frac{(x_j - t)^{q-1}}{\Gamma(q)}\, L_i(t)\,dt.$$",
        r"The area makes sense for every real \(q > 0\), as Riemann and Liouville's fractional integral. Gauss–Jacobi "
        r"quadrature, with the kernel as its weight, then gives it exactly.",
        r"Most of the area of \(L_i\) lies near node \(i\), so the matrix is almost lower triangular. The paper's "
        r"<i>hadamard</i> form freezes the kernel at \(t = x_i\), which is exact only up to degree \(n - q + 1\).",
        r"The three formulas for barycentric weights are compared with weights computed from the nodes' angles. All "
        r"three start from nodes already rounded, so all lose digits beside the ends as \(n\) grows.",
    )
    carries = ("n", "alpha")

    n = fields.degree(12)
    alpha = fields.alpha()
    ends = fields.ends()
    a = fields.Text("-1", label="Left end a", doc="A number, or a formula such as -pi.")
    b = fields.Text("1", label="Right end b", doc="A number, or a formula such as 2*pi.")
    order = param.Number(
        1,
        bounds=(1e-6, limits.ORDER),
        softbounds=(0.1, 4),
        step=0.1,
        label="Order q",
        doc="How many times to integrate. An order such as 0.5 gives the fractional integral.",
    )
    start = param.Selector(
        objects={"From a to x": "left", "From x to b": "right"},
        label="Integrate",
        doc="The end at which the integrals vanish.",
    )
    method = param.Selector(
        objects=list(METHODS), label="Method", doc="Three constructions of one matrix. Fast is O(n²), the others O(n³)."
    )
    repeated = param.Selector(objects=list(_FORMS), label="Orders above 1", doc="Exact, or the paper's hadamard form.")
    compare = param.Selector(
        objects=[*METHODS, *_FORMS], default="basis", label="Compare with", doc="The method or form to subtract."
    )
    row = _index(8, "Row j", "The row of the entry to explain.")
    column = _index(5, "Column i", "The column of the entry to explain.")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._keep_entry_inside()
        self.param.watch(self._keep_entry_inside, ["n", "row", "column"])

    def _keep_entry_inside(self, *_: object) -> None:
        self.param.update(row=min(self.row, self.n), column=min(self.column, self.n))

    def compute(self, s: State) -> MatrixResult:
        a, b = constant("a", s.a), constant("b", s.b)
        if not a < b:
            raise InputError(f"The right end must be above the left end, {a:g}, not {b:g}.", argument="b")
        choice = MatrixChoice(s.n, s.alpha, (a, b), fields.rule_ends(s.ends), s.order, s.start, s.method, s.repeated)
        return matrix_study(choice, other=s.compare, row=s.row, column=s.column)

    def answer(self, result: MatrixResult, s: State) -> str:
        norm, error = number(result.norm, 3), number(result.polynomial_error)
        return (
            f"It is {s.n + 1} × {s.n + 1} with norm {norm}, "
            f"and its worst error on the Chebyshev polynomials up to degree {s.n} is {error}."
        )

    def notes(self, result: MatrixResult, s: State) -> list[str]:
        return bare_ends(result.norm, result.magnification, digits=3)  # as in the answer above it

    def plots(self, result: MatrixResult, s: State) -> dict[str, Plot]:
        return {
            "matrix": plots.entries(result),
            "entry": plots.entry(result),
            "weights": plots.weights(result),
            "difference": plots.difference(result),
            "formulas": plots.formula_errors(result),
        }

    def clicked(self, plot: str, x: float, y: float) -> None:
        row, column = round(y), round(x)
        if plot in ("matrix", "difference") and 0 <= row <= self.n and 0 <= column <= self.n:
            self.param.update(row=row, column=column)

    def downloads(self, result: MatrixResult, s: State) -> dict[str, Download]:
        formats = {"CSV": "csv", "NPZ": "npz", "MAT": "mat"} | ({"LaTeX": "tex"} if s.n <= limits.LATEX_DEGREE else {})
        name = f"integration-matrix-n{s.n}-alpha{s.alpha:g}-order{s.order:g}"
        matrices = {
            f"Matrix, nodes, weights {label}": Download(
                f"{name}.{suffix}", partial(matrix_bytes, result.choice, suffix)
            )
            for label, suffix in formats.items()
        }
        return matrices | super().downloads(result, s)

    def snippet(self, result: MatrixResult, s: State) -> str:
        order = result.choice.order
        return f"""
from explorer.core import gauss_rule

rule = gauss_rule({s.n}, {s.alpha!r}, domain={result.choice.domain}, ends={result.choice.ends!r})
P = rule.integration_matrix(order={order}, start={s.start!r}, method={s.method!r}, repeated={s.repeated!r})
print(P[{result.entry.row}, {result.entry.column}])
"""
