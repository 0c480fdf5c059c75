"""Chebyshev collocation, on which several peers are built."""

import numpy as np

from explorer.core.checks import Array


def collocation(n: int, a: float, b: float) -> tuple[Array, Array, Array]:
    """The n + 1 extreme points on [a, b], their barycentric weights, and the differentiation matrix."""
    k = np.arange(n + 1)
    nodes = a + (b - a) * np.sin(np.pi * k / (2 * n)) ** 2
    weights = (-1.0) ** k * np.where(k % n, 1, 0.5)
    D = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(n + 1))
    return nodes, weights, D - np.diag(D.sum(axis=1))
