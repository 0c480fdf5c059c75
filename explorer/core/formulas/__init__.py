"""Typed text → tree → values, derivatives and LaTeX.

characters, tokens and brackets prepare the text; parser, with spellings and names, builds the tree; notation,
equation_parser and equations add unknowns and integrals. evaluation, calculus, printing and latex work on trees.
"""

from explorer.core.formulas.arguments import constant
from explorer.core.formulas.callables import Formula, formula
from explorer.core.formulas.checked import CheckedFunction, as_function

__all__ = ["CheckedFunction", "Formula", "as_function", "constant", "formula"]
