"""The matrices of linearised problems, and their factors."""
