"""The derivative of every equation and condition by a scalar."""

from dataclasses import replace
from functools import partial

from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.tree import Parameter
from explorer.core.model.model import Model


def rate(model: Model, scalar: Parameter) -> Model:
    """The unknowns keep their orders, so that one vector serves both models."""
    system, slope = model.system, partial(differentiate, by=scalar)
    return replace(model, system=system.mapped(slope))
