"""Rewrites that a solver asks for as it works, where the others are applied to all that is typed."""
