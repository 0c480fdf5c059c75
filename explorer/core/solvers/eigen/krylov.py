"""The largest eigenvalues of a linear map, which is the shifted inverse of a pencil."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from explorer.core import limits
from explorer.core.budget import TooMuchWork, spend
from explorer.core.checks import EPS
from explorer.core.discretise.algebra.matrix import Numbers, random_columns
from explorer.core.errors import SolveError

ALWAYS_SINGULAR = "The problem is singular for every lambda. Check that the conditions are independent."
CROWDED = "the eigenvalues wanted are too crowded, or too far from `near`, to tell apart"


class Krylov:
    """Block Arnoldi on T. One vector at a time, as in ARPACK, can miss a copy of a multiple eigenvalue."""

    def __init__(self, T: Callable[[Numbers], Numbers], n: int, width: int) -> None:
        self.T, self.n = T, n
        self.random = np.hstack([random_columns(self.n, 577 * k) for k in range(width // 3 + 1)])[:, : max(width, 2)]
        self.Q = self.W = np.empty((self.n, 0))  # an orthonormal basis, and T applied to it

    def ritz(self, count: int, size: int, tol: float = 1e-10) -> tuple[Numbers, Numbers, NDArray[np.bool_]]:
        """The largest θ and their vectors from a basis of about `size`, and which of them have converged."""
        if size > limits.EIGEN_VECTORS:
            raise TooMuchWork(CROWDED)
        if 2 * size >= self.n and self.n <= limits.EIGEN_VECTORS:
            if self.Q.shape[1] < self.n:
                self.Q = np.eye(self.n)
                self.W = self.T(self.Q)
        else:
            self._extend(size)
        H = self.Q.conj().T @ self.W
        if not np.isfinite(H).all():
            raise SolveError(ALWAYS_SINGULAR)
        spend(len(H) ** 2 * (0.3 + 8e-4 * len(H) + 2e-4 * self.n))
        theta, Y = np.linalg.eig(H)
        order = np.argsort(-np.abs(theta), kind="stable")[:count]
        order = order[np.abs(theta[order]) > 1e-13 * np.abs(theta).max()]  # the others stand for λ = ∞
        theta, Y = theta[order], Y[:, order]
        vectors = self.Q @ Y
        residuals = np.linalg.norm(self.W @ Y - vectors * theta, axis=0)
        small = residuals <= tol * np.abs(theta) + 1e-14 * np.abs(self.W).max()
        return theta, vectors, small | (len(H) == self.n)

    def _extend(self, size: int) -> None:
        width, done = self.random.shape[1], self.Q.shape[1]
        block = self.W[:, -width:] if done else self.T(self.T(self.random))
        room = np.empty((self.n, max(0, -((done - size) // width)) * width), block.dtype)
        self.Q, self.W = (np.asfortranarray(np.hstack([old, room])) for old in (self.Q, self.W))
        for j in range(done, self.Q.shape[1], width):
            spend(100 + self.n * j * width * 0.003)
            Q = self.Q[:, :j]
            block = block + EPS * np.abs(block).max() / 64 * np.roll(self.random, j, axis=0)  # for when T has low rank
            for _ in range(2):
                block = np.linalg.qr(block - Q @ (block.conj().T @ Q).conj().T)[0]
            self.Q[:, j : j + width] = block
            self.W[:, j : j + width] = block = self.T(block)
