"""Typed text → tree → values, derivatives and LaTeX."""
