"""The tree that typed text becomes, with its calculus, evaluation and printing. `syntax` reads the text."""

from explorer.core.formulas.arguments import constant
from explorer.core.formulas.callables import Formula, formula
from explorer.core.formulas.checked import CheckedFunction, as_function

__all__ = ["CheckedFunction", "Formula", "as_function", "constant", "formula"]
