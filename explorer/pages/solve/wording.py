"""How a problem was read, and the solvers' messages, in the words of the page and the visitor's own names."""

import re
from contextlib import suppress

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.pages.solve.editing import assumed_names
from explorer.studies.problem import Problem
from explorer.studies.solve.form import FieldValues, problem_of

# The core's messages speak of Python's arguments.
_PAGE_TERMS = {
    r"List them in unknowns, and not in parameters": "List them in Unknowns, under More settings",
    r"so variable must be given": "so name the Variable, under More settings",
    r"Name it in controls, or give it a value in parameters or a start in find": "Name it under Controls",
    r"(?<=constant )in find|(?<=constants )in find": "under Constants to find",
    r"Give it a value in parameters": f"The page has room for {limits.PAGE_SLIDERS} parameters",
    r"move it to find": "name it under Constants to find",
    r"(?<=start )in find|(?<=starts )in find": "under Constants to find",
    r"^until needs": "“Stop when” needs",
    r'give the domain as \(0, "L"\)': "give the interval as 0, L",
    r"a larger tol\b": "a larger Tolerance (under More settings)",
    r"short of tol =": "short of the tolerance",
    r"^equation is empty": "The equation is empty",
    r'Give the domain an interval for each variable, as in \{"(\w+)": \(0, 1\), "(\w+)": \(0, 1\)\}': (
        r"Give an interval for each variable, as in \1 = 0, 1; \2 = 0, 1"
    ),
    r"The domain names the variables, so leave variable out": "The intervals name the variables, so clear this field",
    r"(a point has 2 parts, as in (\w+)\(x, t\)\.) For a product, write \*\.": (
        r"\1 A PDE takes conditions such as \2(x, 0) = sin(pi*x), \2(0, t) = 0 and \2(1, t) = 0."
    ),
    r"(or a derivative by \w+ \(\w+\)\. Write the one that you mean\.)": r"\1 For an ODE, give one interval, as 0, 1.",
    r'with outside="hold"': "by writing hold after the table's name and colon",
    r", or (choose them with columns|give decimal=.*)\.$": ".",
    r"give (\w+) that value": r"move the slider of \1",
    r"^follow ": "“Follow a branch” ",
    r"`near`": "“Eigenvalues near”",
    r"n=None for adaptive pieces": "switch off “One polynomial”",
    r"Call solve with .* in find": "Switch on “Give λ a value”. Or put lambda under Constants to find",
    r"(?<=normalised afterwards)\.": ". To solve for one λ instead, switch on “Give λ a value”.",
    r"(?:(?<=^)|(?<=^In )|(?<=the )|(?<=whole ))domain\b": "interval",
}
_STOCK_UNKNOWN = r"(?:(?<=as in )|(?<=, as ))u(?=[('])|(?<=only )u(?= = 0)"


def for_page(message: str, form: FieldValues) -> str:
    for pattern, words in _PAGE_TERMS.items():
        message = re.sub(pattern, words, message)
    if re.search(_STOCK_UNKNOWN, message):
        with suppress(InputError):
            alone = problem_of({**form, "conditions": "", "guess": "", "until": ""})
            valued = {**form, "conditions": "", "parameters": alone.values | dict.fromkeys(alone.free_names(), 1.0)}
            message = re.sub(_STOCK_UNKNOWN, problem_of(valued).system().unknowns[0], message)
    return message


def _listed(noun: str, items: list[str]) -> str:
    return f"{noun}{'s' * (len(items) > 1)} {', '.join(items)}" if items else f"no {noun}s"


def reading(problem: Problem, form: FieldValues) -> str:
    """Such as "Variable x; unknown y; parameters c = 2, k = 1 (assumed)."."""
    system, assumed = problem.system(), assumed_names(form)
    values = [f"{name} = {value:.12g}{' (assumed)' * (name in assumed)}" for name, value in problem.fixed.items()]
    values += [f"{name} varied" for name in problem.varied]
    controls = list(getattr(system, "controls", ()))
    unknowns = _listed("unknown", [name for name in system.unknowns if name not in controls])
    unknowns += "; eigenvalue lambda" * system.has_eigenvalue
    unknowns += f"; {_listed('control', controls)}" * bool(controls)
    unknowns += f"; {_listed('constant', list(problem.starts))} to find" * bool(problem.find)
    unknowns += "; i is the imaginary unit" * system.is_complex
    unknowns += f"; {_listed('table', list(problem.functions))}" * bool(problem.tables)
    variables = _listed("Variable", [x.name for x in system.variables])
    return f"{variables}; {unknowns}; {_listed('parameter', values)}."


def assumptions(form: FieldValues) -> list[str]:
    """A caution on the values that the visitor did not give."""
    values = [f"{name} = {form['parameters'][name]:.12g}" for name in assumed_names(form)]
    if len(values) == 1:
        return [f"You gave no value, so {values[0]} is assumed. Set it with its slider."]
    return [f"You gave no values, so {', '.join(values)} are assumed. Set them with their sliders."] if values else []
