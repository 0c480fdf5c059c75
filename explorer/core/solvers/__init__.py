"""Solvers built on the integration matrices."""
