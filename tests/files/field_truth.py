"""The gallery's problems in two variables, by series, integrals and plain collocation. Each gives values[x, y]."""

import numpy as np
from numpy import pi
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator
from scipy.optimize import brentq
from scipy.special import ndtr


def cooling_modes(biot, count):
    """The roots z of z tan z = biot, and the weights with which the cos(z x) sum to 1."""
    z = np.array([brentq(lambda z: z * np.sin(z) - biot * np.cos(z), k * pi, (k + 0.5) * pi) for k in range(count)])
    return z, 4 * np.sin(z) / (2 * z + np.sin(2 * z))


def quenched_plate(x, t):
    z, weights = cooling_modes(5000 * 0.02 / 45, 20)
    return 20 + 830 * (np.cos(np.outer(x / 0.02, z)) * weights) @ np.exp(-np.outer(z**2, t) * 45 / 7850 / 490 / 0.02**2)


def drying_sphere(r, t):
    s, w = np.polynomial.legendre.leggauss(80)
    s, k = (s + 1) / 2, pi * np.arange(1, 21)
    weights = np.sin(np.outer(k, s)) @ (w * s * (1 - s**8))
    return (np.sin(np.outer(r, k)) / r[:, None] * weights) @ np.exp(-np.outer(k**2, t))


def black_scholes(price, t):
    spread, strike = 0.2 * np.sqrt(1 - t), 100 * np.exp(-0.05 * (1 - t))
    d = np.log(price[:, None] / strike) / spread + spread / 2
    return strike * ndtr(spread - d) - price[:, None] * ndtr(-d)


def burgers(x, t, nu=0.01):
    """By the Cole–Hopf integral."""
    y = x[:, None, None] - np.sqrt(4 * nu * t)[:, None] * (s := np.linspace(-12, 12, 2001))
    weights = np.exp(-np.cos(pi * y) / (2 * pi * nu) - s**2)
    return -(np.sin(pi * y) * weights).sum(axis=2) / weights.sum(axis=2)


def echoes(x, t):
    """By d'Alembert's formula, with images that are odd about 0 and even about 1."""

    def shape(y):
        return sum(
            (-1) ** k * side * np.exp(-150 * (y - 2 * k - 0.4 * side) ** 2) for k in range(-2, 3) for side in (1, -1)
        )

    return (shape(x[:, None] - t) + shape(x[:, None] + t)) / 2


def chebyshev(n, a, b):
    """The extreme points, ascending, and the matrix that differentiates there."""
    x = a + (b - a) * (1 - np.cos(pi * np.arange(n + 1) / n)) / 2
    return x, BarycentricInterpolator(x, np.eye(n + 1)).derivative(x)


def marched(slopes, start, t):
    return solve_ivp(lambda _, y: slopes(y), (0, t[-1]), start, "LSODA", t, rtol=1e-10, atol=1e-12).y


def allen_cahn(x, t):
    nodes, D = chebyshev(70, -1, 1)
    D2, inner = D @ D, np.abs(nodes) < 1
    u = marched(lambda u: inner * (0.01 * D2 @ u + u - u**3), 0.53 * nodes - 0.47 * np.sin(1.5 * pi * nodes), t)
    return BarycentricInterpolator(nodes, u)(x)


def reacting(x, t, length, count, diffusion, reaction, start):
    """Two species between insulated ends, as sums of cosines."""
    nodes, k = length * (np.arange(count) + 0.5) / count, pi * np.arange(count) / length
    cosines = np.cos(np.outer(nodes, k))
    analysis = np.linalg.inv(cosines)
    D2 = cosines * -(k**2) @ analysis

    def slopes(y):
        u, v = y.reshape(2, -1)
        return np.r_[diffusion[0] * D2 @ u, diffusion[1] * D2 @ v] + np.concatenate(reaction(u, v))

    y = marched(slopes, np.concatenate(np.broadcast_arrays(*start(nodes))), t)
    return np.cos(np.outer(x, k)) @ analysis @ y.reshape(2, count, -1)


def turing_pattern(x, t):
    def reaction(u, v):
        return 0.1 - u + u**2 * v, 0.9 - u**2 * v

    return reacting(x, t, 40, 100, (1, 20), reaction, lambda x: (1 + np.exp(-(x**2) / 4) / 10, 0.9))


def nerve_impulse(x, t):
    def reaction(v, w):
        return v * (1 - v) * (v - 0.1) - w, (v - 2 * w) / 200

    return reacting(x, t, 70, 100, (1, 0), reaction, lambda x: (np.exp(-(x**2) / 9), 0))


def kuramoto_sivashinsky(x, t, count=101):
    nodes, k = 16 * pi * np.arange(count) / count, np.arange(count // 2 + 1) / 8

    def slopes(u):
        return np.fft.irfft((k**2 - k**4) * np.fft.rfft(u) - 0.5j * k * np.fft.rfft(u**2), count)

    series = np.fft.rfft(marched(slopes, np.cos(nodes / 8) * (1 + np.sin(nodes / 8)), t), axis=0) / count
    return (np.exp(1j * np.outer(x, k)) * np.where(k, 2, 1) @ series).real


def torsion(x, y):
    k = pi * np.arange(1, 200, 2)
    fading = np.cosh(np.outer(x - 0.75, k)) / np.cosh(0.75 * k)
    return y * (1 - y) - (8 * fading / k**3) @ np.sin(np.outer(k, y))


def hot_lid(x, y):
    k = pi * np.arange(1, 200, 2)
    return (4 * np.sin(np.outer(x, k)) / k / np.sinh(k)) @ np.sinh(np.outer(k, y))


def cooled_fin(x, y):
    z, weights = cooling_modes(1, 60)
    return (np.cosh(np.outer(3 - x, z)) / np.cosh(3 * z) * weights) @ np.cos(np.outer(z, y))


def laplacian(n):
    """On the inner Chebyshev points of the unit square, for zero on the boundary."""
    nodes, D = chebyshev(n, 0, 1)
    D2, one = (D @ D)[1:-1, 1:-1], np.eye(n - 1)
    return nodes, np.kron(D2, one) + np.kron(one, D2)


def bratu_square(x, y, n=32):
    nodes, L = laplacian(n)
    u = np.zeros(len(L))
    for _ in range(6):
        u -= np.linalg.solve(L + np.diag(6 * np.exp(u)), L @ u + 6 * np.exp(u))
    basis = BarycentricInterpolator(nodes, np.eye(n + 1)[:, 1:-1])
    return basis(x) @ u.reshape(n - 1, -1) @ basis(y).T


def loaded_drum(n=24):
    nodes, L = laplacian(n)
    density = 1 + 8 * np.outer(nodes[1:-1], nodes[1:-1]).ravel()
    return np.sort(np.linalg.eigvals(-L / density[:, None]).real)[:6]
