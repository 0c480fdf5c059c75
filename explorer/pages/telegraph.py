"""The page "How does a signal travel along a line?"."""

import re
from dataclasses import asdict

import param

from explorer.core import limits
from explorer.core.formulas import Formula, formula
from explorer.files.tables import csv_bytes
from explorer.pages.frame import fields
from explorer.pages.frame.page import Download, Page, State
from explorer.plots import telegraph as plots
from explorer.plots.charts import Plot
from explorer.plots.style import counted, number
from explorer.studies.telegraph import CASES, EXAMPLE_3, MOMENTS, POINTS, Case, Corner, TelegraphResult, telegraph

_VARIABLES = dict.fromkeys(asdict(EXAMPLE_3), "") | {
    "f": "xt",
    "exact": "xt",
    "u0": "x",
    "v0": "x",
    "left": "t",
    "right": "t",
}
_POLYNOMIAL = ("n", "repeated")  # the controls that only one polynomial needs
_MOST_CROSSINGS = 40  # of the line by a wave, that the plotted moments can follow
_SOLVERS_ESTIMATE = re.compile(r"^The error may reach .*?\. ")  # the answer gives the error, measured if it can be


def _read(name: str, text: str) -> Formula | None:
    blank = name == "exact" and not text.strip()
    return None if blank else formula(text, tuple(_VARIABLES[name]), argument=name)


def _text(name: str, label: str, doc: str) -> fields.Text:
    return fields.Text(getattr(EXAMPLE_3, name), label=label, doc=doc)


def _case(s: State) -> Case:
    return Case(**{name: getattr(s, name) for name in _VARIABLES})


def _value(value: float) -> str:
    return f"{value:.4g}".replace("inf", "∞")


def _disagreement(corners: tuple[Corner, ...], automatic: bool) -> str:
    places = "; and ".join(
        f"at the {c.side} corner, where the initial shape is {_value(c.initial)} but the end value starts at"
        f" {_value(c.end)}"
        for c in corners
    )
    cure = (
        "The error is largest beside it" if automatic else "No polynomial can follow it: switch on automatic resolution"
    )
    return f"The data disagree {places}. So a jump travels along the line. {cure}."


