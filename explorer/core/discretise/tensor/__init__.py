"""Elliptic equations on a rectangle, collocated at the product of two sets of nodes."""
