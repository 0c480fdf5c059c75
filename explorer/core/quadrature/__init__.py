"""Nodes, weights and matrices."""