class Telegraph(Page):
    """The telegraph equation, with any data."""

    slug = "telegraph"
    question = "How does a signal travel along a line?"
    explanation = (
        r"The telegraph equation describes the voltage on a lossy cable, and a string with friction. The unknown is "
        r"\(\varphi = u_{xx}\) at the nodes. Then \(u = B\varphi + \psi\), where \(B\) integrates twice in \(x\) and "
        r"\(\psi\) is the line between the end values. Integrating twice in \(t\) leaves no derivative at all:"
        r"$$u\,(I + b_1 P^{(1)} + b_2 P^{(2)})^T - \varphi\, P^{(2)T} = f\, P^{(2)T} + u_0\,(1 + b_1 t) + v_0\, t.$$",
        r"That is the paper's scheme, with one polynomial of degree \(n\) in \(x\) and in \(t\). On smooth data its "
        r"error falls geometrically. A kink travels along the lines \(x \pm t = \text{constant}\), and slows that to "
        r"\(1/n\) at best. Over a long run one polynomial may then not converge at all, as the plucked string shows. "
        "The paper's second integrals, which give its Table 1, are exact to one degree less than ours, and so lose "
        "up to two digits on Example 3. On rough data they can be the better ones.",
        r"Automatic resolution splits \(u\) into the eigenvectors of \(B\), on Legendre nodes whatever \(\alpha\) is, "
        "and follows each through time in slabs. It adds nodes until two answers agree. Without an exact solution, "
        "errors are measured against that answer.",
    )
    carries = ("n", "alpha")
    display_only = ("moment",)

    example = fields.Presets(
        {label: asdict(case) | {"automatic": case is not EXAMPLE_3} for label, case in CASES.items()},
        identity=list(_VARIABLES),  # an example suggests a scheme, but stays the same example under the other
        label="Example",
        doc="Problems that each teach something. Every field below can be edited.",
    )
    moment = fields.Playhead(
        0.35,
        bounds=(0, 1),
        step=1 / (MOMENTS - 1),
        label="Moment t / T",
        doc="The time shown, as a share of the run. A click on the flat map sets it too.",
    )
    automatic = param.Boolean(
        False,
        label="Automatic resolution",
        doc="Let the solver choose its nodes and slabs, in place of one polynomial of degree n.",
    )
    n = param.Integer(
        8,
        bounds=(0, limits.TELEGRAPH_PAGE_DEGREE),
        softbounds=(0, 64),
        step=1,
        label="Degree n",
        doc="The degree in x and in t. Each has n + 1 nodes.",
    )
    alpha = fields.alpha()
    repeated = param.Selector(
        objects={"Exact": "exact", "The paper's (Hadamard)": "hadamard"},
        label="Second integrals",
        doc="The paper's matrices give the errors of its Table 1. The exact ones cost the same.",
    )
    b1 = _text("b1", "Damping b₁", "The coefficient of u_t: a number, or a formula such as 2pi^2.")
    b2 = _text("b2", "Leakage b₂", "The coefficient of u: a number, or a formula such as pi^2.")
    f = _text("f", "Source f(x, t)", "A formula in x and t.")
    u0 = _text("u0", "Initial shape u(x, 0)", "A formula in x.")
    v0 = _text("v0", "Initial velocity uₜ(x, 0)", "A formula in x.")
    left = _text("left", "Left end u(0, t)", "A formula in t. For a switch, write step(t - 1).")
    right = _text("right", "Right end u(L, t)", "A formula in t.")
    length = _text("length", "Length L", "x runs from 0 to this number. Waves travel at speed 1.")
    time = _text("time", "Duration T", "t runs from 0 to this number.")
    exact = _text(
        "exact", "Exact solution", "A formula in x and t, for the error plots. Leave it empty if there is none."
    )

    def controls(self) -> list[str]:
        return [name for name in super().controls() if not (self.automatic and name in _POLYNOMIAL)]

    def typeset(self, s: State) -> list[str]:
        read = {name: _read(name, getattr(s, name)) for name in _VARIABLES}
        tex = {name: parsed.latex for name, parsed in read.items() if parsed}
        names = {"b1": "b_1", "b2": "b_2", "f": "f", "u0": "u(x, 0)", "v0": "u_t(x, 0)", "left": "u(0, t)"}
        names |= {"right": "u(L, t)", "length": "L", "time": "T", "exact": r"u_\text{exact}"}
        return [
            "u_{tt} + b_1 u_t + b_2 u = u_{xx} + f",
            *(f"{names[name]} = {tex[name]}" for name in names if name in tex),
        ]

    def compute(self, s: State) -> TelegraphResult:
        return telegraph(_case(s), None if s.automatic else s.n, s.alpha, s.repeated)

    def answer(self, result: TelegraphResult, s: State) -> str:
        nodes = result.solution.n + 1
        used = (
            f"{nodes} nodes in x and {counted(result.solution.slabs, 'slab')} in t"
            if s.automatic
            else f"{nodes} × {nodes} nodes"
        )
        if s.automatic and not result.digits:  # the solver would have refused an answer that is poor throughout
            reach = f"{'reaches' if result.exact_fits else 'may reach'} {number(result.worst)}"
            return f"With {used} the overall shape is right, but in places the error {reach}."
        error = f"is {number(result.worst)}" if result.exact_fits else f"is estimated at {number(result.worst)}"
        return f"{counted(result.digits, 'correct digit').capitalize()} with {used}: the worst error {error}."

    def notes(self, result: TelegraphResult, s: State) -> list[str]:
        solution = result.solution
        notes = [_SOLVERS_ESTIMATE.sub("", caution) for caution in solution.cautions] if s.automatic else []
        if result.corners:
            notes.append(_disagreement(result.corners, s.automatic))
        elif not s.automatic and result.digits < 1:
            cure = "Raise n, keep α small," if result.raising_helps(s.repeated) else "Keep α small,"
            notes.append(f"This polynomial cannot follow the solution. {cure} or switch on automatic resolution.")
        if result.exact is not None and not result.exact_fits:
            notes.append(
                "The given exact solution does not solve this problem, so no error is measured against it. "
                "Correct it, or clear its field."
            )
        if not result.convergence.degrees.size:
            notes.append(
                "Automatic resolution found no trustworthy answer, so there is nothing to measure convergence by."
            )
        if solution.t[-1] > _MOST_CROSSINGS * solution.x[-1]:
            notes.append(
                f"The plots show {MOMENTS} moments of a long run, so quick oscillations may look like slow ones."
            )
        return notes

    def plots(self, result: TelegraphResult, s: State) -> dict[str, Plot]:
        shown: dict[str, Plot] = {
            "surface": plots.surface(result),
            "snapshot": plots.snapshot(result, s.moment),
            "map": plots.flat_map(result, s.moment),
            "convergence": plots.convergence(result),
        }
        if result.reference is not None:
            shown |= {"error": plots.error_surface(result), "error-snapshot": plots.error_snapshot(result, s.moment)}
        return shown

    def clicked(self, plot: str, x: float, y: float) -> None:
        if plot == "map" and self.runner.outcome:
            share = y / float(self.runner.outcome.result.solution.t[-1])
            self.param.update(moment=round(min(max(share, 0), 1) * (MOMENTS - 1)) / (MOMENTS - 1))

    def downloads(self, result: TelegraphResult, s: State) -> dict[str, Download]:
        def table() -> bytes:
            solution = result.solution
            moments = zip(solution.t.tolist(), solution.u.tolist(), strict=True)
            rows = ((x, t, value) for t, row in moments for x, value in zip(solution.x.tolist(), row, strict=True))
            return csv_bytes(("x", "t", "u"), rows)

        return {"Solution CSV": Download("telegraph.csv", table), **super().downloads(result, s)}

    def snippet(self, result: TelegraphResult, s: State) -> str:
        data = "".join(f"    {name}={text!r},\n" for name, text in _case(s).arguments.items())
        scheme = "" if s.automatic else f", n={s.n}, alpha={s.alpha!r}, repeated={s.repeated!r}, tol=1"
        reference = "solve_telegraph(**problem).grid(x, t)"
        if result.exact_fits:
            reference = f'formula({s.exact!r}, ("x", "t"))(x[:, None], t)'
        return f"""
import numpy as np
from explorer.core import {"formula, " if result.exact_fits else ""}solve_telegraph

problem = dict(
{data})
u = solve_telegraph(**problem{scheme})
x, t = np.linspace(0, u.length, {POINTS}), np.linspace(0, u.time, {MOMENTS})
values = u.grid(x, t)
print(u)
{"" if result.reference is None else f"print(abs(values - {reference}).max())"}
"""
