"""Typed text → tree.

characters, tokens and brackets prepare the text. grammar and parser build the tree, with spellings and names.
The folder equations adds unknowns, derivatives, integrals and conditions.
"""
