"""Rules and matrices from other mathematics than the package's: mpmath and Chebyshev series."""

import mpmath as mp
import numpy as np
from numpy.polynomial import chebyshev


def exact_node(n, alpha, ends, guess):
    """The node near `guess` by Newton's method on the recurrence, and its weight from the Christoffel function."""
    with mp.workdps(50):
        a, x = mp.mpf(alpha), mp.mpf(guess)

        def polynomials(x):
            G, dG = [mp.mpf(1), x], [mp.mpf(0), mp.mpf(1)]
            for k in range(1, n + 1):
                dG.append((2 * (k + a) * (G[k] + x * dG[k]) - k * dG[k - 1]) / (k + 2 * a))
                G.append((2 * (k + a) * x * G[k] - k * G[k - 1]) / (k + 2 * a))
            return G, dG

        lower, sign = {None: (n, 0), "left": (n, 1), "right": (n, -1), "both": (n - 1, -1)}[ends]
        for _ in range(2):
            G, dG = polynomials(x)
            x -= (G[n + 1] + sign * G[lower]) / (dG[n + 1] + sign * dG[lower])
        norms = [mp.beta(0.5, a + 0.5)]
        for k in range(n):
            norms.append(norms[k] * (k + 1) / (k + 1 + a) * ((k + a) / (k + 2 * a) if k else 0.5))
        if ends == "both":
            norms[n] *= 2 * (n + a) / n  # the rule's own norm of G_n
        return x, 1 / mp.fsum(g * g / norm for g, norm in zip(polynomials(x)[0], norms, strict=False))


def _lagrange_coefficients(nodes, origin, columns):
    """Each L_i in powers of x − origin, highest first."""
    shifted = [mp.mpf(x) - origin for x in nodes]
    omega = [mp.mpf(1)]
    for z in shifted:
        omega = [high - z * low for high, low in zip([*omega, 0], [0, *omega], strict=True)]
    for i in range(len(nodes)) if columns is None else columns:
        quotient = [omega[0]]
        for coefficient in omega[1:-1]:
            quotient.append(coefficient + shifted[i] * quotient[-1])
        scale = _horner(quotient, shifted[i])
        yield [coefficient / scale for coefficient in quotient]


def _horner(coefficients, x):
    value = mp.mpf(0)
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


def exact_matrix(nodes, points, order, origin=-1, columns=None):
    """The q-fold integrals of the L_i from `origin`. Order 0 gives their values, and −q their q-th derivatives."""
    with mp.workdps(100 + len(nodes)):
        found = []
        for L in _lagrange_coefficients(nodes, origin, columns):
            for _ in range(order):
                L = [c / (len(L) - k) for k, c in enumerate(L)] + [0]
            for _ in range(-order):
                L = [c * (len(L) - 1 - k) for k, c in enumerate(L[:-1])]
            found.append([float(_horner(L, mp.mpf(y) - origin)) for y in points])
        return np.array(found).T


def chebyshev_error(P, nodes, points, order=1, start="left"):
    """The worst error of P on T_0, …, T_n, relative to its norm."""
    n, sign = len(nodes) - 1, 1 if start == "left" else -1
    integrals = sign**order * chebyshev.chebint(np.eye(n + 1), order, lbnd=-sign)
    exact = chebyshev.chebvander(points, len(integrals) - 1) @ integrals
    return np.abs(P @ chebyshev.chebvander(nodes, n) - exact).max() / np.abs(P).sum(axis=1).max()


def row_error(found, exact):
    """The worst error of an entry, relative to the size of its own row."""
    return (np.abs(found - exact).max(axis=1) / np.abs(exact).sum(axis=1)).max()
