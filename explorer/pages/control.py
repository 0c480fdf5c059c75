"""The page "What is the best way to steer?". It is the solve page, with a cost and its own examples and words."""

from typing import Any

from explorer.core.errors import InputError
from explorer.pages.frame.page import State
from explorer.pages.solve import examples
from explorer.pages.solve.page import Solve
from explorer.studies.problem import CONTROL
from explorer.studies.solve import Result, names
from explorer.studies.solve.control import ControlResult

_MENU = examples.menu([CONTROL])
_WORDS = {
    "equation": (
        "Dynamics",
        "One equation a line, such as x'' = u - k*x'. There may be none. New names get sliders.",
    ),
    "conditions": (
        "Constraints",
        "One a line: x(0) = 1, x(T) >= 2, -1 <= u <= 1, x + u <= 1 or int(u^2, t, 0, 1) <= 4. One without a point "
        "holds along the whole path.",
    ),
    "domain": (
        "Interval",
        "Two ends, such as 0, 1. For a free end, write 0, T and put T under Constants to find.",
    ),
    "find": ("Constants to find (optional)", "Those that are chosen too, each with a start, such as T = 1; k = 2."),
    "guess": ("Guess (optional)", "It chooses among local optima, as in x = sin(t); u = 1."),
    "fixed": ("One polynomial an arc", "Fix the degree n, instead of adapting pieces."),
}


class Control(Solve):
    """Any problem that `minimize` or `maximize` takes: `Control(example="moon-lander")`, or `Control(cost=…, …)`."""

    slug = "control"
    question = "What is the best way to steer?"
    explanation = (
        r"The states \(X\) and the controls at the right-Radau nodes of each piece are the variables of a nonlinear "
        r"programme. The integration matrix \(P\) imposes the dynamics \(x' = f\), and the multipliers \(\mu\) of "
        r"those equations give the costates, with \(w\) the weights:"
        r"$$X = x_0 + h\,P F, \qquad \lambda = -P^{\mathsf T}\mu / w.$$",
        "A coarse solution shows which constraints are active where. The ends of those arcs then become variables, so "
        "that the path is smooth on every piece, and the constraints are checked between the nodes too. On a bang arc "
        "a control that enters linearly lies on a bound, and on a singular arc between its bounds. On a boundary arc "
        "a state does.",
        r"The Hamiltonian \(H = L + \lambda \cdot f\) is a check, since the method never imposes this: it is constant "
        "if nothing depends on the time itself. A costate is the optimal cost's derivative by its state.",
        "With α = ½ the weights are exact to twice the degree, and the discrete costates obey the true equations. With "
        "any other α the optimiser profits from the quadrature's error, and the cost converges slowly or not at all.",
        "Every optimum is local, and a guess may lead to another.",
    )
    carries = ()  # an α from another page would spoil the answer
    first = next(iter(_MENU.settings.values()))

    example = _MENU

    def __init__(self, **values: Any) -> None:
        """`controls` is taken for `control`. A cost of one's own owes nothing to the first example."""
        if "controls" in values:
            listed = values.pop("controls") or ""
            values["control"] = listed if isinstance(listed, str) else ", ".join(listed)
        if "cost" in values and "example" not in values:
            values = {"conditions": "", **values, "equation": values.get("equation") or ""}
            values.setdefault("control", "u" * ("u" in names.names_in(f"{values['cost']} {values['equation']}")))
        super().__init__(**values)

    def controls(self) -> list[str]:
        names = [name for name in super().controls() if name != "shown"]
        names.insert(names.index("outputs"), "shown")
        return names

    def _result_type(self) -> type[Result]:
        return ControlResult

    def typeset(self, s: State) -> list[str]:
        _require_cost(s)
        return super().typeset(s)

    def compute(self, s: State) -> Result:
        _require_cost(s)
        return super().compute(s)


def _require_cost(s: State) -> None:
    if not s.cost.strip():
        problem = "Type a cost, such as int(u^2, t, 0, 1). An equation without one belongs on the Solve page."
        raise InputError(problem, argument="cost")


Control.param.update(Control.first)  # which gives the class parameters of its own
for _name, (_label, _doc) in _WORDS.items():
    Control.param[_name].label, Control.param[_name].doc = _label, _doc
