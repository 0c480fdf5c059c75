"""Typed text → tree.

characters, tokens and brackets prepare the text. grammar and parser build the tree, with spellings and names.
statements, notation, equation_parser and equations add unknowns, derivatives and integrals.
"""
