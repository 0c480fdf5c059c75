"""Elliptic equations and eigenproblems on a rectangle."""
