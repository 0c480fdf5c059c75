"""Time: each mode is a damped oscillator, y'' + b1 y' + c y = g(t), with g a polynomial on each slab.

On a slab, y is a polynomial that answers g, plus a free motion in closed form. So the slabs need follow only the
data: neither a fast mode, nor stiff damping, nor a long run calls for more of them.
"""

import numpy as np
from numpy.typing import NDArray

from explorer.core.checks import Array
from explorer.core.functions.piecewise import locate
from explorer.core.progress import checkpoint
from explorer.core.solvers.telegraph.panels import TERMS, legendre

Complex = NDArray[np.complex128]

_FAST = 32  # past this |z|, exp(zs) varies faster on [-1, 1] than any polynomial of TERMS terms
_LONG = 72  # Legendre terms that hold exp(zs) to rounding up to there
_SLOW, _SHORT = 4, 36  # the same for a small |z|
_BLOCK = 1024  # oscillators solved at once
_SIGNS = (-1.0) ** np.arange(_LONG)


class Oscillators:
    """The motion of all modes. `forcing[slab, mode]` holds the Legendre coefficients of g, and None means no force."""

    def __init__(self, b1: float, c: Array, y: Array, v: Array, edges: Array, forcing: Array | None) -> None:
        self.edges = edges
        root = np.sqrt(b1**2 / 4 - c + 0j)
        # The larger root of λ² + b1 λ + c is free of cancellation, and gives the other.
        self.fast: Complex = -b1 / 2 - np.copysign(1, b1) * root
        self.slow: Complex = np.where(root.real == 0, self.fast.conj(), c / np.where(self.fast == 0, 1, self.fast))
        self.lasting: Complex = self.slow if b1 >= 0 else self.fast
        self.fading: Complex = self.fast if b1 >= 0 else self.slow

        widths = np.diff(edges)
        shape = (len(widths), len(c))
        self.forced: Array | None = None
        forced_ends = np.zeros((2, 2, *shape))
        if forcing is not None:
            self.forced, forced_ends = self._force(forcing, widths)
        (p_start, p_end), (dp_start, dp_end) = forced_ends
        C, S, dS = self._free_motions(widths)
        self.y, self.v = np.empty(shape), np.empty(shape)  # of the free motion, at the start of each slab
        for k in range(len(widths)):
            self.y[k], self.v[k] = y, v = y - p_start[k], v - dp_start[k]
            y, v = C[k] * y + S[k] * v + p_end[k], dS[k] * v - c * S[k] * y + dp_end[k]

    def parts(self, t: Array) -> tuple[Array, Array]:
        """The free and the forced part of y: a row a time, and a column a mode."""
        slab, s = locate(self.edges, t)
        C, S, _ = self._free_motions(t - self.edges[slab])
        forced = np.zeros_like(C)
        if self.forced is not None:
            basis = legendre(s, _LONG)
            for k in np.unique(slab):
                forced[slab == k] = basis[slab == k] @ self.forced[k].T
        return C * self.y[slab] + S * self.v[slab], forced

    def _free_motions(self, t: Array) -> tuple[Array, Array, Array]:
        """C, S and S', where C starts from (y, y') = (1, 0) and S from (0, 1)."""
        t = t[:, None]
        lasting, gap = np.exp(self.lasting * t), (self.fading - self.lasting) * t
        change = np.expm1(gap)
        # (exp(λ₂t) - exp(λ₁t)) / (λ₂ - λ₁), in a form that holds through critical damping
        S = lasting * t * np.divide(change, gap, out=np.ones_like(gap), where=np.abs(gap) > 1e-100)
        return (lasting - self.lasting * S).real, S.real, (self.lasting * S + lasting * (1 + change)).real

    def _force(self, forcing: Array, widths: Array) -> tuple[Array, Array]:
        """A polynomial p with (D - fast)(D - slow) p = g on each slab; and p and p' at the slab's two ends."""
        slabs, modes, _ = forcing.shape
        p, ends = np.zeros((slabs, modes, _LONG)), np.zeros((2, 2, slabs, modes))
        at_ends = np.array([_SIGNS, np.ones(_LONG)])
        driven = np.argwhere(forcing.any(axis=2))
        for start in range(0, len(driven), _BLOCK):
            checkpoint()
            slab, mode = driven[start : start + _BLOCK].T
            values, slopes = _particular(self.fast[mode], self.slow[mode], widths[slab] / 2, forcing[slab, mode])
            p[slab, mode] = values
            ends[:, :, slab, mode] = at_ends @ values.T, at_ends @ slopes.T
        return p, ends


def _particular(fast: Complex, slow: Complex, h: Array, g: Array) -> tuple[Array, Array]:
    """The Legendre coefficients of p and p' on slabs of half-width h, by way of r = (D - slow) p."""
    r = h[:, None] * _first_order(h * fast, g)
    p, pair = np.empty(r.shape), fast.imag != 0
    p[pair] = r[pair].imag / fast[pair, None].imag  # for conjugate roots, and a real p
    p[~pair] = h[~pair, None] * _first_order((h * slow)[~pair], r[~pair]).real
    return p, r.real + slow[:, None].real * p


def _first_order(z: Complex, g: Array | Complex) -> Complex:
    """For each z, a polynomial solution of q' = z q + g on [-1, 1]. Rows are Legendre coefficients."""
    q, size = np.zeros((len(z), _LONG), complex), np.abs(z)
    q[:, : g.shape[1]] = g
    for rows, terms, solve in (
        (size > _FAST, TERMS, _following),
        ((size > _SLOW) & (size <= _FAST), _LONG, _integrated),
        (size <= _SLOW, _LONG if q[size <= _SLOW, _SHORT:].any() else _SHORT, _integrated),
    ):
        if rows.any():
            q[rows, :terms] = solve(z[rows], q[rows, :terms])
    return q


def _following(z: Complex, g: Complex) -> Complex:
    """The one solution without exp(zs), from the top coefficient down: q = (q' - g) / z."""
    q, inverse = np.empty_like(g), 1 / z
    sums = np.zeros((2, len(z)), complex)  # of the higher coefficients, even and odd: they give those of q'
    for k in reversed(range(TERMS)):
        q[:, k] = ((2 * k + 1) * sums[1 - k % 2] - g[:, k]) * inverse
        sums[k % 2] += q[:, k]
    return q


def _integrated(z: Complex, g: Complex) -> Complex:
    """Solve q = ∫ (z q + g), from the end at which exp(zs) is largest.

    On Legendre coefficients the integration matrix is tridiagonal, as ∫ P_k = (P_{k+1} - P_{k-1}) / (2k + 1). So all
    the systems stack into one.
    """
    from scipy.linalg.lapack import zgtsv

    scale = 1 / (2 * np.arange(g.shape[1]) + 1)
    below, above = np.append(scale[:-1], 0), np.append(-scale[1:], 0)
    corner = np.where(z.real > 0, -1, 1)  # ∫ P_0 = P_1 ± P_0
    integral = np.zeros_like(g)
    integral[:, 0] = corner * g[:, 0]
    integral[:, 1:] += below[:-1] * g[:, :-1]
    integral[:, :-1] += above[:-1] * g[:, 1:]
    diagonal = np.ones_like(g)
    diagonal[:, 0] -= corner * z
    bands = np.outer(-z, below).ravel()[:-1], diagonal.ravel(), np.outer(-z, above).ravel()[:-1]
    return zgtsv(*bands, integral.ravel(), True, True, True, True)[3].reshape(g.shape)
