"""The paper's scheme: one polynomial of degree n in x and in t."""

import numpy as np

from explorer.core.checks import Array
from explorer.core.errors import SolveError
from explorer.core.progress import checkpoint
from explorer.core.quadrature.rules import gauss_rule
from explorer.core.solvers.telegraph.field import Field
from explorer.core.solvers.telegraph.modes import dirichlet_matrix, straight_line
from explorer.core.solvers.telegraph.problem import TelegraphProblem


class Polynomial(Field):
    """With φ = u_xx at the nodes, u = Bφ + ψ. The equation, integrated twice in t, is

    (Bφ + ψ)(I + b1 P¹ + b2 P²)ᵀ - φ P²ᵀ = f P²ᵀ + u0 (1 + b1 t) + v0 t.
    """

    def __init__(self, problem: TelegraphProblem, n: int, alpha: float, repeated: str, optimal: bool = False) -> None:
        self.rule = rule = gauss_rule(n, alpha, domain=(0, 1))
        self.time = time = problem.time
        x, t = problem.length * rule.nodes[:, None], time * rule.nodes
        P1 = time * rule.integration_matrix()
        P2 = time**2 * rule.integration_matrix(order=2, repeated=repeated)
        M = np.eye(n + 1) + problem.b1 * P1 + problem.b2 * P2
        self.ends = np.array([problem.left(t), problem.right(t)])

        known = _optimal_source(problem, x, t, repeated) if optimal else problem.f(x, t) @ P2.T
        known += problem.u0(x) * (1 + problem.b1 * t) + problem.v0(x) * t - straight_line(rule.nodes, self.ends) @ M.T
        B = dirichlet_matrix(rule, repeated)
        phi = _solve_by_modes(B, M, P2 / problem.length**2, known)
        self.w = (B if repeated == "exact" else dirichlet_matrix(rule)) @ phi  # u is the exact integral of φ either way

    def state(self, t: Array) -> tuple[Array, Array]:
        L = self.rule.interpolation_matrix(t / self.time).T
        return self.w @ L, self.ends @ L


def _optimal_source(problem: TelegraphProblem, x: Array, t: Array, repeated: str) -> Array:
    """f integrated twice in t, with each time sampling f at its own adjoint nodes."""
    from explorer.core.quadrature.optimal import optimal_matrix

    P2 = optimal_matrix(t / problem.time, len(t) - 1, order=2, domain=(0, 1), repeated=repeated)
    rows = zip(problem.time * P2.nodes, problem.time**2 * P2.weights, strict=True)
    return np.column_stack([problem.f(x, nodes) @ weights for nodes, weights in rows])


def _solve_by_modes(B: Array, M: Array, N: Array, known: Array) -> Array:
    """Solve B φ Mᵀ - φ Nᵀ = known. The Schur form of B leaves one system in time for each of its rows."""
    from scipy.linalg import rsf2csf, schur

    T, Z = schur(B)
    if np.diag(T, -1).any():
        T, Z = rsf2csf(T, Z)
    phi = Z.conj().T @ known
    for i in reversed(range(len(B))):
        checkpoint()
        try:
            phi[i] = np.linalg.solve(T[i, i] * M - N, phi[i] - M @ (T[i, i + 1 :] @ phi[i + 1 :]))
        except np.linalg.LinAlgError:
            raise SolveError(f"The system for n = {len(B) - 1} is singular. Try another n, or leave n out.") from None
    return (Z @ phi).real
