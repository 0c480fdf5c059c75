"""Boundary-value and Fredholm problems, solved on all pieces at once."""
