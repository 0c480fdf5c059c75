"""Removable singularities: `parts` finds where a tree may have one, and `extrapolation` takes the limit."""
