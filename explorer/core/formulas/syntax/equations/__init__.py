"""Equations and conditions → a `System`.

statements cuts up the texts, and words takes out the conditions in words. partials and notation rewrite each spelling
of a derivative as primes. roles tells what each name is, parser builds the trees, and reading joins these steps.
control does the same for a cost with its dynamics and constraints.
"""

from explorer.core.formulas.syntax.equations.outputs import names_in_output, read_output
from explorer.core.formulas.syntax.equations.reading import CONDITIONS, free_names, likely_variable, read_system

__all__ = ["CONDITIONS", "free_names", "likely_variable", "names_in_output", "read_output", "read_system"]
