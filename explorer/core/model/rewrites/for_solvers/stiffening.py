"""The highest derivatives times a factor. A large one makes a nonlinear problem nearly linear."""

from dataclasses import replace

from explorer.core.formulas.tree import Integral, Node, Parameter, Unknown, find, substitute
from explorer.core.model.model import Model

STIFFENING = Parameter("stiffening factor")


def stiffened(model: Model, factor: float) -> Model:
    system = model.system
    changes: dict[Node, Node] = {integral: integral for integral in find(Integral, *system.trees)}
    second = [u for u in find(Unknown, *system.trees) if u.order == 2]
    changes |= {u: STIFFENING * u for u in (second if system.variables[1:] else system.highest)}
    equations = tuple(equation.mapped(lambda side: substitute(side, changes)) for equation in system.equations)
    return replace(model, system=replace(system, equations=equations)).with_scalar(STIFFENING, factor)
