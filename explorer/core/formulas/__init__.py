"""Typed text → tree → values, derivatives and LaTeX.

characters, tokens and brackets prepare the text. grammar and parser build the tree, with spellings and names.
statements, notation, equation_parser and equations add unknowns, derivatives and integrals.
evaluation, calculus, printing and latex work on trees; callables and checked wrap them for users.
"""

from explorer.core.formulas.arguments import constant
from explorer.core.formulas.callables import Formula, formula
from explorer.core.formulas.checked import CheckedFunction, as_function

__all__ = ["CheckedFunction", "Formula", "as_function", "constant", "formula"]
