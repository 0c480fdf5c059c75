"""The inverse of Lx + Ly, a sum of operators in one variable each, without a Kronecker matrix.

With p = (Lx − σx) u and q = (Ly − σy) u, Green's matrices give u = Bx p + ℓx = q Byᵀ + ℓy, where ℓ carries the
sides' data. The equation is p + q + τ u = f with τ = σx + σy. Eliminating q leaves Sylvester's equation

    Bx p (I + τ Byᵀ) + p Byᵀ = (f − τ ℓx) Byᵀ + ℓy − ℓx,

which is diagonal in the eigenvectors of Bx and By. With a drift those are ill-conditioned, and Schur vectors serve.
"""

import numpy as np
from scipy import linalg

from explorer.core.budget import spend
from explorer.core.checks import EPS, Array
from explorer.core.discretise.tensor.axis import Axis
from explorer.core.errors import NoConvergence

_BLOCK = 48  # the size from which a triangular Sylvester equation is halved


def unsolved() -> NoConvergence:
    return NoConvergence("The linear equations could not be solved")


class Resolvent:
    """(L − σ)⁻¹ along one axis, for L = a u'' + b u' + c u with a > 0, and conditions that are `rows` on a line.

    `inverse` takes the source and the conditions' data to a line, and `green` takes them to u at the nodes. Green's
    matrix is backward · form · forward, where the form is triangular, or a vector that stands for a diagonal.
    """

    def __init__(self, axis: Axis, coefficients: Array, rows: Array) -> None:
        (c, b, a), n = coefficients, axis.n
        spend(300 + n**2 * (0.1 + 4e-4 * n))
        self.shift = c[c.real.argmax()] + 0.618 * a.real.mean() / axis.length**2
        self.rest, (values, slopes) = c - self.shift, axis.at_nodes
        matrix = np.concatenate([(b / a)[:, None] * slopes + (self.rest / a)[:, None] * values, rows])
        matrix[np.arange(n), np.arange(n)] += 1
        sizes = np.abs(matrix).max(axis=1)
        self.inverse = np.linalg.inv(matrix / sizes[:, None]) / (sizes * np.append(a, np.ones(len(rows))))
        self.green = axis.at_nodes[0] @ self.inverse

        # The eigenvalues fall with the square of the narrowest piece, far below rounding. The QR algorithm still finds
        # them to several digits if the matrix is graded, with its large entries first.
        scale, diagonal = np.sqrt(np.abs(axis.weights / a)), np.abs(self.green.diagonal())
        order = np.argsort(-diagonal, kind="stable")
        graded = (scale[:, None] * self.green[:, :n] / scale)[np.ix_(order, order)]
        root = np.sqrt(diagonal[order])
        if (np.abs(graded - graded.conj().T) <= 1e-9 * root[:, None] * root).all():
            # Divide and conquer is quicker, but knows nothing of grading.
            driver = "evd" if scale.min() > 3e-3 * scale.max() else "ev"
            self.form, vectors = linalg.eigh(graded, driver=driver)
        else:
            spend(n**2 * (0.1 + 1e-3 * n))
            self.form, vectors = linalg.schur(graded)
        vectors = vectors[order.argsort()]
        self.forward, self.backward = vectors.conj().T * scale, vectors / scale[:, None]


class Separable:
    def __init__(self, x: Resolvent, y: Resolvent) -> None:
        self.x, self.y, self.tau = x, y, x.shift + y.shift
        self.forward = y.forward
        if x.form.ndim == y.form.ndim == 1:
            divisors = x.form[:, None] * (1 + self.tau * y.form) + y.form
            self.divisors = np.where(divisors == 0, EPS * y.form, divisors)
        else:
            tx, ty = (np.diag(form) if form.ndim == 1 else form for form in (x.form, y.form))
            if np.iscomplexobj(tx) or np.iscomplexobj(ty):
                tx, ty = tx.astype(complex), ty.astype(complex)
            factor = np.linalg.inv(np.eye(len(ty)) + self.tau * ty)
            self.forward, self.triangles = factor @ y.forward, (tx, np.where(np.tril(ty == 0, -1), 0, ty @ factor))

    def solve(self, f: Array, sides: tuple[Array, Array], mismatch: Array | float = 0.0) -> tuple[Array, Array]:
        """The lines along x and along y, whose values at the nodes differ by the `mismatch`."""
        x, y, (nx, ny) = self.x, self.y, f.shape
        spend(40 + nx * ny * (0.02 + 2e-4 * (nx + ny)))
        f = f - y.rest * mismatch  # the term in u is that of the lines along x
        lift_x, lift_y = x.green[:, nx:] @ sides[0], y.green[:, ny:] @ sides[1]
        right = (f - self.tau * lift_x) @ y.green[:, :ny].T + (lift_y.T - lift_x + mismatch)
        p = x.forward @ right @ self.forward.T
        if x.form.ndim == y.form.ndim == 1:
            p /= self.divisors
        else:
            spend(0.05 * nx * ny)
            _sylvester(*self.triangles, p)
        p = x.backward @ p @ y.backward.T
        q = f - p - self.tau * (x.green[:, :nx] @ p + lift_x)
        return x.inverse @ np.concatenate([p, sides[0]]), y.inverse @ np.concatenate([q.T, sides[1]])


def _sylvester(S: Array, T: Array, C: Array) -> None:
    """Overwrite C with the X of S X + X Tᵀ = C, for Schur forms S and T. Halving puts the work in matrix products."""
    if max(C.shape) <= _BLOCK:
        X, scale, _ = linalg.get_lapack_funcs("trsyl", (S, T, C))(S, T.conj(), C, tranb="C")
        C[:] = X / scale
    elif len(S) < len(T):
        _sylvester(T, S, C.T)
    else:
        k = len(S) // 2
        k += S[k, k - 1] != 0  # a complex pair stays together
        _sylvester(S[k:, k:], T, C[k:])
        C[:k] -= S[:k, k:] @ C[k:]
        _sylvester(S[:k, :k], T, C[:k])
