"""The solve page's parameters, words and files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, ClassVar

import param

from explorer.core import limits
from explorer.core.errors import InputError, SolveError, collect_warnings, warn_accuracy
from explorer.files import arrays, solutions
from explorer.files.problems import problem_bytes
from explorer.pages.frame import fields
from explorer.pages.frame.page import Download, Page, State
from explorer.pages.solve import dials, editing, examples, wording
from explorer.pages.solve.examples import EXAMPLES, FIRST
from explorer.plots.charts import Plot
from explorer.plots.solve import all_plots, drawing_of
from explorer.studies import domains
from explorer.studies.problem import CONTROL, KINDS, Problem, salvaged
from explorer.studies.solve import RESULTS, Result, form, names, result_type, study, table_boxes
from explorer.studies.tables import read_tables

_JOINERS = {"equation": "\n", "conditions": "\n", "domain": ", ", "guess": "; ", "exact": "; ", "unknowns": ", "}
_JOINERS |= {"until": "; ", "outputs": "\n"}
_MORE = ("derived", "tol", "unknowns", "variable", "title", "note")
_ALWAYS_AT_WORK = (
    "tol",
    "unknowns",
    "variable",
    "guess",
    "near",
    "find",
    "until",
    "derived",
)  # once set, they can change or block any answer


def _text(name: str, label: str, doc: str, lines: int = 1) -> fields.Text:
    return fields.Text(FIRST[name], lines=lines, label=label, doc=doc)


def _stem(title: str) -> str:
    return re.sub(r"[\W_]+", "-", title.casefold().replace("'", ""))[:60].strip("-") or "problem"


def _problem_file(page: "Solve") -> Download:
    def content() -> bytes:
        problem, mistyped = salvaged(form.problem_of, vars(page.state))
        return problem_bytes(problem, {page.family if name == "over" else name: x for name, x in mistyped.items()})

    return Download(f"{_stem(page.title)}.toml", content)


@contextmanager
def _in_page_words(values: form.FieldValues) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        field = "control" if error.argument == "controls" else error.argument
        raise InputError(wording.for_page(str(error), values), argument=field) from None
    except SolveError as error:
        raise SolveError(" ".join([wording.for_page(str(error), values), *wording.assumptions(values)])) from None


class Solve(Page):
    """Any equation that `solve` or `eigenvalues` takes: `Solve(example="blasius")`, or `Solve(equation=…, …)`."""

    slug = "solve"
    question = "What is the solution of your equation?"
    explanation = (
        r"The unknown is the highest derivative \(u^{(m)}\) at the Gegenbauer nodes. The lower ones follow from the "
        r"integration matrices \(P^{(q)}\), so nothing is differentiated and the system stays well conditioned:"
        r"$$u^{(m-q)}(x_j) = \sum_{k=0}^{q-1} u^{(m-q+k)}(a)\,\frac{(x_j - a)^k}{k!}"
        r" + \sum_{i=0}^n P^{(q)}_{ji}\, u^{(m)}(x_i).$$",
        "The interval is cut into pieces until the Chebyshev coefficients on each have decayed, so the pieces crowd "
        "into layers. A nonlinear problem is solved by Newton's method from the guess. The paper uses one polynomial "
        r"of degree \(n\) instead, whose error is estimated here against the answer on pieces.",
        "A small residual alone proves little, since the problem may amplify it. Digits are counted against the "
        "largest value of each unknown.",
        "Write derivatives as <code>u'</code> or <code>du/dx</code>, an integral as <code>int(x*s*u(s), s, 0, 1)</code>"
        ", and a system with one equation a line. Any new name gets a slider, except that <code>lambda</code> in a "
        "homogeneous problem asks for eigenvalues, and <code>i</code> is the imaginary unit. A point load is "
        "<code>delta(x - a)</code>.",
        "For a PDE, give each variable its interval, and write <code>u_t</code>, <code>u_xx</code> or "
        "<code>laplacian(u)</code>. Time advances in steps, each a set of boundary-value problems at Radau nodes on "
        "one mesh, which follows the fronts. On a rectangle the matrices act in both directions. The error against n "
        "is that of one polynomial in space, on the Gegenbauer nodes for your α.",
    )
    carries: ClassVar[Sequence[str]] = ("alpha",)  # a given n would ask for one polynomial
    display_only = (*dials.DIALS, "more", "title", "note", "edited", "assumed")

    first: ClassVar[form.FieldValues] = FIRST  # the example that the page opens on

    example = examples.menu([kind for kind in KINDS if kind != CONTROL])
    back = param.Event(label="Back to your problem", doc="Restore what you had typed before the example or the file.")
    goal = param.Selector(
        objects={"Minimize": "minimize", "Maximize": "maximize"}, label="Goal", doc="Whether less or more is better."
    )
    cost = _text("cost", "Cost", "Integrals, end values and constants, such as x(1)^2 + int(u^2, t, 0, 1), or T.")
    equation = _text(
        "equation", "Equations", "One a line, such as u'' + k*sin(u) = 0 or u_t = u_xx. A new name gets a slider.", 2
    )
    control = _text("control", "Controls", "Their names, such as u, v. The calculus of variations needs none.")
    conditions = _text(
        "conditions",
        "Conditions",
        "One a line, such as u(0) = 1, u(x, 0) = sin(x), periodic, u bounded at 0 or u(1+) - u(1-) = 2.",
        2,
    )
    domain = _text(
        "domain",
        "Interval",
        f"The two ends, such as 0, 2*pi; 0, inf; or 0, L with L to find. For a PDE: {domains.EXAMPLE}.",
    )
    parameters = fields.Sliders(FIRST["parameters"], label="Parameters", doc="A name in the problem.")
    assumed = fields.Text("", precedence=-1, label="Assumed", doc="The parameters that the visitor gave no value.")
    derived = _text(
        "derived", "Derived parameters (optional)", "Formulas in the others, or complex: m = sqrt(h/k); c = 1 + 2i."
    )
    outputs = _text(
        "outputs",
        "Outputs (optional)",
        "Formulas in the answer, one a line: Q = -k*u'(0), int(u, x, 0, 1), max(u), u^2.",
        2,
    )
    family = param.Selector(
        objects={"Once": "once", "For several values (sweep)": "sweep", "Along a branch (follow)": "follow"},
        default="once",
        label="Solve",
        doc="A sweep solves for each of some values. A branch is followed round its folds, from the slider's value.",
    )
    over = _text("over", "Vary", "Such as c = 0.1 to 4. In a sweep also c = 1, 2, 5; or c = 1e-4 to 1 in 9 log.")
    valued = param.Boolean(False, label="Give λ a value", doc="Solve for one lambda, instead of for eigenvalues.")
    count = param.Integer(
        FIRST["count"],
        bounds=(1, limits.EIGENVALUES),
        softbounds=(1, 30),
        step=1,
        label="How many",
        doc="The number of eigenvalues to find.",
    )
    near = _text("near", "Eigenvalues near", "A number, such as 40 or 2+3i, or the word lowest.")
    guess = _text("guess", "Guess (optional)", "Where Newton's method starts. For a system: u = x; v = 1.")
    find = _text(
        "find", "Constants to find (optional)", "Each with a start, such as k = 6; L = 1, and a condition more."
    )
    until = _text("until", "Stop when (optional)", "An event that ends an initial-value problem, such as y = 0.")
    tables = _text(
        "tables",
        "Tables (optional)",
        "A line such as k: and then two pasted columns, for k(T) in the equations. After the colon may stand linear or "
        "spline, and hold.",
        2,
    )
    attached = fields.Text("", precedence=-1, label="Long tables", doc="The rows that no box or link can hold.")
    rows = fields.Upload(label="Open a table", doc="Two columns of numbers, as a spreadsheet saves them in CSV.")
    exact = _text(
        "exact",
        "Exact solution (optional)",
        "A formula to measure the error by. For a system: u = sin(x); v = cos(x). For eigenvalues, one in k = 1, 2, …, "
        "and on a rectangle in j and k.",
    )
    fixed = param.Boolean(
        False, label="One polynomial, as in the paper", doc="Fix the degree n, instead of adapting pieces."
    )
    n = param.Integer(
        16,
        bounds=(0, limits.SOLVE_DEGREE),
        softbounds=(0, limits.PAGE_DEGREE),
        step=1,
        label="Degree n",
        doc="The degree of the highest derivative. It has n + 1 nodes.",
    )
    alpha = fields.alpha(0.5)
    more = param.Boolean(False, label="More settings", doc="The tolerance, the names, and a title and note to save.")
    tol = fields.Logarithmic(
        FIRST["tol"],
        bounds=(0, 1),
        softbounds=(1e-15, 1e-2),
        label="Tolerance",
        doc="The error wanted, relative to the size of each unknown.",
    )
    unknowns = _text("unknowns", "Unknowns", "Such as u, v. Needed only where the equations leave them open.")
    variable = _text("variable", "Variable", "Needed only where it is neither x nor t, or appears nowhere.")
    title = _text("title", "Title", "Saved with the problem.")
    note = _text("note", "Note", "Saved with the problem.", 2)
    edited = param.Boolean(False, precedence=-1, label="Edited", doc="Whether the problem changed after its note.")
    upload = fields.Upload(label="Open a problem file", doc="A TOML file, as this page saves and the command reads.")
    save = fields.Save(_problem_file, label="Save the problem", doc="A TOML file for this page or the solve command.")

    def __init__(self, **values: Any) -> None:
        if isinstance(values.get("domain"), Mapping):
            values["domain"] = "; ".join(
                f"{x} = {a}, {b}" for x, (a, b) in domains.intervals_in(values["domain"]).items()
            )
        for name, joiner in _JOINERS.items():
            if isinstance(values.get(name), list | tuple):
                values[name] = joiner.join(map(str, values[name]))
        for field in "find", "derived":
            if isinstance(values.get(field), Mapping):
                values[field] = "; ".join(f"{name} = {value}" for name, value in values[field].items())
        if isinstance(values.get("tables"), Mapping):
            values |= table_boxes.boxes_of(dict(read_tables("tables", values["tables"])))
        if "n" in values:
            values.setdefault("fixed", True)
        super().__init__(**values)
        self._adjusting = False
        self._kinds: dict[object, type[Result]] = {}
        if "equation" in values and "conditions" not in values and names.is_integral_equation(self._form):
            self.param.update(conditions="")
        if "domain" in values and "tol" not in values and self.tol == FIRST["tol"]:
            self.param.update(tol=editing.defaults(self._form)["tol"])
        # What was not given comes from an example, and stays only if it fits what was given.
        self._editor = editing.Editor(EXAMPLES.get(values.get("example", ""), self.first))
        if {"title", "note"} & set(values) and examples.example_of(self._form):
            self._editor.start_from(self._form)
        self._set(self._editor.consequences(self._form, self._form, values))
        if {"title", "note"} & set(values):
            self._editor.start_from(self._form)
        self.param.watch(self._edited, list(self._form))
        self.param.watch(self._open, "upload")
        self.param.watch(self._open_table, "rows")
        self.param.watch(self._go_back, "back")

    @property
    def problem(self) -> Problem:
        """The problem as it stands, as a problem file holds it."""
        return form.problem_of(self._form)

    # Editing

    @property
    def _form(self) -> dict[str, Any]:
        return vars(self.state)

    def _set(self, values: dict[str, Any]) -> None:
        self._adjusting = True
        try:
            self.param.update(values)
        finally:
            self._adjusting = False

    def _edited(self, *events: param.parameterized.Event) -> None:
        if self._adjusting:
            return
        before, chosen = self._form | {event.name: event.old for event in events}, {event.name for event in events}
        if chosen & {"title", "note"}:  # an example was picked, or the visitor wrote about the problem as it is now
            if examples.example_of(self._form) and chosen - {"title", "note"}:
                self._editor.set_aside(before)
            self._editor.start_from(self._form)
            self._set({"edited": False})
        if chosen & {
            *form.FORMULAS,
            "unknowns",
            "variable",
            "parameters",
            "valued",
            "tables",
            "attached",
            "family",
            "over",
            "goal",
        }:
            self._set(self._editor.consequences(before, self._form, chosen))

    def _open(self, event: param.parameterized.Event) -> None:
        if event.new is not None:
            values = self._form | examples.opened(event.new)
            if values != self._form:
                self._editor.set_aside(self._form)
            self._editor.start_from(values)
            self._set(values | self._editor.consequences(values, values, [*form.TEXTS, "parameters"]))

    def _open_table(self, event: param.parameterized.Event) -> None:
        if event.new is not None:
            with _in_page_words(self._form):
                if len(event.new) > limits.PROBLEM_FILE_BYTES:
                    raise InputError(f"The page takes files of at most {limits.PROBLEM_FILE_BYTES // 2**20} MiB.")
                self.param.update(table_boxes.with_file(self._form, event.new))

    def linked(self) -> list[str]:
        long = ["tables"] * (len(self.tables) > limits.FORMULA_LENGTH)
        return [name for name in super().linked() if name not in ("attached", *long)]

    def _go_back(self, _: object) -> None:
        if self._editor.replaced:
            self._editor.start_from(earlier := self._editor.take_back(self._form))
            self._set(dict(earlier))

    def keepsake(self) -> list[form.FieldValues]:
        return [*self._editor.replaced, self._form]

    def take_over(self, keepsake: list[form.FieldValues]) -> None:
        for earlier in keepsake:
            if any(earlier[name] != getattr(self, name) for name in form.TEXTS):
                self._editor.set_aside(earlier)

    def _result_type(self) -> type[Result]:
        """While the problem cannot be read, it is that of the one before. A slider's move reads nothing."""
        texts = (*(value for value in self._form.values() if isinstance(value, str)), *self.parameters)
        if texts not in self._kinds:
            kind = next(iter(self._kinds.values()), RESULTS[-1])
            with suppress(InputError):
                kind = result_type(self.problem)
            self._kinds = {texts: kind}
        return self._kinds[texts]

    def controls(self) -> list[str]:
        kind = self._result_type()
        hidden = {name for other in RESULTS for name in other.settings} - set(kind.settings)
        hidden |= set(() if self.more else _MORE)
        usual = editing.defaults(self._form)
        hidden -= {name for name in _ALWAYS_AT_WORK if getattr(self, name) != usual[name]}
        needed = {"n": self.fixed, "back": self._editor.replaced, "valued": "lambda" in names.typed_names(self._form)}
        needed |= {"over": self.family != "once", "family": self.parameters or self.family != "once"}
        needed |= {"exact": self.family == "once"}
        needed |= {"family": self.family != "once", "valued": False} if self.cost else {}
        hidden |= {*dials.DIALS, *(name for name, shown in needed.items() if not shown)}
        shown = [name for name in super().controls() if name not in hidden]
        place = shown.index("tables" if self.family == "once" else "over") + (self.family != "once")
        return [*shown[:place], *(dial.name for dial in drawing_of(kind).dials), *shown[place:]]

    def span(self, name: str, value: float) -> fields.Span:
        is_order = re.search(rf"(?i)caputo\([^,]*,\s*{re.escape(name)}\s*\)", self.equation)
        return editing.order_span(value) if is_order and value > 0 else editing.span(name, value)

    def clicked(self, plot: str, x: float, y: float) -> None:
        if outcome := self.runner.outcome:
            self.param.update(drawing_of(type(outcome.result)).clicked(outcome.result, plot, x, y))

    # Showing

    def typeset(self, s: State) -> list[str]:
        with _in_page_words(vars(s)):
            problem = form.problem_of(vars(s))
            try:
                return form.typeset(problem)
            except InputError:
                problem.free_names()  # a name lacks its slider only while there is another mistake, which this raises
                raise

    def reading(self, result: Result, s: State) -> str:
        return wording.reading(result.problem, vars(s))

    def remark(self, s: State) -> str:
        if s.edited:
            return "The title and note were written before the problem was edited. They are under More settings."
        return f"{s.title.strip().rstrip('.')}. {s.note}" if s.title and s.note else s.title or s.note

    def compute(self, s: State) -> Result:
        with _in_page_words(vars(s)), collect_warnings() as warnings:
            result = study(form.problem_of(vars(s)))
        for warning in warnings:
            warn_accuracy(wording.for_page(warning, vars(s)))
        return result

    def answer(self, result: Result, s: State) -> str:
        return result.answer()

    def notes(self, result: Result, s: State) -> list[str]:
        return [*wording.assumptions(vars(s)), *result.doubts()]

    def plots(self, result: Result, s: State) -> Mapping[str, Plot]:
        return all_plots(result, vars(s))

    def snippet(self, result: Result, s: State) -> str:
        return result.program()

    def downloads(self, result: Result, s: State) -> dict[str, Download]:
        content = partial(solutions.result_bytes, result)
        files = {f"{x} CSV": Download(f"{_stem(x)}.csv", partial(content, "csv", x)) for x in result.tables()}
        files |= {x.upper(): Download(f"{result.name}.{x}", partial(content, x)) for x in arrays.FORMATS}
        return files | super().downloads(result, s)


for _name, _dial in dials.DIALS.items():
    Solve.param.add_parameter(_name, dials.parameter(_dial))
